//! An eDP panel's DPCD, the registers in which it states its link, as captured from a laptop.
//!
//! The addresses are those of Linux's `drm_dp.h`.

use crate::output::{self, Output};
use crate::text::{decode, printable};
use crate::{Basis, EdpRate, Link, LinkKind, Note};

const REVISION: usize = 0x000;
const MAX_RATE: usize = 0x001;
const MAX_LANES: usize = 0x002;
/// Bit 0 says that the device has an output, which no panel has.
const DOWNSTREAM_PORT: usize = 0x005;
/// eDP 1.4: bits 2 to 0 count the links of a split-link (MSO) panel.
const MSO_LINKS: usize = 0x7A4;
/// eDP 1.4: eight rates of 16 bits, low byte first.
const RATE_TABLE: usize = 0x010;
const RATE_TABLE_UNIT_KBPS: u32 = 200;
const RATE_UNIT_KBPS: u32 = 270_000;
const REVISIONS: std::ops::RangeInclusive<u8> = 0x10..=0x14;
const ROW: usize = 16;

/// The bytes of a DPCD that offers a link which panelsmith can drive.
///
/// ```
/// use panelsmith_panel::{Dpcd, EdpRate};
///
/// let dpcd = Dpcd::parse(b"0000: 11 0a 82 41 00 00 01 c0 02 00 00 00 0f 0b 00")?;
/// assert_eq!((dpcd.lanes(), dpcd.rate()), (2, EdpRate::Hbr));
/// # Ok::<(), panelsmith_panel::DpcdError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dpcd {
    bytes: Vec<Option<u8>>,
}

/// Why a file is no usable DPCD.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DpcdError {
    /// A row cannot be read.
    #[error("line {line}: {problem}; a row looks like `0000: 11 0a 82 41`")]
    Row {
        /// From 1.
        line: usize,
        /// What is wrong with it.
        problem: String,
    },
    /// A byte that states the link is not in the file.
    #[error(
        "the DPCD's byte {0:03X}h is missing; give its first 32 bytes or more, in binary or as \
         rows like `0000: 11 0a 82 41`"
    )]
    Missing(usize),
    /// The first byte is no revision.
    #[error(
        "the first byte is {0:02X}, and a DPCD starts with its revision, 10 to 14; capture it \
         again from the eDP connector, with the screen on"
    )]
    Revision(u8),
    /// The lane count is impossible.
    #[error("byte 002h offers {0} lanes, and a panel has 1, 2 or 4; capture it again")]
    Lanes(u8),
    /// Neither of our rates is offered.
    #[error(
        "neither byte 001h nor the table at 010h offers 1.62 or 2.7 Gb/s, the rates that \
         panelsmith sends; capture it again, and if it is the same this panel cannot be driven"
    )]
    Rate,
    /// The device has an output of its own.
    #[error(
        "this is the DPCD of an adapter, a dock or a converter, not of a panel: bit 0 of byte 005h \
         says that it has an output. Capture the DPCD of the laptop's eDP connector, or leave \
         out --dpcd"
    )]
    Adapter,
    /// A log has DPCDs only under connectors that are not a panel's.
    #[error(
        "the log lists this DPCD under an external connector, so it is an adapter's or another \
         screen's; give the lines that follow the eDP connector, or leave out --dpcd"
    )]
    External,
}

impl Dpcd {
    /// The size of the address space.
    pub const SIZE: usize = 1 << 20;

    /// Reads a binary dump from address 0, or text with rows of `address: bytes` in hex. The
    /// output of `xxd`, `hexdump -C`, `od -Ax -tx1` and `panelsmith dpcd read` has such rows, and
    /// so has a kernel log's `DPCD:` line. Other lines are passed over, and so are a log's
    /// DPCDs of external connectors.
    pub fn parse(file: &[u8]) -> Result<Self, DpcdError> {
        let text = decode(file);
        let is_binary = |c: char| c < ' ' && !c.is_whitespace() && c != '\x1b';
        let bytes = if file.first().is_some_and(|byte| REVISIONS.contains(byte))
            || text.contains(is_binary)
        {
            file.iter().take(Self::SIZE).copied().map(Some).collect()
        } else {
            rows(&text)?
        };
        let dpcd = Self { bytes };
        let needed = |address| dpcd.get(address).ok_or(DpcdError::Missing(address));
        let revision = needed(REVISION)?;
        if !REVISIONS.contains(&revision) {
            return Err(DpcdError::Revision(revision));
        }
        if dpcd.byte(DOWNSTREAM_PORT) & 1 != 0 {
            return Err(DpcdError::Adapter);
        }
        let (rate, lanes) = (needed(MAX_RATE)?, needed(MAX_LANES)? & 0x1F);
        if !matches!(lanes, 1 | 2 | 4) {
            return Err(DpcdError::Lanes(lanes));
        }
        if rate == 0 {
            needed(RATE_TABLE + 1)?;
        }
        if !dpcd.offers(EdpRate::Rbr) && !dpcd.offers(EdpRate::Hbr) {
            return Err(DpcdError::Rate);
        }
        Ok(dpcd)
    }

    /// The byte at `address`, if the dump has it.
    pub fn get(&self, address: usize) -> Option<u8> {
        self.bytes.get(address).copied().flatten()
    }

    /// The panel's lanes: 1, 2 or 4.
    pub fn lanes(&self) -> u32 {
        u32::from(self.byte(MAX_LANES) & 0x1F)
    }

    /// The faster of our rates that the panel offers. Some panels show nothing on less.
    pub fn rate(&self) -> EdpRate {
        match self.offers(EdpRate::Hbr) {
            true => EdpRate::Hbr,
            false => EdpRate::Rbr,
        }
    }

