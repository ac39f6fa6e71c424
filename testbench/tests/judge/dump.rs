//! Traces of whole designs: any signals, in any scopes.

use crate::source::{Picture, Stream};
use crate::vcd_text::{options, try_check};
use panelsmith_panel::Panel;
use panelsmith_testbench::Report;
use std::fmt::Write;

/// A picture that is no pattern of ours.
pub fn own(x: u32, y: u32, _: u32) -> [u8; 3] {
    [5 * x, x + 3 * y, x ^ y].map(|level| (level % 64) as u8)
}

/// Signals, and their changes in picoseconds.
#[derive(Clone, Default)]
pub struct Dump {
    signals: Vec<(String, u32)>,
    changes: Vec<(u64, usize, u64)>,
}

impl Dump {
    /// Adds a signal that takes each of `values` for `step`, from `start` on.
    pub fn with(
        mut self,
        path: &str,
        width: u32,
        (start, step): (f64, f64),
        values: impl IntoIterator<Item = u64>,
    ) -> Self {
        let mut before = None;
        for (index, value) in (0..).zip(values) {
            if before.replace(value) != Some(value) {
                self.changes.push((
                    (start + f64::from(index) * step) as u64,
                    self.signals.len(),
                    value,
                ));
            }
        }
        self.signals.push((path.to_owned(), width));
        self
    }

    /// A clock that rises in the middle of each period.
    pub fn clock(self, path: &str, period: f64, cycles: usize) -> Self {
        self.with(
            path,
            1,
            (0.0, period / 2.0),
            (0..2 * cycles as u64).map(|half| half % 2),
        )
    }

    pub fn constant(self, path: &str, width: u32, value: u64) -> Self {
        self.with(path, width, (0.0, 0.0), [value])
    }

    /// A signal with these pairs of `stream`, from the left. `!pair` is that pair's N leg.
    pub fn pairs(self, path: &str, stream: &Stream, pairs: &[i32]) -> Self {
        let level = |levels: u16, pair: i32| if pair < 0 { !levels >> !pair } else { levels >> pair } & 1;
        let value = |levels| {
            pairs.iter().fold(0, |value, &pair| {
                value << 1 | u64::from(level(levels, pair))
            })
        };
        self.with(
            path,
            pairs.len() as u32,
            (0.0, stream.slot / 1e3),
            stream.slots().map(value),
        )
    }

    /// One signal for each pair, from the clock of link a.
    pub fn pins(self, stream: &Stream, paths: &[&str]) -> Self {
        let each = (0..).zip(paths).filter(|(_, path)| !path.is_empty());
        each.fold(self, |dump, (pair, path)| dump.pairs(path, stream, &[pair]))
    }

    /// The clock, DE and colours of `frames` frames, at one pixel a clock. An empty name leaves
    /// that signal out.
    pub fn rgb(self, panel: &Panel, frames: u32, picture: impl Picture, paths: [&str; 5]) -> Self {
        let (pixels, period) = (raster(panel, frames, picture), period(panel));
        let mut dump = self.clock(paths[0], period, pixels.len());
        dump = dump.with(
            paths[1],
            1,
            (period / 2.0, period),
            pixels.iter().map(|pixel| pixel.is_some().into()),
        );
        for (colour, path) in paths[2..].iter().enumerate() {
            let levels = pixels
                .iter()
                .map(|pixel| pixel.unwrap_or_default()[colour].into());
            dump = dump.with(path, 6, (period / 2.0, period), levels);
        }
        dump
    }

    pub fn text(&self) -> String {
        let mut text = "$timescale 1ps $end\n".to_owned();
        let code = |index: usize| char::from(b'%' + index as u8);
        let is_declared = |index: usize| !self.signals[index].0.is_empty();
        for (index, (path, width)) in self
            .signals
            .iter()
            .enumerate()
            .filter(|&(index, _)| is_declared(index))
        {
            let (scopes, name) = path
                .rsplit_once('.')
                .map_or((vec![], &path[..]), |(scopes, name)| {
                    (scopes.split('.').collect(), name)
                });
            scopes
                .iter()
                .for_each(|scope| write!(text, "$scope module {scope} $end ").unwrap());
            let range = if *width > 1 {
                format!("[{}:0]", width - 1)
            } else {
                String::new()
            };
            writeln!(
                text,
                "$var wire {width} {} {name} {range} $end {}",
                code(index),
                "$upscope $end ".repeat(scopes.len())
            )
            .unwrap();
        }
        text += "$enddefinitions $end\n";
        let mut changes = self.changes.clone();
        changes.retain(|change| is_declared(change.1));
        changes.sort();
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            writeln!(text, "#{}", together[0].0).unwrap();
            for &(_, index, value) in together {
                match self.signals[index].1 {
                    1 => writeln!(text, "{value}{}", code(index)).unwrap(),
                    _ => writeln!(text, "b{value:b} {}", code(index)).unwrap(),
                }
            }
        }
        text
    }

    #[track_caller]
    pub fn check(&self, panel: &Panel, map: &[&str]) -> Report {
        try_check(panel, self.text(), &options(None, map)).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, panel: &Panel, map: &[&str], words: &str) {
        match try_check(panel, self.text(), &options(None, map)) {
            Ok(report) => panic!("{:#?}", report.notes),
            Err(error) => assert!(error.to_string().contains(words), "{error}"),
        }
    }
}

/// The pixel clock's period.
pub fn period(panel: &Panel) -> f64 {
    1e12 / panel.modes[0].pixel_clock_hz()
}

/// The pixel of each clock, from the first visible one; `None` in blanking.
pub fn raster(panel: &Panel, frames: u32, picture: impl Picture) -> Vec<Option<[u8; 3]>> {
    let mode = panel.modes[0];
    let pixel = |index: u32| {
        let (x, y) = (index % mode.htotal(), index / mode.htotal() % mode.vtotal());
        (x < mode.hactive && y < mode.vactive).then(|| picture(x, y, 0))
    };
    (0..frames * mode.htotal() * mode.vtotal())
        .map(pixel)
        .collect()
}

/// The levels of VSYNC above HSYNC at each clock, from the first visible pixel.
pub fn syncs(panel: &Panel, frames: u32) -> Vec<usize> {
    let mode = panel.modes[0];
    let levels = |index: u32| {
        let (x, y) = (index % mode.htotal(), index / mode.htotal() % mode.vtotal());
        let across = x.wrapping_sub(mode.hactive + mode.hfront) < mode.hsync;
        let down = y.wrapping_sub(mode.vactive + mode.vfront) < mode.vsync;
        usize::from(across == mode.hsync_positive) | usize::from(down == mode.vsync_positive) << 1
    };
    (0..frames * mode.htotal() * mode.vtotal())
        .map(levels)
        .collect()
}

/// Asserts a pass whose frames are `picture`.
#[track_caller]
pub fn assert_shows(report: &Report, picture: impl Picture) {
    crate::bench::assert_broken(report, &[]);
    let frame = report.picture().unwrap();
    let wanted =
        (0..frame.width * frame.height).map(|at| picture(at % frame.width, at / frame.width, 0));
    assert!(
        frame.pixels.iter().copied().eq(wanted),
        "{:#?}",
        report.notes
    );
    assert!(report.unjudged.is_empty(), "{:?}", report.unjudged);
}
