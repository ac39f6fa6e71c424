//! The `panelsmith` command.

mod catalogue;
mod cmd;
mod connection;
mod drawing;
mod exit;
mod gateware;
mod lookup;
mod options;
mod output;
mod planning;

use clap::{CommandFactory, Parser};
use exit::Verdict;
use nix::sys::signal::{SigHandler, Signal, signal};
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  panelsmith verify B140RTN02.1      simulate against the panel's datasheet
  panelsmith catalogue update        learn thousands of panels by the number on their label
  panelsmith plan my-edid.txt        see how any panel would be driven
  panelsmith wiring B140RTN02.1      connector pin to header pin
  panelsmith up B140RTN02.1          build, load and light the panel

Exit status: 0 good; 1 a rule failed or the panel does not fit; 2 bad input or usage;
3 a tool or the board failed.";

/// Light a laptop LCD panel from an FPGA: generate, verify, build and drive.
#[derive(Parser)]
#[command(name = "panelsmith", version, after_help = EXAMPLES)]
struct Cli {
    /// Print the result as JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    command: cmd::Command,
}

fn main() -> ExitCode {
    // Rust ignores SIGPIPE, and `println!` would then panic under `| head`.
    // SAFETY: the default action runs no code of ours.
    unsafe { signal(Signal::SIGPIPE, SigHandler::SigDfl) }.ok();
    let cli = Cli::parse();
    match cli.command.run(cli.json, Cli::command) {
        Ok(Verdict::Good) => ExitCode::SUCCESS,
        Ok(Verdict::Failed) => ExitCode::from(1),
        Err(error) => {
            let status = exit::status(&error);
            eprintln!("error: {error:#}");
            if cli.json {
                println!(
                    "{}",
                    serde_json::json!({ "error": format!("{error:#}"), "status": status })
                );
            }
            ExitCode::from(status)
        }
    }
}
