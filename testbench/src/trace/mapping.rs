//! The user's own word on which signal plays a role.

use super::binding::Binding;
use super::error::TraceError;
use super::names::Name;
use super::read::header::Signal;
use super::roles::{Bit, Channel, Field, ROLES, Tap};
use panelsmith_panel::Link;
use panelsmith_panel::text::printable;
use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

/// Signals named in one message.
const MOST_LISTED: usize = 24;
/// The widths that some role has.
const WIDTHS: [usize; 6] = [1, 3, 4, 8, 20, 24];

/// `ROLE=SIGNAL`. The signal is a name with as many of its scopes as are needed, and perhaps
/// `[bit]` or `[left:right]`, whose right end is the role's bit 0. A leading `!` or `~` inverts it,
/// and `none` leaves the role empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapping {
    role: String,
    signal: String,
}

impl FromStr for Mapping {
    type Err = TraceError;

    fn from_str(text: &str) -> Result<Self, TraceError> {
        let refuse = |reason| TraceError::Map {
            mapping: printable(text),
            reason,
        };
        let parts = text
            .split_once('=')
            .map(|(role, signal)| (role.trim(), signal.trim()));
        let Some((role, signal)) = parts.filter(|(_, signal)| !signal.is_empty()) else {
            return Err(refuse("write ROLE=SIGNAL, as in vdd_en=top.pwr".to_owned()));
        };
        let mapping = Self {
            role: role.to_owned(),
            signal: signal.to_owned(),
        };
        match mapping.any_roles() {
            Some(_) => Ok(mapping),
            None => Err(refuse(format!(
                "no role is called {role:?}; the roles are {ROLES}"
            ))),
        }
    }
}

impl Mapping {
    fn refuse(&self, reason: String) -> TraceError {
        TraceError::Map {
            mapping: printable(&format!("{}={}", self.role, self.signal)),
            reason,
        }
    }

    fn is_none(&self) -> bool {
        self.signal.eq_ignore_ascii_case("none")
    }

    /// The role of each of so many bits from the right, and whether the role's name inverts them.
    fn roles(&self, width: usize) -> Option<(Vec<Bit>, bool)> {
        let (name, range) = split_range(&self.role);
        // A lone `b` is blue, and `lvds_b` is a link.
        let read = |text: &str, width| {
            let mut names = [false, true]
                .into_iter()
                .map(|is_colour| Name::read(text, |_| is_colour));
            names.find_map(|name| Some((name.roles(width)?, name.is_opposite())))
        };
        match range {
            Some((left, right)) if left.abs_diff(right) + 1 != width as u64 => None,
            Some((left, right)) if left <= right || right != 0 => {
                let singly = numbers((left, right)).map(|number| {
                    Some(
                        read(&format!("{name}_{number}"), 1)
                            .filter(|_| number >= 0)?
                            .0[0],
                    )
                });
                Some((singly.collect::<Option<_>>()?, false))
            }
            _ => read(name, width as u32),
        }
    }

    /// The role's bits, at the first width that fits it.
    fn any_roles(&self) -> Option<Vec<Bit>> {
        let stated = split_range(&self.role)
            .1
            .map(|(left, right)| left.abs_diff(right).min(64) as usize + 1);
        Some(
            stated
                .into_iter()
                .chain(WIDTHS)
                .find_map(|width| self.roles(width))?
                .0,
        )
    }

    /// The bits that the mapping names, with their roles; `None` if this trace lacks them.
    fn taps(&self, signals: &[Signal]) -> Result<Option<Vec<Tap>>, TraceError> {
        let wanted = self.signal.trim_start_matches(['!', '~']);
        let Some(bits) = self.bits(signals, wanted)? else {
            return Ok(None);
        };
        let (roles, opposite) = self.roles(bits.len()).ok_or_else(|| {
            self.refuse(format!(
                "{} bits do not fit that role; choose bits with SIGNAL[3] or SIGNAL[7:0]",
                bits.len()
            ))
        })?;
        let invert = opposite != (wanted.len() != self.signal.len());
        let tap = |((signal, place), to)| Tap {
            signal,
            place,
            invert,
            to,
        };
        Ok(Some(bits.into_iter().zip(roles).map(tap).collect()))
    }

    /// Each bit from the right, as a signal and a place in it.
    fn bits(
        &self,
        signals: &[Signal],
        wanted: &str,
    ) -> Result<Option<Vec<(usize, u32)>>, TraceError> {
        // The name of an array's element ends in an index too.
        if let Some(whole) =
            self.only(signals, called(signals, wanted, |signal| signal.width > 0))?
        {
            return Ok(Some(
                (0..signals[whole].width)
                    .map(|place| (whole, place))
                    .collect(),
            ));
        }
        let (name, Some(range)) = split_range(wanted) else {
            return Ok(None);
        };
        if range.0.abs_diff(range.1) >= 64 {
            return Err(self.refuse("no role has more than 64 bits".to_owned()));
        }
        // Some writers declare each bit of a vector by itself.
        let bit = |number| {
            let found = called(signals, name, |signal| signal.place(number).is_some());
            let found = self.only(signals, found)?;
            Ok(found.and_then(|signal| Some((signal, signals[signal].place(number)?))))
        };
        numbers(range).map(bit).collect()
    }

