//! The wiring as a sheet for a phone or for paper: one narrow column of text and figures.

mod chip;
mod figure;
mod header;
mod page;
mod schematic;
mod wires;

pub use page::Format;

use page::{Block, Page};
use panelsmith_constraints::{Circuit, Need, Plan, Wiring};

/// The topics that can cost a panel or a second order of parts.
const FIRST_TOPICS: [&str; 3] = ["not fitted", "pinout", "cable"];

/// The whole file. Each warning comes with its heading.
pub fn draw(plan: &Plan, wiring: &Wiring, warnings: &[(String, &str)], format: Format) -> String {
    let (panel, board) = (&plan.panel, &plan.board.name);
    let mut page = Page::new(format!("{} on {board}", panel.name));
    page.text(&format!(
        "Wiring for {}. It is calculated, and has not been tried on hardware.",
        panel.link
    ));
    let is_first = |need: &&Need| FIRST_TOPICS.contains(&need.topic);
    for need in wiring.needs.iter().filter(is_first) {
        page.push(Block::alert(need.topic, &need.text));
    }
    for (heading, text) in warnings {
        page.push(Block::alert(heading, text));
    }
    steps(
        &mut page,
        "Meter test, before any power",
        &wiring.meter_test,
    );
    steps(&mut page, "Plug in and measure", &wiring.steps);
    let by_hand = !plan.board.has_adapter();
    if by_hand {
        panel_wires(&mut page, wiring);
    }
    source(&mut page, plan, wiring);
    if by_hand {
        page.heading("Other pins of the board");
        page.push(Block::Figure(wires::draw(
            "",
            &wiring.other,
            &wiring.circuits,
        )));
        circuits(&mut page, wiring);
        headers(&mut page, wiring);
    }

    page.heading("Parts list");
    for item in &wiring.parts {
        let text = format!("{} ({})", item.name, item.purpose);
        page.push(Block::Item(format!("{} ×", item.count), text));
    }
    page.heading("Settings and notes");
    let is_drawn = |need: &&Need| by_hand && wiring.circuits.iter().any(|c| c.topic == need.topic);
    for need in wiring.needs.iter().filter(|n| !is_first(n) && !is_drawn(n)) {
        page.push(Block::note(need.topic, &need.text));
    }
    page.render(format)
}

fn steps(page: &mut Page, heading: &str, steps: &[String]) {
    if !steps.is_empty() {
        page.heading(heading);
    }
    for (number, step) in (1..).zip(steps) {
        page.push(Block::Item(format!("{number}."), step.clone()));
    }
}

fn panel_wires(page: &mut Page, wiring: &Wiring) {
    let circuits = &wiring.circuits;
    page.heading("Panel to board");
    let connector = match &wiring.connector {
        Some(part) => format!("The panel's connector: {part}."),
        None => "Take the panel's pin numbers from its datasheet.".to_owned(),
    };
    page.text(&format!(
        "{connector} Each letter is a circuit, drawn below."
    ));
    page.push(Block::Figure(wires::draw("panel", &wiring.panel, circuits)));
    if !wiring.backlight_plug.is_empty() {
        page.text("The cable's backlight plug, with six pins 2.0 mm apart.");
        page.push(Block::Figure(wires::draw(
            "plug",
            &wiring.backlight_plug,
            circuits,
        )));
    }
}

fn source(page: &mut Page, plan: &Plan, wiring: &Wiring) {
    let Some(source) = &wiring.source else {
        return;
    };
    page.heading("Video source to board");
    if plan.source_is_wired_by_hand() {
        page.text(&format!("The source's connector: {}.", source.connector));
        page.push(Block::Figure(wires::draw(
            "source",
            &source.pins,
            &wiring.circuits,
        )));
    }
    if !source.config_txt.is_empty() {
        page.text("For a Raspberry Pi's config.txt:");
        page.push(Block::Code(source.config_txt.clone()));
    }
}

fn circuits(page: &mut Page, wiring: &Wiring) {
    page.heading("Parts in between");
    for (index, circuit) in wiring.circuits.iter().enumerate() {
        let caption = Block::note(
            &format!("{}, {}", wires::letter(index), circuit.topic),
            &format!("{} {}", copies(circuit), circuit.advice),
        );
        let chip = circuit.chip.iter().map(chip::draw);
        let figures = [schematic::draw(circuit)].into_iter().chain(chip);
        page.group([caption].into_iter().chain(figures.map(Block::Figure)));
    }
}

fn copies(circuit: &Circuit) -> String {
    let optional = if circuit.optional { "Optional. " } else { "" };
    match &circuit.signals[..] {
        [only] => format!("{optional}On {only}."),
        all => format!(
            "{optional}Build {}, one on each of {}.",
            all.len(),
            all.join(", ")
        ),
    }
}

fn headers(page: &mut Page, wiring: &Wiring) {
    let numbered = || wiring.headers.iter().filter(|h| !h.signals.is_empty());
    if numbered().next().is_some() {
        page.heading("The board's headers");
        page.text(
            "Drawn by number: find pin 1 on the board first. In brackets is the pin of the panel's connector, as listed above.",
        );
    }
    for each in numbered() {
        page.group([Block::Figure(header::draw(each, &wiring.panel))]);
    }
}
