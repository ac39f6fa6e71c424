//! Signals are found by what they do, in every form that video has.

use crate::bench::*;
use crate::dump::*;
use crate::source::{Stream, coords};
use crate::vcd_text::*;
use panelsmith_panel::LvdsMapping;
use panelsmith_testbench::trace::{self, Trace};
use rand::{SeedableRng, rngs::StdRng, seq::SliceRandom};
use std::io::{Cursor, Read};

/// What else a flat design has: an oscillator, a bit clock, a counter, a reset and a lamp.
fn clutter(dump: Dump, stream: &Stream) -> Dump {
    let (slot, words) = (stream.slot / 1e3, stream.words.len());
    dump.clock("clk", 40_000.0, words)
        .clock("lvds_clk", slot, 7 * words)
        .with(
            "phase",
            3,
            (0.0, slot),
            (0..7 * words as u64).map(|at| at % 7),
        )
        .with(
            "column",
            8,
            (3.0 * slot, 7.0 * slot),
            (0..words as u64).map(|at| at % 120),
        )
        .with("rst", 1, (0.0, 300_000.0), [1, 0])
        .constant("led", 1, 0)
}

#[test]
fn pins_may_have_any_names_in_any_order() {
    let mut random = StdRng::seed_from_u64(1);
    for panel in [single(), dual(), small(1, 24, LvdsMapping::Jeida)] {
        let stream = Stream::coords(&panel, 1);
        let lanes = panel.link.bpp() as i32 / 6;
        let mut pairs: Vec<_> = (0..panel.link.width() as i32)
            .flat_map(|link| 5 * link..=5 * link + lanes)
            .collect();
        pairs.shuffle(&mut random);
        assert_coords(
            &Dump::default()
                .pairs("io", &stream, &pairs)
                .check(&panel, &[]),
            1,
        );
        let names = [
            "kiwi", "fig", "plum", "lime", "pear", "date", "yuzu", "sloe",
        ];
        let pins = pairs
            .iter()
            .zip(names)
            .fold(Dump::default(), |dump, (&pair, name)| {
                dump.pairs(name, &stream, &[pair])
            });
        assert_coords(&clutter(pins, &stream).check(&panel, &[]), 1);
    }
}

#[test]
fn two_readings_are_both_named() {
    let dump = Dump::default().pins(&Stream::new(&single(), 1, own), &["D0", "D3", "D2", "D1"]);
    let report = dump.check(&single(), &[]);
    assert_shows(&report, own);
    assert_noted(&report, "--map 'lvds_a_d0=D2,lvds_a_d1=D3'");
    assert_noted(
        &dump.check(&single(), &["lvds_a_d0=D2", "lvds_a_d1=D3"]),
        "lvds_a_d1=D3, lvds_a_d2=D1",
    );
}

#[test]
fn flat_pictures_leave_lanes_still_or_like_de() {
    for colour in [[0; 3], [63; 3], [63, 0, 0], [0, 63, 0], [0, 0, 63]] {
        let stream = Stream::new(&single(), 1, |_, _, _| colour);
        for dump in [
            Dump::default().pairs("q", &stream, &[0, 3, 2, 1]),
            Dump::default().pins(&stream, &["w", "x", "y", "z"]),
        ] {
            assert_shows(&dump.check(&single(), &[]), |_, _, _| colour);
        }
    }
}

#[test]
fn a_bus_may_hold_both_legs_or_other_things() {
    let stream = Stream::new(&single(), 1, own);
    for pairs in [[!0, 0, !3, 3, !2, 2, !1, 1], [9, 9, 0, 3, 2, 1, 9, !9]] {
        assert_shows(
            &Dump::default()
                .pairs("gpio", &stream, &pairs)
                .check(&single(), &[]),
            own,
        );
    }
}

#[test]
fn more_lanes_than_the_panel_has_are_refused() {
    let stream = Stream::new(&small(1, 24, LvdsMapping::Jeida), 1, own);
    let dump = Dump::default().pairs("q", &stream, &[0, 4, 3, 2, 1]);
    dump.assert_refused(&single(), &[], "but 4 signals change like lanes (q[0], ");
}

