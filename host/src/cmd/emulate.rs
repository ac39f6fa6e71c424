//! `panelsmith emulate`

use super::up::probe_plan;
use crate::exit::{Outcome, WithStatus};
use crate::gateware::Gateware;
use crate::options::any_edp::DesignTarget;
use crate::options::panel::PanelOverrides;
use crate::options::send::SendArg;
use crate::options::source::SourceArgs;
use crate::output::{self, verdict};
use panelsmith::emulator::{Emulator, Screen, Terminal};
use panelsmith::simulation::{self, QUICK_DIVISOR};
use panelsmith_hdl::Options;
use panelsmith_panel::text::{printable, source_name};
use panelsmith_testbench::ledger::number;
use panelsmith_testbench::{PanelOptions, Pattern, Report};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith emulate B140RTN02.1 --pty board --quick &
  until [ -e board ]; do sleep 1; done
  panelsmith power on --port board
  panelsmith show photo.jpg --port board

The picture is kept in frame.png. Ctrl-C ends the run, with a verdict.")]
pub struct Args {
    /// The link to make to the serial port, once it is ready
    #[arg(long, value_name = "PATH")]
    pty: PathBuf,
    /// The folder for the picture and the report [default: out/PANEL-BOARD/emulate]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Shorten the power waits a hundredfold, in the gateware and in the limits
    #[arg(long)]
    quick: bool,
    /// Run the probe bitstream of `up`, with PANEL attached
    #[arg(long, conflicts_with_all = ["source", "any_edp", "input"])]
    probe: bool,
    /// Answer with the EDID of this other panel
    #[arg(long, value_name = "PANEL")]
    attach: Option<String>,
    /// Do not answer when the EDID is read
    #[arg(long, conflicts_with = "attach")]
    no_ddc: bool,
    #[command(flatten)]
    target: DesignTarget,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    send: SendArg,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let (mut panel, plan) = if args.probe {
        let panel = args
            .target
            .given
            .overrides
            .resolve(&args.target.given.panel)?;
        let plan = probe_plan(&args.target.given.board, panel.link.kind())?;
        (panel.panel, plan)
    } else {
        let (plan, panel) = args.target.plan_and_panel()?;
        output::warn(&plan);
        (panel, plan)
    };
    if let Some(other) = &args.attach {
        panel.edid = PanelOverrides::default().resolve(other)?.panel.edid;
    }
    let sent = args.send.resolve(&plan)?;
    Terminal::check(&args.pty)?;
    let wait_divisor = if args.quick { QUICK_DIVISOR } else { 1 };
    let mut options = Options::default();
    (options.wait_divisor, options.probe_only) = (wait_divisor, args.probe);
    let gateware = Gateware::new(&plan, &args.source, options)?;
    let out = output::folder(args.out.as_deref(), &plan, "emulate");
    Report::prepare_folder(out.path(), false, args.send.send.as_slice())?;
    verdict::claim_edids(&out, &plan, &panel)?;
    let picture = out.path().join("frame.png");
    let screen = Screen::new(picture.clone(), &panel.modes[0])?;
    let compiled = gateware.compile(&plan)?;
    let mut rig = compiled
        .rig(&panel, panel_options(&args, wait_divisor))
        .or_tool_failed()?;
    args.target.prepare(rig.panel());
    if let Some(mut options) = simulation::source_options(&plan, wait_divisor) {
        options.chosen = sent.mode;
        simulation::plug(&mut rig, options, sent.picture).or_tool_failed()?;
    }

    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    let terminal = Terminal::with_clock(&args.pty)?;
    let mut emulator = Emulator::new(rig, terminal, screen, &plan.panel, wait_divisor);
    eprintln!(
        "The board is at {}, and its picture in {}. Ctrl-C ends it.",
        source_name(&args.pty),
        source_name(&picture)
    );
    while !stop.load(Ordering::Relaxed) {
        for finding in emulator.step().or_tool_failed()? {
            let (time, message) = (number(finding.time_s * 1e3), printable(&finding.message));
            eprintln!("broken: {} at {time} ms: {message}", finding.rule);
        }
    }
    verdict::present(&emulator.finish(), out.path(), json)
}

/// The host may show anything, and may leave the panel on or never light it.
fn panel_options(args: &Args, wait_divisor: u32) -> PanelOptions {
    let mut options = PanelOptions {
        pattern: Pattern::Image,
        expect_video: false,
        wait_divisor,
        ..PanelOptions::default()
    };
    (options.ddc.absent, options.edp.i2c_nack) = (args.no_ddc, args.no_ddc);
    options
}
