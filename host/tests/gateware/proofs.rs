//! Proofs by induction on the generated Verilog, with Yosys's SAT solver.

use crate::bench::yosys;
use panelsmith_constraints::{Board, InputPort, Plan};
use panelsmith_hdl::Options;
use panelsmith_panel::{BacklightKind, EdpRate, Link, Panel};

const AGE: &str = include_str!("../fixtures/proofs/age.v");
const POWER: &str = include_str!("../fixtures/proofs/power.v");
const WATCHDOG: &str = include_str!("../fixtures/proofs/watchdog.v");
const ROM: &str = include_str!("../fixtures/proofs/rom.v");
/// A register that the properties name loses its `initial`, which is zero like every other.
const SAT: &str = "sat -set-init-zero";

/// The sequencer's waits, each with the rule that it keeps, and the cycles that a counterexample
/// takes without them.
const WAITS: [(&str, &str, u32); 11] = [
    ("steady_time", "steady_clocks_before_vdd", 8),
    ("vdd_rise", "vdd_to_link", 10),
    ("video_to_backlight", "video_to_backlight", 18),
    ("vled_rise", "vled_to_pwm", 18),
    ("pwm_to_enable", "pwm_to_enable", 20),
    ("probation", "two_power_ups_at_most", 56),
    ("enable_off_to_pwm_off", "enable_off_to_pwm_off", 24),
    ("pwm_off_to_vled_off", "pwm_off_to_vled_off", 26),
    ("backlight_to_video_off", "backlight_to_video_off", 20),
    ("video_off_to_vdd_off", "video_off_to_vdd_off", 16),
    ("off_time", "off_time_is_whole", 8),
];
/// Inputs that no counterexample needs, held still to shorten the search.
const CALM: &str = "-set clear_fault 0 -set dut.power.monitor_running 1 \
                    -set dut.power.sequencer.dimmer.slots_tick 1";

#[derive(Clone)]
struct Proof {
    design: String,
    /// The least that each interval may last, in cycles.
    limits: Vec<(&'static str, u32)>,
    properties: String,
    /// Instances whose outputs may be anything, each as `module/instance`. An instance's own module
    /// may be shared with logic that is on trial.
    free: String,
}

fn plan(panel: &str) -> Plan {
    let board = Board::builtin("ecp5-evn").unwrap();
    Plan::new(&Panel::builtin(panel).unwrap(), &board).unwrap()
}

impl Proof {
    fn new(plan: &Plan, hz: f64, properties: String, free: &str) -> Self {
        let power = &plan.panel.power;
        let milliseconds = [
            ("STEADY", Some(1.0)),
            ("VDD_TO_LINK", power.vdd_to_link_ms.min),
            ("VIDEO_TO_BACKLIGHT", power.video_to_backlight_ms.min),
            ("STEP", power.backlight_step_ms.min),
            ("PROBATION", Some(10_000.0)),
            (
                "BACKLIGHT_TO_VIDEO_OFF",
                power.backlight_to_video_off_ms.min,
            ),
            ("VIDEO_OFF_TO_VDD_OFF", power.video_off_to_vdd_off_ms.min),
            ("OFF_TIME", power.off_time_ms.min),
        ];
        let cycles = |ms: Option<f64>| (ms.unwrap_or(0.0) * hz / 1e3).ceil() as u32;
        Self {
            design: panelsmith_hdl::generate(plan, &Options::default()).unwrap(),
            limits: milliseconds.map(|(name, ms)| (name, cycles(ms))).into(),
            properties,
            free: free.to_owned(),
        }
    }

    /// Freeing what runs on other clocks makes the proof hold at any ratio of clocks.
    fn power(plan: &Plan) -> Self {
        let (kind, transmitter) = match plan.panel.link {
            Link::Lvds { .. } => ("", "top$display/c:scanout top$display/c:ddc"),
            Link::Edp { .. } => ("`define EDP\n", "top$display$edp/t:top$*"),
        };
        let has_vled = u8::from(plan.panel.backlight.kind == BacklightKind::Led);
        Self::new(
            plan,
            plan.target.osc_hz,
            format!("{kind}`define HAS_VLED {has_vled}\n{POWER}"),
            &format!(
                "{transmitter} top$display$power/c:monitor top$display$power/c:watchdog \
                 top$display$power$sequencer$dimmer/c:slots"
            ),
        )
    }

