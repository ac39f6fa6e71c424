//! A monitor between the virtual source and the virtual panel.

use crate::bench::{Bench, Design, measured};
use panelsmith::simulation::QUICK_DIVISOR;
use panelsmith_constraints::InputKind;
use panelsmith_hdl::codes::{InputState, PowerRequest};
use panelsmith_hdl::registers::{self, input_lanes};
use panelsmith_panel::Mode;
use panelsmith_testbench::Pattern;
use panelsmith_testbench::pins::{Femtos, MICROSECOND, MILLISECOND};
use panelsmith_testbench::source::{Conduct, Port, SourceOptions, VirtualSource};

pub fn plugged(design: &Design, adjust: impl FnOnce(&mut SourceOptions)) -> Bench<'_> {
    let port = design.plan.input.as_ref().unwrap().port;
    let mut options = SourceOptions::new(match port.kind {
        InputKind::Dvi => Port::Dvi,
        _ => Port::Rgb {
            bits: port.bits,
            pixels: port.pixels,
            falling: port.falling,
        },
    });
    options.wait_divisor = QUICK_DIVISOR;
    adjust(&mut options);
    let mut bench = design.bench_with(|panel| panel.pattern = Pattern::User);
    bench.rig.plug(VirtualSource::new(options)).unwrap();
    bench.rig.panel().expect_dither(true);
    bench
}

impl Bench<'_> {
    #[track_caller]
    pub fn watch(&mut self, frames: u64) {
        self.wait("picture", |rig| rig.panel().input_is_up());
        let goal = self.rig.panel().input_frames() + frames;
        self.wait("frames of the source", |rig| {
            rig.panel().input_frames() >= goal
        });
    }

    pub fn behave(&mut self, conduct: Conduct) {
        self.rig.source().unwrap().behave(conduct);
    }

    pub fn input_state(&mut self) -> InputState {
        InputState::from_code(self.read(registers::INPUT_STATE) & 15).unwrap()
    }

    /// Disturbs the source for `time`, in the middle of a frame. Returns the frames until the
    /// picture is back, in all of which the backlight must stay on.
    pub fn hiccup(&mut self, conduct: Conduct, time: Femtos, frame: Femtos) -> u64 {
        self.watch(1);
        self.run(frame / 3);
        let start = self.rig.now();
        self.behave(conduct);
        self.run(time);
        self.behave(Conduct::Sound);
        self.run(MICROSECOND);
        self.wait("picture", |rig| {
            assert!(rig.panel().backlight_lit(), "{conduct:?} put the light out");
            rig.panel().input_is_up()
        });
        (self.rig.now() - start) / frame
    }

    pub fn shows_no_signal(&mut self) -> bool {
        let picture = self.rig.panel().picture().unwrap();
        let blue = 0x40 >> (8 - picture.depth);
        picture.pixels.iter().all(|pixel| *pixel == [0, 0, blue])
    }
}

pub fn follows_the_slowest_and_the_fastest_source(design: &Design, frames: u64) {
    let following = design.plan.input.as_ref().unwrap().following;
    let (slow, fast) = (following.slow - 0.0031, following.fast - 0.0006);
    assert!(slow.min(fast) > 0.0049);
    for (seed, offset, spread) in [(1, -slow, 0.005), (2, fast, 0.0)] {
        let mut bench = plugged(design, |source| {
            (source.seed, source.clock_offset, source.spread) = (seed, offset, spread);
        });
        bench.watch(frames);
        assert_eq!(bench.input_state(), InputState::Locked);
        assert_eq!(bench.read(registers::INPUT_ERRORS), 0);
        let (report, input) = (bench.finish_sound(), design.plan.input.as_ref().unwrap());
        let delay = measured(&report, "delay from input to panel");
        assert!(delay < input.following.delay_lines + 0.5, "{delay}");
    }
}

pub fn outlasts_a_bad_source(design: &Design) {
    use InputState::{NoClock, NoEye, NoVideo, WrongSize, WrongTiming};
    let mode = design.plan.input.as_ref().unwrap().mode;
    let narrow = Mode {
        hactive: mode.hactive - 8,
        hback: mode.hback + 8,
        ..mode
    };
    let fast = Mode {
        pixel_clock_khz: mode.pixel_clock_khz / 100 * 104,
        ..mode
    };
    let frame = (1e15 / mode.refresh_hz()) as u64;
    let mut bench = plugged(design, |_| {});
    for (conduct, states) in [
        (Conduct::Unplugged, &[NoClock][..]),
        (Conduct::Asleep, &[NoClock]),
        (Conduct::Noisy, &[NoEye, NoVideo, WrongSize, WrongTiming]),
        (Conduct::OtherMode(narrow), &[WrongSize]),
        (Conduct::OtherMode(fast), &[WrongTiming]),
    ] {
        bench.watch(2);
        bench.run(frame / 3);
        bench.behave(conduct);
        bench.run(12 * MILLISECOND + 4 * frame);
        let state = bench.input_state();
        assert!(states.contains(&state), "{conduct:?} gave {state:?}");
        assert!(bench.shows_no_signal(), "{conduct:?}");
        bench.behave(Conduct::Sound);
    }
    bench.watch(2);
    bench.finish_sound();
}

pub fn a_source_is_followed_at_both_ends_of_its_range(design: &Design) {
    follows_the_slowest_and_the_fastest_source(design, 8);
}

pub fn a_wrong_bit_in_a_guard_band_spoils_no_pixel(design: &Design) {
    let mut bench = plugged(design, |_| {});
    bench.watch(2);
    assert_eq!(bench.input_state(), InputState::Locked);
    bench.behave(Conduct::BadGuardBands);
    bench.watch(8);
    bench.finish_sound();
}

pub fn a_crossed_pair_is_undone_or_named(design: &Design) {
    for (lane, hdmi) in (0..3usize)
        .rev()
        .flat_map(|lane| [(lane, true), (lane, false)])
    {
        let mut bench = plugged(design, |source| {
            (source.crossed[lane], source.hdmi) = (true, hdmi)
        });
        // Only the switch can mend plain DVI's blue, so the panel stays dark until it is set.
        if (lane, hdmi) == (0, false) {
            bench.power(PowerRequest::Off);
            bench.wait_for(registers::INPUT_LANES, 1 << input_lanes::HSYNC_INVERTED.low);
            bench.write(registers::INPUT_INVERT, 1);
            bench.power(PowerRequest::On);
        }
        bench.watch(1);
        assert_eq!(bench.read(registers::INPUT_LANES) & 15, 1 << lane);
        bench.finish_sound();
    }
}

pub fn lanes_that_start_late_get_their_whole_eyes(design: &Design) {
    let eyes = |late: Femtos| {
        let mut bench = plugged(design, |source| source.lanes_late = late * MICROSECOND);
        bench.watch(0);
        let [_, widths @ ..] = bench.read(registers::INPUT_STATE).to_le_bytes();
        bench.finish_sound();
        widths
    };
    // An eye that runs past the last tap is cut short too, so the narrowest prompt one is the floor.
    let floor = eyes(0).into_iter().min().unwrap() / 4 * 3;
    for late in (1600..4000).step_by(200) {
        let widths = eyes(late);
        assert!(
            widths.iter().all(|&width| width >= floor),
            "{late} us: {widths:?} < {floor}"
        );
    }
}
