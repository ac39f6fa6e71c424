//! Deciding that a trained link must be trained again.

use crate::blocks::{Const, Ticker, constant_bits};
use rust_hdl::prelude::*;

/// What a bad dwell adds to the score. A good one takes 1 off.
const PENALTY: u32 = 4;
const LIMIT: u32 = 512;

/// A burst of noise passes, but more than one bad dwell in five means that the eye has moved. All
/// ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct ErrorScore {
    pub clock: Signal<In, Clock>,
    /// Low clears the score.
    pub run: Signal<In, bool>,
    /// In this dwell, every lane has had its tokens and no illegal word.
    pub clean: Signal<In, bool>,
    /// The aligned lanes disagree in this cycle.
    pub error: Signal<In, bool>,
    pub dwell_ends: Signal<Out, bool>,
    pub exceeded: Signal<Out, bool>,
    penalty: Const<Bits<10>>,
    limit: Const<Bits<10>>,
    dwell: Ticker,
    erred: DFF<bool>,
    score: DFF<Bits<10>>,
    over: DFF<bool>,
}

impl ErrorScore {
    pub fn new(dwell_cycles: u32) -> Self {
        Self {
            penalty: constant_bits(PENALTY),
            limit: constant_bits(LIMIT),
            dwell: Ticker::new(dwell_cycles),
            ..Default::default()
        }
    }
}

impl Logic for ErrorScore {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, dwell, erred, over);
        dff_setup!(self, clock, score);
        self.dwell.restart.next = !self.run.val();
        self.erred.d.next = !self.dwell.tick.val() && (self.erred.q.val() || self.error.val());
        if !self.run.val() {
            self.score.d.next = 0.into();
        } else if self.dwell.tick.val() && (self.erred.q.val() || !self.clean.val()) {
            self.score.d.next = self.score.q.val() + self.penalty.val();
        } else if self.dwell.tick.val() && self.score.q.val() != 0 {
            self.score.d.next = self.score.q.val() - 1;
        }
        self.over.d.next = self.score.q.val() >= self.limit.val();
        self.dwell_ends.next = self.dwell.tick.val();
        self.exceeded.next = self.over.q.val();
    }
}
