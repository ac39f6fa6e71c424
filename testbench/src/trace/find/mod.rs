//! Decides which signal plays which role: by the user's word, by names, and by what the signals do
//! at the start of the trace.

mod binding;
mod claims;
mod colours;
mod edp;
mod lvds;
mod lvds_names;
pub(super) mod mapping;
mod names;
mod notes;
mod opening;
mod parallel;
mod scene;
mod search;
mod slow;
mod spelling;
mod tmds;
mod unjudged;
mod waves;
mod word_clock;

pub(super) use binding::Binding;

use super::error::{Problem, TraceError};
use super::read::Reader;
use super::read::header::Header;
use super::roles::Tap;
use crate::judge::pattern::Pattern;
use crate::pins::Femtos;
use claims::Claims;
use mapping::Mapping;
use opening::Watcher;
use panelsmith_panel::Panel;
use scene::Scene;
use search::Search;

/// The search in one trace, with the user's mappings applied.
pub(super) struct Finder<'a> {
    header: &'a Header,
    claims: Claims<'a>,
    /// For each mapping its taps, if this trace has its signal.
    mapped: Vec<Option<Vec<Tap>>>,
}

impl<'a> Finder<'a> {
    pub fn new(header: &'a Header, map: &[Mapping]) -> Result<Self, TraceError> {
        let mut claims = Claims::new(&header.signals);
        let mapped = map.iter().map(|mapping| claims.map(mapping));
        let mapped = mapped.collect::<Result<_, _>>()?;
        Ok(Self {
            header,
            claims,
            mapped,
        })
    }

    /// Reads the trace from `from` until its signals are known.
    pub fn bind(
        &self,
        reader: &mut Reader,
        (step, from): (Femtos, Femtos),
        panel: &Panel,
        pattern: Option<Pattern>,
    ) -> Result<Binding, Problem> {
        let (signals, claims) = (&self.header.signals, &self.claims);
        let pattern = pattern.or(self
            .header
            .remark
            .and_then(|remark| remark.expected.pattern()));
        let mut search = Search::default();
        let mut watcher = Watcher::new(self.header, claims, from, |opening| {
            search.look(&Scene::new(panel, pattern, signals, claims, opening))
        });
        reader.read(step, &mut watcher)?;
        let gave_up = watcher.finish();
        search.finish(signals, claims, gave_up)
    }
}

/// Refuses a mapping whose signal no trace has.
pub(super) fn require_present(map: &[Mapping], finders: &[Finder]) -> Result<(), TraceError> {
    let is_absent = |&at: &usize| finders.iter().all(|finder| finder.mapped[at].is_none());
    let signals = finders.iter().flat_map(|finder| &finder.header.signals);
    (0..map.len())
        .find(is_absent)
        .map_or(Ok(()), |at| Err(map[at].not_found(signals)))
}

/// Refuses a mapping that a trace has the signal for, but no use.
pub(super) fn require_used(
    map: &[Mapping],
    finder: &Finder,
    binding: &Binding,
) -> Result<(), TraceError> {
    let is_used = |tap: &Tap| binding.taps.contains(tap);
    for (mapping, taps) in map.iter().zip(&finder.mapped) {
        if let Some([first, rest @ ..]) = taps.as_deref()
            && !is_used(first)
            && !rest.iter().any(is_used)
        {
            return Err(mapping.refuse(format!(
                "{} has no place in what is judged against this panel, which is {}; leave the mapping out, or check --panel",
                first.to,
                binding.roles()
            )));
        }
    }
    Ok(())
}
