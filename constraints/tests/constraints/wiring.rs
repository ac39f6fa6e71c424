use crate::*;
use panelsmith_constraints::{Cable, InputPort, Wire};
use panelsmith_panel::{BacklightKind, Range};

fn signals(wires: &[Wire]) -> Vec<&str> {
    wires.iter().map(|wire| wire.signal.as_str()).collect()
}

#[test]
fn every_signal_of_a_builtin_connector_reaches_its_own_ball() {
    for panel in Panel::builtins() {
        let wiring = plan(&panel, "ecp5-evn").wiring();
        assert_eq!(signals(&wiring.panel), panel.connector.unwrap().pins);
        let passive = |wire: &&Wire| {
            ["nc", "gnd", "vdd", "vedid", "vled", "usb", "other:"]
                .iter()
                .any(|name| wire.signal.starts_with(name))
        };
        let driven = wiring
            .panel
            .iter()
            .filter(|wire| !passive(wire))
            .chain(&wiring.other);
        let balls: Vec<_> = driven
            .map(|wire| &wire.pad.as_ref().expect(&wire.signal).ball)
            .collect();
        assert_eq!(
            balls.iter().collect::<std::collections::HashSet<_>>().len(),
            balls.len()
        );
    }
}

#[test]
fn an_unknown_connector_gets_signal_names_without_numbers() {
    let wiring = plan(
        &panel(1920, 1080, 140_000, edp(2, 24, EdpRate::Hbr)),
        "ecp5-evn",
    )
    .wiring();
    assert!(wiring.panel.iter().all(|wire| wire.pin.is_none()));
    assert_eq!(
        signals(&wiring.panel).join(" "),
        "vdd gnd aux_p aux_n hpd edp_lane0_p edp_lane0_n edp_lane1_p edp_lane1_n vled vled_gnd bl_pwm bl_en"
    );
    let topics: Vec<_> = wiring.needs.iter().map(|need| need.topic).collect();
    assert!(
        ["pinout", "lanes", "AUX", "HPD"]
            .iter()
            .all(|topic| topics.contains(topic))
    );
}

#[test]
fn a_lamp_has_an_inverter_and_no_vled() {
    let wiring = plan(&builtin("B141PW01-V3"), "ulx3s-85f").wiring();
    assert_eq!(
        signals(&wiring.other),
        ["vdd_en", "bl_pwm", "bl_en", "rom_scl", "rom_sda"]
    );
    assert_says(wiring.other[2].note, "inverter");
}

#[test]
fn the_network_lowers_the_common_mode_unless_the_panel_allows_it() {
    let figures = |panel: &Panel| {
        let network = plan(panel, "ulx3s-85f").network().unwrap();
        format!(
            "{:.0} mV {:.2} V",
            network.swing_mv(),
            network.common_mode_v()
        )
    };
    assert_eq!(figures(&builtin("B140RW01-V0")), "337 mV 1.65 V");
    assert_eq!(figures(&builtin("B140RTN02.1")), "346 mV 1.25 V");
    assert_eq!(
        figures(&panel(1024, 768, 60_000, lvds(1, 18))),
        "346 mV 1.25 V"
    );
    assert_eq!(plan(&builtin("B140RTN02.1"), "ecp5-evn").network(), None);
}

#[test]
fn electrical_risks_are_warnings() {
    let warnings = |panel: &Panel, board| plan(panel, board).warnings.join("\n");
    let mut strict = builtin("B140RTN02.1");
    assert_says(
        warnings(&strict, "ulx3s-85f"),
        "1.65 V, and the panel allows 1.125 to 1.375 V",
    );
    assert_says(
        warnings(&strict, "ulx3s-85f"),
        "383 Mb/s, above the 300 Mb/s",
    );
    assert!(!warnings(&strict, "ice40-hx8k").contains("Mb/s"));
    strict.limits.swing_mv = Range::at_most(200.0);
    strict.backlight.logic_high_v = Range::at_most(1.9);
    assert_says(warnings(&strict, "ecp5-evn"), "takes at most 200 mV");
    assert_says(warnings(&strict, "ecp5-evn"), "level shifters");
    assert_says(
        warnings(&panel(1600, 900, 100_000, lvds(1, 18)), "ecp5-evn"),
        "usually take 20 to 85 MHz",
    );
}

fn need(plan: &Plan, topic: &str) -> Option<String> {
    let mut needs = plan.wiring().needs.into_iter();
    Some(needs.find(|need| need.topic == topic)?.text)
}

#[test]
fn only_the_unfitted_connectors_that_a_design_uses_are_named() {
    let unfitted = |panel: &Panel, board| need(&plan(panel, board), "not fitted");
    assert_says(
        unfitted(&builtin("B140RTN02.1"), "ecp5-evn").unwrap(),
        "unfitted: J31, J32, J33.",
    );
    assert_says(
        unfitted(&panel(1280, 800, 70_000, lvds(1, 18)), "ecp5-evn").unwrap(),
        "unfitted: J31, J32.",
    );
    assert_says(
        unfitted(&builtin("B140XTT01.2"), "ecp5-evn").unwrap(),
        "unfitted: J5, J31, SMA J9, SMA J13.",
    );
    assert_eq!(unfitted(&builtin("B140RTN02.1"), "ulx3s-85f"), None);
}

