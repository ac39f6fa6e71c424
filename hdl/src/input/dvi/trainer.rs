//! Finding each lane's eye with its DELAYF (FPGA-TN-02035 table 8.2).

use super::LANES;
use super::decoder::Symbol;
use super::error_score::ErrorScore;
use super::eye::{Eye, EyeControl};
use crate::blocks::{Const, Timer, constant_bits};
use rust_hdl::prelude::*;

/// The length of a pulse on LOADN or MOVE, and of the pause after one.
const PULSE_CYCLES: u32 = 4;
/// From a step of the delay until its words have passed through the pipeline.
const SETTLE_CYCLES: u32 = 48;
/// Each tap is heard for the longest line and this much more, so that a whole blanking is in it.
const OVERLAP_CYCLES: u32 = 32;
/// With short lines it is still heard for this many words.
const LEAST_DWELL_CYCLES: u32 = 512;
const LAST_TAP: u32 = 127;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Start,
    Rewind,
    Settle,
    Listen,
    Step,
    Publish,
    Compare,
    CentreRewind,
    CentrePause,
    CentreStep,
    Align,
    Track,
    Failed,
}

/// Trains all lanes at once, on whatever the source is sending.
///
/// A sweep through the taps finds only part of an eye if the lanes start late or pause during it.
/// So a sweep counts only if the one before it also found every eye, and none of them much wider.
/// All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Trainer {
    pub clock: Signal<In, Clock>,
    /// Low abandons the training.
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
    /// Asks to be started again.
    pub failed: Signal<Out, bool>,
    /// Taps without an error in the last sweep.
    pub widths: [Signal<Out, Bits<8>>; LANES],

    pulse_cycles: Const<Bits<32>>,
    settle_cycles: Const<Bits<32>>,
    dwell_cycles: Const<Bits<32>>,
    last_tap: Const<Bits<7>>,
    state: DFF<State>,
    next_state: Signal<Local, State>,
    timer: Timer,
    tap: DFF<Bits<7>>,
    /// An earlier sweep found every eye.
    swept: DFF<bool>,
    control: Signal<Local, EyeControl>,
    eyes: [Eye; LANES],
    all_framed: Signal<Local, bool>,
    all_open: Signal<Local, bool>,
    all_repeated: Signal<Local, bool>,
    score: ErrorScore,
    /// The outputs that leave for a primitive or another clock come from flip-flops.
    loaded_n: DFF<bool>,
    pulses: [DFF<bool>; LANES],
    tracking: DFF<bool>,
    given_up: DFF<bool>,
}

impl Trainer {
    /// `line_clocks` is the length of the source's longest line.
    pub fn new(line_clocks: u32) -> Self {
        let dwell = (line_clocks + OVERLAP_CYCLES).max(LEAST_DWELL_CYCLES);
        Self {
            pulse_cycles: constant_bits(PULSE_CYCLES),
            settle_cycles: constant_bits(SETTLE_CYCLES),
            dwell_cycles: constant_bits(dwell),
            last_tap: constant_bits(LAST_TAP),
            eyes: std::array::from_fn(|_| Eye::new()),
            score: ErrorScore::new(dwell),
            ..Default::default()
        }
    }
}

