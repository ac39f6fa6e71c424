//! The modes that a monitor takes, and where each one's picture goes.

use super::following::{Following, LEAST_FAST, Room};
use super::standard::{Listing, STANDARD, Standard};
use crate::input_port::{LEAST_DVI_HZ, edge_clock_gap};
use crate::plan::mode::{MIN_BLANKING, with_totals};
use crate::{Device, InputKind, MonitorRequest};
use panelsmith_panel::{Mode, Panel};
use serde::Serialize;

/// The panel's own size is the preferred mode from this rate on.
const PREFERRED_HZ: f64 = 48.0;
/// It is not served at a lower rate than this, unless the panel lists one.
const SLOWEST_HZ: f64 = 39.5;
/// How far a served mode's rate may be from one that the user chose.
const KEPT_RATE: f64 = 0.02;
/// The front porch, sync and back porch of CVT's reduced blanking, version 2.
const REDUCED_BLANKING: [u32; 3] = [8, 32, 40];
/// `--overclock` goes this far past the rated clock.
const MOST_OVERCLOCK: f64 = 1.5;
/// Blank lines that may be added to the panel's own frame.
const MOST_ADDED_LINES: u32 = 48;
/// The gateware tells two modes of one size apart by their lines, if those differ by this much.
const DISTINCT_CLOCKS: u32 = 8;

/// A mode that the source may send, and how it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ServedMode {
    /// What the source sends.
    pub source: Mode,
    /// What the panel is sent, for a source whose clock is exact.
    pub raster: Mode,
    /// Where the picture goes.
    #[serde(flatten)]
    pub placement: Placement,
    /// It is a television mode, which an HDMI source sends with levels of 16 to 235.
    pub television: bool,
    /// How the raster follows.
    pub following: Following,
    #[serde(skip)]
    pub(super) listing: Listing,
}

/// A picture always fills the panel's height, since bars above and below it would take a frame
/// buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Placement {
    /// The width of the black bar on its left.
    pub left: u32,
    /// Its width on the panel.
    pub width: u32,
    /// It is taller than its shape, which would be wider than the panel.
    pub stretched: bool,
}

impl ServedMode {
    pub(super) fn new(
        source: Mode,
        raster: Mode,
        placement: Placement,
        following: Following,
    ) -> Self {
        Self {
            source,
            raster,
            placement,
            television: false,
            following,
            listing: Listing::default(),
        }
    }

    /// Whether the picture has another size on the panel than at the source.
    pub fn is_scaled(&self) -> bool {
        (self.source.hactive, self.source.vactive) != (self.placement.width, self.raster.vactive)
    }

    /// Whether the source sends the panel's own size.
    pub fn is_own_size(&self) -> bool {
        (self.source.hactive, self.source.vactive) == (self.raster.hactive, self.raster.vactive)
    }
}

/// Finds the modes that fit one panel on one board.
pub struct Chooser<'a> {
    pub room: Room,
    pub panel: &'a Panel,
    pub device: &'a Device,
    pub request: MonitorRequest,
}

