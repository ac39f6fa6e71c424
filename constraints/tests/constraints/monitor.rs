//! Plans with a video input.

use crate::{assert_says, board, builtin, edited, edp, lvds, panel};
use panelsmith_constraints::{Board, InputPort, MonitorRequest, Offer, Plan};
use panelsmith_panel::{Edid, EdpRate, Link, Mode, Overrides, Panel};

const LVDS: [&str; 3] = ["B140RTN02.1", "B140RW01-V0", "B141PW01-V3"];
const EDP: [&str; 2] = ["B140RW01-V2", "B140XTT01.2"];

fn rgb(bits: u32, pixels: u32) -> InputPort {
    let mut port = InputPort::rgb();
    (port.bits, port.pixels) = (bits, pixels);
    port
}

#[track_caller]
fn refusal(panel: &Panel, board_name: &str, port: impl Into<MonitorRequest>) -> String {
    let plan = Plan::monitor(panel, &board(board_name), port);
    plan.map(|_| ()).unwrap_err().reason
}

fn dvi(scale: bool, overclock: bool) -> MonitorRequest {
    let mut request = MonitorRequest::from(InputPort::dvi());
    (request.scale, request.overclock) = (scale, overclock);
    request
}

/// The served modes, as `1280x720@60`.
fn served(plan: &Plan) -> String {
    let name = |mode: &Mode| format!("{}x{}@{:.0}", mode.hactive, mode.vactive, mode.refresh_hz());
    let names: Vec<_> = plan
        .input
        .as_ref()
        .unwrap()
        .modes
        .iter()
        .map(name)
        .collect();
    names.join(" ")
}

