//! Reads along on the DDC bus, and collects the EDID.

use super::{BLOCK, Phase};
use crate::judge::ledger::Ledger;
use crate::judge::links::i2c::{Decoder, Event};
use crate::judge::rules::{self, Gauge};
use crate::pins::Femtos;
use panelsmith_panel::Range;

const HEADER: [u8; 8] = [0, 255, 255, 255, 255, 255, 255, 0];
/// Fast mode. DDC asks for 100 kHz, but every EDID memory is a fast-mode part.
const CLOCK: Gauge = Gauge::new(rules::DDC_CLOCK, "SCL", "kHz", Range::at_most(400.0));

#[derive(Debug, Default)]
pub(crate) struct Monitor {
    /// The step in which times are known.
    resolution: Femtos,
    decoder: Decoder,
    first_clock: Femtos,
    phase: Phase,
    segment: u8,
    /// `None` until an offset is written.
    offset: Option<u8>,
    /// What was read before any offset was.
    unplaced: Vec<u8>,
    memory: Vec<Option<u8>>,
}

impl Monitor {
    pub fn new(resolution: Femtos) -> Self {
        Self {
            resolution,
            ..Self::default()
        }
    }

    pub fn levels(&mut self, time: Femtos, scl: bool, sda: bool, ledger: &mut Ledger) {
        let bits = self.decoder.bits();
        let event = self.decoder.levels(scl, sda);
        if (bits, self.decoder.bits()) == (Some(0), Some(1)) {
            self.first_clock = time;
        }
        match event {
            Some(Event::Start) => self.phase = Phase::Address,
            Some(Event::Stop) => (self.phase, self.segment) = (Phase::Ignored, 0),
            Some(Event::Byte { value, acked }) => self.byte(time, value, acked, ledger),
            None => {}
        }
    }

    /// The memory has no supply, so the transfer in progress is over.
    pub fn power_off(&mut self) {
        (self.decoder, self.phase, self.segment) = (Decoder::default(), Phase::Ignored, 0);
    }

    /// The whole blocks that were read, from the first on.
    pub fn edid(&self) -> Option<Vec<u8>> {
        let mut bytes: Vec<u8> = self.memory.iter().map_while(|&byte| byte).collect();
        if bytes.len() < BLOCK {
            let start = self
                .unplaced
                .windows(HEADER.len())
                .position(|bytes| bytes == HEADER)?;
            bytes = self.unplaced[start..].to_vec();
        }
        let blocks = (bytes.len() / BLOCK).min(1 + usize::from(*bytes.get(126)?));
        bytes.truncate(blocks * BLOCK);
        (blocks > 0).then_some(bytes)
    }

    fn byte(&mut self, time: Femtos, value: u8, acked: bool, ledger: &mut Ledger) {
        let span = (time - self.first_clock).max(1) as f64;
        let doubt = (self.resolution as f64 / span).min(0.2);
        CLOCK.read(ledger, time, 8e12 / span, 8e12 / span * doubt);
        self.phase = match self.phase {
            Phase::Address if acked => Phase::after_address(value),
            Phase::Segment => {
                self.segment = value & 0x7F;
                Phase::Ignored
            }
            Phase::Offset => {
                self.offset = Some(value);
                ledger.checked(rules::DDC_READ_ONLY);
                Phase::Write
            }
            Phase::Write => {
                ledger.fail(rules::DDC_READ_ONLY, time, || {
                    format!(
                        "the source writes 0x{value:02X} into the EDID memory, which can ruin it"
                    )
                });
                Phase::Ignored
            }
            Phase::Read => {
                self.store(value);
                self.segment = if acked { self.segment } else { 0 };
                if acked { Phase::Read } else { Phase::Ignored }
            }
            Phase::Address | Phase::Ignored => Phase::Ignored,
        };
    }

    fn store(&mut self, value: u8) {
        let Some(offset) = &mut self.offset else {
            let room = self.unplaced.len() < 4 * BLOCK;
            return self.unplaced.extend(room.then_some(value));
        };
        let address = 256 * usize::from(self.segment) + usize::from(*offset);
        *offset = offset.wrapping_add(1);
        self.memory.resize(self.memory.len().max(address + 1), None);
        self.memory[address] = Some(value);
    }

    /// Judges an EDID that crossed DDC or AUX.
    pub fn judge(edid: &[u8], time: Femtos, ledger: &mut Ledger) {
        let message = "the EDID does not start with 00 FF FF FF FF FF FF 00";
        ledger.require(rules::EDID_INTACT, time, edid.starts_with(&HEADER), message);
        let sum = edid
            .iter()
            .take(BLOCK)
            .fold(0u8, |sum, &byte| sum.wrapping_add(byte));
        let message = format_args!("the EDID's base block sums to 0x{sum:02X}; it must sum to 0");
        ledger.require(rules::EDID_INTACT, time, sum == 0, message);
    }
}