    fn only(&self, signals: &[Signal], found: Vec<usize>) -> Result<Option<usize>, TraceError> {
        if found
            .windows(2)
            .any(|pair| signals[pair[0]].net != signals[pair[1]].net)
        {
            let names = list(found.iter().map(|&index| &signals[index]));
            return Err(self.refuse(format!(
                "several signals have that name; give one of {names}"
            )));
        }
        Ok(found.first().copied())
    }

    /// The error for a signal that no trace has.
    fn not_found<'a>(&self, signals: impl Iterator<Item = &'a Signal> + Clone) -> TraceError {
        let leaf = split_range(&self.signal)
            .0
            .rsplit('.')
            .next()
            .unwrap_or_default();
        let near =
            panelsmith_panel::nearest_names(leaf, signals.clone().map(|signal| &*signal.name));
        let hint = near
            .first()
            .map(|name| format!("did you mean {}? ", printable(name)))
            .unwrap_or_default();
        self.refuse(format!(
            "there is no such signal or bit; {hint}candidates: {}",
            list(signals)
        ))
    }
}

/// The roles that are settled in one trace before the search starts.
#[derive(Default)]
pub(super) struct Map {
    pub taps: BTreeMap<Bit, Tap>,
    /// The roles that the user has left empty.
    pub emptied: BTreeSet<Bit>,
    /// For each mapping its taps, if this trace has its signal.
    each: Vec<Option<Vec<Tap>>>,
}

impl Map {
    pub fn new(signals: &[Signal], mappings: &[Mapping]) -> Result<Self, TraceError> {
        let mut map = Self::default();
        for mapping in mappings {
            if mapping.is_none() {
                map.emptied.extend(mapping.any_roles().unwrap_or_default());
                map.each.push(Some(Vec::new()));
            } else {
                map.each.push(mapping.taps(signals)?);
            }
        }
        map.taps.extend(
            map.each
                .iter()
                .flatten()
                .flatten()
                .map(|&tap| (tap.to, tap)),
        );
        if map
            .taps
            .keys()
            .chain(&map.emptied)
            .all(|role| role.channel == Channel::Slow)
        {
            map.taps
                .extend(lanes_in_single_bits(signals).map(|tap| (tap.to, tap)));
        }
        Ok(map)
    }

    pub fn has(&self, role: Bit) -> bool {
        self.taps.contains_key(&role)
    }

    /// The roles that are mapped, but for the slow ones.
    pub fn of_video(&self) -> impl Iterator<Item = Bit> {
        self.taps
            .keys()
            .copied()
            .filter(|role| role.channel != Channel::Slow)
    }

    /// The `width` bits from `role` up. A pair may be given by its N leg.
    pub fn field(&self, role: Bit, width: u32) -> Option<Field> {
        let negative = || {
            Some(Field::from(*self.taps.get(&role.channel.other_leg()?.bit(role.bit))?).inverted())
        };
        let Some(&first) = self.taps.get(&role) else {
            return negative();
        };
        let last = self.taps.get(&role.channel.bit(role.bit + width - 1))?;
        Some(Field {
            low: first.place.min(last.place),
            width,
            ..first.into()
        })
    }

    /// Whether some bit of `field` has been given a role.
    pub fn uses(&self, field: Field) -> bool {
        self.taps.values().any(|tap| {
            tap.signal == field.signal && (field.low..field.low + field.width).contains(&tap.place)
        })
    }

    /// Refuses a mapping whose signal none of the `traces` has.
    pub fn require_present(
        mappings: &[Mapping],
        traces: &[(&Map, &[Signal])],
    ) -> Result<(), TraceError> {
        let is_absent = |&at: &usize| traces.iter().all(|(map, _)| map.each[at].is_none());
        let signals = traces.iter().flat_map(|(_, signals)| *signals);
        (0..mappings.len())
            .find(is_absent)
            .map_or(Ok(()), |at| Err(mappings[at].not_found(signals)))
    }

    /// Refuses a mapping of a pair or a lane that the panel has not.
    pub fn require_fit(&self, mappings: &[Mapping], link: Link) -> Result<(), TraceError> {
        let fits = |tap: &Tap| match (tap.to.channel, link) {
            (Channel::Lvds | Channel::LvdsN, Link::Lvds { links, bpp, .. }) => {
                tap.to.bit / 5 < links && tap.to.bit % 5 <= bpp / 6
            }
            (Channel::EdpClock | Channel::EdpK | Channel::EdpLane(_), Link::Lvds { .. })
            | (Channel::Lvds | Channel::LvdsN, _) => false,
            _ => true,
        };
        self.require(mappings, fits, "on this panel's link")
    }

