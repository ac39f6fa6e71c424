//! `wiring`: usual pinouts and the drawing.

use crate::common::run;
use serde_json::json;
use std::fs;
use std::path::Path;

const SMALL_LVDS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/fixtures/small-lvds.toml"
);

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn pin_numbers_come_only_with_connector_and_then_with_a_meter_test() {
    let plain = run(&["wiring", SMALL_LVDS, "--json"]).exits(0).json();
    assert_eq!(
        (&plain["pins"][0]["pin"], &plain["meter_test"]),
        (&json!(null), &json!([]))
    );
    run(&["wiring", SMALL_LVDS, "--connector", "LVDS-40"])
        .exits(0)
        .says("Pins 38, 39 and 40 (VLED) are joined")
        .says("not this panel's datasheet");
    run(&["plan", SMALL_LVDS, "--connector", "edp-40"])
        .exits(2)
        .says("--link edp");
    run(&["wiring", SMALL_LVDS, "--connector", "lvds-20"])
        .exits(2)
        .says("no table in common")
        .says("edp-40-touch");
}

#[test]
fn the_drawing_holds_every_wire_value_and_part() {
    let folder = tempfile::tempdir().unwrap();
    for (name, subject) in [
        ("new/a.html", &["B140RTN02.1", "--board", "ulx3s-85f"][..]),
        ("b.SVG", &["B140XTT01.2"]),
        ("c.svg", &["B140RW01-V0", "--cable", "universal"]),
    ] {
        let out = folder.path().join(name);
        let args = [&["wiring", "--json", "--out", text(&out)], subject].concat();
        let wiring = run(&args).exits(0).json();
        let drawing = fs::read_to_string(&out).unwrap();
        let plugs = ["pins", "backlight_plug"].map(|plug| wiring[plug].as_array().unwrap());
        let pins = plugs.into_iter().flatten();
        for pin in pins.filter(|pin| pin["ball"].is_string()) {
            for field in ["signal", "header", "ball"] {
                assert!(
                    drawing.contains(&format!(">{}<", pin[field].as_str().unwrap())),
                    "{pin}"
                );
            }
        }
        for item in wiring["parts"].as_array().unwrap() {
            if let Some((value, _)) = item["name"].as_str().unwrap().split_once("ohm resistor") {
                assert!(drawing.contains(&format!(">{value}Ω<")), "{item}");
                assert!(drawing.contains(&format!("{value}ohm resistor")), "{item}");
            }
        }
    }
}

#[test]
fn a_users_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let [profile, board, out] = ["p.toml", "b.toml", "w"].map(|name| folder.path().join(name));
    let odd = "<b0>&'";
    let connector =
        format!("[connector]\npart = \"{odd}\"\npins = [\"other: {odd}\", \"bl_en\"]\n");
    let small = fs::read_to_string(SMALL_LVDS).unwrap();
    let renamed = small.replacen("name = \"", &format!("name = \"{odd}"), 1);
    fs::write(&profile, format!("{renamed}\n{connector}")).unwrap();
    let ulx3s = run(&["boards", "ulx3s-85f"]).exits(0).stdout;
    fs::write(&board, ulx3s.replace("\"J2 ", &format!("\"{odd} "))).unwrap();
    for out in ["html", "svg"].map(|extension| out.with_extension(extension)) {
        run(&[
            "wiring",
            text(&profile),
            "--board",
            text(&board),
            "--out",
            text(&out),
        ])
        .exits(0);
        let drawing = fs::read_to_string(out).unwrap();
        assert!(drawing.matches("&lt;b0&gt;&amp;'").count() > 5 && !drawing.contains("<b0"));
    }
}

#[test]
fn a_drawing_replaces_only_another_drawing() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |panel, name| run(&["wiring", panel, "--out", text(&folder.path().join(name))]);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    fs::write(folder.path().join("mine.svg"), "<svg/>").unwrap();
    draw("B140RTN02.1", "mine.svg")
        .exits(2)
        .says("did not write it");
    assert_eq!(read("mine.svg"), "<svg/>");
    draw("B140RTN02.1", "w.svg").exits(0);
    draw("B140XTT01.2", "w.svg").exits(0);
    assert!(read("w.svg").contains("B140XTT01.2"));
    draw("B140RTN02.1", "w.pdf").exits(2).says(".html or .svg");
    // The third is the record of what was written.
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}

