//! Signals that make up video, and the choice of those that go with them.

use super::scene::Scene;
use super::weigh::{Candidate, Clue, ranked};
use crate::judge::assumption::{Assumption, Topic};
use crate::trace::error::Problem;
use crate::trace::roles::{Bit, Field, Tap, Video};

#[derive(Debug)]
pub(super) struct Reading {
    pub video: Video,
    /// The lanes or the colours.
    pub data: Vec<Field>,
    pub taps: Vec<Tap>,
    pub notes: Vec<String>,
    pub assumed: Vec<Assumption>,
    /// More of the trace would not change it.
    pub settled: bool,
}

/// A reading, or the reason why signals that begin to make one do not.
pub(super) type Proposal = Candidate<Result<Reading, Problem>>;
/// Candidates for one role, the best first.
pub(super) type Ranking = Vec<Candidate<Field>>;

impl Reading {
    pub fn new(video: Video, data: &[Field]) -> Self {
        Self {
            video,
            data: data.to_vec(),
            taps: Vec::new(),
            notes: Vec::new(),
            assumed: Vec::new(),
            settled: true,
        }
    }

    pub fn assume(&mut self, topic: Topic, sentence: impl Into<String>) {
        self.assumed.push(topic.assumed(sentence));
    }

    /// Gives `role` to the best of a ranking, and returns that.
    pub fn take(&mut self, scene: &Scene, role: Bit, ranking: &Ranking) -> Option<Field> {
        let (best, others) = ranking.split_first()?;
        let mut rivals = others
            .iter()
            .filter(|one| one.has(Clue::Named) && one.rivals(best));
        if let Some(rival) = rivals.find(|rival| !scene.in_step(rival.item, best.item)) {
            let [best, rival] = [best, rival].map(|one| scene.spell(&[one.item]));
            let sentence = format!(
                "{best} was taken for {role}, though {rival} is named so too; --map {role}=SIGNAL settles it."
            );
            self.assume(Topic::Choice, sentence);
        }
        match role.channel.other_leg() {
            Some(_) => self.taps.extend(scene.pair_taps(best.item, role)),
            None => self.taps.extend(best.item.taps(role)),
        }
        Some(best.item)
    }
}

/// Weighs `fields` for a `role` beside the signal `home`, by the clues that `clues` adds to each.
/// All that are as far out as `home` count as equally far, and one further in must behave.
pub(super) fn beside(
    scene: &Scene,
    home: Field,
    role: Bit,
    mut fields: Vec<Field>,
    clues: impl Fn(Candidate<Field>) -> Candidate<Field>,
) -> Ranking {
    let (depth, mapped) = (scene.depth(home), scene.map.field(role, 1));
    fields.retain(|&field| !scene.map.uses(field) && !scene.map.emptied.contains(&role));
    let weigh = |field: Field| {
        let one = clues(Candidate::new(field, scene.depth(field).max(depth)));
        let has_reason = one.has_any(&[Clue::Named, Clue::Behaves]);
        one.with(Clue::Mapped, Some(field) == mapped)
            .with(Clue::Pin, has_reason && scene.is_pin(field))
            .with(Clue::Kin, has_reason && scene.are_kin(field, home))
            .with(Clue::Near, scene.are_near(field, home))
    };
    let all = mapped.into_iter().chain(fields).map(weigh);
    ranked(all.filter(|one| one.depth == depth || one.has_any(&[Clue::Behaves, Clue::Mapped])))
}
