//! What a verdict holds a design to, and what it says that it has assumed.

use crate::bench::*;
use crate::dump::*;
use crate::source::{Picture, Stream, coords};
use crate::tmds::{PAIRS, WORDS, as_words, dvi_of, on_pairs};
use crate::vcd_text::*;
use panelsmith_panel::{Link, LvdsMapping, Mode, Panel};
use panelsmith_testbench::Report;
use panelsmith_testbench::trace::{self, Trace};

const MODE: Mode = Mode {
    pixel_clock_khz: 23_810,
    hactive: 32,
    hfront: 4,
    hsync: 10,
    hback: 10,
    vactive: 16,
    vfront: 2,
    vsync: 2,
    vback: 2,
    hsync_positive: true,
    vsync_positive: true,
};
const BUS: [&str; 5] = ["pclk", "de", "red", "green", "blue"];

/// A monitor, which states no limits of its own.
fn monitor(mode: Mode, bpp: u32) -> Panel {
    Panel::synthetic(
        "m",
        mode,
        Link::Lvds {
            links: 1,
            bpp,
            mapping: LvdsMapping::Vesa,
        },
    )
}

fn with_syncs(dump: Dump, source: &Panel, names: [&str; 2]) -> Dump {
    (0..2).fold(dump, |dump, bit| {
        let levels = syncs(source, 3)
            .into_iter()
            .map(|levels| (levels >> bit & 1) as u64);
        dump.with(
            names[bit],
            1,
            (period(source) / 2.0, period(source)),
            levels,
        )
    })
}

fn bus(mode: Mode, picture: impl Picture, names: [&str; 5]) -> Dump {
    let source = monitor(mode, 18);
    with_syncs(
        Dump::default().rgb(&source, 3, picture, names),
        &source,
        ["hsync", "vsync"],
    )
}

#[track_caller]
fn assert_only(report: &Report, rule: &str, words: &str) {
    let is_it =
        matches!(&report.findings[..], [only] if only.rule == rule && only.message.contains(words));
    assert!(is_it, "{words}: {:#?} {:#?}", report.findings, report.notes);
}

#[track_caller]
fn assert_assumed(mut report: Report, topic: &str, words: &str) {
    assert!(
        report.passed && report.summary().contains(topic),
        "{} {:#?}",
        report.summary(),
        report.findings
    );
    assert!(
        report.assumed().any(|sentence| sentence.contains(words)),
        "{:#?}",
        report.notes
    );
    report.refuse_assumptions();
    assert_broken(&report, &["strict"]);
}

#[test]
fn tmds_and_rgb_are_held_to_the_mode() {
    let (deep, shallow) = (monitor(MODE, 24), monitor(MODE, 18));
    for (mode, rule, words) in [
        (
            Mode { hfront: 5, ..MODE },
            "line-total",
            "57 clocks, and the mode has 56",
        ),
        (
            Mode { vfront: 3, ..MODE },
            "frame-total",
            "23 lines, and the mode has 22",
        ),
        (
            Mode {
                hfront: 2,
                hback: 12,
                ..MODE
            },
            "hsync",
            "start is 34 pixels, and the mode has 36",
        ),
        (
            Mode {
                hfront: 3,
                hsync: 11,
                ..MODE
            },
            "hsync",
            "width is 11",
        ),
        (
            Mode {
                hsync_positive: false,
                ..MODE
            },
            "hsync",
            "is active low",
        ),
        (
            Mode {
                vfront: 1,
                vback: 3,
                ..MODE
            },
            "vsync",
            "start is 17 lines",
        ),
        (
            Mode {
                vsync: 0,
                vback: 4,
                ..MODE
            },
            "vsync",
            "has 0 pulses",
        ),
    ] {
        let words_sent = dvi_of(&monitor(mode, 24), 3, coords(&deep));
        assert_only(
            &as_words(&deep, &words_sent, WORDS).check(&deep, &[]),
            rule,
            words,
        );
        assert_only(
            &bus(mode, coords(&shallow), BUS).check(&shallow, &[]),
            rule,
            words,
        );
    }
    let early = bus(
        Mode {
            hfront: 3,
            hback: 11,
            ..MODE
        },
        coords(&shallow),
        BUS,
    );
    assert_assumed(
        early.check(&shallow, &[]),
        "timing may differ",
        "HSYNC start is 35 pixels",
    );
    let crossed = bus(MODE, coords(&shallow), BUS).check(&shallow, &["hsync=vsync", "vsync=hsync"]);
    assert_only(&crossed, "hsync", "exchanged");
}

#[test]
fn a_panels_own_limits_rule_and_the_modes_figures_are_shown() {
    let mut panel = monitor(MODE, 18);
    panel.limits.htotal = panelsmith_panel::Range::between(50.0, 60.0);
    let report = bus(Mode { hfront: 5, ..MODE }, coords(&panel), BUS).check(&panel, &[]);
    assert_coords(&report, 3);
    assert!(
        ["hsync", "vsync", "frame-rate"]
            .iter()
            .all(|rule| report.not_checked.contains(rule))
    );
    for (name, figures) in [
        ("line total", (57.0, Some(56.0))),
        ("HSYNC start", (37.0, Some(36.0))),
    ] {
        assert_eq!((measured(&report, name), report.mode_figure(name)), figures);
    }

    let long = Stream::coords(&monitor(Mode { hback: 11, ..MODE }, 18), 2);
    let report = Dump::default()
        .pairs("lvds", &long, &[0, 3, 2, 1])
        .check(&monitor(MODE, 18), &[]);
    assert!(report.not_checked.contains(&"line-total"));
    assert_assumed(
        report,
        "timing may differ",
        "57 clocks, and the mode has 56",
    );
}

