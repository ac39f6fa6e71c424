// The ECP5 primitives that the shell uses, as far as it uses them.

// Fed back from CLKOP, with CLKOS as the output. CLKOP only carries a marker, which must come
// back on CLKFB. CLKOS2 carries its inverse. If that divider is twice CLKOP's it may come back
// instead, and the PLL then runs twice as fast.
module EHXPLLL #(
    parameter CLKI_DIV = 1,
    parameter CLKFB_DIV = 1,
    parameter CLKOP_DIV = 8,
    parameter CLKOS_DIV = 8,
    parameter CLKOS2_DIV = 8,
    parameter CLKOP_CPHASE = 0,
    parameter CLKOS_CPHASE = 0,
    parameter CLKOS2_CPHASE = 0,
    parameter CLKOP_ENABLE = "ENABLED",
    parameter CLKOS_ENABLE = "DISABLED",
    parameter CLKOS2_ENABLE = "DISABLED",
    parameter FEEDBK_PATH = "CLKOP",
    parameter PLLRST_ENA = "DISABLED"
) (
    input wire CLKI, CLKFB, RST, STDBY, PLLWAKESYNC, ENCLKOP,
    input wire PHASESEL0, PHASESEL1, PHASEDIR, PHASESTEP, PHASELOADREG,
    output wire CLKOP, CLKOS, CLKOS2, LOCK
);
    localparam SWITCHED = CLKOS2_ENABLE == "ENABLED" && CLKOS2_DIV == 2 * CLKOP_DIV;
    // The VCO runs at 400 to 800 MHz, and the phase detector at 10 MHz or more. That a switched PLL
    // also follows a slow 800x600, down to 395 MHz, is an assumption, of which `plan` warns.
    localparam real VCO_RATIO = 1.0 * CLKFB_DIV * CLKOP_DIV / CLKI_DIV;
    localparam real FOR_VCO = (SWITCHED ? 395.0 : 400.0) / VCO_RATIO;
    localparam real FOR_DETECTOR = 10.0 * CLKI_DIV;
    localparam SETTINGS_SOUND = CLKI_DIV <= 128 && CLKFB_DIV <= 80 && CLKOP_DIV <= 128
        && CLKOS_DIV <= 128 && CLKOP_ENABLE == "ENABLED" && CLKOS_ENABLE == "ENABLED"
        && FEEDBK_PATH == "CLKOP";
    panelsmith_pll #(
        .MULTIPLY(CLKFB_DIV * CLKOP_DIV),
        .DIVIDE(CLKI_DIV * CLKOS_DIV),
        .LEAST_MHZ(FOR_VCO > FOR_DETECTOR ? FOR_VCO : FOR_DETECTOR),
        .MOST_MHZ(800.0 / VCO_RATIO)
    ) core (
        .reference(CLKI),
        .reset(RST && PLLRST_ENA == "ENABLED"),
        .sound(SETTINGS_SOUND && !STDBY && (SWITCHED || CLKFB == CLKOP)),
        .doubled(SWITCHED && CLKFB == CLKOS2),
        .clock(CLKOS),
        .locked(LOCK),
        .marker(CLKOP)
    );
    assign CLKOS2 = !CLKOP;
endmodule

// 310 MHz over a divider of 2 to 128. A design may have none, so it reaches up to the bench.
module OSCG #(parameter DIV = 128) (output wire OSC);
    localparam [31:0] HALF_PERIOD = DIV >= 2 && DIV <= 128 ? DIV * 1612903 : 0;
`ifdef PANELSMITH_BENCH
    initial bench.oscg_half_period = HALF_PERIOD;
    assign OSC = bench.oscg;
`elsif PANELSMITH_SELF_CLOCKED
    reg phase = 0;
    if (HALF_PERIOD != 0) always #(HALF_PERIOD) phase = !phase;
    assign OSC = phase;
`endif
endmodule

module DCCA (input wire CLKI, CE, output wire CLKO);
    assign CLKO = CLKI & CE;
endmodule

// Both bits are taken at the rising edge. Two cycles on, D0 shows while the clock is high.
module ODDRX1F (input wire SCLK, RST, D0, D1, output wire Q);
    reg [4:0] pipeline = 0;
    // verilator lint_off MULTIDRIVEN
    reg latest = 0;
    // verilator lint_on MULTIDRIVEN
    always @(posedge SCLK) {latest, pipeline} <= RST ? 6'b0 : {pipeline[3:0], D0, D1};
    always @(negedge SCLK) latest <= pipeline[4];
    assign Q = latest;
endmodule

// STOP acts after four falling edges, both ways.
module ECLKSYNCB (input wire ECLKI, STOP, output wire ECLKO);
    reg [3:0] stopping = 0;
    always @(negedge ECLKI) stopping <= {stopping[2:0], STOP};
    assign ECLKO = ECLKI & !stopping[3];
endmodule

// By 3.5: high for four half cycles and low for three, from the second rise after reset.
// By 2: the bench gives that edge clock at half its rate already. See ecp5_input.v.
module CLKDIVF #(parameter DIV = "2.0") (input wire CLKI, RST, ALIGNWD, output reg CDIVX = 0);
    reg [2:0] half = 0;
    if (DIV == "2.0") always @* CDIVX = CLKI && !RST && !ALIGNWD;
    else always @(posedge CLKI or negedge CLKI or posedge RST)
        if (RST) begin
            half <= 0;
            CDIVX <= 0;
        end else begin
            half <= half == 6 ? 0 : half + 1;
            CDIVX <= DIV == "3.5" && half >= 2 && half <= 5;
        end
endmodule

// D0 first, a bit for each half of ECLK. It counts the halves by itself, and starts out of step,
// so it follows SCLK only after a reset that it shares with CLKDIVF.
module ODDR71B (input wire SCLK, ECLK, RST, D0, D1, D2, D3, D4, D5, D6, output wire Q);
    reg [6:0] taken = 0, waiting = 0, shifter = 0;
    reg [2:0] half = 0;
    reg was_reset = 0;
    always @(posedge SCLK) {waiting, taken} <= {taken, D6, D5, D4, D3, D2, D1, D0};
    always @(posedge ECLK or negedge ECLK or posedge RST)
        if (RST) begin
            half <= 0;
            was_reset <= 1;
        end else begin
            half <= half == 6 ? 0 : half + 1;
            shifter <= half == 3 && was_reset ? waiting : shifter >> 1;
        end
    assign Q = shifter[0];
endmodule

module OBZ (input wire I, T, output wire O);
    assign O = T ? 1'bz : I;
endmodule

module BB (input wire I, T, output wire O, inout wire B);
    wire pulls_low = !T && !I;
    assign B = T ? 1'bz : I;
    assign O = B;
endmodule
