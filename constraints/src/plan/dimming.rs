//! The backlight's PWM.

use super::timing::describe;
use super::{DoesNotFit, Plan};
use panelsmith_panel::{Backlight, Basis, Range};
use serde::Serialize;
use std::fmt;
use std::ops::RangeInclusive;

const PREFERRED_HZ: f64 = 1000.0;
const SLOTS: f64 = 100.0;
/// With shorter slots the frequencies are too far apart to aim with.
const MIN_SLOT_CYCLES: f64 = 6.0;
/// The room that is left around a frequency that has been decided.
const TOLERANCE: f64 = 0.02;

/// The frequency of a plan's PWM.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pwm {
    /// What the gateware makes.
    pub hz: f64,
    /// Whether it follows from the panel's limits, was given, or is guessed.
    pub basis: Basis,
}

/// `330 Hz, a guess that ...`
impl fmt::Display for Pwm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let basis = match self.basis {
            Basis::Guessed => "a guess, as the backlight's limits are not known (--pwm changes it)",
            Basis::Given => "the nearest that the board makes to the one given",
            _ => "inside the panel's limits (--pwm changes it)",
        };
        write!(f, "{:.0} Hz, {basis}", self.hz)
    }
}

impl Plan {
    /// The frequency of the PWM that dims the backlight.
    ///
    /// # Panics
    /// If the panel's PWM limits were changed after planning, to ones that the board cannot meet.
    pub fn pwm(&self) -> Pwm {
        let clock_hz = self.board.osc_hz();
        let dimming = Dimming::new(&self.panel.backlight, clock_hz).expect("the plan fits");
        // A lamp's inverter is no part of the panel, so the datasheet has no limits for it.
        let has_limits = self.panel.backlight.pwm_hz != Range::default();
        Pwm {
            hz: clock_hz / SLOTS / f64::from(dimming.slot_cycles),
            basis: if has_limits {
                self.knowledge.pwm_basis()
            } else {
                Basis::Guessed
            },
        }
    }
}

/// Narrows the limits of `backlight` to the frequency nearest `hz` that they and the clock allow.
/// The gateware then makes that frequency, and the virtual panel holds it to it.
pub(super) fn aim(backlight: &mut Backlight, hz: f64, clock_hz: f64) -> Result<(), DoesNotFit> {
    let slots_hz = clock_hz / SLOTS;
    let cycles = [(slots_hz / hz).floor(), (slots_hz / hz).ceil()];
    let nearest = (cycles.into_iter())
        .filter(|&cycles| cycles >= MIN_SLOT_CYCLES)
        .map(|cycles| slots_hz / cycles)
        .filter(|&made| backlight.pwm_hz.contains(made))
        .min_by(|a, b| (a - hz).abs().total_cmp(&(b - hz).abs()));
    let made = nearest.ok_or_else(|| DoesNotFit {
        reason: format!(
            "the PWM is to run at {hz} Hz, and the board makes only {slots_hz} Hz divided by a whole number, {MIN_SLOT_CYCLES} or more; give another --pwm"
        ),
    })?;
    backlight.pwm_hz = Range::between(made * (1.0 - TOLERANCE), made * (1.0 + TOLERANCE));
    Ok(())
}

/// A PWM inside a panel's limits. Its period is 100 slots.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dimming {
    /// The clock cycles in a slot.
    pub slot_cycles: u32,
    /// The duties that the panel allows.
    pub percents: RangeInclusive<u32>,
}

impl Dimming {
    /// As near to 1 kHz as `backlight` allows, from a clock of `clock_hz`.
    pub fn new(backlight: &Backlight, clock_hz: f64) -> Result<Self, DoesNotFit> {
        let (slowest, fastest) = frequencies(backlight);
        let slots_hz = clock_hz / SLOTS;
        let longest = (slots_hz / slowest).floor();
        if longest < MIN_SLOT_CYCLES || !backlight.pwm_hz.contains(slots_hz / longest) {
            let reason = format!(
                "the backlight's pwm_hz is {}, and the board makes only {slots_hz} Hz divided by a whole number, {MIN_SLOT_CYCLES} or more",
                describe(backlight.pwm_hz)
            );
            return Err(DoesNotFit { reason });
        }
        if !(1..=100).any(|percent| backlight.duty_percent.contains(percent.into())) {
            let reason = format!(
                "the backlight's duty_percent is {}, and the gateware makes whole percents from 1 to 100",
                describe(backlight.duty_percent)
            );
            return Err(DoesNotFit { reason });
        }
        let hz = if slowest * 1.1 <= fastest * 0.9 {
            PREFERRED_HZ.clamp(slowest * 1.1, fastest * 0.9)
        } else {
            (slowest + fastest) / 2.0
        };
        let shortest = (slots_hz / fastest).ceil().max(2.0);
        Ok(Self {
            slot_cycles: (slots_hz / hz).round().max(shortest).min(longest) as u32,
            percents: Self::percents(backlight),
        })
    }

    /// The duties that `backlight` allows at the frequency that [`Dimming::new`] picks.
    pub fn percents(backlight: &Backlight) -> RangeInclusive<u32> {
        let mut least = backlight.duty_percent.min.unwrap_or(1.0);
        if let Some(rule) = backlight.low_duty
            && frequencies(backlight).1 > rule.below_hz
        {
            least = least.max(rule.under_percent);
        }
        let least = (least.ceil() as u32).clamp(1, 100);
        let most = backlight.duty_percent.max.unwrap_or(100.0) as u32;
        least..=most.clamp(least, 100)
    }
}

/// The slowest and the fastest to use. Where low duties need a low frequency, that is preferred.
fn frequencies(backlight: &Backlight) -> (f64, f64) {
    let slowest = backlight.pwm_hz.min.unwrap_or(1.0).max(1.0);
    let fastest = backlight.pwm_hz.max.unwrap_or(f64::INFINITY);
    match backlight.low_duty {
        Some(rule) if rule.below_hz > 1.25 * slowest => (slowest, fastest.min(rule.below_hz)),
        _ => (slowest, fastest),
    }
}
