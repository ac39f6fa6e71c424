//! Names the mistake in a pixel source that explains a wrong picture, on any kind of link.

use super::{HSYNC, VSYNC};
use crate::frame::Frame;
use crate::judge::ledger::Rule;
use crate::judge::pattern::{Canvas, Pattern};
use crate::judge::rules::pixels::find_bar;
use std::fmt;

pub(crate) const COLOURS: [&str; 3] = ["red", "green", "blue"];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Mistake {
    /// For red, green and blue, the colour that arrives in its place.
    Colours([usize; 3]),
    /// One bit of a colour, or all of them, always has this level.
    Stuck(usize, Option<u32>, bool),
    /// A TMDS pair is inverted, which inverts all but bit 0 of its colour.
    ChannelInverted(usize),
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
pub(crate) fn explain(
    frame: &Frame,
    patterns: &[Pattern],
    is_tmds: bool,
) -> Option<(Pattern, Mistake)> {
    let colours = [[2, 1, 0], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1]].map(Mistake::Colours);
    let others = [
        Mistake::BitsReversed,
        Mistake::Negative,
        Mistake::PairsSwapped,
        Mistake::Doubled,
    ];
    let shifts = (1..=8).flat_map(|by| [Mistake::Late(by), Mistake::Late(-by)]);
    let bits = [None].into_iter().chain((0..frame.depth).map(Some));
    let stuck = bits.flat_map(|bit| (0..6).map(move |at| Mistake::Stuck(at % 3, bit, at >= 3)));
    let mistakes = colours
        .into_iter()
        .chain(others)
        .chain(stuck)
        .chain((0..3).filter(|_| is_tmds).map(Mistake::ChannelInverted))
        .chain(shifts)
        .chain([1, -1].map(Mistake::Low));
    // One colour for another says too little about the cause.
    patterns
        .iter()
        .filter(|pattern| !matches!(pattern, Pattern::Solid(_)))
        .find_map(|&pattern| {
            let (canvas, width) = (canvas_of(frame, pattern), frame.width);
            let explains = |mistake: &Mistake| {
                let mut pixels = (0..).zip(&frame.pixels).filter_map(|(index, &seen)| {
                    let (x, y) = (index % width, index / width);
                    Some((seen, mistake.pixel(&canvas, x, y)?, canvas.pixel(x, y)))
                });
                pixels.clone().all(|(seen, made, _)| seen == made)
                    && pixels.any(|(seen, _, meant)| seen != meant)
            };
            Some((pattern, mistakes.clone().find(explains)?))
        })
}

/// One of `patterns` that `frame` shows in two colours, and the third colour.
pub(crate) fn in_two_colours(
    frame: &Frame,
    patterns: impl Iterator<Item = Pattern>,
) -> Option<(Pattern, &'static str)> {
    let mut drawn = patterns.filter(|pattern| !matches!(pattern, Pattern::Solid(_)));
    drawn.find_map(|pattern| {
        let canvas = canvas_of(frame, pattern);
        let is_right = |colour: usize| {
            let mut pixels = (0..).zip(&frame.pixels);
            pixels.all(|(at, seen)| {
                seen[colour] == canvas.pixel(at % frame.width, at / frame.width)[colour]
            })
        };
        let wrong: Vec<_> = (0..3).filter(|&colour| !is_right(colour)).collect();
        (wrong.len() == 1).then(|| (pattern, COLOURS[wrong[0]]))
    })
}

fn canvas_of(frame: &Frame, pattern: Pattern) -> Canvas {
    Canvas {
        pattern,
        width: frame.width,
        height: frame.height,
        depth: frame.depth,
        bar: find_bar(&frame.pixels),
    }
}

impl Mistake {
    /// The rule that it may break besides that of the pixels.
    pub fn also_breaks(self) -> Option<Rule> {
        match self {
            Mistake::ChannelInverted(2) | Mistake::Late(_) => Some(HSYNC),
            Mistake::Low(_) => Some(VSYNC),
            _ => None,
        }
    }

    /// What this mistake shows at `x`, `y`; `None` where it shows something from outside.
    fn pixel(self, canvas: &Canvas, x: u32, y: u32) -> Option<[u8; 3]> {
        let at = |x, y| (x < canvas.width && y < canvas.height).then(|| canvas.pixel(x, y));
        let spare = 8 - canvas.depth;
        match self {
            Mistake::Colours(order) => at(x, y).map(|pixel| order.map(|colour| pixel[colour])),
            Mistake::Stuck(colour, bit, high) => at(x, y).map(|mut pixel| {
                let lost = bit.map_or(0xFF >> spare, |bit| 1 << bit);
                pixel[colour] = pixel[colour] & !lost | if high { lost } else { 0 };
                pixel
            }),
            Mistake::ChannelInverted(colour) => at(x, y).map(|mut pixel| {
                pixel[colour] ^= 0xFE >> spare;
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
            Mistake::Stuck(colour, bit, high) => {
                let part = bit.map(|bit| format!("bit {bit} of ")).unwrap_or_default();
                write!(
                    f,
                    "{part}{} is stuck at {}",
                    COLOURS[colour],
                    u8::from(high)
                )
            }
            Mistake::ChannelInverted(colour) => write!(f, "channel {} is inverted", 2 - colour),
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
