//! The numbers that the input's blocks are elaborated from.

use super::buffer::Layout;
use super::reader::Reader;
use crate::blocks::{Table, cycles, table};
use crate::video::PixelFormat;
use panelsmith_constraints::{Input, InputPort, ServedMode, Target};
use panelsmith_panel::Link;
use rust_hdl::prelude::Synth;

/// From the output's mark until the eDP link has worked out a new Mvid, which it needs by the last
/// line's end.
const MVID_NOTICE_CYCLES: f64 = 400.0;

#[derive(Clone, Copy)]
pub struct Shape<'a> {
    pub input: &'a Input,
    pub port: InputPort,
    pub link: Link,
    /// What the panel takes.
    pub format: PixelFormat,
    pub osc_hz: f64,
}

impl<'a> Shape<'a> {
    pub fn new(input: &'a Input, target: &Target, link: Link) -> Self {
        Self {
            input,
            port: input.port,
            link,
            format: PixelFormat::new(&target.mode, link),
            osc_hz: target.osc_hz,
        }
    }

    /// Cycles from a request to its pixels.
    pub fn latency(&self) -> u32 {
        Reader::latency(self)
    }

    /// A table with an entry for each mode, by its number.
    pub fn table<T: Synth>(&self, entry: impl Fn(&ServedMode) -> T) -> Table<T> {
        table(self.input.served.iter().map(entry))
    }

    /// The greatest `figure` of any mode,
    pub fn most(&self, figure: impl Fn(&ServedMode) -> u32) -> u32 {
        self.input.served.iter().map(figure).max().unwrap_or(0)
    }

    /// and the least.
    pub fn least(&self, figure: impl Fn(&ServedMode) -> u32) -> u32 {
        self.input.served.iter().map(figure).min().unwrap_or(0)
    }

    /// Cycles of the oscillator in that many of the source's lines.
    pub fn osc_cycles(&self, mode: &ServedMode, lines: f64) -> u32 {
        let line_seconds = f64::from(mode.source.htotal()) / mode.source.pixel_clock_hz();
        cycles(self.osc_hz, lines * line_seconds)
    }

    /// Cycles of the input clock in a line.
    pub fn line_clocks(&self, mode: &ServedMode) -> u32 {
        mode.source.htotal() / self.port.pixels
    }

    /// The panel's row, near the bottom, at which the output's phase is measured.
    pub fn mark_row(&self) -> u32 {
        let line = self.least(|mode| self.osc_cycles(mode, source_lines_a_row(mode)));
        let notice = (MVID_NOTICE_CYCLES / f64::from(line)).ceil() as u32;
        let height = self.format.height;
        (height - 1).saturating_sub(notice).max(height / 2)
    }

    /// The source's line at which its own phase is measured. It is the one that the marked row shows.
    pub fn mark_line(&self, mode: &ServedMode) -> u32 {
        self.mark_row() * mode.source.vactive / self.format.height
    }

    pub fn layout(&self) -> Layout {
        let following = &self.input.following;
        Layout {
            write_pixels: self.port.pixels,
            word_pixels: following.word_pixels,
            width: self.most(|mode| mode.source.hactive),
            lines: following.buffer_lines,
            paired: self.input.has_scaler(),
            depth: self.port.bits.max(self.link.bpp()) / 3,
        }
    }
}

/// How long one of the panel's lines lasts, in the source's.
pub fn source_lines_a_row(mode: &ServedMode) -> f64 {
    f64::from(mode.source.vtotal()) / f64::from(mode.raster.vtotal())
}
