//! What tells TMDS, serial or as words: the control words of its blanking.

use super::lanes::{Group, Habit};
use super::link::{Code, Layout, Words, propose};
use super::opening::Wave;
use super::order::{Fit, known_lines};
use super::reading::Proposal;
use super::scene::Scene;
use super::waves::{constant, lines, sample, shortest_step};
use super::weigh::Stage;
use crate::judge::links::tmds::Lane;
use crate::judge::links::tmds::code::{BitOrder, control, level};
use crate::pins::Femtos;
use crate::trace::names::Word;
use crate::trace::roles::{Channel, Field, PIXEL_CLOCK, Video};

/// Control words in a row that no picture has: HDMI's shortest control period.
const BLANKING: usize = 12;
/// The most changes of one pin that are decoded at a look.
const MOST_CHANGES: usize = 1 << 17;

struct Tmds<'a> {
    scene: &'a Scene<'a>,
    /// The bits of a lane: 1 or 10.
    width: u32,
}

pub(super) fn serial(scene: &Scene, scope: &[usize]) -> Vec<Proposal> {
    let code = Tmds { scene, width: 1 };
    // The bits of a bus are many, and are worth decoding only if they change faster than pixels do.
    let mut scope = scope.to_vec();
    scope.retain(|&signal| match scene.whole(signal) {
        bus if bus.width > 4 => bus.width != 10 && code.is_busy(bus),
        _ => true,
    });
    let layout = Layout {
        video: Video::Tmds,
        stage: Stage::Link,
        width: 1,
        lanes: [1, 2, 3].map(|pair| Channel::Tmds.bit(pair)).into(),
        clocks: vec![Channel::Tmds.bit(0)],
        ..layout_of_words(scene)
    };
    propose(scene, &layout, &code, scene.pins(&scope))
}

pub(super) fn words(scene: &Scene, scope: &[usize]) -> Vec<Proposal> {
    let (code, fields) = (Tmds { scene, width: 10 }, scene.fields(scope, 10, 4));
    propose(scene, &layout_of_words(scene), &code, fields)
}

fn layout_of_words(scene: &Scene) -> Layout {
    Layout {
        video: Video::TmdsWords,
        stage: Stage::Words,
        link: Word::Tmds,
        width: 10,
        lanes: [0, 10, 20].map(|bit| Channel::TmdsWords.bit(bit)).into(),
        links: 1,
        clocks: vec![PIXEL_CLOCK],
        period: scene.period(1),
    }
}

impl Tmds<'_> {
    /// The length of a word, by the lane's own shortest pulses.
    fn cycle(&self, lane: Field) -> Option<f64> {
        Some(shortest_step(&self.scene.wave(lane))? * f64::from(10 / self.width))
    }

    fn is_busy(&self, lane: Field) -> bool {
        self.cycle(lane)
            .is_some_and(|cycle| cycle < 3.0 * self.scene.period(1))
    }

    /// A lane's words, each with its time, if their bits come in `order`.
    fn decode(&self, lane: Field, order: BitOrder) -> Wave {
        let (wave, Some(cycle)) = (self.scene.wave(lane), self.cycle(lane)) else {
            return Wave::new();
        };
        if self.width == 10 {
            let turn = |&(time, word): &(Femtos, u64)| (time, order.turn(word as u16).into());
            return wave.iter().map(turn).collect();
        }
        let mut decoder = Lane::new(order);
        for pair in wave[wave.len().saturating_sub(MOST_CHANGES)..].windows(2) {
            decoder.edge(pair[1].0, pair[0].1 != 0, cycle / 10.0);
        }
        decoder
            .words
            .iter()
            .map(|&(time, word)| (time, word.into()))
            .collect()
    }

    fn has_blanking(&self, lane: Field, order: BitOrder) -> bool {
        let is_control = |change: &(Femtos, u64)| control(change.1 as u16).is_some();
        let (words, mut since) = (self.decode(lane, order), Femtos::MAX);
        let least = (BLANKING as f64 - 0.5) * self.cycle(lane).unwrap_or(0.0);
        words.windows(2).skip(1).any(|pair| {
            since = if is_control(&pair[0]) {
                since.min(pair[0].0)
            } else {
                Femtos::MAX
            };
            pair[1].0.saturating_sub(since) as f64 > least
        })
    }
}

