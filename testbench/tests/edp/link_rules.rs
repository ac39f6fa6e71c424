//! A fault for each rule of the main link.

use crate::source::*;
use panelsmith_testbench::edp::Quirks;
use panelsmith_testbench::pins::EdpSample;

// Places in the default stream, and in its lines on one lane.
const IDLE: usize = 2;
const MSA: usize = 5;
const BLANK: usize = 8;
const ACTIVE: usize = 14;
const SECOND_MSA: usize = 23;
const VBID: usize = 4;
const MSA_BYTES: usize = 18;

#[track_caller]
fn lines_break(lanes: usize, rules: &[&str], spoil: impl FnOnce(&mut Vec<Line>)) {
    let format = Format::on_lanes(lanes);
    let mut lines = format.stream(2);
    spoil(&mut lines);
    Verdict::of_lines(&format, &lines).assert_broke(rules);
}

#[track_caller]
fn wire_breaks(lanes: usize, rules: &[&str], spoil: impl FnOnce(&mut Wire)) {
    let format = Format::on_lanes(lanes);
    let mut wire = Wire::new(&format);
    spoil(&mut wire);
    let lines = wire.format.stream(2);
    Verdict::of_trace(&format, &wire.send(&lines)).assert_broke(rules);
}

#[track_caller]
fn samples_break(lanes: usize, rules: &[&str], spoil: impl FnOnce(&mut Vec<EdpSample>)) {
    let format = Format::on_lanes(lanes);
    let mut samples = Wire::new(&format).send(&format.stream(2));
    spoil(&mut samples);
    Verdict::of_trace(&format, &samples).assert_broke(rules);
}

/// Sets one of VB-ID, Mvid and Maud in all four copies.
fn set_header(line: &mut Line, byte: usize, value: Symbol) {
    (0..4).for_each(|copy| line[VBID + 3 * copy + byte] = [value; 4]);
}

fn training(format: &Format, wire: &mut Wire, idle_samples: usize) -> Verdict {
    let steps = [
        (Sending::Tps1, 100),
        (Sending::Tps2, 100),
        (Sending::Idle, idle_samples),
        (Sending::Video, 20_000),
    ];
    let samples = steps.map(|(sending, count)| {
        wire.switch(sending);
        wire.samples(count)
    });
    Verdict::of_trace(format, &samples.concat())
}

#[test]
fn code() {
    samples_break(2, &["edp-code"], |samples| samples[1000].lanes[1] |= 0x3FF);
}

#[test]
fn disparity() {
    samples_break(1, &["edp-disparity"], |samples| {
        samples[1000].lanes[0] = encode(1, &mut false) | encode(1, &mut true) << 10
    });
}

#[test]
fn link_rate() {
    wire_breaks(1, &["edp-link-rate"], |wire| {
        wire.period -= wire.period / 2000
    });
    wire_breaks(1, &["edp-link-rate"], |wire| {
        wire.period += wire.period / 100
    });
    wire_breaks(1, &[], |wire| wire.period += wire.period / 400);
}

#[test]
fn lane_count() {
    wire_breaks(2, &["edp-lane-count"], |wire| wire.format.lanes = 1);
}

#[test]
fn lane_skew() {
    wire_breaks(2, &["edp-lane-skew"], |wire| wire.skew = [0; 4]);
    wire_breaks(4, &["edp-lane-skew"], |wire| wire.skew = [0, 2, 4, 7]);
    wire_breaks(4, &["edp-lane-skew"], |wire| wire.skew = [6, 4, 2, 0]);
}

#[test]
fn lane_alignment() {
    lines_break(2, &["edp-lane-alignment"], |lines| {
        let at = position(&lines[ACTIVE], FS);
        lines[ACTIVE][at][1] = 0;
    });
    wire_breaks(2, &["edp-lane-alignment"], |wire| wire.skew[1] = 30);
}

#[test]
fn link_gap() {
    samples_break(1, &["edp-link-gap"], |samples| samples[25_000].lanes[0] = 0);
    samples_break(1, &["edp-link-gap"], |samples| {
        drop(samples.drain(25_000..26_000))
    });
}

#[test]
fn scrambler() {
    wire_breaks(1, &["edp-scrambler"], |wire| wire.scrambled = false);
}

#[test]
fn scrambler_reset() {
    wire_breaks(1, &["edp-scrambler-reset"], |wire| wire.reset_period = 20);
    let format = Format::default();
    let mut wire = Wire::new(&format);
    wire.reset_period = 513;
    Verdict::of_trace(&format, &wire.send(&format.stream(29)))
        .assert_broke(&["edp-scrambler-reset"]);
}

