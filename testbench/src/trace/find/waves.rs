//! What can be told from a signal's changes: whether it is a clock, or follows one, or is DE.

use super::opening::Wave;
use crate::pins::Femtos;
use std::borrow::Borrow;

/// Rises that make a clock.
const LEAST_RISES: usize = 16;

/// A bit that repeats steadily.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beat {
    pub period: f64,
    /// The time for which it is high, in sevenths of the period.
    high_slots: f64,
    /// Its periods differ by less than a seventh.
    even: bool,
    /// It never misses a cycle once it runs. A lane of a flat picture does, in blanking.
    pub is_unbroken: bool,
}

impl Beat {
    /// Nine periods in ten must be alike, which allows for a start and a stop. A clock that is
    /// divided by 3.5 in logic has periods a seventh either side of their mean.
    pub fn of(wave: &Wave) -> Option<Self> {
        let first_rise = wave.iter().skip(1).position(|&(_, level)| level == 1)? + 1;
        let cycles = wave[first_rise..].windows(3).step_by(2);
        let cycles = cycles.map(|edges| (edges[2].0 - edges[0].0, edges[1].0 - edges[0].0));
        let count = cycles.len();
        let mut some: Vec<_> = cycles.clone().step_by(count / 64 * 2 + 1).collect();
        some.sort_unstable();
        let (period, high) = *some.get(some.len() / 2).filter(|_| count >= LEAST_RISES)?;
        let even = cycles
            .clone()
            .filter(|cycle| cycle.0.abs_diff(period) <= period / 7);
        let even = even.count() * 10 >= count * 9;
        let is_alike = |cycle: &(Femtos, Femtos)| {
            cycle.0.abs_diff(period).max(cycle.1.abs_diff(high) * 2) <= period / 3 + 1
        };
        let is_unbroken = cycles
            .clone()
            .skip(count / 8)
            .filter(|cycle| !is_alike(cycle))
            .nth(2)
            .is_none();
        let alike = cycles.filter(is_alike);
        let sum = |(count, all, high), cycle: (Femtos, Femtos)| {
            (count + 1, all + cycle.0, high + cycle.1)
        };
        let (steady, all, high) = alike.fold((0, 0, 0), sum);
        (steady * 10 >= count * 9).then(|| Self {
            period: all as f64 / steady as f64,
            high_slots: 7.0 * high as f64 / all as f64,
            even,
            is_unbroken,
        })
    }

    /// Whether it repeats 1100011, or the inverse of that.
    pub fn is_lvds(&self) -> bool {
        self.even && (0.3..0.67).contains(&(self.high_slots - 3.5).abs())
    }

    /// Whether it is high for about half of the time.
    pub fn is_even(&self) -> bool {
        (2.0..5.0).contains(&self.high_slots)
    }

    /// Whether it is high for less than half of the time, as an inverted LVDS clock is.
    pub fn is_short(&self) -> bool {
        self.high_slots < 3.25
    }
}

/// Whether a vector mostly goes up by one. A single bit that toggles does so half of the time.
pub(super) fn counts(wave: &Wave) -> bool {
    let steps = wave
        .windows(2)
        .filter(|pair| pair[1].1.wrapping_sub(pair[0].1) == 1);
    wave.len() > 16 && steps.count() * 3 > wave.len() * 2
}

/// The value of a vector that is set once at most, as a clock's word is.
pub(super) fn constant(wave: &Wave) -> Option<u64> {
    match wave[..] {
        [(_, value)] | [_, (_, value)] => Some(value),
        _ => None,
    }
}

fn median(times: impl Iterator<Item = Femtos>) -> Option<f64> {
    let mut times: Vec<_> = times.take(64).collect();
    times.sort_unstable();
    times.get(times.len() / 2).map(|&time| time as f64)
}

/// Each whole time for which a signal stays at `value`.
pub(super) fn times_at(wave: &Wave, value: u64) -> impl Iterator<Item = Femtos> {
    let stays = wave[1..].windows(2).filter(move |pair| pair[0].1 == value);
    stays.map(|pair| pair[1].0 - pair[0].0)
}

