//! The one path from the signals of a scope to a link or its words: lanes, clock, bit order, lane order.

use super::clocks::{pair_clocks, word_clocks};
use super::lanes::{Group, Habit, groups};
use super::order::{Fit, arrange};
use super::reading::{Proposal, Reading};
use super::scene::Scene;
use super::waves::{Beat, sample};
use super::weigh::{Candidate, Clue, Stage};
use crate::judge::assumption::Topic;
use crate::judge::ledger::number;
use crate::trace::error::Problem;
use crate::trace::names::Word;
use crate::trace::roles::{Bit, Field, Video};
use std::collections::BTreeMap;

/// A lane's word in each cycle.
pub(super) type Words = Vec<u16>;

/// The signals that a form of video has.
pub(super) struct Layout {
    pub video: Video,
    pub stage: Stage,
    /// The word by which names state the link.
    pub link: Word,
    /// The bits of a lane, and the role of the first of them in each lane, link by link.
    pub width: u32,
    pub lanes: Vec<Bit>,
    pub links: usize,
    pub clocks: Vec<Bit>,
    /// That of the clocks, by the panel.
    pub period: f64,
}

/// What is particular to the lanes of one form.
pub(super) trait Code {
    fn habit(&self, lane: Field) -> Habit;

    /// The period of the lanes' words, if they carry this code. `enough` of them are live to rule out chance.
    fn period(&self, group: &Group, enough: bool) -> Option<f64>;

    /// Whether lanes that do not carry it are judged on the strength of their names.
    fn trusts_name(&self, _: &Group) -> bool {
        true
    }

    /// Adds the clues that the `beat` of a pin gives to its being the clock pair.
    fn shape(
        &self,
        _: &Group,
        pin: Candidate<Field>,
        beat: &Beat,
        period: f64,
    ) -> Candidate<Field> {
        let has_rate = (0.75..1.33).contains(&(beat.period / period));
        pin.with(Clue::Behaves, has_rate)
            .with(Clue::Exact, has_rate)
    }

    /// The words on serial lanes, cycle by cycle.
    fn deserialise(&self, _lanes: &[Field], _clock: Field) -> Vec<Words> {
        Vec::new()
    }

    /// How much the words look like this code, as against the same with their bits reversed.
    fn likeness(&self, _: &[Words]) -> [usize; 2] {
        [0; 2]
    }

    /// What speaks for each order of the `lanes`; nothing for one that their shapes rule out.
    fn fit(&self, lanes: &[Field], words: &[Words]) -> impl Fn(&[usize]) -> Option<Fit>;

    /// Adds whatever else the form has.
    fn finish(&self, _: &Candidate<Group>, _: &mut Reading) -> Result<(), Problem> {
        Ok(())
    }
}

/// Proposes each group of `fields` that has a reason to be the lanes.
pub(super) fn propose(
    scene: &Scene,
    layout: &Layout,
    code: &impl Code,
    fields: Vec<Field>,
) -> Vec<Proposal> {
    let habit = |field| (field, code.habit(field));
    let habits: BTreeMap<_, _> = fields.into_iter().map(habit).collect();
    let mut proposals = Vec::new();
    for group in groups(scene, layout, &habits) {
        let is_meant = group.has_any(&[Clue::Mapped, Clue::Named]);
        let least = if is_meant {
            1
        } else {
            layout.lanes.len().min(2)
        };
        let period = code.period(&group.item, group.item.live.len() >= least);
        let is_trusted = group.has_any(&[Clue::Named, Clue::Hint]) && code.trusts_name(&group.item);
        if period.is_none() && !is_trusted && !group.has(Clue::Mapped) {
            continue;
        }
        let reading = read(scene, layout, code, &group, period.unwrap_or(layout.period));
        let is_whole = reading.is_ok();
        if is_whole || is_meant || period.is_some() {
            let has_rate =
                period.is_some_and(|period| (0.8..1.25).contains(&(period / layout.period)));
            let proposal = group
                .becomes(reading, layout.stage)
                .with(Clue::Whole, is_whole);
            proposals.push(
                proposal
                    .with(Clue::Behaves, period.is_some())
                    .with(Clue::Rate, has_rate),
            );
        }
    }
    proposals
}

