//! Simulating a plan's gateware against the virtual panel.

mod compile;
mod direct_host;
mod input;
mod modules;
mod tuning;
mod upsets;
mod verification;

pub use compile::{Source, compile};
pub use direct_host::DirectHost;
pub use input::{plug, source_options};
pub use modules::{Module, Verilog};
pub use upsets::Upset;
pub use verification::{Verification, pattern_registers};

use crate::files::WriteError;
use crate::tools::{ToolError, Tools};
use panelsmith_constraints::Plan;
use panelsmith_panel::Link;
use panelsmith_testbench::sim::{Model, Rig, SimError, Sockets};
use panelsmith_testbench::{PanelOptions, VirtualPanel};
use std::path::PathBuf;

/// What `--quick` divides the power waits by.
pub const QUICK_DIVISOR: u32 = 100;

/// Why a design could not be simulated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// Verilator does not accept the Verilog.
    #[error(transparent)]
    Verilog(ToolError),
    /// A tool is missing or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The cache could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The compiled design could not be loaded, or stopped.
    #[error(transparent)]
    Model(#[from] SimError),
}

/// What the bench must know of the design that is generated for `plan`.
pub fn sockets(plan: &Plan) -> Sockets {
    Sockets {
        ports: plan.port_names(),
        button_pressed: plan.target.button_pressed.unwrap_or(true),
        plls: plan.target.plls.len(),
        lanes: match plan.panel.link {
            Link::Edp { lanes, .. } => lanes as usize,
            Link::Lvds { .. } => 0,
        },
        scope: String::new(),
    }
}

/// A design that Verilator has compiled.
#[derive(Clone, Debug)]
pub struct Compiled {
    library: PathBuf,
    osc_hz: f64,
}

impl Compiled {
    /// Compiles `sources`, which hold the module `top` for `plan`, or finds them in the cache.
    pub fn new(tools: &Tools, plan: &Plan, sources: &[Source]) -> Result<Self, SimulationError> {
        compile(tools, &sockets(plan), sources, plan.target.osc_hz)
    }

    /// A new instance, with nothing attached.
    pub fn model(&self) -> Result<Model, SimError> {
        // SAFETY: only `compile` makes a `Compiled`, and the harness is part of its cache key.
        unsafe { Model::load(&self.library, self.osc_hz) }
    }

    /// A new instance, plugged into `panel`.
    pub fn rig(
        &self,
        panel: &panelsmith_panel::Panel,
        options: PanelOptions,
    ) -> Result<Rig, SimError> {
        Ok(Rig::new(self.model()?, VirtualPanel::new(panel, options)))
    }
}
