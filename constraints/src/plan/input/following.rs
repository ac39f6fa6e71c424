//! The room that the panel's raster and the line buffer need to follow a source.
//!
//! The panel's clock never comes from the source. On LVDS the length of a line is trimmed to the
//! source's, and a frame gains or loses blank lines to keep the phase. On eDP the totals stay, and
//! Mvid is set once a frame. The line buffer takes up the drift that is left within a frame.

use super::served::{Placement, ServedMode};
use crate::plan::mode::{MAX_TOTAL, MIN_BLANKING, MIN_REFRESH_HZ, with_totals};
use crate::plan::timing::CLOCK_TOLERANCE;
use crate::plan::{EdpLine, Plan, edp, pixels_per_clock};
use panelsmith_panel::{EdpRate, Link, Mode, Range};
use serde::Serialize;

/// A source may always be this much too fast: its own 0.5%, and 0.06% for the board's oscillator
/// and the EDID's steps of 10 kHz.
pub const LEAST_FAST: f64 = 0.0056;
/// A clock that is spread downwards by 0.5% is slower by half of that.
const LEAST_SLOW: f64 = LEAST_FAST + 0.0025;
/// Where the panel's limits allow, the source's own error may be 2%.
const MOST_FAST: f64 = LEAST_FAST + 0.015;
const MOST_SLOW: f64 = LEAST_SLOW + 0.015;
/// The share of a frame by which the raster moves its phase, at most.
const CATCH_UP: f64 = 0.03;
/// A source's error gets more than the least only once this much is left for that.
const LEAST_CATCH_UP: f64 = 0.0075;
/// A mode's rate keeps this far from a limit of the panel, for both.
const RATE_ROOM: f64 = 0.0157;
/// Kept to every limit on a frequency, for the tolerance of the board's oscillator.
const MARGIN: f64 = 100e-6;
/// A trimmed line is within this many clocks of the source's. It changes no sooner, so that it
/// does not alternate between two lengths.
const TRIM_ERROR: f64 = 0.75;
/// For the synchronisers between the three clocks.
const SLACK_LINES: f64 = 0.25;
/// The longest delay from input to output that is planned.
const MOST_DELAY_LINES: f64 = 15.5;
/// Without a datasheet, blanking may shrink to half of the listed one, or to this many pixels.
const SHORT_BLANKING: u32 = 64;

/// How the raster follows a source in one mode. Delays are in the source's lines.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Following {
    /// The share by which the source's frames may be slower than its mode.
    pub slow: f64,
    /// And faster.
    pub fast: f64,
    /// The delay from input to output that the raster aims for.
    pub lead_lines: f64,
    /// The longest delay.
    pub delay_lines: f64,
    /// The frame with the fewest lines that the panel is sent.
    pub shortest: Mode,
    /// The lines in the longest.
    pub longest_lines: u32,
    /// The least and the most that the raster is trimmed to: on LVDS the clocks in a line, and on
    /// eDP Mvid.
    pub trim: [u32; 2],
    /// The line buffer's size in lines,
    pub buffer_lines: u32,
    /// the pixels in each of its words,
    pub word_pixels: u32,
    /// and its banks of [`Self::BANK_WORDS`] words.
    pub banks: u32,
    /// What the buffer takes from the image store.
    pub block_rams: u32,
}

impl Following {
    /// At this depth an ECP5's block RAM is nine bits wide.
    pub const BANK_WORDS: u32 = 2048;
}

/// The timings that the panel takes at its planned clock.
pub struct Room {
    /// The panel's own mode, as it is driven without an input.
    pub listed: Mode,
    link: Link,
    /// Pixels in each clock that `htotals` counts.
    step: u32,
    clock_hz: f64,
    /// The pixel clocks to which eDP may be steered.
    clocks: [f64; 2],
    htotals: [u32; 2],
    vtotals: [u32; 2],
    /// No frame of the panel's own size has fewer lines.
    least_own_lines: u32,
    rates: [f64; 2],
}

