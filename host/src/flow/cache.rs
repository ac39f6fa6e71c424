//! Finished builds, kept under the hash of all that went into them.

use super::{Built, Options, Report, outline, steps};
use crate::files::{self, WriteError};
use crate::tools::{self, Tools};
use panelsmith_constraints::Plan;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const MOST_BYTES: u64 = 256 << 20;
const INDEX: &str = "index.json";
/// Verilog with one of these depends on files that the hash does not cover.
const READS_FILES: [&str; 2] = ["`include", "$readmem"];

#[derive(Serialize, Deserialize)]
struct Index {
    report: Report,
    /// Each file's hash.
    files: BTreeMap<String, String>,
}

/// A name and its content.
type File = (String, Vec<u8>);

/// The place of one build in the cache.
pub struct Entry {
    folder: PathBuf,
}

impl Entry {
    /// `None` if the design cannot be cached, or read.
    pub fn of(
        tools: &Tools,
        plan: &Plan,
        verilog: &[impl AsRef<Path>],
        options: Options,
    ) -> Option<Self> {
        // The executable stands for the flow's own scripts and checks.
        let own = tools::fingerprint(&std::env::current_exe().ok()?)?;
        let mut inputs = vec![own, tools.fingerprint(), plan.constraints().text];
        inputs.push(format!(
            "{} {:?} {:?}",
            options.seed, plan.board.device, plan.target
        ));
        for path in verilog.iter().map(AsRef::as_ref) {
            let bytes = std::fs::read(path).ok()?;
            let text = String::from_utf8_lossy(&bytes);
            if READS_FILES.iter().any(|word| text.contains(word)) {
                return None;
            }
            inputs.push(format!("{:?} {}", path.file_name(), hash(&bytes)));
        }
        let key = hash(inputs.join("\0").as_bytes());
        Some(Self {
            folder: tools.cache_folder().join("builds").join(key),
        })
    }

    /// Copies the build into `out`, if the cache holds all of it unharmed.
    pub fn restore(&self, plan: &Plan, out: &Path) -> Result<Option<Built>, WriteError> {
        let bitstream = steps::bitstream_name(plan.target.family);
        let Some((report, mut contents)) = self.read() else {
            return Ok(None);
        };
        files::create_folder(out)?;
        steps::remove_bitstreams(out)?;
        // After an error there must be no bitstream, so that comes last.
        contents.sort_by_key(|(name, _)| name == bitstream);
        for (name, bytes) in contents {
            files::write(&out.join(name), bytes)?;
        }
        let bitstream = out.join(bitstream);
        Ok(Some(Built { bitstream, report }))
    }

    fn read(&self) -> Option<(Report, Vec<File>)> {
        let path = self.folder.join(INDEX);
        let index: Index = serde_json::from_slice(&std::fs::read(&path).ok()?).ok()?;
        let sound = |(name, expected): (String, String)| {
            let bytes = std::fs::read(self.folder.join(&name)).ok()?;
            (hash(&bytes) == expected).then_some((name, bytes))
        };
        let contents = index.files.into_iter().map(sound).collect::<Option<_>>()?;
        let used = std::fs::File::open(&self.folder)
            .and_then(|folder| folder.set_modified(SystemTime::now()));
        used.ok();
        Some((index.report, contents))
    }

    /// Keeps the bitstream in `out`, with its netlist, its logs and the winning seed's files.
    pub fn keep(&self, plan: &Plan, built: &Built, out: &Path) -> io::Result<()> {
        let cache = self.folder.parent().unwrap_or(&self.folder);
        std::fs::create_dir_all(cache)?;
        let staged = tempfile::tempdir_in(cache)?;
        let mut names = steps::products(plan.target.family, built.report.seed);
        names.extend([plan.constraints().name, outline::FILE].map(String::from));
        let mut files = BTreeMap::new();
        for name in names {
            let bytes = std::fs::read(out.join(&name))?;
            std::fs::write(staged.path().join(&name), &bytes)?;
            files.insert(name, hash(&bytes));
        }
        let report = built.report.clone();
        std::fs::write(
            staged.path().join(INDEX),
            serde_json::to_vec(&Index { report, files })?,
        )?;
        std::fs::remove_dir_all(&self.folder).ok();
        std::fs::rename(staged.path(), &self.folder)?;
        prune(cache, MOST_BYTES);
        Ok(())
    }
}

fn hash(bytes: &[u8]) -> String {
    format!("{:.32x}", Sha256::digest(bytes))
}

/// Drops the builds used longest ago. It is only tidying, so one that will not go is left.
fn prune(cache: &Path, most_bytes: u64) {
    let mut total = 0;
    for (_, folder) in files::by_age(cache) {
        let files = std::fs::read_dir(&folder).into_iter().flatten().flatten();
        total += files
            .filter_map(|file| Some(file.metadata().ok()?.len()))
            .sum::<u64>();
        if total > most_bytes {
            std::fs::remove_dir_all(folder).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn the_builds_used_longest_ago_go_first() {
        let cache = tempfile::tempdir().unwrap();
        let folders = [3, 1, 2].map(|used| {
            let folder = cache.path().join(used.to_string());
            std::fs::create_dir(&folder).unwrap();
            std::fs::write(folder.join("top.bit"), [0; 10]).unwrap();
            let time = SystemTime::UNIX_EPOCH + Duration::from_secs(used);
            std::fs::File::open(&folder)
                .unwrap()
                .set_modified(time)
                .unwrap();
            folder
        });
        prune(cache.path(), 25);
        assert_eq!(folders.map(|folder| folder.exists()), [true, false, true]);
    }
}
