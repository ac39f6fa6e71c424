//! What the usual names of signals mean. `--map` takes the same names for its roles.

use super::lvds_names;
use crate::judge::rules::power::Pin;
use crate::trace::roles::{
    Bit, COLOURS, Channel, DATA_ENABLE, PIXEL_CLOCK, SCL, SDA, VERTICAL_BLANK,
};

/// Affixes that say nothing about a signal's role.
const PREFIXES: [&str; 7] = ["o_", "i_", "io_", "out_", "pad_", "pin_", "tb_"];
const SUFFIXES: [&str; 8] = ["_o", "_i", "_io", "_out", "_pad", "_pin", "_tb", "_w"];
pub(super) const OWNERS: [&str; 12] = [
    "lcd", "panel", "tft", "display", "lvds", "edp", "dp", "vga", "video", "vid", "pixel", "pix",
];

const fn pin(pin: Pin) -> Bit {
    Channel::Slow.bit(pin as u32)
}

/// One-bit roles, and their names without separators.
#[rustfmt::skip]
const SINGLES: [(Bit, &str); 17] = [
    (pin(Pin::Vdd), "vdden vddenable vddon envdd vccen vccenable pwren poweren powerenable panelpower lcdpower panelpwr lcdpwr"),
    (pin(Pin::Vled), "vleden vled vledenable vledon blpower blpwr blpwren"),
    (pin(Pin::Pwm), "blpwm pwm backlightpwm ledpwm bkltpwm bkltctl bkltctrl blctrl dim"),
    (pin(Pin::Enable), "blen blenable blon backlighten backlightenable backlighton bklten inven inverteren"),
    (pin(Pin::Link), "linkactive"),
    (pin(Pin::Video), "videoactive"),
    (pin(Pin::Driven), "lvdsdriven"),
    (pin(Pin::SelfTest), "selftest bist bisten"),
    (pin(Pin::Dcr), "dcren"),
    (pin(Pin::Hpd), "hpd hotplug"),
    (pin(Pin::Aux), "aux auxp auxch auxchp"),
    (Channel::Slow.bit(SCL), "ddcscl scl i2cscl edidscl ddcclk edidclk clkedid"),
    (Channel::Slow.bit(SDA), "ddcsda sda i2csda edidsda ddcdata ddcdat ediddata dataedid"),
    (Channel::EdpClock.bit(0), "edpclk dpclk edpclock symbolclk symclk"),
    (PIXEL_CLOCK, "pclk pixclk pixelclk pixelclock clkpix clkpixel dclk dotclk lcdclk vgaclk videoclk vidclk rgbclk"),
    (DATA_ENABLE, "de den dataenable dataen rgbde"),
    (VERTICAL_BLANK, "vblank vblanking vblk"),
];

/// Names that may as well be something else: a supply net, any clock, or blanking of either sense.
#[rustfmt::skip]
const VAGUE: [(Bit, bool, &str); 4] = [
    (pin(Pin::Vdd), false, "vdd vcc"),
    (PIXEL_CLOCK, false, "clk clock"),
    (DATA_ENABLE, true, "blank blanking"),
    (DATA_ENABLE, false, "blankn nblank notblank blankingn"),
];

/// How well a name fits its role; the best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::trace) enum Fit {
    /// One leg of a pair, which is surely a pad.
    Leg,
    Usual,
    /// A name like `clk`, which counts only beside the rest of its bus.
    Vague,
}

/// A signal, or a part of one, to be named.
pub(in crate::trace) struct Shape<'a> {
    pub name: &'a str,
    /// The declared number of each bit, from the right.
    pub numbers: &'a [i64],
    /// A single bit that was declared with an index.
    pub indexed: bool,
}

/// What a name means.
#[derive(Debug)]
pub(in crate::trace) struct Meaning {
    pub fit: Fit,
    /// The role of each bit, from the right.
    pub bits: Vec<Bit>,
    /// The signal is the opposite of its role.
    pub invert: bool,
    /// An LVDS link that is named by number, which may count from 0 or from 1. Its bits are
    /// given as link a's.
    pub link_number: Option<u32>,
}

impl Meaning {
    fn new(fit: Fit, bits: impl IntoIterator<Item = Bit>) -> Self {
        Self {
            fit,
            bits: bits.into_iter().collect(),
            invert: false,
            link_number: None,
        }
    }