impl Logic for Trainer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, state, timer, score, loaded_n, tracking, given_up
        );
        dff_setup!(self, clock, tap, swept);

        // What a state does unless it says otherwise.
        self.next_state.next = self.state.q.val();
        self.timer.limit.next = self.pulse_cycles.val();
        self.control.next.forget = false;
        self.control.next.listen = false;
        self.control.next.judge = false;
        self.control.next.publish = false;
        self.control.next.step_all = false;
        self.control.next.step_to_middle = false;
        self.loaded_n.d.next = true;
        self.search.next = false;
        self.deskew.next = false;
        self.score.run.next = false;
        self.tracking.d.next = false;
        self.given_up.d.next = false;

        match self.state.q.val() {
            State::Start => {
                self.swept.d.next = false;
                self.next_state.next = State::Rewind;
            }

            // A sweep: each of the 128 taps is heard for a line.
            State::Rewind => {
                self.loaded_n.d.next = false;
                self.control.next.forget = true;
                self.tap.d.next = 0.into();
                if self.timer.expired.val() {
                    self.next_state.next = State::Settle;
                }
            }
            State::Settle => {
                self.timer.limit.next = self.settle_cycles.val();
                if self.timer.expired.val() {
                    self.next_state.next = State::Listen;
                }
            }
            State::Listen => {
                self.timer.limit.next = self.dwell_cycles.val();
                self.search.next = true;
                self.control.next.listen = true;
                self.control.next.judge = self.timer.expired.val();
                if self.timer.expired.val() && self.tap.q.val() == self.last_tap.val() {
                    self.next_state.next = State::Publish;
                } else if self.timer.expired.val() {
                    self.next_state.next = State::Step;
                }
            }
            State::Step => {
                self.control.next.step_all = true;
                if self.timer.expired.val() {
                    self.tap.d.next = self.tap.q.val() + 1;
                    self.next_state.next = State::Settle;
                }
            }
            State::Publish => {
                self.control.next.publish = true;
                self.next_state.next = State::Compare;
            }
            State::Compare => {
                self.swept.d.next = true;
                if !self.all_open.val() {
                    self.next_state.next = State::Failed;
                } else if self.swept.q.val() && self.all_repeated.val() {
                    self.next_state.next = State::CentreRewind;
                } else {
                    self.next_state.next = State::Rewind;
                }
            }

            // Each lane steps from tap 0 to the middle of its widest eye.
            State::CentreRewind => {
                self.loaded_n.d.next = false;
                self.tap.d.next = 0.into();
                if self.timer.expired.val() {
                    self.next_state.next = State::CentrePause;
                }
            }
            State::CentrePause => {
                if self.timer.expired.val() && self.tap.q.val() == self.last_tap.val() {
                    self.next_state.next = State::Align;
                } else if self.timer.expired.val() {
                    self.tap.d.next = self.tap.q.val() + 1;
                    self.next_state.next = State::CentreStep;
                }
            }
            State::CentreStep => {
                self.control.next.step_to_middle = true;
                if self.timer.expired.val() {
                    self.next_state.next = State::CentrePause;
                }
            }

            // Waits for the word offsets, and for a blanking that ends on all lanes.
            State::Align => {
                self.search.next = true;
                self.deskew.next = self.lanes_met.val();
                self.score.run.next = true;
                self.control.next.listen = !self.score.dwell_ends.val();
                if self.score.exceeded.val() {
                    self.next_state.next = State::Failed;
                } else if self.lanes_met.val() && self.all_framed.val() {
                    self.next_state.next = State::Track;
                }
            }
            State::Track => {
                self.tracking.d.next = true;
                self.score.run.next = true;
                self.control.next.listen = !self.score.dwell_ends.val();
                if self.score.exceeded.val() {
                    self.next_state.next = State::Failed;
                }
            }

            // `Failed`: only a fall of `run` ends it.
            _ => self.given_up.d.next = true,
        }
        if !self.run.val() {
            self.next_state.next = State::Start;
        }

        self.state.d.next = self.next_state.val();
        self.timer.tick.next = true;
        self.timer.restart.next = self.timer.expired.val()
            || self.state.q.val() == State::Start
            || self.state.q.val() == State::Compare;
        for i in 0..self.eyes.len() {
            self.eyes[i].clock.next = self.clock.val();
            self.eyes[i].confirmed.next = self.confirmed[i].val();
            self.eyes[i].contradicted.next = self.contradicted[i].val();
            self.eyes[i].symbol.next = self.symbols[i].val();
            self.eyes[i].control.next = self.control.val();
            self.eyes[i].tap.next = self.tap.q.val();
            self.widths[i].next = self.eyes[i].width.val();
            self.pulses[i].clock.next = self.clock.val();
            self.pulses[i].d.next = self.eyes[i].step.val();
            self.moves[i].next = self.pulses[i].q.val();
        }
        self.all_framed.next =
            self.eyes[0].framed.val() && self.eyes[1].framed.val() && self.eyes[2].framed.val();
        self.all_open.next =
            self.eyes[0].open.val() && self.eyes[1].open.val() && self.eyes[2].open.val();
        self.all_repeated.next = self.eyes[0].repeated.val()
            && self.eyes[1].repeated.val()
            && self.eyes[2].repeated.val();
        self.score.clean.next =
            self.eyes[0].clean.val() && self.eyes[1].clean.val() && self.eyes[2].clean.val();
        self.score.error.next = self.error.val();

        self.load_n.next = self.loaded_n.q.val();
        self.open.next = self.all_open.val();
        self.trained.next = self.tracking.q.val();
        self.failed.next = self.given_up.q.val();
    }
}
