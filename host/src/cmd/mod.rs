//! The subcommands, a file each.

mod boards;
mod brightness;
mod build;
mod catalogue;
mod check;
mod completions;
mod doctor;
mod dpcd;
mod edid_make;
mod edid_read;
mod edid_serve;
mod edid_show;
mod emulate;
mod flash;
mod generate;
mod panels;
mod pattern;
mod plan;
mod power;
mod profile;
mod set;
mod show;
mod status;
mod up;
mod verify;
mod wiring;

use crate::exit::Outcome;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    /// List the built-in panels, or search them and the catalogue
    Panels(panels::Args),
    /// Fetch the catalogue, which knows panels by the model number on their label
    #[command(subcommand)]
    Catalogue(catalogue::Command),
    /// List the built-in boards
    Boards(boards::Args),
    /// Check the external tools, and install those that are missing
    Doctor(doctor::Args),
    /// Write a panel profile to edit, from an EDID, a modeline or CVT
    Profile(profile::Args),
    /// Show how a panel would be driven: link, clocks, margins and warnings
    Plan(plan::Args),
    /// Show each connector pin against its header pin, and what else is needed
    Wiring(wiring::Args),
    /// Write the Verilog and its constraints
    Generate(generate::Args),
    /// Simulate the gateware against the virtual panel
    Verify(verify::Args),
    /// Judge a captured trace
    Check(check::Args),
    /// Make a bitstream
    Build(build::Args),
    /// Load a bitstream into the board
    Flash(flash::Args),
    /// Build, load, power on and show the status
    Up(up::Args),
    /// Run a simulated board behind a serial port
    Emulate(emulate::Args),
    /// Show the state of the board and its panel
    Status(status::Args),
    /// Turn the panel on or off, and wait for the sequence
    Power(power::Args),
    /// Choose what the panel shows
    Pattern(pattern::Args),
    /// Set the backlight
    Brightness(brightness::Args),
    /// Show a PNG or JPEG image
    Show(show::Args),
    /// Change a run-time switch: link swap, pair inversion, bit mapping, self test, DCR, dither, input edge
    Set(set::Args),
    /// Read or write an eDP panel's registers
    Dpcd(dpcd::Args),
    /// Decode, make, read or serve an EDID
    #[command(subcommand)]
    Edid(EdidCommand),
    /// Print a shell completion script
    Completions(completions::Args),
}

#[derive(Subcommand)]
pub enum EdidCommand {
    /// Decode EDID files
    Show(edid_show::Args),
    /// Write an EDID from a profile, a modeline or CVT
    Make(edid_make::Args),
    /// Read the attached panel's EDID
    Read(edid_read::Args),
    /// Replace the EDID that the board's I2C ROM serves
    Serve(edid_serve::Args),
}

impl Command {
    pub fn run(self, json: bool, grammar: fn() -> clap::Command) -> Outcome {
        match self {
            Self::Panels(args) => panels::run(args, json),
            Self::Catalogue(command) => catalogue::run(command, json),
            Self::Boards(args) => boards::run(args, json),
            Self::Doctor(args) => doctor::run(args, json),
            Self::Profile(args) => profile::run(args, json),
            Self::Plan(args) => plan::run(args, json),
            Self::Wiring(args) => wiring::run(args, json),
            Self::Generate(args) => generate::run(args, json),
            Self::Verify(args) => verify::run(args, json),
            Self::Check(args) => check::run(args, json),
            Self::Build(args) => build::run(args, json),
            Self::Flash(args) => flash::run(args, json),
            Self::Up(args) => up::run(args, json),
            Self::Emulate(args) => emulate::run(args, json),
            Self::Status(args) => status::run(args, json),
            Self::Power(args) => power::run(args, json),
            Self::Pattern(args) => pattern::run(args, json),
            Self::Brightness(args) => brightness::run(args, json),
            Self::Show(args) => show::run(args, json),
            Self::Set(args) => set::run(args, json),
            Self::Dpcd(args) => dpcd::run(args, json),
            Self::Edid(EdidCommand::Show(args)) => edid_show::run(args, json),
            Self::Edid(EdidCommand::Make(args)) => edid_make::run(args, json),
            Self::Edid(EdidCommand::Read(args)) => edid_read::run(args, json),
            Self::Edid(EdidCommand::Serve(args)) => edid_serve::run(args, json),
            Self::Completions(args) => completions::run(args, json, grammar()),
        }
    }
}
