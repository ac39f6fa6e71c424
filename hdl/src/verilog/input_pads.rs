//! The input registers, delays and gears of a video input.

use super::pll;
use super::shell::Shell;
use super::text::bindings;
use panelsmith_constraints::{Family, Input, InputPort, Plan, Pll};

pub fn add(shell: &mut Shell, plan: &Plan, input: &Input) {
    let clock = input.port.clock_port();
    shell.port("input", clock, 1);
    shell.connect("source$clock", clock);
    match input.pll {
        Some(pll) => dvi(shell, pll, input),
        None => rgb(shell, plan.target.family, input.port),
    }
    shell.pin(plan, "output", "source_hpd", "source$hpd", "");
    shell.pin(plan, "input", "source_5v", "source$powered", "1'b1");
}

fn rgb(shell: &mut Shell, family: Family, port: InputPort) {
    both_edges(shell, family, "rgb_de");
    shell.connect("source$video$rgb$de", "rgb_de_samples");
    for n in 0..port.bits * port.pixels {
        both_edges(shell, family, &format!("rgb_d{n}"));
    }
    // Six bits become eight by repeating the top two, so that white stays white.
    let depth = port.bits / 3;
    let colour = move |first: u32| (first..first + depth).rev().cycle().take(8);
    for pixel in 0..port.pixels {
        for (edge, name) in ["at_rise", "at_fall"].into_iter().enumerate() {
            let pins = (0..3)
                .rev()
                .flat_map(|n| colour(pixel * port.bits + n * depth));
            let samples: Vec<_> = pins
                .map(|pin| format!("rgb_d{pin}_samples[{edge}]"))
                .collect();
            let rows: Vec<_> = samples.chunks(4).map(|row| row.join(", ")).collect();
            shell.connect(
                &format!("source$video$rgb${name}${pixel}"),
                &format!("{{{}}}", rows.join(",\n            ")),
            );
        }
    }
}

/// Samples a pin in its pad, where the delay does not depend on the routing. Bit 0 is from the
/// clock's rise, and bit 1 from its fall.
fn both_edges(shell: &mut Shell, family: Family, port: &str) {
    let samples = format!("{port}_samples");
    let [rise, fall] = [0, 1].map(|edge| format!("{samples}[{edge}]"));
    shell.port("input", port, 1);
    shell.wire(&samples, 2);
    if family == Family::Ice40 {
        // SB_IO's pin is an inout, which Verilator will not tie to an input port.
        let pin = format!("{port}_pin");
        shell.line(&format!("    wire {pin} = {port};\n"));
        let ports = bindings([
            ("PACKAGE_PIN", &pin),
            ("INPUT_CLK", "rgb_clk"),
            ("CLOCK_ENABLE", "1'b1"),
            ("OUTPUT_CLK", "1'b0"),
            ("OUTPUT_ENABLE", "1'b0"),
            ("D_OUT_0", "1'b0"),
            ("D_OUT_1", "1'b0"),
            ("D_IN_0", &rise),
            ("D_IN_1", &fall),
        ]);
        let registered_input = bindings([("PIN_TYPE", "6'b000000")]);
        return shell.primitive("SB_IO", &format!("{port}_pad"), registered_input, ports);
    }
    // The delay matches the clock tree's (FPGA-TN-02035, GDDRX1_RX.SCLK.Centered).
    let delayed = format!("{port}_delayed");
    shell.wire(&delayed, 1);
    shell.primitive(
        "DELAYG",
        &format!("{port}_delay"),
        bindings([("DEL_MODE", "\"SCLK_CENTERED\"")]),
        bindings([("A", port), ("Z", &delayed)]),
    );
    let ports = [
        ("D", &*delayed),
        ("SCLK", "rgb_clk"),
        ("RST", "1'b0"),
        ("Q0", &rise),
        ("Q1", &fall),
    ];
    shell.cell("IDDRX1F", &format!("{port}_gear"), ports);
}

fn dvi(shell: &mut Shell, settings: Pll, input: &Input) {
    let wires = [
        ("pll_reset", 1),
        ("pll_doubled", 1),
        ("pll_locked", 1),
        ("edge_stop", 1),
        ("gear_reset", 1),
        ("nibbles", 12),
        ("load_n", 1),
        ("moves", 3),
    ];
    for (name, bits) in wires {
        shell.wire(&format!("dvi_{name}"), bits);
        shell.connect(&format!("source$video$dvi${name}"), &format!("dvi_{name}"));
    }
    shell.clock("dvi_bit_clock");
    shell.clock("dvi_gear_clock");
    shell.wire("dvi_edge_clock", 1);
    shell.connect("source$video$dvi$gear_clock", "dvi_gear_clock");
    let nets = [
        "dvi_clk",
        "dvi_pll_reset",
        "dvi_bit_clock",
        "dvi_pll_locked",
    ];
    let hz = input
        .modes
        .iter()
        .map(|mode| mode.pixel_clock_hz())
        .fold(0.0, f64::max);
    let doubled = input.doubled_below_hz.map(|_| "dvi_pll_doubled");
    shell.line(&pll::primitive(
        settings,
        "input_pll",
        hz,
        nets,
        true,
        doubled,
    ));
    let ports = [
        ("ECLKI", "dvi_bit_clock"),
        ("STOP", "dvi_edge_stop"),
        ("ECLKO", "dvi_edge_clock"),
    ];
    shell.cell("ECLKSYNCB", "dvi_edge_gate", ports);
    let ports = bindings([
        ("CLKI", "dvi_edge_clock"),
        ("RST", "dvi_gear_reset"),
        ("ALIGNWD", "1'b0"),
        ("CDIVX", "dvi_gear_clock"),
    ]);
    shell.primitive(
        "CLKDIVF",
        "dvi_divider",
        bindings([("DIV", "\"2.0\"")]),
        ports,
    );
    (0..3).for_each(|lane| dvi_lane(shell, lane));
}

fn dvi_lane(shell: &mut Shell, lane: u32) {
    let (port, delayed) = (format!("dvi_d{lane}"), format!("dvi_d{lane}_delayed"));
    shell.port("input", &port, 1);
    shell.wire(&delayed, 1);
    let ports = bindings([
        ("A", &port),
        ("LOADN", "dvi_load_n"),
        ("MOVE", &format!("dvi_moves[{lane}]")),
        ("DIRECTION", "1'b0"),
        ("Z", &delayed),
        ("CFLAG", ""),
    ]);
    let from_zero = bindings([("DEL_MODE", "\"USER_DEFINED\""), ("DEL_VALUE", "0")]);
    shell.primitive("DELAYF", &format!("{port}_delay"), from_zero, ports);
    let mut ports = bindings([
        ("D", &delayed),
        ("ECLK", "dvi_edge_clock"),
        ("SCLK", "dvi_gear_clock"),
        ("RST", "dvi_gear_reset"),
        ("ALIGNWD", "1'b0"),
    ]);
    ports.extend((0..4).map(|q| (format!("Q{q}"), format!("dvi_nibbles[{}]", 4 * lane + q))));
    shell.primitive("IDDRX2F", &format!("{port}_gear"), Vec::new(), ports);
}
