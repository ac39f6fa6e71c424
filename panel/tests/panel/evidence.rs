//! Evidence counts only if it is about this panel, and then it is never passed over.

use crate::common::*;
use crate::doubts::{DISPLAYPORT, UNSTATED, hd};
use crate::pasted::{DRM, TREE, only};
use panelsmith_panel::*;

fn pasted(text: &str) -> Result<Description, PanelError> {
    Description::from_pasted(&only(text), &Given::default())
}

fn driver(members: &str) -> String {
    format!("{DRM}\nstatic const struct panel_desc mine = {{\n{members}\n}};")
}

#[test]
fn a_dpcd_does_not_overrule_evidence_of_lvds() {
    let mut given = Given::default();
    given.dpcd = Dpcd::parse(b"0000: 11 0a 82 41 00 00").ok();
    let with_dpcd = |bytes: &[u8], output, given: &Given| {
        let panel = Description::from_edid(&Edid::parse(bytes).unwrap(), output, given)?;
        assert_eq!(panel.link.to_string(), "eDP, 2 lanes at 2.7 Gb/s, 18 bpp");
        Ok::<_, PanelError>(panel.knowledge().doubts())
    };
    let silent = hd("none", UNSTATED, 2012);
    for (edid, output, evidence) in [
        (&silent, Some(LinkKind::Lvds), "connector is LVDS"),
        (
            &hd("N140XXX-L21", UNSTATED, 2012),
            Some(LinkKind::Edp),
            "LVDS suffix",
        ),
        (&hinted(&silent, 0xFE, 1), None, "byte 0x79"),
        (&builtin_edid("B140RTN02.1"), None, "is an LVDS panel"),
    ] {
        assert_says(with_dpcd(edid, output, &given).unwrap_err(), evidence);
    }
    assert_eq!(with_dpcd(&silent, None, &given), Ok(vec![Doubt::Kind]));
    assert_eq!(
        with_dpcd(&hd("none", DISPLAYPORT, 2012), None, &given),
        Ok(vec![])
    );
    given.overrides.link = Some(LinkKind::Edp);
    assert_eq!(with_dpcd(&silent, Some(LinkKind::Lvds), &given), Ok(vec![]));
    given.overrides.link = Some(LinkKind::Lvds);
    assert_says(with_dpcd(&silent, None, &given).unwrap_err(), "--dpcd");
}

#[test]
fn an_adapters_dpcd_is_refused() {
    assert_eq!(
        Dpcd::parse(b"0000: 11 0a 82 01 00 03"),
        Err(DpcdError::Adapter)
    );
}

#[test]
fn of_a_logs_dpcds_only_the_panels_counts() {
    let external = "[CONNECTOR:80:DP-2]\nDPCD: 12 14 c4\n";
    assert_eq!(Dpcd::parse(external.as_bytes()), Err(DpcdError::External));
    let both = format!("[CONNECTOR:70:eDP-1]\nDPCD: 11 0a 81\n{external}");
    assert_eq!(Dpcd::parse(both.as_bytes()).unwrap().lanes(), 1);
}

#[test]
fn a_split_link_is_known_from_the_edid_or_the_dpcd() {
    let base = hd("none", DISPLAYPORT, 2020);
    for (mode, links, is_split) in [
        (0x00, 0, false),
        (0x20, 0, true),
        (0x44, 0, true),
        (0x08, 2, true),
    ] {
        let edid = extended(
            &base,
            &[0x70, 0x20, 8, 0, 0, 0x7E, 0, 5, 0x3A, 0x02, 0x92, 0, mode],
        );
        let dpcd = Dpcd::parse(format!("0000: 14 0a 84\n07a4: 0{links}").as_bytes());
        let panel = describe(&edid, |given| given.dpcd = dpcd.ok()).unwrap();
        assert_eq!(panel.knowledge().is_split, is_split, "{mode:x} {links}");
    }
}

#[test]
fn a_panel_that_says_dpi_or_dsi_is_refused_unless_the_link_is_given() {
    let log = "[drm] [CONNECTOR:9:DSI-1] fixed mode: \"a\": 60 71000 1280 1328 1360 1440 800 803 809 823 0x48 0x9";
    for (text, interface) in [
        (driver(".connector_type = DRM_MODE_CONNECTOR_DPI,"), "DPI"),
        (driver(".format = MIPI_DSI_FMT_RGB888,"), "DSI"),
        (
            TREE.replace("MAPPING", "compatible = \"panel-dpi\";"),
            "DPI",
        ),
        (TREE.replace("MAPPING", "dsi,lanes = <4>;"), "DSI"),
        (log.into(), "DSI"),
    ] {
        assert_says(pasted(&text).unwrap_err(), interface);
        let mut given = Given::default();
        given.overrides.link = Some(LinkKind::Lvds);
        let panel = Description::from_pasted(&only(&text), &given).unwrap();
        assert_note(&panel, Basis::Warning, interface);
    }
}

