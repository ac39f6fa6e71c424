//! `panels`, `profile`, `edid show`, `edid make`, and the PANEL argument.

mod advice;
mod catalogue;
mod guesses;
mod reference_data;

use crate::common::{Run, panelsmith};
use panelsmith_panel::{Edid, Link, LvdsMapping, Mode, Panel};
use serde_json::{Value, json};
use std::fs;
use std::process::Command;

/// A folder to run in, with a cache of its own.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// A command line, split at spaces, with the file `stdin` as standard input if it exists.
    fn command(&self, line: &str) -> Command {
        let mut command = panelsmith();
        if let Ok(file) = fs::File::open(self.0.path().join("stdin")) {
            command.stdin(file);
        }
        command
            .current_dir(self.0.path())
            .env("PANELSMITH_CACHE", self.0.path().join("cache"))
            .args(line.split(' '));
        command
    }

    fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// The panel that `profile` makes of `arguments`.
    fn panel(&self, arguments: &str) -> Panel {
        Panel::from_profile(&self.run(&format!("profile {arguments}")).exits(0).stdout).unwrap()
    }
}

fn edid(name: &str) -> Edid {
    Edid::parse(&Panel::builtin(name).unwrap().edid).unwrap()
}

/// LG's EDID of 2012 for a 1366x768 panel called `name`, with `changes` to its bytes.
fn made_edid(name: &str, pixel_clock_khz: u32, changes: &[(usize, u8)]) -> Edid {
    let timing = Mode::from_modeline("72 1366 1414 1446 1526 768 771 776 790").unwrap();
    let link = Link::Lvds {
        links: 1,
        bpp: 18,
        mapping: LvdsMapping::Vesa,
    };
    let mut bytes = Panel::synthetic(
        name,
        Mode {
            pixel_clock_khz,
            ..timing
        },
        link,
    )
    .edid;
    for &(at, byte) in [(8, 0x30), (9, 0xE4), (0x11, 22)].iter().chain(changes) {
        bytes[127] = bytes[127].wrapping_add(bytes[at]).wrapping_sub(byte);
        bytes[at] = byte;
    }
    Edid::parse(&bytes).unwrap()
}

