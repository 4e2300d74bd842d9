// SPDX-License-Identifier: Apache-2.0
//
// From flips to prices. It keeps a s for every row and run as the flip engine keeps J s, and prices a
// run's rows as soon as its flips are in, one of each way in a beat.

module sf_prices
  import sf_pkg::*;
#(
    parameter  int Spins         = 256,
    parameter  int Lanes         = 32,
    parameter  int Banks         = 1,
    parameter  int Slots         = 4,
    parameter  int Ranks         = 32,
    parameter  int Ways          = 2,
    parameter  int FracBits      = 12,
    parameter  int WordBits      = 16,
    parameter  int GainBits      = 10,
    parameter  int PumpBits      = 32,
    localparam int XBits         = FracBits + 2,
    localparam int SpinBits      = index_bits(Spins),
    localparam int GroupBits     = index_bits(Spins / Lanes),
    localparam int SlotBits      = index_bits(Slots),
    localparam int RankBits      = index_bits(Ranks),
    localparam int ViolationBits = violation_bits(Ranks * Ways)
) (
    input logic                    clk_i,
    input logic                    rst_ni,
    input pricing_t                pricing_i,    // steady during a job
    input logic     [SlotBits-1:0] last_slot_i,  // steady during a batch
    input logic                    restart_i,    // a batch begins

    // Writes, as for sf_machine.
    input logic                  entry_write_i,
    input logic   [    Ways-1:0] row_write_i,
    input logic   [SpinBits-1:0] spin_i,
    input logic   [RankBits-1:0] place_i,
    input entry_t [    Ways-1:0] entries_i,
    input row_t                  row_i,

    // New signs, as for sf_flip_matrix.
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,
    input logic [    Lanes-1:0] flipped_i,

    // A pass of prices, a rank at a time.
    output logic                               priced_o,
    output logic                               priced_last_o,  // only with priced_o
    output logic [SlotBits-1:0]                priced_slot_o,
    output logic [RankBits-1:0]                priced_rank_o,
    output logic [    Ways-1:0][PriceBits-1:0] prices_o,

    // What goes with a slot's newest prices, a cycle after slot_i.
    input  logic [     SlotBits-1:0] slot_i,
    output logic [        XBits-1:0] weight_o,
    output logic [ViolationBits-1:0] violation_o,

    // Every rank of every state.
    output logic                              trace_valid_o,
    output logic [Ways-1:0][ResidualBits-1:0] trace_r_o,
    output logic [Ways-1:0][   PriceBits-1:0] trace_mu_o
);

  localparam int Rows = Ranks * Ways;
  localparam int SumBits = row_sum_bits(Spins);
  localparam int AddrBits = index_bits(Slots * Ranks);

  // A column is written whole after each layer, and so is complete after the last.
  logic [Rows*EntryBits-1:0] column;
  logic column_write_q;
  logic [SpinBits-1:0] spin_q;

  sf_column #(
      .Ranks(Ranks),
      .Ways(Ways)
  ) u_column (
      .clk_i,
      .write_i(entry_write_i),
      .first_i(place_i == '0),
      .entries_i,
      .column_o(column)
  );

  always_ff @(posedge clk_i) {column_write_q, spin_q} <= {entry_write_i, spin_i};

  // The sums, and their beats.
  logic beat, pass_last, round_last, fresh, epoch, unused_finish;
  logic [RankBits-1:0] rank;
  logic [SlotBits-1:0] slot, scaled_slot;
  logic [AddrBits-1:0] addr;
  logic signed [SumBits-1:0] sums[Ways];

  sf_flip_matrix #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Outputs(Rows),
      .SumLanes(Ways),
      .BeatColumns(Rows),
      .Banks(Banks),
      .Slots(Slots),
      .JBits(EntryBits),
      .SumBits(SumBits)
  ) u_a (
      .last_beat_i(RankBits'(pricing_i.last_rank)),
      .j_write_i(column_write_q),
      .j_row_i(spin_q),
      .j_piece_i('0),
      .j_data_i(column),
      .hold_i(1'b0),
      .finish_o(unused_finish),
      .beat_o(beat),
      .beat_last_i(pass_last),
      .fresh_i(fresh),
      .addr_i(addr),
      .sums_o(sums),
      .*
  );
  sf_sequencer #(
      .GroupBits(RankBits),
      .SlotBits(SlotBits),
      .AddrBits(AddrBits)
  ) u_sequencer (
      .clk_i,
      .rst_ni,
      .last_group_i(RankBits'(pricing_i.last_rank)),
      .last_slot_i,
      .beat_i(beat),
      .group_o(rank),
      .slot_o(slot),
      .addr_o(addr),
      .pass_last_o(pass_last),
      .round_last_o(round_last)
  );
  sf_strobe_delay #(
      .Width(1),
      .Cycles(TScaled)
  ) u_at_scaled (
      .clk_i,
      .rst_ni,
      .strobe_i(beat),
      .strobe_o(trace_valid_o)
  );
  sf_strobe_delay #(
      .Width(2),
      .Cycles(TPrice)
  ) u_at_price (
      .clk_i,
      .rst_ni,
      .strobe_i({beat, beat && pass_last}),
      .strobe_o({priced_o, priced_last_o})
  );
  sf_delay #(
      .Width(SlotBits),
      .Cycles(TScaled)
  ) u_scaled_slot (
      .clk_i,
      .data_i(slot),
      .data_o(scaled_slot)
  );
  sf_delay #(
      .Width(SlotBits + RankBits),
      .Cycles(TPrice)
  ) u_priced_place (
      .clk_i,
      .data_i({slot, rank}),
      .data_o({priced_slot_o, priced_rank_o})
  );

  // The ramps. The lanes come to a run later, so its weight is kept for them.
  logic signed [XBits-1:0] weight;
  logic signed [WordBits-1:0] stiffness;

  sf_ramps #(
      .FracBits(FracBits),
      .WordBits(WordBits),
      .PumpBits(PumpBits)
  ) u_ramps (
      .clk_i,
      .weight_i(PumpBits'(pricing_i.weight)),
      .d_weight_i(PumpBits'(pricing_i.d_weight)),
      .stiffness_i(PumpBits'(pricing_i.stiffness)),
      .d_stiffness_i(PumpBits'(pricing_i.d_stiffness)),
      .restart_i,
      .round_i(beat && round_last),
      .fresh_o(fresh),
      .epoch_o(epoch),
      .weight_o(weight),
      .stiffness_o(stiffness)
  );
  sf_ram #(
      .Width(XBits),
      .AddrBits(SlotBits),
      .Style("distributed")
  ) u_weights (
      .clk_i,
      .write_i(trace_valid_o),
      .write_addr_i(scaled_slot),
      .write_data_i(weight),
      .read_i(1'b1),
      .read_addr_i(slot_i),
      .read_data_o(weight_o)
  );

  // The rows.
  logic signed [ResidualBits-1:0] excesses[Ways];

  for (genvar way = 0; way < Ways; way++) begin : g_way
    sf_pricer #(
        .Ranks(Ranks),
        .Slots(Slots),
        .SumBits(SumBits),
        .FracBits(FracBits),
        .WordBits(WordBits),
        .GainBits(GainBits)
    ) u_pricer (
        .clk_i,
        .eta_i(WordBits'(pricing_i.eta)),
        .write_i(row_write_i[way]),
        .write_rank_i(place_i),
        .row_i,
        .beat_i(beat),
        .rank_i(rank),
        .addr_i(addr),
        .fresh_i(fresh),
        .epoch_i(epoch),
        .sum_i(sums[way]),
        .excess_o(excesses[way]),
        .stiffness_i(stiffness),
        .residual_o(trace_r_o[way]),
        .mu_o(trace_mu_o[way]),
        .price_o(prices_o[way])
    );
  end

  sf_violations #(
      .Rows(Rows),
      .Ways(Ways),
      .Slots(Slots)
  ) u_violations (
      .clk_i,
      .rst_ni,
      .beat_i(beat),
      .last_i(pass_last),
      .slot_i(slot),
      .excesses_i(excesses),
      .read_slot_i(slot_i),
      .violation_o
  );

  // The rest is for others, and the words are wider than the formats.
  logic unused_pricing;
  assign unused_pricing = ^pricing_i;

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (restart_i) restart_at_rest : assert (!beat && !trace_valid_o && !priced_o);
      if (priced_o) known_prices : assert (^prices_o !== 1'bx);
    end
  end
`endif

endmodule
