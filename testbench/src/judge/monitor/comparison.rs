//! A frame that left, against the one that entered.

use super::Picture;
use super::picture::BLOCK;
use crate::frame::Frame;

/// How the levels that leave may follow from those that entered.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    /// The bits of a colour that crossed the input.
    pub depth: u32,
    /// A level may be rounded up, where the panel has fewer bits than that.
    pub dithered: bool,
}

#[derive(Debug, Default)]
pub struct Comparison {
    /// Wrong pixels, and those of them that lie before the flat end of the frame.
    pub wrong: usize,
    pub wrong_before_flat: usize,
    /// The index of the first, and what was sent there.
    pub first: Option<(usize, [u8; 3])>,
    /// The most by which the mean of a flat square misses the level sent, in steps of the panel.
    pub mean_error: Option<f64>,
}

/// The index from which `frame` has one colour to its end.
pub fn flat_from(frame: &Frame) -> usize {
    let other = frame
        .pixels
        .iter()
        .rposition(|pixel| Some(pixel) != frame.pixels.last());
    other.map_or(0, |index| index + 1)
}

pub fn compare(frame: &Frame, picture: &Picture, number: u64, mapping: Mapping) -> Comparison {
    let (width, flat) = (frame.width.max(1) as usize, flat_from(frame));
    let common = mapping.depth.min(frame.depth);
    let right = |seen: u8, sent: u8| {
        let (seen, below) = (seen >> (frame.depth - common), sent >> (8 - common));
        seen == below || mapping.dithered && seen.checked_sub(1) == Some(below)
    };
    let mut found = Comparison::default();
    let mut sent = vec![[0; 3]; BLOCK * width];
    for (band, seen) in frame.pixels.chunks(BLOCK * width).enumerate() {
        for (row, pixels) in sent.chunks_mut(width).enumerate() {
            picture.draw(number, band * BLOCK + row, pixels);
        }
        for (index, (seen, sent)) in (band * BLOCK * width..).zip(seen.iter().zip(&sent)) {
            if !(0..3).all(|colour| right(seen[colour], sent[colour])) {
                found.wrong += 1;
                found.wrong_before_flat += usize::from(index < flat);
                found.first.get_or_insert((index, *sent));
            }
        }
        if mapping.dithered && seen.len() == sent.len() {
            let errors = (0..width / BLOCK)
                .filter_map(|block| mean_error(seen, &sent, block * BLOCK, frame.depth));
            found.mean_error = errors.chain(found.mean_error).reduce(f64::max);
        }
    }
    found
}

/// For the square at column `x` of a band of lines, if it was sent flat.
fn mean_error(seen: &[[u8; 3]], sent: &[[u8; 3]], x: usize, depth: u32) -> Option<f64> {
    let width = sent.len() / BLOCK;
    let places = || (0..BLOCK).flat_map(|row| row * width + x..row * width + x + BLOCK);
    if places().any(|at| sent[at] != sent[x]) {
        return None;
    }
    let error = |colour: usize| {
        let sum: u32 = places().map(|at| u32::from(seen[at][colour])).sum();
        let level = f64::from(sent[x][colour]) / f64::from(1 << (8 - depth));
        (f64::from(sum) / (BLOCK * BLOCK) as f64 - level.min(f64::from((1 << depth) - 1))).abs()
    };
    (0..3).map(error).reduce(f64::max)
}
