//! The main link, from 10-bit codes to frames (DisplayPort 1.1a, single stream).
//!
//! Symbols are judged a line at a time, when the next BS closes the line. So a source may stop, or
//! turn to training, anywhere: what it leaves unfinished is no fault.

mod cadence;
pub(crate) mod code;
mod framer;
mod keying;
mod lane;
mod line;
mod msa;
mod picture;
mod scrambler;
mod skew;
mod stream;
mod units;

pub(crate) use lane::Pattern;
pub(crate) use scrambler::Seed;

use super::PanelLink;
use super::rules::{self, require};
use crate::frame::LinkEvent;
use crate::judge::ledger::Ledger;
use crate::pins::{EdpSample, Femtos, MICROSECOND, seconds};
use framer::Framer;
use panelsmith_panel::{Mode, Panel, Range};
use stream::Stream;

/// Without a sample for this long, the lanes have stopped.
const SILENCE: Femtos = MICROSECOND;
/// Samples decoded at once: few enough to stay in the first-level cache.
const BATCH: usize = 512;
/// Samples over which a trace in whole nanoseconds still gives the rate to 35 ppm.
const RATE_SAMPLES: u64 = 4096;

/// How the link is meant to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub lanes: usize,
    pub symbol_hz: f64,
    pub may_spread: bool,
    pub enhanced: bool,
    pub seed: Seed,
    /// The source has declared framing and seed. Otherwise they are only guesses.
    pub from_dpcd: bool,
}

/// Where the layers of the receiver report.
struct Output<'a> {
    events: &'a mut Vec<LinkEvent>,
    ledger: &'a mut Ledger,
}

/// Decodes and judges the main link. It finds the lane count, framing and seed by itself.
#[derive(Debug)]
pub struct Receiver {
    setup: Setup,
    framer: Framer,
    stream: Stream,
    /// A bit for each lane that is out of electrical idle.
    active: u8,
    last_sample: Femtos,
    /// The start of the rate measurement, and the samples since.
    rate_from: Femtos,
    rate_samples: u64,
}

impl Receiver {
    /// A receiver that expects the lanes, rate, depth and sync pulses of `panel`.
    pub fn new(panel: &Panel) -> Self {
        let link = PanelLink::of(panel);
        Self {
            setup: Setup {
                lanes: link.lanes,
                symbol_hz: link.rate.symbol_hz(),
                may_spread: true,
                enhanced: true,
                seed: Seed::of(link.assr),
                from_dpcd: false,
            },
            framer: Framer::default(),
            stream: Stream::new(panel),
            active: 0,
            last_sample: 0,
            rate_from: 0,
            rate_samples: 0,
        }
    }

    /// Takes the next samples, in any number. Frames, and the start of video, are reported when
    /// the line that shows them has ended.
    pub fn feed(
        &mut self,
        mut samples: &[EdpSample],
        events: &mut Vec<LinkEvent>,
        ledger: &mut Ledger,
    ) {
        let out = &mut Output { events, ledger };
        while let Some(first) = samples.first() {
            self.notice_silence(first.time, out);
            self.set_active(active_lanes(first), first.time, out);
            let mut taken = Self::steady_prefix(samples);
            if self.active != 0 {
                taken = self.decode(&samples[..taken], out);
            }
            self.last_sample = samples[taken - 1].time;
            samples = &samples[taken..];
        }
    }

    /// Says that every sample before `time` has been fed. After a microsecond without one, the
    /// lanes count as stopped.
    pub fn advance(&mut self, time: Femtos, events: &mut Vec<LinkEvent>, ledger: &mut Ledger) {
        self.notice_silence(time, &mut Output { events, ledger });
    }

    /// Ends a trace that may be cut off: reports a whole frame that still waits for an MSA, read
    /// in the panel's own format, but not the end of link and video.
    pub fn finish(&mut self, events: &mut Vec<LinkEvent>, ledger: &mut Ledger) {
        self.stream.flush(&mut Output { events, ledger });
    }

    /// The mode that the MSA of the running video declares, with the measured pixel clock.
    pub fn mode(&self) -> Option<Mode> {
        Some(self.stream.msa()?.mode(self.symbol_hz()?))
    }

    pub(crate) fn set_up(&mut self, setup: Setup) {
        self.setup = setup;
    }

    pub(crate) fn pattern(&self, lane: usize) -> Option<Pattern> {
        self.framer.lanes[lane].pattern
    }

    /// The same receiver, in a panel that takes only the usual Nvid, if it is `needed`.
    pub(crate) fn needing_standard_nvid(mut self, needed: bool) -> Self {
        self.stream.needs_standard_nvid = needed;
        self
    }

    pub(crate) fn has_standard_nvid(&self) -> bool {
        self.stream
            .msa()
            .is_some_and(|msa| msa.nvid == msa::STANDARD_NVID)
    }

