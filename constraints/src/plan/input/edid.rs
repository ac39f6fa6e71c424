//! The EDID that a monitor serves: VESA E-EDID 1.4, with an extension if its modes need one.
//!
//! It has no HDMI vendor block, so a source should send DVI, with levels of 0 to 255.

use super::served::ServedMode;
use super::standard::VGA_VIC;
use crate::InputPort;
use panelsmith_panel::{Edid, Link, LvdsMapping, Mode, Panel};

const BLOCK: usize = 128;
const FEATURES: usize = 0x18;
/// The first detailed timing has the panel's own size.
const PREFERRED_IS_NATIVE: u8 = 0x02;
const ESTABLISHED: usize = 0x23;
const FIRST_TIMING: usize = 0x36;
const TIMING_BYTES: usize = 18;
/// The base block's fourth descriptor holds the name.
const BASE_TIMINGS: usize = 3;
const EXTENSION_COUNT: usize = 0x7e;
/// The tag and revision of a CTA-861 extension, and of VESA's video timing block.
const CTA: [u8; 2] = [0x02, 3];
const VTB: [u8; 2] = [0x10, 1];
const CTA_UNDERSCAN: u8 = 0x80;
const CTA_VIDEO_BLOCK: u8 = 0x40;
/// No mode is overscanned. `edid-decode --check` also wants the range of levels to be selectable.
const CTA_CAPABILITIES: [u8; 3] = [0xe2, 0x00, 0x4a];

/// Lists `served`, whose first mode is the preferred one.
pub fn of(panel: &Panel, port: InputPort, served: &[ServedMode]) -> Result<Vec<u8>, String> {
    // CTA-861 demands 640x480 at its standard rate, so without that no mode can have a code.
    let has_cta = served.iter().any(|mode| mode.listing.vic == Some(VGA_VIC));
    let code = |mode: &ServedMode| mode.listing.vic.filter(|_| has_cta);
    let unnamed = |mode: &&ServedMode| mode.listing.established == 0 && code(mode).is_none();
    let detailed = served[..1].iter().chain(served[1..].iter().filter(unnamed));
    let detailed: Vec<Mode> = detailed.map(|mode| mode.source).collect();

    let (first, rest) = detailed.split_at(detailed.len().min(BASE_TIMINGS));
    let mut bytes = base_block(panel, port, first)?;
    let established: u16 = served.iter().map(|mode| mode.listing.established).sum();
    bytes[ESTABLISHED..][..2].copy_from_slice(&established.to_be_bytes());
    let native = served[0].is_own_size();
    if !native {
        bytes[FEATURES] &= !PREFERRED_IS_NATIVE;
    }

    let mut extension = Vec::new();
    if has_cta {
        let codes: Vec<u8> = served.iter().filter_map(code).collect();
        let length = codes.len() as u8;
        let blocks = [&[CTA_VIDEO_BLOCK | length][..], &codes, &CTA_CAPABILITIES].concat();
        let header = [4 + blocks.len() as u8, CTA_UNDERSCAN | u8::from(native)];
        extension = [&CTA[..], &header, &blocks].concat();
    } else if !rest.is_empty() {
        extension = [&VTB[..], &[rest.len() as u8, 0, 0]].concat();
    }
    for mode in rest {
        extension.extend(&base_block(panel, port, &[*mode])?[FIRST_TIMING..][..TIMING_BYTES]);
    }
    if !extension.is_empty() {
        bytes[EXTENSION_COUNT] = 1;
        bytes.extend(extension);
        bytes.resize(2 * BLOCK, 0);
    }
    for block in bytes.chunks_mut(BLOCK) {
        let sum = |sum: u8, byte: &u8| sum.wrapping_sub(*byte);
        block[BLOCK - 1] = block[..BLOCK - 1].iter().fold(0, sum);
    }
    Ok(bytes)
}

fn base_block(panel: &Panel, port: InputPort, modes: &[Mode]) -> Result<Vec<u8>, String> {
    let monitor = Panel {
        modes: modes.to_vec(),
        // This link gives an EDID of the input's depth that names no interface.
        link: Link::Lvds {
            links: 1,
            bpp: port.bits,
            mapping: LvdsMapping::Vesa,
        },
        ..panel.clone()
    };
    let edid = Edid::make(&monitor).map_err(|error| format!("no EDID can ask for {error}"))?;
    Ok(edid.bytes)
}
