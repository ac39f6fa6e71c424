//! Judges an unbroken stretch of a trace.

use super::binding::Binding;
use super::decode::{Clock, Input};
use super::levels::{Levels, Listener};
use super::read::changes::Bits;
use super::roles::{Channel, SCL, SDA, Video};
use crate::frame::LinkEvent;
use crate::judge::Judge;
use crate::judge::ledger::Ledger;
use crate::judge::links::ddc;
use crate::judge::links::edp;
use crate::judge::rules;
use crate::judge::rules::power::{Conditions, Pin, Power};
use crate::pins::{Femtos, MICROSECOND};
use crate::report::record::Remark;

/// Lanes that toggle this soon after the start of a trace were running before it.
const ALREADY_RUNNING: Femtos = MICROSECOND;
/// Coarser times than this are taken to be exact, as in a trace that was typed in.
const COARSEST_DOUBT: Femtos = 10 * MICROSECOND;

/// Starts a session at the first levels, and another after each pause.
pub(super) struct Sessions<'a> {
    pub name: &'a str,
    pub judge: &'a mut Judge,
    pub binding: &'a Binding,
    pub step: Femtos,
    /// Judging starts here.
    pub from: Femtos,
    pub remark: Option<Remark>,
    pub current: Option<Session>,
}

impl Listener for Sessions<'_> {
    #[inline(always)]
    fn step(&mut self, time: Femtos, levels: &Levels) {
        match &mut self.current {
            Some(session) => session.step(time, levels, self.judge),
            None => self.current = Some(self.start(time, levels)),
        }
    }

    fn pause(&mut self, time: Femtos) {
        if let Some(mut session) = self.current.take() {
            // A run has to be complete only if its trace has not been cut short.
            let whole_run = self
                .remark
                .is_some_and(|remark| remark.expect_video && time + self.step > remark.end)
                && self.from == 0;
            session.finish_video(time, self.judge);
            self.hint(&session);
            session.finish(time, whole_run, self.judge);
        }
    }
}

impl Sessions<'_> {
    /// Points at the likely reasons why `session` showed no good picture, or no EDID.
    fn hint(&mut self, session: &Session) {
        let (name, judge) = (self.name, &mut *self.judge);
        if let Some(clock) = &session.clock {
            clock.judge(name, judge);
            judge.stillness = clock.role_if_still().map(|role| {
                format!(
                    "its clock never runs: {role} is {}",
                    self.binding.source(role)
                )
            });
        }
        if let Some(still) = session
            .video
            .as_ref()
            .filter(|_| judge.is_puzzled())
            .and_then(Input::still_pairs)
        {
            judge.notes.push(format!(
                "{name}: Unless the picture explains it, check the wiring: {still}."
            ));
            judge.stillness.get_or_insert(still);
        }
        let has_edid =
            |bus: &Option<ddc::Monitor>| bus.as_ref().and_then(ddc::Monitor::edid).is_some();
        if has_edid(&session.crossed_ddc) && !has_edid(&session.ddc) {
            let [scl, sda] = [SCL, SDA].map(|bit| self.binding.source(Channel::Slow.bit(bit)));
            judge.notes.push(format!(
                "{name}: SCL and SDA are swapped: an EDID is read only with --map 'ddc_scl={sda},ddc_sda={scl}'."
            ));
        }
    }

    #[inline(never)]
    fn start(&mut self, time: Femtos, levels: &Levels) -> Session {
        let given = self.binding.mask(Channel::Slow);
        let has = |bit: u32| given >> bit & 1 != 0;
        let decoded: &[Pin] = match self.binding.video {
            Some(Video::Lvds) => &[Pin::Driven, Pin::Link, Pin::Video],
            Some(Video::Edp { .. }) => &[Pin::Link, Pin::Video],
            Some(_) => &[Pin::Video],
            None => &[],
        };
        let pins: Vec<_> = Pin::ALL
            .into_iter()
            .filter(|&pin| has(pin as u32) || decoded.contains(&pin))
            .collect();
        // Two rounded times are off by less than one step.
        let resolution = self.step.min(COARSEST_DOUBT) * 99 / 100;
        let conditions = Conditions {
            wait_divisor: self.remark.map_or(1, |remark| remark.wait_divisor),
            starts_off: self.remark.is_some() && time == 0,
            resolution,
        };
        let mut session = Session {
            start: time,
            given,
            video: Input::new(self.binding, self.judge, time, levels),
            events: Vec::new(),
            power: Power::new(&self.judge.panel, &pins, conditions),
            ran_before: decoded == [Pin::Video],
            had_video: false,
            ddc: has(SCL).then(|| ddc::Monitor::new(resolution)),
            crossed_ddc: has(SCL).then(|| ddc::Monitor::new(resolution)),
            clock: Clock::new(self.binding, self.judge),
            aux: has(Pin::Aux as u32).then(edp::AuxMonitor::new),
            slow: None,
            unpowered: false,
        };
        // An idle AUX wire may rest at either level.
        let high = levels.of(Channel::Slow).high & !(1 << Pin::Aux as u32);
        for pin in Pin::ALL
            .into_iter()
            .filter(|&pin| high >> pin as u32 & 1 != 0)
        {
            session.power.preset(pin, time);
        }
        session.slow_signals(time, levels, self.judge);
        session.step(time, levels, self.judge);
        session
    }
}

