//! Notices faults that lie only at the start of a trace, where a design is in reset.

use crate::judge::Judge;
use crate::judge::ledger::{Rule, time_text};
use crate::judge::rules;
use crate::pins::{Femtos, seconds};

/// The rules that a reset can break. Those that protect the panel hold in a reset too.
const BY_RESET: [Rule; 10] = [
    rules::HSYNC,
    rules::VSYNC,
    rules::CLOCK_SHAPE,
    rules::LINKS_AGREE,
    rules::TMDS_CODE,
    rules::TMDS_CHANNELS,
    rules::ACTIVE_SIZE,
    rules::DATA_ENABLE,
    rules::LINE_TOTAL,
    rules::KNOWN_LEVELS,
];

/// A note, if every fault comes before the second line of the first frame that has the right size.
pub(super) fn only_fault(judge: &Judge) -> Option<String> {
    let causes = judge.ledger.causes();
    let first = causes.iter().map(|cause| cause.first).min()?;
    let last = causes.iter().map(|cause| cause.last).max()?;
    let (start, frame) = (judge.first_frame?, judge.timing.frame_time());
    let line = frame / Femtos::from(judge.timing.mode.vtotal());
    let is_by_reset = |id| BY_RESET.iter().any(|rule| rule.id == id);
    if !causes.iter().all(|cause| is_by_reset(cause.rule))
        || last >= start + line
        || last - first > frame
    {
        return None;
    }
    // From a few clocks before the frame, so that it stays whole.
    let lead =
        4 * line * Femtos::from(judge.timing.links) / Femtos::from(judge.timing.mode.htotal());
    let time = time_text(seconds(
        last.max(start.saturating_sub(lead)).next_multiple_of(1000),
    ));
    Some(format!(
        "Only the start is at fault, as if the design were still in reset; all after {time} is right. \
         To skip the start, give --from {}.",
        time.replace(' ', "")
    ))
}
