//! Holds HSYNC and VSYNC to the mode, and places the picture by them where there is no DE.
//!
//! A pulse is the shorter of a sync's two levels, so a wrong polarity is one fault and no more.

use super::raster::{DE, Word};
use super::timing::Timing;
use super::{DATA_ENABLE, HSYNC, VSYNC};
use crate::judge::ledger::{Ledger, Rule};
use crate::pins::Femtos;
use panelsmith_panel::Mode;
use std::ops::Range;

/// Where HSYNC and VSYNC are in [`Word::bits`].
pub(crate) const HS: u64 = 1 << 18;
pub(crate) const VS: u64 = 1 << 19;

/// What tells the two syncs apart.
struct Axis {
    bit: u64,
    rule: Rule,
    name: &'static str,
    /// The names of the pulse's width and start, and their unit.
    figures: [&'static str; 3],
    /// A mode's width and start, and whether its pulse is high.
    pulse: fn(&Mode) -> ([u32; 2], bool),
}

const AXES: [Axis; 2] = [
    Axis {
        bit: HS,
        rule: HSYNC,
        name: "HSYNC",
        figures: ["HSYNC width", "HSYNC start", "pixels"],
        pulse: |mode| {
            (
                [mode.hsync, mode.hactive + mode.hfront],
                mode.hsync_positive,
            )
        },
    },
    Axis {
        bit: VS,
        rule: VSYNC,
        name: "VSYNC",
        figures: ["VSYNC width", "VSYNC start", "lines"],
        pulse: |mode| {
            (
                [mode.vsync, mode.vactive + mode.vfront],
                mode.vsync_positive,
            )
        },
    },
];

/// What one sync has done. Times are in pixels.
#[derive(Clone, Copy, Debug, Default)]
struct Wire {
    edges: u64,
    /// The last edge, and how long after DE's last rise it came.
    edge: Option<(u64, Option<u64>)>,
    /// The start of the last pulse.
    pulse: Option<u64>,
    pulses_since_de: u64,
}

#[derive(Debug)]
pub(crate) struct Syncs {
    timing: Timing,
    pixels_per_word: u64,
    /// Those of [`HS`], [`VS`] and [`DE`] that the input has.
    given: u64,
    now: u64,
    levels: Option<u64>,
    wires: [Wire; 2],
    /// The length of a line: the mode's, until HSYNC has shown it.
    line: u64,
    de_rises: u64,
    de_rose: Option<u64>,
    /// Without DE: the pixels of the present line, once the syncs have placed the picture.
    visible: Option<Range<u64>>,
}

impl Syncs {
    pub fn new(timing: Timing, pixels_per_word: u32, given: u64) -> Self {
        Self {
            line: timing.mode.htotal().into(),
            timing,
            pixels_per_word: pixels_per_word.into(),
            given,
            now: 0,
            levels: None,
            wires: Default::default(),
            de_rises: 0,
            de_rose: None,
            visible: None,
        }
    }

    /// Takes the next word, and gives it DE if the input has none.
    #[inline(always)]
    pub fn step(&mut self, word: &mut Word, ledger: &mut Ledger) {
        let levels = word.bits & self.given;
        let changed = levels ^ self.levels.replace(levels).unwrap_or(levels);
        if changed != 0 {
            self.change(changed, levels, word.time, ledger);
        }
        if self
            .visible
            .as_ref()
            .is_some_and(|line| line.contains(&self.now))
        {
            word.bits |= DE;
        }
        self.now += self.pixels_per_word;
    }

    /// Whether the syncs have placed the picture.
    pub fn places_picture(&self) -> bool {
        self.visible.is_some()
    }

    /// The clock stopped, so what follows is another run of video.
    pub fn stop(&mut self, time: Femtos, ledger: &mut Ledger) {
        self.finish(time, ledger);
        *self = Self::new(self.timing.clone(), self.pixels_per_word as u32, self.given);
    }

    /// Names the faults that only the whole run shows, in place of those that follow from them.
    pub fn finish(&self, time: Femtos, ledger: &mut Ledger) {
        let (mode, [across, down]) = (&self.timing.mode, self.wires);
        let frame = u64::from(mode.htotal()) * u64::from(mode.vtotal());
        let places = self.given & DE == 0;
        let still = AXES
            .iter()
            .zip(self.wires)
            .find(|(_, wire)| wire.pulse.is_none());
        let (rule, message) = if across.edges > 0 && down.edges > 4 * across.edges.max(2) {
            (
                HSYNC,
                "VSYNC pulses in every line and HSYNC does not, so they are exchanged".to_owned(),
            )
        } else if let Some((axis, _)) = still.filter(|_| places && 2 * self.now > 3 * frame) {
            (
                axis.rule,
                format!("{} never pulses, so nothing places the picture", axis.name),
            )
        } else {
            return;
        };
        if places || self.timing.holds_syncs() {
            let effects = [HSYNC, VSYNC]
                .into_iter()
                .chain(places.then_some(DATA_ENABLE));
            ledger.blame(rule, effects, time, message);
        }
    }

    fn change(&mut self, changed: u64, levels: u64, time: Femtos, ledger: &mut Ledger) {
        for (index, axis) in AXES
            .iter()
            .enumerate()
            .filter(|(_, axis)| changed & axis.bit != 0)
        {
            self.edge(index, levels & axis.bit == 0, time, ledger);
        }
        if changed & levels & DE != 0 {
            self.count_pulses(time, ledger);
        }
    }

