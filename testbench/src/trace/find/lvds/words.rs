//! Finds the 7-bit words before LVDS serialisers, and their clock.

use super::order::{Order, Words, arrange, de_lines};
use crate::judge::links::lvds::slots::Format;
use crate::trace::error::Problem;
use crate::trace::find::scene::{Field, Found, Proof, Reading, Scene};
use crate::trace::find::spelling::Spelling;
use crate::trace::find::waves::{constant, sample};
use crate::trace::find::{notes, word_clock};
use crate::trace::roles::{Bit, Channel, PIXEL_CLOCK, Tap, Video};

const CLOCK_WORD: u64 = 0b110_0011;

pub(in crate::trace::find) fn find(scene: &Scene) -> Found {
    let format = Format::of(scene.panel)?;
    let each = format.data_lanes();
    let role = |lane: u32| Channel::LvdsWords.bit(lane / each * 32 + lane % each * 7);
    let roles: Vec<_> = (0..format.links * each).map(role).collect();
    let named: Vec<_> = roles.iter().map(|&role| scene.claims.sure(role)).collect();
    let fields = named.iter().map(|claim| {
        Some(Field {
            width: 7,
            ..claim.as_ref()?.tap.into()
        })
    });
    if named.iter().flatten().any(|claim| claim.is_mapped()) {
        return Some(mapped(scene, &roles));
    }
    if let Some(words) = fields.collect::<Option<Vec<_>>>() {
        let fixed: Vec<_> = (0..words.len()).map(Some).collect();
        return by_de(scene, format, &words, &fixed, &roles)
            .or_else(|| Some(mapped(scene, &roles)));
    }
    let (proof, reading) = scene.scopes.iter().find_map(|scope| {
        let mut words = scene.fields(scope, 7, 8);
        words.retain(|&word| constant(&scene.wave(word)) != Some(CLOCK_WORD));
        words.get(roles.len() - 1)?;
        let mut groups = scene.families(&words, Spelling::of);
        groups.extend(
            words
                .chunk_by(|a, b| a.signal == b.signal)
                .map(<[_]>::to_vec),
        );
        words.retain(|&word| scene.signal(word).width == 7);
        words.sort_by_cached_key(|&word| std::cmp::Reverse(likeness(scene, word)));
        words.truncate(roles.len());
        groups.push(scene.in_order(&words, Spelling::of));
        let mut whole = groups.iter().filter(|group| group.len() == roles.len());
        whole.find_map(|group| by_de(scene, format, group, &[], &roles))
    })?;
    Some((
        proof,
        reading.and_then(|reading| unless_stranded(scene, reading)),
    ))
}

/// Refuses words of which some go on to signals further out, where DE does not.
fn unless_stranded(scene: &Scene, reading: Reading) -> Result<Reading, Problem> {
    let lanes = reading
        .taps
        .iter()
        .filter(|tap| tap.to.channel == Channel::LvdsWords);
    let lanes = lanes.step_by(7).map(|&tap| Field {
        low: tap.place / 7 * 7,
        width: 7,
        ..tap.into()
    });
    let busy: Vec<_> = lanes
        .map(|lane| scene.wave(lane))
        .filter(|wave| wave.len() > 3)
        .collect();
    for scope in scene.outside(scene.depth(&reading)) {
        let mut copies = scene.fields(scope, 7, 8);
        copies.retain(|&word| busy.contains(&scene.wave(word)));
        if copies.len() >= 2 {
            return Err(Problem::Signals(format!(
                "{} hold LVDS words, but none beside them has DE; if d2 is not dead, name each word \
                 with --map lvds_a_d0=SIGNAL and so on",
                notes::list(scene.signals, &copies)
            )));
        }
    }
    Ok(reading)
}

/// A note on a word beside `lane` that is named as the clock's, but is not.
fn wrong_clock_word(scene: &Scene, lane: Field) -> Option<String> {
    let scope = scene
        .scopes
        .iter()
        .find(|scope| scope.contains(&lane.signal))?;
    scene.fields(scope, 7, 1).into_iter().find_map(|word| {
        let name = Spelling::of(scene.signal(word));
        let is_named = ["clk", "clock"]
            .iter()
            .any(|clock| name.stem.concat().contains(clock));
        let value = constant(&scene.wave(word))?;
        (is_named && value != CLOCK_WORD).then(|| {
            let source = notes::source(scene.signals, word);
            format!(
                "{source} holds {value:07b}. If it is the clock lane's word, it must be 1100011."
            )
        })
    })
}

/// Tells words from counters of the same width: one has DE at an end, and the others are 0 all
/// through blanking.
fn likeness(scene: &Scene, word: Field) -> (bool, u64) {
    let active = scene.active(scene.panel.link.width());
    let has_de = |clock: &Field| {
        let end = |low| {
            scene.wave(Field {
                low,
                width: 1,
                ..word
            })
        };
        [word.low, word.low + 6]
            .into_iter()
            .any(|low| word_clock::has_lines(scene, &end(low), *clock, active))
    };
    let wave = scene.wave(word);
    let rests = wave.windows(2).skip(1).filter(|pair| pair[0].1 == 0);
    (
        clocks(scene, &[word]).iter().any(has_de),
        rests.map(|pair| pair[1].0 - pair[0].0).sum(),
    )
}

