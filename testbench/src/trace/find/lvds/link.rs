//! Chooses the lanes that go with an LVDS clock, among pins whose names do not say.

use super::order::{Words, de_lines};
use super::slots::{Habit, Slots, choose};
use crate::judge::ledger::number;
use crate::judge::links::lvds::slots::Format;
use crate::trace::error::Problem;
use crate::trace::find::notes;
use crate::trace::find::scene::{Field, Proof, Scene};
use crate::trace::find::spelling::Spelling;
use crate::trace::roles::Channel;
use std::collections::BTreeMap;

/// Busy pins that are more than chance, and so must not be passed over.
const LEAST_BUSY: usize = 2;
/// Words in the names of signals that are no lanes, though they stand still or repeat one word.
const BYSTANDERS: &str = "rst rstn nrst reset resetn lock locked led btn en load ck clk pclk clock";

/// Why a clock and the pins beside it make no link for this panel, and how sure that is.
pub(super) type Refusal = (Proof, Problem);

/// A clock, and the lanes that may be its own.
pub(super) struct Link {
    pub clocks: Vec<Field>,
    pub lanes: Vec<Field>,
    pub words: Vec<Words>,
    /// Lanes that can carry DE, and lanes that send changing words.
    pub enables: usize,
    pub serial: usize,
    /// No other bit could have been one of the lanes.
    pub exact: bool,
}

pub(super) fn is_leg(scene: &Scene, pin: Field) -> bool {
    scene.negatives.contains_key(&pin.signal) || Spelling::of(scene.signal(pin)).has(&["p", "pos"])
}

impl Link {
    /// The lanes among `pins` that go with `clock`. `others` are all the pins that may be clocks.
    pub fn find(
        scene: &Scene,
        format: Format,
        clock: Field,
        others: &[Field],
        pins: &[Field],
    ) -> Option<Result<Self, Refusal>> {
        let mapped = |pair| {
            scene
                .claims
                .mapped(Channel::Lvds.bit(pair))
                .map(Field::from)
        };
        if mapped(0).is_some_and(|mapped| mapped != clock) {
            return None;
        }
        let second = mapped(5).or_else(|| {
            let others = others.iter().copied().filter(|&other| other != clock);
            others.min_by_key(|&other| stem(scene, other) != stem(scene, clock))
        });
        let clocks = [clock]
            .into_iter()
            .chain(second)
            .take(format.links as usize);
        let choice = Choice::new(scene, format, clocks.collect(), others, pins);
        let group = choice.group();
        let beat = scene.clock(clock).map(|clock| clock.beat);
        // At another rate it is some slower signal with that beat, unless the timescale is wrong.
        let is_meant = beat.as_ref().is_none_or(|beat| scene.has_link_rate(beat))
            || group
                .iter()
                .any(|group| choice.are_pins(group) || choice.has_de(group));
        let is_lvds = beat.is_some_and(|beat| beat.is_lvds());
        match group {
            _ if !is_meant => None,
            Some(group) => Some(choice.link(&group)),
            None => {
                let busy = choice.busy(&choice.loose());
                (is_lvds && busy.len() >= LEAST_BUSY).then(|| Err(choice.miscount(&busy)))
            }
        }
    }

    /// The error for a link whose lanes go on to pins further out, where its clock does not.
    pub fn stranded(&self, scene: &Scene) -> Option<Problem> {
        let mut outer = scene.outside(scene.signal(self.lanes[0]).depth).peekable();
        outer.peek()?;
        if scene
            .claims
            .firsts()
            .any(|claim| claim.is_mapped() && claim.tap.to.channel == Channel::Lvds)
        {
            return None;
        }
        let slots = Slots::new(scene, scene.clock(self.clocks[0]).as_ref());
        let busy = outer.find_map(|scope| {
            let mut pins = scene.pins(scope);
            pins.retain(|&pin| slots.habit(scene, pin) == Some(Habit::Serial));
            (pins.len() >= LEAST_BUSY).then_some(pins)
        })?;
        Some(Problem::Signals(format!(
            "{} send LVDS words, but no signal beside them repeats 1100011; if the clock pin is not \
             dead, name it with --map lvds_a_clk=SIGNAL. To judge the link further in, give \
             --map 'lvds_a_clk={}'",
            notes::list(scene.signals, &busy),
            notes::source(scene.signals, self.clocks[0])
        )))
    }
}

fn stem(scene: &Scene, pin: Field) -> Vec<String> {
    Spelling::of(scene.signal(pin)).stem
}

/// The pins of a scope, as seen against one clock.
struct Choice<'a> {
    scene: &'a Scene<'a>,
    format: Format,
    clocks: Vec<Field>,
    /// All the pins that may be clocks.
    others: &'a [Field],
    slots: Slots,
    habits: BTreeMap<Field, Habit>,
}

impl<'a> Choice<'a> {
    fn new(
        scene: &'a Scene<'a>,
        format: Format,
        clocks: Vec<Field>,
        others: &'a [Field],
        pins: &[Field],
    ) -> Self {
        let beating = scene.clock(clocks[0]);
        let is_clock = |pin: Field| {
            let is_it = |clock: &Field| (clock.signal, clock.low) == (pin.signal, pin.low);
            clocks.iter().any(is_it)
                || (beating.is_some() && others.contains(&pin) && scene.in_step(pin, clocks[0]))
        };
        let slots = Slots::new(scene, beating.as_ref());
        let habits = pins
            .iter()
            .filter(|&&pin| !is_clock(pin))
            .filter_map(|&pin| Some((pin, slots.habit(scene, pin)?)))
            .collect();
        Self {
            scene,
            format,
            clocks,
            others,
            slots,
            habits,
        }
    }

