//! `catalogue update`, and names from the catalogue. The collections are local, and made here.

use super::{Desk, made_edid};
use serde_json::json;
use std::fs;
use std::process::Command;

/// A collection in the Linux Hardware Project's layout.
fn collection() -> Desk {
    let desk = Desk::new();
    let panels = [
        ("LP156XX4-TLA1", 70_000, 0x80, 34),
        ("LP156XX4-TLA1", 70_000, 0x80, 35),
        ("LP156XX4-TPA1", 70_000, 0x80, 34),
        ("LP156XX4", 70_000, 0x80, 34),
        ("N140XXX-L21", 69_300, 0x80, 31),
        ("N140XXX-L21", 76_000, 0x80, 31),
        ("N116XXX-E11", 76_000, 0x95, 26),
        ("B140XTT01.2", 70_000, 0x80, 31),
        ("MONITOR 2400", 70_000, 0x80, 53),
    ];
    for (number, (name, khz, input, cm)) in panels.into_iter().enumerate() {
        let folder = desk
            .0
            .path()
            .join(format!("edids/Digital/A Maker/LGD000{number}"));
        let hex = made_edid(name, khz, &[(0x14, input), (0x15, cm)]).to_hex();
        fs::create_dir_all(&folder).unwrap();
        let text =
            format!("edid-decode (hex):\n\n{hex}\n\n----------------\n\nBlock 0, Base EDID:\n");
        fs::write(folder.join("0123456789AB"), text).unwrap();
    }
    desk.with("edids/README.md", "no EDID here")
        .with("edids/dell.bin", super::edid("B140RTN02.1").bytes)
}

fn indexed() -> Desk {
    let desk = collection();
    desk.run("catalogue update --from edids").exits(0);
    desk
}

#[test]
fn an_update_counts_credits_and_shows_progress() {
    let run = collection()
        .run("catalogue update --from edids --json")
        .exits(0);
    let counts = ["files", "unreadable", "edids", "names"].map(|key| run.json()[key].clone());
    assert_eq!(json!(counts), json!([11, 1, 9, 7]));
    run.says("Indexing 11 files").says("Linux Hardware Project");
}

#[test]
fn a_catalogue_name_is_a_panel_in_any_spelling() {
    let desk = indexed();
    for name in ["LP156XX4-TLA1", "lp156xx4\t(TL)(A1)", "LG\tLP156XX4TLA1"] {
        let plan = desk.run(&format!("plan {name} --json")).exits(0).json();
        let fields = [
            &plan["panel"],
            &plan["link"]["kind"],
            &plan["doubts"],
            &plan["warnings"],
        ];
        assert_eq!(json!(fields), json!(["LP156XX4-TLA1", "lvds", [], []]));
    }
    assert_eq!(desk.panel("LP156XX4-TLA1 --bpp 24").link.bpp(), 24);
    assert_eq!(desk.panel("DP/N\t0V3YHF").name, "B140RTN02.1");
    assert_eq!(desk.panel("v3yhf").name, "B140RTN02.1");
    desk.run("edid show N116XXX-E11")
        .exits(0)
        .says("DisplayPort");
}

#[test]
fn a_built_in_name_wins_and_so_does_a_file() {
    let desk = indexed().with("N116XXX-E11", super::edid("B140RW01-V0").bytes);
    assert_eq!(desk.panel("b140xtt01.2").modes[0].pixel_clock_khz, 75_900);
    assert_eq!(desk.panel("N116XXX-E11").name, "B140RW01-V0");
    desk.run("plan ./LP156XX4-TLA1")
        .exits(2)
        .says("cannot read");
}

