//! What tells LVDS: pairs that change on the slots of a clock, or 7-bit words of which one has DE.

use super::lanes::{Group, Habit};
use super::link::{Code, Layout, Words, propose};
use super::order::{Fit, known_lines};
use super::reading::{Proposal, Reading};
use super::scene::Scene;
use super::waves::{Beat, coherence, constant, edges, lines, phases, pulse, sample, times_at};
use super::weigh::{Candidate, Clue, Stage};
use crate::judge::links::lvds::slots::Format;
use crate::pins::Femtos;
use crate::trace::error::Problem;
use crate::trace::names::Word;
use crate::trace::roles::{Channel, Field, PIXEL_CLOCK, Video};

/// Slot 0 is bit 6 of a word.
const DE: u16 = 0x40;
const SYNCS: u16 = 0x30;

fn layout(scene: &Scene, format: Format, is_serial: bool) -> Layout {
    let (video, stage, width) = if is_serial {
        (Video::Lvds, Stage::Link, 1)
    } else {
        (Video::LvdsWords, Stage::Words, 7)
    };
    let role = |link: u32, lane: u32| match is_serial {
        true => Channel::Lvds.bit(5 * link + 1 + lane),
        false => Channel::LvdsWords.bit(32 * link + 7 * lane),
    };
    let lanes = |link| (0..format.data_lanes()).map(move |lane| role(link, lane));
    let pairs = (0..format.links).map(|link| Channel::Lvds.bit(5 * link));
    Layout {
        video,
        stage,
        link: Word::Lvds,
        width,
        lanes: (0..format.links).flat_map(lanes).collect(),
        links: format.links as usize,
        clocks: if is_serial {
            pairs.collect()
        } else {
            vec![PIXEL_CLOCK]
        },
        period: scene.period(format.links),
    }
}

pub(super) fn serial(scene: &Scene, scope: &[usize]) -> Vec<Proposal> {
    let Some(format) = Format::of(scene.panel) else {
        return Vec::new();
    };
    // Any clock of the right shape gives the slots, even one that is not the link's own.
    let shaped = scene.beats.iter().filter(|(_, beat)| beat.is_lvds());
    let is_near = |clock| scene.are_near(clock, scene.whole(scope[0]));
    let grid = shaped.max_by_key(|&(&clock, beat)| (is_link_clock(scene, beat), is_near(clock)));
    let slots = grid.and_then(|(&clock, _)| Slots::of(scene, clock));
    let code = Pairs {
        scene,
        format,
        slots,
    };
    propose(
        scene,
        &layout(scene, format, true),
        &code,
        scene.pins(scope),
    )
}

pub(super) fn words(scene: &Scene, scope: &[usize]) -> Vec<Proposal> {
    let Some(format) = Format::of(scene.panel) else {
        return Vec::new();
    };
    let fields = scene.fields(scope, 7, 10);
    let code = Sevens {
        scene,
        format,
        fields: &fields,
    };
    propose(scene, &layout(scene, format, false), &code, fields.clone())
}

/// Whether a beat is that of the panel's clock lane, if only with the wrong number of links.
pub(super) fn is_link_clock(scene: &Scene, beat: &Beat) -> bool {
    let ratio = beat.period / scene.period(scene.panel.link.width());
    beat.is_lvds() && beat.is_unbroken && (0.4..2.2).contains(&ratio)
}

/// The slots of a clock.
pub(super) struct Slots<'a> {
    scene: &'a Scene<'a>,
    clock: Field,
    beat: Beat,
    /// The starts of slot 5: the clock's rises, or its falls if it is inverted.
    rises: Vec<Femtos>,
}

impl<'a> Slots<'a> {
    pub fn of(scene: &'a Scene, clock: Field) -> Option<Self> {
        let beat = *scene.beats.get(&clock)?;
        let rises = edges(&scene.wave(clock), (!beat.is_short()).into());
        Some(Self {
            scene,
            clock,
            beat,
            rises,
        })
    }

    fn words(&self, pin: Field) -> Words {
        let middle = |slot: u32| ((2.5 + f64::from(slot)) * self.beat.period / 7.0) as Femtos;
        let middles = [0, 1, 2, 3, 4, 5, 6].map(middle);
        // The last word may be cut off.
        let whole = &self.rises[..self.rises.len().saturating_sub(2)];
        let times = whole
            .iter()
            .flat_map(|rise| middles.map(|middle| rise + middle));
        let bits = sample(&self.scene.wave(pin), times, |bit| bit as u8);
        let word = |bits: &[u8]| bits.iter().fold(0, |word, &bit| word << 1 | u16::from(bit));
        bits.chunks(7).map(word).collect()
    }

