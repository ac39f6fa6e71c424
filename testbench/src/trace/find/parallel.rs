//! Finds DE and the pixel clock of an RGB bus: DE has the mode's shape, by the clock that it follows.

use super::colours::{self, Colours};
use super::scene::{Field, Found, Proof, Reading, Scene};
use super::spelling::Spelling;
use super::word_clock::{followed, has_lines};
use super::{claims, notes};
use crate::trace::error::Problem;
use crate::trace::roles::{Bit, Channel, DATA_ENABLE, PIXEL_CLOCK, Tap, VERTICAL_BLANK, Video};

/// The fewest bits a colour.
const LEAST_DEPTH: u32 = 4;
const WHAT: &str = "the parallel RGB bus";

/// DE, its clock, and the pixels in one cycle.
#[derive(Clone, Copy)]
struct Control {
    enable: Field,
    clock: Field,
    pixels: u32,
}

struct Bus<'a> {
    scene: &'a Scene<'a>,
    colours: Colours,
    /// One signal of the colours.
    red: Field,
}

pub(super) fn find(scene: &Scene) -> Found {
    let roles = [PIXEL_CLOCK, DATA_ENABLE, Channel::Colour(0).bit(0)];
    if roles.iter().any(|role| scene.claims.emptied.contains(role)) {
        return None;
    }
    let colours = match colours::find(scene) {
        Ok(colours) => colours,
        Err(problem) => return Some((Proof::Settled, Err(problem))),
    };
    let Some(&red) = colours.single.first().or(colours.double.first()) else {
        let is_named = |role: &Bit| scene.claims.sure(*role).is_some();
        let colours = (0..3).map(|colour| Channel::Colour(colour).bit(0));
        let (named, absent): (Vec<_>, Vec<_>) = colours.partition(is_named);
        let is_meant = (is_named(&DATA_ENABLE) && (is_named(&PIXEL_CLOCK) || named.len() == 2))
            || scene.claims.mapped(DATA_ENABLE).is_some();
        // All three may be named, and yet not belong together.
        let absent = if absent.is_empty() { named } else { absent };
        return is_meant.then(|| (Proof::Named, Err(scene.claims.missing(WHAT, absent))));
    };
    let bus = Bus {
        scene,
        colours,
        red: scene.whole(red.signal),
    };
    let (given, others) = bus.enables();
    let shaped = |enables: &[Field], clocks: &[Field]| {
        enables
            .iter()
            .find_map(|&enable| bus.with_lines(enable, clocks))
    };
    let clocks = bus.given_clocks();
    if let Some(control) = shaped(if given.is_empty() { &others } else { &given }, &clocks) {
        return Some((Proof::Settled, bus.reading(control, Vec::new())));
    }
    let vague = scene
        .claims
        .all(DATA_ENABLE)
        .first()
        .map(|claim| Field::from(claim.tap));
    let Some(enable) = given.first().copied().or(vague) else {
        let what = format!(
            "no signal is high for the {} pixels of a line: check --panel, and that there are not only syncs. So {WHAT}",
            scene.active(1)
        );
        let is_meant = !scene.clocks.is_empty() || !clocks.is_empty();
        return is_meant.then(|| {
            (
                Proof::Named,
                Err(scene.claims.missing(&what, [DATA_ENABLE])),
            )
        });
    };
    Some(bus.without_lines(enable, &clocks))
}

/// Such a signal lacks the vertical blanking.
fn is_horizontal(name: &Spelling) -> bool {
    let mut words = name.stem.iter();
    words.any(|word| word.starts_with('h') && word != "hdmi")
}

fn is_blank(name: &Spelling) -> bool {
    name.stem.concat().contains("blank")
}

/// The ways in which a signal may be DE, the likeliest first. Boards have `blank` in either sense,
/// but `hblank` in one.
fn senses(name: &Spelling, bit: Field) -> Vec<Field> {
    let is_negated = name.has(&["n", "nblank", "blankn"]);
    match (is_blank(name) && !is_negated, is_horizontal(name)) {
        (true, true) => vec![bit.inverted()],
        (true, false) => vec![bit.inverted(), bit],
        (false, _) => vec![bit],
    }
}

