//! What can be said only once every trace has been judged: which findings follow from others, and
//! what the verdict takes on trust.

use crate::judge::Judge;
use crate::judge::assumption::{Assumption, Topic};
use crate::judge::ledger::{Rule, number};
use crate::judge::links::edp::rules as edp;
use crate::judge::pattern::{Expected, Pattern};
use crate::judge::rules::mismatch::in_two_colours;
use crate::judge::rules::pixels::recognisable;
use crate::judge::rules::*;
use panelsmith_panel::Range;

/// The rules about the picture, which mean little once the link's coding is broken.
const OF_PICTURE: &[Rule] = &[
    ACTIVE_SIZE,
    DATA_ENABLE,
    LINE_TOTAL,
    FRAME_TOTAL,
    FRAME_RATE,
    HSYNC,
    VSYNC,
    PIXELS,
];
const OF_STREAM: &[Rule] = &[
    edp::FRAMING,
    edp::VBID,
    edp::COPIES,
    edp::MVID,
    edp::DUMMY,
    edp::IDLE,
    edp::MSA,
    edp::MSA_FORMAT,
    edp::MSA_SYNC,
    edp::LINE_LENGTH,
    edp::LINE_COUNT,
    edp::LINE_PERIOD,
    edp::CLOCK_RATIO,
    edp::PADDING,
    edp::STUFFING,
    edp::TRANSFER_UNIT,
    edp::FIFO,
];

/// Each rule, and those whose breaches follow from its own. The lowest layers come first.
const CAUSES: &[(Rule, &[&[Rule]])] = &[
    (TMDS_CHANNELS, &[&[TMDS_CODE], OF_PICTURE]),
    (TMDS_CODE, &[OF_PICTURE]),
    (
        edp::LANE_COUNT,
        &[
            &[
                edp::CODE,
                edp::DISPARITY,
                edp::LANE_SKEW,
                edp::LANE_ALIGNMENT,
            ],
            OF_STREAM,
            OF_PICTURE,
        ],
    ),
    (edp::LINK_RATE, &[&[CLOCK, FRAME_RATE]]),
    (
        edp::CODE,
        &[
            &[edp::DISPARITY, edp::LANE_ALIGNMENT, edp::SCRAMBLER],
            OF_STREAM,
            OF_PICTURE,
        ],
    ),
    (
        edp::LANE_SKEW,
        &[&[edp::LANE_ALIGNMENT], OF_STREAM, OF_PICTURE],
    ),
    (edp::SCRAMBLER, &[OF_STREAM, OF_PICTURE]),
    (
        edp::LINE_LENGTH,
        &[&[edp::PADDING, edp::FIFO, ACTIVE_SIZE, PIXELS]],
    ),
    (edp::LINE_COUNT, &[&[ACTIVE_SIZE, FRAME_TOTAL, FRAME_RATE]]),
    (
        edp::LINE_PERIOD,
        &[&[edp::CLOCK_RATIO, edp::FIFO, LINE_TOTAL, FRAME_RATE]],
    ),
    (ACTIVE_SIZE, &[&[HSYNC, VSYNC]]),
    (DATA_ENABLE, &[&[HSYNC, VSYNC]]),
    (LINE_TOTAL, &[&[HSYNC, VSYNC]]),
    (FRAME_TOTAL, &[&[VSYNC]]),
];

/// `is_foreign`: the video is not from a simulation of ours, whose own verdict the trace must repeat.
pub(super) fn conclude(judge: &mut Judge, is_foreign: bool) {
    let ledger = &mut judge.ledger;
    for &(cause, effects) in CAUSES {
        for effect in effects.concat() {
            if ledger.broke(cause) && ledger.broke(effect) {
                ledger.withdraw(effect);
            }
        }
    }
    let mut unlimited = ledger.measurements().to_vec();
    unlimited.retain(|measured| is_foreign && measured.limit == Range::default());
    for measured in unlimited {
        let Some(&wanted) = ledger.mode_figures.get(measured.name) else {
            continue;
        };
        let is_of = |rules: &[Rule]| rules.iter().copied().find(|rule| rule.id == measured.rule);
        if let Some(rule) = is_of(&[LINE_TOTAL, FRAME_TOTAL, FRAME_RATE]) {
            ledger.leave_undecided(rule);
        }
        let why = match is_of(&[HSYNC, VSYNC]) {
            _ if (measured.measured - wanted).abs() < 1.0 => continue,
            Some(rule) if ledger.failures(rule) == Some(0) => {
                "A monitor was taken to allow that, and to shift the picture so far."
            }
            None if is_of(&[LINE_TOTAL, FRAME_TOTAL]).is_some() => {
                "The panel states no limits, so it was taken to allow that."
            }
            _ => continue,
        };
        let (name, unit, [seen, wanted]) = (
            measured.name,
            measured.unit,
            [measured.measured, wanted].map(number),
        );
        judge.assumed.push(Topic::Timing.assumed(format!(
            "The {name} is {seen} {unit}, and the mode has {wanted}. {why}"
        )));
    }
    judge.assumed.extend(about_pixels(judge));
}

/// Says which pixels no pattern has vouched for.
fn about_pixels(judge: &Judge) -> Option<Assumption> {
    let (pixels, is_open) = (&judge.pixels, judge.pixels.expected() == Expected::Anything);
    if judge.ledger.broke(PIXELS) || judge.diagnosis.is_some() {
        return None;
    }
    let sentence = match (&pixels.unjudged, pixels.pattern()) {
        (None, Some(flat @ Pattern::Solid(_))) if is_open => {
            format!("The picture is one flat colour, as it may be with dead pins too; if it is meant to be, give --pattern {flat}.")
        }
        (None, _) => return None,
        (Some(_), Some(pattern)) if !is_open => format!("The pixels of `{pattern}` are not known, so they were not checked."),
        (Some(frame), _) if frame.pixels.as_flattened().iter().all(|&level| level == 0) => {
            "The picture is all black, and was not checked. Unless it is meant to be, the colours are not connected.".to_owned()
        }
        (Some(frame), known) => match (in_two_colours(frame, recognisable()), known) {
            (Some((pattern, third)), _) => format!(
                "Warning: the picture is `{pattern}` in two colours but not in {third}, and was not checked. Unless it is meant to be, {third} is wrong."
            ),
            (_, Some(pattern)) => format!("Some frames are `{pattern}` and some are not, and those were not checked; --pattern {pattern} checks all."),
            _ => "The picture is no known pattern, so its pixels were not judged; --pattern names one.".to_owned(),
        },
    };
    Some(Topic::Pixels.assumed(sentence))
}
