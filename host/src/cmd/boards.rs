use crate::exit::{Outcome, Verdict};
use crate::lookup::board;
use panelsmith_constraints::Board;
use serde_json::{Value, json};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  panelsmith boards                             list the built-in boards
  panelsmith boards ulx3s-85f > my-board.toml   start a board file
  panelsmith boards --check my-board.toml       apply the pin rules to it";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print this board's file, to start your own from
    #[arg(value_name = "BOARD")]
    name: Option<PathBuf>,
    /// Only check the board, and print its line of the list
    #[arg(long, requires = "name")]
    check: bool,
}

pub fn run(args: Args, json: bool) -> Outcome {
    let chosen = args.name.as_deref().map(board::resolve).transpose()?;
    match chosen {
        Some(board) if json => println!("{}", summary(&board)),
        Some(board) if args.check => print_list(&[board]),
        Some(board) => print!("{}", board.toml()),
        None if json => println!(
            "{}",
            json!({ "boards": Board::builtins().iter().map(summary).collect::<Vec<_>>() })
        ),
        None => print_list(&Board::builtins()),
    }
    Ok(Verdict::Good)
}

fn summary(board: &Board) -> Value {
    json!({
        "name": board.name,
        "description": board.description,
        "family": board.device.family,
        "device": board.device.name,
        "package": board.device.package,
        "speed": board.device.speed,
        "oscillator_mhz": board.osc_hz() / 1e6,
        "lvds_pairs": board.lvds_pairs(),
        "lvds_emulated": board.emulates_lvds(),
        "edp_lanes": board.edp_lanes(),
        "loader": board.loader,
        "loader_version": board.loader_version(),
        "toml": board.toml(),
    })
}

fn print_list(boards: &[Board]) {
    let width = boards
        .iter()
        .map(|board| board.name.len())
        .fold(5, usize::max);
    println!(
        "{:width$}  {:14}{:12}{:13}{:11}{:16}description",
        "board", "device", "oscillator", "LVDS pairs", "eDP lanes", "openFPGALoader"
    );
    for board in boards {
        let pairs = match (board.lvds_pairs(), board.emulates_lvds()) {
            (0, _) => "0".to_owned(),
            (pairs, true) => format!("{pairs} emulated"),
            (pairs, false) => format!("{pairs} true"),
        };
        let version = board.loader_version();
        let loader = version.map_or(String::new(), |least| format!("{least} or later"));
        let oscillator = format!("{} MHz", board.osc_hz() / 1e6);
        println!(
            "{:width$}  {:14}{oscillator:12}{pairs:13}{:<11}{loader:16}{}",
            board.name,
            board.device.name,
            board.edp_lanes(),
            board.description
        );
    }
}
