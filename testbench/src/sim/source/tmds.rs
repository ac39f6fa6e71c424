//! A line of TMDS words (DVI 1.0, 3.2.2; HDMI 1.3a, 5.2). Bit 0 of a word is first on the wire.

use crate::judge::links::tmds::code::{CONTROLS, ISLAND_GUARD, TERC4, VIDEO_GUARD};
use crate::sim::random::Random;
use panelsmith_panel::Mode;

const PREAMBLE: usize = 8;
const GUARD: usize = 2;
/// The shortest control period, whose end is a preamble.
const CONTROL_PERIOD: usize = 12;
const PACKET: usize = 32;
const MOST_PACKETS: usize = 18;

/// The word for `byte`. `balance` is the ones less the zeros that the channel has sent.
pub fn encode(byte: u8, balance: &mut i32) -> u16 {
    let by_xnor = byte.count_ones() > 4 || byte.count_ones() == 4 && byte & 1 == 0;
    // Each bit is the XOR of all up to it; XNOR then flips every second one.
    let chain = [1, 2, 4]
        .into_iter()
        .fold(byte, |bits, by| bits ^ bits << by)
        ^ if by_xnor { 0xAA } else { 0 };
    let surplus = 2 * chain.count_ones() as i32 - 8;
    let inverted = match *balance == 0 || surplus == 0 {
        true => by_xnor,
        false => (*balance > 0) == (surplus > 0),
    };
    let word = u16::from(if inverted { !chain } else { chain })
        | u16::from(!by_xnor) << 8
        | u16::from(inverted) << 9;
    *balance += 2 * word.count_ones() as i32 - 10;
    word
}

/// Line `y` of `mode`, from its first pixel to the next line's. `pixels` is empty in a blank line.
pub fn line(mode: &Mode, y: u32, pixels: &[[u8; 3]]) -> Vec<[u16; 3]> {
    let mut balance = [0; 3];
    let active = pixels
        .iter()
        .map(|pixel| [0, 1, 2].map(|lane| encode(pixel[2 - lane], &mut balance[lane])));
    let blanking = (pixels.len()..mode.htotal() as usize)
        .map(|x| [CONTROLS[syncs(mode, x, y)], CONTROLS[0], CONTROLS[0]]);
    active.chain(blanking).collect()
}

/// Puts an island as long as will fit into the blanking of `line`, which starts at `from`, and
/// announces the next line if that has pixels. Every second blank line stays plain, for the long
/// control period that a sink is promised.
pub fn add_hdmi(line: &mut [[u16; 3]], from: usize, mode: &Mode, y: u32, random: &mut Random) {
    let mut end = line.len();
    if end < from + CONTROL_PERIOD + GUARD {
        return;
    }
    end -= GUARD;
    if (y + 1) % mode.vtotal() < mode.vactive {
        line[end..].fill(VIDEO_GUARD);
        line[end - PREAMBLE..end]
            .iter_mut()
            .for_each(|words| words[1] = CONTROLS[1]);
    }
    let start = from + CONTROL_PERIOD;
    let packets =
        (end.saturating_sub(start + 2 * GUARD + CONTROL_PERIOD) / PACKET).min(MOST_PACKETS);
    if packets == 0 || from == 0 && y.is_multiple_of(2) {
        return;
    }
    line[start - PREAMBLE..start]
        .iter_mut()
        .for_each(|words| words[1..].fill(CONTROLS[1]));
    let body = start + GUARD..start + GUARD + PACKET * packets;
    for (x, words) in line
        .iter_mut()
        .enumerate()
        .take(body.end + GUARD)
        .skip(start)
    {
        let (syncs, data) = (syncs(mode, x, y), random.bits() as usize);
        *words = if body.contains(&x) {
            let header = syncs | data & 4 | usize::from(x > body.start) << 3;
            [header, data >> 4 & 15, data >> 8 & 15].map(|nibble| TERC4[nibble])
        } else {
            [TERC4[12 | syncs], ISLAND_GUARD, ISLAND_GUARD]
        };
    }
}

/// Where [`add_hdmi`] puts the guard bands before an island and before the next line, in a line of
/// `length` words whose blanking starts at `from`.
pub fn guard_bands(from: usize, length: usize) -> [usize; 2 * GUARD] {
    let (island, video) = (from + CONTROL_PERIOD, length - GUARD);
    [island, island + 1, video, video + 1]
}

/// VSYNC above HSYNC. VSYNC changes as HSYNC starts.
fn syncs(mode: &Mode, x: usize, y: u32) -> usize {
    let (x, start) = (x as u32, mode.hactive + mode.hfront);
    let hsync = (start..start + mode.hsync).contains(&x);
    let (y, first) = (y + u32::from(x >= start), mode.vactive + mode.vfront);
    let vsync = (first..first + mode.vsync).contains(&y);
    usize::from(hsync == mode.hsync_positive) | usize::from(vsync == mode.vsync_positive) << 1
}
