//! Timings as people paste them from forums, logs, drivers and boot settings.
//!
//! All these forms are names followed by numbers, so one reader serves them: it knows the names,
//! and none of the grammars.

mod delays;
mod figures;
mod number;
mod reader;
mod stated;

pub(crate) use stated::Stated;

use crate::output::{self, Output};
use crate::text::{without_colours, without_comments};
use crate::{LinkKind, Mode, patch};
use reader::Listed;

/// A timing is a few lines, and a longer log is searched only for its EDIDs.
const LONGEST_TEXT: usize = 1 << 20;
const MOST_TIMINGS: usize = 256;

/// A timing that [`PastedTiming::find`] read. [`crate::Panel::from_pasted`] makes a panel of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PastedTiming {
    /// Its figures.
    pub mode: Mode,
    /// The line on which it starts.
    pub line: usize,
    /// A log or a decoded EDID marks it as the preferred mode.
    pub preferred: bool,
    /// The kind of the output under which a log lists it, if that is eDP or LVDS.
    pub output: Option<LinkKind>,
    pub(crate) stated: Stated,
}

/// A timing that is incomplete or cannot be true.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the timing at line {line}: {problem}")]
#[non_exhaustive]
pub struct PastedError {
    /// The line, from 1.
    pub line: usize,
    /// What is wrong, and the next step.
    pub problem: String,
}

impl PastedTiming {
    /// The distinct timings in `text`, in order; none if it holds nothing like one, or is over 1 MiB.
    ///
    /// The forms are a modeline, the decoded timings of xrandr, Xorg, edid-decode and parse-edid,
    /// the kernel's log, a device tree's
    /// `panel-timing`, Linux's `drm_display_mode`, `display_timing` and `fb_videomode`, a Raspberry
    /// Pi's settings, and an fbset mode. Of a patch, only what it leaves is read.
    ///
    /// ```
    /// use panelsmith_panel::PastedTiming;
    ///
    /// let found = PastedTiming::find("geometry 1280 800 1280 800 32\ntimings 14084 80 48 14 3 32 6")?;
    /// assert_eq!(found[0].mode.htotal(), 1440);
    /// # Ok::<(), panelsmith_panel::PastedError>(())
    /// ```
    pub fn find(text: &str) -> Result<Vec<PastedTiming>, PastedError> {
        if text.len() > LONGEST_TEXT {
            return Ok(Vec::new());
        }
        let text = without_colours(text);
        let text = &*patch::applied(&text);
        let code = without_comments(text).to_lowercase();
        let all = reader::read(&code)?;
        if all.is_empty() {
            return Ok(Vec::new());
        }
        let outputs = output::before_each(text, all.iter().map(|timing| timing.line));
        let mut distinct: Vec<(Listed, Option<Output>)> = Vec::new();
        for (timing, output) in all.into_iter().zip(outputs) {
            // Xorg prints a mode twice, once without its polarities.
            let figures = |mode: Mode| Mode {
                hsync_positive: false,
                vsync_positive: false,
                ..mode
            };
            let is_twin = |other: &&mut (Listed, _)| figures(other.0.mode) == figures(timing.mode);
            if let Some((twin, its_output)) = distinct.iter_mut().find(is_twin) {
                twin.mode.hsync_positive |= timing.mode.hsync_positive;
                twin.mode.vsync_positive |= timing.mode.vsync_positive;
                if timing.preferred && !twin.preferred {
                    (twin.preferred, twin.line) = (true, timing.line);
                    *its_output = output.or(*its_output);
                }
            } else if distinct.len() == MOST_TIMINGS {
                let problem = format!("there are over {MOST_TIMINGS}; cut the file down to one");
                return Err(PastedError {
                    line: timing.line,
                    problem,
                });
            } else {
                distinct.push((timing, output));
            }
        }
        let stated = Stated::read(&code)?;
        let stated = if distinct.len() > 1 {
            stated.of_any()
        } else {
            stated
        };
        let lines: Vec<&str> = text.lines().collect();
        let complete = |(timing, output): (Listed, Option<Output>)| {
            let leading = &lines[..timing.line.min(lines.len())];
            let mut stated = stated.with_decoded(output::section(leading));
            if output == Some(Output::Dsi) {
                stated.foreign = Some(stated::DSI);
            }
            PastedTiming {
                mode: timing.mode,
                line: timing.line,
                preferred: timing.preferred,
                output: output.and_then(Output::kind),
                stated,
            }
        };
        Ok(distinct.into_iter().map(complete).collect())
    }
}
