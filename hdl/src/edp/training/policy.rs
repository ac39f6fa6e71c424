//! The users of the AUX channel, and their turns at it.

use super::backlight::AuxBacklight;
use super::dpcd::Transaction;
use super::host_access::{DpcdAccess, HostAccess};
use super::hpd::HotPlug;
use super::manager::{Manager, PolicyWaits};
use super::requests::Requests;
use super::sink_status::{Capabilities, SinkStatus};
use crate::blocks::{Ticker, cycles};
use crate::contract::codes::{DpcdState, Fault, TrainingStep};
use crate::contract::registers::SinkFields;
use crate::edid::EdidReport;
use crate::edp::aux_channel::{AuxChannel, AuxEdid, AuxPins};
use crate::edp::link::EdpLink;
use crate::edp::main_link::LinkMode;
use crate::edp::phy::Levels;
use crate::edp::tick::TICK_SECONDS;
use rust_hdl::prelude::*;

/// The link as the host sees it. The registers of the same names say what each field means.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct EdpStatus {
    pub step: TrainingStep,
    pub plugged: bool,
    pub swing: Bits<2>,
    pub emphasis: Bits<2>,
    pub lane_status: Bits<16>,
    pub sink_rate: Bits<8>,
    pub sink_lanes: Bits<3>,
    pub sink_enhanced: bool,
    pub sink_assr: bool,
    pub(crate) sink_status: SinkFields,
    pub dpcd_state: DpcdState,
    pub dpcd_byte: Bits<8>,
}

#[derive(LogicBlock, Default)]
pub struct LinkPolicy {
    /// The oscillator, which all ports but the pads' are on.
    pub clock: Signal<In, Clock>,
    /// HPD and AUX may be used.
    pub powered: Signal<In, bool>,
    /// The lanes may be used too.
    pub link_on: Signal<In, bool>,
    /// The backlight's enable pin, and its PWM duty in percent.
    pub backlight: Signal<In, bool>,
    pub percent: Signal<In, Bits<7>>,
    /// Straight from the pad.
    pub hpd: Signal<In, bool>,
    pub aux: AuxPins,
    /// The link has 1 << this many lanes.
    pub lanes_log2: Signal<Out, Bits<2>>,
    /// They are out of electrical idle, carry `mode`, and are driven with `levels`.
    pub transmit: Signal<Out, bool>,
    pub mode: Signal<Out, LinkMode>,
    pub levels: Signal<Out, Levels>,
    /// Asks for a mode that fits those lanes, until there is an answer.
    pub choose_mode: Signal<Out, bool>,
    pub mode_found: Signal<In, bool>,
    pub no_mode: Signal<In, bool>,
    /// Why the link has been given up for this power-up.
    pub fault: Signal<Out, Fault>,
    pub edid: Signal<Out, EdidReport>,
    /// Capabilities and EDID have been read, so a probe may end.
    pub identified: Signal<Out, bool>,
    /// See `LinkStatus`.
    pub lights_once: Signal<Out, bool>,
    pub host: Signal<In, DpcdAccess>,
    pub status: Signal<Out, EdpStatus>,
    ticks: Ticker,
    hot_plug: HotPlug,
    channel: AuxChannel,
    requests: Requests,
    sink: SinkStatus,
    manager: Manager,
    reader: AuxEdid,
    dimmer: AuxBacklight,
    host_access: HostAccess,
    offered: Signal<Local, Capabilities>,
    sink_fields: Signal<Local, SinkFields>,
    /// The transaction that has the channel. It runs to its end even if its user loses interest,
    /// so that no request cuts into a reply.
    granted: DFF<Transaction>,
    ended: Signal<Local, bool>,
    /// Registered, since the SERDES takes electrical idle asynchronously.
    transmitting: DFF<bool>,
}

impl LinkPolicy {
    pub fn new(link: EdpLink, osc_hz: f64, waits: PolicyWaits) -> Self {
        Self {
            ticks: Ticker::new(cycles(osc_hz, TICK_SECONDS)),
            hot_plug: HotPlug::new(),
            channel: AuxChannel::new(osc_hz),
            requests: Requests::new(link.rate),
            sink: SinkStatus::new(link.rate),
            manager: Manager::new(link, waits),
            reader: AuxEdid::new(),
            host_access: HostAccess::new(waits.host_hold),
            ..Default::default()
        }
    }
}

