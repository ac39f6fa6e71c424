//! Writes a report's files.

use super::{Attachments, Report, Traces, html};
use panelsmith_files::{Folder, WriteError, advice, create_folder};
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file of the report that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}{}", path.display(), advice(cause))]
pub struct SaveError {
    /// The file or folder.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
}

impl From<WriteError> for SaveError {
    fn from(WriteError { path, cause }: WriteError) -> Self {
        Self { path, cause }
    }
}

impl Attachments {
    /// The files that belong to the report, and whether this run has each.
    fn names(&self) -> Vec<(&'static str, bool)> {
        let mut names = vec![
            ("frame.png", self.picture.is_some()),
            ("edid.bin", self.edid.is_some()),
        ];
        if let Some(Traces { link, power, .. }) = &self.traces {
            let link = link.as_ref().is_some_and(|link| !link.is_empty());
            names.extend([("link.vcd", link), ("power.vcd", power.is_some())]);
            names.push(("served-edid.bin", self.served_edid.is_some()));
        }
        names.extend([("report.html", true), ("report.json", true)]);
        names
    }

    fn present(&self) -> impl Iterator<Item = &'static str> {
        self.names()
            .into_iter()
            .filter_map(|(name, present)| present.then_some(name))
    }

    /// The content of frame.png or of an EDID's file.
    fn bytes(&self, name: &str) -> Option<&[u8]> {
        match name {
            "frame.png" => self
                .png
                .get_or_init(|| self.picture.as_ref()?.png().ok())
                .as_deref(),
            "edid.bin" => self.edid.as_deref(),
            "served-edid.bin" => self.served_edid.as_deref(),
            _ => None,
        }
    }
}

/// What a report's JSON says about its files.
#[derive(Serialize)]
struct Listing<'a> {
    assumed: Vec<&'a str>,
    mode_figures: &'a BTreeMap<&'static str, f64>,
    files: Vec<&'static str>,
    crc32: BTreeMap<&'static str, u32>,
}

impl Serialize for Attachments {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let crc32 = |name| Some((name, crc32fast::hash(self.bytes(name)?)));
        let listing = Listing {
            assumed: self
                .assumed
                .iter()
                .map(|assumption| &*assumption.sentence)
                .collect(),
            mode_figures: &self.mode_figures,
            files: self.present().collect(),
            crc32: self.present().filter_map(crc32).collect(),
        };
        listing.serialize(out)
    }
}

/// A report as it is saved.
#[derive(Serialize)]
struct Saved<'a> {
    #[serde(flatten)]
    report: &'a Report,
    /// The user's own files, which had the very content of this run's.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    not_written: &'a [&'a str],
}

impl Report {
    /// Tells [`save`](Self::save) that the file at `path` was an input, and must stay as it is.
    /// Traces that were opened by their paths are protected already.
    pub fn protect(&mut self, path: impl AsRef<Path>) {
        self.attachments.inputs.extend(path.as_ref().canonicalize());
    }

    /// Creates `folder` before a simulation, and makes sure that the picture and the report can be
    /// saved there; if `recorded`, the traces too.
    ///
    /// # Errors
    ///
    /// If one of them would replace one of the `inputs`, or any file that panelsmith did not write.
    pub fn prepare_folder(
        folder: &Path,
        recorded: bool,
        inputs: &[PathBuf],
    ) -> Result<(), SaveError> {
        create_folder(folder)?;
        let mut names = vec!["frame.png", "report.html", "report.json"];
        names.extend(["link.vcd", "power.vcd"].into_iter().filter(|_| recorded));
        Ok(Folder::new(folder).sparing(inputs).claim(&names)?)
    }

    /// Writes report.json, report.html, and those of frame.png, the EDIDs, link.vcd and power.vcd
    /// that this run has. It removes the others only if an earlier report wrote them. A report
    /// about traces leaves link.vcd and power.vcd alone. Returns the names of this run's files.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or would replace an input or any file that panelsmith did not write.
    /// No earlier file is replaced until all are complete.
    pub fn save(&self, folder: &Path) -> Result<Vec<&'static str>, SaveError> {
        let folder = Folder::new(folder).sparing(&self.attachments.inputs);
        let present: Vec<_> = self.attachments.present().collect();
        // The user's edid.bin is often the panel's, and comes out the same. It stays theirs.
        let mut theirs = present.clone();
        theirs.retain(|name| {
            self.attachments.bytes(name).is_some() && folder.claim(&[name]).is_err()
        });
        let stage = folder.stage()?;
        for name in &present {
            let written = File::create(stage.path().join(name)).and_then(|file| {
                let mut out = BufWriter::new(file);
                self.write(name, &theirs, &mut out)?;
                out.flush()
            });
            written.map_err(WriteError::at(&folder.path().join(name)))?;
        }
        stage.commit()?;
        let names = self.attachments.names().into_iter();
        let absent: Vec<_> = names
            .filter_map(|(name, has)| (!has).then_some(name))
            .collect();
        folder.remove(&absent)?;
        Ok(present)
    }

    fn write(&self, name: &str, not_written: &[&str], out: &mut dyn Write) -> io::Result<()> {
        let bytes = |name| self.attachments.bytes(name);
        match (name, &self.attachments.traces) {
            ("frame.png" | "edid.bin" | "served-edid.bin", _) => {
                out.write_all(bytes(name).ok_or_else(|| io::Error::other("the picture is empty"))?)
            }
            (
                "link.vcd",
                Some(Traces {
                    remark,
                    link: Some(link),
                    ..
                }),
            ) => link.write(out, remark),
            (
                "power.vcd",
                Some(Traces {
                    remark,
                    power: Some(power),
                    ..
                }),
            ) => power.write(out, remark),
            ("report.html", _) => html::write(out, self, bytes("frame.png")),
            _ => {
                let saved = Saved {
                    report: self,
                    not_written,
                };
                serde_json::to_writer_pretty(&mut *out, &saved)?;
                writeln!(out)
            }
        }
    }
}
