//! The differential pairs of LVDS and TMDS.

use super::bus::Bus;
use crate::frame::LinkEvent;
use crate::judge::Judge;
use crate::judge::ledger::Ledger;
use crate::judge::links::lvds;
use crate::judge::links::tmds;
use crate::judge::links::tmds::code::BitOrder;
use crate::pins::{Femtos, LvdsSample};
use crate::trace::binding::Binding;
use crate::trace::levels::Levels;
use crate::trace::read::changes::Bits;
use crate::trace::roles::{Channel, Video};
use panelsmith_panel::Panel;

/// The levels of pairs that are given by either leg, or by both.
pub(in crate::trace) struct Pairs {
    channel: Channel,
    /// The pairs that have a P leg, and those that have an N leg.
    positive: u64,
    negative: u64,
    levels: u16,
    /// The pairs that have changed.
    toggled: u16,
    /// The pairs whose legs have been high together.
    both_high: u64,
}

impl Pairs {
    fn new(binding: &Binding, [p, n]: [Channel; 2], levels: &Levels) -> Self {
        let mut pairs = Self {
            channel: p,
            positive: binding.mask(p),
            negative: binding.mask(n),
            levels: 0,
            toggled: 0,
            both_high: 0,
        };
        pairs.step(levels.of(p), levels.of(n));
        pairs.toggled = 0;
        pairs
    }

    /// The new levels, if any has changed. While its legs are equal, as they are when they cross,
    /// a pair keeps its level.
    #[inline(always)]
    fn step(&mut self, p: Bits, n: Bits) -> Option<u16> {
        let levels = if self.negative == 0 {
            p.high as u16
        } else {
            self.both_high |= p.high & n.high;
            let low = |leg: Bits| !(leg.high | leg.undriven());
            let agree = (p.high | !self.positive) & (low(n) | !self.negative);
            let crossing = self.positive & self.negative & (p.high & n.high | low(p) & low(n));
            (agree & (self.positive | self.negative)) as u16 | self.levels & crossing as u16
        };
        self.toggled |= self.levels ^ levels;
        (std::mem::replace(&mut self.levels, levels) != levels).then_some(levels)
    }

    fn unknown(&self, p: Bits, n: Bits) -> u64 {
        p.unknown & self.positive | n.unknown & self.negative
    }

    /// Names the pairs whose legs move together, or else those that never changed although others
    /// of their link did.
    pub fn still(&self) -> Option<String> {
        let toggled = u64::from(self.toggled);
        let still = (self.positive | self.negative) & !toggled;
        let names = |is_meant: &dyn Fn(u32) -> bool| {
            let pairs = (0..10).filter(|&pair| still >> pair & 1 != 0 && is_meant(pair));
            let names: Vec<_> = pairs
                .map(|pair| self.channel.bit(pair).to_string())
                .collect();
            (!names.is_empty()).then(|| names.join(", "))
        };
        let equal = names(&|pair| self.both_high >> pair & 1 != 0)
            .map(|names| format!("the legs of {names} are equal, and N must be the inverse of P"));
        let dead = names(&|pair| toggled >> (pair / 5 * 5) & 0x1F != 0);
        equal.or(dead.map(|names| format!("there is no edge on {names}")))
    }
}

pub(in crate::trace) struct Lvds {
    pub receiver: lvds::Receiver,
    pub pairs: Pairs,
    unknown: bool,
    /// The pairs that have been x, or without a value, from the start.
    never_known: u64,
    samples: Vec<LvdsSample>,
}

impl Lvds {
    pub fn new(binding: &Binding, panel: &Panel, time: Femtos, levels: &Levels) -> Option<Self> {
        let pairs = Pairs::new(binding, [Channel::Lvds, Channel::LvdsN], levels);
        let mut receiver = lvds::Receiver::new(panel, true)?;
        receiver.preset(LvdsSample {
            time,
            levels: pairs.levels,
        });
        Some(Self {
            receiver,
            unknown: false,
            never_known: pairs.unknown(levels.of(Channel::Lvds), levels.of(Channel::LvdsN)),
            pairs,
            samples: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn step(&mut self, time: Femtos, levels: &Levels) -> usize {
        let (p, n) = (levels.of(Channel::Lvds), levels.of(Channel::LvdsN));
        if self.never_known != 0 && self.never_known & !self.pairs.unknown(p, n) != 0 {
            self.never_known &= self.pairs.unknown(p, n);
            self.receiver.first_known(time);
        }
        let unknown = p.unknown & !p.floating | n.unknown & !n.floating != 0;
        if self.unknown != unknown {
            self.unknown = unknown;
            self.receiver.unknown(time, unknown);
        }
        if let Some(levels) = self.pairs.step(p, n) {
            self.samples.push(LvdsSample { time, levels });
        }
        self.samples.len()
    }

    pub fn decode(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        self.receiver.feed(&self.samples, ledger, events);
        self.receiver.advance(time, ledger, events);
        self.samples.clear();
    }
}

pub(in crate::trace) struct Tmds {
    pub pairs: Pairs,
    pub bus: Bus,
    deserialiser: tmds::Deserialiser,
    /// The samples that wait in the deserialiser, and have been captured already.
    kept: usize,
}

impl Tmds {
    pub fn new(binding: &Binding, judge: &mut Judge, levels: &Levels) -> Option<Self> {
        let pairs = Pairs::new(binding, [Channel::Tmds, Channel::TmdsN], levels);
        Some(Self {
            deserialiser: tmds::Deserialiser::new(pairs.levels, BitOrder::Standard),
            pairs,
            kept: 0,
            bus: Bus::new(Video::TmdsWords, binding, judge)?,
        })
    }

    #[inline(always)]
    pub fn step(&mut self, time: Femtos, levels: &Levels) -> usize {
        let (p, n) = (levels.of(Channel::Tmds), levels.of(Channel::TmdsN));
        let changed = self.pairs.step(p, n);
        let samples = &mut self.deserialiser.samples;
        samples.extend(changed.map(|levels| (time, levels)));
        samples.len()
    }

    pub fn decode(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        self.bus
            .capture
            .keep_samples(&self.deserialiser.samples[self.kept..]);
        self.deserialiser.decode(&mut self.bus.words);
        self.kept = self.deserialiser.samples.len();
        self.bus.decode(time, ledger, events);
    }
}
