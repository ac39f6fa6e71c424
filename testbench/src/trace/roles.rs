//! What a signal can be to the panel.

use super::read::header::Signal;
pub(super) use crate::judge::rules::mismatch::COLOURS;
use crate::judge::rules::power::Pin;
use panelsmith_panel::text::printable;
use std::fmt;

/// A group of bits that are read together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Channel {
    /// The pairs, or their P legs, laid out as in an `LvdsSample`.
    Lvds,
    LvdsN,
    /// The words before the serialisers: seven bits a lane, and 32 a link.
    LvdsWords,
    /// The word of each link's clock lane, 32 bits apart.
    LvdsClockWords,
    /// The clock pair and channels 0 to 2, or their P legs.
    Tmds,
    TmdsN,
    /// Ten bits for each channel.
    TmdsWords,
    EdpClock,
    /// Four bits a lane, each of which marks a byte as a control symbol.
    EdpK,
    EdpLane(u8),
    /// [`PIXEL_CLOCK`], [`DATA_ENABLE`], [`VERTICAL_BLANK`], [`HSYNC`] and [`VSYNC`].
    Parallel,
    /// Red, green and blue, and then those of a second pixel.
    Colour(u8),
    /// Each [`Pin`] by its number, then [`SCL`] and [`SDA`].
    Slow,
}

pub(super) const CHANNELS: usize = 21;
pub(super) const SCL: u32 = Pin::ALL.len() as u32;
pub(super) const SDA: u32 = SCL + 1;
pub(super) const PIXEL_CLOCK: Bit = Channel::Parallel.bit(0);
pub(super) const DATA_ENABLE: Bit = Channel::Parallel.bit(1);
/// Holds DE low, where that has only the horizontal blanking.
pub(super) const VERTICAL_BLANK: Bit = Channel::Parallel.bit(2);
pub(super) const HSYNC: Bit = Channel::Parallel.bit(3);
pub(super) const VSYNC: Bit = Channel::Parallel.bit(4);

impl Channel {
    #[inline(always)]
    pub fn index(self) -> usize {
        match self {
            Channel::Lvds => 0,
            Channel::LvdsN => 1,
            Channel::LvdsWords => 2,
            Channel::Tmds => 3,
            Channel::TmdsN => 4,
            Channel::TmdsWords => 5,
            Channel::EdpClock => 6,
            Channel::EdpK => 7,
            Channel::Parallel => 8,
            Channel::Slow => 9,
            Channel::LvdsClockWords => 20,
            Channel::EdpLane(lane) => 10 + usize::from(lane),
            Channel::Colour(colour) => 14 + usize::from(colour),
        }
    }

    pub const fn bit(self, bit: u32) -> Bit {
        Bit { channel: self, bit }
    }

    /// The channel with the other legs of the same pairs.
    pub fn other_leg(self) -> Option<Self> {
        match self {
            Channel::Lvds => Some(Channel::LvdsN),
            Channel::LvdsN => Some(Channel::Lvds),
            Channel::Tmds => Some(Channel::TmdsN),
            Channel::TmdsN => Some(Channel::Tmds),
            _ => None,
        }
    }
}

/// One bit of a role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bit {
    pub channel: Channel,
    pub bit: u32,
}

impl Bit {
    pub fn is_clock(self) -> bool {
        match self.channel {
            Channel::Lvds | Channel::LvdsN | Channel::Tmds | Channel::TmdsN => {
                self.bit.is_multiple_of(5)
            }
            channel => channel == Channel::EdpClock || self == PIXEL_CLOCK,
        }
    }

    /// Whether it belongs to a link or to its words, rather than to an RGB bus or the slow signals.
    pub fn is_of_link(self) -> bool {
        !matches!(
            self.channel,
            Channel::Parallel | Channel::Colour(_) | Channel::Slow | Channel::EdpClock
        )
    }
}

/// Neighbouring bits of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Field {
    pub signal: usize,
    pub low: u32,
    pub width: u32,
    pub invert: bool,
}

impl Field {
    /// Its bits in the roles from `first` up.
    pub fn taps(self, first: Bit) -> impl Iterator<Item = Tap> {
        self.taps_turned(first, false)
    }

    /// The same, from its top bit down if it is `reversed`.
    pub fn taps_turned(self, first: Bit, reversed: bool) -> impl Iterator<Item = Tap> {
        (0..self.width).map(move |bit| Tap {
            signal: self.signal,
            place: self.low + if reversed { self.width - 1 - bit } else { bit },
            invert: self.invert,
            to: first.channel.bit(first.bit + bit),
        })
    }

    /// As many fields of `width` bits as it holds, from its lowest bit.
    pub fn cut(self, width: u32) -> impl Iterator<Item = Self> {
        (0..self.width / width).map(move |at| Self {
            low: self.low + at * width,
            width,
            ..self
        })
    }

