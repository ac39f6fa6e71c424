//! The virtual video source: a computer on the input of a monitor design.
//!
//! It waits for HPD, reads the EDID over DDC, and sends a mode that it found there, as parallel
//! RGB or as TMDS. It shares no code with the gateware's receiver.

mod ddc;
mod eye;
mod modes;
mod options;
mod tmds;
mod transmitter;

pub use options::{Conduct, Port, SourceOptions};

use crate::judge::ledger::Ledger;
use crate::judge::monitor::{News, Picture, rules};
use crate::pins::{Femtos, MICROSECOND, MILLISECOND};
use ddc::Reader;
use panelsmith_panel::{Mode, Range};
use std::sync::Arc;
use transmitter::Transmitter;

/// A spread clock goes down and up again in so many steps of this length: 31.25 kHz.
const SPREAD_STEPS: u64 = 16;
const SPREAD_STEP: Femtos = 2 * MICROSECOND;
/// The bench keeps its clock for so long after the signal ends, for the PLL that coasts on.
const COASTING: Femtos = 20 * MICROSECOND;
/// From HPD to the read of the EDID, and between two tries.
const SETTLING: Femtos = 20 * MILLISECOND;
/// A shorter pulse on HPD does not announce a new EDID (HDMI 1.3a, 8.5).
const SHORTEST_HPD_LOW_MS: f64 = 100.0;
/// How long HPD may outlast the 5 V. This is ours.
const HPD_RELEASE: Femtos = 20 * MILLISECOND;

/// What the source sees of the monitor. `false` on SCL or SDA is a pull.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensed {
    pub hpd: bool,
    pub scl: bool,
    pub sda: bool,
}

/// The source's slow signals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Driven {
    pub five_volts: bool,
    pub pulls_scl: bool,
    pub pulls_sda: bool,
    /// Of the clock that asks for [`VirtualSource::word`]; 0 stops it.
    pub half_period: Femtos,
}

#[derive(Debug)]
enum Stage {
    Undetected,
    Settling(Femtos),
    Reading(Reader),
    Ready(Mode),
}

/// A computer's video output, which can misbehave.
#[derive(Debug)]
pub struct VirtualSource {
    options: SourceOptions,
    conduct: Conduct,
    stage: Stage,
    /// The modes of the EDID that it read last.
    listed: Vec<Mode>,
    transmitter: Transmitter,
    now: Femtos,
    /// The mode of the latest signal, and when that was last on.
    clocked: Option<(Mode, Femtos)>,
    /// When HPD fell although the 5 V was there.
    hpd_fell: Option<Femtos>,
    /// When the 5 V went, while HPD has yet to follow.
    unplugged: Option<Femtos>,
}

impl VirtualSource {
    /// A sound source that shows the moving picture.
    pub fn new(options: SourceOptions) -> Self {
        Self {
            transmitter: Transmitter::new(&options),
            options,
            conduct: Conduct::Sound,
            stage: Stage::Undetected,
            listed: Vec::new(),
            now: 0,
            clocked: None,
            hpd_fell: None,
            unplugged: None,
        }
    }

    /// Changes what the source does, at once, wherever it is in its line.
    pub fn behave(&mut self, conduct: Conduct) {
        if conduct == Conduct::Unplugged && self.conduct != conduct {
            (self.unplugged, self.hpd_fell) = (Some(self.now), None);
        }
        self.conduct = conduct;
    }

    /// Changes to `mode` at once, as [`SourceOptions::chosen`] does from the start.
    pub fn choose(&mut self, mode: Mode) {
        self.options.chosen = Some(mode);
    }

    /// Sends `picture` from the next frame on, and returns the one that it replaces.
    pub fn show(&mut self, picture: Picture) -> Picture {
        std::mem::replace(&mut self.transmitter.picture, picture)
    }

    /// Sends these TMDS words over and over in place of its own: channels 0, 1 and 2, for one
    /// frame of the EDID's mode from its first pixel. They should hold the picture that is shown.
    pub fn replay(&mut self, words: Arc<[[u16; 3]]>) {
        self.transmitter.recording = Some(words).filter(|words| !words.is_empty());
    }

    /// Changes [`SourceOptions::clock_offset`] and [`SourceOptions::spread`].
    pub fn set_clock(&mut self, offset: f64, spread: f64) {
        (self.options.clock_offset, self.options.spread) = (offset, spread);
    }

    /// The pixels of the present line that have left, while one is being sent.
    pub fn column(&self) -> Option<u32> {
        self.transmitter.column()
    }

    pub(crate) fn options(&self) -> &SourceOptions {
        &self.options
    }

    /// The bench's `source_word` for the rise of its clock at `time`, given its `source_probe`.
    #[inline]
    pub(crate) fn word(&mut self, time: Femtos, probe: u64) -> u64 {
        self.transmitter.word(time, probe)
    }

    pub(crate) fn take_news(&mut self) -> Vec<News> {
        std::mem::take(&mut self.transmitter.news)
    }

    /// When [`advance`](Self::advance) must next be called.
    pub(crate) fn next_event(&self) -> Option<Femtos> {
        let stage = match &self.stage {
            Stage::Settling(until) => Some(*until),
            Stage::Reading(reader) => Some(reader.next_event),
            _ => None,
        };
        let clock = self
            .clocked
            .map(|_| (self.now / SPREAD_STEP + 1) * SPREAD_STEP);
        stage.into_iter().chain(clock).min()
    }

