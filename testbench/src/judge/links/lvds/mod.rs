//! An FPD-Link receiver with one or two links.

mod cause;
mod deserialiser;
mod diagnosis;
mod shape;
pub(crate) mod slots;
mod tracking;
mod trial;

pub(crate) use trial::Evidence;

use crate::frame::{Frame, LinkEvent};
use crate::judge::ledger::Ledger;
use crate::judge::rules;
use crate::judge::rules::raster::{DE, Raster, Word};
use crate::judge::rules::timing::Timing;
use crate::pins::{Femtos, LvdsSample, MICROSECOND};
use deserialiser::{Deserialiser, LOCK_RISES};
use panelsmith_panel::Panel;
use slots::{Format, LINK_B, SYNCS};
use std::collections::VecDeque;
use std::ops::Range;

/// Samples decoded in one go, so that their words stay in the cache.
const BATCH: usize = 8192;
/// Words that one link may be ahead while the other locks.
const LONGEST_LEAD: usize = 4 * LOCK_RISES;
/// Agreeing words after a disagreement that show that the link was not just stopping.
const PROOF_WORDS: u64 = 4;
/// Words kept for a diagnosis: 24 MiB.
const MOST_CAPTURED: usize = 3 << 20;

/// Decodes the pairs into frames, and judges clock, agreement and timing.
#[derive(Debug)]
pub(crate) struct Receiver {
    format: Format,
    timing: Timing,
    /// One for both links, until their clocks differ.
    links: Vec<Deserialiser>,
    pub raster: Raster,
    paired: Vec<Word>,
    period: Femtos,
    /// Pairs that are still for this long have stopped.
    silence: Femtos,
    levels: u16,
    /// The time of the last change, while the link is active.
    last_change: Option<Femtos>,
    /// Words in a row without a partner.
    unmatched: usize,
    /// Pairs since the link started.
    pairs: u64,
    /// A disagreement that counts if the link goes on, and the pair count at which it has.
    held: Option<(u64, Femtos, u64)>,
    /// The first words, as long as they may be needed for a diagnosis.
    capture: Vec<u64>,
    capture_room: usize,
    /// Spans in which some lane was x, from the oldest.
    unknown: VecDeque<Range<Femtos>>,
}

impl Receiver {
    /// `None` for a panel that has no LVDS. `deskew` is for inputs with skew between lanes.
    pub fn new(panel: &Panel, deskew: bool) -> Option<Self> {
        let format = Format::of(panel)?;
        let links = format.links;
        let timing = Timing::new(panel);
        let mode = timing.mode;
        let period = (1e15 * f64::from(links) / mode.pixel_clock_hz().max(1e5)) as Femtos;
        let frame = mode.htotal() as usize * mode.vtotal() as usize / links as usize;
        let mut first = Deserialiser::new(links, deskew);
        let second = (deskew && links == 2).then(|| first.split());
        Some(Self {
            format,
            links: [first].into_iter().chain(second).collect(),
            raster: Raster::new(timing.clone(), links),
            timing,
            paired: Vec::new(),
            period,
            silence: MICROSECOND.max(8 * period),
            levels: 0,
            last_change: None,
            unmatched: 0,
            pairs: 0,
            held: None,
            capture: Vec::new(),
            unknown: VecDeque::new(),
            capture_room: (frame * 5 / 2).min(MOST_CAPTURED),
        })
    }

    /// A monitor may change the length of its lines as a frame starts.
    pub fn allow_trimming(&mut self) {
        self.raster.trimmed = true;
    }

    /// The levels at the start of a trace, which are no activity.
    pub fn preset(&mut self, sample: LvdsSample) {
        self.levels = sample.levels;
        for link in &mut self.links {
            link.preset(sample);
        }
    }

    /// A lane has its first known level at `time`. It may be told ahead of the samples.
    pub fn first_known(&mut self, time: Femtos) {
        for link in &mut self.links {
            link.known_at.push(time);
        }
    }