/// One link's answer to a source.
struct Steering {
    raster: Mode,
    trim: [u32; 2],
    lines: [u32; 2],
    slow: f64,
    fast: f64,
    /// How many of the source's lines the raster may gain or lose within a frame,
    drift: f64,
    /// and by how many a frame may start late.
    lateness: f64,
}

impl Room {
    pub fn new(plan: &Plan) -> Self {
        let (limits, link, listed) = (&plan.panel.limits, plan.panel.link, plan.target.mode);
        let step = pixels_per_clock(link);
        let inside = |range: Range, unit: f64, floor: f64| {
            [
                range.min.map_or(floor, |min| (min * unit).max(floor)) * (1.0 + MARGIN),
                range.max.unwrap_or(f64::INFINITY) * unit * (1.0 - MARGIN),
            ]
        };
        let totals = |range: Range, assumed: u32, active: u32, most: u32| {
            let least = range.min.map_or(assumed, |min| min.ceil() as u32);
            let most = range.max.map_or(most, |max| (max as u32).min(most));
            [least.max(active + MIN_BLANKING), most]
        };
        let hblank = ((listed.htotal() - listed.hactive) / 2).min(SHORT_BLANKING);
        let vblank = (listed.vtotal() - listed.vactive) / 2;
        let htotal = (listed.hactive + hblank).div_ceil(step);
        let vtotals = totals(
            limits.vtotal,
            listed.vactive + vblank,
            listed.vactive,
            MAX_TOTAL,
        );
        let mut room = Self {
            listed,
            link,
            step,
            clock_hz: plan.target.pixel_clock_hz,
            clocks: inside(limits.clock_mhz, 1e6, 0.0),
            htotals: totals(
                limits.htotal,
                htotal,
                listed.hactive / step,
                MAX_TOTAL / step,
            ),
            vtotals,
            least_own_lines: limits.vtotal.min.map_or(listed.vtotal(), |_| vtotals[0]),
            rates: inside(limits.frame_rate_hz, 1.0, MIN_REFRESH_HZ),
        };
        if let Link::Edp { rate, .. } = link {
            if limits.clock_mhz == Range::default() {
                let ours = Range::between(1.0 - CLOCK_TOLERANCE, 1.0 + CLOCK_TOLERANCE);
                room.clocks = inside(ours, plan.panel.modes[0].pixel_clock_hz(), 0.0);
            }
            room.clocks[1] = room.clocks[1].min(edp::MAX_LOAD / edp::load(link, rate, 1.0));
            // A listed clock that lies on a limit moves inside it.
            room.clock_hz = (room
                .clock_hz
                .max(room.clocks[0] * (1.0 + LEAST_SLOW + 0.001)))
            .min(room.clocks[1] / (1.0 + LEAST_FAST + 0.001));
        }
        room
    }

    /// The rate nearest to `hz` that leaves a source room inside the panel's limits.
    pub fn safe_rate(&self, hz: f64) -> f64 {
        hz.max(self.rates[0] * (1.0 + RATE_ROOM))
            .min(self.rates[1] / (1.0 + RATE_ROOM))
    }

    /// The panel's frame rate with this many lines, each as near to the listed length as leaves
    /// room for trimming.
    pub fn own_rate(&self, lines: u32) -> f64 {
        let [least, most] = self.htotals.map(f64::from);
        let mut clocks = f64::from(self.listed.htotal() / self.step);
        if matches!(self.link, Link::Lvds { .. }) {
            clocks = clocks
                .max((least * (1.0 + LEAST_FAST)).ceil() + 1.0)
                .min((most * (1.0 - LEAST_SLOW)).floor() - 1.0);
        }
        self.safe_rate(self.clock_hz / (clocks * f64::from(self.step * lines)))
    }

