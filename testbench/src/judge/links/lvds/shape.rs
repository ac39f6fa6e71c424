//! Names the wiring mistake that keeps DE from having the mode's shape, whatever the picture.

use super::cause::{Cause, Told};
use super::slots::{LINK_B, SYNCS};
use super::trial::{Evidence, Trial};
use crate::judge::rules::raster::DE;

/// Lines that are looked at word by word. In a short trace they are enough by themselves.
const FEW_LINES: u32 = 4;
/// Explanations that are named, if several fit.
const MOST_NAMED: usize = 3;

impl Evidence<'_> {
    /// Whether some link's clock is high for three slots, as an inverted one is.
    pub fn has_short_clock(&self) -> bool {
        self.short_clocks != 0
    }

    /// The cause, or two, without which DE has the mode's shape; `None` if it has that already.
    pub fn misplaced_de(&self) -> Option<String> {
        let mode = &self.timing.mode;
        let frame = (mode.htotal() * mode.vtotal() / self.format.links) as usize;
        let few = Some(FEW_LINES.min(mode.vactive)).filter(|_| self.words.len() < 2 * frame);
        let mut causes = Cause::all(self.format, self.short_clocks);
        causes.retain(|cause| cause.moves_de());
        // An inverted clock is seen by itself, so it is a part of every explanation.
        let clock = Vec::from_iter(self.has_short_clock().then(|| causes.remove(0)));
        let one = causes.iter().map(|&cause| [&clock[..], &[cause]].concat());
        let two = (0..causes.len()).flat_map(|first| {
            let causes = &causes;
            (first + 1..causes.len()).map(move |second| vec![causes[first], causes[second]])
        });
        let stages = match self.has_short_clock() {
            true => [vec![clock.clone()], one.collect()],
            false => [one.collect(), two.collect()],
        };
        for count in [mode.vactive].into_iter().chain(few) {
            if !self.has_short_clock() && self.has_shape(&[], count) {
                return None;
            }
            for stage in &stages {
                let fitting = stage.iter().filter(|causes| self.has_shape(causes, count));
                let named: Vec<_> = fitting
                    .take(MOST_NAMED)
                    .map(|causes| self.tell(causes))
                    .collect();
                if !named.is_empty() {
                    return Some(named.join("; or else "));
                }
            }
        }
        None
    }

    /// A colour bit of a flat picture has DE's shape too, but then the syncs are not syncs: they
    /// change inside a line, or together with DE.
    fn has_shape(&self, causes: &[Cause], count: u32) -> bool {
        let trial = Trial {
            evidence: self,
            causes,
        };
        let active = self.timing.mode.hactive.div_ceil(self.format.links) as usize;
        let is_line = |start: usize, link: u32| {
            let bits = |at: usize| trial.word(at) >> (link * LINK_B) & SYNCS;
            let [before, first, after] = [start.wrapping_sub(1), start, start + active].map(bits);
            // What came before the first word is not known.
            let before = if start == 0 { DE } else { before ^ first };
            let steady = if causes.is_empty() { DE } else { SYNCS };
            first & DE != 0
                && (start..start + active).all(|at| (bits(at) ^ first) & steady == 0)
                && before & (after ^ first) & steady == DE
        };
        trial.lines(count).is_some_and(|lines| {
            let mut some = lines.iter().step_by(count.div_ceil(FEW_LINES) as usize);
            some.all(|&start| (0..self.format.links).all(|link| is_line(start, link)))
        })
    }

    fn tell(&self, causes: &[Cause]) -> String {
        let told = causes.iter().map(|&cause| {
            let text = Told(cause, self.format);
            match cause {
                Cause::LanesExchanged(_, lane, 2) | Cause::LanesExchanged(_, 2, lane) => {
                    format!("{text}, so DE is on d{lane}")
                }
                _ => text.to_string(),
            }
        });
        told.collect::<Vec<_>>().join("; and ")
    }
}