#[test]
fn syncs_alone_place_the_picture() {
    let panel = monitor(MODE, 18);
    let pixels = raster(&panel, 3, |x, y, _| {
        [x, y, x >> 4 ^ y >> 2].map(|level| level as u8 & 3)
    });
    let tiny = |lit_in_blanking: u8| {
        let pins = pixels.iter().zip(syncs(&panel, 3)).map(|(pixel, syncs)| {
            let bits = |bit: u8| {
                (0..3)
                    .map(|at| (pixel.unwrap_or([lit_in_blanking; 3])[at] >> bit & 1) << at)
                    .sum::<u8>()
            };
            u64::from(bits(1) | bits(0) << 4) | (syncs as u64 & 1) << 7 | (syncs as u64 & 2) << 2
        });
        let clock = Dump::default().clock("tb.clk", period(&panel), pixels.len());
        clock
            .with("tb.uo_out", 8, (0.0, period(&panel)), pins)
            .check(&panel, &[])
    };
    assert_coords(&tiny(0), 2);
    assert_assumed(tiny(0), "order of pins", "Tiny VGA");
    assert_assumed(tiny(3), "unchecked pixels", "not black outside");

    let names = ["clk", "", "vga_r", "vga_g", "vga_b"];
    assert_coords(&bus(MODE, coords(&panel), names).check(&panel, &[]), 2);
    let lost = bus(
        Mode {
            vsync: 0,
            vback: 4,
            ..MODE
        },
        coords(&panel),
        names,
    );
    assert_only(&lost.check(&panel, &[]), "vsync", "never pulses");
}

#[test]
fn one_mistake_in_tmds_is_one_finding() {
    let panel = monitor(MODE, 24);
    let sent = dvi_of(&panel, 3, coords(&panel));
    let each = |fault: fn([u16; 3]) -> [u16; 3]| Vec::from_iter(sent.iter().copied().map(fault));
    let late = sent
        .windows(2)
        .map(|pair| [pair[1][0], pair[0][1], pair[1][2]])
        .collect();
    for (words, cause) in [
        (each(|[a, b, c]| [a ^ 0x3FF, b, c]), "channel 0 is inverted"),
        (each(|[a, b, c]| [a, b, c ^ 0x3FF]), "channel 2 is inverted"),
        (
            each(|words| words.map(|word| word ^ 0x3FF)),
            "all three channels are inverted",
        ),
        (each(|[a, b, c]| [c, b, a]), "the syncs are on channel 2"),
        (
            each(|words| words.map(|word| word.reverse_bits() >> 6)),
            "the bits of each word are reversed",
        ),
        (
            each(|words| words.map(|word| (word & 0x155) << 1 | word >> 1 & 0x155)),
            "exchanged in pairs",
        ),
        (late, "channel 1 comes one clock late"),
    ] {
        let report = on_pairs(&panel, &words, PAIRS).check(&panel, &[]);
        assert!(
            report.findings.len() == 1 && report.findings[0].message.contains(cause),
            "{cause}: {:#?}",
            report.findings
        );
    }
    let reversed = each(|words| words.map(|word| word.reverse_bits() >> 6));
    assert_assumed(
        as_words(&panel, &reversed, WORDS).check(&panel, &[]),
        "order of pins",
        "bit 9 first",
    );
}

#[test]
fn pixels_that_no_pattern_vouches_for_are_an_assumption() {
    let (panel, right) = (monitor(MODE, 18), coords(&monitor(MODE, 18)));
    let check = |picture: &dyn Picture| bus(MODE, picture, BUS).check(&panel, &[]);
    let mut plain = check(&right);
    plain.refuse_assumptions();
    assert!(plain.passed && !plain.summary().contains("assumed"));
    assert_assumed(check(&own), "unchecked pixels", "no known pattern");
    assert_assumed(
        check(&|_, _, _| [63, 0, 0]),
        "unchecked pixels",
        "--pattern red",
    );
    assert_assumed(
        check(&|x, y, _| [x as u8, y as u8, (x + y) as u8]),
        "unchecked pixels",
        "`coords` in two colours but not in blue",
    );
    let dead_pin =
        check(&|x, y, frame| [right(x, y, frame)[0] & !4, y as u8, right(x, y, frame)[2]]);
    assert_only(&dead_pin, "pixels", "bit 2 of red is stuck at 0");
}

