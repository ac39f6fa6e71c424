//! Sums up what the judge has decided.

use super::{Attachments, Report, RuleResult};
use crate::judge::ledger::Cause;
use crate::judge::{Judge, rules};
use crate::pins::Femtos;

impl Report {
    /// The verdict on an input that ended at `time`.
    pub(crate) fn of(mut judge: Judge, time: Femtos) -> Self {
        let applicable = judge.applicable();
        let mut all = applicable.clone();
        all.extend(
            rules::OCCASIONAL
                .iter()
                .filter(|rule| !applicable.contains(rule)),
        );
        if all
            .iter()
            .all(|&rule| judge.ledger.failures(rule).is_none())
        {
            let message =
                "no rule could be decided: the signals never do anything that has a limit";
            judge
                .ledger
                .require(rules::NOTHING_TO_JUDGE, time, false, message);
        }
        if judge.wait_divisor > 1 {
            let divisor = judge.wait_divisor;
            judge.notes.insert(
                0,
                format!("Quick run: every millisecond wait and limit is divided by {divisor}."),
            );
        }
        let result = |rule| RuleResult::of(rule, &judge.ledger);
        let rules: Vec<_> = all.iter().copied().filter_map(result).collect();
        let undecided = applicable
            .iter()
            .filter(|&&rule| judge.ledger.failures(rule).is_none());
        let causes = judge.ledger.causes();
        for rule in &rules {
            let listed = causes.iter().filter(|cause| cause.rule == rule.rule);
            let others = rule.failures - listed.map(|cause| cause.count).sum::<u64>();
            let note = || format!("{}: {others} more breaches are of other kinds.", rule.rule);
            judge.notes.extend((others > 0).then(note));
        }
        let mut findings: Vec<_> = causes.iter().map(Cause::finding).collect();
        findings.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        let mut measurements = judge.ledger.measurements().to_vec();
        measurements.sort_by_key(|measured| all.iter().position(|rule| rule.id == measured.rule));
        let mut mode_figures = judge.ledger.mode_figures.clone();
        mode_figures.retain(|&name, _| measurements.iter().any(|measured| measured.name == name));
        judge.assumed.dedup();
        let assumed = judge
            .assumed
            .iter()
            .map(|assumption| format!("Assumed: {}", assumption.sentence));
        judge.notes.extend(assumed);
        judge.notes.dedup();
        let (wrong, expected) = judge.pixels.wrong.clone().unzip();
        let (served_edid, exhibit) = judge
            .input
            .as_ref()
            .map(|input| (input.edid.clone(), input.exhibit.clone()))
            .unwrap_or_default();
        let (pattern, exhibit) = match judge.expects_input() {
            true => (Some("input".to_owned()), exhibit),
            false => (
                judge.pixels.pattern().map(|pattern| pattern.to_string()),
                None,
            ),
        };
        Self {
            passed: findings.is_empty(),
            findings,
            not_checked: undecided.map(|rule| rule.id).collect(),
            diagnosis: judge.diagnosis,
            panel: judge.panel.name.clone(),
            pattern,
            frames: judge.frames,
            wait_divisor: judge.wait_divisor,
            measurements,
            rules,
            notes: judge.notes,
            unjudged: judge.unjudged,
            upsets: Vec::new(),
            upsets_not_applicable: Vec::new(),
            attachments: Attachments {
                picture: exhibit.or(wrong).or(judge.latest),
                expected,
                edid: judge.edid,
                served_edid,
                inputs: Vec::new(),
                timeline: judge.timeline,
                applicable,
                assumed: judge.assumed,
                mode_figures,
                traces: None,
                png: Default::default(),
            },
        }
    }
}
