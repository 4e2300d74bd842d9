// SPDX-License-Identifier: Apache-2.0
//
// However long the arbiter refuses, a bank that heeds room_o never overfills sf_update_queue, and is
// never kept waiting by an empty one. sf_fifo's proof then shows that nothing is lost.

module sf_update_queue_proof
  import sf_pkg::*;
#(
    parameter int Depth = 8
) (
    input logic       clk_i,
    input logic       rst_ni,
    input logic       read_i,  // the bank would read a word, with a neighbour in this way
    input logic [1:0] data_i,
    input logic       ready_i
);

  logic live_o, room_o, push_i, valid_o, busy_o, room_q;
  logic [1:0] data_o;
  logic [WalkCycles-1:0] coming_q;
  logic [index_bits(Depth)-1:0] stored;
  logic [7:0] held_q;
  int promised;

  sf_first_reset u_reset (.*);
  sf_update_queue #(
      .Width(2),
      .Depth(Depth)
  ) u_dut (
      .*
  );

  assign push_i   = coming_q[WalkCycles-1];
  assign stored   = u_dut.u_fifo.write_addr_q - u_dut.u_fifo.read_addr_q;
  assign promised = int'(held_q) + $countones({coming_q, room_q});

  always_ff @(posedge clk_i) begin
    room_q   <= room_o;
    coming_q <= rst_ni ? {coming_q[WalkCycles-2:0], room_q && read_i} : '0;
    held_q   <= rst_ni ? held_q + 8'(push_i) - 8'(valid_o && ready_i) : '0;
  end

  always_comb begin
    if (live_o) begin
      room_for_all_that_may_come : assert (promised <= Depth);
      busy_while_it_holds_any : assert (busy_o == (held_q != 0));
      room_when_empty : assert (busy_o || room_o);

      // What the induction needs to know.
      assert (held_q == 8'(u_dut.count_q) && held_q == 8'(stored) + 8'(valid_o));
      assert (valid_o || stored <= 1);

      it_fills : cover (held_q == 8'(Depth));
    end
  end

endmodule
