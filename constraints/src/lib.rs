//! What a board can do: boards as data, pin rules, the PLL solver and the plan for a panel.

mod board;
mod device;
mod input_port;
mod offers;
mod pads;
mod pins;
mod plan;
mod pll;
mod target;

pub use board::{Board, NoAdapter, UnknownBoard};
pub use device::Device;
pub use input_port::{InputKind, InputPort, MonitorRequest};
pub use offers::Offer;
pub use pins::{Pad, Pin};
pub use plan::wiring::*;
pub use plan::{
    Clock, ConstraintFile, Dimming, DoesNotFit, EdpLine, Following, Input, Margin, Network, Plan,
    Pwm,
};
pub use plan::{Placement, ServedMode};
pub use target::*;
