//! What the panel's DPCD says, picked out of AUX replies.

use super::dpcd::{self, Transaction};
use crate::blocks::{Const, constant_bits};
use crate::edp::aux_channel::AuxReply;
use crate::edp::phy::Levels;
use panelsmith_panel::EdpRate;
use rust_hdl::prelude::*;

/// What the panel offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Capabilities {
    /// In units of 0.27 Gb/s; 0 if the panel has only a rate table.
    pub rate: Bits<8>,
    pub lanes: Bits<3>,
    /// Enhanced framing.
    pub enhanced: bool,
    pub assr: bool,
    /// It has eDP's registers at 700h.
    pub display_control: bool,
    /// The training interval, in units of 4 ms.
    pub interval: Bits<3>,
    /// The rate table lists our rate, at `rate_index`.
    pub rate_listed: bool,
    pub rate_index: Bits<3>,
    /// The brightness can be set over AUX.
    pub aux_brightness: bool,
    /// The backlight can be enabled over AUX.
    pub aux_enable: bool,
    /// The brightness has two bytes, and not one.
    pub wide_brightness: bool,
    /// How many of their low bits count; 0 if the panel does not say.
    pub brightness_bits: Bits<5>,
    /// It is eDP 1.4 or later.
    pub edp_1_4: bool,
    /// It wants a stream for each of its two or four segments (MSO).
    pub split_link: bool,
}

/// The panel's verdict on the lanes in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct LaneVerdict {
    /// CR_DONE on every lane.
    pub clock_recovered: bool,
    /// Also CHANNEL_EQ_DONE and SYMBOL_LOCKED on every lane, and INTERLANE_ALIGN_DONE.
    pub equalised: bool,
    /// The largest that any lane asks for, cut down to what we can drive.
    pub requested: Levels,
}

#[derive(LogicBlock, Default)]
pub struct SinkStatus {
    /// The oscillator, which all ports are on.
    pub clock: Signal<In, Clock>,
    /// The transaction that `reply` belongs to.
    pub transaction: Signal<In, Transaction>,
    pub reply: Signal<In, AuxReply>,
    /// The link has 1 << this many lanes.
    pub lanes_log2: Signal<In, Bits<2>>,
    pub capabilities: Signal<Out, Capabilities>,
    pub verdict: Signal<Out, LaneVerdict>,
    /// DPCD 202h and 203h as last read.
    pub lane_status: Signal<Out, Bits<16>>,
    /// DPCD 205h as last read, and whether that was since training.
    pub sink_status: Signal<Out, Bits<8>>,
    pub sink_status_valid: Signal<Out, bool>,
    rate_table_entry: Const<Bits<16>>,
    octet: Signal<Local, Bits<8>>,
    index: Signal<Local, Bits<4>>,
    bit_count: Signal<Local, Bits<5>>,
    /// The address of a byte of link status, less 200h; 0 if this is none.
    status_address: Signal<Local, Bits<4>>,
    offered: DFF<Capabilities>,
    /// The first byte of a pair was the one hoped for.
    first_matched: DFF<bool>,
    status_01: DFF<Bits<8>>,
    status_23: DFF<Bits<8>>,
    aligned: DFF<bool>,
    stream_status: DFF<Bits<8>>,
    polled: DFF<bool>,
    adjust_01: DFF<Bits<8>>,
    adjust_23: DFF<Bits<8>>,
    /// The status bits that all lanes have, and the request bits that any has.
    all_lanes: Signal<Local, Bits<4>>,
    any_lane: Signal<Local, Bits<4>>,
    requested: Signal<Local, Levels>,
}

impl SinkStatus {
    pub fn new(rate: EdpRate) -> Self {
        Self {
            rate_table_entry: constant_bits(dpcd::rate_table_entry(rate)),
            ..Default::default()
        }
    }
}

