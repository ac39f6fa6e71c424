//! What traces can hold, and how they can be written.

use crate::bench::*;
use crate::source::{Stream, coords};
use crate::vcd_text::*;
use panelsmith_panel::Panel;
use panelsmith_testbench::Pattern;
use panelsmith_testbench::pins::MICROSECOND;
use std::fmt::Write as _;
use std::io::Write;

pub fn good_trace(frames: u32) -> String {
    lvds_trace(&usual_names(), &Stream::coords(&dual(), frames).samples(0))
}

fn rescaled(text: &str, timescale: &str, scale: impl Fn(u64) -> u64) -> String {
    let line = |line: &str| match line.strip_prefix('#') {
        Some(time) => format!("#{}\n", scale(time.parse().unwrap())),
        None => format!("{line}\n"),
    };
    text.replace("1ps", timescale).lines().map(line).collect()
}

pub fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn the_way_of_writing_does_not_matter() {
    let text = good_trace(2);
    let utf16 = "\u{FEFF}"
        .encode_utf16()
        .chain(text.encode_utf16())
        .flat_map(u16::to_le_bytes);
    let variants: [Vec<u8>; 10] = [
        rescaled(&text, "\n 1\n fs\n", |time| time * 1000).into(),
        rescaled(&text, "100 PS", |time| time / 100).into(),
        rescaled(&text, "1.0ns", |time| time / 1000).into(),
        text.replace('\n', "\r\n").into(),
        format!("\u{FEFF}META samplerate: 1\n{}", text.replace('\n', " ")).into(),
        text.replace("\n1", "\nH").replace("\n0", "\nL").into(),
        text.replace("\n1", "\nb1 ").replace("\n0", "\nz").into(),
        text.replace('!', "long!code")
            .replacen("#0\n", "#0 $comment 1! #5 $end $dumpvars $end ", 1)
            .into(),
        utf16.collect(),
        gzip(&text),
    ];
    for variant in variants {
        assert_coords(&check(&dual(), variant), 2);
    }
}

#[test]
fn a_cut_off_trace_is_judged_as_far_as_it_goes() {
    let packed = gzip(&good_trace(3));
    assert_coords(&check(&dual(), &packed[..packed.len() * 3 / 4]), 2);

    let text = good_trace(1);
    let half = check(&dual(), &text[..text.len() / 2]);
    assert_broken(&half, &["video-seen"]);
    for rule in ["pixels", "frame-rate", "active-size", "off-time"] {
        assert!(half.not_checked.contains(&rule), "{rule}");
    }

    let right = coords(&dual());
    let stream = Stream::new(&dual(), 2, |x, y, frame| {
        if (y, frame) == (3, 1) {
            [9; 3]
        } else {
            right(x, y, frame)
        }
    });
    let text = lvds_trace(&usual_names(), &stream.samples(0));
    let report = try_check(
        &dual(),
        &text[..text.len() * 3 / 4],
        &options(Some(Pattern::Coords), &[]),
    )
    .unwrap();
    assert_broken(&report, &["pixels"]);
}

#[test]
fn a_lone_frame_with_a_line_missing_fails() {
    let mut source = dual();
    source.modes[0].vactive = 39;
    let mut stream = Stream::coords(&source, 2);
    stream.words.drain(..42 * stream.line);
    assert_broken(
        &check(&dual(), lvds_trace(&usual_names(), &stream.samples(0))),
        &["active-size"],
    );
}

#[test]
fn x_matters_only_in_a_visible_pixel() {
    let text = good_trace(2);
    let with_x = |word: u64| {
        // The clock falls two slots into each word. Lane a0 is low at both places.
        let fall = |word: u64| format!("#{}\n", word * 50_000 + 14_285);
        text.replace(&fall(word), &(fall(word) + "x\"\n"))
            .replace(&fall(word + 1), &(fall(word + 1) + "0\"\n"))
    };
    assert_coords(&check(&dual(), with_x(52)), 2);
    assert!(check(&dual(), with_x(120)).broke("known-levels"));
}

#[test]
fn a_pause_in_the_dump_is_no_fault() {
    let text = good_trace(5);
    let [off, on] = [3, 5].map(|tenths| text[..text.len() * tenths / 10].rfind("\n#").unwrap());
    let paused = format!(
        "{}\n$dumpoff x! x\" x# x$ x% x& x' x( $end{}",
        &text[..off],
        text[on..].replacen("\n#", "\n$dumpon $end\n#", 1)
    );
    assert_coords(&check(&dual(), paused), 3);
}

