// SPDX-License-Identifier: Apache-2.0
//
// Lets through at most one update for each lane in a cycle. Of those that meet, the lowest input's wins,
// and the others try again two cycles later. Sums do not mind the order.
//
// Each input has two stages, which a loser goes round. So no verdict is needed in the cycle that
// gives it, and an input still tries an update in every cycle.

module sf_arbiter #(
    parameter int Inputs   = 24,
    parameter int LaneBits = 6,
    parameter int DataBits = 19
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic [Inputs-1:0]               valid_i,
    output logic [Inputs-1:0]               ready_o,
    input  logic [Inputs-1:0][LaneBits-1:0] lane_i,
    input  logic [Inputs-1:0][DataBits-1:0] data_i,

    output logic [Inputs-1:0]               won_o,   // two cycles after it was taken, or more
    output logic [Inputs-1:0][LaneBits-1:0] lane_o,
    output logic [Inputs-1:0][DataBits-1:0] data_o,
    output logic                            busy_o   // an update that was taken has yet to win
);

  localparam int Part = 6;  // rivals whose comparisons share a register
  localparam int Parts = (Inputs + Part - 1) / Part;

  logic [Inputs-1:0] trying_q, tried_q, lost;
  logic [Inputs-1:0][LaneBits-1:0] lane_q;
  logic [Inputs-1:0][DataBits-1:0] data_q;

  assign ready_o = ~lost;
  assign won_o   = tried_q & ~lost;
  assign busy_o  = (trying_q | lost) != '0;

  for (genvar i = 0; i < Inputs; i++) begin : g_input
    logic [Parts*Part-1:0] rivals;
    logic [Parts-1:0] beaten_q;

    always_comb begin
      rivals = '0;
      for (int other = 0; other < i; other++) begin
        rivals[other] = trying_q[other] && lane_q[other] == lane_q[i];
      end
    end

    assign lost[i] = tried_q[i] && beaten_q != '0;

    always_ff @(posedge clk_i) begin
      trying_q[i] <= rst_ni && (lost[i] || valid_i[i]);
      tried_q[i]  <= rst_ni && trying_q[i];
      for (int part = 0; part < Parts; part++) beaten_q[part] <= rivals[part*Part+:Part] != '0;
      {lane_q[i], data_q[i]} <= lost[i] ? {lane_o[i], data_o[i]} : {lane_i[i], data_i[i]};
      {lane_o[i], data_o[i]} <= {lane_q[i], data_q[i]};
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) known_verdicts : assert (^{ready_o, won_o, busy_o} !== 1'bx);
  end
`endif

endmodule
