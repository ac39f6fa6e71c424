//! From the pixel port to the SERDES, with AUX and training.

use super::link::EdpLink;
use super::main_link::{LinkMode, MainLink};
use super::phy::{Encoder8b10b, SerdesControl, SerdesPins};
use super::stream::{ScheduleError, Setup, SteeredStream, StreamSource, StreamStatus};
use super::training::{DpcdAccess, EdpStatus, LinkPolicy, PolicyWaits};
use crate::blocks::{
    Array, Const, Crossing, Delay, Optional, Synchroniser, constant, constant_bits, replicate,
};
use crate::contract::registers::invert;
use crate::contract::switches::Switches;
use crate::edid::EdidReport;
use crate::power::{Enables, LinkStatus};
use crate::video::PixelRequest;
use panelsmith_constraints::Target;
use rust_hdl::prelude::*;

/// The signals to and from the pads and the DCUs. They are on the oscillator unless they say
/// otherwise.
#[derive(LogicInterface, Default)]
pub struct EdpPhy {
    /// Hot-plug detect, on no clock.
    pub hpd: Signal<In, bool>,
    /// The level on AUX+, on no clock.
    pub aux_line: Signal<In, bool>,
    /// The level to put on AUX+.
    pub aux_level: Signal<Out, bool>,
    /// AUX's output enable.
    pub aux_drive: Signal<Out, bool>,
    /// Silences every lane.
    pub electrical_idle: Signal<Out, bool>,
    /// A bit for each lane that stays silent even in a link.
    pub unused_lanes: Signal<Out, Bits<4>>,
    pub serdes: SerdesPins,
    /// On the word clock: two 10-bit codes for each lane. Bit 0 leaves first.
    pub lanes: Array<Signal<Out, Bits<20>>>,
}

impl EdpPhy {
    pub fn new(link: EdpLink) -> Self {
        Self {
            lanes: Array::new(link.lanes),
            ..Default::default()
        }
    }
}

/// How a steered link follows a video source.
#[derive(LogicInterface, Default)]
pub struct Steering {
    /// On the oscillator: the pixel clock and the blanking. They take effect with the first
    /// vertical blanking that starts 300 cycles or more after a change. Values that the link
    /// cannot carry are ignored.
    pub stream: Signal<In, SteeredStream>,
    /// On the word clock: keeps the idle pattern in place of video. Vertical blanking starts
    /// within 24 cycles of its fall.
    pub hold: Signal<In, bool>,
    /// On the oscillator: the link is trained, and only `hold` can keep video back.
    pub ready: Signal<Out, bool>,
}

#[derive(LogicBlock, Default)]
pub struct EdpTransmitter {
    /// The oscillator, for the ports down to `stream_status`.
    pub osc: Signal<In, Clock>,
    /// The PLL that makes the SERDES' reference is locked.
    pub locked: Signal<In, bool>,
    pub enables: Signal<In, Enables>,
    /// The backlight's brightness in percent.
    pub duty: Signal<In, Bits<8>>,
    pub switches: Signal<In, Switches>,
    pub host: Signal<In, DpcdAccess>,
    /// For the power sequence.
    pub status: Signal<Out, LinkStatus>,
    /// These three are for the host.
    pub edid: Signal<Out, EdidReport>,
    pub edp_status: Signal<Out, EdpStatus>,
    pub stream_status: Signal<Out, StreamStatus>,

    /// The word clock, for the pixel port: `request`, and `rgb` a fixed time later.
    pub clock: Signal<In, Clock>,
    pub request: Signal<Out, PixelRequest>,
    pub rgb: Vec<Signal<In, Bits<24>>>,

    pub steering: Optional<Steering>,
    pub phy: EdpPhy,

    unsteered: Const<SteeredStream>,
    policy: LinkPolicy,
    serdes: SerdesControl,
    stream: StreamSource,
    inverted: Signal<Local, Bits<10>>,
    /// Where the lanes and AUX are in `inverted`.
    lanes_bit: Const<Bits<4>>,
    aux_bit: Const<Bits<4>>,
    aux_inverted: Signal<Local, bool>,
    mode: Crossing<LinkMode>,
    polarity: Crossing<Bits<4>>,
    main_link: MainLink,
    in_tps1: DFF<bool>,
    encoders: Vec<Encoder8b10b>,
    /// Lane n runs 2n symbols late (section 2.2.1.6).
    skews: Vec<Delay<Bits<20>>>,
    streaming: Synchroniser,
    may_stream: DFF<bool>,
}

