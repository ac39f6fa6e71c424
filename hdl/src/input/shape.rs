//! The numbers that the input's blocks are elaborated from.

use crate::blocks::cycles;
use crate::video::PixelFormat;
use panelsmith_constraints::{Following, Input, InputPort, Target};
use panelsmith_panel::{Link, Mode};

/// The eDP link takes up to 15 us to work out a new Mvid, and needs it by the last line's end.
const MVID_NOTICE_SECONDS: f64 = 25e-6;
/// The least delay on eDP: one line to arrive and be checked, and one to spare.
pub const MARK_LAG: u32 = 2;

#[derive(Clone, Copy)]
pub struct Shape {
    pub port: InputPort,
    /// What the source should send.
    pub mode: Mode,
    pub following: Following,
    /// What the panel takes.
    pub format: PixelFormat,
    /// The input has more bits than that.
    pub dithers: bool,
    pub osc_hz: f64,
    /// Of the panel's own line.
    pub line_seconds: f64,
}

impl Shape {
    pub fn new(input: &Input, target: &Target, link: Link) -> Self {
        Self {
            port: input.port,
            mode: input.mode,
            following: input.following,
            format: PixelFormat::new(&target.mode, link),
            dithers: input.port.is_deeper_than(link),
            osc_hz: target.osc_hz,
            line_seconds: f64::from(target.mode.htotal()) / target.pixel_clock_hz,
        }
    }

    /// Cycles of the oscillator in that many lines.
    pub fn osc_cycles(&self, lines: f64) -> u32 {
        cycles(self.osc_hz, lines * self.line_seconds)
    }

    /// Cycles of the input clock in a line.
    pub fn line_clocks(&self) -> u32 {
        self.mode.htotal() / self.port.pixels
    }

    /// The row, near the bottom, at which the output's phase is measured. The source's is
    /// measured [`MARK_LAG`] rows further down.
    pub fn mark_row(&self) -> u32 {
        let notice = (MVID_NOTICE_SECONDS / self.line_seconds).ceil() as u32;
        let height = self.mode.vactive;
        (height - 1 - MARK_LAG)
            .saturating_sub(notice)
            .max(height / 2)
    }
}
