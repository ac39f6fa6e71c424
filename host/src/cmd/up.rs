//! `panelsmith up`

use super::build;
use super::flash::{LoadArgs, Loader};
use super::power::show_step;
use super::status::Summary;
use crate::connection::{Connection, Unreached, explained};
use crate::exit::{Outcome, Verdict, WithStatus};
use crate::gateware::Gateware;
use crate::options::any_edp;
use crate::options::board::BoardArg;
use crate::options::flow::FlowArgs;
use crate::options::input::InputArgs;
use crate::options::panel::PanelOverrides;
use crate::options::port::PortArg;
use crate::options::source::SourceArgs;
use crate::{output, planning};
use anyhow::{Context, anyhow, bail};
use panelsmith::client::PortError;
use panelsmith_constraints::Plan;
use panelsmith_hdl::Options;
use panelsmith_panel::text::{printable, source_name};
use panelsmith_panel::{Basis, Description, LinkKind, Mode, Overrides, Panel};
use std::time::{Duration, Instant};

/// The loader may take the USB bridge from its serial driver, and the port then comes back.
const RETURN_TIME: Duration = Duration::from_secs(8);
const RETRY_PAUSE: Duration = Duration::from_millis(200);
const EDID_FILE: &str = "edid.bin";
/// Never sent; it only has to fit every board.
const PROBE_MODELINE: &str = "40 800 840 968 1056 600 601 605 628";

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith up B140RTN02.1
  panelsmith up B140RTN02.1 --input dvi    the panel as a monitor
  panelsmith up my-edid.txt --board ulx3s-85f --flash
  panelsmith up --any-edp --flash     one bitstream for whichever eDP panel is plugged in
  panelsmith up --link lvds           read the attached panel's EDID, and build for that")]
pub struct Args {
    /// A model number, a profile, or a file with an EDID or a timing [default: the attached panel; needs --link]
    panel: Option<String>,
    #[arg(long, help = any_edp::HELP, conflicts_with_all = ["panel", "input"])]
    any_edp: bool,
    #[command(flatten)]
    board: BoardArg,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    flow: FlowArgs,
    #[command(flatten)]
    overrides: PanelOverrides,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let plan = plan(&args)?;
    output::warn(&plan);
    let loader = Loader::find(&plan.board)?;
    let gateware = Gateware::new(&plan, &args.source, Options::default())?;
    let built = build::build(&plan, &gateware, &args.flow)?;
    if !json {
        build::print(&built);
    }
    loader.load(&built.bitstream, &args.load)?;

    let mut board = reconnect(&args.load.port, &loader, &plan)?;
    check_loaded(&board, &plan).or_tool_failed()?;
    explained(board.power_on(show_step))?;
    let summary = Summary::new(explained(board.status())?, board.identity().clone());
    if json {
        let mut result = summary.json();
        result["bitstream"] = built.bitstream.to_string_lossy().into();
        println!("{result}");
    } else {
        summary.print();
    }
    Ok(Verdict::Good)
}

fn plan(args: &Args) -> anyhow::Result<Plan> {
    if args.any_edp {
        return planning::plan_alone(&args.board, &args.overrides);
    }
    let (given, input) = (args.overrides.given(), args.input.request()?);
    let panel = match (&args.panel, args.overrides.kind()) {
        (Some(name), _) => args.overrides.resolve(name)?,
        (None, Some(kind)) => identify(args, kind)?,
        (None, None) => bail!(
            "name a PANEL, or give --link lvds or --link edp to read the attached panel's EDID"
        ),
    };
    planning::plan(&panel, &args.board.resolve()?, &given.overrides, input).or_failed()
}

/// The plan of a bitstream that only reads the EDID.
pub fn probe_plan(board: &BoardArg, kind: LinkKind) -> anyhow::Result<Plan> {
    let narrowest = Overrides {
        link: Some(kind),
        width: Some(1),
        bpp: Some(18),
        ..Overrides::default()
    };
    let panel = Panel::from_mode("probe", Mode::from_modeline(PROBE_MODELINE)?, &narrowest)?;
    let board = board.resolve()?;
    let plan = Plan::new(&panel, &board);
    plan.with_context(|| format!("{} cannot drive an {kind} panel", board.name))
        .or_failed()
}

/// Loads a probe bitstream, and makes a panel of what it reads.
fn identify(args: &Args, kind: LinkKind) -> anyhow::Result<Description> {
    let plan = probe_plan(&args.board, kind)?;
    let loader = Loader::find(&plan.board)?;
    let folder = build::folder(&plan, &args.flow);
    folder.claim(&[EDID_FILE])?;
    let mut options = Options::default();
    options.probe_only = true;
    eprintln!("Building a probe bitstream, which only reads the EDID");
    let gateware = Gateware::new(&plan, &SourceArgs::default(), options)?;
    let built = build::build(&plan, &gateware, &args.flow)?;
    let mut load = args.load.clone();
    load.flash = false;
    loader.load(&built.bitstream, &load)?;

    let mut board = reconnect(&load.port, &loader, &plan)?;
    let edid = explained(board.read_edid())?;
    let saved = folder.write(EDID_FILE, &edid)?;
    eprintln!("Saved the panel's EDID as {}", source_name(&saved));
    let overrides = match explained(board.status())?.edp {
        Some(sink) => {
            let most = sink.sink_lanes.min(plan.board.edp_lanes() as u32);
            let lanes = [4, 2, 1].into_iter().find(|&lanes| lanes <= most);
            eprintln!(
                "The panel offers {} x {} Gb/s",
                sink.sink_lanes, sink.sink_gbps
            );
            args.overrides.or_offered(lanes, sink.best_rate())
        }
        None => args.overrides.clone(),
    };
    let panel = overrides
        .from_edid(&edid)
        .with_context(|| source_name(&saved))?;
    eprintln!("Found {}: {}", printable(&panel.name), panel.link);
    for note in panel
        .notes
        .iter()
        .filter(|note| note.basis == Basis::Guessed)
    {
        eprintln!("guessed: {}", note.text);
    }
    Ok(panel)
}

fn reconnect(port: &PortArg, loader: &Loader, plan: &Plan) -> anyhow::Result<Connection> {
    let started = Instant::now();
    let error = loop {
        match port.connect() {
            Ok(board) => {
                loader.history.note_answer(&port.path()?).or_tool_failed()?;
                return Ok(board);
            }
            Err(error @ Unreached::Port(PortError::Several(_))) => break error,
            Err(error) if started.elapsed() > RETURN_TIME => break error,
            Err(_) => std::thread::sleep(RETRY_PAUSE),
        }
    };
    let note = plan
        .board
        .uart_note
        .as_deref()
        .map(printable)
        .unwrap_or_default();
    let message = format!(
        "the bitstream is loaded and runs by itself, but its UART is out of reach: {error}\n{note}"
    );
    Err(anyhow!("{}", message.trim_end())).or_tool_failed()
}

/// With two boards on the bench, the loader and the port may lead to different ones.
fn check_loaded(board: &Connection, plan: &Plan) -> anyhow::Result<()> {
    let identity = board.identity();
    let size = |mode: &Mode| (mode.hactive, mode.vactive);
    if identity.probe_only
        || identity.any_edp != plan.any_edp
        || identity.input != plan.input.as_ref().map(|input| input.port)
        || identity.link != plan.panel.link
        || size(&identity.mode) != size(&plan.target.mode)
    {
        bail!(
            "after the load, the board on the serial port runs another bitstream ({} on {}); check \
             that --port is the port of the board that was loaded",
            identity.panel,
            identity.board
        );
    }
    Ok(())
}
