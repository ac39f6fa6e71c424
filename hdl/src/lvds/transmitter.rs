//! From pixels and their syncs to the LVDS pads.

use super::mapper::LvdsMapper;
use super::phy::{self, LvdsPhy, LvdsPins};
use crate::blocks::{Crossing, Synchroniser, replicate};
use crate::contract::codes::Fault;
use crate::contract::registers::invert;
use crate::contract::switches::Switches;
use crate::power::{Enables, LinkStatus};
use crate::video::Syncs;
use panelsmith_constraints::Target;
use panelsmith_panel::{Link, LvdsMapping};
use rust_hdl::prelude::*;

/// Bit map and serialiser. They run whenever the PLL does; `enables` opens the pads.
#[derive(LogicBlock, Default)]
pub struct LvdsTransmitter {
    /// The oscillator, for the next four ports.
    pub osc: Signal<In, Clock>,
    /// The PLL's lock.
    pub locked: Signal<In, bool>,
    pub enables: Signal<In, Enables>,
    pub switches: Signal<In, Switches>,
    /// `video` rises when a whole vertical blanking has left the pads.
    pub status: Signal<Out, LinkStatus>,

    /// The pixel port's clock, for the next two ports.
    pub clock: Signal<In, Clock>,
    pub syncs: Signal<In, Syncs>,
    /// A pixel for each link, the leftmost first.
    pub rgb: Vec<Signal<In, Bits<24>>>,

    pub pins: LvdsPins,

    wiring: Crossing<Switches>,
    inverted: Signal<Local, Bits<10>>,
    /// Where each link's pairs start in `inverted`.
    first_bits: Vec<Constant<Bits<4>>>,
    swapped: Vec<Signal<Local, Bits<24>>>,
    mappers: Vec<LvdsMapper>,
    words: Vec<DFF<Bits<7>>>,
    phy: LvdsPhy,
    blanking: Synchroniser,
    progress: DFF<Progress>,
}

/// How much of a frame boundary has gone out since the pads opened.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Progress {
    Closed,
    Lines,
    Blanking,
    Frames,
}

impl LvdsTransmitter {
    pub fn new(target: &Target, link: Link) -> Self {
        let mapper = |_| match link.bpp() {
            18 => LvdsMapper::bpp18(),
            _ => LvdsMapper::bpp24(LvdsMapping::Vesa),
        };
        Self {
            rgb: replicate(link.width()),
            pins: LvdsPins::new(target, link),
            first_bits: [invert::LINK_A, invert::LINK_B]
                .map(|field| Constant::new(field.low.to_bits()))
                .into(),
            swapped: replicate(link.width()),
            mappers: (0..link.width()).map(mapper).collect(),
            words: replicate(phy::pairs(link)),
            phy: LvdsPhy::new(target, link),
            ..Default::default()
        }
    }

    /// A range of one number: the pairs of a link. An index may hold only loop variables.
    fn stride(&self) -> std::ops::Range<usize> {
        let pairs = self.mappers[0].words.len();
        pairs..pairs + 1
    }
}

impl Logic for LvdsTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.wiring.from_clock.next = self.osc.val();
        self.wiring.to_clock.next = self.clock.val();
        self.wiring.data_in.next = self.switches.val();
        self.wiring.accept.next = true;
        self.inverted.next = self.wiring.data_out.val().invert;
        for link in 0..self.rgb.len() {
            self.swapped[link].next = self.rgb[0].val();
            self.swapped[0].next = self.rgb[link].val();
        }
        for link in 0..self.mappers.len() {
            if self.wiring.data_out.val().swap_links {
                self.mappers[link].rgb.next = self.swapped[link].val();
            } else {
                self.mappers[link].rgb.next = self.rgb[link].val();
            }
            self.mappers[link].de.next = self.syncs.val().de;
            self.mappers[link].hsync.next = self.syncs.val().hsync;
            self.mappers[link].vsync.next = self.syncs.val().vsync;
            self.mappers[link].other_order.next = self.wiring.data_out.val().jeida;
            for pairs in self.stride().start..self.stride().end {
                for pair in 0..self.stride().start {
                    if self
                        .inverted
                        .val()
                        .get_bit(self.first_bits[link].val().index() + pair)
                    {
                        self.words[link * pairs + pair].d.next =
                            !self.mappers[link].words[pair].val();
                    } else {
                        self.words[link * pairs + pair].d.next =
                            self.mappers[link].words[pair].val();
                    }
                }
            }
        }
        for i in 0..self.words.len() {
            self.words[i].clock.next = self.clock.val();
            self.phy.words[i].next = self.words[i].q.val();
        }
        LvdsPins::link(&mut self.pins, &mut self.phy.pins);
        self.phy.osc.next = self.osc.val();
        self.phy.pixel_clock.next = self.clock.val();
        self.phy.locked.next = self.locked.val();
        self.phy.drive.next = self.enables.val().link;

        clock!(self, osc, blanking);
        dff_setup!(self, osc, progress);
        self.blanking.raw.next = self.syncs.val().blanking;
        if !self.enables.val().link {
            self.progress.d.next = Progress::Closed;
        } else if self.blanking.level.val() {
            if self.progress.q.val() == Progress::Lines {
                self.progress.d.next = Progress::Blanking;
            }
        } else if self.progress.q.val() == Progress::Closed {
            self.progress.d.next = Progress::Lines;
        } else if self.progress.q.val() == Progress::Blanking {
            self.progress.d.next = Progress::Frames;
        }
        self.status.next.ready = self.phy.ready.val();
        self.status.next.video = self.progress.q.val() == Progress::Frames;
        self.status.next.fault = Fault::None;
        self.status.next.identified = true;
        self.status.next.lights_once = false;
    }
}
