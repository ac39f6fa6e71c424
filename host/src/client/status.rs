//! Everything that a board can tell about itself and its panel.

use super::{Client, ClientError, InputStatus, Snapshot, Transport, edid, pair_names};
use panelsmith_hdl::codes::{
    EdidState, Fault, PatternCode, PowerRequest, PowerState, TrainingStep,
};
use panelsmith_hdl::protocol::{ATTACHED_EDID, SERVED_EDID};
use panelsmith_hdl::registers::{self, Field, sink_status, stream, stream_size, stream_total};
use panelsmith_panel::{EdpRate, Link};

/// DPCD 001h counts in this many Gb/s.
const RATE_UNIT_GBPS: f64 = 0.27;
/// Mvid counts the pixels in so many symbols.
const NVID: f64 = 32768.0;
/// Twice what four blocks take on DDC.
const EDID_SECONDS: f64 = 0.1;

/// A board's settings and readings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Where the sequencer is.
    pub state: PowerState,
    /// Where it is asked to go.
    pub request: PowerRequest,
    /// The latched fault.
    pub fault: Fault,
    /// What the panel shows.
    pub pattern: PatternCode,
    /// The colour of `solid`, as 0xRRGGBB.
    pub colour: u32,
    /// The PWM duty in percent, inside the panel's range.
    pub brightness: u32,
    /// The self-test pin is set.
    pub self_test: bool,
    /// The dynamic-contrast pin is set.
    pub dcr: bool,
    /// The LVDS links are swapped.
    pub swap_links: bool,
    /// 24 bpp LVDS is sent in JEIDA order.
    pub jeida: bool,
    /// The names of the inverted pairs.
    pub inverted: Vec<String>,
    /// The EDID ROM answers.
    pub rom_present: bool,
    /// Frames since configuration.
    pub frames: u32,
    /// Measured against the board's oscillator, while video runs.
    pub pixel_clock_hz: Option<f64>,
    /// Of the last frame, while video runs.
    pub frame_crc: Option<u16>,
    /// Requests that the board has dropped.
    pub bad_frames: u32,
    /// How the last read of the attached panel's EDID went.
    pub edid_state: EdidState,
    /// Its base block, if it was read.
    pub edid: Option<Vec<u8>>,
    /// The link, if it is eDP.
    pub edp: Option<EdpStatus>,
    /// The video input, if the bitstream is a monitor.
    pub input: Option<InputStatus>,
}

/// An eDP link, and what its panel offers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EdpStatus {
    /// Where training is.
    pub step: TrainingStep,
    /// The panel counts as plugged.
    pub hpd: bool,
    /// The swing level.
    pub swing: u32,
    /// The pre-emphasis level.
    pub emphasis: u32,
    /// DPCD 202h and 203h as last read.
    pub lane_status: u32,
    /// The panel's greatest rate; 0 until it has been read.
    pub sink_gbps: f64,
    /// The panel's lanes; 0 until they have been read.
    pub sink_lanes: u32,
    /// The panel asks for enhanced framing.
    pub sink_enhanced: bool,
    /// The panel offers the alternate scrambler seed.
    pub sink_assr: bool,
    /// The panel states its rates only in a table. Then `sink_gbps` is the bitstream's rate, which
    /// that table lists.
    pub rate_table: bool,
    /// The backlight is set over AUX as well as by its pins.
    pub aux_backlight: bool,
    /// The panel wants a stream for each of its segments (MSO), which the gateware cannot send.
    pub split_link: bool,
    /// The panel's own word on whether it has locked to the stream, once it has been asked.
    pub in_sync: Option<bool>,
    /// What is sent, if the board says so and has chosen it.
    pub stream: Option<Stream>,
}

/// The video on an eDP link.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stream {
    /// The lanes in use.
    pub lanes: u32,
    /// 18 or 24.
    pub bpp: u32,
    /// Width and height.
    pub size: (u32, u32),
    /// The same with the blanking.
    pub total: (u32, u32),
    /// As Mvid declares it.
    pub pixel_clock_hz: f64,
    /// The detailed timing of the EDID that `--any-edp` chose, from 1.
    pub timing: u32,
}

impl Stream {
    /// Frames a second.
    pub fn refresh_hz(&self) -> f64 {
        self.pixel_clock_hz / (f64::from(self.total.0) * f64::from(self.total.1))
    }

    fn read(readings: &Snapshot, rate: EdpRate) -> Option<Self> {
        let get = |field: Field| readings.get(field);
        readings.flag(stream::VALID).then(|| Self {
            lanes: get(stream::LANES),
            bpp: if readings.flag(stream::EIGHT_BITS) {
                24
            } else {
                18
            },
            size: (get(stream_size::WIDTH), get(stream_size::HEIGHT)),
            total: (get(stream_total::WIDTH), get(stream_total::HEIGHT)),
            pixel_clock_hz: rate.symbol_hz() * f64::from(get(stream::MVID)) / NVID,
            timing: get(stream::DESCRIPTOR) + 1,
        })
    }
}

