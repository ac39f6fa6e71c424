//! The catalogue: laptop panels' EDIDs by model number, indexed from a collection into the cache.
//!
//! The index is one text file, with a line for each EDID in the order of their keys. A look-up
//! scans the lines, and decodes only the EDIDs that match.

mod collection;
mod names;
mod update;
mod variants;

pub use names::{Names, look_up};
pub use update::{COLLECTION_URL, update};
pub use variants::Listed;

use anyhow::{Context, anyhow};
use panelsmith::tools::Tools;
use panelsmith_panel::text::source_name;
use panelsmith_panel::{Edid, model_key};
use std::io::ErrorKind;
use std::path::PathBuf;

pub const CREDIT: &str = "The EDID collection is the work of the Linux Hardware Project's \
    contributors: https://github.com/linuxhw/EDID (CC BY 4.0).";
pub const HOW_TO_GET: &str = "`panelsmith catalogue update` fetches a catalogue of thousands of \
    laptop panels, which can then be named as their labels do.";
const FIRST_LINE: &str = "panelsmith catalogue 1\n";
const LAST_LINE: &str = "end\n";

fn folder() -> anyhow::Result<PathBuf> {
    Ok(Tools::new()?.cache_folder().join("catalogue"))
}

fn index_path() -> anyhow::Result<PathBuf> {
    Ok(folder()?.join("index"))
}

fn damaged() -> anyhow::Error {
    anyhow!("the catalogue is damaged, or another version's; run `panelsmith catalogue update`")
}

/// The lines of the index; none if it has not been made.
pub struct Catalogue(String);

/// One line of the index.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    /// The [`model_key`] of the name.
    pub key: &'a str,
    /// The model number, or Dell's part number.
    pub name: &'a str,
    /// What else a search finds it by: product code, size in pixels, Dell's shortened model number.
    also: &'a str,
    hex: &'a str,
    /// How many of the collection's files have this EDID.
    pub reports: usize,
}

impl Catalogue {
    pub fn open() -> anyhow::Result<Catalogue> {
        let path = index_path()?;
        let bytes = match std::fs::read(&path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(Catalogue(String::new()));
            }
            other => other.with_context(|| format!("cannot read {}", source_name(&path)))?,
        };
        let text = std::str::from_utf8(&bytes).ok();
        let lines = text.and_then(|text| text.strip_prefix(FIRST_LINE)?.strip_suffix(LAST_LINE));
        Ok(Catalogue(lines.ok_or_else(damaged)?.into()))
    }

    pub fn is_absent(&self) -> bool {
        self.0.is_empty()
    }

    pub fn entries(&self) -> anyhow::Result<Vec<Entry<'_>>> {
        let entries = self.0.split_terminator('\n').map(|line| {
            let (key, rest) = line.split_once('\t')?;
            let (name, rest) = rest.split_once('\t')?;
            let (also, rest) = rest.split_once('\t')?;
            // The first indexes did not count.
            let (hex, reports) = rest.split_once('\t').unwrap_or((rest, "1"));
            Some(Entry {
                key,
                name,
                also,
                hex,
                reports: reports.parse().ok()?,
            })
        });
        entries.collect::<Option<_>>().ok_or_else(damaged)
    }
}

impl Entry<'_> {
    /// The line for `edid`, if it is a laptop panel's, with a name and a timing.
    fn line(edid: &Edid, reports: usize) -> Option<String> {
        let timing = edid.timings.first().filter(|_| edid.is_laptop_panel())?;
        let (name, short) = edid
            .dell_part()
            .or_else(|| Some((edid.model()?, String::new())))?;
        let (key, short, id) = (model_key(&name), model_key(&short), edid.id());
        let (width, height) = (timing.hactive, timing.vactive);
        let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
        let mut line = format!("{key}\t{name}\t{id} {width}X{height} {short}\t").into_bytes();
        for &byte in &edid.bytes {
            line.push(digit(byte >> 4));
            line.push(digit(byte & 15));
        }
        line.extend(format!("\t{reports}\n").bytes());
        String::from_utf8(line).ok()
    }

    /// Whether a search for this [`model_key`] finds it.
    pub fn mentions(&self, key: &str) -> bool {
        self.key.contains(key) || self.also.contains(key)
    }

    pub fn edid(&self) -> anyhow::Result<Edid> {
        let mut bytes = Vec::new();
        collection::read_hex(self.hex.as_bytes(), &mut bytes);
        Edid::parse(&bytes).map_err(|_| damaged())
    }
}
