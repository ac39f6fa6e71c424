//! What the virtual panel offers when the design is a monitor.

use super::{Port, VirtualPanel};
use crate::judge::monitor::{InputJudge, News};
use crate::judge::pattern::{Expected, Pattern};
use crate::sim::source::SourceOptions;

impl VirtualPanel {
    /// Says whether a monitor dithers its input from now on; `None` while that is being changed.
    /// It starts as one that does not.
    pub fn expect_dither(&mut self, dithered: impl Into<Option<bool>>) {
        if let Some(input) = &mut self.judge.input {
            input.expect_dither(dithered.into(), self.now);
        }
    }

    /// The frames so far that were a video source's, whole.
    pub fn input_frames(&self) -> u64 {
        self.judge.input.as_ref().map_or(0, |input| input.shown)
    }

    /// Whether a video source's picture has lit the panel since its signal last became valid.
    pub fn input_is_up(&self) -> bool {
        self.judge.input.as_ref().is_some_and(InputJudge::is_up)
    }

    /// From now on, a source with these options feeds the design.
    pub(crate) fn follow_source(&mut self, options: &SourceOptions) {
        let frame_time = self.judge.timing.frame_time();
        self.judge.input = Some(InputJudge::new(
            options.port.depth(),
            self.pixels_a_clock,
            options.wait_divisor,
            frame_time,
        ));
        if let Port::Lvds(port) = &mut self.port {
            port.receiver.allow_trimming();
        }
        if let Some(pattern) = self.judge.pixels.expected().pattern() {
            self.judge.pixels.expect(self.meaning_of(pattern), self.now);
        }
    }

    /// The public interface has no pattern for a video source's picture, and says [`Pattern::User`].
    pub(super) fn meaning_of(&self, pattern: Pattern) -> Expected {
        match (pattern, &self.judge.input) {
            (Pattern::User, Some(_)) => Expected::Input,
            _ => Expected::Pattern(pattern),
        }
    }

    pub(crate) fn hear(&mut self, news: News) {
        if let Some(input) = &mut self.judge.input {
            input.hear(news);
        }
    }
}
