//! LVDS or eDP. An EDID has no code for LVDS, and some eDP panels do not state DisplayPort.

use super::PanelError;
use super::facts::{FASTEST_LINK_KHZ, Facts, MOST_LVDS_PIXELS, pixels};
use crate::LinkKind::{self, Edp, Lvds};
use crate::{Basis, Timing};

/// Of real EDIDs that do not state DisplayPort, none before this year is known to be eDP.
const FIRST_EDP_YEAR: u32 = 2010;
/// From this year on, all of those whose kind is known are eDP.
const ONLY_EDP_YEAR: u32 = 2016;

/// One piece of evidence.
pub(super) struct Witness {
    pub kind: LinkKind,
    pub basis: Basis,
    pub says: String,
}

/// The best evidence, and why it may be wrong.
pub(super) fn infer(
    native: &Timing,
    facts: &Facts,
    has_dpcd: bool,
) -> Result<(Witness, Option<String>), PanelError> {
    let is_beyond_lvds =
        pixels(native) > MOST_LVDS_PIXELS || native.pixel_clock_khz > 2 * FASTEST_LINK_KHZ;
    let mut witnesses = witnesses(facts, is_beyond_lvds).into_iter();
    match witnesses.next() {
        Some(best) if best.kind == Lvds && has_dpcd => Err(dpcd_on_lvds(&best.says)),
        Some(best) => {
            let against = witnesses.find(|other| other.kind != best.kind);
            let why = against
                .map(|other| format!("{}, but {}, and the two disagree", best.says, other.says));
            Ok((best, why))
        }
        None if has_dpcd => Ok(by_dpcd(facts)),
        None => Ok(by_habit(facts)),
    }
}

/// The refusal of a DPCD for a panel that is LVDS by this `evidence`.
pub(super) fn dpcd_on_lvds(evidence: &str) -> PanelError {
    let problem = format!(
        "{evidence}, and only an eDP panel has a DPCD. This one may belong to another screen, or \
         to a converter between the laptop's eDP output and an LVDS panel. Leave out --dpcd, or \
         give --link edp if the panel's datasheet says eDP"
    );
    PanelError::Override {
        option: "dpcd",
        problem,
    }
}

/// Only eDP has a DPCD, but a converter passes on the EDID of the LVDS panel behind it.
fn by_dpcd(facts: &Facts) -> (Witness, Option<String>) {
    let may_be_lvds = facts.year.is_some_and(|year| year < ONLY_EDP_YEAR) || facts.is_ours;
    let why = "the EDID does not state DisplayPort, and the DPCD may be that of a converter in \
               front of an LVDS panel";
    let (kind, basis, says) = (Edp, Basis::Read, "there is a DPCD".to_owned());
    (
        Witness { kind, basis, says },
        may_be_lvds.then(|| why.to_owned()),
    )
}

/// The most trusted first. A suffix outranks the output, because some laptops have a bridge chip
/// between an eDP output and an LVDS panel.
fn witnesses(facts: &Facts, is_beyond_lvds: bool) -> Vec<Witness> {
    let witness = |kind, basis, says: String| Witness { kind, basis, says };
    let guess = |kind, says| witness(kind, Basis::Guessed, says);
    let read = |kind, says| witness(kind, Basis::Read, says);
    let all = [
        (facts.states_displayport).then(|| read(Edp, "the EDID states DisplayPort".into())),
        (facts.stated.kind).map(|kind| read(kind, format!("the text states {kind}"))),
        is_beyond_lvds.then(|| guess(Edp, "the mode is beyond dual LVDS".into())),
        facts.model.as_ref().and_then(|model| {
            let kind = suffix(model)?;
            Some(guess(
                kind,
                format!("the name {model} has an {kind} suffix"),
            ))
        }),
        (facts.output).map(|kind| read(kind, format!("the computer's connector is {kind}"))),
        (facts.hint).map(|hint| {
            witness(
                hint.kind,
                hint.basis,
                format!("byte 0x79 suggests {}", hint.kind),
            )
        }),
    ];
    all.into_iter().flatten().collect()
}

/// LG's (LP156WH4-TLA1) and Innolux's (N156BGE-E11) habit, which neither maker has published.
fn suffix(model: &str) -> Option<LinkKind> {
    let (family, suffix) = model.split_once('-')?;
    let series = family.split(|c: char| c.is_ascii_digit()).next()?;
    match (series, suffix.as_bytes()) {
        ("LP", [b'T' | b'S', b'L', ..]) | ("N", [b'L', ..]) => Some(LinkKind::Lvds),
        ("LP", [b'T' | b'S', b'P', ..]) | ("N", [b'E', ..]) => Some(LinkKind::Edp),
        _ => None,
    }
}

/// What is likeliest when nothing speaks for either kind, and why that may be wrong.
fn by_habit(facts: &Facts) -> (Witness, Option<String>) {
    let silent = "nothing states DisplayPort".to_owned();
    let (kind, says, why) = match facts.year {
        _ if facts.bits_per_colour > Some(8) => (
            Edp,
            "laptop LVDS rarely has more than 8 bits a colour".into(),
            Some("nothing but the depth speaks for eDP".into()),
        ),
        _ if facts.is_ours => (Lvds, silent, None),
        Some(..FIRST_EDP_YEAR) => (Lvds, silent, None),
        Some(year @ ONLY_EDP_YEAR..) if !facts.is_monitor => (
            Edp,
            format!("that is usual in {year}"),
            Some("the EDID does not state DisplayPort, and only its year speaks for eDP".into()),
        ),
        Some(year) => (
            Lvds,
            silent,
            Some(format!(
                "LVDS is planned, but some eDP panels of {year} have such an EDID too"
            )),
        ),
        None => (
            Lvds,
            silent,
            Some("LVDS is planned, but an eDP panel could have the same timing".into()),
        ),
    };
    let basis = Basis::Guessed;
    (Witness { kind, basis, says }, why)
}
