//! The plan of a design that knows only the board.

use super::{DoesNotFit, Plan};
use crate::Board;
use panelsmith_panel::{Description, EdpRate, Given, LinkKind, Mode, PanelError, Range};

/// It is never sent, and only has to fit every link.
const STAND_IN_MODELINE: &str = "40 800 840 968 1056 600 601 605 628";
/// The worst of the panels in Linux's `panel-edp.c`: the time for which HPD is unreliable, and the
/// off time.
const HPD_UNRELIABLE_MS: f64 = 210.0;
const OFF_TIME_MS: f64 = 550.0;

impl Plan {
    /// Plans a design that reads the attached eDP panel's capabilities and EDID at each power-up,
    /// and then chooses lanes, depth and mode by itself. It has every lane of the board, and the
    /// power sequence and backlight limits of a panel without a datasheet.
    ///
    /// ```
    /// use panelsmith_constraints::{Board, Plan};
    /// use panelsmith_panel::EdpRate;
    ///
    /// let plan = Plan::any_edp(&Board::builtin("ecp5-evn")?, EdpRate::Hbr, false)?;
    /// assert_eq!(plan.panel.link.width(), 4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn any_edp(board: &Board, rate: EdpRate, assr: bool) -> Result<Plan, DoesNotFit> {
        let mut given = Given::default();
        (given.overrides.rate, given.overrides.assr) = (Some(rate), Some(assr));
        let stand_in = Plan::any_edp_panel(board, &given).expect("every rate makes a link");
        Ok(Plan {
            any_edp: true,
            ..Plan::new(&stand_in, board)?.knowing(&stand_in)?
        })
    }

    /// The panel that stands in for the unknown one in such a design, with what is `given`.
    pub fn any_edp_panel(board: &Board, given: &Given) -> Result<Description, PanelError> {
        let mut given = given.clone();
        let link = &mut given.overrides;
        (link.link, link.bpp) = (Some(LinkKind::Edp), Some(24));
        link.width
            .get_or_insert(1 << board.edp_lanes().clamp(1, 4).ilog2());
        link.rate.get_or_insert(EdpRate::Hbr);
        let mode = Mode::from_modeline(STAND_IN_MODELINE).expect("the modeline is well formed");
        let mut stand_in = Description::from_mode("any-edp", mode, &given)?;
        let power = &mut stand_in.panel.power;
        power.vdd_to_hpd_ms = Range::between(HPD_UNRELIABLE_MS, HPD_UNRELIABLE_MS);
        power.off_time_ms = Range::at_least(OFF_TIME_MS);
        Ok(stand_in)
    }
}
