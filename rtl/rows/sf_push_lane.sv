// SPDX-License-Identifier: Apache-2.0
//
// The pushes on one lane's spins: a' price. In each cycle it takes one entry of a spin from every way,
// and looks up that row's price in a copy of its own. The pushes wait in a memory for their beats.

module sf_push_lane
  import sf_pkg::*;
#(
    parameter  int Ranks     = 32,
    parameter  int Ways      = 2,
    parameter  int GroupBits = 5,
    parameter  int SlotBits  = 2,
    parameter  int AddrBits  = 7,
    parameter  int PushBits  = 21,
    localparam int RankBits  = index_bits(Ranks)
) (
    input logic                 clk_i,
    input logic                 on_i,    // steady; low: every push is zero
    input logic [ShiftBits-1:0] shift_i, // steady

    input logic list_write_i,
    input logic [GroupBits+RankBits-1:0] list_write_addr_i,  // group above layer
    input logic [Ways-1:0][RankBits+EntryBits-1:0] entries_i,  // rank above coefficient

    input logic                                        price_write_i,
    input logic [SlotBits+RankBits-1:0]                price_write_addr_i,  // slot above rank
    input logic [             Ways-1:0][PriceBits-1:0] prices_i,

    // A layer of a spin, and what follows it.
    input logic [GroupBits+RankBits-1:0] list_addr_i,
    input logic [SlotBits-1:0] slot_i,  // BankCycles later
    input logic add_i,  // push_latency(Ways) after list_addr_i; as for sf_accumulator
    input logic last_i,
    input logic clear_i,
    input logic keep_i,  // two cycles after last_i
    input logic [AddrBits-1:0] keep_addr_i,

    input  logic        [AddrBits-1:0] addr_i,
    output logic signed [PushBits-1:0] push_o   // two cycles later
);

  localparam int TermBits = EntryBits + PriceBits;
  localparam int TreeBits = TermBits + $clog2(Ways);
  localparam int TotalBits = TermBits + $clog2(Ranks * Ways);

  logic [Ways-1:0][RankBits+EntryBits-1:0] read_entries, entries;
  logic signed [TermBits-1:0] terms[Ways];
  logic signed [TreeBits-1:0] partial;
  logic signed [TotalBits-1:0] total;
  logic signed [PushBits-1:0] push, kept;

  sf_ram #(
      .Width($bits(entries)),
      .AddrBits(GroupBits + RankBits),
      .Style("block")
  ) u_lists (
      .clk_i,
      .write_i(list_write_i),
      .write_addr_i(list_write_addr_i),
      .write_data_i(entries_i),
      .read_i(1'b1),
      .read_addr_i(list_addr_i),
      .read_data_o(read_entries)
  );
  sf_delay #(
      .Width($bits(entries)),
      .Cycles(BankCycles - 1)
  ) u_entries (
      .clk_i,
      .data_i(read_entries),
      .data_o(entries)
  );

  for (genvar way = 0; way < Ways; way++) begin : g_way
    logic signed [PriceBits-1:0] read_price, price;
    logic signed [EntryBits-1:0] coefficient;

    sf_ram #(
        .Width(PriceBits),
        .AddrBits(SlotBits + RankBits),
        .Style("block")
    ) u_prices (
        .clk_i,
        .write_i(price_write_i),
        .write_addr_i(price_write_addr_i),
        .write_data_i(prices_i[way]),
        .read_i(1'b1),
        .read_addr_i({slot_i, entries[way][EntryBits+:RankBits]}),
        .read_data_o(read_price)
    );
    sf_delay #(
        .Width(PriceBits),
        .Cycles(BankCycles - 1)
    ) u_price (
        .clk_i,
        .data_i(read_price),
        .data_o(price)
    );
    sf_delay #(
        .Width(EntryBits),
        .Cycles(BankCycles)
    ) u_coefficient (
        .clk_i,
        .data_i(entries[way][EntryBits-1:0]),
        .data_o(coefficient)
    );
    sf_multiplier #(
        .ABits(PriceBits),
        .BBits(EntryBits),
        .Drop(0)
    ) u_term (
        .clk_i,
        .a_i(price),
        .b_i(coefficient),
        .product_o(terms[way])
    );
  end

  sf_adder_tree #(
      .Count(Ways),
      .Width(TermBits),
      .Levels(index_bits(Ways))
  ) u_tree (
      .clk_i,
      .terms_i(terms),
      .subtract_i('0),
      .sum_o(partial)
  );
  sf_accumulator #(
      .TermBits(TreeBits),
      .SumBits(TotalBits)
  ) u_accumulator (
      .clk_i,
      .add_i,
      .last_i,
      .clear_i,
      .term_i(partial),
      .subtract_i(1'b0),
      .total_o(total)
  );
  sf_shifter #(
      .InBits(TotalBits),
      .OutBits(PushBits)
  ) u_shifter (
      .clk_i,
      .value_i(total),
      .shift_i,
      .value_o(push)
  );
  sf_ram #(
      .Width(PushBits),
      .AddrBits(AddrBits),
      .Style("distributed")
  ) u_pushes (
      .clk_i,
      .write_i(keep_i),
      .write_addr_i(keep_addr_i),
      .write_data_i(push),
      .read_i(1'b1),
      .read_addr_i(addr_i),
      .read_data_o(kept)
  );

  always_ff @(posedge clk_i) push_o <= on_i ? kept : '0;

endmodule
