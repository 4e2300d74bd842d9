// SPDX-License-Identifier: Apache-2.0
//
// What sf_loader needs to know of the packets of rows and of prices: their sizes, where they end, and
// whether an entry is sound. It keeps the numbers of theirs that are steady during a job.

module sf_row_loader
  import sf_pkg::*;
#(
    parameter  int Ranks    = 32,
    parameter  int Ways     = 2,
    localparam int RankBits = index_bits(Ranks)
) (
    input logic clk_i,
    input logic rst_ni,

    // A beat, in sf_loader's register.
    input logic [StreamBits-1:0] next_i,  // a cycle early
    input logic [StreamBits-1:0] data_i,
    input logic header_i,  // it would be a header
    output logic fits_o,  // and, if of rows, have a size that fits
    input logic accept_i,  // it is the header of rows, which replace the old ones
    input logic entries_i,  // it is a layer of a spin
    output logic spin_end_o,  // which is the spin's last
    input logic prices_i,  // it is in the body of prices
    output logic end_o,  // and is the last
    output logic unsound_o,  // as a layer, it has a rank out of range or out of order

    // For sf_machine.
    output logic     [    Ways-1:0] row_write_o,
    output logic     [RankBits-1:0] place_o,
    output pricing_t                pricing_o     // `on` is low
);

  localparam int Heads = 2;  // beats of prices before the rows' own

  logic [RankBits-1:0] last_rank_q, last_layer_q;
  logic [Heads-1:0] head_q;  // one-hot, and zero among the rows
  logic [Ways-1:0] way_q;  // one-hot among the rows, and else zero
  logic [6:0][31:0] shared_q;

  assign spin_end_o = place_o == last_layer_q;
  assign end_o = way_q[Ways-1] && place_o == last_rank_q;
  assign row_write_o = prices_i ? way_q : '0;
  assign pricing_o = '{
          on: 1'b0,
          last_rank: 16'(last_rank_q),
          last_layer: 16'(last_layer_q),
          weight: shared_q[0],
          d_weight: shared_q[1],
          stiffness: shared_q[2],
          d_stiffness: shared_q[3],
          eta: shared_q[4],
          shift: shared_q[5],
          bias: shared_q[6]
      };

  always_ff @(posedge clk_i) begin
    fits_o <= counts_to(next_i[64+:32], Ranks) && counts_to(next_i[96+:32], Ranks);

    if (!rst_ni) last_rank_q <= '0;
    else if (accept_i) last_rank_q <= data_i[64+:RankBits] - 1'b1;
    if (accept_i) last_layer_q <= data_i[96+:RankBits] - 1'b1;

    if (header_i) begin
      {way_q, head_q} <= (Ways + Heads)'(1);
      place_o         <= '0;
    end else if (entries_i) begin
      place_o <= spin_end_o ? '0 : place_o + 1'b1;
    end else if (prices_i) begin
      head_q  <= head_q << 1;
      way_q   <= way_q << 1 | Ways'(head_q[Heads-1] || way_q[Ways-1]);
      place_o <= place_o + RankBits'(way_q[Ways-1]);
    end

    if (prices_i && head_q[0]) shared_q[3:0] <= data_i;
    if (prices_i && head_q[1]) shared_q[6:4] <= data_i[0+:96];
  end

  // A spin's ranks rise in each way, and so no row comes twice.
  entry_t [Ways-1:0] entries;
  logic [Ways-1:0] unsound;

  assign entries = data_i[$bits(entries)-1:0];

  for (genvar way = 0; way < Ways; way++) begin : g_way
    logic [RankBits-1:0] rank, before_q;

    assign rank = entries[way].rank[RankBits-1:0];
    assign unsound[way] = entries[way].rank >> RankBits != '0 || rank > last_rank_q ||
        (place_o != '0 && rank <= before_q);

    always_ff @(posedge clk_i) if (entries_i) before_q <= rank;
  end

  assign unsound_o = unsound != '0;

  // The header's first words are for sf_loader, and the coefficients for the core.
  logic unused_bits;
  assign unused_bits = ^{next_i, entries};

endmodule
