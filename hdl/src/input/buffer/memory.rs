//! The slots of the line buffer from which one line is read at a time.

use super::Layout;
use super::bank::Column;
use crate::blocks::replicate;
use rust_hdl::prelude::*;

/// Each pixel of a word has a column of its own.
#[derive(LogicBlock, Default)]
pub struct Memory {
    /// The source's clock, for the next four ports.
    pub write_clock: Signal<In, Clock>,
    pub write: Signal<In, bool>,
    pub target: Signal<In, Bits<18>>,
    /// Which part of that word the pixels are.
    pub part: Signal<In, Bits<2>>,
    pub written: Vec<Signal<In, Bits<24>>>,
    /// The pixel port's clock, for the rest.
    pub clock: Signal<In, Clock>,
    /// A strobe: `slot` is the line to read from now on.
    pub take: Signal<In, bool>,
    pub slot: Signal<In, Bits<18>>,
    pub word: Signal<In, Bits<12>>,
    pub rgb: Vec<Signal<Out, Bits<24>>>,
    line: DFF<Bits<18>>,
    address: DFF<Bits<18>>,
    columns: Vec<Column>,
}

impl Memory {
    pub fn new(layout: &Layout) -> Self {
        let column = |_| Column::new(layout.banks(), layout.depth);
        Self {
            written: replicate(layout.write_pixels),
            rgb: replicate(layout.word_pixels),
            columns: (0..layout.word_pixels).map(column).collect(),
            ..Default::default()
        }
    }

    fn parts(&self) -> usize {
        self.rgb.len() / self.written.len()
    }

    /// Ends a range of one number, the pixels a clock. An index may hold only loop variables.
    fn stride_end(&self) -> usize {
        self.written.len() + 1
    }
}

impl Logic for Memory {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, address);
        dff_setup!(self, clock, line);
        if self.take.val() {
            self.line.d.next = self.slot.val();
        }
        self.address.d.next = self.line.q.val() + bit_cast::<18, 12>(self.word.val());
        for i in 0..self.columns.len() {
            self.columns[i].write_clock.next = self.write_clock.val();
            self.columns[i].target.next = self.target.val();
            self.columns[i].clock.next = self.clock.val();
            self.columns[i].address.next = self.address.q.val();
            self.rgb[i].next = self.columns[i].rgb.val();
        }
        for i in 0..self.written.len() {
            for pixels in self.written.len()..self.stride_end() {
                for n in 0..self.parts() {
                    self.columns[n * pixels + i].write.next =
                        self.write.val() && self.part.val().index() == n;
                    self.columns[n * pixels + i].written.next = self.written[i].val();
                }
            }
        }
    }
}
