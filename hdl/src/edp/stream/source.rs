//! Where the main link's numbers come from.

use super::chooser::ModeChooser;
use super::schedule::{Attributes, Setup, SteeredStream};
use super::scheduler::Scheduler;
use crate::blocks::{Const, Crossing, Optional, constant};
use crate::contract::registers::{StreamFields, StreamSizeFields, StreamTotalFields};
use crate::edid::EdidReport;
use crate::edp::link::EdpLink;
use crate::video::PictureSize;
use rust_hdl::prelude::*;

/// The stream as the host sees it, in the registers of the same names.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct StreamStatus {
    pub(crate) stream: StreamFields,
    pub(crate) stream_size: StreamSizeFields,
    pub(crate) stream_total: StreamTotalFields,
    /// For the pictures.
    pub size: PictureSize,
}

/// For one panel it is only a constant.
#[derive(LogicBlock, Default)]
pub struct StreamSource {
    /// The oscillator, which the ports down to `status` are on.
    pub osc: Signal<In, Clock>,
    /// For a steered link.
    pub steered: Signal<In, SteeredStream>,
    /// For an adaptive link; see `ModeChooser`.
    pub edid: Signal<In, EdidReport>,
    pub choose: Signal<In, bool>,
    pub lanes_log2: Signal<In, Bits<2>>,
    pub found: Signal<Out, bool>,
    pub exhausted: Signal<Out, bool>,
    pub status: Signal<Out, StreamStatus>,

    /// The word clock, which the other two are on.
    pub clock: Signal<In, Clock>,
    /// `setup` changes only after a cycle in which this is high.
    pub ready: Signal<In, bool>,
    pub setup: Signal<Out, Setup>,

    planned: Const<Setup>,
    candidate: Signal<Local, Attributes>,
    /// `setup` before it crosses to the word clock.
    latest: Signal<Local, Setup>,
    current: Signal<Local, Attributes>,
    stream: Signal<Local, StreamFields>,
    active: Signal<Local, StreamSizeFields>,
    total: Signal<Local, StreamTotalFields>,
    size: Signal<Local, PictureSize>,
    chooser: Optional<ModeChooser>,
    scheduler: Optional<Scheduler>,
    crossing: Optional<Crossing<Setup>>,
    taken: Optional<DFF<Setup>>,
}

impl StreamSource {
    pub fn new(link: EdpLink, planned: Setup) -> Self {
        let varies = link.adaptive || link.steered;
        Self {
            planned: constant(planned),
            chooser: Optional::when(link.adaptive, || ModeChooser::new(link.rate)),
            scheduler: Optional::when(varies, Scheduler::new),
            crossing: Optional::when(varies, Crossing::default),
            taken: Optional::when(varies, DFF::default),
            ..Default::default()
        }
    }
}

impl Logic for StreamSource {
    #[hdl_gen]
    fn update(&mut self) {
        self.setup.next = self.planned.val();
        self.latest.next = self.planned.val();
        self.stream.next.valid = true;
        self.stream.next.descriptor = 0.into();
        self.candidate.next = self.planned.val().attributes;
        self.candidate.next.mvid = self.steered.val().mvid;
        self.candidate.next.htotal = self.steered.val().htotal;
        self.candidate.next.hstart = self.steered.val().hstart;
        self.candidate.next.hsync = self.steered.val().hsync;
        self.candidate.next.vtotal = self.steered.val().vtotal;
        self.candidate.next.vstart = self.steered.val().vstart;
        self.candidate.next.vsync = self.steered.val().vsync;
        self.found.next = true;
        self.exhausted.next = false;

        for _present in 0..self.chooser.count() {
            clock!(self, osc, chooser);
            self.chooser.edid.next = self.edid.val();
            self.chooser.choose.next = self.choose.val();
            self.chooser.lanes_log2.next = self.lanes_log2.val();
            self.chooser.fits.next = self.scheduler.fits.val();
            self.candidate.next = self.chooser.candidate.val();
            self.found.next = self.chooser.found.val();
            self.exhausted.next = self.chooser.exhausted.val();
            self.stream.next.valid = self.chooser.valid.val();
            self.stream.next.descriptor = self.chooser.number.val();
        }
        for _present in 0..self.scheduler.count() {
            clock!(self, osc, scheduler);
            dff_setup!(self, clock, taken);
            self.scheduler.attributes.next = self.candidate.val();
            self.latest.next = self.scheduler.setup.val();
            self.crossing.from_clock.next = self.osc.val();
            self.crossing.to_clock.next = self.clock.val();
            self.crossing.data_in.next = self.scheduler.setup.val();
            self.crossing.accept.next = true;
            if self.ready.val() {
                self.taken.d.next = self.crossing.data_out.val();
            }
            self.setup.next = self.taken.q.val();
        }

        self.current.next = self.latest.val().attributes;
        match self.current.val().lanes_log2.index() {
            0 => self.stream.next.lanes = 1.into(),
            1 => self.stream.next.lanes = 2.into(),
            _ => self.stream.next.lanes = 4.into(),
        }
        self.size.next.width = self.current.val().width;
        self.size.next.height = self.current.val().height;
        self.size.next.per_clock_log2 = self.current.val().lanes_log2;
        self.size.next.eight_bits = self.current.val().eight_bits;
        self.status.next.size = self.size.val();
        self.stream.next.mvid = self.current.val().mvid;
        self.stream.next.eight_bits = self.current.val().eight_bits;
        self.active.next.width = bit_cast::<16, 13>(self.current.val().width);
        self.active.next.height = bit_cast::<16, 13>(self.current.val().height);
        self.total.next.width = bit_cast::<16, 13>(self.current.val().htotal);
        self.total.next.height = bit_cast::<16, 13>(self.current.val().vtotal);
        self.status.next.stream = self.stream.val();
        self.status.next.stream_size = self.active.val();
        self.status.next.stream_total = self.total.val();
    }
}
