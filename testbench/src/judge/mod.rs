//! The judge, which serves a live simulation and a trace alike.
//!
//! `links/` decodes each kind of link, `rules/` holds the rules that they share, and `monitor/`
//! those of a design with a video input. All record what they decide in the ledger.

pub(crate) mod assumption;
pub mod ledger;
pub(crate) mod links;
pub(crate) mod monitor;
pub(crate) mod pattern;
pub(crate) mod rules;

use crate::frame::Frame;
use crate::pins::Femtos;
use assumption::Assumption;
use ledger::{Ledger, Rule};
use links::ddc::{BLOCK, Monitor};
use links::lvds::{self, Evidence};
use monitor::InputJudge;
use panelsmith_panel::Panel;
use pattern::{Expected, Pattern};
use rules::mismatch;
use rules::pixels::{Pixels, recognisable};
use rules::power::Timeline;
use rules::timing::Timing;
use std::sync::Arc;

/// The rules that mean nothing while the panel takes some other bit for DE.
const BY_DE: [Rule; 7] = [
    rules::LINKS_AGREE,
    rules::ACTIVE_SIZE,
    rules::DATA_ENABLE,
    rules::LINE_TOTAL,
    rules::FRAME_TOTAL,
    rules::FRAME_RATE,
    rules::PIXELS,
];

/// What carries the video.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// The panel's own LVDS or eDP.
    Panel,
    Tmds,
    Rgb,
}

/// Judges frames, and gathers everything else for the report.
#[derive(Debug)]
pub(crate) struct Judge {
    pub panel: Panel,
    pub timing: Timing,
    pub ledger: Ledger,
    pub pixels: Pixels,
    pub frames: u64,
    /// The start of the first frame that had the right size.
    pub first_frame: Option<Femtos>,
    pub latest: Option<Arc<Frame>>,
    pub wait_divisor: u32,
    pub notes: Vec<String>,
    pub assumed: Vec<Assumption>,
    pub carrier: Carrier,
    /// Signals that look like a serial link, but were not judged.
    pub unjudged: Vec<String>,
    /// The signals of a trace that never moved, as a reason why it might show no frame.
    pub stillness: Option<String>,
    pub timeline: Timeline,
    /// Present while a video source feeds the design.
    pub input: Option<InputJudge>,
    pub diagnosis: Option<String>,
    pub edid: Option<Vec<u8>>,
}

impl Judge {
    pub fn new(panel: &Panel, pattern: Option<Pattern>) -> Self {
        let mut pixels = Pixels::default();
        pixels.expect(pattern.into(), 0);
        Self {
            panel: panel.clone(),
            timing: Timing::new(panel),
            ledger: Ledger::default(),
            pixels,
            frames: 0,
            first_frame: None,
            latest: None,
            wait_divisor: 1,
            notes: Vec::new(),
            assumed: Vec::new(),
            carrier: Carrier::Panel,
            unjudged: Vec::new(),
            stillness: None,
            timeline: Timeline::default(),
            input: None,
            diagnosis: None,
            edid: None,
        }
    }

    pub fn lvds_frame(&mut self, frame: Frame, receiver: &mut lvds::Receiver) {
        self.frame(frame);
        if self.pixels_are_right() {
            receiver.drop_capture();
        }
    }

    /// The eDP receiver measures the timing, but leaves the panel's limits to us.
    pub fn edp_frame(&mut self, frame: Frame) {
        self.timing.figures(&mut self.ledger, &frame);
        self.frame(frame);
    }

    /// Judges the size and pixels of a whole frame.
    pub fn frame(&mut self, frame: Frame) {
        let frame = Arc::new(frame);
        if self.timing.size(&mut self.ledger, &frame) {
            self.first_frame.get_or_insert(frame.start);
            self.pixels.judge(&mut self.ledger, &frame, frame.height);
        }
        self.frames += 1;
        self.latest = Some(frame);
    }

    /// The video started or stopped, so frames may have been missed.
    pub fn interrupt(&mut self) {
        self.pixels.interrupt();
        self.input.iter_mut().for_each(InputJudge::interrupt);
    }

    /// Frames that start at `time` or later should show `expected`.
    pub fn expect(&mut self, expected: Expected, time: Femtos) {
        self.pixels.expect(expected, time);
        if let Some(input) = &mut self.input {
            input.excuse(time);
        }
    }

    /// Judges the top of a frame that the end of the input cut off.
    pub fn top_of_frame(&mut self, top: Frame) {
        self.pixels
            .judge(&mut self.ledger, &Arc::new(top), self.timing.mode.vactive);
    }

    /// Whether some frame was compared with its pattern, and none has been wrong.
    pub fn pixels_are_right(&self) -> bool {
        self.ledger.failures(rules::PIXELS) == Some(0)
    }

