//! `generate`, `verify` and `build`.

use crate::common::{Run, panelsmith};
use serde_json::Value;
use std::path::Path;
use std::process::Command;

pub const SMALL_LVDS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/fixtures/small-lvds.toml"
);
const SMALL_EDP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/small-edp.toml");
pub const COORDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/verilog/coords.v");

/// An empty working folder, with spaces in its path.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("my panel ")
                .tempdir()
                .unwrap(),
        )
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn run(&self, args: &[&str]) -> Run {
        panelsmith()
            .args(args)
            .current_dir(self.0.path())
            .output()
            .unwrap()
            .into()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    /// Builds, and checks that every clock has 15% of margin.
    pub fn build(&self, args: &[&str]) -> Value {
        let built = self
            .run(&[&["build", "--json"], args].concat())
            .exits(0)
            .json();
        assert!(self.read(built["bitstream"].as_str().unwrap()).len() > 10_000);
        assert!(built["clocks"].as_array().unwrap().len() >= 2);
        for clock in built["clocks"].as_array().unwrap() {
            let mhz = |key: &str| clock[key].as_f64().unwrap();
            assert!(mhz("achieved_mhz") >= 1.15 * mhz("required_mhz"), "{clock}");
        }
        built
    }
}

#[test]
fn check_repeats_the_verdict_of_verify() {
    for panel in [SMALL_LVDS, SMALL_EDP] {
        let folder = Folder::new();
        let verify = [
            "verify",
            panel,
            "--quick",
            "--pattern",
            "coords",
            "--out",
            "v",
            "--json",
        ];
        let verdict = folder.run(&verify).exits(0).says("Simulating").json();
        assert_eq!(
            (&verdict["passed"], &verdict["wait_divisor"]),
            (&true.into(), &100.into())
        );
        assert_eq!(
            serde_json::from_slice::<Value>(&folder.read("v/report.json")).unwrap(),
            verdict
        );
        for trace in ["v/power.vcd", "v/link.vcd"] {
            folder
                .run(&["check", trace, "--panel", panel, "--out", "c"])
                .exits(0);
        }
        assert_eq!(folder.read("c/frame.png"), folder.read("v/frame.png"));
        let wrong = [
            "check",
            "v/link.vcd",
            "--panel",
            panel,
            "--pattern",
            "bars",
            "--out",
            "c",
        ];
        folder.run(&wrong).exits(1).says("pixels");
    }
}

#[test]
fn generate_spares_files_that_it_did_not_write() {
    let folder = Folder::new();
    folder.write("top.v", "module top; endmodule");
    folder
        .run(&["generate", SMALL_LVDS, "--out", "."])
        .exits(2)
        .says("did not write it");
    assert_eq!(folder.read("top.v"), b"module top; endmodule");
    for _ in 0..2 {
        folder
            .run(&[
                "generate", SMALL_LVDS, "--core", "--name", "lcd", "--out", ".",
            ])
            .exits(0)
            .says("lcd.v");
    }
    assert!(folder.read("top.lpf").starts_with(b"# Made by panelsmith"));
}

#[test]
fn bad_arguments_are_explained() {
    let folder = Folder::new();
    folder.write("none.v", "module other(input a); endmodule");
    folder.write("top.v", "module top(output pixel_rgb); endmodule");
    folder.write("short.v", "module short(output pixel_rgb); endmodule");
    let coords = std::fs::read_to_string(COORDS).unwrap();
    folder.write("broken.v", coords.replace("genvar n;", "genvar n"));
    for (args, status, message) in [
        (&["verify", "B140RTN02"][..], 2, "B140RTN02.1"),
        (
            &["build", "B140XTT01.2", "--board", "ulx3s-85f"],
            1,
            "SERDES",
        ),
        (&["verify", SMALL_LVDS, "--pattern", "user"], 2, "--source"),
        (
            &["generate", SMALL_LVDS, "--core", "--name", "wire"],
            2,
            "keyword",
        ),
        (
            &["generate", SMALL_LVDS, "--core", "--latency", "65"],
            2,
            "64",
        ),
        (
            &["generate", SMALL_LVDS, "--source", "missing.v"],
            2,
            "missing.v",
        ),
        (
            &["generate", SMALL_LVDS, "--source", "none.v"],
            2,
            "pixel_rgb",
        ),
        (&["generate", SMALL_LVDS, "--source", "top.v"], 2, "taken"),
        (
            &["generate", SMALL_LVDS, "--source", "short.v"],
            2,
            "lacks the port pixel_clk",
        ),
        (
            &["verify", SMALL_LVDS, "--quick", "--source", "broken.v"],
            2,
            "syntax error",
        ),
    ] {
        folder.run(args).exits(status).says(message);
    }
}

