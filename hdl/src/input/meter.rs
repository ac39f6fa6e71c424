//! The source's clock and frames, timed against the oscillator.

use super::framing::Events;
use super::shape::Shape;
use crate::blocks::{Const, Synchroniser, Table, Ticker, ToggleReceiver, constant_bits, cycles};
use rust_hdl::prelude::*;

/// The prescaler toggles every so many clocks.
const PRESCALER: f64 = 64.0;
/// The window in which the frequency is counted in units of 10 kHz.
pub const REGISTER_WINDOW_SECONDS: f64 = PRESCALER / 10e3;
/// With no frame for this long there is no video.
const SILENCE_SECONDS: f64 = 0.1;
/// Each end of an interval is sampled up to a cycle late.
const SLACK_CYCLES: u32 = 1;

/// Measures the clock at the pin, even one that is far too fast for the rest of the input.
#[derive(LogicBlock, Default)]
pub struct FrequencyMeter {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    pub measured: Signal<In, Clock>,
    /// On `clock`: the count of the last window.
    pub frequency: Signal<Out, Bits<16>>,
    prescaler: DFF<Bits<7>>,
    toggles: ToggleReceiver,
    window: Ticker,
    count: DFF<Bits<16>>,
    result: DFF<Bits<16>>,
}

impl FrequencyMeter {
    pub fn new(osc_hz: f64, window_seconds: f64) -> Self {
        Self {
            window: Ticker::new(cycles(osc_hz, window_seconds)),
            ..Default::default()
        }
    }

    /// What a clock of `hz` reads as.
    pub fn reading(hz: f64, window_seconds: f64) -> u32 {
        (hz * window_seconds / PRESCALER).round() as u32
    }
}

impl Logic for FrequencyMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, measured, prescaler);
        clock!(self, clock, toggles, window);
        dff_setup!(self, clock, count, result);
        self.prescaler.d.next = self.prescaler.q.val() + 1;
        self.toggles.toggle.next = self.prescaler.q.val().get_bit(6);
        self.window.restart.next = false;
        if self.window.tick.val() {
            self.result.d.next = self.count.q.val();
            self.count.d.next = bit_cast::<16, 1>(self.toggles.strobe.val().into());
        } else if self.toggles.strobe.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        self.frequency.next = self.result.q.val();
    }
}

/// Where the source is, on the oscillator.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Phase {
    /// The last frame had the right size, and lines and a period that can be followed.
    pub valid: bool,
    /// This frame has had noise, so its mark may be in the wrong place.
    pub spoiled: bool,
    /// A strobe as a frame starts.
    pub frame: bool,
    /// A strobe at the marked row.
    pub mark: bool,
    /// Cycles since the frame started.
    pub elapsed: Bits<24>,
    /// Cycles in the last frame; 0 without video.
    pub period: Bits<24>,
}

/// When a mode's mark and its next frame may come, in cycles from the start of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Window {
    earliest_mark: Bits<24>,
    latest_mark: Bits<24>,
    earliest_frame: Bits<24>,
    latest_frame: Bits<24>,
}

/// Decides whether the source can be followed. Only time counts, so a source with another clock
/// and other blanking passes, if its lines and frames last as long as ours. Outputs are on `clock`.
#[derive(LogicBlock, Default)]
pub struct TimingMeter {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    /// On the input clock.
    pub source: Signal<In, Events>,
    /// The mode that the source was last seen in.
    pub mode: Signal<In, Bits<3>>,
    pub phase: Signal<Out, Phase>,
    /// The last frame had the right size.
    pub whole: Signal<Out, bool>,
    windows: Table<Window>,
    window: Signal<Local, Window>,
    silence: Const<Bits<24>>,
    frames: ToggleReceiver,
    marks: ToggleReceiver,
    sized: Synchroniser,
    spoiled: Synchroniser,
    elapsed: DFF<Bits<24>>,
    timing: DFF<bool>,
    /// Nothing in this frame has been early or late.
    on_time: DFF<bool>,
    valid: DFF<bool>,
    last_period: DFF<Bits<24>>,
}

