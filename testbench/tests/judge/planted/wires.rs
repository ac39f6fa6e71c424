//! What the signals of a design carry, with a bug or without.

use super::design::{Bug, Design, Form};
use crate::dump::{Dump, period};
use crate::source::Stream;
use crate::tmds::dvi_of;
use panelsmith_panel::Mode;

/// Values, each of which lasts a `step` of picoseconds.
#[derive(Clone)]
pub struct Wire {
    pub width: u32,
    step: f64,
    values: Vec<u64>,
}

impl Wire {
    pub fn new(width: u32, step: f64, values: impl IntoIterator<Item = u64>) -> Self {
        Self {
            width,
            step,
            values: values.into_iter().collect(),
        }
    }

    pub fn named(self, name: &str) -> (&str, Self) {
        (name, self)
    }

    /// A vector with the first of `wires` at the bottom.
    pub fn joined(wires: &[Self]) -> Self {
        let value = |at: usize| {
            wires
                .iter()
                .rev()
                .fold(0, |all, wire| all << wire.width | wire.values[at])
        };
        Self::new(
            wires.iter().map(|wire| wire.width).sum(),
            wires[0].step,
            (0..wires[0].values.len()).map(value),
        )
    }

    pub fn add(&self, dump: Dump, path: &str) -> Dump {
        dump.with(
            path,
            self.width,
            (0.0, self.step),
            self.values.iter().copied(),
        )
    }

    fn change(&mut self, change: impl Fn(u64) -> u64) {
        self.values
            .iter_mut()
            .for_each(|value| *value = change(*value) & ((1 << self.width) - 1));
    }

    /// The same words on one wire, from their top bit down or from bit 0 up.
    fn serialised(&self, from_top: bool) -> Self {
        let places = move |at| if from_top { self.width - 1 - at } else { at };
        let bits = self
            .values
            .iter()
            .flat_map(|word| (0..self.width).map(move |at| word >> places(at) & 1));
        Self::new(1, self.step / f64::from(self.width), bits)
    }
}

/// The mode that a design with `bug` sends.
fn sent(design: &Design, bug: Option<Bug>) -> Mode {
    let (mut mode, clock) = (design.mode, design.links);
    match bug {
        Some(Bug::LineLong) => mode.hback += clock,
        Some(Bug::ExtraLine) => mode.vback += 1,
        Some(Bug::LineNarrow) => {
            (mode.hactive, mode.hfront) = (mode.hactive - clock, mode.hfront + clock)
        }
        Some(Bug::NoHsync) => (mode.hsync, mode.hback) = (0, mode.hback + mode.hsync),
        Some(Bug::NoVsync) => (mode.vsync, mode.vback) = (0, mode.vback + mode.vsync),
        Some(Bug::HsyncLate) => (mode.hfront, mode.hback) = (mode.hfront + 1, mode.hback - 1),
        Some(Bug::HsyncWide) => (mode.hsync, mode.hback) = (mode.hsync + 1, mode.hback - 1),
        Some(Bug::VsyncLate) => (mode.vfront, mode.vback) = (mode.vfront + 1, mode.vback - 1),
        Some(Bug::HsyncInverted) => mode.hsync_positive ^= true,
        Some(Bug::VsyncInverted) => mode.vsync_positive ^= true,
        _ => {}
    }
    mode
}

