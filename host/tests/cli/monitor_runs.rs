//! `verify` with a video input.

use crate::gateware::Folder;
use image::RgbImage;
use panelsmith_panel::Edid;

const SMALL_LVDS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/fixtures/small-lvds.toml"
);
const SMALL_EDP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/small-edp.toml");

fn save(folder: &Folder, width: u32, height: u32) -> RgbImage {
    let image = RgbImage::from_fn(width, height, |x, y| {
        [x, 3 * y, x ^ y].map(|level| level as u8).into()
    });
    folder.write("sent.png", crate::board::png(image.clone()));
    image
}

#[test]
fn a_sent_image_comes_out_undithered_after_the_source_has_read_its_edid() {
    let folder = Folder::new();
    let sent = save(&folder, 160, 64);
    let run = folder.run(&[
        "verify", SMALL_LVDS, "--input", "rgb", "--send", "sent.png", "--quick", "--out", "out",
        "--json",
    ]);
    let report = run.exits(0).json();
    let decided = |rule: &str| {
        report["rules"]
            .as_array()
            .unwrap()
            .iter()
            .any(|result| result["rule"] == rule)
    };
    for rule in [
        "input-pixels",
        "input-frames",
        "input-delay",
        "input-dither",
        "input-lock-time",
    ] {
        assert!(decided(rule), "{rule}");
    }
    let shown = image::load_from_memory(&folder.read("out/frame.png"))
        .unwrap()
        .into_rgb8();
    assert!(
        shown
            .iter()
            .map(|level| level >> 2)
            .eq(sent.iter().map(|level| level >> 2))
    );
    let served = Edid::parse(&folder.read("out/served-edid.bin")).unwrap();
    assert_eq!((served.timings.len(), served.timings[0].hactive), (1, 160));
    folder
        .run(&[
            "check",
            "out/link.vcd",
            "--panel",
            SMALL_LVDS,
            "--out",
            "checked",
        ])
        .exits(0);
    assert_eq!(
        folder.read("checked/frame.png"),
        folder.read("out/frame.png")
    );
}

#[test]
fn an_image_needs_an_input_and_a_served_size() {
    let folder = Folder::new();
    save(&folder, 100, 64);
    let verify =
        |more: &[&str]| folder.run(&[&["verify", SMALL_LVDS, "--send", "sent.png"], more].concat());
    verify(&[]).exits(2).says("--input");
    verify(&["--input", "rgb"])
        .exits(2)
        .says("sent.png is 100x64; make it the size of a served mode: 160x64@");
    verify(&["--input", "rgb", "--send-mode", "160x64"])
        .exits(2)
        .says("give the same size for both");
    for (mode, says) in [
        ("160x64@50", "no served mode"),
        ("wide", "such as 1280x720"),
    ] {
        verify(&["--input", "rgb", "--send-mode", mode])
            .exits(2)
            .says(says);
    }
}

#[test]
#[ignore = "slow"]
fn a_dvi_monitor_survives_its_source_and_shows_patterns_without_one() {
    let folder = Folder::new();
    let verify = |more: &[&str]| {
        folder.run(&[&["verify", SMALL_EDP, "--input", "dvi", "--quick"], more].concat())
    };
    verify(&["--upsets"])
        .exits(0)
        .says("source-unplugged-in-mid-line");
    verify(&["--pattern", "coords"])
        .exits(0)
        .says("judged as coords");
}

#[test]
fn a_mode_that_the_user_chose_is_refused_and_not_replaced() {
    let plan = |more: &[&str]| Folder::new().run(&[&["plan", "B140RTN02.1"], more].concat());
    plan(&["--input", "rgb", "--refresh", "10"])
        .exits(1)
        .says("the least is 20 Hz");
    plan(&["--input", "dvi", "--no-scale", "--mode", "1"])
        .exits(1)
        .says("Hz was asked for");
}

#[test]
fn a_plan_says_how_each_mode_is_shown() {
    let plan = |more: &[&str]| {
        Folder::new().run(&[&["plan", "B141PW01-V3", "--input", "dvi"], more].concat())
    };
    plan(&[])
        .exits(0)
        .says("shown pixel for pixel")
        .says("scaled to 1200x900 between black bars")
        .says("1280x720 is stretched");
    let input = &plan(&["--json"]).exits(0).json()["input"];
    assert_eq!(input["modes"].as_array().unwrap().len(), 7);
    assert_eq!(input["modes"][0], input["mode"]);
    plan(&["--overclock"]).exits(0).says("overclocked");
}

#[test]
#[ignore = "slow"]
fn a_television_mode_is_scaled_on_edp() {
    let mode = ["--input", "dvi", "--quick", "--send-mode", "1280x720@59.94"];
    Folder::new()
        .run(&[&["verify", "B140XTT01.2"], &mode[..]].concat())
        .exits(0);
}
