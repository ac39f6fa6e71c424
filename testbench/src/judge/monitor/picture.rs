//! What the source sends.

use std::sync::Arc;

/// The side of the squares over which a dither is judged.
pub(crate) const BLOCK: usize = 8;

/// A picture with 8 bits a colour.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Picture {
    /// Red and green ramps that move, over blue noise that never repeats, so that a pixel from
    /// another place or frame shows. Every fourth band of 8 lines has flat squares, for a dither.
    #[default]
    Moving,
    /// An image. In a larger mode it has black to its right and below.
    Still {
        /// Pixels in a row.
        width: usize,
        /// R, G and B, row by row.
        pixels: Arc<[[u8; 3]]>,
    },
}

impl Picture {
    /// Fills `row` with line `y` of the frame with this `number`.
    pub(crate) fn draw(&self, number: u64, y: usize, row: &mut [[u8; 3]]) {
        let noise = |x: usize, y: usize| {
            let mixed =
                (number << 32 | (y as u64) << 16 | x as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (mixed ^ mixed >> 29)
                .wrapping_mul(0xBF58_476D_1CE4_E5B9)
                .to_be_bytes()
        };
        let moved = number as usize;
        for (x, pixel) in row.iter_mut().enumerate() {
            *pixel = match self {
                Picture::Still { width, pixels } => {
                    let inside = pixels.get(y * width + x).filter(|_| x < *width);
                    inside.copied().unwrap_or_default()
                }
                Picture::Moving if y / BLOCK % 4 == 3 => {
                    let [green, blue, ..] = noise(x / BLOCK, y / BLOCK);
                    // Red takes the levels at both ends, where a dither could overflow.
                    [(x / BLOCK % 16 + 248) as u8, green, blue]
                }
                Picture::Moving => [(x + 8 * moved) as u8, (y + 4 * moved) as u8, noise(x, y)[0]],
            };
        }
    }
}
