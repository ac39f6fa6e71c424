//! The panel's EDID memory as an I2C target with E-DDC.

use crate::judge::links::ddc::Phase;
use crate::judge::links::i2c::{Decoder, Event};
use crate::pins::{Femtos, NANOSECOND};

/// How long after SCL falls the memory changes SDA.
const HOLD_TIME: Femtos = 300 * NANOSECOND;

/// Ways in which the panel's DDC can be awkward.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DdcQuirks {
    /// Nothing answers. The pull-ups are still there.
    pub absent: bool,
    /// SCL is held low for this long after each acknowledge.
    pub stretch: Femtos,
    /// So many addressings are not acknowledged, counted over the whole run.
    pub nacks: u32,
    /// After each power-up SDA is held low until SCL has fallen so many times.
    pub sda_stuck_clocks: u32,
    /// Served in place of the panel's own EDID.
    pub edid: Option<Vec<u8>>,
}

/// The memory and the pull-ups, which both hang on VDD.
#[derive(Debug)]
pub(crate) struct Target {
    quirks: DdcQuirks,
    edid: Vec<u8>,
    /// `None` without VDD.
    state: Option<State>,
}

#[derive(Debug, Default)]
struct State {
    decoder: Decoder,
    scl: bool,
    phase: Phase,
    segment: u8,
    offset: u8,
    stuck_clocks: u32,
    sda_low: bool,
    /// When SDA next changes, and whether to low.
    next_sda: Option<(Femtos, bool)>,
    stretch_until: Option<Femtos>,
}

impl Target {
    pub fn new(edid: &[u8], mut quirks: DdcQuirks) -> Self {
        let edid = quirks.edid.take().unwrap_or_else(|| edid.to_vec());
        Self {
            quirks,
            edid,
            state: None,
        }
    }

    pub fn power(&mut self, on: bool) {
        if on != self.state.is_some() {
            let stuck_clocks = self.quirks.sda_stuck_clocks;
            self.state = on.then(|| State {
                stuck_clocks,
                sda_low: stuck_clocks > 0,
                ..State::default()
            });
        }
    }

    /// Whether SCL and SDA are low for the panel's reasons.
    pub fn pulls(&self) -> (bool, bool) {
        let pulls = |state: &State| (state.stretch_until.is_some(), state.sda_low);
        self.state.as_ref().map_or((true, true), pulls)
    }

    pub fn next_event(&self) -> Option<Femtos> {
        let state = self.state.as_ref()?;
        state
            .next_sda
            .map(|(time, _)| time)
            .into_iter()
            .chain(state.stretch_until)
            .min()
    }

    /// Does what is due by `time`.
    pub fn advance(&mut self, time: Femtos) {
        let Some(state) = &mut self.state else { return };
        if let Some((_, low)) = state.next_sda.take_if(|(due, _)| *due <= time) {
            state.sda_low = low;
        }
        state.stretch_until.take_if(|until| *until <= time);
    }

    /// Takes the levels on the bus.
    pub fn levels(&mut self, time: Femtos, scl: bool, sda: bool) {
        let Some(mut state) = self.state.take() else {
            return;
        };
        if let Some(event) = state.decoder.levels(scl, sda) {
            state.follow(event);
        }
        if std::mem::replace(&mut state.scl, scl) && !scl {
            state.next_sda = Some((time + HOLD_TIME, self.next_bit_is_low(&mut state)));
            let acknowledged = state.decoder.bits() == Some(0)
                && !matches!(state.phase, Phase::Ignored | Phase::Address);
            if acknowledged && self.quirks.stretch > 0 {
                state.stretch_until = Some(time + self.quirks.stretch.max(2 * HOLD_TIME));
            }
        }
        self.state = Some(state);
    }

    fn next_bit_is_low(&mut self, state: &mut State) -> bool {
        if state.stuck_clocks > 0 {
            state.stuck_clocks -= 1;
            return state.stuck_clocks > 0;
        }
        match (state.phase, state.decoder.bits()) {
            (Phase::Address, Some(8)) => self.answers(state.decoder.value()),
            (Phase::Segment | Phase::Offset, Some(8)) => true,
            (Phase::Read, Some(bit @ 0..8)) => {
                // A smaller memory ignores the upper address bits.
                let address = 256 * usize::from(state.segment) + usize::from(state.offset);
                self.edid[address % self.edid.len()] << bit & 0x80 == 0
            }
            _ => false,
        }
    }

    fn answers(&mut self, address: u8) -> bool {
        if self.quirks.absent
            || self.edid.is_empty()
            || Phase::after_address(address) == Phase::Ignored
        {
            return false;
        }
        let refusals = self.quirks.nacks;
        self.quirks.nacks = refusals.saturating_sub(1);
        refusals == 0
    }
}

impl State {
    fn follow(&mut self, event: Event) {
        self.phase = match (event, self.phase) {
            (Event::Start, _) => Phase::Address,
            (Event::Byte { value, .. }, Phase::Address) if self.sda_low => {
                Phase::after_address(value)
            }
            (Event::Byte { value, .. }, Phase::Segment) => {
                self.segment = value & 0x7F;
                Phase::Ignored
            }
            (Event::Byte { value, .. }, Phase::Offset) => {
                self.offset = value;
                Phase::Write
            }
            (Event::Byte { acked, .. }, Phase::Read) => {
                self.offset = self.offset.wrapping_add(1);
                if acked { Phase::Read } else { self.end() }
            }
            (Event::Byte { .. }, _) => Phase::Ignored,
            (Event::Stop, _) => self.end(),
        };
    }

    /// The segment pointer returns to 0 at a STOP or a NACK.
    fn end(&mut self) -> Phase {
        self.segment = 0;
        Phase::Ignored
    }
}
