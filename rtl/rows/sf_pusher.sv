// SPDX-License-Identifier: Apache-2.0
//
// Turns a run's prices into the pushes on its spins. Once a pass's prices are written it sweeps the
// groups, with a cycle for each layer. The runs come in their fixed order, so a count is all its queue.

module sf_pusher
  import sf_pkg::*;
#(
    parameter  int Spins     = 256,
    parameter  int Lanes     = 32,
    parameter  int Slots     = 4,
    parameter  int Ranks     = 32,
    parameter  int Ways      = 2,
    parameter  int PushBits  = 21,
    localparam int LaneBits  = index_bits(Lanes),
    localparam int GroupBits = index_bits(Spins / Lanes),
    localparam int SlotBits  = index_bits(Slots),
    localparam int AddrBits  = index_bits(Slots * Spins / Lanes),
    localparam int RankBits  = index_bits(Ranks)
) (
    input logic clk_i,
    input logic rst_ni,

    // Steady during a batch.
    input logic                 on_i,          // low: every push is zero
    input logic [ShiftBits-1:0] shift_i,
    input logic [GroupBits-1:0] last_group_i,
    input logic [ RankBits-1:0] last_layer_i,
    input logic [ SlotBits-1:0] last_slot_i,

    // Writes of the lists.
    input logic                   write_i,
    input logic   [GroupBits-1:0] write_group_i,
    input logic   [ LaneBits-1:0] write_lane_i,
    input logic   [ RankBits-1:0] write_layer_i,
    input entry_t [     Ways-1:0] entries_i,

    // A pass of prices, a rank at a time.
    input logic                               priced_i,
    input logic                               priced_last_i,  // only with priced_i
    input logic [SlotBits-1:0]                priced_slot_i,
    input logic [RankBits-1:0]                priced_rank_i,
    input logic [    Ways-1:0][PriceBits-1:0] prices_i,

    // The engine's beats.
    output logic pushed_o,  // a pass may finish from the next cycle; its pushes will be in time
    input logic [AddrBits-1:0] addr_i,
    output logic [Lanes-1:0][PushBits-1:0] pushes_o  // TPush
);

  localparam int TileLanes = 4;
  localparam int TAdd = 1 + push_latency(Ways);  // counted from the choice of a layer

  // The sweep.
  logic sweeping, spin_last, pass_last, unused_round_last;
  logic [RankBits-1:0] layer_q;
  logic [GroupBits-1:0] group;
  logic [SlotBits-1:0] slot;
  logic [AddrBits-1:0] addr;

  assign spin_last = sweeping && layer_q == last_layer_i;

  sf_credit #(
      .Most(Slots)
  ) u_priced (
      .clk_i,
      .rst_ni,
      .give_i(priced_last_i),
      .take_i(spin_last && pass_last),
      .any_o(sweeping)
  );
  sf_sequencer #(
      .GroupBits(GroupBits),
      .SlotBits(SlotBits),
      .AddrBits(AddrBits)
  ) u_sequencer (
      .clk_i,
      .rst_ni,
      .last_group_i,
      .last_slot_i,
      .beat_i(spin_last),
      .group_o(group),
      .slot_o(slot),
      .addr_o(addr),
      .pass_last_o(pass_last),
      .round_last_o(unused_round_last)
  );
  // The engine needs longer to reach the pushes than the lanes need from here to write them.
  sf_strobe_delay #(
      .Width(1),
      .Cycles(ListCycles)
  ) u_pushed (
      .clk_i,
      .rst_ni,
      .strobe_i(spin_last && pass_last),
      .strobe_o(pushed_o)
  );

  always_ff @(posedge clk_i) layer_q <= !rst_ni || !sweeping || spin_last ? '0 : layer_q + 1'b1;

  // What the lanes are told. Each comes a cycle early, for the tiles' relays.
  typedef struct packed {
    logic on;
    logic [ShiftBits-1:0] shift;
    logic [GroupBits+RankBits-1:0] list_write_addr;
    logic [Ways-1:0][RankBits+EntryBits-1:0] entries;
    logic price_write;
    logic [SlotBits+RankBits-1:0] price_write_addr;
    logic [Ways-1:0][PriceBits-1:0] prices;
    logic [GroupBits+RankBits-1:0] list_addr;
    logic [SlotBits-1:0] slot;
    logic add, last, clear, keep;
    logic [AddrBits-1:0] keep_addr, addr;
  } bus_t;

  bus_t early;
  logic [Lanes-1:0] list_writes_q;

  assign early.on               = on_i;
  assign early.shift            = shift_i;
  assign early.list_write_addr  = {write_group_i, write_layer_i};
  assign early.price_write      = priced_i;
  assign early.price_write_addr = {priced_slot_i, priced_rank_i};
  assign early.prices           = prices_i;
  assign early.list_addr        = {group, layer_q};
  assign early.clear            = early.last || !rst_ni;

  for (genvar way = 0; way < Ways; way++) begin : g_way
    assign early.entries[way] = {entries_i[way].rank[RankBits-1:0], entries_i[way].coefficient};
  end

  sf_delay #(
      .Width(SlotBits),
      .Cycles(ListCycles - 1)
  ) u_slot (
      .clk_i,
      .data_i(slot),
      .data_o(early.slot)
  );
  sf_strobe_delay #(
      .Width(2),
      .Cycles(TAdd - 1)
  ) u_add (
      .clk_i,
      .rst_ni,
      .strobe_i({sweeping, spin_last}),
      .strobe_o({early.add, early.last})
  );
  sf_delay #(
      .Width(1 + AddrBits),
      .Cycles(TAdd + 1)
  ) u_keep (
      .clk_i,
      .data_i({spin_last, addr}),
      .data_o({early.keep, early.keep_addr})
  );
  sf_delay #(
      .Width(AddrBits),
      .Cycles(TPush - 3)
  ) u_addr (
      .clk_i,
      .data_i(addr_i),
      .data_o(early.addr)
  );

  always_ff @(posedge clk_i) list_writes_q <= write_i ? Lanes'(1) << write_lane_i : '0;

  for (genvar first = 0; first < Lanes; first += TileLanes) begin : g_tile
    bus_t bus;

    sf_relay #(
        .Width($bits(bus_t))
    ) u_relay (
        .clk_i,
        .data_i(early),
        .data_o(bus)
    );

    for (genvar lane = first; lane < first + TileLanes && lane < Lanes; lane++) begin : g_lane
      sf_push_lane #(
          .Ranks(Ranks),
          .Ways(Ways),
          .GroupBits(GroupBits),
          .SlotBits(SlotBits),
          .AddrBits(AddrBits),
          .PushBits(PushBits)
      ) u_lane (
          .clk_i,
          .on_i(bus.on),
          .shift_i(bus.shift),
          .list_write_i(list_writes_q[lane]),
          .list_write_addr_i(bus.list_write_addr),
          .entries_i(bus.entries),
          .price_write_i(bus.price_write),
          .price_write_addr_i(bus.price_write_addr),
          .prices_i(bus.prices),
          .list_addr_i(bus.list_addr),
          .slot_i(bus.slot),
          .add_i(bus.add),
          .last_i(bus.last),
          .clear_i(bus.clear),
          .keep_i(bus.keep),
          .keep_addr_i(bus.keep_addr),
          .addr_i(bus.addr),
          .push_o(pushes_o[lane])
      );
    end
  end

  // An entry has room for more ranks.
  logic unused_entries;
  assign unused_entries = ^entries_i;

endmodule
