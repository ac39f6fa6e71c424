use crate::exit::{Outcome, Verdict};
use crate::options::board::PanelOnBoard;
use crate::planning;
use panelsmith_constraints::{Board, Input, Margin, Output, Plan};
use panelsmith_panel::text::printable;
use panelsmith_panel::{Basis, Knowledge, Link, Mode, Panel};
use serde_json::{Value, json};

const EXAMPLES: &str = "\
Examples:
  panelsmith plan B140RTN02.1
  panelsmith plan B140XTT01.2 --input dvi
  panelsmith plan B140RW01-V0 --board ulx3s-85f
  panelsmith plan 'LP156WH4 (TL)(P2)'      after `panelsmith catalogue update`
  panelsmith plan /sys/class/drm/card0-eDP-1/edid --width 2 --bpp 18
  xrandr --verbose | panelsmith plan -";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    subject: PanelOnBoard,
}

pub fn run(Args { subject: args }: Args, json: bool) -> Outcome {
    let panel = args.overrides.resolve(&args.panel)?;
    let board = args.board.resolve()?;
    let (given, input) = (args.overrides.given(), args.input.request()?);
    let misfit = match planning::plan(&panel, &board, &given.overrides, input) {
        Ok(plan) => {
            if json {
                println!("{}", plan_json(&plan));
            } else {
                print_plan(&plan);
            }
            return Ok(Verdict::Good);
        }
        Err(misfit) => misfit,
    };
    let warnings = panel.warnings();
    if json {
        let offers = misfit.offers.unwrap_or_default();
        let verdict = json!({ "fits": false, "reason": misfit.cause.reason, "offers": offers });
        println!(
            "{}",
            with_panel(
                verdict,
                &panel,
                panel.knowledge(),
                &board,
                &panel.modes[0],
                &warnings
            )
        );
    } else {
        println!("{misfit}\n");
        print_panel(&panel);
        print_notes(&panel, &warnings);
    }
    Ok(Verdict::Failed)
}

fn plan_json(plan: &Plan) -> Value {
    let target = &plan.target;
    let (output, mvid) = match target.output {
        Output::Gearbox => ("gearbox", None),
        Output::Oddr71 => ("oddr71", None),
        Output::Serdes { mvid } => ("serdes", Some(mvid)),
    };
    let verdict = json!({
        "fits": true,
        "output": output,
        "mvid": mvid,
        "pixel_clock_hz": target.pixel_clock_hz,
        "clock_error_ppm": plan.clock_error_ppm(),
        "plls": target.plls,
        "clocks": plan.clocks(),
        "margins": plan.margins(),
        "network": plan.network(),
        "input": plan.input,
        "pwm": plan.pwm(),
    });
    with_panel(
        verdict,
        &plan.panel,
        &plan.knowledge,
        &plan.board,
        &target.mode,
        &plan.warnings,
    )
}

/// Adds the fields that a plan and a refusal share.
fn with_panel(
    mut verdict: Value,
    panel: &Panel,
    knowledge: &Knowledge,
    board: &Board,
    mode: &Mode,
    warnings: &[String],
) -> Value {
    let mut link =
        json!({ "kind": panel.link.kind(), "width": panel.link.width(), "bpp": panel.link.bpp() });
    match panel.link {
        Link::Lvds { mapping, .. } => link["mapping"] = json!(mapping),
        Link::Edp { rate, assr, .. } => (link["rate"], link["assr"]) = (json!(rate), json!(assr)),
    }
    let repairs = panel
        .notes
        .iter()
        .filter(|note| note.basis == Basis::Repaired);
    verdict["panel"] = json!(panel.name);
    verdict["board"] = json!(board.name);
    verdict["link"] = link;
    verdict["mode"] = json!(mode);
    verdict["notes"] = json!(panel.notes);
    verdict["doubts"] = json!(knowledge.doubts());
    verdict["backlight"] = json!({ "kind": knowledge.light, "basis": knowledge.light_basis });
    verdict["warnings"] = repairs
        .map(|note| &note.text)
        .chain(warnings)
        .cloned()
        .collect();
    verdict
}

