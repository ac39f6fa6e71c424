//! Ordered dither, from 8 bits a colour to 6.

use crate::blocks::{Synchroniser, replicate};
use rust_hdl::prelude::*;

/// Adds 0 to 3 to each colour, by the pixel's place in a 2x2 block, so that the top six bits of
/// the block's four pixels add up to the 8-bit value:
///
/// ```text
///   0 2
///   3 1
/// ```
///
/// The pattern stands still: one that moved could beat with the panel's own inversion. Ports are
/// on `clock`, and the output comes one cycle after the input.
#[derive(LogicBlock, Default)]
pub struct Dither {
    pub clock: Signal<In, Clock>,
    /// Low passes the pixels through; on no clock.
    pub enable: Signal<In, bool>,
    /// Where the leftmost pixel is.
    pub odd_column: Signal<In, bool>,
    pub odd_row: Signal<In, bool>,
    pub rgb_in: Vec<Signal<In, Bits<24>>>,
    pub rgb_out: Vec<Signal<Out, Bits<24>>>,
    enabled: Synchroniser,
    pixels: Vec<Offset>,
}

impl Dither {
    /// For one, two or four pixels a clock.
    pub fn new(pixels: u32) -> Self {
        Self {
            rgb_in: replicate(pixels),
            rgb_out: replicate(pixels),
            pixels: replicate(pixels),
            ..Default::default()
        }
    }
}

impl Logic for Dither {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, enabled);
        self.enabled.raw.next = self.enable.val();
        for i in 0..self.pixels.len() {
            self.pixels[i].clock.next = self.clock.val();
            self.pixels[i].rgb_in.next = self.rgb_in[i].val();
            self.pixels[i].one.next = self.enabled.level.val() && self.odd_row.val();
            self.pixels[i].two.next = self.enabled.level.val()
                && (self.odd_row.val() ^ (self.odd_column.val() || i == 1 || i == 3));
            self.rgb_out[i].next = self.pixels[i].rgb_out.val();
        }
    }
}

/// Adds to each colour of a pixel, and stops at 255.
#[derive(LogicBlock, Default)]
struct Offset {
    pub clock: Signal<In, Clock>,
    /// Add 1.
    pub one: Signal<In, bool>,
    /// Add 2.
    pub two: Signal<In, bool>,
    pub rgb_in: Signal<In, Bits<24>>,
    pub rgb_out: Signal<Out, Bits<24>>,
    amount: Signal<Local, Bits<9>>,
    wide: Signal<Local, Bits<25>>,
    sums: [Signal<Local, Bits<9>>; 3],
    colours: [DFF<Bits<8>>; 3],
}

impl Logic for Offset {
    #[hdl_gen]
    fn update(&mut self) {
        self.amount.next = bit_cast::<9, 1>(self.one.val().into())
            | (bit_cast::<9, 1>(self.two.val().into()) << 1);
        self.wide.next = bit_cast::<25, 24>(self.rgb_in.val());
        for i in 0..3 {
            self.sums[i].next = (self.wide.val().get_bits::<9>(8 * i) & 0xff) + self.amount.val();
            self.colours[i].clock.next = self.clock.val();
            if self.sums[i].val().get_bit(8) {
                self.colours[i].d.next = 0xff.into();
            } else {
                self.colours[i].d.next = self.sums[i].val().get_bits::<8>(0);
            }
        }
        self.rgb_out.next = bit_cast::<24, 8>(self.colours[0].q.val())
            | (bit_cast::<24, 8>(self.colours[1].q.val()) << 8)
            | (bit_cast::<24, 8>(self.colours[2].q.val()) << 16);
    }
}