fn lines(run: &Run) -> Vec<Value> {
    run.stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn panels_lists_all_five() {
    Desk::new()
        .run("panels")
        .exits(0)
        .says("B141PW01-V3  1440x900");
    let list = Desk::new().run("panels --json").exits(0).json();
    assert_eq!(list.as_array().unwrap().len(), 5);
    assert_eq!(
        list[4]["link"],
        json!({ "kind": "edp", "width": 1, "bpp": 18 })
    );
}

#[test]
fn edid_show_prints_the_fields_of_the_contract() {
    let desk = Desk::new().with("a.bin", edid("B140RTN02.1").bytes);
    let shown = desk.run("edid show a.bin --json").exits(0).json();
    let fields = ["file", "vendor", "product", "warnings"].map(|key| &shown[key]);
    assert_eq!(json!(fields), json!(["a.bin", "AUO", "213E", []]));
    let keys = "pixel_clock_khz hactive hfront hsync hback vactive vfront vsync vback";
    let figures: Value = keys
        .split(' ')
        .map(|key| shown["modes"][0][key].clone())
        .collect();
    assert_eq!(figures, json!([110_000, 1600, 64, 42, 268, 900, 3, 3, 22]));
    desk.run("edid show a.bin")
        .exits(0)
        .says("mode 2   1600x900 at 40.03 Hz");
}

#[test]
fn edid_show_goes_on_after_a_bad_file() {
    let desk = Desk::new()
        .with("bad", "junk")
        .with("good", edid("B140RTN02.1").bytes);
    let run = desk.run("edid show bad good").exits(2);
    run.says("bad: no EDID found").says("AUO 213E");
}

#[test]
fn standard_input_takes_an_edid_or_a_profile() {
    let panel = Panel::builtin("B140RW01-V2").unwrap();
    let desk = Desk::new().with("stdin", edid(&panel.name).to_hex());
    desk.run("edid show -").exits(0).says("AUO 123E");
    assert_eq!(desk.panel("-"), panel);
    assert_eq!(desk.with("stdin", panel.to_profile()).panel("-"), panel);
}

#[test]
fn of_several_edids_the_user_chooses() {
    let both = ["B140RTN02.1", "B140XTT01.2"].map(|name| edid(name).to_hex());
    let desk = Desk::new().with("log", both.join("\nnext output:\n"));
    let shown = desk
        .run("edid show log --json")
        .exits(0)
        .says("holds 2 EDIDs");
    assert_eq!(
        lines(&shown)
            .iter()
            .map(|line| &line["product"])
            .collect::<Vec<_>>(),
        ["213E", "123C"]
    );
    assert_eq!(
        desk.run("edid show log --json --edid-index 2").json()["index"],
        2
    );
    desk.run("profile log")
        .exits(2)
        .says("--edid-index")
        .says("2: AUO123C")
        .says("(line 10)");
    desk.run("profile log --edid-index 3")
        .exits(2)
        .says("no EDID 3");
    assert_eq!(desk.panel("log --edid-index 2").name, "B140XTT01.2");
}

#[test]
fn a_bad_checksum_needs_its_override() {
    let mut bytes = edid("B140RTN02.1").bytes;
    bytes[0x36] += 1;
    let desk = Desk::new().with("a.bin", &bytes);
    desk.run("edid show a.bin")
        .exits(2)
        .says("--ignore-checksum");
    desk.run("edid show a.bin --ignore-checksum")
        .exits(0)
        .says("warning");
    assert_eq!(desk.panel("a.bin --ignore-checksum").edid, bytes);
}

#[test]
fn a_panel_that_cannot_be_had_says_why() {
    let typo = Panel::builtin("B140RW01-V0")
        .unwrap()
        .to_profile()
        .replace("bpp =", "bbp =");
    let desk = Desk::new().with("mine", typo).with("empty", "");
    for (panel, reason) in [
        ("B140RTN02.2", "B140RTN02.1     1600x900"),
        ("gone.toml", "cannot read gone.toml"),
        ("mine", "mine, line 18, `link.bbp`"),
        ("empty", "no bytes"),
        (".", "is a folder"),
        ("/dev/zero", "limit of 16 MiB"),
    ] {
        desk.run(&format!("profile {panel}")).exits(2).says(reason);
    }
}

#[test]
fn overrides_reach_the_panel() {
    let link = |arguments| Desk::new().panel(arguments).link.to_string();
    assert_eq!(
        link("b140rw01-v2 --lanes 2 --rate 1.62 --assr"),
        "eDP, 2 lanes at 1.62 Gb/s, 18 bpp, ASSR"
    );
    assert_eq!(
        link("--cvt 1280x800 --link LVDS --links 2 --bpp 24 --mapping jeida"),
        "dual LVDS, 24 bpp (JEIDA)"
    );
    let khz = |arguments| Desk::new().panel(arguments).modes[0].pixel_clock_khz;
    assert_eq!(khz("B140RTN02.1 --mode 2"), 73_330);
    assert_eq!(khz("B140RTN02.1 --refresh 50 --reduced-blanking"), 81_000);
}

#[test]
fn cvt_is_asked_for_in_several_ways() {
    for (request, khz) in [
        ("1920x1080@60", 173_000),
        ("1920X1080@60Hz --reduced-blanking", 138_500),
        ("1920x1080@60R", 138_500),
        ("1920x1080@60R2", 133_320),
    ] {
        assert_eq!(
            Desk::new().panel(&format!("--cvt {request}")).modes[0].pixel_clock_khz,
            khz
        );
    }
    Desk::new()
        .run("profile --cvt wide")
        .exits(2)
        .says("1600x900@60");
}

#[test]
fn a_pinout_that_is_copied_to_another_name_draws_a_warning() {
    let warning = |more: &[&str]| {
        let run = crate::common::run(&[&["profile", "B140RW01-V0"], more].concat());
        run.exits(0).stderr.contains("compare every pin")
    };
    assert!(warning(&["--name", "B140RW01-V1"]) && !warning(&[]));
}

#[test]
fn a_users_file_is_replaced_only_by_force() {
    for command in ["profile", "edid make"] {
        let desk = Desk::new().with("mine", "my edits");
        let line = format!("{command} B140RTN02.1 --out mine");
        desk.run(&line).exits(2).says("--force");
        assert_eq!(desk.read("mine"), b"my edits");
        desk.run(&format!("{line} --force")).exits(0);
        assert_ne!(desk.read("mine"), b"my edits");
        desk.run(&line).exits(0);
    }
}

#[test]
fn edid_make_writes_the_modeline_or_the_original() {
    let desk = Desk::new();
    desk.run(
        "edid make --modeline 71\t1280\t1328\t1360\t1440\t800\t803\t809\t823 --name Mine -o m.bin",
    )
    .exits(0);
    let made = Edid::parse(&desk.read("m.bin")).unwrap();
    assert_eq!(
        (made.name.as_deref(), made.timings[0].hback),
        (Some("Mine"), 80)
    );
    let original = edid("B140RW01-V0");
    assert_eq!(
        desk.run("edid make B140RW01-V0 --original")
            .exits(0)
            .stdout
            .trim(),
        original.to_hex()
    );
    desk.run("edid make --cvt 3840x2160@120R")
        .exits(2)
        .says("655350");
}
