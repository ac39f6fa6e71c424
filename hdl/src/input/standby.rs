//! When a monitor's panel is off although the host wants it on.

use super::meter::Phase;
use crate::blocks::{Const, Timer, constant_bits, cycles};
use crate::contract::codes::{PowerRequest, PowerState};
use crate::power::{PowerCommand, PowerStatus};
use rust_hdl::prelude::*;

/// How long the no-signal colour is shown.
const STANDBY_SECONDS: f64 = 10.0;
/// How long a source has after configuration, before the panel is lit without it. That is within
/// a panel's off time, so it matters only when a simulation shortens that.
const FIRST_SIGNAL_SECONDS: f64 = 0.2;
/// Frames of a sound source that the panel may miss in a row before it is restarted: when it is far
/// out of phase or set for another mode, and when the follower has only a little to make up.
const MISSED_WHEN_FAR: u32 = 2;
const MISSED_WHEN_NEAR: u32 = 64;

/// Turns `on` into `off`: without a signal, to save the backlight; and for one power cycle, to
/// start the raster in phase with a new source, or in a new mode. It only makes requests, so the sequencer protects
/// the panel as ever. All ports are on `clock`, the oscillator.
#[derive(LogicBlock, Default)]
pub struct Standby {
    pub clock: Signal<In, Clock>,
    /// From the host and the button.
    pub wanted: Signal<In, PowerCommand>,
    pub command: Signal<Out, PowerCommand>,
    pub power: Signal<In, PowerStatus>,
    /// The panel is to show the input, not a pattern.
    pub selected: Signal<In, bool>,
    pub source: Signal<In, Phase>,
    /// The raster is set for the source's mode, and shows it.
    pub in_phase: Signal<In, bool>,
    /// It is set for that mode, and is nearly in phase.
    pub near: Signal<In, bool>,
    /// The panel is off for want of a signal.
    pub asleep: Signal<Out, bool>,
    timeout: Const<Bits<32>>,
    first_timeout: Const<Bits<32>>,
    missed_when_far: Const<Bits<7>>,
    missed_when_near: Const<Bits<7>>,
    absence: Timer,
    first_wait: Timer,
    content: Signal<Local, bool>,
    started: DFF<bool>,
    /// Frames of the source in a row that the panel has missed.
    missed: DFF<Bits<7>>,
    restarting: DFF<bool>,
    off: DFF<bool>,
}

impl Standby {
    pub fn new(osc_hz: f64, wait_divisor: u32) -> Self {
        Self {
            timeout: constant_bits(cycles(osc_hz, STANDBY_SECONDS / f64::from(wait_divisor))),
            first_timeout: constant_bits(cycles(osc_hz, FIRST_SIGNAL_SECONDS)),
            missed_when_far: constant_bits(MISSED_WHEN_FAR),
            missed_when_near: constant_bits(MISSED_WHEN_NEAR),
            ..Default::default()
        }
    }
}

impl Logic for Standby {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, absence, first_wait, off);
        dff_setup!(self, clock, started, missed, restarting);
        self.content.next = self.source.val().valid || !self.selected.val();
        self.first_wait.tick.next = true;
        self.first_wait.limit.next = self.first_timeout.val();
        self.first_wait.restart.next = false;
        if self.content.val() || self.first_wait.expired.val() {
            self.started.d.next = true;
        }
        self.absence.tick.next = true;
        self.absence.limit.next = self.timeout.val();
        self.absence.restart.next =
            self.content.val() || self.wanted.val().clear_fault || !self.started.q.val();

        if self.in_phase.val()
            || !self.selected.val()
            || !self.source.val().valid
            || !self.power.val().video
        {
            self.missed.d.next = 0.into();
        } else if self.source.val().frame {
            self.missed.d.next = self.missed.q.val() + 1;
        }
        if self.power.val().state == PowerState::Off || self.power.val().state == PowerState::Fault
        {
            self.restarting.d.next = false;
        } else if self.missed.q.val() >= self.missed_when_near.val()
            || (!self.near.val() && self.missed.q.val() >= self.missed_when_far.val())
        {
            self.restarting.d.next = true;
        }

        // `off` would leave the state `fault`, which only the host or the button may do.
        self.off.d.next = self.power.val().state != PowerState::Fault
            && (!self.started.q.val() || self.absence.expired.val() || self.restarting.q.val());
        self.command.next = self.wanted.val();
        if self.off.q.val() && self.wanted.val().request == PowerRequest::On {
            self.command.next.request = PowerRequest::Off;
        }
        self.asleep.next = !self.started.q.val() || self.absence.expired.val();
    }
}