    /// OSCG gives 310 MHz over the design's divider of 128, and may run 20% fast.
    fn watchdog(plan: &Plan) -> Self {
        let free = "top$display$power$watchdog/c:monitor";
        let proof = Self::new(plan, 1.2 * 310e6 / 128.0, WATCHDOG.to_owned(), free);
        assert!(proof.design.contains("OSCG #(.DIV(128))"));
        proof
    }

    fn rom() -> Self {
        let free = "top$controller$rom/c:memory";
        Self::new(&plan("B140RTN02.1"), 0.0, ROM.to_owned(), free)
    }

    /// The same logic with these waits set to zero, which brings every state within reach of a
    /// search from configuration.
    fn hurried<'a>(&self, waits: impl IntoIterator<Item = &'a str>) -> Self {
        waits.into_iter().fold(self.clone(), |proof, wait| {
            let start = format!("localparam {wait} = ");
            proof.with(&start, &format!("{start}0; // "))
        })
    }

    #[track_caller]
    fn with(&self, old: &str, new: &str) -> Self {
        assert!(self.design.contains(old), "no {old:?}");
        Self {
            design: self.design.replace(old, new),
            ..self.clone()
        }
    }

    fn rules(&self) -> Vec<&str> {
        let declarations = self.properties.split("wire rule_").skip(1);
        declarations
            .filter_map(|rest| rest.split(' ').next())
            .collect()
    }

    #[track_caller]
    fn run(&self, checks: &str) {
        let defines = self
            .limits
            .iter()
            .map(|(name, cycles)| format!("`define {name} {cycles}\n"));
        let asserts = self
            .rules()
            .into_iter()
            .map(|rule| format!("always @* assert (rule_{rule});\n"));
        let properties = self
            .properties
            .replace("// RULES", &asserts.collect::<String>());
        let properties = defines.collect::<String>() + AGE + &properties;
        let script = format!(
            "read_verilog -defer top.v; read_verilog -formal proof.v; hierarchy -top proof; proc; \
             cutpoint {}; flatten; async2sync; chformal -lower; setundef -undriven -anyseq; \
             opt_expr; opt_clean; {checks}",
            self.free
        );
        let files = [("top.v", &*self.design), ("proof.v", &properties)];
        if let Err(log) = yosys(&files, &script) {
            panic!("{checks}: {log}");
        }
    }

    #[track_caller]
    fn holds(&self) {
        self.run(&format!(
            "{SAT} -tempinduct -prove-asserts -maxsteps 4 -verify"
        ));
    }

    /// Each wire, and nothing else, is found at its level within its cycles of configuration.
    #[track_caller]
    fn reaches(&self, options: &str, goals: &[(String, bool, u32)]) {
        let search = |(wire, level, cycles): &(String, bool, u32)| {
            let other = u8::from(!level);
            format!("; {SAT} {options} -seq {cycles} -prove {wire} {other} -falsify")
        };
        let searches: String = goals.iter().map(search).collect();
        self.run(&format!("delete t:$assert; opt -fast{searches}"));
    }

    /// Finds a counterexample to each of `rules`, and strikes it off `unrefuted`.
    #[track_caller]
    fn breaks(&self, options: &str, rules: &[(&str, u32)], unrefuted: &mut Vec<&str>) {
        let goal = |(rule, cycles): &(&str, u32)| (format!("rule_{rule}"), false, *cycles);
        self.reaches(options, &rules.iter().map(goal).collect::<Vec<_>>());
        unrefuted.retain(|rule| rules.iter().all(|broken| broken.0 != *rule));
    }
}