    fn show_de(&self, lanes: &[Field]) -> bool {
        let has_de = |&lane: &Field| !de_lines(self.scene, &self.words(lane)).is_empty();
        lanes.iter().any(has_de)
    }

    pub fn habit(&self, pin: Field) -> Habit {
        let (wave, period) = (self.scene.wave(pin), self.beat.period);
        let phases = phases(&wave, &self.rises, period);
        let is_clock =
            |beat: &&Beat| (beat.is_unbroken || pin == self.clock) && beat.period < 64.0 * period;
        match self.scene.beats.get(&pin).filter(is_clock) {
            Some(beat) if beat.is_lvds() => Habit::Clock,
            Some(_) => Habit::Foreign,
            None if wave.len() < 4 || coherence(&phases, 7.0) < 0.3 => Habit::at_rest(&wave),
            None if coherence(&phases, 1.0) > 0.95 => Habit::Flat,
            None if self.is_negative(pin) => Habit::Foreign,
            None => Habit::Live,
        }
    }

    /// Where a vector has both legs of each pair, an N leg is known by its blanking, which is not black.
    fn is_negative(&self, pin: Field) -> bool {
        let twin = self
            .scene
            .whole(pin.signal)
            .cut(1)
            .nth(pin.low as usize ^ 1);
        let colours = || self.words(pin).into_iter().map(|word| word & !SYNCS);
        let count = |wanted| colours().filter(|&colours| colours == wanted).count();
        twin.is_some_and(|twin| self.scene.wave(twin.inverted()) == self.scene.wave(pin))
            && count(0x4F) > count(0)
    }
}

struct Pairs<'a> {
    scene: &'a Scene<'a>,
    format: Format,
    slots: Option<Slots<'a>>,
}

impl Code for Pairs<'_> {
    fn habit(&self, pin: Field) -> Habit {
        match &self.slots {
            Some(slots) => slots.habit(pin),
            None => Habit::at_rest(&self.scene.wave(pin)),
        }
    }

    fn period(&self, group: &Group, enough: bool) -> Option<f64> {
        let slots = self.slots.as_ref()?;
        let is_named = |&lane: &Field| self.scene.name(lane).has(Word::Lvds);
        let is_sure =
            enough && (group.live.iter().all(is_named) || is_link_clock(self.scene, &slots.beat));
        (is_sure || slots.show_de(&group.live)).then_some(slots.beat.period)
    }

    fn shape(&self, group: &Group, pin: Candidate<Field>, beat: &Beat, _: f64) -> Candidate<Field> {
        let slots = Slots::of(self.scene, pin.item).filter(|_| beat.is_lvds());
        pin.with(Clue::Behaves, beat.is_lvds())
            .with(
                Clue::Whole,
                slots.is_some_and(|slots| slots.show_de(&group.live)),
            )
            .with(Clue::Exact, beat.is_lvds() && !beat.is_short())
    }

    fn deserialise(&self, lanes: &[Field], clock: Field) -> Vec<Words> {
        let slots = Slots::of(self.scene, clock);
        let words = |&lane: &Field| {
            slots
                .as_ref()
                .map_or(Words::new(), |slots| slots.words(lane))
        };
        lanes.iter().map(words).collect()
    }

    fn fit(&self, _: &[Field], words: &[Words]) -> impl Fn(&[usize]) -> Option<Fit> {
        fit(self.scene, self.format, words)
    }
}

struct Sevens<'a> {
    scene: &'a Scene<'a>,
    format: Format,
    fields: &'a [Field],
}

impl Sevens<'_> {
    /// The period of a clock by which either end of `word` is as long as DE.
    fn cycle(&self, word: Field) -> Option<f64> {
        let (scene, mut ends) = (self.scene, word.cut(1).step_by(6));
        ends.find_map(|end| scene.cycle(pulse(&scene.wave(end)), scene.active(self.format.links)))
    }
}