#[test]
fn aux_is_biased_on_both_sides_of_its_capacitors() {
    assert_says(
        need(&plan(&builtin("B140XTT01.2"), "ecp5-evn"), "AUX").unwrap(),
        "6.8 kohm from + to ground and 6.8 kohm from - to the board's 3.3 V; 100 nF in each leg; \
         100 kohm from + to ground and 100 kohm from - to the switched 3.3 V.",
    );
}

#[test]
fn the_parts_list_counts_every_copy_of_a_circuit() {
    let parts = plan(&builtin("B140RTN02.1"), "ulx3s-85f").wiring().parts;
    let resistors: Vec<_> = parts
        .iter()
        .filter_map(|item| Some((item.count, item.name.split_once(" resistor")?.0)))
        .collect();
    assert_eq!(
        resistors,
        [
            (8, "140 ohm"),
            (16, "220 ohm"),
            (16, "750 ohm"),
            (6, "2.2 kohm"),
            (2, "4.7 kohm")
        ]
    );
}

#[test]
fn a_lamp_gets_no_advice_to_wire_vled_even_if_its_connector_has_the_pins() {
    let mut lamp = builtin("B140RTN02.1");
    lamp.backlight.kind = BacklightKind::Ccfl;
    let wiring = plan(&lamp, "ecp5-evn").wiring();
    assert_eq!(wiring.panel[39].note, "leave open");
    let advice = format!("{:?}{:?}", wiring.needs, wiring.parts);
    assert!(!advice.to_lowercase().contains("vled"), "{advice}");
}

fn monitor(port: InputPort) -> Plan {
    Plan::monitor(&builtin("B140RTN02.1"), &board("ecp5-evn"), port).unwrap()
}

/// The board file has JP8 from amaranth-boards, and the wiring has the Pi's own numbering.
#[test]
fn a_raspberry_pi_meets_the_evaluation_boards_pi_header_pin_for_pin() {
    let source = monitor(InputPort::rgb()).wiring().source.unwrap();
    let driven = source.pins.iter().filter(|wire| wire.pad.is_some());
    assert_eq!(driven.clone().count(), 26);
    for wire in driven {
        let header = wire.pad.clone().unwrap().header.unwrap();
        assert_eq!(
            header,
            format!("JP8 {}", wire.pin.unwrap()),
            "{}",
            wire.signal
        );
    }
    assert_eq!(source.pins[25].label.as_deref(), Some("red 7, GPIO27"));
}

#[test]
fn config_txt_asks_for_the_planned_mode_depth_and_edge() {
    let plan = monitor(InputPort::rgb());
    let mode = plan.input.as_ref().unwrap().mode;
    let config = plan.wiring().source.unwrap().config_txt;
    assert!(config.iter().all(|line| line.len() < 80));
    assert_eq!(config[6..], ["dtparam=rgb888", "dtparam=pixclk-invert"]);
    assert_says(&config[3], &format!("hactive=1600,hfp={},", mode.hfront));
    assert!(config[5].ends_with(&format!("frequency={}000", mode.pixel_clock_khz)));

    let mut port = InputPort::rgb();
    (port.bits, port.falling) = (18, true);
    let source = monitor(port).wiring().source.unwrap();
    assert_eq!(source.config_txt[6..], ["dtparam=rgb666-padhi"]);
    let firsts = [2, 8, 14].map(|n| source.pins[n].label.as_deref().unwrap());
    assert_eq!(
        firsts,
        ["blue 2, GPIO4", "green 2, GPIO12", "red 2, GPIO20"]
    );
    port.pixels = 2;
    let source = monitor(port).wiring().source.unwrap();
    assert!(source.config_txt.is_empty() && source.pins.iter().all(|wire| wire.pin.is_none()));
}

#[test]
fn no_wire_of_an_hdmi_socket_reaches_the_fpga_bare() {
    let wiring = monitor(InputPort::dvi()).wiring();
    let source = wiring.source.unwrap();
    assert_eq!(source.pins.len(), 19);
    let driven: Vec<_> = source
        .pins
        .iter()
        .filter(|wire| wire.pad.is_some())
        .collect();
    assert_eq!(driven.len(), 12);
    for wire in driven {
        assert!(
            wiring.circuits.iter().any(|c| c.serves(&wire.signal)),
            "{wire:?}"
        );
    }
    assert_eq!(signals(&wiring.other), ["vdd_en", "vled_en"]);
    let timings = source.config_txt.last().unwrap();
    assert_eq!(timings.split(' ').count(), 17, "{timings}");
}

