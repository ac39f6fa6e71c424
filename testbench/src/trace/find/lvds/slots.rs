//! Tells lanes from other signals by what they do in the slots of a clock.

use super::order::Words;
use crate::pins::Femtos;
use crate::trace::find::scene::{Clock, Field, Scene};
use crate::trace::find::waves::{coherence, edges, phases, sampler};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// What a bit does against a clock, the most like a lane first. Black or white pixels make a lane
/// look like any other signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Habit {
    /// It sends changing words.
    Serial,
    /// It changes, but only between words.
    Flat,
    Low,
    /// It stays high, or repeats one word.
    Steady,
    /// It changes once or twice, as a reset or a lock does.
    Rare,
}

/// The slots of a clock; none if it has no beat.
pub(super) struct Slots {
    /// The starts of slot 5: the clock's rises, or its falls if it is inverted.
    rises: Vec<Femtos>,
    period: f64,
    /// Sampling is most of a search's work, so each pin's words are kept.
    sampled: RefCell<BTreeMap<Field, Words>>,
}

impl Slots {
    pub fn new(scene: &Scene, clock: Option<&Clock>) -> Self {
        let rises =
            |clock: &Clock| edges(&scene.wave(clock.field), (!clock.beat.is_short()).into());
        Self {
            rises: clock.map(rises).unwrap_or_default(),
            period: clock.map_or(0.0, |clock| clock.beat.period),
            sampled: RefCell::default(),
        }
    }

    pub fn words(&self, scene: &Scene, pin: Field) -> Words {
        let sample = || {
            let slot = self.period / 7.0;
            let middles = [2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5].map(|at| (at * slot) as Femtos);
            let wave = scene.wave(pin);
            let mut level = sampler(&wave);
            let word = |&rise: &Femtos| {
                let bits = middles.iter().map(|middle| level(rise + middle) as u8);
                bits.fold(0, |word, bit| word << 1 | bit)
            };
            // The last word may be cut off.
            let whole = self.rises.len().saturating_sub(2);
            self.rises[..whole].iter().map(word).collect()
        };
        self.sampled
            .borrow_mut()
            .entry(pin)
            .or_insert_with(sample)
            .clone()
    }

    /// `None` for a bit that is no lane of this clock.
    pub fn habit(&self, scene: &Scene, pin: Field) -> Option<Habit> {
        let wave = scene.wave(pin);
        let phases = phases(&wave, &self.rises, self.period);
        match wave[..] {
            [_, _] | [_, _, _] => return Some(Habit::Rare),
            [.., (_, 0)] if phases.len() < 2 => return Some(Habit::Low),
            _ if phases.len() < 2 => return Some(Habit::Steady),
            _ => {}
        }
        let beat = scene
            .clocks
            .iter()
            .find(|clock| clock.field == pin)
            .map(|clock| clock.beat.period);
        let is_other_clock = beat.is_some_and(|period| {
            !(0.99..1.01).contains(&(period / self.period)) && period < 64.0 * self.period
        });
        if coherence(&phases, 7.0) < 0.3 || is_other_clock {
            return None;
        }
        let words = self.words(scene, pin);
        let changes = words
            .windows(2)
            .skip(2)
            .filter(|pair| pair[0] != pair[1])
            .count();
        let is_flat = words
            .iter()
            .filter(|word| ![0, 0x7F].contains(word))
            .count()
            < 2;
        match (is_flat, changes) {
            (true, _) => Some(Habit::Flat),
            (false, 0) => Some(Habit::Steady),
            // It changes once a word at most, and not between words.
            _ if coherence(&phases, 1.0) > 0.95 => None,
            _ => Some(Habit::Serial),
        }
    }
}

/// The `count` of `group` that are most like lanes, in their order; or else its busy ones, if they
/// are too many.
pub(super) fn choose(
    scene: &Scene,
    group: &[Field],
    habits: &BTreeMap<Field, Habit>,
    count: usize,
    slots: &Slots,
) -> Result<Vec<Field>, Vec<Field>> {
    let mut group = group.to_vec();
    // Where a bus has both legs of each pair, the N legs are high for longer: blanking is black.
    let is_negative = |pin: Field| {
        let words = slots.words(scene, pin);
        let ones = words
            .iter()
            .filter(|&&word| word == 0x7F || word & 0x4F == 0x4F)
            .count();
        let is_opposite =
            |&other: &Field| other != pin && scene.wave(other.inverted()) == scene.wave(pin);
        habits[&pin] == Habit::Serial
            && group.iter().any(is_opposite)
            && ones > words.iter().filter(|&&word| word & 0x4F == 0).count()
    };
    if group.len() >= 2 * count {
        group = group
            .iter()
            .copied()
            .filter(|&pin| !is_negative(pin))
            .collect();
    }
    let serial: Vec<_> = (0..group.len())
        .filter(|&at| habits[&group[at]] == Habit::Serial)
        .collect();
    if serial.len() > count || group.len() < count {
        return Err(serial.into_iter().map(|at| group[at]).collect());
    }
    let mut places: Vec<_> = (0..group.len()).collect();
    let distance = |at: usize| serial.iter().map(|other| other.abs_diff(at)).min();
    places.sort_by_key(|&at| (habits[&group[at]], distance(at)));
    places.truncate(count);
    places.sort_unstable();
    Ok(places.into_iter().map(|at| group[at]).collect())
}
