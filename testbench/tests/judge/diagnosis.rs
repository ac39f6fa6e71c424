//! Faults at the pins are named.

use crate::bench::*;
use crate::patterns::stream;
use crate::source::{Stream, Word, coords};
use crate::vcd_text::{check, lvds_trace, usual_names};
use panelsmith_panel::LvdsMapping;
use panelsmith_testbench::Pattern;

#[track_caller]
fn assert_named(cause: &str, fault: impl FnMut(&mut Word) + Clone) {
    let panel = dual();
    for (pattern, stream) in [
        (Pattern::Coords, Stream::coords(&panel, 3)),
        (Pattern::Card, stream(&panel, "card", |_| 0)),
    ] {
        let samples = stream.with(fault.clone()).samples(LINK_START);
        let traced = check(&panel, lvds_trace(&usual_names(), &samples[1234..]));
        for report in [watch(&panel, pattern, &samples), traced] {
            assert!(report.broke("pixels"));
            assert_eq!(report.diagnosis.as_deref(), Some(cause), "{pattern}");
        }
    }
}

#[test]
fn swapped_links() {
    assert_named("links a and b are swapped", |word| word.swap(0, 1));
}

#[test]
fn reversed_bit_order() {
    assert_named(
        "the bit order is reversed on both links: slot 6 leaves first",
        |word| {
            *word = word.map(|link| link.map(|lane| lane.reverse_bits() >> 1));
        },
    );
}

#[test]
fn an_inverted_pair() {
    assert_named("pair d1 is inverted on link b", |word| word[1][2] ^= 0x7F);
    assert_named("pair d2 is inverted on link a", |word| word[0][3] ^= 0x7F);
}

#[test]
fn an_inverted_clock() {
    assert_named("the clock pair is inverted on both links", |word| {
        word.iter_mut().for_each(|link| link[0] ^= 0x7F)
    });
    assert_named("the clock pair is inverted on link b", |word| {
        word[1][0] ^= 0x7F
    });
}

#[test]
fn exchanged_lanes() {
    assert_named("lanes d0 and d1 are exchanged on link a", |word| {
        word[0].swap(1, 2)
    });
    assert_named("lanes d0 and d2 are exchanged on both links", |word| {
        word.iter_mut().for_each(|link| link.swap(1, 3))
    });
}

#[test]
fn a_slipped_slot() {
    let mut before = [[0; 5]; 2];
    assert_named(
        "the data has slipped on both links: 1 slot late against the clock",
        move |word| {
            let sent = *word;
            for (link, lane) in (0..2).flat_map(|link| (1..4).map(move |lane| (link, lane))) {
                word[link][lane] = (before[link][lane] & 1) << 6 | sent[link][lane] >> 1;
            }
            before = sent;
        },
    );
}

#[test]
fn two_faults_at_once() {
    assert_named(
        "links a and b are swapped; and pair d0 is inverted on link a",
        |word| {
            word[0][1] ^= 0x7F;
            word.swap(0, 1);
        },
    );
}

#[test]
fn the_other_mapping_and_reversed_colours() {
    let (vesa, jeida) = (
        small(1, 24, LvdsMapping::Vesa),
        small(1, 24, LvdsMapping::Jeida),
    );
    let cause = |panel, stream| watch_coords(panel, &stream).diagnosis.unwrap();
    assert_eq!(
        cause(&jeida, Stream::coords(&vesa, 2)),
        "the source sends VESA order, and the panel takes JEIDA"
    );
    assert_eq!(
        cause(&vesa, Stream::coords(&jeida, 2)),
        "the source sends JEIDA order, and the panel takes VESA"
    );
    let right = coords(&vesa);
    let reversed = Stream::new(&vesa, 2, |x, y, frame| {
        right(x, y, frame).map(u8::reverse_bits)
    });
    assert_eq!(
        cause(&vesa, reversed),
        "the bit order of each colour is reversed"
    );
}

#[test]
fn mistakes_in_the_pixel_source() {
    let right = coords(&dual());
    let cause = |picture: &dyn Fn(u32, u32, u32) -> [u8; 3]| {
        watch_coords(&dual(), &Stream::new(&dual(), 2, picture))
            .diagnosis
            .unwrap()
    };
    assert!(
        cause(&|x, y, frame| right(x.wrapping_sub(2), y, frame))
            .starts_with("the pixels come 2 late against DE")
    );
    assert_eq!(
        cause(&|x, y, frame| right(x, y + 1, frame)),
        "the picture is one line too high"
    );
    assert_eq!(
        cause(&|x, y, frame| [1, 0, 2].map(|colour| right(x, y, frame)[colour])),
        "the colours come in the order green, red, blue"
    );
}

#[test]
fn another_picture_gets_no_diagnosis() {
    let report = watch_coords(&dual(), &stream(&dual(), "bars", |_| 0));
    assert_eq!((report.passed, report.diagnosis), (false, None));
}

#[test]
fn a_stuck_pair() {
    assert_named("pair d0 is stuck low on link a", |word| word[0][1] = 0);
    assert_named("pair d1 is stuck high on link b", |word| word[1][2] = 0x7F);
    assert_named("pair d2 is stuck low on link a", |word| word[0][3] = 0);
    assert_named("pair d1 is stuck low on both links", |word| {
        word.iter_mut().for_each(|link| link[2] = 0)
    });
}

#[test]
fn a_still_lane_in_an_unknown_picture_gets_a_note() {
    let stream = Stream::new(&dual(), 2, |x, _, _| [0, 0, x as u8 % 61]);
    let report = check(&dual(), lvds_trace(&usual_names(), &stream.samples(0)));
    assert_broken(&report, &[]);
    assert_noted(&report, "no edge on lvds_a_d0, lvds_b_d0.");
}
