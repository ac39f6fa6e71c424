//! The waits that a driver or a device tree states for a panel's power sequence.

use super::PastedError;
use super::number::{figure, take};
use crate::{Basis, LinkKind, Note, PowerTiming, Range};

/// Keeps the search of a long text short.
const MOST_MENTIONS: usize = 1000;
/// A driver's wait for the link leaves no room under our usual limit if it is longer than this.
const LONGEST_BOUNDED_MS: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Wait {
    /// From VDD until the panel takes video, or until HPD can be believed.
    Ready,
    /// From VDD until HPD, at the most.
    Hpd,
    FirstFrame,
    Blanking,
    Off,
}

/// The members of Linux's `panel_desc.delay` and `panel_delay`. A device tree has the same names
/// with `-delay-ms` after them. A wait for the backlight that counts from VDD is counted from
/// video instead, which is later.
const NAMES: [(&str, Wait); 8] = [
    ("prepare", Wait::Ready),
    ("hpd_reliable", Wait::Ready),
    ("hpd_absent", Wait::Hpd),
    ("enable", Wait::FirstFrame),
    ("prepare_to_enable", Wait::FirstFrame),
    ("powered_on_to_enable", Wait::FirstFrame),
    ("disable", Wait::Blanking),
    ("unprepare", Wait::Off),
];

/// The longest that is stated for each [`Wait`], in milliseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Delays([u32; 5]);

impl Delays {
    /// Reads lower-case `code`.
    pub(super) fn read(code: &str) -> Result<Delays, PastedError> {
        let code = &code
            .replace("-delay-ms", "_delay_ms")
            .replace("hpd-", "hpd_");
        let mut delays = Delays::default();
        for (name, wait) in NAMES {
            for (at, _) in code.match_indices(name).take(MOST_MENTIONS) {
                let (before, after) = (&code[..at], &code[at + name.len()..]);
                let property = after
                    .strip_prefix("_delay_ms")
                    .or(after.strip_prefix("_delay"));
                let is_whole = !before.ends_with(|c: char| c.is_alphanumeric() || "_-".contains(c));
                let mut rest = property.unwrap_or(after);
                if !is_whole
                    || !take(&mut rest, &['='])
                    || property.is_none() && !is_in_delay(before)
                {
                    continue;
                }
                let ms = figure(&mut rest).ok_or_else(|| PastedError {
                    line: 1 + before.matches('\n').count(),
                    problem: format!(
                        "the delay `{name}` has no number that can be read; write one"
                    ),
                })?;
                let longest = &mut delays.0[wait as usize];
                *longest = (*longest).max(ms.ceil() as u32);
            }
        }
        Ok(delays)
    }

    /// Lengthens the intervals of `power` that are shorter than stated.
    pub fn apply(self, power: &mut PowerTiming, kind: LinkKind, notes: &mut Vec<Note>) {
        let ms = |wait: Wait| f64::from(self.0[wait as usize]);
        let mut lengthen = |name: &str, bound: &mut Option<f64>, ms: f64| {
            if ms > bound.unwrap_or(0.0) {
                *bound = Some(ms);
                notes.push(Basis::Read.note(format!("{name} is {ms} ms, as the text states")));
            }
        };
        if kind == LinkKind::Edp {
            let Range { min, max } = &mut power.vdd_to_hpd_ms;
            lengthen("the least wait for HPD", min, ms(Wait::Ready));
            lengthen(
                "the longest wait for HPD",
                max,
                ms(Wait::Hpd).max(ms(Wait::Ready)),
            );
        } else {
            let Range { min, max } = &mut power.vdd_to_link_ms;
            lengthen("the wait from VDD to video", min, ms(Wait::Ready));
            max.take_if(|_| ms(Wait::Ready) > LONGEST_BOUNDED_MS);
        }
        let (on, off) = (
            &mut power.video_to_backlight_ms,
            &mut power.backlight_to_video_off_ms,
        );
        lengthen(
            "the wait from video to backlight",
            &mut on.min,
            ms(Wait::FirstFrame),
        );
        lengthen(
            "the wait from backlight off to video off",
            &mut off.min,
            ms(Wait::Blanking),
        );
        lengthen("the off time", &mut power.off_time_ms.min, ms(Wait::Off));
    }
}

/// Whether the member after `before` is a delay's. A driver's functions have the same names.
fn is_in_delay(before: &str) -> bool {
    let opening = before
        .rsplit_once('{')
        .filter(|(_, members)| !members.contains('}'));
    let owner = opening.and_then(|(owner, _)| owner.trim_end().rsplit(['\n', ',', ';']).next());
    before.ends_with(".delay.")
        || before.ends_with('.') && owner.is_some_and(|owner| owner.contains("delay"))
}
