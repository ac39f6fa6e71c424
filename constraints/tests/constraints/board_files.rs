use crate::*;
use panelsmith_constraints::InputPort;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Asserts that the edit is refused with `words`, at a line that holds `culprit`.
#[track_caller]
fn refused_in(text: &str, old: &str, new: &str, culprit: &str, words: &str) {
    let text = edited(text, old, new);
    let error = Board::from_toml(&text).unwrap_err();
    assert_says(&error, words);
    assert_says(text.lines().nth(error.line.unwrap() - 1).unwrap(), culprit);
}

#[track_caller]
fn refused(old: &str, new: &str, words: &str) {
    refused_in(FROZEN, old, new, new, words);
}

fn pair(p: &str, n: &str) -> String {
    format!("p = {{ ball = \"{p}\" }}, n = {{ ball = \"{n}\" }}")
}

#[test]
fn format_1_is_still_read() {
    let board = Board::from_toml(FROZEN).unwrap();
    assert_eq!(
        board.device.nextpnr_flags().join(" "),
        "--um-45k --package CABGA381 --speed 7"
    );
    assert_eq!(
        (
            board.lvds_pairs(),
            board.edp_lanes(),
            board.loader.as_deref()
        ),
        (5, 1, Some("frozen_loader"))
    );
    let target = Plan::new(&panel(1280, 800, 70_000, lvds(1, 24)), &board)
        .unwrap()
        .target;
    assert_eq!((target.osc_hz, target.block_rams), (100e6, 108));
    assert_eq!(
        (target.button_pressed, target.leds, target.led_lit),
        (Some(true), 2, false)
    );
}

#[test]
fn the_walk_through_in_the_manual_works() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/boards.md")).unwrap();
    let blocks = manual
        .split("```toml\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let board = Board::from_toml(&blocks.collect::<String>()).unwrap();
    let plan = Plan::new(&panel(1280, 800, 70_000, lvds(1, 18)), &board).unwrap();
    assert!(plan.has_port("lvds_a_clk") && !plan.has_port("button") && !plan.has_port("self_test"));
}

#[test]
fn each_ulx3s_has_its_own_device() {
    for (size, block_rams) in [(12, 32), (25, 56), (45, 108), (85, 208)] {
        let plan = plan(&builtin("B140RTN02.1"), &format!("ULX3S {size}F"));
        assert_eq!(plan.board.device.nextpnr_flags()[0], format!("--{size}k"));
        assert_eq!(plan.target.block_rams, block_rams);
    }
}

#[test]
fn the_small_ecp5_boards_take_every_lvds_link_and_no_edp() {
    for (name, device, led) in [
        ("colorlight-i5", "--25k --package CABGA381", "U16"),
        ("Colorlight i9", "--45k --package CABGA381", "L2"),
        ("icepi_zero", "--25k --package CABGA256", "E13"),
    ] {
        let widest = plan(&panel(1920, 1080, 148_500, lvds(2, 24)), name);
        assert_says(widest.board.device.nextpnr_flags().join(" "), device);
        assert_says(
            widest.constraints().text,
            &format!("\"led0\" SITE \"{led}\""),
        );
        let loader = name
            .to_lowercase()
            .replace(" ", "-")
            .replace("icepi_zero", "ulx3s");
        assert_eq!(widest.board.loader, Some(loader));
        assert!(widest.network().is_some());
        let misfit = Plan::new(&builtin("B140XTT01.2"), &widest.board).unwrap_err();
        assert_says(misfit, "needs SERDES");
    }
}

#[test]
fn the_small_ecp5_boards_take_the_inputs_that_their_pins_leave_room_for() {
    let single = panel(1024, 768, 56_000, lvds(1, 24));
    let dual = builtin("B140RTN02.1");
    let monitor = |panel, name, port| Plan::monitor(panel, &board(name), port);
    monitor(&dual, "colorlight-i5", InputPort::rgb()).unwrap();
    monitor(&single, "colorlight-i9", InputPort::dvi()).unwrap();
    monitor(&single, "icepi-zero", InputPort::dvi()).unwrap();
    let refusal = monitor(&single, "icepi-zero", InputPort::rgb()).unwrap_err();
    assert_says(refusal, "no pins under [rgb]");
}

#[test]
fn keys_and_formats_are_strict() {
    refused("vled_en =", "vled_enable =", "did you mean `vled_en`");
    refused("format = 1", "format = 2", "update panelsmith");
    refused("\"high\"", "\"hi\"", "unknown value");
    refused("{ ball = \"C7\" }", "\"C7\"", "a pin such as");
}

#[test]
fn values_are_checked() {
    refused("LFE5UM-45F", "XC7A35T", "use one of LFE5U-12F");
    refused("CABGA381", "CABGA756", "unknown package");
    refused("speed = 7", "speed = 9", "one of [6, 7, 8]");
    refused_in(FROZEN, "speed = 7", "", "device", "needs `speed`");
    refused("mhz = 100", "mhz = 200", "12 to 100 MHz");
    refused("mhz = 100", "mhz = nan", "12 to 100 MHz");
    refused("mhz = 100", "mhz = 12.288", "within 2%");
    refused("1 = 1.8", "5 = 1.8", "no bank \"5\"");
    refused("1 = 1.8", "1 = 5", "no bank voltage");
    refused("6 = 2.5", "6 = 25", "no bank voltage");
    refused("\"A12\"", &["\"A12\""; 8].join(","), "8 at most");
    refused(
        "note = \"About the pairs.\"",
        "vccio = 2.5",
        "under [banks]",
    );
    refused_in(
        FROZEN,
        &FROZEN[FROZEN.find("[lvds]").unwrap()..],
        "",
        "frozen",
        "no video output",
    );
}

