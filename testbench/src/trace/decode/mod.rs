//! Levels into each kind of video decoder.

mod bus;
mod clock;
mod edp;
mod edp_order;
mod pairs;
mod sampler;
mod symbols;

pub(super) use clock::Clock;

use super::binding::Binding;
use super::levels::Levels;
use super::roles::Video;
use crate::frame::{Frame, LinkEvent};
use crate::judge::Judge;
use crate::judge::ledger::Ledger;
use crate::judge::links::lvds;
use crate::judge::rules;
use crate::pins::Femtos;
use bus::Bus;
use edp::Edp;
use pairs::{Lvds, Tmds};

/// Samples gathered before they are decoded.
const BATCH: usize = 8192;

/// One trace's video, on its way to its decoder.
pub(super) enum Input {
    Lvds(Box<Lvds>),
    Tmds(Box<Tmds>),
    Edp(Box<Edp>),
    Bus(Box<Bus>),
}

impl Input {
    /// `levels` are those at the start of the trace.
    pub fn new(
        binding: &Binding,
        judge: &mut Judge,
        time: Femtos,
        levels: &Levels,
    ) -> Option<Self> {
        Some(match binding.video? {
            Video::Lvds => Self::Lvds(Box::new(Lvds::new(binding, &judge.panel, time, levels)?)),
            Video::Tmds => Self::Tmds(Box::new(Tmds::new(binding, judge, levels)?)),
            Video::Edp {
                symbols,
                symbol_bits,
            } => Self::Edp(Box::new(Edp::new(&judge.panel, symbols, symbol_bits))),
            video => Self::Bus(Box::new(Bus::new(video, binding, judge)?)),
        })
    }

    /// Takes the levels at `time`, and says whether it is time to [`decode`](Self::decode).
    #[inline(always)]
    pub fn step(&mut self, time: Femtos, levels: &Levels, ledger: &mut Ledger) -> bool {
        let gathered = match self {
            Self::Lvds(input) => input.step(time, levels),
            Self::Tmds(input) => input.step(time, levels),
            Self::Edp(input) => input.step(time, levels),
            Self::Bus(input) => input.step(time, levels, ledger),
        };
        gathered >= BATCH
    }

    /// Decodes everything up to `time`.
    pub fn decode(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        match self {
            Self::Lvds(input) => input.decode(time, ledger, events),
            Self::Tmds(input) => input.decode(time, ledger, events),
            Self::Edp(input) => input.decode(time, ledger, events),
            Self::Bus(input) => input.decode(time, ledger, events),
        }
    }

    /// The trace ends. Returns the top of a frame that was cut off.
    pub fn finish(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) -> Option<Frame> {
        match self {
            Self::Lvds(input) => input.receiver.finish(ledger, events),
            Self::Tmds(input) => input.bus.finish(ledger, events),
            Self::Edp(input) => {
                input.finish(ledger, events);
                None
            }
            Self::Bus(input) => input.finish(ledger, events),
        }
    }

    /// Blames a broken link on the mistake in its wiring or bit order, and says whether there is one.
    pub fn blame_wiring(&self, judge: &mut Judge, time: Femtos) -> bool {
        let tmds = |bus: &Bus| {
            Some((
                bus.capture.explain(&judge.timing)?,
                vec![rules::TMDS_CODE, rules::TMDS_CHANNELS],
            ))
        };
        let found = match self {
            _ if judge.frames > 0 && judge.ledger.findings().is_empty() => None,
            Self::Lvds(_) => None,
            Self::Tmds(input) => tmds(&input.bus),
            Self::Bus(bus) => tmds(bus),
            Self::Edp(input) => input.latest.explain(&judge.panel),
        };
        found
            .map(|(cause, coding)| judge.undecodable(cause, &coding, time))
            .is_some()
    }

    /// Adds what the decoder took on trust or passed over.
    pub fn remark(&self, judge: &mut Judge) {
        match self {
            Self::Bus(bus) => judge.assumed.extend(bus.assumption()),
            Self::Edp(input) => judge.notes.extend(input.note()),
            _ => {}
        }
    }

    /// The receiver of LVDS pairs or words.
    pub fn lvds(&mut self) -> Option<&mut lvds::Receiver> {
        match self {
            Self::Lvds(input) => Some(&mut input.receiver),
            Self::Bus(input) => input.lvds(),
            _ => None,
        }
    }

    /// Says which pairs never changed, if that is suspect.
    pub fn still_pairs(&self) -> Option<String> {
        match self {
            Self::Lvds(input) => input.pairs.still(),
            Self::Tmds(input) => input.pairs.still(),
            _ => None,
        }
    }
}
