//! The block RAMs of a monitor: its line buffer, and the words that it shows without a signal.

use super::{Following, ServedMode};
use crate::{Board, Family, InputPort};
use panelsmith_panel::Link;

/// The controller's.
const OTHER_BLOCK_RAMS: u32 = 4;
/// The room that the words take, at one panel pixel for each of the font's.
const NOTICE_SIZE: (u32, u32) = (256, 32);

/// The memories of the line buffer. A scaler reads an even and an odd line at once.
pub fn ways(served: &[ServedMode]) -> u32 {
    1 + u32::from(!served.iter().all(ServedMode::is_own_size))
}

/// Gives every mode the one buffer that suits them all.
pub fn size_buffer(
    served: &mut [ServedMode],
    port: InputPort,
    link: Link,
    board: &Board,
) -> Result<(), String> {
    let most = |figure: fn(&ServedMode) -> u32| served.iter().map(figure).max().unwrap_or(0);
    let ways = ways(served);
    let slots = most(|mode| mode.following.buffer_lines).div_ceil(ways) + 1;
    let word_pixels = port.pixels.max(link.width());
    let words = slots * most(|mode| mode.source.hactive).div_ceil(word_pixels);
    let (buffer_lines, banks) = (ways * slots, ways * words.div_ceil(Following::BANK_WORDS));
    let rams_a_slice = match board.device.family {
        Family::Ecp5 => 1,
        Family::Ice40 => 5,
    };
    let block_rams = banks * word_pixels * port.bits.max(link.bpp()).div_ceil(9) * rams_a_slice;
    if block_rams > spare(board) {
        return Err(format!(
            "following the source takes a buffer of {buffer_lines} lines, which is {block_rams} block RAMs, and {} has {} to spare",
            board.name,
            spare(board)
        ));
    }
    for mode in served {
        mode.following = Following {
            buffer_lines,
            word_pixels,
            banks,
            block_rams,
            ..mode.following
        };
    }
    Ok(())
}

/// The block RAMs for the words and their font, or 0 if the panel or the chip has no room for them.
pub fn notice_rams(mode: &ServedMode, link: Link, board: &Board) -> u32 {
    let rams = match board.device.family {
        Family::Ecp5 => 2,
        Family::Ice40 => 3,
    };
    // The pixels of one clock all show the same dot of the font.
    let fits = mode.raster.hactive >= NOTICE_SIZE.0 * link.width()
        && mode.raster.vactive >= NOTICE_SIZE.1 * link.width()
        && mode.following.block_rams + rams <= spare(board);
    if fits { rams } else { 0 }
}

fn spare(board: &Board) -> u32 {
    board.device.part.block_rams - OTHER_BLOCK_RAMS
}
