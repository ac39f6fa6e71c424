//! The figures of one timing, under all their names, and the mode that they add up to.

use crate::Mode;

/// No panel's picture is smaller, so a figure below this has been misread.
const LEAST_ACTIVE: f64 = 16.0;
const LARGEST_FIGURE: f64 = 65_535.0;
/// Outside this, the clock is in another unit than its form has.
pub(super) const REFRESH_HZ: std::ops::RangeInclusive<f64> = 10.0..=1000.0;

/// A figure of one axis. Some forms give lengths, and others positions from the first pixel.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Active,
    Front,
    Sync,
    Back,
    SyncStart,
    SyncEnd,
    Total,
}

/// Each part's names, horizontal and vertical: the device tree's, DRM's, a Raspberry Pi's, Xorg's,
/// edid-decode's and fbdev's. xrandr's words get their `h:` or `v:` from the start of the line.
const NAMES: [(Part, [&[&str]; 2]); 7] = [
    (
        Part::Active,
        [
            &["hactive", "hdisplay", "h_active", "xres", "h:width"],
            &["vactive", "vdisplay", "v_active", "yres", "v:height"],
        ],
    ),
    (
        Part::Front,
        [
            &["hfront_porch", "hfp", "hfront", "right_margin"],
            &["vfront_porch", "vfp", "vfront", "lower_margin"],
        ],
    ),
    (
        Part::Sync,
        [&["hsync_len", "hsync"], &["vsync_len", "vsync"]],
    ),
    (
        Part::Back,
        [
            &["hback_porch", "hbp", "hback", "left_margin"],
            &["vback_porch", "vbp", "vback", "upper_margin"],
        ],
    ),
    (
        Part::SyncStart,
        [
            &["hsync_start", "h_sync", "h:start"],
            &["vsync_start", "v_sync", "v:start"],
        ],
    ),
    (
        Part::SyncEnd,
        [
            &["hsync_end", "h_sync_end", "h:end"],
            &["vsync_end", "v_sync_end", "v:end"],
        ],
    ),
    (
        Part::Total,
        [
            &["htotal", "h_blank_end", "h:total"],
            &["vtotal", "v_blanking", "v:total"],
        ],
    ),
];
const PART_NAMES: [&str; 7] = [
    "active size",
    "front porch",
    "sync",
    "back porch",
    "sync start",
    "sync end",
    "total",
];
const AXIS_NAMES: [&str; 2] = ["horizontal", "vertical"];

/// The axis, 0 for horizontal, and the part that `key` names.
pub(super) fn named(key: &str) -> Option<(usize, Part)> {
    NAMES.iter().find_map(|(part, axes)| {
        let axis = axes.iter().position(|names| names.contains(&key))?;
        Some((axis, *part))
    })
}

#[derive(Default)]
pub(super) struct Figures {
    /// The line of the first figure.
    pub line: usize,
    pub khz: Option<f64>,
    pub axes: [[Option<f64>; 7]; 2],
    pub sync_positive: [bool; 2],
    pub preferred: bool,
    /// Interlaced, or with doubled lines.
    pub is_for_a_tube: bool,
}

impl Figures {
    pub fn count(&self) -> usize {
        self.axes.as_flattened().iter().flatten().count()
    }

    pub fn to_mode(&self) -> Result<Mode, String> {
        let [hactive, hfront, hsync, hback] = self.spans(0)?;
        let [vactive, vfront, vsync, vback] = self.spans(1)?;
        let khz = self.khz.ok_or("the pixel clock is missing; add it")?;
        let mode = Mode {
            pixel_clock_khz: khz.round() as u32,
            hactive,
            hfront,
            hsync,
            hback,
            vactive,
            vfront,
            vsync,
            vback,
            hsync_positive: self.sync_positive[0],
            vsync_positive: self.sync_positive[1],
        };
        let hz = mode.refresh_hz();
        if !REFRESH_HZ.contains(&hz) || khz > f64::from(u32::MAX) {
            return Err(format!(
                "a clock of {khz} kHz makes {hz:.2} frames a second, outside 10 to 1000; check \
                 its unit: Hz in a device tree and on a Raspberry Pi, kHz in a drm_display_mode"
            ));
        }
        Ok(mode)
    }

    /// Active, front porch, sync and back porch.
    fn spans(&self, axis: usize) -> Result<[u32; 4], String> {
        let parts = self.axes[axis];
        let fault = |part: usize, problem: String| {
            format!("the {} {} is {problem}", AXIS_NAMES[axis], PART_NAMES[part])
        };
        let has_positions = parts[Part::SyncStart as usize..Part::Total as usize] != [None; 2];
        let wanted = if has_positions {
            [0, 4, 5, 6]
        } else {
            [0, 1, 2, 3]
        };
        let mut spans = [0; 4];
        let mut origin = 0.0;
        for (span, part) in spans.iter_mut().zip(wanted) {
            let value = parts[part].ok_or_else(|| fault(part, "missing; add it".into()))?;
            let least = if part == 0 { LEAST_ACTIVE } else { origin };
            if !(least..=LARGEST_FIGURE).contains(&value) || value.fract() != 0.0 {
                let problem =
                    format!("{value}; give a whole number from {least} to {LARGEST_FIGURE}");
                return Err(fault(part, problem));
            }
            *span = (value - origin) as u32;
            origin = if has_positions { value } else { 0.0 };
        }
        Ok(spans)
    }
}
