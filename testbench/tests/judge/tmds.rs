//! TMDS, from an encoder written here after DVI 1.0, figure 3-5, and from two public ones.

use crate::bench::*;
use crate::dump::*;
use crate::source::{Picture, coords};
use crate::vcd_text::assert_coords;
use panelsmith_panel::{LvdsMapping, Mode, Panel};

const CONTROL: [u16; 4] = [0b1101010100, 0b0010101011, 0b0101010100, 0b1010101011];

fn panel() -> Panel {
    small(1, 24, LvdsMapping::Vesa)
}

fn encode(level: u8, balance: &mut i32) -> u16 {
    let by_xnor = level.count_ones() > 4 || (level.count_ones() == 4 && level & 1 == 0);
    let chain = (1..8).fold(level & 1, |chain, bit| {
        chain | ((chain >> (bit - 1) ^ level >> bit ^ u8::from(by_xnor)) & 1) << bit
    });
    let surplus = 2 * chain.count_ones() as i32 - 8;
    let invert = if *balance == 0 || surplus == 0 {
        by_xnor
    } else {
        *balance * surplus > 0
    };
    let word = u16::from(invert) << 9
        | u16::from(!by_xnor) << 8
        | u16::from(if invert { !chain } else { chain });
    *balance += 2 * word.count_ones() as i32 - 10;
    word
}

pub fn dvi_of(panel: &Panel, frames: u32, picture: impl Picture) -> Vec<[u16; 3]> {
    let mut balances = [0; 3];
    let word = |(pixel, syncs): (Option<[u8; 3]>, usize)| match pixel {
        Some(pixel) => [0, 1, 2].map(|channel| encode(pixel[2 - channel], &mut balances[channel])),
        None => {
            balances = [0; 3];
            [CONTROL[syncs], CONTROL[0], CONTROL[0]]
        }
    };
    raster(panel, frames, picture)
        .into_iter()
        .zip(syncs(panel, frames))
        .map(word)
        .collect()
}

/// Two frames of DVI.
fn dvi() -> Vec<[u16; 3]> {
    dvi_of(&panel(), 2, coords(&panel()))
}

/// The same with HDMI's guard bands, and an island in each blank line.
fn hdmi() -> Vec<[u16; 3]> {
    let mut words = dvi();
    for (line, words) in words.chunks_mut(120).enumerate() {
        if (line + 1) % 48 < 40 {
            words[110..118].fill([CONTROL[0], CONTROL[1], CONTROL[0]]);
            words[118..].fill([0x2CC, 0x133, 0x2CC]);
        } else if line % 48 >= 40 {
            words[10..18].fill([CONTROL[0], CONTROL[1], CONTROL[1]]);
            words[18..54].fill([0x28E, 0x133, 0x133]);
            words[20..52].fill([0x19C, 0x29C, 0x263]);
        }
    }
    words
}

pub fn as_words(panel: &Panel, words: &[[u16; 3]], paths: [&str; 3]) -> Dump {
    let clock = Dump::default().clock("tb.tick", period(panel), words.len());
    (0..3).fold(clock, |dump, channel| {
        dump.with(
            paths[channel],
            10,
            (0.0, period(panel)),
            words.iter().map(|word| word[channel].into()),
        )
    })
}

/// The channels come 0, 2.3 and 1.4 bits late.
pub fn on_pairs(panel: &Panel, words: &[[u16; 3]], paths: [&str; 4]) -> Dump {
    let (clock, bit) = (
        Dump::default().clock(paths[3], period(panel), words.len()),
        period(panel) / 10.0,
    );
    (0..3).fold(clock, |dump, channel| {
        let bits = words
            .iter()
            .flat_map(|word| (0..10).map(move |at| u64::from(word[channel] >> at & 1)));
        dump.with(
            paths[channel],
            1,
            ([0.0, 2.3, 1.4][channel] * bit, bit),
            bits,
        )
    })
}

pub const WORDS: [&str; 3] = ["tb.enc_blue", "tb.enc_green", "tb.enc_red"];
pub const PAIRS: [&str; 4] = ["hdmi_tx0_p", "hdmi_tx1_p", "hdmi_tx2_p", "hdmi_clk_p"];

#[test]
fn dvi_and_hdmi_are_decoded_in_either_form() {
    for words in [dvi(), hdmi()] {
        for dump in [
            as_words(&panel(), &words, WORDS),
            on_pairs(&panel(), &words, PAIRS),
        ] {
            let report = dump.check(&panel(), &[]);
            assert_coords(&report, 2);
            assert!(report.unjudged.is_empty());
        }
    }
}