    /// From `time` on some lane is x, or none is. It may be told ahead of the samples.
    pub fn unknown(&mut self, time: Femtos, unknown: bool) {
        if unknown {
            if self.unknown.len() == BATCH {
                self.unknown.pop_front();
            }
            self.unknown.push_back(time..Femtos::MAX);
        } else if let Some(span) = self.unknown.back_mut() {
            span.end = time;
        }
    }

    pub fn feed(
        &mut self,
        mut samples: &[LvdsSample],
        ledger: &mut Ledger,
        events: &mut Vec<LinkEvent>,
    ) {
        while let Some(first) = samples.first() {
            self.advance(first.time, ledger, events);
            if first.levels == self.levels {
                samples = &samples[1..];
                continue;
            }
            if self.last_change.is_none() {
                events.push(LinkEvent::Link {
                    time: first.time,
                    active: true,
                });
            }
            let batch;
            (batch, samples) = samples.split_at(self.unbroken(samples));
            self.decode(batch, ledger, events);
            let mut changes = batch
                .windows(2)
                .filter(|pair| pair[0].levels != pair[1].levels);
            self.last_change = Some(changes.next_back().map_or(first.time, |pair| pair[1].time));
            self.levels = batch[batch.len() - 1].levels;
        }
    }

    /// Takes words that were never serialised.
    pub fn feed_words(&mut self, words: &[Word], ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        self.paired.extend_from_slice(words);
        self.judge_words(ledger, events);
    }

    /// Notices a link that has stopped by `time`.
    pub fn advance(&mut self, time: Femtos, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        let stopped = |last: &mut Femtos| time.saturating_sub(*last) > self.silence;
        let Some(time) = self.last_change.take_if(stopped) else {
            return;
        };
        for link in &mut self.links {
            link.stop();
            link.words.clear();
        }
        (self.unmatched, self.pairs, self.held) = (0, 0, None);
        self.raster.stop(time, ledger, events);
        events.push(LinkEvent::Link {
            time,
            active: false,
        });
    }

    /// The input ends. Returns the top of a frame that was cut off.
    pub fn finish(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) -> Option<Frame> {
        self.raster.finish(ledger, events)
    }

    /// A frame was right, so the wiring needs no diagnosis.
    pub fn drop_capture(&mut self) {
        (self.capture, self.capture_room) = (Vec::new(), 0);
    }

