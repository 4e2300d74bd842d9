// SPDX-License-Identifier: Apache-2.0
//
// Spreads a spin's entries out into its column of all the rows, with zeros between them. The host
// sends each entry once, as the lists hold it, so residuals and pushes cannot see different matrices.

module sf_column
  import sf_pkg::*;
#(
    parameter  int Ranks    = 32,
    parameter  int Ways     = 2,
    localparam int RankBits = index_bits(Ranks)
) (
    input logic clk_i,
    input logic write_i,
    input logic first_i,  // with write_i: a new spin begins
    input entry_t [Ways-1:0] entries_i,
    output logic [Ranks-1:0][Ways-1:0][EntryBits-1:0] column_o  // so far, from the next cycle
);

  for (genvar rank = 0; rank < Ranks; rank++) begin : g_rank
    for (genvar way = 0; way < Ways; way++) begin : g_way
      logic named;

      assign named = entries_i[way].rank[RankBits-1:0] == RankBits'(rank);

      always_ff @(posedge clk_i) begin
        if (write_i && first_i && !named) column_o[rank][way] <= '0;
        else if (write_i && named) column_o[rank][way] <= entries_i[way].coefficient;
      end
    end
  end

  // An entry has room for more ranks.
  logic unused_entries;
  assign unused_entries = ^entries_i;

endmodule
