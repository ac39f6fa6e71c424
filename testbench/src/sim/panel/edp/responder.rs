//! Which reply a request gets, before DPCD has a say.

use super::Habits;
use crate::judge::links::edp::aux_channel::edid::{EDID_ADDRESS, EdidBus, SEGMENT_ADDRESS};
use crate::judge::links::edp::aux_channel::message::{Command, Reply, Request, Status};

/// What the habits have counted since power-up.
#[derive(Debug, Default)]
pub struct Responder {
    ignored: u32,
    nacked: u32,
    shortened: u32,
    deferred: Option<Request>,
    i2c_deferred: u32,
}

/// Counts one more use, if fewer than `limit` have been made.
fn spend(count: &mut u32, limit: u32) -> bool {
    let left = *count < limit;
    *count += u32::from(left);
    left
}

impl Responder {
    pub fn ignores(&mut self, habits: &Habits) -> bool {
        spend(&mut self.ignored, habits.unanswered_requests)
    }

    /// The reply that puts `request` off without carrying it out, if there is one.
    pub fn refusal(&mut self, request: &Request, habits: &Habits) -> Option<Reply> {
        if habits.defer_first_try && self.deferred.as_ref() != Some(request) {
            self.deferred = Some(request.clone());
            return Some(Reply::new(Status::Defer, &[]));
        }
        if !request.is_native() && spend(&mut self.i2c_deferred, habits.i2c_defers) {
            return Some(Reply::new(Status::I2cDefer, &[]));
        }
        (self.deferred, self.i2c_deferred) = (None, 0);
        let written: &[u8] = if request.command == Command::NativeWrite {
            &[0]
        } else {
            &[]
        };
        (request.is_native() && spend(&mut self.nacked, habits.native_nacks))
            .then(|| Reply::new(Status::Nack, written))
    }

    /// Whether a native read gets only its first byte.
    pub fn shortens(&mut self, request: &Request, habits: &Habits) -> bool {
        request.length > 1 && spend(&mut self.shortened, habits.short_native_reads)
    }
}

/// The reply of the EDID's EEPROM. Bytes past the EDID read as erased.
pub fn i2c_reply(request: &Request, bus: &EdidBus, edid: &[u8], habits: &Habits) -> Reply {
    let present = matches!(request.address, EDID_ADDRESS | SEGMENT_ADDRESS) && !habits.i2c_nack;
    match request.command {
        _ if !present => Reply::new(Status::I2cNack, &[]),
        Command::I2cRead if request.address == SEGMENT_ADDRESS => Reply::new(Status::I2cNack, &[]),
        Command::I2cRead => {
            let byte = |ahead| edid.get(bus.place(ahead)).copied().unwrap_or(0xFF);
            Reply {
                status: Status::Ack,
                data: (0..request.length.min(habits.i2c_read_limit))
                    .map(byte)
                    .collect(),
            }
        }
        // The EEPROM is write-protected: it takes a pointer, and no data.
        Command::I2cWrite if request.length > 1 => Reply::new(Status::I2cNack, &[1]),
        Command::I2cWrite if request.length == 1 && habits.slow_i2c_writes => {
            Reply::new(Status::Ack, &[0])
        }
        _ => Reply::new(Status::Ack, &[]),
    }
}
