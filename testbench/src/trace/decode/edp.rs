//! The lanes of eDP, a word a clock.

use super::edp_order::LatestWords;
use super::sampler::Sampler;
use super::symbols::{Encoder, Gearbox};
use crate::frame::LinkEvent;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::{RULES, Receiver};
use crate::pins::Femtos;
use crate::trace::levels::Levels;
use crate::trace::roles::Channel;
use panelsmith_panel::Panel;

pub(in crate::trace) struct Edp {
    pub latest: LatestWords,
    receiver: Receiver,
    /// The lanes and their K flags.
    sampler: Sampler<([u64; 4], u64)>,
    /// For lanes that come before their 8b/10b encoder.
    encoders: Option<[Encoder; 4]>,
    gearbox: Gearbox,
}

impl Edp {
    pub fn new(panel: &Panel, symbols: u32, symbol_bits: u32) -> Self {
        Self {
            latest: LatestWords::new(symbols),
            receiver: Receiver::new(panel),
            sampler: Sampler::new(Channel::EdpClock.bit(0)),
            encoders: (symbol_bits < 10).then(|| [Encoder::new(symbols, symbol_bits); 4]),
            gearbox: Gearbox::new(symbols),
        }
    }

    #[inline(never)]
    pub fn step(&mut self, time: Femtos, levels: &Levels) -> usize {
        let read = || {
            let lanes = [0, 1, 2, 3].map(|lane| levels.of(Channel::EdpLane(lane)).high);
            (lanes, levels.of(Channel::EdpK).high)
        };
        if let Some((mut lanes, flags)) = self.sampler.step(levels, read) {
            for (lane, encoder) in self.encoders.iter_mut().flatten().enumerate() {
                lanes[lane] = encoder.word(lanes[lane], flags >> (4 * lane) & 0xF);
            }
            self.latest.push(time, lanes);
            self.gearbox.sample(time, lanes);
        }
        self.gearbox.samples.len()
    }

    pub fn decode(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        self.receiver.feed(&self.gearbox.samples, events, ledger);
        self.receiver.advance(time, events, ledger);
        self.gearbox.samples.clear();
    }

    pub fn note(&self) -> Option<String> {
        let is_unusual = self.receiver.mode().is_some() && !self.receiver.has_standard_nvid();
        is_unusual.then(|| {
            "Nvid is not 0x8000. The standard allows that, but a few panels then stay black."
                .to_owned()
        })
    }

    pub fn finish(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        self.receiver.finish(events, ledger);
        // The codes were ours, so the source has not shown that it keeps these rules.
        for &rule in RULES.iter().filter(|_| self.encoders.is_some()) {
            if ["edp-code", "edp-disparity"].contains(&rule.id) && ledger.failures(rule) == Some(0)
            {
                ledger.withdraw(rule);
            }
        }
    }
}
