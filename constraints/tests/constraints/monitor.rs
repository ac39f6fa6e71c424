//! Plans with a video input.

use crate::{assert_says, board, builtin, edited, lvds, panel};
use panelsmith_constraints::{Board, InputPort, MonitorRequest, Offer, Plan};
use panelsmith_panel::{Edid, LinkKind, Overrides, Panel};

const LVDS: [&str; 3] = ["B140RTN02.1", "B140RW01-V0", "B141PW01-V3"];
const EDP: [&str; 2] = ["B140RW01-V2", "B140XTT01.2"];

fn rgb(bits: u32, pixels: u32) -> InputPort {
    let mut port = InputPort::rgb();
    (port.bits, port.pixels) = (bits, pixels);
    port
}

#[track_caller]
fn refusal(panel: &Panel, board_name: &str, port: InputPort) -> String {
    let plan = Plan::monitor(panel, &board(board_name), port);
    plan.map(|_| ()).unwrap_err().reason
}

/// Sources at both ends of the promised range, sent what the EDID says, are followed by frames
/// that the panel allows.
#[track_caller]
fn assert_has_room(plan: &Plan, panel: &Panel) {
    let input = plan.input.as_ref().unwrap();
    let served = Edid::parse(&input.edid).unwrap();
    assert_eq!((served.bytes.len(), served.timings.len()), (128, 1));
    assert_eq!(served.timings[0], input.mode.into());
    let (driven, limits) = (plan.target.mode, &panel.limits);
    let line_hz = plan.target.pixel_clock_hz / f64::from(driven.htotal());
    for speed in [0.9925, 1.005] {
        let frame_hz = input.mode.refresh_hz() * speed;
        let lines = line_hz / frame_hz;
        if panel.link.kind() == LinkKind::Edp {
            let mhz = frame_hz * f64::from(driven.htotal() * driven.vtotal()) / 1e6;
            assert!(limits.clock_mhz.contains(mhz), "{mhz}");
            continue;
        }
        let made = input.following.shortest.vtotal()..=input.following.longest_lines;
        assert!(made.contains(&(lines.floor() as u32)) && made.contains(&(lines.ceil() as u32)));
        for lines in made.map(f64::from) {
            assert!(limits.vtotal.contains(lines), "{lines}");
            assert!(limits.frame_rate_hz.contains(line_hz / lines), "{lines}");
        }
    }
    assert!(input.following.delay_lines < 16.0);
    assert!(driven.vtotal() - driven.vactive >= input.following.buffer_lines);
}

#[test]
fn rgb_shows_every_panel_at_60_hz() {
    let evn = LVDS
        .iter()
        .chain(&EDP)
        .flat_map(|name| [1, 2].map(|n| (name, "ecp5-evn", n)));
    let ulx3s = LVDS
        .iter()
        .flat_map(|name| ["ulx3s-12f", "ulx3s-85f"].map(|size| (name, size, 1)));
    for (name, board_name, pixels) in evn.chain(ulx3s) {
        let panel = builtin(name);
        let plan = Plan::monitor(&panel, &board(board_name), rgb(24, pixels)).unwrap();
        assert!(
            (59.0..61.0).contains(&plan.target.mode.refresh_hz()),
            "{name}"
        );
        assert!(plan.has_port(&format!("rgb_d{}", 24 * pixels - 1)));
        assert!(!plan.has_port(&format!("rgb_d{}", 24 * pixels)));
        assert_has_room(&plan, &panel);
    }
}

#[test]
fn dvi_takes_the_best_mode_under_the_edge_clock_and_says_so() {
    for (name, hz) in [
        ("B140XTT01.2", 60.0),
        ("B140RTN02.1", 40.0),
        ("B140RW01-V2", 40.0),
    ] {
        let panel = builtin(name);
        let plan = Plan::monitor(&panel, &board("ecp5-evn"), InputPort::dvi()).unwrap();
        assert_eq!(plan.target.mode.refresh_hz().round(), hz);
        assert_eq!(plan.warnings[0].contains("allows 80 MHz"), hz == 40.0);
        assert_has_room(&plan, &panel);
    }
}

#[test]
fn the_dvi_pll_stays_in_range_at_every_clock() {
    for khz in (25_200..79_400).step_by(1_700) {
        let panel = panel(800, 480, khz, lvds(1, 18));
        let plan = Plan::monitor(&panel, &board("ecp5-evn"), InputPort::dvi()).unwrap();
        let input = plan.input.unwrap();
        for hz in [0.9925, 1.005].map(|speed| speed * input.mode.pixel_clock_hz()) {
            let pll = input.pll.unwrap();
            assert!((400e6..=800e6).contains(&pll.vco_hz(hz)), "{khz}");
            assert!((pll.output_hz(hz) / hz - 5.0).abs() < 1e-9);
        }
    }
}

#[test]
fn rgb_is_offered_where_dvi_does_not_fit() {
    for (name, board_name, limit) in [
        ("B140RW01-V0", "ecp5-evn", "80 MHz"),
        ("B141PW01-V3", "ecp5-evn", "80 MHz"),
        ("B140RTN02.1", "ulx3s-85f", "62.4 MHz"),
    ] {
        let (panel, dvi) = (builtin(name), InputPort::dvi());
        assert_says(refusal(&panel, board_name, dvi), limit);
        let offers = Offer::for_monitor(&panel, &board(board_name), &Overrides::default(), dvi);
        assert_eq!(offers[0].flags, "--input rgb");
    }
}

