//! `panelsmith verify`

use crate::exit::{Outcome, WithStatus};
use crate::gateware::Gateware;
use crate::options::any_edp::DesignTarget;
use crate::options::send::SendArg;
use crate::options::source::SourceArgs;
use crate::output::{self, verdict};
use anyhow::ensure;
use indicatif::ProgressBar;
use panelsmith::simulation::{self, Compiled, QUICK_DIVISOR, Upset, Verification};
use panelsmith_constraints::Plan;
use panelsmith_hdl::Options;
use panelsmith_panel::Panel;
use panelsmith_testbench::pins::{Femtos, MILLISECOND};
use panelsmith_testbench::sim::UpsetResult;
use panelsmith_testbench::{PanelOptions, Pattern, Report};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  panelsmith verify B140RTN02.1
  panelsmith verify B140XTT01.2 --quick --pattern coords
  panelsmith verify B140RW01-V2 --quick --upsets
  panelsmith verify B140RW01-V2 --any-edp --quick
  panelsmith verify B140XTT01.2 --input dvi --quick --send photo.png
  panelsmith verify B140RTN02.1 --input dvi --quick --send-mode 640x480
  panelsmith verify my-edid.txt --board ulx3s-85f --out results
  panelsmith verify B140RTN02.1 --source plasma.v --latency 2";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder to write to [default: out/PANEL-BOARD/verify]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// What to show and expect [default: card; user with --source; the video source's with --input]
    #[arg(long, value_name = "P", conflicts_with_all = ["send", "send_mode"])]
    pattern: Option<Pattern>,
    /// Shorten the power waits a hundredfold, in the gateware and in the limits
    #[arg(long)]
    quick: bool,
    /// Also stop each clock, drop each lock, and upset the start and a video source; these runs are always quick
    #[arg(long)]
    upsets: bool,
    #[command(flatten)]
    target: DesignTarget,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    send: SendArg,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let (plan, panel) = args.target.plan_and_panel()?;
    output::warn(&plan);
    let has_source = !args.source.source.is_empty();
    let wait_divisor = if args.quick { QUICK_DIVISOR } else { 1 };
    // A monitor that is asked for a pattern must show it with nothing plugged in.
    let video = simulation::source_options(&plan, wait_divisor).filter(|_| args.pattern.is_none());
    let sent = args.send.resolve(&plan)?;
    let pattern = args.pattern.unwrap_or(if has_source || video.is_some() {
        Pattern::User
    } else {
        Pattern::Card
    });
    ensure!(
        has_source || args.pattern != Some(Pattern::User),
        "the pattern `user` shows your own pixel source; give its Verilog with --source"
    );
    let generate = |wait_divisor| {
        let mut options = Options::default();
        options.wait_divisor = wait_divisor;
        Gateware::new(&plan, &args.source, options)
    };
    let gateware = generate(wait_divisor)?;
    let out = output::folder(args.out.as_deref(), &plan, "verify");
    Report::prepare_folder(out.path(), true, args.send.send.as_slice())?;
    verdict::claim_edids(&out, &plan, &panel)?;

    // With a source and a named pattern, it is the source that must draw that pattern.
    let shown = if has_source { Pattern::User } else { pattern };
    let options = PanelOptions {
        pattern,
        wait_divisor,
        record: true,
        ..Default::default()
    };
    let mut rig = gateware
        .compile(&plan)?
        .rig(&panel, options)
        .or_tool_failed()?;
    args.target.prepare(rig.panel());
    if let Some(mut options) = video {
        options.chosen = sent.mode;
        simulation::plug(&mut rig, options, sent.picture).or_tool_failed()?;
    }
    let mut progress = Progress::default();
    let verification = Verification::new(&plan, shown, wait_divisor);
    verification
        .run(&mut rig, |awaited, time| progress.show(awaited, time))
        .or_failed()?;
    drop(progress);
    let mut report = rig.finish();
    if args.upsets {
        let quick = generate(QUICK_DIVISOR)?.compile(&plan)?;
        report.add_upsets(strike(&args, &plan, &panel, &quick)?);
    }
    verdict::present(&report, out.path(), json)
}

fn strike(
    args: &Args,
    plan: &Plan,
    panel: &Panel,
    quick: &Compiled,
) -> anyhow::Result<Vec<UpsetResult>> {
    let new_rig = || {
        let options = PanelOptions {
            pattern: Pattern::User,
            wait_divisor: QUICK_DIVISOR,
            expect_video: false,
            ..Default::default()
        };
        let mut rig = quick.rig(panel, options)?;
        args.target.prepare(rig.panel());
        Ok(rig)
    };
    let progress = |name: &str| eprintln!("Simulating the upset {name}");
    Upset::strike_each(&Upset::all(plan), plan, &new_rig, &progress).or_failed()
}

/// A running line on a terminal; a line for each step elsewhere.
struct Progress {
    bar: ProgressBar,
    awaited: &'static str,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            bar: ProgressBar::new_spinner().with_finish(indicatif::ProgressFinish::AndClear),
            awaited: "",
        }
    }
}

impl Progress {
    fn show(&mut self, awaited: &'static str, time: Femtos) {
        let text = format!(
            "Simulating: {} ms, waiting for {awaited}",
            time / MILLISECOND
        );
        if std::mem::replace(&mut self.awaited, awaited) != awaited && self.bar.is_hidden() {
            eprintln!("{text}");
        }
        self.bar.set_message(text);
        self.bar.tick();
    }
}
