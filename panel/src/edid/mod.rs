//! EDID 1.3 and 1.4: the base block, and the detailed timings of its extensions.

mod extension;
mod find;
mod label;
mod make;
mod timing;

pub use find::Found;
pub use make::MakeError;
pub(crate) use make::describe_panel;
pub use timing::Timing;

use serde::Serialize;
use std::fmt;

pub(crate) const BLOCK: usize = 128;
pub(crate) const HEADER: [u8; 8] = [0, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0];
const DESCRIPTOR: usize = 18;
const DESCRIPTORS: std::ops::Range<usize> = 0x36..0x7E;
const EXTENSION_COUNT: usize = 0x7E;
const TAG_NAME: u8 = 0xFC;
const TAG_TEXT: u8 = 0xFE;

/// A decoded EDID.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edid {
    /// The base block and those declared extensions that were present.
    pub bytes: Vec<u8>,
    /// The maker's three letters.
    pub vendor: String,
    /// The maker's product code.
    pub product: u16,
    /// Version and revision.
    pub version: (u8, u8),
    /// The year of manufacture or of the model.
    pub year: u32,
    /// The product name descriptor.
    pub name: Option<String>,
    /// Free text descriptors, where laptop panels keep their maker and model.
    pub texts: Vec<String>,
    /// The video input, if it is stated.
    pub interface: Option<Interface>,
    /// Bits a colour, if stated.
    pub bits_per_colour: Option<u32>,
    /// Width and height of the picture, if stated.
    pub size_mm: Option<(u32, u32)>,
    /// The detailed timings as they are written, preferred first, without repeats.
    pub timings: Vec<Timing>,
    /// Faults that did not stop decoding.
    pub warnings: Vec<String>,
    pub(crate) traits: extension::Traits,
}

/// The video input that byte 0x14 states. EDID has no code for LVDS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Interface {
    /// VGA or the like.
    Analog,
    /// DVI.
    Dvi,
    /// HDMI.
    Hdmi,
    /// MDDI.
    Mddi,
    /// DisplayPort, embedded or not.
    DisplayPort,
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Analog => "analog",
            Self::Dvi => "DVI",
            Self::Hdmi => "HDMI",
            Self::Mddi => "MDDI",
            Self::DisplayPort => "DisplayPort",
        })
    }
}

/// Bytes that are not a usable EDID.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EdidError {
    /// There is no input at all.
    #[error(
        "there are no bytes to read; a connector with no panel on it has an empty EDID file, so try another"
    )]
    Empty,
    /// Every byte is 00 or FF.
    #[error(
        "the bytes are all 0x{0:02X}: the EEPROM is blank or did not answer; check its supply and wiring, and read it again"
    )]
    Blank(u8),
    /// The header is nowhere in the input.
    #[error(
        "no EDID found: nothing starts with the header 00 ff ff ff ff ff ff 00; give the binary, \
         a hex dump, the output of `xrandr --verbose` or `edid-decode`, or a datasheet's table"
    )]
    NotFound,
    /// The input holds more EDIDs, or things that start like one, than the limit.
    #[error(
        "there are more than {0} EDIDs or pieces of one; cut the file down to the one you want"
    )]
    TooMany(usize),
    /// A text leaves out or garbles part of the base block.
    #[error("the EDID is incomplete: {0}")]
    Gap(String),
    /// Less than one block.
    #[error("the EDID is cut short: {0} bytes of the 128 in a base block; read or copy it again")]
    Short(usize),
    /// The fixed first eight bytes are wrong.
    #[error(
        "the EDID header is {}, not 00 ff ff ff ff ff ff 00; read it again from address 0",
        hex(.0)
    )]
    Header([u8; 8]),
    /// The base block does not sum to zero.
    #[error(
        "the EDID's checksum (byte 0x7F) is 0x{stored:02X} but its bytes need 0x{needed:02X}; \
         read or copy it again, or pass --ignore-checksum to use it as it is"
    )]
    Checksum {
        /// The byte that is there.
        stored: u8,
        /// The byte that would be right.
        needed: u8,
    },
}

