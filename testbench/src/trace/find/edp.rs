//! Finds eDP lanes, as 8b/10b codes or as bytes with K flags, and their clock.

use super::scene::{Field, Found, Proof, Reading, Scene};
use super::spelling::Spelling;
use super::waves::{counts, sample};
use super::word_clock;
use crate::judge::links::edp::code::{BS, CONTROL, DECODE, INVALID, SR, encode};
use crate::trace::error::Problem;
use crate::trace::roles::{Bit, Channel, Tap, Video};
use panelsmith_panel::Link;

const CLOCK: Bit = Channel::EdpClock.bit(0);
/// Changes of a lane that rule out chance.
const LEAST_CHANGES: usize = 64;

pub(super) fn find(scene: &Scene) -> Found {
    let Link::Edp { lanes: count, .. } = scene.panel.link else {
        return None;
    };
    let first = |lane: u32| Channel::EdpLane(lane as u8).bit(0);
    if scene.claims.emptied.contains(&CLOCK) || scene.claims.emptied.contains(&first(0)) {
        return None;
    }
    let named = [0, 1, 2, 3].map(|lane| {
        let claims = (0..64).filter_map(|bit| scene.claims.sure(Channel::EdpLane(lane).bit(bit)));
        claims
            .map(|claim| scene.claims.alone(claim))
            .collect::<Result<Vec<_>, _>>()
    });
    let mut lanes = match named.into_iter().collect::<Result<Vec<_>, _>>() {
        Ok(lanes) => lanes,
        Err(problem) => return Some((Proof::Settled, Err(problem))),
    };
    // One bit with such a name is a pad, whose serial bits are not read.
    if lanes.iter().all(|taps| taps.len() < 2) && scene.claims.mapped(first(0)).is_none() {
        let found = scene
            .scopes
            .iter()
            .find_map(|scope| by_symbols(scene, scope, count as usize))?;
        lanes = (0..)
            .zip(found)
            .map(|(lane, field)| field.taps(first(lane)).collect())
            .collect();
    }
    let absent = (0..count).filter(|&lane| lanes.get(lane as usize).is_none_or(Vec::is_empty));
    let absent: Vec<_> = absent.map(first).collect();
    lanes.retain(|taps| !taps.is_empty());
    let reading = match absent.is_empty() {
        true => reading(scene, &lanes),
        false => Err(scene.claims.missing("the eDP link", absent)),
    };
    Some((
        if reading.is_ok() {
            Proof::Settled
        } else {
            Proof::Named
        },
        reading,
    ))
}

/// The symbols in a word of `width` bits, and the bits of each.
fn form(width: u32) -> Option<(u32, u32)> {
    let symbols = [1, 2, 4]
        .into_iter()
        .find(|symbols| width.is_multiple_of(*symbols) && (8..=10).contains(&(width / symbols)))?;
    Some((symbols, width / symbols))
}

fn reading(scene: &Scene, lanes: &[Vec<Tap>]) -> Result<Reading, Problem> {
    let width = lanes[0].len() as u32;
    let is_whole = |taps: &Vec<Tap>| taps.iter().map(|tap| tap.to.bit).eq(0..width);
    let (symbols, symbol_bits) = form(width).filter(|_| lanes.iter().all(is_whole)).ok_or_else(|| {
        Problem::Signals(format!(
            "edp_lane0 has {width} bits; all lanes must have one, two or four symbols, each of 10 bits \
             (8b/10b, bit 0 first), 9 (a byte below its K flag) or 8 (with edp_k0 and so on)"
        ))
    })?;
    let field = |taps: &Vec<Tap>| Field {
        width,
        low: taps[0].place.min(taps[taps.len() - 1].place),
        ..taps[0].into()
    };
    let fields: Vec<_> = lanes.iter().map(field).collect();
    let mut taps = lanes.concat();
    for (lane, &bytes) in (0..).zip(&fields).filter(|_| symbol_bits == 8) {
        let role = Channel::EdpK.bit(4 * lane);
        let named =
            (0..symbols).map(|bit| Some(scene.claims.sure(Channel::EdpK.bit(role.bit + bit))?.tap));
        let found = || Some(flags(scene, bytes)?.taps(role).collect());
        let flags: Option<Vec<_>> = named.collect::<Option<_>>().or_else(found);
        taps.extend(flags.ok_or_else(|| scene.claims.missing("the eDP link", [role]))?);
    }
    match scene.claims.sure(CLOCK) {
        Some(claim) => taps.push(scene.claims.alone(claim)?),
        None => {
            let clock = word_clock::of_busy_words(scene, CLOCK, &fields);
            taps.extend(
                clock
                    .ok_or_else(|| scene.claims.missing("the eDP link", [CLOCK]))?
                    .taps(CLOCK),
            );
        }
    }
    let note = "These symbols come before the 8b/10b encoder, which is not judged.";
    Ok(Reading {
        video: Video::Edp {
            symbols,
            symbol_bits,
        },
        taps,
        notes: Vec::from_iter((symbol_bits < 10).then(|| note.to_owned())),
        doubts: Vec::new(),
    })
}