#[test]
fn a_family_or_an_ambiguous_name_is_listed_and_never_picked() {
    let desk = indexed();
    desk.run("plan LP156XX4")
        .exits(2)
        .says("LP156XX4-TLA1   1366x768")
        .says("single LVDS")
        .says("LP156XX4-TPA1")
        .says("eDP, 1 lane");
    desk.run("plan N116XXX").exits(2).says("N116XXX-E11");
    desk.run("plan N140XXX-L21 --edid-index 3")
        .exits(2)
        .says("1 to 2");
    let clocks = [1, 2]
        .map(|n| desk.panel(&format!("N140XXX-L21 --edid-index {n}")).modes[0].pixel_clock_khz);
    assert!(clocks.contains(&69_300) && clocks.contains(&76_000));
}

#[test]
fn of_timings_that_differ_only_in_blanking_the_commonest_is_taken_with_every_doubt() {
    let (serial, year, input) = (0x0C, 0x11, 0x14);
    let files: [(_, _, &[_]); 6] = [
        ("N150XXX-L01", 69_300, &[]),
        ("N150XXX-L01", 76_000, &[(serial, 1)]),
        ("N150XXX-L01", 76_000, &[(serial, 2)]),
        ("N150XXX-L01", 71_000, &[(year, 19)]),
        ("B150XX01.0", 70_000, &[]),
        ("B150XX01.0", 70_000, &[(input, 0x95)]),
    ];
    let mut desk = Desk::new();
    fs::create_dir(desk.0.path().join("edids")).unwrap();
    for (number, (name, khz, changes)) in files.into_iter().enumerate() {
        desk = desk.with(
            &format!("edids/{number}"),
            made_edid(name, khz, changes).bytes,
        );
    }
    desk.run("catalogue update --from edids").exits(0);
    desk.run("plan N150XXX-L01")
        .exits(0)
        .says("76 MHz")
        .says("most often reported (2 of 4 reports)");
    let doubts = |more| desk.run(&format!("plan N150XXX-L01 --json{more}")).json()["doubts"].take();
    assert_eq!(doubts(""), json!(["backlight"]));
    assert_eq!(doubts(" --backlight led"), json!([]));
    desk.run("plan B150XX01.0")
        .exits(2)
        .says("single LVDS")
        .says("eDP")
        .says("--edid-index 2");
}

#[test]
fn dells_numbers_name_a_built_in_panel_even_without_a_catalogue() {
    for label in [
        "DP/N\t0V3YHF",
        "v3yhf",
        "CN-0V3YHF-72963-2AB-1234-A00",
        "KR0V3YHF56252",
    ] {
        assert_eq!(Desk::new().panel(label).name, "B140RTN02.1", "{label}");
    }
}

#[test]
fn dells_barcode_names_a_catalogue_panel() {
    let dell: Vec<_> = (0x5A..).zip(*b"\0\0\0\xFE\0AB123\x80X140XXX").collect();
    let desk = collection().with("edids/other", made_edid("none", 71_000, &dell).bytes);
    desk.run("catalogue update --from edids").exits(0);
    assert_eq!(desk.panel("CN-0AB123-72963-2AB-1234-A00").name, "0AB123");
}

#[test]
fn an_index_without_counts_still_opens() {
    let desk = indexed();
    let index = String::from_utf8(desk.read("cache/catalogue/index")).unwrap();
    let desk = desk.with("cache/catalogue/index", index.replace("\t1\n", "\n"));
    desk.run("plan N140XXX-L21").exits(0).says("1 of 2 reports");
}

#[test]
fn a_near_name_has_a_caution_and_an_unknown_one_says_how_to_get_the_catalogue() {
    let near = indexed().run("wiring LP156XX4-TLA2").exits(2);
    assert!(
        !near
            .says("each is a different panel")
            .says("LP156XX4-TLA1")
            .stderr
            .contains("catalogue update")
    );
    let bare = Desk::new();
    bare.run("wiring B140XTT01.0")
        .exits(2)
        .says("each is a different panel")
        .says("catalogue update");
    bare.run("plan B140RW01")
        .exits(2)
        .says("dual LVDS")
        .says("B140RW01-V2");
    bare.run("panels zebra").exits(0).says("catalogue update");
}

