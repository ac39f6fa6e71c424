//! The eDP transmitter: a DisplayPort 1.1a source with no CPU. Section numbers in this folder are
//! those of VESA's DisplayPort 1.1a.
//!
//! | folder | job | clock |
//! |---|---|---|
//! | `aux_channel` | AUX transactions, and the EDID over them | oscillator |
//! | `training` | HPD, the DPCD, link training, the backlight over AUX | oscillator |
//! | `stream` | the numbers of the video stream: constants, or worked out at run time | oscillator |
//! | `main_link` | from pixels to scrambled symbols | word clock |
//! | `phy` | 8b/10b; the SERDES' resets and drive levels | both |
//!
//! A word is two symbols, and the word clock is half the symbol rate.

mod aux_channel;
mod link;
mod main_link;
mod phy;
mod stream;
mod tick;
mod training;
mod transmitter;

pub use link::EdpLink;
pub use phy::{Encoder8b10b, Slices};
pub use stream::{ScheduleError, Setup, SteeredStream, StreamStatus};
pub use training::{DpcdAccess, EdpStatus, PolicyWaits};
pub use transmitter::{EdpPhy, EdpTransmitter};
