//! The panel's side of link training. It looks at the lanes whenever the source reads the status.

use super::Habits;
use super::dpcd::{ADJUST_REQUEST, ALIGN_STATUS, Dpcd, LANE_SET, LANE_STATUS, PATTERN};
use super::levels::Levels;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::PanelLink;
use crate::judge::links::edp::aux_channel::manchester::Transfer;
use crate::judge::links::edp::aux_channel::message::Request;
use crate::judge::links::edp::aux_channel::referee::micros;
use crate::judge::links::edp::link::{Pattern, Receiver};
use crate::judge::links::edp::rules::{self, record, require};
use crate::pins::{Femtos, LaneDrive};
use panelsmith_panel::Range;

const CLOCK_RECOVERED: u8 = 0b001;
/// With equalisation and symbol lock.
const LANE_DONE: u8 = 0b111;
const ALIGNED: u8 = 0x01;
const STATUS_CHANGED: u8 = 0x80;
const SCRAMBLER_OFF: u8 = 0x20;
/// Linux's bound for clock recovery, the most patient one known.
const MAX_TRIES: u32 = 80;

/// What the panel can see of the main link.
pub struct Lanes<'a> {
    pub receiver: &'a Receiver,
    pub drives: [LaneDrive; 4],
}

/// The registers and the state of the link behind them.
#[derive(Clone, Debug)]
pub struct Trainer {
    pub dpcd: Dpcd,
    /// Training has succeeded, and the source has no reason to think otherwise.
    pub trained: bool,
    habits: Habits,
    status: [u8; 4],
    /// Requests that the source has read and not answered.
    requested: [Option<Levels>; 4],
    changed_at: Femtos,
    tries: u32,
    /// Those of them that were made in TPS2.
    equalisation_tries: u32,
    configured: bool,
    /// The panel has stopped asking for higher levels.
    settled_early: bool,
}

impl Trainer {
    pub fn new(link: PanelLink, habits: &Habits) -> Self {
        Self {
            dpcd: Dpcd::new(link, habits),
            trained: false,
            habits: habits.clone(),
            status: [0; 4],
            requested: [None; 4],
            changed_at: 0,
            tries: 0,
            equalisation_tries: 0,
            configured: false,
            settled_early: false,
        }
    }

    pub fn is_locked(&self) -> bool {
        self.trained && self.all_lanes(LANE_DONE)
    }

    /// Whether the link is good enough for a picture.
    pub fn shows_picture(&self) -> bool {
        let starved = self.settled_early && !self.dpcd.lane_set(0).has_swing(self.habits.swing);
        self.is_locked()
            && !starved
            && !self.habits.never_syncs
            && self.habits.segments == 0
            && (self.dpcd.uses_assr() || !self.habits.shows_only_with_assr)
            && (self.dpcd.is_at_maximum() || !self.habits.shows_only_at_maximum)
    }

    pub fn lose_lock(&mut self) {
        self.set_status([0; 4]);
    }

    /// The source has stopped or changed the link, and must train again.
    pub fn forget(&mut self) {
        self.trained = false;
        self.lose_lock();
    }

    /// Takes a native write that ended at `time`, and returns the bytes taken.
    pub fn write(&mut self, request: &Request, time: Femtos, ledger: &mut Ledger) -> usize {
        let (pattern, configuration) = (self.dpcd.pattern(), self.dpcd.configuration());
        let taken = self.dpcd.write(request.address as usize, &request.data);
        if taken == 0 {
            return 0;
        }
        if self.dpcd.configuration() != configuration || !self.dpcd.is_awake() {
            self.forget();
        }
        if request.covers(PATTERN) {
            self.set_pattern(pattern, time, ledger);
        }
        for lane in (0..self.dpcd.lanes()).filter(|lane| request.covers(LANE_SET + lane)) {
            self.changed_at = time;
            let fault = self.dpcd.lane_set(lane).fault(self.requested[lane].take());
            record(
                ledger,
                rules::TRAINING_LEVELS,
                time,
                fault.map(|fault| format!("lane {lane} is set to {fault}")),
            );
        }
        taken
    }

