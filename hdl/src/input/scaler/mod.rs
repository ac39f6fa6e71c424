//! Enlarging a picture as it arrives, from a buffer of a few lines.
//!
//! One request's way down the pipeline, in cycles:
//!
//! ```text
//! cycle     0         1        2       7       10       11       12      15       16
//! down                take             weight
//! across    request   start    index                             weight
//! pixels                       word    lines   column   window   taps    pixel    rgb
//! ```

mod blend;
mod walk;

use super::buffer::{self, Layout, LineBuffer};
use crate::blocks::{Const, Delay, TABLE_ENTRIES, Table, constant_bits, replicate, table};
use blend::Blend;
use rust_hdl::prelude::*;
use walk::Walk;

/// The cycles at which a request's word is addressed, and at which it has been blended down.
const ADDRESSED: u32 = 2;
const COLUMN_READY: u32 = ADDRESSED + buffer::LATENCY + blend::LATENCY;
const TAPS_READY: u32 = COLUMN_READY + 2;
const LARGEST: u32 = 4096;
const MOST_SCALE: u32 = 15;
const BUFFER_LINES: std::ops::RangeInclusive<u32> = 4..=32;

/// One size of picture, and the size to which it is enlarged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scaling {
    /// The source's width and height.
    pub from: (u32, u32),
    /// The same on the output.
    pub to: (u32, u32),
    /// The output's pixels to the left of the picture. They are black, like those to its right.
    pub left: u32,
}

impl Scaling {
    /// With the picture at the left edge.
    pub fn new(from: (u32, u32), to: (u32, u32)) -> Self {
        Self { from, to, left: 0 }
    }
}

/// Why there is no such scaler.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "cannot make this scaler: it takes 1 to 8 sizes and enlarges each by 1 to 15 times, up to \
     4096x4096; it makes 1, 2 or 4 pixels a clock, of which `left` must be a multiple; and its \
     buffer has 4 to 32 lines"
)]
#[non_exhaustive]
pub struct ScalerError;

/// Where a mode's picture starts and ends in a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Span {
    left: Bits<13>,
    end: Bits<13>,
}

/// A sharp bilinear scaler with its line buffer.
///
/// Each output pixel is the mean of the source's area that it covers. So a line of one pixel keeps
/// the same total light wherever it lies, and a picture of the output's own size is unchanged.
///
/// It does not steer either raster. An output frame must start two or more source lines after the
/// source's frame, take as long over the picture, and never fall so far behind that the source
/// overwrites a line: `lines` less two is the most. The example `scaler` shows how.
#[derive(LogicBlock, Default)]
pub struct Scaler {
    /// The source's clock, for the next three ports.
    pub write_clock: Signal<In, Clock>,
    /// High for a cycle or more between frames.
    pub between: Signal<In, bool>,
    /// This clock carries a pixel. It stays high for a whole line, and then low for two cycles or more.
    pub de: Signal<In, bool>,
    /// 0xRRGGBB.
    pub written: Signal<In, Bits<24>>,
    /// The output's clock, for the rest.
    pub clock: Signal<In, Clock>,
    /// Which of the scalings to use, from 0. Change it only early in `blanking`.
    pub mode: Signal<In, Bits<3>>,
    /// Pixels are asked for. Requests come in raster order, and may have gaps.
    pub valid: Signal<In, bool>,
    /// High for eight cycles or more between frames.
    pub blanking: Signal<In, bool>,
    /// The leftmost of the pixels asked for.
    pub x: Signal<In, Bits<12>>,
    /// A strobe, a cycle after a row's first request: the row needs one more of the source's lines.
    pub takes_line: Signal<Out, bool>,
    /// The pixels, [`Self::LATENCY`] cycles after their request.
    pub rgb: Vec<Signal<Out, Bits<24>>>,

    word_shift: Const<Bits<2>>,
    last_lane: Const<Bits<2>>,
    spans: Table<Span>,
    span: DFF<Span>,
    was_blanking: DFF<bool>,
    row_starts: DFF<bool>,
    past_left: DFF<bool>,
    before_end: DFF<bool>,
    in_picture: DFF<bool>,
    shown: Delay<bool>,

    down: Walk,
    /// The line that was taken last has an odd number; and the next row needs another.
    odd_line: DFF<bool>,
    needs_line: DFF<bool>,
    row_weight: DFF<Bits<9>>,
    late_row_weight: Delay<Bits<9>>,
    buffer: LineBuffer,
    columns: Vec<Blend>,

