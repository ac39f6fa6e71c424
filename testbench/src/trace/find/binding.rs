//! The outcome of the search.

use crate::trace::roles::{Bit, Channel, Tap, Video};

/// What a trace holds, and where.
#[derive(Debug, Default)]
pub(in crate::trace) struct Binding {
    pub taps: Vec<Tap>,
    pub video: Option<Video>,
    /// Each role with its signal, as `--map` takes it.
    pub(super) sources: Vec<(Bit, String)>,
    pub notes: Vec<String>,
    /// Other readings, which matter unless the pixels prove this one.
    pub doubts: Vec<String>,
    /// Signals that look like a serial link, but are not judged.
    pub unjudged: Vec<String>,
}

impl Binding {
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
