//! A virtual panel that knows only a datasheet and the pins, and judges what drives them.
//!
//! [`VirtualPanel`] judges a running simulation and [`trace::check`] a VCD file. Both end in a
//! [`Report`].
//!
//! The crate has four parts. Each imports only from those above it, and all share [`pins`] and
//! [`frame`].
//!
//! | folder | job |
//! |---|---|
//! | `judge/` | decodes the links, and holds what they carry to the rules |
//! | `report/` | makes the verdict, and writes its files |
//! | `sim/`, `trace/` | feed the judge: one from a running design, the other from a recording |

pub mod frame;
pub mod pins;
pub mod sim;
pub mod trace;

mod judge;
mod report;

pub use judge::ledger;
pub use judge::links::i2c;
pub use judge::pattern::{Pattern, PatternError};
pub use report::{Report, RuleResult, SaveError};
pub use sim::panel::{DdcQuirks, PanelOptions, VirtualPanel};

pub mod edp {
    //! The virtual eDP panel: a DisplayPort 1.1a sink that judges its source.
    //!
    //! [`Receiver`] decodes the main link, and needs nothing else. [`AuxMonitor`] decodes a recorded
    //! AUX wire. [`Sink`] is the live panel, which also answers on AUX and HPD.
    //! `docs/rules.md` lists the rules and their sources.

    pub use crate::judge::links::edp::{AuxMonitor, RULES, Receiver};
    pub use crate::sim::panel::edp::{Habits, Quirks, Sink};
}

pub mod source {
    //! The virtual video source: a computer on the input of a monitor design.
    //!
    //! [`Rig::plug`](crate::sim::Rig::plug) connects it, and the virtual panel then compares what it
    //! shows with what was sent. `docs/rules.md` lists the rules.

    pub use crate::judge::monitor::Picture;
    pub use crate::judge::monitor::rules::RULES;
    pub use crate::sim::source::{Conduct, Port, SourceOptions, VirtualSource};
}
