//! Where every checker records what it decided.

use crate::pins::{Femtos, seconds};
use panelsmith_panel::Range;
use serde::Serialize;
use std::collections::BTreeMap;

/// Findings, and causes, kept for one rule; later ones are only counted.
pub const FINDINGS_PER_RULE: u64 = 5;

/// Something that a source must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    /// A stable name, such as `lvds-clock-shape`.
    pub id: &'static str,
    /// What it demands.
    pub summary: &'static str,
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    /// The rule's name.
    pub rule: &'static str,
    /// The measured value and the limit.
    pub message: String,
    /// When it broke.
    pub time_s: f64,
}

/// The measured value that came nearest to a limit, or went furthest past it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Measurement {
    /// The rule's name.
    pub rule: &'static str,
    /// What was measured.
    pub name: &'static str,
    /// The value.
    pub measured: f64,
    /// The unit of value, limit and margin.
    pub unit: &'static str,
    /// The allowed values.
    pub limit: Range,
    /// The distance to the nearer bound, negative outside the limit.
    pub margin: Option<f64>,
    /// When it was measured.
    pub time_s: f64,
}

/// Breaches of one rule whose messages differ only in their numbers.
#[derive(Clone, Debug)]
pub(crate) struct Cause {
    pub rule: &'static str,
    /// That of the first.
    message: String,
    pub count: u64,
    pub first: Femtos,
    pub last: Femtos,
}

impl Cause {
    fn covers(&self, rule: Rule, message: &str) -> bool {
        fn words(text: &str) -> impl Iterator<Item = &str> {
            text.split(' ')
                .filter(|word| !word.bytes().any(|byte| byte.is_ascii_digit()))
        }
        self.rule == rule.id && (self.message == message || words(&self.message).eq(words(message)))
    }

    pub fn finding(&self) -> Finding {
        let last = time_text(seconds(self.last));
        Finding {
            rule: self.rule,
            message: match self.count {
                1 => self.message.clone(),
                count => format!("{} ({count} times, the last at {last})", self.message),
            },
            time_s: seconds(self.first),
        }
    }
}

/// Findings and measurements so far. A rule that was never recorded is not checked.
#[derive(Clone, Debug, Default)]
pub struct Ledger {
    failures: BTreeMap<&'static str, u64>,
    findings: Vec<Finding>,
    causes: Vec<Cause>,
    measurements: Vec<Measurement>,
    /// What the mode has, by the name of the measurement.
    pub(crate) mode_figures: BTreeMap<&'static str, f64>,
}

impl Ledger {
    /// Notes that the input was enough to decide `rule`.
    pub fn checked(&mut self, rule: Rule) {
        self.failures.entry(rule.id).or_default();
    }

    /// Notes that `rule` broke.
    pub fn fail(&mut self, rule: Rule, time: Femtos, message: impl FnOnce() -> String) {
        self.record(rule, time, message());
    }

    #[cold]
    fn record(&mut self, rule: Rule, time: Femtos, message: String) {
        let count = self.failures.entry(rule.id).or_default();
        *count += 1;
        if *count <= FINDINGS_PER_RULE {
            self.findings.push(Finding {
                rule: rule.id,
                message: message.clone(),
                time_s: seconds(time),
            });
        }
        let kept = self
            .causes
            .iter()
            .filter(|cause| cause.rule == rule.id)
            .count();
        match self
            .causes
            .iter_mut()
            .find(|cause| cause.covers(rule, &message))
        {
            Some(cause) => (cause.count, cause.last) = (cause.count + 1, cause.last.max(time)),
            None if (kept as u64) < FINDINGS_PER_RULE => self.causes.push(Cause {
                rule: rule.id,
                message,
                count: 1,
                first: time,
                last: time,
            }),
            None => {}
        }
    }

    /// Makes `rule` undecided again, and returns the time at which it first broke.
    pub(crate) fn withdraw(&mut self, rule: Rule) -> Option<Femtos> {
        self.failures.remove(rule.id);
        self.findings.retain(|finding| finding.rule != rule.id);
        self.measurements
            .retain(|measured| measured.rule != rule.id);
        let causes = self.causes.extract_if(.., |cause| cause.rule == rule.id);
        causes.map(|cause| cause.first).min()
    }