#[test]
fn an_unknown_connector_is_offered_the_usual_pinouts_that_could_be_its_own() {
    let offer = |link| {
        need(
            &plan(&panel(1920, 1080, 140_000, link), "ecp5-evn"),
            "pinout",
        )
        .unwrap()
    };
    let four = offer(edp(4, 24, EdpRate::Hbr));
    assert!(four.contains("edp-40 (") && !four.contains("edp-30") && !four.contains("lvds"));
    assert!(!offer(lvds(2, 24)).contains("--connector"));
}

#[test]
fn the_level_shifter_has_its_bias_resistor_in_the_text_and_the_parts_list() {
    let plan = monitor(InputPort::dvi());
    let text = need(&plan, "source DDC").unwrap();
    assert_says(&text, "pin 7 (VREF2) 200 kohm to the source's 5 V");
    assert_says(&text, "level shifter, fed through 200 kohm");
    assert_says(&text, "pin 8 (EN) to pin 7");
    let parts = format!("{:?}", plan.wiring().parts);
    assert_says(&parts, "count: 1, name: \"200 kohm resistor");
    for chip in ["PCA9306DCTR", "TPS22918DBVR", "TPS22810DBVR"] {
        assert_says(&parts, chip);
    }
}

#[test]
fn the_widest_rgb_input_avoids_the_evaluation_boards_open_pin_and_names_j8() {
    let mut port = InputPort::rgb();
    port.pixels = 2;
    let plan = monitor(port);
    let source = plan.wiring().source.unwrap();
    let pads = source.pins.iter().flat_map(|wire| &wire.pad);
    let places: Vec<_> = pads.flat_map(|pad| pad.header.as_deref()).collect();
    assert!(places.contains(&"J7 1") && !places.contains(&"J6 8"));
    assert_says(need(&plan, "not fitted").unwrap(), "J8,");
}

#[test]
fn a_touch_screen_goes_to_the_computers_usb_and_its_other_pins_stay_open() {
    let plan = plan(&builtin("B140XTT01.2"), "ecp5-evn");
    let wires = plan.wiring().panel;
    for (pin, note) in [
        (31, "D-"),
        (32, "D+"),
        (33, "ground"),
        (34, "5 V"),
        (35, "5 V"),
    ] {
        assert_says(wires[pin - 1].note, note);
        assert_eq!(wires[pin - 1].pad, None);
    }
    assert!(wires[35..].iter().all(Wire::is_open));
    assert_says(need(&plan, "touch").unwrap(), "USB");
}

fn cabled(panel: &Panel) -> panelsmith_constraints::Wiring {
    let plan = plan(panel, "ulx3s-85f");
    plan.wiring_through(Cable::Universal).unwrap()
}

#[test]
fn a_ready_made_cable_changes_the_pin_numbers_and_moves_no_wire_of_the_board() {
    let panel = builtin("B140RTN02.1");
    let (direct, cabled) = (plan(&panel, "ulx3s-85f").wiring(), cabled(&panel));
    let signal = |pin: usize| cabled.panel[pin - 1].signal.as_str();
    assert_eq!(
        [3, 4, 7, 16, 19, 28].map(signal),
        [
            "vdd",
            "gnd",
            "lvds_a_d0_n",
            "lvds_a_clk_p",
            "lvds_b_d0_n",
            "lvds_b_clk_p"
        ]
    );
    let open = cabled.panel.iter().filter(|wire| wire.is_open());
    assert_eq!(
        open.flat_map(|wire| wire.pin).collect::<Vec<_>>(),
        [17, 18, 29, 30]
    );
    assert_eq!(
        signals(&cabled.backlight_plug).join(" "),
        "vled vled bl_en bl_pwm vled_gnd vled_gnd"
    );
    let plugs = cabled.panel.iter().chain(&cabled.backlight_plug);
    for wire in plugs.filter(|wire| !wire.is_open()) {
        let same = direct
            .panel
            .iter()
            .find(|other| other.signal == wire.signal);
        assert_eq!(same.unwrap().pad, wire.pad);
    }
}

#[test]
fn the_meter_test_reaches_a_cables_far_end_and_the_edid_wires_are_optional() {
    let wiring = cabled(&builtin("B140RTN02.1"));
    let test = wiring.meter_test.join("\n");
    assert_says(&test, "1/2/3 to 2/3, 7 to 8, 8 to 9, 9 to 11,");
    assert_says(&test, "1/2 to 38/39/40, 3 to 36, 4 to 35, 5/6 to 31/32/33");
    let needs = format!("{:?}", wiring.needs);
    assert_says(&needs, "`edid read` and `up --link lvds` do not work");
    assert_says(
        &needs,
        "pin 4, ddc_scl to its pin 6, and ddc_sda to its pin 7",
    );
    assert!(!format!("{:?}", wiring.parts).contains("4.7 kohm"));

    let lamp = cabled(&builtin("B141PW01-V3"));
    assert_says(lamp.backlight_plug[2].note, "inverter");
    let edp = plan(&builtin("B140XTT01.2"), "ecp5-evn");
    assert_says(edp.wiring_through(Cable::Universal).unwrap_err(), "is eDP");
}
