//! The backlight's steps: VLED, PWM, enable, and back.
//!
//! PWM has no sharp start or end: it may be in the low part of a period. Each step beside it is
//! given the benefit of that doubt.

use super::Pin;
use super::sequence::Sequence;
use super::span::Span;
use crate::judge::ledger::Ledger;
use crate::judge::rules::BACKLIGHT_STEPS;
use crate::pins::Femtos;

impl Sequence {
    fn step(
        &mut self,
        name: &'static str,
        from: Femtos,
        to: Femtos,
        doubt: Femtos,
        ledger: &mut Ledger,
    ) {
        let limit = self.limits.backlight_step_ms;
        self.measure(
            Span {
                rule: BACKLIGHT_STEPS,
                name,
                limit,
                from,
                to,
                doubt,
            },
            ledger,
        );
    }

    fn out_of_order(&self, time: Femtos, what: &str, ledger: &mut Ledger) {
        ledger.fail(BACKLIGHT_STEPS, time, || {
            format!("{what}; the order is VLED, PWM, enable, and back")
        });
    }

    pub(super) fn vled_falls(&mut self, time: Femtos, ledger: &mut Ledger) {
        let (running, disabled) = (self.steps.running, self.steps.disabled);
        self.end_pwm(time, ledger);
        if self.is_high(Pin::Enable) || self.is_high(Pin::Pwm) {
            self.out_of_order(
                time,
                "VLED goes off while the enable or PWM is high",
                ledger,
            );
        } else if let (Some(_), Some(fell)) = (running, self.fell(Pin::Pwm)) {
            self.step("PWM off to VLED off", fell, time, 0, ledger);
        } else if let (false, Some(fell)) = (self.has(Pin::Pwm), disabled) {
            self.step("enable off to VLED off", fell, time, 0, ledger);
        }
    }

    pub(super) fn pwm_rises(&mut self, time: Femtos, ledger: &mut Ledger) {
        let paused = self
            .fell(Pin::Pwm)
            .is_some_and(|fell| time - fell > 10 * self.pwm.longest);
        if paused && !self.is_high(Pin::Enable) {
            self.end_pwm(time, ledger);
        }
        if self.steps.running.is_none() {
            self.start_pwm(time, ledger);
        } else if self.pwm.is_steady() {
            self.judge_enable(time, ledger);
        }
        self.pwm.rise(time, ledger);
    }

    fn start_pwm(&mut self, time: Femtos, ledger: &mut Ledger) {
        // An input that starts with the backlight on may start between two pulses.
        if self.was_preset(Pin::Enable) && time - self.start <= self.pwm.longest {
            self.steps.running = Some(None);
            return self.draw(Pin::Pwm, self.start, true);
        }
        self.steps.running = Some(Some(time));
        self.draw(Pin::Pwm, time, true);
        if !self.led {
            return;
        }
        self.backlight_starts(Pin::Pwm, time, ledger);
        if self.is_low(Pin::Vled) {
            self.out_of_order(time, "PWM starts while VLED is off", ledger);
        } else if let Some(rose) = self.rose(Pin::Vled) {
            self.step("VLED to PWM", rose, time, 0, ledger);
        }
    }

    pub(super) fn enable_rises(&mut self, time: Femtos, ledger: &mut Ledger) {
        self.steps.disabled = None;
        if self.is_low(Pin::Vled) {
            self.out_of_order(time, "the enable rises while VLED is off", ledger);
        } else if self.has(Pin::Pwm) {
            self.steps.enabled = Some(time);
        } else if let Some(rose) = self.rose(Pin::Vled) {
            self.step("VLED to enable", rose, time, 0, ledger);
        }
    }

    pub(super) fn enable_falls(&mut self, time: Femtos, ledger: &mut Ledger) {
        self.judge_enable(time, ledger);
        self.steps.disabled = Some(time);
    }

    fn judge_enable(&mut self, now: Femtos, ledger: &mut Ledger) {
        let Some(enabled) = self.steps.enabled.take() else {
            return;
        };
        match self.steps.running {
            Some(Some(first)) => self.step(
                "PWM to enable",
                first,
                enabled,
                self.pwm.low_time(now),
                ledger,
            ),
            None if now - enabled > self.pwm.longest => {
                self.out_of_order(enabled, "the enable rises with no PWM", ledger);
            }
            _ => {}
        }
    }

    /// The PWM is over, as far as the input shows.
    pub(super) fn end_pwm(&mut self, now: Femtos, ledger: &mut Ledger) {
        self.judge_enable(now, ledger);
        let ended = self.fell(Pin::Pwm).filter(|_| !self.is_high(Pin::Pwm));
        let disabled = self.steps.disabled.take();
        if let (Some(_), Some(fell)) = (self.steps.running, ended) {
            if let Some(disabled) = disabled {
                self.step(
                    "enable off to PWM off",
                    disabled,
                    fell,
                    self.pwm.low_time(now),
                    ledger,
                );
            }
            self.draw(Pin::Pwm, fell, false);
        }
        if !self.is_high(Pin::Pwm) {
            self.steps.running = None;
            self.pwm.restart();
        }
    }

    /// The input ends, perhaps between two pulses.
    pub(super) fn finish_steps(&mut self, now: Femtos, ledger: &mut Ledger) {
        if self
            .fell(Pin::Pwm)
            .is_some_and(|fell| now.saturating_sub(fell) > self.pwm.longest)
        {
            self.end_pwm(now, ledger);
        }
        self.judge_enable(now, ledger);
    }
}
