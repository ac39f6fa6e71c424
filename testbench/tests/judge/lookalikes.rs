//! A broken link is not made whole with signals that only look like its missing part.

use crate::bench::*;
use crate::dump::*;
use crate::source::{Stream, coords};
use crate::vcd_text::*;
use panelsmith_panel::{LvdsMapping, Panel};

const NAMED: [&str; 4] = ["tb.lvds_clk", "tb.lvds_d0", "tb.lvds_d1", "tb.lvds_d2"];
const NAMELESS: [&str; 4] = ["tb.j7", "tb.k2", "tb.m5", "tb.p1"];

fn stream() -> Stream {
    Stream::coords(&single(), 2)
}

fn without(pair: usize) -> Stream {
    stream().with(|word| word[0][pair] = 0)
}

/// A testbench's reset and lock, above a design whose own link is sound.
fn bench() -> Dump {
    Dump::default()
        .with("tb.x1", 1, (0.0, 300_000.0), [1, 0])
        .with("tb.y1", 1, (0.0, 200_000.0), [0, 1])
        .constant("tb.led", 1, 0)
        .pairs("tb.dut.shifted", &stream(), &[0, 3, 2, 1])
}

/// With a pixel clock that a counter makes of the bit clock, and so is high for three slots.
fn divided(dump: Dump) -> Dump {
    let slots = 7 * stream().words.len() as u64;
    let levels = (0..slots).map(|slot| u64::from(slot % 7 < 3));
    dump.with("tb.ck", 1, (0.0, stream().slot / 1e3), levels)
}

#[test]
fn a_dead_clock_pin_is_not_replaced_from_further_in() {
    let report = bench().pins(&without(0), &NAMED).check(&single(), &[]);
    assert_broken(&report, &["lvds-clock-shape"]);

    let lanes = ["", NAMED[1], NAMED[2], NAMED[3]];
    let named_lanes = bench().pins(&stream(), &lanes);
    named_lanes.assert_refused(&single(), &[], "lacks lvds_a_clk");

    let nameless = bench().pins(&without(0), &NAMELESS);
    nameless.assert_refused(
        &single(),
        &[],
        "lanes (tb.k2, tb.m5, tb.p1, at 20 MHz) is like their clock",
    );
    assert_coords(
        &nameless.check(&single(), &["lvds_a_clk=tb.dut.shifted[3]"]),
        2,
    );
}

#[test]
fn a_plain_clock_on_the_clock_pin_fails() {
    let lanes = ["", NAMED[1], NAMED[2], NAMED[3]];
    let dump = bench()
        .pins(&stream(), &lanes)
        .clock(NAMED[0], 50_000.0, stream().words.len());
    assert!(
        divided(dump)
            .check(&single(), &[])
            .broke("lvds-clock-shape")
    );
}

#[test]
fn a_divided_pixel_clock_is_not_the_links() {
    for names in [NAMED, NAMELESS] {
        assert_coords(
            &divided(bench().pins(&stream(), &names)).check(&single(), &[]),
            2,
        );
    }
}

#[test]
fn of_two_clocks_that_may_be_the_links_both_are_named() {
    let inverted = stream().with(|word| word[0][0] ^= 0x7F);
    let levels = (0..7 * inverted.words.len() as u64).map(|slot| u64::from(slot % 7 < 4));
    let dump = bench().pins(&inverted, &NAMELESS);
    let dump = dump.with("tb.ck", 1, (0.0, inverted.slot / 1e3), levels);
    let report = dump.check(&single(), &[]);
    assert_eq!(
        report.diagnosis.as_deref(),
        Some("the clock pair is inverted")
    );
    assert_noted(&report, "--map 'lvds_a_clk=tb.ck'");
}

#[test]
fn a_reset_or_a_lamp_is_no_lane() {
    let dead = bench().pins(&without(1), &NAMELESS).check(&single(), &[]);
    assert_eq!(dead.diagnosis.as_deref(), Some("pair d0 is stuck low"));

    let absent = bench()
        .constant("tb.spare", 1, 0)
        .pins(&stream(), &[NAMED[0], "", NAMED[2], NAMED[3]]);
    absent.assert_refused(&single(), &[], "but 2 signals change");

    let deeper = small(1, 24, LvdsMapping::Vesa);
    for names in [NAMED, NAMELESS] {
        let dump = divided(bench().pins(&stream(), &names));
        dump.assert_refused(
            &deeper,
            &[],
            "takes 1 x 4 LVDS data lanes at 20 MHz, but 3 signals",
        );
    }
}

#[test]
fn the_wrong_number_of_links_is_named() {
    let split = |panel: Panel, links| {
        let mut other = small(links, 18, LvdsMapping::Vesa);
        other.modes = panel.modes;
        other
    };
    let one = bench().pins(&stream(), &NAMELESS);
    one.assert_refused(
        &split(single(), 2),
        &[],
        "at 10 MHz, but 3 signals change like lanes (tb.k2, tb.m5, tb.p1, at 20 MHz)",
    );
    let two = Dump::default().pairs(
        "gpio",
        &Stream::coords(&dual(), 2),
        &[5, 8, 7, 6, 0, 3, 2, 1],
    );
    two.assert_refused(&split(dual(), 1), &[], "but 6 signals change");
}

