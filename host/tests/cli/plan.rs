//! `plan`, `boards` and `wiring`.

use crate::common::run;
use serde_json::{Value, json};
use std::path::Path;

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[test]
fn a_plan_has_the_documented_fields() {
    let plan = run(&["plan", "b140rtn02.1", "--json"]).exits(0).json();
    assert_eq!(plan["fits"], true);
    assert_eq!(
        [
            &plan["link"]["kind"],
            &plan["link"]["width"],
            &plan["link"]["bpp"]
        ],
        [&json!("lvds"), &json!(2), &json!(18)]
    );
    assert_eq!(plan["mode"]["hactive"], 1600);
    assert_eq!(plan["mode"]["pixel_clock_khz"], 109_714);
    assert_eq!(plan["warnings"], json!([]));
}

#[test]
fn a_plan_shows_clocks_margins_and_warnings() {
    run(&["plan", "B140RW01-V0", "--board", "ULX3S 85F"])
        .exits(0)
        .says("185.5 MHz out")
        .says("at least 60")
        .says("only emulates LVDS")
        .says("371 Mb/s, above the 300");
}

#[test]
fn a_refusal_has_status_1_a_reason_and_an_offer() {
    let plan = run(&["plan", "B140XTT01.2", "--board", "ice40-hx8k", "--json"])
        .exits(1)
        .json();
    assert_eq!(plan["fits"], false);
    assert!(plan["reason"].as_str().unwrap().contains("needs SERDES"));
    assert_eq!(plan["offers"][0]["flags"], "--board ecp5-evn");
    run(&["wiring", "B140XTT01.2", "--board", "ice40-hx8k"])
        .exits(1)
        .says("needs SERDES")
        .says("--board ecp5-evn");
}

#[test]
fn an_unknown_board_suggests_names_and_a_missing_file_says_so() {
    run(&["plan", "B140RTN02.1", "--board", "ulx3s"])
        .exits(2)
        .says("ulx3s-12f");
    run(&["boards", "zzz"]).exits(2).says("ice40-hx8k");
    run(&["boards", "absent.toml"])
        .exits(2)
        .says("cannot read absent.toml");
    run(&["boards", "/dev/zero"]).exits(2).says("256 KiB");
}

#[test]
fn a_printed_board_can_be_edited_and_used() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my board.toml");
    let toml = run(&["boards", "ulx3s-25f"])
        .exits(0)
        .stdout
        .replace("ulx3s-25f", "mine");
    let as_notepad_saves_it = format!("\u{feff}{}", toml.replace('\n', "\r\n"));
    let utf16: Vec<u8> = as_notepad_saves_it
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    std::fs::write(&path, utf16).unwrap();
    run(&["boards", "--check", text(&path)])
        .exits(0)
        .says("LFE5U-25F");
    run(&["plan", "B140RTN02.1", "--board", text(&path)])
        .exits(0)
        .says("fits mine");
    std::fs::write(&path, toml.replace("speed =", "sped =")).unwrap();
    run(&["plan", "B140RTN02.1", "--board", text(&path)])
        .exits(2)
        .says("my board.toml, line 7")
        .says("`speed`");
}

#[test]
fn boards_are_listed() {
    let list = run(&["boards", "--json"]).exits(0).json();
    assert_eq!(list["boards"].as_array().unwrap().len(), 9);
    run(&["boards"]).exits(0).says("10 emulated");
}

#[test]
fn wiring_joins_connector_and_header() {
    let wiring = run(&["wiring", "B140RTN02.1", "--json"]).exits(0).json();
    assert_eq!(
        wiring["pins"][8],
        json!({ "pin": 9, "signal": "lvds_a_d0_p", "ball": "A4", "header": "J32 6", "note": "" })
    );
    run(&["wiring", "B140RTN02.1"])
        .exits(0)
        .says("load switch")
        .says("JP11")
        .says("R22")
        .says("pull-downs");
}

/// Follows every offer as a user would, on the command line.
#[test]
#[ignore = "needs ../shared"]
fn every_corpus_panel_gets_a_plan_or_a_reason_and_true_offers() {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/edid-corpus");
    let files = corpus
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let files: Vec<_> = files
        .filter(|path| path.extension().is_some_and(|extension| extension == "bin"))
        .collect();
    assert_eq!(files.len(), 300);
    for board in ["ecp5-evn", "ulx3s-85f", "ice40-hx8k"] {
        let mut fitting = 0;
        for file in &files {
            let plan = |flags: &str| -> Value {
                let mut args = vec!["plan", "--json", text(file)];
                if !flags.contains("--board") {
                    args.extend(["--board", board]);
                }
                args.extend(flags.split_whitespace());
                run(&args).json()
            };
            let verdict = plan("");
            if verdict["fits"] == true {
                fitting += 1;
                continue;
            }
            assert!(verdict["reason"].is_string(), "{file:?}: {verdict}");
            for offer in verdict["offers"].as_array().unwrap() {
                assert_eq!(
                    plan(offer["flags"].as_str().unwrap())["fits"],
                    true,
                    "{file:?} on {board}: {offer}"
                );
            }
        }
        println!("{fitting} of {} fit {board}", files.len());
    }
}

#[test]
fn a_monitor_is_planned_or_another_input_is_offered() {
    let dvi = run(&["plan", "B140RTN02.1", "--input", "dvi", "--json"]);
    let dvi = dvi.exits(0).json();
    assert_eq!(dvi["input"]["kind"], "dvi");
    assert!(dvi["input"]["mode"]["pixel_clock_khz"].as_u64() < Some(80_000));
    assert!(dvi["warnings"].to_string().contains("runs at 51.0 Hz"));
    let wide = [
        "--input-bits",
        "18",
        "--input-pixels",
        "2",
        "--input-edge",
        "falling",
    ];
    let rgb = run(&[
        &["plan", "B141PW01-V3", "--input", "rgb", "--json"],
        &wide[..],
    ]
    .concat());
    let input = &rgb.exits(0).json()["input"];
    let form = json!([input["bits"], input["pixels"], input["falling"]]);
    assert_eq!(form, json!([18, 2, true]));
    let refusal = run(&[
        "plan",
        "B140RW01-V0",
        "--input",
        "dvi",
        "--no-scale",
        "--json",
    ]);
    assert_eq!(refusal.exits(1).json()["offers"][0]["flags"], "--input rgb");
    run(&[
        "plan",
        "B140RTN02.1",
        "--input",
        "dvi",
        "--input-bits",
        "18",
    ])
    .exits(2);
    run(&["generate", "B140RTN02.1", "--input", "rgb", "--core"]).exits(2);
    run(&["generate", "--any-edp", "--input", "rgb"]).exits(2);
}
