//! The arguments of a run of Yosys and nextpnr.

use panelsmith::flow::Options;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None)]
pub struct FlowArgs {
    /// The folder for the bitstream and the logs [default: out/PANEL-BOARD/build]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// nextpnr's first seed; up to two more are tried for a 15% margin
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..1_000_000))]
    seed: u32,
    /// Seconds that each tool may take
    #[arg(long, value_name = "SECONDS", default_value_t = 600,
        value_parser = clap::value_parser!(u64).range(1..=86_400))]
    timeout: u64,
    /// Run the tools even if an earlier build had the same inputs
    #[arg(long)]
    pub rebuild: bool,
}

impl FlowArgs {
    pub fn options(&self) -> Options {
        Options {
            seed: self.seed,
            timeout: Duration::from_secs(self.timeout),
        }
    }
}
