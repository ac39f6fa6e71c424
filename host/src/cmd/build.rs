//! `panelsmith build`

use crate::exit::{Outcome, Verdict, WithStatus};
use crate::gateware::{self, Gateware};
use crate::options::any_edp::DesignTarget;
use crate::options::flow::FlowArgs;
use crate::options::source::SourceArgs;
use crate::output;
use panelsmith::flow::{self, Built};
use panelsmith::tools::Tools;
use panelsmith_constraints::Plan;
use panelsmith_files::Folder;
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
    output::warn(&plan);
    let gateware = Gateware::new(&plan, &args.source, Options::default())?;
    let built = build(&plan, &gateware, &args.flow)?;
    if json {
        let mut result = serde_json::to_value(&built)?;
        result["warnings"] = serde_json::json!(plan.warnings);
        println!("{result}");
    } else {
        print(&built);
    }
    Ok(Verdict::Good)
}

pub fn folder(plan: &Plan, args: &FlowArgs) -> Folder {
    output::folder(args.out.as_deref(), plan, "build")
}

pub fn build(plan: &Plan, gateware: &Gateware, args: &FlowArgs) -> anyhow::Result<Built> {
    let (folder, options) = (folder(plan, args), args.options());
    folder.claim(&options.products(plan))?;
    let files = gateware::save(&gateware.sources, &folder)?;
    let build = if args.rebuild {
        flow::build
    } else {
        flow::build_cached
    };
    match build(&Tools::new()?, plan, &files, folder.path(), options) {
        Err(error) if error.is_timing() => Err(error).or_failed(),
        other => other.or_tool_failed(),
    }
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