    /// Refuses a mapping that this trace has the signal for, but no use.
    pub fn require_used(&self, mappings: &[Mapping], binding: &Binding) -> Result<(), TraceError> {
        let is_used = |tap: &Tap| {
            // The bits of a colour are counted from its lowest, whatever their numbers were.
            let is_colour = matches!(tap.to.channel, Channel::Colour(_));
            let is_same = |used: &Tap| {
                used == tap
                    || (is_colour && (used.signal, used.to.channel) == (tap.signal, tap.to.channel))
            };
            binding.taps.iter().any(is_same)
        };
        self.require(
            mappings,
            is_used,
            &format!(
                "in what is judged against this panel, which is {}",
                binding.roles()
            ),
        )
    }

    fn require(
        &self,
        mappings: &[Mapping],
        has_place: impl Fn(&Tap) -> bool,
        place: &str,
    ) -> Result<(), TraceError> {
        for (mapping, taps) in mappings.iter().zip(&self.each) {
            if let Some(taps @ [first, ..]) = taps.as_deref()
                && !taps.iter().any(&has_place)
            {
                return Err(mapping.refuse(format!(
                    "{} has no place {place}; leave the mapping out, or check --panel",
                    first.to
                )));
            }
        }
        Ok(())
    }
}

/// Some writers declare each bit of a vector by itself. Of `edp_lane0[7]` and the like, the outermost comes last.
fn lanes_in_single_bits(signals: &[Signal]) -> impl Iterator<Item = Tap> {
    let tap = |(index, signal): (usize, &Signal)| {
        let (number, _) = signal.range.filter(|_| signal.width == 1)?;
        let name = Name::read(&format!("{}_{number}", signal.name), |_| false);
        let to = name.roles(1).filter(|_| name.numbers.len() == 2)?[0];
        matches!(to.channel, Channel::EdpLane(_) | Channel::EdpK).then_some(Tap {
            signal: index,
            place: 0,
            invert: false,
            to,
        })
    };
    let mut taps: Vec<_> = signals.iter().enumerate().filter_map(tap).collect();
    taps.sort_by_key(|tap| std::cmp::Reverse(signals[tap.signal].depth));
    taps.into_iter()
}

/// The signals whose path ends in `name`. The same letter case wins, and then the outermost.
pub(super) fn called(
    signals: &[Signal],
    name: &str,
    usable: impl Fn(&Signal) -> bool,
) -> Vec<usize> {
    let name = format!(".{}", name.replace('/', ".").trim_start_matches('.'));
    let lower = name.to_ascii_lowercase();
    let rank = |signal: &Signal| {
        let path = format!(".{}{}", signal.scope, signal.name.replace('/', "."));
        let fits = path.to_ascii_lowercase().ends_with(&lower) && usable(signal);
        fits.then(|| (!path.ends_with(&name), signal.depth))
    };
    let ranks: Vec<_> = signals.iter().map(rank).collect();
    let best = ranks.iter().flatten().min().copied();
    (0..signals.len())
        .filter(|&index| best.is_some() && ranks[index] == best)
        .collect()
}

/// The numbers of a range, from its right end.
fn numbers((left, right): (i64, i64)) -> impl Iterator<Item = i64> {
    (0..=(left - right).abs()).map(move |step| right + step * (left - right).signum())
}

fn split_range(text: &str) -> (&str, Option<(i64, i64)>) {
    let parts = text
        .rfind('[')
        .and_then(|at| Some((&text[..at], text[at..].parse().ok()?)));
    match parts {
        Some((name, vcd::ReferenceIndex::BitSelect(bit))) => {
            (name.trim(), Some((bit.into(), bit.into())))
        }
        Some((name, vcd::ReferenceIndex::Range(left, right))) => {
            (name.trim(), Some((left.into(), right.into())))
        }
        None => (text, None),
    }
}

/// Some of `signals` by name, the outermost first.
pub(super) fn list<'a>(signals: impl Iterator<Item = &'a Signal>) -> String {
    let mut signals: Vec<_> = signals.filter(|signal| signal.width > 0).collect();
    signals.sort_by_key(|signal| signal.depth);
    let shorten = |signal: &&Signal| signal.path().chars().take(200).collect::<String>();
    let names: Vec<_> = signals.iter().take(MOST_LISTED).map(shorten).collect();
    match signals.len() {
        0 => "none, for the trace declares no signal with bits".to_owned(),
        1..=MOST_LISTED => names.join(", "),
        count => format!("{}, and {} more", names.join(", "), count - MOST_LISTED),
    }
}
