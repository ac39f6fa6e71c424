//! The half of the input that runs on the source's clock.

use super::dvi::{DviPins, DviReceiver, Eyes, Lanes};
use super::framing::{Events, Framing, Measured};
use super::pins::ReceiverPins;
use super::registers::InputSettings;
use super::rgb::{RgbCapture, RgbPins};
use super::shape::Shape;
use crate::blocks::{ClockMonitor, Crossing, Optional, replicate};
use panelsmith_constraints::InputKind;
use rust_hdl::prelude::*;

/// A slower clock counts as none. No EDID can ask for one, even at two pixels a clock.
const SLOWEST_CLOCK_HZ: f64 = 2e6;

/// From the pads to the line buffer. Nothing here needs a reset, or a clock that keeps running:
/// from any state it falls into step within two frames.
#[derive(LogicBlock, Default)]
pub struct Capture {
    /// The oscillator, for the ports down to `measured`.
    pub osc: Signal<In, Clock>,
    pub settings: Signal<In, InputSettings>,
    /// The source's clock runs.
    pub present: Signal<Out, bool>,
    /// DVI's PLL is locked; RGB needs none.
    pub locked: Signal<Out, bool>,
    pub eyes: Signal<Out, Eyes>,
    pub lanes: Signal<Out, Lanes>,
    pub measured: Signal<Out, Measured>,
    /// The source's clock, for the ports down to `rgb`.
    pub clock: Signal<In, Clock>,
    pub events: Signal<Out, Events>,
    /// Between frames.
    pub between: Signal<Out, bool>,
    pub de: Signal<Out, bool>,
    /// The leftmost first.
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    pub pins: ReceiverPins,

    monitor: ClockMonitor,
    parallel: Optional<RgbCapture>,
    dvi: Optional<DviReceiver>,
    received_de: Signal<Local, bool>,
    pixels: Vec<DFF<Bits<24>>>,
    framing: Framing,
    report: Crossing<Measured>,
}

impl Capture {
    pub fn new(shape: &Shape) -> Self {
        let (port, dvi) = (shape.port, shape.port.kind == InputKind::Dvi);
        let longest_line = shape.most(|mode| shape.line_clocks(mode));
        let doubled_below_hz = shape.input.doubled_below_hz.unwrap_or(0.0);
        Self {
            rgb: replicate(port.pixels),
            pins: ReceiverPins::new(port),
            monitor: ClockMonitor::new(shape.osc_hz, SLOWEST_CLOCK_HZ),
            parallel: Optional::when(!dvi, || RgbCapture::new(port.pixels)),
            dvi: Optional::when(dvi, || {
                DviReceiver::new(shape.osc_hz, longest_line, doubled_below_hz)
            }),
            pixels: replicate(port.pixels),
            framing: Framing::new(shape),
            ..Default::default()
        }
    }
}

impl Logic for Capture {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, monitor);
        self.monitor.watched.next = self.clock.val();
        self.present.next = self.monitor.running.val();

        for _present in 0..self.parallel.count() {
            clock!(self, clock, parallel);
            RgbPins::link(&mut *self.pins.rgb, &mut self.parallel.pins);
            self.parallel.falling.next = self.settings.val().falling;
            self.received_de.next = self.parallel.de.val();
            for i in 0..self.pixels.len() {
                self.pixels[i].d.next = self.parallel.rgb[i].val();
            }
            self.framing.error.next = false;
            self.locked.next = true;
            self.eyes.next.open = true;
            self.eyes.next.widths = 0.into();
            self.lanes.next.crossed = 0.into();
            self.lanes.next.hsync_inverted = false;
            self.lanes.next.hdmi = false;
            self.lanes.next.expanded = false;
        }
        for _present in 0..self.dvi.count() {
            clock!(self, clock, dvi);
            DviPins::link(&mut *self.pins.dvi, &mut self.dvi.pins);
            self.dvi.osc.next = self.osc.val();
            self.dvi.settings.next = self.settings.val();
            self.dvi.television.next = self.framing.expected.val().television;
            self.dvi.hsync_positive.next = self.framing.expected.val().hsync_positive;
            self.lanes.next = self.dvi.lanes.val();
            self.dvi.present.next = self.monitor.running.val();
            self.received_de.next = self.dvi.de.val();
            self.pixels[0].d.next = self.dvi.rgb.val();
            self.framing.error.next = self.dvi.error.val();
            self.locked.next = self.dvi.locked.val();
            self.eyes.next = self.dvi.eyes.val();
        }

        clock!(self, clock, framing);
        self.framing.de.next = self.received_de.val();
        self.events.next = self.framing.events.val();
        self.between.next = self.framing.between.val();
        self.de.next = self.framing.in_line.val();
        for i in 0..self.rgb.len() {
            self.pixels[i].clock.next = self.clock.val();
            self.rgb[i].next = self.pixels[i].q.val();
        }

        self.report.from_clock.next = self.clock.val();
        self.report.to_clock.next = self.osc.val();
        self.report.data_in.next = self.framing.measured.val();
        self.report.accept.next = true;
        self.measured.next = self.report.data_out.val();
    }
}
