//! Finds serial LVDS by what it does: a clock that repeats 1100011, and lanes beside it that change
//! on its slots.

use super::order::{Words, arrange, de_lines};
use super::slots::{Habit, Slots, choose};
use crate::lvds::slots::Format;
use crate::trace::error::Problem;
use crate::trace::find::notes;
use crate::trace::find::scene::{Field, Found, Proof, Reading, Scene};
use crate::trace::find::spelling::Spelling;
use crate::trace::roles::{Channel, Video};
use std::collections::BTreeMap;

/// Clocks that are tried in one scope.
const MOST_CLOCKS: usize = 6;

/// A clock, and the lanes that may be its own.
struct Link {
    clocks: Vec<Field>,
    lanes: Vec<Field>,
    words: Vec<Words>,
    /// Lanes that can carry DE, and lanes that send changing words.
    enables: usize,
    serial: usize,
    /// No other bit could have been one of the lanes.
    exact: bool,
}

pub(super) fn find(scene: &Scene, format: Format) -> Found {
    scene.scopes.iter().find_map(|scope| {
        let pins = scene.pins(scope);
        let clocks = clocks(scene, &pins);
        let tried = clocks
            .iter()
            .take(MOST_CLOCKS)
            .filter_map(|&clock| link(scene, format, clock, &clocks, &pins));
        match best(format, tried)? {
            Ok(link) => reading(scene, format, &link),
            Err(problem) => Some((Proof::Active, Err(problem))),
        }
    })
}

/// The first link with the most lanes that can carry DE, and then the most busy ones. No clock is
/// tried after one whose link lacks nothing.
fn best(
    format: Format,
    mut tried: impl Iterator<Item = Result<Link, Problem>>,
) -> Option<Result<Link, Problem>> {
    let links = format.links as usize;
    let merit = |link: &Result<Link, Problem>| {
        let link = link.as_ref().ok()?;
        Some((link.enables.min(links), link.serial))
    };
    let mut best = tried.next()?;
    while merit(&best) < Some((links, links * format.data_lanes() as usize))
        && let Some(link) = tried.next()
    {
        if merit(&link) > merit(&best) {
            best = link;
        }
    }
    Some(best)
}

/// The pins that may be a link's clock, the likeliest first.
fn clocks(scene: &Scene, pins: &[Field]) -> Vec<Field> {
    let mapped = [0, 5].map(|pair| {
        scene
            .claims
            .mapped(Channel::Lvds.bit(pair))
            .map(Field::from)
    });
    let is_here = |clock: &Field| {
        pins.first()
            .is_some_and(|&pin| scene.signal(pin).scope == scene.signal(*clock).scope)
    };
    if mapped[0].is_some_and(|clock| !is_here(&clock)) {
        return Vec::new();
    }
    let beat = |pin: Field| {
        scene
            .clocks
            .iter()
            .find(|clock| clock.field == pin)
            .map(|clock| &clock.beat)
    };
    let is_named = |pin: Field| {
        let claims = [0, 5].map(|pair| scene.claims.all(Channel::Lvds.bit(pair)));
        is_leg(scene, pin)
            && claims
                .concat()
                .iter()
                .any(|claim| Field::from(claim.tap) == pin)
    };
    let is_lvds = |pin| beat(pin).is_some_and(|beat| beat.is_lvds());
    let mut clocks = scene.in_order(pins, Spelling::of);
    clocks.retain(|&pin| {
        (is_lvds(pin) || is_named(pin))
            && mapped
                .iter()
                .flatten()
                .all(|clock| (clock.signal, clock.low) != (pin.signal, pin.low))
    });
    clocks.sort_by_key(|&pin| {
        (
            !is_leg(scene, pin),
            !is_lvds(pin),
            beat(pin).is_some_and(|beat| beat.is_short()),
        )
    });
    mapped.into_iter().flatten().chain(clocks).collect()
}

fn is_leg(scene: &Scene, pin: Field) -> bool {
    scene.negatives.contains_key(&pin.signal) || Spelling::of(scene.signal(pin)).has(&["p", "pos"])
}

