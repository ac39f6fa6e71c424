//! The virtual panel that a running simulation is plugged into.

pub(crate) mod edp;
pub(crate) mod eeprom;
mod input;

pub use eeprom::DdcQuirks;

use crate::frame::{Frame, LinkEvent};
use crate::judge::Judge;
use crate::judge::ledger::Ledger;
use crate::judge::links::{ddc, lvds};
use crate::judge::pattern::{Expected, Pattern};
use crate::judge::rules;
use crate::judge::rules::power::{Conditions, Pin, Power};
use crate::pins::{
    Controls, EdpSample, Femtos, LaneDrive, LvdsSample, MILLISECOND, NANOSECOND, Replies,
};
use crate::report::record::{LinkRecorder, PowerRecorder, Remark, Wire};
use crate::report::{Report, Traces};
use panelsmith_panel::{BacklightKind, Panel};

/// Without a PWM pulse for this long, the backlight is dark.
const AFTERGLOW: Femtos = 20 * MILLISECOND;

/// How a [`VirtualPanel`] behaves, and what it expects.
#[derive(Clone, Debug)]
pub struct PanelOptions {
    /// The picture to expect.
    pub pattern: Pattern,
    /// Every millisecond limit is divided by this: 1, or 100 for a quick run.
    pub wait_divisor: u32,
    /// Keep link.vcd and power.vcd for the report.
    pub record: bool,
    /// Fail a run that shows no whole frame, never lights the backlight, or ends powered.
    pub expect_video: bool,
    /// Faults of an LVDS panel's DDC.
    pub ddc: DdcQuirks,
    /// Faults of an eDP panel.
    pub edp: edp::Quirks,
}

impl Default for PanelOptions {
    /// A faultless panel that expects the test card at real times, and records nothing.
    fn default() -> Self {
        Self {
            pattern: Pattern::Card,
            wait_divisor: 1,
            record: false,
            expect_video: true,
            ddc: DdcQuirks::default(),
            edp: edp::Quirks::default(),
        }
    }
}

struct LvdsPort {
    receiver: lvds::Receiver,
    memory: eeprom::Target,
    monitor: ddc::Monitor,
}

enum Port {
    Lvds(Box<LvdsPort>),
    Edp(Box<edp::Sink>),
}

/// A panel that knows only its datasheet and its pins.
///
/// Give it every input in time order, and call [`advance`](Self::advance) after each change of
/// the controls and at each [`next_event`](Self::next_event). Time 0 counts as a power-off.
pub struct VirtualPanel {
    judge: Judge,
    power: Power,
    port: Port,
    /// Its links or lanes.
    pixels_a_clock: u32,
    controls: Controls,
    events: Vec<LinkEvent>,
    now: Femtos,
    last_pulse: Option<Femtos>,
    /// The backlight has shone, by the pins and the DPCD together.
    shone: bool,
    source_chooses: bool,
    expect_video: bool,
    link_trace: Option<LinkRecorder>,
    power_trace: Option<PowerRecorder>,
}