#[test]
fn a_refusal_gives_the_number_in_the_way() {
    let panel = builtin("B141PW01-V3");
    assert_says(
        refusal(&panel, "ice40-hx8k", rgb(18, 1)),
        "block RAMs, and ice40-hx8k has 28",
    );
    assert_says(
        refusal(&panel, "ice40-hx8k", InputPort::dvi()),
        "geared inputs",
    );
    assert_says(
        refusal(&panel, "ulx3s-85f", rgb(18, 2)),
        "36 data pins, and ulx3s-85f has 24",
    );
    assert_says(refusal(&panel, "ecp5-evn", rgb(16, 1)), "not 16");
    let slow = crate::panel(480, 272, 12_000, lvds(1, 18));
    assert_says(
        refusal(&slow, "ecp5-evn", InputPort::dvi()),
        "least is 25 MHz",
    );
}

#[test]
fn a_ball_is_never_given_twice() {
    let deep = panel(1280, 800, 71_000, lvds(2, 24));
    let plan = Plan::monitor(&deep, &board("ulx3s-85f"), rgb(24, 1)).unwrap();
    assert!(!plan.has_port("source_hpd"));
    let text = edited(
        board("ulx3s-85f").toml(),
        "de = { ball = \"A11\"",
        "de = { ball = \"U18\"",
    );
    let clash = Plan::monitor(&deep, &Board::from_toml(&text).unwrap(), rgb(24, 1));
    assert_says(
        clash.unwrap_err(),
        "rgb_de and lvds_a_d0 both need ball U18",
    );
}

#[test]
fn the_pin_rules_cover_the_inputs() {
    let evn = board("ecp5-evn");
    let lane = "    { p = { ball = \"H5\", header = \"J33 22\" }, n = { ball = \"H3\", header = \"J33 21\" } },\n";
    for (old, new, says) in [
        (lane, "", "3 lanes, not 2"),
        (
            lane,
            "{ p = { ball = \"J18\" }, n = { ball = \"K18\" } },",
            "cannot take dvi_d0",
        ),
        ("ball = \"L17\"", "ball = \"L18\"", "already rgb_clk"),
        ("ball = \"L17\"", "ball = \"D15\"", "rgb_de needs 3.3 V"),
    ] {
        assert_says(
            Board::from_toml(&edited(evn.toml(), old, new)).unwrap_err(),
            says,
        );
    }
}

#[test]
fn a_mode_that_the_user_chose_is_obeyed_or_refused() {
    let evn = board("ecp5-evn");
    let plan = |port: InputPort, given: Overrides| {
        let panel = builtin("B140RTN02.1").with_overrides(&given).unwrap();
        Plan::monitor(&panel, &evn, MonitorRequest::from(port).obeying(&given))
    };
    let refresh = |hz| Overrides {
        refresh_hz: Some(hz),
        ..Overrides::default()
    };
    assert_says(plan(rgb(24, 1), refresh(10.0)).unwrap_err(), "10.0 Hz");
    let slow = plan(rgb(24, 1), refresh(50.0)).unwrap();
    assert_eq!(slow.input.unwrap().mode.refresh_hz().round(), 50.0);
    let first = Overrides {
        mode: Some(1),
        ..Overrides::default()
    };
    assert_says(plan(InputPort::dvi(), first).unwrap_err(), "80 MHz");
}

#[test]
fn no_served_mode_has_a_figure_that_a_pi_4_refuses() {
    let mut odd = panel(1366, 768, 70_000, lvds(1, 18));
    (odd.modes[0].hfront, odd.modes[0].hsync, odd.modes[0].hback) = (47, 33, 79);
    let plan = Plan::monitor(&odd, &board("ecp5-evn"), InputPort::dvi()).unwrap();
    let served = plan.input.unwrap().mode;
    assert_eq!(
        [served.hfront, served.hsync, served.hback].map(|n| n % 2),
        [0; 3]
    );
    assert!((served.refresh_hz() / plan.target.mode.refresh_hz() - 1.0).abs() < 2e-4);
}

#[test]
fn the_rgb_clock_is_constrained_for_the_shortest_cycle_of_a_pi() {
    let required_and_warned = |panel: &Panel, pixels, warning: &str| {
        let plan = Plan::monitor(panel, &board("ecp5-evn"), rgb(24, pixels)).unwrap();
        let clocks = plan.clocks();
        let clock = clocks.iter().find(|clock| clock.name == "rgb_clk").unwrap();
        let warned = plan.warnings.iter().any(|text| text.contains(warning));
        (clock.required_mhz.floor(), warned)
    };
    let fast = builtin("B140RTN02.1");
    assert_eq!(required_and_warned(&fast, 1, "8.0 ns"), (125.0, true));
    assert!(matches!(
        required_and_warned(&fast, 2, "Pi"),
        (..57.0, false)
    ));
    let slow = panel(800, 480, 33_000, lvds(1, 18));
    assert_eq!(required_and_warned(&slow, 1, "46.9 MHz"), (34.0, true));
}
