//! The source's raster, and the word that it gives the bench at each rise of the clock `source`.
//!
//! | bits of the word | RGB | DVI |
//! |---|---|---|
//! | 63, 62 | the clock pin, while `source` is high and while it is low | the same |
//! | 61 | DE | the edge clock runs |
//! | from 0 | the data pins | four samples of each lane |
//!
//! For DVI, `source` has a period of four samples. The bench's probe holds a byte for each lane's
//! DELAYF, then a bit that says that the input's PLL is doubled, and in its top half the half period
//! that the PLL is set to make.

use super::eye::Eye;
use super::{Conduct, Port, SourceOptions, modes, tmds};
use crate::judge::monitor::{News, Picture, SPARKLE_LINES, Sent, television_level};
use crate::pins::Femtos;
use crate::sim::random::Random;
use panelsmith_panel::Mode;
use std::sync::Arc;

const CLOCK_SHIFT: u32 = 62;
const DATA_ENABLE: u64 = 1 << 61;
const EDGE_CLOCK_RUNS: u64 = 1 << 61;
const PLL_IS_DOUBLED: u64 = 1 << 24;
/// The clock pair is high for so many of a pixel's ten bits.
const HIGH_BITS: u32 = 6;

#[derive(Debug)]
pub struct Transmitter {
    pub picture: Picture,
    pub recording: Option<Arc<[[u16; 3]]>>,
    pub news: Vec<News>,
    port: Port,
    hdmi: bool,
    /// The bits of a line's words that crossed wires invert.
    crossed: u64,
    lanes_late: Femtos,
    lanes_start: Femtos,
    /// What the probe last said. It takes effect with the next change of the clock.
    pll_is_doubled: bool,
    mode: Option<Mode>,
    conduct: Conduct,
    valid: bool,
    /// The frame in progress: its number and its picture.
    frame: (u64, Picture),
    /// The line in progress, as the pins for each clock or as three TMDS words of 16 bits.
    line: Vec<u64>,
    y: u32,
    sent: usize,
    pixel_fs: f64,
    eye: Eye,
    /// The bits since the clock pair rose.
    bit: u32,
    clock_level: bool,
    edge_clock_runs: bool,
    random: Random,
}

impl Transmitter {
    pub fn new(options: &SourceOptions) -> Self {
        Self {
            picture: Picture::Moving,
            recording: None,
            news: Vec::new(),
            port: options.port,
            hdmi: options.hdmi,
            crossed: (0..3)
                .map(|lane| (0x3FF * u64::from(options.crossed[lane])) << (16 * lane))
                .sum(),
            lanes_late: options.lanes_late,
            lanes_start: 0,
            pll_is_doubled: false,
            mode: None,
            conduct: Conduct::Sound,
            valid: false,
            frame: (0, Picture::Moving),
            line: Vec::new(),
            y: 0,
            sent: 0,
            pixel_fs: 0.0,
            eye: Eye::new(options),
            bit: 0,
            clock_level: false,
            edge_clock_runs: false,
            random: Random(!options.seed),
        }
    }

    /// Sends `mode`, or nothing. A new signal starts with its vertical blanking.
    pub fn send(&mut self, now: Femtos, mode: Option<Mode>, conduct: Conduct) {
        if std::mem::replace(&mut self.mode, mode) != mode {
            self.y = mode.map_or(0, |mode| mode.vactive.saturating_sub(1));
            self.line.clear();
            self.lanes_start = now + self.lanes_late;
            self.set_valid(now, false);
        }
        self.conduct = conduct;
        let sound = matches!(
            conduct,
            Conduct::Sound | Conduct::Sparkling | Conduct::BadGuardBands
        );
        self.set_valid(now, mode.is_some() && sound);
    }

    fn set_valid(&mut self, now: Femtos, valid: bool) {
        if std::mem::replace(&mut self.valid, valid) != valid {
            self.news.push(News::Signal { time: now, valid });
        }
    }

    /// Takes the length of a pixel, and returns the half period of `source`.
    pub fn tune(&mut self, pixel_fs: f64) -> Femtos {
        self.pixel_fs = pixel_fs;
        self.eye.tune(pixel_fs / 10.0);
        self.eye.doubled = self.pll_is_doubled;
        let pixels = match self.port {
            Port::Rgb { pixels, .. } => f64::from(pixels),
            Port::Dvi => f64::from(self.eye.group_bits()) / 10.0,
        };
        (pixel_fs * pixels / 2.0).round() as Femtos
    }

    pub fn column(&self) -> Option<u32> {
        let (mode, x) = (self.mode?, self.sent as u32 * self.pixels_a_clock());
        (self.y < mode.vactive && x < mode.hactive && !self.line.is_empty()).then_some(x)
    }

    #[inline]
    pub fn word(&mut self, time: Femtos, probe: u64) -> u64 {
        if self.conduct == Conduct::Paused {
            let high = matches!(self.port, Port::Dvi) && self.bit < HIGH_BITS;
            return (0b11 * u64::from(high)) << CLOCK_SHIFT;
        }
        let (levels, data) = match self.port {
            Port::Rgb { falling, .. } => (if falling { 0b01 } else { 0b10 }, self.next(time)),
            Port::Dvi => {
                let (first, bits) = (self.bit, self.eye.group_bits());
                self.bit = (first + bits) % 10;
                let level = |bit: u32| u64::from(bit % 10 < HIGH_BITS);
                (
                    level(first) << 1 | level(first + bits / 2),
                    self.dvi_samples(time, probe),
                )
            }
        };
        let levels = match (self.mode, self.conduct) {
            (None, _) => 0b11 * u64::from(self.clock_level),
            (_, Conduct::Floating) => self.random.bits() & 0b11,
            _ => levels,
        };
        if self.mode.is_some() {
            // A clock that stops stays at either level.
            self.clock_level = self.sent.is_multiple_of(2);
        }
        levels << CLOCK_SHIFT | data
    }