    /// How the panel shows `source`, or why it cannot. The buffer is sized later, for all modes.
    pub fn fit(&self, source: Mode, placement: Placement) -> Result<ServedMode, String> {
        let scale = f64::from(self.listed.vactive) / f64::from(source.vactive);
        // The panel spends the same share of a frame on the picture as the source does.
        let lines = f64::from(source.vtotal()) * scale;
        let steering = match self.link {
            Link::Lvds { .. } => self.trim_lines(&source, lines)?,
            Link::Edp { rate, .. } => self.trim_mvid(&source, lines, rate)?,
        };
        // A row is shown only once its last source line has arrived and been checked.
        let arrival = f64::from(source.hactive) / f64::from(source.htotal());
        let second_line = if scale > 1.0 { 1.0 / scale } else { 0.0 };
        let lead_lines = (arrival + second_line + SLACK_LINES + steering.drift) / (1.0 - MOST_SLOW);
        let delay_lines = lead_lines * (1.0 + MOST_FAST) + steering.lateness + steering.drift;
        if delay_lines > MOST_DELAY_LINES {
            return Err(format!(
                "the picture would be delayed by {delay_lines:.1} lines, and the limit is {MOST_DELAY_LINES}"
            ));
        }
        // The buffer starts afresh with each frame, so the last one must have left it by then.
        let (blank, needed) = (source.vtotal() - source.vactive, delay_lines as u32 + 2);
        if blank < needed {
            return Err(format!(
                "the source would have {blank} blank lines, and the line buffer needs {needed}"
            ));
        }
        let raster = steering.raster;
        let following = Following {
            slow: steering.slow,
            fast: steering.fast,
            lead_lines,
            delay_lines,
            shortest: with_totals(&raster, self.step, raster.htotal(), steering.lines[0]),
            longest_lines: steering.lines[1],
            trim: steering.trim,
            // The lines that wait, and the one that is arriving. Those being read are added later.
            buffer_lines: (delay_lines + SLACK_LINES - arrival) as u32 + 2,
            word_pixels: 0,
            banks: 0,
            block_rams: 0,
        };
        Ok(ServedMode::new(source, raster, placement, following))
    }

    fn trim_lines(&self, source: &Mode, lines: f64) -> Result<Steering, String> {
        let link_hz = self.clock_hz / f64::from(self.step);
        let clocks = link_hz / (source.refresh_hz() * lines);
        let error = TRIM_ERROR * (1.0 + MOST_FAST) / clocks;
        let own_size = source.vactive == self.listed.vactive;
        let fewest = if own_size {
            self.least_own_lines
        } else {
            self.vtotals[0]
        };
        let vtotals = [fewest.max(self.vtotals[0]), self.vtotals[1]].map(f64::from);
        let htotals = self.htotals.map(f64::from);
        // The clocks in the shortest and the longest frame.
        let frames = [link_hz / self.rates[1], link_hz / self.rates[0]];

        let needed_clocks = [
            (clocks / (1.0 + LEAST_FAST)).floor(),
            (clocks / (1.0 - LEAST_SLOW)).ceil(),
        ];
        let needed_lines = [
            (lines * (1.0 - error)).floor() - 1.0,
            (lines * (1.0 + error)).ceil() + 1.0,
        ];
        within("a line", needed_clocks, htotals, "clocks")?;
        within("a frame", needed_lines, vtotals, "lines")?;
        let rates = [1, 0].map(|end| link_hz / (needed_clocks[end] * needed_lines[end]));
        within("the frame rate", rates, self.rates, "Hz")?;

        let shortest_line = (frames[0] * (1.0 + LEAST_CATCH_UP) / needed_lines[0])
            .ceil()
            .max((clocks / (1.0 + MOST_FAST)).floor())
            .clamp(htotals[0], needed_clocks[0]);
        let longest_line = (frames[1] / (1.0 + LEAST_CATCH_UP) / needed_lines[1])
            .floor()
            .min((clocks / (1.0 - MOST_SLOW)).ceil())
            .clamp(needed_clocks[1], htotals[1]);
        let fewest = (needed_lines[0] - CATCH_UP * lines).max(frames[0] / shortest_line);
        let most = (needed_lines[1] + CATCH_UP * lines).min(frames[1] / longest_line);
        Ok(Steering {
            raster: self.raster(self.clock_hz, clocks.round(), lines.round()),
            trim: [shortest_line as u32, longest_line as u32],
            lines: [
                fewest.max(vtotals[0]).ceil() as u32,
                most.min(vtotals[1]) as u32,
            ],
            slow: (1.0 - clocks / longest_line).min(MOST_SLOW),
            fast: (clocks / shortest_line - 1.0).min(MOST_FAST),
            drift: f64::from(source.vactive) * error,
            // The raster starts on a whole line.
            lateness: f64::from(source.vtotal()) / lines,
        })
    }

