//! The modes that an EDID offers a source (VESA E-EDID 1.4 and VTB-EXT, and CTA-861).

use panelsmith_panel::{Edid, Mode};

pub const BLOCK: usize = 128;
const DESCRIPTOR: usize = 18;

/// Timings from VESA DMT, by their byte and bit among the established timings.
const ESTABLISHED: [(usize, u8, &str); 3] = [
    (35, 5, VGA),
    (
        36,
        3,
        "65 1024 1048 1184 1344 768 771 777 806 -hsync -vsync",
    ),
    (35, 0, "40 800 840 968 1056 600 601 605 628 +hsync +vsync"),
];
/// Timings from CTA-861, by their video identification code.
const VIDEO_CODES: [(u8, &str); 3] = [
    (1, VGA),
    (2, "27 720 736 798 858 480 489 495 525 -hsync -vsync"),
    (4, "74.25 1280 1390 1430 1650 720 725 730 750 +hsync +vsync"),
];
const VGA: &str = "25.175 640 656 752 800 480 490 492 525 -hsync -vsync";

/// The length of the EDID that starts with `bytes`, as far as it is read without a segment pointer.
pub fn length(bytes: &[u8]) -> usize {
    let extended = bytes.get(BLOCK - 2).is_some_and(|&count| count > 0);
    if extended { 2 * BLOCK } else { BLOCK }
}

/// HDMI sends every mode of CTA-861 but 640x480 with levels of 16 to 235 (HDMI 1.3a, 6.6).
pub fn is_television(mode: &Mode) -> bool {
    let shape = (mode.hactive, mode.htotal(), mode.vactive, mode.vtotal());
    let rate = mode.refresh_hz();
    matches!(shape, (720, 858, 480, 525) | (1280, 1650, 720, 750)) && (59.9..60.1).contains(&rate)
}

/// Whether two modes differ in their clock at most.
pub fn is_same_timing(one: &Mode, other: &Mode) -> bool {
    let pixel_clock_khz = other.pixel_clock_khz;
    Mode {
        pixel_clock_khz,
        ..*one
    } == *other
}

/// All that `edid` lists. The first is the preferred mode, which is what a computer sends.
pub fn listed(edid: &[u8]) -> Result<Vec<Mode>, String> {
    Edid::parse(edid).map_err(|error| format!("the EDID is unusable: {error}"))?;
    let (base, extension) = edid.split_at(BLOCK);
    if extension
        .iter()
        .fold(0, |sum, &byte| byte.wrapping_add(sum))
        != 0
    {
        return Err("the checksum of the EDID's extension is wrong".to_owned());
    }
    let mut modes = detailed(&base[54..126])?;
    if modes.is_empty() {
        return Err("the EDID has no detailed timing".to_owned());
    }
    let established = ESTABLISHED
        .iter()
        .filter(|(byte, bit, _)| base[*byte] >> bit & 1 == 1);
    let mut named: Vec<_> = established.map(|&(.., timing)| timing).collect();
    match *extension {
        [0x02, _, start @ 4..=127, ..] => {
            let codes = video_codes(&extension[4..start.into()]);
            let coded = VIDEO_CODES.iter().filter(|(code, _)| codes.contains(code));
            named.extend(coded.map(|&(_, timing)| timing));
            modes.extend(detailed(&extension[start.into()..])?);
        }
        [0x10, _, count @ 0..=6, ..] => {
            modes.extend(detailed(
                &extension[5..][..usize::from(count) * DESCRIPTOR],
            )?);
        }
        _ => {}
    }
    modes.extend(named.into_iter().flat_map(Mode::from_modeline));
    Ok(modes)
}

fn video_codes(mut blocks: &[u8]) -> Vec<u8> {
    let mut codes = Vec::new();
    while let Some((&header, rest)) = blocks.split_first() {
        let payload;
        (payload, blocks) = rest.split_at(rest.len().min(usize::from(header & 31)));
        if header >> 5 == 2 {
            codes.extend(payload.iter().map(|code| code & 0x7F));
        }
    }
    codes
}

fn detailed(descriptors: &[u8]) -> Result<Vec<Mode>, String> {
    let timing = |bytes: &[u8; DESCRIPTOR]| {
        let d = bytes.map(u32::from);
        let (hblank, vblank) = (d[3] | (d[4] & 15) << 8, d[6] | (d[7] & 15) << 8);
        let (hfront, hsync) = (d[8] | d[11] >> 6 << 8, d[9] | (d[11] >> 4 & 3) << 8);
        let (vfront, vsync) = (
            d[10] >> 4 | (d[11] >> 2 & 3) << 4,
            d[10] & 15 | (d[11] & 3) << 4,
        );
        Some(Mode {
            pixel_clock_khz: 10 * (d[0] | d[1] << 8),
            hactive: d[2] | d[4] >> 4 << 8,
            hfront,
            hsync,
            hback: hblank.checked_sub(hfront + hsync)?,
            vactive: d[5] | d[7] >> 4 << 8,
            vfront,
            vsync,
            vback: vblank.checked_sub(vfront + vsync)?,
            hsync_positive: d[17] & 2 != 0,
            vsync_positive: d[17] & 4 != 0,
        })
    };
    let timings = descriptors.as_chunks().0.iter();
    let modes: Option<_> = timings
        .filter(|bytes| bytes[..2] != [0, 0])
        .map(timing)
        .collect();
    modes.ok_or_else(|| "the EDID's sync outlasts its blanking".to_owned())
}
