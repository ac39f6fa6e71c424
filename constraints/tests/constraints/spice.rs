//! The circuits that `wiring` prints, in ngspice, with every resistor at each end of 5%.
//!
//! A bench drives and loads the nodes `fpga_p`, `fpga_n`, `far_p` and `far_n`, and measures. The
//! ECP5's limits are from its data sheet, FPGA-DS-02012 table 3.13.

use crate::*;
use panelsmith_constraints::{Circuit, InputPort, Node, Part, Rail, Stage};
use panelsmith_panel::Range;
use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Command, Stdio};

const TOLERANCE: f64 = 0.05;
const SUPPLIES: [f64; 2] = [0.97, 1.03];
const ECP5_HIGH: Range = Range::at_least(0.1);
const ECP5_LOW: Range = Range::at_most(-0.1);
const ECP5_PIN: Range = Range::between(0.0, 2.4);
const ECP5_COMMON_MODE: Range = Range::between(0.05, 2.35);
const PROBES: &str = "
Bfpga fpga_diff 0 V=v(fpga_p)-v(fpga_n)
Bfpga_common fpga_common 0 V=(v(fpga_p)+v(fpga_n))/2
Bfar far_diff 0 V=v(far_p)-v(far_n)
Bfar_common far_common 0 V=(v(far_p)+v(far_n))/2";

/// A name, how ngspice measures it, and its limits in volts.
type Check<'a> = (&'a str, &'a str, Range);

fn circuit(plan: &Plan, topic: &str) -> Circuit {
    let mut circuits = plan.wiring().circuits.into_iter();
    circuits.find(|circuit| circuit.topic == topic).unwrap()
}

fn rail_node(rail: Rail) -> &'static str {
    match rail {
        Rail::Ground => "0",
        Rail::Source => "source_5v",
        _ => "supply",
    }
}

/// Bit n of `corner` says which end of its tolerance resistor n is at. Also counts the resistors.
fn netlist(circuit: &Circuit, corner: u32) -> (String, u32) {
    let (mut text, mut resistors) = (String::new(), 0);
    let mut add = |part, from: &str, to: &str| {
        let name = text.len();
        match part {
            Part::Ohms(ohms) => {
                let error = if corner >> resistors & 1 == 1 {
                    TOLERANCE
                } else {
                    -TOLERANCE
                };
                resistors += 1;
                writeln!(text, "R{name} {from} {to} {}", ohms * (1.0 + error))
            }
            // Ceramic capacitors are 10% parts, and less is always worse here.
            Part::Nanofarads(nf) => writeln!(text, "C{name} {from} {to} {}n", nf * 0.9),
            _ => unreachable!(),
        }
        .unwrap()
    };
    let is_series = |stage: &&Stage| matches!(stage, Stage::Series(_) | Stage::Module(..));
    let last = circuit.stages.iter().filter(is_series).count();
    let node = |step: usize, leg: &str| match step {
        0 => format!("fpga_{leg}"),
        _ if step == last => format!("far_{leg}"),
        _ => format!("inner{step}_{leg}"),
    };
    let legs = &["p", "n"][..1 + usize::from(circuit.pair)];
    let (mut step, mut taps) = (0, String::new());
    for &stage in &circuit.stages {
        match stage {
            Stage::Series(part) => {
                legs.iter()
                    .for_each(|leg| add(part, &node(step, leg), &node(step + 1, leg)));
                step += 1;
            }
            Stage::Across(part) => add(part, &node(step, "p"), &node(step, "n")),
            Stage::Shunt(part, rails) => {
                for (leg, rail) in legs.iter().zip(rails) {
                    rail.inspect(|&rail| add(part, &node(step, leg), rail_node(rail)));
                }
            }
            Stage::Receiver(_) => {
                let (p, n) = (node(step, "p"), node(step, "n"));
                taps = format!("Brx rx_diff 0 V=v({p})-v({n})\nBrx_pin rx_p 0 V=v({p})\n");
            }
            Stage::Module(..) => {
                let chip = circuit.chip.as_ref().unwrap();
                let is_first = |signal| signal == circuit.signals[0];
                let mut nodes: Vec<String> = Vec::new();
                for pin in &chip.pins {
                    let own = match pin.joins {
                        Some(Node::Rail(rail)) => rail_node(rail).to_owned(),
                        Some(Node::Near(signal)) if is_first(signal) => node(step, "p"),
                        Some(Node::Far(signal)) if is_first(signal) => node(step + 1, "p"),
                        Some(Node::Pin(number)) => nodes[number - 1].clone(),
                        _ => format!("pin_{}", pin.name),
                    };
                    for &(part, rail) in &pin.parts {
                        add(part, &own, rail_node(rail));
                    }
                    nodes.push(own);
                }
                taps = format!("Xchip {} {}\n", nodes.join(" "), chip.part);
                step += 1;
            }
            _ => unreachable!(),
        }
    }
    (text + &taps, resistors)
}

