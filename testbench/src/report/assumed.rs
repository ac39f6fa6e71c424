//! What the report says about assumptions.

use super::{Report, RuleResult};
use crate::judge::ledger::Finding;
use crate::judge::rules::STRICT;

impl Report {
    /// A sentence for each thing that the verdict on a trace takes on trust, such as an order of
    /// pins that names did not give.
    pub fn assumed(&self) -> impl Iterator<Item = &str> {
        self.attachments
            .assumed
            .iter()
            .map(|assumption| &*assumption.sentence)
    }

    /// Makes each assumption a finding, so that only a verdict that rests on none passes.
    pub fn refuse_assumptions(&mut self) {
        if self.rules.iter().any(|result| result.rule == STRICT.id) {
            return;
        }
        let finding = |sentence: &str| Finding {
            rule: STRICT.id,
            message: sentence.to_owned(),
            time_s: 0.0,
        };
        let findings: Vec<_> = self.assumed().map(finding).collect();
        self.rules.push(RuleResult {
            rule: STRICT.id,
            summary: STRICT.summary,
            failures: findings.len() as u64,
        });
        self.passed &= findings.is_empty();
        self.findings.splice(..0, findings);
    }

    /// The part of the summary that names the assumptions.
    pub(super) fn assumptions_in_brief(&self) -> String {
        let mut topics: Vec<_> = self
            .attachments
            .assumed
            .iter()
            .map(|assumption| assumption.topic)
            .collect();
        topics.sort_unstable();
        topics.dedup();
        let labels: Vec<_> = topics.into_iter().map(|topic| topic.label()).collect();
        if labels.is_empty() {
            String::new()
        } else {
            format!("; assumed: {}", labels.join(", "))
        }
    }
}
