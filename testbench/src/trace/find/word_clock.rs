//! Finds the clock of a bus: the one that its signals follow.

use super::opening::Wave;
use super::scene::{Clock, Field, Scene};
use super::waves::{follows, lines, sample};
use crate::trace::roles::Bit;
use std::borrow::Cow;

/// The clocks that every one of `waves` follows. Those with a name for `role` come first, and
/// then those nearest to `bus`.
pub(super) fn followed<'a>(
    scene: &'a Scene,
    role: Bit,
    bus: Field,
    waves: &[Cow<Wave>],
) -> Vec<&'a Clock> {
    let is_followed = |clock: &&Clock| {
        let rises = scene.rises(clock.field);
        waves
            .iter()
            .all(|wave| follows(wave, &rises, clock.beat.period))
    };
    let mut clocks: Vec<_> = scene.clocks.iter().filter(is_followed).collect();
    clocks.sort_by_key(|clock| {
        let signal = scene.signal(clock.field);
        let named = scene
            .claims
            .all(role)
            .iter()
            .position(|claim| Field::from(claim.tap) == clock.field);
        (
            named.unwrap_or(usize::MAX),
            signal.width > 1,
            signal.scope != scene.signal(bus).scope,
        )
    });
    clocks
}

/// The clock of words that change in most cycles: the mapped one, or the slowest that they follow.
pub(super) fn of_busy_words(scene: &Scene, role: Bit, words: &[Field]) -> Option<Field> {
    if let Some(tap) = scene.claims.mapped(role) {
        return Some(tap.into());
    }
    let waves: Vec<_> = words.iter().map(|&word| scene.wave(word)).collect();
    let gaps = waves
        .iter()
        .flat_map(|wave| wave.windows(2).skip(2).map(|pair| pair[1].0 - pair[0].0));
    let shortest = gaps.min()? as f64;
    let clocks = followed(scene, role, words[0], &waves);
    let fitting = clocks
        .iter()
        .filter(|clock| clock.beat.period < 1.5 * shortest);
    let slowest = fitting
        .clone()
        .map(|clock| clock.beat.period)
        .reduce(f64::max)?;
    let mut fitting = fitting;
    Some(
        fitting
            .find(|clock| clock.beat.period > 0.9 * slowest)?
            .field,
    )
}

/// Whether `enable` has lines of `active` cycles of `clock`.
pub(super) fn has_lines(scene: &Scene, enable: &Wave, clock: Field, active: usize) -> bool {
    let samples = sample(enable, scene.rises(clock));
    !lines(samples.into_iter().map(|level| level != 0), active).is_empty()
}
