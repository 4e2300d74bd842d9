// SPDX-License-Identifier: Apache-2.0
//
// Adds up by how much each run's newest state breaks the rows, and keeps that for the tracker, which
// sees the state later.

module sf_violations
  import sf_pkg::*;
#(
    parameter  int Rows          = 64,
    parameter  int Ways          = 2,
    parameter  int Slots         = 4,
    localparam int SlotBits      = index_bits(Slots),
    localparam int ViolationBits = violation_bits(Rows)
) (
    input logic clk_i,
    input logic rst_ni,

    // The unit's beats.
    input logic                           beat_i,
    input logic                           last_i,           // with beat_i: the pass ends
    input logic        [    SlotBits-1:0] slot_i,
    input logic signed [ResidualBits-1:0] excesses_i[Ways], // TResidual + 1; not negative

    input  logic [     SlotBits-1:0] read_slot_i,
    output logic [ViolationBits-1:0] violation_o   // a cycle later
);

  localparam int Levels = index_bits(Ways);
  localparam int TreeBits = ResidualBits + $clog2(Ways);
  localparam int TAdd = TResidual + 1 + Levels;

  logic signed [TreeBits-1:0] partial;
  logic [ViolationBits-1:0] total;
  logic add, last, keep_q;
  logic [SlotBits-1:0] keep_slot;

  sf_strobe_delay #(
      .Width(2),
      .Cycles(TAdd)
  ) u_strobes (
      .clk_i,
      .rst_ni,
      .strobe_i({beat_i, beat_i && last_i}),
      .strobe_o({add, last})
  );
  sf_delay #(
      .Width(SlotBits),
      .Cycles(TAdd + 1)
  ) u_slot (
      .clk_i,
      .data_i(slot_i),
      .data_o(keep_slot)
  );
  sf_adder_tree #(
      .Count(Ways),
      .Width(ResidualBits),
      .Levels(Levels)
  ) u_tree (
      .clk_i,
      .terms_i(excesses_i),
      .subtract_i('0),
      .sum_o(partial)
  );
  sf_accumulator #(
      .TermBits(TreeBits),
      .SumBits(ViolationBits)
  ) u_accumulator (
      .clk_i,
      .add_i(add),
      .last_i(last),
      .clear_i(last || !rst_ni),
      .term_i(partial),
      .subtract_i(1'b0),
      .total_o(total)
  );

  always_ff @(posedge clk_i) keep_q <= last;

  sf_ram #(
      .Width(ViolationBits),
      .AddrBits(SlotBits),
      .Style("distributed")
  ) u_totals (
      .clk_i,
      .write_i(keep_q),
      .write_addr_i(keep_slot),
      .write_data_i(total),
      .read_i(1'b1),
      .read_addr_i(read_slot_i),
      .read_data_o(violation_o)
  );

endmodule