pub(super) struct Session {
    start: Femtos,
    /// The slow signals that the trace has. They overrule what the lanes show.
    given: u64,
    video: Option<Input>,
    events: Vec<LinkEvent>,
    power: Power,
    /// The link was running when the trace started, and has shown no video yet.
    ran_before: bool,
    had_video: bool,
    ddc: Option<ddc::Monitor>,
    /// Reads along with SCL and SDA exchanged.
    crossed_ddc: Option<ddc::Monitor>,
    clock: Option<Clock>,
    aux: Option<edp::AuxMonitor>,
    slow: Option<Bits>,
    /// VDD is off, so any high level on a lane is a fault.
    unpowered: bool,
}

impl Session {
    #[inline(always)]
    fn step(&mut self, time: Femtos, levels: &Levels, judge: &mut Judge) {
        if let Some(video) = &mut self.video
            && video.step(time, levels, &mut judge.ledger)
        {
            self.decode(time, judge);
        }
        if let Some(clock) = &mut self.clock {
            clock.step(time, levels);
        }
        if levels.written(Channel::Slow) {
            self.slow_signals(time, levels, judge);
        }
        if self.unpowered {
            let high = levels.of(Channel::Lvds).high | levels.of(Channel::LvdsN).high;
            self.decoded(Pin::Driven, time, high != 0);
        }
    }

    fn has(&self, pin: Pin) -> bool {
        self.given >> pin as u32 & 1 != 0
    }

    fn decoded(&mut self, pin: Pin, time: Femtos, high: bool) {
        if !self.has(pin) {
            self.power.set(pin, time, high);
        }
    }

    #[inline(never)]
    fn slow_signals(&mut self, time: Femtos, levels: &Levels, judge: &mut Judge) {
        let now = levels.of(Channel::Slow);
        let before = self.slow.replace(now);
        let changed = before.map_or(!0, |before| {
            now.high ^ before.high | now.undriven() ^ before.undriven()
        });
        let level = |bit: u32| (now.undriven() >> bit & 1 == 0).then_some(now.high >> bit & 1 != 0);
        let moved = |bit: u32| (changed & self.given) >> bit & 1 != 0;
        for pin in Pin::ALL
            .into_iter()
            .filter(|&pin| moved(pin as u32) && before.is_some())
        {
            self.power.set(pin, time, level(pin as u32) == Some(true));
        }
        if let Some(aux) = self.aux.as_mut().filter(|_| moved(Pin::Aux as u32)) {
            aux.level(time, level(Pin::Aux as u32), &mut judge.ledger);
        }
        if let (Some(ddc), Some(crossed)) = (&mut self.ddc, &mut self.crossed_ddc)
            && (moved(SCL) || moved(SDA))
        {
            let [scl, sda] = [SCL, SDA].map(|bit| level(bit) != Some(false));
            ddc.levels(time, scl, sda, &mut judge.ledger);
            crossed.levels(time, sda, scl, &mut Ledger::default());
        }
        self.had_video |= level(Pin::Video as u32) == Some(true);
        self.unpowered = self.has(Pin::Vdd) && !self.power.level(Pin::Vdd);
        if !self.unpowered {
            self.decoded(Pin::Driven, time, false);
        }
        self.decode(time, judge);
    }

