//! The plan: how one board drives one panel.

mod any_edp;
mod constraints;
mod dimming;
mod edp;
mod edp_line;
mod electrical;
mod input;
mod lvds;
mod margins;
mod mode;
mod power;
mod timing;
pub(crate) mod wiring;

pub use constraints::{Clock, ConstraintFile};
pub use dimming::{Dimming, Pwm};
pub use edp_line::EdpLine;
pub use electrical::Network;
pub use input::{Following, Input, Placement, ServedMode};
pub use margins::Margin;

use crate::board::file::Level;
use crate::{Board, Family, Output, Pin, Pll, Target, pins};
use panelsmith_panel::{Description, Knowledge, Link, Mode, Overrides, Panel};

/// How one board drives one panel.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The panel. Its first mode has the blanking that is driven, and the clock that was asked for.
    pub panel: Panel,
    /// What is known, guessed and doubted about the panel.
    pub knowledge: Knowledge,
    /// The board, after any rework that the panel needs.
    pub board: Board,
    /// What the gateware is elaborated from.
    pub target: Target,
    /// The video input, if the design is a monitor.
    pub input: Option<Input>,
    /// The design fits itself to any eDP panel, and `panel` only stands in: see [`Plan::any_edp`].
    pub any_edp: bool,
    /// Every port of the design.
    pub pins: Vec<Pin>,
    /// What the user should know before wiring the panel, the panel's own warnings included.
    pub warnings: Vec<String>,
}

/// Why a board cannot drive a panel.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
#[non_exhaustive]
pub struct DoesNotFit {
    /// The number that stands in the way, and its limit.
    pub reason: String,
}

/// The clocks of one kind of link, or the reason that there are none.
type Solved = Result<Clocking, String>;

struct Clocking {
    plls: Vec<Pll>,
    output: Output,
    pixel_clock_hz: f64,
    /// With the clock that was asked for.
    mode: Mode,
}

impl Plan {
    /// Plans the panel's first mode.
    pub fn new(panel: &Panel, board: &Board) -> Result<Plan, DoesNotFit> {
        Plan::solve(panel, board).map_err(|reason| DoesNotFit { reason })
    }

    /// This plan for `description.panel`, with the rest of what is known about that panel.
    ///
    /// A bare [`Panel`] does not hold all of it, such as the PWM frequency that the user gave.
    pub fn knowing(mut self, description: &Description) -> Result<Plan, DoesNotFit> {
        self.knowledge = description.knowledge().clone();
        check_whole(&self.knowledge).map_err(|reason| DoesNotFit { reason })?;
        self.panel.backlight = description.panel.backlight.clone();
        if let Some(hz) = self.knowledge.pwm_hz() {
            dimming::aim(&mut self.panel.backlight, hz, self.board.osc_hz())?;
        }
        Ok(self)
    }

    /// This plan, unless the panel's limits have taken it away from the frame rate that was `given`.
    pub fn obeying(self, given: &Overrides) -> Result<Plan, DoesNotFit> {
        let planned = self.target.mode.refresh_hz();
        let is_missed = |asked: &f64| (planned / asked - 1.0).abs() > 2.0 * timing::CLOCK_TOLERANCE;
        match given.refresh_hz.filter(is_missed) {
            None => Ok(self),
            Some(asked) => Err(DoesNotFit {
                reason: format!(
                    "{asked} Hz was asked for, and the panel's limits on its clock and frame rate would make that {planned:.1} Hz; give another --refresh"
                ),
            }),
        }
    }

    /// Whether the design's top module has a port of this name.
    pub fn has_port(&self, name: &str) -> bool {
        self.ports().any(|(port, ..)| port == name)
    }

    /// The names of the design's top-level ports.
    pub fn port_names(&self) -> Vec<String> {
        self.ports().map(|(port, ..)| port).collect()
    }

    /// How far the pixel clock is from the mode's, in parts per million.
    pub fn clock_error_ppm(&self) -> f64 {
        (self.target.pixel_clock_hz / self.panel.modes[0].pixel_clock_hz() - 1.0) * 1e6
    }

