//! The circuits between the board and the panel, with their values.

use super::ladder::Part::{Nanofarads, Ohms};
use super::ladder::Rail::{Board, Ground, Vdd, VddSupply};
use super::ladder::Stage::{Across, Module, Receiver, Series, Shunt};
use super::ladder::{Circuit, Stage};
use super::table::Wire;
use super::{backlight, chips};
use crate::{Cable, Network, Plan};
use panelsmith_panel::LinkKind;

/// Strong enough to beat the pull-up of an unconfigured iCE40.
pub const PULL_DOWN: Stage = Shunt(Ohms(2200.0), [Some(Ground), None]);

/// Every circuit that such a panel can need.
pub fn of(plan: &Plan, wires: &[&Wire], cable: Option<Cable>) -> Vec<Circuit> {
    let mut all = vec![vdd_switch()];
    all.extend(backlight::circuits(plan));
    match plan.panel.link.kind() {
        LinkKind::Lvds => {
            all.push(Circuit {
                optional: cable.is_some() && !plan.board.has_adapter(),
                ..ddc()
            });
            all.extend(plan.network().map(|network| lvds(network, wires)));
        }
        LinkKind::Edp => all.extend([lanes(wires), aux(), hpd()]),
    }
    all
}

/// The circuits that `wires` pass through, each with only those signals.
pub fn in_use(mut all: Vec<Circuit>, wires: &[&Wire]) -> Vec<Circuit> {
    let driven = |name: &String| {
        let mut wires = wires.iter().filter(|wire| wire.pad.is_some());
        wires.any(|wire| wire.signal == *name || wire.signal == format!("{name}_p"))
    };
    all.retain_mut(|circuit| {
        circuit.signals.retain(driven);
        !circuit.signals.is_empty()
    });
    all
}

/// A circuit on single wires to the panel.
pub fn single(topic: &'static str, signals: &[&str], stages: &[Stage], advice: &str) -> Circuit {
    Circuit {
        topic,
        signals: signals.iter().map(|&signal| signal.to_owned()).collect(),
        pair: false,
        optional: false,
        far_end: "panel",
        stages: stages.to_vec(),
        chip: None,
        advice: advice.to_owned(),
    }
}

/// A circuit on pairs to the panel.
pub fn paired(topic: &'static str, pairs: &[&str], stages: &[Stage], advice: &str) -> Circuit {
    Circuit {
        pair: true,
        ..single(topic, pairs, stages, advice)
    }
}

/// The pairs whose names start with `prefix`.
pub fn pairs<'a>(wires: &[&'a Wire], prefix: &str) -> Vec<&'a str> {
    let names = wires
        .iter()
        .filter_map(|wire| wire.signal.strip_suffix("_p"));
    names.filter(|name| name.starts_with(prefix)).collect()
}

fn vdd_switch() -> Circuit {
    let advice = "The load switch is on while vdd_en is high, and its output is the switched 3.3 V, or VDD. It must rise and fall in 0.5 to 10 ms, and pass 2 A of inrush. Never power the panel from an FPGA pin.";
    let stages = [PULL_DOWN, Module("load switch", VddSupply)];
    Circuit {
        far_end: "VDD",
        chip: Some(chips::vdd_switch()),
        ..single("VDD switch", &["vdd_en"], &stages, advice)
    }
}

fn ddc() -> Circuit {
    let advice =
        "Never pull up to the board's own 3.3 V: that would feed the panel while it is off.";
    let pull_up = Shunt(Ohms(4700.0), [Some(Vdd), None]);
    single("DDC", &["ddc_scl", "ddc_sda"], &[pull_up], advice)
}

fn lvds(network: Network, wires: &[&Wire]) -> Circuit {
    let mut stages = vec![
        Series(Ohms(network.series_ohms)),
        Across(Ohms(network.across_ohms)),
    ];
    let to_ground = |ohms| Shunt(Ohms(ohms), [Some(Ground); 2]);
    stages.extend(network.ground_ohms.map(to_ground));
    let advice = format!(
        "Fit it at the header. The calculated swing is {:.0} mV, and the common mode {:.2} V.",
        network.swing_mv(),
        network.common_mode_v()
    );
    paired("network", &pairs(wires, "lvds_"), &stages, &advice)
}

fn lanes(wires: &[&Wire]) -> Circuit {
    let advice = "Fit them near the board, unless it has its own. Use 100 ohm micro-coax or twinax: jumper wires do not carry this rate.";
    let coupling = Series(Nanofarads(100.0));
    paired("lanes", &pairs(wires, "edp_"), &[coupling], advice)
}

/// DisplayPort 1.1a, 3.4. The inner bias keeps an idle receiver from chattering, and is as large
/// as the weakest reply allows; with 100 ohm across, that reply would droop under the threshold.
fn aux() -> Circuit {
    let stages = [
        Series(Ohms(220.0)),
        Receiver("aux_rx"),
        Across(Ohms(120.0)),
        Shunt(Ohms(6800.0), [Some(Ground), Some(Board)]),
        Series(Nanofarads(100.0)),
        Shunt(Ohms(100e3), [Some(Ground), Some(Vdd)]),
    ];
    let advice = "The inner bias makes an idle AUX read low. The outer one tells the panel that a source is there.";
    paired("AUX", &["aux"], &stages, advice)
}

fn hpd() -> Circuit {
    let stages = [Shunt(Ohms(100e3), [Some(Ground), None]), Series(Ohms(1e3))];
    single("HPD", &["hpd"], &stages, "An absent panel then reads low.")
}
