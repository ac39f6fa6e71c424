//! A part of the image store that is small enough to sit close together on the die.

use super::ImageWrite;
use crate::blocks::{Const, constant_bits};
use rust_hdl::prelude::*;

/// Bits in one slice. At this width the block RAMs sit side by side, with no multiplexer behind
/// their slow outputs.
pub const SLICE_BITS: u32 = 6;

/// 2^`A` pixels. The output follows the address by three cycles, and is zero for an address in
/// another bank.
#[derive(LogicBlock, Default)]
pub struct ImageBank<const A: usize> {
    pub write_clock: Signal<In, Clock>,
    pub write: Signal<In, ImageWrite>,
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<20>>,
    pub rgb: Signal<Out, Bits<24>>,
    number: Const<Bits<20>>,
    address_bits: Const<Bits<5>>,
    written: Signal<Local, Bits<24>>,
    memory: SlicedRam<A>,
    near_address: DFF<Bits<A>>,
    addressed: DFF<bool>,
    answering: DFF<bool>,
    answer: DFF<Bits<24>>,
}

impl<const A: usize> ImageBank<A> {
    pub fn new(bank: u32, bpp: u32) -> Self {
        Self {
            number: constant_bits(bank),
            address_bits: constant_bits(A as u32),
            memory: SlicedRam::new(bpp / SLICE_BITS),
            ..Default::default()
        }
    }
}

impl<const A: usize> Logic for ImageBank<A> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, addressed, answering, answer);
        dff_setup!(self, clock, near_address);

        // Slices 0 to 2 hold the top six bits of blue, green and red, and slice 3 the rest.
        self.written.next = self.write.val().rgb;
        self.memory.write_clock.next = self.write_clock.val();
        self.memory.write_enable.next = self.write.val().enable
            && (self.write.val().address >> self.address_bits.val()) == self.number.val();
        self.memory.write_address.next = bit_cast::<A, 20>(self.write.val().address);
        self.memory.write_data.next = ((self.written.val() >> 2) & 0x3f)
            | ((self.written.val() >> 4) & 0xfc0)
            | ((self.written.val() >> 6) & 0x3_f000)
            | ((self.written.val() << 18) & 0xc_0000)
            | ((self.written.val() << 12) & 0x30_0000)
            | ((self.written.val() << 6) & 0xc0_0000);

        // The enable also keeps synthesis from merging all banks' copies of the address into one.
        self.addressed.d.next = false;
        if (self.address.val() >> self.address_bits.val()) == self.number.val() {
            self.addressed.d.next = true;
            self.near_address.d.next = bit_cast::<A, 20>(self.address.val());
        }
        self.memory.read_clock.next = self.clock.val();
        self.memory.read_enable.next = self.addressed.q.val();
        self.memory.read_address.next = self.near_address.q.val();
        self.answering.d.next = self.addressed.q.val();
        if self.answering.q.val() {
            self.answer.d.next = ((self.memory.read_data.val() & 0x3f) << 2)
                | ((self.memory.read_data.val() & 0xfc0) << 4)
                | ((self.memory.read_data.val() & 0x3_f000) << 6)
                | ((self.memory.read_data.val() & 0xc_0000) >> 18)
                | ((self.memory.read_data.val() & 0x30_0000) >> 12)
                | ((self.memory.read_data.val() & 0xc0_0000) >> 6);
        } else {
            self.answer.d.next = 0.into();
        }
        self.rgb.next = self.answer.q.val();
    }
}

/// 2^`A` words of up to four slices, from bit 0. A bank that is not read costs neither power nor
/// time in a simulation. It is Verilog text, like rust-hdl's `RAM`, which has no read enable.
#[derive(LogicBlock, Default)]
struct SlicedRam<const A: usize> {
    pub write_clock: Signal<In, Clock>,
    pub write_enable: Signal<In, bool>,
    pub write_address: Signal<In, Bits<A>>,
    pub write_data: Signal<In, Bits<24>>,
    pub read_clock: Signal<In, Clock>,
    pub read_enable: Signal<In, bool>,
    pub read_address: Signal<In, Bits<A>>,
    /// On `read_clock`, a cycle after the address. Missing slices read as zero.
    pub read_data: Signal<Out, Bits<24>>,
    _slices: u32,
}

impl<const A: usize> SlicedRam<A> {
    fn new(slices: u32) -> Self {
        Self {
            _slices: slices,
            ..Default::default()
        }
    }
}

impl<const A: usize> Logic for SlicedRam<A> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.read_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let each = |part: &dyn Fn(u32) -> String, between| {
            let parts: Vec<_> = (0..self._slices).rev().map(part).collect();
            parts.join(between)
        };
        let write = |n| {
            let low = n * SLICE_BITS;
            format!("    slice{n}[write_address] <= write_data[{low} +: {SLICE_BITS}];")
        };
        let padding = match 24 - self._slices * SLICE_BITS {
            0 => String::new(),
            bits => format!("{bits}'d0, "),
        };
        Verilog::Custom(format!(
            "reg [{}:0] {};\n\
             always @(posedge write_clock) if (write_enable) begin\n{}\nend\n\
             always @(posedge read_clock) if (read_enable)\n    read_data <= {{{padding}{}}};",
            SLICE_BITS - 1,
            each(&|n| format!("slice{n} [0:{}]", (1 << A) - 1), ", "),
            each(&write, "\n"),
            each(&|n| format!("slice{n}[read_address]"), ", "),
        ))
    }
}