    pub(crate) fn is_split(&self) -> bool {
        self.byte(MSO_LINKS) & 7 > 1
    }

    /// The note for a figure that was taken from a DPCD.
    pub(crate) fn credit(figure: impl std::fmt::Display) -> Note {
        Basis::Read.note(format!("{figure}, from the DPCD"))
    }

    /// A warning, if the panel does not offer `link`.
    pub(crate) fn objection(&self, link: Link) -> Option<Note> {
        let is_offered = matches!(link, Link::Edp { lanes, rate, .. } if lanes <= self.lanes() && self.offers(rate));
        (!is_offered).then(|| {
            Basis::Warning.note(format!(
                "the DPCD offers {} at {}, so the panel will refuse this link; leave out --lanes \
                 and --rate",
                LinkKind::Edp.count(self.lanes()),
                self.rate()
            ))
        })
    }

    fn byte(&self, address: usize) -> u8 {
        self.get(address).unwrap_or(0)
    }

    fn offers(&self, rate: EdpRate) -> bool {
        let kbps = (rate.symbol_hz() / 100.0) as u32;
        let listed = |index: usize| {
            let entry = [0, 1].map(|byte| self.byte(RATE_TABLE + 2 * index + byte));
            u32::from(u16::from_le_bytes(entry)) * RATE_TABLE_UNIT_KBPS
        };
        match self.byte(MAX_RATE) {
            0 => (0..8).any(|index| listed(index) == kbps),
            most => u32::from(most) * RATE_UNIT_KBPS >= kbps,
        }
    }
}

fn rows(text: &str) -> Result<Vec<Option<u8>>, DpcdError> {
    let mut bytes: Vec<Option<u8>> = Vec::new();
    let mut repeats = false;
    let (mut is_external, mut has_external) = (false, false);
    for (line, text) in (1..).zip(text.lines().map(str::trim)) {
        let fault = |problem| DpcdError::Row { line, problem };
        if text.contains("[CONNECTOR:") {
            is_external = output::named_in(text) == Some(Output::Other);
        }
        if is_external && text.contains("DPCD: ") {
            has_external = true;
            continue;
        }
        let Some((address, rest, has_colon)) = row_start(text) else {
            repeats |= text == "*";
            continue;
        };
        let row = row_bytes(rest, has_colon).map_err(fault)?;
        let end = address.saturating_add(row.len());
        if end > Dpcd::SIZE {
            return Err(fault(format!("the addresses end at {:X}h", Dpcd::SIZE - 1)));
        }
        // `hexdump` and `od` write a star for rows that repeat the one before.
        if std::mem::take(&mut repeats) && bytes.len() >= ROW {
            (bytes.len()..address).for_each(|at| bytes.push(bytes[at - ROW]));
        }
        bytes.resize(bytes.len().max(end), None);
        for (at, byte) in (address..).zip(row) {
            // A log repeats the capabilities, and may hold those of a second screen.
            if let Some(old) = bytes[at].replace(byte).filter(|&old| old != byte) {
                return Err(fault(format!(
                    "byte {at:03X}h is {byte:02X} here and {old:02X} above, so keep only the panel's own rows"
                )));
            }
        }
    }
    if has_external && bytes.is_empty() {
        return Err(DpcdError::External);
    }
    Ok(bytes)
}

/// The address of a row, what follows it, and whether a colon lies between.
fn row_start(line: &str) -> Option<(usize, &str, bool)> {
    if let Some((before, rest)) = line.split_once("DPCD: ")
        && !before.ends_with("eDP ")
        && rest.split_whitespace().next().and_then(hex).is_some()
    {
        return Some((0, rest, true));
    }
    let (first, rest) = line.split_at(line.find([':', ' ', '\t']).unwrap_or(line.len()));
    let first = first.to_ascii_lowercase();
    let digits = first.trim_start_matches("0x").trim_end_matches('h');
    let address = hex(digits).filter(|_| digits.contains(|c: char| c.is_ascii_digit()))?;
    match rest.trim_start().strip_prefix(':') {
        // Not a time of day.
        Some(rest) => (digits.len() > 2 || rest.starts_with(char::is_whitespace))
            .then_some((address, rest, true)),
        None => (digits.len() >= 4 && digits.starts_with('0')).then_some((address, rest, false)),
    }
}

fn row_bytes(rest: &str, has_colon: bool) -> Result<Vec<u8>, String> {
    let rest = rest
        .split(['|', '#', '>'])
        .next()
        .unwrap_or_default()
        .trim();
    let first = rest.split_whitespace().next().unwrap_or_default();
    // `xxd` pairs the bytes, and puts their characters after two spaces.
    let paired = first.len() == 4 && hex(first).is_some();
    if paired && !has_colon {
        return Err("these are 16-bit words, whose order is unknown, so use `hexdump -C`".into());
    }
    let rest = rest
        .split_once("  ")
        .filter(|_| paired)
        .map_or(rest, |(words, _)| words);
    let mut row = Vec::new();
    for word in rest
        .split(|c: char| c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty())
    {
        let digits = word.trim_start_matches("0x").trim_start_matches("0X");
        match (digits.len(), hex(digits)) {
            (2, Some(byte)) => row.push(byte as u8),
            (4, Some(pair)) if paired => row.extend((pair as u16).to_be_bytes()),
            _ => return Err(format!("`{}` is no byte in hex", printable(word))),
        }
    }
    Ok(row)
}

fn hex(digits: &str) -> Option<usize> {
    usize::from_str_radix(digits, 16)
        .ok()
        .filter(|_| !digits.starts_with('+'))
}
