//! Planning a monitor: a panel that shows a video input.

mod edid;
mod following;
mod memory;
mod served;
mod standard;
mod warnings;

pub use following::Following;
pub use served::{Placement, ServedMode};

use super::mode::with_totals;
use super::{DoesNotFit, EdpLine, Plan};
use crate::board::text_of;
use crate::input_port::{DOUBLED_BELOW_HZ, EDGE_PER_PIXEL, UNDOUBLED_HZ, VCO_HZ, edge_pll};
use crate::{Board, InputKind, InputPort, MonitorRequest, Output, Pll, pins};
use following::Room;
use panelsmith_panel::{Link, Mode, Panel, Range};
use serde::Serialize;
use served::Chooser;

/// 800x600's 40 MHz puts the VCO on its rated least, so a slow source takes it down to this.
const LEAST_VCO_HZ: f64 = 395e6;
/// A Raspberry Pi 4 divides DPI's clock from this, with a fractional divider (Linux, clk-bcm2835.c).
const PI_PLL_HZ: f64 = 750e6;
/// Slower DPI clocks are reported to come out wrong there (raspberrypi/linux, issue 7126).
const PI_LEAST_HZ: f64 = PI_PLL_HZ / 16.0;

/// The video input of a monitor.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Input {
    /// How video enters.
    #[serde(flatten)]
    pub port: InputPort,
    /// What the source should send: the preferred mode.
    pub mode: Mode,
    /// All that it may send, the preferred mode first.
    pub modes: Vec<Mode>,
    /// How each of those is shown.
    pub served: Vec<ServedMode>,
    /// The EDID that lists them.
    #[serde(skip)]
    pub edid: Vec<u8>,
    /// DVI's PLL, from the TMDS clock to five times that.
    pub pll: Option<Pll>,
    /// Under this clock the PLL's feedback is switched, so that it makes ten times the clock, and
    /// each bit is sampled twice.
    pub doubled_below_hz: Option<f64>,
    /// How the raster follows the preferred mode.
    pub following: Following,
    /// The block RAMs for the words that are shown without a signal; 0 if there is no room for them.
    pub notice_rams: u32,
    /// What the board file says of the input's pins.
    pub note: Option<String>,
    /// The panel's links or lanes.
    #[serde(skip)]
    links: u32,
}

impl Input {
    /// The clock at the pin, from the fastest source that is followed.
    pub fn fastest_clock_hz(&self) -> f64 {
        clock_span(&self.served)[1] / f64::from(self.port.pixels)
    }

    /// On LVDS, a raster with the shortest line and the fewest lines that any mode is trimmed to.
    pub fn shortest_raster(&self) -> Mode {
        let least = |figure: fn(&Following) -> u32| {
            let figures = self.served.iter().map(|mode| figure(&mode.following));
            figures.min().unwrap_or(0)
        };
        let (clocks, lines) = (least(|at| at.trim[0]), least(|at| at.shortest.vtotal()));
        with_totals(
            &self.following.shortest,
            self.links,
            clocks * self.links,
            lines,
        )
    }

    /// Whether the design has a scaler.
    pub fn has_scaler(&self) -> bool {
        memory::ways(&self.served) > 1
    }

    /// The rate of the shortest cycle in a Raspberry Pi's DPI clock, if a Pi can be the source.
    fn pi_peak_hz(&self) -> Option<f64> {
        let divider = (PI_PLL_HZ / self.mode.pixel_clock_hz()).floor();
        (self.port.kind == InputKind::Rgb && self.port.pixels == 1).then_some(PI_PLL_HZ / divider)
    }

    /// Twice the fastest clock that is doubled.
    fn doubled_hz(&self) -> f64 {
        let clocks = self.served.iter().map(|mode| clock_span(&[*mode])[1]);
        2.0 * clocks
            .filter(|hz| *hz < DOUBLED_BELOW_HZ)
            .fold(0.0, f64::max)
    }

    /// The input's clock nets, each with its highest frequency.
    pub(super) fn clocks(&self) -> Vec<(&'static str, f64)> {
        // The gears run as fast for a doubled clock as for one of twice its rate.
        let peak_hz = self
            .pi_peak_hz()
            .or(self.doubled_below_hz.map(|_| self.doubled_hz()));
        let hz = self.fastest_clock_hz().max(peak_hz.unwrap_or(0.0));
        let mut clocks = vec![(self.port.clock_port(), hz)];
        if self.port.kind == InputKind::Dvi {
            let edge_hz = hz * EDGE_PER_PIXEL;
            clocks.extend([
                ("dvi_bit_clock", edge_hz),
                ("dvi_gear_clock", edge_hz / 2.0),
            ]);
        }
        clocks
    }
}

