// The iCE40 primitives that the shell uses, as far as it uses them.

module SB_PLL40_CORE #(
    parameter DIVR = 0,
    parameter DIVF = 0,
    parameter DIVQ = 0,
    parameter FILTER_RANGE = 0,
    parameter FEEDBACK_PATH = "SIMPLE"
) (
    input wire REFERENCECLK, RESETB, BYPASS,
    output wire PLLOUTGLOBAL, PLLOUTCORE, LOCK
);
    // The VCO runs at 533 to 1066 MHz, and the phase detector at 10 MHz or more.
    localparam real VCO_RATIO = (DIVF + 1.0) / (DIVR + 1.0);
    localparam real FOR_VCO = 533.0 / VCO_RATIO;
    localparam real FOR_DETECTOR = 10.0 * (DIVR + 1.0);
    localparam SETTINGS_SOUND = DIVR <= 15 && DIVF <= 127 && DIVQ >= 1 && DIVQ <= 6
        && FILTER_RANGE != 0 && FEEDBACK_PATH == "SIMPLE";
    assign PLLOUTCORE = PLLOUTGLOBAL;
    panelsmith_pll #(
        .MULTIPLY(DIVF + 1),
        .DIVIDE((DIVR + 1) << DIVQ),
        .LEAST_MHZ(FOR_VCO > FOR_DETECTOR ? FOR_VCO : FOR_DETECTOR),
        .MOST_MHZ(1066.0 / VCO_RATIO)
    ) core (
        .reference(REFERENCECLK),
        .reset(!RESETB),
        .sound(SETTINGS_SOUND && !BYPASS),
        .doubled(1'b0),
        .clock(PLLOUTGLOBAL),
        .locked(LOCK),
        .marker()
    );
endmodule

module SB_GB (input wire USER_SIGNAL_TO_GLOBAL_BUFFER, output wire GLOBAL_BUFFER_OUTPUT);
    assign GLOBAL_BUFFER_OUTPUT = USER_SIGNAL_TO_GLOBAL_BUFFER;
endmodule

// A plain or a DDR output with an enable, and a plain or a DDR input. D_OUT_1 and D_IN_1 are taken
// at the falling edge.
module SB_IO #(parameter [5:0] PIN_TYPE = 0, parameter PULLUP = 0) (
    inout wire PACKAGE_PIN,
    input wire INPUT_CLK, OUTPUT_CLK, CLOCK_ENABLE, OUTPUT_ENABLE, D_OUT_0, D_OUT_1,
    output wire D_IN_0, D_IN_1
);
    localparam DDR = PIN_TYPE[5:2] == 4'b1000;
    localparam PLAIN = PIN_TYPE[5:2] == 4'b1010;
    // verilator lint_off MULTIDRIVEN
    reg rising = 0, falling = 0, latest = 0;
    // verilator lint_on MULTIDRIVEN
    always @(posedge OUTPUT_CLK) {rising, latest} <= {2{CLOCK_ENABLE ? D_OUT_0 : rising}};
    always @(negedge OUTPUT_CLK) {falling, latest} <= {2{CLOCK_ENABLE ? D_OUT_1 : falling}};
    wire level = DDR ? latest : D_OUT_0;
    wire drives = OUTPUT_ENABLE && (DDR || PLAIN);
    wire pulls_low = drives && !level;
    if (DDR || PLAIN) assign PACKAGE_PIN = drives ? level : 1'bz;
    if (PIN_TYPE == 0) begin : registered
        reg at_rise = 0, at_fall = 0;
        always @(posedge INPUT_CLK) if (CLOCK_ENABLE) at_rise <= PACKAGE_PIN;
        always @(negedge INPUT_CLK) if (CLOCK_ENABLE) at_fall <= PACKAGE_PIN;
        assign {D_IN_0, D_IN_1} = {at_rise, at_fall};
    end else
        assign D_IN_0 = PACKAGE_PIN;
endmodule