    /// An edge that ends a time at a `high` level, or at a low one.
    fn edge(&mut self, index: usize, high: bool, time: Femtos, ledger: &mut Ledger) {
        // The first edges may only be the end of a reset.
        let is_running = self.de_rises > 0 || self.wires[0].edges >= 2;
        let since_de = self.de_rose.map(|rise| self.now - rise);
        let (mode, wire) = (self.timing.mode, &mut self.wires[index]);
        wire.edges += 1;
        let before = std::mem::replace(&mut wire.edge, is_running.then_some((self.now, since_de)));
        let period = u64::from(mode.htotal()) * [1, mode.vtotal().into()][index];
        let Some((start, since_de)) = before.filter(|(start, _)| 2 * (self.now - start) < period)
        else {
            return;
        };
        wire.pulses_since_de += 1;
        let apart = wire.pulse.replace(start).map(|last| start - last);
        let figures = if index == 0 {
            self.line = apart
                .filter(|apart| 2 * apart.abs_diff(period) < period)
                .unwrap_or(self.line);
            [
                Some(self.now - start),
                since_de.map(|pixels| pixels % self.line),
            ]
        } else {
            // VSYNC may change anywhere from the middle of one line to the middle of the next.
            let [active, last] = [mode.hactive, mode.vactive - 1].map(u64::from);
            let line = |pixels: u64| {
                last + (pixels + self.line - 1).saturating_sub(active / 2) / self.line
            };
            [
                Some(self.lines(self.now - start)),
                since_de.filter(|&pixels| pixels < period).map(line),
            ]
        };
        // Sound designs often have HSYNC a register late or early, and VSYNC at the end of its line.
        let (place, wanted) = (
            figures[1].unwrap_or(0),
            u64::from((AXES[index].pulse)(&mode).0[1]),
        );
        let is_near = match (index, since_de) {
            (0, _) => place.abs_diff(wanted) == 1,
            (_, since_de) => {
                place == wanted + 1
                    && since_de
                        .is_some_and(|pixels| pixels % self.line > u64::from(mode.hactive) / 2)
            }
        };
        self.judge_pulse(&AXES[index], high, (figures, is_near), time, ledger);
        match (self.given & DE, index, apart) {
            (0, 0, _) => self.place_line(start),
            (0, _, Some(frame)) => self
                .timing
                .frame_total(ledger, time, self.lines(frame) as u32),
            _ => {}
        }
    }

    fn lines(&self, pixels: u64) -> u64 {
        (pixels + self.line / 2) / self.line
    }

    /// Only the first fault of a pulse counts, since a wider pulse often starts earlier too. A start
    /// that `is_near` the mode's is only measured.
    fn judge_pulse(
        &self,
        axis: &Axis,
        high: bool,
        (figures, is_near): ([Option<u64>; 2], bool),
        time: Femtos,
        ledger: &mut Ledger,
    ) {
        let mut held = self.timing.holds_syncs();
        if held && self.timing.modes().all(|mode| (axis.pulse)(mode).1 != high) {
            let [seen, wanted] = [high, !high].map(|high| if high { "high" } else { "low" });
            let message = format_args!(
                "{} is active {seen}, and the mode's is active {wanted}",
                axis.name
            );
            ledger.require(axis.rule, time, false, message);
            held = false;
        }
        for (at, figure) in figures.into_iter().enumerate() {
            let Some(figure) = figure else { continue };
            let wanted = self
                .timing
                .nearest(figure as f64, |mode| (axis.pulse)(mode).0[at].into());
            // With two pixels a clock, a sync cannot change at an odd pixel.
            let is_rounded =
                axis.bit == HS && figure.abs_diff(wanted as u64) < self.pixels_per_word;
            let seen = if is_rounded { wanted } else { figure as f64 };
            let (name, unit) = (axis.figures[at], axis.figures[2]);
            held &= !(at == 1 && is_near && seen != wanted);
            ledger.compare(axis.rule, (name, unit), time, seen, wanted, held);
            held &= seen == wanted;
        }
    }

    /// DE rises. Since it last did, each line must have had an HSYNC, and a vertical blanking a VSYNC.
    fn count_pulses(&mut self, time: Femtos, ledger: &mut Ledger) {
        let lines = self
            .de_rose
            .replace(self.now)
            .map(|last| self.lines(self.now - last));
        let pulses = self
            .wires
            .each_mut()
            .map(|wire| std::mem::take(&mut wire.pulses_since_de));
        self.de_rises += 1;
        // DE may have been high in a reset, or away for whole frames.
        let is_steady =
            |&lines: &u64| self.de_rises > 2 && lines < self.timing.mode.vtotal().into();
        let Some(lines) = lines
            .filter(is_steady)
            .filter(|_| self.timing.holds_syncs())
        else {
            return;
        };
        for ((axis, seen), due) in AXES.iter().zip(pulses).zip([lines, (lines > 1).into()]) {
            if self.given & axis.bit != 0 && seen != due {
                ledger.fail(axis.rule, time, || {
                    format!("{} has {seen} pulses between two lines of the picture, where the mode has {due}", axis.name)
                });
            }
        }
    }

    /// Places the line that follows the HSYNC pulse at `start`.
    fn place_line(&mut self, start: u64) {
        let (mode, Some(frame)) = (&self.timing.mode, self.wires[1].pulse) else {
            return;
        };
        let (first, width) = (
            start + u64::from(mode.hsync + mode.hback),
            u64::from(mode.hactive),
        );
        let line = (first + width / 2).saturating_sub(frame) / self.line;
        let top = u64::from(mode.vsync + mode.vback);
        let is_visible = (top..top + u64::from(mode.vactive)).contains(&line);
        self.visible = Some(first..first + if is_visible { width } else { 0 });
    }
}
