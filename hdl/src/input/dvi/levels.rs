//! Television levels: HDMI 1.3a section 6.6.

use crate::blocks::{Const, Delay, constant_bits};
use rust_hdl::prelude::*;

pub const LATENCY: u32 = 3;
/// 255/219, with 14 bits of fraction, which rounds every level as the exact ratio does.
const GAIN: u32 = 19077;

/// Stretches 16 to 235 over 0 to 255. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Levels {
    pub clock: Signal<In, Clock>,
    /// Low passes the pixels through.
    pub expand: Signal<In, bool>,
    pub rgb_in: Signal<In, Bits<24>>,
    pub rgb_out: Signal<Out, Bits<24>>,
    gain: Const<Bits<16>>,
    plain: Delay<Bits<24>>,
    above_black: [DFF<Bits<8>>; 3],
    levels: [Signal<Local, Bits<8>>; 3],
    factors: [Signal<Local, Bits<16>>; 3],
    products: [DFF<Bits<32>>; 3],
    rounded: [Signal<Local, Bits<10>>; 3],
    expanded: [Signal<Local, Bits<8>>; 3],
    chosen: DFF<Bits<24>>,
}

impl Levels {
    pub fn new() -> Self {
        Self {
            gain: constant_bits(GAIN),
            plain: Delay::new(LATENCY - 1),
            ..Default::default()
        }
    }
}

impl Logic for Levels {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, plain, chosen);
        self.factors[0].next = bit_cast::<16, 8>(self.above_black[0].q.val());
        self.factors[1].next = bit_cast::<16, 8>(self.above_black[1].q.val());
        self.factors[2].next = bit_cast::<16, 8>(self.above_black[2].q.val());
        for i in 0..3 {
            self.levels[i].next = self.rgb_in.val().get_bits::<8>(8 * i);
            self.above_black[i].clock.next = self.clock.val();
            self.above_black[i].d.next = 0.into();
            if self.levels[i].val() > 16 {
                self.above_black[i].d.next = self.levels[i].val() - 16;
            }
            self.products[i].clock.next = self.clock.val();
            self.products[i].d.next = self.factors[i].val() * self.gain.val();
            self.rounded[i].next = self.products[i].q.val().get_bits::<10>(13) + 1;
            self.expanded[i].next = self.rounded[i].val().get_bits::<8>(1);
            if self.rounded[i].val().get_bit(9) {
                self.expanded[i].next = 0xff.into();
            }
        }
        self.plain.data_in.next = self.rgb_in.val();
        self.chosen.d.next = self.plain.data_out.val();
        if self.expand.val() {
            self.chosen.d.next = bit_cast::<24, 8>(self.expanded[0].val())
                | (bit_cast::<24, 8>(self.expanded[1].val()) << 8)
                | (bit_cast::<24, 8>(self.expanded[2].val()) << 16);
        }
        self.rgb_out.next = self.chosen.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::blocks::testing::tick;

    #[test]
    fn every_level_comes_out_as_the_formula_says() {
        let mut block = Levels::new();
        block.expand.next = true;
        for level in 0..256u32 {
            block.rgb_in.next = (level * 0x01_0101).to_bits();
            (0..LATENCY).for_each(|_| tick(&mut block, |block| &mut block.clock));
            let exact = ((f64::from(level) - 16.0) * 255.0 / 219.0).clamp(0.0, 255.0);
            let found = block.rgb_out.val().index();
            assert_eq!(found, (found & 255) * 0x01_0101);
            assert_eq!((found & 255) as f64, exact.round(), "{level}");
        }
    }
}