/// A design's clocks, and its other signals, for four frames less those pixels before its start.
pub fn of(design: &Design, bug: Option<Bug>) -> (Vec<Wire>, Vec<Wire>) {
    let (panel, depth) = (design.panel(sent(design, bug)), design.depth);
    let picture = |x: u32, y: u32, _| {
        let x = x.saturating_sub((bug == Some(Bug::PixelsLate)).into());
        let levels = if design.is_known {
            [x, y, x >> 4 ^ y >> 2]
        } else {
            [5 * x + 1, x / 2 + 3 * y, x / 3 + y]
        };
        let [red, green, blue] = levels.map(|level| (level % (1 << depth)) as u8);
        match bug {
            Some(Bug::ColoursSwapped) => [blue, green, red],
            Some(Bug::DeadColour) => [red, 0, blue],
            _ => [red, green, blue],
        }
    };
    let is_lvds = matches!(design.form, Form::Lvds | Form::LvdsWords);
    let links = if is_lvds { design.links } else { 1 };
    let (step, skipped) = (
        period(&panel) * f64::from(links),
        (design.start / links) as usize,
    );
    let wire =
        |width, values: &mut dyn Iterator<Item = u64>| Wire::new(width, step, values.skip(skipped));
    let mut lanes: Vec<_> = match design.form {
        Form::Lvds | Form::LvdsWords => {
            let words = Stream::new(&panel, 4, picture).words;
            let pairs = (0..links as usize)
                .flat_map(|link| (1..=depth as usize / 2).map(move |lane| (link, lane)));
            pairs
                .map(|(link, lane)| wire(7, &mut words.iter().map(|word| word[link][lane].into())))
                .collect()
        }
        Form::Tmds | Form::TmdsWords => {
            let words = dvi_of(&panel, 4, |x, y, frame| {
                picture(x, y, frame).map(|level| level << (8 - depth))
            });
            (0..3)
                .map(|channel| wire(10, &mut words.iter().map(|word| word[channel].into())))
                .collect()
        }
        Form::Rgb | Form::Vga => {
            let (pixels, syncs) = (
                crate::dump::raster(&panel, 4, picture),
                crate::dump::syncs(&panel, 4),
            );
            let colours = (0..3).map(|colour| {
                wire(
                    depth,
                    &mut pixels
                        .iter()
                        .map(|pixel| pixel.unwrap_or_default()[colour].into()),
                )
            });
            let controls = (0..2).map(|bit| {
                wire(
                    1,
                    &mut syncs.iter().map(|&levels| (levels >> bit & 1) as u64),
                )
            });
            let enable = (design.form == Form::Rgb)
                .then(|| wire(1, &mut pixels.iter().map(|pixel| pixel.is_some().into())));
            colours.chain(controls).chain(enable).collect()
        }
    };
    let (count, width, victim) = (lanes.len(), lanes[0].width, design.start as usize / 2 % 3);
    match bug {
        Some(Bug::LaneDead) => lanes[victim].change(|_| 0),
        Some(Bug::LaneInverted) => lanes[victim].change(|word| !word),
        Some(Bug::LanesSwapped) => lanes.swap(victim, (victim + 1) % 3),
        Some(Bug::LinksSwapped) => lanes.rotate_left(count / 2),
        Some(Bug::BitsReversed) => lanes
            .iter_mut()
            .for_each(|lane| lane.change(|word| word.reverse_bits() >> (64 - width))),
        Some(Bug::PairsExchanged) => lanes
            .iter_mut()
            .for_each(|lane| lane.change(|word| (word & 0x155) << 1 | word >> 1 & 0x155)),
        Some(Bug::PinsDead) => lanes.iter_mut().for_each(|lane| lane.change(|_| 0)),
        _ => {}
    }
    let repeated = |width, word: u64| {
        Wire::new(width, step, lanes[0].values.iter().map(|_| word)).serialised(true)
    };
    let mut clocks = match design.form {
        Form::Lvds => vec![repeated(7, 0b110_0011); links as usize],
        _ => vec![repeated(2, 0b01)],
    };
    if matches!(design.form, Form::Lvds | Form::Tmds) {
        lanes = lanes.iter().map(|lane| lane.serialised(is_lvds)).collect();
        if matches!(bug, Some(Bug::ClockDead | Bug::PinsDead)) {
            clocks.iter_mut().for_each(|clock| clock.change(|_| 0));
        }
    }
    (clocks, lanes)
}
