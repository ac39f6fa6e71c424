//! From the arguments to a plan.

mod any_edp;

pub use any_edp::plan_alone;

use crate::exit::WithStatus;
use crate::options::board::PanelOnBoard;
use panelsmith_constraints::{Board, DoesNotFit, MonitorRequest, Offer, Plan};
use panelsmith_panel::text::printable;
use panelsmith_panel::{Description, Overrides};
use std::fmt;

/// Why a panel does not fit a board, and what would.
#[derive(Debug)]
pub struct Misfit {
    panel: String,
    board: String,
    pub cause: DoesNotFit,
    /// `None` if the cause is not one that another mode, link or board is sought for.
    pub offers: Option<Vec<Offer>>,
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} does not fit {}: {}.",
            self.panel, self.board, self.cause
        )?;
        match self.offers.as_deref() {
            None => Ok(()),
            Some([]) => write!(f, "\nNo other mode, link or built-in board fits either."),
            Some(offers) => {
                write!(f, "\nIt fits with any one of:")?;
                offers.iter().try_for_each(|offer| write!(f, "\n  {offer}"))
            }
        }
    }
}

impl std::error::Error for Misfit {}

/// The plan of a display, or with `input` of a monitor. `given` has been applied to `panel`.
pub fn plan(
    panel: &Description,
    board: &Board,
    given: &Overrides,
    input: Option<MonitorRequest>,
) -> Result<Plan, Misfit> {
    let misfit = |cause, offers| Misfit {
        panel: printable(&panel.name),
        board: board.name.clone(),
        cause,
        offers,
    };
    let plan = match input.map(|request| request.obeying(given)) {
        None => Plan::new(panel, board)
            .map_err(|cause| misfit(cause, Some(Offer::find(panel, board, given)))),
        Some(request) => Plan::monitor(panel, board, request).map_err(|cause| {
            misfit(
                cause,
                Some(Offer::for_monitor(panel, board, given, request)),
            )
        }),
    };
    let plan = plan?.knowing(panel).and_then(|plan| plan.obeying(given));
    plan.map_err(|cause| misfit(cause, None))
}

impl PanelOnBoard {
    /// The plan, or an error with status 1 that offers what would fit.
    pub fn plan(&self) -> anyhow::Result<Plan> {
        let panel = self.overrides.resolve(&self.panel)?;
        let (given, input) = (self.overrides.given().overrides, self.input.request()?);
        plan(&panel, &self.board.resolve()?, &given, input).or_failed()
    }
}