impl Logic for SinkStatus {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, offered, first_matched, status_01, status_23);
        dff_setup!(
            self,
            clock,
            aligned,
            stream_status,
            polled,
            adjust_01,
            adjust_23
        );
        self.octet.next = self.reply.val().octet;
        self.index.next = self.reply.val().index;
        self.bit_count.next = self.octet.val().get_bits::<5>(0);

        self.status_address.next = 0.into();
        if self.reply.val().strobe {
            match self.transaction.val() {
                Transaction::ReadCapabilities => {
                    match self.index.val().index() {
                        // MAX_LINK_RATE
                        0x1 => self.offered.d.next.rate = self.octet.val(),
                        // MAX_LANE_COUNT
                        0x2 => {
                            self.offered.d.next.lanes = self.octet.val().get_bits::<3>(0);
                            self.offered.d.next.enhanced = self.octet.val().get_bit(7);
                        }
                        // EDP_CONFIGURATION_CAP
                        0xd => {
                            self.offered.d.next.assr = self.octet.val().get_bit(0);
                            self.offered.d.next.display_control = self.octet.val().get_bit(3);
                        }
                        // TRAINING_AUX_RD_INTERVAL
                        0xe => self.offered.d.next.interval = self.octet.val().get_bits::<3>(0),
                        _ => {}
                    }
                    self.offered.d.next.rate_listed = false;
                    self.offered.d.next.aux_brightness = false;
                    self.offered.d.next.brightness_bits = 0.into();
                    self.offered.d.next.edp_1_4 = false;
                    self.offered.d.next.split_link = false;
                    self.polled.d.next = false;
                }
                // Eight entries of two bytes, the low one first.
                Transaction::ReadRateTable => {
                    self.first_matched.d.next =
                        self.octet.val() == self.rate_table_entry.val().get_bits::<8>(0);
                    if self.index.val().get_bit(0)
                        && self.first_matched.q.val()
                        && self.octet.val() == self.rate_table_entry.val().get_bits::<8>(8)
                    {
                        self.offered.d.next.rate_listed = true;
                        self.offered.d.next.rate_index = self.index.val().get_bits::<3>(1);
                    }
                }
                // 700h: the revision, where 3 is eDP 1.4.
                // 701h: bit 0, the panel can adjust its backlight; bit 2, and enable it over AUX.
                // 702h: bit 1, it takes the brightness over AUX; bit 2, in two bytes.
                Transaction::ReadEdpCapabilities => {
                    if self.index.val().get_bit(1) {
                        self.offered.d.next.aux_brightness =
                            self.first_matched.q.val() && self.octet.val().get_bit(1);
                        self.offered.d.next.wide_brightness = self.octet.val().get_bit(2);
                    } else if self.index.val().get_bit(0) {
                        self.first_matched.d.next = self.octet.val().get_bit(0);
                        self.offered.d.next.aux_enable = self.octet.val().get_bit(2);
                    } else {
                        self.offered.d.next.edp_1_4 = self.octet.val() >= 3;
                    }
                }
                // The count at 724h may be 0. The panel keeps it between 725h and 726h, and so do we.
                Transaction::ReadBacklightBits => {
                    if self.index.val().get_bit(1) {
                        if self.bit_count.val().any()
                            && self.bit_count.val() < self.offered.q.val().brightness_bits
                        {
                            self.offered.d.next.brightness_bits = self.bit_count.val();
                        }
                    } else if !self.index.val().get_bit(0)
                        || self.bit_count.val() >= self.offered.q.val().brightness_bits
                    {
                        self.offered.d.next.brightness_bits = self.bit_count.val();
                    }
                }
                Transaction::ReadSegments => {
                    self.offered.d.next.split_link = self.octet.val().get_bits::<3>(0) == 2
                        || self.octet.val().get_bits::<3>(0) == 4
                }
                Transaction::ReadTrainingStatus => self.status_address.next = self.index.val() + 2,
                Transaction::AnswerIrq => self.status_address.next = self.index.val(),
                Transaction::PollStatus => self.status_address.next = self.index.val(),
                _ => {}
            }
        }
        match self.status_address.val().index() {
            // LANE0_1_STATUS, LANE2_3_STATUS and LANE_ALIGN_STATUS_UPDATED
            2 => self.status_01.d.next = self.octet.val(),
            3 => self.status_23.d.next = self.octet.val(),
            4 => self.aligned.d.next = self.octet.val().get_bit(0),
            // SINK_STATUS
            5 => {
                self.stream_status.d.next = self.octet.val();
                self.polled.d.next = self.transaction.val() != Transaction::ReadTrainingStatus;
            }
            // ADJUST_REQUEST_LANE0_1 and ADJUST_REQUEST_LANE2_3
            6 => self.adjust_01.d.next = self.octet.val(),
            7 => self.adjust_23.d.next = self.octet.val(),
            _ => {}
        }
        self.capabilities.next = self.offered.q.val();
        self.lane_status.next = (bit_cast::<16, 8>(self.status_23.q.val()) << 8)
            | bit_cast::<16, 8>(self.status_01.q.val());
        self.sink_status.next = self.stream_status.q.val();
        self.sink_status_valid.next = self.polled.q.val();

        // Each lane has half a byte.
        match self.lanes_log2.val().index() {
            0 => {
                self.all_lanes.next = self.status_01.q.val().get_bits::<4>(0);
                self.any_lane.next = self.adjust_01.q.val().get_bits::<4>(0);
            }
            1 => {
                self.all_lanes.next = self.status_01.q.val().get_bits::<4>(0)
                    & self.status_01.q.val().get_bits::<4>(4);
                self.any_lane.next = self.adjust_01.q.val().get_bits::<4>(0)
                    | self.adjust_01.q.val().get_bits::<4>(4);
            }
            _ => {
                self.all_lanes.next = self.status_01.q.val().get_bits::<4>(0)
                    & self.status_01.q.val().get_bits::<4>(4)
                    & self.status_23.q.val().get_bits::<4>(0)
                    & self.status_23.q.val().get_bits::<4>(4);
                self.any_lane.next = self.adjust_01.q.val().get_bits::<4>(0)
                    | self.adjust_01.q.val().get_bits::<4>(4)
                    | self.adjust_23.q.val().get_bits::<4>(0)
                    | self.adjust_23.q.val().get_bits::<4>(4);
            }
        }
        self.verdict.next.clock_recovered = self.all_lanes.val().get_bit(0);
        self.verdict.next.equalised =
            self.all_lanes.val().get_bits::<3>(0).all() && self.aligned.q.val();

        // Level 2 is our most of either. If both ask for it, the pre-emphasis is kept and the
        // swing gives way (section 3.5.1.3).
        self.requested.next.emphasis = self.any_lane.val().get_bits::<2>(2);
        self.requested.next.swing = self.any_lane.val().get_bits::<2>(0);
        if self.any_lane.val().get_bit(1) {
            self.requested.next.swing = 2.into();
        }
        if self.any_lane.val().get_bit(3) {
            self.requested.next.emphasis = 2.into();
            if self.any_lane.val().get_bit(1) {
                self.requested.next.swing = 1.into();
            }
        }
        self.verdict.next.requested = self.requested.val();
    }
}
