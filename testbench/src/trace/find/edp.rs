//! What tells eDP lanes, as 8b/10b codes or as bytes with K flags: the symbols that start their lines.

use super::lanes::{Group, Habit};
use super::link::{Code, Layout, Words, propose};
use super::order::Fit;
use super::reading::{Proposal, Reading};
use super::scene::Scene;
use super::waves::{sample, shortest_step};
use super::weigh::{Candidate, Clue, Stage};
use crate::judge::assumption::Topic;
use crate::judge::links::edp::code::{BS, CONTROL, DECODE, SR, encode};
use crate::pins::Femtos;
use crate::trace::error::Problem;
use crate::trace::names::Word::{Data, Edp, Port};
use crate::trace::roles::{Channel, Field, Video};
use panelsmith_panel::Link;

/// Changes of a lane that rule out chance.
const LEAST_CHANGES: usize = 64;
/// The codes of BS and SR in either polarity, and of BS with its bits reversed.
const LINE_STARTS: [u16; 6] = [0x17C, 0x283, 0x0BC, 0x343, 0x0FA, 0x305];

/// The time of a symbol's word, and its place in that.
type Place = (Femtos, u32);

struct Symbols<'a> {
    scene: &'a Scene<'a>,
    /// The symbols in a word, and the bits of each.
    symbols: u32,
    symbol_bits: u32,
}

pub(super) fn lanes(scene: &Scene, scope: &[usize]) -> Vec<Proposal> {
    let Link::Edp { lanes, rate, .. } = scene.panel.link else {
        return Vec::new();
    };
    let mapped = (0..64)
        .filter(|&bit| scene.map.has(Channel::EdpLane(0).bit(bit)))
        .count() as u32;
    let mut proposals = Vec::new();
    for (symbols, symbol_bits) in [10, 9, 8]
        .into_iter()
        .flat_map(|bits| [(4, bits), (2, bits), (1, bits)])
    {
        let layout = Layout {
            video: Video::Edp {
                symbols,
                symbol_bits,
            },
            stage: if symbol_bits == 10 {
                Stage::Link
            } else {
                Stage::Words
            },
            link: Edp,
            width: symbols * symbol_bits,
            lanes: Vec::from_iter((0..lanes as u8).map(|lane| Channel::EdpLane(lane).bit(0))),
            links: 1,
            clocks: vec![Channel::EdpClock.bit(0)],
            period: 1e15 * f64::from(symbols) / rate.symbol_hz(),
        };
        if [0, layout.width].contains(&mapped) {
            let fields = scope
                .iter()
                .flat_map(|&signal| scene.whole(signal).cut(layout.width));
            let code = Symbols {
                scene,
                symbols,
                symbol_bits,
            };
            proposals.extend(propose(scene, &layout, &code, fields.collect()));
        }
    }
    proposals
}

impl Code for Symbols<'_> {
    fn habit(&self, lane: Field) -> Habit {
        self.first_start(lane)
            .map_or(Habit::Foreign, |_| Habit::Live)
    }

    fn period(&self, group: &Group, _: bool) -> Option<f64> {
        shortest_step(&self.scene.wave(*group.live.first()?))
    }

    fn trusts_name(&self, group: &Group) -> bool {
        let is_whole = |&lane: &Field| self.scene.signal(lane).width == lane.width;
        let mut all = group.lanes.iter().chain(&group.spare).peekable();
        let name = all.peek().map(|&&lane| self.scene.name(lane));
        name.is_some_and(|name| name.has(Edp) && name.has_any(&[Data, Port])) && all.all(is_whole)
    }

    /// Each lane is two symbols later than the one before.
    fn fit(&self, lanes: &[Field], _: &[Words]) -> impl Fn(&[usize]) -> Option<Fit> {
        let starts: Vec<_> = lanes.iter().map(|&lane| self.first_start(lane)).collect();
        move |order| {
            let is_later = |pair: &&[usize]| starts[pair[0]] < starts[pair[1]];
            let in_place = order.windows(2).filter(is_later).count();
            Some(Fit {
                known_lines: 0,
                in_place,
            })
        }
    }

    /// Adds the K flags, and any lanes that are named besides the panel's, since a rule forbids those.
    fn finish(&self, group: &Candidate<Group>, reading: &mut Reading) -> Result<(), Problem> {
        let (scene, mut lanes) = (self.scene, reading.data.clone());
        let (count, width) = (lanes.len(), lanes[0].width);
        reading.settled = group.item.live.len() >= count;
        if count == 1 && lanes[0].low > 0 && !group.has(Clue::Mapped) {
            let sentence = format!(
                "{} was taken for lane 0, since the bits below it are no lane.",
                scene.spell(&lanes)
            );
            reading.assume(Topic::Order, sentence);
        }
        let role = |index: usize| Channel::EdpLane(index as u8).bit(0);
        lanes.extend((count..4).map_while(|index| scene.map.field(role(index), width)));
        let is_apart = group.has(Clue::Named) && self.trusts_name(&group.item);
        lanes.extend(group.item.spare.iter().filter(|_| is_apart));
        for (index, lane) in (0..4).zip(lanes) {
            reading
                .taps
                .extend(lane.taps(role(index)).filter(|_| index >= count));
            if self.symbol_bits == 8 {
                let role = Channel::EdpK.bit(4 * index as u32);
                let flags = scene
                    .map
                    .field(role, self.symbols)
                    .or_else(|| Some(self.flags(lane)?.0));
                let flags = flags.ok_or_else(|| scene.missing("the eDP link", &[role]))?;
                reading.taps.extend(flags.taps(role));
            }
        }
        if self.symbol_bits < 10 {
            let note = "These symbols come before the 8b/10b encoder, which is not judged.";
            reading.notes.push(note.to_owned());
        }
        Ok(())
    }
}

