//! The panel's limits on the video mode.

use crate::frame::Frame;
use crate::judge::ledger::Ledger;
use crate::judge::rules::{self, Gauge};
use crate::pins::Femtos;
use panelsmith_panel::{Link, Mode, Panel, Range};

/// Our own bound on the clock, where the datasheet gives only a typical value.
const CLOCK_TOLERANCE: f64 = 0.01;
/// Simulators round clock periods, so a rate this near its limit is on it.
const RATE_DOUBT: f64 = 1e-5;

/// Judges clock, totals, rate and size. On LVDS a clock carries one pixel for each link.
#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub mode: Mode,
    /// Pixels in one clock of the datasheet's table.
    pub links: u32,
    pub depth: u32,
    pub limits: panelsmith_panel::Limits,
    listed_mhz: Vec<f64>,
}

impl Timing {
    pub fn new(panel: &Panel) -> Self {
        let links = match panel.link {
            Link::Lvds { links, .. } => links,
            Link::Edp { .. } => 1,
        };
        let per_link = |mode: &Mode| mode.pixel_clock_hz() / 1e6 / f64::from(links);
        Self {
            mode: panel.modes[0],
            links,
            depth: panel.link.bpp() / 3,
            limits: panel.limits.clone(),
            listed_mhz: panel.modes.iter().map(per_link).collect(),
        }
    }

    /// The nominal length of a frame.
    pub fn frame_time(&self) -> Femtos {
        (1e15 / self.mode.refresh_hz().max(1.0)) as Femtos
    }

    /// Judges a pixel clock that is known to within the fraction `doubt`.
    pub fn pixel_clock(&self, ledger: &mut Ledger, time: Femtos, hertz: f64, doubt: f64) {
        let mhz = hertz / 1e6 / f64::from(self.links);
        let (name, limit) = if self.limits.clock_mhz == Range::default() {
            let distance = |listed: &f64| (listed - mhz).abs();
            let listed = self.listed_mhz.iter().copied();
            let nearest = listed.min_by(|a, b| distance(a).total_cmp(&distance(b)));
            let bound = |sign: f64| nearest.unwrap_or(mhz) * (1.0 + sign * CLOCK_TOLERANCE);
            (
                "clock (our own 1% bound)",
                Range::between(bound(-1.0), bound(1.0)),
            )
        } else {
            ("clock", self.limits.clock_mhz)
        };
        let doubt = mhz * (doubt + RATE_DOUBT);
        Gauge::new(rules::CLOCK, name, "MHz", limit).read(ledger, time, mhz, doubt);
    }

    pub fn line_total(&self, ledger: &mut Ledger, time: Femtos, pixels: f64) {
        let gauge = Gauge::new(
            rules::LINE_TOTAL,
            "line total",
            "clocks",
            self.limits.htotal,
        );
        gauge.read(ledger, time, pixels / f64::from(self.links), 0.0);
    }

    pub fn frame_total(&self, ledger: &mut Ledger, time: Femtos, lines: u32) {
        let gauge = Gauge::new(
            rules::FRAME_TOTAL,
            "frame total",
            "lines",
            self.limits.vtotal,
        );
        gauge.read(ledger, time, f64::from(lines), 0.0);
    }

    pub fn frame_rate(&self, ledger: &mut Ledger, time: Femtos, hertz: f64) {
        let gauge = Gauge::new(
            rules::FRAME_RATE,
            "frame rate",
            "Hz",
            self.limits.frame_rate_hz,
        );
        gauge.read(ledger, time, hertz, hertz * RATE_DOUBT);
    }

    /// Judges the figures that come with an eDP frame.
    pub fn figures(&self, ledger: &mut Ledger, frame: &Frame) {
        if let Some(hertz) = frame.pixel_clock_hz {
            self.pixel_clock(ledger, frame.start, hertz, RATE_DOUBT);
        }
        if let Some(pixels) = frame.htotal {
            self.line_total(ledger, frame.start, f64::from(pixels));
        }
        if let Some(lines) = frame.vtotal {
            self.frame_total(ledger, frame.start, lines);
        }
        if let Some(period) = frame.period() {
            self.frame_rate(ledger, frame.start, 1e15 / period as f64);
        }
    }

    /// Judges the size of a frame, and says whether it is the panel's.
    pub fn size(&self, ledger: &mut Ledger, frame: &Frame) -> bool {
        let (width, height) = (self.mode.hactive, self.mode.vactive);
        let right = (frame.width, frame.height, frame.depth) == (width, height, self.depth);
        ledger.checked(rules::ACTIVE_SIZE);
        if !right {
            ledger.fail(rules::ACTIVE_SIZE, frame.start, || {
                format!(
                    "the picture is {}x{} at {} bpp; the panel takes {width}x{height} at {} bpp",
                    frame.width,
                    frame.height,
                    3 * frame.depth,
                    3 * self.depth
                )
            });
        }
        right
    }
}
