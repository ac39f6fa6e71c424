//! Real EDIDs from the Linux Hardware Project's repository (CC BY 4.0), kept outside this one.

use crate::common::*;
use panelsmith_panel::{Doubt, Edid, Interface, Light, Likeness, Overrides, Panel};

/// Each file's row of expected.tsv, and its bytes.
fn corpus() -> Vec<(Vec<String>, Vec<u8>)> {
    let mut all = Vec::new();
    for folder in [
        "data/edid-corpus",
        "data/edid-corpus/same-model",
        "data/edid-broken",
    ]
    .map(shared)
    {
        for line in std::fs::read_to_string(folder.join("expected.tsv"))
            .unwrap()
            .lines()
            .skip(1)
        {
            let row: Vec<String> = line.split('\t').map(String::from).collect();
            let bytes = std::fs::read(folder.join(&row[0])).unwrap();
            all.push((row, bytes));
        }
    }
    assert!(all.len() > 300);
    all
}

#[test]
#[ignore = "needs ../shared"]
fn every_edid_agrees_with_the_expected_table() {
    for (row, bytes) in corpus() {
        let edid = Edid::parse(&bytes).unwrap();
        let stated = |value: Option<String>| value.unwrap_or("-".into());
        let mut ours = vec![
            edid.vendor.clone(),
            format!("{:04X}", edid.product),
            format!("{}.{}", edid.version.0, edid.version.1),
            stated(edid.interface.map(|interface| interface.to_string())),
            stated(edid.bits_per_colour.map(|bits| bits.to_string())),
        ];
        if row[6] != "-" {
            let first = edid.timings[0];
            ours.extend(figures(&first).map(|figure| figure.to_string()));
            ours.extend(
                [first.hsync_positive, first.vsync_positive]
                    .map(|p| if p { "P" } else { "N" }.into()),
            );
        }
        for (ours, theirs) in ours.iter().zip(&row[1..]) {
            assert!(
                ours == theirs || ours == "N" && theirs == "-",
                "{row:?}: {ours} for {theirs}"
            );
        }
        let is_broken = row[17] == "no" || bytes.len() / 128 <= row[18].parse().unwrap();
        assert!(!is_broken || !edid.warnings.is_empty(), "{row:?}");
    }
}

