//! Cuts the lanes into lines at each BS, takes out their skew and descrambles them.

use super::code::{self, BE, BF, BS, SR};
use super::keying::Keying;
use super::lane::{Control, Lane, Pattern};
use super::line::{Line, NO_VIDEO};
use super::scrambler;
use super::skew::{self, MAX_SKEW, Opening};
use super::stream::Stream;
use super::{Output, Setup};
use crate::frame::LinkEvent;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, require};
use crate::pins::{EdpSample, Femtos};
use std::ops::Range;

/// A line at 4.5 kHz and 2.7 Gb/s. It bounds the buffers, and is under the scrambler's period.
const MAX_LINE: usize = 60_000;
/// Anything shorter between two K28.5 is a scrap of TPS2.
const MIN_LINE: usize = 16;

/// Positions count from the oldest symbol that is still held.
#[derive(Debug, Default)]
pub struct Framer {
    pub lanes: [Lane; 4],
    count: usize,
    times: Vec<Femtos>,
    /// Symbols discarded so far.
    base: u64,
    /// Lane 0 has been searched for BS up to here.
    searched: usize,
    open: Option<Opening>,
    keying: Keying,
    enhanced: Option<bool>,
    judged_patterns: [Option<Pattern>; 4],
    /// Lane 0's control symbols, counted from the start of the line.
    controls: Vec<Control>,
}

