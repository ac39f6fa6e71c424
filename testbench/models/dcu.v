// The ECP5's DCUA as a transmitter in raw 1:2 mode. It stops at the 10-bit codes and the drive
// currents. A line that names channel x stands for one line a channel.

module DCUA #(
    parameter CHx_TPWDNB = "0b0", CHx_UC_MODE = "0b0", CHx_ENC_BYPASS = "0b0",
    parameter CHx_TX_GEAR_MODE = "0b0", CHx_FF_TX_H_CLK_EN = "0b0", CHx_FF_TX_F_CLK_DIS = "0b0",
    parameter CHx_RTERM_TX = "0d0", CHx_TDRV_POST_EN = "0b0",
    parameter CHx_TDRV_SLICE0_SEL = "0b00", CHx_TDRV_SLICE0_CUR = "0b000",
    parameter CHx_TDRV_SLICE1_SEL = "0b00", CHx_TDRV_SLICE1_CUR = "0b000",
    parameter CHx_TDRV_SLICE2_SEL = "0b00", CHx_TDRV_SLICE2_CUR = "0b00",
    parameter CHx_TDRV_SLICE3_SEL = "0b00", CHx_TDRV_SLICE3_CUR = "0b00",
    parameter CHx_TDRV_SLICE4_SEL = "0b00", CHx_TDRV_SLICE4_CUR = "0b00",
    parameter CHx_TDRV_SLICE5_SEL = "0b00", CHx_TDRV_SLICE5_CUR = "0b00",
    parameter D_MACROPDB = "0b0", D_TXPLL_PWDNB = "0b0", D_IB_PWDNB = "0b0",
    parameter D_BITCLK_LOCAL_EN = "0b0", D_SYNC_LOCAL_EN = "0b0",
    parameter D_REFCK_MODE = "0b000", D_TX_VCO_CK_DIV = "0b000",
    // Analogue trim, which no model can judge.
    parameter D_CMUSETI4CPZ = "", D_CMUSETI4CPP = "", D_CMUSETICP4P = "", D_CMUSETICP4Z = "",
    parameter D_CMUSETZGM = "", D_SETPLLRC = "", D_SETICONST_AUX = "", D_SETICONST_CH = "",
    parameter D_SETIRPOLY_AUX = "", D_SETIRPOLY_CH = "", D_PD_ISET = "", D_REQ_ISET = ""
) (
    input wire CHx_FFC_TXPWDNB, CHx_FFC_LANE_TX_RST, CHx_FFC_EI_EN, CHx_FF_TXI_CLK, CHx_SCIEN, CHx_SCISEL,
    input wire CHx_FF_TX_D_0, CHx_FF_TX_D_1, CHx_FF_TX_D_2, CHx_FF_TX_D_3, CHx_FF_TX_D_4, CHx_FF_TX_D_5,
    input wire CHx_FF_TX_D_6, CHx_FF_TX_D_7, CHx_FF_TX_D_8, CHx_FF_TX_D_9, CHx_FF_TX_D_10, CHx_FF_TX_D_11,
    input wire CHx_FF_TX_D_12, CHx_FF_TX_D_13, CHx_FF_TX_D_14, CHx_FF_TX_D_15, CHx_FF_TX_D_16, CHx_FF_TX_D_17,
    input wire CHx_FF_TX_D_18, CHx_FF_TX_D_19, CHx_FF_TX_D_20, CHx_FF_TX_D_21, CHx_FF_TX_D_22, CHx_FF_TX_D_23,
    input wire D_REFCLKI, D_FFC_MACROPDB, D_FFC_MACRO_RST, D_FFC_DUAL_RST, D_FFC_TRST, D_SCIRD, D_SCIWSTN,
    input wire D_SCIADDR0, D_SCIADDR1, D_SCIADDR2, D_SCIADDR3, D_SCIADDR4, D_SCIADDR5,
    input wire D_SCIWDATA0, D_SCIWDATA1, D_SCIWDATA2, D_SCIWDATA3,
    input wire D_SCIWDATA4, D_SCIWDATA5, D_SCIWDATA6, D_SCIWDATA7,
    output wire CH0_FF_TX_PCLK, D_FFS_PLOL
);
    // The last digits of a "0b" string.
    function automatic [2:0] digits(input [23:0] text);
        digits = {text[16], text[8], text[0]};
    endfunction
    function automatic [4:0] slice(input [23:0] select, input [23:0] current);
        slice = {select[8], select[0], digits(current)};
    endfunction

    localparam [2:0] MODE = digits(D_REFCK_MODE), SCALE = digits(D_TX_VCO_CK_DIV);
    localparam TIMES = MODE == 3 ? 8 : MODE == 1 ? 10 : MODE == 2 ? 16 : MODE == 0 ? 20 : 25;
    localparam DIVIDER = SCALE == 0 ? 1 : SCALE == 2 ? 2 : 32'd1 << (SCALE - 3'd2);
    localparam POWERED = D_MACROPDB == "0b1" && D_TXPLL_PWDNB == "0b1" && D_IB_PWDNB == "0b1"
        && D_BITCLK_LOCAL_EN == "0b1";
    // Without D_SYNC_LOCAL_EN, LiteSATA's bring-up measured a locked PLL and no word clock.
    localparam WORD_CLOCK = {D_SYNC_LOCAL_EN, CH0_TPWDNB, CH0_TX_GEAR_MODE, CH0_FF_TX_H_CLK_EN} == {4{"0b1"}};

    wire locked;
    assign D_FFS_PLOL = !locked;
    panelsmith_pll #(
        .MULTIPLY(TIMES),
        .DIVIDE(20 * DIVIDER),
        .LEAST_MHZ(50.0),
        .MOST_MHZ(320.0),
        .CLOCK_ENABLED(WORD_CLOCK),
        .AT_FALLS(1)
    ) core (
        .reference(D_REFCLKI),
        .reset(D_FFC_MACRO_RST | D_FFC_DUAL_RST | D_FFC_TRST),
        .sound(POWERED && D_FFC_MACROPDB),
        .doubled(1'b0),
        .clock(CH0_FF_TX_PCLK),
        .locked(locked),
        .marker()
    );

    wire [5:0] address = {D_SCIADDR5, D_SCIADDR4, D_SCIADDR3, D_SCIADDR2, D_SCIADDR1, D_SCIADDR0};
    wire [7:0] data = {D_SCIWDATA7, D_SCIWDATA6, D_SCIWDATA5, D_SCIWDATA4,
                       D_SCIWDATA3, D_SCIWDATA2, D_SCIWDATA1, D_SCIWDATA0};
    localparam CHx_RAW = {CHx_TPWDNB, CHx_UC_MODE, CHx_ENC_BYPASS, CHx_TX_GEAR_MODE, CHx_FF_TX_H_CLK_EN} == {5{"0b1"}};
    localparam [14:0] CHx_LOW = {slice(CHx_TDRV_SLICE2_SEL, CHx_TDRV_SLICE2_CUR), slice(CHx_TDRV_SLICE1_SEL, CHx_TDRV_SLICE1_CUR), slice(CHx_TDRV_SLICE0_SEL, CHx_TDRV_SLICE0_CUR)};
    localparam [14:0] CHx_HIGH = {slice(CHx_TDRV_SLICE5_SEL, CHx_TDRV_SLICE5_CUR), slice(CHx_TDRV_SLICE4_SEL, CHx_TDRV_SLICE4_CUR), slice(CHx_TDRV_SLICE3_SEL, CHx_TDRV_SLICE3_CUR)};
    wire [9:0] CHx_first = {CHx_FF_TX_D_9, CHx_FF_TX_D_8, CHx_FF_TX_D_7, CHx_FF_TX_D_6, CHx_FF_TX_D_5, CHx_FF_TX_D_4, CHx_FF_TX_D_3, CHx_FF_TX_D_2, CHx_FF_TX_D_1, CHx_FF_TX_D_0};
    wire [9:0] CHx_second = {CHx_FF_TX_D_21, CHx_FF_TX_D_20, CHx_FF_TX_D_19, CHx_FF_TX_D_18, CHx_FF_TX_D_17, CHx_FF_TX_D_16, CHx_FF_TX_D_15, CHx_FF_TX_D_14, CHx_FF_TX_D_13, CHx_FF_TX_D_12};
    wire CHx_sends = CHx_RAW && locked && CHx_FFC_TXPWDNB && !CHx_FFC_LANE_TX_RST && !CHx_FFC_EI_EN;
    panelsmith_channel #({CHx_HIGH, CHx_LOW}, CHx_TDRV_POST_EN == "0b1") CHx_channel (CHx_FF_TXI_CLK, CHx_sends, {CHx_second, CHx_first}, D_SCIWSTN, CHx_SCIEN && CHx_SCISEL, address, data);
`ifdef PANELSMITH_SELF_CLOCKED
    // For a trace, under the names that `check` knows. In a second DCU they are lanes 2 and 3.
    wire edp_clk = CH0_FF_TXI_CLK;
    wire [19:0] edp_lane0 = CH0_channel.codes, edp_lane1 = CH1_channel.codes;
`endif
endmodule

// The bench reads `codes` and `millivolts`.
module panelsmith_channel #(parameter [29:0] SLICES = 0, parameter POST_CURSOR = 0) (
    input wire clock,
    input wire sends,
    input wire [19:0] word,
    input wire strobe,
    input wire selected,
    input wire [5:0] address,
    input wire [7:0] data
);
    // Five bits a slice: SEL, then CUR. At about 100 mV a milliamp, a step is 10 or 80 mV.
    function automatic [31:0] levels(input [29:0] slices);
        integer n;
        reg [15:0] main, post, size;
        begin
            main = 0;
            post = 0;
            for (n = 0; n < 6; n = n + 1) begin
                size = n < 2 ? 10 * (slices[5*n+:3] + 1) : 80 * (slices[5*n+:2] + 1);
                if (slices[5*n+3+:2] == 2'b01) main = main + size;
                if (slices[5*n+3+:2] == 2'b11 && POST_CURSOR) post = post + size;
            end
            levels[31:16] = main + post;
            levels[15:0] = main > post ? main - post : 0;
        end
    endfunction

    function automatic [29:0] written(input [29:0] old);
        begin
            written = old;
            case (address)
                6'h12: {written[19:18], written[14:13], written[9:8], written[4:3]} = data;
                6'h13: {written[21:20], written[16:15], written[29:28], written[24:23]} = data;
                6'h14: {written[11:10], written[7:5], written[2:0]} = data;
                // Other registers hold power, termination and loopback: take any write as fatal.
                default: written = 0;
            endcase
        end
    endfunction

    reg [29:0] slices = SLICES;
    reg [31:0] driven = levels(SLICES);
    always @(posedge strobe)
        if (selected) begin
            slices <= written(slices);
            driven <= levels(written(slices));
        end

    reg [19:0] codes = 0;
    always @(posedge clock) codes <= sends ? word : 20'b0;
    wire [31:0] millivolts = sends ? driven : 32'b0;
endmodule
