//! From Verilog to a bitstream.

mod cache;
mod clocks;
mod floorplan;
mod outline;
mod read_back;
mod report;
mod slew;
mod steps;

pub use read_back::{Difference, read_back};
pub use report::{ClockTiming, Crossing, Report};
pub use steps::{NETLIST, Routed, route, synthesis_script, synthesise};

use crate::files::{self, WriteError};
use crate::tools::{ToolError, Tools};
use outline::Outline;
use panelsmith_constraints::{Family, Output, Plan};
use panelsmith_files::Folder;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// With less margin than this on any clock, another seed is tried.
pub const WANTED_MARGIN: f64 = 0.15;
const SEEDS: u32 = 3;
/// An allowance for a flip-flop, the route to a global buffer, and the clock tree.
const WORD_CLOCK_DELAY_NS: f64 = 6.0;

/// How to run the tools.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// nextpnr's first seed.
    pub seed: u32,
    /// For each run of a tool.
    pub timeout: Duration,
}

impl Options {
    fn seeds(self) -> impl Iterator<Item = u32> {
        (0..SEEDS).map(move |n| self.seed.wrapping_add(n))
    }

    /// The names of the files that a build of `plan` may write.
    pub fn products(self, plan: &Plan) -> Vec<String> {
        steps::products(plan, self.seeds())
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            timeout: Duration::from_secs(600),
        }
    }
}

/// A bitstream that meets timing.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Built {
    /// `top.bit` or `top.bin` in the output folder.
    pub bitstream: PathBuf,
    /// Its size and speed. Clocks have the plan's names.
    #[serde(flatten)]
    pub report: Report,
}

/// Why there is no bitstream.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FlowError {
    /// A clock is too slow with every seed.
    #[error("{}, with the best of {SEEDS} seeds; the critical path is in {}. Try other seeds, or a slower mode", report.shortfall(), log.display())]
    Timing {
        /// The best attempt.
        report: Box<Report>,
        /// Its log.
        log: PathBuf,
    },
    /// The words reach the gearbox too late.
    #[error("a path from the pixel clock to the serial clock takes {delay_ns:.1} ns, and the limit is {limit_ns:.1}; it is in {}. Try another seed", log.display())]
    Crossing {
        /// The slowest path.
        delay_ns: f64,
        /// What the gearbox allows.
        limit_ns: f64,
        /// nextpnr's log.
        log: PathBuf,
    },
    /// Logic runs on a clock whose timing nobody checked.
    #[error(
        "the clock {net:?} has no constraint, so its timing is unknown; clock all logic from {known}"
    )]
    Unconstrained {
        /// The net, as nextpnr names it.
        net: String,
        /// The clocks that have one.
        known: String,
    },
    /// The bitstream does not hold what was planned.
    #[error(
        "the bitstream differs from the plan, and is discarded:{}\nWith tools from PATH, try the \
         pinned ones; otherwise please report this",
        .0.iter().map(|difference| format!("\n  {difference}")).collect::<String>()
    )]
    Bitstream(Vec<Difference>),
    /// A source or a tool's output could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// A tool is missing or failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// The output folder could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
}

impl FlowError {
    /// Whether the tools worked and the design broke a timing rule.
    pub fn is_timing(&self) -> bool {
        matches!(
            self,
            Self::Timing { .. } | Self::Crossing { .. } | Self::Unconstrained { .. }
        )
    }

    /// The same error, for files that have been moved from `stage` to `out`.
    fn moved(mut self, stage: &Path, out: &Path) -> Self {
        if let Self::Timing { log: path, .. }
        | Self::Crossing { log: path, .. }
        | Self::Unreadable { path, .. }
        | Self::Tool(
            ToolError::Failed { log: path, .. } | ToolError::TimedOut { log: path, .. },
        ) = &mut self
            && let Ok(name) = path.strip_prefix(stage)
        {
            *path = out.join(name);
        }
        self
    }

    fn unreadable(path: &Path, cause: impl ToString) -> Self {
        Self::Unreadable {
            path: path.to_owned(),
            cause: cause.to_string(),
        }
    }
}

/// Builds the module `top` of `verilog` in `out`, and keeps the constraints and logs there.
///
/// An ECP5 bitstream is [read back](read_back()). If a file of the user's is in the way, nothing is
/// done. After any other error `out` holds no bitstream of panelsmith's, not even an earlier one.
pub fn build(
    tools: &Tools,
    plan: &Plan,
    verilog: &[impl AsRef<Path>],
    out: &Path,
    options: Options,
) -> Result<Built, FlowError> {
    let stage = clear(plan, out, options)?.stage()?;
    let report = run_tools(tools, plan, verilog, stage.path(), options);
    let report = report.map_err(|error| error.moved(stage.path(), out));
    stage.commit()?;
    Ok(Built {
        bitstream: out.join(steps::bitstream_name(plan.target.family)),
        report: report?,
    })
}