#[test]
fn buses_that_name_their_links_are_held_to_them() {
    let stream = Stream::coords(&dual(), 2);
    let buses = |a: &[i32], b: &[i32]| {
        let dump = Dump::default().pairs("lvds_a", &stream, a);
        dump.pairs("lvds_b", &stream, b).check(&dual(), &[])
    };
    let (first, second) = ([0, 3, 2, 1], [5, 8, 7, 6]);
    let straight = buses(&first, &second);
    assert_coords(&straight, 2);
    assert!(!straight.notes.concat().contains("another order"));
    assert_eq!(
        buses(&second, &first).diagnosis.as_deref(),
        Some("links a and b are swapped")
    );
}

#[test]
fn pins_that_name_their_links_are_held_to_them() {
    let swapped = Stream::coords(&dual(), 2).with(|word| word.swap(0, 1));
    let doubled = Stream::coords(&dual(), 2).with(|word| word[1] = word[0]);
    for names in [
        ["ACLK", "A0", "A1", "A2", "", "BCLK", "B0", "B1", "B2"],
        [
            "txaclk", "txa0", "txa1", "txa2", "", "txbclk", "txb0", "txb1", "txb2",
        ],
    ] {
        for (stream, cause) in [(&swapped, "swapped"), (&doubled, "a copy of the first")] {
            let report = Dump::default().pins(stream, &names).check(&dual(), &[]);
            assert!(
                report.diagnosis.is_some_and(|found| found.ends_with(cause)),
                "{names:?}"
            );
        }
    }
}

#[test]
fn words_are_not_replaced_from_further_in() {
    let add = |dump: Dump, scope: &str, stream: &Stream| {
        (0..3).fold(dump, |dump, lane| {
            let words = stream.words.iter().map(|word| word[0][lane + 1].into());
            dump.with(&format!("{scope}.w{lane}"), 7, (0.0, 50_000.0), words)
        })
    };
    let clock = Dump::default().clock("tb.c", 50_000.0, stream().words.len());
    let inner = add(clock, "tb.dut", &stream());
    assert_broken(
        &add(inner.clone(), "tb", &without(3)).check(&single(), &[]),
        &["data-enable"],
    );
    let ramp = Stream::new(&single(), 2, |x, _, _| [x as u8 % 64; 3]);
    let copied = add(inner.clone(), "tb.ramp", &ramp);
    assert_broken(
        &add(copied, "tb", &ramp.with(|word| word[0][3] = 0)).check(&single(), &[]),
        &["data-enable"],
    );
    let report = inner
        .constant("tb.dut.clk_word", 7, 0b111_1000)
        .check(&single(), &[]);
    assert_broken(&report, &["lvds-clock-shape"]);
    assert!(report.findings[0].message.contains("holds 1111000"));
}

#[test]
fn an_enable_pin_that_is_off_is_not_replaced_from_further_in() {
    let names = ["tb.c", "tb.dut.de", "tb.vga_r", "tb.vga_g", "tb.vga_b"];
    let bus = Dump::default().rgb(&single(), 2, own, names);
    for pin in ["tb.VGA_BLANK_N", "tb.vga_enb"] {
        assert_broken(
            &bus.clone().constant(pin, 1, 0).check(&single(), &[]),
            &["data-enable"],
        );
        assert_shows(&bus.clone().constant(pin, 1, 1).check(&single(), &[]), own);
    }
    let black = Dump::default().rgb(&single(), 2, |_, _, _| [0; 3], names);
    assert_noted(&black.check(&single(), &[]), "all black");
}

#[test]
fn a_slow_signal_is_no_tmds_channel() {
    let blanking = (0..400).map(|bit| 0b11_0101_0100 >> (bit % 10) & 1);
    let dump = Dump::default()
        .rgb(&single(), 2, own, ["pclk", "de", "r", "g", "b"])
        .with("dut.t0", 1, (0.0, 1e6), blanking)
        .constant("dut.t1", 1, 0)
        .constant("dut.t2", 1, 0)
        .clock("dut.slow", 1e7, 40);
    assert_shows(&dump.check(&single(), &[]), own);
}

#[test]
fn a_long_trace_without_a_frame_says_what_is_still() {
    let legs = |dump: Dump, (pair, name): (i32, &str)| {
        let dump = dump.pairs(&format!("{name}_p"), &stream(), &[pair]);
        dump.pairs(&format!("{name}_n"), &stream(), &[pair])
    };
    let equal_legs = (0..).zip(NAMED).fold(Dump::default(), legs);
    let bus = Dump::default().rgb(&single(), 3, own, ["", "de", "r", "g", "b"]);
    for (dump, words) in [
        (equal_legs, "N must be the inverse of P"),
        (
            bus.constant("lcd_clk", 1, 0),
            "its clock never runs: pclk is lcd_clk",
        ),
    ] {
        let report = dump.check(&single(), &[]);
        assert!(
            report.findings[0].message.contains(words),
            "{:#?}",
            report.findings
        );
    }
}

#[test]
fn the_faults_of_a_parallel_bus_are_named() {
    let pixels = raster(&single(), 2, own);
    let bus = Dump::default().rgb(&single(), 2, own, ["pclk", "", "r", "g", "b"]);
    let blanking = pixels.iter().map(|pixel| pixel.is_none().into());
    let inverted = bus.with("de", 1, (25_000.0, 50_000.0), blanking);
    assert_noted(&inverted.check(&single(), &[]), "--map 'de=!de'");
    assert_shows(&inverted.check(&single(), &["de=!de"]), own);

    let bus = Dump::default().rgb(&single(), 2, coords(&single()), ["c", "de", "r", "", "b"]);
    bus.assert_refused(&single(), &[], "lacks green");
    let dark = bus.constant("g", 6, 0).check(&single(), &[]);
    assert_eq!(dark.diagnosis.as_deref(), Some("green is stuck at 0"));
}
