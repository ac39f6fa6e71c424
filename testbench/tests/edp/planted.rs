//! eDP designs with names, scopes and bystanders drawn at random, each sound and with a planted bug.

use crate::source::*;
use panelsmith_testbench::Report;
use panelsmith_testbench::trace::{self, CheckOptions, Trace, TraceError};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use std::fmt::Write;

/// Each bug, as what it does to the lanes' words, and the start of its diagnosis if it has one.
type Bug = (fn(&mut [u32; 4]), &'static str);

const BUGS: [Bug; 5] = [
    (|lanes| lanes[0] ^= 0xF_FFFF, "lane 0 is inverted"),
    (|lanes| lanes.swap(0, 1), "lanes 0 and 1 are exchanged"),
    (
        |lanes| *lanes = lanes.map(|word| word.reverse_bits() >> 12),
        "the bits of each word are reversed",
    ),
    (
        |lanes| *lanes = lanes.map(|word| word >> 10 | (word & 0x3FF) << 10),
        "the symbols of each word are exchanged",
    ),
    (|lanes| lanes[1] = 0, ""),
];

/// The verdict on a design, and whether its names give the order of its lanes.
fn check(seed: u64, bug: Option<Bug>) -> (Result<Report, TraceError>, bool) {
    let random = &mut StdRng::seed_from_u64(seed);
    let lanes = *[2, 4].choose(random).unwrap();
    let format = Format {
        colours: |x, y| [x, y, (x >> 4) ^ (y >> 2)],
        ..Format::on_lanes(lanes)
    };
    let mut fruit = ["kiwi", "fig", "plum", "yuzu"];
    fruit.shuffle(random);
    let naming = ["edp_lane#", "txdata#", "tx_symbols", ""][seed as usize % 4];
    let mut text = "$timescale 1fs $end $scope module tb $end $var wire 1 r rst $end $var wire 8 n cpu_bus $end ".to_owned();
    let depth = random.gen_range(0..3);
    text += &"$scope module dut $end ".repeat(depth);
    write!(
        text,
        "$var wire 1 c {} $end ",
        ["symbol_clk", "tick", "edp_clk"].choose(random).unwrap()
    )
    .unwrap();
    let is_vector = naming == "tx_symbols";
    for (lane, fruit) in fruit
        .iter()
        .enumerate()
        .take(if is_vector { 1 } else { lanes })
    {
        let name = if naming.is_empty() {
            fruit.to_string()
        } else {
            naming.replace('#', &lane.to_string())
        };
        write!(
            text,
            "$var wire {} l{lane} {name} $end ",
            if is_vector { 80 } else { 20 }
        )
        .unwrap();
    }
    text += &"$upscope $end ".repeat(depth + 1);
    text += "$enddefinitions $end #0 0r\n";
    for (index, mut sample) in (0u64..).zip(Wire::new(&format).send(&format.stream(2))) {
        if let Some((spoil, _)) = bug.filter(|_| sample.lanes != [0; 4]) {
            spoil(&mut sample.lanes);
        }
        write!(
            text,
            "#{} 0c b{:b} n ",
            2 * index * 3_703_704,
            random.r#gen::<u8>()
        )
        .unwrap();
        match is_vector {
            true => write!(
                text,
                "b{:b} l0 ",
                sample
                    .lanes
                    .iter()
                    .rev()
                    .fold(0u128, |all, &word| all << 20 | u128::from(word))
            )
            .unwrap(),
            false => (0..lanes)
                .for_each(|lane| write!(text, "b{:b} l{lane} ", sample.lanes[lane]).unwrap()),
        }
        writeln!(text, "#{} 1c", (2 * index + 1) * 3_703_704).unwrap();
    }
    let trace = Trace::from_reader("lanes.vcd", std::io::Cursor::new(text)).unwrap();
    (
        trace::check(vec![trace], &format.panel(), &CheckOptions::default()),
        !naming.is_empty(),
    )
}

/// Returns the numbers of sound designs that passed with no assumption, and of bugs that only an
/// assumption covered.
fn judge_designs(count: u64) -> [u64; 2] {
    let mut tally = [0; 2];
    for seed in 0..count {
        let sound = check(seed, None).0.unwrap();
        assert!(
            sound.passed && sound.frames == 2,
            "{seed}: {:#?} {:#?}",
            sound.findings,
            sound.notes
        );
        tally[0] += u64::from(sound.assumed().count() == 0);
        let bug = BUGS[seed as usize % BUGS.len()];
        let (Ok(mut report), is_stated) = check(seed, Some(bug)) else {
            continue;
        };
        if is_stated {
            let diagnosis = report.diagnosis.clone().unwrap_or_default();
            assert!(
                report.findings.len() == 1 && diagnosis.starts_with(bug.1),
                "{seed}: {:#?} {:#?}",
                report.findings,
                report.notes
            );
        }
        assert!(
            !report.passed
                || (bug.1.starts_with("lanes") && report.summary().contains("order of pins")),
            "{seed}"
        );
        tally[1] += u64::from(report.passed);
        report.refuse_assumptions();
        assert!(!report.passed, "{seed}");
    }
    tally
}

#[test]
fn sound_designs_pass_and_planted_bugs_do_not() {
    judge_designs(4);
}

#[test]
#[ignore = "slow: needs a minute"]
fn the_manual_has_the_counts_of_a_long_run() {
    let [plain, covered] = judge_designs(40);
    let row = format!("| eDP | 40 | {plain} | {} | {covered} |", 40 - covered);
    assert!(
        include_str!("../../../docs/traces.md").contains(&row),
        "{row}"
    );
}