    fn trim_mvid(&self, source: &Mode, lines: f64, rate: EdpRate) -> Result<Steering, String> {
        let (hz, vtotal) = (source.refresh_hz(), lines.round());
        let htotal = (self.clock_hz / (hz * vtotal)).round();
        within("a line", [htotal; 2], self.htotals.map(f64::from), "clocks")?;
        within("a frame", [vtotal; 2], self.vtotals.map(f64::from), "lines")?;
        let clock_hz = hz * htotal * vtotal;
        let raster = self.raster(clock_hz, htotal, vtotal);
        let needed = |hz: f64| [hz * (1.0 - LEAST_SLOW), hz * (1.0 + LEAST_FAST)];
        within("the frame rate", needed(hz), self.rates, "Hz")?;
        let mhz = self.clocks.map(|hz| hz / 1e6);
        within("the panel's clock", needed(clock_hz / 1e6), mhz, "MHz")?;

        let mvid = clock_hz * f64::from(EdpLine::NVID) / rate.symbol_hz();
        let line = |mvid: u32| EdpLine::new(&raster, self.link.width(), self.link.bpp(), mvid);
        for end in needed(mvid) {
            line(end.ceil() as u32).map_err(|misfit| misfit.reason)?;
        }
        let slowest = (self.clocks[0] / clock_hz).max(self.rates[0] / hz);
        let fastest = (self.clocks[1] / clock_hz).min(self.rates[1] / hz);
        let least = (mvid * slowest.max(1.0 - MOST_SLOW - CATCH_UP)).ceil() as u32;
        let most = (mvid * fastest.min(1.0 + MOST_FAST + CATCH_UP)) as u32;
        let carried = |mvid: &u32| line(*mvid).is_ok();
        let nominal = mvid as u32;
        let trim = [
            (least..=nominal).rev().take_while(carried).last(),
            (nominal..=most).take_while(carried).last(),
        ]
        .map(|end| end.unwrap_or(nominal));
        // The totals are rounded, and so is Mvid.
        let drift = f64::from(source.vactive) * (lines / vtotal - 1.0).abs()
            + 2.0 * f64::from(source.vtotal()) / mvid;
        Ok(Steering {
            raster,
            trim,
            lines: [vtotal as u32; 2],
            slow: (1.0 - f64::from(trim[0]) / mvid - LEAST_CATCH_UP).clamp(LEAST_SLOW, MOST_SLOW),
            fast: (f64::from(trim[1]) / mvid - 1.0 - LEAST_CATCH_UP).clamp(LEAST_FAST, MOST_FAST),
            drift: drift + SLACK_LINES,
            lateness: 0.0,
        })
    }

    fn raster(&self, clock_hz: f64, clocks: f64, lines: f64) -> Mode {
        Mode {
            pixel_clock_khz: (clock_hz / 1e3).round() as u32,
            ..with_totals(
                &self.listed,
                self.step,
                clocks as u32 * self.step,
                lines as u32,
            )
        }
    }
}

/// Refuses a span that leaves its `limits`.
fn within(what: &str, span: [f64; 2], limits: [f64; 2], unit: &str) -> Result<(), String> {
    let (value, end, limit) = match span {
        [low, _] if low < limits[0] => (low, "least", limits[0]),
        [_, high] if high > limits[1] => (high, "most", limits[1]),
        _ => return Ok(()),
    };
    let [value, limit] = [value, limit].map(|figure| (figure * 10.0).round() / 10.0);
    Err(format!(
        "with room for a source's clock error, {what} would reach {value} {unit}, and the panel's {end} is {limit}"
    ))
}
