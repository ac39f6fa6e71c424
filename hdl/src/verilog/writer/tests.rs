//! What the writer makes of small blocks. The gateware's tests prove its output equivalent to
//! rust-hdl's own.

use super::modules;
use crate::blocks::{Const, Timer, constant};
use rust_hdl::prelude::*;

#[track_caller]
fn assert_has(verilog: &str, lines: &[&str]) {
    for line in lines {
        assert!(verilog.contains(line), "no {line:?} in\n{verilog}");
    }
}

#[derive(LogicBlock, Default)]
struct Widths {
    pub nibble: Signal<In, Bits<4>>,
    pub word: Signal<In, Bits<12>>,
    pub same: Signal<Out, Bits<4>>,
    pub wider: Signal<Out, Bits<12>>,
    pub narrower: Signal<Out, Bits<4>>,
    pub sum: Signal<Out, Bits<4>>,
    pub carried: Signal<Out, bool>,
    pub masked: Signal<Out, bool>,
    pub picked: Signal<Out, bool>,
    pub difference: Signal<Out, Bits<4>>,
}

impl Logic for Widths {
    #[hdl_gen]
    fn update(&mut self) {
        self.same.next = bit_cast::<4, 4>(self.nibble.val());
        self.wider.next = bit_cast::<12, 4>(self.nibble.val() + 1) << 2;
        self.narrower.next = bit_cast::<4, 12>(self.word.val() + 0x123);
        self.sum.next = self.nibble.val() + 1;
        self.carried.next = self.nibble.val().index() + 1 == 16;
        self.masked.next = self.nibble.val() & 5 == 4;
        self.picked.next = self
            .word
            .val()
            .get_bit(self.nibble.val().get_bits::<2>(1).index());
        self.difference.next = self.nibble.val() - (self.sum.val() - 1);
    }
}

#[test]
fn every_operand_has_the_width_of_its_use() {
    assert_has(
        &modules(Widths::default(), "top"),
        &[
            "assign same = nibble;",
            // rust-hdl's own Verilog keeps this carry too, though its simulator drops it.
            "assign wider = ({8'd0, nibble} + 12'd1) << 2;",
            "assign narrower = word[3:0] + 4'd3;",
            "assign sum = nibble + 4'd1;",
            "assign carried = {1'b0, nibble} + 5'd1 == 5'd16;",
            "assign picked = word[{2'd0, nibble[2:1]}];",
        ],
    );
}

#[test]
fn brackets_keep_the_precedence_of_rust() {
    assert_has(
        &modules(Widths::default(), "top"),
        &[
            "masked = (nibble & 4'd5) == 4'd4;",
            "difference = nibble - (sum - 4'd1);",
        ],
    );
}

#[derive(LogicBlock, Default)]
struct Counter {
    pub clock: Signal<In, Clock>,
    pub step: Signal<In, bool>,
    pub count: Signal<Out, Bits<4>>,
    down: Const<bool>,
    total: DFF<Bits<4>>,
    unread: DFF<bool>,
}

impl Counter {
    fn new(down: bool) -> Self {
        Self {
            down: constant(down),
            ..Default::default()
        }
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total, unread);
        self.count.next = 9.into();
        self.count.next = self.total.q.val();
        if self.step.val() {
            if self.down.val() {
                self.total.d.next = self.total.q.val() - 1;
            } else {
                self.total.d.next = self.total.q.val() + 1;
            }
        }
    }
}

#[test]
fn registers_stay_in_their_module_and_dead_logic_goes() {
    let expected = "\
module top$logic (
    input wire clock,
    input wire step,
    output wire [3:0] count
);
    reg [3:0] total;

    assign count = total;

    initial total = 4'd0;
    always @(posedge clock) begin
        if (step) total <= total + 4'd1;
    end
endmodule
";
    assert_eq!(modules(Counter::new(false), "top"), expected);
}

#[derive(LogicBlock, Default)]
struct Several {
    pub clock: Signal<In, Clock>,
    counters: Vec<Counter>,
    first: Timer,
    second: Timer,
}

impl Logic for Several {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, first, second);
        self.first.tick.next = true;
        self.first.limit.next = 3.into();
        self.first.restart.next = false;
        self.second.tick.next = self.first.expired.val();
        self.second.limit.next = 5.into();
        self.second.restart.next = false;
        for i in 0..self.counters.len() {
            self.counters[i].clock.next = self.clock.val();
            self.counters[i].step.next = self.second.expired.val();
        }
    }
}

#[test]
fn equal_modules_are_written_once() {
    let counters = [false, true, false].map(Counter::new).into();
    let verilog = modules(
        Several {
            counters,
            ..Default::default()
        },
        "top",
    );
    let names = verilog
        .lines()
        .filter_map(|line| line.strip_prefix("module ")?.strip_suffix(" ("));
    assert_eq!(
        names.collect::<Vec<_>>(),
        [
            "top$logic",
            "top$counters",
            "top$counters$1",
            "top$shared$first"
        ]
    );
    assert_has(
        &verilog,
        &[
            "top$shared$first second (",
            "top$counters$1 counters$1 (",
            "top$counters counters$2 (",
        ],
    );
}