/// A pixel bus that changes at the very timestamp of the clock's rise.
fn parallel(declarations: &str, frames: u32, value: impl Fn([u8; 3]) -> String) -> String {
    let mut text = format!(
        "$timescale 100ps $end $var wire 1 c clk $end $var wire 1 e de $end {declarations} $enddefinitions $end\n"
    );
    let picture = coords(&dual());
    for index in 0..frames * 120 * 48 {
        let (x, y) = (index % 120, index / 120 % 48);
        let (time, de) = (250 * index, u8::from(x < 96 && y < 40));
        writeln!(
            text,
            "#{time} 0c #{} 1c {de}e {}",
            time + 125,
            value(picture(x, y, 0))
        )
        .unwrap();
    }
    text
}

#[test]
fn a_parallel_bus_is_judged() {
    let three = "$var wire 8 R vga_r [7:0] $end $var wire 8 G vga_g [7:0] $end $var wire 6 B vga_b [5:0] $end";
    let report = check(
        &dual(),
        parallel(three, 2, |[r, g, b]| {
            format!("b{r:b}xx R b{g:b}11 G b{b:b} B")
        }),
    );
    assert_coords(&report, 2);
    assert_eq!(measured(&report, "line total"), 60.0);
    assert!(report.not_checked.contains(&"lvds-clock-shape"));

    let one = "$var wire 18 P rgb [17:0] $end";
    assert_coords(
        &check(
            &dual(),
            parallel(one, 2, |[r, g, b]| format!("b{r:06b}{g:06b}{b:06b} P")),
        ),
        2,
    );
    assert_broken(
        &check(&dual(), parallel(one, 2, |_| "bx P".to_owned())),
        &["known-levels"],
    );
    let exchanged = check(
        &dual(),
        parallel(one, 2, |[r, g, b]| format!("b{b:06b}{g:06b}{r:06b} P")),
    );
    assert_eq!(
        exchanged.diagnosis.as_deref(),
        Some("red and blue are exchanged")
    );
}

/// Lanes and a lamp's power pins in one trace, from `start` microseconds on.
fn lanes_and_power(cycle: &Cycle, start: u64) -> (Panel, String) {
    let mut panel = dual();
    panel.backlight = Panel::builtin("B141PW01-V3").unwrap().backlight;
    panel.power.video_to_backlight_ms.min = Some(2.0);
    panel.power.backlight_to_video_off_ms.min = Some(2.0);
    panel.power.vdd_to_link_ms.min = Some(0.0);
    panel.power.video_off_to_vdd_off_ms.min = Some(0.0);
    let mut samples = cycle.samples(&panel);
    let edges = [0, cycle.vdd.0, cycle.vdd.1, cycle.enable.0, cycle.enable.1];
    for time in edges.map(|time| time * MICROSECOND) {
        let at = samples.partition_point(|sample| sample.time <= time);
        let levels = at.checked_sub(1).map_or(0, |before| samples[before].levels);
        samples.insert(at, panelsmith_testbench::pins::LvdsSample { time, levels });
    }
    samples.retain(|sample| sample.time >= start * MICROSECOND);
    for sample in &mut samples {
        let on = |(from, to)| u16::from((from..to).contains(&(sample.time / MICROSECOND)));
        sample.levels |= on(cycle.vdd) << 10 | on(cycle.enable) << 11;
    }
    let mut signals = usual_names();
    signals.extend([
        ("LCD_VDD_EN".to_owned(), vec![10]),
        ("backlight_on".to_owned(), vec![11]),
    ]);
    (panel, lvds_trace(&signals, &samples))
}

#[test]
fn power_pins_are_judged_against_the_lanes() {
    let judge = |cycle: Cycle, start| {
        let (panel, text) = lanes_and_power(&cycle, start);
        check(&panel, text)
    };
    let whole = judge(Cycle::default(), 0);
    assert_broken(&whole, &[]);
    assert!((measured(&whole, "video to backlight on") - 2.55).abs() < 1e-3);
    assert!(whole.not_checked.contains(&"off-time"));
    assert_broken(
        &judge(
            Cycle {
                enable: (7000, 8600),
                ..Cycle::default()
            },
            0,
        ),
        &["video-to-backlight"],
    );
    assert_broken(
        &judge(
            Cycle {
                vdd: (5400, 11_400),
                ..Cycle::default()
            },
            0,
        ),
        &["signal-without-vdd"],
    );

    // What came before the start is unknown. The second start is in vertical blanking.
    for start in [7000, 8065] {
        let late = judge(Cycle::default(), start);
        assert_broken(&late, &[]);
        assert!(late.not_checked.contains(&"video-to-backlight"));
    }
}

