//! A frame that left, against the one that entered.

use super::Sent;
use super::picture::BLOCK;
use super::reference::{Bounds, Reference};
use crate::frame::Frame;

/// Words cover no more than one part in so many of a frame.
const MOST_INK: usize = 8;

/// How the levels that leave may follow from those that entered.
#[derive(Clone, Copy, Debug)]
pub struct Mapping {
    /// The bits of a colour that crossed the input.
    pub depth: u32,
    /// A level may be rounded up, where the panel has fewer bits than that.
    pub dithered: bool,
    /// The links or lanes of the panel.
    pub pixels_a_clock: u32,
}

#[derive(Debug, Default)]
pub struct Comparison {
    /// Wrong pixels, and those of them that lie before the flat end of the frame.
    pub wrong: usize,
    pub wrong_before_flat: usize,
    /// The index of the first, and the least levels that were due there.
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

/// Whether `frame` is one colour, with at most some words on it in one other.
pub fn is_blank(frame: &Frame) -> bool {
    let mut ink = frame
        .pixels
        .iter()
        .filter(|&pixel| *pixel != frame.pixels[0]);
    let Some(colour) = ink.next() else {
        return true;
    };
    let mut count = 0;
    let plain = ink.all(|pixel| {
        count += 1;
        pixel == colour
    });
    let margin = &frame.pixels[flat_from(frame)..];
    plain && count < frame.pixels.len() / MOST_INK && margin[0] == frame.pixels[0]
}

pub fn compare(frame: &Frame, sent: &Sent, mapping: Mapping) -> Comparison {
    let (width, flat) = (frame.width.max(1) as usize, flat_from(frame));
    let common = mapping.depth.min(frame.depth);
    let right = |seen: u8, least: u8, most: u8| {
        let most = (most >> (8 - common)).saturating_add(mapping.dithered.into());
        (least >> (8 - common)..=most).contains(&(seen >> (frame.depth - common)))
    };
    let mut reference = Reference::new(sent, (frame.width, frame.height), mapping.pixels_a_clock);
    let mut found = Comparison::default();
    let mut sent = vec![Bounds::default(); BLOCK * width];
    for (band, seen) in frame.pixels.chunks(BLOCK * width).enumerate() {
        for (row, pixels) in sent[..seen.len()].chunks_mut(width).enumerate() {
            reference.draw(band * BLOCK + row, pixels);
        }
        for (index, (seen, sent)) in (band * BLOCK * width..).zip(seen.iter().zip(&sent)) {
            if !(0..3).all(|colour| right(seen[colour], sent[0][colour], sent[1][colour])) {
                found.wrong += 1;
                found.wrong_before_flat += usize::from(index < flat);
                found.first.get_or_insert((index, sent[0]));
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
fn mean_error(seen: &[[u8; 3]], sent: &[Bounds], x: usize, depth: u32) -> Option<f64> {
    let width = sent.len() / BLOCK;
    let places = || (0..BLOCK).flat_map(|row| row * width + x..row * width + x + BLOCK);
    if sent[x][0] != sent[x][1] || places().any(|at| sent[at] != sent[x]) {
        return None;
    }
    let error = |colour: usize| {
        let sum: u32 = places().map(|at| u32::from(seen[at][colour])).sum();
        let level = f64::from(sent[x][0][colour]) / f64::from(1 << (8 - depth));
        (f64::from(sum) / (BLOCK * BLOCK) as f64 - level.min(f64::from((1 << depth) - 1))).abs()
    };
    (0..3).map(error).reduce(f64::max)
}
