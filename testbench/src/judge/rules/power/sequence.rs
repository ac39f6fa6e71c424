//! Follows the pins through each power cycle, and judges the datasheet's intervals.

use super::pwm::Pwm;
use super::{Conditions, Edge, MOST_DRAWN, Pin, Timeline};
use crate::judge::ledger::Ledger;
use crate::judge::rules;
use crate::pins::Femtos;
use panelsmith_panel::{BacklightKind, Link, Panel, PowerTiming, Range};

#[derive(Clone, Copy, Debug, Default)]
struct State {
    present: bool,
    high: bool,
    rose: Option<Femtos>,
    fell: Option<Femtos>,
}

/// Steps that can be judged only later.
#[derive(Debug, Default)]
pub(super) struct Steps {
    /// PWM runs, and the time of its first rise if that was seen.
    pub running: Option<Option<Femtos>>,
    /// The enable rose, and the PWM's period is not yet known.
    pub enabled: Option<Femtos>,
    /// The enable fell, and the PWM may not have ended.
    pub disabled: Option<Femtos>,
}

/// Takes edges in time order.
#[derive(Debug)]
pub(super) struct Sequence {
    pub limits: PowerTiming,
    pub led: bool,
    pub pwm: Pwm,
    pub steps: Steps,
    /// When the input starts, if any pin was high by then.
    pub start: Femtos,
    pub edp: bool,
    pub conditions: Conditions,
    pins: [State; Pin::ALL.len()],
    /// Since VDD rose: the link ran, video ran, and HPD rose.
    had_link: bool,
    had_video: bool,
    had_hpd: bool,
    /// Since the video started.
    had_backlight: bool,
    ever_lit: bool,
    /// Presets have yet to be judged.
    pub fresh: bool,
    pub timeline: Timeline,
}

impl Sequence {
    pub fn new(panel: &Panel, pins: &[Pin], conditions: Conditions) -> Self {
        let led = panel.backlight.kind == BacklightKind::Led;
        let present = |pin| pins.contains(&pin) && (led || pin != Pin::Vled);
        let mut states = Pin::ALL.map(|pin| State {
            present: present(pin),
            ..State::default()
        });
        states[Pin::Vdd as usize].fell = conditions.starts_off.then_some(0);
        let drawn = [
            Pin::Vdd,
            Pin::Hpd,
            Pin::Link,
            Pin::Video,
            Pin::Vled,
            Pin::Pwm,
            Pin::Enable,
        ];
        Self {
            limits: panel.power.clone(),
            led,
            pwm: Pwm::new(&panel.backlight, conditions.resolution),
            steps: Steps::default(),
            start: 0,
            edp: matches!(panel.link, Link::Edp { .. }),
            conditions,
            pins: states,
            had_link: false,
            had_video: false,
            had_hpd: false,
            had_backlight: false,
            ever_lit: false,
            fresh: true,
            timeline: Timeline {
                pins: drawn.into_iter().filter(|&pin| present(pin)).collect(),
                ..Timeline::default()
            },
        }
    }

    pub fn has(&self, pin: Pin) -> bool {
        self.pins[pin as usize].present
    }

    pub fn is_high(&self, pin: Pin) -> bool {
        self.pins[pin as usize].high
    }

    /// A pin that the input lacks is neither high nor low.
    pub fn is_low(&self, pin: Pin) -> bool {
        self.has(pin) && !self.is_high(pin)
    }

    pub fn was_preset(&self, pin: Pin) -> bool {
        self.is_high(pin) && self.rose(pin).is_none()
    }

    pub fn rose(&self, pin: Pin) -> Option<Femtos> {
        self.pins[pin as usize].rose
    }

    pub fn fell(&self, pin: Pin) -> Option<Femtos> {
        self.pins[pin as usize].fell
    }

    pub fn preset(&mut self, pin: Pin, time: Femtos) {
        if !self.has(pin) {
            return;
        }
        (self.pins[pin as usize].high, self.start) = (true, time);
        self.draw(pin, time, true);
        match pin {
            Pin::Link => self.had_link = true,
            Pin::Video => self.had_video = true,
            Pin::Hpd => self.had_hpd = true,
            Pin::Pwm => self.steps.running = Some(None),
            Pin::Vled | Pin::Enable => self.had_backlight = true,
            _ => {}
        }
    }

