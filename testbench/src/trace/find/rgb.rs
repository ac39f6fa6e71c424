//! Finds what goes with the colours of an RGB bus: its syncs, its DE if it has one, and its clock.

use super::clocks::word_clocks;
use super::colours::{self, Colours};
use super::reading::{Proposal, Ranking, Reading, beside};
use super::scene::Scene;
use super::waves::{lines, pulse, repeat, sample, times_at};
use super::weigh::{Candidate, Clue, Stage};
use crate::judge::assumption::Topic;
use crate::trace::error::Problem;
use crate::trace::names::{Name, Word, Word::*};
use crate::trace::roles::{
    Bit, Channel, DATA_ENABLE, Field, HSYNC, PIXEL_CLOCK, VERTICAL_BLANK, VSYNC,
};

const WHAT: &str = "the parallel RGB bus";
/// A bus with fewer bits a colour feeds a ladder of resistors, or is a lamp.
const FEW_BITS: usize = 4;

struct Bus<'a> {
    scene: &'a Scene<'a>,
    colours: Colours,
    /// One signal of the colours, and its name.
    home: Field,
    name: &'a Name,
    /// Every signal of one bit that is no colour.
    bits: Vec<Field>,
}

/// What places the picture.
struct Controls {
    enables: Ranking,
    syncs: [Ranking; 2],
    /// DE, or else HSYNC.
    main: Field,
    /// That of a clock by which `main` has the mode's shape.
    period: Option<f64>,
}

pub(super) fn buses(scene: &Scene, scope: &[usize]) -> Vec<Proposal> {
    let mut mapped: Vec<_> = scene.map.taps.values().collect();
    mapped.retain(|tap| matches!(tap.to.channel, Channel::Colour(_)));
    let is_mapped = mapped.iter().any(|tap| scope.contains(&tap.signal));
    let propose = |named: Colours| {
        let shares = mapped.iter().any(|tap| named.has(tap.signal));
        let colours = named.with_mapped(scene);
        let home = scene.whole(colours.0.concat().first()?.signal);
        let (name, mut bits) = (scene.name(home), scene.fields(&scene.watched.all, 1, 1));
        bits.retain(|bit| !colours.has(bit.signal));
        let bus = Bus {
            scene,
            colours,
            home,
            name,
            bits,
        };
        let proposal = bus.propose(is_mapped)?;
        Some(proposal.with(Clue::Kin, shares))
    };
    let mut found = colours::find(scene, scope);
    found.extend(is_mapped.then(Colours::default));
    found.into_iter().filter_map(propose).collect()
}