#[test]
fn framing() {
    lines_break(1, &["edp-framing"], |lines| lines[BLANK][2] = [0; 4]);
    lines_break(1, &["edp-framing"], |lines| lines[BLANK][100] = [FE; 4]);
    lines_break(1, &["edp-framing"], |lines| drop(lines[BLANK].drain(1..4)));
    lines_break(1, &["edp-framing"], |lines| lines[0].resize(70_000, [0; 4]));
    lines_break(1, &["edp-framing"], |lines| {
        let at = position(&lines[ACTIVE], BE);
        lines[ACTIVE][at + 5] = [SS; 4];
    });
}

#[test]
fn vbid() {
    for (line, vbid) in [
        (BLANK, 0x00),
        (ACTIVE, 0x01),
        (ACTIVE, 0x04),
        (SECOND_MSA, 0x00),
    ] {
        lines_break(1, &["edp-vbid"], |lines| {
            set_header(&mut lines[line], 0, vbid)
        });
    }
}

#[test]
fn vbid_copies() {
    lines_break(1, &["edp-vbid-copies"], |lines| {
        lines[BLANK][VBID + 9] = [0; 4]
    });
    lines_break(4, &["edp-vbid-copies"], |lines| {
        lines[BLANK][VBID + 1][3] = 0
    });
}

#[test]
fn mvid_and_maud() {
    lines_break(1, &["edp-mvid"], |lines| {
        set_header(&mut lines[ACTIVE], 1, 0xFA)
    });
    // A source with audio sends its Maud, in video and between.
    lines_break(1, &[], |lines| {
        [IDLE, ACTIVE]
            .into_iter()
            .for_each(|line| set_header(&mut lines[line], 2, 1));
    });
}

#[test]
fn dummy() {
    lines_break(2, &["edp-dummy"], |lines| lines[ACTIVE][20][1] = 3);
    lines_break(2, &[], |lines| lines[IDLE][20][1] = 3);
}

#[test]
fn idle() {
    lines_break(1, &["edp-idle"], |lines| lines[IDLE].truncate(8190));
    lines_break(1, &["edp-idle"], |lines| {
        set_header(&mut lines[IDLE], 1, 0xFB)
    });
    lines_break(1, &["edp-idle"], |lines| lines[IDLE][100] = [BE; 4]);
}

#[test]
fn idle_before_video() {
    let format = Format::default();
    training(&format, &mut Wire::new(&format), 4 * 4096).assert_broke(&["edp-idle-before-video"]);
    training(&format, &mut Wire::new(&format), 5 * 4096).assert_lit(&format);
}

#[test]
fn training_pattern() {
    let format = Format::default();
    for sending in [Sending::Tps1, Sending::Tps2] {
        let mut wire = Wire::new(&format);
        wire.switch(sending);
        let mut samples = wire.samples(100);
        Verdict::of_trace(&format, &samples).assert_broke(&[]);
        samples
            .iter_mut()
            .for_each(|sample| sample.lanes[0] ^= 0xFFFFF);
        Verdict::of_trace(&format, &samples).assert_broke(&["edp-training-pattern"]);
    }
}

#[test]
fn msa() {
    let last = MSA_BYTES + 35;
    lines_break(1, &["edp-msa"], |lines| {
        lines[SECOND_MSA][MSA_BYTES - 2..last + 2].fill([0; 4])
    });
    lines_break(1, &["edp-msa"], |lines| lines[MSA].swap(last, last + 1));
    lines_break(1, &["edp-msa"], |lines| lines[MSA][MSA_BYTES + 11] = [0; 4]);
    lines_break(1, &["edp-msa"], |lines| lines[MSA][last] = [1; 4]);
    wire_breaks(1, &["edp-msa"], |wire| wire.format.msa_line = 9);
}

#[test]
fn msa_format() {
    wire_breaks(1, &["edp-msa-format"], |wire| wire.format.bpp = 24);
    lines_break(1, &["edp-msa-format"], |lines| {
        lines[MSA][MSA_BYTES + 33] = [0x03; 4]
    });
}

#[test]
fn msa_sync() {
    wire_breaks(1, &["edp-msa-sync"], |wire| {
        wire.format.mode.vsync_positive = true
    });
    wire_breaks(1, &["edp-msa-sync"], |wire| {
        (wire.format.mode.hfront, wire.format.mode.hback) = (0, 77)
    });
    wire_breaks(1, &[], |wire| wire.format.mode.hback += 8);
}

#[test]
fn a_panel_may_need_the_usual_nvid() {
    let format = Format {
        nvid: 0x80000,
        ..Format::default()
    };
    let quirks = Quirks {
        shows_only_standard_nvid: true,
        ..Quirks::default()
    };
    let mut bench = Bench::with(&format, format.panel(), quirks);
    bench.light().unwrap();
    bench.verdict.assert_broke(&["edp-nvid"]);
}