/// How an attached panel's EDID relates to the one that was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Likeness {
    /// Equal, apart from serial number and date.
    Same,
    /// The same vendor and product code, with other contents.
    Revision,
    /// Another vendor or product code.
    Different,
}

impl Edid {
    /// Decodes binary EDID. Bytes after the declared blocks are dropped.
    pub fn parse(bytes: &[u8]) -> Result<Edid, EdidError> {
        let edid = Self::parse_ignoring_checksum(bytes)?;
        match checksum_fault(&edid.bytes[..BLOCK]) {
            Some((stored, needed)) => Err(EdidError::Checksum { stored, needed }),
            None => Ok(edid),
        }
    }

    /// Like [`Edid::parse`], but a bad base checksum is only a warning.
    pub fn parse_ignoring_checksum(bytes: &[u8]) -> Result<Edid, EdidError> {
        if let Some(start) = bytes.first_chunk().filter(|start| **start != HEADER) {
            return Err(EdidError::Header(*start));
        }
        let base = bytes.get(..BLOCK).ok_or(EdidError::Short(bytes.len()))?;
        let blocks = (1 + usize::from(base[EXTENSION_COUNT])).min(bytes.len() / BLOCK);
        let mut edid = Self::from_base(&bytes[..blocks * BLOCK]);
        let mut list = timing::List::default();
        list.check_sum(base, "the base block");
        if edid.version.0 != 1 {
            let version = edid.version.0;
            list.warn(format!(
                "EDID version {version} is unknown; it is read as version 1"
            ));
        }
        for descriptor in descriptors(base) {
            list.add_descriptor(descriptor);
        }
        edid.traits = extension::read_all(&edid.bytes, &mut list);
        (edid.timings, edid.warnings) = list.finish();
        Ok(edid)
    }

    fn from_base(bytes: &[u8]) -> Edid {
        let version = (bytes[0x12], bytes[0x13]);
        let (interface, bits_per_colour) = input(bytes[0x14], version);
        let letters = u16::from_be_bytes([bytes[8], bytes[9]]);
        let letter = |shift: u16| char::from(b'@' + (letters >> shift & 31) as u8);
        Edid {
            bytes: bytes.to_vec(),
            vendor: [10, 5, 0].map(letter).iter().collect(),
            product: u16::from_le_bytes([bytes[10], bytes[11]]),
            version,
            year: 1990 + u32::from(bytes[0x11]),
            name: texts(bytes, TAG_NAME).next(),
            texts: texts(bytes, TAG_TEXT).collect(),
            interface,
            bits_per_colour,
            size_mm: size_mm(bytes),
            timings: Vec::new(),
            warnings: Vec::new(),
            traits: extension::Traits::default(),
        }
    }

    /// Vendor and product code, such as `AUO213E`.
    pub fn id(&self) -> String {
        let vendor = self.vendor.replace(|c: char| !c.is_ascii_uppercase(), "_");
        format!("{vendor}{:04X}", self.product)
    }

    /// The bytes as text, 16 a line.
    pub fn to_hex(&self) -> String {
        hex(&self.bytes)
    }

    /// Compares the base blocks of two binary EDIDs; a board may have read no more than that.
    pub fn compare(expected: &[u8], attached: &[u8]) -> Likeness {
        let equal = |range: std::ops::Range<usize>| {
            expected
                .get(range.clone())
                .is_some_and(|bytes| Some(bytes) == attached.get(range))
        };
        // Bytes 0x0C to 0x11 are the serial number and date; a descriptor may hold a serial too.
        let is_serial = |descriptor: &[u8]| tag(descriptor) == Some(0xFF);
        let same_descriptors = || {
            descriptors(expected)
                .zip(descriptors(attached))
                .all(|(a, b)| a == b || is_serial(a) && is_serial(b))
        };
        if !equal(0..0x0C) {
            Likeness::Different
        } else if equal(0x12..DESCRIPTORS.start) && equal(0x7E..0x7F) && same_descriptors() {
            Likeness::Same
        } else {
            Likeness::Revision
        }
    }

