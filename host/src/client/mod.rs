//! The host's side of the UART protocol.
//!
//! A [`Client`] drives a board over a [`Transport`], such as a [`Serial`] port.

pub(crate) mod emulated_clock;
pub mod frame;

mod channel;
mod dpcd;
mod edid;
mod error;
mod input;
mod picture;
mod ports;
mod power;
mod serial;
mod status;
mod switches;
mod upload;

pub use channel::Transport;
pub use dpcd::DPCD_BYTES;
pub use error::ClientError;
pub use input::InputStatus;
pub use picture::{Picture, PictureError, StoredImage};
pub use ports::{Port, UsbId, choose_port, list_ports};
pub use serial::{PortError, Serial};
pub use status::{EdpStatus, Status, Stream};
pub use switches::{Switch, pair_names};

use channel::Channel;
use panelsmith_hdl::Identity;
use panelsmith_hdl::protocol::IDENTITY;
use panelsmith_hdl::registers::{self, Field, Register};
use std::time::Duration;

/// The magic and the version, which keep their place in every version.
const GREETING_BYTES: usize = 5;
const POLL_PAUSE: Duration = Duration::from_millis(1);

/// A board that has identified itself.
pub struct Client<T> {
    channel: Channel<T>,
    identity: Identity,
}

impl<T: Transport> Client<T> {
    /// Reads the identity block. Starting with reads also makes sure that the board takes no
    /// write of ours for a retry of the last host's.
    pub fn connect(transport: T) -> Result<Self, ClientError> {
        let mut channel = Channel::new(transport);
        Identity::check_start(&channel.read(IDENTITY, GREETING_BYTES)?)?;
        let identity = Identity::from_bytes(&channel.read(IDENTITY, Identity::BYTES)?)?;
        Ok(Self { channel, identity })
    }

    /// What the bitstream says about itself.
    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    /// The transport.
    pub fn transport(&mut self) -> &mut T {
        &mut self.channel.transport
    }

    /// Reads a register. [`Field::of`] takes a field out of the result.
    pub fn get(&mut self, register: Register) -> Result<u32, ClientError> {
        Ok(self.snapshot(register, register)?.get(register))
    }

    /// Writes a register, exactly once.
    pub fn set(&mut self, register: Register, value: u32) -> Result<(), ClientError> {
        self.channel.write(register.address, &value.to_le_bytes())
    }

    /// The registers from `first` to `last`.
    fn snapshot(&mut self, first: Register, last: Register) -> Result<Snapshot, ClientError> {
        let start = first.address;
        let count = (last.address + 4 - start) as usize;
        let bytes = self.channel.read(start, count)?;
        Ok(Snapshot { start, bytes })
    }

    /// Shows the readings from `state` to `last` to `check`, until it has a result. The board's
    /// own count of cycles times the wait, whatever the transport's clock is.
    fn wait<R>(
        &mut self,
        awaited: &'static str,
        seconds: f64,
        last: Register,
        mut check: impl FnMut(&Snapshot) -> Result<Option<R>, ClientError>,
    ) -> Result<R, ClientError> {
        let mut left = seconds * f64::from(self.identity.osc_hz);
        let mut before = None;
        loop {
            let readings = self.snapshot(registers::STATE, last)?;
            if let Some(result) = check(&readings)? {
                return Ok(result);
            }
            let now = readings.get(registers::CYCLES);
            let passed = before.replace(now).map(|then| now.wrapping_sub(then));
            left -= f64::from(passed.unwrap_or(0));
            if left < 0.0 || passed == Some(0) {
                return Err(ClientError::Overdue { awaited, seconds });
            }
            self.channel.pause(POLL_PAUSE)?;
        }
    }
}

/// Neighbouring registers, as one read found them.
struct Snapshot {
    start: u32,
    bytes: Vec<u8>,
}

/// Each method takes a field, or a whole register.
impl Snapshot {
    fn get(&self, field: impl Into<Field>) -> u32 {
        let field = field.into();
        let at = (field.address - self.start) as usize;
        field.of(u32::from_le_bytes(std::array::from_fn(|n| {
            self.bytes[at + n]
        })))
    }

    fn flag(&self, field: impl Into<Field>) -> bool {
        self.get(field) != 0
    }

    fn code<C>(
        &self,
        field: impl Into<Field>,
        decode: fn(u32) -> Option<C>,
    ) -> Result<C, ClientError> {
        let field = field.into();
        let code = self.get(field);
        let owner = registers::ALL.iter().find(|at| at.address == field.address);
        decode(code).ok_or(ClientError::UnknownCode {
            register: owner.map_or(field.name, |register| register.name),
            code,
        })
    }
}
