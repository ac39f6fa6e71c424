//! Gathers the signals of a scope into groups that may be the lanes of a link.

use super::link::Layout;
use super::opening::Wave;
use super::scene::Scene;
use super::weigh::{Candidate, Clue};
use crate::trace::names::{COLOURS, Word::*};
use crate::trace::roles::Field;
use std::collections::BTreeMap;

/// What a signal does, the most like a lane first. A flat picture makes a lane look like any other signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Habit {
    /// It carries the link's code.
    Live,
    /// It changes in step with the link, but only between words.
    Flat,
    Low,
    /// It stays at some other value.
    Steady,
    /// It does something else, which only a name can excuse.
    Foreign,
    /// It is like the link's clock.
    Clock,
}

impl Habit {
    /// That of a signal which does not follow the link.
    pub fn at_rest(wave: &Wave) -> Self {
        match wave[..] {
            [(_, 0)] => Habit::Low,
            [_] => Habit::Steady,
            _ => Habit::Foreign,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    /// One for each role, in the order of their names; none if the signals are too few or too many.
    pub lanes: Vec<Field>,
    pub live: Vec<Field>,
    /// The other members of their family, such as a clock in the same vector.
    pub spare: Vec<Field>,
    /// Their names give their order.
    pub stated: bool,
}

/// `fields` in families whose names differ only in link, colour and numbers, each in that order.
/// With `by_shape`, the members also have one width, and as many numbers and colours.
pub(super) fn families(scene: &Scene, fields: &[Field], by_shape: bool) -> Vec<Vec<Field>> {
    let mut fields = fields.to_vec();
    fields.sort_by_cached_key(|&field| {
        // Blue is channel 0 of TMDS.
        let (name, channel) = (scene.name(field), |colour| 2 - colour);
        (
            name.has(Second),
            name.colour().map(channel),
            scene.numbers(field),
        )
    });
    let mut families = BTreeMap::<_, Vec<Field>>::new();
    for field in fields {
        let (name, width) = (scene.name(field), scene.signal(field).width);
        let shape = by_shape.then(|| (name.numbers.len(), width, name.colour().is_some()));
        families.entry((&name.stem, shape)).or_default().push(field);
    }
    families.into_values().collect()
}

/// Each family among `habits`, each vector of a family, and the live signals whatever their names.
pub(super) fn groups(
    scene: &Scene,
    layout: &Layout,
    habits: &BTreeMap<Field, Habit>,
) -> Vec<Candidate<Group>> {
    let mapped = layout
        .lanes
        .iter()
        .map(|&role| scene.map.field(role, layout.width));
    let chooser = Chooser {
        scene,
        layout,
        habits,
        mapped: mapped.collect(),
    };
    if let Some(lanes) = chooser.mapped.iter().copied().collect::<Option<Vec<_>>>() {
        let (depth, live) = (scene.depth(lanes[0]), chooser.live(&lanes));
        let group = Group {
            lanes,
            live,
            spare: Vec::new(),
            stated: true,
        };
        return vec![Candidate::new(group, depth).with(Clue::Mapped, true)];
    }
    let families = families(scene, &Vec::from_iter(habits.keys().copied()), true);
    let mut groups = Vec::new();
    for family in &families {
        let whole = chooser.weigh(family, true);
        let is_part =
            |vector: &&[Field]| !whole.item.stated && (2..family.len()).contains(&vector.len());
        let vectors = family.chunk_by(|a, b| a.signal == b.signal).filter(is_part);
        groups.extend(vectors.map(|vector| chooser.weigh(vector, true)));
        groups.push(whole);
    }
    // Where several live signals are all of one family, so are the lanes that do nothing.
    let live = chooser.live(&families.concat());
    if live.len() == 1 || families.iter().all(|family| chooser.live(family) != live) {
        let mut loose = families.concat();
        let is_with_live = |field: Field| live.iter().any(|lane| lane.signal == field.signal);
        loose.retain(|&field| is_with_live(field) || chooser.may_fill(field));
        groups.extend((!loose.is_empty()).then(|| chooser.weigh(&loose, false)));
        loose.retain(|&field| scene.is_leg(field));
        groups.extend((!loose.is_empty()).then(|| chooser.weigh(&loose, false)));
    }
    groups
}

struct Chooser<'a> {
    scene: &'a Scene<'a>,
    layout: &'a Layout,
    habits: &'a BTreeMap<Field, Habit>,
    /// For each role, the lane that the user has given.
    mapped: Vec<Option<Field>>,
}

impl Chooser<'_> {
    fn live(&self, fields: &[Field]) -> Vec<Field> {
        let is_live = |field: &Field| self.habits.get(field) == Some(&Habit::Live);
        fields.iter().copied().filter(is_live).collect()
    }

    fn is_mapped(&self, field: Field) -> bool {
        self.mapped.iter().flatten().any(|lane| lane.is_at(field))
    }

    /// Whether a signal that is not live may be a lane beside others of different names.
    fn may_fill(&self, field: Field) -> bool {
        let is_alone = self.scene.signal(field).width == field.width;
        is_alone
            && self.habits[&field] < Habit::Foreign
            && self.scene.name(field).is_plain(&[Other])
    }

