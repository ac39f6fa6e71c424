//! From the panel's connector to the board's headers.

mod adapter;
mod backlight;
mod cable;
mod chips;
mod circuits;
mod headers;
mod ladder;
mod needs;
mod parts;
mod source;
mod table;

pub use cable::Cable;
pub use chips::{Chip, ChipPin, Node};
pub use headers::Header;
pub use ladder::{Circuit, Part, Rail, Stage};
pub use needs::Need;
pub use parts::Item;
pub use source::Source;
pub use table::Wire;

use crate::{DoesNotFit, InputKind, Plan};
use panelsmith_panel::LinkKind;
use serde::Serialize;
use table::Pads;

/// Everything to connect.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Wiring {
    /// The panel's connector, if it is known; or the plug of a ready-made cable.
    pub connector: Option<String>,
    /// Each pin of that connector, or else each signal that such a panel has.
    pub panel: Vec<Wire>,
    /// The second plug of a ready-made cable, if it is used.
    pub backlight_plug: Vec<Wire>,
    /// The steps that check those pin numbers, and the kind of backlight, on the unpowered panel.
    pub meter_test: Vec<String>,
    /// With the adapter boards, what to plug in and to measure, in order. The wires and circuits
    /// are then on those boards, and `needs` and `parts` hold only the rest.
    pub steps: Vec<String>,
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
        self.wire_up(self.board.has_adapter().then_some(Cable::Universal))
    }

    /// How to connect the plugs of the panel's ready-made cable to the board.
    pub fn wiring_through(&self, cable: Cable) -> Result<Wiring, DoesNotFit> {
        match self.panel.link.kind() {
            LinkKind::Lvds => Ok(self.wire_up(Some(cable))),
            LinkKind::Edp => Err(DoesNotFit {
                reason:
                    "the universal cable carries LVDS, and this panel is eDP; leave out --cable"
                        .to_owned(),
            }),
        }
    }

    /// Whether the design has a video source whose wires no adapter board carries.
    pub fn source_is_wired_by_hand(&self) -> bool {
        let on_a_board = |kind| kind == InputKind::Dvi && self.board.has_adapter();
        self.input_kind().is_some_and(|kind| !on_a_board(kind))
    }

    fn wire_up(&self, cable: Option<Cable>) -> Wiring {
        let pads = Pads::of(self);
        let own = self.panel.connector.as_ref();
        let (connector, panel, backlight_plug) = match cable {
            None => (
                own.map(|own| own.part.clone()),
                self.panel_wires(&pads),
                Vec::new(),
            ),
            Some(_) => (
                Some(cable::PLUG.to_owned()),
                cable::video_plug(self, &pads),
                cable::backlight_plug(self, &pads),
            ),
        };
        let source = self.input.as_ref().map(|input| source::of(input, &pads));
        let source_pins = source.iter().flat_map(|source| &source.pins);
        let mut wires: Vec<_> = panel
            .iter()
            .chain(&backlight_plug)
            .chain(source_pins)
            .collect();
        let other = self.other_wires(&pads, &wires);
        wires.extend(&other);

        let mut circuits = circuits::of(self, &wires, cable);
        circuits.extend(self.input_kind().into_iter().flat_map(source::circuits));
        let circuits = circuits::in_use(circuits, &wires);
        let headers = headers::of(&self.board, &wires);
        let meter_test = [
            own.map(|own| needs::meter_test(own, cable)),
            Some(backlight::meter_test(self)),
            cable.map(|_| cable::meter_test(self, &panel, &backlight_plug)),
        ];
        let needs = needs::of(self, &circuits, &headers, cable);
        let (steps, needs, parts) = match self.board.has_adapter() {
            true => (
                adapter::steps(self),
                adapter::needs(needs, self),
                adapter::parts(self),
            ),
            false => (
                Vec::new(),
                needs,
                parts::of(self, &circuits, &headers, cable),
            ),
        };
        Wiring {
            connector,
            meter_test: meter_test.into_iter().flatten().flatten().collect(),
            steps,
            needs,
            parts,
            panel,
            backlight_plug,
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
