//! The source against an EEPROM and a receiver in software, and the judge against faulty monitors.

use super::eye::Eye;
use super::*;
use crate::frame::Frame;
use crate::judge::monitor::rules::RULES;
use crate::judge::monitor::{InputJudge, Sent};
use crate::sim::panel::eeprom::{DdcQuirks, Target};
use crate::sim::random::Random;
use panelsmith_panel::{Overrides, Panel};

const MODE: Mode = Mode {
    pixel_clock_khz: 50_000,
    hactive: 160,
    hfront: 16,
    hsync: 16,
    hback: 48,
    vactive: 64,
    vfront: 2,
    vsync: 2,
    vback: 4,
    hsync_positive: false,
    vsync_positive: false,
};
const LINE: Femtos = 240 * 20_000_000;
const FRAME: Femtos = 72 * LINE;

fn broken(ledger: &Ledger) -> Vec<&'static str> {
    let broken = RULES
        .iter()
        .filter(|&&rule| ledger.failures(rule) > Some(0));
    broken.map(|rule| rule.id).collect()
}

/// A source on the DDC of an EEPROM.
struct Cable {
    source: VirtualSource,
    memory: Target,
    ledger: Ledger,
    now: Femtos,
    driven: Driven,
}

impl Cable {
    fn new(quirks: DdcQuirks) -> Self {
        let mut options = SourceOptions::new(Port::Dvi);
        (options.wait_divisor, options.clock_offset) = (100, 0.005);
        let edid = Panel::from_mode("test", MODE, &Overrides::default())
            .unwrap()
            .edid;
        let mut memory = Target::new(&edid, quirks);
        memory.power(true);
        Self {
            source: VirtualSource::new(options),
            memory,
            ledger: Ledger::default(),
            now: 0,
            driven: Driven::default(),
        }
    }

    fn run(&mut self, hpd: bool, micros: u64) -> &mut Self {
        for _ in 0..8 * micros {
            self.now += MICROSECOND / 8;
            self.memory.advance(self.now);
            let (scl_low, sda_low) = self.memory.pulls();
            let sensed = Sensed {
                hpd,
                scl: !scl_low,
                sda: !sda_low,
            };
            self.driven = self.source.advance(self.now, sensed, &mut self.ledger);
            self.memory.levels(
                self.now,
                !scl_low && !self.driven.pulls_scl,
                !sda_low && !self.driven.pulls_sda,
            );
        }
        self
    }
}

#[test]
fn it_waits_for_hpd_and_sends_the_edids_mode_with_its_own_clock() {
    let mut cable = Cable::new(DdcQuirks {
        stretch: 3 * MICROSECOND,
        ..DdcQuirks::default()
    });
    assert_eq!(cable.run(false, 5000).driven.half_period, 0);
    cable.run(true, 4000);
    assert!(matches!(cable.source.stage, Stage::Ready(MODE)));
    let speeds: Vec<_> = (0..16)
        .map(|_| 4e6 / cable.run(true, 2).driven.half_period as f64)
        .collect();
    let ends = [f64::min, f64::max].map(|end| speeds.iter().copied().reduce(end).unwrap());
    assert_eq!(
        ends.map(|speed| (speed * 1e4).round()),
        [10_000.0, 10_050.0]
    );
    assert_eq!(cable.run(false, 1100).driven.half_period, 0);
    assert_ne!(cable.run(true, 4000).driven.half_period, 0);
    assert_eq!(broken(&cable.ledger), [""; 0]);
}

#[test]
fn an_edid_that_is_absent_or_damaged_starts_nothing() {
    let damaged = DdcQuirks {
        edid: Some(vec![0x55; 128]),
        ..DdcQuirks::default()
    };
    for quirks in [
        DdcQuirks {
            absent: true,
            ..DdcQuirks::default()
        },
        damaged,
    ] {
        let mut cable = Cable::new(quirks);
        assert_eq!(cable.run(true, 4000).driven.half_period, 0);
        assert_eq!(broken(&cable.ledger), ["input-edid"]);
    }
}

