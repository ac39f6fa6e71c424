//! How the later lanes lie against lane 0.

use super::code::{self, BF};
use super::lane::{Lane, Pattern};
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, require};
use crate::pins::Femtos;

/// The largest skew, either way, at which a lane is still decoded.
pub const MAX_SKEW: usize = 16;

/// The BS or SR, alone or in its group of four, that opens a line on lane 0.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    pub at: usize,
    pub time: Femtos,
    pub symbol: u8,
    pub enhanced: bool,
    /// It may be the last of a group of four whose start the input lacks.
    pub may_be_cut: bool,
}

impl Opening {
    pub fn body(&self) -> usize {
        self.at + if self.enhanced { 4 } else { 1 }
    }
}

/// Where the body of the line from `open` to `end` starts on each lane; `None` if a lane does not
/// have the line.
pub fn align(lanes: &[Lane], open: Opening, end: usize, ledger: &mut Ledger) -> Option<[usize; 4]> {
    let (time, length) = (open.time, end - open.at);
    let mut starts = [open.body(); 4];
    for (index, lane) in lanes.iter().enumerate().skip(1) {
        let window = lane.controls_in(open.at.saturating_sub(MAX_SKEW)..open.at + MAX_SKEW + 1);
        let Some(first) = window.iter().find(|control| control.symbol == open.symbol) else {
            let symbol = code::name(open.symbol);
            ledger.fail(rules::LANE_ALIGNMENT, time, || {
                format!("lane {index} has no {symbol} within {MAX_SKEW} symbols of lane 0's")
            });
            return None;
        };
        // A trace that starts inside lane 0's group of four may have all of a later lane's.
        let whole_group = open.may_be_cut && lane.control_at(first.at + 1) == Some(BF);
        let at = first.at + if whole_group { 3 } else { 0 };
        if at + length > lane.bytes.len() {
            return None;
        }
        starts[index] = at + open.body() - open.at;
        if !open.may_be_cut {
            judge(index, at as isize - open.at as isize, time, ledger);
            let same = layout(lane, at, length).eq(layout(&lanes[0], open.at, length));
            require(ledger, rules::LANE_ALIGNMENT, time, same, || {
                format!("lane {index} and lane 0 differ in the control symbols of a line")
            });
        }
    }
    if lanes.len() == 1 {
        ledger.checked(rules::LANE_SKEW);
        ledger.checked(rules::LANE_ALIGNMENT);
    }
    Some(starts)
}

/// Judges the training patterns that the lanes carry together.
pub fn judge_patterns(patterns: [Option<Pattern>; 4], time: Femtos, ledger: &mut Ledger) {
    use Pattern::{Equalisation, Wrong};
    for (lane, pattern) in patterns.into_iter().enumerate() {
        match (patterns[0], pattern) {
            (_, Some(Wrong(codes))) => ledger.fail(rules::TRAINING_PATTERN, time, || {
                format!(
                    "lane {lane} repeats {codes:03X?}; TPS1 is 2AA, and TPS2 is 17C 18B 283 18B \
                     and six 2AA; is the pair inverted?"
                )
            }),
            (Some(Equalisation { phase: first }), Some(Equalisation { phase })) => {
                ledger.checked(rules::TRAINING_PATTERN);
                judge(lane, ((phase + 10 - first) % 10) as isize, time, ledger);
            }
            _ => {}
        }
    }
}

fn layout(lane: &Lane, start: usize, length: usize) -> impl Iterator<Item = (usize, u8)> {
    let controls = lane.controls_in(start..start + length).iter();
    controls.map(move |control| (control.at - start, control.symbol))
}

fn judge(lane: usize, skew: isize, time: Femtos, ledger: &mut Ledger) {
    let expected = 2 * lane as isize;
    require(ledger, rules::LANE_SKEW, time, skew == expected, || {
        format!("lane {lane} is {skew} symbols later than lane 0; it must be {expected}")
    });
}
