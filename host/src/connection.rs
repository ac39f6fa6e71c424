//! Reaching a board on its serial port, and explaining what goes wrong there.

use crate::exit::WithStatus;
use crate::options::port::PortArg;
use anyhow::anyhow;
use panelsmith::client::{Client, ClientError, PortError, Serial, choose_port, list_ports};
use panelsmith_hdl::codes::Fault;
use std::path::PathBuf;

/// A board on a serial port.
pub type Connection = Client<Serial>;

/// Why no board was found.
#[derive(Debug, thiserror::Error)]
pub enum Unreached {
    #[error(transparent)]
    Port(#[from] PortError),
    #[error("{}: {error}", path.display())]
    Board { path: PathBuf, error: ClientError },
}

impl PortArg {
    pub fn path(&self) -> Result<PathBuf, PortError> {
        match &self.port {
            Some(path) if !path.is_empty() => Ok(path.into()),
            _ => Ok(choose_port(&list_ports())?.path.clone()),
        }
    }

    pub fn connect(&self) -> Result<Connection, Unreached> {
        let path = self.path()?;
        Client::connect(Serial::open(&path)?).map_err(|error| Unreached::Board { path, error })
    }

    /// Connects, and does `work`.
    pub fn drive<R>(
        &self,
        work: impl FnOnce(&mut Connection) -> Result<R, ClientError>,
    ) -> anyhow::Result<R> {
        explained(work(&mut self.connect().or_tool_failed()?))
    }
}

/// Gives an error its exit status, and a fault its next step.
pub fn explained<R>(result: Result<R, ClientError>) -> anyhow::Result<R> {
    match result {
        Err(error @ ClientError::Unsupported(_)) => Err(error.into()),
        Err(error @ ClientError::Fault(fault)) => {
            Err(anyhow!("{error} {}", advice(fault))).or_tool_failed()
        }
        other => other.or_tool_failed(),
    }
}

/// What to do about `fault`.
pub fn advice(fault: Fault) -> &'static str {
    match fault {
        Fault::NoClock => "Check that the bitstream was built for this board and its oscillator.",
        Fault::LockLost => {
            "Check that the board's supply holds when the panel and the backlight switch on."
        }
        Fault::NoHpd => "Check that the panel gets VDD, and the HPD wire.",
        Fault::AuxSilent => {
            "Check the AUX pair and its circuit; if its legs are crossed, run `panelsmith set \
             invert aux on`."
        }
        Fault::AuxRefused => "Check VDD under load, and run `panelsmith power on` again.",
        Fault::Capabilities => {
            "Build with the --lanes and --rate that `panelsmith status` says the panel offers, \
             and with --assr only if it offers that."
        }
        Fault::ClockRecovery => {
            "Check each lane's wires, its order and its coupling capacitors, or build with \
             --rate rbr."
        }
        Fault::Equalisation => {
            "Shorten the lanes' cable; if a lane's legs are crossed, run `panelsmith set invert \
             edp_lane0 on`."
        }
        Fault::Unplugged => "Check the connector, and that VDD holds when the backlight starts.",
        Fault::PixelClock => {
            "Build again with another --seed; if the design uses ODDR71B, choose a slower mode."
        }
        Fault::WordClock => {
            "Check that the FPGA is an LFE5UM or LFE5UM5G, and that its SERDES supplies are on."
        }
        Fault::SerdesLock => {
            "Check the SERDES supplies under load, or build with the other --rate."
        }
        Fault::Oscillator => {
            "Check the oscillator's supply; the ECP5 evaluation board's runs only while its USB \
             cable is in."
        }
        Fault::BadEdid => {
            "Check the AUX pair's wires and bias, or build for this panel by its name or timing."
        }
        Fault::NoMode => {
            "If `panelsmith status` reports no split link, wire all of the panel's lanes, or see \
             why with `panelsmith edid read` and `panelsmith plan`."
        }
        _ => "",
    }
}

/// Tells the user that a setting is made, though nothing can be seen of it.
pub fn note_if_dark(has_video: bool) {
    if !has_video {
        eprintln!("note: no video runs yet; `panelsmith power on` lights the panel");
    }
}
