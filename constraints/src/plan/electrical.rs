//! What the pads really put on the wire.

use super::Plan;
use super::timing::describe;
use crate::Family;
use crate::pins::Buffer;
use panelsmith_panel::{Link, Range};
use serde::Serialize;

/// The receiver's termination, in the panel.
const TERMINATION_OHMS: f64 = 100.0;
/// The assumed output resistance of a pad.
const DRIVER_OHMS: f64 = 20.0;
/// What a standard driver gives, and so what any panel takes.
const STANDARD_COMMON_MODE: Range = Range::between(1.125, 1.375);
/// The link clocks that FPD-Link receivers usually take.
const USUAL_CLOCK_MHZ: Range = Range::between(20.0, 85.0);

/// The resistors that turn two plain outputs into an LVDS pair (Lattice TN1253).
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Network {
    /// The supply of the pads' bank.
    pub vccio: f64,
    /// In each leg.
    pub series_ohms: f64,
    /// Across the pair, after the series resistors.
    pub across_ohms: f64,
    /// From each leg to ground, to lower the common mode.
    pub ground_ohms: Option<f64>,
}

impl Network {
    /// The calculated differential swing at the panel.
    pub fn swing_mv(&self) -> f64 {
        let to_ground = self.ground_ohms.map_or(0.0, |ohms| 0.5 / ohms);
        let load = 1.0 / (1.0 / self.across_ohms + 1.0 / TERMINATION_OHMS + to_ground);
        1e3 * self.vccio * load / (2.0 * (self.series_ohms + DRIVER_OHMS) + load)
    }

    /// The calculated common mode.
    pub fn common_mode_v(&self) -> f64 {
        let share = self
            .ground_ohms
            .map_or(1.0, |ohms| ohms / (ohms + self.series_ohms + DRIVER_OHMS));
        self.vccio / 2.0 * share
    }
}

impl std::fmt::Display for Network {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} ohm in each leg, then {} ohm across the pair",
            self.series_ohms, self.across_ohms
        )?;
        if let Some(ohms) = self.ground_ohms {
            write!(f, " and {ohms} ohm from each leg to ground")?;
        }
        write!(
            f,
            "; calculated swing {:.0} mV, common mode {:.2} V",
            self.swing_mv(),
            self.common_mode_v()
        )
    }
}

impl Plan {
    /// The resistors that each LVDS pair needs, on a board that only emulates LVDS.
    pub fn network(&self) -> Option<Network> {
        let vccio = self
            .pins
            .iter()
            .find(|pin| pin.buffer == Buffer::Complementary)?
            .volts;
        // The panel board has one network for every panel.
        let may_be_high =
            !self.board.has_adapter() && common_mode_limit(self).contains(vccio / 2.0);
        let (series_ohms, across_ohms, ground_ohms) = match self.target.family {
            _ if vccio > 3.0 && may_be_high => (220.0, 120.0, None),
            _ if vccio > 3.0 => (220.0, 140.0, Some(750.0)),
            Family::Ecp5 => (158.0, 140.0, None),
            Family::Ice40 => (150.0, 140.0, None),
        };
        Some(Network {
            vccio,
            series_ohms,
            across_ohms,
            ground_ohms,
        })
    }
}

fn common_mode_limit(plan: &Plan) -> Range {
    let given = plan.panel.limits.common_mode_v;
    if given.max.is_some() {
        given
    } else {
        STANDARD_COMMON_MODE
    }
}

pub fn warnings(plan: &Plan) -> Vec<String> {
    let mut warnings = Vec::new();
    let logic = plan.panel.backlight.logic_high_v;
    if !logic.contains(3.3) {
        warnings.push(format!("the backlight's enable and PWM must be {} V when high, and the board gives 3.3 V: add level shifters", describe(logic)));
    }
    let Link::Lvds { links, .. } = plan.panel.link else {
        return warnings;
    };
    let word_mhz = plan.target.pixel_clock_hz / f64::from(links) / 1e6;
    if plan.panel.limits.clock_mhz == Range::default() && !USUAL_CLOCK_MHZ.contains(word_mhz) {
        warnings.push(format!("the link clock is {word_mhz:.2} MHz, and LVDS receivers usually take {} MHz: check the number of links", describe(USUAL_CLOCK_MHZ)));
    }
    let (swing_mv, common_mode_v) = match plan.network() {
        Some(network) => {
            warnings.extend(emulation(plan, network));
            warnings.extend(over_rating(plan, word_mhz * 7.0));
            (network.swing_mv(), network.common_mode_v())
        }
        None => (350.0, 1.25),
    };
    let limits = &plan.panel.limits;
    for (name, value, unit, limit) in [
        ("swing", swing_mv, "mV", limits.swing_mv),
        ("common mode", common_mode_v, "V", limits.common_mode_v),
    ] {
        if !limit.contains(value) {
            warnings.push(format!("the LVDS {name} is about {value:.2} {unit}, and the panel takes {} {unit}: it needs a network or a buffer of your own", describe(limit)));
        }
    }
    warnings
}

fn emulation(plan: &Plan, network: Network) -> Vec<String> {
    let (name, vccio) = (&plan.board.name, network.vccio);
    if plan.board.has_adapter() {
        return vec!["the adapter boards are an unbuilt design: programs have checked them, but nobody has made or tried one".to_owned()];
    }
    let mut warnings = vec![format!(
        "{name} only emulates LVDS, with {vccio} V outputs: never wire them straight to the panel. Each pair needs {network} (untested)"
    )];
    if network.ground_ohms.is_some() {
        let whose = if plan.panel.limits.common_mode_v.max.is_some() {
            "the panel allows"
        } else {
            "the panel's limit is unknown, but standard LVDS is"
        };
        warnings.push(format!(
            "do not leave out the resistors to ground: without them the common mode is {:.2} V, and {whose} {} V",
            vccio / 2.0,
            describe(common_mode_limit(plan))
        ));
    }
    warnings
}

fn over_rating(plan: &Plan, mbps: f64) -> Option<String> {
    let published_mbps = match plan.target.family {
        Family::Ecp5 => 300.0,
        Family::Ice40 => 500.0,
    };
    (mbps > published_mbps).then(|| format!("each pair carries {mbps:.0} Mb/s, above the {published_mbps} Mb/s published for this output buffer: the picture may be noisy or missing"))
}