/// The usual time for which a bit is high.
pub(super) fn pulse(wave: &Wave) -> Option<f64> {
    median(times_at(wave, 1))
}

/// The usual time from one pulse of a bit to the next.
pub(super) fn repeat(wave: &Wave) -> Option<f64> {
    median(wave[1..].windows(3).map(|edges| edges[2].0 - edges[0].0))
}

/// The mean of the shortest times between changes: a bit of a lane, or a cycle of a busy bus.
pub(super) fn shortest_step(wave: &[(Femtos, u64)]) -> Option<f64> {
    let mut steps: Vec<_> = wave
        .windows(2)
        .skip(1)
        .take(1 << 14)
        .map(|pair| pair[1].0 - pair[0].0)
        .collect();
    let tenth = Some(steps.len() / 10).filter(|&tenth| tenth > 0)?;
    let short = *steps.select_nth_unstable(tenth).1;
    steps.retain(|&step| step <= short + short / 2);
    Some(steps.iter().sum::<Femtos>() as f64 / steps.len() as f64)
}

/// The times at which a bit goes to `level`.
pub(super) fn edges(wave: &Wave, level: u64) -> Vec<Femtos> {
    let to_level = wave.iter().skip(1).filter(|change| change.1 == level);
    to_level.map(|change| change.0).collect()
}

/// What `keep` makes of the value just before each of the `times`, which are in order.
pub(super) fn sample<T>(
    wave: &Wave,
    times: impl IntoIterator<Item = impl Borrow<Femtos>>,
    keep: impl Fn(u64) -> T,
) -> Vec<T> {
    let mut at = 0;
    let value = |time: Femtos| {
        while wave.get(at + 1).is_some_and(|next| next.0 < time) {
            at += 1;
        }
        keep(wave.get(at).map_or(0, |change| change.1))
    };
    let times = times.into_iter().map(|time| *time.borrow());
    times.map(value).collect()
}

/// For some of the changes while a clock runs, the time since its last rise, in periods.
pub(super) fn phases(wave: &Wave, rises: &[Femtos], period: f64) -> Vec<f64> {
    const ENOUGH: usize = 512;
    let phase = |&(time, _): &(Femtos, u64)| {
        let rise = rises[rises.partition_point(|&rise| rise <= time).checked_sub(1)?];
        Some((time - rise) as f64 / period).filter(|&phase| phase < 1.2)
    };
    // Runs of neighbours, since a fixed stride could fall in step with a repeating signal.
    let runs = wave[1..].chunks(16).step_by(wave.len() / ENOUGH + 1);
    runs.flatten().filter_map(phase).collect()
}

/// How nearly `phases` are all the same, when a period has so many `slots`: from 0 to 1.
pub(super) fn coherence(phases: &[f64], slots: f64) -> f64 {
    let angles = phases
        .iter()
        .map(|phase| (std::f64::consts::TAU * slots * phase).sin_cos());
    let (sine, cosine) = angles.fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
    f64::hypot(sine, cosine) / phases.len().max(1) as f64
}

/// Whether a signal changes at one phase of a clock, as a register's output does.
pub(super) fn follows(wave: &Wave, rises: &[Femtos], period: f64) -> bool {
    wave.len() == 1 || coherence(&phases(wave, rises, period), 1.0) > 0.8
}

/// The start of each pulse of `active` samples; none unless most whole pulses are that long.
pub(super) fn lines(enabled: impl IntoIterator<Item = bool>, active: usize) -> Vec<usize> {
    let (mut starts, mut misfits, mut rise, mut before) = (Vec::new(), 0, None, true);
    for (at, now) in enabled.into_iter().enumerate() {
        match (std::mem::replace(&mut before, now), now, rise) {
            (false, true, _) => rise = Some(at),
            (true, false, Some(start)) if at - start == active => starts.push(start),
            (true, false, Some(_)) => misfits += 1,
            _ => {}
        }
    }
    if misfits > starts.len() {
        starts.clear();
    }
    starts
}