    #[inline(never)]
    fn decode(&mut self, time: Femtos, judge: &mut Judge) {
        if let Some(video) = &mut self.video {
            video.decode(time, &mut judge.ledger, &mut self.events);
        }
        self.follow(judge);
        self.power.advance(time, &mut judge.ledger);
    }

    fn follow(&mut self, judge: &mut Judge) {
        for event in std::mem::take(&mut self.events) {
            match (event, &mut self.video) {
                (LinkEvent::Link { time, active }, _) => {
                    self.ran_before = active && time <= self.start + ALREADY_RUNNING;
                    self.activity(Pin::Link, time, active, self.ran_before);
                }
                (LinkEvent::Video { time, active }, _) => {
                    judge.pixels.interrupt();
                    let early = time <= self.start + 2 * judge.timing.frame_time();
                    let running = std::mem::take(&mut self.ran_before) && early && active;
                    self.activity(Pin::Video, time, active, running);
                }
                (LinkEvent::Frame(frame), Some(Input::Edp(_))) => judge.edp_frame(frame),
                (LinkEvent::Frame(frame), video) => match video.as_mut().and_then(Input::lvds) {
                    Some(receiver) => judge.lvds_frame(frame, receiver),
                    None => judge.frame(frame),
                },
                (LinkEvent::ScramblerReset { .. }, _) => {}
            }
        }
    }

    /// `running`: this only shows what has been so since before the trace.
    fn activity(&mut self, pin: Pin, time: Femtos, active: bool, running: bool) {
        if running && !self.has(pin) {
            self.power.preset(pin, self.start);
        } else {
            self.decoded(pin, time, active);
        }
    }

    fn finish_video(&mut self, time: Femtos, judge: &mut Judge) {
        self.decode(time, judge);
        let Some(video) = &mut self.video else { return };
        let top = video.finish(&mut judge.ledger, &mut self.events);
        self.follow(judge);
        if let Some(top) = top {
            judge.top_of_frame(top);
        }
        let Some(video) = &mut self.video else { return };
        video.remark(judge);
        if !video.blame_wiring(judge, time) {
            judge.diagnose(video.lvds().map(|receiver| receiver.evidence()), time);
        }
    }

    fn finish(mut self, time: Femtos, whole_run: bool, judge: &mut Judge) {
        if let Some(aux) = &mut self.aux {
            aux.finish(time, &mut judge.ledger);
            judge.edid(aux.edid_read().unwrap_or_default(), time);
        }
        judge.edid(
            self.ddc
                .as_ref()
                .and_then(ddc::Monitor::edid)
                .unwrap_or_default(),
            time,
        );
        let whole_run =
            whole_run && self.has(Pin::Vdd) && self.has(Pin::Video) && self.has(Pin::Enable);
        if whole_run {
            judge.ledger.require(
                rules::VIDEO_SEEN,
                time,
                self.had_video,
                "the panel never received video",
            );
        }
        // A short trace of a running link may lie wholly between two frames.
        if self.ran_before && time <= self.start + 2 * judge.timing.frame_time() {
            self.power.forget(Pin::Video);
        }
        let timeline = self.power.finish(time, whole_run, &mut judge.ledger);
        if timeline.intervals.len() > judge.timeline.intervals.len() {
            judge.timeline = timeline;
        }
    }
}