    pub(crate) fn advance(&mut self, now: Femtos, sensed: Sensed, ledger: &mut Ledger) -> Driven {
        self.now = now;
        self.judge_hpd(sensed.hpd, ledger);
        self.detect(sensed, ledger);
        let mode = match (&self.stage, self.conduct) {
            (_, Conduct::Unplugged | Conduct::Asleep) => None,
            (Stage::Ready(_), Conduct::OtherMode(mode)) => Some(mode),
            (Stage::Ready(preferred), _) => self.mode_to_send(*preferred, ledger),
            _ => None,
        };
        self.transmitter.send(now, mode, self.conduct);
        let coasting = self.clocked.filter(|&(_, ended)| now < ended + COASTING);
        self.clocked = mode.map(|mode| (mode, now)).or(coasting);
        let (pulls_scl, pulls_sda) = match &self.stage {
            Stage::Reading(reader) => reader.pulls(),
            _ => (false, false),
        };
        Driven {
            five_volts: self.conduct != Conduct::Unplugged,
            pulls_scl,
            pulls_sda,
            half_period: self.clocked.map_or(0, |(mode, _)| self.half_period(&mode)),
        }
    }

    fn mode_to_send(&self, preferred: Mode, ledger: &mut Ledger) -> Option<Mode> {
        let Some(chosen) = self.options.chosen else {
            return Some(preferred);
        };
        let is_listed = |mode| modes::is_same_timing(mode, &chosen);
        if self.options.told.is_some() || self.listed.iter().any(is_listed) {
            return Some(chosen);
        }
        ledger.fail(rules::EDID, self.now, || {
            format!("the EDID does not list {chosen}")
        });
        None
    }

    fn half_period(&mut self, mode: &Mode) -> Femtos {
        let step = self.now / SPREAD_STEP % SPREAD_STEPS;
        let depth = step.min(SPREAD_STEPS - step) as f64 / (SPREAD_STEPS / 2) as f64;
        let factor = 1.0 + self.options.clock_offset - self.options.spread * depth;
        self.transmitter
            .tune(1e15 / (mode.pixel_clock_hz() * factor))
    }

    fn wait(&self, time: Femtos) -> Femtos {
        time / Femtos::from(self.options.wait_divisor.max(1))
    }

    fn detect(&mut self, sensed: Sensed, ledger: &mut Ledger) {
        let (now, retry) = (self.now, self.now + self.wait(SETTLING));
        if let Some(mode) = self.options.told {
            self.stage = Stage::Ready(mode);
            return;
        }
        let fast = self.options.wait_divisor > 1;
        let read = |length| Stage::Reading(Reader::new(now, fast, length));
        self.stage = match &mut self.stage {
            _ if !sensed.hpd || self.conduct == Conduct::Unplugged => Stage::Undetected,
            Stage::Undetected => Stage::Settling(retry),
            Stage::Settling(until) if now >= *until => read(modes::BLOCK),
            Stage::Reading(reader) => {
                let Some(block) = reader.advance(now, sensed.scl, sensed.sda) else {
                    return;
                };
                if let Ok(start) = &block
                    && start.len() < modes::length(start)
                    && modes::listed(start).is_ok()
                {
                    self.stage = read(modes::length(start));
                    return;
                }
                let mode = block.and_then(|edid| {
                    let listed = modes::listed(&edid);
                    self.transmitter.news.push(News::Edid(edid));
                    self.listed = listed?;
                    Ok(self.listed[0])
                });
                ledger.checked(rules::EDID);
                mode.map(Stage::Ready).unwrap_or_else(|fault| {
                    ledger.fail(rules::EDID, now, || format!("HPD is high, but {fault}"));
                    Stage::Settling(retry)
                })
            }
            _ => return,
        };
    }

    fn judge_hpd(&mut self, hpd: bool, ledger: &mut Ledger) {
        let now = self.now;
        let ms = |since: Femtos| (now - since) as f64 / MILLISECOND as f64;
        if self.options.told.is_some() {
            return;
        }
        if self.conduct != Conduct::Unplugged {
            self.unplugged = None;
            if !hpd && !matches!(self.stage, Stage::Undetected) {
                self.hpd_fell = Some(now);
            }
        }
        if let Some(fell) = self.hpd_fell.take_if(|_| hpd) {
            let least = SHORTEST_HPD_LOW_MS / f64::from(self.options.wait_divisor.max(1));
            let limit = Range::at_least(least);
            ledger.measure(
                rules::HPD,
                "HPD low to the source",
                fell,
                ms(fell),
                "ms",
                limit,
            );
        }
        if let Some(gone) = self
            .unplugged
            .take_if(|gone| !hpd || now > *gone + HPD_RELEASE)
        {
            let limit = Range::at_most((HPD_RELEASE / MILLISECOND) as f64);
            ledger.measure(
                rules::HPD,
                "5 V off to HPD low",
                gone,
                ms(gone),
                "ms",
                limit,
            );
        }
    }
}

#[cfg(test)]
mod tests;