/// Every frame that the gateware can make keeps the panel's limits, and in every mode the sources
/// at both ends of the promised range lie within what it can make.
#[track_caller]
fn assert_has_room(plan: &Plan, panel: &Panel) {
    let (input, limits) = (plan.input.as_ref().unwrap(), &panel.limits);
    assert_eq!(
        Edid::parse(&input.edid).unwrap().timings[0],
        input.mode.into()
    );
    for mode in &input.served {
        let (source, raster, following) = (mode.source, mode.raster, mode.following);
        let lines = [following.shortest.vtotal(), following.longest_lines].map(f64::from);
        let line_hz = following.trim.map(f64::from).map(|trim| match panel.link {
            Link::Edp { rate, .. } => {
                let hz = trim / 32768.0 * rate.symbol_hz();
                assert!(limits.clock_mhz.contains(hz / 1e6), "{source}");
                assert!(limits.htotal.contains(raster.htotal().into()), "{source}");
                hz / f64::from(raster.htotal())
            }
            Link::Lvds { links, .. } => {
                assert!(limits.htotal.contains(trim), "{source}");
                plan.target.pixel_clock_hz / f64::from(links) / trim
            }
        });
        for (line_hz, lines) in line_hz.iter().flat_map(|hz| lines.map(|lines| (hz, lines))) {
            assert!(limits.vtotal.contains(lines), "{source}");
            assert!(limits.frame_rate_hz.contains(line_hz / lines), "{source}");
        }
        let rows_hz = source.refresh_hz() * f64::from(raster.vtotal());
        for speed in [1.0 - following.slow + 6e-4, 1.0 + following.fast - 6e-4] {
            assert!(
                (line_hz[0] - speed * rows_hz) * (line_hz[1] - speed * rows_hz) < 0.0,
                "{source}"
            );
        }
        assert!(
            following.slow > 0.008 && following.fast > 0.0055,
            "{source}"
        );
        assert!(following.delay_lines < 6.0, "{source}");
        let across = [source.hactive, source.hfront, source.hsync, source.hback];
        assert_eq!(across.map(|figure| figure % 2), [0; 4]);
    }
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
fn dvi_gives_every_panel_60_hz_and_its_own_size_where_that_fits() {
    let standard = "1280x720@60 1280x720@60 1024x768@60 800x600@60 720x480@60 640x480@60";
    let small = "800x600@60 720x480@60 640x480@60";
    for (name, board_name, modes) in [
        ("B140XTT01.2", "ecp5-evn", format!("1366x768@60 {standard}")),
        ("B140RTN02.1", "ecp5-evn", format!("1600x900@51 {standard}")),
        ("B140RW01-V2", "ecp5-evn", format!("1600x900@52 {standard}")),
        ("B141PW01-V3", "ecp5-evn", format!("1440x900@57 {standard}")),
        ("B140RW01-V0", "ecp5-evn", standard.replace("@60", "@61")),
        (
            "B140RTN02.1",
            "ulx3s-25f",
            format!("1280x720@60 1600x900@40 {small}"),
        ),
        ("B141PW01-V3", "ulx3s-25f", format!("1280x720@60 {small}")),
        (
            "B140RW01-V0",
            "ulx3s-25f",
            format!("1280x720@60 {small}").replace("@60", "@61"),
        ),
    ] {
        let panel = builtin(name);
        let plan = Plan::monitor(&panel, &board(board_name), InputPort::dvi());
        let plan = plan.unwrap_or_else(|misfit| panic!("{name} on {board_name}: {misfit}"));
        assert_eq!(served(&plan), modes, "{name} on {board_name}");
        assert_has_room(&plan, &panel);
    }
}

#[test]
fn a_source_may_be_2_percent_off_where_the_panel_allows() {
    let plan = Plan::monitor(&builtin("B140RTN02.1"), &board("ecp5-evn"), rgb(24, 1)).unwrap();
    let following = plan.input.unwrap().following;
    assert!(following.slow > 0.0225 && following.fast > 0.02);
}

#[test]
fn a_full_hd_panel_gets_720p_with_a_warning_that_its_blanking_is_a_guess() {
    let panel = panel(1920, 1080, 138_500, edp(2, 24, EdpRate::Hbr));
    let plan = Plan::monitor(&panel, &board("ecp5-evn"), InputPort::dvi()).unwrap();
    assert!(served(&plan).starts_with("1280x720@60 1280x720@60 1024x768@60"));
    assert_says(plan.warnings.join("\n"), "own 1920x1080 is not served");
    assert_says(plan.warnings.join("\n"), "is a guess");
    assert_has_room(&plan, &panel);
}

#[test]
fn one_mode_needs_no_switched_pll_and_only_the_owner_overclocks() {
    let panel = builtin("B141PW01-V3");
    for (request, modes, overclocked) in [
        (dvi(false, false), "1440x900@57", false),
        (dvi(true, true), "1440x900@60", true),
    ] {
        let plan = Plan::monitor(&panel, &board("ecp5-evn"), request).unwrap();
        assert_eq!(served(&plan), modes);
        assert_eq!(plan.warnings.join("").contains("overclocked"), overclocked);
        assert_has_room(&plan, &panel);
        let input = plan.input.unwrap();
        assert!(input.doubled_below_hz.is_none() && !input.has_scaler());
        assert!((400e6..800e6).contains(&input.pll.unwrap().vco_hz(input.mode.pixel_clock_hz())));
    }
}

#[test]
fn the_dvi_pll_stays_in_range_at_every_clock() {
    for khz in (25_200..79_400).step_by(4_500) {
        let panel = panel(800, 480, khz, lvds(1, 18));
        let plan = Plan::monitor(&panel, &board("ecp5-evn"), dvi(false, false)).unwrap();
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
        ("B141PW01-V3", "ulx3s-85f", "62.4 MHz"),
    ] {
        let (panel, dvi) = (builtin(name), dvi(false, false));
        assert_says(refusal(&panel, board_name, dvi), limit);
        let offers = Offer::for_monitor(&panel, &board(board_name), &Overrides::default(), dvi);
        assert_eq!(offers[0].flags, "--input rgb");
    }
}

#[test]
fn a_refusal_gives_the_number_in_the_way() {
    let panel = builtin("B141PW01-V3");
    assert_says(
        refusal(
            &crate::panel(1280, 720, 65_000, lvds(2, 18)),
            "ice40-hx8k",
            rgb(24, 1),
        ),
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
    assert!(
        served(&plan(InputPort::dvi(), first).unwrap())
            .split(' ')
            .all(|mode| mode.ends_with("@60"))
    );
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
