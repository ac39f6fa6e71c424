//! `flash` and `up`, with a script in place of openFPGALoader.

use super::emulated::{Emulated, eventually};
use super::ports::{against, identifying_as, serve};
use super::{small, small_panel};
use crate::common::{Run, link_tools, panelsmith, write_script};
use panelsmith::emulator::Terminal;
use panelsmith_constraints::{Board, Plan};
use serde_json::json;
use std::process::Command;
use tempfile::TempDir;

const ECP5_BITSTREAM: &[u8] = b"\xff\0Part: LFE5UM5G-85F\0\xff\xff\xff\xbd\xb3";

/// Stops the last emulator, and starts one with the design that was "loaded".
const RESTART: &str = r#"
[ -e pid ] && kill "$(cat pid)" && while [ -L port ]; do sleep 0.1; done
case "$4" in
*/probe-*) set -- "$PROFILE" --probe $ATTACHED ;;
*) set -- out/probe-*/build/edid.bin $EXPECTED ;;
esac
"$PANELSMITH" emulate "$@" --quick --pty port >emulator.log 2>&1 &
echo $! >pid
until [ -L port ]; do kill -0 $! || exit 1; sleep 0.1; done
"#;

/// A folder with a bitstream, and a loader that notes its arguments and then runs a script.
struct Bench(TempDir);

impl Bench {
    fn new(script: &str) -> Self {
        let bench = Self(tempfile::tempdir().unwrap());
        let loader = bench.0.path().join("openFPGALoader");
        write_script(&loader, &format!("echo \"$@\" >>calls\n{script}"));
        std::fs::write(bench.0.path().join("top.bit"), ECP5_BITSTREAM).unwrap();
        bench
    }

    /// Gives the bench's cache the user's tools and compiled models.
    fn with_tools(self) -> Self {
        link_tools(&self.0.path().join("cache"));
        self
    }

    /// With a cache of its own, so that no board has been loaded before.
    fn command(&self, line: &str) -> Command {
        let mut command = panelsmith();
        let path = format!(
            "{}:{}",
            self.0.path().display(),
            std::env::var("PATH").unwrap()
        );
        command
            .args(line.split(' '))
            .current_dir(&self.0)
            .env("PATH", path);
        command.env("PANELSMITH", panelsmith().get_program());
        command.env("PANELSMITH_CACHE", self.0.path().join("cache"));
        command.env("PANELSMITH_PORT", self.0.path().join("port"));
        command
    }

    fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    fn attach(&self, board: &Emulated) {
        std::os::unix::fs::symlink(board.path("port"), self.0.path().join("port")).unwrap();
    }
}

impl Drop for Bench {
    fn drop(&mut self) {
        if let Ok(pid) = self.text("pid").trim().parse() {
            nix::sys::signal::kill(nix::unistd::Pid::from_raw(pid), nix::sys::signal::SIGTERM).ok();
            eventually("the emulator's end", || {
                !self.0.path().join("port").exists()
            });
        }
    }
}

