//! The bench's Verilog between a video source and a monitor's input pins. The word and the probe
//! are laid out in source/transmitter.rs.

use super::Sockets;
use super::clocks::SOURCE;

const LANES: usize = 3;

impl Sockets {
    pub(super) fn has_input(&self) -> bool {
        self.has("rgb_clk") || self.has("dvi_clk")
    }

    pub(super) fn source(&self) -> Vec<String> {
        // A board that has no pin for one of these joins HPD to the 5 V itself.
        let hpd = match (self.has("source_hpd"), self.has("source_5v")) {
            (true, true) => "source_hpd",
            (true, false) => "source_hpd && source_5v",
            (false, _) => "source_5v",
        };
        let mut lines = vec![format!("assign source_sees_hpd = {hpd};")];
        if self.has("dvi_clk") {
            lines.extend(self.dvi());
        } else {
            lines.push("assign source_probe = 0;".to_owned());
        }
        if self.has("rgb_clk") {
            lines.extend(self.rgb());
        }
        lines
    }

    /// Clock and data change together, and a register then takes the new data. At the other edge
    /// it takes the inverse.
    fn rgb(&self) -> Vec<String> {
        let registers = format!(
            "reg [63:0] pins = 0;
    always @(posedge {SOURCE}) pins <= source_word;
    always @(negedge {SOURCE}) pins <= {{pins[62], ~pins[62:0]}};
    wire rgb_clk = pins[63], rgb_de = pins[61];"
        );
        let bits = (0..).take_while(|bit| self.has(&format!("rgb_d{bit}")));
        let data = bits.map(|bit| format!("wire rgb_d{bit} = pins[{bit}];"));
        [registers].into_iter().chain(data).collect()
    }

    fn dvi(&self) -> Vec<String> {
        let dut = format!("dut.{}", self.scope);
        let pll = format!("{dut}input_pll.core");
        let counts = (0..LANES)
            .rev()
            .map(|lane| format!("1'b0, {dut}dvi_d{lane}_delay.count"));
        let counts = counts.collect::<Vec<_>>().join(", ");
        let clocks = format!(
            "reg dvi_clk = 0, dvi_clk_next = 0, edge_clock = 0;
    reg [11:0] samples = 0;
    always @(posedge {SOURCE}) {{dvi_clk, dvi_clk_next, edge_clock, samples}} <= {{source_word[63:61], source_word[11:0]}};
    always @(negedge {SOURCE}) {{dvi_clk, edge_clock}} <= {{dvi_clk_next, 1'b0}};
    assign {pll}.phase = edge_clock, {pll}.watch = watch, {pll}.upset = 0, {pll}.lock_low = 0, {pll}.steady_locks = steady_locks;
    assign source_probe = {{{pll}.half_period, 7'b0, {pll}.was_doubled, {counts}}};"
        );
        let lanes = (0..LANES).map(|lane| {
            format!(
                "wire dvi_d{lane} = noise[{lane}]; assign {dut}dvi_d{lane}_gear.marked = samples[{}+:4] ^ {{4{{dvi_d{lane}}}}};",
                4 * lane
            )
        });
        [clocks].into_iter().chain(lanes).collect()
    }
}
