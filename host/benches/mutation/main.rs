//! Mutates a design's netlist, and counts how many mutants the gateware's scenarios catch.
//!
//! Arguments: `lvds`, `edp`, `monitor` or `any-edp`, the number of mutants, the seed, and then, to
//! try only some, their numbers.

#![allow(dead_code, reason = "the tests use the rest of their modules")]

#[path = "../../tests/gateware/bench.rs"]
mod bench;
mod mutants;
mod random_walk;
#[path = "../../tests/gateware/scenarios/mod.rs"]
mod scenarios;

use anyhow::{Result, bail, ensure};
use bench::Design;
use panelsmith_testbench::sim::Recording;
use scenarios::Scenario;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The topics whose scenarios reach each block. The first match counts.
const TOPICS: [(&str, &[&str]); 19] = [
    ("video_input", &["monitor"]),
    (
        "display.edp.stream",
        &["any_edp", "edp", "pictures", "power"],
    ),
    ("controller.rom", &["rom"]),
    ("controller.meter", &["pictures", "power"]),
    ("controller.unpacker", &["pictures"]),
    ("controller.power_switch", &["power"]),
    ("controller.inbox", &["protocol", "rom"]),
    ("controller.executor", &["protocol", "rom"]),
    ("controller.receiver", &["protocol"]),
    ("controller.sender", &["protocol"]),
    ("pictures", &["pictures"]),
    ("display.power", &["power", "upsets"]),
    ("indicators", &["power"]),
    ("display.scanout", &["lvds", "pictures", "power"]),
    ("display.ddc", &["ddc", "power"]),
    ("display.lvds", &["lvds", "pictures", "power"]),
    ("display.edp.policy", &["edp", "edp_sinks", "power"]),
    ("display.edp", &["edp", "pictures", "power"]),
    (
        "",
        &["protocol", "pictures", "rom", "power", "lvds", "ddc", "edp"],
    ),
];

fn main() -> Result<()> {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let [kind, count, seed, only @ ..] = words.as_slice() else {
        println!("scripts/mutate runs this");
        return Ok(());
    };
    // The last two are mutated only where they differ from the first two.
    let small = |profile| bench::plan(profile, "ecp5-evn");
    let (plan, suite, block) = match kind.as_str() {
        "lvds" => (small(bench::SMALL_LVDS), scenarios::LVDS_SCENARIOS, ""),
        "edp" => (small(bench::SMALL_EDP), scenarios::EDP_SCENARIOS, ""),
        "monitor" => (
            bench::small_dvi_plan(),
            scenarios::MONITOR_SCENARIOS,
            "video_input",
        ),
        "any-edp" => (
            bench::any_edp_plan(),
            scenarios::ANY_EDP_SCENARIOS,
            "edp.*stream",
        ),
        other => bail!("{other:?} is none of lvds, edp, monitor and any-edp"),
    };
    let (design, mutants) = mutants::build(plan, block, count.parse()?, seed.parse()?)?;
    std::panic::set_hook(Box::new(|_| {}));
    let walk: Scenario = ("any", "random walk", random_walk::run);
    let suite: Vec<_> = suite.iter().copied().chain([walk]).collect();
    let mut trial = Trial {
        design,
        original: vec![None; suite.len()],
        suite,
    };

    let (mut caught, mut missed, mut silent) = (0, 0, 0);
    let chosen = |number: usize| only.is_empty() || only.contains(&number.to_string());
    for (number, mutant) in (1..).zip(&mutants).filter(|&(number, _)| chosen(number)) {
        let (tally, outcome) = match trial.fate(number, &mutant.block)? {
            Fate::Caught(name) => (&mut caught, format!("caught by {name}")),
            Fate::Missed(name) => (
                &mut missed,
                format!("MISSED, though it changes the pins in {name}"),
            ),
            Fate::Silent => (&mut silent, "no pin changes".to_owned()),
        };
        *tally += 1;
        println!("{kind} {number}, {}: {outcome}", mutant.description);
    }
    println!("{kind}: {caught} caught, {missed} missed, {silent} silent");
    Ok(())
}

enum Fate {
    Caught(&'static str),
    Missed(&'static str),
    Silent,
}

struct Trial {
    design: Design,
    suite: Vec<Scenario>,
    /// What the unmutated netlist does in each scenario.
    original: Vec<Option<Vec<Recording>>>,
}

impl Trial {
    fn fate(&mut self, mutant: usize, block: &str) -> Result<Fate> {
        let topics = TOPICS
            .iter()
            .find(|(path, _)| block.starts_with(path))
            .map(|(_, topics)| topics);
        let mut fate = Fate::Silent;
        for (n, (topic, name, _)) in self.suite.clone().into_iter().enumerate() {
            if n > 0 && topic != "any" && topics.is_some_and(|topics| !topics.contains(&topic)) {
                continue;
            }
            if self.original[n].is_none() {
                self.original[n] = self.play(0, n);
                ensure!(self.original[n].is_some(), "{name} fails with no mutation");
            }
            match self.play(mutant, n) {
                None => return Ok(Fate::Caught(name)),
                pins if pins != self.original[n] && matches!(fate, Fate::Silent) => {
                    fate = Fate::Missed(name)
                }
                Some(_) => {}
            }
        }
        Ok(fate)
    }

    /// What crossed the pins, or `None` if the scenario failed.
    fn play(&mut self, mutant: usize, scenario: usize) -> Option<Vec<Recording>> {
        mutants::select(mutant);
        self.design.recordings = Some(Default::default());
        catch_unwind(AssertUnwindSafe(|| self.suite[scenario].2(&self.design))).ok()?;
        self.design.recordings.take()?.into_inner().ok()
    }
}
