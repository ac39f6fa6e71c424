//! The power sequence, drawn against its windows.
//!
//! Intervals differ by a factor of a thousand, so each edge gets a column of its own and time
//! runs evenly only between two columns.

use crate::judge::ledger::{limit_text, number};
use crate::judge::rules::power::{Edge, Interval, Pin, Timeline};
use crate::pins::{Femtos, MILLISECOND};
use std::io::{self, Write};

const WIDTH: f64 = 980.0;
const LEFT: f64 = 190.0;
const RIGHT: f64 = 810.0;
const ROW: f64 = 26.0;
const TOP: f64 = 56.0;
const MOST_COLUMNS: usize = 32;

/// The times that have a column.
struct Axis(Vec<Femtos>);

impl Axis {
    fn x(&self, time: Femtos) -> f64 {
        let pitch = (RIGHT - LEFT) / (self.0.len() + 1) as f64;
        let next = self.0.partition_point(|&column| column <= time);
        let within = match (
            next.checked_sub(1).map(|index| self.0[index]),
            self.0.get(next),
        ) {
            (Some(before), Some(&after)) => (time - before) as f64 / (after - before) as f64,
            (Some(before), None) if time > before => 1.0,
            _ => 0.0,
        };
        LEFT + pitch * (next as f64 + within)
    }
}

/// The power cycle worth drawing: the first with a broken interval, or else the first with the
/// most edges. It runs from the end of the cycle before.
fn chosen_cycle(timeline: &Timeline) -> (Femtos, Femtos) {
    let offs = timeline
        .edges
        .iter()
        .filter(|edge| edge.pin == Pin::Vdd && !edge.high);
    let bounds: Vec<_> = [0]
        .into_iter()
        .chain(offs.map(|edge| edge.time))
        .chain([Femtos::MAX])
        .collect();
    let interest = |&(from, to): &(Femtos, Femtos)| {
        let inside = |time| from < time && time <= to;
        let broken = timeline
            .intervals
            .iter()
            .any(|interval| !interval.kept && inside(interval.to));
        (
            broken,
            timeline
                .edges
                .iter()
                .filter(|edge| inside(edge.time))
                .count(),
        )
    };
    let cycles = bounds.windows(2).map(|pair| (pair[0], pair[1]));
    cycles
        .rev()
        .max_by_key(interest)
        .unwrap_or((0, Femtos::MAX))
}

pub(super) fn write(out: &mut dyn Write, timeline: &Timeline) -> io::Result<()> {
    let (from, to) = chosen_cycle(timeline);
    let inside = |time: &Femtos| (from..=to).contains(time);
    let intervals = timeline
        .intervals
        .iter()
        .filter(|span| inside(&span.from) && inside(&span.to));
    let mut intervals: Vec<_> = intervals.collect();
    let edges = timeline.edges.iter().map(|edge| edge.time).filter(inside);
    let mut columns: Vec<_> = edges
        .chain(intervals.iter().map(|span| span.from))
        .collect();
    columns.sort_unstable();
    columns.dedup();
    columns.truncate(MOST_COLUMNS);
    let Some(&last) = columns.last().filter(|_| !intervals.is_empty()) else {
        return Ok(());
    };
    intervals.retain(|span| span.from.max(span.to) <= last);
    intervals.sort_by_key(|span| span.from);

    let axis = Axis(columns);
    let height = TOP + ROW * (timeline.pins.len() + intervals.len()) as f64 + ROW / 2.0;
    writeln!(
        out,
        "<h2>Power sequence</h2>\n<figure class=\"wide\"><svg role=\"img\" aria-label=\"Power sequence\" viewBox=\"0 0 {WIDTH} {height}\">"
    )?;
    writeln!(
        out,
        "<text y=\"{}\" class=\"faint\">time, ms</text>",
        TOP - 12.0
    )?;
    for &time in &axis.0 {
        let (x, y, label) = (axis.x(time), TOP - 8.0, number(milliseconds(time)));
        writeln!(out, "<path class=\"grid\" d=\"M{x:.1} {y}V{height}\"/>")?;
        writeln!(
            out,
            "<text class=\"faint\" transform=\"translate({x:.1} {}) rotate(-40)\">{label}</text>",
            y - 2.0
        )?;
    }
    let mut rows = (0..).map(|row| TOP + ROW * f64::from(row));
    for (&pin, y) in timeline.pins.iter().zip(&mut rows) {
        let edges = timeline
            .edges
            .iter()
            .filter(|edge| edge.pin == pin && edge.time <= last);
        wave(out, &axis, pin, edges, y)?;
    }
    for (span, y) in intervals.into_iter().zip(rows) {
        interval(out, &axis, span, y + ROW / 2.0)?;
    }
    writeln!(
        out,
        "</svg><figcaption>Each interval must end, at its dot, inside its green window. \
         Columns are evenly spaced, not to scale; PWM is drawn as on or off.</figcaption></figure>"
    )
}

fn milliseconds(time: Femtos) -> f64 {
    time as f64 / MILLISECOND as f64
}

fn wave<'a>(
    out: &mut dyn Write,
    axis: &Axis,
    pin: Pin,
    edges: impl Iterator<Item = &'a Edge>,
    y: f64,
) -> io::Result<()> {
    let (high, low) = (y + 3.0, y + 18.0);
    write!(
        out,
        "<text y=\"{}\">{}</text><path class=\"wave\" d=\"M{LEFT} {low}",
        y + 15.0,
        pin.name()
    )?;
    for edge in edges {
        write!(
            out,
            "H{:.1}V{}",
            axis.x(edge.time),
            if edge.high { high } else { low }
        )?;
    }
    writeln!(out, "H{RIGHT}\"/>")
}

fn interval(out: &mut dyn Write, axis: &Axis, span: &Interval, y: f64) -> io::Result<()> {
    let after = |bound: f64| {
        axis.x(span
            .from
            .saturating_add((bound * MILLISECOND as f64) as Femtos))
    };
    let (start, end) = (axis.x(span.from), axis.x(span.to));
    let (opens, closes) = (
        span.limit.min.map_or(start, after),
        span.limit.max.map_or(RIGHT, after),
    );
    let (middle, base) = (y + 10.0, y + 14.0);
    writeln!(
        out,
        "<rect class=\"window\" x=\"{opens:.1}\" y=\"{}\" width=\"{:.1}\" height=\"16\"/>\
         <text y=\"{base}\">{}</text><g class=\"{}\">\
         <path class=\"span\" d=\"M{start:.1} {}v10m0 -5H{end:.1}\"/>\
         <circle cx=\"{end:.1}\" cy=\"{middle}\" r=\"4\" fill=\"currentColor\"/>\
         <text x=\"{}\" y=\"{base}\">{} ms ({})</text></g>",
        y + 2.0,
        (closes - opens).max(2.0),
        span.name,
        if span.kept { "good" } else { "bad" },
        y + 5.0,
        RIGHT + 8.0,
        number(milliseconds(span.to) - milliseconds(span.from)),
        limit_text(span.limit)
    )
}
