//! Telling pixels from blanking, and from what HDMI adds: HDMI 1.3a section 5.2.

use super::decoder::Symbol;
use rust_hdl::prelude::*;

/// Guard bands and data islands are made of legal pixel words. Only the tokens before them, the
/// preamble, give them away. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Periods {
    pub clock: Signal<In, Clock>,
    /// The lanes are trained and aligned. Without it all outputs are idle.
    pub enable: Signal<In, bool>,
    pub blue: Signal<In, Symbol>,
    pub green: Signal<In, Symbol>,
    pub red: Signal<In, Symbol>,
    pub de: Signal<Out, bool>,
    pub rgb: Signal<Out, Bits<24>>,
    /// A word is illegal, or one lane has a token and another has not.
    pub error: Signal<Out, bool>,
    /// The last line had a guard band.
    pub hdmi: Signal<Out, bool>,
    /// HSYNC's level between its pulses.
    pub hsync_idle: Signal<Out, bool>,
    control: Signal<Local, bool>,
    video_guard: Signal<Local, bool>,
    island_guard: Signal<Local, bool>,
    guarded: DFF<bool>,
    was_control: DFF<bool>,
    idle_level: DFF<bool>,
    state: DFF<Period>,
    visible: DFF<bool>,
    pixel: DFF<Bits<24>>,
    wrong: DFF<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Period {
    /// Blanking, or pixels.
    Plain,
    VideoPreamble,
    /// The second word of the guard band is due.
    VideoGuard,
    IslandPreamble,
    Island,
}

impl Logic for Periods {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, state, visible, pixel, wrong, was_control);
        dff_setup!(self, clock, guarded, idle_level);
        // Two lanes outvote the third, so that one bad word cannot break a line.
        self.control.next = (self.blue.val().token && self.green.val().token)
            || (self.red.val().token && (self.blue.val().token || self.green.val().token));

        // The same goes for a guard band. Before an island, blue's word depends on the syncs.
        self.video_guard.next = (self.blue.val().octet == 0xab && self.red.val().octet == 0xab)
            || (self.green.val().octet == 0x55
                && (self.blue.val().octet == 0xab || self.red.val().octet == 0xab));
        self.island_guard.next = self.green.val().octet == 0x55 || self.red.val().octet == 0x55;
        self.was_control.d.next = self.control.val();
        if self.visible.q.val() && self.control.val() && self.blue.val().token {
            self.idle_level.d.next = self.blue.val().c0;
        }

        self.state.d.next = Period::Plain;
        self.visible.d.next = false;
        if self.control.val() {
            if !self.green.val().token || !self.red.val().token {
                self.state.d.next = self.state.q.val();
            } else if self.green.val().c0 && self.red.val().c0 {
                self.state.d.next = Period::IslandPreamble;
            } else if self.green.val().c0 {
                self.state.d.next = Period::VideoPreamble;
            }
        } else if self.state.q.val() == Period::Island
            || (self.state.q.val() == Period::IslandPreamble && self.island_guard.val())
        {
            self.state.d.next = Period::Island;
        } else if self.state.q.val() == Period::VideoPreamble && self.video_guard.val() {
            // A DVI source may raise CTL0, so a preamble counts only if a guard word follows.
            self.state.d.next = Period::VideoGuard;
            self.guarded.d.next = true;
        } else if self.state.q.val() != Period::VideoGuard {
            self.visible.d.next = self.enable.val();
            if self.was_control.q.val() {
                self.guarded.d.next = false;
            }
        }

        self.pixel.d.next = bit_cast::<24, 8>(self.blue.val().octet)
            | (bit_cast::<24, 8>(self.green.val().octet) << 8)
            | (bit_cast::<24, 8>(self.red.val().octet) << 16);
        self.wrong.d.next = self.enable.val()
            && (self.blue.val().illegal
                || self.green.val().illegal
                || self.red.val().illegal
                || self.blue.val().token != self.green.val().token
                || self.red.val().token != self.green.val().token);
        self.hdmi.next = self.guarded.q.val();
        self.hsync_idle.next = self.idle_level.q.val();
        self.de.next = self.visible.q.val();
        self.rgb.next = self.pixel.q.val();
        self.error.next = self.wrong.q.val();
    }
}
