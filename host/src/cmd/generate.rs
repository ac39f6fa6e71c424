//! `panelsmith generate`

use crate::exit::{Outcome, Verdict};
use crate::gateware::{self, Gateware};
use crate::options::any_edp::DesignTarget;
use crate::options::source::SourceArgs;
use crate::output;
use anyhow::ensure;
use panelsmith::simulation::{QUICK_DIVISOR, Source};
use panelsmith_constraints::{ConstraintFile, Plan};
use panelsmith_hdl::{ModuleName, Options};
use panelsmith_testbench::sim::self_clocked_models;
use std::path::PathBuf;

const MODELS: &str = "models";

const EXAMPLES: &str = "\
Examples:
  panelsmith generate B140RTN02.1 --out gateware
  panelsmith generate --any-edp --rate rbr
  panelsmith generate B140RW01-V2 --core --name my_display --latency 3
  panelsmith generate B140RTN02.1 --core --models --quick
  panelsmith generate B141PW01-V3 --board ice40-hx8k --source plasma.v";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to write to [default: out/PANEL-BOARD/generate]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write only the transmitter, timing and sequencer, for a design of your own
    #[arg(long, value_name = "NAME", conflicts_with_all = ["source", "input"], num_args = 0..=1, require_equals = true)]
    core: Option<Option<ModuleName>>,
    /// The core's module name [default: panelsmith_core]
    #[arg(long, visible_alias = "module", requires = "core")]
    name: Option<ModuleName>,
    /// What your design calls its instance of the core, such as soc.lcd; the constraints need it
    #[arg(
        long,
        value_name = "PATH",
        default_value = "display",
        value_delimiter = '.',
        requires = "core"
    )]
    instance: Vec<ModuleName>,
    /// Also write models.v, with which the core runs in Icarus or Verilator
    #[arg(long, requires = "core")]
    models: bool,
    /// Shorten the core's power waits a hundredfold; it can then only be simulated
    #[arg(long, requires = "models")]
    quick: bool,
    #[command(flatten)]
    target: DesignTarget,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let plan = args.target.plan()?;
    output::warn(&plan);
    let (mut files, constraints) = match &args.core {
        Some(name) => core(&args, name.as_ref().or(args.name.as_ref()), &plan)?,
        None => {
            let design = Gateware::new(&plan, &args.source, Options::default())?;
            (design.sources, plan.constraints())
        }
    };
    files.push(Source::new(constraints.name, constraints.text));
    let folder = output::folder(args.out.as_deref(), &plan, "generate");
    let written = gateware::save(&files, &folder)?;
    let written: Vec<_> = written
        .iter()
        .map(|path| path.display().to_string())
        .collect();
    if json {
        println!(
            "{}",
            serde_json::json!({ "files": written, "warnings": plan.warnings })
        );
    } else {
        written.iter().for_each(|path| println!("{path}"));
    }
    Ok(Verdict::Good)
}

fn core(
    args: &Args,
    name: Option<&ModuleName>,
    plan: &Plan,
) -> anyhow::Result<(Vec<Source>, ConstraintFile)> {
    let name = name
        .cloned()
        .map_or_else(|| "panelsmith_core".parse(), Ok)?;
    ensure!(
        !args.models || !name.as_str().eq_ignore_ascii_case(MODELS),
        "the core and the models would both be {MODELS}.v; choose another --name"
    );
    let instance: Vec<_> = args.instance.iter().map(ModuleName::as_str).collect();
    let instance = instance.join(".");
    eprintln!("note: call the core's instance `{instance}`, or give its name with --instance");
    let divisor = if args.quick { QUICK_DIVISOR } else { 1 };
    let core = panelsmith_hdl::generate_core(plan, &name, args.source.latency, divisor);
    let core = gateware::generated(core)?;
    let models = args
        .models
        .then(|| (MODELS, self_clocked_models(&core, &plan.panel)));
    let texts = [(name.as_str(), core)].into_iter().chain(models);
    let files = texts.map(|(stem, text)| Source::new(&format!("{stem}.v"), text));
    Ok((files.collect(), plan.core_constraints(&instance)))
}
