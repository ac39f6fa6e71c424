//! Names the mistake in polarity or bit order that keeps eDP lanes from being decoded.
//!
//! Each usual mistake is undone in the last words of a trace. One after which a receiver finds
//! video and no fault is the explanation.

use super::symbols::Gearbox;
use crate::frame::LinkEvent;
use crate::judge::ledger::{Ledger, Rule};
use crate::judge::links::edp::{RULES, Receiver, rules};
use crate::pins::Femtos;
use panelsmith_panel::Panel;
use std::collections::VecDeque;
use std::fmt;

/// Enough for a dozen lines, in 2.5 MiB.
const MOST_WORDS: usize = 1 << 16;
/// Rules that no order of the bits can break or mend.
const UNRELATED: [Rule; 2] = [rules::LINK_RATE, rules::LANE_COUNT];

#[derive(Clone, Copy, Debug)]
enum Mistake {
    /// A bit for each inverted lane.
    Inverted(u32),
    CodesReversed,
    SymbolsReversed,
    WordsReversed,
    LanesExchanged(usize, usize),
    LanesReversed,
}

/// The last words that were not electrical idle.
pub(in crate::trace) struct LatestWords {
    symbols: u32,
    words: VecDeque<(Femtos, [u64; 4])>,
}

impl LatestWords {
    pub fn new(symbols: u32) -> Self {
        Self {
            symbols,
            words: VecDeque::new(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, time: Femtos, lanes: [u64; 4]) {
        if lanes != [0; 4] {
            if self.words.len() == MOST_WORDS {
                self.words.pop_front();
            }
            self.words.push_back((time, lanes));
        }
    }

    /// The mistake in words, if the lanes make sense only with it undone, and the rules that it can break.
    pub fn explain(&self, panel: &Panel) -> Option<(String, Vec<Rule>)> {
        if self.is_video(panel, |lanes| lanes) {
            return None;
        }
        let inversions = (1..1 << panel.link.width().min(4)).map(Mistake::Inverted);
        let orders = [
            Mistake::CodesReversed,
            Mistake::SymbolsReversed,
            Mistake::WordsReversed,
        ];
        let mends = |mistake: &Mistake| {
            self.is_video(panel, |lanes| {
                std::array::from_fn(|lane| mistake.undo(lane, lanes, self.symbols))
            })
        };
        let count = panel.link.width().min(4) as usize;
        let exchanges = (1..count)
            .flat_map(|high| (0..high).map(move |low| Mistake::LanesExchanged(low, high)));
        let mut mistakes = inversions
            .chain(orders)
            .chain(exchanges)
            .chain((count == 4).then_some(Mistake::LanesReversed));
        let coding = RULES
            .iter()
            .filter(|rule| !UNRELATED.contains(rule) && !rule.id.starts_with("edp-aux"));
        Some((mistakes.find(mends)?.to_string(), coding.copied().collect()))
    }

    fn is_video(&self, panel: &Panel, mend: impl Fn([u64; 4]) -> [u64; 4]) -> bool {
        let mut gearbox = Gearbox::new(self.symbols);
        for &(time, lanes) in &self.words {
            gearbox.sample(time, mend(lanes));
        }
        let (mut events, mut ledger) = (Vec::new(), Ledger::default());
        Receiver::new(panel).feed(&gearbox.samples, &mut events, &mut ledger);
        let video = |event: &LinkEvent| matches!(event, LinkEvent::Video { active: true, .. });
        let mut broken = ledger.findings().iter().map(|finding| finding.rule);
        events.iter().any(video)
            && broken.all(|rule| UNRELATED.iter().any(|unrelated| unrelated.id == rule))
    }
}

impl Mistake {
    fn undo(self, lane: usize, lanes: [u64; 4], symbols: u32) -> u64 {
        let word = lanes[lane];
        let reversed = |word: u64| word.reverse_bits() >> (64 - 10 * symbols);
        let last_first = (0..symbols).fold(0, |all, at| all << 10 | word >> (10 * at) & 0x3FF);
        match self {
            Mistake::Inverted(lanes) if lanes >> lane & 1 == 0 || word == 0 => word,
            Mistake::Inverted(_) => word ^ ((1 << (10 * symbols)) - 1),
            Mistake::CodesReversed => reversed(last_first),
            Mistake::SymbolsReversed => last_first,
            Mistake::WordsReversed => reversed(word),
            Mistake::LanesExchanged(low, high) if lane == low || lane == high => {
                lanes[low + high - lane]
            }
            Mistake::LanesExchanged(..) => word,
            Mistake::LanesReversed => lanes[3 - lane],
        }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Mistake::Inverted(lanes) if lanes.is_power_of_two() => {
                write!(f, "lane {} is inverted", lanes.ilog2())
            }
            Mistake::Inverted(lanes) => {
                let lanes: Vec<_> = (0..4).filter(|lane| lanes >> lane & 1 != 0).collect();
                write!(f, "lanes {lanes:?} are inverted")
            }
            Mistake::LanesExchanged(low, high) => write!(f, "lanes {low} and {high} are exchanged"),
            Mistake::LanesReversed => f.write_str("the four lanes are in reverse order"),
            Mistake::CodesReversed => write!(
                f,
                "the bits of each 10-bit code are reversed; bit 0 must be the first on the wire"
            ),
            Mistake::SymbolsReversed => write!(
                f,
                "the symbols of each word are exchanged; bits 9:0 must be the first on the wire"
            ),
            Mistake::WordsReversed => write!(
                f,
                "the bits of each word are reversed; bit 0 must be the first on the wire"
            ),
        }
    }
}
