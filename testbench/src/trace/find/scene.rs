//! Everything that is known about a trace's signals at one look.

use super::Watched;
use super::opening::{Opening, Wave};
use super::waves::{Beat, counts, edges};
use crate::judge::pattern::Pattern;
use crate::pins::Femtos;
use crate::trace::error::Problem;
use crate::trace::mapping::{Map, list};
use crate::trace::names::{Name, Word::*};
use crate::trace::read::header::Signal;
use crate::trace::roles::{Bit, Field, Tap};
use panelsmith_panel::Panel;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The widest vector whose bits may be pins.
const WIDEST_PORT: u32 = 32;

pub(super) struct Scene<'a> {
    pub panel: &'a Panel,
    /// The picture that the user expects.
    pub pattern: Option<Pattern>,
    pub signals: &'a [Signal],
    pub map: &'a Map,
    pub watched: &'a Watched,
    pub opening: &'a Opening,
    /// The vectors that count. One that counts slots has a bit with the beat of an LVDS clock.
    pub counters: BTreeSet<usize>,
    /// The bits that repeat steadily.
    pub beats: BTreeMap<Field, Beat>,
}

impl<'a> Scene<'a> {
    /// Fills in the counters and the beats.
    pub fn surveyed(mut self) -> Self {
        let all = &self.watched.all;
        let is_counter = |&signal: &usize| counts(&self.wave(self.whole(signal)));
        self.counters = all.iter().copied().filter(is_counter).collect();
        let divided = self
            .counters
            .iter()
            .flat_map(|&counter| self.fields(&[counter], 1, 64).into_iter().take(4));
        let mut by_net = HashMap::new();
        let beat = |bit: Field| {
            let beat = by_net.entry((self.signal(bit).net, bit.low, bit.invert));
            let beat = (*beat.or_insert_with(|| Beat::of(&self.wave(bit))))?;
            (!beat.is_lvds() || !self.counters.contains(&bit.signal)).then_some((bit, beat))
        };
        let mapped = self
            .map
            .taps
            .values()
            .filter(|tap| tap.to.is_clock())
            .map(|&tap| tap.into());
        self.beats = self
            .pins(all)
            .into_iter()
            .chain(divided)
            .chain(mapped)
            .filter_map(beat)
            .collect();
        self
    }

