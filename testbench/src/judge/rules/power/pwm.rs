//! Backlight PWM: frequency and duty.

use crate::judge::ledger::Ledger;
use crate::judge::rules::{self, Gauge};
use crate::pins::{Femtos, MILLISECOND};
use panelsmith_panel::{Backlight, LowDuty, Range};

/// The longest period that is taken for PWM where the panel gives no least frequency.
const LONGEST_PERIOD: Femtos = 20 * MILLISECOND;

/// Measures pulses. A period counts only if the one before it was as long: a source may start
/// in mid-period, and a spell at full or zero duty has no edges.
#[derive(Debug)]
pub(super) struct Pwm {
    frequency: Gauge,
    duty: Gauge,
    low_duty: Option<LowDuty>,
    resolution: Femtos,
    /// The longest period that the panel allows.
    pub longest: Femtos,
    rose: Option<Femtos>,
    /// The last pulse and the last period.
    pulse: Option<Femtos>,
    period: Option<Femtos>,
    /// The last period that was as long as the one before.
    steady: Option<Femtos>,
}

impl Pwm {
    pub fn new(backlight: &Backlight, resolution: Femtos) -> Self {
        let least_hz = backlight.pwm_hz.min.filter(|&hertz| hertz >= 1.0);
        Self {
            frequency: Gauge::new(
                rules::PWM_FREQUENCY,
                "PWM frequency",
                "Hz",
                backlight.pwm_hz,
            ),
            duty: Gauge::new(rules::PWM_DUTY, "PWM duty", "%", backlight.duty_percent),
            low_duty: backlight.low_duty,
            resolution,
            longest: least_hz.map_or(LONGEST_PERIOD, |hertz| (1e15 / hertz) as Femtos),
            rose: None,
            pulse: None,
            period: None,
            steady: None,
        }
    }

    /// The pulses so far have nothing to do with the next.
    pub fn restart(&mut self) {
        (self.rose, self.pulse, self.period, self.steady) = (None, None, None, None);
    }

    /// How long the signal may be low beside the last pulse while the PWM runs.
    pub fn low_time(&self, now: Femtos) -> Femtos {
        let pulse = self.pulse.or(self.rose.map(|rose| now - rose)).unwrap_or(0);
        self.steady.unwrap_or(self.longest).saturating_sub(pulse)
    }

    pub fn is_steady(&self) -> bool {
        self.steady.is_some()
    }

    pub fn fall(&mut self, time: Femtos) {
        self.pulse = self.rose.map(|rose| time - rose);
    }

    pub fn rise(&mut self, time: Femtos, ledger: &mut Ledger) {
        let pulse = self.pulse.take();
        let Some(period) = self.rose.replace(time).map(|rose| time - rose) else {
            return;
        };
        let alike = |before: Femtos| before.abs_diff(period) <= period / 50 + 2 * self.resolution;
        if let (true, Some(pulse)) = (self.period.replace(period).is_some_and(alike), pulse) {
            self.steady = Some(period);
            self.judge(time, period as f64, pulse as f64, ledger);
        }
    }

    fn judge(&self, time: Femtos, period: f64, pulse: f64, ledger: &mut Ledger) {
        let doubt = (self.resolution as f64 / period).min(0.01) + 1e-6;
        let (hertz, percent) = (1e15 / period, 100.0 * pulse / period);
        self.frequency.read(ledger, time, hertz, hertz * doubt);
        self.duty.read(ledger, time, percent, 100.0 * doubt);
        if let Some(low) = self
            .low_duty
            .filter(|low| percent + 100.0 * doubt < low.under_percent)
        {
            let limit = Range::at_most(low.below_hz);
            Gauge::new(rules::PWM_DUTY, "PWM frequency at low duty", "Hz", limit).read(
                ledger,
                time,
                hertz,
                hertz * doubt,
            );
        }
    }
}
