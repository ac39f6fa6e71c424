//! From the line buffer to the pixel port.

use super::dither::Dither;
use super::framing::Events;
use super::notice::{Message, Notice};
use super::scaler::{Scaler, Scaling};
use super::shape::Shape;
use super::unscaled::{self, Unscaled};
use crate::blocks::{
    Const, Delay, Optional, Synchroniser, ToggleReceiver, constant, constant_bits, replicate,
};
use crate::video::{PixelRequest, Position};
use panelsmith_constraints::ServedMode;
use rust_hdl::prelude::*;

/// Dark blue: it tells a lit panel with no picture from a dark one.
const NO_SIGNAL: u32 = 0x00_0040;
const INK: u32 = 0xff_ffff;

/// It trusts nothing that steers the raster. It counts the lines in the buffer itself, and from
/// the first line that has not arrived, or may have been overwritten, or is spoiled, the rest of
/// the frame is the no-signal colour. Ports are on `clock` unless they say otherwise.
#[derive(LogicBlock, Default)]
pub struct Reader {
    /// The source's clock, for the next four ports.
    pub write_clock: Signal<In, Clock>,
    pub source: Signal<In, Events>,
    /// Between frames.
    pub between: Signal<In, bool>,
    pub de: Signal<In, bool>,
    pub written: Vec<Signal<In, Bits<24>>>,

    pub clock: Signal<In, Clock>,
    pub request: Signal<In, PixelRequest>,
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    /// The mode that the raster is set for.
    pub mode: Signal<In, Bits<3>>,
    /// What to write on the no-signal colour.
    pub message: Signal<In, Message>,
    /// On no clock.
    pub dither: Signal<In, bool>,
    /// The link is on, so `clock` has run for a while, and no toggle is stale.
    pub listening: Signal<In, bool>,
    /// The source is in that mode, and its timing can be followed.
    pub valid: Signal<In, bool>,
    /// Every line of the last frame was in the buffer when it was due.
    pub in_phase: Signal<Out, bool>,
    /// Toggles at the row where the output's phase is measured.
    pub mark: Signal<Out, bool>,

    /// At this fill level, the source is about to overwrite a line that is being read.
    full_level: Const<Bits<7>>,
    mark_row: Const<Bits<12>>,
    /// The input has more bits than the panel.
    deeper: Const<bool>,
    no_signal: Const<Bits<24>>,
    ink_colour: Const<Bits<24>>,
    position: Position,
    blanking: DFF<bool>,
    scaler: Optional<Scaler>,
    unscaled: Optional<Unscaled>,
    takes_line: Signal<Local, bool>,
    picture: Vec<Signal<Local, Bits<24>>>,

    frames: ToggleReceiver,
    lines: ToggleReceiver,
    spoiled: Synchroniser,
    /// Lines that have arrived, and have not been started on.
    fill_level: DFF<Bits<7>>,
    empty: DFF<bool>,
    full: DFF<bool>,
    /// The source has started a frame, and the panel has not.
    frame_pending: DFF<bool>,
    keeping_up: DFF<bool>,
    taking: DFF<bool>,
    showing: DFF<bool>,
    kept_up: DFF<bool>,
    at_mark: DFF<bool>,
    marked: DFF<bool>,

    shown: Delay<bool>,
    notice: Optional<Notice>,
    ink: Signal<Local, bool>,
    pixels: Vec<DFF<Bits<24>>>,
    odd_column: Delay<bool>,
    odd_row: Delay<bool>,
    ditherer: Dither,
}

impl Reader {
    /// Cycles from a request to its pixels.
    pub fn latency(shape: &Shape) -> u32 {
        Self::picture_latency(shape) + 2
    }

    fn picture_latency(shape: &Shape) -> u32 {
        match shape.input.has_scaler() {
            true => Scaler::LATENCY,
            false => unscaled::LATENCY,
        }
    }

