//! Starting the PLL and the gears from a clock that comes and goes.

use crate::blocks::{Const, Synchroniser, Timer, constant_bits, cycles};
use crate::input::meter::FrequencyMeter;
use crate::lvds::EdgeSync;
use rust_hdl::prelude::*;

/// FPGA-DS-02012 table 3.23: a reset lasts 1 ms or more, and lock takes up to 15 ms.
const RESET_SECONDS: f64 = 1.1e-3;
const LOCK_SECONDS: f64 = 20e-3;
/// The clock is measured for this long to choose the PLL's range, which is well within a reset.
const RANGE_SECONDS: f64 = 128e-6;

/// Resets the PLL whenever its clock has been away, or its lock for 20 ms, since a PLL that has run
/// down need not lock again by itself. It also resets it to switch its feedback. Ports are on `clock`, the oscillator, unless they say
/// otherwise.
#[derive(LogicBlock, Default)]
pub struct Startup {
    pub clock: Signal<In, Clock>,
    pub tmds_clock: Signal<In, Clock>,
    /// The TMDS clock runs.
    pub present: Signal<In, bool>,
    /// LOCK, on no clock.
    pub pll_lock: Signal<In, bool>,
    /// On no clock: start the gears and the training again. It must fall when `run` has.
    pub retry: Signal<In, bool>,
    pub pll_reset: Signal<Out, bool>,
    /// The PLL is to make ten times the TMDS clock, and not five times.
    pub doubled: Signal<Out, bool>,
    /// ECLKSYNCB's STOP.
    pub edge_stop: Signal<Out, bool>,
    /// The reset of CLKDIVF and IDDRX2F.
    pub gear_reset: Signal<Out, bool>,
    pub locked: Signal<Out, bool>,
    /// Bits arrive from the gears.
    pub run: Signal<Out, bool>,
    reset_cycles: Const<Bits<32>>,
    lock_cycles: Const<Bits<32>>,
    doubled_below: Const<Bits<16>>,
    meter: FrequencyMeter,
    slow: Signal<Local, bool>,
    doubling: DFF<bool>,
    lock: Synchroniser,
    retrying: Synchroniser,
    state: DFF<Pll>,
    next_state: Signal<Local, Pll>,
    timer: Timer,
    resetting: DFF<bool>,
    gears: EdgeSync,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Pll {
    Reset,
    Locking,
    Locked,
}

impl Startup {
    /// `doubled_below_hz` is 0 for a PLL with one range.
    pub fn new(osc_hz: f64, doubled_below_hz: f64) -> Self {
        Self {
            doubled_below: constant_bits(FrequencyMeter::reading(doubled_below_hz, RANGE_SECONDS)),
            meter: FrequencyMeter::new(osc_hz, RANGE_SECONDS),
            reset_cycles: constant_bits(cycles(osc_hz, RESET_SECONDS)),
            lock_cycles: constant_bits(cycles(osc_hz, LOCK_SECONDS)),
            ..Default::default()
        }
    }
}

impl Logic for Startup {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, lock, retrying, state, timer, resetting, gears);
        clock!(self, clock, meter);
        dff_setup!(self, clock, doubling);
        self.meter.measured.next = self.tmds_clock.val();
        self.slow.next = self.meter.frequency.val().any()
            && self.doubled_below.val() > self.meter.frequency.val();
        if self.resetting.q.val() {
            self.doubling.d.next = self.slow.val();
        }
        self.doubled.next = self.doubling.q.val();

        self.lock.raw.next = self.pll_lock.val();
        self.retrying.raw.next = self.retry.val();
        self.next_state.next = self.state.q.val();
        self.timer.tick.next = true;
        self.timer.limit.next = self.lock_cycles.val();
        match self.state.q.val() {
            Pll::Reset => {
                self.timer.limit.next = self.reset_cycles.val();
                if self.timer.expired.val() {
                    self.next_state.next = Pll::Locking;
                }
            }
            Pll::Locking => {
                if self.lock.level.val() {
                    self.next_state.next = Pll::Locked;
                } else if self.timer.expired.val() {
                    self.next_state.next = Pll::Reset;
                }
            }
            Pll::Locked => {
                // LOCK may bounce as it is gained, and a reset would only make it bounce again.
                if !self.lock.level.val() {
                    self.next_state.next = Pll::Locking;
                }
            }
        }
        if !self.present.val() || self.slow.val() != self.doubling.q.val() {
            self.next_state.next = Pll::Reset;
        }
        self.state.d.next = self.next_state.val();
        self.timer.restart.next =
            self.next_state.val() != self.state.q.val() || self.slow.val() != self.doubling.q.val();
        self.resetting.d.next = self.state.q.val() == Pll::Reset;

        self.gears.locked.next = self.state.q.val() == Pll::Locked && !self.retrying.level.val();
        self.pll_reset.next = self.resetting.q.val();
        self.edge_stop.next = self.gears.stop.val();
        self.gear_reset.next = self.gears.reset.val();
        self.locked.next = self.state.q.val() == Pll::Locked;
        self.run.next = self.gears.ready.val();
    }
}