#[test]
fn a_mode_that_the_edid_does_not_list_is_not_sent() {
    let mut cable = Cable::new(DdcQuirks::default());
    cable.source.choose(Mode { hback: 50, ..MODE });
    assert_eq!(cable.run(true, 4000).driven.half_period, 0);
    assert_eq!(broken(&cable.ledger), ["input-edid"]);
}

#[test]
fn hpd_may_neither_blink_nor_outlast_the_five_volts() {
    let mut blinking = Cable::new(DdcQuirks::default());
    blinking.run(true, 100).run(false, 900).run(true, 100);
    let mut stuck = Cable::new(DdcQuirks::default());
    stuck.run(true, 100).source.behave(Conduct::Unplugged);
    stuck.run(true, 21_000);
    assert_eq!(
        [blinking, stuck].map(|cable| broken(&cable.ledger)),
        [["input-hpd"]; 2]
    );
}

#[test]
fn the_encoder_keeps_its_balance_with_460_words() {
    let (mut words, mut random, mut balance) = (std::collections::BTreeSet::new(), Random(0), 0);
    for _ in 0..100_000 {
        words.insert(tmds::encode(random.bits() as u8, &mut balance));
        assert!(balance.abs() <= 8);
    }
    assert_eq!(words.len(), 460);
}

#[test]
#[ignore = "needs ../shared and xz"]
fn the_encoder_agrees_with_the_reference_data() {
    let vga = Mode {
        hactive: 640,
        hsync: 96,
        vactive: 480,
        vfront: 10,
        vback: 33,
        ..MODE
    };
    for (name, hdmi) in [("projf-dvi", false), ("hdl-util-hdmi", true)] {
        let path = format!(
            "{}/../../shared/data/tmds/{name}-640x480.txt.xz",
            env!("CARGO_MANIFEST_DIR")
        );
        let text = std::process::Command::new("xz")
            .args(["-dc", &path])
            .output()
            .unwrap()
            .stdout;
        let word = |hex| u16::from_str_radix(hex, 16).unwrap();
        let words: Vec<_> = str::from_utf8(&text)
            .unwrap()
            .split_whitespace()
            .map(word)
            .collect();
        for y in 0..479 {
            let pixel = |x: usize| {
                [x, y, x + 3 * y + 85 * (x / 256) + 51 * (y / 256)].map(|level| level as u8)
            };
            let mut line = tmds::line(&vga, y as u32, &(0..640).map(pixel).collect::<Vec<_>>());
            if hdmi {
                tmds::add_hdmi(&mut line, 640, &vga, y as u32, &mut Random(0));
            }
            let theirs = &words.as_chunks::<3>().0[36_160 + 800 * y..];
            assert_eq!(
                (&line[..640], &line[790..]),
                (&theirs[..640], &theirs[790..800]),
                "{name}, line {y}"
            );
        }
    }
}

/// For each lane, whether 200 random words come through at this delay.
fn clean_lanes(seed: u64, taps: u32) -> [bool; 3] {
    let mut eye = Eye::new(&SourceOptions {
        seed,
        ..SourceOptions::new(Port::Dvi)
    });
    eye.tune(1250e3);
    eye.relock();
    let (mut sent, mut seen, mut random) = (Vec::new(), [const { Vec::new() }; 3], Random(7));
    while sent.len() < 2000 {
        if eye.needs_word() {
            let word = random.bits() as u16 & 0x3FF;
            sent.extend((0..10).map(|bit| word >> bit & 1 == 1));
            eye.push([word; 3]);
        }
        let samples = eye.sample(taps * 0x01_0101);
        (0..12).for_each(|bit| seen[bit / 4].push(samples >> bit & 1 == 1));
    }
    seen.map(|seen| (0..20).any(|lag| seen[20 + lag..1900 + lag] == sent[20..1900]))
}

