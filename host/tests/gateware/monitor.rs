//! Monitors of other shapes than the small one that the scenarios run on.

use crate::bench::{Bench, Design, SMALL_EDP, SMALL_LVDS, assert_near, monitor_plan};
use crate::scenarios::monitor::{
    follows_the_slowest_and_the_fastest_source, outlasts_a_bad_source, plugged,
};
use panelsmith_constraints::{Board, InputPort, Plan};
use panelsmith_hdl::codes::{InputState, PatternCode, PowerRequest, PowerState};
use panelsmith_hdl::registers::{self, input_lanes};
use panelsmith_panel::{Mode, Panel};
use panelsmith_testbench::Pattern;
use panelsmith_testbench::pins::{MICROSECOND, MILLISECOND};
use panelsmith_testbench::source::{Conduct, Picture};
use std::process::Command;
use std::sync::LazyLock;

static RGB_TO_LVDS: LazyLock<Design> =
    LazyLock::new(|| design(SMALL_LVDS, "ecp5-evn", InputPort::rgb()));
/// The smallest panel whose modes need both ranges of the input's PLL.
static SCALED: LazyLock<Design> = LazyLock::new(|| {
    let profile = SMALL_LVDS
        .replace("hactive = 160", "hactive = 800")
        .replace("hback = 24", "hback = 256")
        .replace("vactive = 64", "vactive = 600")
        .replace("vback = 4", "vback = 20")
        .replace("48000", "41000");
    design(&profile, "ecp5-evn", InputPort::dvi())
});
/// Tall enough to drift by lines in a frame, as a real panel does.
static DVI_TO_LVDS: LazyLock<Design> = LazyLock::new(|| {
    let tall = SMALL_LVDS.replace("vactive = 64", "vactive = 600");
    design(&tall, "ecp5-evn", InputPort::dvi())
});
static WIDE_RGB_TO_EDP: LazyLock<Design> = LazyLock::new(|| {
    let tall = SMALL_EDP.replace("vactive = 64", "vactive = 600");
    design(&tall, "ecp5-evn", rgb(18, 2, true))
});

fn rgb(bits: u32, pixels: u32, falling: bool) -> InputPort {
    let mut port = InputPort::rgb();
    (port.bits, port.pixels, port.falling) = (bits, pixels, falling);
    port
}

fn design(profile: &str, board: &str, port: InputPort) -> Design {
    Design::new(monitor_plan(profile, board, port))
}

impl Bench<'_> {
    /// The two lines of words on the panel, read by their font. Its dots are `size` pixels wide.
    fn words(&mut self, size: usize) -> [String; 2] {
        let picture = self.rig.panel().picture().unwrap();
        let (width, height) = (picture.width as usize, picture.height as usize);
        let corner = (height / 2 - 16 * size) * width + width / 2 - 128 * size;
        let dot = |x: usize, y: usize| picture.pixels[corner + (y * width + x) * size][0] > 0;
        let letter = |line: usize, column: usize| {
            let row = |y: usize| {
                (0..8usize)
                    .map(|x| u8::from(dot(8 * column + x, 16 * line + y)) << x)
                    .sum::<u8>()
            };
            let dots: [u8; 8] = std::array::from_fn(row);
            let font = font8x8::legacy::BASIC_LEGACY;
            (' '..='~')
                .find(|&letter| font[letter as usize] == dots)
                .unwrap_or('?')
        };
        [0, 1].map(|line| {
            let text: String = (0..32).map(|column| letter(line, column)).collect();
            text.trim().to_owned()
        })
    }
}

/// The source is at the slow and then at the fast end of the usual 0.5%.
fn keeps_its_light_through_noise_and_a_pause(design: &Design, most_frames: u64) {
    let mode = design.plan.input.as_ref().unwrap().mode;
    let frame = (1e15 / mode.refresh_hz()) as u64;
    let pause = 40 * frame / u64::from(mode.vtotal());
    for offset in [-0.005, 0.005] {
        let mut bench = plugged(design, |source| source.clock_offset = offset);
        let noise = bench.hiccup(Conduct::Noisy, MICROSECOND, frame);
        let paused = bench.hiccup(Conduct::Paused, pause, frame);
        println!("at {offset}: {noise} frames after noise, {paused} after a pause");
        assert!(noise <= 4 && paused <= most_frames, "{noise}, {paused}");
        bench.watch(2);
        bench.finish_sound();
    }
}

#[test]
#[ignore = "slow: one more design"]
fn dvi_keeps_its_light_through_noise_and_a_pause() {
    keeps_its_light_through_noise_and_a_pause(&DVI_TO_LVDS, 10);
}

#[test]
#[ignore = "slow: one more design"]
fn rgb_on_edp_keeps_its_light_through_noise_and_a_pause() {
    // With no datasheet, the panel's clock may move by only 1%, most of which the slow source takes.
    keeps_its_light_through_noise_and_a_pause(&WIDE_RGB_TO_EDP, 40);
}

