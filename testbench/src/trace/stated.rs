//! The roles that a name states by itself, as those of `--map` and of the power pins must.

use super::names::{Name, Word, Word::*};
use super::roles::{
    Bit, Channel, DATA_ENABLE, HSYNC, PIXEL_CLOCK, SCL, SDA, VERTICAL_BLANK, VSYNC,
};
use crate::judge::rules::power::Pin;

const fn pin(pin: Pin) -> Bit {
    Channel::Slow.bit(pin as u32)
}

/// Each role of one bit, and the words that state it.
#[rustfmt::skip]
const SINGLES: &[(Bit, &[&[Word]])] = &[
    (pin(Pin::Vdd), &[&[Supply, Enable], &[Supply], &[Power, Enable], &[Screen, Power]]),
    (pin(Pin::Vled), &[&[Vled], &[Vled, Enable], &[Backlight, Power], &[Backlight, Power, Enable]]),
    (pin(Pin::Pwm), &[&[Pwm], &[Backlight, Pwm], &[Led, Pwm], &[Backlight, Control]]),
    (pin(Pin::Enable), &[&[Backlight, Enable]]),
    (pin(Pin::Link), &[&[Link, Active]]),
    (pin(Pin::Video), &[&[Video, Active]]),
    (pin(Pin::Driven), &[&[Lvds, Driven]]),
    (pin(Pin::SelfTest), &[&[SelfTest], &[SelfTest, Enable]]),
    (pin(Pin::Dcr), &[&[Dcr, Enable]]),
    (pin(Pin::Hpd), &[&[Hpd]]),
    (pin(Pin::Aux), &[&[Aux], &[Aux, P], &[Aux, Data], &[Aux, Data, P]]),
    (Channel::Slow.bit(SCL), &[&[Scl], &[Ddc, Scl], &[Ddc, Clock]]),
    (Channel::Slow.bit(SDA), &[&[Sda], &[Ddc, Sda], &[Ddc, Data]]),
    (Channel::EdpClock.bit(0), &[&[Edp, Clock], &[Data, Clock]]),
    (PIXEL_CLOCK, &[&[Pixel, Clock], &[Screen, Clock], &[Video, Clock], &[Rgb, Clock]]),
    (DATA_ENABLE, &[&[De], &[Rgb, De], &[Data, Enable], &[Blank], &[Blank, N]]),
    (VERTICAL_BLANK, &[&[V, Blank]]),
    (HSYNC, &[&[H, Sync]]),
    (VSYNC, &[&[V, Sync]]),
];

impl Name {
    /// The role of each bit, from the right, of a signal with this name and `width`.
    pub fn roles(&self, width: u32) -> Option<Vec<Bit>> {
        let is_stated = |(_, ways): &&(Bit, &[&[Word]])| ways.iter().any(|words| self.says(words));
        let single = SINGLES
            .iter()
            .find(is_stated)
            .filter(|_| width == 1 && self.numbers.is_empty());
        let numbers: Option<Vec<u32>> = self
            .numbers
            .iter()
            .map(|&number| u8::try_from(number).ok().map(u32::from))
            .collect();
        let numbers = &numbers?[..];
        let single = single.map(|&(role, _)| vec![role]);
        single
            .or_else(|| self.colours(numbers, width))
            .or_else(|| self.lanes(numbers, width))
    }

    /// Whether a signal with this name is the opposite of its role.
    pub fn is_opposite(&self) -> bool {
        self.has(Blank) && !self.has_any(&[N, V])
    }

    fn colours(&self, numbers: &[u32], width: u32) -> Option<Vec<Bit>> {
        let bits = match (self.colour(), numbers, width) {
            _ if !self.has_only(&[Red, Green, Blue, Rgb, Pixel, Data, Second]) => return None,
            (None, [], _) if self.is_packed() => packed(width)?,
            (Some(colour), &[bit], 1) => vec![(colour as u8, bit)],
            (Some(colour), [], _) => (0..width).map(|bit| (colour as u8, bit)).collect(),
            _ => return None,
        };
        let first = if self.has(Second) { 3 } else { 0 };
        let role = |(colour, bit)| {
            (first + colour < 6 && bit < 16).then(|| Channel::Colour(first + colour).bit(bit))
        };
        bits.into_iter().map(role).collect()
    }

