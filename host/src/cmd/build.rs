//! `panelsmith build`

use crate::exit::{Outcome, Verdict};
use crate::options::any_edp::DesignTarget;
use crate::options::design::{self, SourceArgs};
use crate::options::flow::FlowArgs;
use panelsmith::flow::Built;
use panelsmith_hdl::Options;

const EXAMPLES: &str = "\
Examples:
  panelsmith build B140RTN02.1
  panelsmith build B141PW01-V3 --board ice40-hx8k --out bits
  panelsmith build --any-edp
  panelsmith build B140RW01-V2 --source plasma.v --latency 2";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    flow: FlowArgs,
    #[command(flatten)]
    target: DesignTarget,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let plan = args.target.plan()?;
    design::warn(&plan);
    let gateware = args.source.gateware(&plan, Options::default())?;
    let built = args.flow.build(&plan, &gateware, "build")?;
    if json {
        let mut result = serde_json::to_value(&built)?;
        result["warnings"] = serde_json::json!(plan.warnings);
        println!("{result}");
    } else {
        print(&built);
    }
    Ok(Verdict::Good)
}

pub fn print(built: &Built) {
    let report = &built.report;
    println!(
        "{} LUT4, {} FF, {} block RAMs\n",
        report.lut4, report.ff, report.block_rams
    );
    println!(
        "{:14}{:>14}{:>14}{:>8}",
        "clock", "required MHz", "achieved MHz", "margin"
    );
    for clock in &report.clocks {
        println!(
            "{:14}{:14.2}{:14.2}{:7.0}%",
            clock.name,
            clock.required_mhz,
            clock.achieved_mhz,
            clock.margin() * 100.0
        );
    }
    println!("\nRouted with seed {}; not run on hardware.", report.seed);
    println!("{}", built.bitstream.display());
}