impl Plan {
    /// Plans a monitor for an [`InputPort`] or a [`MonitorRequest`]. The panel keeps the clock of its
    /// first mode if that fits. Otherwise it gets that of the fastest mode that does, unless the
    /// user chose the mode.
    pub fn monitor(
        panel: &Panel,
        board: &Board,
        request: impl Into<MonitorRequest>,
    ) -> Result<Plan, DoesNotFit> {
        let request = request.into();
        let misfit = |reason| DoesNotFit { reason };
        request.port.check(&board.device).map_err(misfit)?;
        let refusal = match monitor(panel, board, request) {
            Ok(plan) => return Ok(plan),
            Err(refusal) if request.keep_mode => return Err(misfit(refusal)),
            Err(refusal) => refusal,
        };
        let mut others: Vec<_> = (1..panel.modes.len()).collect();
        let refresh_hz = |index: &usize| panel.modes[*index].refresh_hz();
        others.sort_by(|a, b| refresh_hz(b).total_cmp(&refresh_hz(a)));
        let plan = others.into_iter().find_map(|index| {
            let mut panel = panel.clone();
            panel.modes[..=index].rotate_right(1);
            monitor(&panel, board, request).ok()
        });
        let mut plan = plan.ok_or_else(|| misfit(refusal.clone()))?;
        let choice = format!(
            "the monitor runs at {:.0} Hz, which the panel also lists, instead of {:.0} Hz: {refusal}",
            plan.target.mode.refresh_hz(),
            refresh_hz(&0),
        );
        plan.warnings.insert(0, choice);
        Ok(plan)
    }
}

/// A monitor at the clock of the panel's first mode.
fn monitor(panel: &Panel, board: &Board, request: MonitorRequest) -> Result<Plan, String> {
    let port = request.port;
    let mut plan = Plan::solve(panel, board)?;
    if port.kind == InputKind::Dvi && check_pll_count(&plan).is_err() {
        // A monitor sets the frame rate by its own totals, so one PLL's clock may be near enough.
        let mut free = panel.clone();
        free.limits.frame_rate_hz = Range::default();
        plan = Plan::solve(&free, board)?;
        plan.panel.limits = panel.limits.clone();
    }
    let listed = plan.target.mode;
    if listed.hactive % port.pixels != 0 {
        return Err(format!(
            "the width is {}, and two pixels a clock need an even one",
            listed.hactive
        ));
    }
    let chooser = Chooser {
        room: Room::new(&plan),
        panel,
        device: &board.device,
        request,
    };
    let mut served = choose(&chooser, board, &mut plan.warnings)?;
    let (pll, doubled_below_hz) = match port.kind {
        InputKind::Rgb => (None, None),
        InputKind::Dvi => {
            check_pll_count(&plan)?;
            let (pll, doubled_below_hz) = input_pll(&mut served);
            (Some(pll), doubled_below_hz)
        }
    };
    let input = Input {
        port,
        mode: served[0].source,
        modes: served.iter().map(|mode| mode.source).collect(),
        edid: edid::of(panel, port, &served)?,
        pll,
        doubled_below_hz,
        following: served[0].following,
        notice_rams: memory::notice_rams(&served[0], panel.link, board),
        note: match port.kind {
            InputKind::Rgb => board.file.rgb.as_ref().and_then(|rgb| text_of(&rgb.note)),
            InputKind::Dvi => board.file.dvi.as_ref().and_then(|dvi| text_of(&dvi.note)),
        },
        served,
        links: panel.link.width(),
    };
    pins::add_input(&plan.board, port, &mut plan.pins)?;
    let warnings = warnings::of(&input, &listed, &panel.limits, chooser.rated_hz());
    plan.warnings.extend(warnings);
    drive(&mut plan, input.served[0].raster);
    plan.input = Some(input);
    Ok(plan)
}

