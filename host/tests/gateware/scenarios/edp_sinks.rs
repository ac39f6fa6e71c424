//! Panels that are awkward in the ways that real ones have been.

use crate::bench::{Bench, Design, assert_near, measured};
use panelsmith_constraints::Plan;
use panelsmith_hdl::codes::{EdidState, Fault, PowerRequest, PowerState};
use panelsmith_hdl::protocol;
use panelsmith_hdl::registers::{self, sink_status};
use panelsmith_panel::{EdpRate, Link, Range};
use panelsmith_testbench::Report;
use panelsmith_testbench::edp::{Habits, Quirks, Sink};
use panelsmith_testbench::pins::{MICROSECOND, MILLISECOND, NANOSECOND};

/// Without a defence against noise, three EDIDs in four came out wrong.
const NOISY_RUNS: u64 = 5;

type Quirk = fn(&mut Quirks);
type Mishap = fn(&mut Bench);

fn showing(design: &Design, quirk: impl FnOnce(&mut Quirks)) -> Bench<'_> {
    let mut bench = design.bench_with(|options| quirk(&mut options.edp));
    bench.wait_for_frames(2);
    bench
}

/// The panel gets its picture, and gives its EDID, with no fault and no broken rule.
fn works(design: &Design, quirk: impl FnOnce(&mut Quirks)) -> Report {
    let mut bench = showing(design, quirk);
    assert_eq!(bench.fault(), Fault::None);
    assert_eq!(
        bench.read_bytes(protocol::ATTACHED_EDID, 128),
        design.plan.panel.edid
    );
    bench.finish_sound()
}

fn with_habits(design: &Design, quirk: Quirk, set: impl FnOnce(&mut Habits)) -> Bench<'_> {
    let (mut bench, mut habits) = (
        design.bench_with(|options| quirk(&mut options.edp)),
        Habits::default(),
    );
    set(&mut habits);
    bench.rig.panel().set_habits(habits);
    bench
}

/// A panel with these habits lights, with no fault and no broken rule so far.
fn lights(design: &Design, quirk: Quirk, set: impl FnOnce(&mut Habits)) -> Bench<'_> {
    let mut bench = with_habits(design, quirk, set).lit();
    assert!(bench.rig.panel().frames() > 0);
    assert_eq!(bench.fault(), Fault::None);
    assert_eq!(
        bench.read_bytes(protocol::ATTACHED_EDID, 128),
        design.plan.panel.edid
    );
    bench
}

fn sink<'a>(bench: &'a mut Bench) -> &'a mut Sink {
    bench.rig.panel().sink_mut().unwrap()
}

pub fn rates_only_in_a_table(design: &Design) {
    let mut bench = lights(design, |_| {}, |habits| habits.rate_table = true);
    assert_eq!(sink(&mut bench).dpcd(0x115), 3);
    bench.finish_sound();
}

pub fn a_backlight_only_over_aux(design: &Design) {
    let mut bench = lights(design, |_| {}, |habits| habits.backlight_over_aux = true);
    for percent in [30, 100] {
        bench.write(registers::BRIGHTNESS, percent);
        bench.run(MILLISECOND);
        let level = sink(&mut bench).backlight_level().unwrap();
        assert_near("the level", 100.0 * level, percent.into(), 1.0);
    }
    bench.power(PowerRequest::Off);
    bench.wait("power-down", |rig| !rig.powered());
    assert!(measured(&bench.finish_sound(), "AUX backlight off to video off") > 0.0);
}

pub fn a_brightness_bit_count_out_of_range(design: &Design) {
    for stated in [0, 15] {
        let mut bench = lights(
            design,
            |_| {},
            |habits| {
                (habits.backlight_over_aux, habits.brightness_bits) =
                    (true, Some([stated, 11, 11]));
            },
        );
        for percent in [25, 50, 75] {
            bench.write(registers::BRIGHTNESS, percent);
            bench.run(MILLISECOND);
            let level = sink(&mut bench).backlight_level().unwrap();
            assert_near("the level", 100.0 * level, percent.into(), 1.0);
        }
        bench.finish_sound();
    }
}

