//! A chip's pins in a column, each with where it goes.

use super::figure::{Figure, Font, LINE, WIDTH};
use panelsmith_constraints::Chip;

const BODY: i32 = 84;
const TEXT: i32 = BODY + 20;

pub fn draw(chip: &Chip) -> Figure {
    let mut figure = Figure::new(chip.to_string());
    figure.text("bold", (0, 8), &format!("{}, {}", chip.part, chip.package));
    let wrapped =
        |pin: &panelsmith_constraints::ChipPin| Font::Small.wrap(&pin.wiring(true), WIDTH - TEXT);
    let rows: Vec<_> = chip.pins.iter().map(wrapped).collect();
    let height = |lines: &Vec<String>| LINE * lines.len() as i32 + 4;
    let (top, body) = (18, rows.iter().map(height).sum::<i32>() + 4);
    figure.rect("chip", (1, top), (BODY, body));
    let mut y = top + 11;
    for ((number, pin), lines) in (1..).zip(&chip.pins).zip(&rows) {
        figure.text("mono", (6, y), pin.name);
        figure.text("mono bold end", (BODY - 4, y), &number.to_string());
        figure.path("", &format!("M{} {y}h14", BODY + 1));
        figure.lines("", (TEXT, y), lines);
        y += height(lines);
    }
    figure.height = top + body + 6;
    figure
}
