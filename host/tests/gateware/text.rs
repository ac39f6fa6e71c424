//! The generated Verilog as a file.

use crate::bench::{ANY_EDP, SMALL_EDP, SMALL_LVDS, plan, quick, tools, yosys};
use panelsmith_constraints::{Board, InputPort, Plan};
use panelsmith_hdl::{Options, generate, generate_core};
use panelsmith_panel::Panel;
use panelsmith_testbench::sim::Sockets;
use std::collections::BTreeSet;
use std::process::Command;

fn lint(verilog: &str, top: &str) {
    assert!(!verilog.contains("lint_off WIDTH"));
    let modules = verilog.split("\nmodule ").skip(1);
    let mut bodies = BTreeSet::new();
    for (name, body) in modules.filter_map(|text| text.split_once(" (")) {
        assert!(bodies.insert(body), "{name} repeats another module");
    }

    let folder = tempfile::tempdir().unwrap();
    let files = [
        // Only the generated file is on trial.
        (
            "models.vlt",
            "`verilator_config\nlint_off -file \"models.v\"\n".to_owned(),
        ),
        ("models.v", Sockets::models()),
        ("design.v", verilog.to_owned()),
    ];
    for (name, text) in &files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let verilator = tools().verilator().unwrap();
    let mut command = Command::new(verilator.program);
    command
        .env("VERILATOR_ROOT", verilator.root)
        .current_dir(folder.path());
    command
        .args(["--lint-only", "-Wall", "--top-module", top])
        .args(files.map(|(name, _)| name));
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

#[test]
fn every_kind_of_design_is_clean_under_lint() {
    let fast = SMALL_LVDS.replace("48000", "154000");
    let wide = SMALL_EDP
        .replace("width = 1", "width = 4")
        .replace("bpp = 18", "bpp = 24");
    for (profile, board) in [
        (SMALL_LVDS, "ice40-hx8k"),
        (&fast, "ecp5-evn"),
        (SMALL_EDP, "ecp5-evn"),
        (&wide, "ecp5-evn"),
    ] {
        lint(
            &generate(&plan(profile, board), &Options::default()).unwrap(),
            "top",
        );
    }
    lint(
        &generate(&ANY_EDP.plan, &Options::default()).unwrap(),
        "top",
    );
    let scaled = Panel::builtin("B140RTN02.1").unwrap().to_profile();
    for (profile, port) in [
        (SMALL_LVDS, InputPort::rgb()),
        (SMALL_EDP, InputPort::dvi()),
        (&scaled, InputPort::dvi()),
    ] {
        let plain = plan(profile, "ecp5-evn");
        let monitor = Plan::monitor(&plain.panel, &plain.board, port).unwrap();
        lint(&generate(&monitor, &Options::default()).unwrap(), "top");
    }
    let core = generate_core(
        &plan(SMALL_LVDS, "ecp5-evn"),
        &"mine".parse().unwrap(),
        0,
        1,
    );
    lint(&core.unwrap(), "mine");
}

#[test]
fn the_same_plan_gives_the_same_bytes() {
    let text = || {
        let plan = Plan::new(
            &Panel::builtin("B140RW01-V0").unwrap(),
            &Board::builtin("ulx3s-85f").unwrap(),
        );
        generate(&plan.unwrap(), &Options::default()).unwrap()
    };
    let first = text();
    assert!(first == text() && first.contains("pll1"));
}

#[test]
fn a_core_names_every_module_after_itself() {
    let core = generate_core(
        &plan(SMALL_EDP, "ecp5-evn"),
        &"laptop".parse().unwrap(),
        1,
        1,
    )
    .unwrap();
    let modules: Vec<_> = core
        .lines()
        .filter_map(|line| line.strip_prefix("module "))
        .collect();
    assert!(modules[0].starts_with("laptop ("));
    assert!(
        modules[1..]
            .iter()
            .all(|module| module.starts_with("laptop$"))
    );
    assert!(!core.contains("`define") && !core.contains("`timescale"));
}

#[test]
fn a_core_is_short_and_says_what_its_ports_mean() {
    let panel = Panel::builtin("B140RTN02.1").unwrap();
    let plan = Plan::new(&panel, &Board::builtin("ecp5-evn").unwrap()).unwrap();
    let core = generate_core(&plan, &"laptop".parse().unwrap(), 1, 1).unwrap();
    let (modules, lines) = (core.matches("endmodule").count(), core.lines().count());
    assert!(modules <= 45 && lines <= 3000, "{modules}, {lines}");
    let ports = core.split_once("module laptop (\n").unwrap().1;
    let ports = ports.split_once("\n);").unwrap().0;
    assert!(ports.lines().all(|port| port.contains("// ")), "{ports}");
}

#[test]
#[ignore = "slow: needs Yosys"]
fn shortened_waits_cannot_be_synthesised() {
    let top = generate(&plan(SMALL_LVDS, "ecp5-evn"), &quick()).unwrap();
    let error = yosys(
        &[("top.v", &top)],
        "read_verilog top.v; synth_ecp5 -top top",
    )
    .unwrap_err();
    assert!(error.contains("for_simulation_only"), "{error}");
}
