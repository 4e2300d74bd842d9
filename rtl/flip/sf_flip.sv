// SPDX-License-Identifier: Apache-2.0
//
// The flip engine: it keeps each run's J s, and reads only the rows of J whose spins flipped.
// J is symmetric, so these are the columns that J s needs.

module sf_flip
  import sf_pkg::*;
#(
    parameter int Spins = 256,
    parameter int Lanes = 64,
    parameter int Banks = 4,
    parameter int UltraBanks = 0,
    parameter int Slots = 8,
    parameter int JBits = 8,
    parameter int HBits = 20,
    parameter int FracBits = 12,
    parameter int WordBits = 16,
    parameter int GainBits = 10,
    parameter bit Priced = 0,  // the lanes take a weight and pushes
    localparam int SpinBits = index_bits(Spins),
    localparam int GroupBits = index_bits(Spins / Lanes),
    localparam int AddrBits = index_bits(Slots * Spins / Lanes),
    localparam int SumBits = sum_bits(JBits, Spins),
    localparam int BeatColumns = beat_columns(Spins, JBits),
    localparam int PieceBits = index_bits(Spins / BeatColumns),
    localparam int XBits = FracBits + 2,
    localparam int FieldBits = field_bits(SumBits, HBits),
    localparam int LocalBits = local_bits(SumBits, HBits),
    localparam int PushBits = push_bits(WordBits)
) (
    input logic                 clk_i,
    input logic                 rst_ni,
    input logic [GroupBits-1:0] last_group_i, // steady during a job

    // Writes of J, as for sf_machine.
    input logic                         j_write_i,
    input logic [         SpinBits-1:0] j_row_i,
    input logic [        PieceBits-1:0] j_piece_i,
    input logic [BeatColumns*JBits-1:0] j_data_i,

    // New signs, at TSign.
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,
    input logic [    Lanes-1:0] flipped_i,

    // Beats, for sf_ctrl and sf_sequencer to describe.
    input logic hold_i,  // finish no pass: the beats are in other use, or its pushes not known
    output logic finish_o,  // one is finished, and its beats will follow
    output logic beat_o,
    input logic beat_last_i,  // with beat_o: the pass ends
    input logic fresh_i,  // with beat_o: it is a run's first pass

    // The lanes, as for sf_lanes.
    input  lane_bus_t                            lanes_i,
    input  logic      [Lanes-1:0]                field_write_i,
    input  logic      [Lanes-1:0]                state_write_i,
    input  logic      [XBits-1:0]                weight_i,
    input  logic      [Lanes-1:0][ PushBits-1:0] pushes_i,
    output logic      [Lanes-1:0][    XBits-1:0] x_o,
    output logic      [Lanes-1:0][ WordBits-1:0] y_o,
    output logic      [Lanes-1:0][ WordBits-1:0] p_o,
    output logic      [Lanes-1:0][FieldBits-1:0] f_o,
    output logic      [Lanes-1:0][LocalBits-1:0] locals_o,
    output logic      [Lanes-1:0]                found_o,
    output logic      [Lanes-1:0]                moved_o
);

  logic signed [SumBits-1:0] sums[Lanes];

  sf_flip_matrix #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Outputs(Spins),
      .SumLanes(Lanes),
      .BeatColumns(BeatColumns),
      .Banks(Banks),
      .UltraBanks(UltraBanks),
      .Slots(Slots),
      .JBits(JBits),
      .SumBits(SumBits)
  ) u_j (
      .last_beat_i(last_group_i),
      .addr_i(lanes_i.addr[AddrBits-1:0]),
      .sums_o(sums),
      .*
  );

  sf_lanes #(
      .Lanes(Lanes),
      .GroupBits(GroupBits),
      .AddrBits(AddrBits),
      .SumBits(SumBits),
      .HBits(HBits),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .Priced(Priced)
  ) u_te (
      .sums_i(sums),
      .*
  );

endmodule
