//! Gathers the readings of each look at a trace, and settles on one.

use super::binding::Binding;
use super::claims::Claims;
use super::mapping::list;
use super::scene::{Found, Proof, Reading, Scene};
use super::slow::{self, Slow};
use super::{edp, lvds, notes, parallel, tmds, unjudged};
use crate::judge::ledger::time_text;
use crate::pins::{Femtos, seconds};
use crate::trace::error::Problem;
use crate::trace::read::header::Signal;
use crate::trace::roles::{Bit, Channel, PIXEL_CLOCK, ROLES, Tap, Video};
use panelsmith_panel::Link;

/// A form of video: how it is found, and whether a role is one of its own.
struct Form(fn(&Scene) -> Found, fn(Bit) -> bool);

/// Those nearest to the panel come first.
const FORMS: [Form; 6] = [
    Form(lvds::find, |role| {
        matches!(role.channel, Channel::Lvds | Channel::LvdsN)
    }),
    Form(edp::find, |role| {
        matches!(
            role.channel,
            Channel::EdpClock | Channel::EdpK | Channel::EdpLane(_)
        )
    }),
    Form(tmds::serial, |role| {
        matches!(role.channel, Channel::Tmds | Channel::TmdsN)
    }),
    Form(lvds::words::find, |role| {
        role.channel == Channel::LvdsWords || role == PIXEL_CLOCK
    }),
    Form(tmds::words, |role| {
        role.channel == Channel::TmdsWords || role == PIXEL_CLOCK
    }),
    Form(parallel::find, |role| {
        matches!(role.channel, Channel::Parallel | Channel::Colour(_))
    }),
];

#[derive(Default)]
pub(super) struct Search {
    /// The best so far of each form.
    found: [Found; FORMS.len()],
    best: Option<usize>,
    slow: Option<Result<Slow, Problem>>,
    switched: bool,
    other_link: Option<Problem>,
    unjudged_pins: Vec<String>,
    unjudged_clock: Option<String>,
}

impl Search {
    /// Takes another look, and says whether more of the trace could change nothing.
    pub fn look(&mut self, scene: &Scene) -> bool {
        let mapped = mapped_video(scene.claims);
        // With a mapping that fits no form, the usual search shows what it would have to fit.
        let fits = |form: &Form| mapped.iter().all(|&role| form.1(role));
        let is_open = !FORMS.iter().any(fits);
        for (form, best) in FORMS
            .iter()
            .zip(&mut self.found)
            .filter(|(form, _)| is_open || fits(form))
        {
            let proof = |found: &Found| found.as_ref().map(|found| found.0);
            if proof(best) < Some(Proof::Settled) {
                let found = form.0(scene);
                if proof(&found) >= proof(best) {
                    *best = found;
                }
            }
            if proof(best) >= Some(Proof::Lines) {
                break;
            }
        }
        self.best = self.choose(scene);
        let best = self.best.and_then(|at| self.found[at].as_ref());
        let reading = best.and_then(|(_, reading)| reading.as_ref().ok());
        self.unjudged_pins = unjudged::pins(scene, reading);
        if matches!(scene.panel.link, Link::Lvds { .. }) {
            self.unjudged_clock = unjudged::lvds_clock(scene, reading);
        }
        self.other_link = other_link(scene);
        let slow = slow::find(scene, &mut self.switched);
        let waiting = slow.as_ref().is_ok_and(|slow| slow.waiting);
        self.slow = Some(slow);
        let is_settled = match best {
            Some((Proof::Settled, Ok(reading)))
                if mapped.is_empty() && !reading.video.is_link() =>
            {
                !unjudged::may_start(scene, reading)
            }
            Some((proof, _)) => *proof == Proof::Settled,
            None => {
                scene
                    .scopes
                    .iter()
                    .map(|scope| scene.pins(scope).len())
                    .sum::<usize>()
                    < 2
            }
        };
        is_settled && !waiting
    }

    /// The first form that has been found. One that has shown no line gives way only to one further
    /// out that has, and an error gives way to a whole link.
    fn choose(&self, scene: &Scene) -> Option<usize> {
        let found = || {
            self.found
                .iter()
                .enumerate()
                .filter_map(|(at, found)| Some((at, found.as_ref()?)))
        };
        let stands = |(proof, reading): &(Proof, Result<Reading, Problem>)| {
            let mut others =
                found().filter_map(|(_, (proof, other))| Some((*proof, other.as_ref().ok()?)));
            *proof >= Proof::Lines
                || !others.any(|(proof, other)| match reading {
                    Ok(reading) => {
                        proof >= Proof::Lines && scene.depth(other) < scene.depth(reading)
                    }
                    Err(_) => other.video.is_link(),
                })
        };
        found().find(|(_, found)| stands(found)).map(|(at, _)| at)
    }

