//! The life of the link in one power-up: from HPD, through training, to video (sections 2.5.3.3
//! and 5.1).

use super::dpcd::{self, Transaction};
use super::sink_status::{Capabilities, LaneVerdict};
use super::trainer::Trainer;
use crate::blocks::{Const, Timer, constant, constant_bits};
use crate::contract::codes::{Fault, TrainingStep};
use crate::edp::aux_channel::AuxReply;
use crate::edp::link::EdpLink;
use crate::edp::main_link::LinkMode;
use crate::edp::phy::Levels;
use crate::edp::tick::ticks;
use rust_hdl::prelude::*;

/// HPD takes 2 ms to be believed, however short the other waits are made.
const HPD_FILTER_SECONDS: f64 = 3e-3;
/// Five idle patterns (section 5.1.3.1) take half of this at the lower rate.
const IDLE_SECONDS: f64 = 500e-6;
/// After the last, the sequencer cycles the power.
const ATTEMPTS: u32 = 3;

/// The policy's waits that a quick simulation shortens, in seconds.
#[derive(Clone, Copy, Debug)]
pub struct PolicyWaits {
    /// How long HPD means nothing after a power-up.
    pub hpd_unreliable: f64,
    /// How long it may then take to rise.
    pub hpd: f64,
    /// Between reads of the panel's status during video.
    pub poll: f64,
    /// How long a silent host can keep VDD on without video.
    pub host_hold: f64,
}

impl PolicyWaits {
    /// The two times of HPD are counted from the power-up. `hpd` has been divided already.
    pub fn new(hpd_unreliable: f64, hpd: f64, divisor: u32) -> Self {
        let quick = |seconds| seconds / f64::from(divisor.max(1));
        Self {
            hpd_unreliable: quick(hpd_unreliable),
            hpd: (hpd - quick(hpd_unreliable)).max(hpd / 2.0),
            poll: quick(0.2),
            host_hold: quick(2.0),
        }
    }
}

#[derive(LogicBlock, Default)]
pub struct Manager {
    /// The oscillator, which all ports are on.
    pub clock: Signal<In, Clock>,
    /// A strobe every `TICK_SECONDS`.
    pub tick: Signal<In, bool>,
    /// HPD and AUX may be used. Low resets the manager.
    pub powered: Signal<In, bool>,
    /// The lanes may be used too.
    pub link_on: Signal<In, bool>,
    /// HPD, filtered, and a strobe for each IRQ on it.
    pub plugged: Signal<In, bool>,
    pub irq: Signal<In, bool>,
    /// What the panel has said of itself and of the lanes.
    pub capabilities: Signal<In, Capabilities>,
    pub verdict: Signal<In, LaneVerdict>,
    /// Once video has run, the panel must have a power cycle instead of a new training.
    pub lights_once: Signal<In, bool>,
    /// What to do on AUX, and how that ended.
    pub transaction: Signal<Out, Transaction>,
    pub reply: Signal<In, AuxReply>,
    /// High from the start of the EDID's read until the panel goes away.
    pub read_edid: Signal<Out, bool>,
    /// That read has ended; and its base block has a good checksum.
    pub edid_finished: Signal<In, bool>,
    pub edid_good: Signal<In, bool>,
    /// Asks for a mode that fits `lanes_log2`, until there is an answer.
    pub choose_mode: Signal<Out, bool>,
    pub mode_found: Signal<In, bool>,
    pub no_mode: Signal<In, bool>,
    /// The link has 1 << this many lanes.
    pub lanes_log2: Signal<Out, Bits<2>>,
    /// They are out of electrical idle, carry `mode`, and are driven with `levels`.
    pub transmit: Signal<Out, bool>,
    pub mode: Signal<Out, LinkMode>,
    pub levels: Signal<Out, Levels>,
    /// A strobe at the end of a training that succeeded.
    pub trained: Signal<Out, bool>,
    /// The host's DPCD accesses would disturb nothing.
    pub at_rest: Signal<Out, bool>,
    /// The state, as the host is told it.
    pub step: Signal<Out, TrainingStep>,
    /// Why the manager has given up for this power-up.
    pub fault: Signal<Out, Fault>,