impl VirtualPanel {
    /// An unpowered panel.
    pub fn new(panel: &Panel, options: PanelOptions) -> Self {
        let wait_divisor = options.wait_divisor.max(1);
        let port = match lvds::Receiver::new(panel, false) {
            Some(receiver) => Port::Lvds(Box::new(LvdsPort {
                receiver,
                memory: eeprom::Target::new(&panel.edid, options.ddc),
                monitor: ddc::Monitor::new(NANOSECOND),
            })),
            None => Port::Edp(Box::new(edp::Sink::new(panel, options.edp, wait_divisor))),
        };
        let is_lvds = matches!(port, Port::Lvds(_));
        let exists = |pin: &Pin| match pin {
            Pin::Hpd | Pin::Aux => !is_lvds,
            Pin::Driven => is_lvds,
            Pin::Vled => panel.backlight.kind == BacklightKind::Led,
            _ => true,
        };
        let pins: Vec<_> = Pin::ALL.into_iter().filter(exists).collect();
        let ddc = [Wire::Scl, Wire::Sda].into_iter().filter(|_| is_lvds);
        let wires = pins.iter().copied().map(Wire::Pin).chain(ddc);
        let expect_video = options.expect_video;
        let conditions = Conditions {
            wait_divisor,
            starts_off: true,
            resolution: NANOSECOND,
        };
        let mut judge = Judge::new(panel, Some(options.pattern));
        judge.wait_divisor = wait_divisor;
        Self {
            judge,
            power: Power::new(panel, &pins, conditions),
            port,
            pixels_a_clock: panel.link.width(),
            controls: Controls::default(),
            events: Vec::new(),
            now: 0,
            last_pulse: None,
            shone: false,
            source_chooses: false,
            expect_video,
            link_trace: options.record.then(|| LinkRecorder::new(panel)),
            power_trace: options.record.then(|| PowerRecorder::new(wires)),
        }
    }

    /// Gives an eDP panel `habits`, before it is powered. An LVDS panel ignores them.
    pub fn set_habits(&mut self, habits: edp::Habits) {
        if let Some(sink) = self.sink_mut() {
            sink.set_habits(habits);
        }
    }

    /// Lets an eDP source send any of the panel's modes, and 18 bpp to a deeper panel. Without
    /// this, only the first mode's size and the link's depth pass.
    pub fn let_source_choose(&mut self) {
        self.source_chooses = true;
    }

    /// Takes the source's slow signals from `time` on.
    pub fn controls(&mut self, time: Femtos, controls: Controls) {
        self.run_memory(time);
        if std::mem::replace(&mut self.controls, controls).bl_pwm {
            self.last_pulse = Some(time);
        }
        self.now = self.now.max(time);
        for (pin, high) in [
            (Pin::Vdd, controls.vdd_en),
            (Pin::Driven, controls.lvds_driven),
            (Pin::SelfTest, controls.self_test),
            (Pin::Dcr, controls.dcr_en),
            (Pin::Vled, controls.vled_en),
            (Pin::Pwm, controls.bl_pwm),
            (Pin::Enable, controls.bl_en),
        ] {
            self.set(pin, time, high);
        }
        self.power.set(Pin::Aux, time, controls.aux == Some(true));
        match &mut self.port {
            Port::Lvds(port) => {
                port.memory.power(controls.vdd_en);
                if !controls.vdd_en {
                    port.monitor.power_off();
                }
                self.settle_ddc(time);
            }
            Port::Edp(sink) => sink.controls(time, controls, &mut self.judge.ledger),
        }
        self.shone = self.shone || self.backlight_lit();
    }

    /// Takes the next changes on the LVDS pairs. An eDP panel ignores them.
    pub fn lvds(&mut self, samples: &[LvdsSample]) {
        let (Port::Lvds(port), Some(last)) = (&mut self.port, samples.last()) else {
            return;
        };
        port.receiver
            .feed(samples, &mut self.judge.ledger, &mut self.events);
        if let Some(trace) = &mut self.link_trace {
            trace.lvds(samples);
        }
        self.follow(last.time);
    }

    /// Takes the next symbols on the eDP lanes. An LVDS panel ignores them.
    pub fn edp(&mut self, samples: &[EdpSample]) {
        let (Port::Edp(sink), Some(last)) = (&mut self.port, samples.last()) else {
            return;
        };
        sink.feed(samples, &mut self.events, &mut self.judge.ledger);
        if let Some(trace) = &mut self.link_trace {
            trace.edp(samples);
        }
        self.follow(last.time);
    }

    /// Takes the electrical levels of the eDP lanes from `time` on.
    pub fn drive(&mut self, time: Femtos, drives: [LaneDrive; 4]) {
        self.now = self.now.max(time);
        if let Some(sink) = self.sink_mut() {
            sink.drive(drives);
        }
    }