#[test]
#[ignore = "slow"]
fn the_verilog_example_verifies_and_builds() {
    let folder = Folder::new();
    let verify = [
        "verify",
        SMALL_LVDS,
        "--quick",
        "--source",
        COORDS,
        "--pattern",
        "coords",
        "--latency",
    ];
    folder.run(&[&verify[..], &["2"]].concat()).exits(0);
    folder
        .run(&[&verify[..], &["12"]].concat())
        .exits(1)
        .says("pixels");
    folder.build(&[
        "B141PW01-V3",
        "--board",
        "ice40-hx8k",
        "--source",
        COORDS,
        "--latency",
        "2",
    ]);
}

#[test]
#[ignore = "slow"]
fn the_rust_hdl_example_verifies() {
    // `cargo test` builds the examples, unless it is given a single test target.
    let binary = Path::new(env!("CARGO_BIN_EXE_panelsmith"));
    let mut example = Command::new(binary.with_file_name("examples").join("checker"));
    let folder = Folder::new();
    folder.write(
        "checker.v",
        Run::from(example.output().unwrap()).exits(0).stdout,
    );
    folder
        .run(&[
            "verify",
            SMALL_EDP,
            "--quick",
            "--source",
            "checker.v",
            "--pattern",
            "checker",
        ])
        .exits(0);
}

#[test]
#[ignore = "slow: needs sigrok-cli"]
fn an_lvds_panel_passes_at_real_times_and_sigrok_reads_its_edid() {
    let folder = Folder::new();
    let verdict = folder.run(&[
        "verify",
        "B140RW01-V0",
        "--board",
        "ulx3s-12f",
        "--out",
        ".",
        "--json",
    ]);
    assert_eq!(
        verdict.exits(0).json()["not_checked"],
        serde_json::json!([])
    );
    let mut sigrok = Command::new("sigrok-cli");
    sigrok.args("-I vcd -i power.vcd -P i2c:scl=ddc_scl:sda=ddc_sda -B i2c=data-read".split(' '));
    let edid = panelsmith_panel::Panel::builtin("B140RW01-V0")
        .unwrap()
        .edid;
    assert_eq!(
        sigrok.current_dir(folder.0.path()).output().unwrap().stdout,
        edid
    );
    assert_eq!(folder.read("edid.bin"), edid);
}

#[test]
#[ignore = "slow"]
fn an_edp_panel_verifies_and_closes_timing() {
    let folder = Folder::new();
    folder.run(&["verify", "B140XTT01.2", "--quick"]).exits(0);
    let link_clock = &folder.build(&["B140XTT01.2"])["clocks"][1];
    assert_eq!(
        (&link_clock["name"], &link_clock["required_mhz"]),
        (&"link_clock".into(), &135.0.into())
    );
}

#[test]
#[ignore = "slow"]
fn an_ice40_meets_every_upset_but_a_stopped_oscillator() {
    let line = [
        "verify",
        SMALL_LVDS,
        "--board",
        "ice40-hx8k",
        "--quick",
        "--upsets",
        "--json",
    ];
    let report = Folder::new().run(&line).exits(0).json();
    let list = |key: &str| report[key].as_array().unwrap();
    assert!(list("upsets").len() >= 10);
    assert!(list("upsets").iter().all(|upset| upset["passed"] == true));
    let [skipped, ..] = &list("upsets_not_applicable")[..] else {
        panic!("{report}");
    };
    assert_eq!(skipped["name"], "oscillator-stops-high");
    assert!(
        skipped["detail"]
            .as_str()
            .unwrap()
            .contains("no second clock")
    );
}