impl Symbols<'_> {
    /// A lane's first line start; `None` if it is no lane.
    fn first_start(&self, lane: Field) -> Option<Place> {
        let wave = self.scene.wave(lane);
        match self.symbol_bits {
            _ if wave.len() < LEAST_CHANGES || self.scene.counters.contains(&lane.signal) => None,
            8 => Some(self.flags(lane)?.1),
            9 => self.first_of_sound(lane, |_, _, nine| starts_line(nine as u8, nine >> 8 != 0)),
            // A code is nearly balanced, in either order of its bits and either polarity.
            _ => self.first_of_sound(lane, |_, _, code| {
                (4..=6)
                    .contains(&code.count_ones())
                    .then(|| LINE_STARTS.contains(&code))
            }),
        }
    }

    /// The signal beside `bytes` that is high just where they are control symbols, and their first line start.
    fn flags(&self, bytes: Field) -> Option<(Field, Place)> {
        let (scene, wave) = (self.scene, self.scene.wave(bytes));
        let mut near = scene.fields(&scene.watched.all, self.symbols, 8);
        near.retain(|&flags| scene.are_near(flags, bytes));
        near.into_iter().find_map(|flags| {
            // Each word is read just before the next, when both signals have settled.
            let ends = wave
                .iter()
                .skip(1)
                .map(|change| change.0)
                .chain([Femtos::MAX]);
            let marked = sample(&scene.wave(flags), ends, |flags| flags as u8);
            let kind =
                |index: usize, at: u32, byte| starts_line(byte as u8, marked[index] >> at & 1 != 0);
            Some((flags, self.first_of_sound(bytes, kind)?))
        })
    }

    /// The first symbol that starts a line, if several do and far fewer are no symbols. `kind` takes
    /// the number of a word, and the place and value of a symbol in it.
    fn first_of_sound(
        &self,
        lane: Field,
        kind: impl Fn(usize, u32, u16) -> Option<bool>,
    ) -> Option<Place> {
        let (mut first, mut starts, mut faults) = (None, 0, 0);
        let (wave, mask) = (self.scene.wave(lane), (1 << self.symbol_bits) - 1);
        for (index, &(time, word)) in wave.iter().enumerate().filter(|(_, word)| word.1 != 0) {
            for at in 0..self.symbols {
                match kind(index, at, (word >> (at * self.symbol_bits)) as u16 & mask) {
                    Some(true) => (first, starts) = (first.or(Some((time, at))), starts + 1),
                    Some(false) => {}
                    None if faults > starts + LEAST_CHANGES => return None,
                    None => faults += 1,
                }
            }
        }
        first.filter(|_| starts > 1 && 4 * faults < starts)
    }
}

/// `None` for a byte that is flagged as a control symbol, and is none.
fn starts_line(byte: u8, is_control: bool) -> Option<bool> {
    let code = DECODE[usize::from(encode(byte, true, false))];
    let is_valid = !is_control || (code.byte, code.traps & CONTROL) == (byte, CONTROL);
    is_valid.then_some(is_control && [BS, SR].contains(&byte))
}
