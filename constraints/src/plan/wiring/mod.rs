//! From the panel's connector to the board's headers.

mod backlight;
mod chips;
mod circuits;
mod headers;
mod ladder;
mod needs;
mod parts;
mod source;
mod table;

pub use chips::{Chip, ChipPin, Node};
pub use headers::Header;
pub use ladder::{Circuit, Part, Rail, Stage};
pub use needs::Need;
pub use parts::Item;
pub use source::Source;
pub use table::Wire;

use crate::{InputKind, Plan};
use serde::Serialize;
use table::Pads;

/// Everything to connect.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Wiring {
    /// The panel's connector, if it is known.
    pub connector: Option<String>,
    /// Each pin of that connector, or else each signal that such a panel has.
    pub panel: Vec<Wire>,
    /// The steps that check those pin numbers, and the kind of backlight, on the unpowered panel.
    pub meter_test: Vec<String>,
    /// A monitor's wires from its video source.
    pub source: Option<Source>,
    /// The board's pins that go to neither.
    pub other: Vec<Wire>,
    /// The parts and settings that are needed besides wire, in words.
    pub needs: Vec<Need>,
    /// The parts that the wires pass through.
    pub circuits: Vec<Circuit>,
    /// The board's headers that the wires reach.
    pub headers: Vec<Header>,
    /// What to order.
    pub parts: Vec<Item>,
}

impl Plan {
    /// How to connect the panel to the board.
    pub fn wiring(&self) -> Wiring {
        let pads = Pads::of(self);
        let panel = self.panel_wires(&pads);
        let source = self.input.as_ref().map(|input| source::of(input, &pads));
        let source_pins = source.iter().flat_map(|source| &source.pins);
        let mut wires: Vec<_> = panel.iter().chain(source_pins).collect();
        let other = self.other_wires(&pads, &wires);
        wires.extend(&other);

        let mut circuits = circuits::of(self, &wires);
        circuits.extend(self.input_kind().into_iter().flat_map(source::circuits));
        let circuits = circuits::in_use(circuits, &wires);
        let headers = headers::of(&self.board, &wires);
        let connector = self.panel.connector.as_ref();
        Wiring {
            connector: connector.map(|connector| connector.part.clone()),
            meter_test: [
                connector.map(needs::meter_test).unwrap_or_default(),
                backlight::meter_test(self),
            ]
            .concat(),
            needs: needs::of(self, &circuits, &headers),
            parts: parts::of(self, &circuits, &headers),
            panel,
            source,
            other,
            circuits,
            headers,
        }
    }

    fn input_kind(&self) -> Option<InputKind> {
        self.input.as_ref().map(|input| input.port.kind)
    }
}
