//! From the line buffer to the pixel port.

use super::bank::{self, Cursor};
use super::framing::Events;
use super::shape::Shape;
use crate::blocks::{
    Const, Delay, Synchroniser, ToggleReceiver, constant, constant_bits, replicate,
};
use crate::video::{PixelRequest, Position};
use rust_hdl::prelude::*;

/// Dark blue: it tells a lit panel with no picture from a dark one.
const NO_SIGNAL: u32 = 0x00_0040;

/// Answers a request seven cycles later, as the image store does.
///
/// It trusts nothing that steers the raster. It counts the lines in the buffer itself, and from
/// the first line that has not arrived, or may have been overwritten, or is spoiled, the rest of
/// the frame is the no-signal colour. Ports are on `clock` unless they say otherwise.
#[derive(LogicBlock, Default)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, PixelRequest>,
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    /// On the input clock.
    pub source: Signal<In, Events>,
    /// The link is on, so `clock` has run for a while, and no toggle is stale.
    pub listening: Signal<In, bool>,
    /// The source's timing can be followed.
    pub valid: Signal<In, bool>,
    /// Every line of the last frame was in the buffer when it was due.
    pub in_phase: Signal<Out, bool>,
    /// Toggles at the row where the output's phase is measured.
    pub mark: Signal<Out, bool>,
    /// To the buffer's columns, and back.
    pub address: Signal<Out, Bits<18>>,
    pub words: Vec<Signal<In, Bits<24>>>,

    capacity: Const<Bits<7>>,
    mark_row: Const<Bits<12>>,
    /// A word holds two requests.
    halves: Const<bool>,
    no_signal: Const<Bits<24>>,
    position: Position,
    blanking: DFF<bool>,
    cursor: Cursor,
    frames: ToggleReceiver,
    lines: ToggleReceiver,
    spoiled: Synchroniser,
    /// Lines that have arrived, and have not been started on.
    fill_level: DFF<Bits<7>>,
    line_ready: DFF<bool>,
    /// The source has started a frame, and the panel has not.
    frame_pending: DFF<bool>,
    keeping_up: DFF<bool>,
    taking: DFF<bool>,
    showing: DFF<bool>,
    kept_up: DFF<bool>,
    at_mark: DFF<bool>,
    marked: DFF<bool>,
    shown: Delay<bool>,
    second_half: Delay<bool>,
    pixels: Vec<DFF<Bits<24>>>,
}

impl Reader {
    pub fn new(shape: &Shape) -> Self {
        let (following, per_clock) = (&shape.following, shape.format.per_clock);
        Self {
            rgb: replicate(per_clock),
            words: replicate(following.word_pixels),
            capacity: constant_bits(following.buffer_lines),
            mark_row: constant_bits(shape.mark_row()),
            halves: constant(following.word_pixels > per_clock),
            no_signal: constant_bits(NO_SIGNAL),
            cursor: Cursor::new(following),
            shown: Delay::new(bank::LATENCY),
            second_half: Delay::new(bank::LATENCY + 1),
            pixels: replicate(per_clock),
            ..Default::default()
        }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, position, blanking, cursor, frames, lines, spoiled
        );
        clock!(self, clock, line_ready, taking, at_mark, shown, second_half);
        dff_setup!(
            self,
            clock,
            fill_level,
            frame_pending,
            keeping_up,
            showing,
            kept_up,
            marked
        );
        self.position.request.next = self.request.val();
        self.blanking.d.next = self.request.val().blanking;
        self.frames.toggle.next = self.source.val().frame;
        self.lines.toggle.next = self.source.val().line;
        self.spoiled.raw.next = self.source.val().spoiled;

        self.line_ready.d.next =
            self.fill_level.q.val() != 0 && self.fill_level.q.val() < self.capacity.val();
        self.taking.d.next = self.position.line_start.val();
        if self.position.line_start.val() {
            if self.position.top_line.val() {
                self.frame_pending.d.next = false;
                self.keeping_up.d.next = self.frame_pending.q.val() && self.line_ready.q.val();
                self.showing.d.next =
                    self.frame_pending.q.val() && self.line_ready.q.val() && self.valid.val();
            } else if !self.line_ready.q.val() {
                self.keeping_up.d.next = false;
                self.showing.d.next = false;
            }
        }
        if self.taking.q.val() && self.keeping_up.q.val() {
            if !self.lines.strobe.val() {
                self.fill_level.d.next = self.fill_level.q.val() - 1;
            }
        } else if self.lines.strobe.val() && !self.fill_level.q.val().get_bit(6) {
            self.fill_level.d.next = self.fill_level.q.val() + 1;
        }
        if self.frames.strobe.val() || !self.listening.val() {
            self.fill_level.d.next = 0.into();
            self.line_ready.d.next = false;
            self.frame_pending.d.next = self.listening.val();
            self.keeping_up.d.next = false;
            self.showing.d.next = false;
        }
        if self.spoiled.level.val() {
            self.showing.d.next = false;
        }
        if self.request.val().blanking && !self.blanking.q.val() {
            self.kept_up.d.next = self.keeping_up.q.val();
        }
        self.in_phase.next = self.kept_up.q.val();
        self.at_mark.d.next = self.request.val().y == self.mark_row.val();
        if self.position.line_start.val() && self.at_mark.q.val() {
            self.marked.d.next = !self.marked.q.val();
        }
        self.mark.next = self.marked.q.val();

        self.second_half.data_in.next = self.halves.val() && self.position.x.val().get_bit(0);
        self.cursor.restart.next = self.blanking.q.val();
        self.cursor.step.next =
            self.position.valid.val() && !(self.halves.val() && self.position.x.val().get_bit(0));
        self.address.next = self.cursor.address.val();
        self.shown.data_in.next = self.showing.q.val();
        for i in 0..self.pixels.len() {
            self.pixels[i].clock.next = self.clock.val();
            self.pixels[i].d.next = self.words[i].val();
            for second in self.pixels.len()..self.words.len() {
                if self.second_half.data_out.val() {
                    self.pixels[i].d.next = self.words[second].val();
                }
            }
            if !self.shown.data_out.val() {
                self.pixels[i].d.next = self.no_signal.val();
            }
            self.rgb[i].next = self.pixels[i].q.val();
        }
    }
}
