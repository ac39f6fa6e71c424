//! What a link decoder reports, whatever the link.

use crate::pins::Femtos;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder, ImageResult};

/// A whole frame, decoded from the pins.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    /// The time of the first pixel.
    pub start: Femtos,
    /// The time of the last pixel.
    pub end: Femtos,
    /// Pixels in a line.
    pub width: u32,
    /// Lines.
    pub height: u32,
    /// Bits a colour: 6 or 8.
    pub depth: u32,
    /// R, G and B, row by row, each below 2^`depth`.
    pub pixels: Vec<[u8; 3]>,
    /// Measured pixels from line to line, for all links together.
    pub htotal: Option<u32>,
    /// Measured lines from frame to frame, if the input held a whole period.
    pub vtotal: Option<u32>,
    /// Measured pixel clock, for all links together.
    pub pixel_clock_hz: Option<f64>,
}

/// A change in what a link carries.
#[derive(Clone, Debug, PartialEq)]
pub enum LinkEvent {
    /// The lanes started or stopped toggling.
    Link {
        /// The time of the first or last activity.
        time: Femtos,
        /// Whether they started.
        active: bool,
    },
    /// Valid video started or stopped.
    Video {
        /// When.
        time: Femtos,
        /// Whether it started.
        active: bool,
    },
    /// eDP: a scrambler reset, from which a trace can be decoded.
    ScramblerReset {
        /// The time of the sample that holds lane 0's first SR.
        time: Femtos,
    },
    /// A frame is complete.
    Frame(Frame),
}

impl Frame {
    /// The picture as a PNG file, with 8 bits a colour.
    ///
    /// # Errors
    ///
    /// If the frame is empty, or its pixels do not fill its size.
    pub fn png(&self) -> std::io::Result<Vec<u8>> {
        self.png_of(self.pixels.iter().map(|&pixel| self.widen(pixel)).collect())
    }

    /// Repeats the top bits below, so that full level stays full.
    pub(crate) fn widen(&self, pixel: [u8; 3]) -> [u8; 3] {
        let spare = 8u32.saturating_sub(self.depth).min(4);
        pixel.map(|level| level << spare | (u32::from(level) >> (8 - 2 * spare)) as u8)
    }

    /// A PNG file of this frame's size, with other pixels.
    pub(crate) fn png_of(&self, pixels: Vec<[u8; 3]>) -> std::io::Result<Vec<u8>> {
        if pixels.len() as u64 != u64::from(self.width) * u64::from(self.height) {
            return Err(std::io::Error::other("the pixels do not fill the frame"));
        }
        encode(pixels.as_flattened(), self.width, self.height).map_err(std::io::Error::other)
    }

    /// The time from frame to frame, if it was measured.
    pub(crate) fn period(&self) -> Option<Femtos> {
        let pixels = f64::from(self.htotal?) * f64::from(self.vtotal?);
        Some((1e15 * pixels / self.pixel_clock_hz?) as Femtos).filter(|&period| period > 0)
    }
}

fn encode(rgb: &[u8], width: u32, height: u32) -> ImageResult<Vec<u8>> {
    let mut file = Vec::new();
    PngEncoder::new_with_quality(&mut file, CompressionType::Level(2), FilterType::Up)
        .write_image(rgb, width, height, ExtendedColorType::Rgb8)?;
    Ok(file)
}