    /// Looks for the cause of a picture that is wrong, missing or not recognised.
    pub fn diagnose(&mut self, evidence: Option<Evidence>, time: Femtos) {
        if self.pixels_are_right() {
            return;
        }
        let evidence = evidence.as_ref();
        let by_pattern = self.explain_by_pattern(evidence);
        let is_sound = self.frames > 0 && self.ledger.findings().is_empty();
        let by_shape = evidence
            .filter(|_| !is_sound)
            .and_then(Evidence::misplaced_de);
        let mut time = time;
        if let Some(cause) = &by_shape {
            let clock = evidence
                .is_some_and(Evidence::has_short_clock)
                .then_some(rules::CLOCK_SHAPE);
            let effects = BY_DE.into_iter().chain(clock);
            time = effects
                .filter_map(|rule| self.ledger.withdraw(rule))
                .fold(time, Femtos::min);
            if let Some(rule) = clock.or(by_pattern.is_none().then_some(rules::DATA_ENABLE)) {
                let message =
                    format_args!("DE has the mode's shape only if this is undone: {cause}");
                self.ledger.require(rule, time, false, message);
            }
            self.diagnosis = by_shape;
        }
        let Some((pattern, cause)) = by_pattern else {
            return;
        };
        if self.ledger.failures(rules::PIXELS).is_none() {
            let message = format_args!(
                "the source sends the `{pattern}` pattern, but it arrives garbled: {cause}"
            );
            self.ledger.require(rules::PIXELS, time, false, message);
        }
        self.pixels
            .mark(pattern, self.latest.as_ref(), &self.timing);
        self.diagnosis = Some(cause);
    }

    /// The pattern that the source meant to send, and the mistake that garbles it.
    fn explain_by_pattern(&mut self, evidence: Option<&Evidence>) -> Option<(Pattern, String)> {
        let patterns = match self.pixels.expected() {
            Expected::Input => return None,
            Expected::Pattern(pattern) => pattern.is_judged().then(|| vec![pattern])?,
            Expected::Anything => vec![Pattern::Card, Pattern::Coords],
        };
        let wrong = self.pixels.wrong.as_ref().map(|(frame, _)| frame);
        let frame = wrong
            .or(self.latest.as_ref())
            .filter(|frame| frame.height == self.timing.mode.vactive);
        let in_wires = evidence.and_then(|evidence| evidence.explain(&patterns));
        let dead_pair = || {
            let any: Vec<_> = recognisable().collect();
            evidence?.dead_pair(self.pixels.expected().pattern().map_or(&any, |_| &patterns))
        };
        in_wires.or_else(dead_pair).or_else(|| {
            let (pattern, mistake) =
                mismatch::explain(frame?, &patterns, self.carrier == Carrier::Tmds)?;
            if let Some(effect) = mistake
                .also_breaks()
                .filter(|&rule| self.ledger.broke(rule))
            {
                self.ledger.withdraw(effect);
            }
            Some((pattern, mistake.to_string()))
        })
    }

    /// Whether the picture is neither known to be right nor explained.
    pub fn is_puzzled(&self) -> bool {
        !self.pixels_are_right() && self.diagnosis.is_none()
    }

    /// Takes the reason why lanes could not be decoded, in place of the findings that it caused:
    /// those of the rules of the link's `coding`, and all about the picture.
    pub fn undecodable(&mut self, cause: String, coding: &[Rule], time: Femtos) {
        let broken = coding.iter().find(|&&rule| self.ledger.broke(rule));
        let effects = [coding, &BY_DE, &[rules::CLOCK, rules::HSYNC, rules::VSYNC]].concat();
        let message = format!("the video cannot be decoded: {cause}");
        self.ledger
            .blame(*broken.unwrap_or(&coding[0]), effects, time, message);
        self.diagnosis = Some(cause);
    }

    /// Fails the traces that have video pins but no whole frame, each given by its end and its
    /// message. Another finding is the likelier cause, and is left to stand alone.
    pub fn require_frames(&mut self, frameless: Vec<(Femtos, String)>) {
        if !self.ledger.findings().is_empty() {
            return;
        }
        self.ledger.checked(rules::VIDEO_SEEN);
        for (end, message) in frameless {
            self.ledger.fail(rules::VIDEO_SEEN, end, || message);
        }
    }

    /// Judges an EDID that crossed the bus.
    pub fn edid(&mut self, edid: Vec<u8>, time: Femtos) {
        if edid.len() < BLOCK {
            return;
        }
        Monitor::judge(&edid, time, &mut self.ledger);
        if self.panel.edid.get(..BLOCK) != edid.get(..BLOCK) {
            self.notes.push(format!(
                "The EDID on the bus is not that of {}.",
                self.panel.name
            ));
        }
        self.edid = Some(edid);
    }

    /// The rules that the input has to keep, in the order of the report.
    pub fn applicable(&self) -> Vec<Rule> {
        let mut rules = rules::applicable(&self.panel, links::edp::RULES);
        if self.carrier != Carrier::Panel {
            rules.extend([rules::HSYNC, rules::VSYNC]);
        }
        rules.extend(self.input.iter().flat_map(|_| monitor::rules::RULES));
        rules
    }
}
