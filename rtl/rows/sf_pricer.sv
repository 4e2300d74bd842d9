// SPDX-License-Identifier: Apache-2.0
//
// One way's rows, one in each beat: from a s to the residual, the price and the next multiplier. It
// keeps the rows' own numbers, and each run's multipliers and what they are owed.
//
// A name that ends in _at_sum is the value at TSum, and so on.

module sf_pricer
  import sf_pkg::*;
#(
    parameter  int Ranks    = 32,
    parameter  int Slots    = 4,
    parameter  int SumBits  = 27,
    parameter  int FracBits = 12,
    parameter  int WordBits = 16,
    parameter  int GainBits = 10,
    localparam int RankBits = index_bits(Ranks),
    localparam int AddrBits = index_bits(Slots * Ranks)
) (
    input logic                       clk_i,
    input logic signed [WordBits-1:0] eta_i,  // steady

    input logic                write_i,
    input logic [RankBits-1:0] write_rank_i,
    input row_t                row_i,

    // A beat, and what follows it. A run's row comes round no sooner than TPrice + 2.
    input  logic                           beat_i,
    input  logic        [    RankBits-1:0] rank_i,
    input  logic        [    AddrBits-1:0] addr_i,       // where its multiplier is kept
    input  logic                           fresh_i,      // the multiplier has its start value
    input  logic                           epoch_i,      // it moves after this step
    input  logic signed [     SumBits-1:0] sum_i,        // TSum: a s
    output logic signed [ResidualBits-1:0] excess_o,     // TResidual + 1: |r| if the row is broken
    input  logic signed [    WordBits-1:0] stiffness_i,  // TScaled
    output logic signed [ResidualBits-1:0] residual_o,   // TScaled
    output logic signed [   PriceBits-1:0] mu_o,         // TScaled: before this step
    output logic signed [   PriceBits-1:0] price_o       // TPrice
);

  localparam int GainWordBits = ShiftBits + GainBits;
  localparam int OwedBits = PriceBits + EpochShift;
  localparam int TermBits = WordBits + PriceBits - FracBits;
  localparam int TKeep = TPrice + 1;  // the next multiplier is written

  typedef logic signed [PriceBits-1:0] price_t;
  typedef logic signed [TermBits:0] wide_t;

  // Saturates, and stops an inequality's price at zero.
  function automatic price_t clamp(wide_t value, logic not_below_zero);
    logic negative, fits;
    negative = value[TermBits];
    fits     = value[TermBits:PriceBits-1] == {(TermBits - PriceBits + 2) {negative}};
    clamp    = fits ? PriceBits'(value) : {negative, {(PriceBits - 1) {!negative}}};
    if (negative && not_below_zero) clamp = '0;
  endfunction

  // Up to TScaled, the residual and e.
  logic [RankBits-1:0] early_rank;
  logic signed [ResidualBits:0] bound, doubled;
  logic [GainWordBits-1:0] gain, gain_q;
  logic at_most, at_most_q;
  logic signed [ResidualBits-1:0] residual_q;
  logic signed [PriceBits:0] scaled;
  price_t e_d, e_q;

  sf_delay #(
      .Width(RankBits),
      .Cycles(TSum - 1)
  ) u_early_rank (
      .clk_i,
      .data_i(rank_i),
      .data_o(early_rank)
  );
  sf_ram #(
      .Width($bits({bound, gain, at_most})),
      .AddrBits(RankBits),
      .Style("distributed")
  ) u_bounds (
      .clk_i,
      .write_i,
      .write_addr_i(write_rank_i),
      .write_data_i({row_i.bound[ResidualBits:0], row_i.gain[GainWordBits-1:0], row_i.at_most}),
      .read_i(1'b1),
      .read_addr_i(early_rank),
      .read_data_o({bound, gain, at_most})
  );
  sf_gain #(
      .InBits(ResidualBits),
      .GainBits(GainBits),
      .OutBits(PriceBits + 1),
      .Lift(GainLift)
  ) u_scale (
      .clk_i,
      .value_i(residual_q),
      .gain_i(gain_q),
      .value_o(scaled)
  );
  sf_saturate #(
      .InBits(PriceBits + 1),
      .OutBits(PriceBits)
  ) u_e (
      .value_i(scaled),
      .value_o(e_d)
  );
  sf_delay #(
      .Width(ResidualBits),
      .Cycles(TScaled - TResidual)
  ) u_residual (
      .clk_i,
      .data_i(residual_q),
      .data_o(residual_o)
  );

  assign doubled = (ResidualBits + 1)'(sum_i) - bound;

  always_ff @(posedge clk_i) begin
    residual_q <= ResidualBits'(doubled >>> 1);
    gain_q     <= gain;
    at_most_q  <= at_most;
    if (!residual_q[ResidualBits-1]) excess_o <= residual_q;
    else excess_o <= at_most_q ? '0 : -residual_q;
    e_q <= e_d;
  end

  // Meanwhile, the multiplier and what it is owed.
  logic [RankBits-1:0] late_rank;
  logic [AddrBits-1:0] late_addr, keep_addr;
  logic fresh, keep;
  price_t start, drift, drift_q, kept_mu, next_mu_q;
  logic signed [OwedBits-1:0] kept_owed, owed_at_scaled, next_owed_q;

  sf_delay #(
      .Width(RankBits + AddrBits),
      .Cycles(TScaled - 2)
  ) u_late_place (
      .clk_i,
      .data_i({rank_i, addr_i}),
      .data_o({late_rank, late_addr})
  );
  sf_delay #(
      .Width(1),
      .Cycles(TScaled - 1)
  ) u_fresh (
      .clk_i,
      .data_i(fresh_i),
      .data_o(fresh)
  );
  sf_delay #(
      .Width(1 + AddrBits),
      .Cycles(TKeep)
  ) u_keep (
      .clk_i,
      .data_i({beat_i, addr_i}),
      .data_o({keep, keep_addr})
  );
  sf_ram #(
      .Width(2 * PriceBits),
      .AddrBits(RankBits),
      .Style("distributed")
  ) u_starts (
      .clk_i,
      .write_i,
      .write_addr_i(write_rank_i),
      .write_data_i({row_i.start[PriceBits-1:0], row_i.drift[PriceBits-1:0]}),
      .read_i(1'b1),
      .read_addr_i(late_rank),
      .read_data_o({start, drift})
  );
  sf_ram #(
      .Width(PriceBits + OwedBits),
      .AddrBits(AddrBits),
      .Style("distributed")
  ) u_multipliers (
      .clk_i,
      .write_i(keep),
      .write_addr_i(keep_addr),
      .write_data_i({next_mu_q, next_owed_q}),
      .read_i(1'b1),
      .read_addr_i(late_addr),
      .read_data_o({kept_mu, kept_owed})
  );

  always_ff @(posedge clk_i) begin
    mu_o           <= fresh ? start : kept_mu;
    owed_at_scaled <= fresh ? '0 : kept_owed;
    drift_q        <= drift;
  end

  // Up to TPrice, the price.   price = clamp(mu + lambda e)
  logic signed [TermBits-1:0] stiff;
  price_t mu_at_stiff;
  wide_t price_q;
  logic one_sided, one_sided_q;

  sf_multiplier #(
      .ABits(PriceBits),
      .BBits(WordBits),
      .Drop(FracBits)
  ) u_stiff (
      .clk_i,
      .a_i(e_q),
      .b_i(stiffness_i),
      .product_o(stiff)
  );
  sf_delay #(
      .Width(PriceBits),
      .Cycles(ProductCycles)
  ) u_mu (
      .clk_i,
      .data_i(mu_o),
      .data_o(mu_at_stiff)
  );
  sf_delay #(
      .Width(1),
      .Cycles(TPrice - 1 - TResidual)
  ) u_one_sided (
      .clk_i,
      .data_i(at_most_q),
      .data_o(one_sided)
  );

  always_ff @(posedge clk_i) begin
    price_q <= wide_t'(mu_at_stiff) + wide_t'(stiff);
    price_o <= clamp(price_q, one_sided);
  end

  // Up to TKeep, the next step's.   mu = clamp(mu + drift + eta owed / 16) after an epoch
  logic signed [WordBits-1:0] eta_q;
  logic signed [OwedBits-1:0] owed_q, owed_at_price;
  logic signed [TermBits-1:0] due;
  logic signed [PriceBits:0] drifted;
  price_t mu_at_price;
  wide_t moved_q;
  logic epoch;

  sf_relay #(
      .Width(WordBits)
  ) u_eta (
      .clk_i,
      .data_i(eta_i),
      .data_o(eta_q)
  );
  sf_multiplier #(
      .ABits(PriceBits),
      .BBits(WordBits),
      .Drop(FracBits)
  ) u_due (
      .clk_i,
      .a_i(owed_q[EpochShift+:PriceBits]),
      .b_i(eta_q),
      .product_o(due)
  );
  sf_delay #(
      .Width(PriceBits + 1),
      .Cycles(TPrice - 1 - TScaled)
  ) u_drifted (
      .clk_i,
      .data_i((PriceBits + 1)'(mu_o) + (PriceBits + 1)'(drift_q)),
      .data_o(drifted)
  );
  sf_delay #(
      .Width(OwedBits),
      .Cycles(TPrice - 1 - TScaled)
  ) u_owed (
      .clk_i,
      .data_i(owed_q),
      .data_o(owed_at_price)
  );
  sf_delay #(
      .Width(PriceBits),
      .Cycles(2)
  ) u_old_mu (
      .clk_i,
      .data_i(mu_at_stiff),
      .data_o(mu_at_price)
  );
  sf_delay #(
      .Width(1),
      .Cycles(TPrice)
  ) u_epoch (
      .clk_i,
      .data_i(epoch_i),
      .data_o(epoch)
  );

  always_ff @(posedge clk_i) begin
    owed_q      <= owed_at_scaled + OwedBits'(e_q);
    moved_q     <= wide_t'(drifted) + wide_t'(due);
    one_sided_q <= one_sided;
    next_mu_q   <= epoch ? clamp(moved_q, one_sided_q) : mu_at_price;
    next_owed_q <= epoch ? '0 : owed_at_price;
  end

  // A row's words are wider than the formats.
  logic unused_row;
  assign unused_row = ^row_i;

endmodule