#[test]
fn signals_that_were_passed_over_are_an_assumption() {
    let panel = monitor(MODE, 18);
    let stream = Stream::coords(&panel, 2);
    let inner = Dump::default().pairs("tb.dut.lvds", &stream, &[0, 3, 2, 1]);
    assert_assumed(
        inner.constant("tb.words", 21, 0).check(&panel, &[]),
        "inner signals",
        "tb.words",
    );
    let nameless = with_syncs(
        Dump::default().rgb(&panel, 3, coords(&panel), BUS),
        &panel,
        ["s1", "s2"],
    );
    assert_assumed(
        nameless.check(&panel, &[]),
        "choice of signals",
        "--map hsync=",
    );
    let twice = bus(MODE, coords(&panel), BUS).rgb(&panel, 3, own, ["", "", "x_r", "x_g", "x_b"]);
    assert_assumed(twice.check(&panel, &[]), "choice of signals", "x_r");
}

#[test]
fn two_links_may_share_a_clock_and_are_held_to_their_names() {
    let stream = Stream::coords(&dual(), 1);
    let check = |odd: &[i32], even: &[i32]| {
        let dump = Dump::default()
            .pairs("clkout_p", &stream, &[0])
            .pairs("douto_p", &stream, odd);
        dump.pairs("doute_p", &stream, even).check(&dual(), &[])
    };
    assert_coords(&check(&[3, 2, 1], &[8, 7, 6]), 1);
    assert_only(
        &check(&[8, 7, 6], &[3, 2, 1]),
        "pixels",
        "links a and b are swapped",
    );
}

#[test]
fn nameless_vectors_may_have_a_lane_that_the_picture_leaves_still() {
    let mut panel = monitor(MODE, 24);
    panel.link = Link::Lvds {
        links: 2,
        bpp: 24,
        mapping: LvdsMapping::Vesa,
    };
    let stream = Stream::coords(&panel, 2);
    let clock = Dump::default()
        .pairs("k", &stream, &[0])
        .constant("spare", 1, 0);
    let dump = clock
        .pairs("y", &stream, &[4, 3, 2, 1])
        .pairs("x", &stream, &[9, 8, 7, 6]);
    assert_assumed(dump.check(&panel, &[]), "order of pins", "lvds_a_d0=y[0]");
}

#[test]
#[ignore = "needs ../shared"]
fn reference_data_of_wrong_verdicts() {
    let folder =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/verdicts");
    let (deep, shallow) = (monitor(MODE, 24), monitor(MODE, 18));
    let wide = Mode {
        pixel_clock_khz: 47_620,
        hactive: 64,
        hfront: 8,
        hsync: 20,
        hback: 20,
        ..MODE
    };
    let dual = Panel::synthetic(
        "d",
        wide,
        Link::Lvds {
            links: 2,
            bpp: 24,
            mapping: LvdsMapping::Vesa,
        },
    );
    let link = Link::Edp {
        lanes: 1,
        rate: panelsmith_panel::EdpRate::Hbr,
        bpp: 24,
        assr: false,
    };
    let edp = Panel::synthetic(
        "e",
        Mode {
            pixel_clock_khz: 33_750,
            ..MODE
        },
        link,
    );
    let mut wrong = Vec::new();
    for (name, panel, findings, assumed, words) in [
        ("control-tmds", &deep, 0, 0, "as coords"),
        ("control-rgb", &deep, 0, 0, "as coords"),
        ("control-dual", &dual, 0, 0, "as coords"),
        ("control-edp", &edp, 0, 0, "as coords"),
        (
            "line-one-long",
            &deep,
            1,
            0,
            "57 clocks, and the mode has 56",
        ),
        ("no-vsync", &deep, 1, 0, "VSYNC has 0 pulses"),
        ("blue-pair-inverted", &deep, 1, 0, "channel 0 is inverted"),
        ("links-swapped", &dual, 1, 0, "links a and b are swapped"),
        ("links-sound", &dual, 0, 1, "lvds_a_d0=tb.O_douto_p[0]"),
        ("green-pin-dead", &deep, 1, 0, "green is stuck at 0"),
        ("grn-blu", &deep, 0, 0, "as coords"),
        ("words-bit-9-first", &deep, 0, 1, "bit 9 first"),
        ("ddr-bits-exchanged", &deep, 1, 0, "exchanged in pairs"),
        ("dvi-named-bus", &deep, 0, 0, "as coords"),
        ("syncs-only", &shallow, 0, 0, "as bars"),
        ("two-bits", &shallow, 0, 0, "as bars"),
        ("edp-in-80-bits", &edp, 0, 0, "tx_symbols[19:0]"),
        ("edp-late-first-bs", &edp, 0, 0, "as coords"),
        ("edp-inverted", &edp, 1, 0, "lane 0 is inverted"),
        ("one-clock", &dual, 0, 0, "as coords"),
    ] {
        let trace = Trace::open(folder.join(format!("{name}.vcd.gz"))).unwrap();
        let report = trace::check(vec![trace], panel, &options(None, &[])).expect(name);
        let said = format!(
            "{name}: {} {:#?} {:#?}",
            report.summary(),
            report.findings,
            report.notes
        );
        let is_right = (report.findings.len(), report.assumed().count()) == (findings, assumed)
            && said.contains(words);
        wrong.extend((!is_right).then_some(said));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