    pub fn edge(&mut self, Edge { time, pin, high }: Edge, ledger: &mut Ledger) {
        self.judge_presets(ledger);
        if !self.has(pin) {
            return;
        }
        if high {
            self.rises(pin, time, ledger);
        } else {
            self.falls(pin, time, ledger);
        }
        if pin != Pin::Pwm {
            self.draw(pin, time, high);
        }
        let state = &mut self.pins[pin as usize];
        state.high = high;
        *(if high {
            &mut state.rose
        } else {
            &mut state.fell
        }) = Some(time);
        let shines = [Pin::Vled, Pin::Video].iter().all(|&pin| !self.is_low(pin));
        self.ever_lit |=
            shines && self.is_high(Pin::Enable) && !(self.led && self.is_low(Pin::Pwm));
    }

    pub fn forget(&mut self, pin: Pin) {
        self.pins[pin as usize].present = false;
    }

    pub fn finish(mut self, time: Femtos, whole_run: bool, ledger: &mut Ledger) -> Timeline {
        self.judge_presets(ledger);
        let time = self
            .pins
            .iter()
            .flat_map(|pin| pin.rose.max(pin.fell))
            .fold(time, Femtos::max);
        self.judge_darkening(time, ledger);
        self.finish_steps(time, ledger);
        if whole_run {
            let on = [Pin::Vdd, Pin::Link, Pin::Vled, Pin::Enable]
                .iter()
                .any(|&pin| self.is_high(pin));
            let down = !on && self.rose(Pin::Vdd).is_some();
            ledger.require(
                rules::BACKLIGHT_SEEN,
                time,
                self.ever_lit,
                "the backlight never lit",
            );
            ledger.require(
                rules::POWER_DOWN_SEEN,
                time,
                down,
                "the panel was not powered up and down again",
            );
        }
        self.timeline
    }

    fn rises(&mut self, pin: Pin, time: Femtos, ledger: &mut Ledger) {
        if self.needs_vdd(pin) && self.has(Pin::Vdd) {
            let message = format_args!("{} rises while VDD is off", pin.described());
            ledger.require(
                rules::SIGNAL_WITHOUT_VDD,
                time,
                self.is_high(Pin::Vdd),
                message,
            );
        }
        match pin {
            Pin::Vdd => {
                (self.had_link, self.had_video, self.had_hpd) = (false, false, false);
                let limit = self.limits.off_time_ms;
                self.since(
                    self.fell(Pin::Vdd),
                    time,
                    rules::OFF_TIME,
                    "VDD off to VDD on",
                    limit,
                    ledger,
                );
            }
            Pin::Hpd => self.had_hpd = true,
            Pin::Link => self.link_starts(time, ledger),
            Pin::Video => {
                self.judge_darkening(time, ledger);
                if !self.has(Pin::Link) {
                    self.link_starts(time, ledger);
                }
                (self.had_video, self.had_backlight) = (true, false);
            }
            Pin::Vled => self.backlight_starts(pin, time, ledger),
            Pin::Pwm => self.pwm_rises(time, ledger),
            Pin::Enable => {
                if self.has(Pin::Video) {
                    let (video, message) =
                        (self.is_high(Pin::Video), "the enable rises with no video");
                    let just_lost = self
                        .fell(Pin::Video)
                        .is_some_and(|fell| time - fell <= self.grace());
                    ledger.require(
                        rules::BACKLIGHT_WITHOUT_VIDEO,
                        time,
                        video || just_lost,
                        message,
                    );
                }
                self.backlight_starts(pin, time, ledger);
                if self.led {
                    self.enable_rises(time, ledger);
                }
            }
            _ => {}
        }
    }

    fn falls(&mut self, pin: Pin, time: Femtos, ledger: &mut Ledger) {
        match pin {
            Pin::Vdd => self.vdd_falls(time, ledger),
            Pin::Video => self.video_ends(time, ledger),
            Pin::Vled => self.vled_falls(time, ledger),
            Pin::Pwm => self.pwm.fall(time),
            Pin::Enable => {
                self.judge_darkening(time, ledger);
                if self.led {
                    self.enable_falls(time, ledger);
                }
            }
            _ => {}
        }
    }

