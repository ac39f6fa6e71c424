//! `panelsmith set`

use super::power::OnOff;
use crate::exit::{Outcome, Verdict};
use crate::options::port::PortArg;
use panelsmith::client::Switch;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith set swap-links on
  panelsmith set invert lvds_a_d2 on
  panelsmith set mapping jeida
  panelsmith set self-test off
  panelsmith set dither off
  panelsmith set levels limited

A switch lasts until the board is loaded again. `panelsmith status` lists those that are on.")]
pub struct Args {
    #[command(subcommand)]
    setting: Setting,
    #[command(flatten)]
    port: PortArg,
}

#[derive(clap::Subcommand)]
enum Setting {
    /// Dual LVDS: send the first pixel on link b
    SwapLinks(State),
    /// Make up for a pair whose legs are crossed
    Invert {
        /// As `wiring` names it: lvds_a_clk, lvds_b_d0, edp_lane0, aux, dvi_d0 and so on
        pair: String,
        #[command(flatten)]
        state: State,
    },
    /// 24 bpp LVDS: the order of the colour bits
    Mapping {
        /// The order that the panel expects
        #[arg(value_parser = ["vesa", "jeida"], ignore_case = true)]
        order: String,
    },
    /// The pin that starts the panel's built-in self test
    SelfTest(State),
    /// The pin that enables the panel's dynamic contrast
    Dcr(State),
    /// A monitor's dither, from 24-bit input to an 18-bit panel
    Dither(State),
    /// A monitor's DVI input: whether black to white is 0 to 255 (full) or 16 to 235 (limited)
    Levels {
        /// With auto, only HDMI in a television mode is limited
        #[arg(value_parser = ["auto", "full", "limited"], ignore_case = true)]
        range: String,
    },
    /// A monitor's RGB input: the clock edge at which the data is steady
    InputEdge {
        /// The edge to sample at
        #[arg(value_parser = ["rising", "falling"], ignore_case = true)]
        edge: String,
    },
}

#[derive(clap::Args)]
struct State {
    /// The new position
    #[arg(default_value = "on", ignore_case = true)]
    state: OnOff,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let plain = |name: &str, switch, &State { state }| {
        (name.to_owned(), state.name(), switch, state == OnOff::On)
    };
    // The other switch of a setting that has three positions.
    let mut rival = None;
    let (name, value, switch, on) = match &args.setting {
        Setting::SwapLinks(state) => plain("swap-links", Switch::SwapLinks, state),
        Setting::Invert { pair, state } => {
            plain(&format!("invert {pair}"), Switch::Invert(pair), state)
        }
        Setting::SelfTest(state) => plain("self-test", Switch::SelfTest, state),
        Setting::Dcr(state) => plain("dcr", Switch::Dcr, state),
        Setting::Dither(state) => plain("dither", Switch::Dither, state),
        Setting::InputEdge { edge } => {
            let falling = edge.eq_ignore_ascii_case("falling");
            let value = if falling { "falling" } else { "rising" };
            (
                "input-edge".to_owned(),
                value,
                Switch::InputFalling,
                falling,
            )
        }
        Setting::Levels { range } => {
            let is = |name: &&str| range.eq_ignore_ascii_case(name);
            let value = ["full", "limited"].into_iter().find(is).unwrap_or("auto");
            rival = Some((Switch::FullLevels, value == "full"));
            (
                "levels".to_owned(),
                value,
                Switch::LimitedLevels,
                value == "limited",
            )
        }
        Setting::Mapping { order } => {
            let jeida = order.eq_ignore_ascii_case("jeida");
            let value = if jeida { "jeida" } else { "vesa" };
            ("mapping".to_owned(), value, Switch::Jeida, jeida)
        }
    };
    args.port.drive(|board| {
        let mut changes = rival.into_iter().chain([(switch, on)]);
        changes.try_for_each(|(switch, on)| board.set_switch(switch, on))
    })?;
    if json {
        println!("{}", serde_json::json!({ "switch": name, "value": value }));
    } else {
        println!("{name} is {value}.");
    }
    Ok(Verdict::Good)
}
