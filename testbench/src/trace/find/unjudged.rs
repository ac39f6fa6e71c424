//! Notices signals that may be the design's real outputs, and are not what is judged.

use super::lanes::Habit;
use super::lvds::{Slots, is_link_clock};
use super::reading::Reading;
use super::scene::Scene;
use super::waves::{constant, follows, shortest_step};
use crate::judge::assumption::{Assumption, Topic};
use crate::trace::names::Word::*;
use crate::trace::roles::{self, Field, Tap};
use panelsmith_panel::LinkKind;

/// The fewest bits that can carry video.
const LEAST_LANES: u32 = 3;

#[derive(Default)]
pub(super) struct Unjudged {
    /// Pins that look like a serial link.
    pub pins: Vec<String>,
    /// A signal that repeats 1100011, with no lanes.
    pub clock: Option<String>,
    /// Any other signals that are further out than the video.
    outer: Vec<String>,
    /// Enough signals have yet to move that a link may still start on them.
    pub may_start: bool,
}

/// The signals around a reading, or all of them if there is none.
struct Around<'a> {
    scene: &'a Scene<'a>,
    reading: Option<&'a Reading>,
    /// How far out its lanes or colours reach, under any of their names.
    depth: usize,
    /// The signals that it leaves unused, but for any that a link has behind it.
    unused: Vec<usize>,
}

impl Unjudged {
    pub fn of(scene: &Scene, reading: Option<&Reading>) -> Self {
        let net = |signal: usize| scene.signals[signal].net;
        let (taps, data) =
            reading.map_or((&[][..], &[][..]), |reading| (&reading.taps, &reading.data));
        // The outermost comes first.
        let outermost = |data: &Field| {
            scene
                .watched
                .all
                .iter()
                .find(|&&other| net(other) == net(data.signal))
        };
        let depths = data
            .iter()
            .filter_map(outermost)
            .map(|&at| scene.signals[at].depth);
        let depth = depths.max().unwrap_or(usize::MAX);
        let has_link = reading.is_some_and(|reading| reading.video.is_link());
        let is_beyond = |field: Field| {
            let is_leg = scene.is_leg(field) && !scene.is_leg(data[0]);
            scene.depth(field) < depth + usize::from(is_leg)
        };
        let mut unused = scene.watched.all.clone();
        unused.retain(|&at| {
            taps.iter().all(|tap| net(tap.signal) != net(at))
                && (!has_link || is_beyond(scene.whole(at)))
        });
        let around = Around {
            scene,
            reading,
            depth,
            unused,
        };

        let is_lvds = scene.panel.link.kind() == LinkKind::Lvds && !has_link;
        let is_lone = |clock: Field| {
            scene.depth(clock) <= depth && taps.iter().all(|&tap| !scene.in_step(clock, tap.into()))
        };
        let mut beats = scene.beats.iter();
        let clock =
            beats.find(|&(&clock, beat)| is_lvds && is_link_clock(scene, beat) && is_lone(clock));
        let bits = |signals: &[Field]| signals.iter().map(|signal| signal.width).sum::<u32>();
        let (mut outer, mut still) = (around.outputs(), around.outputs());
        still.retain(|&signal| scene.wave(signal).len() == 1);
        outer.retain(|&signal| scene.depth(signal) < depth);
        let is_mapped = !data.is_empty() && data.iter().all(|&data| scene.map.uses(data));
        if is_mapped || bits(&outer) < LEAST_LANES {
            outer.clear();
        }
        let paths = |fields: Vec<Field>| {
            fields
                .iter()
                .map(|&field| scene.signal(field).path())
                .collect()
        };
        Self {
            pins: paths(around.link_pins().unwrap_or_default()),
            clock: clock.map(|(&clock, _)| scene.spell(&[clock])),
            outer: paths(outer),
            may_start: !has_link && bits(&still) > LEAST_LANES,
        }
    }

    /// The signals that look like a serial link.
    pub fn link(&self) -> Vec<String> {
        match self.pins.is_empty() {
            true => Vec::from_iter(self.clock.clone()),
            false => self.pins.clone(),
        }
    }

