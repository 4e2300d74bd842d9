// SPDX-License-Identifier: Apache-2.0
//
// Takes each update to its lane, in four cycles. No two of a cycle's may be for the same lane.

module sf_crossbar
  import sf_pkg::*;
#(
    parameter  int Inputs   = 24,
    parameter  int Lanes    = 64,
    parameter  int DataBits = 19,
    localparam int LaneBits = index_bits(Lanes)
) (
    input  logic                            clk_i,
    input  logic [Inputs-1:0]               valid_i,
    input  logic [Inputs-1:0][LaneBits-1:0] lane_i,
    input  logic [Inputs-1:0][DataBits-1:0] data_i,
    output logic [ Lanes-1:0]               valid_o,
    output logic [ Lanes-1:0][DataBits-1:0] data_o
);

  localparam int TileLanes = 16;
  localparam int InputBits = index_bits(Inputs);
  localparam int Lows = 1 << LaneBits / 2;
  localparam int Highs = (Lanes + Lows - 1) / Lows;

  // The inputs whose numbers have this bit.
  function automatic logic [Inputs-1:0] having(int place);
    for (int i = 0; i < Inputs; i++) having[i] = 1'(i >> place);
  endfunction

  // A lane's number is decoded in two halves, once for all lanes.
  logic [Inputs-1:0][Lows-1:0] lows_q;
  logic [Inputs-1:0][Highs-1:0] highs_q;
  logic [Inputs-1:0][DataBits-1:0] data_q;

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < Inputs; i++) begin
      lows_q[i]  <= Lows'(1'b1) << int'(lane_i[i]) % Lows;
      highs_q[i] <= valid_i[i] ? Highs'(1'b1) << int'(lane_i[i]) / Lows : '0;
    end
    data_q <= data_i;
  end

  // The data crosses to each tile while its lanes work out whose to take.
  for (genvar first = 0; first < Lanes; first += TileLanes) begin : g_tile
    logic [Inputs-1:0][DataBits-1:0] data;

    sf_relay #(
        .Width(Inputs * DataBits)
    ) u_relay (
        .clk_i,
        .data_i(data_q),
        .data_o(data)
    );

    for (genvar lane = first; lane < first + TileLanes && lane < Lanes; lane++) begin : g_lane
      logic [Inputs-1:0] mine;
      logic [InputBits-1:0] source_d, source_q;

      always_comb begin
        for (int i = 0; i < Inputs; i++) mine[i] = highs_q[i][lane/Lows] && lows_q[i][lane%Lows];
        for (int place = 0; place < InputBits; place++)
        source_d[place] = (mine & having(place)) != '0;
      end

      sf_select #(
          .Inputs(Inputs),
          .Width(DataBits)
      ) u_select (
          .clk_i,
          .data_i(data),
          .index_i(source_q),
          .data_o(data_o[lane])
      );

      sf_delay #(
          .Width(1),
          .Cycles(3)
      ) u_valid (
          .clk_i,
          .data_i(mine != '0),
          .data_o(valid_o[lane])
      );

      always_ff @(posedge clk_i) source_q <= source_d;
    end
  end

endmodule
