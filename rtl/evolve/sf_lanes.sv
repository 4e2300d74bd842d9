// SPDX-License-Identifier: Apache-2.0
//
// A row of lanes, in step: the TE of an MMTE block, or all the time evolution of the flip engine.
// Distributed RAM loads an address once for every LUT, so each tile of lanes has a relay for them.

module sf_lanes
  import sf_pkg::*;
#(
    parameter  int Lanes      = 4,
    parameter  int GroupBits  = 4,                           // address h and c
    parameter  int AddrBits   = 4,                           // address the state
    parameter  int SumBits    = 16,
    parameter  int HBits      = 20,
    parameter  int FracBits   = 12,
    parameter  int WordBits   = 16,
    parameter  int GainBits   = 10,
    parameter  bit Priced     = 0,
    parameter  int Groups     = 2 ** GroupBits,
    parameter  bit BlockState = 0,
    parameter  int Seeds      = 1,                           // start values on the bus
    localparam int XBits      = FracBits + 2,
    localparam int PushBits   = push_bits(WordBits),
    localparam int FieldBits  = field_bits(SumBits, HBits),
    localparam int LocalBits  = local_bits(SumBits, HBits)
) (
    input logic clk_i,
    input lane_bus_t lanes_i,  // from sf_evolver
    input logic [Lanes-1:0] field_write_i,  // these lanes take the bus's h and c
    input logic [Lanes-1:0] state_write_i,  // these write their x, y and p
    input logic signed [SumBits-1:0] sums_i[Lanes],  // TSum: J s
    input logic [XBits-1:0] weight_i,  // TState, if Priced
    input logic [Lanes-1:0][PushBits-1:0] pushes_i,  // TPush, if Priced
    output logic [Lanes-1:0][XBits-1:0] x_o,  // TField: the state that the beat found
    output logic [Lanes-1:0][WordBits-1:0] y_o,  // TField
    output logic [Lanes-1:0][WordBits-1:0] p_o,  // TField
    output logic [Lanes-1:0][FieldBits-1:0] f_o,  // TField
    output logic [Lanes-1:0][LocalBits-1:0] locals_o,  // TSum: J s + 2 h
    output logic [Lanes-1:0] found_o,  // TSum: x is negative
    output logic [Lanes-1:0] moved_o  // TSign: and after the step
);

  localparam int TileLanes = 4;
  localparam int BiasBits = bias_bits(SumBits);

  if (AddrBits > $bits(
          lanes_i.addr
      ) || BiasBits > $bits(
          lanes_i.bias_up
      ) || HBits > $bits(
          lanes_i.h
      ) || WordBits > $bits(
          lanes_i.a0
      ) || ShiftBits + GainBits > $bits(
          lanes_i.gain
      )) begin : g_rule
    $fatal(1, "%m: the formats must fit the fields of lane_bus_t");
  end

  for (genvar first = 0; first < Lanes; first += TileLanes) begin : g_tile
    logic [GroupBits-1:0] field_group, group;
    logic [AddrBits-1:0] write_addr, addr;
    logic seed;

    sf_relay #(
        .Width(2 * GroupBits + 2 * AddrBits + 1)
    ) u_relay (
        .clk_i,
        .data_i({
          lanes_i.field_group[GroupBits-1:0],
          lanes_i.group[GroupBits-1:0],
          lanes_i.write_addr[AddrBits-1:0],
          lanes_i.addr[AddrBits-1:0],
          lanes_i.seed
        }),
        .data_o({field_group, group, write_addr, addr, seed})
    );

    for (genvar lane = first; lane < first + TileLanes && lane < Lanes; lane++) begin : g_lane
      logic [XBits-1:0] x;
      logic [WordBits-1:0] y, p;

      sf_lane #(
          .GroupBits(GroupBits),
          .AddrBits(AddrBits),
          .SumBits(SumBits),
          .HBits(HBits),
          .FracBits(FracBits),
          .WordBits(WordBits),
          .GainBits(GainBits),
          .Priced(Priced),
          .Groups(Groups),
          .BlockState(BlockState)
      ) u_lane (
          .clk_i,
          .a0_i(lanes_i.a0[WordBits-1:0]),
          .gamma_i(lanes_i.gamma[WordBits-1:0]),
          .k_i(lanes_i.k[WordBits-1:0]),
          .b_i(lanes_i.b[WordBits-1:0]),
          .r_i(lanes_i.r[WordBits-1:0]),
          .field_write_i(field_write_i[lane]),
          .field_group_i(field_group),
          .h_i(lanes_i.h[HBits-1:0]),
          .gain_i(lanes_i.gain[ShiftBits+GainBits-1:0]),
          .write_i(state_write_i[lane]),
          .write_addr_i(write_addr),
          .seed_i(seed),
          .seed_x_i(lanes_i.seed_x[lane%Seeds*XBits+:XBits]),
          .seed_y_i(lanes_i.seed_y[lane%Seeds*WordBits+:WordBits]),
          .group_i(group),
          .addr_i(addr),
          .drag_i(lanes_i.drag[WordBits:0]),
          .bias_up_i(lanes_i.bias_up[BiasBits-1:0]),
          .bias_down_i(lanes_i.bias_down[BiasBits-1:0]),
          .weight_i(weight_i),
          .push_i(pushes_i[lane]),
          .x_o(x),
          .y_o(y),
          .p_o(p),
          .sum_i(sums_i[lane]),
          .f_o(f_o[lane]),
          .local_o(locals_o[lane]),
          .negative_o(moved_o[lane])
      );

      always_ff @(posedge clk_i) found_o[lane] <= x[XBits-1];

      sf_delay #(
          .Width(XBits + 2 * WordBits),
          .Cycles(TField - TState)
      ) u_found (
          .clk_i,
          .data_i({x, y, p}),
          .data_o({x_o[lane], y_o[lane], p_o[lane]})
      );
    end
  end

  // The bus has room for wider formats.
  logic unused_bus;
  assign unused_bus = ^lanes_i;

endmodule
