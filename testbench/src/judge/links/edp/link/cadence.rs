//! The spacing of BS in video, against the line period that the MSA implies.

use super::msa::Msa;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules;
use crate::pins::Femtos;
use panelsmith_panel::Range;

/// How far a BS may stray, in symbols: two for the source's pacing, and two for its word width.
const JITTER: f64 = 4.0;
/// An asynchronous Mvid is a mean over many lines, between which a spread clock moves by this share.
const SPREAD: f64 = 0.005;
/// The share by which the mean of such an Mvid over a frame may miss the mean line period.
const MEASURING_ERROR: f64 = 0.001;

#[derive(Debug, Default)]
pub struct Cadence {
    lines: u64,
    /// The positions of the second line and the latest. The first may be cut short by the switch
    /// from the idle pattern.
    first: u64,
    last: u64,
    /// The shortest and longest spacing not judged yet, with their times.
    extremes: Option<[(u64, Femtos); 2]>,
    /// The latest spacing, and the period that Mvid declared when it began.
    spacing: Option<u64>,
    period: Option<f64>,
    /// Since the frame began: the lines that had a declared period, their symbols, and the
    /// symbols that were declared.
    counted: (u64, u64, f64),
}

impl Cadence {
    pub fn line(&mut self, position: u64, time: Femtos) {
        self.lines += 1;
        if self.lines <= 2 {
            self.first = position;
        } else {
            let spacing = (position - self.last, time);
            self.spacing = Some(spacing.0);
            let [shortest, longest] = self.extremes.unwrap_or([spacing; 2]);
            self.extremes = Some([shortest.min(spacing), longest.max(spacing)]);
        }
        self.last = position;
    }

    pub fn start_frame(&mut self) {
        self.counted = Default::default();
    }

    /// The line's length in pixels, by Mvid and the BS spacing.
    pub fn pixels_a_line(&self, msa: &Msa) -> Option<f64> {
        let (mvid, symbols, _) = self.means(msa)?;
        Some(mvid / f64::from(msa.nvid) * symbols)
    }

    /// Takes the MSA, with the Mvid of the line that has just begun.
    pub fn judge_spacing(&mut self, msa: &Msa, ledger: &mut Ledger) {
        let period = f64::from(msa.horizontal.total) / msa.ratio();
        let before = self.period.replace(period);
        if let Some((spacing, declared)) = self.spacing.take().zip(before) {
            let (lines, symbols, due) = self.counted;
            self.counted = (lines + 1, symbols + spacing, due + declared);
        }
        let (before, slack) = match msa.synchronous() {
            true => (period, JITTER),
            false => (before.unwrap_or(period), JITTER + SPREAD * period),
        };
        let limit = Range::between(period.min(before) - slack, period.max(before) + slack);
        for (spacing, time) in self.extremes.take().into_iter().flatten() {
            ledger.measure(
                rules::LINE_PERIOD,
                "BS spacing",
                time,
                spacing as f64,
                "symbols",
                limit,
            );
        }
    }

    pub fn judge_mean(&self, msa: &Msa, time: Femtos, ledger: &mut Ledger) {
        let Some((mvid, symbols, span)) = self.means(msa) else {
            return;
        };
        let implied = f64::from(msa.horizontal.total) * f64::from(msa.nvid) / symbols;
        // Mvid is rounded; a measured one also trails the clock.
        let error = match (msa.synchronous(), self.counted.0) {
            (true, _) => 0.0,
            (false, 0) => SPREAD,
            (false, _) => MEASURING_ERROR,
        };
        let slack = 1.0 + implied * (error + 2.0 * JITTER / span as f64);
        let limit = Range::between(implied - slack, implied + slack);
        ledger.measure(
            rules::CLOCK_RATIO,
            "Mvid, against the line period",
            time,
            mvid,
            "counts",
            limit,
        );
    }

    /// The mean Mvid, the mean symbols in a line, and the symbols over which they were taken.
    fn means(&self, msa: &Msa) -> Option<(f64, f64, u64)> {
        let (lines, symbols, due) = self.counted;
        if !msa.synchronous() && lines > 0 {
            let pixels = f64::from(msa.horizontal.total) * lines as f64;
            return Some((
                pixels * f64::from(msa.nvid) / due,
                symbols as f64 / lines as f64,
                symbols,
            ));
        }
        let span = self.last - self.first;
        (self.lines > 2).then(|| {
            (
                f64::from(msa.mvid),
                span as f64 / (self.lines - 2) as f64,
                span,
            )
        })
    }
}
