//! How video enters the board, and how fast it may.

use crate::{Device, Family, Pll};
use panelsmith_panel::{Link, Overrides};
use serde::Serialize;
use std::fmt;

/// TMDS has ten bits a pixel, and the edge clock takes two in each period.
pub const EDGE_PER_PIXEL: f64 = 5.0;
/// DVI 1.0 section 2.3.
pub const LEAST_DVI_HZ: f64 = 25e6;

/// The rated range of an ECP5's VCO (FPGA-DS-02012 table 3.23).
pub const VCO_HZ: [f64; 2] = [400e6, 800e6];
/// That is only an octave, so a receiver for more modes samples each bit twice under this clock,
pub const DOUBLED_BELOW_HZ: f64 = 32e6;
/// and once from this clock on, which may be 2.4% slow.
pub const UNDOUBLED_HZ: f64 = 41e6;

/// A kind of video input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum InputKind {
    /// A clock, DE and the colour bits, each on a pin.
    Rgb,
    /// TMDS, from a DVI or an HDMI source.
    Dvi,
}

/// A video input, as it is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct InputPort {
    /// Its kind.
    pub kind: InputKind,
    /// Bits a pixel: 24, or for RGB 18.
    pub bits: u32,
    /// Pixels a clock: 1, or for RGB 2.
    pub pixels: u32,
    /// RGB is sampled at the clock's fall, not its rise.
    pub falling: bool,
}

impl InputPort {
    /// One pixel of 24 bits at each rise of the clock.
    pub fn rgb() -> Self {
        Self {
            kind: InputKind::Rgb,
            bits: 24,
            pixels: 1,
            falling: false,
        }
    }

    /// Single-link DVI.
    pub fn dvi() -> Self {
        Self {
            kind: InputKind::Dvi,
            ..Self::rgb()
        }
    }

    /// The design's port that takes the source's clock.
    pub fn clock_port(&self) -> &'static str {
        match self.kind {
            InputKind::Rgb => "rgb_clk",
            InputKind::Dvi => "dvi_clk",
        }
    }

    /// Whether it has more bits a pixel than `link`. A monitor then dithers.
    pub fn is_deeper_than(&self, link: Link) -> bool {
        self.bits > link.bpp()
    }

    pub(crate) fn check(&self, device: &Device) -> Result<(), String> {
        let Self { bits, pixels, .. } = *self;
        match self.kind {
            InputKind::Rgb if !matches!((bits, pixels), (18 | 24, 1 | 2)) => Err(format!(
                "RGB has 18 or 24 bits and 1 or 2 pixels a clock, not {bits} and {pixels}"
            )),
            InputKind::Dvi if *self != Self::dvi() => {
                Err("DVI has one pixel of 24 bits a clock, and no choice of edge".to_owned())
            }
            InputKind::Dvi if device.family != Family::Ecp5 => Err(format!(
                "DVI needs the geared inputs of an ECP5, and the {} has none",
                device.name
            )),
            _ => Ok(()),
        }
    }

    /// The fastest clock at the pin, and what sets it.
    ///
    /// nextpnr never checks the edge clock, so DVI's is the data sheet's limit for IDDRX2F
    /// (FPGA-DS-02012 table 3.22). RGB's is where the logic behind the pins closes timing.
    pub(crate) fn fastest(&self, device: &Device) -> (f64, String) {
        let (rgb_hz, dvi_hz) = match device.speed {
            None => (70e6, 0.0),
            Some(6) => (120e6, 62.4e6),
            Some(7) => (135e6, 70e6),
            Some(_) => (150e6, 80e6),
        };
        let grade = match device.speed {
            Some(speed) => format!("speed grade {speed}"),
            None => format!("the {}", device.name),
        };
        match self.kind {
            InputKind::Rgb => (rgb_hz, format!("the RGB input on {grade}")),
            InputKind::Dvi => (dvi_hz, format!("the edge clock of {grade}")),
        }
    }
}

/// A monitor as it is asked for: its input, and what the planner may not choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MonitorRequest {
    /// How video enters.
    pub port: InputPort,
    /// The user chose the panel's first mode, so the panel runs at no other rate.
    pub keep_mode: bool,
    /// DVI also takes the standard modes, through a scaler. True.
    pub scale: bool,
    /// DVI may pass the FPGA's rated clock, to take the panel's own size at its full rate. A design
    /// that does so takes no other mode.
    pub overclock: bool,
}

impl MonitorRequest {
    /// The same, for a panel to which `given` has been applied.
    pub fn obeying(mut self, given: &Overrides) -> Self {
        self.keep_mode |=
            given.mode.is_some() || given.refresh_hz.is_some() || given.reduced_blanking;
        self
    }
}

impl From<InputPort> for MonitorRequest {
    fn from(port: InputPort) -> Self {
        Self {
            port,
            keep_mode: false,
            scale: true,
            overclock: false,
        }
    }
}

impl fmt::Display for InputPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == InputKind::Dvi {
            return f.write_str("DVI");
        }
        let pixels = if self.pixels == 1 { "pixel" } else { "pixels" };
        let edge = if self.falling { "falling" } else { "rising" };
        write!(
            f,
            "RGB, {} bits, {} {pixels} a clock, sampled on the {edge} edge",
            self.bits, self.pixels
        )
    }
}

/// The PLL that makes the edge clock from a TMDS clock of `slowest_hz` or a little more. It feeds
/// back the pixel clock itself, and keeps the VCO above its least 400 MHz.
pub(crate) fn edge_pll(slowest_hz: f64) -> Pll {
    let divider = (VCO_HZ[0] / (EDGE_PER_PIXEL * slowest_hz)).ceil() as u32;
    Pll::Ecp5 {
        clki_div: 1,
        clkfb_div: 1,
        clkop_div: divider * EDGE_PER_PIXEL as u32,
        clkos_div: divider,
    }
}

/// The least clock, from `hz` on, that a PLL follows with its whole error. Around 80 MHz none does.
pub(crate) fn edge_clock_gap(hz: f64) -> f64 {
    if hz > 79.5e6 { hz.max(82e6) } else { hz }
}
