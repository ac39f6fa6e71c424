//! What the report says about upsets.

use super::{Report, RuleResult};
use crate::judge::ledger::Finding;
use crate::pins::{Femtos, seconds};
use serde::Serialize;

const RULE: &str = "upset";

/// How a design met one upset.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UpsetResult {
    /// The upset.
    pub name: String,
    /// Whether the design did all that it must; `None` if the upset does not apply.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub passed: Option<bool>,
    /// What the design did, or why the upset does not apply.
    pub detail: String,
    #[serde(skip)]
    time: Femtos,
}

impl UpsetResult {
    /// The result of a run that ended at `time`.
    pub fn decided(name: &str, passed: bool, detail: String, time: Femtos) -> Self {
        Self {
            name: name.to_owned(),
            passed: Some(passed),
            detail,
            time,
        }
    }

    /// For an upset that no design on this board can survive.
    pub fn not_applicable(name: &str, reason: &str) -> Self {
        Self {
            name: name.to_owned(),
            passed: None,
            detail: reason.to_owned(),
            time: 0,
        }
    }
}

impl Report {
    /// Adds `results`, each with a note. A mishandled upset is a finding, and fails the report.
    pub fn add_upsets(&mut self, results: Vec<UpsetResult>) {
        self.notes
            .push("The upsets ran with the power waits divided by 100.".to_owned());
        let mishandled = results.iter().filter(|result| result.passed == Some(false));
        self.rules.push(RuleResult {
            rule: RULE,
            summary: "the design protects the panel through each upset",
            failures: mishandled.count() as u64,
        });
        for result in results {
            let UpsetResult { name, detail, .. } = &result;
            let word = match result.passed {
                Some(true) => "ok",
                Some(false) => "FAIL",
                None => "not applicable",
            };
            self.notes.push(format!("Upset {name}: {word}: {detail}."));
            if result.passed == Some(false) {
                self.passed = false;
                self.findings.push(Finding {
                    rule: RULE,
                    message: format!("{name}: {detail}"),
                    time_s: seconds(result.time),
                });
            }
            match result.passed {
                Some(_) => self.upsets.push(result),
                None => self.upsets_not_applicable.push(result),
            }
        }
    }
}