impl Logic for LinkPolicy {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ticks, hot_plug, channel, sink, manager, reader);
        clock!(self, clock, dimmer, host_access, transmitting);
        dff_setup!(self, clock, granted);
        self.ticks.restart.next = false;
        self.hot_plug.tick.next = self.ticks.tick.val();
        self.hot_plug.powered.next = self.powered.val();
        self.hot_plug.pin.next = self.hpd.val();
        self.offered.next = self.sink.capabilities.val();

        // The backlight comes first, and cuts short the retries of what can wait: it may have to
        // go dark.
        self.ended.next = self.channel.reply.val().succeeded || self.channel.reply.val().failed;
        if self.ended.val() || !self.powered.val() {
            self.granted.d.next = Transaction::None;
        } else if self.granted.q.val() == Transaction::None {
            if self.dimmer.transaction.val() != Transaction::None {
                self.granted.d.next = self.dimmer.transaction.val();
            } else if self.reader.valid.val() {
                self.granted.d.next = Transaction::Edid;
            } else if self.host_access.valid.val()
                && self.manager.transaction.val() == Transaction::None
            {
                self.granted.d.next = Transaction::Host;
            } else {
                self.granted.d.next = self.manager.transaction.val();
            }
        }
        self.channel.give_up.next = self.dimmer.transaction.val() != Transaction::None
            && (self.granted.q.val() == Transaction::Host
                || self.granted.q.val() == Transaction::PollStatus);

        // Each user hears only the end of its own transactions.
        self.manager.reply.next = self.channel.reply.val();
        if self.granted.q.val() != self.manager.transaction.val() {
            self.manager.reply.next.succeeded = false;
            self.manager.reply.next.failed = false;
        }
        self.reader.reply.next = self.channel.reply.val();
        if self.granted.q.val() != Transaction::Edid {
            self.reader.reply.next.strobe = false;
            self.reader.reply.next.succeeded = false;
            self.reader.reply.next.failed = false;
        }
        self.host_access.reply.next = self.channel.reply.val();
        if self.granted.q.val() != Transaction::Host {
            self.host_access.reply.next.strobe = false;
            self.host_access.reply.next.succeeded = false;
            self.host_access.reply.next.failed = false;
        }
        self.dimmer.ended.next =
            self.ended.val() && self.granted.q.val() == self.dimmer.transaction.val();

        AuxPins::link(&mut self.aux, &mut self.channel.pins);
        self.channel.tick.next = self.ticks.tick.val();
        self.channel.valid.next = self.granted.q.val() != Transaction::None;
        self.channel.request.next = self.requests.request.val();
        self.channel.write_byte.next = self.requests.write_byte.val();
        self.requests.transaction.next = self.granted.q.val();
        self.requests.write_index.next = self.channel.write_index.val();
        self.requests.capabilities.next = self.offered.val();
        self.requests.lanes_log2.next = self.manager.lanes_log2.val();
        self.requests.tps2.next = self.manager.mode.val().tps2;
        self.requests.levels.next = self.manager.levels.val();
        self.requests.backlight.next = self.dimmer.data.val();
        self.requests.host.next = self.host.val();
        self.requests.edid_request.next = self.reader.request.val();
        self.requests.edid_byte.next = self.reader.write_byte.val();
        self.sink.transaction.next = self.granted.q.val();
        self.sink.reply.next = self.channel.reply.val();
        self.sink.lanes_log2.next = self.manager.lanes_log2.val();

        self.manager.tick.next = self.ticks.tick.val();
        self.manager.powered.next = self.powered.val();
        self.manager.link_on.next = self.link_on.val();
        self.manager.plugged.next = self.hot_plug.plugged.val();
        self.manager.irq.next = self.hot_plug.irq.val();
        self.manager.capabilities.next = self.offered.val();
        // An ATNA33XC20 relights only after a power cycle (Linux, panel-samsung-atna33xc20.c). No
        // register says so, but its brightness is set over AUX, so all such panels get one.
        self.lights_once.next = self.offered.val().aux_brightness;
        self.manager.lights_once.next = self.offered.val().aux_brightness;
        self.manager.verdict.next = self.sink.verdict.val();
        self.manager.edid_finished.next = self.reader.finished.val();
        self.manager.edid_good.next = self.reader.checksum_good.val();
        self.manager.mode_found.next = self.mode_found.val();
        self.manager.no_mode.next = self.no_mode.val();
        self.reader.run.next = self.manager.read_edid.val();
        self.dimmer.powered.next = self.powered.val();
        self.dimmer.capabilities.next = self.offered.val();
        self.dimmer.refresh.next = self.manager.trained.val();
        self.dimmer.enable.next = self.backlight.val();
        self.dimmer.percent.next = self.percent.val();
        self.host_access.tick.next = self.ticks.tick.val();
        self.host_access.access.next = self.host.val();
        self.host_access.allowed.next = self.manager.at_rest.val();

        self.transmitting.d.next = self.manager.transmit.val() && self.link_on.val();
        self.transmit.next = self.transmitting.q.val();
        self.lanes_log2.next = self.manager.lanes_log2.val();
        self.mode.next = self.manager.mode.val();
        self.levels.next = self.manager.levels.val();
        self.choose_mode.next = self.manager.choose_mode.val();
        self.edid.next = self.reader.report.val();
        // The sequencer turns VDD off on hearing either, so the host can have them held back.
        self.identified.next = self.reader.finished.val() && !self.host_access.holding.val();
        self.fault.next = self.manager.fault.val();
        if self.host_access.holding.val() && self.manager.fault.val() != Fault::Unplugged {
            self.fault.next = Fault::None;
        }

        self.status.next.step = self.manager.step.val();
        if self.granted.q.val() == Transaction::Host && self.manager.mode.val().video {
            self.status.next.step = TrainingStep::HostAccess;
        }
        self.status.next.plugged = self.hot_plug.plugged.val();
        self.status.next.swing = self.manager.levels.val().swing;
        self.status.next.emphasis = self.manager.levels.val().emphasis;
        self.status.next.lane_status = self.sink.lane_status.val();
        self.status.next.sink_rate = self.offered.val().rate;
        self.status.next.sink_lanes = self.offered.val().lanes;
        self.status.next.sink_enhanced = self.offered.val().enhanced;
        self.status.next.sink_assr = self.offered.val().assr;
        self.sink_fields.next.in_sync = self.sink.sink_status.val().get_bit(0);
        self.sink_fields.next.other_status = self.sink.sink_status.val().get_bits::<7>(1);
        self.sink_fields.next.polled = self.sink.sink_status_valid.val();
        self.sink_fields.next.rate_table = self.offered.val().rate_listed;
        self.sink_fields.next.aux_backlight = self.offered.val().aux_brightness;
        self.sink_fields.next.edid_good = self.reader.checksum_good.val();
        self.sink_fields.next.split_link = self.offered.val().split_link;
        self.status.next.sink_status = self.sink_fields.val();
        self.status.next.dpcd_state = self.host_access.state.val();
        self.status.next.dpcd_byte = self.host_access.octet.val();
    }
}
