//! Making the index. It replaces the old one in one step, and only once it is complete.

use super::{Entry, FIRST_LINE, LAST_LINE, collection, folder, index_path};
use crate::exit::WithStatus;
use anyhow::{Context, anyhow, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use panelsmith::files;
use panelsmith_panel::text::{printable, source_name};
use serde::Serialize;
use std::collections::{BTreeSet, HashMap};
use std::ffi::OsStr;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const COLLECTION_URL: &str = "https://github.com/linuxhw/EDID.git";
/// How the names of the clone and of a half-written index start.
const SCRATCH: &str = ".tmp";
/// Where there is no terminal for a bar, progress is a line for this many files.
const FILES_A_LINE: usize = 5000;

/// What an update found.
#[derive(Serialize)]
pub struct Updated {
    pub files: usize,
    /// Files that hold no sound EDID.
    pub unreadable: usize,
    /// Distinct EDIDs of laptop panels that have a name.
    pub edids: usize,
    pub names: usize,
    pub index: String,
}

/// Indexes the folder or the Git repository `from`.
pub fn update(from: &Path) -> anyhow::Result<Updated> {
    ensure!(
        from.is_dir() || is_url(from),
        "{} is not a folder or a Git URL; give --from a folder of EDID files, or a URL such as \
         file:///home/me/EDID",
        source_name(from)
    );
    let home = folder()?;
    let _lock = take_over(&home)?;
    let scratch = tempfile::Builder::new().prefix(SCRATCH).tempdir_in(&home)?;
    let collection = if from.is_dir() {
        from.to_owned()
    } else {
        clone(from.as_os_str(), scratch.path()).or_tool_failed()?
    };
    let paths = collection::files(&collection)?;
    let (lines, unreadable) = read_all(&paths)?;
    ensure!(
        !lines.is_empty(),
        "none of the {} files in {} is the EDID of a laptop panel with a model number, so the \
         catalogue stays as it was; check --from",
        paths.len(),
        source_name(from)
    );
    let index = index_path()?;
    files::write(&index, [FIRST_LINE, &lines.concat(), LAST_LINE].concat())?;
    let keys: BTreeSet<_> = lines.iter().map(|line| line.split('\t').next()).collect();
    Ok(Updated {
        files: paths.len(),
        unreadable,
        edids: lines.len(),
        names: keys.len(),
        index: index.to_string_lossy().into(),
    })
}

/// `scheme://...`, or Git's short form `user@host:path`.
fn is_url(from: &Path) -> bool {
    let text = from.to_string_lossy();
    let is_short = |(host, _): (&str, &str)| host.contains('@') && !host.contains('/');
    text.contains("://") || text.split_once(':').is_some_and(is_short)
}

/// Locks `home` against other updates, and clears away what an interrupted one left.
fn take_over(home: &Path) -> anyhow::Result<File> {
    files::create_folder(home)?;
    let cannot_lock = || format!("cannot lock {}", source_name(home));
    let lock = File::open(home).with_context(cannot_lock)?;
    match lock.try_lock() {
        Err(TryLockError::WouldBlock) => {
            bail!("another `catalogue update` is running; wait for it to end")
        }
        other => other.with_context(cannot_lock)?,
    }
    for entry in home.read_dir()?.flatten() {
        if entry.file_name().to_string_lossy().starts_with(SCRATCH) {
            let path = entry.path();
            std::fs::remove_dir_all(&path)
                .or_else(|_| std::fs::remove_file(&path))
                .ok();
        }
    }
    Ok(lock)
}

/// A shallow clone. Git shows its own progress and its own errors.
fn clone(url: &OsStr, scratch: &Path) -> anyhow::Result<PathBuf> {
    let (shown, clone) = (
        printable(&url.to_string_lossy()),
        scratch.join("collection"),
    );
    eprintln!("Fetching {shown}");
    let status = Command::new("git")
        // A link in the repository must not lead out of it, nor a stalled download last for ever.
        .args(["-c", "core.symlinks=false"])
        .args(["-c", "http.lowSpeedLimit=100", "-c", "http.lowSpeedTime=60"])
        .args(["clone", "--depth", "1", "--"])
        .args([url, clone.as_os_str()])
        .env("GIT_TERMINAL_PROMPT", "0")
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .status()
        .map_err(|cause| anyhow!("cannot run git: {cause}; install it, or download the collection and give its folder to --from"))?;
    ensure!(
        status.success(),
        "git could not fetch {shown}, so the catalogue stays as it was; check the address and \
         the network, or download the collection and give its folder to --from"
    );
    Ok(clone)
}

/// The index's lines in order, and the number of files that hold no sound EDID.
fn read_all(paths: &[PathBuf]) -> anyhow::Result<(Vec<String>, usize)> {
    eprintln!("Indexing {} files", paths.len());
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")?;
    let bar = ProgressBar::new(paths.len() as u64)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    let (mut oldest, mut unreadable) = (HashMap::new(), 0);
    for (done, path) in (1..).zip(paths) {
        match collection::edid(path)? {
            None => unreadable += 1,
            Some(edid) => {
                // Units of one model differ in serial number, date and checksum.
                let bytes = &edid.bytes;
                let model = [&bytes[..0x0C], &bytes[0x12..0x7F], &bytes[0x80..]].concat();
                let (kept, reports) = oldest.entry(model).or_insert_with(|| (edid.clone(), 0));
                *reports += 1;
                if (edid.year, &edid.bytes) < (kept.year, &kept.bytes) {
                    *kept = edid;
                }
            }
        }
        bar.inc(1);
        if bar.is_hidden() && done % FILES_A_LINE == 0 {
            eprintln!("  {done} of {}", paths.len());
        }
    }
    let line = |(edid, reports): &(_, usize)| Entry::line(edid, *reports);
    let mut lines: Vec<String> = oldest.values().filter_map(line).collect();
    lines.sort_unstable();
    Ok((lines, unreadable))
}
