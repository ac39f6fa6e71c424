//! The source's raster, and the word that it gives the bench at each rise of the clock `source`.
//!
//! | bits of the word | RGB | DVI |
//! |---|---|---|
//! | 63, 62 | the clock pin, while `source` is high and while it is low | the same |
//! | 61 | DE | the edge clock runs |
//! | from 0 | the data pins | four samples of each lane |
//!
//! For DVI, `source` has a period of four bits, and the bench's probe holds a byte for each lane's
//! DELAYF and, in its top half, the half period that the input's PLL is set to make.

use super::eye::{Eye, GROUP};
use super::{Conduct, Port, SourceOptions, tmds};
use crate::judge::monitor::{News, Picture, SPARKLE_LINES, Sent};
use crate::pins::Femtos;
use crate::sim::random::Random;
use panelsmith_panel::Mode;
use std::sync::Arc;

const CLOCK_SHIFT: u32 = 62;
const DATA_ENABLE: u64 = 1 << 61;
const EDGE_CLOCK_RUNS: u64 = 1 << 61;
/// Two pixels of the clock pair, a level for every two bits: high for three, low for two.
const DVI_CLOCK: [u64; 5] = [0b11, 0b10, 0b01, 0b11, 0b00];

#[derive(Debug)]
pub struct Transmitter {
    pub picture: Picture,
    pub recording: Option<Arc<[[u16; 3]]>>,
    pub news: Vec<News>,
    port: Port,
    hdmi: bool,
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
    /// The place in `DVI_CLOCK`.
    step: usize,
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
            mode: None,
            conduct: Conduct::Sound,
            valid: false,
            frame: (0, Picture::Moving),
            line: Vec::new(),
            y: 0,
            sent: 0,
            pixel_fs: 0.0,
            eye: Eye::new(options),
            step: 0,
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
        }
        self.conduct = conduct;
        let valid = mode.is_some() && matches!(conduct, Conduct::Sound | Conduct::Sparkling);
        if std::mem::replace(&mut self.valid, valid) != valid {
            self.news.push(News::Signal { time: now, valid });
        }
    }

    /// Takes the length of a pixel, and returns the half period of `source`.
    pub fn tune(&mut self, pixel_fs: f64) -> Femtos {
        self.pixel_fs = pixel_fs;
        self.eye.tune(pixel_fs / 10.0);
        let pixels = match self.port {
            Port::Rgb { pixels, .. } => f64::from(pixels),
            Port::Dvi => f64::from(GROUP) / 10.0,
        };
        (pixel_fs * pixels / 2.0).round() as Femtos
    }

    pub fn column(&self) -> Option<u32> {
        let (mode, x) = (self.mode?, self.sent as u32 * self.pixels_a_clock());
        (self.y < mode.vactive && x < mode.hactive && !self.line.is_empty()).then_some(x)
    }

    #[inline]
    pub fn word(&mut self, time: Femtos, probe: u64) -> u64 {
        let (levels, data) = match self.port {
            Port::Rgb { falling, .. } => (if falling { 0b01 } else { 0b10 }, self.next(time)),
            Port::Dvi => {
                self.step = (self.step + 1) % DVI_CLOCK.len();
                (DVI_CLOCK[self.step], self.dvi_samples(time, probe))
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
            let words = self.next(time);
            self.eye
                .push([0, 16, 32].map(|shift| (words >> shift) as u16 & 0x3FF));
        }
        // A PLL that is set to anything but five times the pixel clock is of no use.
        let runs = ((probe >> 32) as f64 * 10.0 - self.pixel_fs).abs() < 0.02 * self.pixel_fs;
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
        if self.y == 0 {
            self.frame = (self.frame.0 + 1, self.picture.clone());
            self.news.extend(self.valid.then(|| {
                News::Frame(Sent {
                    number: self.frame.0,
                    picture: self.picture.clone(),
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
