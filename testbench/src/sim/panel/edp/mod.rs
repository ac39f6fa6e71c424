//! The live panel around a [`Receiver`]: power, HPD, AUX, DPCD, EDID and link training.

mod backlight;
mod dpcd;
mod habits;
mod hpd;
mod levels;
mod noise;
mod port;
mod responder;
mod training;

pub use habits::{Habits, Quirks};

use crate::frame::LinkEvent;
use crate::judge::ledger::Ledger;
use crate::judge::links::edp::aux_channel::edid::EdidBus;
use crate::judge::links::edp::aux_channel::manchester::Transfer;
use crate::judge::links::edp::aux_channel::message::{Command, Reply, Request, Status};
use crate::judge::links::edp::rules::{self, require};
use crate::judge::links::edp::{PanelLink, Receiver};
use crate::pins::{Controls, EdpSample, Femtos, LaneDrive, MICROSECOND, MILLISECOND, Replies};
use backlight::AuxBacklight;
use dpcd::{LANE_STATUS, SINK_STATUS};
use hpd::Hpd;
use noise::Noise;
use panelsmith_panel::Panel;
use port::Port;
use responder::{Responder, i2c_reply};
use training::{Lanes, Trainer};

/// The middle of the 0.5 to 1 ms that a sink may use.
const IRQ_PULSE: Femtos = 750 * MICROSECOND;
/// HPD low for this long is a glitch, and for longer than `UNPLUG` an unplug.
const GLITCH: Femtos = 250 * MICROSECOND;
const UNPLUG: Femtos = 2 * MILLISECOND;
const IRQ_DEADLINE: Femtos = 100 * MILLISECOND;

/// A live eDP panel.
///
/// Give it everything in the order of time: [`feed`](Self::feed) the samples up to a moment, then
/// pass that moment's [`drive`](Self::drive) and [`controls`](Self::controls), then call
/// [`advance`](Self::advance) for the panel's own pins. Also call `advance` at each
/// [`next_event`](Self::next_event).
///
/// Link and video events tell what the lanes carry. Frames come only while the panel is trained
/// and locked, and the stream is judged only after training.
#[derive(Debug)]
pub struct Sink {
    link: PanelLink,
    edid: Vec<u8>,
    habits: Habits,
    /// For how long the panel's profile says that HPD means nothing.
    false_hpd: Femtos,
    wait_divisor: u64,
    now: Femtos,
    receiver: Receiver,
    /// Takes the receiver's verdicts on what a real panel would not be listening to.
    unheard: Ledger,
    drives: [LaneDrive; 4],
    video: bool,
    vled: bool,
    enable: bool,
    /// The enable pin has fallen since VDD came on.
    was_disabled: bool,
    backlight: AuxBacklight,
    /// Present while VDD is on, if the habits ask for it.
    noise: Option<Noise>,
    /// Present while VDD is on.
    hpd: Option<Hpd>,
    vdd_off_at: Option<Femtos>,
    /// AUX is silent until then.
    answers_from: Femtos,
    port: Port,
    responder: Responder,
    edid_bus: EdidBus,
    trainer: Trainer,
    trainings: u32,
    /// When the source must have answered the last IRQ.
    irq_due: Option<Femtos>,
    lose_lock_at: Option<Femtos>,
    unplug_at: Option<Femtos>,
}

impl Sink {
    /// An unpowered panel. `wait_divisor` shortens the HPD delay and the off time, but no timing
    /// of AUX, training or HPD pulses.
    pub fn new(panel: &Panel, quirks: Quirks, wait_divisor: u32) -> Self {
        let link = PanelLink::of(panel);
        let wait_divisor = wait_divisor.max(1).into();
        let false_hpd =
            (panel.power.vdd_to_hpd_ms.min.unwrap_or(0.0) * MILLISECOND as f64) as Femtos;
        let habits = Habits {
            false_hpd,
            ..Habits::from_quirks(quirks)
        };
        Self {
            link,
            edid: panel.edid.clone(),
            receiver: Receiver::new(panel).needing_standard_nvid(habits.shows_only_standard_nvid),
            trainer: Trainer::new(link, &habits),
            habits,
            false_hpd,
            wait_divisor,
            now: 0,
            unheard: Ledger::default(),
            drives: Default::default(),
            video: false,
            vled: false,
            enable: false,
            was_disabled: false,
            backlight: AuxBacklight::new(panel, wait_divisor),
            noise: None,
            hpd: None,
            vdd_off_at: None,
            answers_from: 0,
            port: Port::default(),
            responder: Responder::default(),
            edid_bus: EdidBus::default(),
            trainings: 0,
            irq_due: None,
            lose_lock_at: None,
            unplug_at: None,
        }
    }