    /// The words since the start, for a diagnosis.
    pub fn evidence(&self) -> Evidence<'_> {
        Evidence {
            short_clocks: (0..self.format.links)
                .map(|link| {
                    u32::from(self.links[link as usize % self.links.len()].short_clock) << link
                })
                .sum(),
            words: &self.capture,
            format: self.format,
            timing: &self.timing,
        }
    }

    /// How many samples, at most a batch, come before a silence.
    fn unbroken(&self, samples: &[LvdsSample]) -> usize {
        const STRIDE: usize = 16;
        let batch = &samples[..samples.len().min(BATCH)];
        let silent = |from: usize, to: usize| batch[to].time - batch[from].time > self.silence;
        let last = batch.len() - 1;
        let strides = (0..last)
            .step_by(STRIDE)
            .map(|from| (from, last.min(from + STRIDE)));
        let suspects = strides.filter(|&(from, to)| silent(from, to));
        let gap = suspects
            .flat_map(|(from, to)| from..to)
            .find(|&at| silent(at, at + 1));
        gap.unwrap_or(last) + 1
    }

    fn decode(&mut self, samples: &[LvdsSample], ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        let clocks_differ = |sample: &LvdsSample| (sample.levels ^ sample.levels >> 5) & 1;
        if self.links.len() < self.format.links as usize
            && samples
                .iter()
                .fold(0, |any, sample| any | clocks_differ(sample))
                != 0
        {
            let second = self.links[0].split();
            self.links.push(second);
        }
        let mut rest = samples;
        while !rest.is_empty() {
            let left = self.links[0].feed(rest, ledger);
            let mut same = &rest[..rest.len() - left.len()];
            while let (Some(link), false) = (self.links.get_mut(1), same.is_empty()) {
                same = link.feed(same, ledger);
            }
            self.pair(ledger);
            self.judge_words(ledger, events);
            if let Some(unlocked) = left.first() {
                self.raster.stop(unlocked.time, ledger, events);
            }
            rest = left;
        }
    }

    fn judge_words(&mut self, ledger: &mut Ledger, events: &mut Vec<LinkEvent>) {
        if self.format.links == 2 {
            self.judge_agreement(ledger);
        }
        self.judge_unknowns(ledger);
        let room = self.capture_room - self.capture.len();
        self.capture
            .extend(self.paired.iter().take(room).map(|word| word.bits));
        self.raster.feed(&self.paired, &self.format, ledger, events);
        self.paired.clear();
    }

    /// An x matters only in a visible pixel. A word's time is that of its slot 5.
    fn judge_unknowns(&mut self, ledger: &mut Ledger) {
        if self.unknown.is_empty() {
            return;
        }
        let (before, after) = (self.period * 9 / 14, self.period * 3 / 14);
        for word in &self.paired {
            let from = word.time.saturating_sub(before);
            while self.unknown.pop_front_if(|span| span.end <= from).is_some() {}
            if word.bits & DE != 0
                && self
                    .unknown
                    .front()
                    .is_some_and(|span| span.start < word.time + after)
            {
                ledger.fail(rules::KNOWN_LEVELS, word.time, || {
                    "a lane is x during a visible pixel".to_owned()
                });
            }
        }
    }

    /// Joins the words that the links sent at the same time.
    fn pair(&mut self, ledger: &mut Ledger) {
        let [a, b] = &mut self.links[..] else {
            return std::mem::swap(&mut self.paired, &mut self.links[0].words);
        };
        let (mut used_a, mut used_b) = (0, 0);
        while let (Some(first), Some(second)) = (a.words.get(used_a), b.words.get(used_b)) {
            if first.time.abs_diff(second.time) > self.period / 2 {
                *(if first.time < second.time {
                    &mut used_a
                } else {
                    &mut used_b
                }) += 1;
                self.unmatched += 1;
                continue;
            }

            self.paired.push(Word {
                time: first.time,
                bits: first.bits & ((1 << LINK_B) - 1) | second.bits << LINK_B,
            });
            (used_a, used_b, self.unmatched) = (used_a + 1, used_b + 1, 0);
        }

        for (link, used, other) in [(a, used_a, 'b'), (b, used_b, 'a')] {
            let stale = (link.words.len() - used).saturating_sub(LONGEST_LEAD);
            self.unmatched += stale;
            if stale > 0 && self.unmatched > LONGEST_LEAD {
                ledger.fail(rules::LINKS_AGREE, link.words[used].time, || {
                    format!("link {other} sends no words while the other link runs")
                });
            }
            link.words.drain(..used + stale);
        }
    }

    fn judge_agreement(&mut self, ledger: &mut Ledger) {
        let difference = |word: &Word| (word.bits ^ word.bits >> LINK_B) & SYNCS;
        if self.held.is_none()
            && let Some(at) = self.paired.iter().position(|word| difference(word) != 0)
        {
            let word = &self.paired[at];
            self.held = Some((
                self.pairs + at as u64 + PROOF_WORDS,
                word.time,
                difference(word),
            ));
        }
        self.pairs += self.paired.len() as u64;
        if !self.paired.is_empty() {
            ledger.checked(rules::LINKS_AGREE);
        }
        if let Some((_, time, difference)) = self.held.take_if(|held| held.0 <= self.pairs) {
            ledger.fail(rules::LINKS_AGREE, time, || {
                let signals = [(20, "DE"), (19, "VS"), (18, "HS")].into_iter();
                let differing = signals.filter(|(bit, _)| difference >> bit & 1 != 0);
                let names: Vec<_> = differing.map(|(_, name)| name).collect();
                format!(
                    "links a and b differ in {}; they must be equal",
                    names.join(" and ")
                )
            });
        }
    }
}