    pub fn new(shape: &Shape) -> Self {
        let (layout, per_clock) = (shape.layout(), shape.format.per_clock);
        let scaling = |mode: &ServedMode| Scaling {
            from: (mode.source.hactive, mode.source.vactive),
            to: (mode.placement.width, shape.format.height),
            left: mode.placement.left,
        };
        let scaler = || {
            let scalings: Vec<_> = shape.input.served.iter().map(scaling).collect();
            Scaler::new(&scalings, per_clock, layout.lines).expect("a plan only enlarges")
        };
        let latency = Self::picture_latency(shape);
        Self {
            written: replicate(layout.write_pixels),
            rgb: replicate(per_clock),
            full_level: constant_bits(layout.lines - layout.ways()),
            mark_row: constant_bits(shape.mark_row()),
            deeper: constant(shape.port.is_deeper_than(shape.link)),
            no_signal: constant_bits(NO_SIGNAL),
            ink_colour: constant_bits(INK),
            scaler: Optional::when(layout.paired, scaler),
            unscaled: Optional::when(!layout.paired, || Unscaled::new(&layout, per_clock)),
            picture: replicate(per_clock),
            shown: Delay::new(latency - 2),
            notice: Optional::when(shape.input.notice_rams > 0, || Notice::new(shape, latency)),
            pixels: replicate(per_clock),
            odd_column: Delay::new(latency),
            odd_row: Delay::new(latency),
            ditherer: Dither::new(per_clock),
            ..Default::default()
        }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, position, blanking, frames, lines, spoiled);
        clock!(self, clock, empty, full, taking, at_mark, shown);
        clock!(self, clock, odd_column, odd_row, ditherer);
        dff_setup!(self, clock, fill_level, frame_pending, keeping_up);
        dff_setup!(self, clock, showing, kept_up, marked);
        self.position.request.next = self.request.val();
        self.blanking.d.next = self.request.val().blanking;

        for _present in 0..self.scaler.count() {
            clock!(self, clock, scaler);
            self.scaler.write_clock.next = self.write_clock.val();
            self.scaler.between.next = self.between.val();
            self.scaler.de.next = self.de.val();
            self.scaler.written.next = self.written[0].val();
            self.scaler.mode.next = self.mode.val();
            self.scaler.valid.next = self.request.val().valid;
            self.scaler.blanking.next = self.request.val().blanking;
            self.scaler.x.next = self.request.val().x;
            self.takes_line.next = self.scaler.takes_line.val();
            for i in 0..self.picture.len() {
                self.picture[i].next = self.scaler.rgb[i].val();
            }
        }
        for _present in 0..self.unscaled.count() {
            clock!(self, clock, unscaled);
            self.unscaled.write_clock.next = self.write_clock.val();
            self.unscaled.between.next = self.between.val();
            self.unscaled.de.next = self.de.val();
            self.unscaled.request.next = self.request.val();
            self.takes_line.next = self.position.line_start.val();
            for i in 0..self.written.len() {
                self.unscaled.written[i].next = self.written[i].val();
            }
            for i in 0..self.picture.len() {
                self.picture[i].next = self.unscaled.rgb[i].val();
            }
        }

        self.frames.toggle.next = self.source.val().frame;
        self.lines.toggle.next = self.source.val().line;
        self.spoiled.raw.next = self.source.val().spoiled;
        self.empty.d.next = self.fill_level.q.val() == 0;
        self.full.d.next = self.fill_level.q.val() >= self.full_level.val();
        self.taking.d.next = self.takes_line.val();
        if self.position.line_start.val() && self.position.top_line.val() {
            self.frame_pending.d.next = false;
            self.keeping_up.d.next = self.frame_pending.q.val();
            self.showing.d.next = self.frame_pending.q.val() && self.valid.val();
        }
        if self.full.q.val() || (self.takes_line.val() && self.empty.q.val()) {
            self.keeping_up.d.next = false;
            self.showing.d.next = false;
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
            self.empty.d.next = true;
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

        self.ink.next = false;
        for _present in 0..self.notice.count() {
            clock!(self, clock, notice);
            self.notice.request.next = self.request.val();
            self.notice.message.next = self.message.val();
            self.ink.next = self.notice.ink.val();
        }
        self.shown.data_in.next = self.showing.q.val();
        self.odd_column.data_in.next = self.position.x.val().get_bit(0);
        self.odd_row.data_in.next = self.position.y.val().get_bit(0);
        self.ditherer.enable.next = self.deeper.val() && self.dither.val();
        self.ditherer.odd_column.next = self.odd_column.data_out.val();
        self.ditherer.odd_row.next = self.odd_row.data_out.val();
        for i in 0..self.pixels.len() {
            self.pixels[i].clock.next = self.clock.val();
            if self.shown.data_out.val() {
                self.pixels[i].d.next = self.picture[i].val();
            } else if self.ink.val() {
                self.pixels[i].d.next = self.ink_colour.val();
            } else {
                self.pixels[i].d.next = self.no_signal.val();
            }
            self.ditherer.rgb_in[i].next = self.pixels[i].q.val();
            self.rgb[i].next = self.ditherer.rgb_out[i].val();
        }
    }
}
