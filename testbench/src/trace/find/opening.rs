//! A window on the start of a trace, in which signals are told by what they do.

use crate::pins::Femtos;
use crate::trace::read::changes::{Bits, Changes, Value};
use crate::trace::read::header::{Header, Signal};
use crate::trace::roles::Field;
use std::borrow::Cow;

/// The widest vector that is watched.
pub(super) const WIDEST: u32 = 256;
/// One of over 64 bits is kept as slices of 64 that start this far apart, so that some slice holds any word.
const STRIDE: u32 = 24;
/// Changes in the window at the first look, and at most: 16 MiB. It then moves on.
const FIRST_LOOK: usize = 1 << 14;
const WINDOW: usize = 1 << 20;
/// The search ends after this many changes, watched or not.
const MOST_CHANGES: usize = 1 << 25;

/// Values from a time on, each unlike the last. The first is the one at the start of the window;
/// x and z read as 0.
pub(super) type Wave = Vec<(Femtos, u64)>;

pub(super) struct Opening {
    /// For each net its slices; none if it is not watched.
    waves: Vec<Vec<Wave>>,
    /// For each net, the bits that have been 0 or 1.
    pub driven: Vec<u64>,
    /// The window's last time.
    pub end: Femtos,
    /// The window holds all that it can.
    pub full: bool,
}

impl Opening {
    /// The values of some bits of `signal`.
    pub fn wave(&self, signal: &Signal, field: Field) -> Cow<'_, Wave> {
        let slices = &self.waves[signal.net];
        let slice = (field.low / STRIDE).min(slices.len() as u32 - 1);
        let (all, low) = (&slices[slice as usize], field.low - slice * STRIDE);
        if (field.low, field.width, field.invert) == (0, signal.width, false) {
            return Cow::Borrowed(all);
        }
        let mask = u64::MAX >> 64u32.saturating_sub(field.width);
        let flip = if field.invert { mask } else { 0 };
        let mut wave = Wave::new();
        for &(time, all) in all {
            let value = all.checked_shr(low).unwrap_or(0) & mask ^ flip;
            if wave.last().is_none_or(|last| last.1 != value) {
                wave.push((time, value));
            }
        }
        Cow::Owned(wave)
    }
}

/// Fills the window, and shows it to `look` whenever it has grown enough or moved on.
pub(super) struct Watcher<F> {
    opening: Opening,
    masks: Vec<u64>,
    /// Says whether it has seen enough.
    look: F,
    stored: usize,
    next_look: usize,
    changes: usize,
    paused: bool,
    /// The search ended before the trace did.
    stopped: bool,
}

impl<F: FnMut(&Opening) -> bool> Watcher<F> {
    /// Changes before `from` count as made then.
    pub fn new(header: &Header, watched: &[usize], from: Femtos, look: F) -> Self {
        let (mut waves, mut masks) = (vec![Vec::new(); header.nets], vec![0; header.nets]);
        for signal in watched.iter().map(|&at| &header.signals[at]) {
            let slices = signal.width.min(WIDEST).saturating_sub(64).div_ceil(STRIDE) + 1;
            waves[signal.net] = vec![vec![(from, 0)]; slices as usize];
            masks[signal.net] = u64::MAX >> 64u32.saturating_sub(signal.width);
        }
        Self {
            opening: Opening {
                waves,
                driven: vec![0; header.nets],
                end: from,
                full: false,
            },
            masks,
            look,
            stored: 0,
            next_look: FIRST_LOOK,
            changes: 0,
            paused: false,
            stopped: false,
        }
    }

    /// Takes the last look. Returns the time at which the search gave up, if the trace goes on.
    pub fn finish(mut self) -> Option<Femtos> {
        if !self.stopped {
            self.opening.full = true;
            (self.look)(&self.opening);
        }
        (self.changes >= MOST_CHANGES).then_some(self.opening.end)
    }

    #[cold]
    fn pause_and_look(&mut self) {
        let last = self.changes >= MOST_CHANGES;
        self.opening.full = last || self.next_look == WINDOW;
        self.stopped = (self.look)(&self.opening) || last;
        if self.opening.full {
            for wave in self.opening.waves.iter_mut().flatten() {
                *wave = Vec::from_iter(wave.last().map(|last| (self.opening.end, last.1)));
            }
            self.stored = 0;
        }
        self.next_look = WINDOW.min(4 * self.next_look);
    }
}

impl<F: FnMut(&Opening) -> bool> Changes for Watcher<F> {
    fn wants(&self, net: usize) -> bool {
        self.masks[net] != 0
    }

    fn time(&mut self, time: Femtos) -> bool {
        if time > self.opening.end {
            if self.stored >= self.next_look || self.changes >= MOST_CHANGES {
                self.pause_and_look();
            }
            self.opening.end = time;
            self.changes += 1;
        }
        !self.stopped
    }

    fn vector(&mut self, net: usize, values: &[Value]) {
        // What lies before `from` does not count against the limit.
        self.changes += usize::from(self.changes > 0);
        let (now, is_first) = (self.opening.end, self.opening.driven[net] == 0);
        for (slice, wave) in self.opening.waves[net]
            .iter_mut()
            .enumerate()
            .filter(|_| !self.paused)
        {
            let (bits, (time, before)) = (
                Bits::of(values, slice * STRIDE as usize),
                wave[wave.len() - 1],
            );
            let value = bits.high & self.masks[net];
            // A first value is no change.
            if time == now || is_first {
                wave.pop();
                if wave.last().is_none_or(|last| last.1 != value) {
                    wave.push((time, value));
                }
            } else if value != before {
                wave.push((now, value));
                self.stored += 1;
            }
            self.opening.driven[net] |= !bits.undriven() & self.masks[net];
        }
    }

    fn dump(&mut self, on: bool) {
        self.paused = !on;
    }
}