/// Like [`build`], but takes the result from the cache if nothing that goes into it has changed.
pub fn build_cached(
    tools: &Tools,
    plan: &Plan,
    verilog: &[impl AsRef<Path>],
    out: &Path,
    options: Options,
) -> Result<Built, FlowError> {
    let folder = clear(plan, out, options)?;
    let Some(entry) = cache::entry(tools, plan, verilog, options) else {
        return build(tools, plan, verilog, out, options);
    };
    if let Some(built) = cache::restore(&entry, plan, &folder)? {
        eprintln!("Nothing has changed since an earlier build, which is reused");
        return Ok(built);
    }
    let built = build(tools, plan, verilog, out, options)?;
    if let Err(cause) = cache::keep(&entry, plan, &built.report, out) {
        eprintln!("warning: this build cannot be kept in the cache: {cause}");
    }
    Ok(built)
}

/// Removes an earlier build, so that nobody loads its bitstream or reads its logs for this one's.
fn clear(plan: &Plan, out: &Path, options: Options) -> Result<Folder, WriteError> {
    let (folder, mut names) = (Folder::new(out), options.products(plan));
    folder.claim(&names)?;
    names.extend([Family::Ecp5, Family::Ice40].map(|it| steps::bitstream_name(it).to_owned()));
    folder.remove(&names)?;
    Ok(folder)
}

fn run_tools(
    tools: &Tools,
    plan: &Plan,
    verilog: &[impl AsRef<Path>],
    out: &Path,
    options: Options,
) -> Result<Report, FlowError> {
    let family = plan.target.family;
    let constraints = plan.constraints();
    files::write(&out.join(constraints.name), &constraints.text)?;
    synthesise(
        tools,
        family,
        verilog,
        out,
        &[&outline::command()],
        options.timeout,
    )?;
    floorplan::place_image_store(&out.join(NETLIST), &plan.board.device)?;
    let best = best_route(tools, plan, constraints.name, out, options)?;
    if best.report.margin() < 0.0 {
        return Err(FlowError::Timing {
            report: Box::new(best.report),
            log: best.log,
        });
    }
    check_gearbox(plan, &best)?;
    let check = |packed: &Path| match family {
        Family::Ecp5 => read_back(tools, plan, out, packed),
        Family::Ice40 => Ok(()),
    };
    steps::pack(tools, family, &best, out, options.timeout, check)?;
    Ok(best.report)
}

/// nextpnr only lists the paths between clocks. The gearbox's words have three serial cycles,
/// less the delay of the word clock.
fn check_gearbox(plan: &Plan, routed: &Routed) -> Result<(), FlowError> {
    let serial = plan
        .clocks()
        .into_iter()
        .find(|clock| clock.name == "serial_clock");
    let Some(serial) = serial.filter(|_| plan.target.output == Output::Gearbox) else {
        return Ok(());
    };
    let limit_ns = 3e3 / serial.required_mhz - WORD_CLOCK_DELAY_NS;
    let slow = |path: &&Crossing| {
        path.from == "pixel_clock" && path.to == serial.name && path.delay_ns > limit_ns
    };
    routed
        .report
        .crossings
        .iter()
        .find(slow)
        .map_or(Ok(()), |path| {
            Err(FlowError::Crossing {
                delay_ns: path.delay_ns,
                limit_ns,
                log: routed.log.clone(),
            })
        })
}

fn best_route(
    tools: &Tools,
    plan: &Plan,
    constraints: &str,
    out: &Path,
    options: Options,
) -> Result<Routed, FlowError> {
    let family = plan.target.family;
    let mut flags = plan.board.device.nextpnr_flags();
    let option = if family == Family::Ecp5 {
        "--lpf"
    } else {
        "--pcf"
    };
    flags.extend([option, constraints, "--freq", clocks::UNCONSTRAINED_MHZ].map(String::from));
    let design = Outline::read(out)?;
    let attempt = |seed| {
        let mut routed = route(tools, family, &flags, out, Options { seed, ..options })?;
        clocks::identify(&design, &mut routed.report, &plan.clocks())?;
        Ok::<_, FlowError>(routed)
    };
    let mut best = attempt(options.seed)?;
    for seed in options.seeds().skip(1) {
        if best.report.margin() >= WANTED_MARGIN {
            break;
        }
        eprintln!(
            "The timing margin is {:.0}%; trying another seed",
            best.report.margin() * 100.0
        );
        match attempt(seed) {
            Ok(next) if next.report.margin() > best.report.margin() => best = next,
            Ok(_) => {}
            // The router hangs on some seeds; that says nothing against the earlier result.
            Err(FlowError::Tool(ToolError::TimedOut { seconds, .. })) => {
                eprintln!("Seed {seed} was stopped after {seconds} s")
            }
            Err(error) => return Err(error),
        }
    }
    Ok(best)
}
