//! The arguments that add a user's logic to the gateware.

use panelsmith_hdl::MAX_LATENCY;
use std::path::PathBuf;

/// A user's logic on the pixel port.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(about = None, long_about = None, next_help_heading = "Your own pixel source")]
pub struct SourceArgs {
    /// A Verilog file with your pixel source; repeat it for further files
    #[arg(long, value_name = "FILE")]
    pub source: Vec<PathBuf>,
    /// The module on the pixel port, if several have one
    #[arg(long, value_name = "NAME", requires = "source")]
    pub source_module: Option<String>,
    /// Cycles from a request to its pixels
    #[arg(long, value_name = "CYCLES", default_value_t = 1,
        value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_LATENCY)))]
    pub latency: u32,
    /// Block RAMs to take from the image store, for your own logic
    #[arg(long, value_name = "COUNT", default_value_t = 0)]
    pub spare_rams: u32,
}
