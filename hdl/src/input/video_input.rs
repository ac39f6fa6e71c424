//! The whole input, between its pins, the pixel port and the display.

use super::capture::Capture;
use super::follower::{BlankingFollower, RateFollower};
use super::hot_plug::HotPlug;
use super::meter::{FrequencyMeter, LagMeter, REGISTER_WINDOW_SECONDS, TimingMeter};
use super::notice::Announcer;
use super::pins::{InputPins, ReceiverPins};
use super::reader::Reader;
use super::registers::{InputReadings, InputSettings, Report};
use super::shape::Shape;
use super::standby::Standby;
use crate::blocks::{Const, Crossing, Optional, Synchroniser, constant, replicate};
use crate::edp::SteeredStream;
use crate::power::{PowerCommand, PowerStatus};
use crate::video::PixelRequest;
use panelsmith_constraints::Target;
use panelsmith_panel::Link;
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
pub struct VideoInput {
    /// The oscillator, for the ports down to `stream`.
    pub osc: Signal<In, Clock>,
    pub settings: Signal<In, InputSettings>,
    pub readings: Signal<Out, InputReadings>,
    /// From the host and the button.
    pub wanted: Signal<In, PowerCommand>,
    /// To the display.
    pub command: Signal<Out, PowerCommand>,
    pub power: Signal<In, PowerStatus>,
    /// The link would carry video, if the raster were let go.
    pub link_up: Signal<In, bool>,
    /// For eDP.
    pub stream: Signal<Out, SteeredStream>,

    /// The pixel clock, for the ports down to `held`.
    pub clock: Signal<In, Clock>,
    pub request: Signal<In, PixelRequest>,
    /// `Shape::latency` cycles after `request`.
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    /// These four steer the raster.
    pub line_clocks: Signal<Out, Bits<13>>,
    pub hold: Signal<Out, bool>,
    pub cut: Signal<Out, bool>,
    pub held: Signal<In, bool>,

    pub pins: InputPins,

    no_stream: Const<SteeredStream>,
    hot_plug: HotPlug,
    capture: Capture,
    reader: Reader,
    frequency: FrequencyMeter,
    timing: TimingMeter,
    lag: LagMeter,
    /// The mode that the raster is set for. A panel sees new totals only after a power-up.
    mode: DFF<Bits<3>>,
    same_mode: Signal<Local, bool>,
    /// The source is valid and in that mode.
    followed: DFF<bool>,
    shown_mode: Crossing<Bits<3>>,
    announcer: Announcer,
    listening: Synchroniser,
    valid: Synchroniser,
    in_phase: Synchroniser,
    by_blanking: Optional<BlankingFollower>,
    by_rate: Optional<RateFollower>,
    standby: Standby,
    report: Report,
}

impl VideoInput {
    /// `wait_divisor` shortens HPD's low time and the wait for standby.
    pub fn new(shape: &Shape, target: &Target, wait_divisor: u32) -> Self {
        let by_rate = match shape.link {
            Link::Edp { rate, .. } => Optional::new(RateFollower::new(shape, rate.symbol_hz())),
            Link::Lvds { .. } => Optional::default(),
        };
        Self {
            rgb: replicate(shape.format.per_clock),
            pins: InputPins::new(shape.port),
            hot_plug: HotPlug::new(shape.osc_hz, wait_divisor),
            capture: Capture::new(shape),
            no_stream: constant(SteeredStream::default()),
            announcer: Announcer::new(shape.osc_hz, wait_divisor),
            reader: Reader::new(shape),
            frequency: FrequencyMeter::new(shape.osc_hz, REGISTER_WINDOW_SECONDS),
            timing: TimingMeter::new(shape),
            by_blanking: Optional::when(by_rate.count() == 0, || {
                BlankingFollower::new(shape, target.pixel_clock_hz)
            }),
            by_rate,
            standby: Standby::new(shape.osc_hz, wait_divisor),
            report: Report::new(shape.port.pixels),
            ..Default::default()
        }
    }
}