    /// Answers a native read.
    pub fn read(
        &mut self,
        request: &Request,
        transfer: &Transfer,
        lanes: &Lanes,
        ledger: &mut Ledger,
    ) -> Vec<u8> {
        if request.covers(LANE_STATUS) && self.dpcd.pattern() != 0 {
            self.settled_early |=
                self.habits.short_status_read_ends_training && !request.covers(ADJUST_REQUEST);
            self.try_lanes(transfer.start, lanes, ledger);
        }
        if request.covers(ADJUST_REQUEST) && self.dpcd.pattern() != 0 {
            let nibble = self.dpcd.get(ADJUST_REQUEST);
            self.requested = [Some(Levels {
                swing: nibble & 3,
                emphasis: nibble >> 2 & 3,
            }); 4];
        }
        let data = (0..request.length)
            .map(|offset| self.dpcd.get(request.address as usize + offset))
            .collect();
        if request.covers(ALIGN_STATUS) {
            self.dpcd
                .set(ALIGN_STATUS, self.dpcd.get(ALIGN_STATUS) & !STATUS_CHANGED);
        }
        data
    }

    /// Judges the millivolts on `lane` against its register.
    pub fn judge_drive(
        &self,
        lane: usize,
        drive: LaneDrive,
        time: Femtos,
        ledger: &mut Ledger,
    ) -> bool {
        let (set, found) = (self.dpcd.lane_set(lane).levels, Levels::classify(drive));
        require(ledger, rules::DRIVE_LEVEL, time, found == Some(set), || {
            let found = found.map_or("no standard level".to_owned(), |levels| levels.to_string());
            let LaneDrive { steady_mv, peak_mv } = drive;
            format!(
                "lane {lane} has {steady_mv} mV, and {peak_mv} mV after an edge, which is {found}; DPCD says {set}"
            )
        })
    }

    fn all_lanes(&self, bits: u8) -> bool {
        self.status[..self.dpcd.lanes().max(1)]
            .iter()
            .all(|status| status & bits == bits)
    }

    fn set_status(&mut self, status: [u8; 4]) {
        let changed = std::mem::replace(&mut self.status, status) != status;
        for (lane, nibble) in status.into_iter().enumerate() {
            self.dpcd.set_nibble(LANE_STATUS, lane, nibble);
        }
        let flag = if changed {
            STATUS_CHANGED
        } else {
            self.dpcd.get(ALIGN_STATUS) & STATUS_CHANGED
        };
        self.dpcd.set(
            ALIGN_STATUS,
            flag | if self.all_lanes(LANE_DONE) {
                ALIGNED
            } else {
                0
            },
        );
    }

    fn set_pattern(&mut self, before: u8, time: Femtos, ledger: &mut Ledger) {
        let (pattern, byte) = (self.dpcd.pattern(), self.dpcd.get(PATTERN));
        let legal = pattern < 3 && (byte & SCRAMBLER_OFF != 0) == (pattern != 0);
        require(ledger, rules::TRAINING_ORDER, time, legal, || {
            format!(
                "102h is set to {byte:02X}; the panel takes 21 and 22 for training, and 00 after it"
            )
        });
        self.changed_at = time;
        if pattern != 2 || before != 2 {
            // A source may start afresh, or keep its levels, whatever was asked.
            self.requested = [None; 4];
        }
        match pattern {
            0 if before == 0 => {}
            0 => self.trained = self.all_lanes(LANE_DONE),
            1 => {
                self.configured = record(
                    ledger,
                    rules::LINK_CONFIG,
                    time,
                    self.dpcd.configuration_fault(),
                );
                self.trained = false;
                if before != 1 {
                    (self.tries, self.equalisation_tries, self.settled_early) = (0, 0, false);
                    self.lose_lock();
                }
            }
            _ => {
                self.trained = false;
                require(
                    ledger,
                    rules::TRAINING_ORDER,
                    time,
                    before == 2 || self.all_lanes(CLOCK_RECOVERED),
                    || "TPS2 is set before every lane has reported clock recovery".to_owned(),
                );
            }
        }
    }

