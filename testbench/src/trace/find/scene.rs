//! Everything that is known about a trace's signals, and the readings that are made of it.

use super::claims::Claims;
use super::opening::{Opening, Wave};
use super::spelling::{Spelling, negative_names};
use super::waves::{Beat, counts, edges};
use crate::judge::pattern::Pattern;
use crate::pins::Femtos;
use crate::trace::error::Problem;
use crate::trace::read::header::Signal;
use crate::trace::roles::{Bit, Channel, Tap, Video};
use panelsmith_panel::Panel;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The widest vector whose bits may be pins.
const WIDEST_PORT: u32 = 32;
/// Signals that are looked at, from the outermost, counting each name of a net.
const MOST_SIGNALS: usize = 2048;

/// Neighbouring bits of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Field {
    pub signal: usize,
    pub low: u32,
    pub width: u32,
    pub invert: bool,
}

impl Field {
    /// Its bits in the roles from `first` up.
    pub fn taps(self, first: Bit) -> impl Iterator<Item = Tap> {
        (0..self.width).map(move |bit| Tap {
            signal: self.signal,
            place: self.low + bit,
            invert: self.invert,
            to: first.channel.bit(first.bit + bit),
        })
    }

    pub fn inverted(self) -> Self {
        Self {
            invert: !self.invert,
            ..self
        }
    }
}

impl From<Tap> for Field {
    fn from(tap: Tap) -> Self {
        Self {
            signal: tap.signal,
            low: tap.place,
            width: 1,
            invert: tap.invert,
        }
    }
}

/// A bit with a steady beat.
#[derive(Clone, Debug)]
pub(super) struct Clock {
    pub field: Field,
    pub beat: Beat,
}

/// How far a reading has been borne out. A later one replaces it unless it has less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Proof {
    /// Only names speak for it.
    Named,
    /// The signals behave like it, but have shown no line.
    Active,
    /// They have shown lines, but more of the trace may tell more.
    Lines,
    Settled,
}

/// Signals that make up video.
#[derive(Debug)]
pub(super) struct Reading {
    pub video: Video,
    pub taps: Vec<Tap>,
    pub notes: Vec<String>,
    /// Other readings, which matter unless the pixels prove this one.
    pub doubts: Vec<String>,
}

impl Reading {
    pub fn new(video: Video, taps: Vec<Tap>) -> Self {
        Self {
            video,
            taps,
            notes: Vec::new(),
            doubts: Vec::new(),
        }
    }
}

/// A reading of one kind, or the reason why signals of that kind make none.
pub(super) type Found = Option<(Proof, Result<Reading, Problem>)>;

pub(super) struct Scene<'a> {
    pub panel: &'a Panel,
    /// The picture that the user expects.
    pub pattern: Option<Pattern>,
    pub signals: &'a [Signal],
    pub claims: &'a Claims<'a>,
    pub opening: &'a Opening,
    /// The watched signals of each scope, the outermost scope first.
    pub scopes: Vec<Vec<usize>>,
    /// The N leg of each signal that is named as a P leg.
    pub negatives: BTreeMap<usize, usize>,
    /// The vectors that count. One that counts slots has a bit with the beat of an LVDS clock.
    counters: BTreeSet<usize>,
    /// The outermost first.
    pub clocks: Vec<Clock>,
}

impl<'a> Scene<'a> {
    pub fn new(
        panel: &'a Panel,
        pattern: Option<Pattern>,
        signals: &'a [Signal],
        claims: &'a Claims<'a>,
        opening: &'a Opening,
    ) -> Self {
        let is_watched = |&index: &usize| {
            signals[index].width > 0 && !opening.waves[signals[index].net].is_empty()
        };
        let mut watched: Vec<_> = (0..signals.len()).filter(is_watched).collect();
        watched.sort_by_key(|&index| (signals[index].depth, &signals[index].scope));
        watched.truncate(MOST_SIGNALS);
        let scopes = watched.chunk_by(|&a, &b| signals[a].scope == signals[b].scope);
        let mut scene = Self {
            panel,
            pattern,
            signals,
            claims,
            opening,
            negatives: scopes
                .clone()
                .flat_map(|scope| pairs(signals, scope))
                .collect(),
            scopes: scopes.map(<[_]>::to_vec).collect(),
            counters: watched
                .iter()
                .copied()
                .filter(|&index| counts(&opening.waves[signals[index].net]))
                .collect(),
            clocks: Vec::new(),
        };
        let mut beats = HashMap::new();
        let clock = |field: Field| {
            let beat = beats.entry((signals[field.signal].net, field.low));
            let beat = beat
                .or_insert_with(|| Beat::of(&scene.wave(field)))
                .clone()?;
            (!beat.is_lvds() || !scene.counters.contains(&field.signal))
                .then_some(Clock { field, beat })
        };
        let divided = scene
            .counters
            .iter()
            .flat_map(|&counter| scene.fields(&[counter], 1, 64).into_iter().take(4));
        scene.clocks = scene
            .pins(&watched)
            .into_iter()
            .chain(divided)
            .filter_map(clock)
            .collect();
        scene
    }

