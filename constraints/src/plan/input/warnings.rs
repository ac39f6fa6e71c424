//! What the owner of a monitor should know of its input.

use super::{Input, PI_LEAST_HZ};
use crate::InputKind;
use crate::input_port::VCO_HZ;
use panelsmith_panel::{Limits, Mode};

/// A line that is this much longer or shorter than the listed one is worth a warning.
const RETIMED: f64 = 0.01;

/// `listed` is the panel's own mode, and `rated_hz` the input's fastest clock.
pub fn of(input: &Input, listed: &Mode, limits: &Limits, rated_hz: f64) -> Vec<String> {
    let mut warnings = Vec::from_iter(retiming(input, listed, limits));
    let stretched = input.served.iter().filter(|mode| mode.placement.stretched);
    let mut sizes: Vec<_> = stretched.map(|mode| size(&mode.source)).collect();
    sizes.dedup();
    if !sizes.is_empty() {
        warnings.push(format!(
            "{} is stretched to the panel's height, since bars above and below it would take a frame buffer",
            sizes.join(" and ")
        ));
    }
    match input.port.kind {
        InputKind::Dvi => dvi(input, rated_hz, &mut warnings),
        InputKind::Rgb => raspberry_pi(input, &mut warnings),
    }
    warnings
}

fn size(mode: &Mode) -> String {
    format!("{}x{}", mode.hactive, mode.vactive)
}

fn retiming(input: &Input, listed: &Mode, limits: &Limits) -> Option<String> {
    let mut rasters = input.served.iter().map(|mode| mode.raster);
    let retimed = rasters.any(|raster| {
        (f64::from(raster.htotal()) / f64::from(listed.htotal()) - 1.0).abs() > RETIMED
            || raster.vtotal() < listed.vtotal()
    });
    (retimed && (limits.htotal.min.is_none() || limits.vtotal.min.is_none())).then(|| {
        "the panel gets other blanking than it lists, to follow the source; no datasheet gives its limits, so that it takes this blanking is a guess".to_owned()
    })
}

fn dvi(input: &Input, rated_hz: f64, warnings: &mut Vec<String>) {
    let hz = input.mode.pixel_clock_hz();
    if input.fastest_clock_hz() > rated_hz * (1.0 + 1e-9) {
        warnings.push(format!(
            "overclocked: the source's {:.2} MHz is {:.0}% over the {} MHz that the FPGA is rated for, so the picture may sparkle or stay away; `status` counts the errors",
            hz / 1e6,
            (hz / rated_hz - 1.0) * 100.0,
            rated_hz / 1e6
        ));
    }
    warnings.push("the DVI receiver has not met silicon, and is for short cables only".to_owned());
    if let (Some(below_hz), Some(pll)) = (input.doubled_below_hz, input.pll) {
        warnings.push(format!(
            "for clocks under {} MHz the input's PLL switches its feedback, which nobody has tried on silicon; --no-scale does without it",
            below_hz / 1e6
        ));
        let marginal = input.served.iter().filter(|mode| {
            let hz = mode.source.pixel_clock_hz();
            hz > below_hz && pll.vco_hz(hz * (1.0 - mode.following.slow)) < VCO_HZ[0]
        });
        warnings.extend(marginal.map(|mode| {
            format!(
                "a slow source in {} runs that PLL up to 1.3% under its rated frequency",
                size(&mode.source)
            )
        }));
    }
    if input.modes.iter().any(|mode| mode.hactive % 2 == 1) {
        warnings.push("the width is odd, and a Raspberry Pi 4 refuses such a mode".to_owned());
    }
}

fn raspberry_pi(input: &Input, warnings: &mut Vec<String>) {
    let (Some(peak_hz), hz) = (input.pi_peak_hz(), input.mode.pixel_clock_hz()) else {
        return;
    };
    if peak_hz > hz {
        warnings.push(format!(
            "a Raspberry Pi 4 or older makes this clock from cycles of two lengths; on a Pi 4 the shorter is {:.1} ns, so the input is built for {:.1} MHz, and the wires must carry that",
            1e9 / peak_hz,
            peak_hz / 1e6
        ));
    }
    if hz < PI_LEAST_HZ {
        warnings.push(format!(
            "a Raspberry Pi 4 is reported to make DPI clocks under {:.1} MHz wrongly; `status` shows the clock that arrives",
            PI_LEAST_HZ / 1e6
        ));
    }
}