    pub fn is_surely(&self, role: Bit) -> bool {
        self.fit != Fit::Vague && self.bits == [role]
    }

    /// The role of each bit, where numbered links count from `first_link`.
    pub fn roles(&self, first_link: u32) -> impl Iterator<Item = Bit> {
        let link = self
            .link_number
            .map_or(0, |number| number.wrapping_sub(first_link));
        let moved = move |bit: &Bit| {
            let stride = if bit.channel == Channel::LvdsWords {
                32
            } else {
                5
            };
            bit.channel.bit(bit.bit + stride * link)
        };
        self.bits.iter().filter(move |_| link < 2).map(moved)
    }
}

impl Shape<'_> {
    pub fn meaning(&self) -> Option<Meaning> {
        let lower = self.name.to_ascii_lowercase();
        let bare = PREFIXES
            .iter()
            .find_map(|prefix| lower.strip_prefix(prefix))
            .unwrap_or(&lower);
        let bare = SUFFIXES
            .iter()
            .find_map(|suffix| bare.strip_suffix(suffix))
            .unwrap_or(bare);
        let bare = bare
            .strip_suffix('+')
            .map_or(bare.to_owned(), |pair| format!("{pair}_p"));
        let bare = bare
            .strip_suffix('-')
            .map_or(bare.clone(), |pair| format!("{pair}_n"));
        let parts: Vec<_> = bare.split(|c: char| !c.is_ascii_alphanumeric()).collect();
        let name = parts.concat();
        let owned = OWNERS.iter().filter_map(|owner| name.strip_prefix(owner));
        let mut spellings = [name.as_str()].into_iter().chain(owned);
        let plain = spellings.find_map(|name| self.single(name).or_else(|| self.colour(name)));
        let linked = || {
            self.edp_lane(&name)
                .or_else(|| self.edp_flags(&name))
                .or_else(|| self.tmds(&name))
                .or_else(|| self.lvds(&parts))
        };
        match plain {
            // `lvds_clk` is more than some clock.
            Some(plain) if plain.fit == Fit::Vague => linked()
                .filter(|linked| linked.fit != Fit::Vague)
                .or(Some(plain)),
            plain => plain.or_else(linked),
        }
    }

    fn single(&self, name: &str) -> Option<Meaning> {
        let is_among =
            |names: &str| self.numbers.len() == 1 && names.split(' ').any(|known| known == name);
        if let Some(&(role, _)) = SINGLES.iter().find(|(_, names)| is_among(names)) {
            return Some(Meaning::new(Fit::Usual, [role]));
        }
        let &(role, invert, _) = VAGUE.iter().find(|(.., names)| is_among(names))?;
        Some(Meaning {
            invert,
            ..Meaning::new(Fit::Vague, [role])
        })
    }

    fn colour(&self, name: &str) -> Option<Meaning> {
        let width = self.numbers.len() as u32;
        let (name, first) = name
            .strip_prefix("second")
            .map_or((name, 0), |name| (name, 3));
        let role = |colour: u8, bit| {
            (first + colour < 6).then(|| Channel::Colour(first + colour).bit(bit))
        };
        let bits: Option<Vec<_>> = if PACKED.contains(&name) {
            packed(width)?
                .into_iter()
                .map(|(colour, bit)| role(colour, bit))
                .collect()
        } else {
            let (word, number) = split_number(name.strip_prefix("rgb").unwrap_or(name));
            let colour = COLOURS
                .iter()
                .position(|colour| word == *colour || word == &colour[..1])?;
            let low = match (number, width) {
                (Some(bit), 1) => bit,
                (None, 1) if self.indexed => u8::try_from(self.numbers[0]).ok()?.into(),
                (None, 2..) => 0,
                _ => return None,
            };
            (low..low + width)
                .map(|bit| role(colour as u8, bit).filter(|_| bit < 16))
                .collect()
        };
        Some(Meaning::new(Fit::Usual, bits?))
    }

    fn edp_flags(&self, name: &str) -> Option<Meaning> {
        let (word, number) = split_number(name);
        let (lane, width) = (number.unwrap_or(0), self.numbers.len() as u32);
        let bits = (0..width).map(|bit| Channel::EdpK.bit(4 * lane + bit));
        (["edpk", "dpk"].contains(&word) && lane < 4 && width <= 4)
            .then(|| Meaning::new(Fit::Usual, bits))
    }

    fn tmds(&self, name: &str) -> Option<Meaning> {
        let name = name.strip_prefix("tmds")?;
        let (name, legs) = match name.strip_suffix('n') {
            Some(name) => (name, Channel::TmdsN),
            None => (name.strip_suffix('p').unwrap_or(name), Channel::Tmds),
        };
        let (word, number) = split_number(name);
        let index = self
            .indexed
            .then(|| u8::try_from(self.numbers[0]).ok())
            .flatten();
        let (channel, bits) = match (word, number.or(index.map(u32::from)), self.numbers.len()) {
            ("clk", None, 1) => (legs, 0..1),
            ("d", Some(lane @ 0..3), 1) => (legs, lane + 1..lane + 2),
            ("d", None, 3) => (legs, 1..4),
            ("d", Some(lane @ 0..3), 10) => (Channel::TmdsWords, 10 * lane..10 * lane + 10),
            ("d", None, 30) => (Channel::TmdsWords, 0..30),
            _ => return None,
        };
        Some(Meaning::new(Fit::Usual, bits.map(|bit| channel.bit(bit))))
    }

    fn edp_lane(&self, name: &str) -> Option<Meaning> {
        let (word, number) = split_number(name);
        let owned = ["edp", "dp"]
            .iter()
            .find_map(|owner| word.strip_prefix(owner));
        let is_lane = match owned {
            Some(rest) => ["lane", "tx", "txlane", "ml", "mllane"].contains(&rest),
            None => ["lane", "mllane", "txlane"].contains(&word) && self.numbers.len() >= 10,
        };
        let lane = number.or(Some(0)).filter(|&lane| is_lane && lane < 4)?;
        let least = if self.indexed {
            0
        } else {
            *self.numbers.iter().min()?
        };
        let bit = |number: &i64| u32::try_from(number - least).ok().filter(|&bit| bit < 64);
        let bits = self
            .numbers
            .iter()
            .map(|number| Some(Channel::EdpLane(lane as u8).bit(bit(number)?)));
        Some(Meaning::new(Fit::Usual, bits.collect::<Option<Vec<_>>>()?))
    }

    fn lvds(&self, parts: &[&str]) -> Option<Meaning> {
        let name = lvds_names::Name::parse(parts)?;
        let least = if self.indexed {
            0
        } else {
            *self.numbers.iter().min()?
        };
        let places = self
            .numbers
            .iter()
            .map(|number| u32::try_from(number - least).ok());
        let (bits, link_number) = name.roles(&places.collect::<Option<Vec<_>>>()?, self.indexed)?;
        let fit = match (name.is_sure(self.numbers.len()), name.is_leg()) {
            (true, true) => Fit::Leg,
            (true, false) => Fit::Usual,
            (false, _) => Fit::Vague,
        };
        Some(Meaning {
            link_number,
            ..Meaning::new(fit, bits)
        })
    }
}

/// Names of a vector with all three colours.
pub(super) const PACKED: [&str; 7] = [
    "rgb",
    "rgbdata",
    "pixel",
    "pixeldata",
    "lcddata",
    "color",
    "colour",
];

/// The colour and the bit of each place in such a vector. Red is on top, and of two pixels the
/// first is below.
pub(super) fn packed(width: u32) -> Option<Vec<(u8, u32)>> {
    let (pixels, widths) = match width {
        16 => (1, [5, 6, 5]),
        12 | 15 | 18 | 24 | 30 => (1, [width / 3; 3]),
        36 | 48 | 60 => (2, [width / 6; 3]),
        _ => return None,
    };
    let colours = (0..pixels).flat_map(|pixel| (0..3).rev().map(move |colour| 3 * pixel + colour));
    let bits = |colour: u8| (0..widths[usize::from(colour % 3)]).map(move |bit| (colour, bit));
    Some(colours.flat_map(bits).collect())
}

/// A name without the number at its end, and that number.
fn split_number(name: &str) -> (&str, Option<u32>) {
    let word = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name[word.len()..].parse::<u8>() {
        Ok(number) => (word, Some(number.into())),
        Err(_) => (name, None),
    }
}
