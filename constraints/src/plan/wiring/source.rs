//! From a monitor's video source to the board.

use super::chips;
use super::circuits::{paired, single};
use super::ladder::Circuit;
use super::ladder::Part::{Nanofarads, Ohms};
use super::ladder::Rail::{self, Board, Ground};
use super::ladder::Stage::{Across, Module, Series, Shunt};
use super::table::{Pads, Wire};
use crate::{Input, InputKind, InputPort};
use panelsmith_panel::Mode;
use serde::Serialize;

/// The pin of a Raspberry Pi's header for each GPIO. DPI has its clock on GPIO0, DE on GPIO1, and
/// its data from GPIO4, blue first, with eight GPIOs for each colour.
const PI_PINS: [usize; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
];
const FIRST_DATA_GPIO: usize = 4;
/// HDMI type A, from pin 1.
const HDMI_PINS: &str = "dvi_d2_p gnd dvi_d2_n dvi_d1_p gnd dvi_d1_n dvi_d0_p gnd dvi_d0_n \
    dvi_clk_p gnd dvi_clk_n nc nc rom_scl rom_sda gnd source_5v source_hpd";

/// The wires from a video source.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// What the pin numbers belong to.
    pub connector: &'static str,
    /// Its wires.
    pub pins: Vec<Wire>,
    /// The lines with which a Raspberry Pi sends the mode; none if a Pi cannot be the source.
    pub config_txt: Vec<String>,
}

pub fn of(input: &Input, pads: &Pads) -> Source {
    match input.port.kind {
        InputKind::Dvi => Source {
            connector: "an HDMI socket, type A",
            pins: hdmi(pads),
            config_txt: hdmi_config(&input.mode),
        },
        InputKind::Rgb if input.port.pixels == 1 => Source {
            connector: "a Raspberry Pi's header, or any RGB source by the names",
            pins: rgb(input.port, pads),
            config_txt: dpi_config(input),
        },
        InputKind::Rgb => Source {
            connector: "a receiver board set to two pixels a clock",
            pins: rgb(input.port, pads),
            config_txt: Vec::new(),
        },
    }
}

fn hdmi(pads: &Pads) -> Vec<Wire> {
    let wire = |(pin, signal)| {
        let note = match signal {
            "gnd" => "ground",
            "nc" => "leave open",
            "source_5v" if !pads.has(signal) => "to the level shifter only",
            "source_5v" => "through the divider, and to the level shifter",
            "source_hpd" => "through a resistor",
            "rom_scl" | "rom_sda" => "through the level shifter",
            _ => "through the TMDS circuit",
        };
        pads.wire(Some(pin), signal, note)
    };
    (1..).zip(HDMI_PINS.split_whitespace()).map(wire).collect()
}

fn rgb(port: InputPort, pads: &Pads) -> Vec<Wire> {
    let (bits, depth) = (port.bits as usize, port.bits as usize / 3);
    let data = (0..bits * port.pixels as usize).map(|n| {
        let colour = ["blue", "green", "red"][n % bits / depth];
        let pixel = match port.pixels {
            1 => "",
            _ => ["first ", "second "][n / bits],
        };
        // Named as an 8-bit source has them, of which 18 bits take the top six.
        let name = format!("{pixel}{colour} {}", n % depth + 8 - depth);
        let gpio = FIRST_DATA_GPIO + n / depth * 8 + n % depth;
        (format!("rgb_d{n}"), name, gpio)
    });
    let timing = [("rgb_clk", "clock", 0), ("rgb_de", "DE", 1)]
        .map(|(signal, name, gpio)| (signal.to_owned(), name.to_owned(), gpio));
    let wire = |(signal, name, gpio): (String, String, usize)| {
        let (pin, label) = match port.pixels {
            1 => (Some(PI_PINS[gpio]), format!("{name}, GPIO{gpio}")),
            _ => (None, name),
        };
        Wire {
            label: Some(label),
            ..pads.wire(pin, &signal, "")
        }
    };
    let ground = match port.pixels {
        1 => pads.wire(None, "gnd", "ground: 6, 9, 14, 20, 25, 30, 34, 39"),
        _ => pads.wire(None, "gnd", "ground"),
    };
    timing
        .into_iter()
        .chain(data)
        .map(wire)
        .chain([ground])
        .collect()
}

