//! Measuring that a clock runs.

use super::{Const, Synchroniser, Timer, constant_bits, cycles};
use rust_hdl::prelude::*;

/// Sends a toggle to the watched clock's domain and back, over and over. That works at any ratio
/// of the two clocks, and at whichever level the watched one stops.
#[derive(LogicBlock, Default)]
pub struct ClockMonitor {
    pub clock: Signal<In, Clock>,
    pub watched: Signal<In, Clock>,
    /// On `clock`: the last toggle came back in time. It starts low.
    pub running: Signal<Out, bool>,
    timeout: Const<Bits<32>>,
    ping: DFF<bool>,
    there: Synchroniser,
    back: Synchroniser,
    timer: Timer,
    answered: Signal<Local, bool>,
    alive: DFF<bool>,
}

impl ClockMonitor {
    /// `clock_hz` is the fastest that `clock` runs.
    pub fn new(clock_hz: f64, watched_hz: f64) -> Self {
        // A round trip takes up to three watched cycles and four of our own; both get slack.
        Self {
            timeout: constant_bits(cycles(clock_hz, 8.0 / watched_hz) + 5),
            ..Default::default()
        }
    }
}

impl Logic for ClockMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ping, alive);
        clock!(self, clock, back, timer);
        clock!(self, watched, there);
        self.there.raw.next = !self.ping.q.val();
        self.back.raw.next = self.there.level.val();
        self.answered.next = self.back.level.val() != self.ping.q.val();
        self.timer.tick.next = true;
        self.timer.limit.next = self.timeout.val();
        self.timer.restart.next = self.answered.val();
        if self.answered.val() {
            self.ping.d.next = !self.ping.q.val();
            self.alive.d.next = true;
        } else if self.timer.expired.val() {
            self.alive.d.next = false;
        }
        self.running.next = self.alive.q.val();
    }
}
