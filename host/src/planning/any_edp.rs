//! The plan of a command that takes `--any-edp` in place of PANEL.

use crate::exit::WithStatus;
use crate::options::any_edp::DesignTarget;
use crate::options::board::{BoardArg, PanelOnBoard};
use crate::options::panel::PanelOverrides;
use anyhow::{Context, ensure};
use panelsmith_constraints::{Board, Plan};
use panelsmith_panel::{
    Description, EdpRate, Given, Light, Link, LinkKind, Overrides, Panel, text,
};
use panelsmith_testbench::VirtualPanel;
use panelsmith_testbench::edp::Habits;

impl DesignTarget {
    /// The plan, for a command that attaches no panel.
    pub fn plan(&self) -> anyhow::Result<Plan> {
        if !self.any_edp {
            return self.given.plan();
        }
        ensure!(
            self.given.panel.is_empty(),
            "--any-edp builds for no panel in particular; leave out either it or {:?}",
            text::printable(&self.given.panel)
        );
        plan_alone(&self.given.board, &self.given.overrides)
    }

    /// The same, with only the lanes that a `--connector` has pins for.
    pub fn plan_to_wire(&self) -> anyhow::Result<Plan> {
        let plan = self.plan()?;
        if !self.any_edp {
            return Ok(plan);
        }
        let mut wired = to_wire(&plan.board, &self.given.overrides.given())?;
        wired.warnings.push(
            "wire 1, 2 or 4 lanes, from lane 0 up: as many as the panel has; the design uses those that train"
                .to_owned(),
        );
        Ok(wired)
    }

    /// The plan, and the panel to attach to its design in a simulation.
    pub fn plan_and_panel(&self) -> anyhow::Result<(Plan, Panel)> {
        let PanelOnBoard {
            panel,
            board,
            overrides,
            ..
        } = &self.given;
        if !self.any_edp {
            let plan = self.given.plan()?;
            return Ok((plan.clone(), plan.panel));
        }
        ensure!(
            !panel.is_empty(),
            "a simulation needs a panel to attach to the design; name a PANEL as well as --any-edp"
        );
        let (plan, described) = (plan(board, overrides)?, overrides.resolve(panel)?);
        // A rate that was guessed from an EDID is only the least that the panel needs.
        let rate_is_guessed = described.knowledge().rate_is_guessed;
        let mut panel = described.panel;
        match &mut panel.link {
            Link::Edp { rate, .. } if rate_is_guessed => *rate = EdpRate::Hbr,
            Link::Edp { .. } => {}
            Link::Lvds { .. } => {
                let name = text::printable(&panel.name);
                let misfit = anyhow::anyhow!(
                    "--any-edp drives only eDP panels, and {name} is taken for LVDS; if that is wrong, give --link edp"
                );
                return Err(misfit).or_failed();
            }
        }
        Ok((plan, panel))
    }

    /// Tells that panel what the arguments say of it and of its source.
    pub fn prepare(&self, panel: &mut VirtualPanel) {
        let mut habits = Habits::default();
        habits.dpcd = self.given.overrides.dpcd.clone();
        panel.set_habits(habits);
        if self.any_edp {
            panel.let_source_choose();
        }
    }
}

/// With no panel to describe, only the options of the design itself make sense.
pub fn plan_alone(board: &BoardArg, overrides: &PanelOverrides) -> anyhow::Result<Plan> {
    let given = overrides.given();
    let allowed = Overrides {
        link: given.overrides.link.filter(|&kind| kind == LinkKind::Edp),
        ..of_the_design(&given).overrides
    };
    ensure!(
        given.overrides == allowed && given.dpcd.is_none() && given.light != Some(Light::Ccfl),
        "--any-edp takes lanes, depth and mode from the attached panel; of the panel overrides, give only --rate, --assr, --pwm, --connector and a --backlight other than ccfl"
    );
    let plan = plan(board, overrides)?;
    to_wire(&plan.board, &given)?;
    Ok(plan)
}

/// The plan with the user's connector, and as many lanes as that has.
fn to_wire(board: &Board, given: &Given) -> anyhow::Result<Plan> {
    let mut stand_in = of_the_design(given);
    stand_in.pinout = given.pinout;
    let mut panel = Plan::any_edp_panel(board, &stand_in);
    for lanes in [2, 1] {
        if panel.is_err() {
            stand_in.overrides.width = Some(lanes);
            panel = Plan::any_edp_panel(board, &stand_in);
        }
    }
    plan_for(&panel?, board)
}

fn plan(board: &BoardArg, overrides: &PanelOverrides) -> anyhow::Result<Plan> {
    let board = board.resolve()?;
    plan_for(
        &Plan::any_edp_panel(&board, &of_the_design(&overrides.given()))?,
        &board,
    )
}

/// Nothing that a panel says of itself has a part in the design, so neither has `--dpcd`.
fn of_the_design(given: &Given) -> Given {
    let mut kept = Given::default();
    (kept.overrides.rate, kept.overrides.assr) = (given.overrides.rate, given.overrides.assr);
    (kept.light, kept.pwm_hz) = (given.light, given.pwm_hz);
    kept
}

fn plan_for(stand_in: &Description, board: &Board) -> anyhow::Result<Plan> {
    let plan = Plan::new(stand_in, board).and_then(|plan| plan.knowing(stand_in));
    let context = || format!("--any-edp does not fit {}", board.name);
    let mut plan = plan.with_context(context).or_failed()?;
    plan.any_edp = true;
    Ok(plan)
}