    fn count(&self) -> usize {
        (self.format.links * self.format.data_lanes()) as usize
    }

    fn busy(&self, group: &[Field]) -> Vec<Field> {
        let pins = group.iter().copied();
        pins.filter(|pin| self.habits[pin] == Habit::Serial)
            .collect()
    }

    fn are_pins(&self, group: &[Field]) -> bool {
        is_leg(self.scene, group[0]) && is_leg(self.scene, self.clocks[0])
    }

    fn has_de(&self, group: &[Field]) -> bool {
        let has_lines =
            |&pin: &Field| !de_lines(self.scene, &self.slots.words(self.scene, pin)).is_empty();
        group.iter().any(has_lines)
    }

    /// The pins that may be lanes whatever their names have in common.
    fn loose(&self) -> Vec<Field> {
        let scene = self.scene;
        let possible: Vec<_> = self.habits.keys().copied().collect();
        let busy = self.busy(&possible);
        let bystanders: Vec<_> = BYSTANDERS.split(' ').collect();
        let mut loose = scene.in_order(&possible, Spelling::of);
        loose.retain(|pin| {
            let signal = scene.signal(*pin);
            let is_bystander = self.habits[pin] == Habit::Rare
                || self.others.contains(pin)
                || Spelling::of(signal).has(&bystanders);
            let mut known = busy.iter().chain(&self.clocks);
            (signal.width == 1 && !is_bystander) || known.any(|known| known.signal == pin.signal)
        });
        loose
    }

    /// The pins among which the lanes are likeliest to be.
    fn group(&self) -> Option<Vec<Field>> {
        let possible: Vec<_> = self.habits.keys().copied().collect();
        let loose = self.loose();
        let legs = loose.iter().copied().filter(|&pin| is_leg(self.scene, pin));
        let families = self.scene.families(&possible, Spelling::of);
        let groups = families.into_iter().chain([legs.collect(), loose]);
        groups
            .filter(|group| self.is_credible(group))
            .min_by_key(|group| {
                let busy = self.busy(group).len().min(self.count());
                (!self.are_pins(group), std::cmp::Reverse(busy), group.len())
            })
    }

    fn is_credible(&self, group: &[Field]) -> bool {
        let (scene, clock, busy) = (self.scene, self.clocks[0], self.busy(group));
        let are_kin = |a: Field, b: Field| stem(scene, a) == stem(scene, b);
        // Where the busy lanes are of one family, so are those that do nothing.
        let is_family = busy.len() >= LEAST_BUSY && busy.iter().all(|&pin| are_kin(pin, busy[0]));
        let members = group
            .iter()
            .filter(|&&pin| !is_family || are_kin(pin, busy[0]));
        if members.count() < self.count() {
            return false;
        }
        let is_clock = scene.clock(clock).is_some_and(|clock| clock.beat.is_lvds())
            || scene.claims.mapped(Channel::Lvds.bit(0)).is_some();
        // If no lane does anything, they are known only by being the clock's kin.
        let is_clocks_kin =
            are_kin(group[0], clock) && group.len() <= self.count() + self.format.links as usize;
        let are_pins = self.are_pins(group);
        (are_pins && Spelling::of(scene.signal(group[0])).is_lane())
            || (is_clock && (!busy.is_empty() || is_clocks_kin || are_pins))
    }

    fn link(&self, group: &[Field]) -> Result<Link, Refusal> {
        let (scene, count) = (self.scene, self.count());
        if self.clocks.len() < self.format.links as usize {
            let what = format!(
                "the panel takes two LVDS links, but only {} repeats 1100011, so the trace",
                notes::source(scene.signals, self.clocks[0])
            );
            let problem = scene.claims.missing(&what, [Channel::Lvds.bit(5)]);
            return Err((Proof::Active, problem));
        }
        let lanes = choose(scene, group, &self.habits, count, &self.slots)
            .map_err(|busy| self.miscount(&busy))?;
        let serial = self.busy(&lanes).len();
        Ok(Link {
            clocks: self.clocks.clone(),
            words: lanes
                .iter()
                .map(|&lane| self.slots.words(scene, lane))
                .collect(),
            enables: lanes.iter().filter(|&&lane| self.has_de(&[lane])).count(),
            serial,
            exact: group.len() == count || serial == count,
            lanes,
        })
    }

    /// The refusal of too many `busy` pins, or too few. Before a whole line, either may be chance.
    fn miscount(&self, busy: &[Field]) -> Refusal {
        let (scene, links) = (self.scene, self.format.links);
        let is_final = match (busy.len() > self.count(), scene.opening.full) {
            (true, true) => true,
            (false, false) => false,
            _ => self.has_de(busy),
        };
        let megahertz = |period: f64| number(1e9 / period);
        let beat = scene.clock(self.clocks[0]).map(|clock| clock.beat);
        let problem = Problem::Signals(format!(
            "the panel takes {links} x {} LVDS data lanes at {} MHz, but {} signals change on the slots of {}{}: {}; \
             check --panel, --links and --bpp, or name the lanes with --map lvds_a_d0=SIGNAL and so on",
            self.format.data_lanes(),
            megahertz(scene.period(links)),
            busy.len(),
            notes::source(scene.signals, self.clocks[0]),
            beat.map_or(String::new(), |beat| format!(
                ", at {} MHz",
                megahertz(beat.period)
            )),
            notes::list(scene.signals, busy)
        ));
        (
            if is_final {
                Proof::Settled
            } else {
                Proof::Active
            },
            problem,
        )
    }
}
