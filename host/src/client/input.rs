//! What a monitor says of its video input.

use super::{ClientError, Snapshot};
use panelsmith_constraints::{InputKind, InputPort};
use panelsmith_hdl::codes::InputState;
use panelsmith_hdl::registers::{self, Field, input_errors, input_size, input_state};

const CLOCK_UNIT_HZ: f64 = 10e3;

/// A monitor's video input.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputStatus {
    /// How video enters.
    pub port: InputPort,
    /// How far the signal has come.
    pub state: InputState,
    /// The source's 5 V is there, or the board cannot tell.
    pub powered: bool,
    /// The source is told that there is a monitor.
    pub hpd: bool,
    /// The panel is off for want of a signal.
    pub standby: bool,
    /// The input is what the panel is to show, and not a pattern.
    pub selected: bool,
    /// An input deeper than the panel is dithered.
    pub dither: bool,
    /// RGB is sampled at the clock's fall.
    pub falling: bool,
    /// Pixels a second, by the clock at the pin; 0 without one.
    pub pixel_clock_hz: f64,
    /// Width and height, while there is video.
    pub size: Option<(u32, u32)>,
    /// Frames a second, while there is video.
    pub refresh_hz: Option<f64>,
    /// Pixel clocks with an illegal TMDS word, modulo 65536.
    pub illegal_words: u32,
    /// Frames that were cut short, modulo 65536.
    pub broken_frames: u32,
    /// DVI: the width of each lane's eye, in delay steps of about 25 ps.
    pub eyes: Option<[u32; 3]>,
}

impl InputStatus {
    pub(super) fn read(
        port: InputPort,
        osc_hz: f64,
        settings: &Snapshot,
        readings: &Snapshot,
    ) -> Result<Self, ClientError> {
        let get = |field: Field| readings.get(field);
        let cycles = readings.get(registers::INPUT_FRAME_CYCLES);
        let size = (get(input_size::WIDTH), get(input_size::HEIGHT));
        let eyes = [input_state::EYE_0, input_state::EYE_1, input_state::EYE_2];
        Ok(Self {
            port,
            state: readings.code(input_state::CODE, InputState::from_code)?,
            powered: readings.flag(input_state::POWERED),
            hpd: readings.flag(input_state::HPD),
            standby: readings.flag(input_state::STANDBY),
            selected: readings.flag(input_state::SELECTED),
            dither: settings.flag(registers::DITHER),
            falling: settings.flag(registers::INPUT_FALLING),
            pixel_clock_hz: f64::from(readings.get(registers::INPUT_CLOCK) * port.pixels)
                * CLOCK_UNIT_HZ,
            size: (size != (0, 0)).then_some(size),
            refresh_hz: (cycles > 0).then(|| osc_hz / f64::from(cycles)),
            illegal_words: get(input_errors::ILLEGAL_WORDS),
            broken_frames: get(input_errors::BROKEN_FRAMES),
            eyes: (port.kind == InputKind::Dvi).then(|| eyes.map(get)),
        })
    }
}