    /// Judges lane count and rate against the setup, and says whether a sink could lock.
    pub(crate) fn judge_link(&self, ledger: &mut Ledger) -> bool {
        let Setup {
            lanes,
            symbol_hz,
            may_spread,
            ..
        } = self.setup;
        let time = self.last_sample;
        let all_lanes = u32::from(self.active) + 1 == 1 << lanes.min(4);
        require(ledger, rules::LANE_COUNT, time, all_lanes, || {
            let active: Vec<_> = (0..4).filter(|lane| self.active >> lane & 1 == 1).collect();
            format!("lanes {active:?} carry symbols; the link has {lanes}, from lane 0")
        });
        let Some(measured) = self
            .symbol_hz()
            .filter(|_| self.rate_samples >= RATE_SAMPLES)
        else {
            return all_lanes;
        };
        // 300 ppm either way, and 0.5% more below for a spread clock.
        let mbps = symbol_hz * 1e-5;
        let limit = Range::between(
            mbps * if may_spread { 0.9947 } else { 0.9997 },
            mbps * 1.0003,
        );
        ledger.measure(
            rules::LINK_RATE,
            "lane bit rate",
            time,
            measured * 1e-5,
            "Mb/s",
            limit,
        );
        all_lanes && limit.contains(measured * 1e-5)
    }

    fn symbol_hz(&self) -> Option<f64> {
        let span = self.last_sample.saturating_sub(self.rate_from);
        (span > 0 && self.rate_samples > 1)
            .then(|| 2.0 * (self.rate_samples - 1) as f64 / seconds(span))
    }

    fn notice_silence(&mut self, time: Femtos, out: &mut Output) {
        if time.saturating_sub(self.last_sample) > SILENCE {
            self.set_active(0, time, out);
        }
    }

    fn set_active(&mut self, active: u8, time: Femtos, out: &mut Output) {
        if active == self.active {
            return;
        }
        self.stream.interrupt(self.last_sample, out);
        if self.active == 0 {
            out.events.push(LinkEvent::Link { time, active: true });
        } else if active == 0 {
            out.events.push(LinkEvent::Link {
                time: self.last_sample,
                active: false,
            });
        }
        self.active = active;
        self.rate_samples = 0;
        self.framer = Framer::new(match active {
            0..=1 => 1,
            2..=3 => 2,
            _ => 4,
        });
    }

    /// A number of `samples`, at least one, that follow each other closely on the same lanes.
    fn steady_prefix(samples: &[EdpSample]) -> usize {
        let batch = &samples[..samples.len().min(BATCH)];
        let idle = |sample: &EdpSample| {
            sample
                .lanes
                .map(|word| if word == 0 { u32::MAX } else { 0 })
        };
        let (first, mut last) = (idle(&batch[0]), batch[0].time);
        // No branch inside a group, so that the four lanes are compared at once.
        let steady = |group: &&[EdpSample]| {
            let (mut changed, mut gap) = ([0; 4], 0);
            for sample in *group {
                let now = idle(sample);
                changed = std::array::from_fn(|lane| changed[lane] | (now[lane] ^ first[lane]));
                gap = sample.time.wrapping_sub(last).max(gap);
                last = sample.time;
            }
            changed == [0; 4] && gap <= SILENCE
        };
        let count: usize = batch.chunks(32).take_while(steady).map(<[_]>::len).sum();
        count.max(1)
    }

    /// Decodes `samples` up to the next start or end of training, and returns how many it took.
    fn decode(&mut self, samples: &[EdpSample], out: &mut Output) -> usize {
        let was_training = self.pattern(0).is_some();
        let samples = &samples[..self.framer.watch(samples)];
        let last = samples.len() - 1;
        let training = self.pattern(0).is_some();
        if self.rate_samples == 0 {
            self.rate_from = samples[0].time;
        }
        self.rate_samples += samples.len() as u64;
        self.last_sample = samples[last].time;

        if !was_training {
            self.decode_stream(samples, out);
        } else if !training {
            self.decode_stream(&samples[last..], out);
        }
        if training && !was_training {
            self.stream.train(self.last_sample, out);
            self.framer.restart();
            self.rate_samples = 0;
        }
        if training {
            self.framer.judge_training(self.last_sample, out.ledger);
        }
        samples.len()
    }

    fn decode_stream(&mut self, samples: &[EdpSample], out: &mut Output) {
        self.framer.push(samples);
        self.stream.symbol_hz = self.symbol_hz();
        if self.framer.split(&self.setup, &mut self.stream, out) {
            self.judge_link(out.ledger);
        }
    }
}

fn active_lanes(sample: &EdpSample) -> u8 {
    let [a, b, c, d] = sample.lanes.map(|word| u8::from(word != 0));
    a | b << 1 | c << 2 | d << 3
}
