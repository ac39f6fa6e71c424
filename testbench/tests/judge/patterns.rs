//! Each pattern, drawn a second time from docs/verify.md.

use crate::bench::*;
use crate::source::Stream;
use crate::vcd_text::{check, lvds_trace, usual_names};
use panelsmith_panel::{LvdsMapping, Panel};
use panelsmith_testbench::Pattern;

const W: u32 = 96;
const H: u32 = 40;
const NAMES: [&str; 13] = [
    "card",
    "bars",
    "grey-ramp",
    "colour-ramp",
    "checker",
    "grid",
    "moving-bar",
    "white",
    "red",
    "green",
    "blue",
    "grey",
    "black",
];

fn colour(name: &str, x: u32, y: u32, frame: u32) -> u32 {
    let (t, band) = (256 * x / W, 8 * y / H);
    let white = |lit: bool| if lit { 0xFFFFFF } else { 0 };
    let ramps = [t << 16, t << 8, t, t * 0x010101];
    let border = x == 0 || y == 0 || x == W - 1 || y == H - 1;
    match name {
        "card" if border => 0xFFFFFF,
        "card" if x < 4 || y < 4 || x >= W - 4 || y >= H - 4 => 0,
        "card" if band < 2 => colour("bars", x, y, frame),
        "card" if band < 6 => ramps[band as usize - 2],
        "card" if t < 128 => white((x + y) % 16 < 2),
        "card" => white(x % 16 == 7 || x % 16 == 8),
        "bars" => [
            0xFFFFFF, 0xFFFF00, 0x00FFFF, 0x00FF00, 0xFF00FF, 0xFF0000, 0x0000FF, 0,
        ][t as usize / 32],
        "grey-ramp" => ramps[3],
        "colour-ramp" => ramps[band as usize / 2],
        "checker" => white((x / 32 + y / 32) & 1 == 0),
        "grid" => white(x & 31 == 0 || y & 31 == 0 || border),
        "moving-bar" => white(x.wrapping_sub((80 + 8 * frame) % W) < 32),
        "white" => 0xFFFFFF,
        "red" => 0xFF0000,
        "green" => 0x00FF00,
        "blue" => 0x0000FF,
        "grey" => 0x808080,
        "solid:12AB7F" => 0x12AB7F,
        _ => 0,
    }
}

pub fn stream(panel: &Panel, name: &str, frame_number: impl Fn(u32) -> u32) -> Stream {
    Stream::new(panel, 4, |x, y, frame| {
        let [_, rgb @ ..] = colour(name, x, y, frame_number(frame)).to_be_bytes();
        rgb.map(|level| level >> (8 - panel.link.bpp() / 3))
    })
}

#[test]
fn each_pattern_passes_as_itself_and_fails_as_the_next() {
    let names: Vec<_> = NAMES.into_iter().chain(["solid:12AB7F"]).collect();
    for panel in [dual(), small(1, 24, LvdsMapping::Jeida)] {
        for (name, other) in names.iter().zip(names.iter().cycle().skip(1)) {
            let samples = stream(&panel, name, |frame| frame).samples(LINK_START);
            assert_broken(&watch(&panel, name.parse().unwrap(), &samples), &[]);
            assert_broken(
                &watch(&panel, other.parse().unwrap(), &samples),
                &["pixels"],
            );
        }
    }
}

#[test]
fn the_moving_bar_must_move() {
    let samples = stream(&dual(), "moving-bar", |_| 0).samples(LINK_START);
    assert_broken(&watch(&dual(), Pattern::MovingBar, &samples), &["pixels"]);
}

#[test]
fn images_are_not_judged() {
    let report = watch(
        &dual(),
        Pattern::Image,
        &stream(&dual(), "bars", |_| 0).samples(LINK_START),
    );
    assert!(report.passed && report.not_checked.contains(&"pixels"));
}

#[test]
fn a_trace_is_recognised_unless_it_is_black_or_unknown() {
    for name in NAMES.into_iter().chain(["solid:12AB7F"]) {
        let samples = stream(&dual(), name, |frame| frame).samples(0);
        let report = check(&dual(), lvds_trace(&usual_names(), &samples));
        let known = !["black", "solid:12AB7F"].contains(&name);
        assert_broken(&report, &[]);
        assert_eq!(report.pattern.as_deref(), known.then_some(name));
        assert_eq!(report.not_checked.contains(&"pixels"), !known);
    }
}

#[test]
fn names_parse_and_print() {
    for name in NAMES
        .into_iter()
        .chain(["coords", "image", "user", "solid:12AB7F"])
    {
        assert_eq!(name.parse::<Pattern>().unwrap().to_string(), name);
    }
    assert_eq!("Gray_Ramp".parse(), Ok(Pattern::GreyRamp));
    let error = |name: &str| name.parse::<Pattern>().unwrap_err().to_string();
    assert!(error("chequer").contains("did you mean checker?"));
    assert!(error("solid:+12345").contains("six hex digits"));
}