    adaptive: Const<bool>,
    assr: Const<bool>,
    rate: Const<Bits<8>>,
    least_lanes: Const<Bits<3>>,
    built_lanes_log2: Const<Bits<2>>,
    hpd_unreliable_wait: Const<Bits<32>>,
    hpd_wait: Const<Bits<32>>,
    idle_wait: Const<Bits<32>>,
    poll_wait: Const<Bits<32>>,
    pause_wait: Const<Bits<32>>,
    last_attempt: Const<Bits<2>>,
    trainer: Trainer,
    timer: Timer,
    state: DFF<State>,
    next_state: Signal<Local, State>,
    /// The transaction has ended, well or not.
    ended: Signal<Local, bool>,
    /// A transaction that must succeed has failed.
    aux_failed: Signal<Local, bool>,
    capable: Signal<Local, bool>,
    showing: Signal<Local, bool>,
    needs_hpd: Signal<Local, bool>,
    /// The most lanes that panel and board share, and those being tried.
    shared_lanes_log2: Signal<Local, Bits<2>>,
    tried_lanes_log2: DFF<Bits<2>>,
    edid_started: DFF<bool>,
    irq_pending: DFF<bool>,
    attempts: DFF<Bits<2>>,
    cause: DFF<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Off,
    IgnoreHpd,
    WaitHpd,
    Wake,
    Capabilities,
    RateTable,
    EdpCapabilities,
    BacklightBits,
    Segments,
    Edid,
    Ready,
    ChooseMode,
    Train,
    Idle,
    Video,
    PollStatus,
    AnswerIrq,
    Pause,
    Failed,
}

impl Manager {
    pub fn new(link: EdpLink, waits: PolicyWaits) -> Self {
        let wait = |seconds| constant_bits(ticks(seconds));
        Self {
            adaptive: constant(link.adaptive),
            assr: constant(link.assr),
            rate: constant_bits(dpcd::rate_code(link.rate)),
            least_lanes: constant_bits(if link.adaptive { 1 } else { link.lanes }),
            built_lanes_log2: constant_bits(link.lanes.ilog2()),
            hpd_unreliable_wait: wait(waits.hpd_unreliable),
            hpd_wait: wait(waits.hpd + HPD_FILTER_SECONDS),
            idle_wait: wait(IDLE_SECONDS),
            poll_wait: wait(waits.poll),
            // The attempts then span the time that a panel may take to wake.
            pause_wait: wait(waits.hpd / 5.0),
            last_attempt: constant_bits(ATTEMPTS - 1),
            trainer: Trainer::new(link.assr),
            ..Default::default()
        }
    }
}

