//! The FPGA flow, on small designs that use every pin and PLL of a plan.

use panelsmith::flow::{self, Built, FlowError, Options};
use panelsmith::tools::{Tool, ToolError, Tools};
use panelsmith_constraints::{Board, Family, Plan, Pll};
use panelsmith_panel::{LinkKind, Overrides, Panel};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

fn plan(panel: &str, board: &str, bpp: u32) -> Plan {
    let overrides = Overrides {
        bpp: Some(bpp),
        ..Overrides::default()
    };
    let panel = Panel::builtin(panel)
        .unwrap()
        .with_overrides(&overrides)
        .unwrap();
    Plan::new(&panel, &Board::builtin(board).unwrap()).unwrap()
}

fn pll(n: usize, pll: &Pll) -> String {
    let m = n + 1;
    match pll {
        Pll::Ecp5 { clki_div, clkfb_div, clkop_div, clkos_div } => format!(
            "wire fb{n}, clk{m}; EHXPLLL #(.CLKI_DIV({clki_div}), .CLKFB_DIV({clkfb_div}), .CLKOP_DIV({clkop_div}), .CLKOS_DIV({clkos_div}), .CLKOS_ENABLE(\"ENABLED\"))
             pll{n} (.CLKI(clk{n}), .CLKOP(fb{n}), .CLKFB(fb{n}), .CLKOS(clk{m}));\n"),
        Pll::Ice40 { divr, divf, divq, filter_range } => format!(
            "wire clk{m}; SB_PLL40_CORE #(.DIVR({divr}), .DIVF({divf}), .DIVQ({divq}), .FILTER_RANGE({filter_range}))
             pll{n} (.REFERENCECLK(clk{n}), .PLLOUTGLOBAL(clk{m}), .RESETB(1'b1), .BYPASS(1'b0));\n"),
    }
}

/// A DCU for one or two lanes at 2.7 Gb/s, with `more` settings.
fn dcu(more: &str) -> String {
    let enables = "D_MACROPDB D_TXPLL_PWDNB D_BITCLK_LOCAL_EN CH0_TPWDNB CH0_ENC_BYPASS CH1_TPWDNB CH1_ENC_BYPASS";
    let enables: String = enables
        .split(' ')
        .map(|name| format!(".{name}(\"0b1\"), "))
        .collect();
    format!("(* keep, LOC=\"DCU0\" *) DCUA #({enables}{more}) dcu0 (.D_REFCLKI(fast)); {QUIET}")
}

/// A DDR output that can be switched off.
fn ddr_pad(family: Family, port: &str) -> String {
    match family {
        Family::Ecp5 => format!(
            "wire {port}_q; ODDRX1F {port}_ddr (.SCLK(fast), .RST(1'b0), .D0(bits[0]), .D1(bits[1]), .Q({port}_q));
             OBZ {port}_pad (.I({port}_q), .T(slow[3]), .O({port}));\n"),
        Family::Ice40 => format!(
            "SB_IO #(.PIN_TYPE(6'b100001)) {port}_pad (.PACKAGE_PIN({port}), .OUTPUT_CLK(fast), .OUTPUT_ENABLE(slow[3]), .D_OUT_0(bits[0]), .D_OUT_1(1'b0));\n"),
    }
}

/// A design with the plan's ports and clocks. `extra` drives the wire `result`.
fn design(plan: &Plan, extra: &str) -> String {
    let names = plan
        .pins
        .iter()
        .flat_map(|pin| [pin.port.clone(), format!("{}_n", pin.port)]);
    let (mut ports, mut pads, mut inputs) =
        (vec!["input osc".to_owned()], String::new(), String::new());
    for port in names.filter(|name| plan.has_port(name) && name != "osc") {
        let is_input = ["button", "uart_rx", "rom_scl", "hpd", "aux_rx"].contains(&port.as_str());
        ports.push(format!(
            "{} {port}",
            if is_input { "input" } else { "output" }
        ));
        match port.starts_with("lvds") {
            _ if is_input => inputs += &format!(" ^ {port}"),
            true => pads += &ddr_pad(plan.target.family, &port),
            false => pads += &format!("assign {port} = slow[7];\n"),
        }
    }
    let plls: String = plan
        .target
        .plls
        .iter()
        .enumerate()
        .map(|(n, each)| pll(n, each))
        .collect();
    format!(
        "module top({});
        wire clk0 = osc, fast, result;
        {plls}
        assign fast = clk{};
        (* keep *) wire {} = fast;
        reg [1:0] bits; reg [7:0] slow;
        always @(posedge fast) bits <= {{bits[0], bits[1] ^ slow[0]}};
        always @(posedge osc) slow <= slow + (result ^ bits[1]{inputs});
        {pads}
        {extra}
        endmodule",
        ports.join(", "),
        plan.target.plls.len(),
        plan.clocks()[1].name
    )
}

const QUIET: &str = "assign result = 0;";

/// Sources and output lie in different folders, with spaces in their names.
struct Project {
    root: TempDir,
}

impl Project {
    fn new() -> Self {
        Self {
            root: TempDir::with_prefix("flow test").unwrap(),
        }
    }

    fn out(&self) -> PathBuf {
        self.root.path().join("the output")
    }

    fn source(&self, verilog: &str) -> [PathBuf; 1] {
        let path = self.root.path().join("my design.v");
        std::fs::write(&path, verilog).unwrap();
        [path]
    }

    fn build(&self, plan: &Plan, extra: &str, options: Options) -> Result<Built, FlowError> {
        flow::build(
            &Tools::new().unwrap(),
            plan,
            &self.source(&design(plan, extra)),
            &self.out(),
            options,
        )
    }

    /// Builds over an earlier bitstream, which must not survive the failure.
    fn fail(&self, extra: &str, options: Options) -> FlowError {
        let folder = panelsmith_files::Folder::new(self.out());
        let stale = folder.write("top.bin", b"stale").unwrap();
        // The other family's name, on a file of the user's.
        let own = self.out().join("top.bit");
        std::fs::write(&own, "mine").unwrap();
        let error = self
            .build(&plan("B140RTN02.1", "ice40-hx8k", 18), extra, options)
            .unwrap_err();
        assert!(!stale.exists() && own.exists());
        error
    }
}

fn size(path: &Path) -> u64 {
    path.metadata().unwrap().len()
}

fn assert_builds(plan: &Plan) -> Project {
    let project = Project::new();
    let extra = match plan.panel.link.kind() {
        LinkKind::Edp => dcu(".D_SYNC_LOCAL_EN(\"0b1\"), .CH0_RTERM_TX(\"0d19\")"),
        LinkKind::Lvds => QUIET.to_owned(),
    };
    let built = project
        .build(plan, &extra, Options::default())
        .unwrap_or_else(|error| panic!("{}: {error}", plan.board.name));
    assert!(size(&built.bitstream) > 10_000);
    assert!(size(&project.out().join("yosys.log")) > 0);
    let report = built.report;
    let timed: Vec<_> = report
        .clocks
        .iter()
        .map(|clock| (clock.name.as_str(), clock.required_mhz))
        .collect();
    let planned: Vec<_> = plan.clocks()[..2]
        .iter()
        .map(|clock| (clock.name, clock.required_mhz))
        .collect();
    assert_eq!(timed, planned);
    assert_eq!((report.ff, report.block_rams), (10, 0));
    assert!((8..60).contains(&report.lut4), "{report:?}");
    let crossing = report
        .crossings
        .iter()
        .find(|crossing| crossing.from == "osc")
        .unwrap();
    assert!(
        crossing.to == planned[1].0 && crossing.delay_ns > 0.2,
        "{crossing:?}"
    );
    project
}

/// Packs `project`'s routed design again after `edits`, and returns what reading it back finds.
fn differences(project: &Project, plan: &Plan, edits: &[(&str, &str)]) -> Vec<String> {
    let (tools, out) = (Tools::new().unwrap(), project.out());
    let mut text = std::fs::read_to_string(out.join("nextpnr-seed1.config")).unwrap();
    for (old, new) in edits {
        assert!(text.contains(old), "no {old}");
        text = text.replace(old, new);
    }
    std::fs::write(out.join("edited.config"), text).unwrap();
    let mut packer = tools.command(Tool::Ecppack).unwrap();
    packer.args(["--compress", "edited.config", "edited.bit"]);
    assert!(packer.current_dir(&out).status().unwrap().success());
    match flow::read_back(&tools, plan, &out, &out.join("edited.bit")) {
        Err(FlowError::Bitstream(found)) => found.iter().map(ToString::to_string).collect(),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn assert_names(found: &[String], part: &str, difference: &str) {
    let names = |line: &String| line.starts_with(part) && line.contains(difference);
    assert!(found.iter().any(names), "{found:#?}");
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn a_wrong_pad_bank_or_divider_in_the_bitstream_is_named() {
    // Ten emulated pairs: eight on a side of the die, and two on its top.
    let plan = plan("B140RW01-V0", "ulx3s-25f", 24);
    let project = assert_builds(&plan);
    let as_nextpnr_leaves_it = [("enum: PIOB.SLEWRATE FAST", "")];
    let found = differences(&project, &plan, &as_nextpnr_leaves_it);
    let slow_leg = |line: &String| line.contains("N leg") && line.contains("SLEWRATE is SLOW");
    assert!(
        found.len() == 10 && found.iter().all(slow_leg),
        "{found:#?}"
    );

    let edits = [
        ("OUTPUT_LVCMOS33D", "OUTPUT_LVCMOS33"),
        ("BASE_TYPE INPUT_LVCMOS33", "BASE_TYPE INPUT_LVCMOS25"),
        ("PULLMODE DOWN", "PULLMODE UP"),
        ("VCCIO 3V3", "VCCIO 2V5"),
        ("CLKFB_DIV 0000000", "CLKFB_DIV 0000100"),
    ];
    let found = differences(&project, &plan, &edits);
    for pair in ["lvds_a_d0", "lvds_b_d3"] {
        assert_names(&found, pair, "should be OUTPUT_LVCMOS33D");
    }
    assert_names(&found, "osc", "should be INPUT_LVCMOS33");
    assert_names(&found, "bl_en", "PULLMODE is UP, and should be DOWN");
    assert_names(&found, "bank 2", "VCCIO is 2V5, and should be 3V3");
    assert_names(&found, "PLL 0", "CLKFB_DIV is 5, and should be 1");
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn a_serdes_setting_that_is_lost_or_missing_fails_the_build() {
    let plan = plan("B140XTT01.2", "ecp5-evn", 18);
    let project = assert_builds(&plan);
    let edits = [("CH0_RTERM_TX 10011", "CH0_RTERM_TX 00011")];
    let found = differences(&project, &plan, &edits);
    assert_eq!(found, ["DCU0: CH0_RTERM_TX is 3, and should be 19"]);

    let without = dcu(".CH0_RTERM_TX(\"0d19\")");
    let error = project
        .build(&plan, &without, Options::default())
        .unwrap_err();
    let named = "DCU0: D_SYNC_LOCAL_EN is 0, and should be 1";
    assert!(error.to_string().contains(named), "{error}");
    assert!(!project.out().join("top.bit").exists());
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn a_build_is_reused_until_one_of_its_inputs_changes() {
    let (project, tools) = (Project::new(), Tools::new().unwrap());
    let plan = plan("B140RTN02.1", "ice40-hx8k", 18);
    // The folder's name makes the design new to the cache.
    let verilog = format!("{}\n// {}", design(&plan, QUIET), project.out().display());
    let build = |plan, verilog: &str, out, options| {
        let out = project.root.path().join::<&str>(out);
        flow::build_cached(&tools, plan, &project.source(verilog), &out, options)
    };
    let first = build(&plan, &verilog, "first", Options::default()).unwrap();

    // No tool ends in no time, so only the cache can give a result.
    let no_time = Options {
        timeout: Duration::ZERO,
        ..Options::default()
    };
    let again = build(&plan, &verilog, "again", no_time).unwrap();
    let bytes = |built: &Built| std::fs::read(&built.bitstream).unwrap();
    assert!(again.bitstream.ends_with("again/top.bin") && bytes(&again) == bytes(&first));
    assert_eq!(format!("{:?}", again.report), format!("{:?}", first.report));
    assert!(again.bitstream.with_file_name("yosys.log").exists());

    let mut rewired = plan.clone();
    rewired.pins[0].pad.ball = "H1".into();
    for changed in [
        build(&plan, &format!("{verilog} "), "again", no_time),
        build(&rewired, &verilog, "again", no_time),
        build(&plan, &verilog, "again", Options { seed: 2, ..no_time }),
    ] {
        assert!(matches!(
            changed,
            Err(FlowError::Tool(ToolError::TimedOut { .. }))
        ));
    }
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn ten_true_pairs_build_on_the_reworked_evn() {
    assert_builds(&plan("B140RTN02.1", "ecp5-evn", 24));
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn ten_emulated_pairs_build_on_the_ice40() {
    assert_builds(&plan("B140RTN02.1", "ice40-hx8k", 24));
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn the_pins_and_plls_of_every_other_board_build() {
    assert_builds(&plan("B140RTN02.1", "ecp5-evn", 18));
    for board in ["ulx3s-12f", "ulx3s-45f", "ulx3s-85f"] {
        assert_builds(&plan("B140RW01-V0", board, 24));
    }
    let mut narrow = Panel::builtin("B140RTN02.1").unwrap();
    narrow.limits.clock_mhz = panelsmith_panel::Range::between(54.95, 55.05);
    let cascaded = Plan::new(&narrow, &Board::builtin("ice40-hx8k").unwrap()).unwrap();
    assert_eq!(cascaded.target.plls.len(), 2);
    assert_builds(&cascaded);
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn missed_timing_tries_three_seeds_and_leaves_no_bitstream() {
    let project = Project::new();
    let slow = "reg [63:0] sum; always @(posedge fast) sum <= sum + bits; assign result = sum[63];";
    let error = project.fail(
        slow,
        Options {
            seed: 5,
            ..Options::default()
        },
    );
    assert!(
        error.is_timing() && error.to_string().contains("serial_clock reaches"),
        "{error}"
    );
    let tried = |seed| {
        project
            .out()
            .join(format!("nextpnr-seed{seed}.log"))
            .exists()
    };
    assert_eq!([4, 5, 6, 7, 8].map(tried), [false, true, true, true, false]);
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn a_clock_without_a_constraint_fails() {
    let divided = "reg stray; always @(posedge osc) stray <= !stray;
        reg [3:0] count; always @(posedge stray) count <= count + 1; assign result = count[3];";
    let error = Project::new().fail(divided, Options::default());
    assert!(
        error.is_timing() && error.to_string().contains("\"stray\" has no constraint"),
        "{error}"
    );
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn a_syntax_error_is_a_tool_failure_with_its_line() {
    let error = Project::new().fail("assign = ;", Options::default());
    assert!(
        !error.is_timing() && error.to_string().contains("my design.v:"),
        "{error}"
    );
    let FlowError::Tool(ToolError::Failed { log, .. }) = error else {
        panic!("{error}");
    };
    assert!(log.ends_with("the output/yosys.log"), "{log:?}");
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn a_tool_that_overruns_is_stopped() {
    let error = Project::new().fail(
        QUIET,
        Options {
            timeout: Duration::from_millis(1),
            ..Options::default()
        },
    );
    assert!(
        matches!(error, FlowError::Tool(ToolError::TimedOut { .. })),
        "{error}"
    );
}

#[test]
#[ignore = "slow: needs Yosys and nextpnr"]
fn the_steps_run_on_their_own() {
    let (project, tools, options) = (Project::new(), Tools::new().unwrap(), Options::default());
    let source = project.source(
        "module top(input clock, input [7:0] address, output reg [15:0] data);
        reg [15:0] memory [0:255];
        always @(posedge clock) if (address[0]) memory[address >> 1] <= data + 1; else data <= memory[address];
        endmodule");
    let out = project.out();
    flow::synthesise(
        &tools,
        Family::Ice40,
        &source,
        &out,
        &["write_verilog netlist.v"],
        options.timeout,
    )
    .unwrap();
    assert!(
        std::fs::read_to_string(out.join("netlist.v"))
            .unwrap()
            .contains("SB_LUT4")
    );
    let flags = ["--hx8k", "--package", "ct256", "--freq", "900"];
    let report = flow::route(&tools, Family::Ice40, &flags, &out, options)
        .unwrap()
        .report;
    assert_eq!(report.block_rams, 1);
    assert!(report.margin() < 0.0);
}