#[test]
fn an_edp_link_waits_for_hpd() {
    let panel = Panel::builtin("B140XTT01.2").unwrap();
    let head = "$timescale 1 ms $end $var wire 1 v vdd_en $end $var wire 1 h hpd $end $var wire 1 l link_active $end \
                $enddefinitions $end #0 0v 0h 0l #10 1v";
    assert_broken(&check(&panel, format!("{head} #90 1h #95 1l ")), &[]);
    assert_broken(&check(&panel, format!("{head} #210 1l ")), &[]);
    assert_broken(
        &check(&panel, format!("{head} #80 1l #90 1h ")),
        &["hpd-to-link"],
    );
}

#[test]
fn after_lost_edp_video_the_enable_has_two_milliseconds() {
    let panel = Panel::builtin("B140XTT01.2").unwrap();
    let head = "$timescale 1 us $end $var wire 1 v video_active $end $var wire 1 e bl_en $end $enddefinitions $end #0 1v 1e #1000 0v";
    let late = |time| check(&panel, format!("{head} #{time} 0e ")).broke("backlight-without-video");
    assert_eq!([late(3000), late(3001)], [false, true]);
}

#[test]
fn a_trace_with_nothing_to_judge_never_passes() {
    let text = good_trace(1);
    let header = &text[..text.find("#0").unwrap()];
    let still = "$timescale 1ns $end $var wire 1 ! vdd_en $end $var wire 1 a scl $end $var wire 1 b sda $end \
                 $enddefinitions $end #0 0! 1a 1b #99999 ";
    assert_broken(&check(&dual(), still), &["nothing-to-judge"]);
    for text in [header, &format!("{header}#0 x! x\" #1000000 0! #2000000 ")] {
        assert_broken(&check(&dual(), text), &["video-seen"]);
    }
}

#[test]
fn lanes_may_be_unknown_until_their_first_edges() {
    let text = good_trace(2);
    let body = text.find("#0\n").unwrap();
    let all_x: String = ('!'..='(').map(|code| format!("x{code}\n")).collect();
    for (at, _) in text.match_indices("\n#").skip(500).take(25) {
        let (stamp, rest) = text[at + 1..].split_once('\n').unwrap();
        for first in ["", &all_x] {
            assert_coords(
                &check(&dual(), format!("{}{stamp}\n{first}{rest}", &text[..body])),
                1,
            );
        }
    }
}

#[test]
fn a_wrong_timescale_is_named_with_the_clock() {
    let report = check(&dual(), good_trace(1).replace("1ps", "1ns"));
    assert_broken(&report, &["clock-frequency"]);
    assert_eq!(
        report.findings[0].message,
        "lvds_a_clk runs at 20 kHz, and the panel takes about 20 MHz; check that signal and the trace's `$timescale`, or give --timescale"
    );
    assert_noted(
        &check(&dual(), good_trace(1).replace("1ps", "1fs")),
        "`$timescale`",
    );
}

#[test]
fn the_signals_used_and_the_active_low_ones_left_out_are_named() {
    let text = "$timescale 1ms $end $scope module tb $end $var wire 4 p pads [3:0] $end $var wire 1 v LCD_VDD $end \
                $var wire 1 e bl_en_n $end $var wire 1 s nVLED_EN $end $upscope $end $enddefinitions $end #0 0v 1e 1s #9 1v ";
    let report = try_check(&dual(), text, &options(None, &["bl_pwm=!pads[2]"])).unwrap();
    assert_noted(&report, "Signals used: vdd_en=tb.LCD_VDD");
    assert_noted(&report, "bl_pwm=!tb.pads[2]");
    assert_noted(&report, "--map 'bl_en=!tb.bl_en_n'");
    assert_noted(&report, "--map 'vled_en=!tb.nVLED_EN'");
    let mapped = try_check(&dual(), text, &options(None, &["bl_en=!tb.bl_en_n"])).unwrap();
    assert!(!mapped.notes.concat().contains("--map 'bl_en"));
}
