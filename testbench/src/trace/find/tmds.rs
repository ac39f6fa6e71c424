//! Finds TMDS, serial or as words, by the control words of its blanking.

use super::scene::{Field, Found, Proof, Reading, Scene};
use super::spelling::Spelling;
use super::waves::{constant, counts};
use super::{notes, word_clock};
use crate::judge::links::tmds::{Lane, code::control};
use crate::trace::error::Problem;
use crate::trace::roles::{Bit, Channel, PIXEL_CLOCK, Video};
use std::collections::BTreeMap;

/// Control words in a row that no picture has: HDMI's shortest control period.
const BLANKING: usize = 12;
/// What the clock's serialiser sends, in either order.
const CLOCK_WORDS: [u64; 2] = [0x01F, 0x3E0];

/// What a channel was seen to do.
#[derive(Clone, Copy, Debug)]
struct Seen {
    /// The length of a word.
    period: f64,
    /// Its blanking has long runs of more than one control value, as the syncs make.
    has_syncs: bool,
}

pub(super) fn serial(scene: &Scene) -> Found {
    let roles = [1, 2, 3].map(|pair| Channel::Tmds.bit(pair));
    if let [Some(a), Some(b), Some(c)] = mapped(scene, roles, 1)? {
        return Some(with_clock_pair(scene, [a, b, c], Vec::new()));
    }
    scene.scopes.iter().find_map(|scope| {
        let mut pins = scene.pins(scope);
        pins.retain(|&pin| {
            scene.signal(pin).width != 10 && scene.clocks.iter().all(|clock| clock.field != pin)
        });
        let seen: BTreeMap<_, _> = pins
            .iter()
            .filter_map(|&pin| Some((pin, on_wire(scene, pin)?)))
            .collect();
        let has_rate = |period: &f64| (0.2..5.0).contains(&(period / scene.period(1)));
        let Some((lanes, doubts)) = channels(scene, &pins, &seen, roles) else {
            let live = seen.iter().filter(|(_, seen)| has_rate(&seen.period));
            let live: Vec<_> = live
                .map(|(&pin, _)| notes::source(scene.signals, pin))
                .collect();
            return (live.len() == 2).then(|| {
                let problem = Problem::Signals(format!(
                    "{} send TMDS, but no third signal beside them does; if that channel is not \
                     dead, name all three with --map tmds_d0=SIGNAL and so on",
                    live.join(" and ")
                ));
                (Proof::Lines, Err(problem))
            });
        };
        // A slow counter's bit can pass for one channel. Under a wrong timescale all three are slow.
        let periods = lanes.map(|lane| seen.get(&lane).map(|seen| seen.period));
        let are_alike = match periods {
            [Some(a), Some(b), Some(c)] => a.max(b).max(c) < 1.1 * a.min(b).min(c),
            _ => false,
        };
        let is_link = are_alike || periods.iter().flatten().any(has_rate);
        is_link.then(|| with_clock_pair(scene, lanes, doubts))
    })
}

pub(super) fn words(scene: &Scene) -> Found {
    let roles = [0, 10, 20].map(|bit| Channel::TmdsWords.bit(bit));
    let (lanes, doubts) = match mapped(scene, roles, 10)? {
        [Some(a), Some(b), Some(c)] => ([a, b, c], Vec::new()),
        _ => scene.scopes.iter().find_map(|scope| {
            let mut words = scene.fields(scope, 10, 4);
            words.retain(|&word| {
                constant(&scene.wave(word)).is_none_or(|only| !CLOCK_WORDS.contains(&only))
            });
            let seen = words
                .iter()
                .filter_map(|&word| Some((word, on_bus(scene, word)?)))
                .collect();
            channels(scene, &words, &seen, roles)
        })?,
    };
    let given = scene.claims.mapped(Channel::Tmds.bit(0)).map(Field::from);
    let Some(clock) = given.or_else(|| word_clock::of_busy_words(scene, PIXEL_CLOCK, &lanes))
    else {
        let problem = scene.claims.missing("the bus of TMDS words", [PIXEL_CLOCK]);
        return Some((Proof::Named, Err(problem)));
    };
    let taps = lanes.into_iter().zip(roles).flat_map(|(lane, role)| {
        let bit = move |bit| scene.claims.mapped(role.channel.bit(role.bit + bit));
        lane.taps(role)
            .zip(0..)
            .map(move |(tap, at)| bit(at).unwrap_or(tap))
    });
    let taps = taps.chain(clock.taps(PIXEL_CLOCK)).collect();
    Some((
        proof(scene, &doubts),
        Ok(Reading {
            doubts,
            ..Reading::new(Video::TmdsWords, taps)
        }),
    ))
}