/// The `count` lanes in a scope. Codes come later on their way to the pads than bytes do, and
/// scrambled bytes later than plain ones, which change less often.
fn by_symbols(scene: &Scene, scope: &[usize], count: usize) -> Option<Vec<Field>> {
    let mut lanes: Vec<_> = scope.iter().map(|&signal| scene.whole(signal)).collect();
    lanes.retain(|&lane| is_lane(scene, lane));
    let mut groups = scene.families(&lanes, Spelling::of);
    groups.push(scene.in_order(&lanes, Spelling::of));
    groups.retain(|group| {
        group.len() == count && group.iter().all(|lane| lane.width == group[0].width)
    });
    groups.into_iter().max_by_key(|group| {
        (
            form(group[0].width).is_some_and(|form| form.1 == 10),
            scene.wave(group[0]).len(),
        )
    })
}

fn is_lane(scene: &Scene, lane: Field) -> bool {
    let Some((symbols, bits)) = form(lane.width) else {
        return false;
    };
    if bits == 8 {
        return flags(scene, lane).is_some();
    }
    let wave = scene.wave(lane);
    let words = wave.iter().filter(|change| change.1 != 0);
    let each = words
        .flat_map(|change| (0..symbols).map(move |at| change.1 >> (at * bits) & ((1 << bits) - 1)));
    let symbol = |value: u64| match (bits, DECODE[value as usize]) {
        (9, _) => Some((value as u8, value >> 8 != 0)),
        (_, code) => (code.traps & INVALID == 0).then_some((code.byte, code.traps & CONTROL != 0)),
    };
    wave.len() > LEAST_CHANGES && are_symbols(each.map(symbol))
}

/// The signal beside `bytes` that is high just where they are control symbols.
fn flags(scene: &Scene, bytes: Field) -> Option<Field> {
    let (symbols, wave) = (bytes.width / 8, scene.wave(bytes));
    let scope = scene
        .scopes
        .iter()
        .find(|scope| scope.contains(&bytes.signal))?;
    let has_bs = |change: &(_, u64)| {
        change
            .1
            .to_le_bytes()
            .iter()
            .any(|byte| [BS, SR].contains(byte))
    };
    if wave.len() <= LEAST_CHANGES || counts(&wave) || !wave.iter().any(has_bs) {
        return None;
    }
    let marks = |&flags: &Field| {
        // Each word is read just before the next, when both signals have settled.
        let marked = sample(
            &scene.wave(flags),
            wave.iter().skip(1).map(|change| change.0),
        );
        let symbols = wave.iter().zip(marked).flat_map(|(change, marked)| {
            (0..symbols).map(move |at| Some(((change.1 >> (8 * at)) as u8, marked >> at & 1 != 0)))
        });
        are_symbols(symbols)
    };
    scene.fields(scope, symbols, 4).into_iter().find(marks)
}

/// Whether these bytes, each with its K flag, start lines more than once, and are nearly all valid.
fn are_symbols(symbols: impl Iterator<Item = Option<(u8, bool)>>) -> bool {
    let (mut starts, mut faults) = (0, 0);
    for symbol in symbols {
        let is_control = |byte: u8| {
            let code = DECODE[usize::from(encode(byte, true, false))];
            (code.byte, code.traps & CONTROL) == (byte, CONTROL)
        };
        match symbol {
            Some((BS | SR, true)) => starts += 1,
            Some((byte, flag)) if !flag || is_control(byte) => {}
            _ => faults += 1,
        }
    }
    starts > 1 && faults * 4 < starts
}
