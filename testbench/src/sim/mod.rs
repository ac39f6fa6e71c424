//! Running a design in Verilator, plugged into the virtual panel.
//!
//! [`Sockets`] writes the Verilog and C++ that surround a design. Compiled into a shared
//! library, they load as a [`Model`], which a [`Rig`] connects to a panel and a serial line.

pub mod clocks;
mod history;
mod model;
pub(crate) mod panel;
mod random;
mod rig;
mod self_clocked;
mod serial;
mod signals;
mod sockets;
pub(crate) mod source;
mod source_sockets;

pub use crate::report::UpsetResult;
pub use history::{DARK_WITHIN, History, Signal};
pub use model::{Model, SimError};
pub use rig::{Recording, Rig};
pub use self_clocked::self_clocked_models;
pub use sockets::{HARNESS, Sockets};
