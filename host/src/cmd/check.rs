//! `panelsmith check`: a verdict on captured traces.

use crate::exit::Outcome;
use crate::options::panel::PanelOverrides;
use crate::output::verdict;
use panelsmith_files::Folder;
use panelsmith_testbench::Pattern;
use panelsmith_testbench::pins::Femtos;
use panelsmith_testbench::trace::{self, CheckOptions, Mapping, Trace};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  panelsmith check link.vcd power.vcd --panel B140RTN02.1
  panelsmith check sim.vcd.gz --panel my-edid.txt --pattern coords --strict
  panelsmith check capture.vcd --panel B140RW01-V0 --map ddc_scl=D0 --map ddc_sda=D1
  panelsmith check sim.vcd --panel B141PW01-V3 --map 'vdd_en=!tb.pwr_n' --map 'lvds_a_clk=tb.pads[3]'
  panelsmith check migen.vcd --panel B141PW01-V3 --timescale 1ns --from 2us

Roles, for signals that are not found by what they do or by their names:
  LVDS      lvds_a_clk, lvds_a_d0..d3, lvds_b_*; each also as _p and _n; or 7-bit words and pclk
  TMDS      tmds_clk, tmds_d0..d2; each also as _n; or 10-bit words and pclk
  eDP       edp_clk, edp_lane0..3, edp_k0..3, aux, hpd
  parallel  pclk, de or blank, vblank, hsync, vsync, red, green, blue or rgb; second_red and so on
  power     vdd_en, vled_en, bl_pwm, bl_en, self_test, dcr_en, link_active, video_active, lvds_driven
  DDC       ddc_scl, ddc_sda";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// VCD files, plain or gzipped, or FST files; - reads standard input
    #[arg(value_name = "TRACE", required = true)]
    traces: Vec<PathBuf>,
    /// A model number, a profile, or a file with an EDID or a timing
    #[arg(long)]
    panel: String,
    /// The folder for the report, the picture and the EDID
    #[arg(long, value_name = "DIR", default_value = "out/check")]
    out: PathBuf,
    /// The picture to expect; without it, a known pattern is recognised
    #[arg(long, value_name = "P")]
    pattern: Option<Pattern>,
    /// The signal that plays a role; !SIGNAL inverts it, and none leaves the role empty
    #[arg(long, value_name = "ROLE=SIGNAL", value_delimiter = ',')]
    map: Vec<String>,
    /// The length of a tick, for a trace that has none or a wrong one
    #[arg(long, value_name = "T", value_parser = trace::parse_timescale)]
    timescale: Option<Femtos>,
    /// Judge nothing before this time, as in 2us
    #[arg(long, value_name = "TIME", value_parser = trace::parse_time)]
    from: Option<Femtos>,
    /// Fail a pass that rests on an assumption, such as unchecked pixels or an inferred order of pins
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    overrides: PanelOverrides,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let inputs = args
        .traces
        .iter()
        .map(PathBuf::as_path)
        .chain([Path::new(&args.panel)]);
    anyhow::ensure!(
        inputs.filter(|&path| path == Path::new("-")).count() <= 1,
        "standard input can be read only once; give the other inputs as files"
    );
    let options = CheckOptions {
        pattern: args.pattern,
        map: args
            .map
            .iter()
            .map(|text| text.parse::<Mapping>())
            .collect::<Result<_, _>>()?,
    };
    let panel = args.overrides.resolve(&args.panel)?;
    Folder::new(&args.out).claim(&["report.json", "report.html"])?;
    hide_fst_panics();
    let open = |path| {
        let trace = Trace::open(path)?.starting_at(args.from.unwrap_or(0));
        anyhow::Ok(
            args.timescale
                .into_iter()
                .fold(trace, Trace::with_timescale),
        )
    };
    let traces = args.traces.iter().map(open).collect::<Result<_, _>>()?;
    let mut report = trace::check(traces, &panel, &options)?;
    report.protect(&args.panel);
    if args.strict {
        report.refuse_assumptions();
    }
    verdict::present(&report, &args.out, json)
}

/// The FST library panics on some damaged files. That is caught, and reported as an error.
fn hide_fst_panics() {
    let show = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic
            .location()
            .is_some_and(|at| at.file().contains("fst-reader"))
        {
            show(panic);
        }
    }));
}