/// Each line stays under the 80 characters that the firmware reads.
fn dpi_config(input: &Input) -> Vec<String> {
    let (m, port) = (&input.mode, input.port);
    let mut lines = vec![
        "dtparam=i2c_arm=off,spi=off".to_owned(),
        "dtoverlay=vc4-kms-v3d".to_owned(),
        "dtoverlay=vc4-kms-dpi-generic".to_owned(),
        format!(
            "dtparam=hactive={},hfp={},hsync={},hbp={}",
            m.hactive, m.hfront, m.hsync, m.hback
        ),
        format!(
            "dtparam=vactive={},vfp={},vsync={},vbp={}",
            m.vactive, m.vfront, m.vsync, m.vback
        ),
        format!("dtparam=clock-frequency={}", m.pixel_clock_hz()),
    ];
    // A Pi 5 cuts the default, packed RGB666, to four bits a colour (its `rp1_dpi_hw.c`).
    let format = if port.bits == 24 {
        "rgb888"
    } else {
        "rgb666-padhi"
    };
    lines.push(format!("dtparam={format}"));
    // A Pi changes its data at the clock's rise, unless the clock is inverted.
    lines.extend((!port.falling).then(|| "dtparam=pixclk-invert".to_owned()));
    lines
}

fn hdmi_config(m: &Mode) -> Vec<String> {
    let (hpositive, vpositive) = (u8::from(m.hsync_positive), u8::from(m.vsync_positive));
    let line = format!(
        "{} {hpositive} {} {} {}",
        m.hactive, m.hfront, m.hsync, m.hback
    );
    let frame = format!(
        "{} {vpositive} {} {} {}",
        m.vactive, m.vfront, m.vsync, m.vback
    );
    let (hz, clock) = (m.refresh_hz().round(), m.pixel_clock_hz());
    vec![
        "# vc4-kms-v3d just reads the EDID.".to_owned(),
        "# The firmware's older driver needs:".to_owned(),
        "hdmi_drive=1".to_owned(),
        "hdmi_group=2".to_owned(),
        "hdmi_mode=87".to_owned(),
        format!("hdmi_timings={line} {frame} 0 0 0 {hz} 0 {clock} 3"),
    ]
}

/// The circuits at an HDMI socket, which an RGB source may or may not have.
pub fn circuits(kind: InputKind) -> Vec<Circuit> {
    let is_dvi = kind == InputKind::Dvi;
    let circuits = is_dvi.then(tmds).into_iter().chain(hot_plug());
    circuits
        .map(|circuit| Circuit {
            far_end: "source",
            optional: !is_dvi,
            ..circuit
        })
        .collect()
}

/// TMDS sits near 3.05 V, and an ECP5's receiver takes 2.35 V at most. One divider biases both
/// legs: with one each, their tolerances would offset the pair by more than its threshold.
fn tmds() -> Circuit {
    let stages = [
        Shunt(Ohms(10e3), [Some(Board), None]),
        Shunt(Ohms(5600.0), [Some(Ground), None]),
        Across(Ohms(1e3)),
        Series(Nanofarads(100.0)),
        Shunt(Ohms(51.0), [Some(Board); 2]),
    ];
    let advice = "Keep it within 3 cm of the header, with 100 nF from its 3.3 V to ground, and use a short cable. Never wire TMDS straight to the FPGA.";
    paired(
        "TMDS",
        &["dvi_clk", "dvi_d0", "dvi_d1", "dvi_d2"],
        &stages,
        advice,
    )
}

/// HDMI 1.3a, 4.2.7 to 4.2.9.
fn hot_plug() -> [Circuit; 3] {
    let ddc = [
        Shunt(Ohms(4700.0), [Some(Board), None]),
        Module("I2C level shifter", Rail::Source),
        Shunt(Ohms(47e3), [Some(Rail::Source), None]),
    ];
    let ddc_advice = "One shifter serves both. The source pulls these wires to 5 V, which the FPGA does not survive. Never join VREF2 or EN straight to the 5 V: the shifter would then pass over 4 V.";
    let divider = [
        Shunt(Ohms(3300.0), [Some(Ground), None]),
        Series(Ohms(2200.0)),
    ];
    let sense_advice = "The source supplies this 5 V, which also feeds the level shifter: never join it to the board's.";
    let hpd_advice = "It tells the source that a monitor is there.";
    [
        Circuit {
            chip: Some(chips::level_shifter()),
            ..single("source DDC", &["rom_scl", "rom_sda"], &ddc, ddc_advice)
        },
        single("5 V sense", &["source_5v"], &divider, sense_advice),
        single(
            "source HPD",
            &["source_hpd"],
            &[Series(Ohms(1e3))],
            hpd_advice,
        ),
    ]
}
