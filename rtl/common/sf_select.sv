// SPDX-License-Identifier: Apache-2.0
//
// A wide multiplexer in two stages. The first chooses among fours, which is one LUT for each bit; left
// to itself, synthesis takes half as many again.

module sf_select
  import sf_pkg::*;
#(
    parameter  int Inputs    = 24,
    parameter  int Width     = 19,
    localparam int IndexBits = index_bits(Inputs)
) (
    input  logic                            clk_i,
    input  logic [   Inputs-1:0][Width-1:0] data_i,
    input  logic [IndexBits-1:0]            index_i,  // below Inputs
    output logic [    Width-1:0]            data_o    // two cycles later
);

  localparam int Fours = (Inputs + 3) / 4;

  logic [Width-1:0] chosen_q[Fours];
  logic [index_bits(Fours)-1:0] four_q;

  for (genvar four = 0; four < Fours; four++) begin : g_four
    logic [Width-1:0] own[4];

    for (genvar i = 0; i < 4; i++) begin : g_input
      assign own[i] = data_i[4*four+i<Inputs?4*four+i : 4*four];
    end

    always_ff @(posedge clk_i) chosen_q[four] <= own[2'(index_i)];
  end

  always_ff @(posedge clk_i) begin
    four_q <= $bits(four_q)'(index_i >> 2);
    data_o <= chosen_q[four_q];
  end

endmodule
