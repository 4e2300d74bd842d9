// SPDX-License-Identifier: Apache-2.0
//
// The sparse engine: it stores only the couplings that exist, and a flip adds its own to its neighbours'
// sums. That begins while the lanes are still in the pass that gives the flips, so one run is enough
// to keep it busy.

module sf_sparse
  import sf_pkg::*;
#(
    parameter  int Spins      = 20480,
    parameter  int Lanes      = 64,
    parameter  int Banks      = 8,
    parameter  int UltraBanks = 0,
    parameter  int Entries    = 294912,
    parameter  int JBits      = 8,
    parameter  int HBits      = 20,
    parameter  int FracBits   = 12,
    parameter  int WordBits   = 16,
    parameter  int GainBits   = 10,
    localparam int SpinBits   = index_bits(Spins),
    localparam int GroupBits  = index_bits(Spins / Lanes),
    localparam int Words      = list_words(Entries, Banks),
    localparam int SumBits    = sum_bits(JBits, Spins),
    localparam int XBits      = FracBits + 2,
    localparam int FieldBits  = field_bits(SumBits, HBits),
    localparam int LocalBits  = local_bits(SumBits, HBits)
) (
    input logic clk_i,
    input logic rst_ni,
    input logic [GroupBits-1:0] last_group_i,  // steady during a job
    input logic restart_i,  // a run's start values begin; they take longer than a pass

    // Writes of the lists, as for sf_machine.
    input logic                          j_write_i,
    input logic                          j_first_i,
    input logic  [         SpinBits-1:0] j_row_i,
    input logic  [index_bits(Words)-1:0] j_word_i,
    input list_t                         j_list_i,

    // New signs, at TSign.
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,
    input logic [    Lanes-1:0] flipped_i,

    // Beats, for sf_ctrl and sf_sequencer to describe.
    output logic beat_o,
    input  logic fresh_i, // with beat_o: it is a run's first pass

    // The lanes, as for sf_lanes.
    input  lane_bus_t                            lanes_i,
    input  logic      [Lanes-1:0]                field_write_i,
    input  logic      [Lanes-1:0]                state_write_i,
    output logic      [Lanes-1:0][    XBits-1:0] x_o,
    output logic      [Lanes-1:0][ WordBits-1:0] y_o,
    output logic      [Lanes-1:0][ WordBits-1:0] p_o,
    output logic      [Lanes-1:0][FieldBits-1:0] f_o,
    output logic      [Lanes-1:0][LocalBits-1:0] locals_o,
    output logic      [Lanes-1:0]                found_o,
    output logic      [Lanes-1:0]                moved_o
);

  localparam int LaneBits = index_bits(Lanes);
  localparam int DeltaBits = JBits + 2;
  localparam int DataBits = GroupBits + DeltaBits;
  localparam int Ports = ListWays * Banks;

  // A run clears the sums while it is seeded, and its first pass builds them up.
  logic clear_q, first_q, listed, contending, settled_q, finish;

  assign finish = listed && settled_q;

  always_ff @(posedge clk_i) begin
    clear_q   <= rst_ni && (restart_i || (clear_q && !signs_i));
    first_q   <= restart_i || (first_q && !finish);
    settled_q <= !contending;
  end

  logic [Ports-1:0] offered, taken, won;
  logic [Ports-1:0][LaneBits-1:0] offered_lanes, won_lanes;
  logic [Ports-1:0][DataBits-1:0] offered_data, won_data;
  logic [Lanes-1:0] updates;
  logic [Lanes-1:0][DataBits-1:0] data;
  logic signed [SumBits-1:0] sums[Lanes];

  sf_lists #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Banks(Banks),
      .UltraBanks(UltraBanks),
      .Words(Words),
      .JBits(JBits)
  ) u_lists (
      .fresh_i(first_q),
      .write_i(j_write_i),
      .first_i(j_first_i),
      .spin_i(j_row_i),
      .word_i(j_word_i),
      .list_i(j_list_i),
      .valid_o(offered),
      .ready_i(taken),
      .lane_o(offered_lanes),
      .data_o(offered_data),
      .done_o(listed),
      .finish_i(finish),
      .*
  );
  sf_arbiter #(
      .Inputs(Ports),
      .LaneBits(LaneBits),
      .DataBits(DataBits)
  ) u_arbiter (
      .clk_i,
      .rst_ni,
      .valid_i(offered),
      .ready_o(taken),
      .lane_i(offered_lanes),
      .data_i(offered_data),
      .won_o(won),
      .lane_o(won_lanes),
      .data_o(won_data),
      .busy_o(contending)
  );
  sf_crossbar #(
      .Inputs(Ports),
      .Lanes(Lanes),
      .DataBits(DataBits)
  ) u_crossbar (
      .clk_i,
      .valid_i(won),
      .lane_i(won_lanes),
      .data_i(won_data),
      .valid_o(updates),
      .data_o(data)
  );
  sf_sums #(
      .Lanes(Lanes),
      .Groups(Spins / Lanes),
      .DeltaBits(DeltaBits),
      .SumBits(SumBits),
      .Ultra(UltraBanks > 0)
  ) u_sums (
      .clear_i(clear_q),
      .update_i(updates),
      .data_i(data),
      .finish_i(finish),
      .sums_o(sums),
      .*
  );
  sf_lanes #(
      .Lanes(Lanes),
      .GroupBits(GroupBits),
      .AddrBits(GroupBits),
      .SumBits(SumBits),
      .HBits(HBits),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .Groups(Spins / Lanes),
      .BlockState(1'b1),
      .Seeds(seeds(EngineSparse, Lanes))
  ) u_te (
      .sums_i(sums),
      .weight_i('0),
      .pushes_i('0),
      .*
  );

`ifndef SYNTHESIS
  logic [Ports-1:0] clashes;

  always_comb begin
    clashes = '0;
    for (int i = 0; i < Ports; i++) begin
      for (int other = 0; other < i; other++)
      clashes[i] |= won[i] && won[other] && won_lanes[i] == won_lanes[other];
    end
  end

  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      one_update_for_a_lane : assert (clashes == '0);
      if (finish) nothing_left_behind : assert (offered == '0 && !contending);
      if (clear_q) no_update_while_clearing : assert (won == '0);
    end
  end
`endif

endmodule
