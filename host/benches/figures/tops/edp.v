// A generated one-lane source up to its scrambled symbols: AUX, HPD, the EDID read, training, the
// backlight over AUX, framing and packing, with a picture that exercises every bit.
module top (
    input wire osc, clock, powered, backlight, hpd, aux_line,
    input wire [6:0] percent,
    output wire aux_level, aux_drive, transmit,
    output wire [3:0] levels, fault,
    output wire [21:0] edid,
    output wire [8:0] first, second
);
    wire [3:0] mode, link_mode;
    wire [25:0] request;
    wire [279:0] setup;
    reg [23:0] rgb = 0;
    always @(posedge clock) if (request[0]) rgb <= {request[2+:8], request[14+:8], request[6+:8]};
    generated$display$edp$policy policy (
        .clock(osc), .powered(powered), .link_on(powered), .backlight(backlight), .percent(percent),
        .hpd(hpd), .aux_line(aux_line), .aux_level(aux_level), .aux_drive(aux_drive),
        .transmit(transmit), .mode(mode), .levels(levels), .mode_found(1'b1), .no_mode(1'b0),
        .fault(fault), .edid(edid), .host(31'b0)
    );
    generated$shared$mode crossing (
        .from_clock(osc), .data_in(mode), .to_clock(clock), .accept(1'b1), .data_out(link_mode)
    );
    generated$display$edp$stream constants (.setup(setup));
    generated$display$edp$main_link main_link (
        .clock(clock), .mode(link_mode), .hold(1'b0), .setup(setup), .request(request),
        .rgb_0(rgb), .first_0(first), .second_0(second)
    );
endmodule
