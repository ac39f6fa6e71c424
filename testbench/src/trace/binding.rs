//! The outcome of the search for signals.

use super::read::header::Signal;
use super::roles::{Bit, Channel, Tap, Video, source};
use crate::judge::assumption::Assumption;

/// What a trace holds, and where.
#[derive(Debug, Default)]
pub(super) struct Binding {
    pub taps: Vec<Tap>,
    pub video: Option<Video>,
    /// Each role with its signal, as `--map` takes it.
    pub sources: Vec<(Bit, String)>,
    pub notes: Vec<String>,
    pub assumed: Vec<Assumption>,
    /// Signals that look like a serial link, but are not judged.
    pub unjudged: Vec<String>,
}

impl Binding {
    /// Fills in the sources, and the note that lists them.
    pub fn with_sources(mut self, signals: &[Signal]) -> Self {
        self.taps.sort_by_key(|tap| tap.to);
        let same = |a: &Tap, b: &Tap| {
            a.signal == b.signal
                && a.place.abs_diff(b.place) == 1
                && a.to.to_string() == b.to.to_string()
        };
        self.sources = self
            .taps
            .chunk_by(same)
            .map(|taps| (taps[0].to, source(signals, taps)))
            .collect();
        self.notes
            .insert(0, format!("Signals used: {}", self.roles()));
        self
    }

    /// The signal that plays `role`, as `--map` takes it.
    pub fn source(&self, role: Bit) -> &str {
        let found = self.sources.iter().find(|(other, _)| *other == role);
        found.map_or("none", |(_, signal)| signal)
    }

    /// Every role with its signal.
    pub fn roles(&self) -> String {
        let each = self
            .sources
            .iter()
            .map(|(role, signal)| format!("{role}={signal}"));
        each.collect::<Vec<_>>().join(", ")
    }

    /// The bits of `channel` that some signal gives.
    pub fn mask(&self, channel: Channel) -> u64 {
        let taps = self.taps.iter().filter(|tap| tap.to.channel == channel);
        taps.fold(0, |mask, tap| mask | 1 << tap.to.bit)
    }
}
