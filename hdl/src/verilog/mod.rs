//! Verilog text: the rust-hdl logic, inside a shell of vendor primitives.

mod dcu;
mod input_pads;
mod lvds_pads;
mod pll;
mod ports;
mod shell;
mod text;
mod top;
mod writer;

pub use top::{board_shell, core_shell};
pub use writer::modules;

use panelsmith_constraints::Plan;

/// Verilator's warnings that the generated code is known to draw, and why each is harmless.
const WAIVERS: [(&str, &str); 5] = [
    (
        "VARHIDDEN",
        "a register may have the name of the instance that holds it",
    ),
    (
        "UNSIGNED",
        "a panel's constants can make a comparison always true",
    ),
    (
        "UNUSED",
        "blocks have ports, constants and spare bits that a given design leaves unused",
    ),
    ("DECLFILENAME", "all modules share this file"),
    (
        "PINCONNECTEMPTY",
        "the shell leaves the outputs that it does not need open",
    ),
];

/// The shell and the logic, under a heading.
pub fn file(plan: &Plan, shell: &str, logic: &str) -> String {
    let mode = &plan.target.mode;
    let (panel, video) = if plan.any_edp {
        (
            "any eDP panel".to_owned(),
            "fewer lanes and bits if need be, and the attached panel's mode".to_owned(),
        )
    } else {
        let (width, height) = (mode.hactive, mode.vactive);
        let (htotal, vtotal) = (mode.htotal(), mode.vtotal());
        let mhz = plan.target.pixel_clock_hz / 1e6;
        (
            format!("the panel {}", text::comment(&plan.panel.name)),
            format!("{width}x{height} in {htotal}x{vtotal}; {mhz:.4} MHz"),
        )
    };
    let mut text = format!(
        "// Made by panelsmith {} for {panel} on the board {}.\n// {}; {video}.\n\n",
        env!("CARGO_PKG_VERSION"),
        text::comment(&plan.target.board),
        plan.panel.link,
    );
    text += "// verilator lint_save\n";
    for (warning, reason) in WAIVERS {
        text += &format!("// {warning}: {reason}.\n// verilator lint_off {warning}\n");
    }
    format!("{text}\n{shell}\n{logic}// verilator lint_restore\n")
}
