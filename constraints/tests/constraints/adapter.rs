use crate::*;
use panelsmith_constraints::{InputPort, Offer};
use panelsmith_panel::Range;

fn adapted() -> Board {
    board("ulx3s-25f").with_adapter().unwrap()
}

fn place(plan: &Plan, port: &str) -> String {
    let pin = plan.pins.iter().find(|pin| pin.port == port).unwrap();
    pin.pad.header.clone().unwrap()
}

#[test]
fn every_link_finds_its_pairs_and_its_network_in_one_place() {
    let planned = |links, bpp| {
        let mut panel = panel(1024, 768, 56_000, lvds(links, bpp));
        panel.limits.common_mode_v = Range::between(0.05, 1.9);
        Plan::new(&panel, &adapted()).unwrap()
    };
    let widest = planned(2, 24);
    for plan in [planned(1, 18), planned(1, 24), planned(2, 18)] {
        assert!(plan.pins.iter().all(|pin| widest.pins.contains(pin)));
        assert_eq!(plan.network().unwrap().ground_ohms, Some(750.0));
    }
    assert_eq!(place(&planned(1, 24), "lvds_a_d3"), "J2 26");
    let plain = plan(&panel(1024, 768, 56_000, lvds(1, 24)), "ulx3s-25f");
    assert_eq!(place(&plain, "lvds_a_d3"), "J2 14");
    assert_eq!(place(&plain, "vdd_en"), "J2 30");
}

#[test]
fn no_design_drives_a_pin_that_a_misfitted_panel_board_takes_for_vdd() {
    let panel = panel(1024, 768, 56_000, lvds(2, 24));
    for port in [InputPort::dvi(), InputPort::rgb()] {
        let plan = Plan::monitor(&panel, &adapted(), port).unwrap();
        assert_eq!(place(&plan, "vdd_en"), "J2 36");
        for pin in plan.pins.iter().filter(|pin| !pin.port.starts_with("rgb_")) {
            for pad in [&pin.pad].into_iter().chain(&pin.negative) {
                let header = pad.header.as_deref().unwrap_or_default();
                assert!(
                    !["J2 35", "J2 30", "J1 35", "J1 36"].contains(&header),
                    "{pin:?}"
                );
            }
        }
    }
}

#[test]
fn a_copy_of_the_ulx3s_takes_the_adapters_and_other_boards_do_not() {
    let copy = |old, new| {
        let file = edited(board("ulx3s-85f").toml(), old, new);
        Board::from_toml(&file).unwrap().with_adapter()
    };
    let later = copy("{ ball = \"L2\" }", "{ ball = \"F1\" }").unwrap();
    let plan = Plan::new(&builtin("B140RTN02.1"), &later).unwrap();
    assert_says(plan.constraints().text, "\"hold_high\" SITE \"F1\"");
    assert_says(copy("\"J2 6\"", "\"J2 5\"").unwrap_err(), "angled headers");
    assert_says(
        board("colorlight-i5").with_adapter().unwrap_err(),
        "--board ulx3s-12f",
    );
}

#[test]
fn no_other_board_is_offered_beside_the_adapters() {
    let offers = Offer::find(&builtin("B140XTT01.2"), &adapted(), &Default::default());
    assert!(offers.iter().all(|offer| !offer.flags.contains("--board")));
}

#[test]
fn the_backlight_plug_goes_only_where_12_volts_are_right() {
    let steps = |panel: &Panel| {
        Plan::new(panel, &adapted())
            .unwrap()
            .wiring()
            .steps
            .join("\n")
    };
    let mut panel = builtin("B140RTN02.1");
    assert_says(steps(&panel), "into J4, with its supply wires at pin 1.");
    panel.backlight.supply_v = Range::between(4.5, 5.5);
    assert_says(steps(&panel), "Leave the backlight plug out");
    panel.backlight.supply_v = Range::default();
    assert_says(steps(&panel), "only once you know");
    assert_says(steps(&builtin("B141PW01-V3")), "inverter");
}
