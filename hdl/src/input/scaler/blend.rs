//! A weighted mean of two pixels.

use rust_hdl::prelude::*;

pub const LATENCY: u32 = 3;

/// Gives `even + (odd - even) * weight / 256` for each colour, rounded. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Blend {
    pub clock: Signal<In, Clock>,
    pub even: Signal<In, Bits<24>>,
    pub odd: Signal<In, Bits<24>>,
    /// From 0 to 256.
    pub weight: Signal<In, Bits<9>>,
    pub rgb: Signal<Out, Bits<24>>,
    late_weight: DFF<Bits<9>>,
    colours: [Colour; 3],
}

impl Logic for Blend {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, late_weight);
        self.late_weight.d.next = self.weight.val();
        for i in 0..3 {
            self.colours[i].clock.next = self.clock.val();
            self.colours[i].even.next = self.even.val().get_bits::<8>(8 * i);
            self.colours[i].odd.next = self.odd.val().get_bits::<8>(8 * i);
            self.colours[i].weight.next = self.weight.val().get_bits::<8>(0);
            self.colours[i].late_weight.next = self.late_weight.q.val();
        }
        self.rgb.next = bit_cast::<24, 8>(self.colours[0].level.val())
            | (bit_cast::<24, 8>(self.colours[1].level.val()) << 8)
            | (bit_cast::<24, 8>(self.colours[2].level.val()) << 16);
    }
}

/// The difference is raised by 256, so that one unsigned multiplier does. That adds `weight` to
/// the result, so it is first taken off.
#[derive(LogicBlock, Default)]
struct Colour {
    pub clock: Signal<In, Clock>,
    pub even: Signal<In, Bits<8>>,
    pub odd: Signal<In, Bits<8>>,
    /// Modulo 256,
    pub weight: Signal<In, Bits<8>>,
    /// and whole, a cycle later.
    pub late_weight: Signal<In, Bits<9>>,
    pub level: Signal<Out, Bits<8>>,
    difference: DFF<Bits<9>>,
    base: DFF<Bits<8>>,
    factors: [Signal<Local, Bits<16>>; 2],
    product: DFF<Bits<32>>,
    late_base: DFF<Bits<8>>,
    /// In halves, for the rounding.
    sum: Signal<Local, Bits<9>>,
    rounded: DFF<Bits<8>>,
}

impl Logic for Colour {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, difference, base, product, late_base, rounded);
        self.difference.d.next =
            (bit_cast::<9, 8>(self.odd.val()) | 0x100) - bit_cast::<9, 8>(self.even.val());
        self.base.d.next = self.even.val() - self.weight.val();

        self.factors[0].next = bit_cast::<16, 9>(self.difference.q.val());
        self.factors[1].next = bit_cast::<16, 9>(self.late_weight.val());
        self.product.d.next = self.factors[0].val() * self.factors[1].val();
        self.late_base.d.next = self.base.q.val();

        self.sum.next = ((bit_cast::<9, 8>(self.late_base.q.val()) << 1) | 1)
            + self.product.q.val().get_bits::<9>(7);
        self.rounded.d.next = self.sum.val().get_bits::<8>(1);
        self.level.next = self.rounded.q.val();
    }
}
