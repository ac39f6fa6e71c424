use crate::common::*;
use crate::dumps::forms;
use panelsmith_panel::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// A header and checksums around random contents, with extensions of the kinds that are read.
fn any_edid() -> impl Strategy<Value = Vec<u8>> {
    let start = select(vec![
        vec![2, 3],
        vec![0x70, 0x12, 121, 0, 0, 3, 0, 100],
        vec![0x70, 0x20, 121, 0, 0, 0x22],
        vec![],
    ]);
    (vec(any::<u8>(), 256), start, 0..2u8).prop_map(|(bytes, start, extensions)| {
        let bytes = patched(
            &patched(&bytes, 128, &start),
            0,
            &[0, 255, 255, 255, 255, 255, 255, 0],
        );
        patched(
            &bytes[..128 * (1 + usize::from(extensions))],
            0x7E,
            &[extensions],
        )
    })
}

/// `text` with a few stretches replaced by pieces that mean something to a parser.
fn damaged(text: &str, edits: &[(Index, usize, &str)]) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for (at, length, piece) in edits {
        let at = at.index(characters.len() + 1);
        characters.splice(at..characters.len().min(at + length), piece.chars());
    }
    characters.into_iter().collect()
}

fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    let pieces = vec![
        "",
        "\n",
        "\n*\n",
        " ",
        "\t",
        "0",
        "ff",
        "0x",
        "/*",
        "é",
        "\"",
        "-1",
        "nan",
        "[",
        "ffffffffff",
    ];
    vec((any::<Index>(), 0..6usize, select(pieces)), 1..4)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_edid_with_a_timing_gives_a_drivable_panel(bytes in any_edid(), dual in any::<bool>()) {
        let edid = Edid::parse(&bytes).unwrap();
        prop_assume!(!edid.timings.is_empty());
        let overrides = Overrides { link: dual.then_some(LinkKind::Lvds), width: dual.then_some(2), ..Overrides::default() };
        let panel = Panel::from_edid(&edid, &overrides).unwrap();
        for m in &panel.modes {
            prop_assert!(![m.hfront, m.hsync, m.hback, m.vfront, m.vsync, m.vback].contains(&0));
            prop_assert!(!dual || (m.hfront | m.hsync | m.hback) % 2 == 0);
        }
        prop_assert_eq!(Panel::from_profile(&panel.to_profile()), Ok(Panel { notes: Vec::new(), ..panel }));
    }

    #[test]
    fn any_edid_survives_any_form(bytes in any_edid(), choice in any::<Index>()) {
        let (form, text) = choice.get(&forms(&bytes)).clone();
        assert_finds(text, &bytes, form);
    }

    /// This holds for the seeded cases. Rarely, two faults cancel in the one-byte checksum.
    #[test]
    fn a_damaged_dump_is_refused_or_read_right(choice in any::<Index>(), edits in edits()) {
        let edid = &samples()[0];
        let (_, text) = choice.get(&forms(edid)).clone();
        let text = damaged(&text, &edits);
        for read in Edid::find(text.as_bytes()).iter().flatten().flat_map(|found| found.parse(false)) {
            // A damaged extension block is kept, with a warning.
            let sure = if read.warnings.is_empty() { edid.len() } else { 128 };
            prop_assert_eq!(read.bytes.get(..sure), edid.get(..sure), "{}", text);
        }
    }

    #[test]
    fn junk_is_no_edid(bytes in vec(any::<u8>(), 0..600), text in "[0-9a-fx*:>|, \t\n]{0,600}") {
        prop_assert!(Edid::find(&bytes).is_err());
        prop_assert!(Edid::find(text.as_bytes()).is_err());
    }

    #[test]
    fn a_damaged_profile_is_refused_or_can_be_written_again(edits in edits()) {
        match Panel::from_profile(&damaged(include_str!("../fixtures/format-1.toml"), &edits)) {
            Ok(panel) => prop_assert!(Panel::from_profile(&panel.to_profile()).is_ok()),
            Err(error) => prop_assert!(!error.problem.contains(char::is_control)),
        }
    }

    #[test]
    fn a_damaged_timing_is_refused_or_makes_a_panel(choice in any::<Index>(), edits in edits()) {
        let text = damaged(choice.get::<&str>(&crate::pasted::FORMS), &edits);
        for timing in PastedTiming::find(&text).iter().flatten() {
            prop_assert!(Panel::from_pasted(timing, &Overrides::default()).is_ok());
        }
    }

    #[test]
    fn a_made_edid_has_the_mode(width in 320..2600u32, height in 400..1700u32) {
        let mode = reduced(width, height);
        let made = Edid::make(&Panel::synthetic("x", mode, SINGLE)).unwrap();
        prop_assert_eq!(made.timings, [mode.into()]);
    }
}
