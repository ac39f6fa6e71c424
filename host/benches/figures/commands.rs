//! Time and memory of whole commands, and of their baselines.

use crate::timing::{OURS, compare, median, timed};
use anyhow::Result;
use panelsmith::simulation::{Compiled, Source, Verification};
use panelsmith::tools::Tools;
use panelsmith_constraints::{Board, Plan};
use panelsmith_panel::Panel;
use panelsmith_testbench::Pattern;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

const PANELS: [&str; 2] = ["B140RTN02.1", "B140RW01-V2"];

fn forget(cache: &str) -> Result<()> {
    std::fs::remove_dir_all(Tools::new()?.cache_folder().join(cache)).ok();
    Ok(())
}

/// With the model cached.
pub fn verify() -> Result<()> {
    for panel in PANELS {
        let (line, warmed) = (format!("verify {panel}"), RefCell::new(BTreeSet::new()));
        compare(&line, "", &|binary, folder| {
            if warmed.borrow_mut().insert(binary.to_owned()) {
                timed(binary, &line, folder)?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub fn compile() -> Result<()> {
    Tools::new()?.verilator()?;
    for panel in PANELS {
        let line = format!("verify {panel} --quick");
        compare(&line, ", compiling", &|_, _| forget("simulations"))?;
    }
    Ok(())
}

/// What the virtual panel adds to the model's own time.
pub fn judge() -> Result<()> {
    for panel in PANELS {
        let tools = Tools::new()?;
        let ratios: Vec<_> = (0..3)
            .map(|_| over_the_bare_model(&tools, panel))
            .collect::<Result<_>>()?;
        println!("{panel}: {:.2} times the bare model", median(ratios));
    }
    Ok(())
}

/// The bare model goes through the same inputs, with nothing on its outputs.
fn over_the_bare_model(tools: &Tools, panel: &str) -> Result<f64> {
    let plan = Plan::new(&Panel::builtin(panel)?, &Board::builtin("ecp5-evn")?)?;
    let top = panelsmith_hdl::generate(&plan, &Default::default())?;
    let compiled = Compiled::new(tools, &plan, &[Source::new("top.v", top)])?;
    let mut rig = compiled.rig(&plan.panel, Default::default())?;
    rig.record(false);
    let start = Instant::now();
    Verification::new(&plan, Pattern::Card, 1).run(&mut rig, |_, _| {})?;
    let judged = start.elapsed().as_secs_f64();
    let (mut model, start) = (compiled.model()?, Instant::now());
    model.run_bare(&rig.take_recording().inputs, rig.now())?;
    Ok(judged / start.elapsed().as_secs_f64())
}

pub fn check() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (folder, trace) = (folder.path(), folder.path().join("link.vcd"));
    timed(OURS.as_ref(), "verify B140RTN02.1 --quick --out .", folder)?;
    let check = |name: &str| {
        let line = format!("check {name} --panel B140RTN02.1");
        compare(&line, "", &|_, own| {
            Ok(std::fs::hard_link(folder.join(name), own.join(name))?)
        })
    };
    check("link.vcd")?;
    // The same pins under names that say nothing, so that they are found by what they do.
    let text = std::fs::read_to_string(&trace)?.replacen("lvds_", "pad_x", 8);
    std::fs::write(folder.join("unnamed.vcd"), text)?;
    for name in ["link.vcd", "unnamed.vcd"] {
        over_the_bare_parse(folder, name)?;
    }
    lengthen(&trace, &folder.join("long.vcd"), 10)?;
    check("long.vcd")
}

/// Takes the two in turn, since the machine's speed drifts.
fn over_the_bare_parse(folder: &Path, name: &str) -> Result<()> {
    let (mut ratios, mut costs) = (Vec::new(), Vec::new());
    for _ in 0..9 {
        let start = Instant::now();
        panelsmith_testbench::trace::bare_parse(File::open(folder.join(name))?)?;
        let bare = start.elapsed().as_secs_f64();
        let cost = timed(
            OURS.as_ref(),
            &format!("check {name} --panel B140RTN02.1"),
            folder,
        )?;
        ratios.push(cost.cpu / bare);
        costs.push(cost);
    }
    println!(
        "{name}, {} MB: {:.2} CPU-s, {:.0} MiB; {:.2} times the bare parse",
        folder.join(name).metadata()?.len() / 1_000_000,
        median(costs.iter().map(|cost| cost.cpu).collect()),
        median(costs.iter().map(|cost| cost.mib).collect()),
        median(ratios)
    );
    Ok(())
}

/// Writes the trace `times` times over, end to end.
fn lengthen(trace: &Path, long: &Path, times: u32) -> Result<()> {
    let mut out = BufWriter::new(File::create(long)?);
    let (mut first, mut last) = (None, 0);
    for copy in 0..times {
        let offset = first.map_or(0, |first: u64| last - first + 1);
        let mut in_body = copy == 0;
        for line in BufReader::new(File::open(trace)?).lines() {
            let line = line?;
            if let Some(time) = line.strip_prefix('#') {
                (last, in_body) = (time.parse::<u64>()? + offset, true);
                first = first.or(Some(last));
                writeln!(out, "#{last}")?;
            } else if in_body {
                writeln!(out, "{line}")?;
            }
        }
    }
    Ok(out.flush()?)
}

pub fn build() -> Result<()> {
    let folder = tempfile::tempdir()?;
    timed(OURS.as_ref(), "doctor", folder.path())?;
    for design in [
        "B140RTN02.1",
        "B140RW01-V2",
        "B140RTN02.1 --board ice40-hx8k",
    ] {
        compare(&format!("build {design} --rebuild"), "", &|_, _| Ok(()))?;
    }
    let line = "build B140RTN02.1";
    compare(line, ", again", &|binary, folder| {
        timed(binary, line, folder).map(drop)
    })
}