/// Words that are taken as they are given, with slot 0 in bit 6.
fn mapped(scene: &Scene, roles: &[Bit]) -> (Proof, Result<Reading, Problem>) {
    let bits = roles
        .iter()
        .flat_map(|role| (0..7).map(|bit| role.channel.bit(role.bit + bit)));
    let absent: Vec<_> = bits
        .clone()
        .filter(|&bit| scene.claims.sure(bit).is_none())
        .collect();
    let read = || {
        if !absent.is_empty() {
            return Err(scene.claims.missing("the bus of LVDS words", absent));
        }
        let claims = bits.filter_map(|bit| scene.claims.sure(bit));
        let mut taps = claims
            .map(|claim| scene.claims.alone(claim))
            .collect::<Result<Vec<_>, _>>()?;
        let bits: Vec<_> = taps.iter().map(|&tap| Field::from(tap)).collect();
        let enable = scene.wave(bits[20]);
        let active = scene.active(scene.panel.link.width());
        let clocks = clocks(scene, &bits);
        let with_lines = clocks
            .iter()
            .copied()
            .find(|&clock| word_clock::has_lines(scene, &enable, clock, active));
        let named = scene.claims.sure(PIXEL_CLOCK).map(|claim| claim.tap.into());
        let clock = with_lines
            .or(named)
            .or_else(|| word_clock::of_busy_words(scene, PIXEL_CLOCK, &bits))
            .or(clocks.first().copied());
        let clock =
            clock.ok_or_else(|| scene.claims.missing("the bus of LVDS words", [PIXEL_CLOCK]))?;
        taps.extend(clock.taps(PIXEL_CLOCK));
        Ok((with_lines.is_some(), Reading::new(Video::LvdsWords, taps)))
    };
    match read() {
        Ok((true, reading)) => (Proof::Settled, Ok(reading)),
        other => (Proof::Named, other.map(|(_, reading)| reading)),
    }
}

fn clocks(scene: &Scene, words: &[Field]) -> Vec<Field> {
    if let Some(tap) = scene.claims.mapped(PIXEL_CLOCK) {
        return vec![tap.into()];
    }
    let waves: Vec<_> = words.iter().map(|&word| scene.wave(word)).collect();
    let followed = word_clock::followed(scene, PIXEL_CLOCK, words[0], &waves);
    followed.iter().map(|clock| clock.field).collect()
}

/// The reading of `words` in which DE has the mode's shape. Only the serialiser knows which end of
/// a word leaves first, so both are tried.
fn by_de(
    scene: &Scene,
    format: Format,
    words: &[Field],
    fixed: &[Option<usize>],
    roles: &[Bit],
) -> Found {
    let arranged = |clock: Field, reversed: bool| {
        let rises = scene.rises(clock);
        let slots = |value: u64| {
            if reversed {
                (value as u8).reverse_bits() >> 1
            } else {
                value as u8
            }
        };
        let sampled = |&word: &Field| {
            sample(&scene.wave(word), rises.iter().copied())
                .into_iter()
                .map(slots)
                .collect()
        };
        let lanes: Vec<Words> = words.iter().map(sampled).collect();
        let has_de = lanes.iter().any(|lane| !de_lines(scene, lane).is_empty());
        let order = has_de
            .then(|| arrange(scene, format, words, &lanes, fixed))
            .filter(|order| order.has_de)?;
        let syncs = &lanes[order.lanes[2]];
        let has_sync = syncs.iter().any(|word| (word ^ syncs[0]) & 0x30 != 0);
        Some((order, reversed, has_sync))
    };
    let (clock, (order, reversed, _)) = clocks(scene, words).into_iter().find_map(|clock| {
        let both = [true, false]
            .into_iter()
            .filter_map(|reversed| arranged(clock, reversed));
        Some((
            clock,
            both.max_by_key(|(order, _, has_sync): &(Order, _, _)| (order.proved, *has_sync))?,
        ))
    })?;
    let lanes: Vec<_> = order
        .lanes
        .iter()
        .map(|&at| words[at])
        .zip(roles.iter().copied())
        .collect();
    let taps = lanes.iter().flat_map(|&(word, role)| {
        let turned = move |tap: Tap| Tap {
            place: 2 * word.low + 6 - tap.place,
            ..tap
        };
        word.taps(role)
            .map(move |tap| if reversed { turned(tap) } else { tap })
    });
    let is_certain = order.proved || !fixed.is_empty();
    let note = format!(
        "These are the words before the serialisers, which must send bit {} first.",
        if reversed { 0 } else { 6 }
    );
    let reading = Reading {
        video: Video::LvdsWords,
        taps: taps.chain(clock.taps(PIXEL_CLOCK)).collect(),
        notes: [note]
            .into_iter()
            .chain(wrong_clock_word(scene, words[0]))
            .collect(),
        doubts: Vec::from_iter(
            (!is_certain).then(|| notes::either_way(scene.signals, lanes[0], lanes[1])),
        ),
    };
    let proof = if is_certain || scene.opening.full {
        Proof::Settled
    } else {
        Proof::Lines
    };
    Some((proof, Ok(reading)))
}
