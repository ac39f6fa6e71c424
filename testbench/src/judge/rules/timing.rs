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
    /// The source drives a monitor, which takes only the mode, unless the panel has limits of its own.
    pub held_to_mode: bool,
    listed: Vec<Mode>,
}

impl Timing {
    pub fn new(panel: &Panel) -> Self {
        let links = match panel.link {
            Link::Lvds { links, .. } => links,
            Link::Edp { .. } => 1,
        };
        Self {
            mode: panel.modes[0],
            links,
            depth: panel.link.bpp() / 3,
            limits: panel.limits.clone(),
            held_to_mode: false,
            listed: panel.modes.clone(),
        }
    }

    /// The nominal length of a frame.
    pub fn frame_time(&self) -> Femtos {
        (1e15 / self.mode.refresh_hz().max(1.0)) as Femtos
    }

    /// The panel's modes that have the size of the picture.
    pub fn modes(&self) -> impl Iterator<Item = &Mode> {
        let size = |mode: &Mode| (mode.hactive, mode.vactive);
        self.listed
            .iter()
            .filter(move |mode| size(mode) == size(&self.mode))
    }

    /// Of a `figure` that those modes have, the value that is nearest to `measured`.
    pub fn nearest(&self, measured: f64, figure: impl Fn(&Mode) -> f64) -> f64 {
        nearest(measured, self.modes().map(figure))
    }

    /// A panel that states its own totals follows DE, and ignores the syncs.
    pub fn holds_syncs(&self) -> bool {
        self.held_to_mode && [self.limits.htotal, self.limits.vtotal] == [Range::default(); 2]
    }

    /// Judges a pixel clock that is known to within the fraction `doubt`.
    pub fn pixel_clock(&self, ledger: &mut Ledger, time: Femtos, hertz: f64, doubt: f64) {
        let per_link = |hertz: f64| hertz / 1e6 / f64::from(self.links);
        let mhz = per_link(hertz);
        let listed = nearest(
            mhz,
            self.listed
                .iter()
                .map(|mode| per_link(mode.pixel_clock_hz())),
        );
        let (name, limit) = if self.limits.clock_mhz == Range::default() {
            let bound = |sign: f64| listed * (1.0 + sign * CLOCK_TOLERANCE);
            (
                "clock (our own 1% bound)",
                Range::between(bound(-1.0), bound(1.0)),
            )
        } else {
            ("clock", self.limits.clock_mhz)
        };
        let doubt = mhz * (doubt + RATE_DOUBT);
        ledger.mode_figures.insert(name, listed);
        Gauge::new(rules::CLOCK, name, "MHz", limit).read(ledger, time, mhz, doubt);
    }

    pub fn line_total(&self, ledger: &mut Ledger, time: Femtos, pixels: f64) {
        let gauge = Gauge::new(
            rules::LINE_TOTAL,
            "line total",
            "clocks",
            self.limits.htotal,
        );
        let listed = self.nearest(pixels, |mode| mode.htotal().into());
        self.total(
            gauge,
            ledger,
            time,
            [pixels, listed].map(|pixels| pixels / f64::from(self.links)),
        );
    }

    pub fn frame_total(&self, ledger: &mut Ledger, time: Femtos, lines: u32) {
        let gauge = Gauge::new(
            rules::FRAME_TOTAL,
            "frame total",
            "lines",
            self.limits.vtotal,
        );
        let listed = self.nearest(lines.into(), |mode| mode.vtotal().into());
        self.total(gauge, ledger, time, [lines.into(), listed]);
    }

    fn total(&self, gauge: Gauge, ledger: &mut Ledger, time: Femtos, [measured, listed]: [f64; 2]) {
        if self.held_to_mode && gauge.limit == Range::default() {
            return ledger.compare(
                gauge.rule,
                (gauge.name, gauge.unit),
                time,
                measured,
                listed,
                true,
            );
        }
        ledger.mode_figures.insert(gauge.name, listed);
        gauge.read(ledger, time, measured, 0.0);
    }

    pub fn frame_rate(&self, ledger: &mut Ledger, time: Femtos, hertz: f64) {
        let gauge = Gauge::new(
            rules::FRAME_RATE,
            "frame rate",
            "Hz",
            self.limits.frame_rate_hz,
        );
        ledger
            .mode_figures
            .insert(gauge.name, self.nearest(hertz, Mode::refresh_hz));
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

fn nearest(measured: f64, listed: impl Iterator<Item = f64>) -> f64 {
    let distance = |listed: &f64| (listed - measured).abs();
    listed
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(measured)
}
