//! `--dpcd`.

use crate::common::run;
use crate::gateware::Folder;

#[test]
fn a_plan_takes_its_link_from_the_dpcd_unless_the_user_gives_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("dpcd.txt");
    std::fs::write(&file, "0000: 11 06 84 41\n").unwrap();
    let plan = |more: &[&str]| {
        run(&[
            &["plan", "B140XTT01.2", "--dpcd", file.to_str().unwrap()],
            more,
        ]
        .concat())
    };
    plan(&[]).exits(0).says("4 lanes at 1.62 Gb/s");
    plan(&["--lanes", "2"])
        .exits(0)
        .says("2 lanes at 1.62 Gb/s");
    plan(&["--rate", "hbr"])
        .exits(0)
        .says("the panel will refuse this link");
    run(&["plan", "B140RTN02.1", "--dpcd", file.to_str().unwrap()])
        .exits(2)
        .says("is an LVDS panel");
    std::fs::write(&file, "0000: 11 06 8x\n").unwrap();
    plan(&[]).exits(2).says("dpcd.txt").says("line 1: `8x`");
}

#[test]
#[ignore = "slow: needs ../shared"]
fn every_dump_in_the_reference_data_lights() {
    let root = env!("CARGO_MANIFEST_DIR");
    let files = std::fs::read_dir(format!("{root}/../../shared/data/dpcd")).unwrap();
    let paths = files.map(|entry| entry.unwrap().path().display().to_string());
    let dumps: Vec<_> = paths
        .filter(|path| path.ends_with(".txt") && !path.ends_with(".edid.txt"))
        .collect();
    assert!(dumps.len() >= 7);
    let panel = format!("{root}/tests/fixtures/small-edp.toml");
    for dump in &dumps {
        Folder::new()
            .run(&["verify", &panel, "--dpcd", dump, "--quick"])
            .exits(0);
    }
}
