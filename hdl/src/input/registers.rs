//! Where the video input meets the host. All of it is on the oscillator.

use super::dvi::{Eyes, Lanes};
use super::framing::Measured;
use crate::blocks::{Const, constant_bits};
use crate::contract::codes::InputState;
use crate::contract::registers::{
    InputErrorFields, InputLaneFields, InputSizeFields, InputStateFields,
};
use rust_hdl::prelude::*;

/// From the registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct InputSettings {
    /// The panel is to show the input, not a pattern.
    pub selected: bool,
    pub dither: bool,
    /// RGB is sampled at the clock's fall.
    pub falling: bool,
    /// A bit for each DVI lane whose polarity is the opposite of what the receiver finds.
    pub reversed_lanes: Bits<3>,
    /// DVI's levels are 0 to 255, or 16 to 235, in every mode.
    pub full_levels: bool,
    pub limited_levels: bool,
    /// The EDID ROM answers.
    pub edid_ready: bool,
}

/// The registers `input_state` and so on.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct InputReadings {
    pub(crate) state: InputStateFields,
    pub(crate) lanes: InputLaneFields,
    pub clock: Bits<16>,
    pub(crate) size: InputSizeFields,
    pub frame_cycles: Bits<24>,
    pub(crate) errors: InputErrorFields,
}

/// What has been reached, in the order in which a signal gets there.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Progress {
    pub clock: bool,
    pub lock: bool,
    pub eye: bool,
    pub size: bool,
    pub timing: bool,
    pub phase: bool,
}

/// Gathers the readings.
#[derive(LogicBlock, Default)]
pub struct Report {
    pub progress: Signal<In, Progress>,
    /// The source's 5 V.
    pub powered: Signal<In, bool>,
    pub hpd: Signal<In, bool>,
    pub asleep: Signal<In, bool>,
    pub selected: Signal<In, bool>,
    pub eyes: Signal<In, Eyes>,
    pub lanes: Signal<In, Lanes>,
    pub frequency: Signal<In, Bits<16>>,
    /// 0 without video.
    pub period: Signal<In, Bits<24>>,
    pub measured: Signal<In, Measured>,
    pub readings: Signal<Out, InputReadings>,
    /// The input state's code, and the source's width in pixels.
    pub code: Signal<Out, Bits<3>>,
    pub width: Signal<Out, Bits<13>>,
    pixel_shift: Const<Bits<1>>,
    state: Signal<Local, InputState>,
    widths: Signal<Local, Bits<24>>,
    lane_fields: Signal<Local, InputLaneFields>,
    state_fields: Signal<Local, InputStateFields>,
    size: Signal<Local, InputSizeFields>,
    errors: Signal<Local, InputErrorFields>,
}

impl Report {
    /// For one or two pixels a clock.
    pub fn new(pixels: u32) -> Self {
        Self {
            pixel_shift: constant_bits(pixels - 1),
            ..Default::default()
        }
    }
}

impl Logic for Report {
    #[hdl_gen]
    fn update(&mut self) {
        if !self.progress.val().clock {
            self.state.next = InputState::NoClock;
        } else if !self.progress.val().lock {
            self.state.next = InputState::NoLock;
        } else if !self.progress.val().eye {
            self.state.next = InputState::NoEye;
        } else if self.period.val() == 0 {
            self.state.next = InputState::NoVideo;
        } else if !self.progress.val().size {
            self.state.next = InputState::WrongSize;
        } else if !self.progress.val().timing {
            self.state.next = InputState::WrongTiming;
        } else if !self.progress.val().phase {
            self.state.next = InputState::OutOfPhase;
        } else {
            self.state.next = InputState::Locked;
        }
        // What crosses from the input clock goes stale when that stops.
        self.widths.next = 0.into();
        if self.progress.val().lock {
            self.widths.next = self.eyes.val().widths;
        }
        self.state_fields.next.code = bit_cast::<4, 3>(self.state.val().into());
        self.state_fields.next.powered = self.powered.val();
        self.state_fields.next.hpd = self.hpd.val();
        self.state_fields.next.standby = self.asleep.val();
        self.state_fields.next.selected = self.selected.val();
        self.state_fields.next.eye_0 = self.widths.val().get_bits::<8>(0);
        self.state_fields.next.eye_1 = self.widths.val().get_bits::<8>(8);
        self.state_fields.next.eye_2 = self.widths.val().get_bits::<8>(16);
        self.size.next.width = 0.into();
        self.size.next.height = 0.into();
        if self.period.val() != 0 {
            self.size.next.width =
                bit_cast::<16, 13>(self.measured.val().width) << self.pixel_shift.val();
            self.size.next.height = bit_cast::<16, 13>(self.measured.val().height);
        }
        self.errors.next.illegal_words = self.measured.val().illegal_words;
        self.errors.next.broken_frames = self.measured.val().broken_frames;

        self.readings.next.state = self.state_fields.val();
        self.lane_fields.next.crossed = self.lanes.val().crossed;
        self.lane_fields.next.hsync_inverted =
            self.progress.val().timing && self.lanes.val().hsync_inverted;
        self.lane_fields.next.hdmi = self.lanes.val().hdmi;
        self.lane_fields.next.expanded = self.lanes.val().expanded;
        self.readings.next.lanes = self.lane_fields.val();
        self.code.next = self.state.val().into();
        self.width.next = self.measured.val().width << self.pixel_shift.val();
        self.readings.next.clock = self.frequency.val();
        self.readings.next.size = self.size.val();
        self.readings.next.frame_cycles = self.period.val();
        self.readings.next.errors = self.errors.val();
    }
}
