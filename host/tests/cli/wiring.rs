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
    ] {
        let out = folder.path().join(name);
        let args = [&["wiring", "--json", "--out", text(&out)], subject].concat();
        let wiring = run(&args).exits(0).json();
        let drawing = fs::read_to_string(&out).unwrap();
        let pins = wiring["pins"].as_array().unwrap().iter();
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
