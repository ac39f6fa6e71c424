//! Judges one interval of the sequence, and keeps it for the drawing.

use super::sequence::Sequence;
use super::{Interval, MOST_DRAWN};
use crate::judge::ledger::{Ledger, Rule};
use crate::judge::rules::Gauge;
use crate::pins::{Femtos, MILLISECOND};
use panelsmith_panel::Range;

/// An interval to judge. It may really be up to `doubt` longer.
pub(super) struct Span {
    pub rule: Rule,
    pub name: &'static str,
    pub limit: Range,
    pub from: Femtos,
    pub to: Femtos,
    pub doubt: Femtos,
}

impl Sequence {
    /// Judges the time since `from`, if that was seen.
    pub fn since(
        &mut self,
        from: Option<Femtos>,
        to: Femtos,
        rule: Rule,
        name: &'static str,
        limit: Range,
        ledger: &mut Ledger,
    ) {
        if let Some(from) = from {
            self.measure(
                Span {
                    rule,
                    name,
                    limit,
                    from,
                    to,
                    doubt: 0,
                },
                ledger,
            );
        }
    }

    pub fn measure(&mut self, span: Span, ledger: &mut Ledger) {
        let Span {
            rule,
            name,
            from,
            to,
            ..
        } = span;
        let shorten = |bound: f64| bound / f64::from(self.conditions.wait_divisor);
        let limit = Range {
            min: span.limit.min.map(shorten),
            max: span.limit.max.map(shorten),
        };
        let ms = |time: Femtos| time as f64 / MILLISECOND as f64;
        let length = if to >= from {
            ms(to - from)
        } else {
            -ms(from - to)
        };
        let short = limit.min.is_some_and(|least| length < least);
        let doubt = ms(self.conditions.resolution + if short { span.doubt } else { 0 });
        let failures = ledger.failures(rule).unwrap_or(0);
        Gauge::new(rule, name, "ms", limit).read(ledger, to, length, doubt);
        if self.timeline.intervals.len() < MOST_DRAWN {
            let kept = ledger.failures(rule) == Some(failures);
            self.timeline.intervals.push(Interval {
                name,
                from,
                to,
                limit,
                kept,
            });
        }
    }
}