    across: Vec<Walk>,
    word: Signal<Local, Bits<12>>,
    odd_word: Delay<bool>,
    /// The last two words, blended down. A pixel's place is its number modulo their length.
    window: Vec<DFF<Bits<24>>>,
    indices: Vec<Delay<Bits<3>>>,
    earlier: Vec<Signal<Local, Bits<3>>>,
    /// Which of the window's even pixels an output pixel covers, and which of its odd ones.
    even_places: Vec<DFF<Bits<2>>>,
    odd_places: Vec<DFF<Bits<2>>>,
    even_taps: Vec<DFF<Bits<24>>>,
    odd_taps: Vec<DFF<Bits<24>>>,
    weights: Vec<Delay<Bits<9>>>,
    blends: Vec<Blend>,
    pixels: Vec<DFF<Bits<24>>>,
}

impl Scaler {
    /// Cycles from a request to its pixels.
    pub const LATENCY: u32 = TAPS_READY + blend::LATENCY + 1;

    /// For up to eight `scalings`, at 1, 2 or 4 output pixels a clock, with a buffer of `lines`.
    pub fn new(scalings: &[Scaling], per_clock: u32, lines: u32) -> Result<Self, ScalerError> {
        let enlarges = |from: u32, to: u32| {
            (1..=to).contains(&from) && to <= LARGEST && to <= from * MOST_SCALE
        };
        let sound = |&Scaling { from, to, left }: &Scaling| {
            enlarges(from.0, to.0)
                && enlarges(from.1, to.1)
                && left % per_clock == 0
                && left <= LARGEST - to.0
        };
        if !matches!(per_clock, 1 | 2 | 4)
            || !(1..=TABLE_ENTRIES).contains(&scalings.len())
            || !BUFFER_LINES.contains(&lines)
            || !scalings.iter().all(sound)
        {
            return Err(ScalerError);
        }
        let widths = || scalings.iter().map(|size| (size.from.0, size.to.0));
        let layout = Layout {
            write_pixels: 1,
            word_pixels: per_clock,
            width: widths().fold(0, |widest, (width, _)| widest.max(width)),
            lines,
            paired: true,
            depth: 8,
        };
        let lanes = || 0..per_clock;
        Ok(Self {
            rgb: replicate(per_clock),
            word_shift: constant_bits(per_clock.ilog2()),
            last_lane: constant_bits(per_clock - 1),
            spans: table(scalings.iter().map(|size| Span {
                left: size.left.to_bits(),
                end: (size.left + size.to.0).to_bits(),
            })),
            shown: Delay::new(Self::LATENCY - 1 - ADDRESSED),
            down: Walk::new(scalings.iter().map(|size| (size.from.1, size.to.1)), 0, 1),
            late_row_weight: Delay::new(buffer::LATENCY),
            buffer: LineBuffer::new(&layout),
            columns: replicate(per_clock),
            across: lanes()
                .map(|lane| Walk::new(widths(), lane, per_clock))
                .collect(),
            odd_word: Delay::new(COLUMN_READY - ADDRESSED),
            window: replicate(2 * per_clock),
            indices: lanes()
                .map(|_| Delay::new(COLUMN_READY - ADDRESSED))
                .collect(),
            earlier: replicate(per_clock),
            even_places: replicate(per_clock),
            odd_places: replicate(per_clock),
            even_taps: replicate(per_clock),
            odd_taps: replicate(per_clock),
            weights: lanes()
                .map(|_| Delay::new(TAPS_READY - ADDRESSED - walk::LATENCY))
                .collect(),
            blends: replicate(per_clock),
            pixels: replicate(per_clock),
            ..Default::default()
        })
    }

    /// Ends a range of one number, the pixels a clock. An index may hold only loop variables.
    fn stride_end(&self) -> usize {
        self.rgb.len() + 1
    }
}