impl EdpStatus {
    /// The fastest of our rates that the panel offers.
    pub fn best_rate(&self) -> Option<EdpRate> {
        let offered =
            |rate: &EdpRate| rate.symbol_hz() / 1e8 < self.sink_gbps + RATE_UNIT_GBPS / 2.0;
        [EdpRate::Hbr, EdpRate::Rbr].into_iter().find(offered)
    }

    /// A board without `details` has none of the registers from `sink_status` on.
    fn read(readings: &Snapshot, rate: EdpRate, details: bool) -> Result<Self, ClientError> {
        let sink = |field: Field| details && readings.flag(field);
        let rate_table = sink(sink_status::RATE_TABLE) && !readings.flag(registers::SINK_RATE);
        let gbps = match rate_table {
            true => rate.symbol_hz() / 1e8,
            false => f64::from(readings.get(registers::SINK_RATE)) * RATE_UNIT_GBPS,
        };
        Ok(Self {
            step: readings.code(registers::TRAINING, TrainingStep::from_code)?,
            hpd: readings.flag(registers::HPD),
            swing: readings.get(registers::SWING),
            emphasis: readings.get(registers::EMPHASIS),
            lane_status: readings.get(registers::LANE_STATUS),
            sink_gbps: (gbps * 100.0).round() / 100.0,
            sink_lanes: readings.get(registers::SINK_LANES),
            sink_enhanced: readings.flag(registers::SINK_ENHANCED),
            sink_assr: readings.flag(registers::SINK_ASSR),
            rate_table,
            aux_backlight: sink(sink_status::AUX_BACKLIGHT),
            split_link: sink(sink_status::SPLIT_LINK),
            in_sync: sink(sink_status::POLLED).then(|| sink(sink_status::IN_SYNC)),
            stream: Stream::read(readings, rate).filter(|_| details),
        })
    }
}

impl<T: Transport> Client<T> {
    /// Reads the status, and changes nothing. A read of the EDID gets a moment to finish.
    pub fn status(&mut self) -> Result<Status, ClientError> {
        let last = registers::EDID_STATE;
        let finished = self.wait("the EDID read", EDID_SECONDS, last, |readings| {
            Ok((readings.get(last) != EdidState::Reading.code()).then_some(()))
        });
        if !matches!(finished, Err(ClientError::Overdue { .. })) {
            finished?;
        }
        let settings = self.snapshot(registers::PATTERN, registers::INPUT_LEVELS)?;
        let readings = self.snapshot(registers::STATE, registers::FAULT_CAUSE)?;
        let edid_state = readings.code(registers::EDID_STATE, EdidState::from_code)?;
        let edid =
            (edid_state == EdidState::Read).then(|| self.channel.read(ATTACHED_EDID, edid::BLOCK));
        let (link, mode) = (self.identity.link, self.identity.mode);
        let frame_cycles = Some(readings.get(registers::FRAME_CYCLES)).filter(|&cycles| cycles > 0);
        let osc_hz = f64::from(self.identity.osc_hz);
        let inverted = pair_names(link)
            .into_iter()
            .filter(|(_, bit)| settings.get(registers::INVERT) >> bit & 1 == 1);
        let edp = match link {
            Link::Edp { rate, .. } => {
                Some(EdpStatus::read(&readings, rate, self.identity.edp_details)?)
            }
            Link::Lvds { .. } => None,
        };
        let stream = edp.and_then(|edp| edp.stream);
        let (htotal, vtotal) = stream.map_or((mode.htotal(), mode.vtotal()), |stream| stream.total);
        let frame_pixels = f64::from(htotal) * f64::from(vtotal);
        let input = self.identity.input.map(|port| {
            let served = self.channel.read(SERVED_EDID, edid::BLOCK)?;
            InputStatus::read(port, osc_hz, &settings, &readings, &served)
        });
        let input = input.transpose()?;
        let pattern = match input {
            Some(input) if input.selected => PatternCode::Input,
            _ => settings.code(registers::PATTERN, PatternCode::from_code)?,
        };
        Ok(Status {
            state: readings.code(registers::STATE, PowerState::from_code)?,
            request: readings.code(registers::REQUEST, PowerRequest::from_code)?,
            fault: self.exact_fault(readings.code(registers::FAULT, Fault::from_code)?)?,
            pattern,
            colour: settings.get(registers::COLOUR),
            brightness: self.allowed_brightness(settings.get(registers::BRIGHTNESS)),
            self_test: settings.flag(registers::SELF_TEST),
            dcr: settings.flag(registers::DCR),
            swap_links: settings.flag(registers::SWAP_LINKS),
            jeida: settings.flag(registers::JEIDA),
            inverted: inverted.map(|(name, _)| name).collect(),
            rom_present: settings.flag(registers::ROM_PRESENT),
            frames: readings.get(registers::FRAMES),
            pixel_clock_hz: frame_cycles.map(|cycles| frame_pixels * osc_hz / f64::from(cycles)),
            frame_crc: frame_cycles.map(|_| readings.get(registers::FRAME_CRC) as u16),
            bad_frames: readings.get(registers::BAD_FRAMES),
            edid_state,
            edid: edid.transpose()?,
            edp,
            input,
        })
    }
}