impl Chooser<'_> {
    /// The panel's own size, with a clock of `least_hz` or more. It has the panel's own blanking if
    /// the input takes that. DVI otherwise gets reduced blanking, and then a lower rate.
    pub fn own_size(&self, least_hz: f64) -> Result<ServedMode, String> {
        let listed = self.room.listed;
        let whole = Placement {
            left: 0,
            width: listed.hactive,
            stretched: false,
        };
        let attempt = |lines: u32| {
            let hz = self.room.own_rate(lines);
            // A Raspberry Pi 4 refuses an HDMI mode with an odd horizontal figure.
            let blanking = (listed.htotal() - listed.hactive).next_multiple_of(2);
            let htotal = listed.hactive + blanking.max(2 * MIN_BLANKING);
            let own = Mode {
                // The two TMDS tokens that go with a high VSYNC are unbalanced. They would move
                // the baseline of an AC-coupled pair if they were sent for most of the frame.
                vsync_positive: true,
                ..with_totals(&listed, 2, htotal, lines)
            };
            let own = padded(at_rate(own, hz), least_hz);
            let too_fast = match self.check_clock(&own, false) {
                Err(reason) if self.is_dvi() && own.pixel_clock_hz() > LEAST_DVI_HZ => reason,
                _ => return self.fit(own, whole, false),
            };
            let reduced = at_rate(with_reduced_blanking(own), hz);
            if self.request.overclock {
                let least_hz = edge_clock_gap(reduced.pixel_clock_hz());
                return self.fit(padded(reduced, least_hz), whole, true);
            }
            self.slowed(reduced, whole)
                .map_err(|reason| format!("{too_fast}; and at a lower clock, {reason}"))
        };
        let first = attempt(listed.vtotal());
        let mut longer = (1..=MOST_ADDED_LINES).map(|added| attempt(listed.vtotal() + added));
        first.or_else(|reason| longer.find_map(Result::ok).ok_or(reason))
    }

    /// `mode` at the fastest clock that the input takes.
    fn slowed(&self, mode: Mode, whole: Placement) -> Result<ServedMode, String> {
        let most_khz = (self.rated_hz() / (1.0 + LEAST_FAST) / 1e4) as u32 * 10;
        let mode = Mode {
            pixel_clock_khz: mode.pixel_clock_khz.min(most_khz),
            ..mode
        };
        let listed = self.panel.modes.iter().map(|mode| mode.refresh_hz() - 0.5);
        let (hz, least_hz) = (mode.refresh_hz(), listed.fold(SLOWEST_HZ, f64::min));
        if hz < least_hz {
            return Err(format!(
                "the frame rate would be {hz:.1} Hz, and the least is {least_hz:.0} Hz"
            ));
        }
        self.fit(mode, whole, false)
    }

    /// The standard modes that fit, the largest first. One that is too near to a limit on the
    /// panel's frame rate gets a slightly different clock.
    pub fn standard(&self) -> Vec<ServedMode> {
        let fit = |standard: &Standard| {
            let (mode, placement) = (standard.mode, self.place(standard)?);
            let (hz, safe_hz) = (mode.refresh_hz(), self.room.safe_rate(mode.refresh_hz()));
            if hz == safe_hz {
                let served = self.fit(mode, placement, false).ok()?;
                return Some(ServedMode {
                    television: standard.television,
                    listing: standard.listing,
                    ..served
                });
            }
            let served = self.fit(at_rate(mode, safe_hz), placement, false).ok();
            served.filter(|_| (safe_hz / hz - 1.0).abs() < KEPT_RATE)
        };
        STANDARD.iter().filter_map(fit).collect()
    }

    fn place(&self, standard: &Standard) -> Option<Placement> {
        let (panel, source, pixels) = (self.room.listed, standard.mode, self.panel.link.width());
        if source.hactive > panel.hactive || source.vactive > panel.vactive {
            return None;
        }
        let unit = pixels.max(2);
        let exact = f64::from(panel.vactive) * standard.shape;
        let width = ((exact / f64::from(unit)).round() as u32 * unit).max(source.hactive);
        Some(Placement {
            left: panel.hactive.saturating_sub(width) / 2 / pixels * pixels,
            width: width.min(panel.hactive),
            stretched: width >= panel.hactive + unit,
        })
    }

    fn fit(&self, source: Mode, at: Placement, overclocked: bool) -> Result<ServedMode, String> {
        let headroom = self.check_clock(&source, overclocked)?;
        let (hz, chosen_hz) = (source.refresh_hz(), self.panel.modes[0].refresh_hz());
        // Added blank lines lower the rate of a small frame by more.
        let added = source.vtotal().saturating_sub(self.room.listed.vtotal());
        let allowed = KEPT_RATE + f64::from(added) / f64::from(source.vtotal());
        if self.request.keep_mode && (hz / chosen_hz - 1.0).abs() > allowed {
            return Err(format!(
                "the frame rate would be {hz:.1} Hz, and {chosen_hz:.1} Hz was asked for"
            ));
        }
        let mut served = self.room.fit(source, at)?;
        served.following.fast = served.following.fast.min(headroom);
        Ok(served)
    }

    /// The share by which the source's clock may be fast.
    fn check_clock(&self, source: &Mode, overclocked: bool) -> Result<f64, String> {
        let hz = source.pixel_clock_hz() / f64::from(self.request.port.pixels);
        let (rated_hz, whose) = self.request.port.fastest(self.device);
        let (limit_hz, whose) = match overclocked && hz * (1.0 + LEAST_FAST) > rated_hz {
            true => (rated_hz * MOST_OVERCLOCK, "--overclock".to_owned()),
            false => (rated_hz, whose),
        };
        let (mhz, with_error) = (hz / 1e6, hz / 1e6 * (1.0 + LEAST_FAST));
        if with_error > limit_hz / 1e6 {
            return Err(format!(
                "the source's clock would be {mhz:.2} MHz, or {with_error:.2} with its error, and {whose} allows {} MHz",
                limit_hz / 1e6
            ));
        }
        if self.is_dvi() && hz < LEAST_DVI_HZ {
            return Err(format!(
                "the source's clock would be {mhz:.2} MHz, and DVI's least is {} MHz",
                LEAST_DVI_HZ / 1e6
            ));
        }
        Ok(limit_hz / hz - 1.0)
    }

    pub fn rated_hz(&self) -> f64 {
        self.request.port.fastest(self.device).0
    }

    pub fn is_dvi(&self) -> bool {
        self.request.port.kind == InputKind::Dvi
    }
}

/// All the modes, with the preferred one first. A standard mode of the panel's size takes the place
/// of the panel's own timing, if the gateware could not tell them apart.
pub fn ordered(own: Option<ServedMode>, mut standard: Vec<ServedMode>) -> Vec<ServedMode> {
    let Some(own) = own else { return standard };
    let twin = standard.iter().position(|other| {
        other.is_own_size() && other.source.htotal().abs_diff(own.source.htotal()) < DISTINCT_CLOCKS
    });
    let own = twin.map_or(own, |at| standard.remove(at));
    let preferred = own.source.refresh_hz() >= PREFERRED_HZ || standard.is_empty();
    standard.insert(usize::from(!preferred), own);
    standard
}

/// `mode` at a clock that an EDID can hold.
fn at_rate(mode: Mode, hz: f64) -> Mode {
    let pixels = f64::from(mode.htotal()) * f64::from(mode.vtotal());
    Mode {
        pixel_clock_khz: (hz * pixels / 1e4).round() as u32 * 10,
        ..mode
    }
}

fn with_reduced_blanking(mode: Mode) -> Mode {
    let [hfront, hsync, hback] = REDUCED_BLANKING;
    let reduced = Mode {
        hfront,
        hsync,
        hback,
        ..mode
    };
    std::cmp::min_by_key(mode, reduced, Mode::htotal)
}

/// `mode` at the same rate, with as much more blanking as brings its clock to `least_hz`.
fn padded(mode: Mode, least_hz: f64) -> Mode {
    let lacking = f64::from(mode.htotal()) * (least_hz / mode.pixel_clock_hz() - 1.0);
    let hback = mode.hback + (lacking.ceil() as u32).next_multiple_of(2);
    at_rate(Mode { hback, ..mode }, mode.refresh_hz())
}
