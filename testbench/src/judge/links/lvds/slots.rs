//! Which bit travels in which slot (Linux, lvds-data-mapping.yaml).
//!
//! A link's word holds lane n in bits 7n to 7n + 6, with slot 0 on top. In that order the
//! table reads, from bit 0: six bits each of R, G and B, then HS, VS, DE, then lane 3's two
//! bits each of R, G and B. Link b's word sits 32 bits above link a's.

use crate::judge::rules::raster::{Unpack, Word};
use panelsmith_panel::{Link, LvdsMapping, Panel};

/// The slots of one lane.
pub(crate) const LANE: u64 = 0x7F;
/// HS, VS and DE.
pub(crate) const SYNCS: u64 = 7 << 18;
/// From link a's word to link b's.
pub(crate) const LINK_B: u32 = 32;

/// How pixels are packed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub links: u32,
    /// `None` at 18 bpp.
    pub mapping: Option<LvdsMapping>,
}

impl Format {
    /// `None` for a panel that has no LVDS.
    pub fn of(panel: &Panel) -> Option<Self> {
        let Link::Lvds {
            links,
            bpp,
            mapping,
        } = panel.link
        else {
            return None;
        };
        let mapping = (bpp == 24).then_some(mapping);
        Some(Self { links, mapping })
    }

    pub fn data_lanes(&self) -> u32 {
        if self.mapping.is_some() { 4 } else { 3 }
    }

    /// The pixel in the low half of `word`.
    #[inline(always)]
    pub fn pixel(&self, word: u64) -> [u8; 3] {
        let word = word as u32;
        let six = word & 0x3F | word << 2 & 0x3F00 | word << 4 & 0x3F_0000;
        let two = word >> 21 & 3 | word >> 15 & 0x300 | word >> 9 & 0x3_0000;
        let [red, green, blue, _] = u32::to_le_bytes(match self.mapping {
            None => six,
            Some(LvdsMapping::Vesa) => six | two << 6,
            Some(LvdsMapping::Jeida) => six << 2 | two,
        });
        [red, green, blue]
    }
}

impl Unpack for Format {
    fn unpack(&self, words: &[Word], pixels: &mut Vec<[u8; 3]>) {
        if self.links == 1 {
            return pixels.extend(words.iter().map(|word| self.pixel(word.bits)));
        }
        let start = pixels.len();
        pixels.resize(start + 2 * words.len(), [0; 3]);
        for (pair, word) in pixels[start..].as_chunks_mut().0.iter_mut().zip(words) {
            *pair = [self.pixel(word.bits), self.pixel(word.bits >> LINK_B)];
        }
    }
}
