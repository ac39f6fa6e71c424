//! CTA-861 and DisplayID extension blocks: their detailed timings, and what they say of the display.

use super::timing::{List, Timing, back_porch};
use super::{BLOCK, EXTENSION_COUNT, HEADER};

const CTA: u8 = 0x02;
pub(super) const DISPLAY_ID: u8 = 0x70;
/// DisplayID 1.x detailed timings, with the clock in units of 10 kHz.
pub(super) const TYPE_I: u8 = 0x03;
/// DisplayID 2.x detailed timings, with the clock in kHz. CTA's extended tag is the same.
const TYPE_VII: u8 = 0x22;
const CTA_EXTENDED: u8 = 7;
pub(super) const LONG_TIMING: usize = 20;

/// DisplayID 2's display parameters. Bits 6 to 4 of byte 27 are the technology.
const PARAMETERS: u8 = 0x21;
const OLED: u8 = 2;
/// DisplayID 2's vendor block. In VESA's, bits 6 and 5 of byte 4 are the MSO mode.
const VENDOR: u8 = 0x7E;
const CTA_AUDIO: u8 = 1;
const CTA_VENDOR: u8 = 3;
const CTA_BASIC_AUDIO: u8 = 0x40;

/// What the extensions say of the display.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Traits {
    pub is_oled: bool,
    /// The timings are those of one strip of a split-link (MSO) panel.
    pub is_split: bool,
    pub takes_audio_or_hdmi: bool,
}

pub(super) fn read_all(bytes: &[u8], list: &mut List) -> Traits {
    let mut traits = Traits::default();
    let blocks = bytes.as_chunks::<BLOCK>().0;
    for (number, block) in blocks.iter().enumerate().skip(1) {
        let name = format!("extension block {number}");
        if block.iter().all(|&byte| byte == block[0]) {
            list.warn(format!("{name} is blank"));
        } else if block.starts_with(&HEADER) {
            list.warn(format!("{name} is a copy of a base block"));
        } else {
            // As edid-decode and Linux do, read on: the sum is often all that is wrong.
            list.check_sum(block, &name);
            match block[0] {
                CTA => read_cta(block, &name, list, &mut traits),
                DISPLAY_ID => read_display_id(block, &name, list, &mut traits),
                _ => {}
            }
        }
    }
    let (declared, present) = (usize::from(bytes[EXTENSION_COUNT]), blocks.len() - 1);
    if present < declared {
        list.warn(format!(
            "an extension block is missing: {declared} declared, {present} present; \
             there may be more timings"
        ));
    }
    traits
}

fn read_cta(block: &[u8; BLOCK], name: &str, list: &mut List, traits: &mut Traits) {
    traits.takes_audio_or_hdmi |= block[3] & CTA_BASIC_AUDIO != 0;
    let start = usize::from(block[2]);
    if start == 0 {
        return;
    }
    if !(4..BLOCK).contains(&start) {
        return list.warn(format!(
            "{name} puts its timings at byte {start}, outside 4 to 127"
        ));
    }
    let descriptors = block[start..BLOCK - 1].as_chunks().0;
    for descriptor in descriptors
        .iter()
        .take_while(|d| **d != [0; super::DESCRIPTOR])
    {
        list.add_descriptor(descriptor);
    }
    // Data blocks came with revision 3.
    let mut rest = if block[1] >= 3 { &block[4..start] } else { &[] };
    while let Some((&head, tail)) = rest.split_first() {
        let Some((payload, tail)) = tail.split_at_checked(usize::from(head & 31)) else {
            return list.warn(format!("{name} has a data block that runs past its end"));
        };
        match (head >> 5, payload) {
            (CTA_EXTENDED, [TYPE_VII, _, timing @ ..]) => add_long_timing(timing, 1, list),
            (CTA_AUDIO, _) | (CTA_VENDOR, [0x03, 0x0C, 0x00, ..]) => {
                traits.takes_audio_or_hdmi = true
            }
            _ => {}
        }
        rest = tail;
    }
}

fn read_display_id(block: &[u8; BLOCK], name: &str, list: &mut List, traits: &mut Traits) {
    // A four-byte header, the data blocks and a checksum, between the tag and the block's sum.
    let end = 5 + usize::from(block[2]);
    if end < BLOCK - 1 {
        list.check_sum(&block[1..=end], &format!("the DisplayID section in {name}"));
    } else {
        list.warn(format!(
            "the DisplayID section in {name} is longer than the block"
        ));
    }
    let mut rest = &block[5..end.min(BLOCK - 2)];
    while let [tag, revision, length, tail @ ..] = rest {
        if (*tag, *length) == (0, 0) {
            return;
        }
        let Some((payload, tail)) = tail.split_at_checked(usize::from(*length)) else {
            return list.warn(format!("{name} has a data block that runs past its end"));
        };
        match (*tag, payload) {
            (PARAMETERS, _) => {
                traits.is_oled = payload.get(27).is_some_and(|byte| byte >> 4 & 7 == OLED)
            }
            (VENDOR, [0x3A, 0x02, 0x92, _, mso, ..]) => {
                traits.is_split = matches!(mso >> 5 & 3, 1 | 2)
            }
            _ => {}
        }
        let layout = match *tag {
            TYPE_I => Some((LONG_TIMING, 10)),
            TYPE_VII => Some((LONG_TIMING + usize::from(revision >> 4 & 7), 1)),
            _ => None,
        };
        if let Some((size, clock_unit_khz)) = layout {
            for timing in payload.chunks_exact(size) {
                add_long_timing(timing, clock_unit_khz, list);
            }
        }
        rest = tail;
    }
}

/// Types I and VII, which store every figure less one.
fn add_long_timing(bytes: &[u8], clock_unit_khz: u32, list: &mut List) {
    let Some(d) = bytes.first_chunk::<LONG_TIMING>() else {
        return;
    };
    let figure =
        |at: usize, mask: u16| u32::from(u16::from_le_bytes([d[at], d[at + 1]]) & mask) + 1;
    let interlaced = d[3] & 0x10 != 0;
    // These types count the blanking of an interlaced frame, not of a field.
    let fields = if interlaced { 2 } else { 1 };
    let (hfront, hsync) = (figure(8, 0x7FFF), figure(10, 0xFFFF));
    let (vfront, vsync) = (figure(16, 0x7FFF), figure(18, 0xFFFF));
    let timing = Timing {
        pixel_clock_khz: (u32::from_le_bytes([d[0], d[1], d[2], 0]) + 1) * clock_unit_khz,
        hactive: figure(4, 0xFFFF),
        hfront,
        hsync,
        hback: back_porch(figure(6, 0xFFFF), hfront, hsync),
        vactive: figure(12, 0xFFFF),
        vfront: vfront / fields,
        vsync: vsync / fields,
        vback: back_porch(figure(14, 0xFFFF), vfront, vsync) / fields as i32,
        hborder: 0,
        vborder: 0,
        hsync_positive: d[9] & 0x80 != 0,
        vsync_positive: d[17] & 0x80 != 0,
        interlaced,
    };
    list.add(timing, d[3] & 0x80 != 0);
}
