//! The line buffer of a monitor that has no scaler.

use super::buffer::{self, Layout, LineBuffer};
use crate::blocks::{Const, Delay, constant, constant_bits, replicate};
use crate::video::{PixelRequest, Position};
use rust_hdl::prelude::*;

/// Cycles from a request to its pixels.
pub const LATENCY: u32 = buffer::LATENCY + 3;

/// Answers each request with the pixels that were written at that place.
#[derive(LogicBlock, Default)]
pub struct Unscaled {
    /// The source's clock, for the next three ports.
    pub write_clock: Signal<In, Clock>,
    /// Between frames.
    pub between: Signal<In, bool>,
    pub de: Signal<In, bool>,
    pub written: Vec<Signal<In, Bits<24>>>,
    /// The pixel port's clock, for the rest.
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, PixelRequest>,
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    /// A word holds two requests.
    halves: Const<bool>,
    word_shift: Const<Bits<2>>,
    position: Position,
    blanking: DFF<bool>,
    word: DFF<Bits<12>>,
    buffer: LineBuffer,
    second_half: Delay<bool>,
    pixels: Vec<DFF<Bits<24>>>,
}

impl Unscaled {
    pub fn new(layout: &Layout, per_clock: u32) -> Self {
        Self {
            written: replicate(layout.write_pixels),
            rgb: replicate(per_clock),
            halves: constant(layout.word_pixels > per_clock),
            word_shift: constant_bits(layout.word_pixels.ilog2()),
            buffer: LineBuffer::new(layout),
            second_half: Delay::new(buffer::LATENCY + 1),
            pixels: replicate(per_clock),
            ..Default::default()
        }
    }
}

impl Logic for Unscaled {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, position, blanking, word, buffer, second_half);
        self.buffer.write_clock.next = self.write_clock.val();
        self.buffer.between.next = self.between.val();
        self.buffer.de.next = self.de.val();
        for i in 0..self.written.len() {
            self.buffer.rgb[i].next = self.written[i].val();
        }

        self.position.request.next = self.request.val();
        self.blanking.d.next = self.request.val().blanking;
        self.word.d.next = self.position.x.val() >> self.word_shift.val();
        self.buffer.restart.next = self.blanking.q.val();
        self.buffer.take.next = self.position.line_start.val();
        self.buffer.word.next = self.word.q.val();
        self.second_half.data_in.next = self.halves.val() && self.position.x.val().get_bit(0);
        for i in 0..self.pixels.len() {
            self.pixels[i].clock.next = self.clock.val();
            self.pixels[i].d.next = self.buffer.even[i].val();
            for second in self.pixels.len()..self.buffer.even.len() {
                if self.second_half.data_out.val() {
                    self.pixels[i].d.next = self.buffer.even[second].val();
                }
            }
            self.rgb[i].next = self.pixels[i].q.val();
        }
    }
}
