// SPDX-License-Identifier: Apache-2.0
//
// From flips to updates of sums. Spin j's list lives in bank j % Banks, whose queue of flips holds a
// whole pass. So however long the lists take, the lanes never have to wait in mid-pass.

module sf_lists
  import sf_pkg::*;
#(
    parameter  int Spins      = 20480,
    parameter  int Lanes      = 64,
    parameter  int Banks      = 8,
    parameter  int UltraBanks = 0,
    parameter  int Words      = 12288,                      // of each bank's lists
    parameter  int JBits      = 8,
    localparam int SpinBits   = index_bits(Spins),
    localparam int GroupBits  = index_bits(Spins / Lanes),
    localparam int LaneBits   = index_bits(Lanes),
    localparam int WordBits   = index_bits(Words),
    localparam int DataBits   = GroupBits + JBits + 2,
    localparam int Outputs    = ListWays * Banks
) (
    input logic clk_i,
    input logic rst_ni,
    input logic fresh_i, // steady during a pass: it is a run's first

    // Writes of the lists, as for sf_machine.
    input logic                 write_i,
    input logic                 first_i,
    input logic  [SpinBits-1:0] spin_i,
    input logic  [WordBits-1:0] word_i,
    input list_t                list_i,

    // New signs.
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,
    input logic [    Lanes-1:0] flipped_i,

    // Updates. Those of the banks' first ways come first, as they are the busiest.
    output logic [Outputs-1:0]               valid_o,
    input  logic [Outputs-1:0]               ready_i,
    output logic [Outputs-1:0][LaneBits-1:0] lane_o,
    output logic [Outputs-1:0][DataBits-1:0] data_o,   // group above delta

    output logic done_o,   // a cycle late: the pass's last update has been taken
    input  logic finish_i  // only with done_o
);

  localparam int BankLanes = Lanes / Banks;
  localparam int RowBits = index_bits(Spins / Banks);
  localparam int PlaceBits = LaneBits + GroupBits;
  localparam int DivideCycles = greater(divider_cycles(Spins, Banks), divider_cycles(Spins, Lanes));

  if (Spins % Lanes != 0 || Lanes % Banks != 0) begin : g_rule
    $fatal(1, "%m: Banks must divide Lanes, and Lanes Spins");
  end

  // Loading. A neighbour is stored as its lane and its group.
  logic write, first;
  logic [index_bits(Banks)-1:0] write_bank;
  logic [RowBits-1:0] write_row;
  logic [WordBits-1:0] write_addr, write_more;
  logic [ListWays-1:0][PlaceBits+JBits-1:0] write_data;

  sf_divider #(
      .Count(Spins),
      .Divisor(Banks),
      .Cycles(DivideCycles)
  ) u_row (
      .clk_i,
      .value_i(spin_i),
      .quotient_o(write_row),
      .remainder_o(write_bank)
  );
  sf_delay #(
      .Width(2 + 2 * WordBits),
      .Cycles(DivideCycles)
  ) u_write (
      .clk_i,
      .data_i({write_i, first_i, word_i, WordBits'(list_i.more)}),
      .data_o({write, first, write_addr, write_more})
  );

  for (genvar way = 0; way < ListWays; way++) begin : g_neighbour
    logic [LaneBits-1:0] lane;
    logic [GroupBits-1:0] group;
    logic [JBits-1:0] coupling;

    sf_divider #(
        .Count(Spins),
        .Divisor(Lanes),
        .Cycles(DivideCycles)
    ) u_place (
        .clk_i,
        .value_i(SpinBits'(list_i.neighbours[way].spin)),
        .quotient_o(group),
        .remainder_o(lane)
    );
    sf_delay #(
        .Width(JBits),
        .Cycles(DivideCycles)
    ) u_coupling (
        .clk_i,
        .data_i(JBits'(list_i.neighbours[way].coupling)),
        .data_o(coupling)
    );

    assign write_data[way] = {lane, group, coupling};
  end

  logic [Banks-1:0] done_q;

  assign done_o = &done_q;

  for (genvar bank = 0; bank < Banks; bank++) begin : g_bank
    logic [BankLanes-1:0] bank_flipped, bank_negative;
    logic [RowBits-1:0] row, own_row;
    logic flip, negative, ready, drained, reading, room_q, own_write, own_first, fresh;
    logic [WordBits-1:0] own_addr, own_more;
    logic [ListWays-1:0][PlaceBits+JBits-1:0] own_data;
    logic [ListWays-1:0] updates, rooms, holding;
    logic [ListWays-1:0][PlaceBits-1:0] places;
    logic [ListWays-1:0][JBits+1:0] deltas;

    for (genvar i = 0; i < BankLanes; i++) begin : g_share
      assign bank_flipped[i]  = flipped_i[i*Banks+bank];
      assign bank_negative[i] = negative_i[i*Banks+bank];
    end

    sf_relay #(
        .Width(3 + RowBits + 2 * WordBits + $bits(own_data))
    ) u_relay (
        .clk_i,
        .data_i({
          fresh_i,
          write && int'(write_bank) == bank,
          first,
          write_row,
          write_addr,
          write_more,
          write_data
        }),
        .data_o({fresh, own_write, own_first, own_row, own_addr, own_more, own_data})
    );
    sf_flip_queue #(
        .Width(BankLanes),
        .Groups(Spins / Lanes),
        .Slots(1)
    ) u_queue (
        .clk_i,
        .rst_ni,
        .signs_i,
        .last_i(signs_last_i),
        .group_i(signs_group_i),
        .flipped_i(bank_flipped),
        .negative_i(bank_negative),
        .flip_o(flip),
        .ready_i(ready),
        .row_o(row),
        .negative_o(negative),
        .drained_o(drained),
        .finish_i
    );
    sf_list_bank #(
        .Lists(Spins / Banks),
        .Words(Words),
        .PlaceBits(PlaceBits),
        .JBits(JBits),
        .Ultra(bank < UltraBanks)
    ) u_bank (
        .clk_i,
        .rst_ni,
        .fresh_i(fresh),
        .write_i(own_write),
        .write_first_i(own_first),
        .write_row_i(own_row),
        .write_more_i(own_more),
        .write_addr_i(own_addr),
        .write_data_i(own_data),
        .flip_i(flip),
        .row_i(row),
        .negative_i(negative),
        .ready_o(ready),
        .room_i(room_q),
        .update_o(updates),
        .place_o(places),
        .delta_o(deltas),
        .busy_o(reading)
    );

    for (genvar way = 0; way < ListWays; way++) begin : g_way
      localparam int Output = way * Banks + bank;

      sf_update_queue #(
          .Width(LaneBits + DataBits)
      ) u_updates (
          .clk_i,
          .rst_ni,
          .room_o(rooms[way]),
          .push_i(updates[way]),
          .data_i({places[way], deltas[way]}),
          .valid_o(valid_o[Output]),
          .ready_i(ready_i[Output]),
          .data_o({lane_o[Output], data_o[Output]}),
          .busy_o(holding[way])
      );
    end

    always_ff @(posedge clk_i) begin
      room_q       <= &rooms;
      done_q[bank] <= rst_ni && !finish_i && drained && !flip && !reading && holding == '0;
    end
  end

  // A word of the stream has room for wider formats.
  logic unused_list;
  assign unused_list = ^list_i;

endmodule