#[test]
#[ignore = "slow: frames of a real size"]
fn the_scaler_finds_each_mode_and_says_what_it_cannot_show() {
    let modes = &SCALED.plan.input.as_ref().unwrap().modes;
    let widths: Vec<_> = modes.iter().map(|mode| mode.hactive).collect();
    assert_eq!(widths, [800, 800, 720, 640]);
    let mut bench = plugged(&SCALED, |source| source.chosen = Some(modes[2]));
    bench.watch(1);
    assert_eq!(
        bench.read(registers::INPUT_LANES) >> input_lanes::EXPANDED.low,
        1
    );
    bench.run(5 * MILLISECOND);
    bench.rig.source().unwrap().choose(modes[1]);
    bench.run(MICROSECOND);
    bench.watch(1);

    let unlisted = Mode::from_modeline("40 776 840 968 1056 580 601 605 628").unwrap();
    bench.behave(Conduct::OtherMode(unlisted));
    bench.run(70 * MILLISECOND);
    assert_eq!(
        bench.words(2),
        ["Cannot show  776x580", "Use 800x600 at 61 Hz"]
    );
    bench.behave(Conduct::Asleep);
    bench.run(20 * MILLISECOND);
    bench.power(PowerRequest::On);
    bench.run(20 * MILLISECOND);
    assert_eq!(bench.words(2)[0], "No signal");
    bench.finish_sound();
}

#[test]
fn rgb_is_followed_on_lvds() {
    follows_the_slowest_and_the_fastest_source(&RGB_TO_LVDS, 12);
}

#[test]
fn an_rgb_monitor_outlasts_a_bad_source() {
    outlasts_a_bad_source(&RGB_TO_LVDS);
}

#[test]
fn the_host_reads_the_input_and_switches_to_and_from_it() {
    let mut bench = plugged(&RGB_TO_LVDS, |source| source.spread = 0.0);
    let input = RGB_TO_LVDS.plan.input.as_ref().unwrap();
    bench.watch(2);
    assert_eq!(
        bench.read(registers::INPUT_STATE),
        0xb0 | InputState::Locked.code()
    );
    assert_eq!(bench.read(registers::INPUT_SIZE), 64 << 16 | 160);
    let cycles = f64::from(bench.read(registers::INPUT_FRAME_CYCLES));
    assert_near("a frame", cycles, 12e6 / input.mode.refresh_hz(), 1.0);

    bench.write(registers::DITHER, 0);
    bench.rig.panel().expect_dither(false);
    bench.watch(3);
    bench.write(registers::PATTERN, PatternCode::Coords.code());
    bench.rig.panel().expect(Pattern::Coords);
    bench.run(5 * MILLISECOND);
    assert_near(
        "the clock",
        bench.read(registers::INPUT_CLOCK).into(),
        4800.0,
        1.0,
    );
    bench.write(registers::SHOW_INPUT, 0);
    bench.rig.panel().expect(Pattern::User);
    bench.watch(3);
    assert_eq!(bench.read(registers::PATTERN), PatternCode::Coords.code());

    // The source judges how long HPD stays low for a new EDID.
    bench.write(registers::ROM_PRESENT, 0);
    assert_eq!(bench.read(registers::INPUT_STATE) & 0x30, 0x10);
    bench.write(registers::ROM_PRESENT, 1);
    bench.watch(2);
    bench.finish_sound();
}

#[test]
fn patterns_need_no_source() {
    let mut bench = RGB_TO_LVDS.bench_with(|panel| panel.pattern = Pattern::Coords);
    bench.write(registers::PATTERN, PatternCode::Coords.code());
    bench.wait_for_light();
    bench.wait_for_frames(3);
    assert_eq!(
        bench.read(registers::INPUT_STATE),
        InputState::NoClock.code()
    );
    bench.finish_sound();
}

#[test]
#[ignore = "slow: simulates the wait for standby"]
fn without_a_signal_the_panel_sleeps_until_it_is_wanted() {
    let mut bench = plugged(&RGB_TO_LVDS, |_| {});
    bench.watch(1);
    bench.behave(Conduct::Asleep);
    bench.run(95 * MILLISECOND);
    assert_eq!(bench.state(), PowerState::On);
    bench.run(15 * MILLISECOND);
    assert_eq!(bench.state(), PowerState::Off);
    assert_eq!(bench.read(registers::INPUT_STATE) & 0x40, 0x40);
    bench.power(PowerRequest::On);
    bench.wait_for_light();
    bench.behave(Conduct::Sound);
    bench.watch(2);
    bench.finish_sound();
}

#[test]
#[ignore = "slow: one more design"]
fn two_pixels_at_the_falling_edge_are_followed_on_edp() {
    follows_the_slowest_and_the_fastest_source(&WIDE_RGB_TO_EDP, 6);
    outlasts_a_bad_source(&WIDE_RGB_TO_EDP);
}