    /// Puts one breach of `rule` in place of all that was decided about its `effects`.
    pub(crate) fn blame(
        &mut self,
        rule: Rule,
        effects: impl IntoIterator<Item = Rule>,
        time: Femtos,
        message: String,
    ) {
        let times = effects
            .into_iter()
            .filter_map(|effect| self.withdraw(effect));
        let first = times.fold(time, Femtos::min);
        self.record(rule, first, message);
    }

    /// Makes a rule undecided that had no limit to apply, and keeps what was measured.
    pub(crate) fn leave_undecided(&mut self, rule: Rule) {
        self.failures.remove(rule.id);
    }

    pub(crate) fn broke(&self, rule: Rule) -> bool {
        self.failures(rule) > Some(0)
    }

    pub(crate) fn causes(&self) -> &[Cause] {
        &self.causes
    }

    /// Notes that `rule` was decided, and that it broke unless it was `kept`.
    pub(crate) fn require(
        &mut self,
        rule: Rule,
        time: Femtos,
        kept: bool,
        message: impl std::fmt::Display,
    ) {
        self.checked(rule);
        if !kept {
            self.fail(rule, time, || message.to_string());
        }
    }

    /// Judges a value against its limit, and keeps the worst one of each name.
    pub fn measure(
        &mut self,
        rule: Rule,
        name: &'static str,
        time: Femtos,
        measured: f64,
        unit: &'static str,
        limit: Range,
    ) {
        self.checked(rule);
        if !limit.contains(measured) {
            self.fail(rule, time, || {
                format!(
                    "{name} is {} {unit}; the limit is {} {unit}",
                    number(measured),
                    limit_text(limit)
                )
            });
        }
        self.keep(rule, (name, unit), time, measured, limit);
    }

    /// Keeps a value beside the one that the mode has. If it is `held` to that, they must be equal.
    pub(crate) fn compare(
        &mut self,
        rule: Rule,
        (name, unit): (&'static str, &'static str),
        time: Femtos,
        measured: f64,
        wanted: f64,
        held: bool,
    ) {
        self.mode_figures.insert(name, wanted);
        if !held {
            return self.keep(rule, (name, unit), time, measured, Range::default());
        }
        let message = format_args!("{name} is {measured} {unit}, and the mode has {wanted}");
        self.require(rule, time, measured == wanted, message);
        self.keep(
            rule,
            (name, unit),
            time,
            measured,
            Range::between(wanted, wanted),
        );
    }

    /// Of each name, keeps the value with the least margin, or else the furthest from the mode's.
    fn keep(
        &mut self,
        rule: Rule,
        (name, unit): (&'static str, &'static str),
        time: Femtos,
        measured: f64,
        limit: Range,
    ) {
        let margin = limit.margin(measured);
        let entry = Measurement {
            rule: rule.id,
            name,
            measured,
            unit,
            limit,
            margin,
            time_s: seconds(time),
        };
        let distance = |value: f64| Some((value - self.mode_figures.get(name)?).abs());
        match self
            .measurements
            .iter_mut()
            .find(|kept| kept.rule == rule.id && kept.name == name)
        {
            Some(kept) if margin < kept.margin => *kept = entry,
            Some(kept) if kept.margin.is_none() && distance(measured) > distance(kept.measured) => {
                *kept = entry
            }
            Some(_) => {}
            None => self.measurements.push(entry),
        }
    }

    /// How often `rule` broke; `None` if it was not checked.
    pub fn failures(&self, rule: Rule) -> Option<u64> {
        self.failures.get(rule.id).copied()
    }

    /// The kept findings, in the order of their discovery.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The worst measurement of each name.
    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }
}

/// `value` with at most four decimals.
pub fn number(value: f64) -> String {
    format!("{value:.4}")
        .trim_end_matches('0')
        .trim_end_matches('.')
        .to_owned()
}

/// A time in its handiest unit, to the picosecond, so that it can be found in a waveform viewer.
pub fn time_text(time_s: f64) -> String {
    let (unit, scale, decimals) = match time_s {
        1e-3.. => ("ms", 1e3, 9),
        1e-6.. => ("us", 1e6, 6),
        _ => ("ns", 1e9, 3),
    };
    let digits = format!("{:.decimals$}", time_s * scale);
    format!(
        "{} {unit}",
        digits.trim_end_matches('0').trim_end_matches('.')
    )
}

/// `limit` in words.
pub fn limit_text(limit: Range) -> String {
    match (limit.min.map(number), limit.max.map(number)) {
        (Some(min), Some(max)) if min == max => min,
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, Some(max)) => format!("at most {max}"),
        (None, None) => "none".to_owned(),
    }
}