    /// Whether it may be the name of a vector with all three colours.
    pub fn is_packed(&self) -> bool {
        let last = self
            .words
            .iter()
            .rfind(|word| ![Out, In, Filler, First, Second].contains(word));
        self.has(Rgb)
            || last == Some(&Pixel)
            || (last == Some(&Data) && self.has_any(&[Pixel, Screen, Video, Tmds]))
    }

    fn lanes(&self, numbers: &[u32], width: u32) -> Option<Vec<Bit>> {
        let run = |channel: Channel, first: u32| {
            Some((first..first + width).map(|bit| channel.bit(bit)).collect())
        };
        let legs = |p: Channel| p.other_leg().filter(|_| self.has(N)).unwrap_or(p);
        let is_clock = self.has(Clock);
        if !self.is_plain(&[Clock, K]) {
            None
        } else if self.has(Edp) || (width > 8 && !self.has_any(&[Lvds, Tmds]) && self.has(Data)) {
            let [lane, first] = [0, 1].map(|at| numbers.get(at).copied().unwrap_or(0));
            match self.has(K) {
                _ if lane >= 4 || is_clock => None,
                true => run(Channel::EdpK, 4 * lane + first).filter(|_| first + width <= 4),
                false => run(Channel::EdpLane(lane as u8), first).filter(|_| first + width <= 64),
            }
        } else if self.has(Tmds) {
            match (is_clock, numbers, width) {
                (true, [], 1) => run(legs(Channel::Tmds), 0),
                (false, &[lane @ 0..3], 1) => run(legs(Channel::Tmds), lane + 1),
                (false, [], 3) => run(legs(Channel::Tmds), 1),
                (false, &[lane @ 0..3], 10) => run(Channel::TmdsWords, 10 * lane),
                (false, [], 30) => run(Channel::TmdsWords, 0),
                _ => None,
            }
        } else if self.has_any(&[Lvds, Port, First, Second]) {
            let (link, lane) = match (numbers, !is_clock && matches!(width, 1 | 7)) {
                (&[link @ 0..2, lane @ 0..4], true) => (link, lane),
                (&[lane @ 0..4], true) => (self.has(Second).into(), lane),
                (&[link @ 0..2], false) => (link, 0),
                ([], false) => (self.has(Second).into(), 0),
                _ => return None,
            };
            let both = |first: u32| {
                Some(
                    (0..width)
                        .map(|at| {
                            legs(Channel::Lvds).bit(at / (width / 2) * 5 + first + at % (width / 2))
                        })
                        .collect(),
                )
            };
            match (is_clock, width, link) {
                (true, 1, _) => run(legs(Channel::Lvds), 5 * link),
                (true, 7, _) => run(Channel::LvdsClockWords, 32 * link),
                (false, 1 | 3 | 4, _) => run(legs(Channel::Lvds), 5 * link + 1 + lane),
                (false, 7 | 21 | 28, _) => run(Channel::LvdsWords, 32 * link + 7 * lane),
                (true, 2, 0) | (false, 6 | 8, 0) => both((!is_clock).into()),
                _ => None,
            }
        } else {
            None
        }
    }
}

/// The colour and the bit of each place in a vector with all three. Red is on top, and of two
/// pixels the first is below.
pub(super) fn packed(width: u32) -> Option<Vec<(u8, u32)>> {
    let (pixels, widths) = match width {
        8 => (1, [3, 3, 2]),
        16 => (1, [5, 6, 5]),
        3 | 6 | 9 | 12 | 15 | 18 | 24 | 30 => (1, [width / 3; 3]),
        36 | 48 | 60 => (2, [width / 6; 3]),
        _ => return None,
    };
    let colours = (0..pixels).flat_map(|pixel| (0..3).rev().map(move |colour| 3 * pixel + colour));
    let bits = |colour: u8| (0..widths[usize::from(colour % 3)]).map(move |bit| (colour, bit));
    Some(colours.flat_map(bits).collect())
}