impl Logic for VideoInput {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, hot_plug, frequency, timing, in_phase, standby);
        clock!(self, osc, lag, followed);
        dff_setup!(self, osc, mode);
        clock!(self, clock, reader, listening, valid, announcer);
        self.hot_plug.powered_pin.next = self.pins.powered.val();
        self.hot_plug.edid_ready.next = self.settings.val().edid_ready;
        self.pins.hpd.next = self.hot_plug.hpd.val();

        ReceiverPins::link(&mut self.pins.video, &mut self.capture.pins);
        self.capture.osc.next = self.osc.val();
        self.capture.clock.next = self.pins.clock.val();
        self.capture.settings.next = self.settings.val();
        self.frequency.measured.next = self.pins.clock.val();
        self.timing.source.next = self.capture.events.val();
        self.timing.mode.next = self.capture.measured.val().mode;
        self.lag.source.next = self.timing.phase.val();
        self.lag.mark.next = self.reader.mark.val();
        if self.timing.phase.val().valid && self.timing.whole.val() && !self.link_up.val() {
            self.mode.d.next = self.capture.measured.val().mode;
        }
        self.same_mode.next = self.mode.q.val() == self.capture.measured.val().mode;
        self.followed.d.next = self.timing.phase.val().valid && self.same_mode.val();
        self.shown_mode.from_clock.next = self.osc.val();
        self.shown_mode.to_clock.next = self.clock.val();
        self.shown_mode.accept.next = true;
        self.shown_mode.data_in.next = self.mode.q.val();

        self.announcer.osc.next = self.osc.val();
        self.announcer.state.next = self.report.code.val();
        self.announcer.valid.next = self.timing.phase.val().valid;
        self.announcer.width.next = self.report.width.val();
        self.announcer.height.next = self.capture.measured.val().height;
        self.announcer.blanking.next = self.request.val().blanking;

        self.reader.write_clock.next = self.pins.clock.val();
        self.reader.between.next = self.capture.between.val();
        self.reader.de.next = self.capture.de.val();
        for i in 0..self.reader.written.len() {
            self.reader.written[i].next = self.capture.rgb[i].val();
        }
        self.reader.mode.next = self.shown_mode.data_out.val();
        self.reader.message.next = self.announcer.message.val();
        self.reader.dither.next = self.settings.val().dither;
        self.listening.raw.next = self.link_up.val();
        self.valid.raw.next = self.followed.q.val();
        self.in_phase.raw.next = self.reader.in_phase.val();
        self.reader.request.next = self.request.val();
        self.reader.source.next = self.capture.events.val();
        self.reader.listening.next = self.listening.level.val();
        self.reader.valid.next = self.valid.level.val();
        for i in 0..self.rgb.len() {
            self.rgb[i].next = self.reader.rgb[i].val();
        }

        for _present in 0..self.by_blanking.count() {
            clock!(self, clock, by_blanking);
            self.by_blanking.osc.next = self.osc.val();
            self.by_blanking.source.next = self.timing.phase.val();
            self.by_blanking.source_mode.next = self.capture.measured.val().mode;
            self.by_blanking.mode.next = self.mode.q.val();
            self.by_blanking.followed.next = self.followed.q.val();
            self.by_blanking.link_on.next = self.listening.level.val();
            self.by_blanking.valid.next = self.valid.level.val();
            self.by_blanking.blanking.next = self.request.val().blanking;
            self.by_blanking.held.next = self.held.val();
            self.hold.next = self.by_blanking.hold.val();
            self.cut.next = self.by_blanking.cut.val();
            self.line_clocks.next = self.by_blanking.line_clocks.val();
            self.stream.next = self.no_stream.val();
        }
        for _present in 0..self.by_rate.count() {
            clock!(self, clock, by_rate);
            self.by_rate.osc.next = self.osc.val();
            self.by_rate.source.next = self.timing.phase.val();
            self.by_rate.mode.next = self.mode.q.val();
            self.by_rate.followed.next = self.followed.q.val();
            self.by_rate.measured.next = self.lag.measured.val();
            self.by_rate.lag.next = self.lag.lag.val();
            self.by_rate.trained.next = self.link_up.val();
            self.hold.next = self.by_rate.hold.val();
            self.cut.next = false;
            self.line_clocks.next = 0.into();
            self.stream.next = self.by_rate.stream.val();
        }

        self.standby.wanted.next = self.wanted.val();
        self.standby.power.next = self.power.val();
        self.standby.selected.next = self.settings.val().selected;
        self.standby.source.next = self.timing.phase.val();
        self.standby.in_phase.next = self.in_phase.level.val() && self.same_mode.val();
        self.standby.near.next = self.lag.near.val() && self.same_mode.val();
        self.command.next = self.standby.command.val();

        self.report.progress.next.clock = self.capture.present.val();
        self.report.progress.next.lock = self.capture.locked.val();
        self.report.progress.next.eye = self.capture.eyes.val().open;
        self.report.progress.next.size = self.timing.whole.val();
        self.report.progress.next.timing = self.timing.phase.val().valid;
        self.report.progress.next.phase =
            self.in_phase.level.val() && self.same_mode.val() && self.power.val().video;
        self.report.powered.next = self.hot_plug.powered.val();
        self.report.hpd.next = self.hot_plug.hpd.val();
        self.report.asleep.next = self.standby.asleep.val();
        self.report.selected.next = self.settings.val().selected;
        self.report.lanes.next = self.capture.lanes.val();
        self.report.eyes.next = self.capture.eyes.val();
        self.report.frequency.next = self.frequency.frequency.val();
        self.report.period.next = self.timing.phase.val().period;
        self.report.measured.next = self.capture.measured.val();
        self.readings.next = self.report.readings.val();
    }
}
