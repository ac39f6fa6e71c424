//! The design `--any-edp`, with one small panel after another.

use super::pictures::{assert_frame_crc, show};
use crate::bench::{Bench, Design, assert_near};
use panelsmith::simulation::QUICK_DIVISOR;
use panelsmith_hdl::codes::{Fault, PowerRequest, PowerState};
use panelsmith_hdl::registers;
use panelsmith_panel::{EdpRate, Link, Mode, Panel};
use panelsmith_testbench::edp::Habits;
use panelsmith_testbench::pins::MILLISECOND;
use panelsmith_testbench::{PanelOptions, Pattern, VirtualPanel};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

fn mode(mhz: u32, hactive: u32, vactive: u32) -> Mode {
    Mode {
        pixel_clock_khz: 1000 * mhz,
        hactive,
        hfront: 24,
        hsync: 16,
        hback: 40,
        vactive,
        vfront: 2,
        vsync: 3,
        vback: 4,
        hsync_positive: hactive.is_multiple_of(2),
        vsync_positive: vactive.is_multiple_of(2),
    }
}

/// A panel whose EDID lists `modes`.
fn panel(lanes: u32, bpp: u32, modes: &[Mode]) -> Panel {
    let link = Link::Edp {
        lanes,
        bpp,
        rate: EdpRate::Hbr,
        assr: false,
    };
    let mut panel = Panel::synthetic("attached", modes[0], link);
    for (slot, &mode) in (54..).step_by(18).zip(modes) {
        let timing = &Panel::synthetic("", mode, link).edid[54..72];
        panel.edid[slot..][..18].copy_from_slice(timing);
    }
    panel.modes = modes.to_vec();
    mend_checksum(&mut panel);
    panel
}

fn mend_checksum(panel: &mut Panel) {
    let rest = &panel.edid[..127];
    panel.edid[127] = rest
        .iter()
        .fold(0, |sum, &byte| u8::wrapping_sub(sum, byte));
}

fn attach<'a>(design: &'a Design, panel: &Panel, wired_lanes: Option<u32>) -> Bench<'a> {
    let mut bench = design.bench_for(panel, |_| {});
    let mut habits = Habits::default();
    habits.wired_lanes = wired_lanes;
    bench.rig.panel().set_habits(habits);
    bench.rig.panel().let_source_choose();
    bench
}

/// The panel's next frames and the registers both show this choice.
#[track_caller]
fn assert_chosen(bench: &mut Bench, lanes: u32, bpp: u32, descriptor: u32, mode: Mode) {
    bench.wait_for_frames(2);
    let picture = bench.rig.panel().picture().unwrap();
    assert_eq!(
        (picture.width, picture.height, 3 * picture.depth),
        (mode.hactive, mode.vactive, bpp)
    );
    let stream = bench.read(registers::STREAM);
    assert_eq!(
        stream >> 16,
        lanes | u32::from(bpp == 24) << 3 | 1 << 4 | descriptor << 5
    );
    let exact = mode.pixel_clock_hz() / 270e6 * 32768.0;
    assert_near("Mvid", (stream & 0xffff).into(), exact, 0.5);
    assert_eq!(
        [registers::STREAM_SIZE, registers::STREAM_TOTAL].map(|register| bench.read(register)),
        [
            mode.hactive | mode.vactive << 16,
            mode.htotal() | mode.vtotal() << 16
        ]
    );
    assert_frame_crc(bench, lanes);
}

#[track_caller]
fn assert_lights(
    design: &Design,
    panel: &Panel,
    wired: Option<u32>,
    lanes: u32,
    bpp: u32,
    descriptor: u32,
) {
    let mut bench = attach(design, panel, wired);
    let mode = panel.modes[descriptor as usize];
    assert_chosen(&mut bench, lanes, bpp, descriptor, mode);
    assert_eq!(bench.fault(), Fault::None);
    assert!(!bench.finish_sound().not_checked.contains(&"pixels"));
}

#[track_caller]
fn assert_stays_dark(mut bench: Bench, fault: Fault) {
    wait_for_fault(&mut bench, fault);
    bench.finish_protected();
}

/// Two power-ups pass with no backlight, and end in `fault`.
#[track_caller]
fn wait_for_fault(bench: &mut Bench, fault: Fault) {
    for _ in 0..2 {
        bench.wait("power-up", |rig| rig.powered());
        bench.wait("power-down", |rig| {
            assert!(!rig.controls().vled_en && !rig.controls().bl_en);
            !rig.powered()
        });
    }
    bench.run(MILLISECOND);
    assert_eq!((bench.state(), bench.fault()), (PowerState::Fault, fault));
    assert_eq!(u32::from(bench.leds() >> 1 & 15), fault.code());
}

pub fn it_takes_all_lanes_and_the_depth_that_the_edid_states(design: &Design) {
    assert_lights(design, &panel(1, 18, &[mode(76, 166, 40)]), None, 1, 18, 0);
    assert_lights(design, &panel(2, 24, &[mode(149, 201, 33)]), None, 2, 24, 0);
    assert_lights(design, &panel(4, 24, &[mode(241, 302, 48)]), None, 4, 24, 0);
}