    /// When the replies next change by themselves. Any input may change the answer.
    pub fn next_event(&self) -> Option<Femtos> {
        match &self.port {
            Port::Lvds(port) => port.memory.next_event(),
            Port::Edp(sink) => sink.next_event(),
        }
    }

    /// Moves on to `time`, before which every sample must have been given, and returns the
    /// signals that the panel drives.
    pub fn advance(&mut self, time: Femtos) -> Replies {
        self.run_memory(time);
        let replies = match &mut self.port {
            Port::Lvds(port) => {
                port.receiver
                    .advance(time, &mut self.judge.ledger, &mut self.events);
                let (scl_low, sda_low) = port.memory.pulls();
                Replies {
                    scl_low,
                    sda_low,
                    ..Replies::default()
                }
            }
            Port::Edp(sink) => {
                let replies = sink.advance(time, &mut self.events, &mut self.judge.ledger);
                self.set(Pin::Hpd, time, replies.hpd);
                self.record(Wire::Pin(Pin::Aux), time, self.controls.aux.or(replies.aux));
                replies
            }
        };
        self.follow(time);
        self.power.advance(time, &mut self.judge.ledger);
        replies
    }

    /// Whole frames so far.
    pub fn frames(&self) -> u64 {
        self.judge.frames
    }

    /// Whether the backlight shines.
    pub fn backlight_lit(&self) -> bool {
        let Controls {
            vled_en,
            bl_pwm,
            bl_en,
            ..
        } = self.controls;
        let pulsing = bl_pwm
            || self
                .last_pulse
                .is_some_and(|time| self.now - time < AFTERGLOW);
        let (enable, level) = match &self.port {
            Port::Lvds(_) => (None, None),
            Port::Edp(sink) => (sink.backlight_enable(), sink.backlight_level()),
        };
        let bright = vled_en && level.map_or(pulsing, |level| level > 0.0);
        enable.unwrap_or(bl_en)
            && (self.judge.panel.backlight.kind == BacklightKind::Ccfl || bright)
    }

    /// The latest whole frame.
    pub fn picture(&self) -> Option<&Frame> {
        self.judge.latest.as_deref()
    }

    /// What has been decided so far. Power rules trail the present by four frame periods,
    /// because the end of video is known only some time after it.
    pub fn ledger(&self) -> &Ledger {
        &self.judge.ledger
    }

    /// Expects `pattern` of every frame that starts from now on. A frame that has already
    /// started is not judged.
    pub fn expect(&mut self, pattern: Pattern) {
        self.judge.expect(self.meaning_of(pattern), self.now);
    }

    pub(crate) fn ledger_mut(&mut self) -> &mut Ledger {
        &mut self.judge.ledger
    }

    /// The eDP sink, for faults that a test injects.
    pub fn sink_mut(&mut self) -> Option<&mut edp::Sink> {
        match &mut self.port {
            Port::Lvds(_) => None,
            Port::Edp(sink) => Some(sink),
        }
    }

    /// Ends the run at `time`.
    pub fn finish(mut self, time: Femtos) -> Report {
        self.advance(time);
        if let Port::Lvds(port) = &mut self.port {
            port.receiver
                .finish(&mut self.judge.ledger, &mut self.events);
        }
        self.follow(time);
        let mut judge = self.judge;
        let edid = match &self.port {
            Port::Lvds(port) => {
                judge.diagnose(Some(port.receiver.evidence()), time);
                port.monitor.edid()
            }
            Port::Edp(sink) => {
                judge.diagnose(None, time);
                sink.edid_read()
            }
        };
        judge.edid(edid.unwrap_or_default(), time);
        judge.timeline = self
            .power
            .finish(time, self.expect_video, &mut judge.ledger);
        if self.expect_video {
            let message = "the panel never received a whole frame";
            judge
                .ledger
                .require(rules::VIDEO_SEEN, time, judge.frames > 0, message);
            if !self.shone && judge.ledger.failures(rules::BACKLIGHT_SEEN) == Some(0) {
                judge.ledger.fail(rules::BACKLIGHT_SEEN, time, || {
                    "the backlight never lit: this panel takes its enable or level from DPCD 720h to 723h".to_owned()
                });
            }
        }
        judge.finish_input(time, self.expect_video);
        let remark = Remark {
            wait_divisor: judge.wait_divisor,
            expect_video: self.expect_video,
            end: time,
            expected: self
                .link_trace
                .as_ref()
                .and_then(|trace| trace.expected)
                .unwrap_or(judge.pixels.expected()),
        };

        let mut report = Report::of(judge, time);
        report.attachments.traces = Some(Traces {
            remark,
            link: self.link_trace,
            power: self.power_trace,
        });
        report
    }