    pub fn signal(&self, field: Field) -> &'a Signal {
        &self.signals[field.signal]
    }

    /// The watched signals of each scope, the outermost scope first.
    pub fn scopes(&self) -> impl Iterator<Item = &[usize]> {
        self.watched
            .all
            .chunk_by(|&a, &b| self.signals[a].scope == self.signals[b].scope)
    }

    pub fn depth(&self, field: Field) -> usize {
        self.signal(field).depth
    }

    pub fn are_near(&self, a: Field, b: Field) -> bool {
        self.signal(a).scope == self.signal(b).scope
    }

    /// The numbers in a field's name, and then its own in its vector.
    pub fn numbers(&self, field: Field) -> Vec<i64> {
        let (signal, mut numbers) = (self.signal(field), self.name(field).numbers.clone());
        match field.width {
            1 if signal.width > 1 || signal.range.is_some() => {
                numbers.push(signal.number(field.low))
            }
            width if signal.width > width => numbers.push((field.low / width).into()),
            _ => {}
        }
        numbers
    }

    pub fn name(&self, field: Field) -> &'a Name {
        &self.watched.names[&field.signal]
    }

    pub fn whole(&self, signal: usize) -> Field {
        Field {
            signal,
            low: 0,
            width: self.signals[signal].width,
            invert: false,
        }
    }

    pub fn wave(&self, field: Field) -> Cow<'a, Wave> {
        self.opening.wave(self.signal(field), field)
    }

    pub fn rises(&self, field: Field) -> Vec<Femtos> {
        edges(&self.wave(field), 1)
    }

    /// Whether two fields change at the same times.
    pub fn in_step(&self, a: Field, b: Field) -> bool {
        let (a, b) = (self.wave(a), self.wave(b));
        a.len() == b.len() && a.iter().zip(b.iter()).skip(1).all(|(a, b)| a.0 == b.0)
    }

    /// The signals of `scope` that hold at most `most` fields of `width` bits, cut into those.
    pub fn fields(&self, scope: &[usize], width: u32, most: u32) -> Vec<Field> {
        let fits = |&&signal: &&usize| {
            self.signals[signal].width.is_multiple_of(width)
                && self.signals[signal].width <= width * most
        };
        scope
            .iter()
            .filter(fits)
            .flat_map(|&signal| self.whole(signal).cut(width))
            .collect()
    }

    /// The bits of `scope` that may be pairs: P legs, and inverted the N legs that have none. A
    /// vector as wide as a word is a shift register, every bit of which looks like a lane.
    pub fn pins(&self, scope: &[usize]) -> Vec<Field> {
        let mut pins = self.fields(scope, 1, WIDEST_PORT);
        pins.retain(|&pin| {
            ![7, 14, 21, 20, 30].contains(&self.signal(pin).width)
                && !self.counters.contains(&pin.signal)
                && !self
                    .watched
                    .negatives
                    .values()
                    .any(|&leg| leg == pin.signal)
                && self.watched.slow.iter().all(|tap| tap.signal != pin.signal)
        });
        pins.into_iter()
            .map(|pin| Field {
                invert: self.name(pin).has(N)
                    && self.name(pin).has_any(&[Lvds, Tmds, Data, Port, Clock]),
                ..pin
            })
            .collect()
    }

    pub fn is_leg(&self, pin: Field) -> bool {
        self.watched.negatives.contains_key(&pin.signal) || self.name(pin).has_any(&[P, N])
    }

    /// Whether it is named as something that leaves the design.
    pub fn is_pin(&self, field: Field) -> bool {
        self.is_leg(field) || self.name(field).has_any(&[Out, Screen])
    }

    pub fn are_kin(&self, a: Field, b: Field) -> bool {
        let (first, second) = (self.name(a), self.name(b));
        a.signal == b.signal || (!first.owner.is_empty() && first.owner == second.owner)
    }

    /// The taps of a pair: `pin`, and its N leg if the trace drives one that is marked as such.
    pub fn pair_taps(&self, pin: Field, role: Bit) -> Vec<Tap> {
        let other = role
            .channel
            .other_leg()
            .unwrap_or(role.channel)
            .bit(role.bit);
        let mapped: Vec<_> = [role, other]
            .iter()
            .filter_map(|role| self.map.taps.get(role).copied())
            .collect();
        if !mapped.is_empty() {
            return mapped;
        } else if pin.invert {
            return pin.inverted().taps(other).collect();
        }
        let negative = self
            .watched
            .negatives
            .get(&pin.signal)
            .map(|&signal| Field { signal, ..pin });
        let is_driven =
            |leg: &Field| self.opening.driven[self.signal(*leg).net] >> leg.low & 1 != 0;
        let negative = negative.filter(|leg| {
            is_driven(leg) && self.name(*leg).has(N) && !self.map.emptied.contains(&other)
        });
        pin.taps(role)
            .chain(negative.into_iter().flat_map(|leg| leg.taps(other)))
            .collect()
    }

    /// The period of a clock that carries so many `pixels` of the panel's mode.
    pub fn period(&self, pixels: u32) -> f64 {
        1e15 * f64::from(pixels) / self.panel.modes[0].pixel_clock_hz()
    }

    /// Pixels in a line of the panel's mode, as clocks that carry `pixels` each.
    pub fn active(&self, pixels: u32) -> usize {
        self.panel.modes[0].hactive.div_ceil(pixels) as usize
    }

    /// The period of a clock of the trace by which `time` is `cycles` long, or nearly so.
    pub fn cycle(&self, time: Option<f64>, cycles: usize) -> Option<f64> {
        let (time, cycles) = (time?, cycles as f64);
        let mut periods = self.beats.values().map(|beat| beat.period);
        periods.find(|period| (time / period - cycles).abs() < 1.5 + cycles / 32.0)
    }

    /// The first few of `fields`, as `--map` takes them.
    pub fn spell(&self, fields: &[Field]) -> String {
        let sources = fields
            .iter()
            .take(16)
            .map(|field| field.source(self.signals));
        sources.collect::<Vec<_>>().join(", ")
    }

    /// The error for `what`, which lacks signals in these roles.
    pub fn missing(&self, what: &str, roles: &[Bit]) -> Problem {
        let roles: Vec<_> = roles.iter().map(Bit::to_string).collect();
        Problem::Signals(format!(
            "{what} lacks {}; name each with --map ROLE=SIGNAL\nCandidates: {}",
            roles.join(", "),
            list(self.signals.iter())
        ))
    }
}