#[test]
fn a_stated_delay_lengthens_a_wait_and_never_shortens_one() {
    let power = |text: &str| pasted(text).unwrap().panel.power;
    let usual = power(DRM);
    let long = PowerTiming {
        vdd_to_link_ms: Range::at_least(110.0),
        video_to_backlight_ms: Range::at_least(450.0),
        backlight_to_video_off_ms: Range::at_least(250.0),
        off_time_ms: Range::at_least(1000.0),
        ..usual.clone()
    };
    let members =
        ".delay = {\n.prepare = 110, .enable = 450,\n.disable = 250, .unprepare = 2 * 500 },";
    assert_eq!(power(&driver(members)), long);
    let properties = "prepare-delay-ms = <110>; enable-delay-ms = <450>; disable-delay-ms = <250>; unprepare-delay-ms = <1000>;";
    assert_eq!(power(&TREE.replace("MAPPING", properties)), long);
    assert_eq!(
        power(&driver(
            ".delay = { .unprepare = 20 }, .prepare = my_function,"
        )),
        usual
    );
    let edp = ".delay.hpd_absent = 300, .delay.hpd_reliable = 80, .connector_type = DRM_MODE_CONNECTOR_eDP";
    assert_eq!(
        power(&driver(edp)).vdd_to_hpd_ms,
        Range::between(80.0, 300.0)
    );
    let macro_ = PastedTiming::find(&driver(".delay = { .unprepare = T7_MS },"));
    assert_says(macro_.unwrap_err(), "line 10: the delay `unprepare`");
    let two = format!("{}\n{}", DRM.replace("71000", "60000"), driver(members));
    let second = &PastedTiming::find(&two).unwrap()[1];
    assert_eq!(
        Description::from_pasted(second, &Given::default())
            .unwrap()
            .power,
        long
    );
}

#[test]
fn of_a_patch_only_what_it_leaves_counts() {
    let marked = |mark: &str, text: &str| -> String {
        text.lines().map(|line| format!("{mark}{line}\n")).collect()
    };
    let changed = marked(" ", TREE).replace(
        "     MAPPING",
        "-\tdata-mapping = \"jeida-24\";\n+\tdata-mapping = \"vesa-24\";",
    );
    let added = format!(
        "+++ b/panel-dsi.c\n@@ -1,6 +1,20 @@\n \t.connector_type = DRM_MODE_CONNECTOR_DPI,\n }};\n \n{}{}",
        marked(
            "+",
            &driver(".bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_SPWG,")
        ),
        " static const struct drm_display_mode next = {\n \t.clock = 9000,\n \t.hdisplay = 480,\n"
    );
    for text in [
        format!("@@ -1 +1 @@\n{changed}"),
        marked("> ", &added),
        changed,
        added,
    ] {
        let panel = pasted(&text).unwrap();
        assert_eq!(
            panel.link.to_string(),
            "single LVDS, 24 bpp (VESA)",
            "{text}"
        );
    }
    let [old, new] =
        ["B140RW01-V0", "B140RW01-V2"].map(|name| Edid::parse(&builtin_edid(name)).unwrap());
    let patch = format!(
        "@@ -1 +1 @@\n{}{}",
        marked("-", &old.to_hex()),
        marked("+", &new.to_hex())
    );
    assert_finds(patch, &new.bytes, "a patch");
}

#[test]
fn a_decoded_edid_gives_depth_and_link_to_its_own_timings_alone() {
    let dtd = |number, mhz| {
        format!(
            "DTD {number}: 1280x800 60 Hz {mhz} MHz\n Hfront 48 Hsync 32 Hback 80\n Vfront 3 Vsync 6 Vback 14\n"
        )
    };
    let kernel = |output, khz, kind| {
        format!(
            "[CONNECTOR:1:{output}] mode: \"a\": 60 {khz} 1280 1328 1360 1440 800 803 809 823 {kind} 0x9\n"
        )
    };
    let summary = |text: String| -> Vec<(bool, LinkKind, u32)> {
        let found = PastedTiming::find(&text).unwrap();
        let each = found.iter().map(|timing| {
            let link = Description::from_pasted(timing, &Given::default())
                .unwrap()
                .link;
            (timing.preferred, link.kind(), link.bpp())
        });
        each.collect()
    };
    use LinkKind::{Edp, Lvds};
    let heading = "Block 0, Base EDID:\n".to_owned();
    let stated = " Bits per primary color channel: 8\n DisplayPort interface\n".to_owned();
    assert_eq!(
        summary(
            [
                heading.clone(),
                stated,
                dtd(1, 71),
                dtd(2, 50),
                heading,
                dtd(1, 69)
            ]
            .concat()
        ),
        [(true, Edp, 24), (false, Edp, 24), (true, Lvds, 18)]
    );
    let depth = |output| {
        format!("[CONNECTOR:1:{output}] Assigning EDID-1.4 digital sink color depth as 8 bpc.\n")
    };
    let log = [
        kernel("LVDS-1", 65_000, "0x8"),
        depth("DP-1"),
        kernel("LVDS-1", 71_000, "0x48"),
    ];
    assert_eq!(summary(log.concat()), [(false, Lvds, 18), (true, Lvds, 18)]);
    assert_eq!(
        summary(depth("eDP-1") + &kernel("eDP-1", 71_000, "0x48")),
        [(true, Edp, 24)]
    );
}

#[test]
fn monitors_bridges_and_receivers_are_no_laptop_panels() {
    let panel = hd("X140XXX-01", UNSTATED, 2012);
    let is_laptop = |bytes: Vec<u8>| Edid::parse(&bytes).unwrap().is_laptop_panel();
    assert!(
        is_laptop(patched(&panel, 0x23, &[0x21, 0x08])),
        "smaller modes at 60 Hz"
    );
    assert!(is_laptop(extended(&panel, &[2, 3, 4, 0])));
    assert!(!is_laptop(patched(&panel, 0x24, &[0x02])), "75 Hz");
    assert!(!is_laptop(patched(&panel, 0x14, &[0xA2])), "an HDMI input");
    assert!(!is_laptop(patched(&panel, 8, &[0x0D, 0x12])), "Chrontel");
    assert!(
        !is_laptop(extended(&panel, &[2, 3, 8, 0, 0x23, 9, 7, 7])),
        "audio"
    );
    assert!(
        !is_laptop(extended(&panel, &[2, 3, 10, 0, 0x65, 3, 0x0C, 0, 0x10, 0])),
        "HDMI's block"
    );
}