impl Bus<'_> {
    fn is_shallow(&self) -> bool {
        self.colours.0.iter().all(|bits| bits.len() < FEW_BITS)
    }

    /// Whether it is sure enough of being video to go by a DE further in, or to be refused for having none.
    fn is_evident(&self) -> bool {
        let is_whole = self.colours.0[..3]
            .iter()
            .all(|bits| bits.len() >= FEW_BITS);
        is_whole && (self.scene.is_pin(self.home) || self.scene.wave(self.home).len() > 1)
    }

    fn propose(&self, is_mapped: bool) -> Option<Proposal> {
        let (scene, name, controls) = (self.scene, self.name, self.controls());
        let main = controls.as_ref().map(|controls| controls.main);
        let has_lines = controls
            .as_ref()
            .is_some_and(|controls| controls.period.is_some());
        let is_named =
            name.colour().is_some() || name.has(Rgb) || (name.has(TinyTapeout) && has_lines);
        let is_meant = match main {
            _ if name.has(TinyTapeout) => is_named,
            Some(main) => {
                is_named || scene.is_pin(self.home) || scene.depth(main) <= scene.depth(self.home)
            }
            None => is_named && self.is_evident() && !scene.beats.is_empty(),
        };
        let reading = (is_meant || is_mapped).then(|| self.read(controls))?;
        let is_input = name.has(In) && !name.has(Out);
        let clues = Candidate::new((), scene.depth(self.home))
            .with(Clue::Mapped, is_mapped)
            .with(Clue::Named, is_named)
            .with(Clue::Hint, true)
            .with(
                Clue::Behaves,
                main.is_some_and(|main| scene.wave(main).len() > 3),
            )
            .with(Clue::Pin, scene.is_pin(self.home))
            .with(Clue::Whole, reading.is_ok())
            .with(Clue::Rate, has_lines)
            .with(
                Clue::Exact,
                main.is_some_and(|main| scene.name(main).owner == name.owner),
            );
        Some(clues.becomes(reading, if is_input { Stage::Input } else { Stage::Bus }))
    }

    fn controls(&self) -> Option<Controls> {
        let (scene, is_tiny) = (self.scene, self.name.has(TinyTapeout));
        let syncs = [(HSYNC, H, 7), (VSYNC, V, 3)].map(|(role, axis, bit)| {
            match self.home.cut(1).nth(bit) {
                Some(pin) if is_tiny => vec![Candidate::new(pin, 0)],
                _ => self.named(role, &[axis, Sync]),
            }
        });
        let has_syncs = syncs.iter().all(|sync| !sync.is_empty());
        // VGA has no DE among its pins, so there only a name makes a signal one.
        let is_analogue = self.is_shallow() || self.name.has(Vga);
        let mut enables = self.enables();
        enables.retain(
            |one| match (one.depth == scene.depth(self.home), has_syncs) {
                _ if one.has(Clue::Mapped) => true,
                (true, true) => {
                    !is_tiny && (one.has(Clue::Named) || (one.has(Clue::Whole) && !is_analogue))
                }
                (is_beside, _) => is_beside || (!has_syncs && self.is_evident()),
            },
        );
        let main = enables
            .first()
            .or(syncs[0].first().filter(|_| has_syncs))?
            .item;
        let period = match enables.is_empty() {
            true => self.line_cycle(main),
            false => self.cycle(main),
        };
        Some(Controls {
            enables,
            syncs,
            main,
            period,
        })
    }

    /// Weighs the signals that have all of `words` in their names. What they do is for the judge.
    fn named(&self, role: Bit, words: &[Word]) -> Ranking {
        beside(self.scene, self.home, role, self.bits.clone(), |one| {
            let name = self.scene.name(one.item);
            let is_named = words.iter().all(|&word| name.has(word));
            one.with(
                Clue::Named,
                is_named && (self.name.has(In) || !name.has(In)),
            )
            .with(Clue::Exact, name.says(words) && name.numbers.is_empty())
        })
    }

    /// The period of a clock by which `enable` is high for the pixels of a line.
    fn cycle(&self, enable: Field) -> Option<f64> {
        let active = self.scene.active(self.colours.pixels());
        self.scene.cycle(pulse(&self.scene.wave(enable)), active)
    }

    /// The period of a clock by which `bit` pulses once a line.
    fn line_cycle(&self, bit: Field) -> Option<f64> {
        let line = self.scene.panel.modes[0].htotal() / self.colours.pixels();
        self.scene
            .cycle(repeat(&self.scene.wave(bit)), line as usize)
    }

    /// Whether a signal beside the colours pulses once a line, and is no DE or blanking.
    fn has_nameless_sync(&self) -> bool {
        let mut near = self
            .bits
            .iter()
            .filter(|&&bit| self.scene.are_near(bit, self.home));
        near.any(|&bit| {
            self.line_cycle(bit).is_some()
                && self.cycle(bit).or(self.cycle(bit.inverted())).is_none()
        })
    }

    /// Whether a signal is taken in the sense that its name gives it.
    fn is_as_named(&self, bit: Field) -> bool {
        let name = self.scene.name(bit);
        bit.invert == (name.has(Blank) != name.has(N))
    }

    fn enables(&self) -> Ranking {
        let (scene, mut senses) = (self.scene, Vec::new());
        let has_vertical = !self.named(VERTICAL_BLANK, &[V, Blank]).is_empty();
        for &bit in &self.bits {
            let name = scene.name(bit);
            // Boards have `blank` in either sense.
            let is_either = name.has(Blank) && !name.has_any(&[N, H]);
            if !name.has_any(&[Sync, V, Clock]) && (has_vertical || !name.has(H)) {
                let both = [bit, bit.inverted()].into_iter();
                senses.extend(both.filter(|&sense| is_either || self.is_as_named(sense)));
            }
        }
        beside(scene, self.home, DATA_ENABLE, senses, |one| {
            let (bit, name, wave) = (one.item, scene.name(one.item), scene.wave(one.item));
            let (is_kin, pulses) = (scene.are_kin(bit, self.home), wave.len() > 3);
            let says_de = name.has(De) || (name.has(Data) && name.has(Enable));
            let is_de = says_de && !name.has(H) && (is_kin || !name.has(Other));
            // A pin that is tied to its active level is no DE, and a board without DE has many such.
            let is_off = matches!(wave[..], [(_, 0)]) && !name.says(&[Blank]);
            let says_enable =
                name.has_any(&[Enable, Blank]) && name.has_only(&[Enable, Blank, N, Other]);
            let is_named = is_de || (says_enable && is_kin && (is_off || pulses));
            let has_lines = self.cycle(bit).is_some();
            let has_frames = pulse(&wave)
                .is_some_and(|line| times_at(&wave, 0).any(|rest| rest as f64 > 1.5 * line));
            let is_deeper = scene.depth(bit) > scene.depth(self.home);
            let is_bare = !name.has_any(&[H, Other]) && name.numbers.is_empty();
            one.with(Clue::Named, is_named)
                .with(Clue::Behaves, has_lines && (!is_named || is_deeper))
                .with(Clue::Whole, has_lines && (is_named || has_frames))
                .with(Clue::Exact, self.is_as_named(bit) && is_bare)
                .with(Clue::Hint, name.has(Blank) && !name.has(H) && pulses)
        })
    }

    fn read(&self, controls: Option<Controls>) -> Result<Reading, Problem> {
        let (scene, pixels, active) = (self.scene, self.colours.pixels(), self.scene.active(1));
        let what = format!(
            "no signal is high for the {active} pixels of a line, and none are named as both syncs: check --panel. So {WHAT}"
        );
        let Controls {
            enables,
            syncs,
            main,
            period,
        } = controls.ok_or_else(|| scene.missing(&what, &[DATA_ENABLE]))?;
        let mut reading = self
            .colours
            .reading(scene)
            .map_err(|absent| scene.missing(WHAT, &absent))?;
        let is_named = |clock: Field| {
            let name = scene.name(clock);
            let is_kin =
                scene.are_kin(clock, self.home) && name.says(&[Clock]) && name.numbers.is_empty();
            is_kin || name.roles(1) == Some(vec![PIXEL_CLOCK])
        };
        let (signals, wanted) = ([self.home, main], period.unwrap_or(scene.period(pixels)));
        let clocks = word_clocks(scene, PIXEL_CLOCK, &signals, wanted, is_named);
        let (clock, spelled) = (
            reading.take(scene, PIXEL_CLOCK, &clocks),
            scene.spell(&[main]),
        );
        let what = format!("{spelled} follows no clock, so {WHAT}");
        let clock = clock.ok_or_else(|| scene.missing(&what, &[PIXEL_CLOCK]))?;
        let hsync = reading.take(scene, HSYNC, &syncs[0]);
        let vsync = reading.take(scene, VSYNC, &syncs[1]);
        let is_chosen = [HSYNC, VSYNC]
            .iter()
            .any(|role| scene.map.emptied.contains(role));
        let is_lacking = match (hsync, vsync) {
            (None, None) => self.has_nameless_sync(),
            _ => hsync.is_none() || vsync.is_none(),
        };
        if is_lacking && !is_chosen {
            let sentence = "The bus seems to have a sync that is not named as one, and was not judged; --map hsync=SIGNAL or vsync=SIGNAL names it.";
            reading.assume(Topic::Choice, sentence);
        }
        if self.name.has(TinyTapeout) {
            let pins = scene.spell(&[self.home]);
            reading.assume(
                Topic::Order,
                format!("{pins} was read in the pinout of the Tiny VGA board."),
            );
        }
        // A DE that only its shape shows is known once a vertical blanking has passed.
        let has_frame = vsync.is_none_or(|sync| scene.wave(sync).len() > 4);
        reading.settled =
            period.is_some() && (has_frame || enables.iter().any(|de| de.has(Clue::Named)));
        if reading.take(scene, DATA_ENABLE, &enables).is_none() {
            return Ok(reading);
        }
        if !scene.map.has(DATA_ENABLE) && scene.depth(main) > scene.depth(self.home) {
            let sentence = format!(
                "The colours have no DE or syncs beside them, so {spelled} placed the picture."
            );
            reading.assume(Topic::Inner, sentence);
        }
        if !scene.map.has(DATA_ENABLE) && !self.is_as_named(main) {
            let sentence =
                format!("{spelled} was taken to be high for the picture, against its name.");
            reading.assume(Topic::Choice, sentence);
        }
        if scene.name(main).has(H) || scene.map.has(VERTICAL_BLANK) {
            let ranking = self.named(VERTICAL_BLANK, &[V, Blank]);
            reading.take(scene, VERTICAL_BLANK, &ranking);
        }
        reading.notes.extend(self.advice(main, clock, &clocks));
        Ok(reading)
    }

    /// DE is judged as it is. If it has no lines so, this says what would give it some.
    fn advice(&self, enable: Field, clock: Field, clocks: &Ranking) -> Option<String> {
        let (scene, active) = (self.scene, self.scene.active(self.colours.pixels()));
        let has_lines = |enable: Field, clock: Field| {
            let levels = sample(&scene.wave(enable), scene.rises(clock), |level| level != 0);
            !lines(levels, active).is_empty()
        };
        let (when, role, field) = if has_lines(enable, clock) {
            return None;
        } else if has_lines(enable, clock.inverted()) {
            ("at the clock's falling edge", PIXEL_CLOCK, clock.inverted())
        } else if has_lines(enable.inverted(), clock) {
            ("when it is inverted", DATA_ENABLE, enable.inverted())
        } else {
            let mut others = clocks.iter().filter(|other| other.has(Clue::Behaves));
            let other = others.find(|other| has_lines(enable, other.item))?;
            ("by another clock", PIXEL_CLOCK, other.item)
        };
        let source = scene.spell(&[field]);
        Some(format!(
            "DE has the mode's shape only {when}; if it is meant to, give --map '{role}={source}'."
        ))
    }
}
