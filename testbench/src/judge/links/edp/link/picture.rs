//! The active lines of one frame. They are kept as bytes, since the MSA that says how to read
//! them may come afterwards.

use super::line::Line;
use super::msa::Msa;
use super::units::{UnitEnd, Units, judge_fifo};
use crate::frame::Frame;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, require};
use crate::pins::Femtos;
use std::ops::Range;

/// Room for 4096x2560 at 24 bpp.
pub const MAX_BYTES: usize = 32 << 20;

/// How pixels lie on the lanes.
#[derive(Clone, Copy, Debug)]
pub struct Packing {
    pub width: usize,
    pub bpp: usize,
}

#[derive(Debug)]
struct Row {
    time: Femtos,
    bytes: Range<usize>,
    ends: Range<usize>,
}

#[derive(Debug, Default)]
pub struct Picture {
    lanes: usize,
    data: [Vec<u8>; 4],
    rows: Vec<Row>,
    ends: Vec<UnitEnd>,
    judged: usize,
    end: Femtos,
}

impl Picture {
    pub fn clear(&mut self) {
        self.data.iter_mut().for_each(Vec::clear);
        self.rows.clear();
        self.ends.clear();
        self.judged = 0;
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn is_full(&self) -> bool {
        self.data[0].len() * self.lanes + size_of_val(&self.ends[..]) + size_of_val(&self.rows[..])
            > MAX_BYTES
    }

    /// Adds `line`, whose control symbol `be` is BE.
    pub fn push(&mut self, line: &Line, be: usize, units: &mut Units, ledger: &mut Ledger) {
        let (bytes, ends) = (self.data[0].len(), self.ends.len());
        units.unstuff(line, be, &mut self.data, &mut self.ends, ledger);
        self.rows.push(Row {
            time: line.time_at(line.controls[be].at + 1),
            bytes: bytes..self.data[0].len(),
            ends: ends..self.ends.len(),
        });
        self.lanes = line.count;
        self.end = line.time_at(line.len() - 1);
    }

    /// Judges the rows that have not met an MSA yet.
    pub fn judge(&mut self, msa: &Msa, ledger: &mut Ledger) {
        let Some(packing) = Packing::of(msa) else {
            return;
        };
        for (y, row) in self.rows.iter().enumerate().skip(self.judged) {
            let drain = msa.ratio() * packing.bpp as f64 / (8 * self.lanes) as f64;
            judge_fifo(&self.ends[row.ends.clone()], drain, row.time, ledger);
            let (found, expected) = (row.bytes.len(), self.row_bytes(packing));
            let whole = require(
                ledger,
                rules::LINE_LENGTH,
                row.time,
                found == expected,
                || {
                    let Packing { width, bpp } = packing;
                    format!(
                        "line {y} has {found} bytes a lane; {width} pixels at {bpp} bpp make {expected}"
                    )
                },
            );
            if whole {
                require(
                    ledger,
                    rules::PADDING,
                    row.time,
                    self.padding_is_zero(row, packing),
                    || format!("line {y} has bits set after its last pixel; padding must be 0"),
                );
            }
        }
        self.judged = self.rows.len();
    }

    /// Whether some row has the length that `packing` gives.
    pub fn fits(&self, packing: Packing) -> bool {
        self.rows
            .iter()
            .any(|row| row.bytes.len() == self.row_bytes(packing))
    }

    /// The pixels, with short rows filled with black. If no row has the declared width, the first
    /// row's counts. `None` for a frame that is empty or too large.
    pub fn frame(&self, mut packing: Packing) -> Option<Frame> {
        let first = self.rows.first()?;
        if !self.fits(packing) {
            packing.width = first.bytes.len() * 8 / packing.bpp * self.lanes;
        }
        let count = packing.width * self.rows.len();
        if count == 0 || count > MAX_BYTES / 2 {
            return None;
        }
        let mut pixels = vec![[0; 3]; count];
        for (row, pixels) in self.rows.iter().zip(pixels.chunks_exact_mut(packing.width)) {
            for (lane, data) in self.data[..self.lanes]
                .iter()
                .enumerate()
                .take(packing.width)
            {
                unpack(
                    &data[row.bytes.clone()],
                    packing.bpp,
                    pixels[lane..].iter_mut().step_by(self.lanes),
                );
            }
        }
        Some(Frame {
            start: first.time,
            end: self.end,
            width: packing.width as u32,
            height: self.rows.len() as u32,
            depth: packing.bpp as u32 / 3,
            pixels,
            ..Frame::default()
        })
    }

    fn row_bytes(&self, packing: Packing) -> usize {
        (packing.width.div_ceil(self.lanes) * packing.bpp).div_ceil(8)
    }

    fn padding_is_zero(&self, row: &Row, packing: Packing) -> bool {
        self.data[..self.lanes]
            .iter()
            .enumerate()
            .all(|(lane, data)| {
                let bits = packing.width.saturating_sub(lane).div_ceil(self.lanes) * packing.bpp;
                match &data[row.bytes.clone()][bits / 8..] {
                    [] => true,
                    [shared, rest @ ..] => {
                        shared << (bits % 8) == 0 && rest.iter().all(|&byte| byte == 0)
                    }
                }
            })
    }
}

impl Packing {
    pub fn of(msa: &Msa) -> Option<Self> {
        Some(Self {
            width: msa.horizontal.active as usize,
            bpp: msa.bpp()? as usize,
        })
    }
}

/// A lane's pixels form one string of bits, R, G and B, each from its top bit.
fn unpack<'a>(bytes: &[u8], bpp: usize, pixels: impl Iterator<Item = &'a mut [u8; 3]>) {
    if bpp == 24 {
        pixels
            .zip(bytes.as_chunks().0)
            .for_each(|(pixel, bytes)| *pixel = *bytes);
        return;
    }
    // 18 bits that start at an even bit always lie in three bytes.
    for (index, pixel) in pixels.enumerate() {
        let bit = index * 18;
        let Some(&[a, b, c]) = bytes.get(bit / 8..bit / 8 + 3) else {
            return;
        };
        let bits = u32::from_be_bytes([0, a, b, c]) >> (6 - bit % 8);
        *pixel = [12, 6, 0].map(|shift| (bits >> shift) as u8 & 0x3F);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nine_bytes_hold_four_pixels_of_18_bits() {
        let mut pixels = [[0; 3]; 4];
        let bytes = [0xFC, 0x05, 0x6A, 0x06, 0x04, 0xB4, 0x1F, 0x83, 0xF3];
        unpack(&bytes, 18, pixels.iter_mut());
        assert_eq!(
            pixels,
            [
                [0x3F, 0x00, 0x15],
                [0x2A, 0x01, 0x20],
                [0x12, 0x34, 0x07],
                [0x38, 0x0F, 0x33]
            ]
        );
    }

    #[test]
    fn a_line_of_1366_pixels_is_padded_to_whole_bytes_on_every_lane() {
        let bytes = |bpp| {
            [1, 2, 4].map(|lanes| {
                Picture {
                    lanes,
                    ..Picture::default()
                }
                .row_bytes(Packing { width: 1366, bpp })
            })
        };
        assert_eq!(
            [bytes(18), bytes(24)],
            [[3074, 1537, 770], [4098, 2049, 1026]]
        );
    }
}