    /// The tag of the fourth descriptor and byte 0x79, where the layout is SPWG's or Dell's.
    pub(crate) fn link_hint(&self) -> Option<(u8, u8)> {
        let fourth = tag(&self.bytes[0x6C..]).filter(|&tag| tag == TAG_TEXT || tag == 0)?;
        match self.bytes[0x79..0x7E] {
            [hint, 0 | 1, 0x0A, b' ', b' '] if hint != b' ' => {
                (tag(&self.bytes[0x5A..]) == Some(TAG_TEXT)).then_some((fourth, hint))
            }
            _ => None,
        }
    }
}

fn descriptors(base: &[u8]) -> impl Iterator<Item = &[u8; DESCRIPTOR]> {
    base[DESCRIPTORS].as_chunks().0.iter()
}

/// The tag of a descriptor that is not a timing.
fn tag(descriptor: &[u8]) -> Option<u8> {
    (descriptor[..2] == [0, 0]).then_some(descriptor[3])
}

fn texts(base: &[u8], wanted: u8) -> impl Iterator<Item = String> {
    descriptors(base)
        .filter(move |descriptor| tag(*descriptor) == Some(wanted))
        .map(|descriptor| {
            // Dell puts a revision byte between its part number and the maker's.
            let line = descriptor[5..].iter().take_while(|&&byte| byte != b'\n');
            let text: String = line
                .map(|&byte| {
                    if byte.is_ascii_graphic() {
                        char::from(byte)
                    } else {
                        ' '
                    }
                })
                .collect();
            text.trim().to_owned()
        })
        .filter(|text| !text.is_empty())
}

/// Interface and depth; byte 0x14 holds them only from EDID 1.4.
fn input(byte: u8, version: (u8, u8)) -> (Option<Interface>, Option<u32>) {
    if byte & 0x80 == 0 {
        return (Some(Interface::Analog), None);
    }
    if version < (1, 4) {
        return (None, None);
    }
    let interface = match byte & 0x0F {
        1 => Some(Interface::Dvi),
        2 | 3 => Some(Interface::Hdmi),
        4 => Some(Interface::Mddi),
        5 => Some(Interface::DisplayPort),
        _ => None,
    };
    let depth = u32::from(byte >> 4 & 7);
    (interface, (1..=6).contains(&depth).then_some(4 + 2 * depth))
}

/// The first timing's millimetres, unless they contradict the base block's centimetres.
fn size_mm(base: &[u8]) -> Option<(u32, u32)> {
    let coarse = (u32::from(base[0x15]) * 10, u32::from(base[0x16]) * 10);
    let first = &base[DESCRIPTORS];
    let fine = timing::twelve_bit_pair(first[12], first[13], first[14]);
    let agrees = fine.0.abs_diff(coarse.0) <= 10 && fine.1.abs_diff(coarse.1) <= 10;
    let usable = tag(first).is_none() && (agrees || coarse.0 == 0 || coarse.1 == 0);
    Some(if usable { fine } else { coarse }).filter(|&(width, height)| width > 0 && height > 0)
}

/// The byte that makes `bytes` sum to zero.
pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    bytes
        .iter()
        .fold(0, |sum: u8, &byte| sum.wrapping_sub(byte))
}

/// The last byte of `block` and what it should be, if they differ.
pub(crate) fn checksum_fault(block: &[u8]) -> Option<(u8, u8)> {
    let (&stored, rest) = block.split_last()?;
    Some((stored, checksum(rest))).filter(|(stored, needed)| stored != needed)
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let rows: Vec<String> = pairs.chunks(16).map(|row| row.join(" ")).collect();
    rows.join("\n")
}
