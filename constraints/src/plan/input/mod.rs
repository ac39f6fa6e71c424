//! Planning a monitor: a panel that shows a video input.

mod following;

pub use following::Following;

use super::mode::{self, with_totals};
use super::{DoesNotFit, Plan, edp};
use crate::board::text_of;
use crate::input_port::{EDGE_PER_PIXEL, LEAST_DVI_HZ, edge_pll};
use crate::{Board, InputKind, InputPort, MonitorRequest, Pll, pins};
use panelsmith_panel::{Edid, Link, LvdsMapping, Mode, Panel};
use serde::Serialize;

/// The delay that a monitor of a usual size stays under.
const USUAL_DELAY_LINES: f64 = 16.0;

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
    /// What the source must send.
    pub mode: Mode,
    /// The EDID that asks it to.
    #[serde(skip)]
    pub edid: Vec<u8>,
    /// DVI's PLL, from the TMDS clock to five times that.
    pub pll: Option<Pll>,
    /// How the raster follows.
    pub following: Following,
    /// What the board file says of the input's pins.
    pub note: Option<String>,
}

impl Input {
    /// The clock at the pin, from the fastest source that is followed.
    pub fn fastest_clock_hz(&self) -> f64 {
        self.mode.pixel_clock_hz() / f64::from(self.port.pixels) * (1.0 + self.following.fast)
    }

    /// The rate of the shortest cycle in a Raspberry Pi's DPI clock, if a Pi can be the source.
    fn pi_peak_hz(&self) -> Option<f64> {
        let divider = (PI_PLL_HZ / self.mode.pixel_clock_hz()).floor();
        (self.port.kind == InputKind::Rgb && self.port.pixels == 1).then_some(PI_PLL_HZ / divider)
    }