    /// Gives the panel `habits`. It forgets its link, so this belongs before a power-up.
    pub fn set_habits(&mut self, habits: Habits) {
        self.habits.adopt(habits);
        self.habits.false_hpd = self.habits.false_hpd.max(self.false_hpd);
        self.reset();
    }

    /// Takes the source's slow signals from `time` on. The sink reads VDD, VLED, the enable and AUX.
    pub fn controls(&mut self, time: Femtos, controls: Controls, ledger: &mut Ledger) {
        self.run_timers(time, ledger);
        if controls.vdd_en != self.hpd.is_some() {
            self.switch_vdd(time, controls.vdd_en);
        }
        if controls.vdd_en
            && let Some((request, transfer)) = self.port.listen(time, controls.aux, ledger)
            && transfer.start >= self.answers_from
            && !self.responder.ignores(&self.habits)
        {
            let reply = self.answer(&request, &transfer, ledger);
            self.port.reply(time, &reply, &self.habits);
        }
        self.was_disabled =
            controls.vdd_en && (self.was_disabled || self.enable && !controls.bl_en);
        (self.vled, self.enable) = (controls.vled_en, controls.bl_en);
        self.judge_backlight(ledger);
    }

    /// Takes the lanes' present electrical levels.
    pub fn drive(&mut self, drives: [LaneDrive; 4]) {
        self.drives = drives;
    }

    /// Takes the next samples of the main link.
    pub fn feed(
        &mut self,
        samples: &[EdpSample],
        events: &mut Vec<LinkEvent>,
        ledger: &mut Ledger,
    ) {
        self.receive(events, ledger, |receiver, events, ledger| {
            receiver.feed(samples, events, ledger)
        });
    }

    /// When the panel next acts by itself. Any other call may change the answer.
    pub fn next_event(&self) -> Option<Femtos> {
        let hpd = self.hpd.as_ref().and_then(|hpd| hpd.next_event(self.now));
        let timers = [
            hpd,
            self.port.next_event(),
            self.noise.as_ref().map(|noise| noise.next_change),
            self.irq_due,
            self.lose_lock_at,
            self.unplug_at,
        ];
        timers
            .into_iter()
            .flatten()
            .min()
            .map(|time| time.max(self.now))
    }

    /// Moves on to `time`, before which every sample must have been fed, and returns the panel's
    /// pins.
    pub fn advance(
        &mut self,
        time: Femtos,
        events: &mut Vec<LinkEvent>,
        ledger: &mut Ledger,
    ) -> Replies {
        self.receive(events, ledger, |receiver, events, ledger| {
            receiver.advance(time, events, ledger)
        });
        self.run_timers(time, ledger);
        self.judge_backlight(ledger);
        Replies {
            hpd: self.hpd.as_ref().is_some_and(|hpd| hpd.level(self.now)),
            aux: self
                .port
                .level
                .or(self.noise.as_ref().map(|noise| noise.level)),
            ..Replies::default()
        }
    }

    /// The whole EDID blocks that the source has read, from block 0 on.
    pub fn edid_read(&self) -> Option<Vec<u8>> {
        self.edid_bus.blocks_read()
    }

    /// The DPCD register at `address`, without the effects of a read.
    pub fn dpcd(&self, address: u32) -> u8 {
        self.trainer.dpcd.get(address as usize)
    }

