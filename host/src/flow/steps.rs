//! One run each of Yosys, nextpnr and the packer.

use super::{FlowError, Options, Report, outline, slew};
use crate::files;
use crate::tools::{self, Tool, Tools};
use panelsmith_constraints::{Family, Plan};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The netlist that [`synthesise`] writes and [`route`] reads.
pub const NETLIST: &str = "top.json";

const YOSYS_LOG: &str = "yosys.log";

/// A placed and routed design, which may or may not meet timing.
#[derive(Clone, Debug)]
pub struct Routed {
    /// Its size and speed. Clocks have nextpnr's names.
    pub report: Report,
    /// nextpnr's log.
    pub log: PathBuf,
    /// What the packer reads, in the output folder.
    configuration: String,
}

/// The Yosys commands that map the module `top` to the cells of `family`.
pub fn synthesis_script(family: Family) -> String {
    let (synth, second_step) = match family {
        Family::Ecp5 => ("synth_ecp5 -nowidelut", "coarse"),
        Family::Ice40 => ("synth_ice40", "flatten"),
    };
    let part = |labels: &str| format!("{synth} -top top -run {labels}");
    [
        part(&format!(":{second_step}")),
        // Names of inner nets are dropped early, and no new ones are invented at the end.
        "proc; flatten -noscopeinfo; opt_clean -purge".into(),
        part(&format!("{second_step}:map_ffram")),
        // That step optimises until nothing changes, which saves no LUT here.
        "memory_map; opt -fast -mux_undef -undriven -fine; opt_clean -purge".into(),
        part("map_gates:check"),
        "opt_clean -purge; hierarchy -check -purge_lib; stat; check -noinit; blackbox =A:whitebox"
            .into(),
    ]
    .join("; ")
}

/// Synthesises the module `top` into [`NETLIST`] in `out`, then runs the Yosys commands `after`
/// with `out` as the working folder. Like [`route`], it takes that folder for its own.
pub fn synthesise(
    tools: &Tools,
    family: Family,
    verilog: &[impl AsRef<Path>],
    out: &Path,
    after: &[&str],
    timeout: Duration,
) -> Result<(), FlowError> {
    files::create_folder(out)?;
    let synth = format!("{}; write_json {NETLIST}", synthesis_script(family));
    let commands = [synth.as_str()].into_iter().chain(after.iter().copied());
    let mut args: Vec<OsString> = commands
        .flat_map(|command| ["-p".into(), command.into()])
        .collect();
    for file in verilog {
        args.push(relative(file.as_ref(), out)?.into());
    }
    run_in(out, tools, Tool::Yosys, &args, YOSYS_LOG, timeout)
}

/// Places and routes [`NETLIST`] in `out`. `flags` select the device and the constraints.
pub fn route(
    tools: &Tools,
    family: Family,
    flags: &[impl AsRef<str>],
    out: &Path,
    options: Options,
) -> Result<Routed, FlowError> {
    let (tool, option) = match family {
        Family::Ecp5 => (Tool::NextpnrEcp5, "--textcfg"),
        Family::Ice40 => (Tool::NextpnrIce40, "--asc"),
    };
    let seed = options.seed.to_string();
    let [log, report, configuration] = seed_files(family, options.seed);
    let mut args = vec![
        "--json",
        NETLIST,
        "--seed",
        &seed,
        "--report",
        &report,
        option,
        &configuration,
    ];
    args.push("--timing-allow-fail");
    args.extend(flags.iter().map(AsRef::as_ref));
    run_in(out, tools, tool, &args, &log, options.timeout)?;
    if family == Family::Ecp5 {
        slew::match_legs(&out.join(&configuration))?;
    }
    let log = out.join(log);
    Ok(Routed {
        report: Report::read(family, options.seed, &out.join(report), &log)?,
        log,
        configuration,
    })
}

/// nextpnr's log, its report and the routed design.
fn seed_files(family: Family, seed: u32) -> [String; 3] {
    let routed = if family == Family::Ecp5 {
        "config"
    } else {
        "asc"
    };
    ["log", "json", routed].map(|extension| format!("nextpnr-seed{seed}.{extension}"))
}

/// The files of a build that tries `seeds`.
pub fn products(plan: &Plan, seeds: impl IntoIterator<Item = u32>) -> Vec<String> {
    let family = plan.target.family;
    let routed = seeds.into_iter().flat_map(|seed| seed_files(family, seed));
    let others = [
        bitstream_name(family),
        plan.constraints().name,
        NETLIST,
        outline::FILE,
        YOSYS_LOG,
        packer(family).2,
    ];
    others.map(String::from).into_iter().chain(routed).collect()
}

/// The tool, its options and its log.
fn packer(family: Family) -> (Tool, Vec<&'static str>, &'static str) {
    match family {
        Family::Ecp5 => (Tool::Ecppack, vec!["--compress"], "ecppack.log"),
        Family::Ice40 => (Tool::Icepack, vec![], "icepack.log"),
    }
}

pub fn bitstream_name(family: Family) -> &'static str {
    match family {
        Family::Ecp5 => "top.bit",
        Family::Ice40 => "top.bin",
    }
}

/// The bitstream stays only if it is whole, and has passed `check`.
pub fn pack(
    tools: &Tools,
    family: Family,
    routed: &Routed,
    out: &Path,
    timeout: Duration,
    check: impl FnOnce(&Path) -> Result<(), FlowError>,
) -> Result<(), FlowError> {
    let (tool, mut args, log) = packer(family);
    args.extend([&routed.configuration, bitstream_name(family)]);
    let bitstream = out.join(bitstream_name(family));
    let packed = run_in(out, tools, tool, &args, log, timeout).and_then(|()| check(&bitstream));
    if packed.is_err() {
        std::fs::remove_file(bitstream).ok();
    }
    packed
}

fn run_in(
    out: &Path,
    tools: &Tools,
    tool: Tool,
    args: &[impl AsRef<OsStr>],
    log: &str,
    timeout: Duration,
) -> Result<(), FlowError> {
    let mut command = tools.command(tool)?;
    eprintln!("Running {}", tool.name());
    Ok(tools::run(
        tool.name(),
        command.args(args).current_dir(out),
        &out.join(log),
        timeout,
    )?)
}

/// The way from `folder` to `file`. YoWASP cannot open an absolute path under `/tmp`.
fn relative(file: &Path, folder: &Path) -> Result<PathBuf, FlowError> {
    let resolve = |path: &Path| {
        path.canonicalize()
            .map_err(|cause| FlowError::unreadable(path, cause))
    };
    let (file, folder) = (resolve(file)?, resolve(folder)?);
    let shared = file.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    let mut path: PathBuf = folder.iter().skip(shared).map(|_| "..").collect();
    if path.as_os_str().is_empty() {
        path.push("."); // Or a name that starts with a hyphen would be an option.
    }
    path.extend(file.iter().skip(shared));
    Ok(path)
}
