//! The slow signals: power sequence, protection rules and backlight PWM.

mod protection;
mod pwm;
mod sequence;
mod span;
mod steps;

use crate::judge::ledger::Ledger;
use crate::pins::{Femtos, MILLISECOND};
use panelsmith_panel::Panel;
use sequence::Sequence;
use std::collections::BTreeMap;

/// Edges kept waiting for a link decoder's late news, however fast they come.
const MOST_QUEUED: usize = 1 << 16;
/// Edges and intervals kept for the drawing in the report.
const MOST_DRAWN: usize = 256;

/// A slow signal. They are in the order of a power-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pin {
    Vdd,
    Hpd,
    Driven,
    Aux,
    SelfTest,
    Dcr,
    Link,
    Video,
    Vled,
    Pwm,
    Enable,
}

impl Pin {
    pub const ALL: [Pin; 11] = {
        use Pin::*;
        [
            Vdd, Hpd, Driven, Aux, SelfTest, Dcr, Link, Video, Vled, Pwm, Enable,
        ]
    };

    /// Its name in power.vcd.
    pub fn name(self) -> &'static str {
        match self {
            Pin::Vdd => "vdd_en",
            Pin::Hpd => "hpd",
            Pin::Driven => "lvds_driven",
            Pin::Aux => "aux",
            Pin::SelfTest => "self_test",
            Pin::Dcr => "dcr_en",
            Pin::Link => "link_active",
            Pin::Video => "video_active",
            Pin::Vled => "vled_en",
            Pin::Pwm => "bl_pwm",
            Pin::Enable => "bl_en",
        }
    }

    /// Its name in a finding. A trace seldom has a signal for those that the pairs show.
    fn described(self) -> &'static str {
        match self {
            Pin::Driven => "an LVDS pair (lvds_driven)",
            Pin::Link => "the link's activity (link_active)",
            Pin::Video => "the video (video_active)",
            _ => self.name(),
        }
    }
}

/// A change on a slow signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub time: Femtos,
    pub pin: Pin,
    pub high: bool,
}

/// A measured interval of the sequence, with its limit in milliseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub name: &'static str,
    pub from: Femtos,
    pub to: Femtos,
    pub limit: panelsmith_panel::Range,
    pub kept: bool,
}

/// The start of a run, as the report draws it. PWM is drawn as its envelope.
#[derive(Clone, Debug, Default)]
pub(crate) struct Timeline {
    pub pins: Vec<Pin>,
    pub edges: Vec<Edge>,
    pub intervals: Vec<Interval>,
}

/// What is known about a run besides its signals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditions {
    /// Every millisecond limit is divided by this.
    pub wait_divisor: u32,
    /// Time 0 counts as a power-off.
    pub starts_off: bool,

    /// The step in which times are known.
    pub resolution: Femtos,
}

/// Judges edges in time order, though the link's own arrive late: a decoder knows that video
/// stopped only some time afterwards.
#[derive(Debug)]
pub(crate) struct Power {
    sequence: Sequence,
    /// At one time, falls come first in power-down order, then rises in power-up order.
    queue: BTreeMap<(Femtos, i8), Edge>,
    /// The level of each pin and the earliest time of its next edge.
    latest: [(bool, Femtos); Pin::ALL.len()],
    lag: Femtos,
    judged_to: Femtos,
}

impl Power {
    /// `pins` are those that the input has.
    pub fn new(panel: &Panel, pins: &[Pin], conditions: Conditions) -> Self {
        Self {
            sequence: Sequence::new(panel, pins, conditions),
            queue: BTreeMap::new(),
            latest: Default::default(),
            lag: MILLISECOND.max(4 * crate::judge::rules::timing::Timing::new(panel).frame_time()),
            judged_to: 0,
        }
    }

    /// `pin` is high when the input starts, since nobody knows when.
    pub fn preset(&mut self, pin: Pin, time: Femtos) {
        self.latest[pin as usize] = (true, time + 1);
        self.sequence.preset(pin, time);
    }

    pub fn level(&self, pin: Pin) -> bool {
        self.latest[pin as usize].0
    }

    /// Notes a level, and says whether it is new.
    pub fn set(&mut self, pin: Pin, time: Femtos, high: bool) -> bool {
        let (level, earliest) = &mut self.latest[pin as usize];
        if *level == high {
            return false;
        }
        let time = time.max(*earliest).max(self.judged_to);
        (*level, *earliest) = (high, time + 1);
        let rank = (pin as i8 + 1) * if high { 1 } else { -1 };
        self.queue.insert((time, rank), Edge { time, pin, high });
        true
    }

    /// Judges the edges that no later news can precede.
    #[inline]
    pub fn advance(&mut self, now: Femtos, ledger: &mut Ledger) {
        self.judge_to(now.saturating_sub(self.lag), ledger);
    }

    /// The input turns out to say nothing about `pin`.
    pub fn forget(&mut self, pin: Pin) {
        self.sequence.forget(pin);
    }

    /// `whole_run`: the panel must have been lit, and powered down again.
    pub fn finish(mut self, time: Femtos, whole_run: bool, ledger: &mut Ledger) -> Timeline {
        self.judge_to(Femtos::MAX, ledger);
        self.sequence.finish(time, whole_run, ledger)
    }

    fn judge_to(&mut self, horizon: Femtos, ledger: &mut Ledger) {
        while let Some((_, &edge)) = self.queue.first_key_value() {
            if edge.time >= horizon && self.queue.len() <= MOST_QUEUED {
                break;
            }
            self.queue.pop_first();
            self.judged_to = edge.time;
            self.sequence.edge(edge, ledger);
        }
    }
}
