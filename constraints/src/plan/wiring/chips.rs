//! The chips that the circuits use, pin by pin.

use super::ladder::Part::{self, Nanofarads, Ohms};
use super::ladder::Rail::{self, Board, Ground, Source, Vdd, VddSupply, Vled, VledSupply};
use serde::Serialize;
use std::fmt::{self, Display, Formatter};

/// A part that can be bought for a [`Stage::Module`](crate::Stage::Module), and how to wire it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Chip {
    /// The maker's number.
    pub part: &'static str,
    /// The package that the pin numbers are for.
    pub package: &'static str,
    /// From pin 1.
    pub pins: Vec<ChipPin>,
}

/// A pin of a [`Chip`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChipPin {
    /// As in the data sheet.
    pub name: &'static str,
    /// What it is wired straight to, if anything.
    pub joins: Option<Node>,
    /// The parts that go from it to a rail.
    pub parts: Vec<(Part, Rail)>,
}

/// A point of a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Node {
    /// A supply, or ground.
    Rail(Rail),
    /// This signal, on the FPGA's side of the chip.
    Near(&'static str),
    /// This signal, on the other side.
    Far(&'static str),
    /// The chip's own pin of this number.
    Pin(usize),
}

fn pin(name: &'static str, joins: impl Into<Option<Node>>, parts: &[(Part, Rail)]) -> ChipPin {
    ChipPin {
        name,
        joins: joins.into(),
        parts: parts.to_vec(),
    }
}

fn on(name: &'static str, rail: Rail, parts: &[(Part, Rail)]) -> ChipPin {
    pin(name, Node::Rail(rail), parts)
}

fn to_ground(nanofarads: f64) -> [(Part, Rail); 1] {
    [(Nanofarads(nanofarads), Ground)]
}

/// TI SLVSD76. CT sets a rise of 1.9 ms. The output capacitor makes the fall last 0.5 ms or more
/// under a full load, and QOD empties it within 10 ms under none.
pub fn vdd_switch() -> Chip {
    Chip {
        part: "TPS22918DBVR",
        package: "SOT-23-6",
        pins: vec![
            on("VIN", VddSupply, &to_ground(1e3)),
            on("GND", Ground, &[]),
            pin("ON", Node::Near("vdd_en"), &[]),
            pin("CT", None, &to_ground(1.0)),
            pin("QOD", Node::Pin(6), &[]),
            on("VOUT", Vdd, &to_ground(100e3)),
        ],
    }
}

/// TI SLVSDH0. CT sets a rise of about 2 ms at 12 V. The DRV package has its pins in reverse.
pub fn vled_switch() -> Chip {
    Chip {
        part: "TPS22810DBVR",
        package: "SOT-23-6",
        pins: vec![
            on("VIN", VledSupply, &to_ground(1e3)),
            on("GND", Ground, &[]),
            pin("EN", Node::Near("vled_en"), &[]),
            pin("CT", None, &to_ground(10.0)),
            pin("QOD", Node::Pin(6), &[]),
            on("VOUT", Vled, &to_ground(1e3)),
        ],
    }
}

/// TI SCPS113M, 8.1.8. The 200 kohm holds EN one threshold above VREF1, and that is what limits
/// the FPGA's side to 3.3 V.
pub fn level_shifter() -> Chip {
    let bias = [(Ohms(200e3), Source), (Nanofarads(0.1), Ground)];
    Chip {
        part: "PCA9306DCTR",
        package: "SM8",
        pins: vec![
            on("GND", Ground, &[]),
            on("VREF1", Board, &[]),
            pin("SCL1", Node::Near("rom_scl"), &[]),
            pin("SDA1", Node::Near("rom_sda"), &[]),
            pin("SDA2", Node::Far("rom_sda"), &[]),
            pin("SCL2", Node::Far("rom_scl"), &[]),
            pin("VREF2", None, &bias),
            pin("EN", Node::Pin(7), &[]),
        ],
    }
}

impl ChipPin {
    /// Where it goes, in words. With `symbols`, units are written as Ω and µF.
    pub fn wiring(&self, symbols: bool) -> String {
        let straight = self.joins.map(|node| format!("to {node}"));
        let parts = self.parts.iter().map(|(part, rail)| match symbols {
            true => format!("{part:#} to {rail}"),
            false => format!("{part} to {rail}"),
        });
        let all: Vec<_> = straight.into_iter().chain(parts).collect();
        all.join(", and ")
    }
}

impl Display for Chip {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let line = |(number, pin): (usize, &ChipPin)| {
            format!("pin {number} ({}) {}", pin.name, pin.wiring(false))
        };
        let pins: Vec<_> = (1..).zip(&self.pins).map(line).collect();
        let (part, package) = (self.part, self.package);
        write!(f, "Wire a {part} ({package}) so: {}.", pins.join("; "))
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Node::Rail(rail) => rail.fmt(f),
            Node::Near(signal) => write!(f, "the FPGA's {signal}"),
            Node::Far(signal) => write!(f, "the source's side of {signal}"),
            Node::Pin(number) => write!(f, "pin {number}"),
        }
    }
}