    /// Whether the backlight is enabled, if the panel takes that from 720h and not from the pin.
    pub fn backlight_enable(&self) -> Option<bool> {
        self.trainer.dpcd.backlight_enable()
    }

    /// The brightness from 0 to 1, if the panel takes that from 722h and not from the PWM pin.
    pub fn backlight_level(&self) -> Option<f64> {
        self.trainer.dpcd.backlight_level()
    }

    /// Loses lock at `time` and raises an IRQ. There are no frames until the source retrains.
    pub fn lose_lock(&mut self, time: Femtos) {
        self.trainer.lose_lock();
        self.show_sync();
        self.pulse_hpd(time, IRQ_PULSE);
    }

    /// Pulls HPD low from `time` for `width`. Under 0.25 ms it is a glitch, and up to 2 ms an IRQ.
    /// Longer is an unplug: AUX is silent meanwhile, and the panel forgets its link.
    pub fn pulse_hpd(&mut self, time: Femtos, width: Femtos) {
        let Some(hpd) = &mut self.hpd else { return };
        let end = time.saturating_add(width);
        hpd.pulse = time..end;
        if width > UNPLUG {
            self.reset();
            self.answers_from = self.answers_from.max(end);
        } else if width >= GLITCH {
            self.irq_due.get_or_insert(end.saturating_add(IRQ_DEADLINE));
        }
    }

    /// How many trainings have succeeded, over all power cycles.
    pub fn trainings(&self) -> u32 {
        self.trainings
    }

    fn judge_backlight(&mut self, ledger: &mut Ledger) {
        let lit = self.vled
            && self.backlight_enable() == Some(true)
            && self.backlight_level() != Some(0.0);
        self.backlight.light(self.now, lit, ledger);
    }

    fn reset(&mut self) {
        self.trainer = Trainer::new(self.link, &self.habits);
        self.responder = Responder::default();
        self.port.fall_silent();
        self.edid_bus.power_off();
        self.irq_due = None;
    }

    fn switch_vdd(&mut self, time: Femtos, on: bool) {
        self.reset();
        self.port = Port::default();
        self.hpd = on.then(|| Hpd::new(time, &self.habits, self.wait_divisor));
        let noise = self.habits.aux_noise.filter(|_| on);
        self.noise = noise.map(|mean| Noise::new(time, mean, self.habits.seed));
        let Some(hpd) = &self.hpd else {
            self.vdd_off_at = Some(time);
            return;
        };
        let off_time = self.habits.off_time / self.wait_divisor;
        let rested = self
            .vdd_off_at
            .is_none_or(|off| time.saturating_sub(off) >= off_time);
        self.answers_from = if rested { hpd.ready } else { Femtos::MAX };
    }

    fn run_timers(&mut self, time: Femtos, ledger: &mut Ledger) {
        self.now = self.now.max(time);
        self.port.advance(time, ledger);
        self.noise.iter_mut().for_each(|noise| noise.advance(time));
        let due = |timer: &mut Option<Femtos>| timer.take_if(|at| *at <= time);
        if let Some(at) = due(&mut self.lose_lock_at) {
            self.lose_lock(at);
        }
        if let Some(at) = due(&mut self.unplug_at) {
            self.pulse_hpd(at, self.habits.unplug_for);
        }
        // A source that has stopped its video has no link to look after.
        if let Some(at) = due(&mut self.irq_due).filter(|_| self.video) {
            ledger.fail(rules::IRQ, at, || {
                "the source has not read 202h in the 100 ms since an IRQ".to_owned()
            });
        }
    }

    fn answer(&mut self, request: &Request, transfer: &Transfer, ledger: &mut Ledger) -> Reply {
        if let Some(refusal) = self.responder.refusal(request, &self.habits) {
            return refusal;
        }
        match request.command {
            Command::NativeRead => self.read(request, transfer, ledger),
            Command::NativeWrite => self.write(request, transfer.end, ledger),
            _ => {
                let reply = i2c_reply(request, &self.edid_bus, &self.edid, &self.habits);
                self.edid_bus.observe(request, &reply);
                reply
            }
        }
    }

