// SPDX-License-Identifier: Apache-2.0
//
// sf_machine with the dense or the flip engine, and none of the ports for rows or lists. The other ports
// are the same, and are described there. A design written for this module never meets a new pin.

module sf_core
  import sf_pkg::*;
#(
    parameter  int Engine      = EngineDense,
    parameter  int Spins       = 256,
    parameter  int Lanes       = 16,
    parameter  int Pr          = 16,
    parameter  int Pc          = 16,
    parameter  int Pb          = 4,
    parameter  int Banks       = 4,
    parameter  int UltraBanks  = 0,
    parameter  int Slots       = 1,
    parameter  int JBits       = 8,
    parameter  int HBits       = 20,
    parameter  int FracBits    = 12,
    parameter  int WordBits    = 16,
    parameter  int GainBits    = 10,
    parameter  int PumpBits    = 32,
    localparam int XBits       = FracBits + 2,
    localparam int SpinBits    = index_bits(Spins),
    localparam int SumBits     = sum_bits(JBits, Spins),
    localparam int FieldBits   = field_bits(SumBits, HBits),
    localparam int EnergyBits  = energy_bits(SumBits, HBits, Spins),
    localparam int BeatColumns = beat_columns(Engine == EngineDense ? Pc : Spins, JBits),
    localparam int PieceBits   = index_bits(Spins / BeatColumns)
) (
    input logic clk_i,
    input logic rst_ni,

    input logic                                 j_write_i,
    input logic                                 field_write_i,
    input logic                                 state_write_i,
    input logic        [          SpinBits-1:0] load_spin_i,
    input logic        [         PieceBits-1:0] load_piece_i,
    input logic        [ BeatColumns*JBits-1:0] load_j_i,
    input logic signed [             HBits-1:0] load_h_i,
    input logic        [ShiftBits+GainBits-1:0] load_gain_i,
    input logic signed [             XBits-1:0] load_x_i,
    input logic signed [          WordBits-1:0] load_y_i,

    input  job_t        job_i,
    input  logic        start_i,
    input  logic        abort_i,
    output logic        busy_o,
    output logic [63:0] cycles_o,

    output logic                         result_valid_o,
    input  logic                         result_ready_i,
    output logic                         result_last_o,
    output logic        [     Lanes-1:0] result_up_o,
    output logic signed [EnergyBits-1:0] result_energy_o,

    output logic                                        trace_valid_o,
    output logic        [     Lanes-1:0][    XBits-1:0] trace_x_o,
    output logic        [     Lanes-1:0][ WordBits-1:0] trace_y_o,
    output logic        [     Lanes-1:0][ WordBits-1:0] trace_p_o,
    output logic        [     Lanes-1:0][FieldBits-1:0] trace_f_o,
    output logic                                        trace_energy_valid_o,
    output logic signed [EnergyBits-1:0]                trace_energy_o
);

  localparam bit Off = 1'b0;

  if (Engine == EngineSparse) begin : g_rule
    $fatal(1, "%m: the sparse engine needs the ports of sf_machine");
  end

  // verilator lint_off PINCONNECTEMPTY
  sf_machine #(
      .Engine(Engine),
      .Spins(Spins),
      .Lanes(Lanes),
      .Pr(Pr),
      .Pc(Pc),
      .Pb(Pb),
      .Banks(Banks),
      .UltraBanks(UltraBanks),
      .Slots(Slots),
      .JBits(JBits),
      .HBits(HBits),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .PumpBits(PumpBits),
      .Ways(1),
      .Entries(0)
  ) u_machine (
      .rst_ni,
      .entry_write_i(Off),
      .row_write_i(Off),
      .load_place_i(Off),
      .load_entries_i($bits(entry_t)'(Off)),
      .load_row_i($bits(row_t)'(Off)),
      .pricing_i($bits(pricing_t)'(Off)),
      .load_first_i(Off),
      .load_word_i(Off),
      .load_list_i($bits(list_t)'(Off)),
      .result_violation_o(),
      .trace_violation_o(),
      .trace_rows_valid_o(),
      .trace_r_o(),
      .trace_mu_o(),
      .*
  );
  // verilator lint_on PINCONNECTEMPTY

endmodule
