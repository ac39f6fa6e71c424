//! Recognises the files of the releases that kept no record. Once a folder has one, this is not asked again.

use crate::record::{Stamp, read_json};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// The log begins with the Yosys script, and no other flow has these words in that.
const OUR_SCRIPT: &str = "; proc; flatten -noscopeinfo; opt_clean -purge; synth_";
/// A build's last step, the read-back, ended within this time of its last log.
const LAST_STEP: Duration = Duration::from_secs(60);

/// The names of the files in `folder` that an earlier release wrote.
pub fn files(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names: Vec<String> = entries
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()))
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    let old = Old {
        folder,
        report: read_json(&folder.join("report.json")),
        build_end: build_end(folder, &names),
    };
    names.retain(|name| old.wrote(name));
    names
}

/// What report.json says about its folder.
#[derive(Deserialize)]
struct Report {
    files: Vec<String>,
    /// The first release has none.
    #[serde(default)]
    crc32: BTreeMap<String, u32>,
    #[serde(default)]
    not_written: Vec<String>,
    /// Only there to tell a report from other JSON.
    #[serde(rename = "passed")]
    _passed: bool,
}

struct Old<'a> {
    folder: &'a Path,
    report: Option<Report>,
    /// When the last build in the folder ended.
    build_end: Option<SystemTime>,
}

impl Old<'_> {
    fn wrote(&self, name: &str) -> bool {
        let path = self.folder.join(name);
        let says = |name, words| opening_has(&self.folder.join(name), 512, words);
        let is_marked = |name| opening_has(&self.folder.join(name), 40, "Made by panelsmith");
        let is_built = || {
            self.build_end
                .is_some_and(|end| modified(&path) <= Some(end))
        };
        match name.rsplit_once('.').unwrap_or_default() {
            ("report", "json") => self.report.is_some(),
            ("report", "html") => says(name, "<title>PASS: ") || says(name, "<title>FAIL: "),
            ("link" | "power", "vcd") => says(name, "panelsmith-simulation"),
            // The picture of an emulator that was killed is in no report.
            ("frame", "png") => self.report_lists(name) || is_saved_frame(&path),
            ("edid", "bin") if says("top.v", " for the panel probe on ") => true,
            ("edid" | "served-edid", "bin") => self.report_lists(name),
            ("top", "bit") => is_built() && says(name, "Part: LFE5"),
            // The iCE40's preamble is 7E AA 99 7E, of which two bytes are not text.
            ("top", "bin") => is_built() && says(name, "~\u{FFFD}\u{FFFD}~"),
            ("top" | "top.outline", "json") => is_built() && says(name, "\"creator\": \"Yosys"),
            ("yosys" | "ecppack" | "icepack", "log") => is_built(),
            (stem, _) if stem.starts_with("nextpnr-seed") => is_built(),
            (stem, "v" | "sv") if is_source_copy(stem) => is_marked("top.v"),
            (_, extension) => {
                let kinds = ["v", "lpf", "pcf", "html", "htm", "svg"];
                kinds.contains(&&*extension.to_lowercase()) && is_marked(name)
            }
        }
    }

    fn report_lists(&self, name: &str) -> bool {
        let has = |list: &[String]| list.iter().any(|listed| listed == name);
        let is_unchanged = |&crc32: &u32| {
            Stamp::of_file(&self.folder.join(name)).is_ok_and(|stamp| stamp.crc32 == crc32)
        };
        self.report.as_ref().is_some_and(|report| {
            has(&report.files)
                && !has(&report.not_written)
                && report.crc32.get(name).is_none_or(is_unchanged)
        })
    }
}

fn build_end(folder: &Path, names: &[String]) -> Option<SystemTime> {
    let is_log = |name: &&String| {
        ["yosys.log", "ecppack.log", "icepack.log"].contains(&name.as_str())
            || name.starts_with("nextpnr-seed")
    };
    let logs = names.iter().filter(is_log);
    let last = logs.filter_map(|name| modified(&folder.join(name))).max()?;
    opening_has(&folder.join("yosys.log"), 1 << 20, OUR_SCRIPT).then_some(last + LAST_STEP)
}

/// The copies of `--source` files were called `source0-NAME`, `source1-NAME` and so on.
fn is_source_copy(stem: &str) -> bool {
    let parts = stem
        .strip_prefix("source")
        .and_then(|it| it.split_once('-'));
    parts.is_some_and(|(number, _)| number.parse::<u32>().is_ok())
}

fn opening_has(path: &Path, bytes: u64, words: &str) -> bool {
    let mut opening = Vec::new();
    let read = || File::open(path)?.take(bytes).read_to_end(&mut opening);
    path.is_file().then(read).is_some_and(|read| read.is_ok())
        && String::from_utf8_lossy(&opening).contains(words)
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

/// Whether the file is byte for byte what those releases made of its pixels. A picture that
/// another program has made or edited is not.
fn is_saved_frame(path: &Path) -> bool {
    let (file, mut again) = (fs::read(path).unwrap_or_default(), Vec::new());
    let encoder =
        PngEncoder::new_with_quality(&mut again, CompressionType::Level(2), FilterType::Up);
    let picture = image::load_from_memory(&file);
    picture
        .and_then(|it| it.write_with_encoder(encoder))
        .is_ok()
        && again == file
}
