//! report.html: one file, with no script and nothing to fetch.

use super::{Report, sequence_svg};
use crate::frame::Frame;
use crate::judge::ledger::{limit_text, number, time_text};
use crate::judge::pattern::Canvas;
use base64::prelude::{BASE64_STANDARD, Engine};
use panelsmith_panel::text::escape_markup;
use std::io::{self, Write};

const WRONG_PIXEL: [u8; 3] = [255, 0, 255];

fn class(good: bool) -> &'static str {
    if good { "good" } else { "bad" }
}

pub(super) fn write(out: &mut dyn Write, report: &Report, png: Option<&[u8]>) -> io::Result<()> {
    let verdict = if report.passed { "PASS" } else { "FAIL" };
    let panel = escape_markup(&report.panel);
    writeln!(
        out,
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{verdict}: {panel}</title>\n<style>\n{}</style>\n\
         <h1><span class=\"{}\">{verdict}</span> {panel}</h1>\n<p>{}. {}</p>",
        include_str!("style.css"),
        class(report.passed),
        escape_markup(&report.summary()),
        match report.attachments.traces {
            Some(_) => "This is a simulation, not a measurement of hardware.",
            None => "This verdict rests on the given traces alone.",
        }
    )?;
    for note in &report.notes {
        writeln!(out, "<p class=\"faint\">{}</p>", escape_markup(note))?;
    }
    if let Some(cause) = &report.diagnosis {
        writeln!(
            out,
            "<p class=\"diagnosis\"><b>Diagnosis:</b> {}.</p>",
            escape_markup(cause)
        )?;
    }
    findings(out, report)?;
    if let (Some(frame), Some(png)) = (report.picture(), png) {
        picture(out, frame, png, report.attachments.expected)?;
    }
    limits(out, report)?;
    sequence_svg::write(out, &report.attachments.timeline)?;
    rules(out, report)?;
    writeln!(out, "</html>")
}

/// Writes a table, unless it has no rows. A heading that starts with `>` is set to the right.
fn table(out: &mut dyn Write, title: &str, headings: &[&str], rows: Vec<String>) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    write!(out, "<h2>{title}</h2>\n<div class=\"wide\"><table>\n<tr>")?;
    for heading in headings {
        match heading.strip_prefix('>') {
            Some(heading) => write!(out, "<th class=\"number\">{heading}")?,
            None => write!(out, "<th>{heading}")?,
        }
    }
    writeln!(out, "\n{}\n</table></div>", rows.join("\n"))
}

fn findings(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let rows = report.findings.iter().map(|finding| {
        format!(
            "<tr><td><code class=\"bad\">{}</code><td class=\"number\">{}<td>{}",
            finding.rule,
            time_text(finding.time_s),
            escape_markup(&finding.message)
        )
    });
    table(
        out,
        "Findings",
        &["rule", ">time", "what happened"],
        rows.collect(),
    )
}

fn picture(
    out: &mut dyn Write,
    frame: &Frame,
    png: &[u8],
    expected: Option<Canvas>,
) -> io::Result<()> {
    writeln!(out, "<h2>Picture</h2>")?;
    let (width, height, bpp) = (frame.width, frame.height, 3 * frame.depth);
    figure(
        out,
        png,
        &format!("Decoded from the pins: {width}x{height}, {bpp} bpp."),
    )?;
    let Some(canvas) = expected else {
        return Ok(());
    };
    let wrong = |x: u32, y: u32| frame.pixels[(y * width + x) as usize] != canvas.pixel(x, y);
    let places = || (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    let mut marked: Vec<_> = frame
        .pixels
        .iter()
        .map(|&pixel| dimmed(frame.widen(pixel)))
        .collect();
    let mut count = 0;
    for (x, y) in places().filter(|&(x, y)| wrong(x, y)) {
        marked[(y * width + x) as usize] = WRONG_PIXEL;
        count += 1;
    }
    // A lone pixel would vanish when the browser scales the picture down.
    let lone = places().filter(|&(x, y)| count <= 50 && wrong(x, y));
    for (x, y) in lone.flat_map(|(x, y)| ring(x, y, 2 + width / 160)) {
        if x < width && y < height {
            marked[(y * width + x) as usize] = [255, 255, 0];
        }
    }
    let caption = format!(
        "Wrong pixels in magenta: {count} differ from {}.",
        canvas.pattern
    );
    figure(out, &frame.png_of(marked)?, &caption)
}

fn dimmed(pixel: [u8; 3]) -> [u8; 3] {
    [pixel.iter().map(|level| level / 9).sum(); 3]
}

/// A square around a pixel. Places off the top or left wrap to huge numbers.
fn ring(x: u32, y: u32, radius: u32) -> impl Iterator<Item = (u32, u32)> {
    let square = (0..=2 * radius).flat_map(move |dy| (0..=2 * radius).map(move |dx| (dx, dy)));
    let edge = square.filter(move |&(dx, dy)| {
        dx.abs_diff(radius).max(dy.abs_diff(radius)) + radius / 4 >= radius
    });
    edge.map(move |(dx, dy)| ((x + dx).wrapping_sub(radius), (y + dy).wrapping_sub(radius)))
}

fn figure(out: &mut dyn Write, png: &[u8], caption: &str) -> io::Result<()> {
    writeln!(
        out,
        "<figure><img alt=\"{caption}\" src=\"data:image/png;base64,{}\"><figcaption>{caption}</figcaption></figure>",
        BASE64_STANDARD.encode(png)
    )
}

fn limits(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let rows = report.measurements.iter().map(|measured| {
        format!(
            "<tr><td>{}<td class=\"number\">{}<td class=\"number\">{}<td class=\"number\">{}<td class=\"number {}\">{}<td>{}",
            measured.name,
            number(measured.measured),
report.mode_figure(measured.name).map(number).unwrap_or_default(),
            limit_text(measured.limit),
            class(measured.limit.contains(measured.measured)),
            measured.margin.map(number).unwrap_or_default(),
            measured.unit
        )
    });
    table(
        out,
        "Limits",
        &["what", ">measured", ">mode", ">limit", ">margin", "unit"],
        rows.collect(),
    )
}

fn rules(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let row = |id: &str, class: &str, result: &str, summary: &str| {
        format!(
            "<tr><td><code>{id}</code><td class=\"number {class}\">{result}<td>{}",
            escape_markup(summary)
        )
    };
    let decided = report.rules.iter().map(|rule| match rule.failures {
        0 => row(rule.rule, "good", "passed", rule.summary),
        1 => row(rule.rule, "bad", "broke once", rule.summary),
        count => row(
            rule.rule,
            "bad",
            &format!("broke {count} times"),
            rule.summary,
        ),
    });
    let undecided = report
        .attachments
        .applicable
        .iter()
        .filter(|rule| report.not_checked.contains(&rule.id));
    let undecided = undecided.map(|rule| row(rule.id, "faint", "not checked", rule.summary));
    table(
        out,
        "Rules",
        &["rule", ">result", "demands that"],
        decided.chain(undecided).collect(),
    )
}
