//! The PLL primitives.

use super::text::{Bindings, bindings, instance};
use panelsmith_constraints::{Pll, Target};

/// The chain from `osc` to the net `output`, with `pll_reset` and `pll_locked`.
pub fn chain(target: &Target, output: &str) -> String {
    let mut text = String::new();
    let (mut input, mut reset, mut hz) = ("osc".to_owned(), "pll_reset".to_owned(), target.osc_hz);
    let mut locks = Vec::new();
    for (n, pll) in target.plls.iter().enumerate() {
        let name = format!("pll{n}");
        let last = n + 1 == target.plls.len();
        let clock = if last {
            output.to_owned()
        } else {
            format!("{name}_clock")
        };
        let locked = format!("{name}_locked");
        if !last {
            text += &format!("    wire {clock};\n");
        }
        text += &format!("    wire {locked};\n");
        text += &primitive(
            *pll,
            &name,
            hz,
            [&input, &reset, &clock, &locked],
            last,
            None,
        );
        (input, reset, hz) = (clock, format!("!{locked}"), pll.output_hz(hz));
        locks.push(locked);
    }
    text + &format!("    assign pll_locked = {};\n", locks.join(" & "))
}

/// One PLL. `nets` are its input, reset, output and lock; the `last` one drives a global net.
/// While the net `doubled` is high, an ECP5's is fed back from a divider that is twice as long.
pub fn primitive(
    pll: Pll,
    name: &str,
    input_hz: f64,
    nets: [&str; 4],
    last: bool,
    doubled: Option<&str>,
) -> String {
    let [input, reset, output, locked] = nets;
    let numbers = |numbers: &[(&str, u32)]| -> Bindings {
        numbers
            .iter()
            .map(|(name, value)| (name.to_string(), value.to_string()))
            .collect()
    };
    match pll {
        Pll::Ecp5 {
            clki_div,
            clkfb_div,
            clkop_div,
            clkos_div,
        } => {
            let feedback = format!("{name}_feedback");
            let mut parameters = numbers(&[
                ("CLKI_DIV", clki_div),
                ("CLKFB_DIV", clkfb_div),
                ("CLKOP_DIV", clkop_div),
                ("CLKOP_CPHASE", clkop_div - 1),
                ("CLKOS_DIV", clkos_div),
                ("CLKOS_CPHASE", clkos_div - 1),
            ]);
            parameters.extend(bindings([
                ("CLKOP_ENABLE", "\"ENABLED\""),
                ("CLKOS_ENABLE", "\"ENABLED\""),
                ("FEEDBK_PATH", "\"CLKOP\""),
                ("PLLRST_ENA", "\"ENABLED\""),
            ]));
            let mut wires = format!("    wire {feedback};\n");
            let (mut usual, mut halved) = (feedback.clone(), String::new());
            if let Some(doubled) = doubled {
                (usual, halved) = (format!("{name}_usual"), format!("{name}_halved"));
                wires += &format!(
                    "    wire {usual}, {halved};\n    assign {feedback} = {doubled} ? {halved} : {usual};\n"
                );
                let divider = 2 * clkop_div;
                parameters.extend(numbers(&[
                    ("CLKOS2_DIV", divider),
                    ("CLKOS2_CPHASE", divider - 1),
                ]));
                parameters.extend(bindings([("CLKOS2_ENABLE", "\"ENABLED\"")]));
            }
            let mut ports = bindings([
                ("CLKI", input),
                ("RST", reset),
                ("CLKFB", &feedback),
                ("CLKOP", &usual),
                ("CLKOS2", &halved),
                ("CLKOS", output),
                ("LOCK", locked),
            ]);
            let idle = ["STDBY", "PLLWAKESYNC", "ENCLKOP", "PHASESEL0", "PHASESEL1"];
            ports.extend(idle.map(|port| (port.to_owned(), "1'b0".to_owned())));
            let idle = ["PHASEDIR", "PHASESTEP", "PHASELOADREG"];
            ports.extend(idle.map(|port| (port.to_owned(), "1'b1".to_owned())));
            // The loop filter settings are the ones that ecppll writes.
            format!(
                "{wires}    (* FREQUENCY_PIN_CLKI=\"{}\", ICP_CURRENT=\"12\", \
                 LPF_RESISTOR=\"8\", MFG_ENABLE_FILTEROPAMP=\"1\", MFG_GMCREF_SEL=\"2\" *)\n{}",
                input_hz / 1e6,
                instance("EHXPLLL", name, &parameters, &ports)
            )
        }
        Pll::Ice40 {
            divr,
            divf,
            divq,
            filter_range,
        } => {
            let mut parameters = numbers(&[
                ("DIVR", divr),
                ("DIVF", divf),
                ("DIVQ", divq),
                ("FILTER_RANGE", filter_range),
            ]);
            parameters.extend(bindings([("FEEDBACK_PATH", "\"SIMPLE\"")]));
            let (global, core) = if last { (output, "") } else { ("", output) };
            let ports = bindings([
                ("REFERENCECLK", input),
                ("RESETB", &format!("!({reset})")),
                ("BYPASS", "1'b0"),
                ("PLLOUTGLOBAL", global),
                ("PLLOUTCORE", core),
                ("LOCK", locked),
            ]);
            instance("SB_PLL40_CORE", name, &parameters, &ports)
        }
    }
}
