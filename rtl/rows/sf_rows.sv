// SPDX-License-Identifier: Apache-2.0
//
// The constraint unit. It hears the same signs as the flip engine, and holds each of the engine's passes
// until it has priced that state's rows and knows the pushes on its spins. Meanwhile the other runs
// keep the lanes busy.
//
// Row k is rank k / Ways of way k % Ways. A job without rows finds a weight of 1, no push and no hold.

module sf_rows
  import sf_pkg::*;
#(
    parameter  int Spins         = 256,
    parameter  int Lanes         = 32,
    parameter  int Banks         = 1,
    parameter  int Slots         = 4,
    parameter  int Rows          = 64,
    parameter  int Ways          = 2,                                  // divides Rows
    parameter  int FracBits      = 12,
    parameter  int WordBits      = 16,
    parameter  int GainBits      = 10,
    parameter  int PumpBits      = 32,
    localparam int XBits         = FracBits + 2,
    localparam int SpinBits      = index_bits(Spins),
    localparam int GroupBits     = index_bits(Spins / Lanes),
    localparam int SlotBits      = index_bits(Slots),
    localparam int AddrBits      = index_bits(Slots * Spins / Lanes),
    localparam int RankBits      = index_bits(Rows / Ways),
    localparam int PushBits      = push_bits(WordBits),
    localparam int ViolationBits = violation_bits(Rows)
) (
    input logic                     clk_i,
    input logic                     rst_ni,
    input pricing_t                 pricing_i,     // steady during a job
    input logic     [GroupBits-1:0] last_group_i,  // likewise
    input logic     [ SlotBits-1:0] last_slot_i,   // steady during a batch
    input logic                     restart_i,     // a batch begins

    // Writes, as for sf_machine.
    input logic                  entry_write_i,
    input logic   [    Ways-1:0] row_write_i,
    input logic   [SpinBits-1:0] spin_i,
    input logic   [RankBits-1:0] place_i,
    input entry_t [    Ways-1:0] entries_i,
    input row_t                  row_i,

    // New signs, at TSign.
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,
    input logic [    Lanes-1:0] flipped_i,

    // The engine's passes and beats.
    output logic                                   hold_o,       // it may finish no pass
    input  logic                                   finish_i,     // it finishes one
    input  logic [     SlotBits-1:0]               slot_i,
    input  logic [     AddrBits-1:0]               addr_i,
    output logic [        XBits-1:0]               weight_o,     // TState
    output logic [ViolationBits-1:0]               violation_o,  // TSum
    output logic [        Lanes-1:0][PushBits-1:0] pushes_o,     // TPush

    // Every rank of every state.
    output logic                              trace_valid_o,
    output logic [Ways-1:0][ResidualBits-1:0] trace_r_o,
    output logic [Ways-1:0][   PriceBits-1:0] trace_mu_o
);

  if (Rows % Ways != 0) begin : g_rule
    $fatal(1, "%m: Ways must divide Rows");
  end

  logic on_q;

  always_ff @(posedge clk_i) on_q <= pricing_i.on;

  // Prices.
  logic priced, priced_last;
  logic [SlotBits-1:0] priced_slot, read_slot;
  logic [RankBits-1:0] priced_rank;
  logic [Ways-1:0][PriceBits-1:0] prices;
  logic [XBits-1:0] weight;
  logic [ViolationBits-1:0] violation, violation_q;

  sf_delay #(
      .Width(SlotBits),
      .Cycles(TState - 2)
  ) u_slot (
      .clk_i,
      .data_i(slot_i),
      .data_o(read_slot)
  );
  sf_prices #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Banks(Banks),
      .Slots(Slots),
      .Ranks(Rows / Ways),
      .Ways(Ways),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .PumpBits(PumpBits)
  ) u_prices (
      .signs_i(signs_i && on_q),
      .priced_o(priced),
      .priced_last_o(priced_last),
      .priced_slot_o(priced_slot),
      .priced_rank_o(priced_rank),
      .prices_o(prices),
      .slot_i(read_slot),
      .weight_o(weight),
      .violation_o(violation),
      .*
  );

  always_ff @(posedge clk_i) begin
    weight_o    <= on_q ? weight : XBits'(1 << FracBits);
    violation_q <= on_q ? violation : '0;
    violation_o <= violation_q;
  end

  // Pushes.
  logic write, pushed, ready;
  logic [GroupBits-1:0] write_group;
  logic [index_bits(Lanes)-1:0] write_lane;
  logic [RankBits-1:0] write_layer;
  entry_t [Ways-1:0] entries;

  sf_divider #(
      .Count(Spins),
      .Divisor(Lanes)
  ) u_write_place (
      .clk_i,
      .value_i(spin_i),
      .quotient_o(write_group),
      .remainder_o(write_lane)
  );
  sf_delay #(
      .Width(1 + RankBits + $bits(entries)),
      .Cycles(divider_cycles(Spins, Lanes))
  ) u_write (
      .clk_i,
      .data_i({entry_write_i, place_i, entries_i}),
      .data_o({write, write_layer, entries})
  );
  sf_pusher #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Slots(Slots),
      .Ranks(Rows / Ways),
      .Ways(Ways),
      .PushBits(PushBits)
  ) u_pusher (
      .on_i(on_q),
      .shift_i(ShiftBits'(pricing_i.shift)),
      .last_layer_i(RankBits'(pricing_i.last_layer)),
      .write_i(write),
      .write_group_i(write_group),
      .write_lane_i(write_lane),
      .write_layer_i(write_layer),
      .entries_i(entries),
      .priced_i(priced),
      .priced_last_i(priced_last),
      .priced_slot_i(priced_slot),
      .priced_rank_i(priced_rank),
      .prices_i(prices),
      .pushed_o(pushed),
      .*
  );
  sf_credit #(
      .Most(Slots)
  ) u_pushed (
      .clk_i,
      .rst_ni,
      .give_i(pushed),
      .take_i(finish_i && on_q),
      .any_o(ready)
  );

  assign hold_o = on_q && !ready;

endmodule
