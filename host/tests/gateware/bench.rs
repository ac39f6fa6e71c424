//! A design on the bench, with a host that expects every request to succeed.

use panelsmith::client::frame::{Reply, Request};
use panelsmith::simulation::{Compiled, DirectHost, QUICK_DIVISOR, Source, Verification};
use panelsmith::tools::{Tool, Tools};
use panelsmith_constraints::{Board, InputPort, Plan};
use panelsmith_hdl::codes::{Fault, PowerRequest, PowerState};
use panelsmith_hdl::protocol::MAX_DATA;
use panelsmith_hdl::registers::{self, Register};
use panelsmith_hdl::{Identity, Options};
use panelsmith_panel::{EdpRate, Panel};
use panelsmith_testbench::pins::{Femtos, MICROSECOND, MILLISECOND};
use panelsmith_testbench::sim::{Recording, Rig};
use panelsmith_testbench::{PanelOptions, Pattern, Report};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;
use tempfile::TempDir;

pub const SMALL_LVDS: &str = include_str!("../fixtures/small-lvds.toml");
pub const SMALL_EDP: &str = include_str!("../fixtures/small-edp.toml");

pub static LVDS: LazyLock<Design> = LazyLock::new(|| Design::new(plan(SMALL_LVDS, "ecp5-evn")));
pub static EDP: LazyLock<Design> = LazyLock::new(|| Design::new(plan(SMALL_EDP, "ecp5-evn")));
pub static ANY_EDP: LazyLock<Design> = LazyLock::new(|| Design::new(any_edp_plan()));
pub static SMALL_DVI: LazyLock<Design> = LazyLock::new(|| Design::new(small_dvi_plan()));

/// The rules that must hold even when video is lost without warning.
const PROTECTION: [&str; 3] = ["backlight-without-video", "signal-without-vdd", "off-time"];

pub fn plan(profile: &str, board: &str) -> Plan {
    Plan::new(
        &Panel::from_profile(profile).unwrap(),
        &Board::builtin(board).unwrap(),
    )
    .unwrap()
}

pub fn any_edp_plan() -> Plan {
    Plan::any_edp(&Board::builtin("ecp5-evn").unwrap(), EdpRate::Hbr, false).unwrap()
}

pub fn monitor_plan(profile: &str, board: &str, port: InputPort) -> Plan {
    let panel = Panel::from_profile(profile).unwrap();
    Plan::monitor(&panel, &Board::builtin(board).unwrap(), port).unwrap()
}

pub fn small_dvi_plan() -> Plan {
    monitor_plan(SMALL_LVDS, "ecp5-evn", InputPort::dvi())
}

pub fn quick() -> Options {
    let mut options = Options::default();
    options.wait_divisor = QUICK_DIVISOR;
    options
}

pub fn tools() -> Tools {
    Tools::new().unwrap()
}

pub struct Design {
    pub plan: Plan,
    pub identity: Identity,
    pub compiled: Compiled,
    /// If present, gets what crossed the pins in each finished run.
    pub recordings: Option<Mutex<Vec<Recording>>>,
}

impl Design {
    pub fn new(plan: Plan) -> Self {
        let verilog = panelsmith_hdl::generate(&plan, &quick()).unwrap();
        Self::from_sources(plan, &[Source::new("top.v", verilog)])
    }

    pub fn from_sources(plan: Plan, sources: &[Source]) -> Self {
        Self {
            compiled: Compiled::new(&tools(), &plan, sources)
                .unwrap_or_else(|error| panic!("{error}")),
            identity: panelsmith_hdl::identity(&plan, &quick()),
            plan,
            recordings: None,
        }
    }

    pub fn bench(&self) -> Bench<'_> {
        self.bench_with(|_| {})
    }

    pub fn bench_with(&self, adjust: impl FnOnce(&mut PanelOptions)) -> Bench<'_> {
        self.bench_for(&self.plan.panel, adjust)
    }

    pub fn bench_for(&self, panel: &Panel, adjust: impl FnOnce(&mut PanelOptions)) -> Bench<'_> {
        let mut options = PanelOptions {
            wait_divisor: QUICK_DIVISOR,
            expect_video: false,
            ..Default::default()
        };
        adjust(&mut options);
        let mut rig = self.compiled.rig(panel, options).unwrap();
        if self.recordings.is_some() {
            rig.record(false);
        }
        Bench {
            design: self,
            rig,
            host: DirectHost::default(),
        }
    }

    /// The run that `verify --quick` makes.
    pub fn verify(&self, pattern: Pattern, adjust: impl FnOnce(&mut PanelOptions)) -> Report {
        let mut bench = self.bench_with(|options| {
            (options.pattern, options.expect_video) = (pattern, true);
            adjust(options);
        });
        let verification = Verification::new(&self.plan, pattern, QUICK_DIVISOR);
        verification.run(&mut bench.rig, |_, _| {}).unwrap();
        bench.finish()
    }
}

pub struct Bench<'a> {
    design: &'a Design,
    pub rig: Rig,
    host: DirectHost,
}

