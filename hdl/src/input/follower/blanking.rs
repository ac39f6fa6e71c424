//! Following a source on LVDS.

use super::trim::Trim;
use crate::blocks::{Crossing, Synchroniser, Table};
use crate::input::meter::Phase;
use crate::input::shape::Shape;
use rust_hdl::prelude::*;

/// From the source's frame to `due` on the pixel clock, through two synchronisers.
const CROSSING_CYCLES: u32 = 3;

/// When the panel's frame is due, in cycles from the start of the source's.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Due {
    from: Bits<24>,
    until: Bits<24>,
}

/// One frame: the clocks in its lines, and the lines that may be added to the raster's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Frame {
    line_clocks: Bits<13>,
    fewest: Bits<13>,
    usual: Bits<13>,
    most: Bits<13>,
}

/// Trims the length of a line to the source's, and adds blank lines to the shortest frame until the
/// source's frame is far enough ahead. All the lines of a frame are equally long.
#[derive(LogicBlock, Default)]
pub struct BlankingFollower {
    /// The oscillator, for the ports down to `followed`.
    pub osc: Signal<In, Clock>,
    pub source: Signal<In, Phase>,
    pub source_mode: Signal<In, Bits<3>>,
    /// The mode that the raster is set for. It changes only while the link is off.
    pub mode: Signal<In, Bits<3>>,
    /// The source is valid and in that mode.
    pub followed: Signal<In, bool>,
    /// The pixel clock, for the rest.
    pub clock: Signal<In, Clock>,
    pub link_on: Signal<In, bool>,
    /// `followed`, synchronised.
    pub valid: Signal<In, bool>,
    pub blanking: Signal<In, bool>,
    /// A strobe for each line that the raster was held for.
    pub held: Signal<In, bool>,
    /// Keeps the next frame from starting.
    pub hold: Signal<Out, bool>,
    /// Ends the frame that the raster was stopped in.
    pub cut: Signal<Out, bool>,
    /// It changes as a frame starts.
    pub line_clocks: Signal<Out, Bits<13>>,
    dues: Table<Due>,
    frames: Table<Frame>,
    trim: Trim,
    ahead: DFF<bool>,
    crossing: Crossing<Frame>,
    due: Synchroniser,
    was_blanking: DFF<bool>,
    frame: DFF<Frame>,
    state: DFF<Start>,
    added: DFF<Bits<13>>,
    under_fewest: DFF<bool>,
    under_usual: DFF<bool>,
    under_most: DFF<bool>,
    holding: DFF<bool>,
    cutting: DFF<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Start {
    /// The link is off, or the moment to start has been missed.
    Parked,
    Waiting,
    Running,
}

impl BlankingFollower {
    pub fn new(shape: &Shape, pixel_clock_hz: f64) -> Self {
        let own_lines = shape.input.shortest_raster().vtotal();
        Self {
            dues: shape.table(|mode| Due {
                from: (shape.osc_cycles(mode, mode.following.lead_lines) - CROSSING_CYCLES)
                    .to_bits(),
                until: shape
                    .osc_cycles(mode, f64::from(mode.source.vtotal()) / 2.0)
                    .to_bits(),
            }),
            frames: shape.table(|mode| Frame {
                line_clocks: 0.into(),
                fewest: (mode.following.shortest.vtotal() - own_lines).to_bits(),
                usual: (mode.raster.vtotal() - own_lines).to_bits(),
                most: (mode.following.longest_lines - own_lines).to_bits(),
            }),
            trim: Trim::new(shape, pixel_clock_hz),
            ..Default::default()
        }
    }
}

impl Logic for BlankingFollower {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, trim, ahead);
        self.trim.source.next = self.source.val();
        self.trim.source_mode.next = self.source_mode.val();
        self.trim.mode.next = self.mode.val();
        self.trim.followed.next = self.followed.val();
        self.dues.address.next = self.mode.val();
        self.frames.address.next = self.mode.val();
        self.ahead.d.next = self.source.val().elapsed >= self.dues.data.val().from
            && self.dues.data.val().until > self.source.val().elapsed;
        self.crossing.from_clock.next = self.osc.val();
        self.crossing.to_clock.next = self.clock.val();
        self.crossing.accept.next = true;
        self.crossing.data_in.next = self.frames.data.val();
        self.crossing.data_in.next.line_clocks = self.trim.line_clocks.val();

        clock!(self, clock, due, was_blanking, holding, cutting);
        clock!(self, clock, under_fewest, under_usual, under_most);
        dff_setup!(self, clock, frame, state, added);
        self.due.raw.next = self.ahead.q.val();
        self.was_blanking.d.next = self.blanking.val();
        if self.state.q.val() == Start::Parked
            || (self.was_blanking.q.val() && !self.blanking.val())
        {
            self.frame.d.next = self.crossing.data_out.val();
        }
        self.line_clocks.next = self.frame.q.val().line_clocks;
        self.under_fewest.d.next = self.frame.q.val().fewest > self.added.q.val();
        self.under_usual.d.next = self.frame.q.val().usual > self.added.q.val();
        self.under_most.d.next = self.frame.q.val().most > self.added.q.val();
        if !self.blanking.val() {
            self.added.d.next = 0.into();
        } else if self.held.val() {
            self.added.d.next = self.added.q.val() + 1;
        }

        self.cutting.d.next = self.state.q.val() != Start::Running;
        match self.state.q.val() {
            Start::Parked => {
                self.holding.d.next = true;
                if self.blanking.val() && !(self.valid.val() && self.due.level.val()) {
                    self.state.d.next = Start::Waiting;
                }
            }
            Start::Waiting => {
                self.holding.d.next = self.valid.val() && !self.due.level.val();
                if !self.blanking.val() {
                    self.state.d.next = Start::Running;
                }
            }
            Start::Running => {
                if self.valid.val() {
                    self.holding.d.next = self.under_fewest.q.val()
                        || (!self.due.level.val() && self.under_most.q.val());
                } else {
                    self.holding.d.next = self.under_usual.q.val();
                }
            }
        }
        if !self.link_on.val() {
            self.state.d.next = Start::Parked;
        }
        self.hold.next = self.holding.q.val();
        self.cut.next = self.cutting.q.val();
    }
}