/// Channels in a guessed order are looked at for longer, since the syncs may come late.
fn proof(scene: &Scene, guesses: &[String]) -> Proof {
    if guesses.is_empty() || scene.opening.full {
        Proof::Settled
    } else {
        Proof::Lines
    }
}

/// The channels that the user has given; `None` if TMDS is not to be judged.
fn mapped(scene: &Scene, roles: [Bit; 3], width: u32) -> Option<[Option<Field>; 3]> {
    let field = |role: Bit| {
        let [first, last] =
            [0, width - 1].map(|bit| scene.claims.mapped(role.channel.bit(role.bit + bit)));
        Some(Field {
            width,
            low: first?.place.min(last?.place),
            ..first?.into()
        })
    };
    let is_wanted = roles
        .iter()
        .all(|role| !scene.claims.emptied.contains(role));
    is_wanted.then(|| roles.map(field))
}

/// Channels 0 to 2 among `fields`, and a note if their order is a guess. One that does nothing is
/// known by being the others' kin.
fn channels(
    scene: &Scene,
    fields: &[Field],
    seen: &BTreeMap<Field, Seen>,
    roles: [Bit; 3],
) -> Option<([Field; 3], Vec<String>)> {
    let live = |group: &[Field]| {
        Vec::from_iter(
            group
                .iter()
                .copied()
                .filter(|field| seen.contains_key(field)),
        )
    };
    seen.first_key_value()?;
    let mut groups = scene.families(fields, Spelling::coloured);
    groups.push(scene.in_order(&live(fields), Spelling::coloured));
    let three = groups
        .iter()
        .filter(|group| !live(group).is_empty())
        .filter_map(|group| {
            <[Field; 3]>::try_from(&group[..])
                .or_else(|_| live(group).as_slice().try_into())
                .ok()
        });
    let mut lanes = three.min_by_key(|lanes| {
        (
            !scene.negatives.contains_key(&lanes[0].signal),
            3 - live(lanes).len(),
        )
    })?;
    let given = mapped(scene, roles, lanes[0].width)?;
    for (at, given) in given
        .into_iter()
        .enumerate()
        .filter_map(|(at, given)| Some((at, given?)))
    {
        let found = lanes
            .iter()
            .position(|lane| (lane.signal, lane.low) == (given.signal, given.low))?;
        lanes.swap(at, found);
        lanes[at] = given;
    }
    if given != [None; 3] {
        return Some((lanes, Vec::new()));
    }
    let names = lanes.map(|lane| Spelling::coloured(scene.signal(lane)));
    let colours = names.each_ref().map(|name| name.colour);
    if (0..3).all(|colour| colours.contains(&Some(colour))) {
        lanes.sort_by_key(|&lane| std::cmp::Reverse(Spelling::coloured(scene.signal(lane)).colour));
        return Some((lanes, Vec::new()));
    }
    if names.iter().all(|name| name.stem == names[0].stem) && notes::names_a_link(&names[0]) {
        return Some((lanes, Vec::new()));
    }
    match lanes.map(|lane| seen.get(&lane).is_some_and(|seen| seen.has_syncs)) {
        [false, true, false] => lanes.swap(0, 1),
        [false, false, true] => lanes.reverse(),
        _ => {}
    }
    let note = notes::either_way(scene.signals, (lanes[1], roles[1]), (lanes[2], roles[2]));
    Some((lanes, vec![note]))
}

