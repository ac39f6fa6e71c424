//! power.vcd: the slow signals from power-up to power-down.

use super::{Remark, write_header};
use crate::judge::rules::power::Pin;
use crate::pins::{Femtos, NANOSECOND};
use std::io::{self, Write};
use vcd::{TimescaleUnit, Value};

/// A signal of power.vcd.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wire {
    Pin(Pin),
    Scl,
    Sda,
}

impl Wire {
    pub fn name(self) -> &'static str {
        match self {
            Wire::Pin(pin) => pin.name(),
            Wire::Scl => "ddc_scl",
            Wire::Sda => "ddc_sda",
        }
    }

    fn at_rest(self) -> Option<bool> {
        (self != Wire::Pin(Pin::Aux)).then_some(false)
    }
}

/// Keeps every change. `None` is high impedance.
#[derive(Clone, Debug)]
pub(crate) struct PowerRecorder {
    wires: Vec<(Wire, Option<bool>)>,
    changes: Vec<(Femtos, u8, Option<bool>)>,
}

impl PowerRecorder {
    pub fn new(wires: impl Iterator<Item = Wire>) -> Self {
        let wires = wires.map(|wire| (wire, wire.at_rest())).collect();
        Self {
            wires,
            changes: Vec::new(),
        }
    }

    pub fn set(&mut self, wire: Wire, time: Femtos, level: Option<bool>) {
        let index = self
            .wires
            .iter()
            .position(|&(known, last)| known == wire && last != level);
        if let Some(index) = index {
            self.wires[index].1 = level;
            self.changes.push((time, index as u8, level));
        }
    }

    pub fn write(&self, out: &mut dyn Write, remark: &Remark) -> io::Result<()> {
        // sigrok makes a sample of every step, so the step is as coarse as AUX or I2C allows.
        let aux = self
            .wires
            .iter()
            .any(|&(wire, _)| wire == Wire::Pin(Pin::Aux));
        let step_ns = if aux { 10 } else { 100 };
        let step = Femtos::from(step_ns) * NANOSECOND;
        let signals: Vec<_> = self
            .wires
            .iter()
            .map(|(wire, _)| (wire.name().to_owned(), 1))
            .collect();
        let codes = write_header(out, remark, (step_ns, TimescaleUnit::NS), &signals)?;

        let resting = (0..)
            .zip(&self.wires)
            .map(|(index, (wire, _))| (0, index, wire.at_rest()));
        let mut changes: Vec<_> = resting.collect();
        // A pulse shorter than a step is stretched to one, and not lost.
        let mut earliest = vec![1; self.wires.len()];
        for &(time, index, level) in &self.changes {
            let tick = ((time + step / 2) / step).max(earliest[usize::from(index)]);
            earliest[usize::from(index)] = tick + 1;
            changes.push((tick, index, level));
        }
        changes.sort_by_key(|&(tick, ..)| tick);

        let mut writer = vcd::Writer::new(out);
        for together in changes.chunk_by(|a, b| a.0 == b.0) {
            writer.timestamp(together[0].0)?;
            for &(_, index, level) in together {
                writer.change_scalar(
                    codes[usize::from(index)],
                    level.map_or(Value::Z, Value::from),
                )?;
            }
        }
        let last = changes.last().map_or(0, |&(tick, ..)| tick);
        writer.timestamp((remark.end / step).max(last + 1))
    }
}