#[test]
fn each_lane_has_half_an_eye_and_no_delay_suits_all() {
    for seed in 0..3 {
        let sweep: Vec<_> = (0..128).map(|taps| clean_lanes(seed, taps)).collect();
        assert!(!sweep.contains(&[true; 3]));
        for lane in 0..3 {
            let open = sweep.iter().filter(|clean| clean[lane]).count();
            assert!((48..82).contains(&open), "{open} of 128 steps");
        }
    }
}

/// An 8-bit source that has started, and the judge of its 6-bit panel.
struct Monitor {
    judge: InputJudge,
    ledger: Ledger,
    number: u64,
    size: (u32, u32),
    television: bool,
}

impl Monitor {
    fn new() -> Self {
        let mut judge = InputJudge::new(8, 1, 1, FRAME);
        judge.hear(News::Signal {
            time: 0,
            valid: true,
        });
        Self {
            judge,
            ledger: Ledger::default(),
            number: 0,
            size: (160, 64),
            television: false,
        }
    }

    fn send(&mut self) -> &mut Self {
        self.number += 1;
        let (number, start) = (self.number, self.number * FRAME);
        self.judge.hear(News::Frame(Sent {
            number,
            picture: Picture::Moving,
            size: self.size,
            television: self.television,
            start,
            line_fs: LINE as f64,
        }));
        self
    }

    /// Shows the latest frame `lines` late, with `level` in place of each of its 8-bit levels.
    fn show_as(&mut self, lines: u64, level: impl Fn(u8, usize, usize) -> u8) -> &mut Self {
        self.show_pixels(lines, |sent, x, y| sent.map(|sent| level(sent, x, y)))
    }

    fn show_pixels(
        &mut self,
        lines: u64,
        pixel: impl Fn([u8; 3], usize, usize) -> [u8; 3],
    ) -> &mut Self {
        let mut pixels = vec![[0; 3]; 160 * 64];
        for (y, row) in pixels.chunks_mut(160).enumerate() {
            Picture::Moving.draw(self.number, y, row);
            (0..160).for_each(|x| row[x] = pixel(row[x], x, y));
        }
        let start = self.number * FRAME + lines * LINE;
        let frame = Frame {
            start,
            end: start + 64 * LINE,
            width: 160,
            height: 64,
            depth: 6,
            pixels,
            ..Frame::default()
        };
        self.judge.frame(&Arc::new(frame), true, &mut self.ledger);
        self
    }

    fn pass(&mut self) -> &mut Self {
        self.send().show_as(3, |sent, _, _| sent >> 2)
    }

    fn lose(&mut self) -> &mut Self {
        self.judge.hear(News::Signal {
            time: self.number * FRAME + LINE,
            valid: false,
        });
        self
    }

    fn verdict(&mut self) -> Vec<&'static str> {
        self.judge
            .finish((self.number + 1) * FRAME, true, &mut self.ledger);
        broken(&self.ledger)
    }
}

#[test]
fn a_sound_monitor_passes_with_a_flat_colour_before_and_after() {
    let cut = |sent: u8, _, y| if y < 20 { sent >> 2 } else { 9 };
    let mut monitor = Monitor::new();
    monitor
        .send()
        .show_as(40, |_, _, _| 9)
        .pass()
        .pass()
        .send()
        .lose()
        .show_as(3, cut);
    assert_eq!((monitor.verdict(), monitor.judge.shown), (vec![], 2));
    assert_eq!(
        Monitor::new().pass().send().show_as(3, cut).verdict(),
        ["input-frames"]
    );
}

#[test]
fn a_wrong_pixel_a_shift_and_stale_lines_are_found() {
    let one = |sent: u8, x, y| sent >> 2 ^ u8::from((x, y) == (77, 33));
    assert_eq!(
        Monitor::new().pass().send().show_as(3, one).verdict(),
        ["input-pixels"]
    );
    let stale = |sent: u8, x: usize, y| if y < 20 { sent >> 2 } else { x as u8 & 63 };
    assert_eq!(
        Monitor::new()
            .pass()
            .send()
            .lose()
            .show_as(3, stale)
            .verdict(),
        ["input-pixels"]
    );
}

