//! Finding and reading what the arguments name: a panel, a board, an EDID or an image.

pub mod board;
mod edids;
pub mod image;
mod panel;

pub use edids::Read;

/// Room for a long log with an EDID or a DPCD in it.
pub const LONGEST_FILE: usize = 16 << 20;