impl Code for Tmds<'_> {
    fn habit(&self, lane: Field) -> Habit {
        let (wave, beat) = (self.scene.wave(lane), self.scene.beats.get(&lane));
        let is_clock = beat.is_some_and(|beat| beat.is_unbroken && beat.is_even());
        // On a wire, reversed control words are control words too.
        let other = if self.width == 1 {
            BitOrder::PairsExchanged
        } else {
            BitOrder::Reversed
        };
        let may_be_live = wave.len() > BLANKING && !self.scene.counters.contains(&lane.signal);
        if is_clock || matches!(constant(&wave), Some(0x01F | 0x3E0)) {
            Habit::Clock
        } else if may_be_live
            && (self.has_blanking(lane, BitOrder::Standard) || self.has_blanking(lane, other))
        {
            Habit::Live
        } else {
            Habit::at_rest(&wave)
        }
    }

    fn period(&self, group: &Group, enough: bool) -> Option<f64> {
        let cycles = group.live.iter().filter_map(|&lane| self.cycle(lane));
        cycles.reduce(f64::min).filter(|_| enough)
    }

    /// Pins that are wholly still may only lack a model of their serialiser.
    fn trusts_name(&self, group: &Group) -> bool {
        let is_tmds = |&lane: &Field| self.scene.name(lane).has(Word::Tmds) && self.is_busy(lane);
        group.lanes.iter().any(is_tmds)
    }

    fn deserialise(&self, lanes: &[Field], _: Field) -> Vec<Words> {
        let decoded = lanes
            .iter()
            .map(|&lane| self.decode(lane, BitOrder::Standard));
        let waves: Vec<_> = decoded.collect();
        let half = (self.cycle(lanes[0]).unwrap_or(0.0) / 2.0) as Femtos;
        let times = || waves[0].iter().map(|word| word.0 + half);
        let words = |wave: &Wave| sample(wave, times(), |word| word as u16);
        waves.iter().map(words).collect()
    }

    /// Every word is one that an encoder makes, and channels 1 and 2 blank with the value 0.
    fn likeness(&self, words: &[Words]) -> [usize; 2] {
        let count =
            |holds: fn(u16) -> bool| words.iter().flatten().filter(|&&word| holds(word)).count();
        let legal = count(|word| control(word).is_some() || level(word).1);
        [legal, count(|word| control(word) == Some(0))]
    }

    /// The channel with the syncs is blue. Only a known pattern tells red from green.
    fn fit(&self, _: &[Field], words: &[Words]) -> impl Fn(&[usize]) -> Option<Fit> {
        // HDMI's preambles put the value 1 on the other channels, but for just eight words.
        let is_sync = |run: &[u16]| control(run[0]) > Some(0) && run.len() != 8;
        let has_syncs = |words: &Words| words.chunk_by(|a, b| a == b).skip(1).any(is_sync);
        let synced: Vec<_> = words.iter().map(has_syncs).collect();
        // HDMI also has two words of guard band before each line.
        let starts = [0, 2].into_iter().flat_map(|guard| {
            let is_data = words[0].iter().map(|&word| control(word).is_none());
            let starts = lines(is_data, self.scene.active(1) + guard);
            starts.into_iter().map(move |start| start + guard)
        });
        let (starts, spare) = (Vec::from_iter(starts), 8 - self.scene.panel.link.bpp() / 3);
        move |order| {
            let pixel = |start: usize, x: u32| {
                [2, 1, 0].map(|at| level(words[order[at]][start + x as usize]).0 >> spare)
            };
            (synced[order[0]] || !synced.contains(&true)).then(|| Fit {
                known_lines: known_lines(self.scene, &starts, pixel),
                in_place: 0,
            })
        }
    }
}
