//! Notices a video clock so far from the panel's that the decoders may not take it for one.

use crate::judge::Judge;
use crate::judge::ledger::number;
use crate::judge::rules;
use crate::pins::{Femtos, seconds};
use crate::trace::binding::Binding;
use crate::trace::levels::Levels;
use crate::trace::roles::{Bit, Channel, PIXEL_CLOCK, Video};
use panelsmith_panel::Link;

const RISES: usize = 64;
/// A wrong timescale is out by a factor of ten at least.
const FAR_OFF: f64 = 5.0;

/// The first rises of a trace's video clock.
pub(in crate::trace) struct Clock {
    role: Bit,
    wanted_hz: f64,
    high: bool,
    rises: Vec<Femtos>,
}

impl Clock {
    pub fn new(binding: &Binding, judge: &Judge) -> Option<Self> {
        let pixel_hz = judge.timing.mode.pixel_clock_hz();
        let (role, wanted_hz) = match (binding.video?, judge.panel.link) {
            (Video::Edp { symbols, .. }, Link::Edp { rate, .. }) => (
                Channel::EdpClock.bit(0),
                rate.symbol_hz() / f64::from(symbols),
            ),
            (Video::Lvds, link) => {
                let has_p = binding.mask(Channel::Lvds) & 1 != 0;
                let leg = if has_p { Channel::Lvds } else { Channel::LvdsN };
                (leg.bit(0), pixel_hz / f64::from(link.width()))
            }
            (Video::Tmds, _) => (Channel::Tmds.bit(0), pixel_hz),
            (Video::LvdsWords, link) => (PIXEL_CLOCK, pixel_hz / f64::from(link.width())),
            (Video::Parallel { pixels, .. }, _) => (PIXEL_CLOCK, pixel_hz / f64::from(pixels)),
            _ => (PIXEL_CLOCK, pixel_hz),
        };
        Some(Self {
            role,
            wanted_hz,
            high: true,
            rises: Vec::new(),
        })
    }

    #[inline(always)]
    pub fn step(&mut self, time: Femtos, levels: &Levels) {
        if self.rises.len() < RISES {
            let high = levels.is_high(self.role);
            if !std::mem::replace(&mut self.high, high) && high {
                self.rises.push(time);
            }
        }
    }

    /// Its role, if it has never run.
    pub fn role_if_still(&self) -> Option<Bit> {
        (self.rises.len() < 2).then_some(self.role)
    }

    /// Reports a clock that is far off, unless the decoder went on to find a good one.
    pub fn judge(&self, trace: &str, judge: &mut Judge) {
        if self.rises.len() < RISES {
            return;
        }
        let mut periods: Vec<_> = self
            .rises
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .collect();
        periods.sort_unstable();
        let hz = 1.0 / seconds(periods[RISES / 2]);
        if (1.0 / FAR_OFF..FAR_OFF).contains(&(hz / self.wanted_hz)) {
            return;
        }
        let message = format!(
            "{} runs at {}, and the panel takes about {}; check that signal and the trace's `$timescale`, or give --timescale",
            self.role,
            frequency(hz),
            frequency(self.wanted_hz)
        );
        match judge.ledger.failures(rules::CLOCK) {
            None => judge.ledger.fail(rules::CLOCK, self.rises[0], || message),
            Some(0) => {}
            Some(_) => judge.notes.push(format!("{trace}: {message}.")),
        }
    }
}

fn frequency(hz: f64) -> String {
    match hz {
        1e6.. => format!("{} MHz", number(hz / 1e6)),
        1e3.. => format!("{} kHz", number(hz / 1e3)),
        _ => format!("{} Hz", number(hz)),
    }
}
