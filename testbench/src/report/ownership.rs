//! Tells the files that an earlier report wrote from the user's own files of the same names.

use super::Report;
use crate::frame::is_saved_frame;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::Path;

/// What report.json says about its folder.
#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    files: Vec<String>,
    /// For the files that carry no mark of their own. Reports of version 0.1.0 have none.
    #[serde(default)]
    crc32: BTreeMap<String, u32>,
    #[serde(default, skip_serializing)]
    not_written: Vec<String>,
    /// Only there to tell a report from other JSON.
    #[serde(rename = "passed", skip_serializing)]
    _passed: bool,
}

/// A report as it is saved.
#[derive(Serialize)]
pub(super) struct Saved<'a> {
    #[serde(flatten)]
    pub report: &'a Report,
    /// Files that were there already, with the very content of this run's.
    #[serde(rename = "not_written", skip_serializing_if = "<[_]>::is_empty")]
    pub theirs: &'a [&'a str],
}

impl Record {
    /// `files` are names, each with its content if that has no mark.
    pub fn new<'a>(files: impl Iterator<Item = (&'a str, Option<&'a [u8]>)>) -> Self {
        let mut record = Self {
            files: Vec::new(),
            crc32: BTreeMap::new(),
            not_written: Vec::new(),
            _passed: false,
        };
        for (name, bytes) in files {
            record.files.push(name.to_owned());
            record
                .crc32
                .extend(bytes.map(|bytes| (name.to_owned(), crc32(bytes))));
        }
        record
    }

    pub fn read(folder: &Path) -> Option<Self> {
        let path = Some(folder.join("report.json")).filter(|path| path.is_file())?;
        serde_json::from_reader(BufReader::new(File::open(path).ok()?)).ok()
    }

    pub fn lists(&self, name: &str) -> bool {
        let is_it = |listed: &String| listed == name;
        self.files.iter().any(is_it) && !self.not_written.iter().any(is_it)
    }
}

/// Whether the file `name` in `folder` is as some report or emulator left it.
pub(super) fn is_ours(folder: &Path, name: &str, earlier: Option<&Record>) -> bool {
    let path = folder.join(name);
    let has_mark = |marks: &[&str]| {
        let mut start = Vec::new();
        let read = File::open(&path).and_then(|file| file.take(512).read_to_end(&mut start));
        read.is_ok()
            && marks
                .iter()
                .any(|mark| String::from_utf8_lossy(&start).contains(mark))
    };
    let is_listed = || {
        let earlier = earlier.filter(|earlier| earlier.lists(name));
        let is_unchanged = |&crc| fs::read(&path).is_ok_and(|bytes| crc32(&bytes) == crc);
        earlier.is_some_and(|earlier| earlier.crc32.get(name).is_none_or(is_unchanged))
    };
    path.is_file()
        && match name {
            "report.json" => earlier.is_some(),
            "report.html" => has_mark(&["<title>PASS: ", "<title>FAIL: "]),
            _ if name.ends_with(".vcd") => has_mark(&["panelsmith-simulation"]),
            // A running or killed emulator's picture is in no report.
            "frame.png" => is_listed() || fs::read(&path).is_ok_and(|file| is_saved_frame(&file)),
            _ => is_listed(),
        }
}

/// Whether the file at `path` has just these bytes.
pub(super) fn holds(path: &Path, bytes: Option<&[u8]>) -> bool {
    bytes.is_some_and(|bytes| {
        path.metadata()
            .is_ok_and(|file| file.len() == bytes.len() as u64)
            && fs::read(path).is_ok_and(|found| found == bytes)
    })
}

fn crc32(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}
