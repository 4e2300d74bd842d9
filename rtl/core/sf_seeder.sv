// SPDX-License-Identifier: Apache-2.0
//
// Writes start values into the lanes, Seeds spins a cycle: the generator's for every run of a batch,
// or the host's, which go to the first slot.

module sf_seeder
  import sf_pkg::*;
#(
    parameter  int Spins     = 256,
    parameter  int Lanes     = 16,
    parameter  int Slots     = 1,
    parameter  int FracBits  = 12,
    parameter  int WordBits  = 16,
    parameter  int Seeds     = 1,
    localparam int XBits     = FracBits + 2,
    localparam int SpinBits  = index_bits(Spins),
    localparam int LaneBits  = index_bits(Lanes),
    localparam int GroupBits = index_bits(Spins / Lanes),
    localparam int SlotBits  = index_bits(Slots),
    localparam int AddrBits  = index_bits(Slots * Spins / Lanes)
) (
    input logic clk_i,
    input logic rst_ni,

    // A batch. All but start_i are steady from the cycle after it until done_o.
    input logic start_i,
    input logic [63:0] seed_i,
    input logic [31:0] run_i,  // the number of the first slot's run
    input logic [SlotBits-1:0] last_slot_i,
    input logic [SpinBits-1:0] last_spin_i,
    input logic ancilla_i,  // the last spin gets x = 1 and y = 0
    input logic keep_i,  // the first slot keeps the host's values
    input logic widen_i,  // the generator's x is widened, and moved by bias_i
    input logic signed [XBits-1:0] bias_i,
    output logic done_o,  // with the last write

    // The host's values; never during a batch.
    input logic                        host_write_i,
    input logic        [GroupBits-1:0] host_group_i,
    input logic        [ LaneBits-1:0] host_lane_i,
    input logic signed [    XBits-1:0] host_x_i,
    input logic signed [ WordBits-1:0] host_y_i,

    // A write of x and y: to which lanes, if any, and where. Lane i takes value i % Seeds.
    output logic [   Lanes-1:0]               write_o,
    output logic [AddrBits-1:0]               addr_o,
    output logic [   Seeds-1:0][   XBits-1:0] x_o,
    output logic [   Seeds-1:0][WordBits-1:0] y_o
);

  localparam int Drop = 32 - (FracBits - StartShift + 1);
  localparam int SeedShift = $clog2(Seeds);

  if (Seeds != 1 << SeedShift || Lanes % Seeds != 0) begin : g_rule
    $fatal(1, "%m: Seeds must be a power of two that divides Lanes");
  end

  typedef struct packed {
    logic valid;
    logic write;
    logic run_end;
    logic batch_end;
  } tag_t;

  // Counting the spins into the generators. Past the last spin they fill lanes that nothing reads.
  logic active_q, run_end, batch_end;
  logic [SpinBits-1:0] spin_q;
  logic [SlotBits-1:0] slot_q;
  logic [63:0] counter_q;
  logic [Seeds-1:0] pinned, wanted;
  tag_t given[Seeds];

  assign run_end   = active_q && spin_q >> SeedShift == last_spin_i >> SeedShift;
  assign batch_end = run_end && slot_q == last_slot_i;

  always_ff @(posedge clk_i) begin
    active_q <= rst_ni && (start_i || (active_q && !batch_end));
    spin_q   <= start_i || run_end ? '0 : spin_q + SpinBits'(Seeds);
    if (start_i) slot_q <= '0;
    else if (run_end) slot_q <= slot_q + 1'b1;
    counter_q <= {run_i + 32'(slot_q), 32'(spin_q)};
  end

  for (genvar i = 0; i < Seeds; i++) begin : g_seed
    logic write;
    tag_t asked_q;
    logic [63:0] random;
    logic signed [XBits-1:0] narrow;

    assign pinned[i] = ancilla_i && int'(last_spin_i) % Seeds == i;
    assign write     = active_q && (!keep_i || slot_q != '0 || (pinned[i] && run_end));
    assign wanted[i] = given[i].write;
    assign narrow    = XBits'(signed'(random[31:0]) >>> Drop);

    sf_generator #(
        .TagBits($bits(tag_t))
    ) u_generator (
        .clk_i,
        .rst_ni,
        .key_i(seed_i),
        .counter_i(counter_q | 64'(i)),
        .tag_i(asked_q),
        .random_o(random),
        .tag_o(given[i])
    );

    always_ff @(posedge clk_i) begin
      asked_q <= rst_ni ? {active_q, write, run_end, batch_end} : '0;

      if (host_write_i) begin
        {x_o[i], y_o[i]} <= {host_x_i, host_y_i};
      end else if (pinned[i] && given[i].run_end) begin
        {x_o[i], y_o[i]} <= {XBits'(1 << FracBits), WordBits'(0)};
      end else begin
        x_o[i] <= widen_i ? (narrow <<< WidenShift) + bias_i : narrow;
        y_o[i] <= WordBits'(signed'(random[63:32]) >>> Drop);
      end
    end

`ifndef SYNTHESIS
    always_ff @(posedge clk_i) begin
      if (rst_ni && wanted[i]) known_values : assert (^random !== 1'bx);
    end
`endif
  end

  // Dealing them to the lanes. Every run begins a new address.
  logic [LaneBits-1:0] lane_q;
  logic [AddrBits-1:0] addr_q;

  always_ff @(posedge clk_i) begin
    if (!given[0].valid) begin
      lane_q <= '0;
      addr_q <= '0;
    end else if (given[0].run_end || lane_q == LaneBits'(Lanes - Seeds)) begin
      lane_q <= '0;
      addr_q <= addr_q + 1'b1;
    end else begin
      lane_q <= lane_q + LaneBits'(Seeds);
    end

    done_o <= rst_ni && given[0].batch_end;

    if (host_write_i) begin
      write_o <= Lanes'(1) << host_lane_i;
      addr_o  <= AddrBits'(host_group_i);
    end else begin
      write_o <= wanted != '0 ? Lanes'(wanted) << lane_q : '0;
      addr_o  <= addr_q;
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (start_i) one_batch_at_a_time : assert (!active_q);
      if (host_write_i) no_host_write_in_a_batch : assert (!given[0].valid);
      if (wanted != '0) known_place : assert (^{lane_q, addr_q} !== 1'bx);
    end
  end
`endif

endmodule
