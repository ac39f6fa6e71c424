//! The captured words of a link, as they would be with some mistakes undone.

use super::cause::{Cause, Links};
use super::slots::{Format, LANE, LINK_B};
use crate::judge::pattern::{Canvas, Pattern};
use crate::judge::rules::pixels::find_bar;
use crate::judge::rules::raster::DE;
use crate::judge::rules::timing::Timing;

/// The words that a link carried, and what the panel makes of them.
pub(crate) struct Evidence<'a> {
    pub(super) words: &'a [u64],
    pub(super) format: Format,
    /// The links whose clock is high for three slots.
    pub(super) short_clocks: Links,
    pub(super) timing: &'a Timing,
}

/// The evidence with some causes undone.
pub(super) struct Trial<'a> {
    pub evidence: &'a Evidence<'a>,
    pub causes: &'a [Cause],
}

impl Trial<'_> {
    pub fn word(&self, index: usize) -> u64 {
        self.undone(self.causes, index)
    }

    fn undone(&self, causes: &[Cause], index: usize) -> u64 {
        match causes.split_last() {
            None => self.evidence.words.get(index).copied().unwrap_or(0),
            Some((cause, earlier)) => {
                cause.undo(|offset| self.undone(earlier, index.wrapping_add_signed(offset)))
            }
        }
    }

    fn enabled(&self, index: usize) -> bool {
        self.word(index) & DE != 0
    }

    fn pixel(&self, line: usize, x: u32) -> [u8; 3] {
        let mut format = self.evidence.format;
        for cause in self.causes {
            if let Cause::Mapping(mapping) = cause {
                format.mapping = Some(*mapping);
            }
        }
        let word = self.word(line + (x / format.links) as usize);
        format.pixel(word >> (x % format.links * LINK_B))
    }

    /// `colour` as it arrives in column `x` over a lane that is stuck.
    fn arriving(&self, colour: [u8; 3], x: u32) -> [u8; 3] {
        let format = self.evidence.format;
        match *self.causes {
            [Cause::Stuck(links, lane, high)] if links >> (x % format.links) & 1 != 0 => {
                let lost = format.pixel(LANE << (7 * lane));
                [0, 1, 2].map(|at| colour[at] & !lost[at] | if high { lost[at] } else { 0 })
            }
            _ => colour,
        }
    }

    /// The start of the next line at or after `from`; `Err` if DE has the wrong length there.
    fn next_line(&self, from: usize) -> Option<Result<usize, usize>> {
        let timing = self.evidence.timing;
        let active = timing.mode.hactive.div_ceil(timing.links) as usize;
        let mut probes = (from..self.evidence.words.len()).step_by(active.div_ceil(2));
        let inside = probes.find(|&index| self.enabled(index))?;
        // Bisection is enough: a wrong guess fails on its pixels.
        let (mut low, mut start) = (inside.saturating_sub(active.div_ceil(2)).max(from), inside);
        while low < start {
            let middle = low.midpoint(start);
            if self.enabled(middle) {
                start = middle
            } else {
                low = middle + 1
            }
        }
        let right = self.enabled(start + active - 1) && !self.enabled(start + active);
        let past = (inside..=inside + active).find(|&index| right || !self.enabled(index));
        Some(if right {
            Ok(start)
        } else {
            Err(past.unwrap_or(inside + active))
        })
    }

    /// The start of each line of the first whole frame.
    pub fn frame(&self) -> Option<Vec<usize>> {
        self.lines(self.evidence.timing.mode.vactive)
    }

    /// The starts of the first `count` lines that follow each other evenly.
    pub fn lines(&self, count: u32) -> Option<Vec<usize>> {
        let timing = self.evidence.timing;
        let active = timing.mode.hactive.div_ceil(timing.links) as usize;
        let (mut lines, mut from, mut misfits) = (Vec::new(), 0, 0);
        while lines.len() < count as usize {
            match self.next_line(from)? {
                Ok(start) => {
                    if let [.., before, last] = lines[..] {
                        if start - last > last - before {
                            lines.clear();
                        } else if start - last < last - before {
                            lines = vec![last];
                        }
                    }
                    lines.push(start);
                    from = start + active;
                }
                Err(_) if misfits == 2 => return None,
                Err(past) => (from, misfits) = (past + 1, misfits + 1),
            }
        }
        Some(lines)
    }

    pub fn shows(&self, lines: &[usize], patterns: &[Pattern]) -> Option<Pattern> {
        let timing = self.evidence.timing;
        let (width, height) = (timing.mode.hactive, timing.mode.vactive);
        patterns.iter().copied().find(|&pattern| {
            let top = || {
                (0..width)
                    .map(|x| self.pixel(lines[0], x))
                    .collect::<Vec<_>>()
            };
            let bar = if pattern == Pattern::MovingBar {
                find_bar(&top())
            } else {
                0
            };
            let canvas = Canvas {
                pattern,
                width,
                height,
                depth: timing.depth,
                bar,
            };
            let right = |index: u32| {
                let (x, y) = (index % width, index / width);
                self.pixel(lines[y as usize], x) == self.arriving(canvas.pixel(x, y), x)
            };
            // Any pattern might hide behind a stuck lane that leaves one flat colour.
            let flat = || {
                let same = |line, x| self.pixel(line, x) == self.pixel(lines[0], x % timing.links);
                matches!(self.causes, [Cause::Stuck(..)])
                    && lines.iter().all(|&line| (0..width).all(|x| same(line, x)))
            };
            // A sparse pass first, which rejects nearly every wrong guess.
            [10_007, 101, 1]
                .into_iter()
                .all(|step| (0..width * height).step_by(step).all(right))
                && !flat()
        })
    }
}
