//! Signals are found by their usual names, or by a mapping.

use crate::bench::*;
use crate::source::Stream;
use crate::vcd_text::*;

fn trace(signals: &[Signal]) -> String {
    lvds_trace(signals, &Stream::coords(&dual(), 2).samples(0))
}

fn vectors(signals: &[(&str, &[i32])]) -> Vec<Signal> {
    signals
        .iter()
        .map(|(name, bits)| (name.to_string(), bits.to_vec()))
        .collect()
}

#[test]
fn single_bits_go_by_many_names() {
    for (links, clock, data) in [
        (["odd", "even"], "lvds_@_clk_p", "lvds_@_data#_p"),
        (["O", "E"], "RX@CLK+", "RX@IN#+"),
        (["0", "1"], "o_lvds@_clk", "o_lvds@_d[#]"),
        (["1", "2"], "lvds_ch@_clock_o", "lvds_ch@_lane#_o"),
        (["A", "B"], "TXCLKOUT_@", "TXOUT#_@"),
        (["a", "b"], "clk_@", "data_@ [#]"),
    ] {
        let name = |link: usize, lane: i32| {
            if lane < 0 { clock } else { data }
                .replace('@', links[link])
                .replace('#', &lane.to_string())
        };
        assert_coords(&check(&dual(), trace(&single_bits(name))), 2);
    }
}

#[test]
fn vectors_and_legs_are_understood() {
    for signals in [
        vectors(&[
            ("lvds_a_clk", &[0]),
            ("lvds_a_d [2:0]", &[3, 2, 1]),
            ("lvds_b_clk", &[5]),
            ("lvds_b_d[0:2]", &[6, 7, 8]),
        ]),
        vectors(&[
            ("lvds_clk_n [1:0]", &[!5, !0]),
            ("lvds_data_n [5:0]", &[!8, !7, !6, !3, !2, !1]),
        ]),
        vectors(&[
            ("lvds_clk_p [1:0]", &[5, 0]),
            ("lvds_clk_n [1:0]", &[!5, !0]),
            ("lvds_p [7:0]", &[9, 8, 7, 6, 4, 3, 2, 1]),
            ("lvds_n [7:0]", &[!9, !8, !7, !6, !4, !3, !2, !1]),
            ("lvds_clk", &[7]),
        ]),
    ] {
        assert_coords(&check(&dual(), trace(&signals)), 2);
    }
}

#[test]
fn legs_that_are_not_opposite_carry_nothing() {
    let mut signals = usual_names();
    signals.push(("lvds_a_d0_n".to_owned(), vec![1]));
    let report = try_check(
        &dual(),
        trace(&signals),
        &options("coords".parse().ok(), &[]),
    )
    .unwrap();
    assert_broken(&report, &["pixels"]);
}

#[test]
fn the_outermost_signal_wins_and_equals_are_refused() {
    let text = trace(&usual_names());
    let inner = "$scope struct dut $end $var logic 1 ~ lvds_a_d0 $end $upscope $end $upscope $end";
    assert_coords(&check(&dual(), text.replacen("$upscope $end", inner, 1)), 2);

    let twins = "$timescale 1ms $end $scope module a $end $var wire 1 ! vdd_en $end $upscope $end \
                 $scope module b $end $var wire 1 ? vdd_en $end $upscope $end $enddefinitions $end #0 0! 0? #9 1! ";
    let error = try_check(&dual(), twins, &options(None, &[])).unwrap_err();
    assert!(
        error.to_string().contains("both a.vdd_en and b.vdd_en"),
        "{error}"
    );
    assert!(try_check(&dual(), twins, &options(None, &["vdd_en=a.vdd_en"])).is_ok());
}

#[test]
fn a_mapping_picks_bits_and_inverts() {
    let text = trace(&vectors(&[("pads [7:0]", &[8, 7, 6, !5, 3, 2, 1, 0])]));
    let map = [
        "lvds_a_clk=tb.pads[0]",
        "lvds_a_d=PADS[3:1]",
        "lvds_b_clk=!pads[4]",
        "lvds_b_d=pads[7:5]",
    ];
    assert_coords(
        &try_check(&dual(), text.clone(), &options(None, &map)).unwrap(),
        2,
    );
    for (map, words) in [
        (&["vdd_en=pad"][..], "did you mean pads?"),
        (&["vdd_en=pads[8]"], "no such signal or bit"),
        (&["vdd_en=pads"], "8 bits do not fit"),
    ] {
        let error = try_check(&dual(), text.clone(), &options(None, map))
            .unwrap_err()
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_mapping_overrules_names() {
    let mut signals = usual_names();
    (signals[1].1, signals[2].1) = (vec![2], vec![1]);
    signals.push(("vdd".to_owned(), vec![9]));
    let map = ["lvds_a_d0=lvds_a_d1", "lvds_a_d1=lvds_a_d0", "vdd_en=none"];
    assert_coords(
        &try_check(&dual(), trace(&signals), &options(None, &map)).unwrap(),
        2,
    );
}

#[test]
fn a_malformed_mapping_is_refused() {
    for (text, words) in [
        ("vdd_en", "ROLE=SIGNAL"),
        ("vdd_en=", "ROLE=SIGNAL"),
        ("volts=x", "the roles are lvds_a_clk"),
    ] {
        let error = text
            .parse::<panelsmith_testbench::trace::Mapping>()
            .unwrap_err()
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn the_slow_signals_go_by_many_names_with_or_without_separators() {
    for (role, names) in [
        (
            "vdd_en",
            "vdden vddenable vddon envdd vccen pwren poweren power_enable panelpower lcdpwr o_LCD_VDD_EN_pad",
        ),
        ("vled_en", "vleden vled vledon blpower blpwr blpwren"),
        (
            "bl_pwm",
            "blpwm pwm backlightpwm ledpwm bkltpwm bkltctl bklt_ctrl bl_ctrl dim",
        ),
        (
            "bl_en",
            "blen blenable blon backlighten BacklightOn bklten inven inverteren edp_bl_en",
        ),
        ("link_active", "linkactive"),
        ("lvds_driven", "lvdsdriven"),
        ("self_test", "selftest self_test bist bisten"),
        ("dcr_en", "dcren"),
        ("hpd", "hotplug hot_plug dp_hpd"),
        ("aux", "auxp auxch auxchp AUX+ dp_aux_p"),
        (
            "ddc_scl",
            "ddcscl i2cscl I2C_SCL edidscl ddcclk edidclk clkedid",
        ),
        ("ddc_sda", "ddcsda i2c_sda ddcdata ddcdat ediddata dataedid"),
    ] {
        let other = if role == "ddc_scl" { "sda" } else { "scl" };
        for name in names.split(' ') {
            let text = format!(
                "$timescale 1ms $end $var wire 1 ! {name} $end $var wire 1 ? {other} $end $enddefinitions $end #0 0! #1 "
            );
            assert_noted(&check(&dual(), text), &format!("{role}={name}"));
        }
    }
}
