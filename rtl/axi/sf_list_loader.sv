// SPDX-License-Identifier: Apache-2.0
//
// What sf_loader needs to know of the packet of lists: where a spin's list ends, where each word goes,
// and whether it is sound. The lists of a bank are stored one after another.

module sf_list_loader
  import sf_pkg::*;
#(
    parameter  int Spins    = 20480,
    parameter  int Banks    = 8,
    parameter  int Words    = 12288,              // of each bank
    localparam int SpinBits = index_bits(Spins),
    localparam int WordBits = index_bits(Words)
) (
    input logic clk_i,

    // A beat, in sf_loader's register.
    input  list_t                next_i,       // a cycle early
    input  list_t                list_i,
    input  logic                 header_i,     // it would be a header
    input  logic                 write_i,      // it is in the body of lists
    input  logic  [SpinBits-1:0] last_spin_i,
    output logic                 first_o,      // it is a list's first word
    output logic                 last_o,       // and its last
    output logic  [WordBits-1:0] word_o,       // its address in its bank
    output logic                 unsound_o
);

  localparam int CountBits = $clog2(Words + 1);

  // The words that each bank has filled. They turn with the spins, so that this one's is at the front.
  logic [Banks-1:0][CountBits-1:0] filled_q;
  logic [CountBits-1:0] filled_d;
  logic [WordBits-1:0] due_q;  // the count that the list's next word must have
  logic huge_q;
  logic [ListWays-1:0] outside;

  assign word_o   = WordBits'(filled_q[0]);
  assign filled_d = filled_q[0] + 1'b1;

  for (genvar way = 0; way < ListWays; way++) begin : g_way
    assign outside[way] = list_i.neighbours[way].spin > 16'(last_spin_i);
  end

  assign unsound_o = outside != '0 || huge_q || (!first_o && WordBits'(list_i.more) != due_q) ||
      int'(filled_q[0]) == Words;

  always_ff @(posedge clk_i) begin
    last_o <= next_i.more == '0;
    huge_q <= next_i.more >> WordBits != '0;

    if (header_i) begin
      filled_q <= '0;
      first_o  <= 1'b1;
    end else if (write_i) begin
      if (last_o) filled_q <= $bits(filled_q)'({filled_d, filled_q} >> CountBits);
      else filled_q[0] <= filled_d;
      first_o <= last_o;
      due_q   <= WordBits'(list_i.more) - 1'b1;
    end
  end

  // The couplings are for the core.
  logic unused_lists;
  assign unused_lists = ^{next_i, list_i};

endmodule