impl Logic for Manager {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, trainer, timer, state);
        dff_setup!(self, clock, tried_lanes_log2, edid_started, irq_pending);
        dff_setup!(self, clock, attempts, cause);
        self.trainer.tick.next = self.tick.val();
        self.trainer.capabilities.next = self.capabilities.val();
        self.trainer.verdict.next = self.verdict.val();
        self.trainer.reply.next = self.reply.val();
        self.levels.next = self.trainer.levels.val();
        self.trained.next = self.trainer.trained.val();
        self.read_edid.next = self.edid_started.q.val();
        self.ended.next = self.reply.val().succeeded || self.reply.val().failed;
        if self.irq.val() {
            self.irq_pending.d.next = true;
        }

        self.capable.next = (self.capabilities.val().rate_listed
            || self.capabilities.val().rate >= self.rate.val())
            && self.capabilities.val().lanes >= self.least_lanes.val()
            && (self.capabilities.val().assr || !self.assr.val());
        if self.capabilities.val().lanes < 2 {
            self.shared_lanes_log2.next = 0.into();
        } else if self.capabilities.val().lanes < 4 && self.built_lanes_log2.val().any() {
            self.shared_lanes_log2.next = 1.into();
        } else {
            self.shared_lanes_log2.next = self.built_lanes_log2.val();
        }
        self.lanes_log2.next = self.built_lanes_log2.val();
        if self.adaptive.val() {
            self.lanes_log2.next = self.tried_lanes_log2.q.val();
        }

        // What a state does unless it says otherwise.
        self.next_state.next = self.state.q.val();
        self.transaction.next = Transaction::None;
        self.timer.limit.next = self.hpd_wait.val();
        self.trainer.run.next = false;
        self.choose_mode.next = false;
        self.transmit.next = false;
        self.mode.next.tps2 = self.trainer.tps2.val();
        self.mode.next.trained = false;
        self.mode.next.enhanced = self.capabilities.val().enhanced;
        self.showing.next = false;
        self.needs_hpd.next = true;
        self.aux_failed.next = false;
        self.at_rest.next = false;
        self.fault.next = Fault::None;

        match self.state.q.val() {
            State::Off => {
                self.step.next = TrainingStep::Off;
                self.needs_hpd.next = false;
                self.attempts.d.next = 0.into();
                self.next_state.next = State::IgnoreHpd;
            }
            State::IgnoreHpd => {
                self.step.next = TrainingStep::WaitHpd;
                self.needs_hpd.next = false;
                self.timer.limit.next = self.hpd_unreliable_wait.val();
                if self.timer.expired.val() {
                    self.next_state.next = State::WaitHpd;
                }
            }
            State::WaitHpd => {
                self.step.next = TrainingStep::WaitHpd;
                self.needs_hpd.next = false;
                if self.plugged.val() {
                    self.next_state.next = State::Wake;
                } else if self.timer.expired.val() {
                    self.cause.d.next = Fault::NoHpd;
                    self.next_state.next = State::Failed;
                }
            }
            // The register is reserved in DPCD 1.0, so a refusal is no failure.
            State::Wake => {
                self.step.next = TrainingStep::Wake;
                self.transaction.next = Transaction::Wake;
                if self.reply.val().failed && self.reply.val().silent {
                    self.aux_failed.next = true;
                } else if self.ended.val() {
                    self.next_state.next = State::Capabilities;
                }
            }
            State::Capabilities => {
                self.step.next = TrainingStep::Capabilities;
                self.transaction.next = Transaction::ReadCapabilities;
                self.aux_failed.next = self.reply.val().failed;
                if self.reply.val().succeeded {
                    if self.capabilities.val().display_control || self.capabilities.val().rate == 0
                    {
                        self.next_state.next = State::RateTable;
                    } else {
                        self.next_state.next = State::Edid;
                    }
                }
            }
            // Older panels lack the registers of the next four states, and may refuse to have them read.
            State::RateTable => {
                self.step.next = TrainingStep::Capabilities;
                self.transaction.next = Transaction::ReadRateTable;
                if self.ended.val() {
                    self.next_state.next = State::EdpCapabilities;
                }
            }
            State::EdpCapabilities => {
                self.step.next = TrainingStep::Capabilities;
                self.transaction.next = Transaction::ReadEdpCapabilities;
                if self.ended.val() && self.capabilities.val().aux_brightness {
                    self.next_state.next = State::BacklightBits;
                } else if self.ended.val() {
                    self.next_state.next = State::Segments;
                }
            }
            State::BacklightBits => {
                self.step.next = TrainingStep::Capabilities;
                self.transaction.next = Transaction::ReadBacklightBits;
                if self.ended.val() {
                    self.next_state.next = State::Segments;
                }
            }
            State::Segments => {
                self.step.next = TrainingStep::Capabilities;
                if self.capabilities.val().edp_1_4 {
                    self.transaction.next = Transaction::ReadSegments;
                }
                if self.ended.val() || !self.capabilities.val().edp_1_4 {
                    self.next_state.next = State::Edid;
                }
            }
            State::Edid => {
                self.step.next = TrainingStep::Edid;
                self.edid_started.d.next = true;
                if self.edid_finished.val() {
                    self.next_state.next = State::Ready;
                }
            }
            // A probe ends here.
            State::Ready => {
                self.step.next = TrainingStep::Ready;
                self.tried_lanes_log2.d.next = self.shared_lanes_log2.val();
                if !self.link_on.val() {
                    self.at_rest.next = true;
                } else if !self.capable.val() {
                    self.cause.d.next = Fault::Capabilities;
                    self.next_state.next = State::Failed;
                } else if !self.adaptive.val() {
                    self.next_state.next = State::Train;
                } else if self.capabilities.val().split_link {
                    // The EDID's timings are those of one segment.
                    self.cause.d.next = Fault::NoMode;
                    self.next_state.next = State::Failed;
                } else if !self.edid_good.val() {
                    self.cause.d.next = Fault::BadEdid;
                    self.next_state.next = State::Failed;
                } else {
                    self.next_state.next = State::ChooseMode;
                }
            }
            // If it was falling back that left no mode, the failed training stays the cause.
            State::ChooseMode => {
                self.step.next = TrainingStep::Ready;
                self.choose_mode.next = true;
                if self.mode_found.val() {
                    self.next_state.next = State::Train;
                } else if self.no_mode.val() {
                    if self.tried_lanes_log2.q.val() == self.shared_lanes_log2.val() {
                        self.cause.d.next = Fault::NoMode;
                        self.next_state.next = State::Failed;
                    } else {
                        self.next_state.next = State::Pause;
                    }
                }
            }
            // Some lanes may not be wired, so an adaptive link falls back to half as many.
            State::Train => {
                self.step.next = self.trainer.step.val();
                self.trainer.run.next = true;
                self.transaction.next = self.trainer.transaction.val();
                self.transmit.next = self.trainer.transmit.val();
                self.aux_failed.next = self.reply.val().failed;
                if self.trainer.trained.val() {
                    self.next_state.next = State::Idle;
                } else if self.trainer.fault.val() != Fault::None {
                    self.cause.d.next = self.trainer.fault.val();
                    self.next_state.next = State::Pause;
                    if self.adaptive.val() && self.tried_lanes_log2.q.val().any() {
                        self.tried_lanes_log2.d.next = self.tried_lanes_log2.q.val() - 1;
                        self.next_state.next = State::ChooseMode;
                    }
                }
            }
            State::Idle => {
                self.step.next = TrainingStep::Idle;
                self.transmit.next = true;
                self.mode.next.trained = true;
                self.timer.limit.next = self.idle_wait.val();
                if self.timer.expired.val() {
                    self.next_state.next = State::Video;
                }
            }
            State::Video => {
                self.step.next = TrainingStep::Video;
                self.showing.next = true;
                self.attempts.d.next = 0.into();
                self.timer.limit.next = self.poll_wait.val();
                if self.irq_pending.q.val() {
                    self.irq_pending.d.next = false;
                    self.next_state.next = State::AnswerIrq;
                } else if self.timer.expired.val() {
                    self.next_state.next = State::PollStatus;
                }
            }
            // This is only for the host to see: a panel that has not complained keeps its picture.
            State::PollStatus => {
                self.step.next = TrainingStep::Video;
                self.showing.next = true;
                self.transaction.next = Transaction::PollStatus;
                if self.ended.val() {
                    self.next_state.next = State::Video;
                }
            }
            // Section 5.1.4.
            State::AnswerIrq => {
                self.step.next = TrainingStep::CheckLink;
                self.showing.next = true;
                self.transaction.next = Transaction::AnswerIrq;
                self.aux_failed.next = self.reply.val().failed;
                if self.reply.val().succeeded && self.verdict.val().equalised {
                    self.next_state.next = State::Video;
                } else if self.reply.val().succeeded && self.lights_once.val() {
                    self.cause.d.next = Fault::ClockRecovery;
                    if self.verdict.val().clock_recovered {
                        self.cause.d.next = Fault::Equalisation;
                    }
                    self.next_state.next = State::Failed;
                } else if self.reply.val().succeeded {
                    self.next_state.next = State::Wake;
                }
            }
            State::Pause => {
                self.step.next = TrainingStep::Pause;
                self.needs_hpd.next = false;
                self.timer.limit.next = self.pause_wait.val();
                if self.attempts.q.val() == self.last_attempt.val() {
                    self.next_state.next = State::Failed;
                } else if self.timer.expired.val() {
                    self.attempts.d.next = self.attempts.q.val() + 1;
                    self.next_state.next = State::WaitHpd;
                }
            }
            // `Failed`: only a new power-up leaves it.
            _ => {
                self.step.next = TrainingStep::Failed;
                self.needs_hpd.next = false;
                self.at_rest.next = true;
                self.fault.next = self.cause.q.val();
            }
        }

        self.mode.next.video = self.showing.val();
        if self.showing.val() {
            self.transmit.next = true;
            self.mode.next.trained = true;
            self.at_rest.next = true;
        }

        // The exits that many states share.
        if self.aux_failed.val() {
            self.cause.d.next = Fault::AuxRefused;
            if self.reply.val().silent {
                self.cause.d.next = Fault::AuxSilent;
            }
            self.next_state.next = State::Pause;
            if self.showing.val() && self.lights_once.val() {
                self.next_state.next = State::Failed;
            }
        }
        if self.needs_hpd.val() && !self.plugged.val() {
            self.cause.d.next = Fault::Unplugged;
            self.next_state.next = State::Pause;
            if self.showing.val() {
                self.next_state.next = State::Failed;
            }
        }
        if !self.plugged.val() {
            self.edid_started.d.next = false;
        }
        if !self.powered.val() {
            self.next_state.next = State::Off;
        }

        self.state.d.next = self.next_state.val();
        self.timer.tick.next = self.tick.val();
        self.timer.restart.next = self.next_state.val() != self.state.q.val();
    }
}