fn read(
    scene: &Scene,
    layout: &Layout,
    code: &impl Code,
    group: &Candidate<Group>,
    period: f64,
) -> Result<Reading, Problem> {
    let Group {
        lanes,
        live,
        stated,
        ..
    } = &group.item;
    let title = format!("{:?}", layout.link)
        .to_uppercase()
        .replace("EDP", "eDP");
    let sent = match &live[..] {
        [] => String::new(),
        live => format!(" ({}, at {} MHz)", scene.spell(live), number(1e9 / period)),
    };
    if lanes.is_empty() {
        let (links, each) = (layout.links, layout.lanes.len() / layout.links);
        let (megahertz, count, first) = (number(1e9 / layout.period), live.len(), layout.lanes[0]);
        return Err(Problem::Signals(format!(
            "the link takes {links} x {each} {title} data lanes at {megahertz} MHz, but {count} signals change like lanes{sent}; \
             check --panel, --links and --bpp, or name the lanes with --map {first}=SIGNAL and so on"
        )));
    }
    let mut reading = Reading::new(layout.video, lanes);
    let is_serial = layout.width == 1;
    let clock = if is_serial {
        pair_clocks(scene, layout, code, &group.item, period, &mut reading)
    } else {
        // The clock of words is no pin, so only eDP's own name for it is binding.
        let is_named = |clock| {
            layout.link == Word::Edp
                && scene.name(clock).has(Word::Edp)
                && scene.name(clock).says(&[Word::Clock])
        };
        let clocks = word_clocks(scene, layout.clocks[0], lanes, period, is_named);
        reading.take(scene, layout.clocks[0], &clocks)
    };
    let what = format!("no signal beside the {title} lanes{sent} is like their clock, so the link");
    let clock = clock.ok_or_else(|| scene.missing(&what, &layout.clocks[..1]))?;
    let mut words = match (is_serial, stated) {
        (true, true) => Vec::new(),
        (true, false) => code.deserialise(lanes, clock),
        (false, _) => {
            let rises = scene.rises(clock);
            lanes
                .iter()
                .map(|&lane| sample(&scene.wave(lane), &rises, |word| word as u16))
                .collect()
        }
    };
    let is_open = !is_serial && layout.lanes.iter().all(|&role| !scene.map.has(role));
    let is_reversed = is_open && turn_if_reversed(layout, code, &mut words, &mut reading);
    if !stated {
        arrange(scene, layout, &mut reading, code.fit(lanes, &words));
    }
    for (&lane, &role) in reading.data.iter().zip(&layout.lanes) {
        match is_serial {
            true => reading.taps.extend(scene.pair_taps(lane, role)),
            false => reading.taps.extend(lane.taps_turned(role, is_reversed)),
        }
    }
    code.finish(group, &mut reading)?;
    Ok(reading)
}

/// Only a serialiser knows which end of a word leaves first, so the words may be either way round.
fn turn_if_reversed(
    layout: &Layout,
    code: &impl Code,
    words: &mut Vec<Words>,
    reading: &mut Reading,
) -> bool {
    let turn = |word: &u16| word.reverse_bits() >> 16u32.saturating_sub(layout.width);
    let turned: Vec<Words> = words
        .iter()
        .map(|lane| lane.iter().map(turn).collect())
        .collect();
    let is_reversed = code.likeness(&turned) > code.likeness(words);
    if is_reversed {
        let first = if layout.link == Word::Lvds { 0 } else { 9 };
        let sentence = format!(
            "The words are in the unusual order, so the serialisers were taken to send bit {first} first."
        );
        reading.assume(Topic::Order, sentence);
        *words = turned;
    }
    is_reversed
}
