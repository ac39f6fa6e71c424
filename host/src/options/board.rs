//! Shared `board` arguments.

use super::input::InputArgs;
use super::panel::PanelOverrides;
use crate::lookup;
use panelsmith_constraints::Board;
use std::path::PathBuf;

/// The `--board` option.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None)]
pub struct BoardArg {
    /// A built-in board (see `panelsmith boards`) or a board file
    #[arg(
        long,
        value_name = "BOARD",
        env = "PANELSMITH_BOARD",
        default_value = "ecp5-evn"
    )]
    pub board: PathBuf,
    /// Use the pins of panelsmith's adapter boards for the ULX3S (docs/adapter.md)
    #[arg(long)]
    adapter: bool,
}

/// A panel, its overrides and a board.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None)]
pub struct PanelOnBoard {
    /// A model number, a profile, or a file with an EDID or a timing; - reads standard input
    pub panel: String,
    #[command(flatten)]
    pub board: BoardArg,
    #[command(flatten)]
    pub overrides: PanelOverrides,
    #[command(flatten)]
    pub input: InputArgs,
}

impl BoardArg {
    pub fn resolve(&self) -> anyhow::Result<Board> {
        let board = lookup::board::resolve(&self.board)?;
        Ok(if self.adapter {
            board.with_adapter()?
        } else {
            board
        })
    }
}
