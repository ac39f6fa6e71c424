//! A passive I2C decoder (NXP UM10204, section 3.1).

/// Something that happened on the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A START, or a repeated one.
    Start,
    /// Eight bits and the acknowledge. The first byte after a START is the address, with 1 in
    /// bit 0 for a read.
    Byte {
        /// The eight bits.
        value: u8,
        /// SDA was low in the ninth clock.
        acked: bool,
    },
    /// A STOP.
    Stop,
}

/// Turns levels into events. It ignores the bus until the first START.
///
/// ```
/// use panelsmith_testbench::i2c::{Decoder, Event};
///
/// let mut decoder = Decoder::default();
/// assert_eq!(decoder.levels(true, true), None);
/// assert_eq!(decoder.levels(true, false), Some(Event::Start));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Decoder {
    scl: bool,
    sda: bool,
    bits: Option<u8>,
    value: u8,
}

impl Decoder {
    /// Takes both levels after a change. Where both changed at once, SDA counts as having
    /// changed while SCL was low.
    pub fn levels(&mut self, scl: bool, sda: bool) -> Option<Event> {
        let before = *self;
        (self.scl, self.sda) = (scl, sda);
        if scl && before.scl && sda != before.sda {
            self.bits = (!sda).then_some(0);
            return if sda {
                before.bits.map(|_| Event::Stop)
            } else {
                Some(Event::Start)
            };
        }
        match self.bits.filter(|_| scl && !before.scl)? {
            8 => {
                self.bits = Some(0);
                Some(Event::Byte {
                    value: self.value,
                    acked: !sda,
                })
            }
            bits => {
                (self.bits, self.value) = (Some(bits + 1), self.value << 1 | u8::from(sda));
                None
            }
        }
    }

    /// How many bits of the current byte have been clocked, 0 to 8; `None` outside a transfer.
    /// While SCL is low, 8 means that the acknowledge is next.
    pub fn bits(&self) -> Option<u8> {
        self.bits
    }

    /// The last eight bits that were clocked, without acknowledges.
    pub(crate) fn value(&self) -> u8 {
        self.value
    }
}