#[test]
fn frames_may_not_be_dropped_repeated_or_late() {
    let plain = |sent: u8, _, _| sent >> 2;
    assert_eq!(
        Monitor::new().pass().send().pass().verdict(),
        ["input-frames"]
    );
    assert_eq!(
        Monitor::new().pass().show_as(4, plain).verdict(),
        ["input-frames"]
    );
    assert_eq!(
        Monitor::new().send().show_as(17, plain).verdict(),
        ["input-delay"]
    );
}

#[test]
fn the_picture_must_come_and_in_time() {
    assert_eq!(Monitor::new().send().verdict(), ["input-lock-time"]);
    let mut late = Monitor::new();
    late.number = 2001 * MILLISECOND / FRAME;
    assert_eq!(late.pass().verdict(), ["input-lock-time"]);
}

#[test]
fn a_dither_keeps_the_mean_and_stays_within_a_step() {
    let verdict = |dithered, offset: fn(usize, usize) -> u8, add: fn(u8, u8) -> u8| {
        let mut monitor = Monitor::new();
        monitor.pass().judge.expect_dither(Some(dithered), FRAME);
        monitor
            .send()
            .show_as(3, |sent, x, y| add(sent, offset(x, y)) >> 2)
            .verdict()
    };
    let diagonal = |x, y| ((x + y) % 4) as u8;
    assert_eq!(verdict(true, diagonal, u8::saturating_add), [""; 0]);
    assert_eq!(
        verdict(true, |_, _| 0, u8::saturating_add),
        ["input-dither"]
    );
    assert_eq!(
        verdict(true, |_, _| 2, u8::saturating_add),
        ["input-dither"]
    );
    assert_eq!(verdict(true, diagonal, u8::wrapping_add), ["input-pixels"]);
    assert_eq!(
        verdict(false, diagonal, u8::saturating_add),
        ["input-pixels"]
    );
}

/// A 64x32 picture is doubled, between bars of 16 pixels. At that scale no pixel is a mixture.
#[test]
fn a_scaled_picture_must_be_in_its_place_with_its_levels() {
    let verdict = |left: usize, television, level: fn(u8) -> u8| {
        let mut monitor = Monitor::new();
        (monitor.size, monitor.television) = ((64, 32), television);
        let shown = |_, x: usize, y: usize| {
            let mut line = [[0; 3]; 64];
            Picture::Moving.draw(1, y / 2, &mut line);
            line.get(x.wrapping_sub(left) / 2)
                .map_or([0; 3], |pixel| pixel.map(|sent| level(sent) >> 2))
        };
        monitor
            .send()
            .show_pixels(3, shown)
            .verdict()
            .contains(&"input-pixels")
    };
    assert!(!verdict(16, false, |sent| sent));
    assert!(verdict(15, false, |sent| sent));
    assert!(verdict(16, true, crate::judge::monitor::television_level));
}

#[test]
fn the_nearest_pixel_is_no_scaler() {
    let mut monitor = Monitor::new();
    monitor.size = (120, 48);
    let nearest = |_, x: usize, y: usize| {
        let mut line = [[0; 3]; 120];
        Picture::Moving.draw(1, (2 * y + 1) * 3 / 8, &mut line);
        line[(2 * x + 1) * 3 / 8].map(|sent| sent >> 2)
    };
    assert!(
        monitor
            .send()
            .show_pixels(3, nearest)
            .verdict()
            .contains(&"input-pixels")
    );
}

#[test]
fn words_are_allowed_on_the_flat_colour_and_nothing_else_is() {
    let verdict = |ink: fn(usize) -> u8| {
        let words = |_, x: usize, y| if y == 30 && x % 3 == 1 { ink(x) } else { 9 };
        Monitor::new().send().show_as(3, words).pass().verdict()
    };
    assert_eq!(verdict(|_| 63), [""; 0]);
    assert_eq!(verdict(|x| x as u8 & 63), ["input-pixels"]);
}
