// What every PLL model shares. It times its reference, and asks the simulator for a clock:
// `half_period`, in femtoseconds, comes back as `phase`. A reference outside the limits never
// locks, and one that stops or jumps by 1% loses the lock and the clock.
//
// It decides only at a rise of `watch`, every 2 us, and from the last two periods of the reference.
module panelsmith_pll #(
    parameter [63:0] MULTIPLY = 1,
    parameter [63:0] DIVIDE = 1,
    parameter real LEAST_MHZ = 0.0,
    parameter real MOST_MHZ = 0.0,
    // If not, it locks and gives no clock.
    parameter CLOCK_ENABLED = 1,
    // It times falls, which no logic uses, so the harness can leave most of them out.
    parameter AT_FALLS = 0
) (
    input wire reference,
    input wire reset,
    // The settings and the wiring allow it to run.
    input wire sound,
    // The feedback comes through a divider that is twice as long, for half the reference.
    input wire doubled,
    output wire clock,
    output wire locked,
    // Toggles while it seeks lock.
    output reg marker = 0
);
    // A bouncing LOCK, a bit for each 2 us from bit 0: it drops after 4, 24 and 60 us.
    localparam [35:0] BOUNCE = 36'hc_3fff_cffb;

    reg [31:0] half_period = 0;
`ifdef PANELSMITH_SELF_CLOCKED
    reg phase = 0, watch = 0;
    wire upset = 0, lock_low = 0, steady_locks = 0;
    always #1000000000 watch = !watch;
    always wait (half_period != 0) #(half_period) if (half_period != 0) phase = !phase;
`else
    // The bench drives these. `upset` stops the PLL; `lock_low` only holds its LOCK low.
    wire phase, watch, upset, lock_low, steady_locks;
`endif

    reg [63:0] last_edge = 0, period = 0;
    if (AT_FALLS) always @(negedge reference) {period, last_edge} <= {$time - last_edge, $time};
    else always @(posedge reference) {period, last_edge} <= {$time - last_edge, $time};

    function automatic follows(input [63:0] was, input [63:0] is);
        follows = 100 * is > 99 * was && 100 * is < 101 * was
            && 1.0e9 * (doubled ? 2.0 : 1.0) / is >= LEAST_MHZ * 0.99999
            && 1.0e9 * (doubled ? 2.0 : 1.0) / is <= MOST_MHZ * 1.00001;
    endfunction

    reg [63:0] followed = 0, since = 0;
    reg [35:0] lock = 0;
    reg gained = 0, was_doubled = 0;
    wire stopped = reset | upset;
    always @(posedge watch or posedge stopped)
        if (stopped || !sound || doubled != was_doubled
                || $time - last_edge > 2 * period || !follows(followed, period)) begin
            followed <= period;
            was_doubled <= doubled;
            since <= $time;
            half_period <= 0;
            gained <= 0;
            lock <= 0;
        end else begin
            followed <= period;
            if (CLOCK_ENABLED && (gained || $time - since >= 512 * period))
                half_period <= ((period >> doubled) * DIVIDE + MULTIPLY) / (2 * MULTIPLY);
            if (gained) lock <= {1'b1, lock[35:1]};
            else if ($time - since < 1024 * period) marker <= !marker;
            else {gained, lock} <= {1'b1, steady_locks ? ~36'b0 : BOUNCE};
        end

    assign locked = lock[0] && !lock_low;
    assign clock = phase;
endmodule
