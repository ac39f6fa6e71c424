//! A simulated board behind a pseudo-terminal.

mod screen;
mod terminal;

pub use screen::Screen;
pub use terminal::Terminal;

use crate::files::WriteError;
use panelsmith_panel::Panel;
use panelsmith_testbench::Report;
use panelsmith_testbench::ledger::Finding;
use panelsmith_testbench::pins::{Femtos, MICROSECOND, MILLISECOND};
use panelsmith_testbench::sim::{Rig, SimError};
use std::path::PathBuf;
use std::time::Duration;

/// Simulated between two looks at the terminal: five bytes of the line.
const SLICE: Femtos = 50 * MICROSECOND;
const SLICE_TIME: Duration = Duration::from_micros(SLICE / MICROSECOND);
/// More input than this is left in the terminal, so that a flood has to wait.
const MOST_BACKLOG: Femtos = MILLISECOND;
const NAP: Duration = Duration::from_millis(20);
/// Above the sequencer's longest pause with VDD off, unless the panel asks for more.
const LONGEST_OFF_MS: f64 = 1500.0;

/// Why the emulator could not start, or stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EmulatorError {
    /// The path for the link holds something else.
    #[error("{} {what}; choose another --pty, or remove it", path.display())]
    Taken {
        /// The path.
        path: PathBuf,
        /// What is there.
        what: &'static str,
    },
    /// The system has no pseudo-terminal for us.
    #[error("the pseudo-terminal failed: {0}")]
    Terminal(#[from] nix::Error),
    /// The link or the picture could not be written.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The design stopped.
    #[error(transparent)]
    Model(#[from] SimError),
}

/// A rig, joined to a terminal and a screen.
pub struct Emulator {
    rig: Rig,
    terminal: Terminal,
    screen: Screen,
    reported: usize,
    last_activity: Femtos,
    /// After so long with VDD off and a quiet line, nothing more will happen by itself.
    settling_time: Femtos,
}

impl Emulator {
    /// For a design that drives `panel`, with its waits divided by `wait_divisor`.
    pub fn new(
        rig: Rig,
        terminal: Terminal,
        screen: Screen,
        panel: &Panel,
        wait_divisor: u32,
    ) -> Self {
        let off_ms = LONGEST_OFF_MS.max(1.1 * panel.power.off_time_ms.min.unwrap_or(0.0));
        // A quick design still gives its PLL the real time to lock.
        let settling_ms = off_ms / f64::from(wait_divisor.max(1)) + 120.0;
        Self {
            rig,
            terminal,
            screen,
            reported: 0,
            last_activity: 0,
            settling_time: (settling_ms * MILLISECOND as f64) as Femtos,
        }
    }

    /// Runs for a moment, and returns the rules that broke in it.
    pub fn step(&mut self) -> Result<&[Finding], EmulatorError> {
        let resting = self.rig.now() - self.last_activity > self.settling_time;
        if self.rig.backlog() < MOST_BACKLOG {
            let input = self
                .terminal
                .read(if resting { NAP } else { Duration::ZERO })?;
            if resting && input.is_empty() {
                self.terminal.advance(NAP)?;
                return Ok(&[]);
            }
            self.rig.send(&input);
        }
        // A video source can wake the panel with no word from the host.
        if self.rig.powered() || self.rig.backlog() > 0 || self.rig.source().is_some() {
            self.last_activity = self.rig.now();
        }
        self.rig.run(SLICE)?;
        self.screen.follow(self.rig.panel())?;
        self.terminal.write(&self.rig.receive());
        self.terminal.advance(SLICE_TIME)?;
        let findings = self.rig.panel().ledger().findings();
        Ok(&findings[std::mem::replace(&mut self.reported, findings.len())..])
    }

    /// Removes the link, and gives the panel's verdict.
    pub fn finish(self) -> Report {
        drop(self.terminal);
        self.rig.finish()
    }
}
