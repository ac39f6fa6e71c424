//! The verdict, and the files that go with it.

mod assumed;
mod files;
mod html;
pub(crate) mod record;
mod sequence_svg;
mod upsets;
mod verdict;

pub use files::SaveError;
pub use upsets::UpsetResult;

use crate::frame::Frame;
use crate::judge::assumption::Assumption;
use crate::judge::ledger::{Finding, Ledger, Measurement, Rule};
use crate::judge::pattern::Canvas;
use crate::judge::rules::power::Timeline;
use record::{LinkRecorder, PowerRecorder, Remark};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// Everything that the judge decided.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// No rule broke, and at least one was decided.
    pub passed: bool,
    /// One for each cause, in time order. Its message says how often it recurred.
    pub findings: Vec<Finding>,
    /// The rules that the input could not decide.
    pub not_checked: Vec<&'static str>,
    /// The mistake that explains a wrong picture.
    pub diagnosis: Option<String>,
    /// The panel's name.
    pub panel: String,
    /// The pattern that was expected or recognised.
    pub pattern: Option<String>,
    /// Whole frames.
    pub frames: u64,
    /// Every millisecond limit was divided by this.
    pub wait_divisor: u32,
    /// The worst value of everything that was measured.
    pub measurements: Vec<Measurement>,
    /// The rules that were decided.
    pub rules: Vec<RuleResult>,
    /// What a reader of the verdict should know.
    pub notes: Vec<String>,
    /// Signals that look like a serial link, but were not judged.
    pub unjudged: Vec<String>,
    /// The upsets that the design was struck with, if any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub upsets: Vec<UpsetResult>,
    /// Those that no design on its board can survive.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub upsets_not_applicable: Vec<UpsetResult>,
    #[serde(flatten)]
    pub(crate) attachments: Attachments,
}

/// A rule that was decided.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RuleResult {
    /// The rule's name.
    pub rule: &'static str,
    /// What it demands.
    pub summary: &'static str,
    /// How often it broke.
    pub failures: u64,
}

impl RuleResult {
    pub(crate) fn of(rule: Rule, ledger: &Ledger) -> Option<Self> {
        let failures = ledger.failures(rule)?;
        Some(Self {
            rule: rule.id,
            summary: rule.summary,
            failures,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Attachments {
    pub picture: Option<Arc<Frame>>,
    /// What the picture should have been, if it is wrong.
    pub expected: Option<Canvas>,
    pub edid: Option<Vec<u8>>,
    /// What a video source read from the design.
    pub served_edid: Option<Vec<u8>>,
    /// The canonical paths of the files that were read.
    pub inputs: Vec<PathBuf>,
    pub timeline: Timeline,
    pub applicable: Vec<Rule>,
    pub assumed: Vec<Assumption>,
    /// What the mode has, by the name of the measurement.
    pub mode_figures: BTreeMap<&'static str, f64>,
    /// `None` if the report is about traces, which may be in the very folder.
    pub traces: Option<Traces>,
    /// The picture as a file, once it has been asked for.
    pub png: OnceLock<Option<Vec<u8>>>,
}

/// What a simulation recorded.
#[derive(Clone, Debug)]
pub(crate) struct Traces {
    pub remark: Remark,
    pub link: Option<LinkRecorder>,
    pub power: Option<PowerRecorder>,
}

impl Report {
    /// The first frame with a wrong pixel, or else the last whole frame.
    pub fn picture(&self) -> Option<&Frame> {
        self.attachments.picture.as_deref()
    }

    /// The EDID that crossed the bus.
    pub fn edid(&self) -> Option<&[u8]> {
        self.attachments.edid.as_deref()
    }

    /// The EDID that a video source read from the design.
    pub fn served_edid(&self) -> Option<&[u8]> {
        self.attachments.served_edid.as_deref()
    }

    /// What the panel's mode has for the measurement called `name`, if that is a figure of a mode.
    pub fn mode_figure(&self, name: &str) -> Option<f64> {
        self.attachments.mode_figures.get(name).copied()
    }

    /// Whether the rule called `id` broke.
    pub fn broke(&self, id: &str) -> bool {
        self.findings.iter().any(|finding| finding.rule == id)
    }

    /// One line that counts rules and frames, and names the assumptions and a link that was left out.
    pub fn summary(&self) -> String {
        let count = |number: u64, noun: &str| {
            format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
        };
        let broken = self.rules.iter().filter(|rule| rule.failures > 0).count();
        let pattern = self.pattern.as_ref().filter(|_| {
            let is_of_pixels =
                |rule: &RuleResult| rule.rule.ends_with(crate::judge::rules::PIXELS.id);
            self.frames > 0 && self.rules.iter().any(is_of_pixels)
        });
        let unjudged = match &self.unjudged[..] {
            [] => String::new(),
            [only] => format!("; the serial link was NOT judged ({only})"),
            [first, rest @ ..] => format!(
                "; the serial link was NOT judged ({first} and {} more)",
                rest.len()
            ),
        };
        format!(
            "{} kept, {broken} broken, {} not checked; {}{}{}{unjudged}",
            count((self.rules.len() - broken) as u64, "rule"),
            self.not_checked.len(),
            count(self.frames, "whole frame"),
            pattern
                .map(|pattern| format!(", judged as {pattern}"))
                .unwrap_or_default(),
            self.assumptions_in_brief()
        )
    }
}
