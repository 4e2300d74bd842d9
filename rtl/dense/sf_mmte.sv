// SPDX-License-Identifier: Apache-2.0
//
// One of the paper's MMTE blocks: Pr J memories, the MM unit that they feed, and the TE lanes that
// take its sums. MAC m gives its row to lane m % Lanes, in beat m / Lanes of the series.
//
// A series is one read of J for each chunk of Pc columns. Its first beat must come so that TSum is
// DenseReadCycles + mm_latency() after its last read. All that goes to the J memories has a relay.

module sf_mmte
  import sf_pkg::*;
#(
    parameter int Pr = 16,  // MACs
    parameter int Pc = 16,  // couplings that each takes in a cycle
    parameter int Lanes = 4,  // divides Pr
    parameter int JAddrBits = 6,  // address a J memory
    parameter int GroupBits = 4,  // address a lane's memories
    parameter int JBits = 8,
    parameter int SumBits = 16,
    parameter int HBits = 20,
    parameter int FracBits = 12,
    parameter int WordBits = 16,
    parameter int GainBits = 10,
    localparam int Parts = Pc / beat_columns(Pc, JBits),
    localparam int XBits = FracBits + 2,
    localparam int FieldBits = field_bits(SumBits, HBits),
    localparam int LocalBits = local_bits(SumBits, HBits)
) (
    input logic clk_i,
    input logic rst_ni,

    // Writes of J: to these MACs' memories, these parts of a word.
    input logic [       Pr-1:0] j_write_i,
    input logic [    Parts-1:0] j_parts_i,
    input logic [JAddrBits-1:0] j_addr_i,
    input logic [ Pc*JBits-1:0] j_data_i,

    // A read of J, and DenseReadCycles later what to do with it.
    input logic [JAddrBits-1:0] read_addr_i,
    input logic                 valid_i,      // add it to the series
    input logic                 last_i,       // with valid_i: the series ends
    input logic [       Pc-1:0] negative_i,   // with valid_i: the signs of its columns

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

  logic [Pr-1:0] write;
  logic [Parts-1:0] write_parts;
  logic [JAddrBits-1:0] write_addr, read_addr;
  logic [Pc*JBits-1:0] write_data, couplings[Pr];
  logic signed [SumBits-1:0] sums[Lanes];

  sf_relay #(
      .Width(Pr + Parts + 2 * JAddrBits + Pc * JBits)
  ) u_relay (
      .clk_i,
      .data_i({j_write_i, j_parts_i, j_addr_i, j_data_i, read_addr_i}),
      .data_o({write, write_parts, write_addr, write_data, read_addr})
  );

  for (genvar mac = 0; mac < Pr; mac++) begin : g_mac
    sf_j_bank #(
        .Parts(Parts),
        .PartBits(Pc * JBits / Parts),
        .AddrBits(JAddrBits)
    ) u_jmem (
        .clk_i,
        .write_i(write[mac] ? write_parts : '0),
        .write_addr_i(write_addr),
        .write_data_i(write_data),
        .read_addr_i(read_addr),
        .read_data_o(couplings[mac])
    );
  end

  sf_mm #(
      .Rows(Pr),
      .Columns(Pc),
      .Lanes(Lanes),
      .JBits(JBits),
      .SumBits(SumBits),
      .Levels(dense_levels(Pc))
  ) u_mm (
      .clk_i,
      .rst_ni,
      .valid_i,
      .last_i,
      .j_i(couplings),
      .negative_i,
      .sums_o(sums)
  );

  sf_lanes #(
      .Lanes(Lanes),
      .GroupBits(GroupBits),
      .AddrBits(GroupBits),
      .SumBits(SumBits),
      .HBits(HBits),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits)
  ) u_te (
      .sums_i(sums),
      .weight_i('0),
      .pushes_i('0),
      .*
  );

endmodule