pub fn relighting_only_after_a_power_cycle(design: &Design) {
    let lose_lock = |bench: &mut Bench| {
        let now = bench.rig.now();
        sink(bench).lose_lock(now);
    };
    let change_of_mind = |bench: &mut Bench| {
        bench.power(PowerRequest::Off);
        bench.power(PowerRequest::On);
    };
    let cases: [(Mishap, Fault); 2] = [
        (lose_lock, Fault::ClockRecovery),
        (change_of_mind, Fault::None),
    ];
    for (darken, fault) in cases {
        let mut bench = lights(
            design,
            |_| {},
            |habits| {
                (habits.backlight_over_aux, habits.lights_once) = (true, true);
            },
        );
        darken(&mut bench);
        bench.wait("darkness", |rig| !rig.controls().bl_en);
        bench.wait("the enable", |rig| rig.controls().bl_en);
        bench.wait_for_frames(2);
        assert_eq!((bench.state(), bench.fault()), (PowerState::On, fault));
        bench.finish_protected();
    }
}

pub fn no_picture_without_assr(design: &Design) {
    let mut bench = with_habits(design, |_| {}, |habits| habits.shows_only_with_assr = true).lit();
    bench.run(MILLISECOND);
    let status = bench.read(registers::SINK_STATUS);
    let seen = [sink_status::POLLED, sink_status::IN_SYNC].map(|field| field.of(status));
    let assr = matches!(design.plan.panel.link, Link::Edp { assr: true, .. });
    assert_eq!(
        (seen, bench.read(registers::SINK_ASSR)),
        ([1, assr.into()], 1)
    );
    assert_eq!(bench.rig.panel().frames() > 0, assr);
    bench.finish_sound();
}

pub fn hpd_only_with_the_aux_bias(design: &Design) {
    let needs = design.plan.wiring().needs;
    let circuit = needs.iter().find(|need| need.topic == "AUX").unwrap();
    lights(
        design,
        |_| {},
        |habits| {
            (habits.senses_aux_bias, habits.aux_bias_missing) =
                (true, !circuit.text.contains("100 k"));
        },
    )
    .finish_sound();
}

pub fn a_nack_of_the_power_state(design: &Design) {
    lights(design, |_| {}, |habits| habits.nacks_power_state = true).finish_sound();
}

pub fn noise_on_an_idle_aux(design: &Design) {
    for seed in 0..NOISY_RUNS {
        let late: Quirk = |sink| sink.reply_delay = 280 * MICROSECOND;
        lights(design, late, |habits| {
            (habits.aux_noise, habits.seed) = (Some(600 * NANOSECOND), seed)
        })
        .finish_sound();
    }
}

pub fn greedy_and_slow_equalisation(design: &Design) {
    let mut bench = lights(
        design,
        |_| {},
        |habits| {
            (habits.asks_beyond_the_limit, habits.equalisation_reads) = (true, 6);
        },
    );
    assert_eq!(sink(&mut bench).dpcd(0x103) & 0x1B, 0x11);
    bench.finish_sound();
}

pub fn the_panel_is_asked_about_the_stream(design: &Design) {
    const ASKED: u32 = 1 << 8;
    for in_sync in [true, false] {
        let mut bench = with_habits(design, |_| {}, |habits| habits.never_syncs = !in_sync).lit();
        bench.run(MILLISECOND);
        assert_eq!(
            bench.read(registers::SINK_STATUS) & 0x1FF,
            ASKED | u32::from(in_sync)
        );
        bench.finish_sound();
    }
}

pub fn an_hpd_that_is_early(design: &Design) {
    let mut panel = design.plan.panel.clone();
    panel.power.vdd_to_hpd_ms = Range::between(190.0, 200.0);
    let patient = Design::new(Plan::new(&panel, &design.plan.board).unwrap());
    let report = lights(&patient, |_| {}, |_| {}).finish_sound();
    assert!(measured(&report, "VDD on to link active, with an early HPD") >= 1.9);
}

