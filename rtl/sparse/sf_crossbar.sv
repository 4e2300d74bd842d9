// SPDX-License-Identifier: Apache-2.0
//
// Takes each update to its lane, in two cycles. No two of a cycle's may be for the same lane.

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

  // The inputs whose numbers have this bit.
  function automatic logic [Inputs-1:0] having(int place);
    for (int i = 0; i < Inputs; i++) having[i] = 1'(i >> place);
  endfunction

  // The data crosses to each tile while its lanes work out whose to take.
  for (genvar first = 0; first < Lanes; first += TileLanes) begin : g_tile
    logic [Inputs-1:0][DataBits-1:0] data;

    sf_relay #(
        .Width(Inputs * DataBits)
    ) u_relay (
        .clk_i,
        .data_i,
        .data_o(data)
    );

    for (genvar lane = first; lane < first + TileLanes && lane < Lanes; lane++) begin : g_lane
      logic [Inputs-1:0] mine;
      logic [InputBits-1:0] source_d, source_q;
      logic any_q;

      always_comb begin
        for (int i = 0; i < Inputs; i++) mine[i] = valid_i[i] && lane_i[i] == LaneBits'(lane);
        for (int place = 0; place < InputBits; place++)
        source_d[place] = (mine & having(place)) != '0;
      end

      always_ff @(posedge clk_i) begin
        any_q         <= mine != '0;
        source_q      <= source_d;
        valid_o[lane] <= any_q;
        data_o[lane]  <= data[source_q];
      end
    end
  end

endmodule