#[test]
fn a_link_that_starts_late_is_waited_for_in_a_pipe() {
    struct Trickle(Cursor<String>);
    impl Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            let most = buffer.len().min(4093);
            self.0.read(&mut buffer[..most])
        }
    }
    let mut stream = Stream::coords(&single(), 1);
    stream
        .words
        .splice(..0, vec![[[0; 5]; 2]; 2 * stream.frame]);
    let dump = Dump::default().pairs("tb.q", &stream, &[0, 3, 2, 1]);
    let dump = dump.rgb(
        &single(),
        3,
        own,
        ["tb.u.c", "tb.u.de", "tb.u.r", "tb.u.g", "tb.u.b"],
    );
    let trace = Trace::from_reader("pipe", Trickle(Cursor::new(dump.text()))).unwrap();
    assert_coords(
        &trace::check(vec![trace], &single(), &options(None, &[])).unwrap(),
        1,
    );
}

/// The words of these pairs, side by side from the left.
fn words(dump: Dump, path: &str, stream: &Stream, pairs: &[usize], turn: fn(u8) -> u8) -> Dump {
    let value = |word: &crate::source::Word| {
        pairs.iter().fold(0, |all, &pair| {
            all << 7 | u64::from(turn(word.as_flattened()[pair]))
        })
    };
    dump.with(
        path,
        7 * pairs.len() as u32,
        (0.0, 50_000.0),
        stream.words.iter().map(value),
    )
}

#[test]
fn the_words_before_a_serialiser_are_judged() {
    let reversed: fn(u8) -> u8 = |word| word.reverse_bits() >> 1;
    for (panel, signals, turn) in [
        (
            single(),
            &[
                ("w[0]", &[1][..]),
                ("w[1]", &[2]),
                ("w[2]", &[3]),
                ("w[3]", &[0]),
            ][..],
            reversed,
        ),
        (
            single(),
            &[("lvds_d0", &[1]), ("lvds_d1", &[2]), ("lvds_d2", &[3])],
            |word| word,
        ),
        (
            dual(),
            &[("tx_odd", &[3, 2, 1]), ("tx_even", &[8, 7, 6])],
            |word| word,
        ),
    ] {
        let stream = Stream::coords(&panel, 2);
        let clocks = Dump::default()
            .clock("clk", 40_000.0, stream.words.len())
            .clock("slow", 50_000.0, stream.words.len());
        let dump = signals.iter().fold(clocks, |dump, (path, pairs)| {
            words(dump, path, &stream, pairs, turn)
        });
        let report = dump.check(&panel, &[]);
        assert_coords(&report, 2);
        assert!(report.not_checked.contains(&"lvds-clock-shape"));
    }
    let stream = Stream::new(&single(), 2, own);
    let dump = words(
        Dump::default().clock("c", 50_000.0, 11_520),
        "w",
        &stream,
        &[3, 2, 1],
        |word| word,
    );
    assert_shows(&dump.check(&single(), &["lvds_a_d=w"]), own);
    let stages = words(dump.clone(), "w1", &stream, &[0, 3, 2, 1], |word| word);
    assert_shows(&stages.check(&single(), &[]), own);
    let crossed = dump.check(
        &single(),
        &[
            "lvds_a_d0=w[20:14]",
            "lvds_a_d1=w[13:7]",
            "lvds_a_d2=w[6:0]",
        ],
    );
    assert!(crossed.diagnosis.unwrap().ends_with("DE is on d0"));
}

