//! A connector on the left, the board's header pins on the right, and a row for each wire.

use super::figure::{Figure, Font, LINE, WIDTH, colour};
use panelsmith_constraints::{Circuit, Rail, Stage, Wire};

const ROW: i32 = 20;
const PIN_WIDTH: i32 = 24;
const SIGNAL: i32 = 30;
const WIRE: i32 = 122;
/// Where the pins of one rail meet.
const BUS: i32 = 132;
const CHIP: i32 = 142;
const CHIP_WIDTH: i32 = 108;
const HEADER: i32 = 266;
const HEADER_WIDTH: i32 = 62;

/// What the sheet calls the circuit at `index`.
pub fn letter(index: usize) -> char {
    char::from(b'A' + index as u8)
}

/// `end` names what the wires come from, or is empty if each goes its own way.
pub fn draw(end: &str, wires: &[Wire], circuits: &[Circuit]) -> Figure {
    let mut map = Map {
        figure: Figure::new(format!("The {end} wires and their header pins")),
        circuits,
        has_connector: !end.is_empty(),
    };
    map.figure.text("faint", (0, 8), end);
    map.figure.text("faint", (HEADER, 8), "header");
    map.figure.text("faint end", (WIDTH, 8), "ball");
    map.figure.height = 18;
    let together = |a: &Wire, b: &Wire| stem(a) == stem(b) && a.pad.is_some() == b.pad.is_some();
    let mut bundles = wires.chunk_by(together).peekable();
    while let Some(bundle) = bundles.next() {
        let next_note = bundles.peek().map(|next| next[0].note);
        map.bundle(bundle, next_note != Some(bundle[0].note));
    }
    map.figure.height += 2;
    map.figure
}

/// The same for both legs of a pair.
fn stem(wire: &Wire) -> &str {
    let leg = wire
        .signal
        .strip_suffix("_p")
        .or(wire.signal.strip_suffix("_n"));
    leg.unwrap_or(&wire.signal)
}

struct Map<'a> {
    figure: Figure,
    circuits: &'a [Circuit],
    has_connector: bool,
}

impl Map<'_> {
    /// The legs of a pair, the neighbouring pins of a rail, or one wire.
    fn bundle(&mut self, wires: &[Wire], last_with_its_note: bool) {
        let first = &wires[0];
        if first.is_open() {
            return wires.iter().for_each(|wire| self.open(wire));
        }
        let ys: Vec<_> = wires.iter().map(|wire| self.row(wire)).collect();
        let (top, bottom) = (ys[0], ys[ys.len() - 1]);
        let circuit = self.circuits.iter().position(|c| c.serves(&first.signal));
        if first.pad.is_none() {
            let middle = (top + bottom) / 2;
            self.rail(first, (top, bottom), circuit.is_some());
            return circuit
                .into_iter()
                .for_each(|index| self.chip(index, (middle, middle)));
        }
        if let Some(index) = circuit {
            self.chip(index, (top, bottom));
        }
        let explained = circuit.is_some() && self.has_connector;
        if last_with_its_note && !explained && !first.note.is_empty() {
            let lines = Font::Small.wrap(first.note, WIDTH - SIGNAL);
            let y = self.figure.height + LINE / 2 - 1;
            self.figure.lines("faint", (SIGNAL, y), &lines);
            self.figure.height += LINE * lines.len() as i32 + 5;
        }
    }

    /// Makes room for `lines` of text beside the pin, and returns the middle of the first.
    fn pin(&mut self, wire: &Wire, lines: usize) -> i32 {
        let (top, height) = (self.figure.height, ROW + LINE * (lines as i32 - 1));
        if self.has_connector {
            self.figure.rect("pin", (1, top), (PIN_WIDTH, height));
        }
        if let Some(pin) = wire.pin {
            let at = (1 + PIN_WIDTH / 2, top + ROW / 2);
            self.figure.text("mono bold middle", at, &pin.to_string());
        }
        self.figure.height += height;
        top + ROW / 2
    }

    fn open(&mut self, wire: &Wire) {
        let text = match wire.signal.strip_prefix("other: ").unwrap_or(&wire.signal) {
            "nc" => wire.note.to_owned(),
            name => format!("{}: {name}", wire.note),
        };
        let lines = Font::Small.wrap(&text, WIDTH - SIGNAL);
        let y = self.pin(wire, lines.len());
        self.figure.lines("faint", (SIGNAL, y), &lines);
    }

    /// Returns the height at which the wire runs.
    fn row(&mut self, wire: &Wire) -> i32 {
        let colour = colour(&wire.signal);
        let place = wire.pad.as_ref().and_then(|pad| pad.header.as_deref());
        let place = Font::Mono.wrap(place.unwrap_or_default(), HEADER_WIDTH - 3);
        let y = self.pin(wire, place.len());
        self.figure
            .text(&format!("mono {colour}"), (SIGNAL, y), &wire.signal);
        let end = if wire.pad.is_some() { HEADER } else { BUS };
        self.figure.path(colour, &format!("M{WIRE} {y}H{end}"));
        if let Some(pad) = &wire.pad {
            let size = (HEADER_WIDTH, ROW - 3 + LINE * (place.len() as i32 - 1));
            self.figure
                .rect(&format!("part {colour}"), (HEADER, y - ROW / 2 + 1), size);
            self.figure
                .lines("mono bold middle", (HEADER + HEADER_WIDTH / 2, y), &place);
            self.figure.text("end", (WIDTH, y), &pad.ball);
        }
        if let Some(label) = &wire.label {
            self.figure
                .rect("paper", (CHIP, y - 7), (Font::Small.width(label) + 8, 14));
            self.figure.text("", (CHIP + 4, y), label);
        }
        y
    }

    /// Joins the pins from `top` to `bottom`, and says where they go.
    fn rail(&mut self, wire: &Wire, (top, bottom): (i32, i32), has_circuit: bool) {
        let (colour, y) = (colour(&wire.signal), (top + bottom) / 2);
        self.figure.path(
            colour,
            &format!("M{BUS} {top}V{bottom}M{BUS} {y}H{}", CHIP + 8),
        );
        let x = if has_circuit {
            CHIP + CHIP_WIDTH + 6
        } else {
            CHIP + 22
        };
        if wire.note.starts_with("ground") {
            self.figure
                .path(colour, &format!("M{} {}v5", CHIP + 8, y - 1));
            self.figure.ground(colour, (CHIP + 8, y + 3), 1);
        }
        let lines = Font::Small.wrap(wire.note, WIDTH - x);
        let above = LINE * (lines.len() as i32 - 1) / 2;
        self.figure.lines(colour, (x, y - above), &lines);
    }

    fn chip(&mut self, index: usize, (top, bottom): (i32, i32)) {
        let circuit = &self.circuits[index];
        let name = match circuit.stages[..] {
            [Stage::Series(part)] => format!("{part:#}"),
            [Stage::Shunt(part, [Some(Rail::Ground), _])] => format!("{part:#} down"),
            [Stage::Shunt(part, _)] => format!("{part:#} up"),
            [_, Stage::Module(name, _)] if circuit.chip.is_some() => name.to_owned(),
            _ => circuit.topic.to_owned(),
        };
        let (y, height) = ((top + bottom) / 2, bottom - top + 16);
        self.figure
            .rect("chip", (CHIP, top - 8), (CHIP_WIDTH, height));
        self.figure.rect("solid", (CHIP, top - 8), (16, height));
        self.figure.text(
            "bold middle reversed",
            (CHIP + 8, y),
            &letter(index).to_string(),
        );
        self.figure.text("", (CHIP + 21, y), &name);
    }
}
