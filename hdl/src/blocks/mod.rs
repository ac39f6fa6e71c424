//! Small parts that know nothing of panels.

mod array;
mod clock_monitor;
mod crossing;
mod delay;
mod divider;
mod linear;
mod optional;
mod synchroniser;
mod table;
#[cfg(test)]
pub mod testing;
mod ticker;
mod timer;
mod toggle;

pub use array::Array;
pub use clock_monitor::ClockMonitor;
pub use crossing::Crossing;
pub use delay::Delay;
pub use divider::Divider;
pub use linear::LinearMap;
pub use optional::{Const, Optional, constant, constant_bits};
pub use synchroniser::{Debouncer, Synchroniser};
pub use table::{TABLE_ENTRIES, Table, table};
pub use ticker::Ticker;
pub use timer::Timer;
pub use toggle::ToggleReceiver;

/// `count` unconnected signals or blocks.
pub fn replicate<T: Default>(count: u32) -> Vec<T> {
    (0..count).map(|_| T::default()).collect()
}

/// Cycles of a clock of `hz` that last at least `seconds`.
pub fn cycles(hz: f64, seconds: f64) -> u32 {
    // The allowance keeps a rounding error from adding a cycle to an exact product.
    (hz * seconds - 1e-6).ceil() as u32
}
