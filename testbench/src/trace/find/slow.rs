//! Finds the power pins, DDC and AUX, which only their names tell apart.

use super::scene::Scene;
use super::weigh::{Candidate, Clue, ranked};
use crate::judge::rules::power::Pin;
use crate::trace::error::Problem;
use crate::trace::names::{Name, Word};
use crate::trace::read::header::Signal;
use crate::trace::roles::{Bit, Channel, SCL, SDA, Tap};

#[derive(Default)]
pub(super) struct Slow {
    pub taps: Vec<Tap>,
    pub notes: Vec<String>,
    /// A supply's name is on a signal that has only been high, but may yet be switched.
    pub waiting: bool,
}

/// The slow role that the name of a signal states.
pub(super) fn role(signal: &Signal, name: &Name) -> Option<Bit> {
    Some(name.roles(signal.width)?[0]).filter(|role| role.channel == Channel::Slow)
}

/// The power role that a name such as `bl_en_n` or `nBL_EN` states, but for being active low.
pub(super) fn active_low_role(signal: &Signal, name: &Name) -> Option<Bit> {
    let mut unmarked = name.clone();
    unmarked
        .words
        .retain(|word| ![Word::N, Word::Second].contains(word));
    role(signal, &unmarked).filter(|role| {
        role.bit < SCL && role.bit != Pin::Aux as u32 && unmarked.words != name.words
    })
}

/// `switched` says whether a signal with a supply's name has ever been low.
pub(super) fn find(scene: &Scene, has_video: bool, switched: &mut bool) -> Result<Slow, Problem> {
    let mut slow = Slow::default();
    for role in (0..=SDA)
        .map(|bit| Channel::Slow.bit(bit))
        .filter(|role| !scene.map.emptied.contains(role))
    {
        let is_supply = |tap: Tap| scene.name(tap.into()).says(&[Word::Supply]);
        // Beside video, a `video_active` that pulses is the DE of some stage.
        let is_de = |tap: Tap| {
            has_video && role.bit == Pin::Video as u32 && scene.wave(tap.into()).len() > 16
        };
        let named = scene
            .watched
            .slow
            .iter()
            .filter(|&&tap| tap.to == role && !scene.map.uses(tap.into()) && !is_de(tap));
        let mut named: Vec<_> = named.copied().collect();
        if !named.iter().all(|&tap| is_supply(tap)) {
            named.retain(|&tap| !is_supply(tap));
        }
        let candidates = ranked(named.into_iter().map(|tap| {
            let signal = scene.signal(tap.into());
            Candidate::new(tap, signal.depth)
                .with(Clue::Named, true)
                .with(Clue::Exact, role.to_string() == *signal.name)
        }));
        if let Some(&tap) = scene.map.taps.get(&role) {
            slow.taps.push(tap);
        } else if let Some(best) = candidates.first() {
            let signal = |one: &Candidate<Tap>| scene.signal(one.item.into());
            if is_supply(best.item) && !is_switch(scene, best.item, switched, &mut slow) {
                continue;
            }
            if let Some(rival) = candidates
                .iter()
                .find(|one| one.weight() == best.weight() && signal(one).net != signal(best).net)
            {
                let [best, rival] = [best, rival].map(|one| signal(one).path());
                return Err(Problem::Signals(format!(
                    "both {best} and {rival} could be {role}; choose with --map {role}=SIGNAL"
                )));
            }
            slow.taps.push(best.item);
        } else if let Some(tap) = scene
            .watched
            .active_low
            .iter()
            .find(|&&tap| tap.to == role && !scene.map.uses(tap.into()))
        {
            let path = scene.signals[tap.signal].path();
            slow.notes.push(format!(
                "{path} was not used. If it is {role}, active low, give --map '{role}=!{path}'."
            ));
        }
    }
    let [scl, sda] = [SCL, SDA].map(|bit| slow.taps.iter().any(|tap| tap.to.bit == bit));
    if scl != sda {
        let [present, absent] =
            if scl { [SCL, SDA] } else { [SDA, SCL] }.map(|bit| Channel::Slow.bit(bit));
        if scene.map.has(present) {
            return Err(scene.missing("DDC", &[absent]));
        }
        slow.taps.retain(|tap| tap.to.bit < SCL);
        slow.notes
            .push(format!("DDC lacks {absent}, so it was not judged."));
    }
    Ok(slow)
}

/// A netlist calls its constant 1 `VCC`.
fn is_switch(scene: &Scene, tap: Tap, switched: &mut bool, slow: &mut Slow) -> bool {
    let signal = scene.signal(tap.into());
    *switched |= scene.opening.driven[signal.net] != 0
        && scene.wave(tap.into()).iter().any(|change| change.1 == 0);
    if !*switched {
        slow.waiting = scene
            .signals
            .iter()
            .all(|other| other.depth >= signal.depth);
        slow.notes.push(format!(
            "{} stays high, so it was taken for a constant; if it switches the panel, name it with --map.",
            signal.path()
        ));
    }
    *switched
}
