//! What makes the light, its PWM, and how a profile keeps what is guessed.

use crate::common::*;
use crate::doubts::{DISPLAYPORT, UNSTATED, hd, real};
use panelsmith_panel::Light::{Ccfl, LedDriver, LedStrings, Oled};
use panelsmith_panel::*;

fn apple(year: u32) -> Vec<u8> {
    patched(
        &real("none", reduced(1280, 800), UNSTATED, year),
        8,
        &[0x06, 0x10],
    )
}

#[test]
fn bare_strings_and_oleds_are_told_from_a_driver() {
    let modern = hd("none", DISPLAYPORT, 2021);
    let deep_red = patched(&modern, 0x1B, &[0xAE]);
    let technology = |byte| {
        let mut block = vec![0x70, 0x20, 32, 0, 0, 0x21, 0, 29];
        block.extend([[0; 27].as_slice(), &[byte, 0]].concat());
        extended(&modern, &block)
    };
    for (name, edid, light, doubted) in [
        ("usual", modern.clone(), LedDriver, false),
        ("Apple", apple(2012), LedStrings, true),
        ("old Apple", apple(2005), Ccfl, true),
        (
            "Apple's name",
            hd("Color LCD", DISPLAYPORT, 2014),
            LedStrings,
            true,
        ),
        (
            "reported",
            hd("LT080EE04100", UNSTATED, 2009),
            LedStrings,
            true,
        ),
        (
            "iPad",
            real("none", reduced(2048, 1536), DISPLAYPORT, 2012),
            LedStrings,
            true,
        ),
        (
            "named OLED",
            hd("ATNA56XX01-0", DISPLAYPORT, 2021),
            Oled,
            false,
        ),
        ("DisplayID OLED", technology(0x22), Oled, false),
        ("DisplayID LCD", technology(0x12), LedDriver, false),
        (
            "Samsung's red",
            patched(&deep_red, 8, &[0x4C, 0x83]),
            Oled,
            true,
        ),
        ("another's red", deep_red, LedDriver, false),
    ] {
        let panel = describe(&edid, |_| {}).unwrap();
        let knowledge = panel.knowledge();
        let got = (
            knowledge.light,
            knowledge.doubts().contains(&Doubt::Backlight),
        );
        assert_eq!(got, (light, doubted), "{name}");
        let warns = panel
            .warnings()
            .concat()
            .contains("does not know its power sequence");
        assert_eq!(warns, light == Oled, "{name}");
    }
}

#[test]
fn the_users_word_settles_the_light() {
    let panel = describe(&apple(2008), |given| given.light = Some(LedDriver)).unwrap();
    let knowledge = panel.knowledge();
    assert_eq!(
        (knowledge.light, knowledge.light_basis),
        (LedDriver, Basis::Given)
    );
    assert!(panel.warnings().is_empty(), "{:?}", panel.notes);
}

#[test]
fn a_pwm_is_guessed_where_every_known_panel_takes_it() {
    let panel = describe(&apple(2012), |_| {}).unwrap();
    assert_eq!(panel.knowledge().pwm_basis(), Basis::Guessed);
    assert!((200.0..=350.0).contains(&panel.knowledge().pwm_hz().unwrap()));
}

#[test]
fn a_given_pwm_is_obeyed_or_refused() {
    let with_pwm = |edid: &[u8], hz| describe(edid, |given| given.pwm_hz = Some(hz));
    let unknown = with_pwm(&apple(2012), 15_000.0).unwrap();
    assert_eq!(unknown.knowledge().pwm_hz(), Some(15_000.0));
    assert!(unknown.backlight.pwm_hz.contains(15_000.0));
    for (hz, reason) in [
        (15_000.0, "give 10000 or less"),
        (150.0, "give 200 or more"),
        (5.0, "give 100 to 20000"),
        (f64::NAN, "give 100 to 20000"),
    ] {
        assert_says(
            with_pwm(&builtin_edid("B140RTN02.1"), hz).unwrap_err(),
            reason,
        );
    }
}

#[test]
fn a_profile_keeps_all_that_is_known_and_doubted() {
    let nameless = real("none", reduced(1600, 900), DISPLAYPORT, 2013);
    let mut panels = vec![
        describe(&apple(2012), |_| {}),
        describe(&nameless, |_| {}),
        describe(&hd("ATNA56XX01-0", DISPLAYPORT, 2021), |_| {}),
        describe(&nameless, |given| given.pwm_hz = Some(12_000.0)),
        describe(&nameless, |given| {
            given.dpcd = Dpcd::parse(b"0: 14 0a 84\n7a4: 02").ok()
        }),
    ];
    panels.extend(Description::builtins().iter().cloned().map(Ok));
    for panel in panels.into_iter().map(Result::unwrap) {
        let again = Description::from_profile(&panel.to_profile()).unwrap();
        assert_eq!(again.knowledge(), panel.knowledge());
        assert_eq!(again.backlight, panel.backlight);
    }
}

#[test]
fn a_saved_doubt_is_settled_by_an_option_or_by_deleting_its_line() {
    let profile = describe(&apple(2012), |_| {}).unwrap().to_profile();
    let doubts = |text: &str, given: &Given| {
        let panel = Description::from_profile(text)
            .unwrap()
            .with(given)
            .unwrap();
        assert_eq!(panel.warnings().len(), panel.knowledge().doubts().len());
        panel.knowledge().doubts()
    };
    let mut given = Given::default();
    assert_eq!(doubts(&profile, &given), [Doubt::Kind, Doubt::Backlight]);
    let edited = profile.replace("\nbacklight = ", "\n# ");
    assert_eq!(doubts(&edited, &given), [Doubt::Kind]);
    given.overrides.link = Some(LinkKind::Lvds);
    assert_eq!(doubts(&profile, &given), [Doubt::Backlight]);
}

#[test]
fn a_description_does_not_depend_on_its_notes_and_a_bare_panel_does() {
    let mut panel = describe(&apple(2012), |_| {}).unwrap();
    let knowledge = panel.knowledge().clone();
    assert_eq!(
        Description::from(panel.panel.clone()).knowledge(),
        &knowledge
    );
    panel.panel.notes.clear();
    assert_eq!(
        panel.with(&Given::default()).unwrap().knowledge(),
        &knowledge
    );
}

#[test]
fn pwm_limits_that_the_user_has_edited_are_no_longer_a_guess() {
    let profile = describe(&apple(2012), |_| {}).unwrap().to_profile();
    let edited = profile.replace("min = 200, max = 10000", "min = 900, max = 1100");
    let panel = Description::from_profile(&edited).unwrap();
    assert_eq!(panel.knowledge().pwm_basis(), Basis::Read);
}

#[test]
fn a_panel_that_may_be_one_with_bare_strings_is_planned_as_that() {
    let [usual, bare] =
        [hd("none", UNSTATED, 2009), apple(2009)].map(|edid| describe(&edid, |_| {}).unwrap());
    let either = usual.with_doubts_of(&bare);
    assert_eq!(either.knowledge().light, LedStrings);
    assert_note(&either, Basis::Warning, "constant-current");
}
