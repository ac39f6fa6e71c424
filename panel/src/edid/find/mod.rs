//! Finding EDIDs in the files and texts in which people keep them.

mod dump;
mod encoded;
mod hdl;
mod joined;
mod python;
mod table;
mod words;

use super::{BLOCK, EXTENSION_COUNT, Edid, EdidError, HEADER, checksum_fault};
use crate::text::{decode, without_colours};
use crate::{LinkKind, output, patch};
use std::cell::Cell;

const MOST_EDIDS: usize = 256;
/// A shorter piece is taken for a mention of the header, unless there is nothing else.
const LEAST_PIECE: usize = 32;

/// An EDID that [`Edid::find`] came across, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its bytes, up to the declared length.
    pub bytes: Vec<u8>,
    /// The line on which it starts, if the input was text.
    pub line: Option<usize>,
    /// Whether the checksum had to decide between readings of a garbled table.
    pub pieced_together: bool,
    /// The kind of the output under which a log lists it, if that is eDP or LVDS.
    pub output: Option<LinkKind>,
    /// Why bytes are missing.
    gap: Option<String>,
}

impl Found {
    fn new(bytes: &[u8], line: Option<usize>) -> Found {
        Found {
            bytes: own_bytes(bytes).to_vec(),
            line,
            pieced_together: false,
            output: None,
            gap: None,
        }
    }

    /// Decodes it, as [`Edid::parse`] or [`Edid::parse_ignoring_checksum`] does.
    pub fn parse(&self, ignore_checksum: bool) -> Result<Edid, EdidError> {
        match &self.gap {
            Some(gap) if self.bytes.len() < BLOCK => Err(EdidError::Gap(gap.clone())),
            _ if ignore_checksum => Edid::parse_ignoring_checksum(&self.bytes),
            _ => Edid::parse(&self.bytes),
        }
    }

    fn is_sound(&self) -> bool {
        self.bytes
            .get(..BLOCK)
            .is_some_and(|base| checksum_fault(base).is_none())
    }
}

impl Edid {
    /// The distinct EDIDs in a binary file or a text, in order; at least one.
    ///
    /// A text may be plain hex, a hex dump, a log, source code, a registry export, base64 or a
    /// datasheet's table, with anything around it.
    pub fn find(input: &[u8]) -> Result<Vec<Found>, EdidError> {
        let effort = Effort::for_input(input);
        let mut found = in_binary(input, None, &effort);
        // In a binary file, only the first header may start something damaged.
        let first = found.first().cloned();
        found.retain(|other| {
            other.is_sound() || input.starts_with(&HEADER) && Some(other) == first.as_ref()
        });
        if found.is_empty() {
            found.extend(first);
        }
        if found.is_empty()
            && let Some(text) = as_text(input)
        {
            found.extend(dump::find(&text, &effort));
            found.extend(table::find(&text, &effort));
            found.extend(encoded::find(&text, &effort));
            let literals = [hdl::find(&text, &effort), python::find(&text, &effort)].concat();
            // What the other readers make of such source code is a misreading.
            if literals
                .iter()
                .any(|found| found.bytes.len() >= LEAST_PIECE)
            {
                found.retain(Found::is_sound);
            }
            let alone = found.is_empty();
            found.extend(
                literals
                    .into_iter()
                    .filter(|found| alone || found.is_sound()),
            );
            if !found.iter().any(Found::is_sound) {
                let rejoined = joined::find(&text, &effort);
                if !rejoined.is_empty() {
                    found = rejoined;
                }
            }
            found.sort_by_key(|found| found.line);
            let outputs = output::before_each(&text, found.iter().filter_map(|found| found.line));
            for (found, output) in found.iter_mut().zip(outputs) {
                found.output = output.and_then(output::Output::kind);
            }
        }
        let found = distinct(found)
            .filter(|_| !effort.is_spent())
            .ok_or(EdidError::TooMany(MOST_EDIDS))?;
        if found.is_empty() {
            Err(absence(input))
        } else {
            Ok(found)
        }
    }
}

/// `input` decoded, unless much of it is not characters.
fn as_text(input: &[u8]) -> Option<String> {
    let text = without_colours(&decode(input));
    let is_junk = |c: &char| c.is_control() && !c.is_whitespace();
    (text.chars().filter(is_junk).count() <= 64 + text.len() / 32)
        .then(|| patch::applied(&text).into_owned())
}

/// Keeps the search linear: text that restarts it again and again uses this up.
struct Effort(Cell<usize>);

impl Effort {
    fn for_input(input: &[u8]) -> Effort {
        Effort(Cell::new((32 << 20) + 4 * input.len()))
    }

    /// Accounts for looking at `bytes`, and says whether to go on.
    fn spend(&self, bytes: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(bytes + 16));
        !self.is_spent()
    }

    fn is_spent(&self) -> bool {
        self.0.get() == 0
    }
}

fn headers(bytes: &[u8]) -> impl Iterator<Item = usize> {
    bytes
        .windows(HEADER.len())
        .enumerate()
        .filter(|(_, window)| *window == HEADER)
        .map(|(at, _)| at)
}

fn in_binary(bytes: &[u8], line: Option<usize>, effort: &Effort) -> Vec<Found> {
    headers(bytes)
        .take_while(|&at| effort.spend(declared_length(&bytes[at..]).max(1024)))
        .map(|at| Found::new(&bytes[at..], line))
        .collect()
}

fn declared_length(bytes: &[u8]) -> usize {
    BLOCK * (1 + usize::from(bytes.get(EXTENSION_COUNT).copied().unwrap_or(0)))
}

/// Cuts `bytes` at the declared length, or where another EDID starts in place of an extension.
fn own_bytes(bytes: &[u8]) -> &[u8] {
    let bytes = &bytes[..bytes.len().min(declared_length(bytes))];
    // A 128-byte EEPROM wraps round, and some makers fill a block with a copy.
    let is_copy = |at: usize| at.is_multiple_of(BLOCK) && bytes[at..].starts_with(&bytes[..BLOCK]);
    let end = headers(bytes).find(|&at| at > 0 && !is_copy(at));
    &bytes[..end.unwrap_or(bytes.len())]
}

/// Drops repeats and shorter copies; `None` if too many remain.
fn distinct(mut all: Vec<Found>) -> Option<Vec<Found>> {
    if all.iter().any(|found| found.bytes.len() >= LEAST_PIECE) {
        all.retain(|found| found.bytes.len() >= LEAST_PIECE);
    }
    let mut kept: Vec<Found> = Vec::new();
    for found in all {
        if kept
            .iter()
            .any(|other| other.bytes.starts_with(&found.bytes))
        {
            continue;
        }
        match kept
            .iter_mut()
            .find(|other| found.bytes.starts_with(&other.bytes))
        {
            Some(shorter) => *shorter = found,
            None => kept.push(found),
        }
        if kept.len() > MOST_EDIDS {
            return None;
        }
    }
    Some(kept)
}

/// The likeliest reason why `input` holds no EDID.
fn absence(input: &[u8]) -> EdidError {
    let header_bytes_right = input.iter().zip(HEADER).filter(|(a, b)| **a == *b).count();
    match (input, input.first_chunk()) {
        ([], _) => EdidError::Empty,
        (&[fill @ (0 | 0xFF), ..], _) if input.iter().take(BLOCK).all(|&byte| byte == fill) => {
            EdidError::Blank(fill)
        }
        (_, Some(start)) if header_bytes_right >= 5 => EdidError::Header(*start),
        _ => EdidError::NotFound,
    }
}
