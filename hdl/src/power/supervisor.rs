//! The power sequencer, with a watch on every clock.

use super::enables::Enables;
use super::interface::{LinkStatus, PowerCommand, PowerStatus};
use super::sequencer::PowerSequencer;
use super::waits::Waits;
use super::watchdog::{Cuts, Watchdog};
use crate::blocks::{ClockMonitor, Const, Optional, Synchroniser, constant};
use crate::contract::codes::{Fault, PowerRequest};
use panelsmith_constraints::{DoesNotFit, Target};
use panelsmith_panel::{Link, Panel};
use rust_hdl::prelude::*;

/// Tells the sequencer which clock has failed, and takes over from it if that is its own.
/// Ports are on `osc` unless they say otherwise.
#[derive(LogicBlock, Default)]
pub struct Supervisor {
    /// The board's oscillator.
    pub osc: Signal<In, Clock>,
    /// The chip's own oscillator, if it has one.
    pub backup_clock: Signal<In, Clock>,
    /// The clock of the pixel port, which is watched.
    pub pixel_clock: Signal<In, Clock>,
    /// LOCK, on no clock.
    pub pll_lock: Signal<In, bool>,
    pub command: Signal<In, PowerCommand>,
    pub link: Signal<In, LinkStatus>,
    pub status: Signal<Out, PowerStatus>,
    /// These also fall while `osc` stands still, so they must reach the pads through no register.
    pub enables: Signal<Out, Enables>,
    /// The backlight's PWM pin.
    pub pwm: Signal<Out, bool>,
    /// `pll_lock`, synchronised. It may bounce.
    pub locked: Signal<Out, bool>,

    phy_fault: Const<Fault>,
    stopped_fault: Const<Fault>,
    no_cuts: Const<Cuts>,
    lock: Synchroniser,
    monitor: ClockMonitor,
    watchdog: Optional<Watchdog>,
    cuts: Signal<Local, Cuts>,
    tripped: Synchroniser,
    clock_fault: Signal<Local, Fault>,
    /// A power-down has begun, and must reach VDD even if the request changes back.
    finishing: DFF<bool>,
    sequencer: PowerSequencer,
}

impl Supervisor {
    pub fn new(panel: &Panel, target: &Target, waits: &Waits) -> Result<Self, DoesNotFit> {
        let (phy_fault, stopped_fault, word_hz) = match panel.link {
            Link::Lvds { links, .. } => (
                Fault::LockLost,
                Fault::PixelClock,
                target.pixel_clock_hz / f64::from(links),
            ),
            Link::Edp { rate, .. } => (Fault::SerdesLock, Fault::WordClock, rate.symbol_hz() / 2.0),
        };
        let watchdog = |backup| Optional::new(Watchdog::new(waits, backup, target.osc_hz));
        Ok(Self {
            phy_fault: constant(phy_fault),
            stopped_fault: constant(stopped_fault),
            no_cuts: constant(Cuts::default()),
            monitor: ClockMonitor::new(target.osc_hz, word_hz),
            watchdog: target.backup_clock().map(watchdog).unwrap_or_default(),
            sequencer: PowerSequencer::with_waits(panel, waits, target.osc_hz)?,
            ..Default::default()
        })
    }
}

impl Logic for Supervisor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, lock, monitor, tripped, sequencer);
        self.lock.raw.next = self.pll_lock.val();
        self.locked.next = self.lock.level.val();
        self.monitor.watched.next = self.pixel_clock.val();
        self.cuts.next = self.no_cuts.val();
        for _present in 0..self.watchdog.count() {
            clock!(self, backup_clock, watchdog);
            self.watchdog.osc.next = self.osc.val();
            self.watchdog.armed.next = self.sequencer.enables.val().clocks;
            self.cuts.next = self.watchdog.cuts.val();
        }
        self.tripped.raw.next = self.cuts.val().signals;

        // Each clock is made from the one before, so the first that fails is the cause.
        if self.tripped.level.val() {
            self.clock_fault.next = Fault::Oscillator;
        } else if !self.lock.level.val() {
            self.clock_fault.next = Fault::LockLost;
        } else if !self.link.val().ready {
            self.clock_fault.next = self.phy_fault.val();
        } else if !self.monitor.running.val() {
            self.clock_fault.next = self.stopped_fault.val();
        } else {
            self.clock_fault.next = Fault::None;
        }

        dff_setup!(self, osc, finishing);
        if !self.sequencer.enables.val().vdd {
            self.finishing.d.next = false;
        } else if self.sequencer.enables.val().backlight
            && self.link.val().lights_once
            && self.command.val().request != PowerRequest::On
        {
            self.finishing.d.next = true;
        }
        self.sequencer.request.next = self.command.val().request;
        if self.finishing.q.val() {
            self.sequencer.request.next = PowerRequest::Off;
        }
        self.sequencer.clear_fault.next = self.command.val().clear_fault;
        self.sequencer.brightness.next = self.command.val().brightness;
        self.sequencer.clock_fault.next = self.clock_fault.val();
        self.sequencer.video.next = self.link.val().video;
        self.sequencer.link_fault.next = self.link.val().fault;
        self.sequencer.identified.next = self.link.val().identified;
        self.status.next.state = self.sequencer.state.val();
        self.status.next.fault = self.sequencer.fault.val();
        self.status.next.clocks_good = self.clock_fault.val() == Fault::None;
        self.status.next.video = self.link.val().video && self.clock_fault.val() == Fault::None;
        self.status.next.probed = self.sequencer.probed.val();
        self.status.next.duty = self.sequencer.duty.val();

        self.enables.next.clocks = self.sequencer.enables.val().clocks;
        self.enables.next.vdd = self.sequencer.enables.val().vdd && !self.cuts.val().vdd;
        self.enables.next.side_channel =
            self.sequencer.enables.val().side_channel && !self.cuts.val().signals;
        self.enables.next.link = self.sequencer.enables.val().link && !self.cuts.val().signals;
        self.enables.next.vled = self.sequencer.enables.val().vled && !self.cuts.val().vled;
        self.enables.next.pwm = self.sequencer.enables.val().pwm && !self.cuts.val().pwm;
        self.enables.next.backlight =
            self.sequencer.enables.val().backlight && !self.cuts.val().signals;
        self.pwm.next = self.sequencer.pwm.val() && !self.cuts.val().pwm;
    }
}
