//! The saved files.

use crate::bench::*;
use crate::vcd_text::{assert_coords, check_files};
use std::fs;

#[test]
fn the_files_hold_the_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut panel = dual();
    panel.name = "<script>&".to_owned();
    let written = Cycle::default().run(&panel).save(folder.path()).unwrap();
    assert_eq!(
        written,
        [
            "frame.png",
            "link.vcd",
            "power.vcd",
            "report.html",
            "report.json"
        ]
    );
    let path = |name| folder.path().join(name);

    let picture = image::open(path("frame.png")).unwrap().into_rgb8();
    assert_eq!(
        (picture.dimensions(), picture[(63, 32)].0),
        ((96, 40), [255, 130, 44])
    );

    let json: serde_json::Value =
        serde_json::from_slice(&fs::read(path("report.json")).unwrap()).unwrap();
    assert_eq!(
        (&json["passed"], &json["wait_divisor"]),
        (&true.into(), &100.into())
    );

    let page = fs::read_to_string(path("report.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;&amp;") && !page.contains("<script") && !page.contains("http")
    );
    assert!(
        page.contains("divided by 100") && page.contains("<svg") && page.contains("data:image/png")
    );

    let link = check_files(&panel, &[path("link.vcd")]);
    assert_coords(&link, 1);
    assert_eq!(measured(&link, "frame total"), 48.0);
    assert!(link.not_checked.contains(&"off-time"));
}

#[test]
fn files_that_no_report_lists_stay() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("edid.bin"), "mine").unwrap();
    Cycle::default().run(&dual()).save(folder.path()).unwrap();
    check_files(&dual(), &[path("power.vcd")])
        .save(folder.path())
        .unwrap();
    assert_eq!(fs::read(path("edid.bin")).unwrap(), b"mine");
    let mut names: Vec<_> = fs::read_dir(folder.path())
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.sort();
    assert_eq!(
        names,
        [
            ".panelsmith.json",
            "edid.bin",
            "link.vcd",
            "power.vcd",
            "report.html",
            "report.json"
        ]
    );
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let error = Cycle::default()
        .run(&dual())
        .save(&file.path().join("out"))
        .unwrap_err();
    assert_eq!(error.path, file.path().join("out"));
}

#[test]
fn an_input_is_neither_removed_nor_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    Cycle::default().run(&dual()).save(folder.path()).unwrap();
    let trace = fs::read(path("power.vcd")).unwrap();
    for (name, refused) in [("frame.png", false), ("report.html", true)] {
        fs::write(path(name), &trace).unwrap();
        let saved = check_files(&dual(), &[path(name)]).save(folder.path());
        assert_eq!(saved.is_err(), refused);
        assert!(fs::read(path(name)).unwrap() == trace);
    }
}

#[test]
fn a_file_of_the_users_is_never_replaced() {
    let mut bus = crate::ddc::Controller::new(Default::default());
    bus.read(Some(0), 128);
    let (with_edid, with_picture) = (bus.finish(), Cycle::default().run(&dual()));
    for (name, report) in [
        ("edid.bin", &with_edid),
        ("frame.png", &with_picture),
        ("link.vcd", &with_picture),
        ("report.json", &with_edid),
        ("report.html", &with_edid),
    ] {
        // In a new folder, and in place of what an earlier run wrote.
        for earlier_runs in [0, 2] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join(name);
            for _ in 0..earlier_runs {
                report.save(folder.path()).unwrap();
            }
            fs::write(&path, "{}").unwrap();
            let error = report.save(folder.path()).unwrap_err().to_string();
            assert!(
                error.contains(name) && error.contains("another --out"),
                "{error}"
            );
            assert_eq!(fs::read(path).unwrap(), b"{}");
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edid.bin");
    fs::write(&path, dual().edid).unwrap();
    for report in [&with_edid, &with_edid, &with_picture] {
        report.save(folder.path()).unwrap();
        assert_eq!(fs::read(&path).unwrap(), dual().edid);
    }
}
