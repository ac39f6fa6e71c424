//! The timing of one mode.

use super::raster::{Axis, Raster};
use crate::blocks::{Const, Optional, constant, constant_bits};
use panelsmith_panel::Mode;
use rust_hdl::prelude::*;

/// Why a mode has no timing generator.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "cannot count this mode at {pixels_per_clock} pixel(s) a clock: that must be 1 or 2 and divide \
     every horizontal figure, no porch or sync may be 0, and the picture must be from 2 clocks \
     wide up to 4096x4096, in totals of 8192 at most; `Plan::new` repairs a panel's mode"
)]
#[non_exhaustive]
pub struct TimingError {
    /// As it was given.
    pub pixels_per_clock: u32,
}

/// The ports of a raster that follows a video input.
#[derive(LogicInterface, Default)]
pub struct RasterSteering {
    /// As a line ends: the next frame does not start, and a blank line is added.
    pub hold: Signal<In, bool>,
    /// As a line ends: it is the frame's last, wherever it is.
    pub cut: Signal<In, bool>,
    /// The clocks in a line, of which the back porch takes any beyond the mode's. It may change
    /// while a line's pixels are being sent.
    pub line_clocks: Signal<In, Bits<13>>,
    /// A strobe for each line that `hold` adds.
    pub held: Signal<Out, bool>,
}

/// DE, syncs and coordinates for one mode. It has no reset, and its first whole frame starts
/// within a frame of configuration. All ports are on `clock`.
///
/// ```
/// use panelsmith_hdl::TimingGenerator;
/// use panelsmith_panel::Panel;
/// use rust_hdl::prelude::*;
///
/// let mode = Panel::builtin("B140RTN02.1")?.modes[0];
/// let mut timing = TimingGenerator::new(&mode, 2)?;
/// for clk in [false, true].repeat(10) {
///     timing.clock.next = Clock { clk };
///     simulate(&mut timing, 100);
/// }
/// assert_eq!(timing.x.val(), 20);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(LogicBlock, Default)]
pub struct TimingGenerator {
    /// The pixel clock, divided by the pixels a clock.
    pub clock: Signal<In, Clock>,
    /// Data enable: this clock carries pixels.
    pub de: Signal<Out, bool>,
    /// With the mode's polarity.
    pub hsync: Signal<Out, bool>,
    /// With the mode's polarity.
    pub vsync: Signal<Out, bool>,
    /// This line carries no pixels.
    pub blanking: Signal<Out, bool>,
    /// This clock's leftmost pixel, from 0; meaningful under `de`.
    pub x: Signal<Out, Bits<12>>,
    /// The line, from 0; meaningful under `de`.
    pub y: Signal<Out, Bits<12>>,
    /// Only a monitor has this.
    #[doc(hidden)]
    pub steering: Optional<RasterSteering>,
    horizontal: Const<Axis>,
    vertical: Const<Axis>,
    hsync_low: Const<bool>,
    vsync_low: Const<bool>,
    pixel_shift: Const<Bits<1>>,
    raster: Raster,
    wrap: DFF<Bits<13>>,
}

impl TimingGenerator {
    /// For `mode`, at one or two pixels a clock.
    pub fn new(mode: &Mode, pixels_per_clock: u32) -> Result<Self, TimingError> {
        let across = [mode.hactive, mode.hfront, mode.hsync, mode.hback];
        let down = [mode.vactive, mode.vfront, mode.vsync, mode.vback];
        let countable = matches!(pixels_per_clock, 1 | 2)
            && across.iter().all(|part| part % pixels_per_clock == 0)
            && across
                .iter()
                .chain(&down)
                .all(|part| (1..8192).contains(part))
            && (2 * pixels_per_clock..=4096).contains(&mode.hactive)
            && mode.vactive <= 4096
            && (mode.htotal() / pixels_per_clock).max(mode.vtotal()) <= 8192;
        if !countable {
            return Err(TimingError { pixels_per_clock });
        }
        Ok(Self {
            horizontal: constant(Axis::horizontal(mode, pixels_per_clock)),
            vertical: constant(Axis::vertical(mode)),
            hsync_low: constant(!mode.hsync_positive),
            vsync_low: constant(!mode.vsync_positive),
            pixel_shift: constant_bits(pixels_per_clock - 1),
            ..Default::default()
        })
    }
}

impl Logic for TimingGenerator {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, raster, wrap);
        self.wrap.d.next = 0.into();
        self.raster.horizontal.next = self.horizontal.val();
        self.raster.vertical.next = self.vertical.val();
        self.raster.hold.next = false;
        self.raster.cut.next = false;
        for _present in 0..self.steering.count() {
            // As in `Axis::horizontal`, three clocks pass while the end is decoded.
            self.wrap.d.next = self.steering.line_clocks.val() - 3;
            self.raster.horizontal.next.wrap = self.wrap.q.val();
            self.raster.hold.next = self.steering.hold.val();
            self.raster.cut.next = self.steering.cut.val();
            self.steering.held.next = self.raster.held.val();
        }
        self.de.next = self.raster.de.val();
        self.hsync.next = self.raster.hsync.val() != self.hsync_low.val();
        self.vsync.next = self.raster.vsync.val() != self.vsync_low.val();
        self.blanking.next = self.raster.blanking.val();
        self.x.next = self.raster.column.val().get_bits::<12>(0) << self.pixel_shift.val();
        self.y.next = self.raster.row.val().get_bits::<12>(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::blocks::testing::tick;

    const MODE: Mode = Mode {
        pixel_clock_khz: 1000,
        hactive: 8,
        hfront: 2,
        hsync: 4,
        hback: 2,
        vactive: 2,
        vfront: 1,
        vsync: 1,
        vback: 1,
        hsync_positive: true,
        vsync_positive: false,
    };

    #[test]
    fn a_frame_has_the_modes_shape() {
        let mut block = TimingGenerator::new(&MODE, 2).unwrap();
        let mut drawn = String::new();
        for _ in 0..79 {
            tick(&mut block, |block| &mut block.clock);
            drawn += &match (block.de.val(), block.hsync.val(), block.vsync.val()) {
                (true, ..) => (block.x.val() + block.y.val()).index().to_string(),
                (_, true, _) => "H".into(),
                (_, _, false) => "v".into(),
                _ => ".".into(),
            };
        }
        let lines = ["0246.HH.", "1357.HH.", ".....HH.", "vvvvvHHv", ".....HH."];
        assert_eq!(drawn[39..], lines.concat());
    }

    #[test]
    fn a_mode_that_cannot_be_counted_is_refused() {
        for (hfront, pixels) in [(0, 1), (3, 2), (2, 0), (u32::MAX, 1)] {
            assert!(TimingGenerator::new(&Mode { hfront, ..MODE }, pixels).is_err());
        }
    }
}
