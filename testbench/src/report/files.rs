//! Writes a report's files.

use super::ownership::{self, Record};
use super::{Attachments, Report, Traces, html};
use serde::{Serialize, Serializer};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file of the report that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}; choose a folder that you may write to", path.display())]
pub struct SaveError {
    /// The file or folder.
    pub path: PathBuf,
    /// The system's reason.
    pub cause: io::Error,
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

/// A folder for a report, and what an earlier one says about it.
struct Folder<'a> {
    path: &'a Path,
    earlier: Option<Record>,
    inputs: &'a [PathBuf],
}

impl<'a> Folder<'a> {
    fn create(path: &'a Path, inputs: &'a [PathBuf]) -> Result<Self, SaveError> {
        fs::create_dir_all(path).map_err(failed(path.to_owned()))?;
        Ok(Self {
            path,
            earlier: Record::read(path),
            inputs,
        })
    }

    /// Refuses to let the file `name` be replaced or removed if it is the user's.
    fn release(&self, name: &str) -> Result<(), SaveError> {
        let path = self.path.join(name);
        let is_input = |input: &PathBuf| input.canonicalize().ok() == path.canonicalize().ok();
        let why = if !fs::metadata(&path).is_ok_and(|file| file.len() > 0) {
            return Ok(());
        } else if self.inputs.iter().any(is_input) {
            "it is an input of this run"
        } else if ownership::is_ours(self.path, name, self.earlier.as_ref()) {
            return Ok(());
        } else {
            "it exists and is not an earlier report's, so move it or give another --out"
        };
        Err(failed(path)(io::Error::other(why)))
    }

    fn lists(&self, name: &str) -> bool {
        self.earlier
            .as_ref()
            .is_some_and(|earlier| earlier.lists(name))
    }
}

fn failed(path: PathBuf) -> impl FnOnce(io::Error) -> SaveError {
    move |cause| SaveError { path, cause }
}

impl Serialize for Attachments {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Record::new(self.present().map(|name| (name, self.bytes(name)))).serialize(out)
    }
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
    /// If one of them would replace one of the `inputs`, or any file that no report wrote.
    pub fn prepare_folder(
        folder: &Path,
        recorded: bool,
        inputs: &[PathBuf],
    ) -> Result<(), SaveError> {
        let folder = Folder::create(folder, inputs)?;
        let traces = ["link.vcd", "power.vcd"].into_iter().filter(|_| recorded);
        let mut names = ["frame.png", "report.html", "report.json"]
            .into_iter()
            .chain(traces);
        names.try_for_each(|name| folder.release(name))
    }

    /// Writes report.json, report.html, and those of frame.png, the EDIDs, link.vcd and power.vcd
    /// that this run has. It removes the others only if an earlier report wrote them. A report
    /// about traces leaves link.vcd and power.vcd alone. Returns the names of this run's files.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or would replace an input or any file that no report wrote.
    /// No earlier file is replaced until all are complete.
    pub fn save(&self, folder: &Path) -> Result<Vec<&'static str>, SaveError> {
        let folder = Folder::create(folder, &self.attachments.inputs)?;
        // The user's edid.bin is often the panel's, and comes out the same. It stays theirs.
        let mut theirs = Vec::new();
        let mut staged = Vec::new();
        for name in self.attachments.present() {
            let path = folder.path.join(name);
            match folder.release(name) {
                Ok(()) => {
                    let file = stage(folder.path, |out| self.write(name, &theirs, out));
                    staged.push((file.map_err(failed(path.clone()))?, path));
                }
                Err(_) if ownership::holds(&path, self.attachments.bytes(name)) => {
                    theirs.push(name)
                }
                Err(refusal) => return Err(refusal),
            }
        }
        for (name, present) in self.attachments.names() {
            let path = folder.path.join(name);
            if !present && folder.lists(name) && path.is_file() && folder.release(name).is_ok() {
                fs::remove_file(&path).map_err(failed(path))?;
            }
        }
        for (file, path) in staged {
            file.persist(&path)
                .map_err(|error| error.error)
                .map_err(failed(path))?;
        }
        Ok(self.attachments.present().collect())
    }

    fn write(&self, name: &str, theirs: &[&str], out: &mut dyn Write) -> io::Result<()> {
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
                serde_json::to_writer_pretty(
                    &mut *out,
                    &ownership::Saved {
                        report: self,
                        theirs,
                    },
                )?;
                writeln!(out)
            }
        }
    }
}

/// Writes a file under a temporary name, with the usual permissions.
fn stage(
    folder: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<tempfile::NamedTempFile> {
    let file = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    let mut out = BufWriter::new(file);
    content(&mut out)?;
    out.into_inner().map_err(io::IntoInnerError::into_error)
}
