//! Builds in the cache.

use super::{Built, FlowError, Options, Report, report::read_json, steps};
use crate::cache::{Entry, Key};
use crate::files::{self, WriteError};
use crate::tools::{self, Tools};
use panelsmith_constraints::Plan;
use panelsmith_files::Folder;
use std::path::Path;

const REPORT: &str = "report.json";

/// `None` if a source cannot be read, or the cache cannot be written.
pub fn entry(
    tools: &Tools,
    plan: &Plan,
    verilog: &[impl AsRef<Path>],
    options: Options,
) -> Option<Entry> {
    let (device, target) = (&plan.board.device, &plan.target);
    let mut key = Key::default()
        // The executable stands for the flow's own scripts and checks.
        .with(tools::fingerprint(&std::env::current_exe().ok()?)?)
        .with(tools.fingerprint())
        .with(plan.constraints().text)
        .with(format!("{} {device:?} {target:?}", options.seed));
    for path in verilog.iter().map(AsRef::as_ref) {
        let bytes = std::fs::read(path).ok()?;
        let name = path.file_name()?.to_string_lossy();
        key = key.with_verilog(&name, &String::from_utf8_lossy(&bytes));
    }
    Entry::open(tools, "builds", key).ok()
}

/// Copies the build into `folder`, if the cache holds all of it.
pub fn restore(entry: &Entry, plan: &Plan, folder: &Folder) -> Result<Option<Built>, FlowError> {
    let Some(names) = entry.files() else {
        return Ok(None);
    };
    let report: Report = read_json(&entry.path().join(REPORT))?;
    let stage = folder.stage()?;
    for name in names.iter().filter(|name| *name != REPORT) {
        copy(name, entry.path(), stage.path())?;
    }
    stage.commit()?;
    let bitstream = folder
        .path()
        .join(steps::bitstream_name(plan.target.family));
    Ok(Some(Built { bitstream, report }))
}

/// Keeps the bitstream in `out`, with its netlist, its logs and the winning seed's files.
pub fn keep(entry: &Entry, plan: &Plan, report: &Report, out: &Path) -> Result<(), WriteError> {
    entry.make(|kept| {
        let mut names = steps::products(plan, [report.seed]);
        names.iter().try_for_each(|name| copy(name, out, kept))?;
        let report = serde_json::to_vec(report).expect("a report is plain data");
        files::write(&kept.join(REPORT), report)?;
        names.push(REPORT.to_owned());
        Ok(names)
    })
}

fn copy(name: &str, from: &Path, to: &Path) -> Result<(), WriteError> {
    let copied = std::fs::copy(from.join(name), to.join(name));
    copied.map(drop).map_err(WriteError::at(to))
}
