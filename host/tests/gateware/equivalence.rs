//! Yosys proves that our writer's Verilog behaves as rust-hdl's own does, for the public blocks.

use crate::bench::yosys;
use panelsmith_constraints::Family;
use panelsmith_hdl::codes::PowerState;
use panelsmith_hdl::{
    EdidRom, Encoder8b10b, LvdsMapper, LvdsSerialiser, PowerSequencer, TimingGenerator,
};
use panelsmith_panel::{LvdsMapping, Panel};
use rust_hdl::prelude::{Block, generate_verilog};

/// Both writers copy a memory's text from rust-hdl, so its ports become those of the design.
const FLATTEN: &str = "\
    read_verilog -formal -defer theirs.v ours.v; design -save both; \
    hierarchy -top top; rename -top theirs; script flatten.ys; write_rtlil theirs.il; \
    design -load both; \
    hierarchy -top ours$logic; rename -top ours; script flatten.ys; write_rtlil ours.il";
const FLATTEN_ONE: &str = "expose -evert c:memory; hierarchy -purge_lib; proc -norom; flatten";

/// A block as both writers give it.
struct Pair {
    theirs: String,
    ours: String,
}

impl Pair {
    fn of<B: Block>(block: impl Fn() -> B) -> Self {
        let mut connected = block();
        connected.connect_all();
        Self {
            theirs: generate_verilog(&connected),
            ours: panelsmith_hdl::write_modules(block(), "ours"),
        }
    }

    /// By induction from configuration, with the clocks as free inputs: for any inputs, all outputs
    /// and all registers stay equal.
    fn prove(&self) -> Result<(), String> {
        let sources = [
            ("theirs.v", &*self.theirs),
            ("ours.v", &self.ours),
            ("flatten.ys", FLATTEN_ONE),
        ];
        let folder = yosys(&sources, FLATTEN).unwrap();
        let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
        let (theirs, ours) = (read("theirs.il"), read("ours.il"));
        let script = "\
            read_rtlil theirs.il; read_rtlil ours.il; script pair.ys; opt_clean; clk2fflogic; chformal -lower; \
            miter -equiv -flatten -make_assert theirs ours both; hierarchy -top both; opt -fast; \
            sat -tempinduct -prove-asserts -maxsteps 4 -verify";
        let pairing = pairing(&theirs, &ours);
        let files = [
            ("theirs.il", &*theirs),
            ("ours.il", &ours),
            ("pair.ys", &pairing),
        ];
        yosys(&files, script).map(drop)
    }
}

/// Commands that give ports the same names in both netlists, and make ports of the registers.
/// A wrong pairing can only make the proof fail.
fn pairing(theirs: &str, ours: &str) -> String {
    let wires = |netlist: &str| -> Vec<(bool, String)> {
        let declarations = netlist.lines().filter(|line| line.starts_with("  wire "));
        let named = |line: &str| {
            let (kind, name) = line.split_once(" \\")?;
            Some((kind.contains("put "), name.to_owned()))
        };
        declarations.filter_map(named).collect()
    };
    let our_wires = wires(ours);
    let mut script = String::new();
    for (is_port, name) in wires(theirs) {
        if is_port && name.contains('$') {
            script += &format!("cd theirs; rename {name} {}\n", name.replace('$', "_"));
        }
        let Some(register) = name.strip_suffix(".q") else {
            continue;
        };
        let (path, own) = register.split_at(register.rfind('.').map_or(0, |dot| dot + 1));
        let plain = format!("{path}{}", own.replace('$', "_"));
        // Our name gains a `_` if a port has it. A register that nothing reads is not there at all.
        let is_ours = |name: &String| our_wires.iter().any(|wire| wire.1 == *name);
        if let Some(twin) = [format!("{plain}_"), plain].into_iter().find(is_ours) {
            for (module, wire) in [("theirs", &name), ("ours", &twin)] {
                script +=
                    &format!("cd {module}; rename {wire} state.{twin}; expose w:state.{twin}\n");
            }
        }
    }
    script + "cd\n"
}

fn panel() -> Panel {
    Panel::builtin("B140RTN02.1").unwrap()
}

fn timing() -> Pair {
    Pair::of(|| TimingGenerator::new(&panel().modes[0], 2).unwrap())
}

/// Our writer gives the spare codes of an enum to the last arm of a `match`, and rust-hdl gives
/// them to none. So the proof must also show that the state never has one.
fn sequencer() -> Pair {
    let mut pair = Pair::of(|| PowerSequencer::new(&panel(), 12e6).unwrap());
    let states = PowerState::ALL.len();
    let invariant = format!("always @* assert (current_state < {states});\nendmodule");
    pair.ours = pair.ours.replacen("endmodule", &invariant, 1);
    pair
}

#[test]
#[ignore = "slow: needs Yosys"]
fn the_public_blocks_are_as_rust_hdl_writes_them() {
    let blocks = [
        ("timing", timing()),
        ("18 bpp", Pair::of(LvdsMapper::bpp18)),
        ("24 bpp", Pair::of(|| LvdsMapper::bpp24(LvdsMapping::Jeida))),
        (
            "ECP5 serialiser",
            Pair::of(|| LvdsSerialiser::new(2, Family::Ecp5)),
        ),
        (
            "iCE40 serialiser",
            Pair::of(|| LvdsSerialiser::new(2, Family::Ice40)),
        ),
        ("encoder", Pair::of(Encoder8b10b::new)),
        ("sequencer", sequencer()),
        ("ROM", Pair::of(|| EdidRom::new(&panel().edid, 12e6))),
    ];
    let failed = |(name, pair): &(&str, Pair)| Some(format!("{name}: {}", pair.prove().err()?));
    let failures: Vec<_> = blocks.iter().filter_map(failed).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "slow: needs Yosys"]
fn a_slip_of_the_writer_fails_the_proof() {
    for (right, wrong) in [
        (" + ", " - "),
        ("posedge", "negedge"),
        ("= 1'd0;", "= 1'd1;"),
    ] {
        let mut pair = timing();
        assert!(pair.ours.contains(right));
        pair.ours = pair.ours.replacen(right, wrong, 1);
        let log = pair.prove().unwrap_err();
        assert!(log.contains("proof did fail"), "{wrong}: {log}");
    }
}