#[test]
#[ignore = "slow: needs Yosys"]
fn the_protection_rules_hold_for_any_inputs() {
    let any_edp = Plan::any_edp(&Board::builtin("ecp5-evn").unwrap(), EdpRate::Hbr, false);
    let builtins = Panel::builtins().into_iter().map(|panel| plan(&panel.name));
    let monitors = ["B140RTN02.1", "B140XTT01.2"].map(|name| {
        let plain = plan(name);
        Plan::monitor(&plain.panel, &plain.board, InputPort::dvi()).unwrap()
    });
    for plan in builtins.chain([any_edp.unwrap()]).chain(monitors) {
        Proof::power(&plan).holds();
        Proof::watchdog(&plan).holds();
    }
}

#[test]
#[ignore = "slow: needs Yosys"]
fn each_power_rule_has_a_design_that_breaks_it() {
    // This panel's datasheet has a minimum for every interval.
    let sound = Proof::power(&plan("B140RW01-V0"));
    let mut unrefuted = sound.rules();
    let hurried = sound.hurried(WAITS.map(|(wait, ..)| wait));
    let hurried = hurried.hurried(["off_time_after_failure"]);
    hurried.breaks(
        CALM,
        &WAITS.map(|(_, rule, cycles)| (rule, cycles)),
        &mut unrefuted,
    );
    for (rule, old, new) in [
        ("pins_follow_the_sequence", " && ~cuts[Cuts_vdd]", ""),
        (
            "no_backlight_without_video",
            "showing = video &&",
            "showing =",
        ),
        (
            "no_signal_without_vdd",
            "ddc_pins_pull_sda &&",
            "ddc_pins_pull_sda ||",
        ),
        (
            "off_raises_nothing",
            "if (~wanted || ~showing)",
            "if (~showing)",
        ),
    ] {
        hurried
            .with(old, new)
            .breaks(CALM, &[(rule, 20)], &mut unrefuted);
    }
    assert_eq!(unrefuted, [""; 0]);
}

#[test]
#[ignore = "slow: needs Yosys"]
fn the_edp_proof_reaches_the_backlight() {
    let hurried = Proof::power(&plan("B140XTT01.2")).hurried(WAITS.map(|(wait, ..)| wait));
    hurried.reaches(CALM, &[("enable_pin".into(), true, 24)]);
}

#[test]
#[ignore = "slow: needs Yosys"]
fn each_watchdog_rule_has_a_design_that_breaks_it() {
    let sound = Proof::watchdog(&plan("B140RTN02.1"));
    let mut unrefuted = sound.rules();
    let hurried = sound.hurried(["backlight_step"]);
    let letting_go = "if (~arming_level || monitor_running)";
    for (rule, broken) in [
        (
            "a_stopped_oscillator_cuts_the_enable",
            sound.with("<= ~monitor_running", "<= 0"),
        ),
        (
            "cuts_come_in_order",
            hurried.with("<= cut[Cuts_vled]", "<= 1"),
        ),
        ("cuts_keep_their_steps", hurried),
        (
            "cuts_stay_until_the_sequencer_is_off",
            sound.with("if (~arming_level)", letting_go),
        ),
    ] {
        broken.breaks("", &[(rule, 12)], &mut unrefuted);
    }
    assert_eq!(unrefuted, [""; 0]);
}

#[test]
#[ignore = "slow: needs Yosys"]
fn the_rom_holds_sda_only_in_its_turn() {
    let sound = Proof::rom();
    sound.holds();
    sound.reaches(
        "",
        &[
            ("cover_acknowledge".into(), true, 50),
            ("cover_data_bit".into(), true, 60),
        ],
    );
    let mut unrefuted = sound.rules();
    for (rule, cycles, old, new) in [
        (
            "sda_only_in_its_turn",
            50,
            "segment_write = 8'd96",
            "segment_write = 8'd98",
        ),
        (
            "sda_taken_only_under_a_low_scl",
            2,
            "pull_sda = pulling",
            "pull_sda = present",
        ),
        (
            "scl_is_never_held",
            2,
            "pull_scl = 1'b0",
            "pull_scl = present",
        ),
    ] {
        sound
            .with(old, new)
            .breaks("", &[(rule, cycles)], &mut unrefuted);
    }
    assert_eq!(unrefuted, [""; 0]);
}
