//! A design on the bench: its panel, its button, a serial line and an upstream I2C bus.

use super::clocks::Clock;
use super::model::Outputs;
use super::serial::SerialLine;
use super::signals::{Input, LED_SHIFT, Output};
use super::signals::{SOURCE, WATCH};
use super::{History, Model, SimError};
use crate::pins::{Controls, EdpSample, Femtos, LaneDrive, LvdsSample, MICROSECOND};
use crate::report::Report;
use crate::sim::panel::VirtualPanel;
use crate::sim::source::{Driven, Sensed, VirtualSource};

/// Everything that crossed the bench's ports, to replay or to compare.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recording {
    /// The vector `inputs`, after each change.
    pub inputs: Vec<(Femtos, u32)>,
    /// The vector `slow`, after each change.
    pub slow: Vec<(Femtos, u32)>,
    /// The LVDS pairs, if they were asked for.
    pub lvds: Vec<LvdsSample>,
    /// The eDP lanes, if they were asked for.
    pub edp: Vec<EdpSample>,
    /// A hash of the times and levels on all lanes, whether or not they were asked for.
    pub lane_hash: u64,
}

impl Recording {
    fn hash(&mut self, word: u64) {
        self.lane_hash =
            (self.lane_hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

type LvdsFault = Box<dyn FnMut(&mut LvdsSample) + Send>;
type ControlFault = Box<dyn FnMut(&mut Controls) + Send>;

/// A running simulation.
pub struct Rig {
    model: Model,
    panel: VirtualPanel,
    serial: SerialLine,
    /// With what it drove last.
    source: Option<(VirtualSource, Driven)>,
    inputs: u32,
    applied: u32,
    recording: Option<Recording>,
    records_lanes: bool,
    history: History,
    keeps_history: bool,
    lvds_fault: Option<LvdsFault>,
    control_fault: Option<ControlFault>,
}

impl Rig {
    /// Plugs `panel` into `model`, at time 0. The serial line runs at 1 Mbaud.
    pub fn new(model: Model, panel: VirtualPanel) -> Self {
        Self {
            model,
            panel,
            serial: SerialLine::new(MICROSECOND),
            source: None,
            inputs: 0,
            applied: 0,
            recording: None,
            records_lanes: false,
            history: History::default(),
            keeps_history: false,
            lvds_fault: None,
            control_fault: None,
        }
    }

    /// The simulated time.
    pub fn now(&self) -> Femtos {
        self.model.outputs.time
    }

    /// The panel.
    pub fn panel(&mut self) -> &mut VirtualPanel {
        &mut self.panel
    }

    /// Whether VDD is on.
    pub fn powered(&self) -> bool {
        self.output(Output::Vdd)
    }

    /// The levels of `led0` to `led7`, from bit 0.
    pub fn leds(&self) -> u8 {
        (self.model.outputs.slow >> LED_SHIFT) as u8
    }

    /// The slow signals at the panel's connector.
    pub fn controls(&self) -> Controls {
        let high = |output| self.output(output);
        Controls {
            vdd_en: high(Output::Vdd),
            vled_en: high(Output::Vled),
            bl_pwm: high(Output::Pwm),
            bl_en: high(Output::Enable),
            self_test: high(Output::SelfTest),
            dcr_en: high(Output::Dcr),
            scl_low: high(Output::PullsScl),
            sda_low: high(Output::PullsSda),
            aux: high(Output::DrivesAux).then(|| high(Output::Aux)),
            lvds_driven: high(Output::LvdsDriven),
        }
    }

    /// Presses or releases the button.
    pub fn press(&mut self, pressed: bool) {
        self.set(Input::Pressed, pressed);
    }

    /// While set, the first PLL is out of lock and stopped.
    pub fn upset_pll(&mut self, upset: bool) {
        self.set(Input::Upset, upset);
    }

    /// The names of the design's [clocks](super::clocks).
    pub fn clocks(&self) -> Vec<String> {
        let names = self.model.clocks.iter().map(|(name, _)| name.clone());
        names.filter(|name| name != WATCH).collect()
    }

    /// One of them, to stop, restart, detune or unlock.
    pub fn clock(&mut self, name: &str) -> Result<Clock<'_>, SimError> {
        Clock::find(&mut self.model, &mut self.inputs, name)
    }

    /// Whether each lock drops three times in the first 70 us after it is gained, as it does
    /// unless told otherwise.
    pub fn bounce_locks(&mut self, bounces: bool) {
        self.set(Input::SteadyLocks, !bounces);
    }

    /// Connects `source` to a monitor's input and its EDID ROM. While the panel expects
    /// [`Pattern::User`](crate::Pattern::User), that is now the source's picture.
    pub fn plug(&mut self, source: VirtualSource) -> Result<(), SimError> {
        self.clock(SOURCE)?;
        self.panel.follow_source(source.options());
        self.source = Some((source, Driven::default()));
        Ok(())
    }

    /// The video source, if one is connected.
    pub fn source(&mut self) -> Option<&mut VirtualSource> {
        self.source.as_mut().map(|(source, _)| source)
    }

    /// Sets what an upstream source leaves on the EDID ROM's bus: `false` pulls a line low.
    pub fn set_upstream(&mut self, scl: bool, sda: bool) {
        self.set(Input::UpstreamPullsScl, !scl);
        self.set(Input::UpstreamPullsSda, !sda);
    }

    /// What the EDID ROM leaves on SCL and SDA: `false` is a pull.
    pub fn rom_lines(&self) -> (bool, bool) {
        (
            !self.output(Output::RomPullsScl),
            !self.output(Output::RomPullsSda),
        )
    }

    /// Changes the host's baud rate, for both directions.
    pub fn set_baud(&mut self, baud: f64) {
        self.serial.bit_time = (1e15 / baud) as Femtos;
    }

    /// Queues bytes for the design's UART, back to back.
    pub fn send(&mut self, bytes: &[u8]) {
        self.serial.send(self.now(), bytes);
    }

    /// How long the queued bytes still take.
    pub fn backlog(&self) -> Femtos {
        self.serial.busy_until.saturating_sub(self.now())
    }

    /// Takes the bytes that the design's UART has sent.
    pub fn receive(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.serial.received)
    }

    /// Changes the LVDS pairs on their way to the panel.
    pub fn tamper_with_lvds(&mut self, fault: impl FnMut(&mut LvdsSample) + Send + 'static) {
        self.lvds_fault = Some(Box::new(fault));
    }

    /// Changes the slow signals on their way to the panel.
    pub fn tamper_with_controls(&mut self, fault: impl FnMut(&mut Controls) + Send + 'static) {
        self.control_fault = Some(Box::new(fault));
    }

    /// Starts a [`Recording`]. The lanes take gigabytes for each simulated second.
    pub fn record(&mut self, lanes: bool) {
        (self.recording, self.records_lanes) = (Some(Recording::default()), lanes);
    }

    /// Ends the recording.
    pub fn take_recording(&mut self) -> Recording {
        self.recording.take().unwrap_or_default()
    }

    /// Keeps each change of the slow signals from now on.
    pub fn keep_history(&mut self) {
        self.keeps_history = true;
    }

    /// The changes since [`keep_history`](Self::keep_history).
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Gives the oscillator one pulse that only about half of the flip-flops take, as when
    /// configuration ends near an edge. `seed` chooses which. Call it before any other step.
    pub fn runt(&mut self, seed: u64) -> Result<(), SimError> {
        self.run(1)?;
        self.model.runt(seed);
        Ok(())
    }

    /// Simulates `duration` more.
    pub fn run(&mut self, duration: Femtos) -> Result<(), SimError> {
        let end = self.now() + duration;
        while self.now() < end {
            let source = self.serve_source()?;
            let events = [self.panel.next_event(), self.serial.next_change(), source];
            let until = events
                .into_iter()
                .flatten()
                .fold(end, Femtos::min)
                .max(self.now());
            let before = self.model.outputs;
            if let Some(recording) = self
                .recording
                .as_mut()
                .filter(|_| self.inputs != self.applied)
            {
                recording.inputs.push((before.time, self.inputs));
            }
            self.applied = self.inputs;
            match &mut self.source {
                Some((source, _)) => self.model.step_fed(self.inputs, until, source)?,
                None => self.model.step(self.inputs, until)?,
            }
            self.deliver(before);
            self.answer();
        }
        Ok(())
    }

    /// Simulates until `done`, looking every 20 us, for `limit` at most. Returns whether it came.
    pub fn run_until(
        &mut self,
        limit: Femtos,
        mut done: impl FnMut(&mut Self) -> bool,
    ) -> Result<bool, SimError> {
        let end = self.now() + limit;
        while !done(self) {
            if self.now() >= end {
                return Ok(false);
            }
            self.run(20 * MICROSECOND)?;
        }
        Ok(true)
    }

    /// Ends the run with the panel's verdict.
    pub fn finish(self) -> Report {
        let now = self.now();
        self.panel.finish(now)
    }

    fn output(&self, output: Output) -> bool {
        self.model.outputs.slow & output.mask() != 0
    }

    fn set(&mut self, input: Input, high: bool) {
        self.inputs = self.inputs & !input.mask() | if high { input.mask() } else { 0 };
    }

    /// Lets the video source act, and returns when it next will.
    fn serve_source(&mut self) -> Result<Option<Femtos>, SimError> {
        let (now, hpd, (scl, sda)) = (self.now(), self.output(Output::SourceHpd), self.rom_lines());
        let Some((source, last)) = &mut self.source else {
            return Ok(None);
        };
        let driven = source.advance(now, Sensed { hpd, scl, sda }, self.panel.ledger_mut());
        source
            .take_news()
            .into_iter()
            .for_each(|news| self.panel.hear(news));
        let next = source.next_event();
        if std::mem::replace(last, driven) != driven {
            self.set(Input::SourceFiveVolts, driven.five_volts);
            self.set_upstream(!driven.pulls_scl, !driven.pulls_sda);
            self.clock(SOURCE)?.set_half_period(driven.half_period);
        }
        Ok(next)
    }

    /// Hands the last step's outputs on.
    fn deliver(&mut self, before: Outputs) {
        let Outputs {
            time,
            slow,
            millivolts,
            ..
        } = self.model.outputs;
        if let Some(recording) = &mut self.recording {
            recording
                .slow
                .extend((slow != before.slow).then_some((time, slow)));
            for sample in self.model.lvds() {
                recording.hash(sample.time << 10 ^ u64::from(sample.levels));
            }
            for sample in self.model.edp() {
                sample
                    .lanes
                    .iter()
                    .for_each(|&lane| recording.hash(sample.time << 20 ^ u64::from(lane)));
            }
            if self.records_lanes {
                recording.lvds.extend(self.model.lvds().iter());
                recording.edp.extend(self.model.edp());
            }
        }
        if let Some(fault) = &mut self.lvds_fault {
            self.model.lvds().iter_mut().for_each(fault);
        }
        self.panel.lvds(self.model.lvds());
        self.panel.edp(self.model.edp());
        if slow != before.slow {
            let mut controls = self.controls();
            self.control_fault
                .iter_mut()
                .for_each(|fault| fault(&mut controls));
            self.panel.controls(time, controls);
            if self.keeps_history {
                self.history.changes.push((time, controls));
            }
        }
        if millivolts != before.millivolts {
            let drive = |both: u32| LaneDrive {
                steady_mv: both & 0xffff,
                peak_mv: both >> 16,
            };
            self.panel.drive(time, millivolts.map(drive));
        }
        self.serial.listen(time, self.output(Output::Serial));
    }

    /// Sets the inputs for the next step.
    fn answer(&mut self) {
        let replies = self.panel.advance(self.now());
        self.set(Input::PanelPullsScl, replies.scl_low);
        self.set(Input::PanelPullsSda, replies.sda_low);
        self.set(Input::Hpd, replies.hpd);
        self.set(Input::PanelDrivesAux, replies.aux.is_some());
        self.set(Input::PanelAux, replies.aux == Some(true));
        if let Some(level) = self.serial.change_due(self.now()) {
            self.set(Input::SerialLow, !level);
        }
    }
}
