//! What panelsmith wrote into a folder, kept in a hidden file there.

use crate::{WriteError, earlier};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

pub const FILE: &str = ".panelsmith.json";

/// Tells one content from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub bytes: u64,
    pub crc32: u32,
}

impl Stamp {
    pub fn of(mut content: impl BufRead) -> io::Result<Self> {
        let (mut bytes, mut crc) = (0, crc32fast::Hasher::new());
        while let piece @ [_, ..] = content.fill_buf()? {
            crc.update(piece);
            let length = piece.len();
            content.consume(length);
            bytes += length as u64;
        }
        let crc32 = crc.finalize();
        Ok(Self { bytes, crc32 })
    }

    pub fn of_file(path: &Path) -> io::Result<Self> {
        Self::of(BufReader::with_capacity(1 << 18, File::open(path)?))
    }

    /// Whether the file at `path` has this content. One of another size is not read.
    pub fn fits(self, path: &Path) -> bool {
        path.metadata().is_ok_and(|file| file.len() == self.bytes)
            && Self::of_file(path).is_ok_and(|found| found == self)
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    /// Each file's content. While it is being replaced it has two, so that a command that is
    /// killed leaves a true record.
    pub written: BTreeMap<String, Vec<Stamp>>,
}

impl Record {
    /// A folder with no record may be an earlier release's.
    pub fn read(folder: &Path) -> Self {
        read_json(&folder.join(FILE)).unwrap_or_else(|| {
            let stamped = |name: String| {
                let stamp = Stamp::of_file(&folder.join(&name)).ok()?;
                Some((name, vec![stamp]))
            };
            let written = earlier::files(folder).into_iter().filter_map(stamped);
            Self {
                written: written.collect(),
            }
        })
    }

    pub fn save(&self, folder: &Path) -> Result<(), WriteError> {
        let text = serde_json::to_string(self).expect("a record is plain data");
        crate::write(&folder.join(FILE), text + "\n")
    }
}

pub fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Option<T> {
    // Opening a pipe would wait for ever.
    let file = path.is_file().then(|| File::open(path))?.ok()?;
    serde_json::from_reader(BufReader::new(file)).ok()
}