fn ngspice(deck: &str) -> String {
    let mut child = Command::new("ngspice")
        .args(["--batch", "--no-spiceinit"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("ngspice is installed");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(deck.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

/// Runs every corner, prints each figure's span, and names the first that leaves its limits.
fn judge(circuit: &Circuit, volts: f64, bench: &str, checks: &[Check]) -> Result<(), String> {
    let measure = |(name, how, _): &Check| format!(".meas tran {name} {how}\n");
    let measures: String = checks.iter().map(measure).collect();
    let probes = if circuit.pair { PROBES } else { "" };
    let mut spans = vec![(f64::MAX, f64::MIN); checks.len()];
    for corner in 0..1 << netlist(circuit, 0).1 {
        for supply in SUPPLIES.map(|share| share * volts) {
            let parts = netlist(circuit, corner).0;
            let log = ngspice(&format!(
                "corner\n.param rail={supply}\nVsupply supply 0 {supply}\n{parts}{probes}\n{bench}\n{measures}.end\n"
            ));
            for ((name, _, limits), span) in checks.iter().zip(&mut spans) {
                let value = log.lines().find_map(|line| {
                    let (key, rest) = line.split_once('=')?;
                    rest.split_whitespace()
                        .next()?
                        .parse()
                        .ok()
                        .filter(|_| key.trim() == *name)
                });
                let value: f64 = value.unwrap_or_else(|| panic!("no {name} in:\n{log}"));
                *span = (span.0.min(value), span.1.max(value));
                if !limits.contains(value) {
                    return Err(format!(
                        "{name} is {value} V, outside {limits:?}, at {supply} V with\n{parts}"
                    ));
                }
            }
        }
    }
    for ((name, ..), (least, most)) in checks.iter().zip(spans) {
        println!("{} {name}: {least:.3} to {most:.3} V", circuit.topic);
    }
    Ok(())
}

/// Alternate bits at 500 Mb/s from pads of 20 ohm, into 100 ohm and 5 pF a leg.
fn lvds_bench(network: &Circuit, vccio: f64, common_mode: Range) -> Result<(), String> {
    let bench = "
Vp drive_p 0 PULSE(0 {rail} 0 0.5n 0.5n 1.5n 4n)
Vn drive_n 0 PULSE({rail} 0 0 0.5n 0.5n 1.5n 4n)
Rp drive_p fpga_p 20
Rn drive_n fpga_n 20
Rpanel far_p far_n 100
Cp far_p 0 5p
Cn far_n 0 5p
.tran 0.05n 12n";
    let checks = [
        ("one", "find v(far_diff) at=9.25n", Range::between(0.1, 0.6)),
        (
            "zero",
            "find v(far_diff) at=11.25n",
            Range::between(-0.6, -0.1),
        ),
        ("least_common", "min v(far_common)", common_mode),
        ("most_common", "max v(far_common)", common_mode),
    ];
    judge(network, vccio, bench, &checks)
}

#[test]
#[ignore = "needs ngspice"]
fn every_lvds_network_stays_inside_the_panels_limits() {
    let low = |name, old, new| Board::from_toml(&edited(board(name).toml(), old, new)).unwrap();
    let ecp5_at_2_5 = low("ecp5-evn", "\"true\"", "\"emulated\"");
    let ice40_at_2_5 = low("ice40-hx8k", "[lvds]", "[lvds]\nvccio = 2.5");
    for (panel, board) in [
        ("B140RTN02.1", board("ulx3s-85f")),
        ("B140RW01-V0", board("ulx3s-85f")),
        ("B140RTN02.1", ecp5_at_2_5),
        ("B140RTN02.1", ice40_at_2_5),
    ] {
        let plan = Plan::new(&builtin(panel), &board).unwrap();
        let (vccio, limits) = (
            plan.network().unwrap().vccio,
            plan.panel.limits.common_mode_v,
        );
        lvds_bench(&circuit(&plan, "network"), vccio, limits).unwrap();
    }
}

/// A panel's AUX behind its own capacitors, if it has any, sending `peak_to_peak` into 100 ohm:
/// three zeros, then the end of a sync, whose long high droops the most.
fn aux_panel(peak_to_peak: f64, capacitors: bool) -> String {
    let coupling = if capacitors { "C" } else { "R" };
    let value = if capacitors { "100n" } else { "1m" };
    let edges = [1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 6.0].into_iter().zip(0..);
    let steps: String = edges
        .map(|(us, n)| {
            let level = if n % 2 == 0 {
                -peak_to_peak
            } else {
                peak_to_peak
            };
            format!(
                " {us}u {} {}u {level}",
                if n == 0 { 0.0 } else { -level },
                us + 0.02
            )
        })
        .collect();
    format!(
        "
Vreply reply_p reply_n PWL(0 0{steps})
Rpanel_p reply_p panel_p 50
Rpanel_n reply_n panel_n 50
Rleak reply_n 0 10meg
{coupling}panel_cp panel_p far_p {value}
{coupling}panel_cn panel_n far_n {value}
Bpanel panel_diff 0 V=v(panel_p)-v(panel_n)
.tran 0.05u 8u"
    )
}

/// 0.39 V is the least that a DisplayPort 1.1a transmitter gives.
fn aux_weakest_reply(aux: &Circuit) -> Result<(), String> {
    let checks = [
        ("idle", "find v(rx_diff) at=0.5u", Range::at_most(-0.02)),
        ("high", "find v(rx_diff) at=5.95u", ECP5_HIGH),
        ("low", "find v(rx_diff) at=7.95u", ECP5_LOW),
    ];
    judge(aux, 3.3, &aux_panel(0.39, true), &checks)
}

#[test]
#[ignore = "needs ngspice"]
fn aux_idles_low_hears_every_reply_and_is_heard() {
    let aux = circuit(&plan(&builtin("B140XTT01.2"), "ecp5-evn"), "AUX");
    aux_weakest_reply(&aux).unwrap();
    let strongest = [
        ("least_pin", "min v(rx_p)", ECP5_PIN),
        ("most_pin", "max v(rx_p)", ECP5_PIN),
        (
            "panel_common",
            "find v(far_common) at=0.5u",
            Range::between(0.0, 2.0),
        ),
    ];
    judge(&aux, 3.3, &aux_panel(1.38, false), &strongest).unwrap();
    let request = "
Vp drive_p 0 DC {rail/2} PULSE(0 {rail} 0 5n 5n 495n 1u)
Vn drive_n 0 DC {rail/2} PULSE({rail} 0 0 5n 5n 495n 1u)
Rp drive_p fpga_p 20
Rn drive_n fpga_n 20";
    // The limits that both built-in eDP panels' datasheets allow.
    let heard = [(
        "request",
        "pp v(panel_diff) from=6u to=8u",
        Range::between(0.39, 1.36),
    )];
    judge(&aux, 3.3, &(aux_panel(0.0, true) + request), &heard).unwrap();
}

fn dvi_monitor() -> Plan {
    Plan::monitor(
        &builtin("B140RTN02.1"),
        &board("ecp5-evn"),
        InputPort::dvi(),
    )
    .unwrap()
}

/// Alternate bits at 800 Mb/s through 1 m of lossless cable into pads of 6 pF. The capacitors
/// start charged by a long run of a token with six ones, the worst that TMDS sends.
fn tmds_bench(tmds: &Circuit, milliamps: f64) -> Result<(), String> {
    let bench = format!(
        "
Vbit bit 0 PWL(0 0.6 0.2n 1 1.25n 1 1.45n 0 2.5n 0 2.7n 1 3.75n 1 3.95n 0 5n 0 5.2n 1)
Bp source_p 0 I={milliamps}m*(1-v(bit))
Bn source_n 0 I={milliamps}m*v(bit)
Tp source_p 0 far_p 0 Z0=50 TD=5n
Tn source_n 0 far_n 0 Z0=50 TD=5n
Cp fpga_p 0 6p
Cn fpga_n 0 6p
Bdrop drop 0 V=(v(supply)-v(far_n))/(0.6*{milliamps}m)/100
.tran 0.05n 11n"
    );
    let checks = [
        ("one", "find v(fpga_diff) at=8.2n", ECP5_HIGH),
        ("zero", "find v(fpga_diff) at=9.45n", ECP5_LOW),
        ("common", "avg v(fpga_common)", ECP5_COMMON_MODE),
        ("least_pin", "min v(fpga_p)", ECP5_PIN),
        ("most_pin", "max v(fpga_n)", ECP5_PIN),
        // HDMI 1.3a table 4-15: 45 to 55 ohm, which is this drop at 10 mA.
        (
            "termination",
            "find v(drop) at=1n",
            Range::between(0.45, 0.55),
        ),
    ];
    judge(tmds, 3.3, &bench, &checks)
}

#[test]
#[ignore = "needs ngspice"]
fn tmds_reaches_the_fpga_inside_its_limits_from_a_weak_and_a_strong_source() {
    let plan = dvi_monitor();
    assert!(
        !plan.constraints().text.contains("DIFFRESISTOR"),
        "the bench has no such load"
    );
    for milliamps in [8.0, 12.0] {
        tmds_bench(&circuit(&plan, "TMDS"), milliamps).unwrap();
    }
}

#[test]
#[ignore = "needs ngspice"]
fn the_sources_5_volts_read_high_and_do_no_harm() {
    let divider = circuit(&dvi_monitor(), "5 V sense");
    let high = [("pin", "find v(fpga_p) at=1n", Range::between(2.0, 3.465))];
    // The pad's pull-down takes up to 150 uA.
    for (volts, microamps) in [(4.7, 150), (5.3, 0)] {
        let bench = format!("Vsource far_p 0 {volts}\nIpull fpga_p 0 {microamps}u\n.tran 1n 2n");
        judge(&divider, 3.3, &bench, &high).unwrap();
    }
}

/// The PCA9306 is three matched transistors with one gate, EN, and a threshold of about 0.6 V
/// (TI SCPS113M, 8.1). The source pulls SCL up through 1.5 kohm, the least that HDMI allows. It
/// pulls the wire low at 10 us, and the FPGA does at 30 us.
fn shifter_bench(shifter: &Circuit) -> Result<(), String> {
    let checks = [
        ("idle", "find v(fpga_p) at=9u", Range::at_least(2.0)),
        // The ECP5's absolute maximum is 3.75 V.
        ("highest", "max v(fpga_p)", Range::at_most(3.6)),
        ("heard_low", "find v(fpga_p) at=19u", Range::at_most(0.8)),
        ("source_high", "find v(far_p) at=29u", Range::at_least(3.5)),
        ("sent_low", "find v(far_p) at=39u", Range::at_most(0.4)),
    ];
    [4.7, 5.3].into_iter().try_for_each(|volts| {
        let bench = format!(
            "
.subckt PCA9306DCTR ground vref1 scl1 sda1 sda2 scl2 vref2 en
.model pass nmos level=1 vto=0.6 kp=0.1
Mref vref2 en vref1 ground pass
Mscl scl2 en scl1 ground pass
Msda sda2 en sda1 ground pass
.ends
.model driver sw vt=0.5 ron=20
Vsource source_5v 0 {volts}
Rsource source_5v far_p 1.5k
Ccable far_p 0 700p
Cpad fpga_p 0 10p
Vsource_low source_low 0 PULSE(0 1 10u 10n 10n 10u 1)
Vfpga_low fpga_low 0 PULSE(0 1 30u 10n 10n 10u 1)
Ssource far_p 0 source_low 0 driver
Sfpga fpga_p 0 fpga_low 0 driver
.tran 0.1u 40u"
        );
        judge(shifter, 3.3, &bench, &checks)
    })
}

#[test]
#[ignore = "needs ngspice"]
fn the_level_shifter_spares_the_fpga_only_with_its_bias_resistor() {
    let mut shifter = circuit(&dvi_monitor(), "source DDC");
    shifter_bench(&shifter).unwrap();
    let vref2 = &mut shifter.chip.as_mut().unwrap().pins[6];
    (vref2.joins, vref2.parts) = (Some(Node::Rail(Rail::Source)), Vec::new());
    assert_says(shifter_bench(&shifter).unwrap_err(), "highest is 4.");
}

#[test]
#[ignore = "needs ngspice"]
fn a_circuit_that_lacks_a_stage_fails_its_bench() {
    let without = |plan: &Plan, topic, stage| {
        let mut circuit = circuit(plan, topic);
        circuit.stages.remove(stage);
        circuit
    };
    let strict = plan(&builtin("B140RTN02.1"), "ulx3s-85f");
    let limits = strict.panel.limits.common_mode_v;
    assert_says(
        lvds_bench(&without(&strict, "network", 2), 3.3, limits).unwrap_err(),
        "least_common",
    );
    let edp = plan(&builtin("B140XTT01.2"), "ecp5-evn");
    assert_says(
        aux_weakest_reply(&without(&edp, "AUX", 3)).unwrap_err(),
        "idle",
    );
    assert_says(
        tmds_bench(&without(&dvi_monitor(), "TMDS", 1), 8.0).unwrap_err(),
        "common",
    );
}
