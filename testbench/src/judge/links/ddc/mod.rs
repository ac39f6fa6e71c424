//! The DDC bus: its transfers, and a monitor that reads along.

mod monitor;

pub(crate) use monitor::Monitor;

/// The EDID's address, and the E-DDC segment pointer's.
const EDID_ADDRESS: u8 = 0x50;
const SEGMENT_ADDRESS: u8 = 0x30;
/// Bytes in an EDID block.
pub(crate) const BLOCK: usize = 128;

/// What the next byte of a transfer means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Phase {
    /// No transfer, or one for somebody else.
    #[default]
    Ignored,
    Address,
    Segment,
    Offset,
    Write,
    Read,
}

impl Phase {
    pub fn after_address(byte: u8) -> Self {
        match (byte >> 1, byte & 1) {
            (EDID_ADDRESS, 0) => Phase::Offset,
            (EDID_ADDRESS, _) => Phase::Read,
            (SEGMENT_ADDRESS, 0) => Phase::Segment,
            _ => Phase::Ignored,
        }
    }
}