#[test]
fn de_may_be_blanking_or_have_any_name() {
    let pixels = raster(&single(), 2, own);
    let bus = Dump::default().rgb(
        &single(),
        2,
        own,
        ["c", "", "o_sdl_r", "o_sdl_g", "o_sdl_b"],
    );
    let with = |name, level: bool| {
        let levels = pixels.iter().map(|pixel| (pixel.is_some() == level).into());
        let horizontal = (0..pixels.len()).map(|at| (at % 120 < 96).into());
        bus.clone()
            .with("h_on", 1, (25_000.0, 50_000.0), horizontal)
            .with(name, 1, (25_000.0, 50_000.0), levels)
    };
    for (name, level) in [
        ("blank", false),
        ("VGA_BLANK", true),
        ("blank_n", true),
        ("inside", true),
    ] {
        assert_shows(&with(name, level).check(&single(), &[]), own);
    }
    assert_shows(&with("dark", false).check(&single(), &["blank=dark"]), own);
    with("dark", false).assert_refused(&single(), &[], "no signal is high for the 96 pixels");
}

#[test]
fn blanking_may_be_two_signals() {
    let mode = single().modes[0];
    let clocks = 0..2 * mode.htotal() * mode.vtotal();
    let across = clocks
        .clone()
        .map(|at| (at % mode.htotal() >= mode.hactive).into());
    let down = clocks.map(|at| (at / mode.htotal() % mode.vtotal() >= mode.vactive).into());
    let with = |names: [&str; 2]| {
        Dump::default()
            .rgb(&single(), 2, own, ["c", "", "r", "g", "b"])
            .with(names[0], 1, (25_000.0, 50_000.0), across.clone())
            .with(names[1], 1, (25_000.0, 50_000.0), down.clone())
    };
    assert_shows(&with(["HBlank", "VBlank"]).check(&single(), &[]), own);
    assert_shows(
        &with(["x", "y"]).check(&single(), &["blank=x", "vblank=y"]),
        own,
    );
    // By a clock that is four times as fast, the blanking is as long as a line.
    let enabled = with(["HBlank", "VBlank"]).clock("a_clk", 12_500.0, 8 * 5760);
    assert_shows(&enabled.check(&single(), &[]), own);
    with(["hblank", ""]).assert_refused(&single(), &[], "none are named as both syncs");
}

#[test]
fn a_bus_may_carry_two_pixels_a_clock() {
    let pixels = raster(&dual(), 2, coords(&dual()));
    let add = |dump: Dump, path: &str, colours: &[(usize, usize)]| {
        let level = |pair: &[Option<[u8; 3]>], (pixel, colour): (usize, usize)| {
            u64::from(pair[pixel].unwrap_or_default()[colour])
        };
        let values = pixels.chunks(2).map(|pair| {
            colours
                .iter()
                .fold(0, |all, &at| all << 6 | level(pair, at))
        });
        dump.with(path, 6 * colours.len() as u32, (0.0, 50_000.0), values)
    };
    let enables = pixels.iter().step_by(2).map(|pixel| pixel.is_some().into());
    let control = Dump::default()
        .clock("clk", 50_000.0, pixels.len() / 2)
        .with("de", 1, (0.0, 50_000.0), enables);
    let packed = add(
        control.clone(),
        "rgb",
        &[(1, 0), (1, 1), (1, 2), (0, 0), (0, 1), (0, 2)],
    );
    assert_coords(&packed.check(&dual(), &[]), 2);
    assert_coords(
        &packed.check(&dual(), &["rgb=rgb[17:0]", "second_rgb=rgb[35:18]"]),
        2,
    );
    for names in [
        ["r0", "g0", "b0", "r1", "g1", "b1"],
        ["a_red", "a_green", "a_blue", "b_red", "b_green", "b_blue"],
    ] {
        let apart = (0..6).fold(control.clone(), |dump, at| {
            add(dump, names[at], &[(at / 3, at % 3)])
        });
        assert_coords(&apart.check(&dual(), &[]), 2);
    }
}

#[test]
fn a_dead_clock_pin_is_not_made_up_for() {
    let bus = Dump::default().rgb(&single(), 2, own, ["clk", "de", "r", "g", "b"]);
    let report = bus.constant("lcd_clk", 1, 0).check(&single(), &[]);
    assert_broken(&report, &["video-seen"]);
    assert_noted(&report, "--map 'pclk=clk'");
}
