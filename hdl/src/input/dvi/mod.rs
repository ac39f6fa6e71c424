//! The TMDS receiver, after DVI 1.0 chapter 3 and HDMI 1.3a section 5.2.
//!
//! ```text
//!   pad -> DELAYF -> IDDRX2F -> gearbox -> aligner -> decoder -> deskew -> polarity -> periods -> levels
//!            ^       4 bits     10 bits                  |
//!            '------------------ trainer <---------------'
//! ```

mod aligner;
mod decoder;
mod deskew;
mod error_score;
mod eye;
mod gearbox;
mod levels;
mod periods;
mod polarity;
mod receiver;
mod startup;
mod trainer;

pub use receiver::{DviPins, DviReceiver, Eyes, Lanes};

/// Blue, green and red.
const LANES: usize = 3;