#[test]
fn panels_searches_names_codes_and_sizes() {
    let desk = indexed();
    for (word, names) in [
        ("xx4-t", json!(["LP156XX4-TLA1", "LP156XX4-TPA1"])),
        ("B140RTN", json!(["B140RTN02.1", "0V3YHF"])),
        ("AUO213E", json!(["0V3YHF"])),
        ("1440x900", json!(["B141PW01-V3"])),
        ("B140XTT01.2", json!(["B140XTT01.2"])),
        ("monitor", json!([])),
    ] {
        let found = desk.run(&format!("panels {word} --json")).exits(0).json();
        let found: Vec<_> = found
            .as_array()
            .unwrap()
            .iter()
            .map(|panel| &panel["name"])
            .collect();
        assert_eq!(json!(found), names);
    }
}

#[test]
fn a_git_url_is_cloned_and_the_clone_is_not_kept() {
    let desk = collection();
    let edids = desk.0.path().join("edids");
    for line in [
        "init -q",
        "add .",
        "-c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -qm edids",
    ] {
        assert!(
            Command::new("git")
                .current_dir(&edids)
                .args(line.split(' '))
                .status()
                .unwrap()
                .success()
        );
    }
    desk.run(&format!(
        "catalogue update --from file://{}",
        edids.display()
    ))
    .exits(0)
    .says("7 names");
    assert_eq!(
        desk.0
            .path()
            .join("cache/catalogue")
            .read_dir()
            .unwrap()
            .count(),
        1
    );
    desk.run("plan N116XXX-E11").exits(0);
}

#[test]
fn an_update_that_fails_leaves_the_old_index_whole() {
    let desk = indexed();
    let (home, old) = (
        desk.0.path().join("cache/catalogue"),
        desk.read("cache/catalogue/index"),
    );
    fs::create_dir(desk.0.path().join("empty")).unwrap();
    desk.run("catalogue update --from empty")
        .exits(2)
        .says("stays as it was");
    desk.run("catalogue update --from gone")
        .exits(2)
        .says("not a folder or a Git URL");
    let url = format!("file://{}/gone", desk.0.path().display());
    desk.run(&format!("catalogue update --from {url}"))
        .exits(3)
        .says("git could not fetch");
    let other_update = fs::File::open(&home).unwrap();
    other_update.lock().unwrap();
    desk.run("catalogue update --from edids")
        .exits(2)
        .says("is running");
    assert_eq!(desk.read("cache/catalogue/index"), old);
}

#[test]
fn an_update_that_is_killed_leaves_the_old_index_and_the_next_one_clears_up() {
    use std::os::unix::fs::PermissionsExt;
    let desk = indexed().with("git", "#!/bin/sh\nkill -9 $PPID\n");
    let (home, old) = (
        desk.0.path().join("cache/catalogue"),
        desk.read("cache/catalogue/index"),
    );
    fs::set_permissions(desk.0.path().join("git"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut update = desk.command("catalogue update --from file:///nowhere");
    assert_eq!(
        update
            .env("PATH", desk.0.path())
            .output()
            .unwrap()
            .status
            .code(),
        None
    );
    assert_eq!(desk.read("cache/catalogue/index"), old);
    assert_eq!(home.read_dir().unwrap().count(), 2);
    desk.run("catalogue update --from edids").exits(0);
    assert_eq!(home.read_dir().unwrap().count(), 1);
}

#[test]
fn a_damaged_index_is_refused_and_spares_the_built_in_names() {
    let desk = indexed();
    let whole = desk.read("cache/catalogue/index");
    let desk = desk.with("cache/catalogue/index", &whole[..whole.len() / 2]);
    desk.run("plan N116XXX-E11").exits(2).says("damaged");
    desk.run("plan B140RTN02.1").exits(0);
}
