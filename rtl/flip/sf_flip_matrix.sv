// SPDX-License-Identifier: Apache-2.0
//
// Keeps each run's product of a matrix and its signs, and reads only what flipped. The matrix is J,
// or the coefficients of the constraints.
//
// Spin j's row of it lives in bank j % Banks. Every bank serves one flip a cycle, and one MM unit adds
// up the signed rows. When all banks have finished a pass, twice the total goes onto the run's old sums
// as its beats go by. Meanwhile the banks serve the next run. A run's first pass has every spin
// flipped, and its total is the product itself.

module sf_flip_matrix
  import sf_pkg::*;
#(
    parameter int Spins = 256,
    parameter int Lanes = 64,  // signs that come together
    parameter int Outputs = 256,  // entries in a spin's row, and sums in a pass
    parameter int SumLanes = 64,  // sums in a beat; divides Outputs
    parameter int BeatColumns = 16,  // entries in a write; divides Outputs
    parameter int Banks = 4,
    parameter int UltraBanks = 0,
    parameter int Slots = 8,
    parameter int JBits = 8,  // an entry
    parameter int SumBits = 16,
    localparam int SpinBits = index_bits(Spins),
    localparam int GroupBits = index_bits(Spins / Lanes),
    localparam int BeatBits = index_bits(Outputs / SumLanes),
    localparam int AddrBits = index_bits(Slots * Outputs / SumLanes),
    localparam int PieceBits = index_bits(Outputs / BeatColumns)
) (
    input logic                clk_i,
    input logic                rst_ni,
    input logic [BeatBits-1:0] last_beat_i, // of a pass; steady during a job

    // Writes, as for sf_machine's J.
    input logic                         j_write_i,
    input logic [         SpinBits-1:0] j_row_i,
    input logic [        PieceBits-1:0] j_piece_i,
    input logic [BeatColumns*JBits-1:0] j_data_i,

    // New signs.
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,
    input logic [    Lanes-1:0] flipped_i,

    // Beats, for an sf_sequencer to describe.
    input logic hold_i,  // finish no pass
    output logic finish_o,  // one is finished, and its beats will follow
    output logic beat_o,
    input logic beat_last_i,  // with beat_o: the pass ends
    input logic fresh_i,  // with beat_o: it is a run's first pass
    input logic [AddrBits-1:0] addr_i,  // with beat_o
    output logic signed [SumBits-1:0] sums_o[SumLanes]  // TSum
);

  localparam int Groups = Spins / Lanes;
  localparam int BankLanes = Lanes / Banks;
  localparam int RowBits = index_bits(Spins / Banks);
  localparam int Parts = Outputs / BeatColumns;
  localparam int PartBits = BeatColumns * JBits;
  localparam int Levels = index_bits(Banks);

  if (Spins % Lanes != 0 || Lanes % Banks != 0) begin : g_rule
    $fatal(1, "%m: Banks must divide Lanes, and Lanes Spins");
  end

  // Loading.
  logic write;
  logic [index_bits(Banks)-1:0] write_bank;
  logic [RowBits-1:0] write_row, write_row_q;
  logic [PieceBits-1:0] write_piece;
  logic [PartBits-1:0] write_data, write_data_q;
  logic [Banks-1:0] write_banks_q;
  logic [Parts-1:0] write_parts_q;

  sf_divider #(
      .Count(Spins),
      .Divisor(Banks)
  ) u_row (
      .clk_i,
      .value_i(j_row_i),
      .quotient_o(write_row),
      .remainder_o(write_bank)
  );
  sf_delay #(
      .Width(1 + PieceBits + PartBits),
      .Cycles(divider_cycles(Spins, Banks))
  ) u_write (
      .clk_i,
      .data_i({j_write_i, j_piece_i, j_data_i}),
      .data_o({write, write_piece, write_data})
  );

  always_ff @(posedge clk_i) begin
    write_banks_q <= write ? Banks'(1) << write_bank : '0;
    write_parts_q <= Parts'(1) << write_piece;
    write_row_q   <= write_row;
    write_data_q  <= write_data;
  end

  // The banks. An idle one reads as zero, with a sign that is not X.
  logic [Banks-1:0] flip, flip_negative, drained, negative_q;
  logic [Banks*JBits-1:0] couplings[Outputs];
  logic may_finish;

  assign finish_o = &drained && may_finish && !hold_i;

  for (genvar bank = 0; bank < Banks; bank++) begin : g_bank
    logic [BankLanes-1:0] bank_flipped, bank_negative;
    logic [RowBits-1:0] row, row_q;
    logic read_q;
    logic [Outputs-1:0][JBits-1:0] j;

    for (genvar i = 0; i < BankLanes; i++) begin : g_share
      assign bank_flipped[i]  = flipped_i[i*Banks+bank];
      assign bank_negative[i] = negative_i[i*Banks+bank];
    end

    sf_flip_queue #(
        .Width(BankLanes),
        .Groups(Groups),
        .Slots(Slots)
    ) u_queue (
        .clk_i,
        .rst_ni,
        .signs_i,
        .last_i(signs_last_i),
        .group_i(signs_group_i),
        .flipped_i(bank_flipped),
        .negative_i(bank_negative),
        .flip_o(flip[bank]),
        .ready_i(1'b1),
        .row_o(row),
        .negative_o(flip_negative[bank]),
        .drained_o(drained[bank]),
        .finish_i(finish_o)
    );

    always_ff @(posedge clk_i) begin
      read_q <= flip[bank];
      row_q  <= row;
    end

    sf_row_bank #(
        .Parts(Parts),
        .PartBits(PartBits),
        .AddrBits(RowBits),
        .Ultra(bank < UltraBanks)
    ) u_bank (
        .clk_i,
        .write_i(write_banks_q[bank] ? write_parts_q : '0),
        .write_addr_i(write_row_q),
        .write_data_i(write_data_q),
        .read_i(read_q),
        .read_addr_i(row_q),
        .read_data_o(j)
    );

    for (genvar i = 0; i < Outputs; i++) begin : g_output
      assign couplings[i][bank*JBits+:JBits] = j[i];
    end
  end

  // The pass's total, which meets its beats at TState.
  logic mm_valid, mm_last;
  logic signed [SumBits-1:0] totals[SumLanes];

  always_ff @(posedge clk_i) negative_q <= flip_negative;

  sf_strobe_delay #(
      .Width(2),
      .Cycles(FlipReadCycles)
  ) u_issue (
      .clk_i,
      .rst_ni,
      .strobe_i({flip != '0 || finish_o, finish_o}),
      .strobe_o({mm_valid, mm_last})
  );

  sf_mm #(
      .Rows(Outputs),
      .Columns(Banks),
      .Lanes(SumLanes),
      .JBits(JBits),
      .SumBits(SumBits),
      .Levels(Levels),
      .Lead(FlipReadCycles - 1)
  ) u_mm (
      .clk_i,
      .rst_ni,
      .valid_i(mm_valid),
      .last_i(mm_last),
      .j_i(couplings),
      .negative_i(negative_q),
      .sums_o(totals)
  );

  sf_pacer #(
      .BeatBits(BeatBits),
      .Latency(FlipReadCycles + mm_latency(Levels, Outputs / SumLanes) - TState)
  ) u_pacer (
      .clk_i,
      .rst_ni,
      .span_i(last_beat_i),
      .ready_o(may_finish),
      .finish_i(finish_o),
      .beat_o,
      .beat_last_i
  );

  sf_kept_sums #(
      .Lanes(SumLanes),
      .AddrBits(AddrBits),
      .SumBits(SumBits)
  ) u_sums (
      .clk_i,
      .beat_i(beat_o),
      .addr_i,
      .fresh_i,
      .totals_i(totals),
      .sums_o
  );

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (flip != '0) no_load_while_reading : assert (!write);
    end
  end
`endif

endmodule