    /// `gave_up` is the time at which the search stopped without being sure.
    pub fn finish(
        mut self,
        signals: &[Signal],
        claims: &Claims,
        gave_up: Option<Femtos>,
    ) -> Result<Binding, Problem> {
        let searched = gave_up.map_or(String::new(), |time| {
            format!(
                "\nOnly the first {} were searched for signals; if video starts later, give --from.",
                time_text(seconds(time))
            )
        });
        let refuse = |problem: Problem| Problem::Signals(format!("{problem}{searched}"));
        let mut slow = self.slow.take().transpose()?.unwrap_or_default();
        slow.notes
            .extend(searched.lines().nth(1).map(str::to_owned));
        let reading = self
            .best
            .and_then(|at| self.found[at].take())
            .map(|found| found.1);
        let is_chosen = !mapped_video(claims).is_empty()
            || claims
                .emptied
                .iter()
                .any(|role| role.channel != Channel::Slow);
        let has_link = matches!(&reading, Some(Ok(reading)) if reading.video.is_link());
        if let (Some(problem), false) = (self.other_link.take(), is_chosen || has_link) {
            return Err(problem);
        }
        let reading = reading.transpose().map_err(refuse)?;
        if !is_chosen && !has_link {
            self.require_no_dead_link(reading.is_some())
                .map_err(refuse)?;
        }
        let Some(reading) = reading else {
            return self.without_video(signals, claims, slow).map_err(refuse);
        };
        let taps = [reading.taps, slow.taps].concat();
        let notes = [reading.notes, slow.notes].concat();
        Ok(Binding {
            doubts: reading.doubts,
            ..self.binding(signals, claims, Some(reading.video), taps, notes)
        })
    }

    /// A link that shows no lanes must not pass on its inner bus, or on its power pins.
    fn require_no_dead_link(&self, has_bus: bool) -> Result<(), Problem> {
        let what = match (&self.unjudged_clock, &self.unjudged_pins[..]) {
            (Some(clock), _) => format!(
                "{clock} repeats 1100011 like an LVDS clock, but no lanes beside it change on its slots"
            ),
            (None, [_, ..]) if !has_bus => format!(
                "{} look like a serial link, but carry no video that can be read",
                self.unjudged_pins.join(", ")
            ),
            _ => return Ok(()),
        };
        Err(Problem::Signals(format!(
            "{what}; if the link is not dead, name its signals with --map ROLE=SIGNAL. \
             To judge the rest without it, give --map lvds_a_clk=none\nRoles: {ROLES}"
        )))
    }

    fn without_video(
        self,
        signals: &[Signal],
        claims: &Claims,
        mut slow: Slow,
    ) -> Result<Binding, Problem> {
        if let Some(role) = mapped_video(claims).first() {
            return Err(Problem::Signals(format!(
                "the mapped {role} has no place: no signals make up the rest of a link or bus that this panel takes; \
                 check --panel, or map those too\nRoles: {ROLES}\nCandidates: {}",
                list(signals.iter())
            )));
        }
        if slow.taps.is_empty() {
            let hints = notes::active_low(signals, &[], claims);
            return Err(slow.half_a_bus.unwrap_or_else(|| {
                Problem::Signals(format!(
                    "there is nothing to judge: no signals make up a link, a pixel bus, power pins or DDC\n\
                     Name them with --map ROLE=SIGNAL.\nRoles: {ROLES}\nCandidates: {}",
                    [vec![list(signals.iter())], hints].concat().join("\n")
                ))
            }));
        }
        if signals.len() > slow.taps.len() + 2 {
            slow.notes
                .push("No video signals were found; --map ROLE=SIGNAL names them.".to_owned());
        }
        Ok(self.binding(signals, claims, None, slow.taps, slow.notes))
    }

    fn binding(
        self,
        signals: &[Signal],
        claims: &Claims,
        video: Option<Video>,
        mut taps: Vec<Tap>,
        notes: Vec<String>,
    ) -> Binding {
        taps.sort_by_key(|tap| tap.to);
        let mut binding = Binding {
            sources: notes::sources(signals, &taps),
            unjudged: match self.unjudged_pins.is_empty() {
                true => Vec::from_iter(self.unjudged_clock),
                false => self.unjudged_pins,
            },
            taps,
            video,
            ..Binding::default()
        };
        let used = format!("Signals used: {}", binding.roles());
        binding.notes = [
            vec![used],
            notes,
            notes::active_low(signals, &binding.taps, claims),
        ]
        .concat();
        binding
    }
}

fn mapped_video(claims: &Claims) -> Vec<Bit> {
    let mapped = claims.firsts().filter(|claim| claim.is_mapped());
    let roles = mapped.map(|claim| claim.tap.to);
    roles.filter(|role| role.channel != Channel::Slow).collect()
}

/// The error for a trace whose names are those of the kind of link that the panel has not.
fn other_link(scene: &Scene) -> Option<Problem> {
    let has = |role| scene.claims.sure(role).is_some();
    let (found, wanted) = match scene.panel.link {
        Link::Lvds { .. } if has(Channel::EdpLane(0).bit(1)) && has(Channel::EdpClock.bit(0)) => {
            ("eDP", "LVDS")
        }
        Link::Edp { .. } if (1..4).all(|pair| !lvds::legs(scene, pair).is_empty()) => {
            ("LVDS", "eDP")
        }
        _ => return None,
    };
    Some(Problem::Signals(format!(
        "the trace holds {found} lanes, but the panel takes {wanted}; check --panel, or give --link"
    )))
}