pub fn it_gives_up_depth_before_it_gives_up_a_mode(design: &Design) {
    let modes = [mode(130, 200, 40), mode(110, 180, 30), mode(60, 160, 20)];
    assert_lights(design, &panel(1, 24, &modes), None, 1, 18, 1);
}

pub fn it_falls_back_to_the_lanes_that_are_wired(design: &Design) {
    let modes = [mode(200, 203, 40), mode(70, 160, 20)];
    assert_lights(design, &panel(4, 24, &modes), Some(3), 2, 18, 0);
    assert_lights(design, &panel(4, 24, &modes), Some(1), 1, 24, 1);
}

pub fn porches_of_zero_are_repaired_as_for_one_panel(design: &Design) {
    let listed = Mode {
        hback: 0,
        vfront: 0,
        ..mode(70, 160, 20)
    };
    let mut panel = panel(1, 18, &[listed]);
    panel.modes[0] = Mode {
        hfront: listed.hfront - 1,
        hback: 1,
        vfront: 1,
        vback: listed.vback - 1,
        ..listed
    };
    assert_lights(design, &panel, None, 1, 18, 0);
}

pub fn another_panel_lights_at_the_next_power_up(design: &Design) {
    let (first, second) = (mode(150, 330, 50), mode(40, 97, 17));
    let mut bench = attach(design, &panel(4, 24, &[first]), None).lit();
    assert_chosen(&mut bench, 4, 24, 0, first);
    bench.power(PowerRequest::Off);
    bench.wait("power-down", |rig| !rig.powered());

    let options = PanelOptions {
        wait_divisor: QUICK_DIVISOR,
        expect_video: false,
        ..Default::default()
    };
    *bench.rig.panel() = VirtualPanel::new(&panel(1, 18, &[second]), options);
    bench.power(PowerRequest::On);
    bench.wait_for_light();
    assert_chosen(&mut bench, 1, 18, 0, second);
    bench.finish_sound();
}

pub fn a_panel_that_cannot_be_driven_gets_a_fault_and_no_backlight(design: &Design) {
    let too_fast = panel(1, 24, &[mode(150, 200, 40)]);
    assert_stays_dark(attach(design, &too_fast, None), Fault::NoMode);
    let mut corrupt = panel(1, 24, &[mode(70, 200, 40)]);
    corrupt.edid[56] ^= 1;
    assert_stays_dark(attach(design, &corrupt, None), Fault::BadEdid);
}

pub fn a_panel_with_a_split_link_gets_a_fault_that_old_hosts_know(design: &Design) {
    let mut bench = attach(design, &panel(4, 24, &[mode(150, 200, 40)]), None);
    let mut habits = Habits::default();
    habits.segments = 2;
    bench.rig.panel().set_habits(habits);
    wait_for_fault(&mut bench, Fault::NoMode);
    assert_eq!(bench.read(registers::FAULT), Fault::Capabilities.code());
    assert_eq!(
        registers::sink_status::SPLIT_LINK.of(bench.read(registers::SINK_STATUS)),
        1
    );
    bench.finish_protected();
}

pub fn what_stops_a_fall_back_is_named(design: &Design) {
    let needs_two = panel(2, 24, &[mode(150, 200, 40)]);
    assert_stays_dark(attach(design, &needs_two, Some(1)), Fault::ClockRecovery);
    let mut interlaced = panel(2, 24, &[mode(70, 200, 40)]);
    interlaced.edid[71] |= 0x80;
    mend_checksum(&mut interlaced);
    assert_stays_dark(attach(design, &interlaced, None), Fault::NoMode);
    let silent = design.bench_for(&needs_two, |options| options.edp.i2c_nack = true);
    assert_stays_dark(silent, Fault::BadEdid);
}

pub fn every_pattern_fills_modes_of_any_size_and_load(design: &Design) {
    let mut random = StdRng::seed_from_u64(1);
    for case in 0..12 {
        let (lanes, bpp) = (1 << (case % 3), [18, 24][case % 2]);
        let load = [0.96, 0.08, 0.35, 0.7][case / 3];
        let mhz = (load * 270.0 * 8.0 * f64::from(lanes) / f64::from(bpp)) as u32;
        let mode = mode(mhz, random.gen_range(64..400), random.gen_range(16..40));
        let mut bench = attach(design, &panel(lanes, bpp, &[mode]), None);
        assert_chosen(&mut bench, lanes, bpp, 0, mode);
        for pattern in [Pattern::Coords, Pattern::ColourRamp, Pattern::Grid] {
            show(&mut bench, pattern);
            bench.wait_for_frames(1);
        }
        if case == 2 {
            show(&mut bench, Pattern::MovingBar);
            bench.wait_for_frames(u64::from(mode.hactive) / 8 + 3);
        }
        bench.finish_sound();
    }
}
