//! The signals that the search looks at, and what their names say.

use super::opening::WIDEST;
use super::slow;
use crate::trace::mapping::Map;
use crate::trace::names::{LONGEST_NAME, Name, Word, without_digits};
use crate::trace::read::header::Signal;
use crate::trace::roles::Tap;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The outermost nets that are watched, besides as many whose names give them a role.
const MOST_NETS: usize = 512;
/// The same, counting each name of a net.
const MOST_SIGNALS: usize = 2048;

#[derive(Default)]
pub(super) struct Watched {
    /// The outermost come first, and those of one scope stand together.
    pub all: Vec<usize>,
    pub names: HashMap<usize, Name>,
    /// The N leg of each signal that is named as a P leg.
    pub negatives: BTreeMap<usize, usize>,
    /// The signals whose names state a slow role, and those that would but for being active low.
    pub slow: Vec<Tap>,
    pub active_low: Vec<Tap>,
}

impl Watched {
    pub fn new(signals: &[Signal], map: &Map) -> Self {
        let mut outermost: Vec<_> = (0..signals.len())
            .filter(|&at| (1..=WIDEST).contains(&signals[at].width))
            .collect();
        outermost.sort_by_key(|&at| signals[at].depth);
        let has_role = |&&at: &&usize| {
            let name = Name::read(&signals[at].name, |_| false);
            name.has_any(&[Word::Lvds, Word::Tmds, Word::Edp])
                || name.colour().is_some()
                || slow::role(&signals[at], &name).is_some()
        };
        let mut nets = HashSet::new();
        let has_room = |&&at: &&usize| {
            nets.contains(&signals[at].net)
                || (nets.len() < MOST_NETS && nets.insert(signals[at].net))
        };
        let mut all: Vec<_> = outermost
            .iter()
            .filter(has_room)
            .take(MOST_SIGNALS)
            .copied()
            .collect();
        all.extend(outermost.iter().filter(has_role).take(MOST_NETS));
        all.extend(map.taps.values().map(|tap| tap.signal));
        all.sort_by_key(|&at| (signals[at].depth, &signals[at].scope, at));
        all.dedup();
        let mut watched = Self::default();
        for scope in all.chunk_by(|&a, &b| signals[a].scope == signals[b].scope) {
            watched.add_scope(signals, scope);
        }
        watched
    }

    fn add_scope(&mut self, signals: &[Signal], scope: &[usize]) {
        let beside: HashSet<_> = scope
            .iter()
            .map(|&at| without_digits(&signals[at].name))
            .collect();
        let key = |name: String, at: usize| (name, signals[at].width, signals[at].range);
        let by_name: HashMap<_, _> = scope
            .iter()
            .map(|&at| (key(signals[at].name.to_ascii_lowercase(), at), at))
            .collect();
        for &at in scope {
            let (signal, name) = (
                &signals[at],
                Name::read(&signals[at].name, |name| beside.contains(name)),
            );
            let tap = |to| Tap {
                signal: at,
                place: 0,
                invert: false,
                to,
            };
            self.slow.extend(slow::role(signal, &name).map(tap));
            self.active_low
                .extend(slow::active_low_role(signal, &name).map(tap));
            let negative = negative_names(&signal.name)
                .into_iter()
                .find_map(|name| by_name.get(&key(name, at)));
            self.negatives
                .extend(negative.map(|&negative| (at, negative)));
            self.names.insert(at, name);
        }
        self.all.extend(scope);
    }
}

/// The names that the N leg of a pair may have, if `name` is its P leg: in lower case.
fn negative_names(name: &str) -> Vec<String> {
    let name = name.to_ascii_lowercase();
    // `P4` and `N4` are two balls of a package.
    let may_be_leg = name.len() <= LONGEST_NAME && without_digits(&name).len() > 1;
    let mut names = vec![format!("{name}_n")];
    for (p, n) in [("p", "n"), ("+", "-"), ("pos", "neg")] {
        let swapped = |(at, _)| format!("{}{n}{}", &name[..at], &name[at + p.len()..]);
        names.extend(name.match_indices(p).filter(|_| may_be_leg).map(swapped));
    }
    names
}
