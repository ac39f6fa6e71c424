//! Options that are obeyed or refused, and inputs that once drew unsafe advice.

use super::{Desk, made_edid};
use serde_json::{Value, json};

const ADVICE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data/advice");

fn is_near(hz: &Value, wanted: f64) -> bool {
    (hz.as_f64().unwrap() / wanted - 1.0).abs() < 0.01
}

#[test]
fn a_plan_names_its_pwm_and_the_gateware_makes_it() {
    let desk = Desk::new().with("a.bin", made_edid("LP140XX1-TLA1", 70_000, &[]).bytes);
    for (arguments, hz, basis) in [
        ("a.bin", 330.0, "guessed"),
        ("a.bin --pwm 15000", 15_000.0, "given"),
        ("B140RTN02.1", 1000.0, "read"),
        ("B140RTN02.1 --pwm 200", 200.0, "given"),
        ("B141PW01-V3", 1000.0, "guessed"),
    ] {
        let pwm = &desk
            .run(&format!("plan {arguments} --json"))
            .exits(0)
            .json()["pwm"];
        assert!(
            is_near(&pwm["hz"], hz) && pwm["basis"] == basis,
            "{arguments}: {pwm}"
        );
    }
    desk.run("plan a.bin").says("330 Hz, a guess");
    desk.run("plan B140RTN02.1 --pwm 12000")
        .exits(2)
        .says("--pwm");
    let verilog = |more: &str| {
        desk.run(&format!("generate a.bin --core --out out{more}"))
            .exits(0);
        let files = desk.0.path().join("out").read_dir().unwrap().flatten();
        let mut verilog =
            files.filter(|file| file.path().extension().is_some_and(|end| end == "v"));
        std::fs::read(verilog.next().unwrap().path()).unwrap()
    };
    assert!(verilog("") != verilog(" --pwm 2000"));
}

#[test]
fn a_saved_profile_plans_as_its_panel_did() {
    let apple = made_edid("nameless", 70_000, &[(8, 0x06), (9, 0x10)]);
    let desk = Desk::new().with("a.bin", apple.bytes);
    desk.run("profile a.bin --pwm 500 --out a.toml").exits(0);
    let plan = desk.run("plan a.toml --json").exits(0).json();
    assert_eq!(plan["doubts"], json!(["kind", "backlight"]));
    assert_eq!(
        plan["backlight"],
        json!({ "kind": "led-strings", "basis": "guessed" })
    );
    assert!(is_near(&plan["pwm"]["hz"], 500.0));
    let settled = desk.run("plan a.toml --backlight led-strings --link lvds --json");
    assert_eq!(settled.json()["doubts"], json!([]));
}

#[test]
fn an_option_that_cannot_be_obeyed_is_refused() {
    let desk = Desk::new().with("timing", "72 1366 1414 1446 1526 768 771 776 790");
    for (arguments, status, reason) in [
        ("B140XTT01.2 --refresh 40", 1, "40 Hz was asked for"),
        ("B140RW01-V0 --refresh 55", 1, "55 Hz was asked for"),
        ("B140RTN02.1 --input rgb --refresh 10", 1, "does not fit"),
        ("B140RTN02.1 --edid-index 2", 2, "leave out --edid-index"),
        ("timing --edid-index 2", 2, "--edid-index"),
    ] {
        desk.run(&format!("plan {arguments}"))
            .exits(status)
            .says(reason);
    }
}

#[test]
fn a_split_link_panel_fits_nowhere() {
    let desk = Desk::new().with("dpcd", "0000: 14 0a 84\n07a4: 02");
    let plan = desk
        .run("plan B140XTT01.2 --dpcd dpcd --json")
        .exits(1)
        .says("MSO")
        .json();
    assert_eq!(
        [&plan["fits"], &plan["offers"]],
        [&json!(false), &json!([])]
    );
}

#[test]
fn of_a_logs_preferred_modes_the_panels_is_taken() {
    let line =
        |output, figures| format!("[CONNECTOR:1:{output}] mode: \"a\": 60 {figures} 0x48 0x9\n");
    let log = line("HDMI-A-1", "148500 1920 2008 2052 2200 1080 1084 1089 1125")
        + &line("LVDS-1", "71000 1280 1328 1360 1440 800 803 809 823");
    assert_eq!(
        Desk::new().with("log", log).panel("log").modes[0].hactive,
        1280
    );
}

#[test]
#[ignore = "needs ../shared"]
fn reference_data_of_unsafe_advice_gets_its_right_results() {
    let desk = Desk::new();
    std::os::unix::fs::symlink(ADVICE, desk.0.path().join("a")).unwrap();
    let plan = |file: &str| desk.run(&format!("plan a/{file} --json")).exits(0).json();
    let link = |file: &str| desk.panel(&format!("a/{file}")).link.to_string();

    assert_eq!(plan("bare-led.txt")["doubts"], json!(["backlight"]));
    let wiring = desk
        .run("wiring a/bare-led.txt")
        .exits(0)
        .says("constant-current");
    assert!(!wiring.stdout.contains("high-side switch"));
    desk.run("plan a/oled.txt")
        .exits(0)
        .says("warning: this is an OLED");
    let pwm = &plan("slow-pwm.txt")["pwm"];
    assert!(is_near(&pwm["hz"], 330.0) && pwm["basis"] == "guessed");
    for file in ["lvds-panel.txt", "edp-panel.txt"] {
        desk.run(&format!("plan a/{file} --dpcd a/adapter-dpcd.txt"))
            .exits(2)
            .says("adapter");
    }
    assert_eq!(
        desk.panel("a/delay.txt").power.off_time_ms.min,
        Some(1200.0)
    );
    assert_eq!(link("patch.diff"), "single LVDS, 18 bpp");
    desk.run("plan a/parallel-panel.txt").exits(2).says("DPI");
    let shown = desk.run("edid show a/two-blocks.inf --json").json();
    assert_eq!(
        (shown["modes"].as_array().unwrap().len(), &shown["warnings"]),
        (2, &json!([]))
    );
    for (file, figures) in [
        ("edid-decode-text.txt", [69_300, 1466, 790]),
        ("parse-edid.txt", [50_400, 1344, 625]),
        ("dmesg.txt", [138_700, 2080, 1111]),
    ] {
        let mode = desk.panel(&format!("a/{file}")).modes[0];
        assert_eq!(
            [mode.pixel_clock_khz, mode.htotal(), mode.vtotal()],
            figures
        );
    }
    assert!(link("edid-decode-text.txt").starts_with("eDP"));
    assert_eq!(link("dmesg.txt"), "eDP, 2 lanes at 2.7 Gb/s, 24 bpp");
    desk.run("catalogue update --from a/not-panels")
        .exits(2)
        .says("none of the 1 files");
    desk.run("plan a/../edid-corpus/AUO1013.bin")
        .exits(1)
        .says("MSO");
}
