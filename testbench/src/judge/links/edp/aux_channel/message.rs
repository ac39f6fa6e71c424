//! AUX requests and replies.

const MAX_DATA: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    NativeWrite,
    NativeRead,
    I2cWrite,
    I2cRead,
    /// Asks how far the last I2C write has got.
    I2cWriteStatus,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub command: Command,
    /// I2C: no stop follows (MOT).
    pub middle: bool,
    pub address: u32,
    /// 0 for an I2C request that has only an address.
    pub length: usize,
    pub data: Vec<u8>,
}

impl Request {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let fault = |what: &str| Err(format!("the AUX request {bytes:02X?} {what}"));
        let &[first, high, low, ref rest @ ..] = bytes else {
            return fault("is shorter than a command and an address");
        };
        let command = match first >> 4 {
            8 => Command::NativeWrite,
            9 => Command::NativeRead,
            0 | 4 => Command::I2cWrite,
            1 | 5 => Command::I2cRead,
            2 | 6 => Command::I2cWriteStatus,
            _ => return fault("has an unknown command"),
        };
        let request = Request {
            command,
            middle: first & 0x40 != 0,
            address: u32::from_be_bytes([0, first & 0xF, high, low]),
            length: rest
                .first()
                .map_or(0, |&less_one| usize::from(less_one) + 1),
            data: rest.get(1..).unwrap_or_default().to_vec(),
        };
        let writes = matches!(command, Command::NativeWrite | Command::I2cWrite);
        if request.length > MAX_DATA {
            fault("is for more than 16 bytes")
        } else if request.data.len() != if writes { request.length } else { 0 } {
            fault("does not have the data that its command and length call for")
        } else if request.is_native() && request.length == 0 {
            fault("has no length")
        } else if !request.is_native() && request.address > 0x7F {
            fault("has an I2C address of more than 7 bits")
        } else {
            Ok(request)
        }
    }

    pub fn is_native(&self) -> bool {
        matches!(self.command, Command::NativeWrite | Command::NativeRead)
    }

    /// Whether the request reaches `address`.
    pub fn covers(&self, address: usize) -> bool {
        address
            .checked_sub(self.address as usize)
            .is_some_and(|offset| offset < self.length)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ack = 0x00,
    Nack = 0x10,
    Defer = 0x20,
    I2cNack = 0x40,
    I2cDefer = 0x80,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub status: Status,
    /// What was read, or how many bytes of an unfinished write were taken.
    pub data: Vec<u8>,
}

impl Reply {
    pub fn new(status: Status, data: &[u8]) -> Self {
        Self {
            status,
            data: data.to_vec(),
        }
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        use Status::*;
        let (&first, data) = bytes.split_first()?;
        let status = [Ack, Nack, Defer, I2cNack, I2cDefer]
            .into_iter()
            .find(|&status| status as u8 == first)?;
        (data.len() <= if status == Ack { MAX_DATA } else { 1 }).then(|| Self::new(status, data))
    }

    pub fn bytes(&self) -> Vec<u8> {
        [&[self.status as u8], &self.data[..]].concat()
    }
}