#[test]
#[ignore = "needs ../shared and edid-decode"]
fn every_timing_and_report_of_edid_decode_is_understood() {
    for (row, bytes) in corpus() {
        let report = tool("edid-decode", &bytes).stdout;
        let mut theirs = oracle_timings(&report, "DTD");
        let mut ours: Vec<_> = Edid::parse(&bytes)
            .unwrap()
            .timings
            .iter()
            .map(figures)
            .collect();
        for list in [&mut ours, &mut theirs] {
            list.sort();
            list.dedup();
        }
        assert_eq!(ours, theirs, "{}", row[0]);
        assert_finds(report, &bytes, &row[0]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_edid_survives_every_form() {
    for (row, bytes) in corpus() {
        assert_finds(&bytes, &bytes, &row[0]);
        for (form, text) in crate::dumps::forms(&bytes) {
            assert_finds(text, &bytes, &format!("{} as {form}", row[0]));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_edid_gives_a_panel_and_a_profile() {
    for (row, bytes) in corpus() {
        let panel =
            Panel::from_edid(&Edid::parse(&bytes).unwrap(), &Overrides::default()).expect(&row[0]);
        assert_eq!(
            Panel::from_profile(&panel.to_profile()),
            Ok(Panel {
                notes: Vec::new(),
                ..panel
            })
        );
        if row[0].contains('-') {
            let related = |known: &Panel| Edid::compare(&known.edid, &bytes) != Likeness::Different;
            assert_eq!(
                Panel::builtins().into_iter().filter(related).count(),
                1,
                "{}",
                row[0]
            );
        }
    }
}

/// The corpus and the catalogue's sample, without repeats.
fn real_edids() -> Vec<Edid> {
    let mut all: Vec<Vec<u8>> = corpus().into_iter().map(|(_, bytes)| bytes).collect();
    let mut paths = vec![shared("data/catalogue-sample/Digital")];
    while let Some(path) = paths.pop() {
        match path.read_dir() {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => all.push(
                Edid::find(&std::fs::read(path).unwrap())
                    .unwrap()
                    .remove(0)
                    .bytes,
            ),
        }
    }
    all.sort();
    all.dedup();
    all.iter()
        .map(|bytes| Edid::parse(bytes).unwrap())
        .collect()
}

fn planned(bytes: &[u8]) -> Panel {
    Panel::from_edid(&Edid::parse(bytes).unwrap(), &Overrides::default()).unwrap()
}

/// Hides what a real EDID says of its link, and sees whether the rest leads astray in silence.
#[test]
#[ignore = "needs ../shared"]
fn reference_data_with_its_link_hidden_is_guessed_rightly_or_doubted() {
    // Right, right but doubted, wrong but doubted.
    let (mut kinds, mut widths) = ([0; 3], [0; 3]);
    let tally = |counts: &mut [u32; 3], right: bool, doubted: bool, edid: &Edid| {
        assert!(right || doubted, "{} is wrong in silence", edid.id());
        counts[usize::from(doubted) + usize::from(!right)] += 1;
    };
    for edid in real_edids() {
        let panel = planned(&edid.bytes);
        let says = |part: &str| panel.notes.iter().any(|note| note.text.contains(part));
        let mut hidden = edid.bytes.clone();
        for at in [0x48, 0x5A, 0x6C]
            .into_iter()
            .filter(|&at| edid.bytes[at..at + 2] == [0, 0])
        {
            hidden = patched(
                &hidden,
                at,
                &[[0, 0, 0, 0x10].as_slice(), &[0; 14]].concat(),
            );
        }
        if says(", from byte 0x79") && !panel.doubts().contains(&Doubt::Width) {
            let blind = planned(&hidden);
            if blind.link.kind() == panel.link.kind() {
                let right = blind.link.width() == panel.link.width();
                tally(
                    &mut widths,
                    right,
                    blind.doubts().contains(&Doubt::Width),
                    &edid,
                );
            }
        }
        if says("the EDID states DisplayPort") || says(" suffix") || says("as byte 0x79") {
            let blind = planned(&patched(&hidden, 0x14, &[hidden[0x14] & 0xF0]));
            let right = blind.link.kind() == panel.link.kind();
            tally(
                &mut kinds,
                right,
                blind.doubts().contains(&Doubt::Kind),
                &edid,
            );
        }
    }
    println!("right, right but doubted, wrong but doubted: kind {kinds:?}, width {widths:?}");
    assert!(kinds.iter().sum::<u32>() > 300 && widths.iter().sum::<u32>() > 70);
}

#[test]
#[ignore = "needs ../shared"]
fn reference_data_that_is_clear_draws_no_doubt() {
    let mut edids = real_edids();
    edids.retain(Edid::is_laptop_panel);
    let mut counts = std::collections::BTreeMap::new();
    for edid in &edids {
        let panel = describe(&edid.bytes, |_| {}).unwrap();
        let (doubts, light) = (panel.knowledge().doubts(), panel.knowledge().light);
        let is_usual = |&doubt: &Doubt| doubt != Doubt::Backlight || light == Light::LedDriver;
        if edid.interface == Some(Interface::DisplayPort) {
            assert!(
                doubts
                    .iter()
                    .all(|doubt| *doubt == Doubt::Width || !is_usual(doubt)),
                "{}",
                edid.id()
            );
        }
        assert!(!(2000..2009).contains(&edid.year) || !doubts.contains(&Doubt::Kind));
        assert!(
            edid.year < 2010 || light != Light::LedDriver || !doubts.contains(&Doubt::Backlight)
        );
        let names = doubts.iter().map(|doubt| format!("{doubt:?}"));
        for name in names
            .chain(doubts.is_empty().then(|| "none".into()))
            .chain([format!("{light:?}")])
        {
            *counts.entry(name).or_insert(0) += 1;
        }
    }
    println!("doubts of {} EDIDs: {counts:?}", edids.len());
    assert!(3 * counts["none"] > 2 * edids.len());
}
