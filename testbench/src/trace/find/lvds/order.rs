//! Puts LVDS lanes in order when their names do not.
//!
//! The lane with DE is d2. The others carry only colours, so only a known pattern tells them apart.

use crate::judge::links::lvds::slots::Format;
use crate::judge::pattern::{Canvas, Pattern};
use crate::trace::find::scene::{Field, Scene};
use crate::trace::find::spelling::Spelling;
use crate::trace::find::waves::lines;

/// A lane's words, with slot 0 in bit 6.
pub(super) type Words = Vec<u8>;

const DE: u8 = 0x40;
const SYNCS: u8 = 0x30;
/// Lines that are compared with the patterns.
const LINES_COMPARED: usize = 6;

#[derive(Debug)]
pub(super) struct Order {
    /// For each lane of link a and then of link b, its place among the given ones.
    pub lanes: Vec<usize>,
    /// Every link has DE on its d2.
    pub has_de: bool,
    /// A known pattern comes out in this order, and in no other.
    pub proved: bool,
}

/// The start of each line, if this can be a lane with DE. In a flat picture a colour bit has DE's
/// shape too, but so have the bits that stand where the syncs would.
pub(super) fn de_lines(scene: &Scene, words: &Words) -> Vec<usize> {
    let active = scene.active(scene.panel.link.width());
    let mut starts = lines(words.iter().map(|word| word & DE != 0), active);
    let has_syncs = |&start: &usize| {
        let (line, syncs) = (&words[start..start + active], words[start] & SYNCS);
        let moved = |at: usize| words[at] & SYNCS ^ syncs;
        line.iter().all(|word| word & SYNCS == syncs)
            && moved(start - 1) & moved(start + active) == 0
    };
    if !starts.iter().all(has_syncs) {
        starts.clear();
    }
    starts
}

/// The link of each of `fields`, if their names share them out evenly, as `tx_a` and `tx_b` do.
fn named_links(scene: &Scene, fields: &[Field]) -> Option<Vec<usize>> {
    let names: Vec<_> = fields
        .iter()
        .map(|&field| Spelling::of(scene.signal(field)))
        .collect();
    let link = |name: &Spelling| {
        // Balls are called `A4` and `B2` too, but seldom with the same numbers.
        let has_twin = |other: &Spelling| other.link != name.link && other.numbers == name.numbers;
        let is_kin = name.stem == names[0].stem && names.iter().any(has_twin);
        name.link.filter(|_| is_kin).map(|link| link as usize)
    };
    let links: Vec<_> = names.iter().map(link).collect::<Option<_>>()?;
    (scene.panel.link.width() == 2 && 2 * links.iter().sum::<usize>() == links.len())
        .then_some(links)
}

/// Orders `fields`, which come in the order of their names and send `lanes`. `fixed` has those that
/// the user gave.
pub(super) fn arrange(
    scene: &Scene,
    format: Format,
    fields: &[Field],
    lanes: &[Words],
    fixed: &[Option<usize>],
) -> Order {
    let (count, each) = (lanes.len(), format.data_lanes() as usize);
    let starts: Vec<_> = lanes.iter().map(|words| de_lines(scene, words)).collect();
    let has_sync: Vec<_> = lanes
        .iter()
        .map(|words| {
            words
                .iter()
                .any(|word| word & DE == 0 && (word ^ words[0]) & SYNCS != 0)
        })
        .collect();
    let likely: [&dyn Fn(usize) -> usize; 5] = [
        &|at| at,
        &|at| (at + each) % count,
        &|at| at / each * each + each - 1 - at % each,
        &|at| at % each * (count / each) + at / each,
        &|at| count - 1 - at,
    ];
    let likely = likely.map(|place| (0..count).map(place).collect::<Vec<_>>());
    let every = std::iter::successors(Some(likely[0].clone()), |order| next_permutation(order));
    let links = named_links(scene, fields).filter(|_| fixed.iter().all(Option::is_none));
    let allowed = |order: &Vec<usize>| {
        order.iter().enumerate().all(|(at, &lane)| {
            fixed
                .get(at)
                .copied()
                .flatten()
                .is_none_or(|fixed| fixed == lane)
                && links.as_ref().is_none_or(|links| links[lane] == at / each)
        })
    };
    let mut orders = likely.into_iter().chain(every).filter(allowed).peekable();
    let mut best = Order {
        lanes: orders
            .peek()
            .cloned()
            .unwrap_or_else(|| (0..count).collect()),
        has_de: false,
        proved: false,
    };
    let mut best_score = (0, 0);
    for order in orders {
        let enables = || order.iter().skip(2).step_by(each);
        if enables().any(|&lane| starts[lane].is_empty()) {
            continue;
        }
        let lines = &starts[order[2]];
        let some = lines.iter().step_by(lines.len().div_ceil(LINES_COMPARED));
        let known = some.filter(|&&start| is_known_line(scene, format, lanes, &order, start));
        let score = (
            known.count(),
            enables().filter(|&&lane| has_sync[lane]).count(),
        );
        if !best.has_de || score > best_score {
            best_score = score;
            best = Order {
                lanes: order,
                has_de: true,
                proved: score.0 > 0,
            };
        } else if score == best_score && order != best.lanes {
            best.proved = false;
        }
    }
    best
}

/// Whether the line at `start` is a row of a pattern.
fn is_known_line(
    scene: &Scene,
    format: Format,
    lanes: &[Words],
    order: &[usize],
    start: usize,
) -> bool {
    let (mode, each) = (&scene.panel.modes[0], format.data_lanes() as usize);
    let pixel = |x: u32| {
        let link = order[(x % format.links) as usize * each..][..each]
            .iter()
            .rev();
        let at = start + (x / format.links) as usize;
        format.pixel(link.fold(0, |word, &lane| {
            word << 7 | u64::from(lanes[lane].get(at).copied().unwrap_or(0))
        }))
    };
    let expected = scene.pattern.filter(|pattern| pattern.is_judged());
    let patterns = expected.map_or(vec![Pattern::Card, Pattern::Coords], |pattern| {
        vec![pattern]
    });
    let middle = mode.hactive / 2;
    let in_middle = pixel(middle);
    patterns.into_iter().any(|pattern| {
        let canvas = Canvas {
            pattern,
            width: mode.hactive,
            height: mode.vactive,
            depth: scene.panel.link.bpp() / 3,
            bar: 0,
        };
        let mut rows = (0..mode.vactive).filter(|&y| canvas.pixel(middle, y) == in_middle);
        // A few scattered pixels rule out most rows.
        let columns = || (0..mode.hactive).step_by(97).chain(0..mode.hactive);
        rows.any(|y| columns().all(|x| canvas.pixel(x, y) == pixel(x)))
    })
}

/// The order that follows this one in a dictionary.
fn next_permutation(order: &[usize]) -> Option<Vec<usize>> {
    let pivot = order.windows(2).rposition(|pair| pair[0] < pair[1])?;
    let mut next = order.to_vec();
    next.swap(pivot, order.iter().rposition(|&lane| lane > order[pivot])?);
    next[pivot + 1..].reverse();
    Some(next)
}