/// What `wiring` says of an invented 1366x768 LVDS panel, as text, as JSON and as a drawing.
fn all_forms(folder: &Path, edid_name: &str, options: &[&str]) -> [String; 3] {
    let mode = panelsmith_panel::Mode::from_modeline("70 1366 1414 1446 1486 768 771 777 790");
    let link = panelsmith_panel::Panel::builtin("B140RTN02.1")
        .unwrap()
        .link;
    let panel = panelsmith_panel::Panel::synthetic(edid_name, mode.unwrap(), link);
    let [edid, out] = ["edid.bin", "w.html"].map(|name| folder.join(name));
    fs::write(&edid, panel.edid).unwrap();
    let args = [
        &["wiring", text(&edid), "--link", "lvds", "--out", text(&out)],
        options,
    ]
    .concat();
    let table = run(&args).exits(0).stdout;
    let json = run(&[&args[..], &["--json"]].concat()).exits(0).stdout;
    let drawing = fs::read_to_string(out).unwrap();
    [table, json, drawing].map(|form| form.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn bare_strings_get_a_current_driver_and_no_switch_whether_given_or_likely() {
    let folder = tempfile::tempdir().unwrap();
    for (name, options) in [
        ("N133IGE-L99", &[][..]),
        ("N133IGE-L99", &["--connector", "lvds-40"]),
        ("N133IGE-L99", &["--cable", "universal"]),
        ("OTHER", &["--backlight", "led-strings"]),
    ] {
        for form in all_forms(folder.path(), name, options) {
            assert!(form.contains("LT3754") && form.contains("to the driver's PWM input"));
            for harmful in ["high-side", "TPS22810", "switched backlight", "VLED switch"] {
                assert!(!form.contains(harmful), "{harmful} in {form}");
            }
        }
    }
    let [table, ..] = all_forms(folder.path(), "N133IGE-L99", &["--backlight", "led"]);
    assert!(table.contains("TPS22810") && !table.contains("LT3754"));
}

#[test]
fn guesses_come_first_and_the_meter_tells_a_driver_from_strings() {
    let folder = tempfile::tempdir().unwrap();
    let [table, json, drawing] = all_forms(folder.path(), "OTHER", &[]);
    for form in [&table, &json, &drawing] {
        assert!(form.contains("A driver reads 0.3 to 0.7 V, and bare strings read open"));
        assert!(form.contains("only once the meter test has shown a driver"));
    }
    assert!(json.contains(r#""backlight":{"kind":"led","basis":"guessed"}"#));
    let first_lines = table.split("Panel signals").next().unwrap();
    assert!(first_lines.contains("Hz, a guess") && first_lines.contains("--backlight"));

    let [oled, ..] = all_forms(folder.path(), "ATNA99XX01", &[]);
    let (first_lines, rest) = oled.split_once("Panel signals").unwrap();
    assert!(first_lines.contains("OLED") && rest.contains("power sequence is not known"));

    let known = run(&["wiring", "B140RTN02.1"])
        .exits(0)
        .says("bl_pwm runs at 1000 Hz");
    assert!(!known.stdout.contains("guess") && !known.stdout.contains("bare strings"));
}

#[test]
fn with_the_adapters_only_plugs_and_measurements_are_left() {
    let args = ["wiring", "B140RTN02.1", "--adapter", "--board", "ulx3s-85f"];
    let text = run(&args).exits(0).says("onto J3").says("unbuilt").stdout;
    assert!(
        !text.contains("resistor") && !text.contains("ball"),
        "{text}"
    );
    run(&args[..3]).exits(2).says("--board ulx3s-12f");

    let folder = tempfile::tempdir().unwrap();
    for form in all_forms(folder.path(), "N133IGE-L99", &args[2..]) {
        assert!(form.contains("Never connect the panel to J4") && form.contains("LT3754"));
    }
}
