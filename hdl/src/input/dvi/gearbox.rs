//! From four bits on the gear clock to ten on the pixel clock.

use super::LANES;
use crate::blocks::Synchroniser;
use rust_hdl::prelude::*;

/// Five cycles of the gear clock last as long as two of the pixel clock, but their phase is
/// unknown. So twenty bits at a time pass through a ring of eight entries, which is read half a
/// turn behind where it is written.
///
/// A doubled gear clock samples every bit twice. Then every second sample is kept, and twenty bits
/// take ten cycles.
#[derive(LogicBlock, Default)]
pub struct Gearbox {
    /// CLKDIVF's output, 2.5 times the pixel clock.
    pub gear_clock: Signal<In, Clock>,
    /// On `gear_clock`: four bits of each lane, lane 0's and the earliest lowest.
    pub nibbles: Signal<In, Bits<12>>,
    /// On no clock. Its rise sets the two sides half a turn apart.
    pub run: Signal<In, bool>,
    /// On no clock: the gear clock is five times the pixel clock. It changes only without `run`.
    pub doubled: Signal<In, bool>,
    /// The TMDS clock, for the rest.
    pub clock: Signal<In, Clock>,
    /// `run`, synchronised.
    pub running: Signal<Out, bool>,
    /// The earliest bit is the lowest. A word may start at any of them.
    pub bits: [Signal<Out, Bits<10>>; LANES],
    writing: Synchroniser,
    halving: Synchroniser,
    /// A one that goes round the top five places, or all ten.
    turn: DFF<Bits<10>>,
    write_address: DFF<Bits<3>>,
    lanes: Signal<Local, Bits<28>>,
    samples: [Signal<Local, Bits<20>>; LANES],
    shifters: [DFF<Bits<20>>; LANES],
    rings: [RAM<Bits<20>, 3>; LANES],
    reading: Synchroniser,
    read_count: DFF<Bits<4>>,
    halves: [DFF<Bits<10>>; LANES],
}

impl Logic for Gearbox {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, gear_clock, writing, halving, turn, write_address);
        clock!(self, clock, reading, read_count);
        self.writing.raw.next = self.run.val();
        self.reading.raw.next = self.run.val();
        self.running.next = self.reading.level.val();
        self.halving.raw.next = self.doubled.val();
        self.turn.d.next = 0x20.into();
        self.write_address.d.next = 4.into();
        if self.writing.level.val() {
            self.turn.d.next = self.turn.q.val() << 1;
            self.write_address.d.next = self.write_address.q.val();
            if self.turn.q.val().get_bit(9) {
                self.turn.d.next = 0x20.into();
                if self.halving.level.val() {
                    self.turn.d.next = 1.into();
                }
                self.write_address.d.next = self.write_address.q.val() + 1;
            }
        }
        self.read_count.d.next = 0.into();
        if self.reading.level.val() {
            self.read_count.d.next = self.read_count.q.val() + 1;
        }

        self.lanes.next = bit_cast::<28, 12>(self.nibbles.val());
        for i in 0..self.rings.len() {
            self.shifters[i].clock.next = self.gear_clock.val();
            self.samples[i].next = self.lanes.val().get_bits::<20>(4 * i) & 15;
            if self.halving.level.val() {
                self.shifters[i].d.next = (self.shifters[i].q.val() >> 2)
                    | ((self.samples[i].val() & 1) << 18)
                    | ((self.samples[i].val() & 4) << 17);
            } else {
                self.shifters[i].d.next =
                    (self.shifters[i].q.val() >> 4) | (self.samples[i].val() << 16);
            }
            self.rings[i].write_clock.next = self.gear_clock.val();
            self.rings[i].write_enable.next = self.turn.q.val().get_bit(9);
            self.rings[i].write_address.next = self.write_address.q.val();
            self.rings[i].write_data.next = self.shifters[i].q.val();
            self.rings[i].read_clock.next = self.clock.val();
            self.rings[i].read_address.next = self.read_count.q.val().get_bits::<3>(1);
            self.halves[i].clock.next = self.clock.val();
            // The entry comes a cycle after its address, so an odd count means its first half.
            if self.read_count.q.val().get_bit(0) {
                self.halves[i].d.next = self.rings[i].read_data.val().get_bits::<10>(0);
            } else {
                self.halves[i].d.next = self.rings[i].read_data.val().get_bits::<10>(10);
            }
            self.bits[i].next = self.halves[i].q.val();
        }
    }
}