#[test]
#[ignore = "slow: one more design"]
fn an_ice40_shows_18_bits_on_a_single_link_of_24() {
    let profile = SMALL_LVDS
        .replace("width = 2", "width = 1")
        .replace("bpp = 18", "bpp = 24");
    let design = design(&profile, "ice40-hx8k", rgb(18, 1, false));
    follows_the_slowest_and_the_fastest_source(&design, 4);
}

#[test]
#[ignore = "slow: one more design"]
fn dvi_is_followed_and_outlasts_a_bad_source() {
    follows_the_slowest_and_the_fastest_source(&DVI_TO_LVDS, 6);
    outlasts_a_bad_source(&DVI_TO_LVDS);
}

#[test]
#[ignore = "slow: one more design"]
fn dvi_lanes_find_their_eyes_and_count_their_errors() {
    let mut widths = Vec::new();
    for (seed, closed_eye) in [(3, 0.3), (3, 0.6), (4, 0.0), (5, 0.3)] {
        let mut bench = plugged(&DVI_TO_LVDS, |source| {
            (source.seed, source.closed_eye, source.hdmi) = (seed, closed_eye, seed == 3);
        });
        bench.watch(1);
        widths.push(bench.read(registers::INPUT_STATE).to_le_bytes());
        bench.behave(Conduct::Sparkling);
        bench.watch(2);
        let errors = bench.read(registers::INPUT_ERRORS);
        assert!((50..500).contains(&errors), "{errors:#x}");
        bench.finish_sound();
    }
    let narrower = |lane: usize| (4..widths[0][lane]).contains(&widths[1][lane]);
    assert!((1..4).all(narrower), "{widths:?}");
}

/// The picture is that of the folder's README, and one whole frame starts at line 36,160.
#[test]
#[ignore = "slow: needs ../shared"]
fn reference_data_of_two_public_encoders_comes_out_pixel_for_pixel() {
    let profile = "format = 1\nname = \"vga\"\n[link]\nkind = \"lvds\"\nwidth = 1\nbpp = 24\n\
        [limits]\nvtotal = { min = 500 }\n[[modes]]\npixel_clock_khz = 25200\nhactive = 640\n\
        hfront = 16\nhsync = 96\nhback = 48\nvactive = 480\nvfront = 10\nvsync = 2\nvback = 33\n";
    let design = design(profile, "ecp5-evn", InputPort::dvi());
    let pixel = |x: usize, y: usize| [x, y, x + 3 * y + 85 * (x / 256) + 51 * (y / 256)];
    let pixels = (0..640 * 480).map(|at| pixel(at % 640, at / 640).map(|level| level as u8));
    let pixels: Vec<_> = pixels.collect();
    for name in ["hdl-util-hdmi", "projf-dvi"] {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data/tmds");
        let path = format!("{folder}/{name}-640x480.txt.xz");
        let text = Command::new("xz")
            .args(["-dc", &path])
            .output()
            .unwrap()
            .stdout;
        let text = String::from_utf8(text).unwrap();
        let words = text.lines().skip(36_160).take(800 * 525).map(|line| {
            let mut words = line.split_whitespace();
            [(); 3].map(|()| u16::from_str_radix(words.next().unwrap(), 16).unwrap())
        });
        let mut bench = plugged(&design, |_| {});
        let source = bench.rig.source().unwrap();
        source.replay(words.collect());
        source.show(Picture::Still {
            width: 640,
            pixels: pixels.as_slice().into(),
        });
        bench.watch(0);
        assert!(
            bench.rig.panel().picture().unwrap().pixels == pixels,
            "{name}"
        );
        assert_eq!(bench.read(registers::INPUT_ERRORS), 0);
        bench.finish_sound();
    }
}

#[test]
#[ignore = "slow: needs edid-decode"]
fn edid_decode_accepts_every_served_edid() {
    let (board, folder) = (
        Board::builtin("ecp5-evn").unwrap(),
        tempfile::tempdir().unwrap(),
    );
    let path = folder.path().join("served.bin");
    let mut checked = 0;
    for panel in Panel::builtins() {
        let ports = [InputPort::dvi(), InputPort::rgb(), rgb(18, 2, false)];
        for plan in ports
            .iter()
            .filter_map(|port| Plan::monitor(&panel, &board, *port).ok())
        {
            std::fs::write(&path, plan.input.unwrap().edid).unwrap();
            let output = Command::new("edid-decode")
                .arg("--check")
                .arg(&path)
                .output()
                .unwrap();
            let text = String::from_utf8_lossy(&output.stdout);
            assert!(
                output.status.success() && text.contains(&panel.name),
                "{text}"
            );
            checked += 1;
        }
    }
    assert_eq!(checked, 15);
}