    fn set(&mut self, pin: Pin, time: Femtos, high: bool) {
        if self.power.set(pin, time, high) {
            self.record(Wire::Pin(pin), time, Some(high));
        }
    }

    fn record(&mut self, wire: Wire, time: Femtos, level: Option<bool>) {
        if let Some(trace) = &mut self.power_trace {
            trace.set(wire, time, level);
        }
    }

    /// Lets the EDID memory do what it has planned up to `time`.
    fn run_memory(&mut self, time: Femtos) {
        while let Port::Lvds(port) = &mut self.port
            && let Some(due) = port.memory.next_event().filter(|&due| due <= time)
        {
            port.memory.advance(due);
            self.settle_ddc(due);
        }
    }

    fn settle_ddc(&mut self, time: Femtos) {
        let Port::Lvds(port) = &mut self.port else {
            return;
        };
        let (scl_low, sda_low) = port.memory.pulls();
        let (scl, sda) = (
            !scl_low && !self.controls.scl_low,
            !sda_low && !self.controls.sda_low,
        );
        port.memory.levels(time, scl, sda);
        port.monitor.levels(time, scl, sda, &mut self.judge.ledger);
        self.record(Wire::Scl, time, Some(scl));
        self.record(Wire::Sda, time, Some(sda));
    }

    /// Expects the size and depth of `frame`, as far as the panel takes them.
    fn adopt_format(&mut self, frame: &Frame) {
        let (panel, timing) = (&self.judge.panel, &mut self.judge.timing);
        let mut modes = panel.modes.iter();
        let mode = modes.find(|mode| (mode.hactive, mode.vactive) == (frame.width, frame.height));
        timing.mode = *mode.unwrap_or(&panel.modes[0]);
        timing.depth = frame.depth.min(panel.link.bpp() / 3);
    }

    fn frame(&mut self, frame: Frame) {
        if self.source_chooses {
            self.adopt_format(&frame);
        }
        match &mut self.port {
            Port::Lvds(port) => self.judge.lvds_frame(frame, &mut port.receiver),
            Port::Edp(_) => self.judge.edp_frame(frame),
        }
        if let Some(frame) = self.judge.input_frame(self.backlight_lit())
            && let Some(trace) = &mut self.link_trace
        {
            trace.follow(&LinkEvent::Frame(Frame::clone(&frame)), Expected::Input);
        }
    }

    /// Acts on what the link's decoder has reported by `time`.
    fn follow(&mut self, time: Femtos) {
        self.now = self.now.max(time);
        for event in std::mem::take(&mut self.events) {
            // Of a monitor's frames, the trace takes only one that has proved to be the source's.
            let waits = matches!(event, LinkEvent::Frame(_)) && self.judge.expects_input();
            if let Some(trace) = self.link_trace.as_mut().filter(|_| !waits) {
                trace.follow(&event, self.judge.pixels.expected());
            }
            match event {
                LinkEvent::Link { time, active } => self.set(Pin::Link, time, active),
                LinkEvent::Video { time, active } => {
                    self.judge.interrupt();
                    self.set(Pin::Video, time, active);
                }
                LinkEvent::ScramblerReset { .. } => {}
                LinkEvent::Frame(frame) => self.frame(frame),
            }
        }
    }
}
