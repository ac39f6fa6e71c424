//! Names the mistake in a pixel source that explains a wrong picture, on any kind of link.

use crate::frame::Frame;
use crate::judge::pattern::{Canvas, Pattern};
use crate::judge::rules::pixels::find_bar;
use std::fmt;

pub(crate) const COLOURS: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Copy, Debug)]
enum Mistake {
    /// For red, green and blue, the colour that arrives in its place.
    Colours([usize; 3]),
    /// This colour is always 0.
    Dark(usize),
    BitsReversed,
    Negative,
    PairsSwapped,
    /// The first pixel of each two stands for both.
    Doubled,
    /// The picture is this many pixels to the right.
    Late(i32),
    /// The picture is this many lines down.
    Low(i32),
}

/// The first of `patterns` that one mistake turns into `frame`, and the mistake.
pub(crate) fn explain(frame: &Frame, patterns: &[Pattern]) -> Option<(Pattern, String)> {
    let colours = [[2, 1, 0], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1]].map(Mistake::Colours);
    let others = [
        Mistake::BitsReversed,
        Mistake::Negative,
        Mistake::PairsSwapped,
        Mistake::Doubled,
    ];
    let shifts = (1..=8).flat_map(|by| [Mistake::Late(by), Mistake::Late(-by)]);
    let mistakes = colours
        .into_iter()
        .chain(others)
        .chain([0, 1, 2].map(Mistake::Dark))
        .chain(shifts)
        .chain([1, -1].map(Mistake::Low));
    // One colour for another says too little about the cause.
    patterns
        .iter()
        .filter(|pattern| !matches!(pattern, Pattern::Solid(_)))
        .find_map(|&pattern| {
            let Frame {
                width,
                height,
                depth,
                ..
            } = *frame;
            let canvas = Canvas {
                pattern,
                width,
                height,
                depth,
                bar: find_bar(&frame.pixels),
            };
            let explains = |mistake: &Mistake| {
                let mut pixels = (0..).zip(&frame.pixels).filter_map(|(index, &seen)| {
                    let (x, y) = (index % width, index / width);
                    Some((seen, mistake.pixel(&canvas, x, y)?, canvas.pixel(x, y)))
                });
                pixels.clone().all(|(seen, made, _)| seen == made)
                    && pixels.any(|(seen, _, meant)| seen != meant)
            };
            Some((pattern, mistakes.clone().find(explains)?.to_string()))
        })
}

impl Mistake {
    /// What this mistake shows at `x`, `y`; `None` where it shows something from outside.
    fn pixel(self, canvas: &Canvas, x: u32, y: u32) -> Option<[u8; 3]> {
        let at = |x, y| (x < canvas.width && y < canvas.height).then(|| canvas.pixel(x, y));
        let spare = 8 - canvas.depth;
        match self {
            Mistake::Colours(order) => at(x, y).map(|pixel| order.map(|colour| pixel[colour])),
            Mistake::Dark(colour) => at(x, y).map(|mut pixel| {
                pixel[colour] = 0;
                pixel
            }),
            Mistake::BitsReversed => {
                at(x, y).map(|pixel| pixel.map(|level| level.reverse_bits() >> spare))
            }
            Mistake::Negative => at(x, y).map(|pixel| pixel.map(|level| level ^ (0xFF >> spare))),
            Mistake::PairsSwapped => at(x ^ 1, y),
            Mistake::Doubled => at(x & !1, y),
            Mistake::Late(pixels) => at(x.wrapping_add_signed(-pixels), y),
            Mistake::Low(lines) => at(x, y.wrapping_add_signed(-lines)),
        }
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Mistake::Colours([2, 1, 0]) => write!(f, "red and blue are exchanged"),
            Mistake::Colours(order) => {
                let [a, b, c] = order.map(|colour| COLOURS[colour]);
                write!(f, "the colours come in the order {a}, {b}, {c}")
            }
            Mistake::Dark(colour) => write!(f, "{} is stuck at 0", COLOURS[colour]),
            Mistake::BitsReversed => write!(f, "the bit order of each colour is reversed"),
            Mistake::Negative => write!(f, "every colour bit is inverted"),
            Mistake::PairsSwapped => write!(f, "odd and even pixels are swapped"),
            Mistake::Doubled => write!(f, "the second pixel of each two is a copy of the first"),
            Mistake::Late(by) if by > 0 => {
                write!(f, "the pixels come {by} late against DE; delay DE to match")
            }
            Mistake::Late(by) => write!(
                f,
                "the pixels come {} early against DE; delay them to match",
                -by
            ),
            Mistake::Low(by) => write!(
                f,
                "the picture is one line too {}",
                if by > 0 { "low" } else { "high" }
            ),
        }
    }
}