    pub fn signal(&self, field: Field) -> &'a Signal {
        &self.signals[field.signal]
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
        let net = &self.opening.waves[self.signal(field).net];
        if field == self.whole(field.signal) && !net.is_empty() {
            return Cow::Borrowed(net);
        }
        let mask = u64::MAX >> 64u32.saturating_sub(field.width);
        let flip = if field.invert { mask } else { 0 };
        let mut wave = Wave::new();
        for &(time, all) in net {
            let value = all.checked_shr(field.low).unwrap_or(0) & mask ^ flip;
            if wave.last().is_none_or(|last| last.1 != value) {
                wave.push((time, value));
            }
        }
        if wave.is_empty() {
            wave.push((0, 0));
        }
        Cow::Owned(wave)
    }

    pub fn rises(&self, field: Field) -> Vec<Femtos> {
        edges(&self.wave(field), 1)
    }

    pub fn clock(&self, field: Field) -> Option<Clock> {
        Beat::of(&self.wave(field)).map(|beat| Clock { field, beat })
    }

    /// Whether two bits change at the same times.
    pub fn in_step(&self, a: Field, b: Field) -> bool {
        let (a, b) = (self.wave(a), self.wave(b));
        a.len() == b.len() && a.iter().zip(b.iter()).skip(1).all(|(a, b)| a.0 == b.0)
    }

    /// The signals of `scope` cut into fields of `width` bits, where they hold at most `most`.
    pub fn fields(&self, scope: &[usize], width: u32, most: u32) -> Vec<Field> {
        let cut = |&signal: &usize| {
            let all = self.signals[signal].width;
            let count = if all.is_multiple_of(width) && all <= width * most {
                all / width
            } else {
                0
            };
            (0..count).map(move |at| Field {
                signal,
                low: at * width,
                width,
                invert: false,
            })
        };
        scope.iter().flat_map(cut).collect()
    }

    /// The bits of `scope` that may be pairs or their P legs. A vector as wide as a word is a
    /// shift register, every bit of which looks like a lane.
    pub fn pins(&self, scope: &[usize]) -> Vec<Field> {
        let mut pins = self.fields(scope, 1, WIDEST_PORT);
        pins.retain(|pin| {
            ![7, 14, 21, 20, 30].contains(&self.signal(*pin).width)
                && !self.counters.contains(&pin.signal)
                && !self.negatives.values().any(|&signal| signal == pin.signal)
                && !self.claims.is_named(pin.signal, Channel::Slow)
        });
        pins
    }

    /// The taps of a pair: `pin`, and its N leg if the trace drives one that is marked as such.
    pub fn pair_taps(&self, pin: Field, role: Bit) -> impl Iterator<Item = Tap> + use<> {
        let is_leg = |&&signal: &&usize| {
            let driven = self.opening.driven[self.signals[signal].net];
            let name = Spelling::of(&self.signals[signal]);
            driven.checked_shr(pin.low).unwrap_or(0) & 1 != 0 && name.has(&["n", "neg", "dn"])
        };
        let is_free = self.claims.mapped(role).is_none();
        let named = self
            .negatives
            .get(&pin.signal)
            .filter(is_leg)
            .filter(|_| is_free);
        let other = role
            .channel
            .other_leg()
            .unwrap_or(role.channel)
            .bit(role.bit);
        let named = named.filter(|_| !self.claims.emptied.contains(&other));
        let negative = self
            .claims
            .mapped(other)
            .map(Field::from)
            .or(named.map(|&signal| Field { signal, ..pin }));
        pin.taps(role)
            .chain(negative.into_iter().flat_map(move |leg| leg.taps(other)))
    }

    /// `fields` in groups whose names differ only in their marks, each in the order of its names.
    pub fn families(&self, fields: &[Field], spell: fn(&Signal) -> Spelling) -> Vec<Vec<Field>> {
        let mut families = BTreeMap::<_, Vec<_>>::new();
        for field in self.in_order(fields, spell) {
            families
                .entry(spell(self.signal(field)).stem)
                .or_default()
                .push(field);
        }
        families.into_values().collect()
    }

    pub fn in_order(&self, fields: &[Field], spell: fn(&Signal) -> Spelling) -> Vec<Field> {
        let mut fields = fields.to_vec();
        fields.sort_by_cached_key(|&field| {
            let signal = self.signal(field);
            (spell(signal), signal.number(field.low))
        });
        fields
    }

    /// The period of a clock that carries so many `pixels` of the panel's mode.
    pub fn period(&self, pixels: u32) -> f64 {
        1e15 * f64::from(pixels) / self.panel.modes[0].pixel_clock_hz()
    }

    /// Whether a beat is near enough to the rate of the panel's link to be meant for it, if only
    /// with the wrong number of links.
    pub fn has_link_rate(&self, beat: &Beat) -> bool {
        (0.4..2.2).contains(&(beat.period / self.period(self.panel.link.width())))
    }

    /// The least depth of a reading's data signals.
    pub fn depth(&self, reading: &Reading) -> usize {
        let data = reading
            .taps
            .iter()
            .filter(|tap| tap.to.channel != Channel::Parallel);
        data.map(|tap| self.signals[tap.signal].depth)
            .min()
            .unwrap_or(0)
    }

    /// The scopes that are further out than `depth`.
    pub fn outside(&self, depth: usize) -> impl Iterator<Item = &Vec<usize>> {
        let scopes = self.scopes.iter();
        scopes.filter(move |scope| self.signals[scope[0]].depth < depth)
    }

    /// Pixels in a line of the panel's mode, as clocks that carry `pixels` each.
    pub fn active(&self, pixels: u32) -> usize {
        self.panel.modes[0].hactive.div_ceil(pixels) as usize
    }
}

/// Each P leg in one scope, with its N leg.
fn pairs(signals: &[Signal], scope: &[usize]) -> Vec<(usize, usize)> {
    let key = |name: String, index: usize| (name, signals[index].width, signals[index].range);
    let by_name = |&index: &usize| (key(signals[index].name.to_ascii_lowercase(), index), index);
    let by_name: HashMap<_, _> = scope.iter().map(by_name).collect();
    let pair = |&positive: &usize| {
        let mut names = negative_names(&signals[positive].name).into_iter();
        Some((
            positive,
            *names.find_map(|name| by_name.get(&key(name, positive)))?,
        ))
    };
    scope.iter().filter_map(pair).collect()
}