#[test]
fn flash_powers_a_running_panel_down_first() {
    let (bench, board) = (
        Bench::new("$PANELSMITH status --json >seen"),
        Emulated::start("lvds", &[]),
    );
    bench.attach(&board);
    board.ok("power on");
    assert_eq!(
        bench.run("flash top.bit --json").exits(0).json()["powered_down"],
        true
    );
    assert!(bench.text("seen").starts_with(r#"{"state":"off""#));
    let calls = bench.text("calls");
    assert!(
        calls.starts_with("-b ecp5_evn -m /") && calls.ends_with("/top.bit\n"),
        "{calls}"
    );
}

#[test]
fn a_bitstream_for_another_part_draws_a_warning() {
    let flash = |board| {
        Bench::new("")
            .run(&format!("flash top.bit --board {board}"))
            .exits(0)
    };
    flash("ulx3s-25f").says("is for an LFE5UM5G-85F, and ulx3s-25f has an LFE5U-25F");
    assert!(!flash("ecp5-evn").stderr.contains("--board"));
}

#[test]
fn a_board_that_does_not_answer_is_simply_loaded() {
    let bench = Bench::new("");
    bench
        .run("flash top.bit --board ulx3s-85f --flash")
        .exits(0)
        .says("into the flash");
    assert!(bench.text("calls").starts_with("-b ulx3s -f "));
    against(&mut bench.command("flash top.bit"), |_| vec![])
        .exits(0)
        .says("SRAM");
    assert_eq!(bench.text("calls").lines().count(), 2);
}

#[test]
fn a_board_that_was_loaded_before_is_not_loaded_over_blindly() {
    let bench = Bench::new("");
    let silent = |line| against(&mut bench.command(line), |_| vec![]);
    // The evaluation board's UART is not connected as shipped, so its silence proves nothing.
    silent("flash top.bit").exits(0).says("taken to be blank");
    silent("flash top.bit").exits(3).says("R34").says("--force");
    let ulx3s = "flash top.bit --board ulx3s-85f";
    bench.run(ulx3s).exits(0);
    bench.run(ulx3s).exits(3).says("loaded before");
    assert_eq!(bench.text("calls").lines().count(), 2);

    silent("flash top.bit --force").exits(0).says("warning");
    silent(ulx3s).exits(0).says("no panel to power down");
}

#[test]
fn silence_on_a_port_that_has_answered_means_a_blank_board() {
    let (bench, board) = (Bench::new(""), Emulated::start("lvds", &[]));
    bench.attach(&board);
    bench.run("flash top.bit").exits(0);
    let port = bench.0.path().join("port");
    std::fs::remove_file(&port).unwrap();
    bench.run("flash top.bit").exits(3).says("loaded before");
    let terminal = Terminal::with_clock(&port).unwrap();
    serve(terminal, &mut bench.command("flash top.bit"), |_| vec![])
        .exits(0)
        .says("no panel to power down");
}

#[test]
fn a_failure_that_the_loader_only_prints_fails_the_load() {
    let ice40 = "flash failsafe.bin --board ice40-hx8k";
    let run = |script: &str| {
        let bench = Bench::new(script);
        std::fs::write(bench.0.path().join("failsafe.bin"), b"\x7e\xaa\x99\x7e").unwrap();
        bench.run(ice40)
    };
    run("echo \"$4\"; echo 'Wait for CDONE DONE'").exits(0);
    for failure in ["Wait for CDONE FAIL", "Loading 100%\\rFail"] {
        run(&format!("printf '%b\\n' '{failure}'"))
            .exits(3)
            .says("was not loaded")
            .says("jumpers");
    }
}

#[test]
fn a_fallback_that_says_failed_is_a_load_and_is_remembered() {
    let bench = Bench::new(
        "echo 'cmsisDAP: failed to find compatible CMSIS-DAP v2 device'
         echo 'cmsisDAP v2: try USB bulk init but failed'
         echo 'Disable configuration: DONE'",
    );
    let line = "flash top.bit --board colorlight-i5";
    bench.run(line).exits(0);
    let again = bench.run(line).exits(3).says("loaded before");
    assert!(!again.says("power off").stderr.contains("button"));
}

#[test]
fn a_protected_flash_is_unprotected_only_when_asked() {
    let line = "flash top.bit --board colorlight-i5 --flash";
    for status in [0, 1] {
        let bench = Bench::new(&format!(
            "[ $4 = --unprotect-flash ] || {{ echo 'Error: block protection is set'; exit {status}; }}"
        ));
        bench.run(line).exits(3).says("add --unprotect-flash");
        bench.run(&format!("{line} --unprotect-flash")).exits(0);
    }
}

#[test]
fn the_icepi_zero_loads_with_an_old_loader_or_names_the_version() {
    let bench = Bench::new("[ $2 = ulx3s ] || { echo \"Error: cannot find board '$2'\"; exit 1; }");
    let file = Board::builtin("icepi-zero").unwrap();
    let earlier = file.toml().replace("\"ulx3s\"", "\"icepi-zero\"");
    std::fs::write(bench.0.path().join("mine.toml"), earlier).unwrap();
    bench
        .run("flash top.bit --board mine.toml")
        .exits(3)
        .says("1.0.0 or later");
    bench.run("flash top.bit --board icepi-zero").exits(0);
    assert!(
        Board::builtins()
            .iter()
            .all(|board| board.loader_version() == Some("0.10.0"))
    );
}

#[test]
fn a_panel_that_cannot_be_turned_off_is_not_loaded_over() {
    let bench = Bench::new("");
    let plan = Plan::new(&small_panel("lvds"), &Board::builtin("ecp5-evn").unwrap()).unwrap();
    let deaf = identifying_as(panelsmith_hdl::identity(&plan, &Default::default()).to_bytes());
    against(&mut bench.command("flash top.bit"), deaf)
        .exits(3)
        .says("stopped answering");
    let newer = || identifying_as(b"PNSM\x02".to_vec());
    against(&mut bench.command("flash top.bit"), newer())
        .exits(3)
        .says("--force");
    assert_eq!(bench.text("calls"), "");
    against(&mut bench.command("flash top.bit --force"), newer())
        .exits(0)
        .says("warning");
    assert_eq!(bench.text("calls").lines().count(), 1);
}

#[test]
fn a_wrong_file_or_a_missing_or_failing_loader_is_explained() {
    let bench = Bench::new("echo 'JTAG init failed'; exit 1");
    bench.run("flash none.bit").exits(2).says("not a file");
    bench
        .run("flash openFPGALoader")
        .exits(2)
        .says("not a bitstream");
    bench
        .run("flash top.bit --board ice40-hx8k")
        .exits(2)
        .says("is for an ECP5");
    for line in ["flash top.bit", "up B140RTN02.1"] {
        let output = bench
            .command(line)
            .env("PATH", bench.0.path().join("none"))
            .output();
        Run::from(output.unwrap())
            .exits(3)
            .says("apt install openfpgaloader");
    }
    bench
        .run("up --link edp --board ice40-hx8k")
        .exits(1)
        .says("cannot drive");
    assert_eq!(bench.text("calls"), "");
    bench.run("flash top.bit").exits(3).says("JTAG init failed");
}

#[test]
#[ignore = "needs a minute for Yosys and nextpnr"]
fn up_builds_loads_and_lights_a_named_panel() {
    let bench = Bench::new("test -s \"$4\"").with_tools();
    let board = Emulated::start("lvds", &[]);
    bench.attach(&board);
    board.ok("power off");
    let output = bench.command("up --json").arg(small("lvds")).output();
    let status = Run::from(output.unwrap()).exits(0).json();
    assert_eq!(
        (&status["state"], &status["attached"]["match"]),
        (&json!("on"), &json!("same"))
    );
    assert!(
        bench
            .text("calls")
            .ends_with("small-lvds-ecp5-evn/build/top.bit\n")
    );
}

/// `attached` shapes the panel on the bench, and `expected` the design that `up` must arrive at.
fn up_with_no_panel(kind: &str, attached: &str, expected: &str) -> serde_json::Value {
    let bench = Bench::new(RESTART).with_tools();
    let mut command = bench.command(&format!("up --link {kind} --flash --json"));
    command
        .env("PROFILE", small(kind))
        .env("ATTACHED", attached)
        .env("EXPECTED", expected);
    let status = Run::from(command.output().unwrap()).exits(0).json();
    assert_eq!(
        (&status["state"], &status["attached"]["match"]),
        (&json!("on"), &json!("same"))
    );
    let calls = bench.text("calls");
    let memories: Vec<_> = calls
        .lines()
        .filter_map(|call| call.split(' ').nth(2))
        .collect();
    assert_eq!(
        memories,
        ["-m", "-f"],
        "the probe must not go into the flash"
    );
    status
}

#[test]
#[ignore = "needs minutes for two builds and two simulated designs"]
fn up_finds_an_lvds_panel_by_its_edid() {
    assert_eq!(
        up_with_no_panel("lvds", "", "--link lvds")["mode"]["hactive"],
        160
    );
}

#[test]
#[ignore = "needs minutes for two builds and two simulated designs"]
fn up_takes_lanes_and_rate_from_an_edp_panel() {
    let offered = "--lanes 2 --rate rbr";
    let edp = &up_with_no_panel("edp", offered, offered)["edp"];
    assert_eq!(
        (&edp["lanes"], &edp["rate_gbps"]),
        (&json!(2), &json!(1.62))
    );
}
