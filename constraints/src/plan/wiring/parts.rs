//! The parts list.

use super::headers::Header;
use super::ladder::{Circuit, Part, Rail, Stage};
use super::{backlight, cable};
use crate::{Cable, InputKind, Plan};
use serde::Serialize;

/// A line of the parts list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Item {
    /// How many.
    pub count: usize,
    /// What to get.
    pub name: String,
    /// What it is for.
    pub purpose: String,
}

pub fn of(
    plan: &Plan,
    circuits: &[Circuit],
    headers: &[Header],
    cable: Option<Cable>,
) -> Vec<Item> {
    let mut list = List::default();
    let name = match &plan.panel.connector {
        _ if cable.is_some() => cable::name(plan),
        Some(connector) => format!("cable or breakout for {}", connector.part),
        None => "cable or breakout for the panel's connector".to_owned(),
    };
    list.add(1, name, "panel");
    if cable.is_some() {
        list.add(
            1,
            "2x15 header, 2.0 mm, such as the Samtec TMM-115-01-G-D",
            "cable",
        );
    }
    if cable.is_some() && !plan.has_bare_strings() {
        list.add(
            1,
            "6-pin socket, 2.0 mm, such as the JST B6B-PH-K-S",
            "cable",
        );
    }
    for header in headers.iter().filter(|header| !header.fitted) {
        let name = match header.pins {
            Some(pins) if header.pmod => format!("{pins}-pin Pmod socket"),
            Some(pins) => format!("{pins}-pin header"),
            None if header.name.contains("SMA") => "SMA jack and lead".to_owned(),
            None => "header".to_owned(),
        };
        list.add(1, name, &header.name);
    }
    if plan.connector_has("usb_dp") {
        list.add(1, "USB cable with one bare end", "touch screen");
    }
    if plan.has_inverter() {
        list.add(1, backlight::INVERTER, "backlight");
    }
    if plan.input_kind() == Some(InputKind::Dvi) {
        list.add(
            1,
            "HDMI socket, such as the Amphenol 10029449, on a breakout with no other parts",
            "source",
        );
    }
    let needed: Vec<_> = circuits
        .iter()
        .filter(|circuit| !circuit.optional)
        .collect();
    list.modules(plan, &needed);
    list.passives(&needed);
    if plan.input_kind() == Some(InputKind::Dvi) {
        list.add(1, name_of(Part::Nanofarads(100.0)), "TMDS supply");
    }
    if plan.board.file.uart.rx.header.is_some() {
        list.add(
            1,
            "3.3 V USB serial adapter, such as the FTDI TTL-232R-3V3",
            "UART",
        );
    }
    list.0
}

#[derive(Default)]
struct List(Vec<Item>);

impl List {
    fn add(&mut self, count: usize, name: impl Into<String>, purpose: &str) {
        let name = name.into();
        match self.0.iter_mut().find(|item| item.name == name) {
            Some(item) => {
                item.count += count;
                if !item.purpose.ends_with(purpose) {
                    item.purpose += &format!(", {purpose}");
                }
            }
            None => self.0.push(Item {
                count,
                name,
                purpose: purpose.to_owned(),
            }),
        }
    }

    /// One module serves all the signals of its circuit.
    fn modules(&mut self, plan: &Plan, circuits: &[&Circuit]) {
        for circuit in circuits {
            for stage in &circuit.stages {
                let Stage::Module(name, supply) = *stage else {
                    continue;
                };
                let name = match &circuit.chip {
                    Some(chip) => format!("{} {name}, {}", chip.part, chip.package),
                    None => backlight::DRIVER_PART.to_owned(),
                };
                self.add(1, name, circuit.topic);
                match supply {
                    Rail::VddSupply => self.add(
                        1,
                        "3.3 V regulator, 2 A, such as the Pololu D24V22F3",
                        circuit.topic,
                    ),
                    Rail::VledSupply => self.add(1, backlight::supply(plan), circuit.topic),
                    _ => {}
                }
            }
        }
    }

    fn passives(&mut self, circuits: &[&Circuit]) {
        let mut passives = Vec::new();
        for circuit in circuits {
            let copies = circuit.signals.len();
            passives.extend(circuit.passives().map(|part| (part, copies, circuit.topic)));
            let pins = circuit.chip.iter().flat_map(|chip| &chip.pins);
            let of_the_chip = pins.flat_map(|pin| &pin.parts);
            passives.extend(of_the_chip.map(|&(part, _)| (part, 1, circuit.topic)));
        }
        passives.sort_by(|a, b| a.0.partial_cmp(&b.0).expect("values are finite"));
        for (part, count, topic) in passives {
            self.add(count, name_of(part), topic);
        }
    }
}

fn name_of(part: Part) -> String {
    match part {
        Part::Ohms(_) => format!("{part} resistor, 5% or better"),
        // Only VDD has one so large.
        Part::Nanofarads(nf) if nf > 10e3 => format!("{part} ceramic capacitor, 10 V or more"),
        Part::Nanofarads(_) => format!("{part} ceramic capacitor, 25 V or more"),
    }
}
