//! Puts lanes in order where their names do not. That is always an assumption.

use super::link::Layout;
use super::reading::Reading;
use super::scene::Scene;
use crate::judge::assumption::Topic;
use crate::judge::pattern::{Canvas, Pattern};
use crate::trace::names::Word::{Data, Port, Second, Tmds};
use crate::trace::roles::Field;

/// Lines that are compared with the patterns.
const LINES_COMPARED: usize = 6;

/// What speaks for an order of the lanes. The greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fit {
    /// The lines that are then those of a known pattern.
    pub known_lines: usize,
    /// The lanes whose syncs or line starts are then where they belong.
    pub in_place: usize,
}

/// Orders the lanes of `reading`. `fit` takes the present place of each role's lane.
pub(super) fn arrange(
    scene: &Scene,
    layout: &Layout,
    reading: &mut Reading,
    fit: impl Fn(&[usize]) -> Option<Fit>,
) {
    let (lanes, count) = (reading.data.clone(), reading.data.len());
    let mut open = Vec::from_iter(0..count);
    open.retain(|&at| scene.map.field(layout.lanes[at], layout.width).is_none());
    if open.len() < 2 {
        return;
    }
    let each = count / layout.links;
    let usual: [&dyn Fn(usize) -> usize; 5] = [
        &|at| at,
        &|at| (at + each) % count,
        &|at| at / each * each + each - 1 - at % each,
        &|at| at % each * layout.links + at / each,
        &|at| count - 1 - at,
    ];
    let usual = usual.map(|place| Vec::from_iter((0..count).map(place)));
    let every = std::iter::successors(Some(usual[0].clone()), |order| next_permutation(order));
    let stated = stated_pairs(scene, &lanes, each);
    let is_allowed = |order: &Vec<usize>| {
        let place = |lane| order.iter().position(|&other| other == lane);
        (0..count).all(|at| order[at] == at || open.contains(&at))
            && stated.iter().all(|&(a, b)| place(a) < place(b))
    };
    let (mut best, mut is_unique) = (None, false);
    for order in usual.into_iter().chain(every).filter(is_allowed) {
        let (fit, data) = (fit(&order), order.iter().map(|&at| lanes[at]));
        if fit > best {
            (best, is_unique, reading.data) = (fit, true, data.collect());
        } else if fit == best {
            is_unique &= data.eq(reading.data.iter().copied());
        }
    }
    let by_pattern = best.is_some_and(|fit| fit.known_lines > 0);
    reading.settled &= is_unique && by_pattern;
    let entry = |role: usize, lane: usize| {
        format!(
            "{}={}",
            layout.lanes[role],
            scene.spell(&reading.data[lane..=lane])
        )
    };
    let taken = Vec::from_iter(open.iter().map(|&at| entry(at, at))).join(",");
    // Of TMDS, channel 0 is known by its syncs.
    let (a, b) = if layout.link == Tmds { (1, 2) } else { (0, 1) };
    let why = match by_pattern {
        true => "That order gives a known pattern.".to_owned(),
        false => format!(
            "If frame.png has the wrong colours, try --map '{},{}'.",
            entry(a, b),
            entry(b, a)
        ),
    };
    let sentence = format!(
        "The names of the lanes give no order, so it was inferred; if this is your wiring, give --map '{taken}'. {why}"
    );
    reading.assume(Topic::Order, sentence);
}

/// The pairs of lanes whose order their names do give: by their links, or within one of several families.
fn stated_pairs(scene: &Scene, lanes: &[Field], each: usize) -> Vec<(usize, usize)> {
    let (name, numbers) = (
        |at: usize| scene.name(lanes[at]),
        |at: usize| scene.numbers(lanes[at]),
    );
    let is_one_family = (0..lanes.len()).all(|at| name(at).stem == name(0).stem);
    // Balls are called `A4` and `B2` too, but seldom with the same numbers.
    let is_twin = |at| {
        !name(at - each).has(Second) && name(at).has(Second) && numbers(at) == numbers(at - each)
    };
    let names_lanes = |at| name(at).has_any(&[Data, Port]) && name(at).stem.len() > 1;
    let is_stated = |&(a, b): &(usize, usize)| match is_one_family {
        true => a < each && b >= each && (each..lanes.len()).all(is_twin),
        false => name(a).stem == name(b).stem && names_lanes(a),
    };
    let pairs = (0..lanes.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    pairs.filter(is_stated).collect()
}

/// How many of a few lines are rows of a pattern. `pixel` takes one of `starts`, and a column.
pub(super) fn known_lines(
    scene: &Scene,
    starts: &[usize],
    pixel: impl Fn(usize, u32) -> [u8; 3],
) -> usize {
    let (mode, depth) = (&scene.panel.modes[0], scene.panel.link.bpp() / 3);
    let (width, height) = (mode.hactive, mode.vactive);
    let patterns = match scene.pattern {
        Some(pattern) if pattern.is_judged() => vec![pattern],
        _ => vec![Pattern::Card, Pattern::Coords],
    };
    let is_row_of = |start: usize, pattern: Pattern| {
        let canvas = Canvas {
            pattern,
            width,
            height,
            depth,
            bar: 0,
        };
        let (middle, seen) = (width / 2, pixel(start, width / 2));
        let mut rows = (0..height).filter(|&y| canvas.pixel(middle, y) == seen);
        // A few scattered pixels rule out most rows.
        let columns = || (0..width).step_by(97).chain(0..width);
        rows.any(|y| columns().all(|x| canvas.pixel(x, y) == pixel(start, x)))
    };
    let is_known = |&&start: &&usize| patterns.iter().any(|&pattern| is_row_of(start, pattern));
    let stride = starts.len().div_ceil(LINES_COMPARED).max(1);
    starts.iter().step_by(stride).filter(is_known).count()
}

/// The order that follows this one in a dictionary.
fn next_permutation(order: &[usize]) -> Option<Vec<usize>> {
    let pivot = order.windows(2).rposition(|pair| pair[0] < pair[1])?;
    let mut next = order.to_vec();
    next.swap(pivot, order.iter().rposition(|&lane| lane > order[pivot])?);
    next[pivot + 1..].reverse();
    Some(next)
}
