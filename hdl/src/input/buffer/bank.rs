//! The line buffer's memory: words of pixels, in banks.

use crate::blocks::replicate;
use rust_hdl::prelude::*;

/// Cycles from a read address to its pixel.
pub const LATENCY: u32 = 4;

/// One pixel of every word. An address has the bank above bit 10.
#[derive(LogicBlock, Default)]
pub struct Column {
    /// The source's clock, for the next three ports.
    pub write_clock: Signal<In, Clock>,
    pub write: Signal<In, bool>,
    pub target: Signal<In, Bits<18>>,
    pub written: Signal<In, Bits<24>>,
    /// The pixel port's clock, for the next two ports.
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<18>>,
    pub rgb: Signal<Out, Bits<24>>,
    /// The top six bits of each colour come first, so an 18-bit panel needs only two slices.
    reordered: DFF<Bits<27>>,
    write_address: DFF<Bits<18>>,
    read_address: DFF<Bits<18>>,
    banks: Vec<Bank>,
    merged: Vec<Signal<Local, Bits<27>>>,
    answer: DFF<Bits<27>>,
}

impl Column {
    /// For `depth` bits a colour.
    pub fn new(banks: u32, depth: u32) -> Self {
        Self {
            banks: (0..banks).map(|_| Bank::new(depth)).collect(),
            merged: replicate(banks + 1),
            ..Default::default()
        }
    }
}

impl Logic for Column {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, write_clock, reordered, write_address);
        clock!(self, clock, read_address, answer);
        self.write_address.d.next = self.target.val();
        self.read_address.d.next = self.address.val();
        self.reordered.d.next = bit_cast::<27, 6>(self.written.val().get_bits::<6>(2))
            | (bit_cast::<27, 6>(self.written.val().get_bits::<6>(10)) << 6)
            | (bit_cast::<27, 6>(self.written.val().get_bits::<6>(18)) << 12)
            | (bit_cast::<27, 2>(self.written.val().get_bits::<2>(0)) << 18)
            | (bit_cast::<27, 2>(self.written.val().get_bits::<2>(8)) << 20)
            | (bit_cast::<27, 2>(self.written.val().get_bits::<2>(16)) << 22);

        self.merged[0].next = 0.into();
        for i in 0..self.banks.len() {
            self.banks[i].write_clock.next = self.write_clock.val();
            self.banks[i].will_write.next =
                self.write.val() && self.target.val().get_bits::<7>(11).index() == i;
            self.banks[i].write_address.next = self.write_address.q.val().get_bits::<11>(0);
            self.banks[i].written.next = self.reordered.q.val();
            self.banks[i].clock.next = self.clock.val();
            self.banks[i].read.next = self.read_address.q.val().get_bits::<7>(11).index() == i;
            self.banks[i].address.next = self.read_address.q.val().get_bits::<11>(0);
            self.merged[i + 1].next = self.merged[i].val() | self.banks[i].found.val();
        }
        for last in self.banks.len()..self.merged.len() {
            self.answer.d.next = self.merged[last].val();
        }
        self.rgb.next = (bit_cast::<24, 6>(self.answer.q.val().get_bits::<6>(0)) << 2)
            | (bit_cast::<24, 6>(self.answer.q.val().get_bits::<6>(6)) << 10)
            | (bit_cast::<24, 6>(self.answer.q.val().get_bits::<6>(12)) << 18)
            | bit_cast::<24, 2>(self.answer.q.val().get_bits::<2>(18))
            | (bit_cast::<24, 2>(self.answer.q.val().get_bits::<2>(20)) << 8)
            | (bit_cast::<24, 2>(self.answer.q.val().get_bits::<2>(22)) << 16);
    }
}

/// 2048 pixels, in slices of nine bits. Each slice is one block RAM of an ECP5, with a register
/// and no multiplexer behind its slow output.
#[derive(LogicBlock, Default)]
struct Bank {
    /// For the next three ports.
    pub write_clock: Signal<In, Clock>,
    /// Comes one cycle before the address and the pixel.
    pub will_write: Signal<In, bool>,
    pub write_address: Signal<In, Bits<11>>,
    pub written: Signal<In, Bits<27>>,
    /// For the rest.
    pub clock: Signal<In, Clock>,
    pub read: Signal<In, bool>,
    pub address: Signal<In, Bits<11>>,
    /// Two cycles after the address; zero without `read`.
    pub found: Signal<Out, Bits<27>>,
    writing: DFF<bool>,
    slices: Vec<RAM<Bits<9>, 11>>,
    parts: [Signal<Local, Bits<9>>; 3],
    answering: DFF<bool>,
    answer: DFF<Bits<27>>,
}

impl Bank {
    fn new(depth: u32) -> Self {
        Self {
            slices: replicate((3 * depth).div_ceil(9)),
            ..Default::default()
        }
    }
}

impl Logic for Bank {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, write_clock, writing);
        clock!(self, clock, answering, answer);
        self.writing.d.next = self.will_write.val();
        self.parts[2].next = 0.into();
        for i in 0..self.slices.len() {
            self.slices[i].write_clock.next = self.write_clock.val();
            self.slices[i].write_enable.next = self.writing.q.val();
            self.slices[i].write_address.next = self.write_address.val();
            self.slices[i].write_data.next = self.written.val().get_bits::<9>(9 * i);
            self.slices[i].read_clock.next = self.clock.val();
            self.slices[i].read_address.next = self.address.val();
            self.parts[i].next = self.slices[i].read_data.val();
        }
        self.answering.d.next = self.read.val();
        self.answer.d.next = 0.into();
        if self.answering.q.val() {
            self.answer.d.next = bit_cast::<27, 9>(self.parts[0].val())
                | (bit_cast::<27, 9>(self.parts[1].val()) << 9)
                | (bit_cast::<27, 9>(self.parts[2].val()) << 18);
        }
        self.found.next = self.answer.q.val();
    }
}