#[test]
fn a_broken_link_is_not_made_whole_from_further_in() {
    let (words, period) = (dvi(), period(&panel()));
    let outer = |lanes: [&str; 3]| {
        on_pairs(
            &panel(),
            &words,
            [lanes[0], lanes[1], lanes[2], "tb.dut.slow"],
        )
    };
    let named = outer(["tb.hdmi_tx0_p", "tb.hdmi_tx1_p", "tb.hdmi_tx2_p"]);
    for dump in [
        named.clone().constant("tb.hdmi_txc_p", 1, 0),
        named.clock("tb.hdmi_txc_p", period / 5.0, 5 * words.len()),
    ] {
        let report = dump.check(&panel(), &[]);
        assert!(!report.passed);
        assert_noted(&report, "tmds_clk=tb.hdmi_txc_p");
    }
    outer(["tb.j1", "tb.j2", "tb.j3"]).assert_refused(&panel(), &[], "lacks tmds_clk");
    outer(["tb.j1", "tb.j2", ""]).assert_refused(&panel(), &[], "but 2 signals change");
}

#[test]
fn the_syncs_show_which_channel_is_blue() {
    let dump = on_pairs(&panel(), &dvi(), ["z", "y", "x", "w"]);
    let report = dump.check(&panel(), &[]);
    assert_coords(&report, 2);
    assert_noted(&report, "--map 'tmds_d0=z,tmds_d1=y,tmds_d2=x'");
    let crossed = dump.check(&panel(), &["tmds_d1=x", "tmds_d2=y"]);
    assert_eq!(
        crossed.diagnosis.unwrap(),
        "the colours come in the order green, red, blue"
    );
}

#[test]
fn each_rule_of_the_coding_can_break() {
    let broken_by = |fault: &dyn Fn(&mut [[u16; 3]])| {
        let mut words = hdmi();
        fault(&mut words);
        as_words(&panel(), &words, WORDS).check(&panel(), &[])
    };
    assert!(broken_by(&|words| words[500][1] = 0x155).broke("tmds-code"));
    assert!(broken_by(&|words| words[239] = words[240]).broke("tmds-code"));
    assert_broken(
        &broken_by(&|words| words[41 * 120 + 30][2] = 0x100),
        &["tmds-code"],
    );
    assert_broken(
        &broken_by(&|words| words[120 + 96][2] = 0x100),
        &["tmds-channels"],
    );
    assert!(
        broken_by(&|words| words.iter_mut().for_each(|word| word[1] ^= 0x3FF))
            .broke("tmds-channels")
    );
}

#[test]
fn a_dead_pair_fails() {
    let mut words = dvi();
    let no_clock =
        on_pairs(&panel(), &words, [PAIRS[0], PAIRS[1], PAIRS[2], "clk"]).constant(PAIRS[3], 1, 0);
    words.iter_mut().for_each(|word| word[1] = 0);
    for (dump, still) in [
        (no_clock, "no edge on tmds_clk."),
        (on_pairs(&panel(), &words, PAIRS), "no edge on tmds_d1."),
    ] {
        let report = dump.check(&panel(), &[]);
        assert_broken(&report, &["video-seen"]);
        assert_noted(&report, still);
    }
}

#[test]
#[ignore = "needs ../shared and xz"]
fn reference_data_of_two_public_encoders() {
    let mode = Mode {
        pixel_clock_khz: 25_200,
        hactive: 640,
        hfront: 16,
        hsync: 96,
        hback: 48,
        vactive: 480,
        vfront: 10,
        vsync: 2,
        vback: 33,
        hsync_positive: false,
        vsync_positive: false,
    };
    let panel = Panel::synthetic("vga", mode, panel().link);
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data/tmds");
    for name in ["hdl-util-hdmi", "projf-dvi"] {
        let text = crate::tools::tool(&folder, &format!("xz -dc {name}-640x480.txt.xz"));
        let text = String::from_utf8(text).unwrap();
        let words: Vec<_> = text
            .split_whitespace()
            .map(|word| u16::from_str_radix(word, 16).unwrap())
            .collect();
        let words = words.as_chunks().0;
        for dump in [
            as_words(&panel, words, ["a0", "a1", "a2"]),
            on_pairs(&panel, words, ["q0", "q1", "q2", "q3"]),
        ] {
            assert_shows(&dump.check(&panel, &[]), |x, y, _| {
                [x, y, x + 3 * y + 85 * (x / 256) + 51 * (y / 256)].map(|level| level as u8)
            });
        }
    }
}
