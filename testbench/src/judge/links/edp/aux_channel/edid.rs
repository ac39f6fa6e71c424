//! The EDID behind I2C-over-AUX: its address pointers (E-DDC), and the bytes that were read.

use super::message::{Command, Reply, Request, Status};

pub const EDID_ADDRESS: u32 = 0x50;
pub const SEGMENT_ADDRESS: u32 = 0x30;
const BLOCK: usize = 128;

#[derive(Debug, Default)]
pub struct EdidBus {
    segment: u8,
    offset: u8,
    read: Vec<Option<u8>>,
}

impl EdidBus {
    /// The place in the EDID of the byte `ahead` of the pointer, which wraps within its segment.
    pub fn place(&self, ahead: usize) -> usize {
        usize::from(self.segment) * 256 + (usize::from(self.offset) + ahead) % 256
    }

    /// Follows one transaction.
    pub fn observe(&mut self, request: &Request, reply: &Reply) {
        if request.is_native() || reply.status != Status::Ack {
            return;
        }
        match (request.command, request.address, request.data.first()) {
            (Command::I2cWrite, SEGMENT_ADDRESS, Some(&segment)) => self.segment = segment & 0x7F,
            (Command::I2cWrite, EDID_ADDRESS, Some(&offset)) => self.offset = offset,
            (Command::I2cRead, EDID_ADDRESS, _) => {
                reply.data.iter().for_each(|&byte| self.take(byte))
            }
            _ => {}
        }
        if !request.middle {
            self.segment = 0;
        }
    }

    pub fn power_off(&mut self) {
        (self.segment, self.offset) = (0, 0);
    }

    /// The whole blocks read so far, up to the last one that block 0 declares.
    pub fn blocks_read(&self) -> Option<Vec<u8>> {
        let mut bytes: Vec<u8> = self.read.iter().map_while(|&byte| byte).collect();
        let declared = 1 + usize::from(bytes.get(..BLOCK)?[126]);
        bytes.truncate((bytes.len() / BLOCK).min(declared) * BLOCK);
        Some(bytes)
    }

    fn take(&mut self, byte: u8) {
        let place = self.place(0);
        self.read.resize(self.read.len().max(place + 1), None);
        self.read[place] = Some(byte);
        self.offset = self.offset.wrapping_add(1);
    }
}
