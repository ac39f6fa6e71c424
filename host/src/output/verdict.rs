//! The output that `verify` and `check` share.

use crate::exit::{Outcome, Verdict};
use panelsmith_constraints::Plan;
use panelsmith_files::{Folder, WriteError};
use panelsmith_panel::text::printable;
use panelsmith_panel::{LinkKind, Panel};
use panelsmith_testbench::Report;
use panelsmith_testbench::ledger::{limit_text, number, time_text};
use std::io::{self, Write};
use std::path::Path;

/// Makes sure, before a simulation, that the EDIDs that will cross its buses can be saved.
pub fn claim_edids(out: &Folder, plan: &Plan, panel: &Panel) -> Result<(), WriteError> {
    if plan.has_port("ddc_scl") || panel.link.kind() == LinkKind::Edp {
        out.claim_for("edid.bin", &panel.edid)?;
    }
    out.claim(plan.input.as_ref().map(|_| "served-edid.bin").as_slice())
}

/// Saves `report` in the folder `out`, and prints each limit, each finding and the verdict.
pub fn present(report: &Report, out: &Path, json: bool) -> Outcome {
    let files = report.save(out)?;
    let stdout = &mut io::stdout().lock();
    let printed = if json {
        writeln!(stdout, "{}", serde_json::to_string(report)?)
    } else {
        print(stdout, report, out, &files)
    };
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ if report.passed => Ok(Verdict::Good),
        _ => Ok(Verdict::Failed),
    }
}

fn print(text: &mut impl Write, report: &Report, out: &Path, files: &[&str]) -> io::Result<()> {
    limits(text, report)?;
    findings(text, report)?;
    if !report.not_checked.is_empty() {
        writeln!(text, "Not checked: {}", report.not_checked.join(", "))?;
    }
    for note in &report.notes {
        // Word by word, since a note may list more signals than one name is allowed to be long.
        let words: Vec<_> = note.split(' ').map(printable).collect();
        writeln!(text, "{}", words.join(" "))?;
    }
    writeln!(text, "Wrote {} in {}", files.join(", "), out.display())?;
    let verdict = if report.passed { "PASS" } else { "FAIL" };
    writeln!(
        text,
        "{verdict} {}: {}",
        printable(&report.panel),
        printable(&report.summary())
    )
}

fn limits(text: &mut impl Write, report: &Report) -> io::Result<()> {
    let mut rows = vec![["", "measured", "mode", "limit", "margin", ""].map(String::from)];
    rows.extend(report.measurements.iter().map(|measured| {
        let kept = measured.limit.contains(measured.measured);
        [
            measured.name.to_owned(),
            format!("{} {}", number(measured.measured), measured.unit),
            report
                .mode_figure(measured.name)
                .map(number)
                .unwrap_or_default(),
            limit_text(measured.limit),
            measured.margin.map(number).unwrap_or_default(),
            if kept { "ok" } else { "FAIL" }.to_owned(),
        ]
    }));
    if report.measurements.is_empty() {
        return Ok(());
    }
    let [a, b, c, d, e] =
        [0, 1, 2, 3, 4].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    for [name, measured, mode, limit, margin, result] in &rows {
        let row = format!("{name:a$}  {measured:b$}  {mode:c$}  {limit:d$}  {margin:e$}  {result}");
        writeln!(text, "{}", row.trim_end())?;
    }
    writeln!(text)
}

fn findings(text: &mut impl Write, report: &Report) -> io::Result<()> {
    for finding in &report.findings {
        let time = time_text(finding.time_s);
        writeln!(
            text,
            "{} at {time}: {}",
            finding.rule,
            printable(&finding.message)
        )?;
    }
    if let Some(cause) = &report.diagnosis {
        writeln!(text, "Diagnosis: {cause}.")?;
    }
    if report.passed {
        Ok(())
    } else {
        writeln!(text)
    }
}
