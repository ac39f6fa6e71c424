//! `panelsmith pattern`

use crate::connection::note_if_dark;
use crate::exit::{Outcome, Verdict};
use crate::options::port::PortArg;
use panelsmith::simulation::pattern_registers;
use panelsmith_hdl::codes::PatternCode;
use panelsmith_testbench::Pattern;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  panelsmith pattern bars
  panelsmith pattern solid:FF8000
  panelsmith pattern image            back to what `show` last uploaded
  panelsmith pattern input            back to a monitor's video input")]
pub struct Args {
    /// card, coords, bars, colour-ramp, grey-ramp, checker, grid, moving-bar, white, black, red,
    /// green, blue, grey, solid:RRGGBB, image, user or input
    #[arg(value_name = "P")]
    pattern: Choice,
    #[command(flatten)]
    port: PortArg,
}

#[derive(Clone, Copy)]
enum Choice {
    Pattern(Pattern),
    Input,
}

impl std::str::FromStr for Choice {
    type Err = <Pattern as std::str::FromStr>::Err;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        if name.eq_ignore_ascii_case(PatternCode::Input.name()) {
            return Ok(Self::Input);
        }
        name.parse().map(Self::Pattern)
    }
}

pub fn run(args: Args, json: bool) -> Outcome {
    let (name, (code, colour)) = match args.pattern {
        Choice::Pattern(pattern) => (pattern.to_string(), pattern_registers(pattern)),
        Choice::Input => (PatternCode::Input.name().into(), (PatternCode::Input, 0)),
    };
    note_if_dark(args.port.drive(|board| board.show_pattern(code, colour))?);
    if json {
        println!("{}", serde_json::json!({ "pattern": name }));
    } else {
        println!("The pattern is {name}.");
    }
    Ok(Verdict::Good)
}
