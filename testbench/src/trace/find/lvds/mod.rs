//! Finds serial LVDS whose lanes are mapped or surely named, and the clocks that go with them.

mod link;
mod order;
mod slots;
mod unnamed;
pub(super) mod words;

use crate::judge::links::lvds::slots::Format;
use crate::trace::error::Problem;
use crate::trace::find::claims::Claim;
use crate::trace::find::scene::{Field, Found, Proof, Reading, Scene};
use crate::trace::find::spelling::Spelling;
use crate::trace::roles::{Channel, Tap, Video};

pub(super) fn find(scene: &Scene) -> Found {
    let format = Format::of(scene.panel)?;
    let clocks: Vec<_> = (0..format.links).map(|link| 5 * link).collect();
    let lanes: Vec<_> = clocks
        .iter()
        .flat_map(|clock| clock + 1..=clock + format.data_lanes())
        .collect();
    let is_emptied = |&pair: &u32| scene.claims.emptied.contains(&Channel::Lvds.bit(pair));
    if clocks
        .iter()
        .chain(&lanes)
        .any(|pair| is_emptied(pair) && legs(scene, *pair).is_empty())
    {
        return None;
    }
    let named: Vec<_> = lanes.iter().map(|&pair| legs(scene, pair)).collect();
    // A vector such as `lvds[3:0]` is named like four lanes, but one of them is the clock.
    let holds_clock = named.iter().flatten().any(|claim| {
        let bits = scene.fields(&[claim.tap.signal], 1, 8);
        let is_clock = |&bit: &Field| scene.clock(bit).is_some_and(|clock| clock.beat.is_lvds());
        !claim.is_mapped() && bits.len() > format.data_lanes() as usize && bits.iter().any(is_clock)
    });
    let has_pins = clocks
        .iter()
        .all(|&pair| legs(scene, pair).iter().any(Claim::is_pin));
    if named.iter().all(|legs| !legs.is_empty()) && (has_pins || !holds_clock) {
        return Some(with_clocks(scene, &named.concat(), &clocks));
    }
    let claims: Vec<_> = (0..10)
        .flat_map(|pair| legs(scene, pair).into_iter().take(1))
        .collect();
    unnamed::find(scene, format).or_else(|| {
        // One such name may be chance.
        let is_meant = claims.iter().any(Claim::is_mapped) || claims.len() > 2;
        let absent = clocks
            .iter()
            .chain(&lanes)
            .filter(|&&pair| legs(scene, pair).is_empty());
        let what = format!(
            "the panel takes {} x {} LVDS data lanes, and the trace",
            format.links,
            format.data_lanes()
        );
        let problem = scene
            .claims
            .missing(&what, absent.map(|&pair| Channel::Lvds.bit(pair)));
        is_meant.then_some((Proof::Named, Err(problem)))
    })
}

/// The sure claims to the legs of a pair.
pub(super) fn legs(scene: &Scene, pair: u32) -> Vec<Claim> {
    let legs = [Channel::Lvds, Channel::LvdsN].into_iter();
    legs.filter_map(|legs| scene.claims.sure(legs.bit(pair)))
        .collect()
}

fn with_clocks(
    scene: &Scene,
    lanes: &[Claim],
    clocks: &[u32],
) -> (Proof, Result<Reading, Problem>) {
    let mut proof = Proof::Settled;
    let mut read = || {
        let taps = lanes.iter().map(|&claim| scene.claims.alone(claim));
        let mut taps = taps.collect::<Result<Vec<_>, _>>()?;
        for &pair in clocks {
            let (clock, settled) = clock(scene, pair, &taps)?;
            taps.extend(clock);
            proof = proof.min(if settled {
                Proof::Settled
            } else {
                Proof::Named
            });
        }
        Ok(Reading::new(Video::Lvds, taps))
    };
    let reading = read();
    (if reading.is_ok() { proof } else { Proof::Named }, reading)
}

/// The taps of a link's clock, and whether more of the trace could not change them.
fn clock(scene: &Scene, pair: u32, taken: &[Tap]) -> Result<(Vec<Tap>, bool), Problem> {
    let role = Channel::Lvds.bit(pair);
    let lanes = scene.signal(taken[0].into());
    let is_free = |field: Field| taken.iter().all(|&tap| Field::from(tap) != field);
    let mut beating: Vec<_> = scene
        .clocks
        .iter()
        .filter(|clock| clock.beat.is_lvds() && is_free(clock.field))
        .collect();
    beating.sort_by_cached_key(|clock| {
        let signal = scene.signal(clock.field);
        let name = Spelling::of(signal);
        let is_leg = scene.negatives.contains_key(&clock.field.signal) || name.has(&["p"]);
        let is_named = scene.claims.is_named(clock.field.signal, Channel::Lvds);
        (
            signal.scope != lanes.scope,
            signal.depth,
            !is_leg,
            clock.beat.is_short(),
            !is_named,
            name,
        )
    });
    let named = legs(scene, pair);
    if let Some(claim) = named.first() {
        let own = scene.clock(claim.tap.into()).map(|clock| clock.beat);
        // Designs also give the name `lvds_clk` to their bit clock, or their word clock.
        let mut upright = beating.iter().filter(|clock| !clock.beat.is_short());
        let better = upright.next().filter(|better| {
            own.as_ref().is_some_and(|own| {
                let is_outer =
                    scene.signal(better.field).depth <= scene.signal(claim.tap.into()).depth;
                !own.is_lvds() && (is_outer || 3.0 * own.period < better.beat.period)
            })
        });
        if claim.is_pin() || better.is_none() {
            let taps = named.iter().map(|&claim| scene.claims.alone(claim));
            return Ok((
                taps.collect::<Result<_, _>>()?,
                claim.is_pin() || own.is_some(),
            ));
        }
    }
    // A dead clock beside the lanes is still theirs, if its name says so.
    let vague = scene
        .claims
        .all(role)
        .iter()
        .map(|claim| Field::from(claim.tap));
    let vague =
        vague.filter(|&field| is_free(field) && Spelling::of(scene.signal(field)).stem.len() > 1);
    // A clock further in than the lanes says nothing about the pin beside them.
    beating.retain(|clock| scene.signal(clock.field).depth <= lanes.depth);
    let by_beat = beating.iter().map(|clock| (clock.field, true));
    let mut found: Vec<_> = by_beat.chain(vague.map(|field| (field, false))).collect();
    found.sort_by_key(|&(field, _)| scene.signal(field).scope != lanes.scope);
    let absent = || {
        scene.claims.missing(
            "no signal beside the lanes repeats 1100011, so the LVDS link",
            [role],
        )
    };
    let &(field, settled) = found.first().ok_or_else(absent)?;
    Ok((scene.pair_taps(field, role).collect(), settled))
}
