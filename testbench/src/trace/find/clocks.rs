//! Chooses the clock pairs of a serial link, and the clock of a bus.

use super::lanes::{Group, families};
use super::link::{Code, Layout};
use super::reading::{Ranking, Reading, beside};
use super::scene::Scene;
use super::waves::follows;
use super::weigh::{Candidate, Clue};
use crate::judge::assumption::Topic;
use crate::trace::names::Word::{Clock, First, In, Port, Second, Tmds};
use crate::trace::roles::{Bit, Field};

/// Gives each link its clock, and returns the best of them. A pin that is named as the clock is
/// taken even if it is dead, and one further in than the lanes never is.
pub(super) fn pair_clocks(
    scene: &Scene,
    layout: &Layout,
    code: &impl Code,
    group: &Group,
    period: f64,
    reading: &mut Reading,
) -> Option<Field> {
    let home = group.lanes[0];
    let mut pins = scene.pins(&scene.watched.all);
    pins.retain(|&pin| scene.depth(pin) <= scene.depth(home));
    pins.retain(|&pin| !group.lanes.iter().any(|lane| lane.is_at(pin)));
    let clues = |mut one: Candidate<Field>| {
        let (pin, name, beat) = (one.item, scene.name(one.item), scene.beats.get(&one.item));
        if let Some(beat) = beat {
            one = code.shape(group, one, beat, period);
        }
        // Designs give such names to their bit clocks and oscillators too, but those are no pads.
        let is_pad = name.has(layout.link) && scene.is_leg(pin);
        let is_slow = beat.is_none_or(|beat| (0.75..1.33).contains(&(beat.period / period)));
        let is_of_link = name.has_any(&[layout.link, Port, In, First, Second]) || scene.is_leg(pin);
        let is_named = name.has(Clock)
            && name.is_plain(&[Clock])
            && (is_pad || (group.stated && is_slow && is_of_link));
        // A fourth pin beside LVDS lanes may be d3.
        let is_spare = group.spare == [pin] && (pin.signal == home.signal || group.stated);
        one.with(Clue::Named, is_named || (is_spare && layout.link == Tmds))
            .with(Clue::Hint, is_spare && scene.name(home).has(layout.link))
    };
    let mut others = beside(scene, home, layout.clocks[0], pins.clone(), clues);
    let best = others.first()?.clone();
    let mut chosen = vec![best.clone()];
    if let Some(&role) = layout.clocks.get(1) {
        let second = second_clock(
            scene,
            &best,
            beside(scene, home, role, pins, clues),
            reading,
        );
        let by_name = families(scene, &[best.item, second.item], false).concat();
        let is_first =
            by_name[0] != best.item && !best.has(Clue::Mapped) && !second.has(Clue::Mapped);
        chosen.insert((!is_first).into(), second);
    }
    others.retain(|one| chosen.iter().all(|clock| clock.item != one.item));
    for (clock, &role) in chosen.into_iter().zip(&layout.clocks) {
        reading.settled &= clock.has_any(&[Clue::Behaves, Clue::Mapped]);
        reading.take(scene, role, &[vec![clock], others.clone()].concat());
    }
    // A pixel clock has the shape of the clock pair of TMDS, and if it is divided by seven, of LVDS.
    let (role, taken) = (layout.clocks[0], scene.spell(&[best.item]));
    others.retain(|one| one.has(Clue::Exact) && !scene.in_step(one.item, best.item));
    let advice = match others.first() {
        _ if best.has_any(&[Clue::Mapped, Clue::Named, Clue::Kin]) => return Some(best.item),
        Some(rival) => format!(
            "if the clock is {0}, give --map '{role}={0}'",
            scene.spell(&[rival.item])
        ),
        None if group.stated || !best.has(Clue::Exact) => {
            "if it is the pixel clock, the real clock pin is dead or not in the trace".to_owned()
        }
        None => return Some(best.item),
    };
    reading.assume(
        Topic::Choice,
        format!("{taken} was taken for {role} by its shape alone; {advice}."),
    );
    Some(best.item)
}

/// The second clock must have as good a reason as the `first`. Otherwise the links share that.
fn second_clock(
    scene: &Scene,
    first: &Candidate<Field>,
    ranking: Ranking,
    reading: &mut Reading,
) -> Candidate<Field> {
    let name = scene.name(first.item);
    let is_second = |one: &Candidate<Field>| {
        let is_alike = one.has(Clue::Named) || (one.has(Clue::Exact) && !first.has(Clue::Named));
        let is_kin = scene.name(one.item).stem == name.stem;
        one.has(Clue::Mapped) || (one.item != first.item && (is_alike || is_kin))
    };
    ranking.into_iter().find(is_second).unwrap_or_else(|| {
        let only = scene.spell(&[first.item]);
        let sentence = format!("{only} is the only clock, so it was taken to go to both links.");
        match name.has_any(&[First, Second]) {
            true => reading.assume(Topic::Choice, sentence),
            false => reading.notes.push(sentence),
        }
        first.clone()
    })
}

/// Weighs the clocks of a bus whose `signals` should change once in a `period`.
pub(super) fn word_clocks(
    scene: &Scene,
    role: Bit,
    signals: &[Field],
    period: f64,
    is_named: impl Fn(Field) -> bool,
) -> Ranking {
    let waves: Vec<_> = signals.iter().map(|&signal| scene.wave(signal)).collect();
    let misfit = |clock: &Field| {
        let beat = scene.beats.get(clock);
        beat.map_or(f64::MAX, |beat| (beat.period / period).ln().abs())
    };
    let mut clocks = scene.fields(&scene.watched.all, 1, 1);
    clocks.retain(|&clock| scene.name(clock).has(Clock) && !scene.beats.contains_key(&clock));
    clocks.extend(scene.beats.keys());
    clocks.retain(|clock| signals.iter().all(|data| data.signal != clock.signal));
    clocks.sort_by(|a, b| misfit(a).total_cmp(&misfit(b)));
    beside(scene, signals[0], role, clocks, |one| {
        let clock = one.item;
        let is_followed = scene.beats.get(&clock).is_some_and(|beat| {
            let rises = scene.rises(clock);
            waves.iter().all(|wave| follows(wave, &rises, beat.period))
        });
        let (is_clock, has_rate) = (scene.name(clock).has(Clock), misfit(&clock) < 0.12);
        one.with(Clue::Named, is_named(clock))
            .with(Clue::Behaves, is_followed && has_rate)
            .with(Clue::Whole, is_followed)
            .with(Clue::Exact, is_clock && has_rate)
            .with(Clue::Hint, is_followed || is_clock)
    })
}
