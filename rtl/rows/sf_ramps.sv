// SPDX-License-Identifier: Apache-2.0
//
// Counts a batch's steps in epochs, and moves the cost's weight and the stiffness after each.
// The weight stays from 0 to 1, and the stiffness saturates.

module sf_ramps
  import sf_pkg::*;
#(
    parameter  int FracBits = 12,
    parameter  int WordBits = 16,
    parameter  int PumpBits = 32,
    localparam int XBits    = FracBits + 2
) (
    input logic clk_i,

    // In pump format; steady.
    input logic signed [PumpBits-1:0] weight_i,
    input logic signed [PumpBits-1:0] d_weight_i,
    input logic signed [PumpBits-1:0] stiffness_i,
    input logic signed [PumpBits-1:0] d_stiffness_i,

    input  logic restart_i,  // a batch begins; TScaled or more after the last beat
    input  logic round_i,    // this beat ends a round
    output logic fresh_o,    // with a beat: it sees the start states
    output logic epoch_o,    // with a beat: its step ends an epoch

    // As words, TScaled after a beat.
    output logic signed [   XBits-1:0] weight_o,
    output logic signed [WordBits-1:0] stiffness_o
);

  localparam int Extra = PumpBits - WordBits;
  localparam logic signed [PumpBits:0] One = (PumpBits + 1)'(1) <<< (FracBits + Extra);

  logic [EpochShift-1:0] steps_q;
  logic advance;
  logic signed [PumpBits-1:0] weight_q, stiffness_d, stiffness_q;
  logic signed [PumpBits:0] heavier_q, stiffer_q;

  assign epoch_o     = steps_q == '1;
  assign weight_o    = XBits'(weight_q >>> Extra);
  assign stiffness_o = WordBits'(stiffness_q >>> Extra);

  sf_strobe_delay #(
      .Width(1),
      .Cycles(TScaled)
  ) u_advance (
      .clk_i,
      .rst_ni(!restart_i),
      .strobe_i(round_i && epoch_o),
      .strobe_o(advance)
  );

  sf_saturate #(
      .InBits(PumpBits + 1),
      .OutBits(PumpBits)
  ) u_saturate (
      .value_i(stiffer_q),
      .value_o(stiffness_d)
  );

  // Epochs are far apart, so the sums have a cycle of their own.
  always_ff @(posedge clk_i) begin
    heavier_q <= (PumpBits + 1)'(weight_q) + (PumpBits + 1)'(d_weight_i);
    stiffer_q <= (PumpBits + 1)'(stiffness_q) + (PumpBits + 1)'(d_stiffness_i);

    if (restart_i) begin
      fresh_o     <= 1'b1;
      steps_q     <= '0;
      weight_q    <= weight_i;
      stiffness_q <= stiffness_i;
    end else begin
      if (round_i) begin
        fresh_o <= 1'b0;
        steps_q <= steps_q + 1'b1;
      end
      if (advance) begin
        if (heavier_q[PumpBits]) weight_q <= '0;
        else weight_q <= PumpBits'(heavier_q >> (FracBits + Extra) != '0 ? One : heavier_q);
        stiffness_q <= stiffness_d;
      end
    end
  end

endmodule
