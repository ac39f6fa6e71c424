//! Decides which signal plays which role, from names, scopes and shapes at the start of a trace.
//!
//! Each form of video proposes readings, and `weigh` chooses among them. Nothing here asks whether
//! a reading passes, and whatever had to be guessed goes with it as an assumption.

mod clocks;
mod colours;
mod edp;
mod lanes;
mod link;
mod lvds;
mod opening;
mod order;
mod reading;
mod rgb;
mod scene;
mod slow;
mod tmds;
mod unjudged;
mod watched;
mod waves;
mod weigh;

use super::binding::Binding;
use super::error::Problem;
use super::mapping::{Map, list};
use super::names::Word;
use super::read::Reader;
use super::read::header::{Header, Signal};
use super::roles::{Bit, Channel, Field, PIXEL_CLOCK, ROLES, Tap};
use crate::judge::assumption::Topic;
use crate::judge::ledger::time_text;
use crate::judge::pattern::Pattern;
use crate::pins::{Femtos, seconds};
use opening::Watcher;
use panelsmith_panel::{Link, Panel};
use reading::{Proposal, Reading};
use scene::Scene;
use slow::Slow;
use unjudged::Unjudged;
use watched::Watched;
use weigh::{Clue, Stage, ranked};

/// A form of video: how it is found in a scope, and the channels of its roles, its lanes' first.
type Form = (fn(&Scene, &[usize]) -> Vec<Proposal>, &'static [Channel]);

#[rustfmt::skip]
const FORMS: [Form; 6] = {
    use Channel::*;
    [
        (lvds::serial, &[Lvds, LvdsN]),
        (edp::lanes, &[EdpLane(0), EdpLane(1), EdpLane(2), EdpLane(3), EdpClock, EdpK]),
        (tmds::serial, &[Tmds, TmdsN]),
        (lvds::words, &[LvdsWords, LvdsClockWords, Parallel]),
        (tmds::words, &[TmdsWords, Parallel]),
        (rgb::buses, &[Colour(0), Colour(1), Colour(2), Colour(3), Colour(4), Colour(5), Parallel]),
    ]
};

/// Reads a trace from `from` until its signals are known.
pub(super) fn bind(
    header: &Header,
    map: &Map,
    reader: &mut Reader,
    (step, from): (Femtos, Femtos),
    panel: &Panel,
    pattern: Option<Pattern>,
) -> Result<Binding, Problem> {
    let (signals, watched) = (&header.signals, &Watched::new(&header.signals, map));
    let pattern = pattern.or(header.remark.and_then(|remark| remark.expected.pattern()));
    let mut search = Search::default();
    let mut watcher = Watcher::new(header, &watched.all, from, |opening| {
        let (counters, beats) = Default::default();
        search.look(
            &Scene {
                panel,
                pattern,
                signals,
                map,
                watched,
                opening,
                counters,
                beats,
            }
            .surveyed(),
        )
    });
    reader.read(step, &mut watcher)?;
    let searched = watcher.finish().map(|time| {
        format!(
            "Only the first {} were searched for signals; if video starts later, give --from.",
            time_text(seconds(time))
        )
    });
    match (search.finish(signals, map), searched) {
        (Err(problem), Some(searched)) => Err(Problem::Signals(format!("{problem}\n{searched}"))),
        (binding, searched) => binding.map(|mut binding| {
            binding.notes.extend(searched);
            binding
        }),
    }
}

#[derive(Default)]
struct Search {
    best: Option<Proposal>,
    unjudged: Unjudged,
    /// The window was full, so later ones lack what it held.
    moved_on: bool,
    slow: Option<Result<Slow, Problem>>,
    switched: bool,
    other_link: Option<Problem>,
}

impl Search {
    /// Takes another look, and says whether more of the trace could change nothing.
    fn look(&mut self, scene: &Scene) -> bool {
        let best = choose(scene);
        if !self.moved_on
            || best.as_ref().map(Proposal::weight) > self.best.as_ref().map(Proposal::weight)
        {
            self.unjudged = Unjudged::of(
                scene,
                best.as_ref().and_then(|best| best.item.as_ref().ok()),
            );
            self.best = best;
        }
        self.moved_on |= scene.opening.full;
        self.other_link = other_link(scene);
        let slow = slow::find(scene, self.best.is_some(), &mut self.switched);
        let waiting = slow.as_ref().is_ok_and(|slow| slow.waiting);
        self.slow = Some(slow);
        let is_settled = self.best.as_ref().map_or(
            scene.watched.names.len() < scene.watched.slow.len() + 2,
            |best| {
                let is_final =
                    scene.opening.full || best.item.as_ref().is_ok_and(|reading| reading.settled);
                is_final
                    && (best.has(Clue::Mapped)
                        || (best.has(Clue::Behaves) && !self.unjudged.may_start))
            },
        );
        is_settled && !waiting
    }

    fn finish(self, signals: &[Signal], map: &Map) -> Result<Binding, Problem> {
        let slow = self.slow.transpose()?.unwrap_or_default();
        let (reading, mapped) = (self.best.map(|best| best.item), map.of_video().next());
        let has_link = matches!(&reading, Some(Ok(reading)) if reading.video.is_link());
        let is_chosen =
            mapped.is_some() || map.emptied.iter().any(|role| role.channel != Channel::Slow);
        if let Some(problem) = self.other_link.filter(|_| !has_link && !is_chosen) {
            return Err(problem);
        }
        let (reading, link) = (reading.transpose()?, self.unjudged.link());
        // A link that shows no lanes must not pass on its inner bus, or on its power pins.
        let advice = "if the link is not dead, name its signals with --map ROLE=SIGNAL. To judge the rest without it, give --map lvds_a_clk=none";
        let refusal = match (&self.unjudged.clock, &reading, mapped) {
            (Some(clock), ..) if !is_chosen => format!(
                "{clock} repeats 1100011 like an LVDS clock, but no lanes beside it change on its slots; {advice}"
            ),
            (_, None, _) if !is_chosen && !link.is_empty() => format!(
                "{} look like a serial link, but carry no video that can be read; {advice}",
                link.join(", ")
            ),
            (_, None, Some(role)) => format!(
                "the mapped {role} has no place: no signals make up the rest of a link or bus that this panel takes; check --panel and the width of each lane, or map those too"
            ),
            (_, None, _) if slow.taps.is_empty() => {
                let what = "there is nothing to judge: no signals make up a link, a pixel bus, power pins or DDC\nName them with --map ROLE=SIGNAL.";
                [vec![what.to_owned()], slow.notes].concat().join("\n")
            }
            _ => {
                let assumed = Vec::from_iter(self.unjudged.assumption(reading.is_some()));
                let mut binding = Binding {
                    taps: slow.taps,
                    notes: slow.notes,
                    assumed,
                    unjudged: link,
                    ..Binding::default()
                };
                if let Some(reading) = reading {
                    let as_mapped = |tap: Tap| *map.taps.get(&tap.to).unwrap_or(&tap);
                    binding.video = Some(reading.video);
                    binding.taps.extend(reading.taps.into_iter().map(as_mapped));
                    binding.notes.splice(..0, reading.notes);
                    binding.assumed.splice(..0, reading.assumed);
                }
                return Ok(binding.with_sources(signals));
            }
        };
        let candidates = list(signals.iter());
        Err(Problem::Signals(format!(
            "{refusal}\nRoles: {ROLES}\nCandidates: {candidates}"
        )))
    }
}

/// Whether the user's mappings allow a form with these `channels`.
fn is_allowed(map: &Map, channels: &[Channel]) -> bool {
    let fits = |channels: &[Channel]| {
        let is_rgb = channels[0] == Channel::Colour(0);
        let is_own = |role: Bit| {
            channels.contains(&role.channel)
                && (is_rgb || role.channel != Channel::Parallel || role == PIXEL_CLOCK)
        };
        map.of_video().all(is_own)
    };
    // Without its clock or one of its first lanes, a form is not looked for.
    let is_needed = |role: &Bit| match role.channel {
        Channel::Parallel | Channel::EdpClock => role.bit == 0 && channels.contains(&role.channel),
        channel => channel == channels[0] && role.bit < 4,
    };
    // With a mapping that fits no form, the usual search shows what it would have to fit.
    (fits(channels) || !FORMS.iter().any(|form| fits(form.1))) && !map.emptied.iter().any(is_needed)
}

/// The best of all that the forms propose, with an assumption if another was as well named.
fn choose(scene: &Scene) -> Option<Proposal> {
    let mut proposals: Vec<Proposal> = Vec::new();
    for (propose, _) in FORMS.iter().filter(|form| is_allowed(scene.map, form.1)) {
        for scope in scene.scopes() {
            // Nothing further in can beat a link that behaves.
            let depth = scene.signals[scope[0]].depth;
            let beats = |one: &Proposal| {
                one.stage == Stage::Link && one.has(Clue::Behaves) && one.depth < depth
            };
            if scene.map.of_video().next().is_some() || !proposals.iter().any(beats) {
                proposals.extend(propose(scene, scope));
            }
        }
    }
    let mut others = ranked(proposals).into_iter();
    let mut best = others.next()?;
    let Ok(reading) = &best.item else {
        return Some(best);
    };
    let is_other = |other: &Reading| {
        let is_shared = |&a: &Field| {
            reading
                .data
                .iter()
                .any(|&b| scene.signal(a).net == scene.signal(b).net)
        };
        !other.data.iter().any(is_shared)
            && !reading
                .data
                .iter()
                .zip(&other.data)
                .all(|(&a, &b)| scene.wave(a) == scene.wave(b))
    };
    let mut rivals = others
        .filter(|other| other.rivals(&best))
        .flat_map(|other| other.item);
    if let Some(rival) = rivals.find(is_other)
        && let Ok(reading) = &mut best.item
    {
        let [own, rival] = [&reading.data, &rival.data].map(|data| scene.spell(data));
        let sentence = format!(
            "{own} were judged, and not {rival}, whose names are as good; --map ROLE=SIGNAL settles it."
        );
        reading.assume(Topic::Choice, sentence);
    }
    Some(best)
}

/// The error for a trace whose names are those of the kind of link that the panel has not.
fn other_link(scene: &Scene) -> Option<Problem> {
    let (link, widths, found, wanted) = match scene.panel.link {
        Link::Lvds { .. } => (Word::Edp, 8..41, "eDP", "LVDS"),
        Link::Edp { .. } => (Word::Lvds, 1..9, "LVDS", "eDP"),
    };
    let lane_bits = |&signal: &usize| {
        let (name, width) = (scene.name(scene.whole(signal)), scene.signals[signal].width);
        let role = name
            .roles(width)
            .filter(|_| name.has(link) && widths.contains(&width))?[0];
        (role.is_of_link() && !role.is_clock()).then_some(width)
    };
    let message = format!(
        "the trace holds {found} lanes, but the panel takes {wanted}; check --panel, or give --link"
    );
    let bits: u32 = scene.watched.all.iter().filter_map(lane_bits).sum();
    (bits > 2).then_some(Problem::Signals(message))
}
