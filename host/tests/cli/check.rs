//! `panelsmith check`.

use crate::common::{Run, panelsmith};
use std::fs::{self, File};
use tempfile::TempDir;

/// A power cycle that suits B140RTN02.1, in milliseconds, with VDD's switch active low.
const CYCLE: &str = "$timescale 1 ms $end
$scope module board $end
$var wire 1 v vdd_en $end $var wire 1 n pwr_n $end
$var wire 1 l link_active $end $var wire 1 i video_active $end
$var wire 1 s vled_en $end $var wire 1 p bl_pwm $end $var wire 1 e bl_en $end
$upscope $end $enddefinitions $end
#0 0v 1n 0l 0i 0s 0p 0e #10 1v #30 0n #35 1l 1i #245 1s #270 1p #285 1e
#400 0e #415 0p #430 0s #640 0l 0i #660 0v 1n #700
";

fn folder_with(trace: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my trace.vcd"), trace).unwrap();
    folder
}

fn check(folder: &TempDir, args: &[&str]) -> Run {
    let mut command = panelsmith();
    command
        .current_dir(folder)
        .stdin(File::open(folder.path().join("my trace.vcd")).unwrap());
    command.args(["check", "--panel", "B140RTN02.1"]).args(args);
    command.output().unwrap().into()
}

#[test]
fn a_good_trace_passes_with_each_margin() {
    let folder = folder_with(CYCLE);
    let run = check(&folder, &["my trace.vcd"])
        .exits(0)
        .says("PASS B140RTN02.1")
        .says("Not checked: lvds-clock-shape");
    let row = run
        .stdout
        .lines()
        .find(|line| line.starts_with("video to backlight on"))
        .unwrap();
    assert!(
        row.split_whitespace()
            .skip(4)
            .eq(["210", "ms", "at", "least", "200", "10", "ok"]),
        "{row}"
    );
    assert!(folder.path().join("out/check/report.html").is_file());
}

#[test]
fn a_broken_rule_is_status_1_with_its_finding() {
    let folder = folder_with(&CYCLE.replace("#245", "#234"));
    check(&folder, &["-"]).exits(1).says("video-to-backlight at 234 ms: video to backlight on is 199 ms; the limit is at least 200 ms");
    let json = check(&folder, &["my trace.vcd", "--json", "--out", "elsewhere"])
        .exits(1)
        .json();
    assert_eq!(json["passed"], false);
    assert_eq!(json["findings"][0]["rule"], "video-to-backlight");
    assert!((json["findings"][0]["time_s"].as_f64().unwrap() - 0.234).abs() < 1e-9);
    assert!(
        json["not_checked"]
            .as_array()
            .unwrap()
            .contains(&"pixels".into())
    );
    let saved = fs::read(folder.path().join("elsewhere/report.json")).unwrap();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&saved).unwrap(),
        json
    );
}

#[test]
fn strict_fails_a_pass_that_rests_on_an_assumption() {
    let plain = check(&folder_with(CYCLE), &["-", "--strict", "--json"])
        .exits(0)
        .json();
    assert_eq!(plain["assumed"], serde_json::json!([]));
    let folder = folder_with(&CYCLE.replace("$upscope", "$var wire 4 q pads $end $upscope"));
    check(&folder, &["-"])
        .exits(0)
        .says("0 whole frames; assumed: ");
    let json = check(&folder, &["-", "--strict", "--json"]).exits(1).json();
    assert!(json["assumed"][0].as_str().unwrap().contains("board.pads"));
    assert_eq!(
        (&json["passed"], &json["findings"][0]["rule"]),
        (&false.into(), &"strict".into())
    );
}

#[test]
fn a_mapping_chooses_the_signal() {
    let folder = folder_with(CYCLE);
    let run = check(&folder, &["my trace.vcd", "--map", "vdd_en=!board.pwr_n"]).exits(0);
    let row = run
        .stdout
        .lines()
        .find(|line| line.starts_with("VDD on to link active"))
        .unwrap();
    assert_eq!(row.split_whitespace().nth(5), Some("5"));
}

#[test]
fn the_unit_and_the_start_can_be_given() {
    let folder = folder_with(
        &CYCLE
            .replace("#245", "#234")
            .replace("$timescale 1 ms $end", ""),
    );
    check(&folder, &["-"]).exits(2).says("--timescale 1ns");
    check(&folder, &["-", "--timescale", "1ms"]).exits(1);
    check(&folder, &["-", "--timescale", "1ms", "--from", "0.3 s"])
        .exits(0)
        .says("Nothing before 300 ms was judged");
    check(&folder, &["-", "--from", "300"])
        .exits(2)
        .says("as in 1.5us");
}

#[test]
fn a_pixel_port_that_is_too_narrow_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let source =
        "module narrow (input pixel_clk, pixel_valid, pixel_blanking, input [11:0] pixel_x, pixel_y,
         output [23:0] pixel_rgb); endmodule";
    fs::write(folder.path().join("narrow.v"), source).unwrap();
    let mut command = panelsmith();
    command
        .current_dir(&folder)
        .args(["verify", "B140RTN02.1", "--source", "narrow.v"]);
    Run::from(command.output().unwrap())
        .exits(2)
        .says("has 24 bits, narrower than the 48");
}

#[test]
fn bad_input_is_status_2_and_writes_nothing() {
    let folder = folder_with(CYCLE);
    for (args, words) in [
        (&["absent.vcd"][..], "absent.vcd: cannot read it"),
        (&["."], "cannot read it"),
        (&["-", "-"], "only once"),
        (&["-", "--pattern", "cords"], "did you mean coords?"),
        (
            &["-", "--map", "vdd_en=pwr"],
            "candidates: board.vdd_en, board.pwr_n",
        ),
        (&["-", "--map", "volts=pwr_n"], "no role is called"),
    ] {
        check(&folder, args).exits(2).says(words);
    }
    check(&folder_with(""), &["my trace.vcd"])
        .exits(2)
        .says("empty");
    assert!(!folder.path().join("out").exists());
}