    fn weigh(&self, all: &[Field], is_family: bool) -> Candidate<Group> {
        let (scene, count, home) = (self.scene, self.mapped.len(), all[0]);
        let (name, live, mut members) = (scene.name(home), self.live(all), all.to_vec());
        members.retain(|field| all.len() <= count || self.habits[field] != Habit::Clock);
        let colours = &COLOURS[..if self.layout.link == Tmds { 3 } else { 0 }];
        let is_plain = name.is_plain(colours) && members.len() <= 2 * count + 2;
        let is_named = is_family && name.has(self.layout.link) && (is_plain || !live.is_empty());
        let is_counted = is_family && members.len() == all.len() && self.are_counted(all);
        let is_port = scene.is_leg(home) || name.has_any(&[First, Second, In, Out]);
        let has_the_live = |lanes: &Vec<Field>| self.live(lanes).len() >= live.len().min(count);
        let by_name = self.first_of_each_link(&members);
        let by_name = by_name.filter(|lanes| is_named || (is_counted && has_the_live(lanes)));
        let stated = by_name.is_some();
        let lanes = self.with_mapped(by_name.unwrap_or_else(|| self.likeliest(&members)));
        let is_exact = live.len() == count && lanes.len() == count;
        let mut spare = all.to_vec();
        spare.retain(|field| is_family && !lanes.contains(field));
        let mut given = scene.map.taps.values().filter(|tap| tap.to.is_of_link());
        let is_meant = !live.is_empty() || is_named || all.iter().any(|&one| self.is_mapped(one));
        let is_mapped = is_meant && given.any(|&tap| scene.are_near(tap.into(), home));
        let group = Group {
            lanes,
            live,
            spare,
            stated,
        };
        Candidate::new(group, scene.depth(home))
            .with(Clue::Mapped, is_mapped)
            .with(Clue::Named, is_named && members.len() >= count.min(2))
            .with(
                Clue::Hint,
                is_counted && is_plain && is_port && self.layout.width == 1,
            )
            .with(Clue::Pin, all.iter().all(|&field| scene.is_pin(field)))
            .with(Clue::Exact, is_exact)
    }

    /// Whether a family's names count lanes or name colours, rather than count pins or probes.
    fn are_counted(&self, family: &[Field]) -> bool {
        let (scene, link) = (
            self.scene,
            &family[..family.len().div_ceil(self.layout.links)],
        );
        let numbers = link
            .iter()
            .map(|&field| scene.numbers(field).pop().unwrap_or(0));
        let counts = (0..2).any(|first| numbers.clone().eq((first..).take(link.len())));
        let colours = family.iter().map(|&field| scene.name(field).colour());
        let name = scene.name(family[0]);
        let names_links = self.layout.links == 2
            && !name.has(Second)
            && scene.name(family[family.len() - 1]).has(Second);
        let names_lanes = names_links || name.has_any(&[Data, Port, Link]);
        colours.eq([2, 1, 0].map(Some)) || (counts && names_lanes)
    }

    fn first_of_each_link(&self, members: &[Field]) -> Option<Vec<Field>> {
        let (count, links) = (self.mapped.len(), self.layout.links);
        let shares = members.chunks((members.len() / links).max(1));
        let lanes: Option<Vec<_>> = shares.map(|link| link.get(..count / links)).collect();
        Some(lanes?.concat()).filter(|lanes| lanes.len() == count)
    }

    /// The members that are most like lanes, and nearest to the live ones; none if too many are live.
    fn likeliest(&self, members: &[Field]) -> Vec<Field> {
        let (habit, count) = (|at: usize| self.habits[&members[at]], self.mapped.len());
        let live: Vec<_> = (0..members.len())
            .filter(|&at| habit(at) == Habit::Live)
            .collect();
        let distance = |at: usize| live.iter().map(|other| other.abs_diff(at)).min();
        let mut places = Vec::from_iter(0..members.len());
        let is_apart = |at: usize| {
            live.iter()
                .all(|&lane| members[lane].signal != members[at].signal)
        };
        places.sort_by_key(|&at| {
            (
                !self.is_mapped(members[at]),
                is_apart(at),
                habit(at),
                distance(at),
            )
        });
        places.truncate(if live.len() > count { 0 } else { count });
        places.sort_unstable();
        places.into_iter().map(|at| members[at]).collect()
    }

    /// Puts each mapped lane in its place. Returns none unless every role then has a lane.
    fn with_mapped(&self, mut lanes: Vec<Field>) -> Vec<Field> {
        let count = self.mapped.len();
        for (at, lane) in (0..count).filter_map(|at| Some((at, self.mapped[at]?))) {
            match lanes.iter().position(|other| other.is_at(lane)) {
                None if lanes.len() < count => lanes.insert(at.min(lanes.len()), lane),
                _ if at >= lanes.len() => {}
                found => {
                    lanes.swap(at, found.unwrap_or(at));
                    lanes[at] = lane;
                }
            }
        }
        if lanes.len() == count {
            lanes
        } else {
            Vec::new()
        }
    }
}