    fn link_starts(&mut self, time: Femtos, ledger: &mut Ledger) {
        let first = !std::mem::replace(&mut self.had_link, true);
        let Some(powered) = self
            .rose(Pin::Vdd)
            .filter(|_| first && self.is_high(Pin::Vdd))
        else {
            return;
        };
        if !self.edp {
            let limit = self.limits.vdd_to_link_ms;
            self.since(
                Some(powered),
                time,
                rules::VDD_TO_LINK,
                "VDD on to link active",
                limit,
                ledger,
            );
        } else if self.had_hpd {
            if let Some(least) = self.limits.vdd_to_hpd_ms.min.filter(|&least| least > 0.0) {
                let (name, limit) = (
                    "VDD on to link active, with an early HPD",
                    Range::at_least(least),
                );
                self.since(Some(powered), time, rules::HPD_TO_LINK, name, limit, ledger);
            }
            let limit = Range::at_least(0.0);
            self.since(
                self.rose(Pin::Hpd),
                time,
                rules::HPD_TO_LINK,
                "HPD to link active",
                limit,
                ledger,
            );
        } else if self.has(Pin::Hpd) {
            let limit = Range::at_least(self.limits.vdd_to_hpd_ms.max.unwrap_or(0.0));
            let name = "VDD on to link active, with no HPD";
            self.since(Some(powered), time, rules::HPD_TO_LINK, name, limit, ledger);
        }
    }

    fn vdd_falls(&mut self, time: Femtos, ledger: &mut Ledger) {
        if Pin::ALL
            .iter()
            .any(|&pin| self.needs_vdd(pin) && self.has(pin))
        {
            ledger.checked(rules::SIGNAL_WITHOUT_VDD);
        }
        self.require_quiet(time, "is still high when VDD goes off", ledger);
        self.end_pwm(time, ledger);
        // An LVDS datasheet counts from the end of the clock, an eDP one from the end of video.
        let (pin, ran) = match !self.edp && self.has(Pin::Link) {
            true => (Pin::Link, self.had_link),
            false => (Pin::Video, self.had_video),
        };
        let rule = rules::VIDEO_OFF_TO_VDD_OFF;
        if self.is_high(pin) {
            ledger.fail(rule, time, || {
                "VDD goes off before the video does".to_owned()
            });
        } else if ran {
            let limit = self.limits.video_off_to_vdd_off_ms;
            self.since(
                self.fell(pin),
                time,
                rule,
                "video off to VDD off",
                limit,
                ledger,
            );
        }
    }

    pub fn backlight_starts(&mut self, pin: Pin, time: Femtos, ledger: &mut Ledger) {
        let rule = rules::VIDEO_TO_BACKLIGHT;
        if self.is_low(Pin::Video) {
            ledger.fail(rule, time, || {
                format!("{} rises before the video starts", pin.name())
            });
        } else if !std::mem::replace(&mut self.had_backlight, true) {
            let limit = self.limits.video_to_backlight_ms;
            self.since(
                self.rose(Pin::Video),
                time,
                rule,
                "video to backlight on",
                limit,
                ledger,
            );
        }
    }

    fn video_ends(&mut self, time: Femtos, ledger: &mut Ledger) {
        let rule = rules::BACKLIGHT_TO_VIDEO_OFF;
        let pins = &[Pin::Enable, Pin::Vled, Pin::Pwm][..if self.led { 3 } else { 1 }];
        if let Some(pin) = pins.iter().find(|&&pin| self.is_high(pin)) {
            ledger.fail(rule, time, || {
                format!("the video stops while {} is high", pin.name())
            });
        } else if self.had_backlight {
            let dark = pins.iter().filter_map(|&pin| self.fell(pin)).max();
            let limit = self.limits.backlight_to_video_off_ms;
            self.since(
                dark,
                time,
                rule,
                "backlight off to video off",
                limit,
                ledger,
            );
        }
    }

    pub fn draw(&mut self, pin: Pin, time: Femtos, high: bool) {
        if self.timeline.edges.len() < MOST_DRAWN && self.timeline.pins.contains(&pin) {
            self.timeline.edges.push(Edge { time, pin, high });
        }
    }
}
