//! The one way in which candidates are weighed, whether for a whole link or for one signal.

use std::cmp::Reverse;

/// Something that speaks for a candidate. That it would pass is never one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clue {
    /// The user's `--map` points to it.
    Mapped,
    /// Its name states the role.
    Named,
    /// It has the shape of the role.
    Behaves,
    /// It is named as an output, or as the leg of a pair.
    Pin,
    /// It shares a vector or a name with the signals that it goes with.
    Kin,
    /// Nothing is missing from it.
    Whole,
    /// It fits in some detail that others may miss.
    Exact,
    /// It runs at the panel's rate.
    Rate,
    /// It is in the scope of the signals that it goes with.
    Near,
    /// Its name or shape allows the role, and no more.
    Hint,
}

impl Clue {
    fn points(self) -> u32 {
        match self {
            Clue::Mapped => 0,
            Clue::Named => 16,
            Clue::Behaves => 8,
            Clue::Pin => 6,
            Clue::Kin => 4,
            Clue::Whole => 3,
            Clue::Exact | Clue::Rate => 2,
            Clue::Near | Clue::Hint => 1,
        }
    }
}

/// How far video has come on its way to the panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Input,
    Bus,
    Words,
    Link,
}

/// The greatest wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Weight {
    mapped: bool,
    stage: Stage,
    outermost: Reverse<usize>,
    points: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Candidate<T> {
    pub item: T,
    pub stage: Stage,
    /// The number of scopes around it.
    pub depth: usize,
    clues: Vec<Clue>,
}

impl<T> Candidate<T> {
    pub fn new(item: T, depth: usize) -> Self {
        Self {
            item,
            stage: Stage::Link,
            depth,
            clues: Vec::new(),
        }
    }

    pub fn with(mut self, clue: Clue, holds: bool) -> Self {
        self.clues.extend(holds.then_some(clue));
        self
    }

    pub fn has(&self, clue: Clue) -> bool {
        self.clues.contains(&clue)
    }

    pub fn has_any(&self, clues: &[Clue]) -> bool {
        clues.iter().any(|&clue| self.has(clue))
    }

    /// The same clues, for what has been made of the item.
    pub fn becomes<U>(&self, item: U, stage: Stage) -> Candidate<U> {
        Candidate {
            item,
            stage,
            depth: self.depth,
            clues: self.clues.clone(),
        }
    }

    pub fn weight(&self) -> Weight {
        Weight {
            mapped: self.has(Clue::Mapped),
            stage: self.stage,
            outermost: Reverse(self.depth),
            points: self.clues.iter().map(|clue| clue.points()).sum(),
        }
    }

    /// Whether it lost to `winner` by something other than its place and its name.
    pub fn rivals(&self, winner: &Self) -> bool {
        let by_name = |candidate: &Self| {
            let clues = [Clue::Named, Clue::Pin, Clue::Kin]
                .into_iter()
                .filter(|&clue| candidate.has(clue));
            Weight {
                points: clues.map(Clue::points).sum(),
                ..candidate.weight()
            }
        };
        !winner.has(Clue::Mapped) && by_name(self) >= by_name(winner)
    }
}

/// The candidates that have a reason to be one, the best first. A name alone is a reason, unless
/// something further out behaves.
pub(super) fn ranked<T>(candidates: impl IntoIterator<Item = Candidate<T>>) -> Vec<Candidate<T>> {
    let mut all = Vec::from_iter(candidates);
    let behaving = all.iter().filter(|one| one.has(Clue::Behaves));
    let outermost = behaving.map(|one| one.depth).min().unwrap_or(usize::MAX);
    all.retain(|one| {
        let is_named = one.has_any(&[Clue::Named, Clue::Hint]) && one.depth <= outermost;
        is_named || one.has_any(&[Clue::Mapped, Clue::Behaves])
    });
    all.sort_by_cached_key(|one| Reverse(one.weight()));
    all
}
