//! Finding each lane's eye with its DELAYF (FPGA-TN-02035 table 8.2).

use super::LANES;
use super::decoder::Symbol;
use crate::blocks::{Const, constant_bits};
use rust_hdl::prelude::*;

/// Cycles at each tap, at the least. The first 64 are not judged.
const LEAST_DWELL: u32 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Step {
    /// All delays at 0.
    Idle,
    /// Dwelling on each of the 128 taps.
    Sweep,
    Rewind,
    /// Stepping each lane to the middle of its widest eye.
    Centre,
    /// Waiting for word offsets, and for a blanking that ends on all lanes.
    Align,
    Track,
    /// Asking to be started again.
    Failed,
}

/// Trains all lanes at once, on whatever the source is sending. A dwell lasts two lines, so it
/// holds a blanking. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Trainer {
    pub clock: Signal<In, Clock>,
    pub run: Signal<In, bool>,
    /// A run of tokens confirms the word offset,
    pub confirmed: [Signal<In, bool>; LANES],
    /// or lies at another.
    pub contradicted: [Signal<In, bool>; LANES],
    pub symbols: [Signal<In, Symbol>; LANES],
    /// Blanking has just ended on the last of the lanes.
    pub lanes_met: Signal<In, bool>,
    /// The aligned lanes have an error.
    pub error: Signal<In, bool>,
    /// DELAYF's LOADN, for all lanes.
    pub load_n: Signal<Out, bool>,
    /// DELAYF's MOVE.
    pub moves: [Signal<Out, bool>; LANES],
    /// The word offsets may change.
    pub search: Signal<Out, bool>,
    /// A strobe: the lanes take their delays in words.
    pub deskew: Signal<Out, bool>,
    /// Every lane had an eye in the last sweep.
    pub open: Signal<Out, bool>,
    pub trained: Signal<Out, bool>,
    pub failed: Signal<Out, bool>,
    /// Taps without an error in the last sweep.
    pub widths: [Signal<Out, Bits<8>>; LANES],

    last_cycle: Const<Bits<15>>,
    step: DFF<Step>,
    cycle: DFF<Bits<15>>,
    dwell_ends: DFF<bool>,
    /// The last step of the delay has passed through the pipeline.
    settled: DFF<bool>,
    tap: DFF<Bits<7>>,
    eyes: [Eye; LANES],
    all_clean: Signal<Local, bool>,
    all_framed: Signal<Local, bool>,
    all_open: Signal<Local, bool>,
    erred: DFF<bool>,
    /// Rises by 4 for a bad dwell, and falls by 1 for a good one.
    error_score: DFF<Bits<10>>,
    loaded_n: DFF<bool>,
    pulses: [DFF<bool>; LANES],
    tracking: DFF<bool>,
    given_up: DFF<bool>,
}

impl Trainer {
    pub fn new(line_clocks: u32) -> Self {
        Self {
            last_cycle: constant_bits((2 * line_clocks).max(LEAST_DWELL)),
            ..Default::default()
        }
    }
}

