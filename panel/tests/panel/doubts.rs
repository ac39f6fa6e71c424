use crate::common::*;
use panelsmith_panel::LinkKind::{Edp, Lvds};
use panelsmith_panel::*;
use std::path::Path;

pub const UNSTATED: u8 = 0x80;
pub const DISPLAYPORT: u8 = 0x95;

/// A maker's EDID 1.4 of `year`, with `model` as its name.
pub fn real(model: &str, mode: Mode, input: u8, year: u32) -> Vec<u8> {
    let bytes = Panel::synthetic(model, mode, SINGLE).edid;
    patched(
        &patched(&bytes, 8, &[0x30, 0xE4]),
        0x11,
        &[(year - 1990) as u8, 1, 4, input],
    )
}

pub fn hd(model: &str, input: u8, year: u32) -> Vec<u8> {
    real(model, reduced(1366, 768), input, year)
}

fn infer(bytes: &[u8], output: Option<LinkKind>) -> Panel {
    Panel::from_edid_on(&Edid::parse(bytes).unwrap(), output, &Overrides::default()).unwrap()
}

#[test]
fn all_the_evidence_decides_the_kind() {
    for (model, input, year, output, kind, doubted) in [
        ("none", DISPLAYPORT, 2012, None, Edp, false),
        ("none", UNSTATED, 2009, None, Lvds, false),
        ("none", UNSTATED, 2010, None, Lvds, true),
        ("none", UNSTATED, 2015, None, Lvds, true),
        ("none", UNSTATED, 2016, None, Edp, true),
        ("none", UNSTATED, 1990, None, Lvds, true),
        ("none", UNSTATED, 2012, Some(Edp), Edp, false),
        ("none", UNSTATED, 2017, Some(Lvds), Lvds, false),
        ("LP156XX1-TPA1", UNSTATED, 2011, None, Edp, false),
        ("LP156XX1-SLA1", UNSTATED, 2017, None, Lvds, false),
        ("N156XXX-E11", UNSTATED, 2011, None, Edp, false),
        ("N156XXX-L11", UNSTATED, 2014, None, Lvds, false),
        ("LTN156X1-L01", UNSTATED, 2014, None, Lvds, true),
        ("LP156XX1-TLA1", DISPLAYPORT, 2014, None, Edp, true),
        ("LP156XX1-TLA1", UNSTATED, 2014, Some(Edp), Lvds, true),
        ("none", DISPLAYPORT, 2014, Some(Lvds), Edp, true),
    ] {
        let panel = infer(&hd(model, input, year), output);
        let doubts = Vec::from_iter(doubted.then_some(Doubt::Kind));
        let mut got = panel.doubts();
        got.retain(|&doubt| doubt != Doubt::Backlight);
        assert_eq!(
            (panel.link.kind(), got),
            (kind, doubts),
            "{model} {year} {output:?}"
        );
    }
}

#[test]
fn a_clear_case_has_no_warning_and_a_doubt_says_how_to_settle_it() {
    let clear = infer(&hd("LP156XX1-TLA1", UNSTATED, 2012), None);
    assert!(clear.notes.iter().all(|note| note.basis != Basis::Warning));
    let torn = infer(&hd("LP156XX1-TLA1", DISPLAYPORT, 2014), None);
    assert_note(&torn, Basis::Warning, "LP156XX1-TLA1 has an LVDS suffix");
    assert_note(&torn, Basis::Warning, "--link lvds or --link edp");
}

#[test]
fn edid_1_3_may_state_displayport_all_the_same() {
    let panel = infer(&patched(&hd("none", DISPLAYPORT, 2013), 0x13, &[3]), None);
    assert_eq!((panel.link.kind(), panel.doubts()), (Edp, vec![]));
}

#[test]
fn an_edid_of_our_own_making_is_believed() {
    let made = Panel::synthetic("mine", reduced(1366, 768), SINGLE).edid;
    let panel = infer(&made, None);
    assert_eq!((panel.link, panel.doubts()), (SINGLE, vec![]));
}

