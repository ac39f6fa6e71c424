//! `--any-edp`: a design that knows only the board, in place of one for PANEL.

use super::board::PanelOnBoard;

pub const HELP: &str = "One design for every eDP panel: it reads the panel at power-up, and chooses lanes, depth and mode";

/// A [`PanelOnBoard`] whose PANEL `--any-edp` makes optional.
#[derive(clap::Args, Clone, Debug)]
#[command(about = None, long_about = None)]
#[command(mut_arg("panel", |panel| {
    panel.required(false).required_unless_present("any_edp").default_value_if("any_edp", "true", "")
}))]
pub struct DesignTarget {
    #[arg(long, help = HELP, conflicts_with = "input")]
    pub any_edp: bool,
    #[command(flatten)]
    pub given: PanelOnBoard,
}
