//! The standard modes that a monitor with a scaler takes, from CTA-861, VESA DMT and CVT.

use panelsmith_panel::Mode;

/// How an EDID names a mode without giving its timing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    /// Its bit in the first two bytes of the established timings.
    pub established: u16,
    /// Its video identification code in CTA-861.
    pub vic: Option<u8>,
}

pub struct Standard {
    pub mode: Mode,
    /// The picture's width over its height.
    pub shape: f64,
    /// HDMI sends it with levels of 16 to 235 (HDMI 1.3a, section 6.6).
    pub television: bool,
    pub listing: Listing,
}

pub const VGA_VIC: u8 = 1;

/// The largest first.
pub const STANDARD: [Standard; 6] = [
    wide(74_250, [1280, 110, 40, 220], [720, 5, 5, 20], [true; 2]).vic(4),
    wide(60_470, [1280, 8, 32, 40], [720, 7, 8, 6], [true, false]),
    narrow(65_000, [1024, 24, 136, 160], [768, 3, 6, 29], [false; 2]).established(0x0008),
    narrow(40_000, [800, 40, 128, 88], [600, 1, 4, 23], [true; 2]).established(0x0100),
    narrow(27_000, [720, 16, 62, 60], [480, 9, 6, 30], [false; 2]).vic(2),
    narrow(25_175, [640, 16, 96, 48], [480, 10, 2, 33], [false; 2])
        .established(0x2000)
        .vic(VGA_VIC),
];

/// A 4:3 mode, from its clock in kHz, each axis's active part, front porch, sync and back porch,
/// and whether each sync is positive.
const fn narrow(khz: u32, across: [u32; 4], down: [u32; 4], positive: [bool; 2]) -> Standard {
    let ([hactive, hfront, hsync, hback], [vactive, vfront, vsync, vback]) = (across, down);
    Standard {
        mode: Mode {
            pixel_clock_khz: khz,
            hactive,
            hfront,
            hsync,
            hback,
            vactive,
            vfront,
            vsync,
            vback,
            hsync_positive: positive[0],
            vsync_positive: positive[1],
        },
        shape: 4.0 / 3.0,
        television: false,
        listing: Listing {
            established: 0,
            vic: None,
        },
    }
}

/// The same for 16:9.
const fn wide(khz: u32, across: [u32; 4], down: [u32; 4], positive: [bool; 2]) -> Standard {
    Standard {
        shape: 16.0 / 9.0,
        ..narrow(khz, across, down, positive)
    }
}

impl Standard {
    const fn established(mut self, bit: u16) -> Self {
        self.listing.established = bit;
        self
    }

    const fn vic(mut self, code: u8) -> Self {
        self.listing.vic = Some(code);
        self.television = code != VGA_VIC;
        self
    }
}