    /// The input's clock nets, each with its highest frequency.
    pub(super) fn clocks(&self) -> Vec<(&'static str, f64)> {
        let hz = self
            .fastest_clock_hz()
            .max(self.pi_peak_hz().unwrap_or(0.0));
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
    /// Plans a monitor for an [`InputPort`] or a [`MonitorRequest`]. It runs in the panel's first
    /// mode if that fits. Otherwise it takes the fastest that does, unless the user chose the mode.
    pub fn monitor(
        panel: &Panel,
        board: &Board,
        request: impl Into<MonitorRequest>,
    ) -> Result<Plan, DoesNotFit> {
        let MonitorRequest { port, keep_mode } = request.into();
        let misfit = |reason| DoesNotFit { reason };
        port.check(&board.device).map_err(misfit)?;
        let refusal = match monitor(panel, board, port) {
            Ok(plan) => return Ok(plan),
            Err(refusal) if keep_mode => return Err(misfit(refusal)),
            Err(refusal) => refusal,
        };
        let mut others: Vec<_> = (1..panel.modes.len()).collect();
        let refresh_hz = |index: &usize| panel.modes[*index].refresh_hz();
        others.sort_by(|a, b| refresh_hz(b).total_cmp(&refresh_hz(a)));
        let plan = others.into_iter().find_map(|index| {
            let mut panel = panel.clone();
            panel.modes[..=index].rotate_right(1);
            monitor(&panel, board, port).ok()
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

/// A monitor in the panel's first mode.
fn monitor(panel: &Panel, board: &Board, port: InputPort) -> Result<Plan, String> {
    let family = board.device.family;
    let listed = mode::drivable(panel, &mut Vec::new())?;
    if listed.hactive % port.pixels != 0 {
        return Err(format!(
            "the width is {}, and two pixels a clock need an even one",
            listed.hactive
        ));
    }
    // The panel alone gives the plainer reason, if it does not fit.
    Plan::solve(panel, board)?;
    let narrowed = Panel {
        limits: Following::new(panel, &listed, port, family).narrowed(panel),
        ..panel.clone()
    };
    let mut plan = Plan::solve(&narrowed, board)
        .map_err(|reason| format!("with room for a source's clock error, {reason}"))?;
    plan.panel.limits = panel.limits.clone();

    let following = Following::new(panel, &plan.target.mode, port, family);
    following.check_ram(board)?;
    let mode = source_mode(&plan);
    let input = Input {
        port,
        edid: served_edid(panel, mode, port)?,
        mode,
        pll: (port.kind == InputKind::Dvi)
            .then(|| edge_pll(mode.pixel_clock_hz() * (1.0 - following.slow))),
        following,
        note: match port.kind {
            InputKind::Rgb => board.file.rgb.as_ref().and_then(|rgb| text_of(&rgb.note)),
            InputKind::Dvi => board.file.dvi.as_ref().and_then(|dvi| text_of(&dvi.note)),
        },
    };
    check_clocks(&plan, &input)?;
    pins::add_input(&plan.board, port, &mut plan.pins)?;
    plan.warnings.extend(warnings(&input));
    plan.input = Some(input);
    Ok(plan)
}

/// The panel's lines and frames, with a clock that an EDID can hold. The horizontal figures are
/// even, for two pixels a clock, and because a Raspberry Pi 4 refuses an HDMI mode with an odd one.
fn source_mode(plan: &Plan) -> Mode {
    let driven = plan.target.mode;
    let blanking = (driven.htotal() - driven.hactive).next_multiple_of(2);
    let htotal = driven.hactive + blanking.max(2 * mode::MIN_BLANKING);
    let hz = plan.target.pixel_clock_hz * f64::from(htotal) / f64::from(driven.htotal());
    Mode {
        pixel_clock_khz: (hz / 1e4).round() as u32 * 10,
        // The two TMDS tokens that go with a high VSYNC are unbalanced. They would move the
        // baseline of an AC-coupled pair if they were sent for most of the frame.
        vsync_positive: true,
        ..with_totals(&driven, 2, htotal, driven.vtotal())
    }
}

/// One block with one timing. With no extension, a source sends DVI and not HDMI.
fn served_edid(panel: &Panel, mode: Mode, port: InputPort) -> Result<Vec<u8>, String> {
    let monitor = Panel {
        modes: vec![mode],
        // This link gives an EDID of the input's depth that names no interface.
        link: Link::Lvds {
            links: 1,
            bpp: port.bits,
            mapping: LvdsMapping::Vesa,
        },
        ..panel.clone()
    };
    let edid = Edid::make(&monitor).map_err(|error| format!("no EDID can ask for {error}"))?;
    Ok(edid.bytes)
}

fn check_clocks(plan: &Plan, input: &Input) -> Result<(), String> {
    let (device, port) = (&plan.board.device, input.port);
    let mhz = input.mode.pixel_clock_hz() / f64::from(port.pixels) / 1e6;
    let (limit_hz, whose) = port.fastest(device);
    if input.fastest_clock_hz() > limit_hz {
        return Err(format!(
            "the source's clock would be {mhz:.2} MHz, or {:.2} with its error, and {whose} allows {} MHz",
            input.fastest_clock_hz() / 1e6,
            limit_hz / 1e6
        ));
    }
    if port.kind == InputKind::Dvi && input.mode.pixel_clock_hz() < LEAST_DVI_HZ {
        return Err(format!(
            "the source's clock would be {mhz:.2} MHz, and DVI's least is {} MHz",
            LEAST_DVI_HZ / 1e6
        ));
    }
    let (needed, plls) = (
        plan.target.plls.len() + 1,
        if device.part.die > 25 { 4 } else { 2 },
    );
    if input.pll.is_some() && needed > plls {
        return Err(format!(
            "the panel's clock and DVI take {needed} PLLs, and the {} has {plls}",
            device.name
        ));
    }
    if let Link::Edp { rate, .. } = plan.panel.link {
        let fastest_hz = plan.target.pixel_clock_hz * (1.0 + input.following.fast);
        let load = edp::load(plan.panel.link, rate, fastest_hz);
        if load > edp::MAX_LOAD {
            return Err(format!(
                "a fast source would fill {:.1}% of the eDP link, and the limit is {:.0}%",
                load * 100.0,
                edp::MAX_LOAD * 100.0
            ));
        }
    }
    Ok(())
}

fn warnings(input: &Input) -> impl Iterator<Item = String> {
    let delay = input.following.delay_lines;
    let tall = (delay >= USUAL_DELAY_LINES)
        .then(|| format!("a frame this tall is delayed by up to {delay:.1} lines"));
    let tmds = (input.port.kind == InputKind::Dvi)
        .then(|| "the DVI receiver has not met silicon, and is for short cables only".to_owned());
    let odd = (input.port.kind == InputKind::Dvi && input.mode.hactive % 2 == 1)
        .then(|| "the width is odd, and a Raspberry Pi 4 refuses such a mode".to_owned());
    let hz = input.mode.pixel_clock_hz();
    let uneven = input.pi_peak_hz().filter(|&peak| peak > hz).map(|peak| {
        format!(
            "a Raspberry Pi 4 or older makes this clock from cycles of two lengths; on a Pi 4 the shorter is {:.1} ns, so the input is built for {:.1} MHz, and the wires must carry that",
            1e9 / peak,
            peak / 1e6
        )
    });
    let slow = input.pi_peak_hz().filter(|_| hz < PI_LEAST_HZ).map(|_| {
        format!(
            "a Raspberry Pi 4 is reported to make DPI clocks under {:.1} MHz wrongly; `status` shows the clock that arrives",
            PI_LEAST_HZ / 1e6
        )
    });
    [tall, tmds, odd, uneven, slow].into_iter().flatten()
}
