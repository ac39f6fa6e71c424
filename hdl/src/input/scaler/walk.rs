//! Which two source pixels, or lines, an output pixel covers, and how much of each.

use crate::blocks::{Table, table};
use rust_hdl::prelude::*;

/// Cycles from `index` to its `weight`.
pub const LATENCY: u32 = 3;
/// A position is then off by under a thousandth of a pixel after 4096 steps.
const POSITION_FRACTION: u32 = 22;
const SCALE_FRACTION: u32 = 12;

/// One axis of one mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Ratio {
    /// Where the first output pixel ends, less one unit.
    first: Bits<34>,
    stride: Bits<34>,
    /// Output pixels to a source pixel.
    scale: Bits<16>,
}

/// Follows the far edge of an output pixel through the source. That edge lies in the source pixel
/// `index`, and the rest of the output pixel, if any, in the one before.
///
/// One of those two has an even number and the other an odd one. The scaler keeps them apart by
/// that, and not by their order, which saves it a multiplexer for every bit. All ports are on `clock`.
#[derive(LogicBlock, Default)]
pub struct Walk {
    pub clock: Signal<In, Clock>,
    pub mode: Signal<In, Bits<3>>,
    pub restart: Signal<In, bool>,
    pub advance: Signal<In, bool>,
    pub index: Signal<Out, Bits<12>>,
    /// The odd pixel's share, from 0 to 256.
    pub weight: Signal<Out, Bits<9>>,
    ratios: Table<Ratio>,
    ratio: DFF<Ratio>,
    position: DFF<Bits<34>>,
    factors: [Signal<Local, Bits<16>>; 2],
    /// How far into the source pixel the edge lies, in output pixels, with 26 bits of fraction.
    depth: DFF<Bits<32>>,
    halves: Signal<Local, Bits<10>>,
    share: DFF<Bits<9>>,
    odd: [DFF<bool>; 2],
    odd_share: DFF<Bits<9>>,
}

impl Walk {
    /// For the output pixels `lane`, `lane + lanes` and so on. Each mode gives its source and its
    /// output size.
    pub fn new(sizes: impl IntoIterator<Item = (u32, u32)>, lane: u32, lanes: u32) -> Self {
        let ratio = |(from, to): (u32, u32)| {
            // Rounded down, so that the last pixel never reaches past the source's.
            let step = (u64::from(from) << POSITION_FRACTION) / u64::from(to);
            Ratio {
                first: (u64::from(lane + 1) * step - 1).to_bits(),
                stride: (u64::from(lanes) * step).to_bits(),
                scale: (to << SCALE_FRACTION).div_ceil(from).to_bits(),
            }
        };
        Self {
            ratios: table(sizes.into_iter().map(ratio)),
            ..Default::default()
        }
    }
}

impl Logic for Walk {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ratio, depth, share, odd_share);
        dff_setup!(self, clock, position);
        self.ratios.address.next = self.mode.val();
        self.ratio.d.next = self.ratios.data.val();
        if self.restart.val() {
            self.position.d.next = self.ratio.q.val().first;
        } else if self.advance.val() {
            self.position.d.next = self.position.q.val() + self.ratio.q.val().stride;
        }
        self.index.next = self.position.q.val().get_bits::<12>(22);

        self.factors[0].next = bit_cast::<16, 14>(self.position.q.val().get_bits::<14>(8));
        self.factors[1].next = self.ratio.q.val().scale;
        self.depth.d.next = self.factors[0].val() * self.factors[1].val();
        self.odd[0].clock.next = self.clock.val();
        self.odd[0].d.next = self.position.q.val().get_bit(22);

        self.halves.next = bit_cast::<10, 9>(self.depth.q.val().get_bits::<9>(17)) + 1;
        self.share.d.next = self.halves.val().get_bits::<9>(1);
        if self.depth.q.val().get_bits::<4>(26).any() {
            self.share.d.next = 256.into();
        }
        self.odd[1].clock.next = self.clock.val();
        self.odd[1].d.next = self.odd[0].q.val();

        self.odd_share.d.next = self.share.q.val();
        if !self.odd[1].q.val() {
            // 256 less the share, modulo 512.
            self.odd_share.d.next = (self.share.q.val() ^ 0x1ff) + 257;
        }
        self.weight.next = self.odd_share.q.val();
    }
}