    fn read(&mut self, request: &Request, transfer: &Transfer, ledger: &mut Ledger) -> Reply {
        if request.covers(LANE_STATUS) && self.irq_due.take().is_some() {
            ledger.checked(rules::IRQ);
        }
        self.show_sync();
        let length = if self.responder.shortens(request, &self.habits) {
            1
        } else {
            request.length
        };
        let request = Request {
            length,
            ..request.clone()
        };
        let lanes = Lanes {
            receiver: &self.receiver,
            drives: self.drives,
        };
        Reply {
            status: Status::Ack,
            data: self.trainer.read(&request, transfer, &lanes, ledger),
        }
    }

    fn write(&mut self, request: &Request, time: Femtos, ledger: &mut Ledger) -> Reply {
        let was_trained = self.trainer.trained;
        let taken = self.trainer.write(request, time, ledger);
        self.trainings += u32::from(self.trainer.trained && !was_trained);
        self.receiver.set_up(self.trainer.dpcd.setup());
        self.show_sync();
        match taken == request.length {
            true => Reply::new(Status::Ack, &[]),
            false => Reply::new(Status::Nack, &[taken as u8]),
        }
    }

    fn show_sync(&mut self) {
        let in_sync = self.video && self.shows_picture();
        self.trainer.dpcd.set(SINK_STATUS, in_sync.into());
    }

    fn shows_picture(&self) -> bool {
        self.trainer.shows_picture()
            && !(self.habits.lights_once && self.was_disabled)
            && (!self.habits.shows_only_standard_nvid || self.receiver.has_standard_nvid())
    }

    /// Runs `step` on the receiver, and passes on what a panel in this state would see.
    fn receive(
        &mut self,
        events: &mut Vec<LinkEvent>,
        ledger: &mut Ledger,
        step: impl FnOnce(&mut Receiver, &mut Vec<LinkEvent>, &mut Ledger),
    ) {
        let mut new = Vec::new();
        step(
            &mut self.receiver,
            &mut new,
            if self.trainer.trained {
                ledger
            } else {
                &mut self.unheard
            },
        );
        for event in new {
            match &event {
                LinkEvent::Video { time, active } => self.switch_video(*time, *active, ledger),
                LinkEvent::Link { active: false, .. } => self.trainer.forget(),
                LinkEvent::Frame(frame) if !self.shows_frame(frame.end, ledger) => continue,
                _ => {}
            }
            events.push(event);
        }
    }

    fn switch_video(&mut self, time: Femtos, active: bool, ledger: &mut Ledger) {
        self.video = active;
        self.backlight.video(time, active, ledger);
        self.show_sync();
        if !active {
            return;
        }
        // The source cannot know yet of an unplug that has just begun.
        if self
            .hpd
            .as_ref()
            .is_none_or(|hpd| !hpd.pulse.contains(&time))
        {
            require(
                ledger,
                rules::TRAINING_ORDER,
                time,
                self.trainer.trained,
                || {
                    "video starts though no training has succeeded and been ended with 102h = 00"
                        .to_owned()
                },
            );
        }
        let after =
            |delay: &mut Option<Femtos>| delay.take().map(|delay| time.saturating_add(delay));
        self.lose_lock_at = after(&mut self.habits.lose_lock_after).or(self.lose_lock_at);
        self.unplug_at = after(&mut self.habits.unplug_after).or(self.unplug_at);
    }

    fn shows_frame(&self, time: Femtos, ledger: &mut Ledger) -> bool {
        if !self.trainer.shows_picture() {
            return false;
        }
        // Lanes that have stopped since the frame ended say nothing of its levels.
        let lanes = self
            .drives
            .into_iter()
            .enumerate()
            .take(self.trainer.dpcd.lanes());
        for (lane, drive) in lanes.filter(|(_, drive)| drive.steady_mv > 0) {
            self.trainer.judge_drive(lane, drive, time, ledger);
        }
        self.shows_picture()
    }
}
