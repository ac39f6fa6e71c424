//! Keeps the descrambler in step with the source: resets, the seed and the place in the key stream.

use super::Setup;
use super::scrambler::{self, PERIOD, Seed};
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, record, require};
use crate::pins::Femtos;

const RESET_PERIOD: u32 = 512;

/// Positions count symbols from the start of the stream.
#[derive(Debug, Default)]
pub struct Keying {
    /// A phase of the key stream, and the position that meets it.
    key: Option<(usize, u64)>,
    seed: Option<Seed>,
    lines_since_reset: u32,
    seen_reset: bool,
}

impl Keying {
    pub fn is_in_step(&self) -> bool {
        self.key.is_some()
    }

    pub fn phase(&self, position: u64) -> Option<usize> {
        let (phase, from) = self.key?;
        Some(phase + ((position - from) % PERIOD as u64) as usize)
    }

    /// Counts a line, which opens with SR if `reset`.
    pub fn count_line(&mut self, reset: bool, time: Femtos, ledger: &mut Ledger) {
        self.lines_since_reset += 1;
        let lines = self.lines_since_reset;
        if reset {
            if self.seen_reset {
                let on_time = lines == RESET_PERIOD;
                require(ledger, rules::SCRAMBLER_RESET, time, on_time, || {
                    format!(
                        "an SR comes {lines} lines after the last; the period is {RESET_PERIOD}"
                    )
                });
            }
            (self.lines_since_reset, self.seen_reset) = (0, true);
        } else if lines == RESET_PERIOD {
            ledger.fail(rules::SCRAMBLER_RESET, time, || {
                format!("{RESET_PERIOD} BS in a row; one in {RESET_PERIOD} must be an SR")
            });
            (self.lines_since_reset, self.seen_reset) = (0, false);
        }
    }

    /// Starts the key stream at the `blanking` that follows an SR.
    pub fn reset(
        &mut self,
        blanking: &[u8],
        position: u64,
        setup: &Setup,
        time: Femtos,
        ledger: &mut Ledger,
    ) {
        let expected = if setup.from_dpcd {
            Some(setup.seed)
        } else {
            self.seed
        };
        self.seed = scrambler::find_seed(blanking, expected.unwrap_or(setup.seed));
        let fault = match (self.seed, expected) {
            (None, _) => Some("the data after an SR is not scrambled".to_owned()),
            (Some(found), Some(expected)) if found != expected => Some(format!(
                "the scrambler's seed is 0x{:X}; the link's is 0x{:X} (DPCD 10Ah bit 0 selects 0xFFFE)",
                found as u16, expected as u16
            )),
            _ => None,
        };
        let usable = record(ledger, rules::SCRAMBLER, time, fault);
        self.key = self
            .seed
            .filter(|_| usable)
            .map(|seed| (seed.phase(), position));
    }

    /// Reads the key from the dummy zeros that end `blanking`, so that a trace need not start at
    /// an SR. A real sink cannot do this.
    pub fn recover(&mut self, blanking: &[u8], position: u64) {
        if let Some(phase) = blanking.last_chunk().and_then(scrambler::phase_of_zeros) {
            self.key = Some((phase + PERIOD + 8 - blanking.len(), position));
        }
    }
}
