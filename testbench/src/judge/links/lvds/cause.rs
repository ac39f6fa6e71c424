//! The usual mistakes in wiring or packing an LVDS link, and how to undo each.

use super::slots::{Format, LANE, LINK_B};
use crate::judge::rules::raster::DE;
use panelsmith_panel::LvdsMapping;
use std::fmt;

/// Some links: bit 0 is link a, bit 1 link b.
pub(super) type Links = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    LinksSwapped,
    /// The source uses this mapping.
    Mapping(LvdsMapping),
    SlotsReversed(Links),
    ClockInverted(Links),
    Inverted(Links, u32),
    AllInverted(Links),
    LanesExchanged(Links, u32, u32),
    /// One lane is wired to the other link.
    LaneCrossed(u32),
    /// One lane, or all, comes this many slots late.
    Slip(Links, Option<u32>, i32),
    /// A lane stays low, or high. Its bits are lost, so only the others are compared.
    Stuck(Links, u32, bool),
}

/// The lowest bit of each chosen lane's field.
pub(super) fn fields(links: Links, lane: Option<u32>) -> impl Iterator<Item = u32> {
    let lanes = lane.map_or(0..4, |lane| lane..lane + 1);
    let links = (0..2).filter(move |link| links >> link & 1 != 0);
    links.flat_map(move |link| lanes.clone().map(move |lane| link * LINK_B + 7 * lane))
}

fn exchange(word: u64, low: u32, high: u32) -> u64 {
    let difference = (word >> low ^ word >> high) & LANE;
    word ^ difference << low ^ difference << high
}

impl Cause {
    /// Mistakes in the wires come first, since they are undone first.
    pub fn all(format: Format, short_clocks: Links) -> Vec<Cause> {
        let lanes = format.data_lanes();
        let dual = format.links == 2;
        let clock = (short_clocks != 0).then_some(Cause::ClockInverted(short_clocks));
        let mut causes =
            Vec::from_iter(clock.into_iter().chain(dual.then_some(Cause::LinksSwapped)));
        for &links in if dual { &[3, 1, 2][..] } else { &[1] } {
            causes.extend((0..lanes).map(|lane| Cause::Inverted(links, lane)));
            causes.extend([Cause::AllInverted(links), Cause::SlotsReversed(links)]);
            for high in 1..lanes {
                causes.extend((0..high).map(|low| Cause::LanesExchanged(links, low, high)));
            }
            causes.extend([1, -1, 2, -2, 3, -3].map(|slots| Cause::Slip(links, None, slots)));
            for lane in 0..lanes {
                causes.extend([1, -1].map(|slots| Cause::Slip(links, Some(lane), slots)));
            }
        }
        causes.extend((0..lanes).filter(|_| dual).map(Cause::LaneCrossed));
        causes.extend(format.mapping.map(|mapping| match mapping {
            LvdsMapping::Vesa => Cause::Mapping(LvdsMapping::Jeida),
            LvdsMapping::Jeida => Cause::Mapping(LvdsMapping::Vesa),
        }));

        causes
    }

    /// Whether it moves or inverts DE. Of mistakes that do the same to DE, only the likeliest counts.
    pub fn moves_de(self) -> bool {
        match self {
            Cause::ClockInverted(_) | Cause::SlotsReversed(_) | Cause::Slip(_, None, _) => true,
            Cause::Inverted(_, lane) => lane == 2,
            Cause::LanesExchanged(_, low, high) => low == 2 || high == 2,
            _ => false,
        }
    }

    /// The word as the source meant it; `word(n)` is what arrived `n` clocks later.
    pub fn undo(self, word: impl Fn(isize) -> u64) -> u64 {
        let now = word(0);
        let rewrite = |links, lane, slots: &dyn Fn(u32) -> u64| {
            fields(links, lane).fold(now, |all, at| {
                all & !(LANE << at) | (slots(at) & LANE) << at
            })
        };
        let slip = |links, lane, late: i32| {
            let (before, after) = (word(-1), word(1));
            rewrite(links, lane, &|at| {
                let [before, now, after] = [before, now, after].map(|word| word >> at & LANE);
                (before << 14 | now << 7 | after) >> (7 - late)
            })
        };
        match self {
            Cause::LinksSwapped => now.rotate_left(LINK_B),
            Cause::Inverted(links, lane) => rewrite(links, Some(lane), &|at| !now >> at),
            Cause::AllInverted(links) => rewrite(links, None, &|at| !now >> at),
            Cause::SlotsReversed(links) => {
                rewrite(links, None, &|at| (now >> at).reverse_bits() >> 57)
            }
            Cause::LanesExchanged(links, low, high) => fields(links, Some(0))
                .fold(now, |all, at| exchange(all, at + 7 * low, at + 7 * high)),
            Cause::LaneCrossed(lane) => exchange(now, 7 * lane, 7 * lane + LINK_B),
            Cause::Slip(links, lane, late) => slip(links, lane, late),
            // It rises at slot 2, three slots early.
            Cause::ClockInverted(links) => slip(links, None, 3),
            // Link b has the same DE.
            Cause::Stuck(1, 2, _) => now & !DE | now >> LINK_B & DE,
            Cause::Mapping(_) | Cause::Stuck(..) => now,
        }
    }
}

/// A cause in words.
pub(super) struct Told(pub Cause, pub Format);

impl fmt::Display for Told {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let on = |links: Links| match (self.1.links, links) {
            (1, _) => "",
            (_, 1) => " on link a",
            (_, 2) => " on link b",
            _ => " on both links",
        };
        match self.0 {
            Cause::LinksSwapped => write!(f, "links a and b are swapped"),
            Cause::Mapping(LvdsMapping::Vesa) => {
                write!(f, "the source sends VESA order, and the panel takes JEIDA")
            }
            Cause::Mapping(LvdsMapping::Jeida) => {
                write!(f, "the source sends JEIDA order, and the panel takes VESA")
            }
            Cause::SlotsReversed(links) => write!(
                f,
                "the bit order is reversed{}: slot 6 leaves first",
                on(links)
            ),
            Cause::ClockInverted(links) => write!(f, "the clock pair is inverted{}", on(links)),
            Cause::Inverted(links, lane) => write!(f, "pair d{lane} is inverted{}", on(links)),
            Cause::Stuck(links, lane, high) => {
                let level = if high { "high" } else { "low" };
                write!(f, "pair d{lane} is stuck {level}{}", on(links))
            }
            Cause::AllInverted(links) => write!(f, "every data pair is inverted{}", on(links)),
            Cause::LanesExchanged(links, low, high) => {
                write!(f, "lanes d{low} and d{high} are exchanged{}", on(links))
            }
            Cause::LaneCrossed(lane) => {
                write!(f, "lane d{lane} is exchanged between links a and b")
            }
            Cause::Slip(links, lane, late) => write!(
                f,
                "{} slipped{}: {} slot{} {} against the clock",
                lane.map_or("the data has".to_owned(), |lane| format!(
                    "lane d{lane} has"
                )),
                on(links),
                late.abs(),
                if late.abs() == 1 { "" } else { "s" },
                if late > 0 { "late" } else { "early" }
            ),
        }
    }
}