pub fn only_the_standard_nvid(design: &Design) {
    works(design, |sink| sink.shows_only_standard_nvid = true);
}

pub fn only_the_maximum_link(design: &Design) {
    works(design, |sink| {
        (sink.trains_only_at_maximum, sink.shows_only_at_maximum) = (true, true)
    });
}

pub fn a_long_off_time(design: &Design) {
    let mut bench = design.bench_with(|options| options.edp.off_time = 1300 * MILLISECOND);
    bench.wait("power-up", |rig| rig.powered());
    bench.click();
    bench.wait("power-down", |rig| !rig.powered());
    bench.click();
    bench.wait_for_frames(2);
    assert_eq!(bench.fault(), Fault::AuxSilent);
    bench.finish_protected();
}

pub fn silent_until_a_late_hpd(design: &Design) {
    works(design, |sink| {
        (sink.hpd_delay, sink.hpd_glitch) = (199 * MILLISECOND, true)
    });
    works(design, |sink| sink.hpd_delay = 450 * MILLISECOND);
}

pub fn asleep_until_woken(design: &Design) {
    works(design, |sink| sink.asleep = true);
}

pub fn status_reads_that_end_training(design: &Design) {
    works(design, |sink| {
        (sink.short_status_read_ends_training, sink.swing) = (true, 2)
    });
}

pub fn default_framing_and_a_long_interval(design: &Design) {
    let report = works(design, |sink| {
        (sink.default_framing_only, sink.training_interval) = (true, 1);
        (sink.swing, sink.emphasis) = (0, 0);
    });
    assert!((4000.0..8000.0).contains(&measured(&report, "wait for equalisation")));
}

pub fn defers_nacks_and_silence(design: &Design) {
    works(design, |sink| sink.defer_first_try = true);
    works(design, |sink| {
        (
            sink.unanswered_requests,
            sink.native_nacks,
            sink.short_native_reads,
        ) = (3, 2, 2);
    });
}

pub fn short_and_slow_i2c(design: &Design) {
    works(design, |sink| sink.i2c_read_limit = 5);
    works(design, |sink| {
        (sink.i2c_defers, sink.slow_i2c_writes) = (2, true)
    });
}

pub fn replies_at_both_ends_of_the_rate_range(design: &Design) {
    for (half_bit, delay, zeros) in [(400, 10, 26), (600, 300, 32)] {
        works(design, |sink| {
            (sink.reply_half_bit, sink.reply_delay) = (half_bit * NANOSECOND, delay * MICROSECOND);
            // An I2C DEFER is the one reply that opens with a 1.
            (sink.reply_zeros, sink.i2c_defers) = (zeros, 1);
        });
    }
}

pub fn no_edid(design: &Design) {
    let mut bench = showing(design, |sink| sink.i2c_nack = true);
    assert_eq!(bench.read(registers::EDID_STATE), EdidState::Absent.code());
    bench.finish_sound();
}

pub fn panels_that_never_start(design: &Design) {
    let cases: [(Quirk, Fault); 5] = [
        (|sink| sink.hpd_absent = true, Fault::NoHpd),
        (
            |sink| sink.max_rate = Some(EdpRate::Rbr),
            Fault::Capabilities,
        ),
        (
            |sink| sink.never_recovers_clock = true,
            Fault::ClockRecovery,
        ),
        (|sink| sink.never_equalises = true, Fault::Equalisation),
        (|sink| sink.native_nacks = u32::MAX, Fault::AuxRefused),
    ];
    for (quirk, fault) in cases {
        let mut bench = design.bench_with(|options| quirk(&mut options.edp));
        for _ in 0..2 {
            bench.wait("power-up", |rig| rig.powered());
            bench.wait("power-down", |rig| {
                assert!(!rig.controls().vled_en && !rig.controls().bl_en);
                !rig.powered()
            });
        }
        bench.run(20 * MILLISECOND);
        assert_eq!((bench.state(), bench.fault()), (PowerState::Fault, fault));
        bench.finish_sound();
    }
}
