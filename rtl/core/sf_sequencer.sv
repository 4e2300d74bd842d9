// SPDX-License-Identifier: Apache-2.0
//
// Says which spins the next beat carries. A pass is every group of one slot's run, and a round is
// one pass for each slot of the batch, in order. The address counts the beats of a round.

module sf_sequencer #(
    parameter int GroupBits = 4,
    parameter int SlotBits  = 1,
    parameter int AddrBits  = 4
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    input  logic [GroupBits-1:0] last_group_i,  // steady from a cycle before a round
    input  logic [ SlotBits-1:0] last_slot_i,   // likewise
    input  logic                 beat_i,        // the beat that the outputs describe goes by
    output logic [GroupBits-1:0] group_o,
    output logic [ SlotBits-1:0] slot_o,
    output logic [ AddrBits-1:0] addr_o,
    output logic                 pass_last_o,
    output logic                 round_last_o
);

  // The two flags start the controller's longest paths, so each is worked out a cycle ahead.
  logic restart, pass_last_d, slot_last_d;
  logic [GroupBits-1:0] group_before_last_q;
  logic [SlotBits-1:0] slot_before_last_q;

  assign restart = !rst_ni || (beat_i && round_last_o);

  always_comb begin
    pass_last_d = group_o == last_group_i;
    slot_last_d = slot_o == last_slot_i;
    if (restart) begin
      pass_last_d = last_group_i == '0;
      slot_last_d = last_slot_i == '0;
    end else if (beat_i && pass_last_o) begin
      pass_last_d = last_group_i == '0;
      slot_last_d = slot_o == slot_before_last_q;
    end else if (beat_i) begin
      pass_last_d = group_o == group_before_last_q;
    end
  end

  always_ff @(posedge clk_i) begin
    group_before_last_q <= last_group_i - 1'b1;
    slot_before_last_q  <= last_slot_i - 1'b1;
    pass_last_o         <= pass_last_d;
    round_last_o        <= pass_last_d && slot_last_d;

    if (restart) begin
      group_o <= '0;
      slot_o  <= '0;
      addr_o  <= '0;
    end else if (beat_i) begin
      group_o <= pass_last_o ? '0 : group_o + 1'b1;
      slot_o  <= slot_o + SlotBits'(pass_last_o);
      addr_o  <= addr_o + 1'b1;
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (beat_i) inside_the_batch : assert (group_o <= last_group_i && slot_o <= last_slot_i);
    end
  end
`endif

endmodule