impl Framer {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            ..Self::default()
        }
    }

    /// Forgets the stream, but not the training patterns.
    pub fn restart(&mut self) {
        self.discard(2 * self.times.len());
        let lanes = std::mem::take(&mut self.lanes);
        *self = Self {
            lanes,
            ..Self::new(self.count)
        };
    }

    /// Follows training patterns up to a change on lane 0, and returns the samples taken.
    pub fn watch(&mut self, samples: &[EdpSample]) -> usize {
        let taken = self.lanes[0].watch(samples, 0);
        for index in 1..self.count {
            let mut done = 0;
            while done < taken {
                done += self.lanes[index].watch(&samples[done..taken], index);
            }
        }
        taken
    }

    /// Judges each new combination of training patterns.
    pub fn judge_training(&mut self, time: Femtos, ledger: &mut Ledger) {
        let patterns = self.lanes.each_ref().map(|lane| lane.pattern);
        if std::mem::replace(&mut self.judged_patterns, patterns) != patterns {
            skew::judge_patterns(patterns, time, ledger);
        }
    }

    pub fn push(&mut self, samples: &[EdpSample]) {
        self.times.extend(samples.iter().map(|sample| sample.time));
        for (index, lane) in self.lanes[..self.count].iter_mut().enumerate() {
            lane.decode(samples, index);
        }
    }

    /// Hands every closed line to `stream`, and says whether anything was judged.
    pub fn split(&mut self, setup: &Setup, stream: &mut Stream, out: &mut Output) -> bool {
        let mut judged = false;
        while let Some(next) = self.next_opening() {
            if let Some(open) = self.open.replace(next) {
                judged |= self.close(open, next.at, setup, stream, out);
            }
            if next.symbol == SR {
                out.events
                    .push(LinkEvent::ScramblerReset { time: next.time });
            }
        }
        let start = self.open.map_or(0, |open| open.at);
        if self.searched - start > MAX_LINE {
            self.give_up(start, stream, out);
            return true;
        }
        self.notice_idle(stream, out);
        self.discard(start.saturating_sub(MAX_SKEW) & !1);
        judged
    }

    fn time(&self, at: usize) -> Femtos {
        self.times[at / 2]
    }

    fn discard(&mut self, count: usize) {
        if count == 0 {
            return;
        }
        self.lanes[..self.count]
            .iter_mut()
            .for_each(|lane| lane.discard(count));
        self.times.drain(..count / 2);
        self.base += count as u64;
        self.searched = self.searched.saturating_sub(count);
        self.open = self.open.and_then(|open| {
            Some(Opening {
                at: open.at.checked_sub(count)?,
                ..open
            })
        });
    }

    fn next_opening(&mut self) -> Option<Opening> {
        let lane = &self.lanes[0];
        let lookahead = if self.count == 1 { 3 } else { 3 + MAX_SKEW };
        let end = lane
            .bytes
            .len()
            .saturating_sub(lookahead)
            .max(self.searched);
        let controls = lane.controls_in(self.searched..end);
        self.searched = end;
        let &Control { at, symbol } = controls
            .iter()
            .find(|control| matches!(control.symbol, BS | SR))?;
        let enhanced = lane.control_at(at + 1) == Some(BF);
        let opening = Opening {
            at,
            time: self.time(at),
            symbol,
            enhanced,
            may_be_cut: self.base == 0 && at < 3 && !enhanced,
        };
        self.searched = opening.body();
        Some(opening)
    }

    fn give_up(&mut self, start: usize, stream: &mut Stream, out: &mut Output) {
        let time = self.time(start);
        self.judge_codes(start..self.searched, out.ledger);
        out.ledger.fail(rules::FRAMING, time, || {
            format!("lane 0 has neither a BS nor a training pattern in {MAX_LINE} symbols")
        });
        stream.end_video(time, out);
        self.restart();
    }

    /// Reports the end of video without waiting for the end of the first idle period.
    fn notice_idle(&self, stream: &mut Stream, out: &mut Output) {
        let Some(open) = self.open else { return };
        // Both seeds start with the same key byte.
        let phase = if open.symbol == SR {
            Some(0)
        } else {
            self.phase(open.body())
        };
        if let (Some(phase), Some(byte)) = (phase, self.lanes[0].bytes.get(open.body()))
            && (byte ^ scrambler::keys(phase)[0]) & NO_VIDEO != 0
        {
            stream.end_video(open.time, out);
        }
    }

    fn phase(&self, at: usize) -> Option<usize> {
        self.keying.phase(self.base + at as u64)
    }

    /// Judges the line from `open` to `end`, unless it is a scrap from before the stream.
    fn close(
        &mut self,
        open: Opening,
        end: usize,
        setup: &Setup,
        stream: &mut Stream,
        out: &mut Output,
    ) -> bool {
        let (body, time) = (open.body()..end, open.time);
        if body.len() < MIN_LINE && !self.keying.is_in_step() {
            return false;
        }
        self.judge_codes(open.at..end, out.ledger);
        if !open.may_be_cut {
            self.judge_framing(open, setup, out.ledger);
        }
        self.keying.count_line(open.symbol == SR, time, out.ledger);
        stream.count_line(time, out.ledger);
        if !(MIN_LINE..=MAX_LINE).contains(&body.len()) {
            out.ledger.fail(rules::FRAMING, time, || {
                format!(
                    "a line has {} symbols; the limit is {MIN_LINE}..{MAX_LINE}",
                    body.len()
                )
            });
            return true;
        }
        let relative = |control: &Control| Control {
            at: control.at - body.start,
            ..*control
        };
        self.controls.clear();
        self.controls
            .extend(self.lanes[0].controls_in(body.clone()).iter().map(relative));
        self.find_key(open, body.clone(), setup, out.ledger);
        let starts = skew::align(&self.lanes[..self.count], open, end, out.ledger);
        match (starts, self.phase(body.start)) {
            (Some(starts), Some(phase)) => {
                stream.line(&self.descramble(starts, body, phase, time), out)
            }
            _ => stream.end_video(time, out),
        }
        true
    }

    fn descramble(
        &mut self,
        starts: [usize; 4],
        body: Range<usize>,
        phase: usize,
        time: Femtos,
    ) -> Line<'_> {
        let mut lanes: [&[u8]; 4] = [&[]; 4];
        for ((plain, lane), start) in lanes
            .iter_mut()
            .zip(&mut self.lanes[..self.count])
            .zip(starts)
        {
            let bytes = &mut lane.bytes[start..start + body.len()];
            bytes
                .iter_mut()
                .zip(scrambler::keys(phase))
                .for_each(|(byte, key)| *byte ^= key);
            *plain = bytes;
        }
        Line {
            time,
            position: self.base + body.start as u64,
            lanes,
            count: self.count,
            controls: &self.controls,
            times: &self.times[body.start / 2..],
        }
    }

    fn judge_codes(&self, span: Range<usize>, ledger: &mut Ledger) {
        ledger.checked(rules::CODE);
        ledger.checked(rules::DISPARITY);
        for (index, lane) in self.lanes[..self.count].iter().enumerate() {
            // Later lanes still carry the previous pattern at the start of the span.
            let span = span.start + 2 * index..span.end + 2 * index;
            for error in lane.errors.iter().filter(|error| span.contains(&error.at)) {
                let (rule, fault) = match error.invalid {
                    true => (rules::CODE, "is no 8b/10b code"),
                    false => (
                        rules::DISPARITY,
                        "is the form for the other running disparity",
                    ),
                };
                ledger.fail(rule, self.time(error.at), || {
                    format!(
                        "lane {index}: 0x{:03X} (bit 0 first on the wire) {fault}",
                        error.code
                    )
                });
            }
        }
    }

    fn judge_framing(&mut self, open: Opening, setup: &Setup, ledger: &mut Ledger) {
        let time = open.time;
        let before = self
            .enhanced
            .replace(open.enhanced)
            .unwrap_or(open.enhanced);
        let expected = if setup.from_dpcd {
            setup.enhanced
        } else {
            before
        };
        let [own, link] =
            [open.enhanced, expected].map(|enhanced| if enhanced { "enhanced" } else { "default" });
        require(ledger, rules::FRAMING, time, own == link, || {
            format!("a line has {own} framing on a link with {link} framing")
        });
        let tail = [2, 3].map(|offset| self.lanes[0].control_at(open.at + offset));
        if open.enhanced && tail != [Some(BF), Some(open.symbol)] {
            let symbol = code::name(open.symbol);
            ledger.fail(rules::FRAMING, time, || {
                format!("{symbol} BF is not followed by BF {symbol}")
            });
        }
    }

    fn find_key(&mut self, open: Opening, body: Range<usize>, setup: &Setup, ledger: &mut Ledger) {
        let pixels = self.controls.iter().find(|control| control.symbol == BE);
        let blanking = &self.lanes[0].bytes[body.start..][..pixels.map_or(body.len(), |be| be.at)];
        let position = self.base + body.start as u64;
        if open.symbol == SR {
            self.keying
                .reset(blanking, position, setup, open.time, ledger);
        } else if !self.keying.is_in_step() && !setup.from_dpcd {
            self.keying.recover(blanking, position);
        }
    }
}
