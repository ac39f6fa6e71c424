//! Every kind of link and board, at a small size.

use crate::bench::{Design, SMALL_EDP, SMALL_LVDS, assert_passed, plan};
use crate::scenarios::edp_sinks::no_picture_without_assr;
use crate::scenarios::pictures::{
    an_image_is_enlarged_and_its_crc_reported, every_pattern_is_right,
};
use panelsmith_constraints::{Board, Output, Plan};
use panelsmith_hdl::registers;
use panelsmith_panel::Panel;
use panelsmith_testbench::Pattern;

fn exercise(profile: &str, changes: &[(&str, &str)], board: &str) -> Design {
    let profile = changes
        .iter()
        .fold(profile.to_owned(), |profile, (old, new)| {
            assert!(profile.contains(old));
            profile.replace(old, new)
        });
    let design = Design::new(plan(&profile, board));
    assert_passed(&design.verify(Pattern::Coords, |_| {}));
    every_pattern_is_right(&design);
    an_image_is_enlarged_and_its_crc_reported(&design);
    design
}

#[test]
#[ignore = "slow"]
fn single_link_at_24_bpp_in_either_order() {
    let changes = [
        ("width = 2", "width = 1"),
        ("bpp = 18", "bpp = 24"),
        ("160", "163"),
    ];
    let design = exercise(SMALL_LVDS, &changes, "ice40-hx8k");
    let jeida = SMALL_LVDS
        .replace("width = 2", "width = 1")
        .replace("160", "163");
    let jeida =
        Panel::from_profile(&jeida.replace("bpp = 18", "bpp = 24\nmapping = \"jeida\"")).unwrap();
    for switched in [false, true] {
        let mut bench = design.bench_for(&jeida, |_| {});
        bench.write(registers::JEIDA, switched.into());
        bench.wait_for_frames(2);
        assert_eq!(bench.finish().broke("pixels"), !switched);
    }
}

#[test]
#[ignore = "slow"]
fn dual_link_at_24_bpp_through_oddr71b() {
    let changes = [
        ("48000", "154000"),
        ("bpp = 18", "bpp = 24\nmapping = \"jeida\""),
    ];
    assert_eq!(
        exercise(SMALL_LVDS, &changes, "ecp5-evn")
            .plan
            .target
            .output,
        Output::Oddr71
    );
}

#[test]
#[ignore = "slow"]
fn four_lanes_with_padding_and_assr() {
    let changes = [("width = 1", "width = 4\nassr = true"), ("76000", "160000")];
    no_picture_without_assr(&exercise(SMALL_EDP, &changes, "ecp5-evn"));
}

#[test]
#[ignore = "slow"]
fn two_lanes_at_the_low_rate_and_24_bpp() {
    let changes = [
        ("width = 1", "width = 2"),
        ("hbr", "rbr"),
        ("bpp = 18", "bpp = 24"),
        ("166", "167"),
    ];
    exercise(SMALL_EDP, &changes, "ecp5-evn");
}

/// 20 banks, at a scale of 3.
#[test]
#[ignore = "slow"]
fn the_largest_image_store() {
    let plan = Plan::new(
        &Panel::builtin("B140RTN02.1").unwrap(),
        &Board::builtin("ecp5-evn").unwrap(),
    );
    let design = Design::new(plan.unwrap());
    assert_eq!(
        (design.identity.image.width, design.identity.image.height),
        (534, 300)
    );
    an_image_is_enlarged_and_its_crc_reported(&design);
}
