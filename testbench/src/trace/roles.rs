//! What a signal can be to the panel.

pub(super) use crate::judge::rules::mismatch::COLOURS;
use crate::judge::rules::power::Pin;
use std::fmt;

/// A group of bits that are read together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Channel {
    /// The pairs, or their P legs, laid out as in an `LvdsSample`.
    Lvds,
    LvdsN,
    /// The words before the serialisers: seven bits a lane, and 32 a link.
    LvdsWords,
    /// The clock pair and channels 0 to 2, or their P legs.
    Tmds,
    TmdsN,
    /// Ten bits for each channel.
    TmdsWords,
    EdpClock,
    /// Four bits a lane, each of which marks a byte as a control symbol.
    EdpK,
    EdpLane(u8),
    /// [`PIXEL_CLOCK`], [`DATA_ENABLE`] and [`VERTICAL_BLANK`].
    Parallel,
    /// Red, green and blue, and then those of a second pixel.
    Colour(u8),
    /// Each [`Pin`] by its number, then [`SCL`] and [`SDA`].
    Slow,
}

pub(super) const CHANNELS: usize = 20;
pub(super) const SCL: u32 = Pin::ALL.len() as u32;
pub(super) const SDA: u32 = SCL + 1;
pub(super) const PIXEL_CLOCK: Bit = Channel::Parallel.bit(0);
pub(super) const DATA_ENABLE: Bit = Channel::Parallel.bit(1);
/// Holds DE low, where that has only the horizontal blanking.
pub(super) const VERTICAL_BLANK: Bit = Channel::Parallel.bit(2);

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
            Channel::Tmds => write!(f, "tmds_{}", PAIRS[bit]),
            Channel::TmdsN => write!(f, "tmds_{}_n", PAIRS[bit]),
            Channel::TmdsWords => write!(f, "tmds_d{}", bit / 10),
            Channel::EdpClock => f.write_str("edp_clk"),
            Channel::EdpK => write!(f, "edp_k{}", bit / 4),
            Channel::EdpLane(lane) => write!(f, "edp_lane{lane}"),
            Channel::Parallel => f.write_str(["pclk", "de", "vblank"][bit]),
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
    pclk, de, blank, vblank, red, green, blue, rgb, second_*; \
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
