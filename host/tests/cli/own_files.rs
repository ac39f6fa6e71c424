//! No command harms a file of the user's, or passes a design that it has not seen.

use crate::gateware::{COORDS, Folder, SMALL_LVDS};

#[test]
fn a_users_file_stops_each_command_before_any_work() {
    let build = "top.bit top.json top.outline.json top.v top.lpf yosys.log ecppack.log \
        nextpnr-seed1.config nextpnr-seed3.log";
    let verify = "frame.png edid.bin link.vcd power.vcd report.json report.html";
    for (line, names) in [
        (&["build", SMALL_LVDS][..], build),
        (&["build", SMALL_LVDS, "--board", "ice40-hx8k"], "top.bin"),
        (&["generate", SMALL_LVDS], "top.v top.lpf"),
        (
            &["generate", SMALL_LVDS, "--source", COORDS],
            "source0-coords.v",
        ),
        (&["generate", SMALL_LVDS, "--core", "--models"], "models.v"),
        (&["verify", SMALL_LVDS], verify),
        (&["verify", SMALL_LVDS, "--input", "rgb"], "served-edid.bin"),
        (
            &["emulate", SMALL_LVDS, "--pty", "port"],
            "frame.png edid.bin",
        ),
        (
            &["check", "absent.vcd", "--panel", SMALL_LVDS],
            "report.json",
        ),
    ] {
        for name in names.split_whitespace() {
            let folder = Folder::new();
            folder.write(name, "mine");
            let run = folder.run(&[line, &["--out", "."]].concat());
            let run = run.exits(2).says(name).says("did not write it");
            let has_worked = |word: &&str| run.stderr.contains(word);
            assert_eq!(["Running", "Simulating"].into_iter().find(has_worked), None);
            assert_eq!(folder.read(name), b"mine");
            assert_eq!(folder.path().read_dir().unwrap().count(), 1, "{name}");
        }
    }
}

#[test]
fn a_generated_file_is_replaced_until_the_user_edits_it() {
    let folder = Folder::new();
    let generate = |board| folder.run(&["generate", SMALL_LVDS, "--board", board, "--out", "."]);
    generate("ulx3s-85f").exits(0);
    generate("ecp5-evn").exits(0);
    let edited = [folder.read("top.lpf"), b"# my pin\n".to_vec()].concat();
    let top = folder.read("top.v");
    folder.write("top.lpf", &edited);
    generate("ulx3s-85f").exits(2).says("has been changed");
    assert!(folder.read("top.lpf") == edited && folder.read("top.v") == top);
}

#[test]
#[ignore = "slow"]
fn a_change_to_an_included_file_is_simulated() {
    let folder = Folder::new();
    let source = format!(
        "module solid #(parameter PIXELS = 1) (input pixel_clk, pixel_valid, pixel_blanking,
            input [11:0] pixel_x, pixel_y, output [24*PIXELS-1:0] pixel_rgb);
        `include \"{}/colour.vh\"
        assign pixel_rgb = {{PIXELS{{COLOUR}}}};
        endmodule",
        folder.path().display()
    );
    folder.write("solid.v", source);
    for (colour, status) in [("FF0000", 0), ("00FF00", 1)] {
        folder.write("colour.vh", format!("localparam COLOUR = 24'h{colour};"));
        let line = ["--quick", "--source", "solid.v", "--pattern", "red"];
        let run = folder.run(&[&["verify", SMALL_LVDS], &line[..]].concat());
        run.exits(status).says("may read other files");
    }
}
