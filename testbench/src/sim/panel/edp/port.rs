//! The panel's AUX pin: it hears requests and clocks out replies.

use super::Habits;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::aux_channel::manchester::{self, Decoder, Heard, Transfer};
use crate::judge::links::edp::aux_channel::message::{Reply, Request};
use crate::judge::links::edp::aux_channel::referee::{Referee, micros};
use crate::judge::links::edp::rules::{self, require};
use crate::pins::Femtos;
use panelsmith_panel::Range;
use std::collections::VecDeque;

/// How long the source may hold AUX after its stop.
const RELEASE_US: f64 = 5.0;

#[derive(Debug, Default)]
pub struct Port {
    decoder: Decoder,
    referee: Referee,
    source: Option<bool>,
    /// The request whose stop the source is still driving.
    heard: Option<Transfer>,
    /// The panel's level, and its changes to come.
    pub level: Option<bool>,
    changes: VecDeque<(Femtos, Option<bool>)>,
}

impl Port {
    /// Takes the source's drive. A request counts when the source releases the wire after it.
    pub fn listen(
        &mut self,
        time: Femtos,
        level: Option<bool>,
        ledger: &mut Ledger,
    ) -> Option<(Request, Transfer)> {
        let before = std::mem::replace(&mut self.source, level);
        if before == level {
            return None;
        }
        if before.is_none() {
            self.referee.resume(time, ledger);
            self.judge_collision(time, ledger);
            self.decoder = Decoder::default();
        }
        if level == Some(true) && self.heard.take().is_some() {
            ledger.fail(rules::AUX_TURNAROUND, time, || {
                "the source drives AUX again without releasing it after a stop".to_owned()
            });
        }
        match self.decoder.level(time, level == Some(true)) {
            Some(Heard::Transfer(transfer)) => self.heard = Some(transfer),
            Some(Heard::Broken(at, fault)) => self.referee.suspect(at, fault),
            None => {}
        }
        if level.is_some() {
            None
        } else {
            self.release(time, ledger)
        }
    }

    /// Schedules the reply to a request that the source released at `time`.
    pub fn reply(&mut self, time: Femtos, reply: &Reply, habits: &Habits) {
        let bytes = reply.bytes();
        let levels = manchester::encode(habits.reply_zeros, &bytes)
            .map(Some)
            .chain([None]);
        let (mut at, mut last) = (time.saturating_add(habits.reply_delay), None);
        self.changes.clear();
        for level in levels {
            if std::mem::replace(&mut last, level) != level {
                self.changes.push_back((at, level));
            }
            at = at.saturating_add(habits.reply_half_bit);
        }
    }

    pub fn next_event(&self) -> Option<Femtos> {
        self.changes.front().map(|&(time, _)| time)
    }

    pub fn advance(&mut self, time: Femtos, ledger: &mut Ledger) {
        while let Some((at, level)) = self.changes.pop_front_if(|(at, _)| *at <= time) {
            if std::mem::replace(&mut self.level, level).is_none() {
                self.referee.answered(ledger);
                self.judge_collision(at, ledger);
            }
        }
    }

    /// Drops the reply in progress.
    pub fn fall_silent(&mut self) {
        self.changes.clear();
        self.level = None;
    }

    fn judge_collision(&self, time: Femtos, ledger: &mut Ledger) {
        require(
            ledger,
            rules::AUX_COLLISION,
            time,
            self.source.is_none() || self.level.is_none(),
            || {
                "the source drives AUX during the panel's reply, which ends with 2 us high and 2 us low".to_owned()
            },
        );
    }

    fn release(&mut self, time: Femtos, ledger: &mut Ledger) -> Option<(Request, Transfer)> {
        let Some(transfer) = self.heard.take() else {
            let fault = "the source drove AUX without a whole request: zeros (low, then high), 2 us high, \
                         2 us low, bytes and a stop; is the pair inverted?";
            self.referee.suspect(time, fault.to_owned());
            return None;
        };
        if time.saturating_add(transfer.half_bit / 2) < transfer.end {
            self.referee.suspect(
                time,
                "the source released AUX before the end of its stop".to_owned(),
            );
            return None;
        }
        let held = micros(time.saturating_sub(transfer.end));
        ledger.measure(
            rules::AUX_TURNAROUND,
            "release of AUX after the stop",
            time,
            held,
            "us",
            Range::at_most(RELEASE_US),
        );
        Some((self.referee.request(&transfer, ledger)?, transfer))
    }
}