    fn try_lanes(&mut self, time: Femtos, lanes: &Lanes, ledger: &mut Ledger) {
        self.tries += 1;
        require(
            ledger,
            rules::TRAINING_TRIES,
            time,
            self.tries != MAX_TRIES + 1,
            || format!("the source is still training after {MAX_TRIES} tries"),
        );
        let (waited, needed) = (
            time.saturating_sub(self.changed_at),
            self.dpcd.training_wait(),
        );
        let name = if self.dpcd.pattern() == 1 {
            "wait for clock recovery"
        } else {
            "wait for equalisation"
        };
        ledger.measure(
            rules::TRAINING_WAIT,
            name,
            time,
            micros(waited),
            "us",
            Range::at_least(micros(needed)),
        );
        if waited < needed {
            return;
        }
        self.equalisation_tries += u32::from(self.dpcd.pattern() == 2);
        let willing = self.dpcd.is_awake()
            && (self.dpcd.is_at_maximum() || !self.habits.trains_only_at_maximum);
        let link_is_good = self.configured && lanes.receiver.judge_link(ledger);
        let mut status = [0; 4];
        for (lane, status) in status.iter_mut().enumerate().take(self.dpcd.lanes()) {
            let pattern_is_good =
                self.judge_pattern(lane, lanes.receiver.pattern(lane), time, ledger);
            let drive_is_good = self.judge_drive(lane, lanes.drives[lane], time, ledger);
            if willing && link_is_good && pattern_is_good && drive_is_good {
                *status = self.lane_status(lane);
            }
        }
        self.set_status(status);
        self.ask_for_levels();
    }

    fn judge_pattern(
        &self,
        lane: usize,
        found: Option<Pattern>,
        time: Femtos,
        ledger: &mut Ledger,
    ) -> bool {
        let (number, name) = match found {
            Some(Pattern::ClockRecovery) => (1, "TPS1"),
            Some(Pattern::Equalisation { .. }) => (2, "TPS2"),
            Some(Pattern::Wrong(_)) => (0, "a faulty training pattern (is the pair inverted?)"),
            None => (0, "no training pattern"),
        };
        require(
            ledger,
            rules::TRAINING_PATTERN,
            time,
            number == self.dpcd.pattern(),
            || {
                format!(
                    "lane {lane} carries {name} while 102h asks for TPS{}",
                    self.dpcd.pattern()
                )
            },
        )
    }

    fn lane_status(&self, lane: usize) -> u8 {
        let (set, habits) = (self.dpcd.lane_set(lane), &self.habits);
        let equalising = self.dpcd.pattern() == 2;
        let recovered = !habits.never_recovers_clock
            && self.is_wired(lane)
            && (self.settled_early || set.has_swing(habits.swing))
            && (!equalising || self.status[lane] & CLOCK_RECOVERED != 0);
        let equalised = equalising
            && !habits.never_equalises
            && self.equalisation_tries >= self.habits.equalisation_reads
            && (!self.habits.asks_beyond_the_limit || set.levels.emphasis >= 2)
            && (self.settled_early || set.has_emphasis(habits.emphasis));
        match (recovered, equalised) {
            (false, _) => 0,
            (true, false) => CLOCK_RECOVERED,
            (true, true) => LANE_DONE,
        }
    }

    fn is_wired(&self, lane: usize) -> bool {
        self.habits
            .wired_lanes
            .is_none_or(|wired| lane < wired as usize)
    }

    /// Asks all lanes for one step more of what the present phase lacks.
    fn ask_for_levels(&mut self) {
        let Levels {
            mut swing,
            mut emphasis,
        } = self.dpcd.lane_set(0).levels;
        let goal = |never: bool, level: u8| if never { 2 } else { level.min(3) };
        if !self.all_lanes(CLOCK_RECOVERED) {
            let deaf = self.habits.never_recovers_clock
                || !(0..self.dpcd.lanes()).all(|lane| self.is_wired(lane));
            swing += u8::from(swing < goal(deaf, self.habits.swing));
        } else if self.dpcd.pattern() == 2 && !self.all_lanes(LANE_DONE) {
            emphasis +=
                u8::from(emphasis < goal(self.habits.never_equalises, self.habits.emphasis));
        }
        emphasis = emphasis.min(3 - swing);
        if self.habits.asks_beyond_the_limit && self.dpcd.pattern() == 2 {
            (swing, emphasis) = (2, 2);
        }
        for lane in 0..self.dpcd.lanes() {
            self.dpcd
                .set_nibble(ADJUST_REQUEST, lane, swing | emphasis << 2);
        }
    }
}