impl Bench<'_> {
    pub fn run(&mut self, duration: Femtos) {
        self.rig.run(duration).unwrap();
    }

    #[track_caller]
    pub fn wait(&mut self, what: &str, done: impl FnMut(&mut Rig) -> bool) {
        assert!(
            self.rig.run_until(200 * MILLISECOND, done).unwrap(),
            "no {what}"
        );
    }

    #[track_caller]
    pub fn lit(mut self) -> Self {
        self.wait_for_light();
        self
    }

    /// With the panel kept off, a simulation runs many times faster.
    pub fn dark(mut self) -> Self {
        self.power(PowerRequest::Off);
        self
    }

    #[track_caller]
    pub fn wait_for_light(&mut self) {
        self.wait("backlight", |rig| rig.panel().backlight_lit());
    }

    #[track_caller]
    pub fn wait_for_frames(&mut self, count: u64) {
        let goal = self.rig.panel().frames() + count;
        self.wait("frames", |rig| rig.panel().frames() >= goal);
    }

    #[track_caller]
    pub fn wait_for(&mut self, register: Register, value: u32) {
        let end = self.rig.now() + 400 * MILLISECOND;
        while self.read(register) != value {
            assert!(
                self.rig.now() < end,
                "{} never became {value}",
                register.name
            );
        }
    }

    #[track_caller]
    pub fn exchange(&mut self, request: Request) -> Reply {
        self.host
            .exchange(&mut self.rig, request)
            .unwrap()
            .expect("a reply")
    }

    #[track_caller]
    pub fn read_bytes(&mut self, address: u32, count: usize) -> Vec<u8> {
        let mut read = |at: usize| {
            let (address, count) = (address + at as u32, (count - at).min(128) as u8);
            self.exchange(Request::Read { address, count }).data
        };
        (0..count).step_by(128).flat_map(&mut read).collect()
    }

    /// A full request moves the address on by `stride`.
    #[track_caller]
    pub fn write_bytes(&mut self, address: u32, bytes: &[u8], stride: u32) {
        for (n, data) in bytes.chunks(MAX_DATA).enumerate() {
            let reply = self.exchange(Request::Write {
                address: address + n as u32 * stride,
                data,
            });
            assert!(reply.accepted && reply.data.is_empty());
        }
    }

    #[track_caller]
    pub fn read(&mut self, register: Register) -> u32 {
        u32::from_le_bytes(self.read_bytes(register.address, 4).try_into().unwrap())
    }

    #[track_caller]
    pub fn write(&mut self, register: Register, value: u32) {
        self.write_bytes(register.address, &value.to_le_bytes(), 0);
    }

    #[track_caller]
    pub fn power(&mut self, request: PowerRequest) {
        self.write(registers::POWER, request.code());
    }

    pub fn state(&mut self) -> PowerState {
        PowerState::from_code(self.read(registers::STATE)).unwrap()
    }

    pub fn fault(&mut self) -> Fault {
        Fault::from_code(self.read(registers::FAULT_CAUSE)).unwrap()
    }

    pub fn click(&mut self) {
        for pressed in [true, false] {
            self.rig.press(pressed);
            self.run(150 * MICROSECOND);
        }
    }

    /// Which LEDs shine.
    pub fn leds(&self) -> u8 {
        self.rig.leds()
            ^ if self.design.plan.target.led_lit {
                0
            } else {
                0xff
            }
    }

    pub fn finish(mut self) -> Report {
        if let Some(recordings) = &self.design.recordings {
            recordings.lock().unwrap().push(self.rig.take_recording());
        }
        self.rig.finish()
    }

    /// Ends the run, in which no rule may have broken.
    #[track_caller]
    pub fn finish_sound(self) -> Report {
        let report = self.finish();
        // A panel that stayed off has nothing to judge.
        let sound = report
            .findings
            .iter()
            .all(|finding| finding.rule == "nothing-to-judge");
        assert!(sound, "{:#?}", report.findings);
        report
    }

    /// Ends a run in which the link was sabotaged.
    #[track_caller]
    pub fn finish_protected(self) -> Report {
        let report = self.finish();
        assert!(
            !PROTECTION.iter().any(|rule| report.broke(rule)),
            "{:#?}",
            report.findings
        );
        report
    }
}

#[track_caller]
pub fn assert_passed(report: &Report) {
    assert!(
        report.passed,
        "{}: {:#?}",
        report.summary(),
        report.findings
    );
}

#[track_caller]
pub fn measured(report: &Report, name: &str) -> f64 {
    let found = report
        .measurements
        .iter()
        .find(|measurement| measurement.name == name);
    found
        .unwrap_or_else(|| panic!("{name} was not measured"))
        .measured
}

#[track_caller]
pub fn assert_near(what: &str, value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{what} is {value}, not {expected}"
    );
}

/// Runs a Yosys script in a new folder that holds `files`, and returns the folder.
pub fn yosys(files: &[(&str, &str)], script: &str) -> Result<TempDir, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = tools().command(Tool::Yosys).unwrap();
    command
        .args(["-q", "-p", script])
        .current_dir(folder.path());
    let log = folder.path().join("yosys.log");
    let outcome = panelsmith::tools::run("yosys", &mut command, &log, Duration::from_secs(900));
    outcome.map(|()| folder).map_err(|error| error.to_string())
}