    /// Each port with its ball. An iCE40 needs a port for each leg of a pair.
    fn ports(&self) -> impl Iterator<Item = (String, &str, &Pin)> {
        self.pins.iter().flat_map(|pin| {
            let negative = pin
                .negative
                .as_ref()
                .filter(|_| self.target.family == Family::Ice40);
            let negative = negative.map(|pad| (format!("{}_n", pin.port), pad.ball.as_str(), pin));
            [(pin.port.clone(), pin.pad.ball.as_str(), pin)]
                .into_iter()
                .chain(negative)
        })
    }

    fn solve(panel: &Panel, board: &Board) -> Result<Plan, String> {
        let description = Description::from(panel.clone());
        check_whole(description.knowledge())?;
        let mut warnings = Vec::new();
        let board = match panel.link {
            Link::Lvds { .. } => lvds::prepare(panel.link, board, &mut warnings)?,
            Link::Edp { .. } => edp::prepare(panel.link, board)?,
        };
        let mode = mode::drivable(panel, &mut warnings)?;
        power::check(panel, board.osc_hz())?;
        let pins = pins::assign(&board, panel.link);
        let clocking = match panel.link {
            Link::Lvds { .. } => lvds::solve(panel, mode, &board, &pins)?,
            Link::Edp { rate, .. } => edp::solve(panel, mode, rate, &board)?,
        };
        warnings.extend(clocking.warnings(&mode));
        let mut panel = panel.clone();
        panel.modes[0] = clocking.mode;
        let mut plan = Plan {
            panel,
            knowledge: description.knowledge().clone(),
            target: clocking.target(&board),
            board,
            input: None,
            any_edp: false,
            pins,
            warnings,
        };
        plan.warnings.extend(electrical::warnings(&plan));
        plan.warnings.extend(plan.panel.warnings());
        plan.knowing(&description).map_err(|misfit| misfit.reason)
    }
}

fn check_whole(knowledge: &Knowledge) -> Result<(), String> {
    if knowledge.is_split {
        return Err("it is a split-link (MSO) panel, which takes its picture as several strips, each on lanes of its own. Its timing is that of one strip, and panelsmith sends only whole pictures".to_owned());
    }
    Ok(())
}

impl Clocking {
    fn warnings(&self, asked: &Mode) -> impl Iterator<Item = String> {
        let totals = |mode: &Mode| format!("{}x{}", mode.htotal(), mode.vtotal());
        let blanking = (self.mode != *asked).then(|| {
            format!(
                "the totals are {} instead of {}, to stay inside the panel's limits",
                totals(&self.mode),
                totals(asked)
            )
        });
        let cascade = (self.plls.len() > 1).then(|| {
            "one PLL cannot make this clock, so two are cascaded; their jitter is unconfirmed"
                .to_owned()
        });
        let geared = (self.output == Output::Oddr71).then(|| {
            "this bit rate needs the ODDR71B primitive, which is unconfirmed on hardware with the open tools at such a rate".to_owned()
        });
        let error = self.pixel_clock_hz / asked.pixel_clock_hz() - 1.0;
        let moved = (error.abs() > timing::CLOCK_TOLERANCE).then(|| {
            format!(
                "the clock is {:+.1}% from the mode's, to stay inside the panel's limits",
                error * 100.0
            )
        });
        [blanking, moved, cascade, geared].into_iter().flatten()
    }

    fn target(self, board: &Board) -> Target {
        let (button, leds) = (board.file.button.as_ref(), board.file.leds.as_ref());
        Target {
            board: board.name.clone(),
            family: board.device.family,
            block_rams: board.device.part.block_rams,
            osc_hz: board.osc_hz(),
            plls: self.plls,
            mode: Mode {
                pixel_clock_khz: (self.pixel_clock_hz / 1e3).round() as u32,
                ..self.mode
            },
            pixel_clock_hz: self.pixel_clock_hz,
            output: self.output,
            button_pressed: button.map(|button| button.pressed == Level::High),
            leds: leds.map_or(0, |leds| leds.balls.len() as u32),
            led_lit: leds.is_none_or(|leds| leds.lit == Level::High),
        }
    }
}

/// Pixels in each of the clocks that the panel's limits count.
fn pixels_per_clock(link: Link) -> u32 {
    match link {
        Link::Lvds { links, .. } => links,
        Link::Edp { .. } => 1,
    }
}
