//! Finding and undoing a pair whose two wires are crossed.
//!
//! An inverted word is as legal as the word itself. An inverted token has the other C0, and an
//! inverted pixel has all its bits flipped but the lowest. So only words of a known value tell:
//!
//! | lanes | known word |
//! |---|---|
//! | green, red | A control period starts with CTL0 and CTL2 low (DVI 1.0, 3.2.1; HDMI 1.3a, 5.2.1). |
//! | blue | HDMI's video guard band. Plain DVI has none, since HSYNC may have either polarity. |

use super::LANES;
use super::decoder::Symbol;
use rust_hdl::prelude::*;

/// All ports are on `clock`, and the symbols leave a cycle after they enter.
#[derive(LogicBlock, Default)]
pub struct Polarity {
    pub clock: Signal<In, Clock>,
    /// The lanes are trained and aligned.
    pub enable: Signal<In, bool>,
    /// For each lane: reverses what was found.
    pub reverse: [Signal<In, bool>; LANES],
    pub received: [Signal<In, Symbol>; LANES],
    pub mended: [Signal<Out, Symbol>; LANES],
    /// A bit for each lane that is being inverted.
    pub crossed: Signal<Out, Bits<3>>,
    lanes: [Lane; LANES],
    control: Signal<Local, bool>,
    /// Whether each of the last two words was a token on all lanes, the latest lowest.
    history: DFF<Bits<2>>,
    period_starts: Signal<Local, bool>,
    video_preamble: DFF<bool>,
}

impl Logic for Polarity {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, history, video_preamble);
        for i in 0..self.lanes.len() {
            self.lanes[i].clock.next = self.clock.val();
            self.lanes[i].reverse.next = self.reverse[i].val();
            self.lanes[i].received.next = self.received[i].val();
            self.mended[i].next = self.lanes[i].mended.val();
        }
        self.crossed.next = bit_cast::<3, 1>(self.lanes[0].crossed.val().into())
            | (bit_cast::<3, 1>(self.lanes[1].crossed.val().into()) << 1)
            | (bit_cast::<3, 1>(self.lanes[2].crossed.val().into()) << 2);

        self.control.next = self.received[0].val().token
            && self.received[1].val().token
            && self.received[2].val().token;
        self.history.d.next =
            (self.history.q.val() << 1) | bit_cast::<2, 1>(self.control.val().into());
        self.period_starts.next =
            self.enable.val() && self.control.val() && self.history.q.val() == 1;
        self.lanes[1].vote.next = self.period_starts.val();
        self.lanes[1].looks_crossed.next = self.received[1].val().c0;
        self.lanes[2].vote.next = self.period_starts.val();
        self.lanes[2].looks_crossed.next = self.received[2].val().c0;

        self.video_preamble.d.next = self.lanes[1].mended.val().token
            && self.lanes[1].mended.val().c0
            && !self.lanes[2].mended.val().c0;
        // The guard band has two words, so its second is entering as its first leaves.
        self.lanes[0].vote.next = self.enable.val()
            && self.video_preamble.q.val()
            && !self.lanes[1].mended.val().token
            && self.lanes[1].mended.val().octet == 0x55
            && self.lanes[2].mended.val().octet == 0xab;
        self.lanes[0].looks_crossed.next = self.received[0].val().octet == 0x55;
    }
}

/// Changes its mind only after 15 more votes one way than the other, so that noise cannot.
#[derive(LogicBlock, Default)]
struct Lane {
    pub clock: Signal<In, Clock>,
    /// A strobe: a known word is passing,
    pub vote: Signal<In, bool>,
    /// and it is inverted.
    pub looks_crossed: Signal<In, bool>,
    pub reverse: Signal<In, bool>,
    pub received: Signal<In, Symbol>,
    pub mended: Signal<Out, Symbol>,
    pub crossed: Signal<Out, bool>,
    votes: DFF<Bits<4>>,
    found: DFF<bool>,
    inverting: DFF<bool>,
    symbol: DFF<Symbol>,
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, inverting, symbol);
        dff_setup!(self, clock, votes, found);
        if self.vote.val() && self.looks_crossed.val() {
            if self.votes.q.val().all() {
                self.found.d.next = true;
            } else {
                self.votes.d.next = self.votes.q.val() + 1;
            }
        } else if self.vote.val() {
            if self.votes.q.val().any() {
                self.votes.d.next = self.votes.q.val() - 1;
            } else {
                self.found.d.next = false;
            }
        }
        self.inverting.d.next = self.found.q.val() != self.reverse.val();
        self.symbol.d.next = self.received.val();
        if self.inverting.q.val() {
            self.symbol.d.next.c0 = !self.received.val().c0;
            self.symbol.d.next.octet = self.received.val().octet ^ 0xfe;
        }
        self.mended.next = self.symbol.q.val();
        self.crossed.next = self.inverting.q.val();
    }
}