impl Logic for Scaler {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            span,
            was_blanking,
            row_starts,
            past_left,
            before_end
        );
        clock!(
            self,
            clock,
            in_picture,
            shown,
            down,
            needs_line,
            late_row_weight
        );
        clock!(self, clock, buffer, odd_word);
        dff_setup!(self, clock, odd_line, row_weight);
        self.buffer.write_clock.next = self.write_clock.val();
        self.buffer.between.next = self.between.val();
        self.buffer.de.next = self.de.val();
        self.buffer.rgb[0].next = self.written.val();

        self.spans.address.next = self.mode.val();
        self.span.d.next = self.spans.data.val();
        self.was_blanking.d.next = self.blanking.val();
        self.row_starts.d.next = self.valid.val() && self.x.val() == 0;
        self.past_left.d.next =
            self.valid.val() && bit_cast::<13, 12>(self.x.val()) >= self.span.q.val().left;
        self.before_end.d.next = self.span.q.val().end > bit_cast::<13, 12>(self.x.val());
        self.in_picture.d.next = self.past_left.q.val() && self.before_end.q.val();
        self.shown.data_in.next = self.in_picture.q.val();

        // The walk down the frame is a row ahead, so that its results are there as a row starts.
        self.down.mode.next = self.mode.val();
        self.down.restart.next = self.was_blanking.q.val();
        self.down.advance.next = self.row_starts.q.val();
        self.needs_line.d.next = self.down.index.val().get_bit(0) != self.odd_line.q.val();
        if self.was_blanking.q.val() {
            self.odd_line.d.next = true;
        } else if self.row_starts.q.val() {
            self.odd_line.d.next = self.down.index.val().get_bit(0);
            self.row_weight.d.next = self.down.weight.val();
        }
        self.late_row_weight.data_in.next = self.row_weight.q.val();
        self.takes_line.next = self.row_starts.q.val() && self.needs_line.q.val();
        self.buffer.restart.next = self.was_blanking.q.val();
        self.buffer.take.next = self.row_starts.q.val() && self.needs_line.q.val();

        // The word that the rightmost pixel ends in moves on by one at most, in each request.
        for i in 0..self.across.len() {
            self.across[i].clock.next = self.clock.val();
            self.across[i].mode.next = self.mode.val();
            self.across[i].restart.next = self.row_starts.q.val();
            self.across[i].advance.next = self.in_picture.q.val();
            self.word.next = self.across[i].index.val() >> self.word_shift.val();
        }
        self.buffer.word.next = self.word.val();
        self.odd_word.data_in.next = self.word.val().get_bit(0);
        for i in 0..self.window.len() {
            self.window[i].clock.next = self.clock.val();
            self.window[i].d.next = self.window[i].q.val();
        }
        for i in 0..self.columns.len() {
            self.columns[i].clock.next = self.clock.val();
            self.columns[i].even.next = self.buffer.even[i].val();
            self.columns[i].odd.next = self.buffer.odd[i].val();
            self.columns[i].weight.next = self.late_row_weight.data_out.val();
            for pixels in self.rgb.len()..self.stride_end() {
                if self.odd_word.data_out.val() {
                    self.window[pixels + i].d.next = self.columns[i].rgb.val();
                } else {
                    self.window[i].d.next = self.columns[i].rgb.val();
                }
            }
        }

        for i in 0..self.pixels.len() {
            self.indices[i].clock.next = self.clock.val();
            self.indices[i].data_in.next = self.across[i].index.val().get_bits::<3>(0);
            self.earlier[i].next = self.indices[i].data_out.val() - 1;
            self.even_places[i].clock.next = self.clock.val();
            self.even_places[i].d.next =
                self.indices[i].data_out.val().get_bits::<2>(1) & self.last_lane.val();
            self.odd_places[i].clock.next = self.clock.val();
            self.odd_places[i].d.next =
                self.earlier[i].val().get_bits::<2>(1) & self.last_lane.val();

            self.even_taps[i].clock.next = self.clock.val();
            self.odd_taps[i].clock.next = self.clock.val();
            self.even_taps[i].d.next = self.window[0].q.val();
            self.odd_taps[i].d.next = self.window[1].q.val();
            for place in 1..self.pixels.len() {
                if self.even_places[i].q.val().index() == place {
                    self.even_taps[i].d.next = self.window[2 * place].q.val();
                }
                if self.odd_places[i].q.val().index() == place {
                    self.odd_taps[i].d.next = self.window[2 * place + 1].q.val();
                }
            }

            self.weights[i].clock.next = self.clock.val();
            self.weights[i].data_in.next = self.across[i].weight.val();
            self.blends[i].clock.next = self.clock.val();
            self.blends[i].even.next = self.even_taps[i].q.val();
            self.blends[i].odd.next = self.odd_taps[i].q.val();
            self.blends[i].weight.next = self.weights[i].data_out.val();
            self.pixels[i].clock.next = self.clock.val();
            self.pixels[i].d.next = 0.into();
            if self.shown.data_out.val() {
                self.pixels[i].d.next = self.blends[i].rgb.val();
            }
            self.rgb[i].next = self.pixels[i].q.val();
        }
    }
}

#[cfg(test)]
mod tests;
