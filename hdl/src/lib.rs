//! LVDS and eDP panel gateware in rust-hdl, and the register map that its host shares.
//!
//! ```
//! use panelsmith_constraints::{Board, Plan};
//! use panelsmith_panel::Panel;
//!
//! let plan = Plan::new(&Panel::builtin("B140RTN02.1")?, &Board::builtin("ecp5-evn")?)?;
//! let verilog = panelsmith_hdl::generate(&plan, &Default::default())?;
//! assert!(verilog.contains("module top"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! These blocks can go into a rust-hdl design of your own, as in the example `own_design`:
//! [`TimingGenerator`], [`LvdsMapper`], [`LvdsSerialiser`], [`Encoder8b10b`], [`PowerSequencer`]
//! and [`EdidRom`]. The example `scaler` shows how to use the [`Scaler`].

mod blocks;
mod contract;
mod control;
mod design;
mod edid;
mod edp;
mod error;
mod generate;
mod input;
mod lvds;
mod options;
mod power;
mod verilog;
mod video;

pub use contract::identity::{Identity, IdentityError, ImageSize};
pub use contract::{codes, protocol, registers};
pub use edid::{EdidRom, I2cPins};
pub use edp::{Encoder8b10b, ScheduleError};
pub use error::{GenerateError, MAX_LATENCY};
pub use generate::{check, generate, generate_core, identity};
pub use input::{Scaler, ScalerError, Scaling};
pub use lvds::{LvdsMapper, LvdsSerialiser};
pub use options::{ModuleName, Options, PixelSource};
pub use power::{Enables, PowerSequencer};
/// Not part of the interface: it is here for the proof that the writer is right.
#[doc(hidden)]
pub use verilog::modules as write_modules;
pub use video::{TimingError, TimingGenerator};
