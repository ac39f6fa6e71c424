//! The parts of the `panelsmith` command that its tests and benchmarks share.

pub mod client;
pub mod emulator;
pub mod files;
pub mod flow;
pub mod simulation;
pub mod tools;

mod cache;