impl Logic for Trainer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, cycle, dwell_ends, loaded_n, tracking, given_up);
        dff_setup!(self, clock, step, settled, tap, erred, error_score);
        self.cycle.d.next = self.cycle.q.val() + 1;
        self.dwell_ends.d.next =
            (self.cycle.q.val() & self.last_cycle.val()) == self.last_cycle.val();
        if self.cycle.q.val().get_bit(6) {
            self.settled.d.next = true;
        }
        if self.error.val() {
            self.erred.d.next = true;
        }

        match self.step.q.val() {
            Step::Idle => {
                self.tap.d.next = 0.into();
                self.error_score.d.next = 0.into();
                self.dwell_ends.d.next = self.cycle.q.val().get_bit(3);
                if self.dwell_ends.q.val() {
                    self.step.d.next = Step::Sweep;
                }
            }
            Step::Sweep => {
                if self.dwell_ends.q.val() {
                    self.tap.d.next = self.tap.q.val() + 1;
                    if self.tap.q.val().all() {
                        self.step.d.next = Step::Rewind;
                    }
                }
            }
            Step::Rewind => {
                self.dwell_ends.d.next = self.cycle.q.val().get_bit(3);
                if self.dwell_ends.q.val() {
                    self.step.d.next = Step::Failed;
                    if self.all_open.val() {
                        self.step.d.next = Step::Centre;
                    }
                }
            }
            Step::Centre => {
                self.dwell_ends.d.next = self.cycle.q.val().get_bit(3);
                if self.dwell_ends.q.val() {
                    self.tap.d.next = self.tap.q.val() + 1;
                    if self.tap.q.val().all() {
                        self.step.d.next = Step::Align;
                    }
                }
            }
            Step::Align => {
                if self.lanes_met.val() && self.all_framed.val() {
                    self.step.d.next = Step::Track;
                }
            }
            Step::Track => {}
            Step::Failed => {}
        }
        // A burst of noise passes, but more than one bad dwell in five means that the eye has moved.
        if self.dwell_ends.q.val() && (self.step.q.val() == Step::Align || self.tracking.q.val()) {
            if !self.all_clean.val() || self.erred.q.val() {
                self.error_score.d.next = self.error_score.q.val() + 4;
            } else if self.error_score.q.val() != 0 {
                self.error_score.d.next = self.error_score.q.val() - 1;
            }
        }
        if self.error_score.q.val().get_bit(9) && self.step.q.val() != Step::Idle {
            self.step.d.next = Step::Failed;
        }
        if self.dwell_ends.q.val() || !self.run.val() {
            self.cycle.d.next = 0.into();
            self.dwell_ends.d.next = false;
            self.settled.d.next = false;
            self.erred.d.next = false;
        }
        if !self.run.val() {
            self.step.d.next = Step::Idle;
        }

        for i in 0..self.eyes.len() {
            self.eyes[i].clock.next = self.clock.val();
            self.eyes[i].confirmed.next = self.confirmed[i].val();
            self.eyes[i].contradicted.next = self.contradicted[i].val();
            self.eyes[i].symbol.next = self.symbols[i].val();
            self.eyes[i].settled.next = self.settled.q.val();
            self.eyes[i].forget.next = self.step.q.val() == Step::Idle;
            self.eyes[i].judge.next = self.step.q.val() == Step::Sweep && self.dwell_ends.q.val();
            self.eyes[i].publish.next = self.step.q.val() == Step::Rewind;
            self.eyes[i].tap.next = self.tap.q.val();
            self.widths[i].next = self.eyes[i].width.val();
            // The delay moves to `tap` as the pulse ends, early in that tap's dwell.
            self.pulses[i].clock.next = self.clock.val();
            self.pulses[i].d.next = self.cycle.q.val().get_bits::<13>(2) == 1
                && self.tap.q.val() != 0
                && (self.step.q.val() == Step::Sweep
                    || (self.step.q.val() == Step::Centre
                        && self.tap.q.val() <= self.eyes[i].middle.val()));
            self.moves[i].next = self.pulses[i].q.val();
        }
        self.all_clean.next =
            self.eyes[0].clean.val() && self.eyes[1].clean.val() && self.eyes[2].clean.val();
        self.all_framed.next =
            self.eyes[0].framed.val() && self.eyes[1].framed.val() && self.eyes[2].framed.val();
        self.all_open.next =
            self.eyes[0].open.val() && self.eyes[1].open.val() && self.eyes[2].open.val();

        self.loaded_n.d.next = self.step.q.val() != Step::Idle && self.step.q.val() != Step::Rewind;
        self.tracking.d.next = self.step.q.val() == Step::Track;
        self.given_up.d.next = self.step.q.val() == Step::Failed;
        self.load_n.next = self.loaded_n.q.val();
        self.search.next = self.settled.q.val() && self.step.q.val() != Step::Track;
        self.deskew.next = self.step.q.val() == Step::Align && self.lanes_met.val();
        self.open.next = self.all_open.val();
        self.trained.next = self.tracking.q.val();
        self.failed.next = self.given_up.q.val();
    }
}

/// The longest run of taps at which one lane is clean. A change of word offset ends a run, since
/// it means that the sampling point has crossed into the next bit. All ports are on `clock`.
#[derive(LogicBlock, Default)]
struct Eye {
    pub clock: Signal<In, Clock>,
    /// These three are the lane's, as for [`Trainer`].
    pub confirmed: Signal<In, bool>,
    pub contradicted: Signal<In, bool>,
    pub symbol: Signal<In, Symbol>,
    /// Low clears `framed` and `clean`, for a new dwell.
    pub settled: Signal<In, bool>,
    /// Starts a new sweep.
    pub forget: Signal<In, bool>,
    /// A strobe: the dwell at `tap` is over.
    pub judge: Signal<In, bool>,
    /// The sweep is over.
    pub publish: Signal<In, bool>,
    pub tap: Signal<In, Bits<7>>,
    /// This dwell has confirmed the word offset,
    pub framed: Signal<Out, bool>,
    /// and has had no error.
    pub clean: Signal<Out, bool>,
    pub middle: Signal<Out, Bits<7>>,
    pub width: Signal<Out, Bits<8>>,
    /// The eye is four taps wide, or more.
    pub open: Signal<Out, bool>,
    seen: DFF<bool>,
    faulty: DFF<bool>,
    length: DFF<Bits<8>>,
    longest: DFF<Bits<8>>,
    centre: DFF<Bits<7>>,
    published: DFF<Bits<8>>,
}

impl Logic for Eye {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, seen, faulty);
        dff_setup!(self, clock, length, longest, centre, published);
        self.seen.d.next = self.settled.val() && (self.seen.q.val() || self.confirmed.val());
        self.faulty.d.next = self.settled.val()
            && (self.faulty.q.val() || self.contradicted.val() || self.symbol.val().illegal);
        if self.forget.val() {
            self.length.d.next = 0.into();
            self.longest.d.next = 0.into();
        } else if self.judge.val() {
            self.length.d.next = 0.into();
            if self.seen.q.val() && !self.faulty.q.val() {
                self.length.d.next = self.length.q.val() + 1;
                if self.length.q.val() == self.longest.q.val() {
                    self.longest.d.next = self.length.q.val() + 1;
                    self.centre.d.next = self.tap.val() - self.length.q.val().get_bits::<7>(1);
                }
            }
        }
        if self.publish.val() {
            self.published.d.next = self.longest.q.val();
        }
        self.framed.next = self.seen.q.val();
        self.clean.next = self.seen.q.val() && !self.faulty.q.val();
        self.middle.next = self.centre.q.val();
        self.width.next = self.published.q.val();
        self.open.next = self.published.q.val().get_bits::<6>(2).any();
    }
}
