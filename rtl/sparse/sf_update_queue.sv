// SPDX-License-Identifier: Apache-2.0
//
// Holds one way's updates until the arbiter takes them. It asks its bank to stop reading while it
// still has room for all that may be on their way, so it cannot overflow.

module sf_update_queue
  import sf_pkg::*;
#(
    parameter int Width = 25,
    parameter int Depth = UpdateDepth
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    output logic             room_o,   // the cycle after it, a word may be read
    input  logic             push_i,   // WalkCycles after that
    input  logic [Width-1:0] data_i,
    output logic             valid_o,  // as for sf_fifo
    input  logic             ready_i,
    output logic [Width-1:0] data_o,
    output logic             busy_o    // from the cycle after a push: it holds an update
);

  localparam int CountBits = $clog2(Depth + 1);
  localparam int Unseen = WalkCycles + 2;  // reads that the count does not show, with the next

  if (Depth < Unseen) begin : g_rule
    $fatal(1, "%m: Depth must be at least WalkCycles + 2");
  end

  logic [CountBits-1:0] count_q;

  assign room_o = int'(count_q) <= Depth - Unseen;
  assign busy_o = count_q != '0;

  always_ff @(posedge clk_i)
    count_q <= rst_ni ? count_q + CountBits'(push_i) - CountBits'(valid_o && ready_i) : '0;

  sf_fifo #(
      .Width(Width),
      .Depth(Depth)
  ) u_fifo (
      .*
  );

endmodule
