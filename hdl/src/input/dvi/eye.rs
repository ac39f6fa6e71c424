//! One lane's eye: the longest run of taps at which its words are right.

use super::decoder::Symbol;
use crate::blocks::{Const, constant_bits};
use rust_hdl::prelude::*;

/// A narrower run of taps is taken for chance.
const LEAST_TAPS: u32 = 4;

/// From the trainer.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EyeControl {
    /// Starts a new sweep.
    pub forget: bool,
    /// Low clears `framed` and `clean`, for a new dwell.
    pub listen: bool,
    /// A strobe: the dwell at `tap` is over.
    pub judge: bool,
    /// A strobe: the sweep is over.
    pub publish: bool,
    /// The delay moves on by a tap,
    pub step_all: bool,
    /// or does so unless it has reached the middle of the eye.
    pub step_to_middle: bool,
}

/// A change of word offset ends a run, since it means that the sampling point has crossed into the
/// next bit. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Eye {
    pub clock: Signal<In, Clock>,
    /// These three are the lane's, as for the trainer.
    pub confirmed: Signal<In, bool>,
    pub contradicted: Signal<In, bool>,
    pub symbol: Signal<In, Symbol>,
    pub control: Signal<In, EyeControl>,
    pub tap: Signal<In, Bits<7>>,
    /// This dwell has confirmed the word offset,
    pub framed: Signal<Out, bool>,
    /// and has had no error.
    pub clean: Signal<Out, bool>,
    /// DELAYF's MOVE.
    pub step: Signal<Out, bool>,
    /// The last sweep's eye, in taps.
    pub width: Signal<Out, Bits<8>>,
    /// That is wide enough to use,
    pub open: Signal<Out, bool>,
    /// and three quarters of the sweep's before it, or more.
    pub repeated: Signal<Out, bool>,
    least_taps: Const<Bits<8>>,
    seen: DFF<bool>,
    faulty: DFF<bool>,
    length: DFF<Bits<8>>,
    longest: DFF<Bits<8>>,
    middle: DFF<Bits<7>>,
    published: DFF<Bits<8>>,
    expected: DFF<Bits<8>>,
}

impl Eye {
    pub fn new() -> Self {
        Self {
            least_taps: constant_bits(LEAST_TAPS),
            ..Default::default()
        }
    }
}

impl Logic for Eye {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, seen, faulty);
        dff_setup!(self, clock, length, longest, middle, published, expected);
        self.seen.d.next = self.control.val().listen && (self.seen.q.val() || self.confirmed.val());
        self.faulty.d.next = self.control.val().listen
            && (self.faulty.q.val() || self.contradicted.val() || self.symbol.val().illegal);
        if self.control.val().forget {
            self.length.d.next = 0.into();
            self.longest.d.next = 0.into();
        } else if self.control.val().judge {
            self.length.d.next = 0.into();
            if self.seen.q.val() && !self.faulty.q.val() {
                self.length.d.next = self.length.q.val() + 1;
                if self.length.q.val() == self.longest.q.val() {
                    self.longest.d.next = self.length.q.val() + 1;
                    self.middle.d.next = self.tap.val() - self.length.q.val().get_bits::<7>(1);
                }
            }
        }
        if self.control.val().publish {
            self.published.d.next = self.longest.q.val();
            self.expected.d.next = self.published.q.val() - (self.published.q.val() >> 2);
        }
        self.framed.next = self.seen.q.val();
        self.clean.next = self.seen.q.val() && !self.faulty.q.val();
        self.step.next = self.control.val().step_all
            || (self.control.val().step_to_middle && self.tap.val() <= self.middle.q.val());
        self.width.next = self.published.q.val();
        self.open.next = self.published.q.val() >= self.least_taps.val();
        self.repeated.next = self.published.q.val() >= self.expected.q.val();
    }
}
