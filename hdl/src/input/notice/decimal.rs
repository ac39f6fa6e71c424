//! A number's decimal digits.

use rust_hdl::prelude::*;

/// Counts in binary and in decimal at once, up to `value`, over and over. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Decimal {
    pub clock: Signal<In, Clock>,
    pub value: Signal<In, Bits<13>>,
    /// Four digits, the units lowest. Under a thousand, the top one is 15.
    pub digits: Signal<Out, Bits<16>>,
    binary: DFF<Bits<13>>,
    decimal: DFF<Bits<16>>,
    result: DFF<Bits<16>>,
}

impl Logic for Decimal {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, binary, decimal, result);
        self.binary.d.next = self.binary.q.val() + 1;
        if self.binary.q.val() >= self.value.val() {
            self.binary.d.next = 0.into();
            self.decimal.d.next = 0.into();
            self.result.d.next = self.decimal.q.val();
        } else if self.decimal.q.val().get_bits::<12>(0) == 0x999 {
            self.decimal.d.next = self.decimal.q.val() + 0x667;
        } else if self.decimal.q.val().get_bits::<8>(0) == 0x99 {
            self.decimal.d.next = self.decimal.q.val() + 0x67;
        } else if self.decimal.q.val().get_bits::<4>(0) == 9 {
            self.decimal.d.next = self.decimal.q.val() + 7;
        } else {
            self.decimal.d.next = self.decimal.q.val() + 1;
        }
        self.digits.next = self.result.q.val();
        if self.result.q.val().get_bits::<4>(12) == 0 {
            self.digits.next = self.result.q.val() | 0xf000;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::blocks::testing::tick;

    #[test]
    fn every_digit_carries() {
        for (value, digits) in [(720u32, 0xf720), (1080, 0x1080)] {
            let mut block = Decimal::default();
            block.value.next = value.to_bits();
            (0..=value).for_each(|_| tick(&mut block, |block| &mut block.clock));
            assert_eq!(block.digits.val().index(), digits);
        }
    }
}