#[test]
fn the_width_is_in_doubt_where_size_clock_and_hint_disagree() {
    for ((width, height, mhz), input, hint, expected) in [
        ((1366, 768, 72), UNSTATED, None, (1, false)),
        ((1600, 900, 108), UNSTATED, None, (2, false)),
        ((1024, 768, 100), UNSTATED, None, (1, true)),
        ((1366, 768, 140), UNSTATED, None, (2, true)),
        ((1400, 1050, 84), UNSTATED, None, (2, true)),
        ((1400, 1050, 84), UNSTATED, Some(0x02), (2, false)),
        ((1366, 768, 72), UNSTATED, Some(0x02), (1, true)),
        ((1366, 768, 72), DISPLAYPORT, None, (1, false)),
        ((1366, 768, 72), DISPLAYPORT, Some(0x0A), (2, true)),
        ((1600, 900, 108), DISPLAYPORT, None, (1, true)),
        ((1600, 900, 108), DISPLAYPORT, Some(0x0A), (2, false)),
        ((1920, 1080, 140), DISPLAYPORT, None, (2, false)),
        ((1920, 1080, 140), DISPLAYPORT, Some(0x09), (2, true)),
    ] {
        let mode = Mode {
            pixel_clock_khz: mhz * 1000,
            ..reduced(width, height)
        };
        let edid = real("none", mode, input, 2009);
        let panel = infer(
            &hint.map_or(edid.clone(), |hint| hinted(&edid, 0, hint)),
            None,
        );
        let got = (panel.link.width(), panel.doubts().contains(&Doubt::Width));
        assert_eq!(got, expected, "{mode} {input:x} {hint:?}");
    }
}

#[test]
fn the_backlight_follows_from_age_shape_and_size() {
    use BacklightKind::{Ccfl, Led};
    for ((width, height), cm, input, year, expected) in [
        ((1280, 800), 33, UNSTATED, 2007, (Ccfl, true)),
        ((1280, 800), 33, UNSTATED, 2008, (Led, true)),
        ((1366, 768), 34, UNSTATED, 2006, (Led, true)),
        ((1024, 600), 22, UNSTATED, 2009, (Led, false)),
        ((1280, 800), 33, UNSTATED, 2010, (Led, false)),
        ((1280, 800), 33, DISPLAYPORT, 2007, (Led, false)),
    ] {
        let edid = real("none", reduced(width, height), input, year);
        let panel = infer(&patched(&edid, 0x15, &[cm, 15]), None);
        let got = (
            panel.backlight.kind,
            panel.doubts().contains(&Doubt::Backlight),
        );
        assert_eq!(got, expected, "{width} {year}");
    }
}

#[test]
fn a_monitor_is_no_laptop_panel() {
    let edid = real("none", reduced(1920, 1080), UNSTATED, 2010);
    let panel = infer(&patched(&edid, 0x15, &[48, 27]), None);
    assert_note(&panel, Basis::Warning, "48 cm wide is no laptop panel");
    assert_eq!(
        panel.doubts(),
        [Doubt::Kind, Doubt::Depth, Doubt::Backlight]
    );
}

#[test]
fn what_the_user_gives_is_no_longer_in_doubt() {
    let mode = Mode {
        pixel_clock_khz: 100_000,
        ..reduced(1024, 768)
    };
    let guessed = Panel::from_mode("bare", mode, &Overrides::default()).unwrap();
    assert_eq!(
        guessed.doubts(),
        [Doubt::Kind, Doubt::Width, Doubt::Depth, Doubt::Backlight]
    );
    let given = Overrides {
        link: Some(Lvds),
        width: Some(1),
        bpp: Some(18),
        ..Overrides::default()
    };
    for panel in [
        Panel::from_mode("bare", mode, &given),
        guessed.with_overrides(&given),
    ] {
        let panel = panel.unwrap();
        assert_eq!(panel.doubts(), [Doubt::Backlight]);
        let lamp = panel.with_backlight(BacklightKind::Ccfl);
        assert_eq!(lamp.backlight.kind, BacklightKind::Ccfl);
        let stale = |note: &Note| note.basis == Basis::Warning || note.text.contains("LED");
        assert!(!lamp.notes.iter().any(stale), "{:?}", lamp.notes);
    }
}