/// The lanes among `pins` that go with `clock`.
fn link(
    scene: &Scene,
    format: Format,
    clock: Field,
    others: &[Field],
    pins: &[Field],
) -> Option<Result<Link, Problem>> {
    if scene
        .claims
        .mapped(Channel::Lvds.bit(0))
        .is_some_and(|tap| Field::from(tap) != clock)
    {
        return None;
    }
    let count = (format.links * format.data_lanes()) as usize;
    let stem = |pin: Field| Spelling::of(scene.signal(pin)).stem;
    let second = scene
        .claims
        .mapped(Channel::Lvds.bit(5))
        .map(Field::from)
        .or_else(|| {
            let others = others.iter().copied().filter(|&other| other != clock);
            others.min_by_key(|&other| stem(other) != stem(clock))
        });
    let clocks = [clock]
        .into_iter()
        .chain(second)
        .take(format.links as usize);
    let clocks: Vec<_> = clocks.collect();
    let beating = scene.clock(clock);
    let is_clock = |pin: Field| {
        clocks
            .iter()
            .any(|clock| (clock.signal, clock.low) == (pin.signal, pin.low))
            || (beating.is_some() && others.contains(&pin) && scene.in_step(pin, clock))
    };
    let slots = Slots::new(scene, beating.as_ref());
    let habits: BTreeMap<_, _> = pins
        .iter()
        .filter(|&&pin| !is_clock(pin))
        .filter_map(|&pin| Some((pin, slots.habit(scene, pin)?)))
        .collect();
    let possible: Vec<_> = habits.keys().copied().collect();
    let serial = |group: &[Field]| {
        group
            .iter()
            .filter(|pin| habits[pin] == Habit::Serial)
            .count()
    };
    let is_lvds = beating.as_ref().is_some_and(|clock| clock.beat.is_lvds());
    let are_pins = |group: &[Field]| is_leg(scene, group[0]) && is_leg(scene, clock);
    // Lanes that do nothing are known only by being the clock's kin.
    let is_credible = |group: &Vec<Field>| {
        let is_kin = stem(group[0]) == stem(clock) && group.len() <= count + format.links as usize;
        let is_mapped = scene.claims.mapped(Channel::Lvds.bit(0)).is_some();
        group.len() >= count
            && ((are_pins(group) && Spelling::of(scene.signal(group[0])).is_lane())
                || ((is_lvds || is_mapped) && (serial(group) > 0 || is_kin || are_pins(group))))
    };
    let mut loose = scene.in_order(&possible, Spelling::of);
    loose.retain(|&pin| {
        let is_busy =
            |(other, &habit): (&Field, _)| other.signal == pin.signal && habit == Habit::Serial;
        scene.signal(pin).width == 1
            || habits.iter().any(is_busy)
            || clocks.iter().any(|clock| clock.signal == pin.signal)
    });
    let legs: Vec<_> = loose
        .iter()
        .copied()
        .filter(|&pin| is_leg(scene, pin))
        .collect();
    let groups = scene
        .families(&possible, Spelling::of)
        .into_iter()
        .chain([legs, loose]);
    let groups = groups.filter(|group| !group.is_empty() && is_credible(group));
    let group = groups.min_by_key(|group| {
        (
            !are_pins(group),
            std::cmp::Reverse(serial(group).min(count)),
            group.len(),
        )
    })?;
    // At another rate it is some slower signal with that beat, unless the timescale is wrong.
    let has_de = |&pin: &Field| !de_lines(scene, &slots.words(scene, pin)).is_empty();
    if beating
        .as_ref()
        .is_some_and(|clock| !scene.has_link_rate(&clock.beat))
        && !are_pins(&group)
        && !group.iter().any(has_de)
    {
        return None;
    }
    if clocks.len() < format.links as usize {
        let what = format!(
            "the panel takes two LVDS links, and beside {} the trace",
            notes::source(scene.signals, clock)
        );
        return Some(Err(scene.claims.missing(&what, [Channel::Lvds.bit(5)])));
    }
    Some(choose(scene, &group, &habits, count, &slots).map(|lanes| {
        let words: Vec<_> = lanes.iter().map(|&lane| slots.words(scene, lane)).collect();
        Link {
            clocks,
            enables: words
                .iter()
                .filter(|words| !de_lines(scene, words).is_empty())
                .count(),
            serial: serial(&lanes),
            exact: group.len() == count || serial(&lanes) == count,
            lanes,
            words,
        }
    }))
}

fn reading(scene: &Scene, format: Format, link: &Link) -> Found {
    let each = format.data_lanes() as usize;
    let role = |at: usize| Channel::Lvds.bit((at / each * 5 + at % each + 1) as u32);
    let mapped: Vec<_> = (0..link.lanes.len())
        .map(|at| scene.claims.mapped(role(at)).map(Field::from))
        .collect();
    let place = |field: Field| {
        link.lanes
            .iter()
            .position(|lane| (lane.signal, lane.low) == (field.signal, field.low))
    };
    let mut fixed = Vec::new();
    for field in &mapped {
        fixed.push(match field {
            Some(field) => Some(place(*field)?),
            None => None,
        });
    }
    // Lanes that are numbered as lanes are held to their numbers: a wrong order is then a fault.
    let name = |pin: Field| Spelling::of(scene.signal(pin));
    let first = name(link.lanes[0]);
    let is_stated = first.is_lane()
        && link.lanes.iter().all(|&lane| name(lane).stem == first.stem)
        && name(link.clocks[0]).stem != first.stem
        && (format.links == 1 || first.link.is_some())
        && mapped.iter().all(Option::is_none);
    if is_stated {
        fixed = (0..link.lanes.len()).map(Some).collect();
    }
    let order = arrange(scene, format, &link.words, &fixed);
    let mut clocks = link.clocks.clone();
    if scene
        .claims
        .mapped(Channel::Lvds.bit(0))
        .or(scene.claims.mapped(Channel::Lvds.bit(5)))
        .is_none()
    {
        clocks = scene.in_order(&clocks, Spelling::of);
        // A clock that shares a bus with its lanes goes where they go.
        if clocks.len() == 2
            && clocks[0].signal != clocks[1].signal
            && clocks[1].signal == link.lanes[order.lanes[2]].signal
        {
            clocks.reverse();
        }
    }
    let lanes = order
        .lanes
        .iter()
        .zip(mapped)
        .map(|(&at, mapped)| mapped.unwrap_or(link.lanes[at]));
    let lanes: Vec<_> = lanes
        .enumerate()
        .map(|(at, lane)| (lane, role(at)))
        .collect();
    let pairs = clocks
        .into_iter()
        .zip([0, 5].map(|pair| Channel::Lvds.bit(pair)))
        .chain(lanes.iter().copied());
    let is_certain = order.proved || fixed.iter().flatten().count() + 1 >= fixed.len();
    let proof = match (order.has_de, link.exact) {
        (_, true) if is_certain || (order.has_de && scene.opening.full) => Proof::Settled,
        (true, _) => Proof::Lines,
        _ => Proof::Active,
    };
    let reading = Reading {
        video: Video::Lvds,
        taps: pairs
            .flat_map(|(pin, role)| scene.pair_taps(pin, role))
            .collect(),
        notes: Vec::from_iter(
            (order.has_de && !is_certain)
                .then(|| notes::either_way(scene.signals, lanes[0], lanes[1])),
        ),
    };
    Some((proof, Ok(reading)))
}
