//! Words from the edges of three TMDS pairs.
//!
//! The clock pair gives only the rate. Each lane follows its own edges, and finds the start of its
//! words from the control words, which look like control words at no other offset.

use super::code::{BitOrder, is_control};
use crate::judge::rules::raster::Word;
use crate::pins::Femtos;
use std::collections::VecDeque;

/// Periods of the clock that give its rate.
const LEAST_PERIODS: usize = 16;
/// Samples with no clock edge that show that the clock has stopped.
const UNCLOCKED: usize = 256;
/// No two words hold so many equal bits in a row, so the lane was at rest.
const LONGEST_RUN: u32 = 40;
/// Words that a lane keeps while it waits for blanking, or for the others: two of the longest lines.
const MOST_WAITING: usize = 1 << 14;

/// One data pair.
#[derive(Debug, Default)]
pub(crate) struct Lane {
    order: BitOrder,
    /// The estimated time of the last edge.
    boundary: f64,
    /// The last 30 bits, the latest on top.
    recent: u32,
    /// The bits of the present word so far, once its start is known.
    count: Option<u32>,
    /// Until then, `recent` after each bit.
    waiting: VecDeque<(Femtos, u32)>,
    /// Each word, with the time of its end.
    pub words: VecDeque<(Femtos, u16)>,
}

impl Lane {
    pub fn new(order: BitOrder) -> Self {
        Self {
            order,
            ..Self::default()
        }
    }

    /// Takes an edge that ends a run at `level`. A bit lasts `bit`.
    pub fn edge(&mut self, time: Femtos, level: bool, bit: f64) {
        // The cast rounds down, and stops at 0.
        let mut bits = ((time as f64 - self.boundary) / bit + 0.5) as u32;
        if bits > LONGEST_RUN || self.boundary == 0.0 {
            // The first word may begin with up to nine bits of the resting level.
            (bits, self.count) = (9, None);
            self.boundary = time as f64 - 9.0 * bit;
            self.waiting.clear();
        }
        for _ in 0..bits {
            self.boundary += bit;
            self.shift_in(level);
        }
        self.boundary += (time as f64 - self.boundary) / 8.0;
    }

    #[inline(always)]
    fn shift_in(&mut self, level: bool) {
        self.recent = self.recent >> 1 | u32::from(level) << 29;
        let order = self.order;
        let word = |bits: u32| order.turn((bits >> 20 & 0x3FF) as u16);
        let blanking = (0..3).all(|at| is_control(word(self.recent << (10 * at))));
        self.count = match self.count {
            Some(9) => Some(0),
            Some(_) if blanking => Some(0),
            Some(count) => Some(count + 1),
            None if blanking => {
                let whole = self.waiting.iter().skip(9).rev().skip(9).step_by(10).rev();
                self.words
                    .extend(whole.map(|&(time, bits)| (time, word(bits))));
                self.waiting.clear();
                Some(0)
            }
            None => {
                if self.waiting.len() == 10 * MOST_WAITING {
                    self.waiting.pop_front();
                }
                self.waiting
                    .push_back((self.boundary as Femtos, self.recent));
                None
            }
        };
        if self.count == Some(0) {
            self.words
                .push_back((self.boundary as Femtos, word(self.recent)));
        }
    }
}

/// The clock pair and the three data pairs.
#[derive(Debug, Default)]
pub(crate) struct Deserialiser {
    /// The changes that are not decoded yet. Bit 0 is the clock, and bits 1 to 3 the channels.
    pub samples: Vec<(Femtos, u16)>,
    levels: u16,
    period: Option<f64>,
    lanes: [Lane; 3],
}

impl Deserialiser {
    pub fn new(levels: u16, order: BitOrder) -> Self {
        Self {
            levels,
            lanes: [order; 3].map(Lane::new),
            ..Self::default()
        }
    }

    /// Decodes the samples, unless too few have come to give the rate.
    pub fn decode(&mut self, words: &mut Vec<Word>) {
        let rises = self
            .samples
            .windows(2)
            .filter(|pair| pair[1].1 & !pair[0].1 & 1 != 0);
        let rises: Vec<_> = rises.map(|pair| pair[1].0).collect();
        if rises.len() > LEAST_PERIODS {
            self.period = Some(usual_period(&rises));
        } else if self.samples.len() > UNCLOCKED * (rises.len() + 1) {
            self.period = None;
            self.levels = self.samples.drain(..).next_back().map_or(0, |last| last.1);
        }
        let Some(period) = self.period else { return };
        for (time, levels) in self.samples.drain(..) {
            let before = std::mem::replace(&mut self.levels, levels);
            for (pair, lane) in (1..).zip(&mut self.lanes) {
                if (before ^ levels) >> pair & 1 != 0 {
                    lane.edge(time, before >> pair & 1 != 0, period / 10.0);
                }
            }
        }
        self.join(period, words);
    }

    /// Joins the words that ended within half a period of each other.
    fn join(&mut self, period: f64, words: &mut Vec<Word>) {
        while let [Some(a), Some(b), Some(c)] = self
            .lanes
            .each_ref()
            .map(|lane| lane.words.front().copied())
        {
            let latest = a.0.max(b.0).max(c.0);
            let early = [a, b, c].map(|(time, _)| (latest - time) as f64 > period / 2.0);
            let together = early == [false; 3];
            if together {
                let bits = u64::from(a.1) | u64::from(b.1) << 10 | u64::from(c.1) << 20;
                words.push(Word { time: a.0, bits });
            }
            for (lane, early) in self.lanes.iter_mut().zip(early) {
                lane.words.pop_front_if(|_| together || early);
            }
        }
        for lane in &mut self.lanes {
            lane.words
                .drain(..lane.words.len().saturating_sub(MOST_WAITING));
        }
    }
}

/// The mean of the periods that are near their median, which leaves out a pause.
fn usual_period(rises: &[Femtos]) -> f64 {
    let mut periods: Vec<_> = rises.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let middle = periods.len() / 2;
    let median = *periods.select_nth_unstable(middle).1;
    periods.retain(|period| period.abs_diff(median) <= median / 4);
    periods.iter().sum::<Femtos>() as f64 / periods.len() as f64
}