#[test]
fn a_backlight_against_the_datasheet_draws_a_warning() {
    let panel = Panel::builtin("B140RTN02.1").unwrap();
    assert_eq!(
        panel.clone().with_backlight(BacklightKind::Led).backlight,
        panel.backlight
    );
    let lamp = panel.with_backlight(BacklightKind::Ccfl);
    assert_note(&lamp, Basis::Warning, "own backlight is LED");
    assert_eq!(lamp.connector, None);
}

#[test]
fn a_log_names_the_output_and_a_sentence_does_not() {
    let hex = Edid::parse(&hd("none", UNSTATED, 2012)).unwrap().to_hex();
    for (before, output) in [
        ("eDP-1 connected primary 1366x768+0+0", Some(Edp)),
        ("> LVDS1 connected\n> \tEDID:", Some(Lvds)),
        ("LVDS connected", Some(Lvds)),
        (
            "(II) RADEON(0): EDID for output eDP\n(II) RADEON(0): Year: 2012",
            Some(Edp),
        ),
        ("$ xxd /sys/class/drm/card1-eDP-1/edid", Some(Edp)),
        ("[drm] [CONNECTOR:95:eDP-1] EDID", Some(Edp)),
        ("eDP-1 connected\nHDMI-1 connected", None),
        ("LVDS-1 disconnected", None),
        ("card0-LVDS-1 card0-eDP-1", None),
        (
            "Is this eDP or LVDS? My LVDS-30 cable fits, and so does eDP1.2.",
            None,
        ),
    ] {
        let found = Edid::find(format!("{before}\n{hex}").as_bytes()).unwrap();
        assert_eq!(found[0].output, output, "{before}");
    }
    let other = Edid::parse(&builtin_edid("B140RW01-V2")).unwrap().to_hex();
    let both =
        Edid::find(format!("eDP-1 connected\n{hex}\nand mine:\n{other}").as_bytes()).unwrap();
    assert_eq!([both[0].output, both[1].output], [Some(Edp), None]);
    let of_path = |path| LinkKind::of_output_path(Path::new(path));
    assert_eq!(of_path("/sys/class/drm/card0-LVDS-1/edid"), Some(Lvds));
    assert_eq!(of_path("card0-eDP-1.bin"), Some(Edp));
    assert_eq!(of_path("LVDS/notes on eDP.txt"), None);
}

#[test]
fn a_reused_product_code_is_not_called_a_revision() {
    let other = patched(&builtin_edid("B140RTN02.1"), 0x5F, b"B140ZZ99 V1\n ");
    let panel = infer(&other, None);
    assert_note(&panel, Basis::Read, "names the model B140ZZ99 V1");
    assert!(!format!("{:?}", panel.notes).contains("B140RTN02.1"));
}

#[test]
fn an_edid_repeats_the_label() {
    let dell = Edid::parse(&builtin_edid("B140RTN02.1")).unwrap();
    assert_eq!(dell.dell_part(), Some(("0V3YHF".into(), "B140RTN".into())));
    assert_eq!(dell.model(), None);
    let samsung = patched(&hd("156XX01-A01", UNSTATED, 2010), 8, &[0x4C, 0xA3]);
    let model = |bytes: &[u8]| Edid::parse(bytes).unwrap().model();
    assert_eq!(model(&samsung).as_deref(), Some("LTN156XX01-A01"));
    assert_eq!(model(&hd("Color LCD", UNSTATED, 2010)), None);
}
