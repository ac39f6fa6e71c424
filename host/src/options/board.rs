//! Shared `board` arguments.

use super::input::InputArgs;
use super::panel::PanelOverrides;
use crate::exit::WithStatus;
use panelsmith_constraints::{Board, DoesNotFit, InputPort, Offer, Plan};
use panelsmith_panel::{Description, Given, Panel, text};
use std::path::{Path, PathBuf};

const MAX_FILE_BYTES: usize = 256 << 10;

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

impl PanelOnBoard {
    pub fn plan(&self) -> anyhow::Result<Plan> {
        let panel = self.overrides.resolve(&self.panel)?;
        self.board
            .plan(&panel, &self.overrides.given(), self.input.port()?)
    }
}

impl BoardArg {
    pub fn resolve(&self) -> anyhow::Result<Board> {
        resolve(&self.board)
    }

    /// The plan for `panel`, or an error with status 1 that offers what would fit.
    pub fn plan(
        &self,
        panel: &Description,
        given: &Given,
        input: Option<InputPort>,
    ) -> anyhow::Result<Plan> {
        let board = self.resolve()?;
        let explain = |(misfit, offers): (_, Vec<_>)| {
            anyhow::anyhow!("{}", misfit_text(panel, &board, &misfit, &offers))
        };
        plan_or_offers(panel, &board, given, input)
            .map_err(explain)
            .or_failed()
    }
}

/// The plan of a display, or with `input` of a monitor; or else why not, and what would fit.
pub fn plan_or_offers(
    panel: &Description,
    board: &Board,
    given: &Given,
    input: Option<InputPort>,
) -> Result<Plan, (DoesNotFit, Vec<Offer>)> {
    let given = &given.overrides;
    let plan = match input {
        None => {
            Plan::new(panel, board).map_err(|misfit| (misfit, Offer::find(panel, board, given)))
        }
        Some(port) => Plan::monitor(panel, board, port)
            .map_err(|misfit| (misfit, Offer::for_monitor(panel, board, given, port))),
    };
    let plan = plan?.knowing(panel).and_then(|plan| plan.obeying(given));
    plan.map_err(|misfit| (misfit, Vec::new()))
}

/// A built-in board, or else a board file.
pub fn resolve(name: &Path) -> anyhow::Result<Board> {
    let looks_like_a_file =
        name.components().count() > 1 || name.extension().is_some() || name == "-";
    match Board::builtin(&name.to_string_lossy()) {
        Ok(board) => Ok(board),
        Err(unknown) if !looks_like_a_file && !name.is_file() => Err(unknown.into()),
        Err(_) => {
            let text = text::decode(&text::read_limited(name, MAX_FILE_BYTES)?);
            Ok(Board::from_toml(&text).map_err(|error| error.in_file(name))?)
        }
    }
}

/// Why `panel` does not fit, and what would.
pub fn misfit_text(panel: &Panel, board: &Board, misfit: &DoesNotFit, offers: &[Offer]) -> String {
    let heading = if offers.is_empty() {
        "No other mode, link or built-in board fits either."
    } else {
        "It fits with any one of:"
    };
    let offers: String = offers.iter().map(|offer| format!("\n  {offer}")).collect();
    format!(
        "{} does not fit {}: {misfit}.\n{heading}{offers}",
        text::printable(&panel.name),
        board.name
    )
}
