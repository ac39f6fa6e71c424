//! Finds serial LVDS by what it does: a clock that repeats 1100011, and lanes beside it that change
//! on its slots.

use super::link::{Link, Refusal, is_leg};
use super::order::arrange;
use crate::judge::links::lvds::slots::Format;
use crate::trace::find::notes;
use crate::trace::find::scene::{Field, Found, Proof, Reading, Scene};
use crate::trace::find::spelling::Spelling;
use crate::trace::roles::{Channel, Video};

/// Clocks that are tried in one scope.
const MOST_CLOCKS: usize = 6;

pub(super) fn find(scene: &Scene, format: Format) -> Found {
    scene.scopes.iter().find_map(|scope| {
        let pins = scene.pins(scope);
        let clocks = clocks(scene, &pins);
        let tried = clocks
            .iter()
            .take(MOST_CLOCKS)
            .filter_map(|&clock| Link::find(scene, format, clock, &clocks, &pins));
        let link = best(format, tried)?.and_then(|link| match link.stranded(scene) {
            Some(problem) => Err((Proof::Active, problem)),
            None => Ok(link),
        });
        match link {
            Ok(link) => reading(scene, format, &link, &clocks),
            Err((proof, problem)) => Some((proof, Err(problem))),
        }
    })
}

/// The first link with the most lanes that can carry DE, and then the most busy ones. No clock is
/// tried after one whose link lacks nothing.
fn best(
    format: Format,
    mut tried: impl Iterator<Item = Result<Link, Refusal>>,
) -> Option<Result<Link, Refusal>> {
    let links = format.links as usize;
    let merit = |link: &Result<Link, Refusal>| {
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

/// `rivals` are all the pins that might have been its clock.
fn reading(scene: &Scene, format: Format, link: &Link, rivals: &[Field]) -> Found {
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
    let order = arrange(scene, format, &link.lanes, &link.words, &fixed);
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
    let taps = pairs.flat_map(|(pin, role)| scene.pair_taps(pin, role));
    let other_order =
        (order.has_de && !is_certain).then(|| notes::either_way(scene.signals, lanes[0], lanes[1]));
    let reading = Reading {
        doubts: other_order
            .into_iter()
            .chain(other_clock(scene, link, rivals))
            .collect(),
        ..Reading::new(Video::Lvds, taps.collect())
    };
    Some((proof, Ok(reading)))
}

/// Names the second reading of a link whose clock looks inverted. A pixel clock that is divided by
/// seven looks so too, and fits lanes that have slipped.
fn other_clock(scene: &Scene, link: &Link, rivals: &[Field]) -> Option<String> {
    let is_short = |pin: Field| scene.clock(pin).map(|clock| clock.beat.is_short());
    let judged = Some(link.clocks[0]).filter(|&clock| is_short(clock) == Some(true))?;
    let is_other =
        |&&rival: &&Field| is_short(rival) == Some(false) && !scene.in_step(rival, judged);
    let rival = notes::source(scene.signals, *rivals.iter().find(is_other)?);
    Some(format!(
        "{rival} repeats 1100011 too. If it is the link's clock, give --map 'lvds_a_clk={rival}'."
    ))
}
