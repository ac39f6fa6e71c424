//! A few lines of pixels, between the source's clock and the panel's.

mod bank;
mod memory;

use crate::blocks::{Const, Optional, constant, constant_bits, replicate};
use memory::Memory;
use panelsmith_constraints::Following;
use rust_hdl::prelude::*;

/// Cycles from `word` to its pixels.
pub const LATENCY: u32 = bank::LATENCY + 1;

/// A word holds as many pixels as the wider side takes in a clock. Each line has a slot of its own.
#[derive(Clone, Copy)]
pub struct Layout {
    /// Pixels that are written in a clock.
    pub write_pixels: u32,
    pub word_pixels: u32,
    /// Pixels in the widest line.
    pub width: u32,
    pub lines: u32,
    /// Even and odd lines have a memory each, so that two lines can be read at once.
    pub paired: bool,
    /// Bits a colour.
    pub depth: u32,
}

impl Layout {
    /// Lines that are read at once.
    pub fn ways(&self) -> u32 {
        1 + u32::from(self.paired)
    }

    fn slot_words(&self) -> u32 {
        self.width.div_ceil(self.word_pixels)
    }

    /// In each memory.
    fn slots(&self) -> u32 {
        self.lines.div_ceil(self.ways())
    }

    fn banks(&self) -> u32 {
        (self.slots() * self.slot_words()).div_ceil(Following::BANK_WORDS)
    }
}

/// It does not know which lines have arrived. Its user must keep the reader behind the writer.
#[derive(LogicBlock, Default)]
pub struct LineBuffer {
    /// The source's clock, for the next three ports.
    pub write_clock: Signal<In, Clock>,
    /// Between frames.
    pub between: Signal<In, bool>,
    pub de: Signal<In, bool>,
    pub rgb: Vec<Signal<In, Bits<24>>>,
    /// The pixel port's clock, for the rest.
    pub clock: Signal<In, Clock>,
    /// The next line to be taken is the frame's first.
    pub restart: Signal<In, bool>,
    /// A strobe: from the next cycle on, the next line is read in place of the oldest.
    pub take: Signal<In, bool>,
    /// Which word of the lines to read.
    pub word: Signal<In, Bits<12>>,
    /// Its pixels in the even line, or in the only one,
    pub even: Vec<Signal<Out, Bits<24>>>,
    /// and in the odd line.
    pub odd: Vec<Signal<Out, Bits<24>>>,
    /// Clocks to fill a word, less one.
    last_part: Const<Bits<2>>,
    part: DFF<Bits<2>>,
    writer: Cursor,
    /// These four describe the write of the next cycle.
    writing: DFF<bool>,
    target: DFF<Bits<18>>,
    held_part: DFF<Bits<2>>,
    held: Vec<DFF<Bits<24>>>,
    reader: Cursor,
    even_lines: Memory,
    odd_lines: Optional<Memory>,
}

impl LineBuffer {
    pub fn new(layout: &Layout) -> Self {
        Self {
            rgb: replicate(layout.write_pixels),
            even: replicate(layout.word_pixels),
            odd: replicate(layout.word_pixels * u32::from(layout.paired)),
            last_part: constant_bits(layout.word_pixels / layout.write_pixels - 1),
            writer: Cursor::new(layout),
            held: replicate(layout.write_pixels),
            reader: Cursor::new(layout),
            even_lines: Memory::new(layout),
            odd_lines: Optional::when(layout.paired, || Memory::new(layout)),
            ..Default::default()
        }
    }
}

impl Logic for LineBuffer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, write_clock, part, writer, writing, held_part);
        dff_setup!(self, write_clock, target);
        self.part.d.next = 0.into();
        if self.de.val() {
            self.part.d.next = (self.part.q.val() + 1) & self.last_part.val();
        }
        if !self.writing.q.val() {
            self.target.d.next = self.writer.slot.val();
        } else if self.part.q.val() == 0 {
            self.target.d.next = self.target.q.val() + 1;
        }
        self.writing.d.next = self.de.val();
        self.held_part.d.next = self.part.q.val();
        self.writer.restart.next = self.between.val();
        self.writer.advance.next = self.writing.q.val() && !self.de.val();
        clock!(self, clock, reader, even_lines);
        self.reader.restart.next = self.restart.val();
        self.reader.advance.next = self.take.val();

        self.even_lines.write_clock.next = self.write_clock.val();
        self.even_lines.write.next = self.writing.q.val() && !self.writer.odd.val();
        self.even_lines.target.next = self.target.q.val();
        self.even_lines.part.next = self.held_part.q.val();
        self.even_lines.take.next = self.take.val() && !self.reader.odd.val();
        self.even_lines.slot.next = self.reader.slot.val();
        self.even_lines.word.next = self.word.val();
        for i in 0..self.held.len() {
            self.held[i].clock.next = self.write_clock.val();
            self.held[i].d.next = self.rgb[i].val();
            self.even_lines.written[i].next = self.held[i].q.val();
        }
        for i in 0..self.even.len() {
            self.even[i].next = self.even_lines.rgb[i].val();
        }

        for _present in 0..self.odd_lines.count() {
            clock!(self, clock, odd_lines);
            self.odd_lines.write_clock.next = self.write_clock.val();
            self.odd_lines.write.next = self.writing.q.val() && self.writer.odd.val();
            self.odd_lines.target.next = self.target.q.val();
            self.odd_lines.part.next = self.held_part.q.val();
            self.odd_lines.take.next = self.take.val() && self.reader.odd.val();
            self.odd_lines.slot.next = self.reader.slot.val();
            self.odd_lines.word.next = self.word.val();
            for i in 0..self.held.len() {
                self.odd_lines.written[i].next = self.held[i].q.val();
            }
            for i in 0..self.odd.len() {
                self.odd[i].next = self.odd_lines.rgb[i].val();
            }
        }
    }
}

/// Walks round the slots. The writer and the reader have one each, and both start each frame at
/// the first. All ports are on `clock`.
#[derive(LogicBlock, Default)]
struct Cursor {
    pub clock: Signal<In, Clock>,
    pub restart: Signal<In, bool>,
    pub advance: Signal<In, bool>,
    /// The address of the line's first word,
    pub slot: Signal<Out, Bits<18>>,
    /// and whether that is in the memory of the odd lines.
    pub odd: Signal<Out, bool>,
    paired: Const<bool>,
    slot_words: Const<Bits<18>>,
    last_slot: Const<Bits<18>>,
    address: DFF<Bits<18>>,
    at_last: DFF<bool>,
    second: DFF<bool>,
}

impl Cursor {
    fn new(layout: &Layout) -> Self {
        Self {
            paired: constant(layout.paired),
            slot_words: constant_bits(layout.slot_words()),
            last_slot: constant_bits((layout.slots() - 1) * layout.slot_words()),
            ..Default::default()
        }
    }
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, at_last);
        dff_setup!(self, clock, address, second);
        self.at_last.d.next = self.address.q.val() == self.last_slot.val();
        if self.restart.val() {
            self.address.d.next = 0.into();
            self.second.d.next = false;
        } else if self.advance.val() && self.paired.val() && !self.second.q.val() {
            self.second.d.next = true;
        } else if self.advance.val() {
            self.second.d.next = false;
            self.address.d.next = self.address.q.val() + self.slot_words.val();
            if self.at_last.q.val() {
                self.address.d.next = 0.into();
            }
        }
        self.slot.next = self.address.q.val();
        self.odd.next = self.second.q.val();
    }
}
