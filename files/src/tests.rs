use crate::Folder;
use std::fs::{self, File};
use std::time::{Duration, SystemTime};
use tempfile::TempDir;

fn folder_with(files: &[(&str, &[u8])]) -> (TempDir, Folder) {
    let place = TempDir::new().unwrap();
    for (name, content) in files {
        fs::write(place.path().join(name), content).unwrap();
    }
    let folder = Folder::new(place.path());
    (place, folder)
}

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.path().join(name)).unwrap()
}

#[track_caller]
fn assert_kept(folder: &Folder, name: &str, why: &str) {
    let before = read(folder, name);
    for error in [
        folder.claim(&[name]).unwrap_err(),
        folder.write(name, b"new").unwrap_err(),
    ] {
        let error = error.to_string();
        assert!(
            error.contains(name) && error.contains(why) && error.ends_with("another --out"),
            "{error}"
        );
    }
    folder.remove(&[name]).unwrap();
    assert_eq!(read(folder, name), before);
}

#[test]
fn only_what_was_written_and_is_unchanged_is_replaced_or_removed() {
    let (_place, folder) = folder_with(&[("top.bit", b"mine"), ("empty", b"")]);
    assert_kept(&folder, "top.bit", "did not write it");
    for name in ["top.json", "empty"] {
        folder.write(name, b"one").unwrap();
        folder.write(name, b"two").unwrap();
        assert_eq!(read(&folder, name), b"two");
    }
    folder.remove(&["empty", "absent"]).unwrap();
    assert!(!folder.path().join("empty").exists());

    let input = [folder.path().join("top.json")];
    assert_kept(&folder.clone().sparing(&input), "top.json", "an input");
    fs::write(&input[0], "one").unwrap();
    assert_kept(&folder, "top.json", "has been changed");
}

#[test]
fn a_users_file_that_is_right_already_stays_theirs() {
    let (_place, folder) = folder_with(&[("edid.bin", b"same")]);
    folder.claim_for("edid.bin", b"same").unwrap();
    folder.write("edid.bin", b"same").unwrap();
    assert_kept(&folder, "edid.bin", "did not write it");
}

#[test]
fn one_refusal_keeps_the_whole_stage_out() {
    let (_place, folder) = folder_with(&[("b", b"mine")]);
    let stage = folder.stage().unwrap();
    for name in ["a", "b", "c"] {
        stage.write(name, b"new").unwrap();
    }
    stage.commit().unwrap_err();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_link_is_the_users_unless_it_is_the_file_that_was_named() {
    let (_place, folder) = folder_with(&[]);
    let target = folder.write("a.svg", b"one").unwrap();
    let link = folder.path().join("b.svg");
    std::os::unix::fs::symlink(&target, &link).unwrap();
    assert_kept(&folder, "b.svg", "did not write it");
    let (around, name) = Folder::around(&link);
    around.write(name, b"two").unwrap();
    assert!(link.is_symlink() && read(&folder, "a.svg") == b"two");
}

#[test]
fn the_stage_of_a_killed_command_is_cleared_and_a_running_ones_is_not() {
    let (_place, folder) = folder_with(&[]);
    let running = folder.stage().unwrap();
    let killed = folder.path().join(".panelsmith-stage-killed");
    fs::create_dir(&killed).unwrap();
    folder.write("a", b"new").unwrap();
    assert!(running.path().exists() && !killed.exists());
}

const TOP: &[u8] = b"// Made by panelsmith 0.1.0 for the panel X on the board Y.\n";
const LOG: &[u8] = b"-- Running command `synth_ecp5 -nowidelut -top top -run :coarse; proc; \
    flatten -noscopeinfo; opt_clean -purge; synth_ecp5 -nowidelut -top top -run coarse:check";
const PRODUCTS: [(&str, &[u8]); 4] = [
    ("top.bit", b"\xFF\0Part: LFE5U-25F-6CABGA381\0\xFF"),
    ("top.bin", b"\xFF\0\0\xFF\x7E\xAA\x99\x7E\x51"),
    ("top.json", b"{\n  \"creator\": \"Yosys 0.71\""),
    ("nextpnr-seed2.log", b"Info: "),
];

#[test]
fn an_earlier_releases_build_is_recognised_and_stays_so() {
    let sources = [("top.v", TOP), ("yosys.log", LOG), ("source0-a.sv", b"m")];
    let files = [&PRODUCTS[..], &sources].concat();
    let (_place, folder) = folder_with(&files);
    for (name, _) in files {
        folder.write(name, b"new").unwrap();
    }
}

#[test]
fn a_users_own_build_of_generated_verilog_is_theirs() {
    let own_log: &[u8] = b"-- Running command `synth_ecp5 -top top -json top.json' --";
    let files = [&PRODUCTS[..], &[("top.v", TOP), ("yosys.log", own_log)]].concat();
    let (_place, folder) = folder_with(&files);
    for name in ["top.bit", "top.bin", "top.json", "yosys.log"] {
        assert_kept(&folder, name, "did not write it");
    }

    // Put into an earlier release's build: a later bitstream, and a file that is none.
    let (_place, folder) = folder_with(&[PRODUCTS[0], ("top.bin", b"mine"), ("yosys.log", LOG)]);
    let later = SystemTime::now() + Duration::from_secs(600);
    let bitstream = File::open(folder.path().join("top.bit")).unwrap();
    bitstream.set_modified(later).unwrap();
    for name in ["top.bit", "top.bin"] {
        assert_kept(&folder, name, "did not write it");
    }
}

#[test]
fn an_earlier_releases_report_is_recognised() {
    let files: [(&str, &[u8]); 4] = [
        ("report.html", b"<!doctype html><title>PASS: X</title>"),
        ("power.vcd", b"$comment panelsmith-simulation $end"),
        ("frame.png", b"picture"),
        ("edid.bin", b"123456789"),
    ];
    let listed = r#""passed": true, "files": ["frame.png", "edid.bin"]"#;
    for (more, is_ours) in [
        ("", true),
        (r#", "crc32": {"edid.bin": 3421780262}"#, true),
        (r#", "crc32": {"edid.bin": 1}"#, false),
        (r#", "not_written": ["edid.bin"]"#, false),
    ] {
        let report = format!("{{{listed}{more}}}");
        let (_place, folder) =
            folder_with(&[&files[..], &[("report.json", report.as_bytes())]].concat());
        folder
            .claim(&["report.json", "report.html", "power.vcd", "frame.png"])
            .unwrap();
        assert_eq!(folder.claim(&["edid.bin"]).is_ok(), is_ours, "{more}");
    }
}