/// The clock pair is the lanes' kin or is named as theirs, even if it is dead or wrong. Otherwise
/// it is any clock at their rate that is as far out as they are.
fn with_clock_pair(
    scene: &Scene,
    lanes: [Field; 3],
    doubts: Vec<String>,
) -> (Proof, Result<Reading, Problem>) {
    let role = Channel::Tmds.bit(0);
    let period = lanes
        .iter()
        .find_map(|&lane| on_wire(scene, lane))
        .map(|seen| seen.period);
    let has_rate = |pin: Field| {
        let clock = scene.clocks.iter().find(|clock| clock.field == pin);
        clock
            .zip(period)
            .is_some_and(|(clock, period)| (0.75..1.33).contains(&(clock.beat.period / period)))
    };
    let home = scene.signal(lanes[0]);
    let is_pair = |pin: Field| scene.negatives.contains_key(&pin.signal);
    let rank = |pin: Field| {
        let (signal, is_still) = (scene.signal(pin), scene.wave(pin).len() < 3);
        let name = Spelling::of(signal);
        let is_leg = is_pair(pin) || name.has(&["p"]);
        let is_here = signal.scope == home.scope;
        let is_bus = pin.signal == lanes[0].signal && home.width == 4;
        let is_named = name.has(&["clk", "clock", "ck", "c", "txc"]) && notes::names_a_link(&name);
        let is_kin = is_here && (is_bus || is_named);
        // Designs also give such a name to their bit clock, which is no pad.
        let is_theirs = is_kin && (is_still || is_bus || is_leg);
        let is_beside = signal.depth <= home.depth && (is_leg || !is_pair(lanes[0]));
        (is_theirs || (has_rate(pin) && (is_kin || is_beside))).then_some((
            !is_kin,
            !is_here,
            !is_leg,
            !has_rate(pin),
        ))
    };
    let pins = scene.scopes.iter().flat_map(|scope| scene.pins(scope));
    let ranked = pins
        .filter(|pin| !lanes.contains(pin))
        .filter_map(|pin| Some((rank(pin)?, pin)));
    let found = ranked.min_by_key(|&(rank, _)| rank).map(|(_, pin)| pin);
    let Some(clock) = scene.claims.mapped(role).map(Field::from).or(found) else {
        return (
            Proof::Named,
            Err(scene.claims.missing(
                "no signal beside the lanes runs at their word rate, so the TMDS link",
                [role],
            )),
        );
    };
    let pairs = (0..).zip([clock].into_iter().chain(lanes));
    let taps = pairs
        .flat_map(|(pair, pin)| scene.pair_taps(pin, Channel::Tmds.bit(pair)))
        .collect();
    (
        proof(scene, &doubts),
        Ok(Reading {
            doubts,
            ..Reading::new(Video::Tmds, taps)
        }),
    )
}

/// Decodes a bit at the rate of its own shortest pulses.
fn on_wire(scene: &Scene, pin: Field) -> Option<Seen> {
    const MOST_EDGES: usize = 1 << 16;
    let wave = scene.wave(pin);
    let wave = &wave[wave.len().saturating_sub(MOST_EDGES)..];
    let mut gaps: Vec<_> = wave
        .windows(2)
        .skip(1)
        .map(|pair| pair[1].0 - pair[0].0)
        .collect();
    let tenth = Some(gaps.len() / 10).filter(|&tenth| tenth > BLANKING)?;
    let short = *gaps.select_nth_unstable(tenth).1;
    gaps.retain(|&gap| gap <= short + short / 2);
    let bit = gaps.iter().sum::<u64>() as f64 / gaps.len() as f64;
    let mut lane = Lane::default();
    for pair in wave.windows(2) {
        lane.edge(pair[1].0, pair[0].1 != 0, bit);
    }
    let words: Vec<_> = lane.words.iter().map(|&(_, word)| word).collect();
    let runs = words.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
    blanking(runs, 10.0 * bit)
}

fn on_bus(scene: &Scene, word: Field) -> Option<Seen> {
    let wave = scene.wave(word);
    let runs = wave
        .windows(2)
        .skip(1)
        .map(|pair| (pair[0].1 as u16, pair[1].0 - pair[0].0));
    let shortest = runs
        .clone()
        .map(|(_, time)| time)
        .min()
        .filter(|_| wave.len() > BLANKING)?;
    let runs = runs.map(|(word, time)| (word, ((time + shortest / 2) / shortest) as usize));
    blanking(runs, shortest as f64).filter(|_| !counts(&wave))
}

/// `runs` are words, each with the times that it is repeated.
fn blanking(runs: impl Iterator<Item = (u16, usize)>, period: f64) -> Option<Seen> {
    let (mut values, mut run, mut longest) = (0u8, 0, 0);
    let mut runs = runs.peekable();
    while let Some((word, count)) = runs.next() {
        let value = control(word);
        run = value.map_or(0, |_| run + count);
        longest = longest.max(run);
        // HDMI's preambles are the last eight words of a control period.
        let is_preamble = count == 8 && runs.peek().is_none_or(|next| control(next.0).is_none());
        values |= value.filter(|_| !is_preamble).map_or(0, |value| 1 << value);
    }
    (longest >= BLANKING).then_some(Seen {
        period,
        has_syncs: values.count_ones() > 1,
    })
}