impl Code for Sevens<'_> {
    /// A counter of the same width never rests at 0, as colours do in blanking.
    fn habit(&self, word: Field) -> Habit {
        let (wave, period) = (self.scene.wave(word), self.scene.period(self.format.links));
        let rests = times_at(&wave, 0).filter(|&rest| rest as f64 > 2.5 * period);
        match constant(&wave) {
            Some(0) => Habit::Low,
            Some(_) => Habit::Clock,
            None if rests.count() > 2 || self.cycle(word).is_some() => Habit::Live,
            None => Habit::Foreign,
        }
    }

    /// Words without DE are still the lanes if they are copies of words further in.
    fn period(&self, group: &Group, enough: bool) -> Option<f64> {
        let (scene, all) = (
            self.scene,
            self.scene.fields(&self.scene.watched.all, 7, 10),
        );
        let is_copy = |&word: &Field| {
            let mut inner = all
                .iter()
                .filter(|&&other| scene.depth(other) > scene.depth(word));
            inner.any(|&other| scene.wave(other) == scene.wave(word))
        };
        let are_copies = || enough && !group.lanes.is_empty() && group.live.iter().all(is_copy);
        let by_de = group.lanes.iter().find_map(|&lane| self.cycle(lane));
        by_de.or_else(|| are_copies().then(|| scene.period(self.format.links)))
    }

    /// DE is in slot 0, and the syncs come next.
    fn likeness(&self, words: &[Words]) -> [usize; 2] {
        let with_de = words
            .iter()
            .filter(|words| !de_lines(self.scene, words).is_empty());
        let best = with_de.map(|words| [1, has_syncs(words).into()]).max();
        best.unwrap_or_default()
    }

    fn fit(&self, _: &[Field], words: &[Words]) -> impl Fn(&[usize]) -> Option<Fit> {
        fit(self.scene, self.format, words)
    }

    /// Adds the words of the clock lanes, which never change.
    fn finish(&self, group: &Candidate<Group>, reading: &mut Reading) -> Result<(), Problem> {
        let scene = self.scene;
        let mut clocks = self.fields.iter().copied().filter(|&word| {
            let (value, is_named) = (
                constant(&scene.wave(word)),
                scene.name(word).has(Word::Clock),
            );
            value.is_some_and(|value| is_named || (value != 0 && group.item.spare.contains(&word)))
        });
        for role in (0..self.format.links).map(|link| Channel::LvdsClockWords.bit(32 * link)) {
            let is_wanted = !scene
                .map
                .emptied
                .contains(&Channel::Lvds.bit(role.bit / 32 * 5));
            let word = scene
                .map
                .field(role, 7)
                .or(clocks.next().filter(|_| is_wanted));
            reading
                .taps
                .extend(word.iter().flat_map(|word| word.taps(role)));
        }
        Ok(())
    }
}

/// The lane with DE is d2. The others carry only colours, so only a known pattern tells them apart.
fn fit(scene: &Scene, format: Format, words: &[Words]) -> impl Fn(&[usize]) -> Option<Fit> {
    let starts: Vec<_> = words.iter().map(|words| de_lines(scene, words)).collect();
    let synced: Vec<_> = words.iter().map(has_syncs).collect();
    move |order| {
        let links = || order.chunks(format.data_lanes() as usize);
        let pixel = |start: usize, x: u32| {
            let (at, link) = (
                start + (x / format.links) as usize,
                (x % format.links) as usize,
            );
            let word = |word: u64, &lane: &usize| {
                word << 7 | u64::from(*words[lane].get(at).unwrap_or(&0))
            };
            format.pixel(
                links()
                    .nth(link)
                    .unwrap_or_default()
                    .iter()
                    .rev()
                    .fold(0, word),
            )
        };
        links()
            .all(|link| !starts[link[2]].is_empty())
            .then(|| Fit {
                known_lines: known_lines(scene, &starts[order[2]], pixel),
                in_place: links().filter(|link| synced[link[2]]).count(),
            })
    }
}

fn has_syncs(words: &Words) -> bool {
    let mut blanking = words.iter().filter(|&word| word & DE == 0);
    blanking.any(|word| (word ^ words[0]) & SYNCS != 0)
}

/// The start of each line, if this can be a lane with DE. In a flat picture a colour bit has DE's
/// shape too, but so have the bits that stand where the syncs would.
fn de_lines(scene: &Scene, words: &Words) -> Vec<usize> {
    let active = scene.active(scene.panel.link.width());
    let starts = lines(words.iter().map(|word| word & DE != 0), active);
    let keeps_syncs = |&start: &usize| {
        let (moved, end) = (
            |at: usize| (words[at] ^ words[start]) & SYNCS,
            start + active,
        );
        (start..end).all(|at| moved(at) == 0) && moved(start - 1) & moved(end) == 0
    };
    let has_de = starts.iter().all(keeps_syncs);
    if has_de { starts } else { Vec::new() }
}