    #[inline]
    fn dvi_samples(&mut self, time: Femtos, probe: u64) -> u64 {
        if self.eye.needs_word() {
            let mut words = self.next(time) ^ self.crossed;
            if time < self.lanes_start {
                words = self.random.bits();
            }
            self.eye
                .push([0, 16, 32].map(|shift| (words >> shift) as u16 & 0x3FF));
        }
        self.pll_is_doubled = probe & PLL_IS_DOUBLED != 0;
        // A PLL that is set to anything but one or two edges for each bit is of no use.
        let edges = if self.eye.doubled { 20.0 } else { 10.0 };
        let runs = ((probe >> 32) as f64 * edges - self.pixel_fs).abs() < 0.02 * self.pixel_fs;
        if std::mem::replace(&mut self.edge_clock_runs, runs) != runs {
            self.eye.relock();
        }
        self.eye.sample(probe as u32) | if runs { EDGE_CLOCK_RUNS } else { 0 }
    }

    fn pixels_a_clock(&self) -> u32 {
        match self.port {
            Port::Rgb { pixels, .. } => pixels.max(1),
            Port::Dvi => 1,
        }
    }

    #[inline]
    fn next(&mut self, time: Femtos) -> u64 {
        if self.sent >= self.line.len() {
            self.next_line(time);
        }
        self.sent += 1;
        match self.line.get(self.sent - 1) {
            Some(&word) if !matches!(self.conduct, Conduct::Noisy | Conduct::Floating) => word,
            _ => self.random.bits() >> (64 - CLOCK_SHIFT),
        }
    }

    fn next_line(&mut self, time: Femtos) {
        self.sent = 0;
        let Some(mode) = self.mode else { return };
        self.y = (self.y + 1) % mode.vtotal().max(1);
        let television = self.port == Port::Dvi && self.hdmi && modes::is_television(&mode);
        if self.y == 0 {
            self.frame = (self.frame.0 + 1, self.picture.clone());
            self.news.extend(self.valid.then(|| {
                News::Frame(Sent {
                    number: self.frame.0,
                    picture: self.picture.clone(),
                    size: (mode.hactive, mode.vactive),
                    television,
                    start: time,
                    line_fs: self.pixel_fs * f64::from(mode.htotal()),
                })
            }));
        }
        let active = self.y < mode.vactive && self.conduct != Conduct::Blank;
        let mut pixels = vec![[0; 3]; if active { mode.hactive as usize } else { 0 }];
        self.frame
            .1
            .draw(self.frame.0, self.y as usize, &mut pixels);
        if television {
            let levels = pixels.as_flattened_mut().iter_mut();
            levels.for_each(|level| *level = television_level(*level));
        }
        self.line = match self.port {
            Port::Rgb { bits, .. } => self.rgb_line(&mode, bits, &pixels),
            Port::Dvi => self.dvi_line(&mode, &pixels),
        };
        if self.conduct == Conduct::Sparkling && active && self.y.is_multiple_of(SPARKLE_LINES) {
            let x = self.random.bits() as usize
                % (pixels.len() / self.pixels_a_clock() as usize).max(1);
            self.line[x] ^= 1 << (self.random.bits() % 10);
            self.news.push(News::Sparkle(time));
        }
        if self.conduct == Conduct::BadGuardBands && self.y.is_multiple_of(SPARKLE_LINES) {
            let dice = self.random.bits();
            let x = tmds::guard_bands(pixels.len(), self.line.len())[dice as usize % 4];
            let last = self.line.len() - 1;
            self.line[x.min(last)] ^= 1 << (16 * ((dice >> 8) % 3) + (dice >> 16) % 10);
        }
    }

    /// Blue is lowest, and the right-hand pixel lies above the left. In blanking the data is random.
    fn rgb_line(&mut self, mode: &Mode, bits: u32, pixels: &[[u8; 3]]) -> Vec<u64> {
        let (depth, count) = (bits / 3, self.pixels_a_clock());
        let pack = |pins: u64, &level: &u8| pins << depth | u64::from(level >> (8 - depth));
        let clocks = pixels.chunks(count as usize);
        let mut line: Vec<_> = clocks
            .map(|group| group.iter().rev().flatten().fold(0, pack) | DATA_ENABLE)
            .collect();
        line.resize_with(mode.htotal().div_ceil(count) as usize, || {
            self.random.bits() >> 16
        });
        line
    }

    fn dvi_line(&mut self, mode: &Mode, pixels: &[[u8; 3]]) -> Vec<u64> {
        let pack = |words: &[u16; 3]| {
            words
                .iter()
                .rev()
                .fold(0, |all, &word| all << 16 | u64::from(word))
        };
        if let Some(recording) = &self.recording {
            let places =
                (self.y * mode.htotal()..(self.y + 1) * mode.htotal()).map(|at| at as usize);
            return places
                .map(|at| pack(&recording[at % recording.len()]))
                .collect();
        }
        let mut line = tmds::line(mode, self.y, pixels);
        if self.hdmi && self.conduct != Conduct::Blank {
            tmds::add_hdmi(&mut line, pixels.len(), mode, self.y, &mut self.random);
        }
        line.iter().map(pack).collect()
    }
}
