//! What people pasted in public reports, and real names, against the results that they should get.

use super::Desk;
use serde_json::{Value, json};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data");

fn has(list: &Value, part: &str) -> bool {
    let texts = list.as_array().unwrap();
    texts
        .iter()
        .any(|text| text.as_str().unwrap().contains(part))
}

#[test]
#[ignore = "needs ../shared"]
fn every_report_gets_its_right_result() {
    let mut count = 0;
    for entry in std::fs::read_dir(format!("{DATA}/reports")).unwrap() {
        let path = entry.unwrap().path();
        let Some(name) = path
            .file_name()
            .unwrap()
            .to_str()
            .unwrap()
            .strip_suffix(".txt")
        else {
            continue;
        };
        let desk = Desk::new().with("pasted", std::fs::read(&path).unwrap());
        let plan = desk.run("plan pasted --json").json();
        let (link, doubts, warnings) = (&plan["link"], &plan["doubts"], &plan["warnings"]);
        let is_right = match name {
            "xorg-says-edp" => link["kind"] == "edp" && *warnings == json!([]),
            "silent-edp-b116xan02" => has(doubts, "kind"),
            "silent-edp-nv133fhm" => link["kind"] == "edp",
            "lvds-suffix-says-dp" => has(doubts, "kind") && has(warnings, "disagree"),
            "fast-single-link" => link["width"] == 1 && *doubts == json!(["width", "backlight"]),
            "ccfl" => {
                let wiring = desk.run("wiring pasted").exits(0).says("inverter").stdout;
                !wiring.contains("vled") && !wiring.contains("Supply VLED")
            }
            "desktop-monitor" => has(warnings, "48 cm wide is no laptop panel"),
            "xxd-on-one-line" => {
                let is_named = plan["notes"].to_string().contains("LP140WF1-SPU1");
                is_named && link["kind"] == "edp" && plan["mode"]["hactive"] == 1920
            }
            _ if name.starts_with("timing-") => {
                let panel = desk.panel("pasted");
                let m = panel.modes[0];
                let figures = [
                    m.pixel_clock_khz,
                    m.hactive,
                    m.hfront,
                    m.hsync,
                    m.hback,
                    m.vactive,
                    m.vfront,
                    m.vsync,
                    m.vback,
                ];
                let is_deep =
                    panel.link.bpp() == 24 && panel.link.is_jeida() && *doubts == json!([]);
                figures == [72_400, 1366, 14, 56, 90, 768, 3, 5, 14]
                    && is_deep == name.ends_with("tree")
            }
            _ => false,
        };
        assert!(is_right, "{name}: {plan}");
        count += 1;
    }
    assert_eq!(count, 16);
}

#[test]
#[ignore = "needs ../shared"]
fn real_names_get_their_right_results() {
    let desk = Desk::new();
    std::os::unix::fs::symlink(
        format!("{DATA}/catalogue-sample"),
        desk.0.path().join("sample"),
    )
    .unwrap();
    assert_eq!(
        desk.run("catalogue update --from sample --json")
            .exits(0)
            .json()["unreadable"],
        1
    );
    assert_eq!(desk.panel("B140RW01\tV.2").name, "B140RW01-V2");
    let lg = desk.panel("LP156WH4-TLP2");
    assert_eq!(
        (&*lg.link.to_string(), lg.modes[0].hactive),
        ("single LVDS, 18 bpp", 1366)
    );
    let lookalike = desk.run("wiring B140XTT01.0").exits(0).says("single LVDS");
    assert!(!lookalike.stdout.contains("B140XTT01.2"));
    for family in ["LP156WH4", "N156BGE"] {
        desk.run(&format!("plan {family}"))
            .exits(2)
            .says("single LVDS")
            .says("eDP, 1 lane");
    }
    // Whatever a search lists can be had by the name that it shows.
    for listed in desk
        .run("panels 1366x768 --json")
        .json()
        .as_array()
        .unwrap()
    {
        let name = listed["name"].as_str().unwrap().replace(' ', "\t");
        let index = listed["edid_index"]
            .as_u64()
            .map(|index| format!(" --edid-index {index}"));
        let panel = desk.panel(&(name + &index.unwrap_or_default()));
        assert_eq!(json!(panel.modes[0]), listed["modes"][0]);
    }
}