#[test]
fn headers_are_checked() {
    let evn = board("ecp5-evn");
    let refused = |old, new, words| refused_in(evn.toml(), old, new, new, words);
    refused("pins = 32", "pins = 0", "give 1 to 300");
    refused("pmod =", "pmud =", "did you mean `pmod`");
    refused("{ pins = 10 }", "10", "a header such as");
}

#[test]
fn text_cannot_escape_into_constraints_commands_or_terminals() {
    refused("\"frozen\"", r#""a\nLOCATE""#, "not a usable name");
    refused("frozen_loader", "--write-flash", "not a usable name");
    refused("A note.", r"\u001b[2J", "control character");
    refused("X1 1", r"X1\n1", "control character");
    refused("\"C7\"", r#""C7\"; X""#, "is not a ball");
}

#[test]
fn a_pad_that_cannot_drive_lvds_is_refused() {
    refused(
        &pair("C4", "B4"),
        &pair("B5", "C5"),
        "pad C in bank 7, which cannot drive true LVDS",
    );
    refused(
        &pair("C4", "B4"),
        &pair("B15", "C15"),
        "pad A in bank 1, which cannot drive true LVDS",
    );
    let emulated = edited(FROZEN, "\"true\"", "\"emulated\"");
    refused_in(
        &emulated,
        &pair("C4", "B4"),
        &pair("R1", "T1"),
        "R1",
        "cannot drive a differential output",
    );
    refused_in(
        board("ice40-hx8k").toml(),
        "\"emulated\"",
        "\"true\"",
        "driver",
        "no true LVDS",
    );
}

#[test]
fn a_bank_at_the_wrong_voltage_is_refused() {
    refused_in(
        FROZEN,
        "7 = 2.5",
        "7 = 3.3",
        "A4",
        "bank 7, which holds A4, is at 3.3 V, but true LVDS needs 2.5 V",
    );
    refused_in(FROZEN, "6 = 2.5", "6 = 3.3", "J4", "true LVDS needs 2.5 V");
    refused("\"C7\"", "\"B15\"", "is at 1.8 V, but vled_en needs 3.3 V");
    let emulated = edited(FROZEN, "\"true\"", "\"emulated\"");
    refused_in(
        &emulated,
        &pair("C4", "B4"),
        &pair("H18", "H17"),
        "H18",
        "every pair at 2.5 V or every pair at 3.3 V",
    );
}

#[test]
fn nothing_may_share_the_n_ball_of_a_pair() {
    refused(
        "\"A13\"",
        "\"b4\"",
        "led0 is on B4, which is already the N ball of LVDS pair 1",
    );
    refused("\"P4\"", "\"J5\"", "the N ball of LVDS pair 4");
    refused(
        "hpd = { ball = \"A6\"",
        "hpd = { ball = \"H20\"",
        "the N ball of aux_rx",
    );
}

#[test]
fn a_ball_has_one_use_in_each_design() {
    refused(
        "\"D8\"",
        "\"E8\"",
        "bl_en is on E8, which is already bl_pwm",
    );
    Board::from_toml(&edited(FROZEN, "\"A6\"", "\"C8\"")).expect("HPD and DDC never meet");
}

#[test]
fn a_ball_must_exist() {
    refused(
        "\"D8\"",
        "\"K10\"",
        "K10 is not an I/O ball of the LFE5UM-45F in CABGA381",
    );
}

#[test]
fn a_pair_must_be_the_two_legs_of_one_buffer_in_order() {
    refused(
        &pair("C4", "B4"),
        &pair("C4", "B3"),
        "the other leg of C4 is B4",
    );
    refused(&pair("C4", "B4"), &pair("B4", "C4"), "swap p and n");
}

#[test]
fn edp_needs_serdes_balls_and_a_differential_input() {
    refused_in(
        FROZEN,
        "LFE5UM-45F",
        "LFE5U-45F",
        "lanes",
        "has 0 SERDES channels",
    );
    refused(&pair("W4", "W5"), &pair("H18", "H17"), "ordinary I/O ball");
    refused(
        &pair("G19", "H20"),
        &pair("B11", "C11"),
        "no differential inputs",
    );
}

#[test]
fn an_ice40_has_no_bank_table_but_may_have_pairs_at_2_5_volts() {
    let ice40 = board("ice40-hx8k");
    refused_in(
        ice40.toml(),
        "vccio = 3.3",
        "vccio = 3.3\nbanks = { 3 = 2.5 }",
        "banks",
        "takes no [banks]",
    );
    let reworked =
        Board::from_toml(&edited(ice40.toml(), "[lvds]", "[lvds]\nvccio = 2.5")).unwrap();
    let network = Plan::new(&builtin("B140RTN02.1"), &reworked)
        .unwrap()
        .network()
        .unwrap();
    assert_eq!(
        (network.series_ohms, network.common_mode_v()),
        (150.0, 1.25)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_in_plain_text(at in 0..FROZEN.len() - 8, cut in 0..8usize, junk in "[ -~\u{1b}é\n]{0,3}") {
        match Board::from_toml(&format!("{}{junk}{}", &FROZEN[..at], &FROZEN[at + cut..])) {
            Ok(board) => prop_assert!(board.lvds_pairs() <= 5),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}