fn print_plan(plan: &Plan) {
    let target = &plan.target;
    println!(
        "{} fits {}.\n",
        printable(&plan.panel.name),
        plan.board.name
    );
    print_panel(&plan.panel);
    println!(
        "clock     {:.4} MHz, {:+.0} ppm from the mode",
        target.pixel_clock_hz / 1e6,
        plan.clock_error_ppm()
    );
    let mut input_hz = target.osc_hz;
    for pll in &target.plls {
        let [input, detector, vco, output] = [
            input_hz,
            pll.detector_hz(input_hz),
            pll.vco_hz(input_hz),
            pll.output_hz(input_hz),
        ]
        .map(|hz| rounded(hz / 1e6));
        println!("PLL       {input} MHz in, detector {detector}, VCO {vco}, {output} MHz out");
        input_hz = pll.output_hz(input_hz);
    }
    match target.output {
        Output::Gearbox => println!("output    DDR registers and a fabric gearbox"),
        Output::Oddr71 => println!("output    ODDR71B"),
        Output::Serdes { mvid } => println!("output    SERDES, Mvid {mvid} of 32768"),
    }
    println!("backlight {}", plan.knowledge.light);
    println!("PWM       {}", plan.pwm());
    plan.input.iter().for_each(print_input);
    println!(
        "\n{:14}{:18}{:20}{:10}set by",
        "figure", "planned", "limit", "margin"
    );
    plan.margins().iter().for_each(print_margin);
    print_notes(&plan.panel, &plan.warnings);
}

fn print_input(input: &Input) {
    let following = &input.following;
    println!("input     {}", input.port);
    for mode in &input.served {
        let (following, at) = (&mode.following, mode.placement);
        println!(
            "source    {}; {:.2}% slower to {:.2}% faster is followed",
            mode.source,
            following.slow * 100.0,
            following.fast * 100.0
        );
        let (width, height) = (at.width, mode.raster.vactive);
        let shown = match (mode.is_scaled(), at.stretched) {
            (false, _) => "shown pixel for pixel".to_owned(),
            (true, false) => format!("scaled to {width}x{height}"),
            (true, true) => format!("stretched to {width}x{height}"),
        };
        let bars = if at.left > 0 {
            " between black bars"
        } else {
            ""
        };
        let (htotal, vtotal) = (mode.raster.htotal(), mode.raster.vtotal());
        println!("            {shown}{bars}, in totals of {htotal}x{vtotal}");
    }
    let delays = input.served.iter().map(|mode| mode.following.delay_lines);
    println!(
        "buffer    {} lines in {} block RAMs; the delay is at most {:.1} lines",
        following.buffer_lines,
        following.block_rams,
        delays.fold(0.0, f64::max)
    );
}

fn print_panel(panel: &Panel) {
    let mode = &panel.modes[0];
    println!("link      {}", panel.link);
    println!("mode      {mode}");
    println!(
        "line      {} + front {} + sync {} + back {} = {}",
        mode.hactive,
        mode.hfront,
        mode.hsync,
        mode.hback,
        mode.htotal()
    );
    println!(
        "frame     {} + front {} + sync {} + back {} = {}",
        mode.vactive,
        mode.vfront,
        mode.vsync,
        mode.vback,
        mode.vtotal()
    );
}

fn print_margin(margin: &Margin) {
    let (name, planned) = (
        margin.name,
        format!("{} {}", rounded(margin.value), margin.unit),
    );
    match margin.margin {
        Some(distance) => println!(
            "{name:14}{planned:18}{:20}{:<10}{}",
            margin.limit_text(),
            rounded(distance),
            margin.source
        ),
        None => println!("{name:14}{planned:18}none known"),
    }
}

fn print_notes(panel: &Panel, warnings: &[String]) {
    if !panel.notes.is_empty() || !warnings.is_empty() {
        println!();
    }
    let others = panel
        .notes
        .iter()
        .filter(|note| note.basis != Basis::Warning);
    others.for_each(|note| println!("{note}"));
    warnings
        .iter()
        .for_each(|warning| println!("warning: {warning}"));
}

fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}