#[test]
fn another_nvid_is_no_fault() {
    wire_breaks(1, &[], |wire| wire.format.nvid = 0x80000);
}

#[test]
fn line_length() {
    lines_break(1, &["edp-line-length"], |lines| lines[ACTIVE].push([0; 4]));
}

#[test]
fn line_count() {
    lines_break(1, &["edp-line-count"], |lines| drop(lines.remove(ACTIVE)));
    lines_break(1, &["edp-line-count"], |lines| {
        drop(lines.remove(SECOND_MSA + 1))
    });
    lines_break(1, &["edp-line-count"], |lines| {
        lines[10] = lines[11].clone()
    });
}

#[test]
fn line_period() {
    lines_break(1, &["edp-line-period"], |lines| {
        let moved = lines[BLANK].split_off(1060);
        lines[BLANK + 1].extend(moved);
    });
}

#[test]
fn clock_ratio() {
    lines_break(1, &["edp-clock-ratio"], |lines| {
        lines[MSA..]
            .iter_mut()
            .for_each(|line| line.insert(100, [0; 4]))
    });
}

#[test]
fn padding() {
    lines_break(1, &["edp-padding"], |lines| {
        lines[ACTIVE].last_mut().unwrap()[0] |= 1
    });
    lines_break(4, &["edp-padding"], |lines| {
        lines[ACTIVE].last_mut().unwrap()[3] |= 0x80
    });
}

#[test]
fn stuffing() {
    lines_break(1, &["edp-stuffing"], |lines| {
        let at = position(&lines[ACTIVE], FS);
        lines[ACTIVE][at + 1] = [1; 4];
    });
}

#[test]
fn stuffing_at_the_end_of_a_line() {
    lines_break(1, &["edp-stuffing"], |lines| {
        let line = &mut lines[ACTIVE];
        let missing = 64 - (line.len() - position(line, BE) - 1) % 64;
        line.extend(
            [[FS; 4]]
                .into_iter()
                .chain(vec![[0; 4]; missing - 2])
                .chain([[FE; 4]]),
        );
        line.drain(20..20 + missing);
    });
}

#[test]
fn transfer_unit() {
    wire_breaks(1, &["edp-transfer-unit"], |wire| wire.format.unit = 31);
    wire_breaks(1, &["edp-transfer-unit"], |wire| wire.format.unit = 67);
}

#[test]
fn fifo_takes_uneven_units() {
    wire_breaks(1, &[], |wire| wire.format.unevenness = 20);
}

#[test]
fn an_asynchronous_mvid_may_move_but_not_lie() {
    let verdict = |drift| {
        let mut format = Format {
            drift: Some(drift),
            ..Format::default()
        };
        (format.mode.hactive, format.mode.hback) = (1203, 147);
        (Verdict::of_lines(&format, &format.stream(3)), format)
    };
    // Up by 3.5% in all, which wraps the low byte; then to and fro by 0.5%.
    let ramp = |line| (6 * line as i64, 6 * line as i64);
    let steered = |line| if line % 6 < 3 { (-23, -23) } else { (23, 23) };
    for drift in [ramp, steered] {
        let (verdict, format) = verdict(drift);
        verdict.assert_lit(&format);
        assert!(
            verdict
                .frames()
                .iter()
                .all(|frame| frame.htotal == Some(format.mode.htotal()))
        );
    }
    verdict(|_| (30, 0)).0.assert_broke(&["edp-clock-ratio"]);
    let jolt = |line| ([80, -80, 0][(line as usize).wrapping_sub(20).min(2)], 0);
    verdict(jolt).0.assert_broke(&["edp-line-period"]);
}

#[test]
fn an_asynchronous_msa_agrees_with_its_line() {
    let format = Format {
        drift: Some(|_| (0, 0)),
        ..Format::default()
    };
    let mut lines = format.stream(2);
    let mvid = lines[SECOND_MSA][VBID + 1][0];
    set_header(&mut lines[SECOND_MSA], 1, mvid ^ 0x80);
    Verdict::of_lines(&format, &lines).assert_broke(&["edp-mvid"]);
}

#[test]
fn fifo_with_all_pixels_in_one_burst() {
    lines_break(1, &["edp-fifo"], |lines| {
        let line = &mut lines[ACTIVE];
        let length = line.len();
        while line.contains(&[FS; 4]) {
            line.drain(position(line, FS)..=position(line, FE));
        }
        line.splice(20..20, vec![[0; 4]; length - line.len()]);
    });
}