impl Bus<'_> {
    /// The signals that are surely DE, which is then judged whatever it does; and those that may be.
    fn enables(&self) -> (Vec<Field>, Vec<Field>) {
        let (scene, home) = (self.scene, self.scene.signal(self.red));
        if let Some(tap) = scene.claims.mapped(DATA_ENABLE) {
            return (vec![tap.into()], Vec::new());
        }
        let (mut given, mut others) = (Vec::new(), Vec::new());
        for bit in scene
            .scopes
            .iter()
            .flat_map(|scope| scene.fields(scope, 1, 1))
        {
            let signal = scene.signal(bit);
            let name = Spelling::of(signal);
            let is_kin = signal.scope == home.scope && name.stem.starts_with(&self.colours.stem);
            let is_sure =
                claims::meaning(signal).is_some_and(|meaning| meaning.is_surely(DATA_ENABLE));
            let is_horizontal = is_horizontal(&name);
            let is_usable = !is_horizontal || scene.claims.sure(VERTICAL_BLANK).is_some();
            let rank = (!is_kin, signal.scope != home.scope, signal.depth);
            let senses = senses(&name, bit).into_iter().enumerate();
            if (is_sure && signal.depth <= home.depth)
                || (is_kin && name.has(&["de", "den"]) && !is_horizontal)
            {
                given.push(((false, rank), 0, bit));
            } else if is_kin && self.is_enable_pin(&name, bit) {
                given.extend(senses.map(|(order, sense)| ((true, rank), order, sense)));
            } else if is_usable && scene.wave(bit).len() > 2 {
                let rank = (is_horizontal, rank, !is_sure && !is_blank(&name));
                others.extend(senses.map(|(order, sense)| (rank, order, sense)));
            }
        }
        given.sort();
        others.sort();
        let best = given.first().map(|best| best.0);
        let given = given.into_iter().filter(|other| Some(other.0) == best);
        (
            given.map(|(.., bit)| bit).collect(),
            others.into_iter().map(|(.., bit)| bit).collect(),
        )
    }

    /// Whether a signal is the bus's DE by a name such as `lcd_en` or `vga_blank_n`. One that is
    /// tied to its active level is not, and a board without DE has many such.
    fn is_enable_pin(&self, name: &Spelling, bit: Field) -> bool {
        let (owner, wave) = (&self.colours.stem, self.scene.wave(bit));
        let is_off = matches!(wave[..], [(_, 0)]);
        !owner.is_empty()
            && match name.stem[owner.len()..].concat().as_str() {
                "en" | "enb" | "enab" | "enable" | "blankn" | "nblank" => is_off || wave.len() > 3,
                "blank" => wave.len() > 3,
                _ => false,
            }
    }

    /// The signals that are surely the pixel clock. One deeper in the design may be another bus's.
    fn given_clocks(&self) -> Vec<Field> {
        let depth = self.scene.signal(self.red).depth;
        let claims = self.scene.claims.equals(PIXEL_CLOCK).filter(|claim| {
            claim.is_mapped()
                || (claim.is_sure() && self.scene.signal(claim.tap.into()).depth <= depth)
        });
        claims.map(|claim| claim.tap.into()).collect()
    }

    fn pixel_counts(&self) -> impl Iterator<Item = u32> {
        let forms = [(2, &self.colours.double), (1, &self.colours.single)];
        forms
            .into_iter()
            .filter(|(_, taps)| !taps.is_empty())
            .map(|(pixels, _)| pixels)
    }

    /// The clocks that `enable` and the colours follow.
    fn followed(&self, enable: Field) -> Vec<(Field, f64)> {
        let waves = [enable, self.red].map(|field| self.scene.wave(field));
        let clocks = followed(self.scene, PIXEL_CLOCK, self.red, &waves);
        clocks
            .iter()
            .map(|clock| (clock.field, clock.beat.period))
            .collect()
    }

    /// The one of `clocks`, or of all if there are none, by which `enable` has the mode's lines.
    fn with_lines(&self, enable: Field, clocks: &[Field]) -> Option<Control> {
        let wave = self.scene.wave(enable);
        let lasts =
            |pair: &[(u64, u64)]| (pair[0].1 == 1).then_some((pair[1].0 - pair[0].0) as f64);
        let pulses: Vec<_> = wave[1..].windows(2).filter_map(lasts).take(8).collect();
        let fits = |period: f64, pixels| {
            pulses
                .iter()
                .any(|pulse| (pulse / period - self.scene.active(pixels) as f64).abs() < 2.0)
        };
        let could = self.scene.clocks.iter().any(|clock| {
            self.pixel_counts()
                .any(|pixels| fits(clock.beat.period, pixels))
        });
        let clocks = match clocks {
            _ if !could => return None,
            [] => self
                .followed(enable)
                .into_iter()
                .map(|(clock, _)| clock)
                .collect(),
            given => given.to_vec(),
        };
        self.pixel_counts().find_map(|pixels| {
            let active = self.scene.active(pixels);
            let &clock = clocks
                .iter()
                .find(|&&clock| has_lines(self.scene, &wave, clock, active))?;
            Some(Control {
                enable,
                clock,
                pixels,
            })
        })
    }

    /// DE has shown no line of the mode, so it is judged as it is, with a hint if there is one.
    fn without_lines(&self, enable: Field, given: &[Field]) -> (Proof, Result<Reading, Problem>) {
        let scene = self.scene;
        let pixels = self.pixel_counts().last().unwrap_or(1);
        let wanted = scene.period(pixels);
        let followed = self.followed(enable).into_iter();
        let nearest = followed.min_by(|a, b| {
            (a.1 / wanted)
                .ln()
                .abs()
                .total_cmp(&(b.1 / wanted).ln().abs())
        });
        let is_gated = |&clock: &Field| {
            has_lines(
                scene,
                &scene.wave(enable),
                clock.inverted(),
                scene.active(pixels),
            )
        };
        let vague = scene
            .claims
            .all(PIXEL_CLOCK)
            .first()
            .map(|claim| Field::from(claim.tap));
        let vague = vague.filter(|clock| is_gated(clock) || scene.wave(enable).len() < 3);
        let Some(clock) = given
            .first()
            .copied()
            .or(vague.filter(is_gated))
            .or(nearest.map(|(clock, _)| clock))
            .or(vague)
        else {
            let what = format!(
                "{} follows no clock, so {WHAT}",
                notes::source(scene.signals, enable)
            );
            return (
                Proof::Named,
                Err(scene.claims.missing(&what, [PIXEL_CLOCK])),
            );
        };
        let advice = |why: &str, role: Bit, field: Field| {
            let source = notes::source(scene.signals, field);
            format!("{why} give --map '{role}={source}'.")
        };
        let hint = if is_gated(&clock) {
            let why = "DE is valid only at the clock's falling edge; if the panel samples there,";
            Some(advice(why, PIXEL_CLOCK, clock.inverted()))
        } else if let Some(other) = self.with_lines(enable, &[]) {
            let why = "DE has the mode's shape by another clock; if that is the panel's,";
            Some(advice(why, PIXEL_CLOCK, other.clock))
        } else {
            let why = "DE has the mode's shape only when it is inverted; if it is meant to be,";
            let inverted = self.with_lines(enable.inverted(), &[clock]);
            inverted.map(|_| advice(why, DATA_ENABLE, enable.inverted()))
        };
        let proof = match (&hint, scene.wave(enable).len()) {
            (None, ..64) => Proof::Named,
            _ => Proof::Settled,
        };
        (
            proof,
            self.reading(
                Control {
                    enable,
                    clock,
                    pixels,
                },
                Vec::from_iter(hint),
            ),
        )
    }

    fn reading(&self, control: Control, notes: Vec<String>) -> Result<Reading, Problem> {
        let Control {
            enable,
            clock,
            pixels,
        } = control;
        let colours: &[Tap] = if pixels == 2 {
            &self.colours.double
        } else {
            &self.colours.single
        };
        let mask = |colour| {
            let taps = colours
                .iter()
                .filter(|tap| tap.to.channel == Channel::Colour(colour));
            taps.fold(0u64, |mask, tap| mask | 1 << tap.to.bit)
        };
        let wanted = 0..3 * pixels as u8;
        let absent: Vec<_> = wanted.clone().filter(|&colour| mask(colour) == 0).collect();
        if !absent.is_empty() {
            let roles = absent
                .into_iter()
                .map(|colour| Channel::Colour(colour).bit(0));
            return Err(self.scene.claims.missing(WHAT, roles));
        }
        let depths = wanted
            .map(mask)
            .map(|mask| (mask << mask.leading_zeros()).leading_ones());
        let depth = depths.fold(self.scene.panel.link.bpp() / 3, u32::min);
        if depth < LEAST_DEPTH {
            return Err(Problem::Signals(format!(
                "a colour of the RGB bus has {depth} bits; the least is {LEAST_DEPTH}"
            )));
        }
        let tops = [0, 1, 2, 3, 4, 5].map(|colour| mask(colour).checked_ilog2().unwrap_or(0));
        let lacks_vertical = is_horizontal(&Spelling::of(self.scene.signal(enable)));
        let vertical = self.scene.claims.sure(VERTICAL_BLANK);
        let vertical = vertical.filter(|claim| claim.is_mapped() || lacks_vertical);
        let controls = clock
            .taps(PIXEL_CLOCK)
            .chain(enable.taps(DATA_ENABLE))
            .chain(vertical.map(|claim| claim.tap));
        Ok(Reading {
            video: Video::Parallel {
                pixels,
                depth,
                tops,
            },
            taps: controls.chain(colours.iter().copied()).collect(),
            notes,
            doubts: Vec::new(),
        })
    }
}
