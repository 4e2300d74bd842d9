// SPDX-License-Identifier: Apache-2.0
//
// The dense engine: the paper's architecture, which reads all of J on every step.
//
// It has Pb MMTE blocks, and block b has lanes b * Lanes / Pb and up. Rows are dealt to the MACs so
// that a beat is Lanes consecutive spins, which lets the next step start on them.
//
// The engine times itself: a pass of signs in gives one pass of beats out, and the lanes their sums.

module sf_dense
  import sf_pkg::*;
#(
    parameter  int Spins       = 256,
    parameter  int Pr          = 16,
    parameter  int Pc          = 16,
    parameter  int Pb          = 4,
    parameter  int Lanes       = 16,
    parameter  int JBits       = 8,
    parameter  int HBits       = 20,
    parameter  int FracBits    = 12,
    parameter  int WordBits    = 16,
    parameter  int GainBits    = 10,
    localparam int SpinBits    = index_bits(Spins),
    localparam int GroupBits   = index_bits(Spins / Lanes),
    localparam int SumBits     = sum_bits(JBits, Spins),
    localparam int BeatColumns = beat_columns(Pc, JBits),
    localparam int PieceBits   = index_bits(Spins / BeatColumns),
    localparam int XBits       = FracBits + 2,
    localparam int FieldBits   = field_bits(SumBits, HBits),
    localparam int LocalBits   = local_bits(SumBits, HBits)
) (
    input logic                clk_i,
    input logic                rst_ni,
    input logic [SpinBits-1:0] last_spin_i, // steady during a job

    // Writes of J, as for sf_machine.
    input logic                         j_write_i,
    input logic [         SpinBits-1:0] j_row_i,
    input logic [        PieceBits-1:0] j_piece_i,
    input logic [BeatColumns*JBits-1:0] j_data_i,

    // New signs, announced at TNotice and given at TSign.
    input logic                 notice_i,
    input logic                 notice_last_i,
    input logic                 signs_i,
    input logic                 signs_last_i,
    input logic [GroupBits-1:0] signs_group_i,
    input logic [    Lanes-1:0] negative_i,

    // Beats, for sf_ctrl and sf_sequencer to describe.
    output logic beat_o,
    input  logic beat_last_i, // with beat_o: the pass ends

    // The lanes, as for sf_lanes.
    input  lane_bus_t                            lanes_i,
    input  logic      [Lanes-1:0]                field_write_i,
    input  logic      [Lanes-1:0]                state_write_i,
    output logic      [Lanes-1:0][    XBits-1:0] x_o,
    output logic      [Lanes-1:0][ WordBits-1:0] y_o,
    output logic      [Lanes-1:0][ WordBits-1:0] p_o,
    output logic      [Lanes-1:0][FieldBits-1:0] f_o,
    output logic      [Lanes-1:0][LocalBits-1:0] locals_o,
    output logic      [Lanes-1:0]                found_o,
    output logic      [Lanes-1:0]                moved_o
);

  localparam int BlockRows = Pr * Pb;
  localparam int BlockLanes = Lanes / Pb;
  localparam int Beats = BlockRows / Lanes;
  localparam int Chunks = Spins / Pc;
  localparam int Parts = Pc / BeatColumns;
  localparam int PartBits = BeatColumns * JBits;
  localparam int JAddrBits = index_bits(Spins / BlockRows * Chunks);
  localparam int BeatBits = index_bits(Beats);
  localparam int BlockBits = index_bits(Spins / BlockRows);
  localparam int ChunkBits = index_bits(Chunks);

  if (Spins % BlockRows != 0 || BlockRows % Lanes != 0 || Lanes % Pb != 0) begin : g_rule
    $fatal(1, "%m: each of Pb, Lanes, Pr * Pb and Spins must divide the next");
  end

  // Loading. Writing a part of a word zeroes the parts above it, so the end of a short row never
  // holds an earlier problem's couplings and the MACs need no column mask.
  localparam int LoadCycles = greater(
      divider_cycles(Spins, BlockRows), divider_cycles(Chunks * Parts, Parts)
  );

  logic write;
  logic [BlockBits-1:0] write_block;
  logic [index_bits(BlockRows)-1:0] write_row;
  logic [ChunkBits-1:0] write_chunk;
  logic [index_bits(Parts)-1:0] write_part;
  logic [PartBits-1:0] write_data;
  logic [Parts-1:0][PartBits-1:0] write_word;

  sf_divider #(
      .Count(Spins),
      .Divisor(BlockRows),
      .Cycles(LoadCycles)
  ) u_row (
      .clk_i,
      .value_i(j_row_i),
      .quotient_o(write_block),
      .remainder_o(write_row)
  );
  sf_divider #(
      .Count(Chunks * Parts),
      .Divisor(Parts),
      .Cycles(LoadCycles)
  ) u_piece (
      .clk_i,
      .value_i(j_piece_i),
      .quotient_o(write_chunk),
      .remainder_o(write_part)
  );
  sf_delay #(
      .Width(1 + PartBits),
      .Cycles(LoadCycles)
  ) u_write (
      .clk_i,
      .data_i({j_write_i, j_data_i}),
      .data_o({write, write_data})
  );

  for (genvar part = 0; part < Parts; part++) begin : g_part
    assign write_word[part] = int'(write_part) == part ? write_data : '0;
  end

  // Scheduling.
  logic may_finish, issue, block_end, pass_end, mm_valid, mm_last, signs_end;
  logic [BlockBits-1:0] block;
  logic [ChunkBits-1:0] chunk, signs_chunk;
  logic [Pc-1:0] negative;

  sf_dense_scheduler #(
      .Spins(Spins),
      .BlockRows(BlockRows),
      .Columns(Pc),
      .Lanes(Lanes)
  ) u_scheduler (
      .clk_i,
      .rst_ni,
      .last_spin_i,
      .notice_i,
      .notice_last_i,
      .may_finish_i(may_finish),
      .issue_o(issue),
      .block_o(block),
      .chunk_o(chunk),
      .block_end_o(block_end),
      .pass_end_o(pass_end)
  );

  sf_pacer #(
      .BeatBits(BeatBits),
      .Latency(DenseReadCycles + mm_latency(dense_levels(Pc), Beats) - TSum)
  ) u_pacer (
      .clk_i,
      .rst_ni,
      .span_i(BeatBits'(Beats - 1)),
      .ready_o(may_finish),
      .finish_i(block_end),
      .beat_o,
      .beat_last_i
  );

  // The signs are read as late as they can be, to meet their couplings at the MACs.
  sf_delay #(
      .Width(ChunkBits),
      .Cycles(DenseReadCycles - 1)
  ) u_chunk (
      .clk_i,
      .data_i(chunk),
      .data_o(signs_chunk)
  );

  sf_strobe_delay #(
      .Width(1),
      .Cycles(DenseReadCycles - 1)
  ) u_pass_end (
      .clk_i,
      .rst_ni,
      .strobe_i(pass_end),
      .strobe_o(signs_end)
  );

  sf_strobe_delay #(
      .Width(2),
      .Cycles(DenseReadCycles)
  ) u_issue (
      .clk_i,
      .rst_ni,
      .strobe_i({issue, block_end}),
      .strobe_o({mm_valid, mm_last})
  );

  sf_sign_store #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Columns(Pc)
  ) u_signs (
      .clk_i,
      .rst_ni,
      .write_i(signs_i),
      .write_last_i(signs_last_i),
      .group_i(signs_group_i),
      .negative_i,
      .read_last_i(signs_end),
      .chunk_i(signs_chunk),
      .negative_o(negative)
  );

  for (genvar unit = 0; unit < Pb; unit++) begin : g_mmte
    logic [Pr-1:0] writes;

    for (genvar mac = 0; mac < Pr; mac++) begin : g_mac
      localparam int Row = mac / BlockLanes * Lanes + unit * BlockLanes + mac % BlockLanes;

      assign writes[mac] = write && int'(write_row) == Row;
    end

    sf_mmte #(
        .Pr(Pr),
        .Pc(Pc),
        .Lanes(BlockLanes),
        .JAddrBits(JAddrBits),
        .GroupBits(GroupBits),
        .JBits(JBits),
        .SumBits(SumBits),
        .HBits(HBits),
        .FracBits(FracBits),
        .WordBits(WordBits),
        .GainBits(GainBits)
    ) u_mmte (
        .clk_i,
        .rst_ni,
        .j_write_i(writes),
        .j_parts_i({Parts{1'b1}} << write_part),
        .j_addr_i(JAddrBits'(int'(write_block) * Chunks + int'(write_chunk))),
        .j_data_i(write_word),
        .read_addr_i(JAddrBits'(int'(block) * Chunks + int'(chunk))),
        .valid_i(mm_valid),
        .last_i(mm_last),
        .negative_i(negative),
        .lanes_i,
        .field_write_i(field_write_i[unit*BlockLanes+:BlockLanes]),
        .state_write_i(state_write_i[unit*BlockLanes+:BlockLanes]),
        .x_o(x_o[unit*BlockLanes+:BlockLanes]),
        .y_o(y_o[unit*BlockLanes+:BlockLanes]),
        .p_o(p_o[unit*BlockLanes+:BlockLanes]),
        .f_o(f_o[unit*BlockLanes+:BlockLanes]),
        .locals_o(locals_o[unit*BlockLanes+:BlockLanes]),
        .found_o(found_o[unit*BlockLanes+:BlockLanes]),
        .moved_o(moved_o[unit*BlockLanes+:BlockLanes])
    );
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (mm_valid) known_signs : assert (^negative !== 1'bx);
      if (issue) no_load_while_reading : assert (!write);
    end
  end
`endif

endmodule