impl TimingMeter {
    pub fn new(shape: &Shape) -> Self {
        let windows = shape.table(|mode| {
            let (slow, fast) = (mode.following.slow, mode.following.fast);
            let at = |lines: u32, speed: f64| shape.osc_cycles(mode, f64::from(lines) / speed);
            let earliest = |lines| (at(lines, 1.0 + fast) - 1 - SLACK_CYCLES).to_bits();
            let latest = |lines| (at(lines, 1.0 - slow) + SLACK_CYCLES).to_bits();
            let (mark, frame) = (shape.mark_line(mode), mode.source.vtotal());
            Window {
                earliest_mark: earliest(mark),
                latest_mark: latest(mark),
                earliest_frame: earliest(frame),
                latest_frame: latest(frame),
            }
        });
        Self {
            windows,
            silence: constant_bits(cycles(shape.osc_hz, SILENCE_SECONDS)),
            ..Default::default()
        }
    }
}

impl Logic for TimingMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, frames, marks, sized, spoiled);
        dff_setup!(self, clock, elapsed, timing, on_time, valid, last_period);
        self.frames.toggle.next = self.source.val().frame;
        self.marks.toggle.next = self.source.val().mark;
        self.windows.address.next = self.mode.val();
        self.window.next = self.windows.data.val();
        self.spoiled.raw.next = self.source.val().spoiled;
        self.sized.raw.next = self.source.val().whole;

        if self.timing.q.val() {
            self.elapsed.d.next = self.elapsed.q.val() + 1;
        }
        if self.marks.strobe.val() {
            self.on_time.d.next = self.timing.q.val()
                && self.elapsed.q.val() >= self.window.val().earliest_mark
                && self.elapsed.q.val() <= self.window.val().latest_mark;
        }
        if self.elapsed.q.val() == self.window.val().latest_frame {
            self.on_time.d.next = false;
            self.valid.d.next = false;
        }
        if self.elapsed.q.val() == self.silence.val() {
            self.timing.d.next = false;
            self.elapsed.d.next = 0.into();
            self.last_period.d.next = 0.into();
        }
        if self.frames.strobe.val() {
            self.valid.d.next = self.on_time.q.val()
                && self.sized.level.val()
                && self.elapsed.q.val() >= self.window.val().earliest_frame;
            self.on_time.d.next = false;
            self.timing.d.next = true;
            self.elapsed.d.next = 1.into();
            self.last_period.d.next = self.elapsed.q.val();
        }

        self.phase.next.valid = self.valid.q.val();
        self.phase.next.spoiled = self.spoiled.level.val();
        self.phase.next.frame = self.frames.strobe.val();
        self.phase.next.mark = self.marks.strobe.val();
        self.phase.next.elapsed = self.elapsed.q.val();
        self.whole.next = self.sized.level.val();
        self.phase.next.period = self.last_period.q.val();
    }
}

/// How far the panel's raster is behind the source. All ports but `mark` are on `clock`.
#[derive(LogicBlock, Default)]
pub struct LagMeter {
    /// The oscillator.
    pub clock: Signal<In, Clock>,
    pub source: Signal<In, Phase>,
    /// Toggles at the output's marked row, on the pixel clock.
    pub mark: Signal<In, bool>,
    /// A strobe at that row.
    pub measured: Signal<Out, bool>,
    /// Cycles since the source's mark.
    pub lag: Signal<Out, Bits<24>>,
    /// The two marks were last within an eighth of a frame, which a follower soon makes up.
    pub near: Signal<Out, bool>,
    marks: ToggleReceiver,
    count: DFF<Bits<24>>,
    eighth: Signal<Local, Bits<24>>,
    seven_eighths: DFF<Bits<24>>,
    close: DFF<bool>,
}

impl Logic for LagMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, marks, count, seven_eighths);
        dff_setup!(self, clock, close);
        self.marks.toggle.next = self.mark.val();
        self.count.d.next = self.count.q.val() + 1;
        if self.source.val().mark {
            self.count.d.next = 1.into();
        }
        self.eighth.next = self.source.val().period >> 3;
        self.seven_eighths.d.next = self.source.val().period - self.eighth.val();
        if self.marks.strobe.val() {
            self.close.d.next = self.eighth.val() > self.count.q.val()
                || self.count.q.val() > self.seven_eighths.q.val();
        }
        self.measured.next = self.marks.strobe.val();
        self.lag.next = self.count.q.val();
        self.near.next = self.close.q.val();
    }
}
