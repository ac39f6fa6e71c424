//! What a monitor says of its video input.

use super::{ClientError, Snapshot};
use panelsmith_constraints::{InputKind, InputPort};
use panelsmith_hdl::codes::InputState;
use panelsmith_hdl::registers::{self, Field, input_errors, input_lanes, input_size, input_state};
use panelsmith_panel::{Edid, Mode};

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
    /// DVI: the lanes that the receiver inverts, because their pair is crossed,
    pub crossed: [bool; 3],
    /// and those for which a switch reverses its decision.
    pub reversed: [bool; 3],
    /// DVI: HSYNC's polarity is not the mode's, as when lane 0 is crossed.
    pub hsync_inverted: bool,
    /// DVI: the source sends HDMI.
    pub hdmi: bool,
    /// DVI: levels of 16 to 235 are being expanded.
    pub expanded: bool,
    /// A switch says that the levels are 16 to 235, or that they are not.
    pub limited_levels: Option<bool>,
    /// The preferred mode of the EDID that the board serves.
    pub preferred: Option<Mode>,
}

impl InputStatus {
    pub(super) fn read(
        port: InputPort,
        osc_hz: f64,
        settings: &Snapshot,
        readings: &Snapshot,
        served_edid: &[u8],
    ) -> Result<Self, ClientError> {
        let get = |field: Field| readings.get(field);
        let cycles = readings.get(registers::INPUT_FRAME_CYCLES);
        let size = (get(input_size::WIDTH), get(input_size::HEIGHT));
        let eyes = [input_state::EYE_0, input_state::EYE_1, input_state::EYE_2];
        let lanes = |bits: u32| [0, 1, 2].map(|lane| bits >> lane & 1 == 1);
        let levels = settings.get(registers::INPUT_LEVELS);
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
            crossed: lanes(get(input_lanes::CROSSED)),
            reversed: lanes(settings.get(registers::INPUT_INVERT)),
            hsync_inverted: readings.flag(input_lanes::HSYNC_INVERTED),
            hdmi: readings.flag(input_lanes::HDMI),
            expanded: readings.flag(input_lanes::EXPANDED),
            limited_levels: (levels != 0).then_some(levels > 1),
            preferred: preferred_mode(served_edid),
        })
    }
}

fn preferred_mode(edid: &[u8]) -> Option<Mode> {
    let timing = *Edid::parse(edid).ok()?.timings.first()?;
    Some(Mode {
        pixel_clock_khz: timing.pixel_clock_khz,
        hactive: timing.hactive,
        hfront: timing.hfront,
        hsync: timing.hsync,
        hback: timing.hback.try_into().ok()?,
        vactive: timing.vactive,
        vfront: timing.vfront,
        vsync: timing.vsync,
        vback: timing.vback.try_into().ok()?,
        hsync_positive: timing.hsync_positive,
        vsync_positive: timing.vsync_positive,
    })
}
