//! The adapter boards, and the designs that run on them.

use crate::common::{Run, panelsmith};
use crate::gateware::Folder;
use std::process::Command;

const LVDS_PANELS: [&str; 3] = ["B141PW01-V3", "B140RW01-V0", "B140RTN02.1"];

#[test]
#[ignore = "needs KiCad, gerbv and ngspice"]
fn the_boards_pass_their_checks_and_the_checks_catch_planted_faults() {
    let mut checks = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../adapter/run"));
    checks
        .arg("check")
        .env("PANELSMITH", panelsmith().get_program());
    Run::from(checks.output().unwrap()).exits(0);
}

#[test]
#[ignore = "needs minutes for three simulations and a build"]
fn the_lvds_panels_run_on_the_adapters_pins() {
    let folder = Folder::new();
    let run = |command: &str, panel: &str, options: &str| {
        let line = format!("{command} {panel} --board ulx3s-25f --adapter {options}");
        folder
            .run(&line.split_whitespace().collect::<Vec<_>>())
            .exits(0)
    };
    for panel in LVDS_PANELS {
        run("verify", panel, "--quick");
    }
    // A monitor has the pins of both boards.
    run(
        "build",
        "B140RTN02.1",
        "--input dvi --refresh 35 --reduced-blanking",
    );
}
