//! The numbers that the main link runs on: the stream's attributes, and the schedule of its lines.
//!
//! | design | attributes | schedule |
//! |---|---|---|
//! | for one panel | constants | constants |
//! | steered by a video source | constants, but for Mvid and the blanking | `Scheduler` |
//! | for any panel | `ModeChooser`, from the EDID | `Scheduler` |
//!
//! The arithmetic is slow and serial, on the oscillator.

mod chooser;
mod descriptor;
mod schedule;
mod scheduler;
mod source;

pub use schedule::{Attributes, Schedule, ScheduleError, Setup, SteeredStream};
pub use source::{StreamSource, StreamStatus};