impl EdpTransmitter {
    /// `latency` is that of the pixel source.
    pub fn new(
        target: &Target,
        link: EdpLink,
        waits: PolicyWaits,
        latency: u32,
    ) -> Result<Self, ScheduleError> {
        Ok(Self {
            rgb: replicate(link.lanes),
            steering: Optional::when(link.steered, Steering::default),
            phy: EdpPhy::new(link),
            unsteered: constant(SteeredStream::default()),
            policy: LinkPolicy::new(link, target.osc_hz, waits),
            serdes: SerdesControl::new(target.osc_hz),
            stream: StreamSource::new(link, Setup::new(&target.mode, link)?),
            lanes_bit: constant_bits(invert::LANES.low),
            aux_bit: constant_bits(invert::AUX.low),
            main_link: MainLink::new(link, latency),
            encoders: replicate(link.lanes),
            // Two more registers on every lane bridge the distance to the DCU.
            skews: (0..link.lanes).map(|lane| Delay::new(lane + 2)).collect(),
            ..Default::default()
        })
    }
}

impl Logic for EdpTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, osc, policy, serdes, streaming, may_stream);
        clock!(self, clock, stream, main_link, in_tps1);
        self.inverted.next = self.switches.val().invert;
        self.aux_inverted.next = self.inverted.val().get_bit(self.aux_bit.val().index());
        self.policy.powered.next = self.enables.val().side_channel;
        self.policy.link_on.next = self.enables.val().link;
        self.policy.backlight.next = self.enables.val().backlight;
        self.policy.percent.next = self.duty.val().get_bits::<7>(0);
        self.policy.host.next = self.host.val();
        self.policy.hpd.next = self.phy.hpd.val();
        self.policy.aux.line.next = self.phy.aux_line.val() != self.aux_inverted.val();
        self.phy.aux_level.next = self.policy.aux.level.val() != self.aux_inverted.val();
        // The enables fall even while the oscillator stands still, so no register follows them.
        self.phy.aux_drive.next = self.policy.aux.drive.val() && self.enables.val().side_channel;
        self.phy.electrical_idle.next = !(self.policy.transmit.val() && self.enables.val().link);
        match self.policy.lanes_log2.val().index() {
            0 => self.phy.unused_lanes.next = 0b1110.into(),
            1 => self.phy.unused_lanes.next = 0b1100.into(),
            _ => self.phy.unused_lanes.next = 0.into(),
        }

        SerdesPins::link(&mut self.phy.serdes, &mut self.serdes.pins);
        self.serdes.reference_ready.next = self.locked.val();
        self.serdes.levels.next = self.policy.levels.val();

        self.streaming.raw.next = self.main_link.streaming.val();
        self.status.next.ready = self.serdes.ready.val();
        self.status.next.video = self.streaming.level.val()
            && self.policy.mode.val().video
            && self.policy.transmit.val();
        self.status.next.fault = self.policy.fault.val();
        self.status.next.identified = self.policy.identified.val();
        self.status.next.lights_once = self.policy.lights_once.val();
        self.edid.next = self.policy.edid.val();
        self.edp_status.next = self.policy.status.val();
        self.stream_status.next = self.stream.status.val();

        self.stream.osc.next = self.osc.val();
        self.stream.edid.next = self.policy.edid.val();
        self.stream.choose.next = self.policy.choose_mode.val();
        self.stream.lanes_log2.next = self.policy.lanes_log2.val();
        self.policy.mode_found.next = self.stream.found.val();
        self.policy.no_mode.next = self.stream.exhausted.val();
        self.stream.ready.next = self.main_link.setup_ready.val();
        self.stream.steered.next = self.unsteered.val();
        self.main_link.hold.next = false;
        self.may_stream.d.next = self.policy.mode.val().video;
        for _present in 0..self.steering.count() {
            self.stream.steered.next = self.steering.stream.val();
            self.main_link.hold.next = self.steering.hold.val();
            self.steering.ready.next = self.may_stream.q.val();
        }

        self.mode.from_clock.next = self.osc.val();
        self.mode.to_clock.next = self.clock.val();
        self.mode.data_in.next = self.policy.mode.val();
        self.mode.accept.next = true;
        self.polarity.from_clock.next = self.osc.val();
        self.polarity.to_clock.next = self.clock.val();
        self.polarity.data_in.next = self
            .inverted
            .val()
            .get_bits::<4>(self.lanes_bit.val().index());
        self.polarity.accept.next = true;

        self.main_link.mode.next = self.mode.data_out.val();
        self.main_link.setup.next = self.stream.setup.val();
        self.request.next = self.main_link.request.val();
        self.in_tps1.d.next = !self.mode.data_out.val().trained && !self.mode.data_out.val().tps2;
        for i in 0..self.encoders.len() {
            self.main_link.rgb[i].next = self.rgb[i].val();
            self.encoders[i].clock.next = self.clock.val();
            self.encoders[i].first.next = self.main_link.first[i].val();
            self.encoders[i].second.next = self.main_link.second[i].val();
            self.encoders[i].reset_disparity.next = self.in_tps1.q.val();
            self.skews[i].clock.next = self.clock.val();
            if self.polarity.data_out.val().get_bit(i) {
                self.skews[i].data_in.next = !self.encoders[i].codes.val();
            } else {
                self.skews[i].data_in.next = self.encoders[i].codes.val();
            }
            self.phy.lanes[i].next = self.skews[i].data_out.val();
        }
    }
}
