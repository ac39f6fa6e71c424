use crate::drawing::{self, Format};
use crate::exit::{Outcome, Verdict};
use crate::options::any_edp::DesignTarget;
use anyhow::bail;
use panelsmith_constraints::{Cable, Plan, Wire, Wiring};
use panelsmith_files::Folder;
use panelsmith_panel::Basis;
use panelsmith_panel::text::printable;
use serde_json::json;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  panelsmith wiring B140RTN02.1
  panelsmith wiring B141PW01-V3 --board ice40-hx8k --out wiring.html
  panelsmith wiring my-edid.bin --link edp --width 2 --connector edp-30
  panelsmith wiring B140RTN02.1 --board ulx3s-85f --cable universal
  panelsmith wiring B140RTN02.1 --board ulx3s-85f --adapter
  panelsmith wiring --any-edp --connector edp-30";
const COLUMNS: usize = 100;
const TOPIC_WIDTH: usize = 12;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Also draw it, in a .html file (best for printing) or a .svg file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Give the pins at the plugs of a ready-made cable, and not at the panel
    #[arg(long, value_name = "KIND", ignore_case = true)]
    cable: Option<CableKind>,
    #[command(flatten)]
    subject: DesignTarget,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum CableKind {
    /// The LVDS cable that is sold for scaler boards, with a 2x15 plug
    Universal,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let plan = args.subject.plan_to_wire()?;
    let wiring = match args.cable {
        Some(CableKind::Universal) => plan.wiring_through(Cable::Universal)?,
        None => plan.wiring(),
    };
    // A wrong guess about the link means wrong wires.
    let notes = plan.panel.notes.iter();
    let guesses = notes.filter(|note| note.basis == Basis::Guessed);
    let pwm = plan.pwm();
    let guessed_pwm = (pwm.basis == Basis::Guessed).then(|| format!("PWM at {pwm}"));
    let warnings: Vec<_> = (plan.warnings.iter().map(|text| (Basis::Warning, text)))
        .chain(guesses.map(|note| (note.basis, &note.text)))
        .chain(guessed_pwm.iter().map(|text| (Basis::Guessed, text)))
        .map(|(basis, text)| (basis.to_string(), text.as_str()))
        .collect();
    if let Some(path) = &args.out {
        let drawing = drawing::draw(&plan, &wiring, &warnings, format_of(path)?);
        let (folder, name) = Folder::around(path);
        folder.write(name, drawing.as_bytes())?;
    }
    if json {
        let fields = json!({
            "panel": plan.panel.name,
            "board": plan.board.name,
            "connector": wiring.connector,
            "pins": wiring.panel,
            "backlight_plug": wiring.backlight_plug,
            "meter_test": wiring.meter_test,
            "steps": wiring.steps,
            "source": wiring.source,
            "other": wiring.other,
            "needs": wiring.needs,
            "circuits": wiring.circuits,
            "headers": wiring.headers,
            "parts": wiring.parts,
            "backlight": { "kind": plan.knowledge.light, "basis": plan.knowledge.light_basis },
            "pwm": pwm,
            "warnings": warnings.iter().map(|(_, text)| text).collect::<Vec<_>>(),
            "doubts": plan.knowledge.doubts(),
            "drawing": args.out.as_deref().map(Path::to_string_lossy),
        });
        println!("{fields}");
        return Ok(Verdict::Good);
    }
    let name = printable(&plan.panel.name);
    println!("{name} ({}) on {}", plan.panel.link, plan.board.name);
    if !warnings.is_empty() {
        println!("\nBefore you wire it:");
    }
    for (heading, text) in &warnings {
        print_paragraph(heading, text);
    }
    print_wiring(&plan, &wiring);
    if let Some(path) = &args.out {
        println!("\nThe drawing is in {}", path.display());
    }
    Ok(Verdict::Good)
}

fn format_of(path: &Path) -> anyhow::Result<Format> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("html" | "htm") => Ok(Format::Html),
        Some("svg") => Ok(Format::Svg),
        _ => bail!(
            "cannot tell what to draw in {}; end the name of --out in .html or .svg",
            path.display()
        ),
    }
}

fn print_wiring(plan: &Plan, wiring: &Wiring) {
    let by_hand = !plan.board.has_adapter();
    if by_hand {
        match &wiring.connector {
            Some(part) => println!("\nPanel connector, {}:", printable(part)),
            None => println!("\nPanel signals; take the pin numbers from its datasheet:"),
        }
        print_wires(&wiring.panel);
    }
    if by_hand && !wiring.backlight_plug.is_empty() {
        println!("\nThe cable's backlight plug, with six pins 2.0 mm apart:");
        print_wires(&wiring.backlight_plug);
    }
    print_steps("Multimeter test, before any power", &wiring.meter_test);
    print_steps("Then plug in and measure, in this order", &wiring.steps);
    if let Some(source) = &wiring.source {
        if plan.source_is_wired_by_hand() {
            println!("\nVideo source, {}:", source.connector);
            print_wires(&source.pins);
        }
        if !source.config_txt.is_empty() {
            let lines = source.config_txt.join("\n");
            println!("\nFor a Raspberry Pi's config.txt:\n{lines}");
        }
    }
    if by_hand {
        println!("\nOther pins of the board:");
        print_wires(&wiring.other);
    }
    println!("\nAlso needed (none of this has been tried on hardware):");
    for need in &wiring.needs {
        print_paragraph(need.topic, &need.text);
    }
    println!("\nParts list:");
    for item in &wiring.parts {
        println!("{:5}  {} ({})", item.count, item.name, item.purpose);
    }
}

fn print_steps(heading: &str, steps: &[String]) {
    if !steps.is_empty() {
        println!("\n{heading}:");
    }
    for (number, step) in (1..).zip(steps) {
        print_paragraph(&format!("step {number}"), step);
    }
}

fn print_wires(wires: &[Wire]) {
    let row = |wire: &Wire| {
        let pad = wire.pad.as_ref();
        [
            wire.pin.map(|pin| pin.to_string()).unwrap_or_default(),
            printable(&wire.signal),
            pad.and_then(|pad| pad.header.clone()).unwrap_or_default(),
            pad.map(|pad| pad.ball.clone()).unwrap_or_default(),
            wire.label.as_deref().unwrap_or(wire.note).to_owned(),
        ]
    };
    let heading = ["pin", "signal", "header", "ball", "note"].map(String::from);
    let rows: Vec<_> = [heading].into_iter().chain(wires.iter().map(row)).collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let (signals, headers) = (width(1), width(2));
    for [pin, signal, header, ball, note] in &rows {
        println!(
            "{}",
            format!("{pin:>5}  {signal:signals$}  {header:headers$}  {ball:4}  {note}").trim_end()
        );
    }
}

fn print_paragraph(topic: &str, text: &str) {
    let mut line = format!("  {topic:TOPIC_WIDTH$}");
    for word in text.split_whitespace() {
        if line.len() + word.len() >= COLUMNS {
            println!("{line}");
            line = " ".repeat(TOPIC_WIDTH + 2);
        }
        line = format!("{line} {word}");
    }
    println!("{line}");
}
