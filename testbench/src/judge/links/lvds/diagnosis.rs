//! Names the wiring or packing mistake that explains a wrong picture.
//!
//! Each usual cause is undone in the captured words. One that gives back the pattern, in every
//! pixel of a frame, is the explanation.

use super::cause::{Cause, Links, Told, fields};
use super::slots::LANE;
use super::trial::{Evidence, Trial};
use crate::judge::pattern::Pattern;

impl Evidence<'_> {
    /// The first of `patterns` that one cause or two explain, and the explanation.
    pub fn explain(&self, patterns: &[Pattern]) -> Option<(Pattern, String)> {
        let causes = Cause::all(self.format, self.short_clocks);
        let singles = causes.iter().map(|&cause| vec![cause]);
        let pairs = causes.iter().enumerate().flat_map(|(index, &first)| {
            causes[index + 1..]
                .iter()
                .map(move |&second| vec![first, second])
        });

        // Where DE is sound as it is, no cause has moved it.
        let sound = Trial {
            evidence: self,
            causes: &[],
        }
        .frame();
        let shows = |causes: &[Cause]| {
            let trial = Trial {
                evidence: self,
                causes,
            };
            match &sound {
                Some(lines) if self.short_clocks == 0 => trial.shows(lines, patterns),
                _ => trial.shows(&trial.frame()?, patterns),
            }
        };
        if self.words.len() < 3 || shows(&[]).is_some() {
            return None;
        }
        singles.chain(pairs).find_map(|causes| {
            let pattern = shows(&causes)?;
            let texts = causes
                .iter()
                .map(|&cause| Told(cause, self.format).to_string());
            Some((pattern, texts.collect::<Vec<_>>().join("; and ")))
        })
    }

    /// The first of `patterns` that is right but for one lane that never changes, and that lane.
    pub fn dead_pair(&self, patterns: &[Pattern]) -> Option<(Pattern, String)> {
        let shows = |causes: &[Cause]| {
            let trial = Trial {
                evidence: self,
                causes,
            };
            trial.shows(&trial.frame()?, patterns)
        };
        // A link may start and stop in mid-word.
        let words = self.words.get(1..self.words.len().saturating_sub(1))?;
        let stuck = |links: Links, lane: u32| {
            let mask = fields(links, Some(lane)).fold(0, |mask, at| mask | LANE << at);
            let high = words.first()? & mask != 0;
            let still = words
                .iter()
                .all(|word| word & mask == if high { mask } else { 0 });
            still.then_some(Cause::Stuck(links, lane, high))
        };
        let lanes = 0..self.format.data_lanes();
        let pairs = (1..1 << self.format.links)
            .flat_map(|links| lanes.clone().map(move |lane| (links, lane)));
        let (pattern, cause) = pairs
            .filter_map(|(links, lane)| stuck(links, lane))
            .find_map(|cause| Some((shows(&[cause])?, cause)))?;
        shows(&[])
            .is_none()
            .then(|| (pattern, Told(cause, self.format).to_string()))
    }
}