    pub fn inverted(self) -> Self {
        Self {
            invert: !self.invert,
            ..self
        }
    }

    /// Whether both start at the same bit.
    pub fn is_at(self, other: Self) -> bool {
        (self.signal, self.low) == (other.signal, other.low)
    }

    /// Its name, as `--map` takes it.
    pub fn source(self, signals: &[Signal]) -> String {
        source(signals, &Vec::from_iter(self.taps(PIXEL_CLOCK)))
    }
}

impl From<Tap> for Field {
    fn from(tap: Tap) -> Self {
        Self {
            signal: tap.signal,
            low: tap.place,
            width: 1,
            invert: tap.invert,
        }
    }
}

/// Taps of neighbouring bits, as `--map` takes them.
pub(super) fn source(signals: &[Signal], taps: &[Tap]) -> String {
    let (first, last) = (taps[0], taps[taps.len() - 1]);
    let signal = &signals[first.signal];
    let (left, right) = (signal.number(last.place), signal.number(first.place));
    let name = printable(&format!("{}{}", signal.scope, signal.name));
    let path = match taps.len() {
        all if all == signal.width as usize && first.place == 0 => signal.path(),
        1 => format!("{name}[{right}]"),
        _ => format!("{name}[{left}:{right}]"),
    };
    format!("{}{path}", if first.invert { "!" } else { "" })
}

/// One bit of a signal, and where it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tap {
    /// The signal's place in the header.
    pub signal: usize,
    /// The bit's place in a value, from the right.
    pub place: u32,
    pub invert: bool,
    pub to: Bit,
}

/// The role's name, as `--map` takes it.
impl fmt::Display for Bit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PAIRS: [&str; 5] = ["clk", "d0", "d1", "d2", "d3"];
        const LINKS: [&str; 2] = ["a", "b"];
        let bit = self.bit as usize;
        match self.channel {
            Channel::Lvds => write!(f, "lvds_{}_{}", LINKS[bit / 5], PAIRS[bit % 5]),
            Channel::LvdsN => write!(f, "{}_n", Channel::Lvds.bit(self.bit)),
            Channel::LvdsWords => write!(f, "lvds_{}_d{}", LINKS[bit / 32], bit % 32 / 7),
            Channel::LvdsClockWords => write!(f, "lvds_{}_clk", LINKS[bit / 32]),
            Channel::Tmds => write!(f, "tmds_{}", PAIRS[bit]),
            Channel::TmdsN => write!(f, "tmds_{}_n", PAIRS[bit]),
            Channel::TmdsWords => write!(f, "tmds_d{}", bit / 10),
            Channel::EdpClock => f.write_str("edp_clk"),
            Channel::EdpK => write!(f, "edp_k{}", bit / 4),
            Channel::EdpLane(lane) => write!(f, "edp_lane{lane}"),
            Channel::Parallel => f.write_str(["pclk", "de", "vblank", "hsync", "vsync"][bit]),
            Channel::Colour(colour @ 0..3) => f.write_str(COLOURS[usize::from(colour)]),
            Channel::Colour(colour) => write!(f, "second_{}", COLOURS[usize::from(colour - 3)]),
            Channel::Slow if self.bit == SCL => f.write_str("ddc_scl"),
            Channel::Slow if self.bit == SDA => f.write_str("ddc_sda"),
            Channel::Slow => f.write_str(Pin::ALL[bit].name()),
        }
    }
}

/// The roles, for messages.
pub(super) const ROLES: &str = "lvds_a_clk, lvds_a_d0..d3, lvds_b_*, tmds_clk and tmds_d0..d2 \
    (each also with _p or _n); edp_clk, edp_lane0..3, edp_k0..3, aux, hpd; \
    pclk, de, blank, vblank, hsync, vsync, red, green, blue, rgb, second_*; \
    vdd_en, vled_en, bl_pwm, bl_en, self_test, dcr_en, link_active, video_active, lvds_driven; ddc_scl, ddc_sda";

/// The form in which a trace holds its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Video {
    Lvds,
    LvdsWords,
    Tmds,
    TmdsWords,
    Edp {
        /// Symbols a clock on each lane.
        symbols: u32,
        /// 10 for 8b/10b codes, 9 for a byte below its K flag, 8 for a byte with its flag apart.
        symbol_bits: u32,
    },
    Parallel {
        /// Pixels a clock.
        pixels: u32,
        /// The bits that count of each colour.
        depth: u32,
        /// The number of each colour's top bit.
        tops: [u32; 6],
    },
}

impl Video {
    /// Whether these are the panel's or a connector's pairs, and not a bus inside the design.
    pub fn is_link(self) -> bool {
        matches!(self, Video::Lvds | Video::Tmds | Video::Edp { .. })
    }
}
