//! Compares frames with the pattern that they should show.

use crate::frame::Frame;
use crate::judge::ledger::Ledger;
use crate::judge::pattern::{BAR_STEP, Canvas, Expected, NAMED, Pattern};
use crate::judge::rules;
use crate::judge::rules::timing::Timing;
use crate::pins::Femtos;
use std::collections::HashMap;
use std::sync::Arc;

/// A canvas drawn once. Equal rows are stored once, so comparing a frame stays in the cache.
#[derive(Debug)]
struct Drawing {
    canvas: Canvas,
    rows: Vec<Arc<[[u8; 3]]>>,
}

impl Drawing {
    fn new(canvas: Canvas) -> Self {
        let mut drawn: HashMap<_, Arc<[[u8; 3]]>> = HashMap::new();
        let rows = (0..canvas.height).map(|y| {
            let draw = || (0..canvas.width).map(|x| canvas.pixel(x, y)).collect();
            Arc::clone(drawn.entry(canvas.row_kind(y)).or_insert_with(draw))
        });
        Self {
            canvas,
            rows: rows.collect(),
        }
    }

    /// The number of wrong pixels, and the place of the first.
    fn compare(&self, frame: &Frame) -> (usize, Option<(usize, usize)>) {
        let (mut count, mut first) = (0, None);
        let rows = frame.pixels.chunks(frame.width as usize).zip(&self.rows);
        for (y, (seen, wanted)) in rows.enumerate() {
            if seen.as_flattened() != wanted.as_flattened() {
                let wrong = |&x: &usize| seen[x] != wanted[x];
                first = first.or_else(|| (0..seen.len()).find(wrong).map(|x| (x, y)));
                count += (0..seen.len()).filter(wrong).count();
            }
        }
        (count, first)
    }
}

/// Judges the pixels of each frame.
#[derive(Debug, Default)]
pub(crate) struct Pixels {
    expected: Expected,
    since: Femtos,
    drawing: Option<Drawing>,
    next_bar: Option<u32>,
    /// The last whole frame that was compared with no pattern.
    pub unjudged: Option<Arc<Frame>>,
    /// The first frame with a wrong pixel, and what it should have shown.
    pub wrong: Option<(Arc<Frame>, Canvas)>,
}

impl Pixels {
    /// Frames that start at `since` or later should show `expected`.
    pub fn expect(&mut self, expected: Expected, since: Femtos) {
        if expected != self.expected {
            (self.expected, self.since, self.next_bar) = (expected, since, None);
        }
    }

    pub fn expected(&self) -> Expected {
        self.expected
    }

    /// What was asked for, or else what was last recognised.
    pub fn pattern(&self) -> Option<Pattern> {
        let drawn = self.drawing.as_ref().map(|drawing| drawing.canvas.pattern);
        self.expected.pattern().or(drawn)
    }

    /// Frames were missed, so the moving bar may be anywhere.
    pub fn interrupt(&mut self) {
        self.next_bar = None;
    }

    /// Judges `frame`: a whole one, or the top of one that is `height` lines high.
    pub fn judge(&mut self, ledger: &mut Ledger, frame: &Arc<Frame>, height: u32) {
        let Some(canvas) = self.canvas_for(frame, height) else {
            if frame.height == height && self.expected != Expected::Input {
                self.unjudged = Some(Arc::clone(frame));
            }
            return self.interrupt();
        };
        self.next_bar = (canvas.pattern == Pattern::MovingBar).then(|| canvas.next_bar());
        self.drawing.take_if(|drawing| drawing.canvas != canvas);
        let drawing = self.drawing.get_or_insert_with(|| Drawing::new(canvas));
        if frame.height == height {
            ledger.checked(rules::PIXELS);
        }
        let (count, Some((x, y))) = drawing.compare(frame) else {
            return;
        };
        let seen = frame.pixels[y * frame.width as usize + x];
        let wanted = drawing.rows[y][x];
        ledger.fail(rules::PIXELS, frame.start, || {
            format!(
                "{count} of {} pixels differ from `{}`; the first, at x={x} y={y}, is {seen:?} and should be {wanted:?}",
                frame.pixels.len(),
                canvas.pattern
            )
        });
        self.wrong
            .get_or_insert_with(|| (Arc::clone(frame), canvas));
    }

    /// A diagnosis found that `frame` was meant to be `pattern`.
    pub fn mark(&mut self, pattern: Pattern, frame: Option<&Arc<Frame>>, timing: &Timing) {
        let (width, height) = (timing.mode.hactive, timing.mode.vactive);
        self.expected = Expected::Pattern(pattern);
        if let (None, Some(frame)) = (&self.wrong, frame.filter(|frame| frame.height == height)) {
            let canvas = Canvas {
                pattern,
                width,
                height,
                depth: timing.depth,
                bar: 0,
            };
            self.wrong = Some((Arc::clone(frame), canvas));
        }
    }

    fn canvas_for(&self, frame: &Frame, height: u32) -> Option<Canvas> {
        let canvas = |pattern| Canvas {
            pattern,
            width: frame.width,
            height,
            depth: frame.depth,
            bar: match pattern {
                Pattern::MovingBar => self.next_bar.unwrap_or_else(|| find_bar(&frame.pixels)),
                _ => 0,
            },
        };
        match self.expected {
            _ if frame.start < self.since => None,
            Expected::Input => None,
            Expected::Pattern(pattern) => pattern.is_judged().then(|| canvas(pattern)),
            Expected::Anything => recognisable()
                .map(canvas)
                .find(|canvas| resembles(frame, canvas)),
        }
    }
}

/// The patterns worth looking for. Black is not one: dead lanes show it too.
pub(crate) fn recognisable() -> impl Iterator<Item = Pattern> {
    let patterns = NAMED.into_iter().map(|(_, pattern)| pattern);
    patterns.filter(|&pattern| pattern.is_judged() && pattern != Pattern::Solid([0; 3]))
}

/// The place of the moving bar, from the pixels of the top row.
pub(crate) fn find_bar(pixels: &[[u8; 3]]) -> u32 {
    let lit = pixels.iter().position(|&pixel| pixel != [0; 3]);
    lit.unwrap_or(0) as u32 / BAR_STEP * BAR_STEP
}

/// Nobody draws most of our card or `coords` by chance, but other sources have bars and grids
/// of their own, which must not fail for being a little different.
fn resembles(frame: &Frame, canvas: &Canvas) -> bool {
    let right = |(index, &pixel): (usize, &[u8; 3])| {
        pixel == canvas.pixel(index as u32 % frame.width, index as u32 / frame.width)
    };
    let pixels = frame.pixels.iter().enumerate();
    let whole = frame.height == canvas.height;
    if whole && matches!(canvas.pattern, Pattern::Card | Pattern::Coords) {
        let sample = pixels.step_by(if frame.pixels.len() > 1 << 16 { 61 } else { 1 });
        return sample.clone().filter(|&pixel| right(pixel)).count() * 10 >= sample.len() * 9;
    }
    whole && canvas.bar < canvas.width && pixels.into_iter().all(right)
}