    pub fn assumption(&self, has_video: bool) -> Option<Assumption> {
        let link = self.link();
        let names = if link.is_empty() { &self.outer } else { &link };
        let more = if names.len() > 8 { " and others" } else { "" };
        let some = format!("{}{more}", names[..names.len().min(8)].join(", "));
        Some(Topic::Inner.assumed(match (link.is_empty(), has_video) {
            _ if names.is_empty() => return None,
            (false, _) => format!("What looks like a serial link was not judged, and was taken to be sound: {some}."),
            (_, true) => format!("The video was judged further in than {some}, which were taken not to be its pins."),
            _ => format!("No video signals were found, so {some} were taken to carry none; --map ROLE=SIGNAL names them."),
        }))
    }
}

impl Around<'_> {
    fn word_clock(&self) -> Option<Field> {
        let is_of_words = |tap: &&Tap| tap.to.is_clock() && !tap.to.is_of_link();
        Some((*self.reading?.taps.iter().find(is_of_words)?).into())
    }

    /// The pins of the outermost scope that has pairs, a link's names, or bits on the slots of the word clock.
    fn link_pins(&self) -> Option<Vec<Field>> {
        let scene = self.scene;
        let slots = self.word_clock().and_then(|clock| Slots::of(scene, clock));
        let mut pins = scene.pins(&self.unused);
        pins.retain(|&pin| {
            let (name, width) = (scene.name(pin), scene.signal(pin).width);
            let has_twin = scene.watched.negatives.contains_key(&pin.signal);
            let is_pair =
                has_twin && (name.has(P) || name.stem.ends_with('p')) && !name.has(Bystander);
            let is_lane = name.is_plain(&[])
                || (width == 1 && name.is_plain(&[Red, Green, Blue]))
                || name.has(P);
            let is_serial = || {
                slots
                    .as_ref()
                    .is_some_and(|slots| slots.habit(pin) == Habit::Live)
            };
            width <= 8 && (is_pair || (is_lane && name.has_any(&[Lvds, Tmds, Edp])) || is_serial())
        });
        let is_edp =
            |&pin: &Field| scene.name(pin).has(Edp) && scene.name(pin).has_any(&[Data, Port]);
        let is_link =
            |pins: &&[Field]| pins.len() >= LEAST_LANES as usize || pins.iter().any(is_edp);
        let mut pins = pins
            .chunk_by(|&a, &b| scene.are_near(a, b))
            .find(is_link)?
            .to_vec();
        pins.dedup_by_key(|pin| pin.signal);
        Some(pins)
    }

    /// The signals, as far out as the video or further, that neither name nor shape keeps from being its outputs.
    fn outputs(&self) -> Vec<Field> {
        let (scene, data) = (
            self.scene,
            self.reading.map_or(&[][..], |reading| &reading.data),
        );
        let is_bus = self
            .reading
            .is_none_or(|reading| matches!(reading.video, roles::Video::Parallel { .. }));
        // Colours beside a link are on their way in.
        let words = [
            Other,
            TinyTapeout,
            Red,
            Green,
            Blue,
            Rgb,
            Pixel,
            H,
            V,
            Sync,
            De,
        ];
        let words = &words[..if is_bus { words.len() } else { 1 }];
        let step = |&field: &Field| shortest_step(&scene.wave(field));
        let fastest = data.iter().filter_map(step).fold(f64::MAX, f64::min);
        let clock = self
            .word_clock()
            .and_then(|clock| Some((scene.rises(clock), scene.beats.get(&clock)?.period)));
        let may_be_output = |signal: &Field| {
            let (name, value) = (scene.name(*signal), constant(&scene.wave(*signal)));
            let is_dead =
                value.is_some_and(|value| [0, signal.width].contains(&value.count_ones()));
            // A later stage has the same words on the same clock, or else is faster.
            let has_words = is_bus || signal.width.is_multiple_of(data[0].width);
            let is_faster = |share: f64| step(signal).is_some_and(|step| step < share * fastest);
            let keeps_pace = match &clock {
                Some((rises, period)) => {
                    is_faster(0.7)
                        || (has_words
                            && value.is_none()
                            && follows(&scene.wave(*signal), rises, *period))
                }
                None => is_faster(1.5),
            };
            let is_regular =
                scene.counters.contains(&signal.signal) || scene.beats.contains_key(signal);
            let is_input = name.has(In) && !name.has(Port);
            name.is_plain(words) && !is_input && !is_regular && (is_dead || keeps_pace)
        };
        let mut outputs: Vec<_> = self.unused.iter().map(|&at| scene.whole(at)).collect();
        outputs.retain(|&signal| {
            scene.depth(signal) <= self.depth && !scene.map.uses(signal) && may_be_output(&signal)
        });
        outputs
    }
}
