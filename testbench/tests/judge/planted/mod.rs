//! Designs of every form, drawn at random. A sound one passes, and one with a planted bug does not,
//! unless an assumption covers the bug. tests/edp/planted.rs does the same for eDP.

mod design;
mod wires;

use design::{Bug, Design, FORMS};
use rand::{SeedableRng, rngs::StdRng};

/// The assumptions under which a design with `bug` may pass, as the last line names them. Any bug
/// may hide in pins that are said not to have been judged.
fn excuses(bug: Bug) -> &'static [&'static str] {
    use Bug::*;
    match bug {
        LineLong | ExtraLine => &["timing"],
        NoHsync | NoVsync | HsyncWide | HsyncInverted | VsyncInverted | PairsExchanged => &[],
        // Without DE, these only move the picture or cut it.
        HsyncLate => &["unchecked pixels", "timing"],
        VsyncLate | LineNarrow | PixelsLate | DeadColour | LaneInverted => &["unchecked pixels"],
        ColoursSwapped | LanesSwapped | LinksSwapped | BitsReversed => {
            &["unchecked pixels", "order of pins"]
        }
        LaneDead => &["unchecked pixels"],
        ClockDead | PinsDead => &["choice of signals"],
    }
}

/// Returns the numbers of sound designs that passed with no assumption, and of bugs that only an
/// assumption covered.
fn judge_designs(count: u64) -> [u64; 2] {
    let (mut tally, mut wrong) = ([0; 2], Vec::new());
    for seed in 0..count {
        let random = &mut StdRng::seed_from_u64(seed);
        let design = Design::draw(FORMS[seed as usize % FORMS.len()], random);
        let bugs = design.bugs();
        let bug = bugs[seed as usize / FORMS.len() % bugs.len()];
        match design.check(None) {
            Ok(report) if report.passed && !(design.is_plain() && report.assumed().count() > 0) => {
                tally[0] += u64::from(report.assumed().count() == 0);
            }
            other => wrong.push(format!(
                "sound {seed}: {design:?}: {:#?}",
                other.map(|report| (report.findings, report.notes))
            )),
        }
        if let Ok(mut report) = design.check(Some(bug))
            && report.passed
        {
            let is_covered = excuses(bug)
                .iter()
                .chain(&["inner signals"])
                .any(|excuse| report.summary().contains(excuse));
            report.refuse_assumptions();
            if report.passed || !is_covered {
                wrong.push(format!("{bug:?} {seed}: {design:?}: {:#?}", report.notes));
            }
            tally[1] += 1;
        }
    }
    assert!(
        wrong.is_empty(),
        "{} wrong verdicts:\n{}",
        wrong.len(),
        wrong.join("\n")
    );
    tally
}

#[test]
fn sound_designs_pass_and_planted_bugs_do_not() {
    judge_designs(36);
}

#[test]
#[ignore = "slow: needs a minute"]
fn the_manual_has_the_counts_of_a_long_run() {
    let [plain, covered] = judge_designs(600);
    let manual = include_str!("../../../../docs/traces.md");
    let row = format!(
        "| LVDS, TMDS, RGB and VGA | 600 | {plain} | {} | {covered} |",
        600 - covered
    );
    assert!(manual.contains(&row), "{row}");
}
