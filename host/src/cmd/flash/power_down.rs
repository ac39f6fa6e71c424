//! Making sure that a load cuts no lit panel's power.
//!
//! A board that does not answer may be blank, or may be lighting its panel behind a UART that is
//! not connected. So each load is noted in the cache, with the port on which the board last answered.

use crate::cmd::power::show_step;
use crate::connection::Unreached;
use crate::options::port::PortArg;
use anyhow::bail;
use panelsmith::client::{ClientError, PortError, list_ports};
use panelsmith::files::{self, WriteError};
use panelsmith_constraints::Board;
use panelsmith_hdl::IdentityError;
use panelsmith_panel::text::printable;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// What this machine has done with one kind of board.
pub struct History {
    /// Exists once the board has been loaded, and holds the port on which it has answered.
    file: PathBuf,
    uart_note: Option<String>,
}

impl History {
    pub fn of(board: &Board, cache: &Path) -> Result<Self, WriteError> {
        let folder = cache.join("loaded");
        files::create_folder(&folder)?;
        Ok(Self {
            file: folder.join(format!("{}.port", board.name)),
            uart_note: board.uart_note.clone(),
        })
    }

    pub fn note_load(&self) -> Result<(), WriteError> {
        files::write(&self.file, self.proven_port().unwrap_or_default())
    }

    pub fn note_answer(&self, port: &Path) -> Result<(), WriteError> {
        files::write(&self.file, port.as_os_str().as_bytes())
    }

    fn proven_port(&self) -> Option<Vec<u8>> {
        std::fs::read(&self.file).ok()
    }

    /// Whether a panelsmith bitstream, if one ran, would have answered on `port`.
    fn would_answer(&self, port: &Path) -> bool {
        let device = port.canonicalize().ok();
        let doubtful = list_ports()
            .iter()
            .any(|listed| listed.may_fail_at_our_rate() && Some(&listed.path) == device.as_ref());
        self.proven_port().as_deref() == Some(port.as_os_str().as_bytes())
            || self.uart_note.is_none() && !doubtful
    }
}

/// `false` if no panel is known to be lit; an error if one may be, and is out of reach.
pub fn power_down(port: &PortArg, history: &History) -> anyhow::Result<bool> {
    use ClientError::{Chatter, Identity, Refused, Silent};
    let unreached = match port.connect() {
        Ok(mut board) => {
            history.note_answer(&port.path()?)?;
            return Ok(board.power_off(show_step).map(|()| true)?);
        }
        Err(unreached) => unreached,
    };
    let blank = match &unreached {
        Unreached::Port(PortError::NoneLikely(_) | PortError::Missing(_)) => false,
        Unreached::Board {
            path,
            error: Silent | Chatter(_) | Refused(_) | Identity(IdentityError::Foreign),
        } => history.would_answer(path),
        _ => return Err(unreached.into()),
    };
    if blank {
        eprintln!("note: no panelsmith bitstream answers, so there is no panel to power down");
    } else if history.file.exists() {
        let note = history.uart_note.iter();
        let note: String = note.map(|note| format!("\n{}", printable(note))).collect();
        bail!("this board has been loaded before, and its UART is out of reach: {unreached}{note}");
    } else {
        eprintln!(
            "warning: no UART answers, so no panel is powered down. This machine has not loaded \
             such a board before, so it is taken to be blank"
        );
    }
    Ok(false)
}
