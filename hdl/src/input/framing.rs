//! The lines, the frames and the mode of the source, found from DE alone.

use super::shape::Shape;
use crate::blocks::{Const, Table, Timer, constant_bits, table};
use panelsmith_constraints::ServedMode;
use rust_hdl::prelude::*;
use std::cmp::Ordering;

/// Where the source is. Each bit comes from a flip-flop, so any clock may synchronise it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Events {
    /// Toggles as a frame starts.
    pub frame: bool,
    /// Toggles as a line ends.
    pub line: bool,
    /// Toggles as the row starts at which the source's phase is measured.
    pub mark: bool,
    /// The last frame had the right size. It changes only between frames.
    pub whole: bool,
    /// No more of this frame may be shown. It rises no later than the bad line's `line`.
    pub spoiled: bool,
}

/// What the source was last seen to send.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Measured {
    /// In clocks.
    pub width: Bits<13>,
    pub height: Bits<13>,
    /// The number of the last mode that it was seen in.
    pub mode: Bits<3>,
    /// These two wrap.
    pub illegal_words: Bits<16>,
    pub broken_frames: Bits<16>,
}

/// One of the modes, in clocks and lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Expected {
    number: Bits<3>,
    width: Bits<13>,
    height: Bits<13>,
    mark_line: Bits<13>,
    /// The length of a line tells two modes of one size apart.
    shortest_line: Bits<13>,
    longest_line: Bits<13>,
    pub television: bool,
    pub hsync_positive: bool,
}

impl Expected {
    fn new(shape: &Shape, number: usize, mode: &ServedMode) -> Self {
        let (source, line) = (mode.source, shape.line_clocks(mode));
        let twins = shape.input.served.iter().filter(|other| {
            (other.source.hactive, other.source.vactive) == (source.hactive, source.vactive)
        });
        let (mut shortest, mut longest) = (0, 8191);
        for other in twins.map(|twin| shape.line_clocks(twin)) {
            match other.cmp(&line) {
                Ordering::Less => shortest = shortest.max(other.midpoint(line) + 1),
                Ordering::Greater => longest = longest.min(other.midpoint(line)),
                Ordering::Equal => {}
            }
        }
        Self {
            number: number.to_bits(),
            width: (source.hactive / shape.port.pixels).to_bits(),
            height: source.vactive.to_bits(),
            mark_line: shape.mark_line(mode).to_bits(),
            shortest_line: shortest.to_bits(),
            longest_line: longest.to_bits(),
            television: mode.television,
            hsync_positive: source.hsync_positive,
        }
    }
}

/// A frame ends when DE has been low for two lines. Its size chooses the mode that the next frame
/// is held to. A frame is spoiled by a line of the wrong
/// width, by a line too many, by a fourth error in one line, or by following a frame of the wrong
/// size, since it may then have started anywhere. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Framing {
    pub clock: Signal<In, Clock>,
    pub de: Signal<In, bool>,
    /// The receiver had to conceal an error in this cycle.
    pub error: Signal<In, bool>,
    /// `de`, one cycle later.
    pub in_line: Signal<Out, bool>,
    /// Between frames. It falls as `in_line` rises.
    pub between: Signal<Out, bool>,
    pub events: Signal<Out, Events>,
    pub measured: Signal<Out, Measured>,
    pub expected: Signal<Out, Expected>,
    gap_clocks: Const<Bits<32>>,
    modes: Table<Expected>,
    mode: DFF<Expected>,
    /// The same table again, of which each cycle tries an entry.
    candidates: Table<Expected>,
    turn: DFF<Bits<3>>,
    candidate: DFF<Expected>,
    matching: DFF<bool>,
    matched_number: DFF<Bits<3>>,
    found: DFF<Bits<3>>,
    since_line_start: DFF<Bits<13>>,
    line_length: DFF<Bits<13>>,
    gap: Timer,
    was_between: DFF<bool>,
    was_de: DFF<bool>,
    line_starts: DFF<bool>,
    line_ends: DFF<bool>,
    /// Clocks of DE so far in this line.
    column: DFF<Bits<13>>,
    row: DFF<Bits<13>>,
    at_mark: DFF<bool>,
    at_bottom: DFF<bool>,
    misshapen: DFF<bool>,
    misfit: DFF<bool>,
    errors: DFF<Bits<3>>,
    state: DFF<Events>,
    seen: DFF<Measured>,
}