/// The modes to serve, with their buffer. `warnings` gets what was left out.
fn choose(
    chooser: &Chooser,
    board: &Board,
    warnings: &mut Vec<String>,
) -> Result<Vec<ServedMode>, String> {
    let (request, listed) = (chooser.request, chooser.room.listed);
    let buffered = |mut served: Vec<ServedMode>| {
        memory::size_buffer(&mut served, request.port, chooser.panel.link, board).map(|()| served)
    };
    let mut own = chooser.own_size(0.0);
    if let Ok(mode) = &own
        && mode.source.refresh_hz() < 0.97 * chooser.room.own_rate(mode.source.vtotal())
    {
        warnings.push(format!(
            "the panel's own size runs at {:.1} Hz instead of {:.0} Hz, since the input allows {} MHz",
            mode.source.refresh_hz(),
            listed.refresh_hz(),
            chooser.rated_hz() / 1e6
        ));
    }
    let alone = own.clone().and_then(|own| buffered(vec![own]));
    let too_fast = |own: &ServedMode| own.source.pixel_clock_hz() > chooser.rated_hz() * 0.995;
    let overclocked = request.overclock && own.as_ref().map_or(true, too_fast);
    if !chooser.is_dvi() || !request.scale || overclocked {
        return alone;
    }
    let standard = chooser.standard();
    if standard.is_empty() {
        return alone;
    }
    // Between the two ranges of a switched PLL, the panel's own size gets more blanking.
    let between = |own: &ServedMode| own.source.pixel_clock_hz() > 0.9 * DOUBLED_BELOW_HZ;
    if own.as_ref().is_ok_and(between)
        && needs_switch(&served::ordered(own.clone().ok(), standard.clone()))
    {
        own = chooser.own_size(UNDOUBLED_HZ);
    }
    let (left_out, served) = match buffered(served::ordered(own.clone().ok(), standard.clone())) {
        Ok(served) => (own.err(), served),
        Err(reason) if alone.is_ok() => {
            warnings.push(format!(
                "there is no scaler, so only the panel's own size is shown: with one, {reason}"
            ));
            return alone;
        }
        Err(reason) => (Some(reason), buffered(standard)?),
    };
    let left_out = left_out.filter(|_| !served.iter().any(ServedMode::is_own_size));
    warnings.extend(left_out.map(|reason| {
        format!(
            "the panel's own {}x{} is not served, so every picture is scaled: {reason}",
            listed.hactive, listed.vactive
        )
    }));
    Ok(served)
}

/// The slowest and the fastest pixel clock that is followed.
fn clock_span(served: &[ServedMode]) -> [f64; 2] {
    served.iter().fold([f64::INFINITY, 0.0], |span, mode| {
        let (hz, following) = (mode.source.pixel_clock_hz(), &mode.following);
        [
            span[0].min(hz * (1.0 - following.slow)),
            span[1].max(hz * (1.0 + following.fast)),
        ]
    })
}

/// Whether no one setting of the PLL keeps its VCO in range for all the modes.
fn needs_switch(served: &[ServedMode]) -> bool {
    let [slowest, fastest] = clock_span(served);
    served.len() > 1 && edge_pll(slowest).vco_hz(fastest) > VCO_HZ[1] * (1.0 + 1e-9)
}

/// DVI's PLL, and the clock under which its feedback is switched. No mode is followed further than
/// the PLL goes.
fn input_pll(served: &mut [ServedMode]) -> (Pll, Option<f64>) {
    let switched = needs_switch(served);
    let pll = edge_pll(if switched {
        UNDOUBLED_HZ
    } else {
        clock_span(served)[0]
    });
    for mode in served {
        let hz = mode.source.pixel_clock_hz();
        let doubled = switched && hz < DOUBLED_BELOW_HZ;
        let vco_hz = pll.vco_hz(if doubled { 2.0 * hz } else { hz });
        mode.following.slow = mode.following.slow.min(1.0 - LEAST_VCO_HZ / vco_hz);
        mode.following.fast = mode.following.fast.min(VCO_HZ[1] / vco_hz - 1.0);
    }
    (pll, switched.then_some(DOUBLED_BELOW_HZ))
}

fn check_pll_count(plan: &Plan) -> Result<(), String> {
    let (device, needed) = (&plan.board.device, plan.target.plls.len() + 1);
    let plls = if device.part.die > 25 { 4 } else { 2 };
    if needed > plls {
        return Err(format!(
            "the panel's clock and DVI take {needed} PLLs, and the {} has {plls}",
            device.name
        ));
    }
    Ok(())
}

/// Makes `raster` the mode that the panel gets until there is a source.
fn drive(plan: &mut Plan, raster: Mode) {
    let target = &mut plan.target;
    if let Link::Edp { rate, .. } = plan.panel.link {
        let step_hz = rate.symbol_hz() / f64::from(EdpLine::NVID);
        let mvid = (raster.pixel_clock_hz() / step_hz).round();
        target.output = Output::Serdes { mvid: mvid as u32 };
        target.pixel_clock_hz = mvid * step_hz;
    }
    target.mode = Mode {
        pixel_clock_khz: (target.pixel_clock_hz / 1e3).round() as u32,
        ..raster
    };
    plan.panel.modes[0] = Mode {
        pixel_clock_khz: plan.panel.modes[0].pixel_clock_khz,
        ..raster
    };
}
