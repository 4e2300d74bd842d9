// SPDX-License-Identifier: Apache-2.0
//
// One bank's queue of flips. It takes Width spins a beat, and gives out those that flipped, one a
// cycle and in order. Beats with no flip cost it no cycle. After a pass's last flip it waits for
// finish_i, so that all banks move on to the next pass together.
//
// It cannot overflow: a pass leaves at most Groups words, and a run's next pass cannot come before
// this one has finished, so at most Slots passes are ever inside.

module sf_flip_queue
  import sf_pkg::*;
#(
    parameter  int Width     = 16,
    parameter  int Groups    = 4,
    parameter  int Slots     = 8,
    localparam int GroupBits = index_bits(Groups),
    localparam int RowBits   = index_bits(Groups * Width)
) (
    input logic clk_i,
    input logic rst_ni,

    // This bank's share of a beat's signs.
    input logic                 signs_i,
    input logic                 last_i,     // with signs_i: the pass ends
    input logic [GroupBits-1:0] group_i,
    input logic [    Width-1:0] flipped_i,
    input logic [    Width-1:0] negative_i,

    output logic               flip_o,      // a flip is on offer
    input  logic               ready_i,     // and is served
    output logic [RowBits-1:0] row_o,       // group * Width + the spin's place
    output logic               negative_o,  // its new sign; low without flip_o
    output logic               drained_o,   // the pass has no flip besides that one
    input  logic               finish_i     // only with drained_o, and with no flip left unserved
);

  localparam int CountBits = $clog2(Width + 1);

  // The flips are counted on the way in, as the cycle that serves one has no time for it.
  typedef struct packed {
    logic                 last;
    logic [GroupBits-1:0] group;
    logic [Width-1:0]     flipped;
    logic [Width-1:0]     negative;
    logic [CountBits-1:0] count;
  } word_t;

  // A word with flips is staged until the next one comes or the pass ends, which tells whether it is
  // the last. So only a pass with no flip at all leaves an empty word.
  word_t beat, stage_q;
  logic [$bits(word_t)-CountBits-1:0] beat_q;
  logic [CountBits-1:0] count;
  logic beat_flips_q, staged_q, push, hold;

  sf_ones #(
      .Width(Width)
  ) u_count (
      .clk_i,
      .bits_i(flipped_i),
      .count_o(count)
  );

  assign beat = {beat_q, count};
  assign push = staged_q && (stage_q.last || beat_flips_q);
  assign hold = staged_q && !push;

  always_ff @(posedge clk_i) begin
    beat_q       <= {rst_ni && signs_i && last_i, group_i, flipped_i, negative_i};
    beat_flips_q <= rst_ni && signs_i && flipped_i != '0;
    staged_q     <= rst_ni && (hold || beat_flips_q || beat.last);
    if (hold) stage_q.last <= beat.last;
    else stage_q <= beat;
  end

  word_t head, word_q;
  logic head_valid, serving_q, several_q, take;

  sf_fifo #(
      .Width($bits(word_t)),
      .Depth(Slots * Groups)
  ) u_fifo (
      .clk_i,
      .rst_ni,
      .push_i(push),
      .data_i(stage_q),
      .valid_o(head_valid),
      .ready_i(take),
      .data_o(head)
  );

  // Serving a word, from its lowest flip up.
  logic [Width-1:0] rest;
  logic [index_bits(Width)-1:0] place;
  logic any, negative;

  sf_lowest #(
      .Width(Width)
  ) u_lowest (
      .bits_i(word_q.flipped),
      .marks_i(word_q.negative),
      .any_o(any),
      .place_o(place),
      .mark_o(negative),
      .rest_o(rest)
  );

  assign flip_o     = serving_q && any;
  assign negative_o = serving_q && negative;
  assign row_o      = RowBits'(int'(word_q.group) * Width) + RowBits'(place);
  assign drained_o  = serving_q && word_q.last && !several_q;
  assign take       = !serving_q || finish_i || (ready_i && !word_q.last && !several_q);

  always_ff @(posedge clk_i) begin
    if (!rst_ni) serving_q <= 1'b0;
    else if (take) serving_q <= head_valid;

    if (take) word_q <= head;
    else if (ready_i)
      {word_q.flipped, word_q.count} <= {rest, word_q.count - CountBits'(several_q)};
    if (take) several_q <= int'(head.count) > 1;
    else if (ready_i) several_q <= int'(word_q.count) > 2;
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (finish_i) finish_when_drained : assert (drained_o && (ready_i || !flip_o));
      known_controls : assert (^{flip_o, negative_o, drained_o} !== 1'bx);
      if (flip_o) known_row : assert (^row_o !== 1'bx);
    end
  end
`endif

endmodule