impl Framing {
    pub fn new(shape: &Shape) -> Self {
        let modes = || {
            let numbered = shape.input.served.iter().enumerate();
            table(numbered.map(|(number, mode)| Expected::new(shape, number, mode)))
        };
        let blank_lines = |mode: &ServedMode| mode.source.vtotal() - mode.source.vactive;
        let shortest_blanking = shape.least(|mode| blank_lines(mode) * shape.line_clocks(mode));
        let two_lines = 2 * shape.most(|mode| shape.line_clocks(mode));
        Self {
            gap_clocks: constant_bits(two_lines.min(shortest_blanking * 2 / 3)),
            modes: modes(),
            candidates: modes(),
            ..Default::default()
        }
    }
}

impl Logic for Framing {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            gap,
            was_between,
            was_de,
            line_starts,
            line_ends
        );
        clock!(self, clock, column, at_mark, at_bottom, misfit);
        dff_setup!(self, clock, row, misshapen, errors, state, seen);
        self.gap.tick.next = true;
        self.gap.limit.next = self.gap_clocks.val();
        self.gap.restart.next = self.de.val();
        self.was_between.d.next = self.gap.expired.val();
        self.was_de.d.next = self.de.val();
        self.line_starts.d.next = self.de.val() && !self.was_de.q.val();
        self.line_ends.d.next = !self.de.val() && self.was_de.q.val();
        self.at_mark.d.next = self.row.q.val() == self.mode.q.val().mark_line;
        self.at_bottom.d.next = self.row.q.val() == self.mode.q.val().height;

        clock!(self, clock, mode, turn, candidate, matching, matched_number);
        dff_setup!(self, clock, found, since_line_start, line_length);
        self.modes.address.next = self.seen.q.val().mode;
        self.mode.d.next = self.modes.data.val();
        self.since_line_start.d.next = self.since_line_start.q.val() + 1;
        if self.line_starts.q.val() {
            self.since_line_start.d.next = 1.into();
            self.line_length.d.next = self.since_line_start.q.val();
        }
        self.turn.d.next = self.turn.q.val() + 1;
        self.candidates.address.next = self.turn.q.val();
        self.candidate.d.next = self.candidates.data.val();
        self.matched_number.d.next = self.candidate.q.val().number;
        self.matching.d.next = self.seen.q.val().width == self.candidate.q.val().width
            && self.row.q.val() == self.candidate.q.val().height
            && self.line_length.q.val() >= self.candidate.q.val().shortest_line
            && self.candidate.q.val().longest_line >= self.line_length.q.val();
        if self.matching.q.val() {
            self.found.d.next = self.matched_number.q.val();
        }

        self.column.d.next = 0.into();
        self.misfit.d.next = self.line_starts.q.val() && self.at_bottom.q.val();
        if self.de.val() {
            self.column.d.next = self.column.q.val() + 1;
            // A line that runs on would overwrite the buffer, so it is caught before its end.
            if self.column.q.val() == self.mode.q.val().width {
                self.misfit.d.next = true;
            }
            if self.error.val() {
                self.errors.d.next = self.errors.q.val() + 1;
            }
        } else {
            self.errors.d.next = 0.into();
            if self.was_de.q.val() {
                self.seen.d.next.width = self.column.q.val();
                self.misfit.d.next = self.column.q.val() != self.mode.q.val().width;
            }
        }
        if self.error.val() {
            self.seen.d.next.illegal_words = self.seen.q.val().illegal_words + 1;
        }

        if self.line_starts.q.val() && self.was_between.q.val() {
            self.state.d.next.frame = !self.state.q.val().frame;
            self.state.d.next.spoiled = !self.state.q.val().whole;
        }
        if self.line_starts.q.val() && self.at_mark.q.val() {
            self.state.d.next.mark = !self.state.q.val().mark;
        }
        if self.misfit.q.val() {
            self.misshapen.d.next = true;
        }
        if self.misfit.q.val() || self.errors.q.val().get_bit(2) {
            self.state.d.next.spoiled = true;
        }
        if self.line_ends.q.val() {
            self.row.d.next = self.row.q.val() + 1;
            self.state.d.next.line = !self.state.q.val().line;
        }

        if self.gap.expired.val() && !self.was_between.q.val() {
            self.row.d.next = 0.into();
            self.misshapen.d.next = false;
            self.seen.d.next.height = self.row.q.val();
            self.seen.d.next.mode = self.found.q.val();
            self.state.d.next.whole = self.at_bottom.q.val()
                && !self.misshapen.q.val()
                && self.found.q.val() == self.seen.q.val().mode;
            if self.state.q.val().whole && (self.state.q.val().spoiled || !self.at_bottom.q.val()) {
                self.seen.d.next.broken_frames = self.seen.q.val().broken_frames + 1;
            }
        }

        self.in_line.next = self.was_de.q.val();
        self.between.next = self.gap.expired.val();
        self.events.next = self.state.q.val();
        self.expected.next = self.mode.q.val();
        self.measured.next = self.seen.q.val();
    }
}
