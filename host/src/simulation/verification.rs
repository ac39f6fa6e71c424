//! The run that `verify` makes: power-up, whole frames, power-down.

use super::DirectHost;
use panelsmith_constraints::Plan;
use panelsmith_hdl::codes::{EdidState, PatternCode, PowerRequest};
use panelsmith_hdl::registers;
use panelsmith_testbench::Pattern;
use panelsmith_testbench::pins::{Femtos, MILLISECOND};
use panelsmith_testbench::sim::{Rig, SimError};
use panelsmith_testbench::source::Picture;

/// Whole frames to see: enough to time a frame, and to see the moving bar move.
const FRAMES: u64 = 2;
/// A monitor may wait this long for its source, and then for so many frames to be sure of it.
const SOURCE_WAIT: (f64, f64) = (250.0, 10.0);
const SLICE: Femtos = MILLISECOND;

/// Takes a design through its power sequence, by its UART and its button.
#[derive(Clone, Debug)]
pub struct Verification {
    pattern: Pattern,
    has_button: bool,
    /// A monitor whose input is deeper than its panel.
    dithers: bool,
    frame_time: Femtos,
    /// No step of a sound design takes longer.
    pub(super) patience: Femtos,
    press_time: Femtos,
    /// Long enough to measure the PWM.
    lit_time: Femtos,
}

impl Verification {
    /// For the design of `plan`, with its waits divided by `wait_divisor`.
    pub fn new(plan: &Plan, pattern: Pattern, wait_divisor: u32) -> Self {
        let milliseconds = |ms: f64| (ms * MILLISECOND as f64) as Femtos;
        let mode = &plan.target.mode;
        let frame_ms = 1e3 * f64::from(mode.htotal() * mode.vtotal()) / plan.target.pixel_clock_hz;
        let power = &plan.panel.power;
        let waits = [
            power.off_time_ms.min,
            power.vdd_to_link_ms.min,
            power.vdd_to_hpd_ms.max,
            power.video_to_backlight_ms.min,
            power.backlight_step_ms.min.map(|step| 2.0 * step),
            power.backlight_to_video_off_ms.min,
            power.video_off_to_vdd_off_ms.min,
        ];
        let waits_ms = 1.1 * waits.into_iter().flatten().sum::<f64>() + 1000.0;
        let divisor = f64::from(wait_divisor.max(1));
        let pwm_hz = plan.panel.backlight.pwm_hz.max.unwrap_or(800.0).min(800.0);
        let source_ms = plan
            .input
            .as_ref()
            .map_or(0.0, |_| SOURCE_WAIT.0 + SOURCE_WAIT.1 * frame_ms);
        Self {
            pattern,
            dithers: plan
                .input
                .as_ref()
                .is_some_and(|input| input.port.is_deeper_than(plan.panel.link)),
            has_button: plan.has_port("button"),
            frame_time: milliseconds(frame_ms),
            patience: milliseconds(waits_ms / divisor + 5.0 * frame_ms + 100.0 + source_ms),
            press_time: milliseconds(20.0 / divisor),
            lit_time: milliseconds(4e3 / pwm_hz),
        }
    }

    /// Runs to the end of the power-down, or until the design has had ample time. `progress` is
    /// told what is awaited, each simulated millisecond. A rig with a video source shows that
    /// source's picture in place of the pattern.
    pub fn run(
        &self,
        rig: &mut Rig,
        mut progress: impl FnMut(&'static str, Femtos),
    ) -> Result<(), SimError> {
        let mut host = DirectHost::default();
        let (code, colour) = pattern_registers(self.pattern);
        if !matches!(code, PatternCode::Card | PatternCode::User) {
            host.write(rig, registers::COLOUR, colour)?;
        }
        let has_source = rig.source().is_some();
        if has_source {
            set_dither(&mut host, rig, false)?;
        } else {
            host.write(rig, registers::PATTERN, code.code())?;
        }

        let mut wait = |rig: &mut Rig, what, done: &mut dyn FnMut(&mut Rig) -> bool| {
            let end = rig.now() + self.patience;
            while rig.now() < end && !rig.run_until(SLICE, &mut *done)? {
                progress(what, rig.now());
            }
            Ok::<_, SimError>(())
        };
        wait(rig, "the off time", &mut |rig| rig.powered())?;
        wait(rig, "the backlight", &mut |rig| rig.panel().backlight_lit())?;
        let lit_until = rig.now() + self.lit_time;
        wait(rig, "whole frames", &mut |rig| {
            let panel = rig.panel();
            let seen = match has_source {
                true => panel.input_frames() >= FRAMES && panel.input_is_up(),
                false => panel.frames() >= FRAMES,
            };
            seen && rig.now() >= lit_until
        })?;
        if rig.panel().input_is_up() {
            // A frame has just ended, so the next but one is sure to start after these changes.
            let moved = rig
                .source()
                .is_some_and(|source| source.show(Picture::Moving) != Picture::Moving);
            if moved || self.dithers {
                set_dither(&mut host, rig, true)?;
                let goal = rig.panel().input_frames() + FRAMES;
                wait(rig, "the moving picture", &mut |rig| {
                    rig.panel().input_frames() >= goal
                })?;
            }
        }
        // The trace of the link ends a few lines into the next frame.
        rig.run(self.frame_time / 8)?;
        let reading = Some(EdidState::Reading.code());
        wait(rig, "the EDID", &mut |rig| {
            host.read(rig, registers::EDID_STATE).ok().flatten() != reading
        })?;

        if self.has_button {
            rig.press(true);
            rig.run(self.press_time)?;
            rig.press(false);
        } else {
            host.write(rig, registers::POWER, PowerRequest::Off.code())?;
        }
        wait(rig, "the power-down", &mut |rig| !rig.powered())?;
        rig.run(MILLISECOND)
    }
}

fn set_dither(host: &mut DirectHost, rig: &mut Rig, on: bool) -> Result<(), SimError> {
    rig.panel().expect_dither(None);
    host.write(rig, registers::DITHER, on.into())?;
    rig.panel().expect_dither(on);
    Ok(())
}

/// The values of the registers `pattern` and `colour` that show `pattern`.
pub fn pattern_registers(pattern: Pattern) -> (PatternCode, u32) {
    if let Pattern::Solid([red, green, blue]) = pattern {
        return (
            PatternCode::Solid,
            u32::from_be_bytes([0, red, green, blue]),
        );
    }
    let name = pattern.to_string();
    let code = PatternCode::ALL.iter().find(|code| code.name() == name);
    (code.copied().unwrap_or_default(), 0)
}
