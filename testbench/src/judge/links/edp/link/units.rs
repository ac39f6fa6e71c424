//! Transfer units: their stuffing, their size, and the sink's FIFO that they fill.

use super::code::{FE, FS};
use super::lane::Control;
use super::line::Line;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::rules::{self, record, require};
use crate::pins::Femtos;
use panelsmith_panel::Range;

/// Bytes a lane by which the FIFO's level at the ends of units may vary within a line: the
/// smallest buffer that DPCD 009h can declare, and the one that real panels do.
const FIFO_SLACK: f64 = 32.0;

/// Progress through the active part of a line, at the end of a transfer unit.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitEnd {
    symbols: u32,
    bytes: u32,
}

/// Finds the unit size, which the source does not declare.
#[derive(Debug, Default)]
pub struct Units {
    /// The greatest common divisor of the places where stuffing ended.
    grid: u32,
}

impl Units {
    /// Appends the pixel bytes that follow control symbol `be` to `data`, and the units' ends to
    /// `ends`.
    pub fn unstuff(
        &mut self,
        line: &Line,
        be: usize,
        data: &mut [Vec<u8>; 4],
        ends: &mut Vec<UnitEnd>,
        ledger: &mut Ledger,
    ) {
        let start = line.controls[be].at + 1;
        let mut bytes = 0;
        let mut copy = |from: usize, to: usize| {
            data.iter_mut()
                .zip(line.lanes())
                .for_each(|(data, lane)| data.extend_from_slice(&lane[from..to]));
            bytes += (to - from) as u32;
            bytes
        };
        let (mut from, mut fault) = (start, None);
        let mut controls = line.controls[be + 1..].iter().peekable();
        while let Some(control) = controls.next() {
            let last = match control.symbol {
                FE => control.at,
                FS => match controls.next_if(|next| next.symbol == FE) {
                    Some(&Control { at, .. }) => at,
                    None => {
                        fault.get_or_insert_with(|| {
                            "an FS has no FE; one symbol of stuffing is FE alone".to_owned()
                        });
                        control.at
                    }
                },
                _ => {
                    line.misplaced(control, "among the pixels", ledger);
                    continue;
                }
            };
            if let Some(byte) = line.first_nonzero(control.at + 1..last) {
                fault.get_or_insert_with(|| {
                    format!("stuffing holds 0x{byte:02X} after descrambling; it must be 0")
                });
            }
            let end = UnitEnd {
                bytes: copy(from, control.at),
                symbols: (last + 1 - start) as u32,
            };
            from = last + 1;
            self.grid = gcd(end.symbols, self.grid);
            ends.push(end);
        }
        if from == line.len() {
            fault.get_or_insert_with(|| "no pixel byte comes directly before BS".to_owned());
        }
        record(ledger, rules::STUFFING, line.time, fault);

        // Units without stuffing have no FE to mark their ends.
        let (bytes, size) = (copy(from, line.len()), self.judge_size(line.time, ledger));
        let symbols = (line.len() - start) as u32;
        let last_unit = symbols.saturating_sub(1) % size + 1;
        if (last_unit as usize) < line.len() - from {
            ends.push(UnitEnd {
                symbols: symbols - last_unit,
                bytes: bytes - last_unit,
            });
        }
    }

    fn judge_size(&mut self, time: Femtos, ledger: &mut Ledger) -> u32 {
        let grid = self.grid;
        let size = (32..=64).rev().find(|&size| grid.is_multiple_of(size));
        require(ledger, rules::TRANSFER_UNIT, time, size.is_some(), || {
            format!(
                "stuffing ends on a grid of {grid} symbols from BE, which fits no unit size of 32..64"
            )
        });
        if size.is_none() {
            self.grid = 0;
        }
        size.unwrap_or(64)
    }
}

/// Fills a FIFO with one line's units while the panel drains `drain` bytes a symbol from it.
pub fn judge_fifo(ends: &[UnitEnd], drain: f64, time: Femtos, ledger: &mut Ledger) {
    let levels = ends
        .iter()
        .map(|end| f64::from(end.bytes) - drain * f64::from(end.symbols));
    let (low, high) = levels.fold((0.0, 0.0), |(low, high), level| {
        (level.min(low), level.max(high))
    });
    let name = "swing of the FIFO level between transfer units";
    ledger.measure(
        rules::FIFO,
        name,
        time,
        high - low,
        "bytes",
        Range::at_most(FIFO_SLACK),
    );
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
