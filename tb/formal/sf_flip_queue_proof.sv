// SPDX-License-Identifier: Apache-2.0
//
// With at most Slots passes inside and any flips and stalls, sf_flip_queue never overflows. It gives
// out every flip once, in order, with its sign and within its own pass, and it never rests for long
// while a whole pass waits. It is compared with a plain table of the flips that are owed.

module sf_flip_queue_proof
  import sf_pkg::*;
#(
    parameter int Width  = 3,
    parameter int Groups = 2,
    parameter int Slots  = 2
) (
    input logic             clk_i,
    input logic             rst_ni,
    input logic             signs_i,
    input logic             last_i,
    input logic [Width-1:0] flipped_i,
    input logic [Width-1:0] negative_i,
    input logic             ready_i,
    input logic             finish_i
);

  localparam int Rows = Groups * Width;
  localparam int Depth = Slots * Groups;
  localparam int GroupBits = index_bits(Groups);
  localparam int AddrBits = index_bits(Depth);
  localparam int Latency = 4;  // cycles from a pass's end to its first flip, at most

  typedef logic [Slots*Rows-1:0] table_t;  // a bit for each row of each pass, the oldest pass first
  typedef logic [5:0] count_t;

  logic live_o, flip_o, negative_o, drained_o;
  logic [GroupBits-1:0] group_i;
  logic [index_bits(Rows)-1:0] row_o;

  sf_first_reset u_reset (.*);
  sf_flip_queue #(
      .Width(Width),
      .Groups(Groups),
      .Slots(Slots)
  ) u_dut (
      .*
  );

  // A word's place counts the groups of all passes inside.
  function automatic count_t place(count_t pass, logic [GroupBits-1:0] group);
    return pass * count_t'(Groups) + count_t'(group);
  endfunction

  function automatic table_t placed(logic [Width-1:0] bits, count_t at);
    placed = '0;
    for (int i = 0; i < Depth; i++) if (at == count_t'(i)) placed[i*Width+:Width] = bits;
  endfunction

  table_t owed_q, negative_q, offered, served, arriving, arriving_negative;
  count_t passes_q, rested_q;  // whole passes inside; cycles in which one has waited in vain

  assign offered           = table_t'(flip_o) << row_o;
  assign served            = table_t'(flip_o && ready_i) << row_o;
  assign arriving          = signs_i ? placed(flipped_i, place(passes_q, group_i)) : '0;
  assign arriving_negative = arriving & placed(negative_i, place(passes_q, group_i));

  always_ff @(posedge clk_i) begin
    owed_q     <= (owed_q & ~served | arriving) >> (finish_i ? Rows : 0);
    negative_q <= (negative_q & ~served | arriving_negative) >> (finish_i ? Rows : 0);
    passes_q   <= passes_q + count_t'(signs_i && last_i) - count_t'(finish_i);
    rested_q   <= passes_q == 0 || flip_o || drained_o ? '0 : rested_q + 1'b1;
    if (signs_i) group_i <= last_i ? '0 : group_i + 1'b1;
    if (!rst_ni) {owed_q, negative_q, passes_q, rested_q, group_i} <= '0;
  end

  logic [AddrBits-1:0] stored;
  count_t queued;

  assign stored = u_dut.u_fifo.write_addr_q - u_dut.u_fifo.read_addr_q;
  assign queued = count_t'(stored) + count_t'(u_dut.head_valid);

  always_comb begin
    assume (!signs_i || passes_q < count_t'(Slots));
    assume (!signs_i || last_i || int'(group_i) < Groups - 1);
    assume (!finish_i || (drained_o && (ready_i || !flip_o)));

    if (live_o) begin
      no_overflow : assert (queued + count_t'(u_dut.push) <= count_t'(Depth));
      keeps_moving : assert (rested_q <= count_t'(Latency));
      if (flip_o) begin
        the_first_flip_owed : assert (int'(row_o) < Rows && offered == (owed_q & -owed_q));
        with_its_sign : assert (negative_o == ((negative_q & offered) != '0));
      end
      if (drained_o) nothing_is_lost : assert (passes_q != 0 && Rows'(owed_q & ~offered) == '0);

      as_full_as_it_gets : cover (u_dut.serving_q && queued == count_t'(Depth - 1));
      a_pass_with_no_flip : cover (finish_i && !flip_o && passes_q == count_t'(Slots));
      a_pass_of_all_flips : cover (&owed_q[Rows-1:0]);
      finish_with_the_last_flip : cover (finish_i && flip_o && int'(row_o) == Rows - 1);
    end
  end

  // For the induction: the words inside, from the one being served back to the input register, are
  // in order and add up to the table.
  typedef struct packed {
    logic                       last;
    logic [GroupBits-1:0]       group;
    logic [Width-1:0]           flipped;
    logic [Width-1:0]           negative;
    logic [$clog2(Width+1)-1:0] count;
  } word_t;

  localparam int Words = 2 ** AddrBits + 3;

  word_t [Words-1:0] words;
  logic [Words-1:0] present;
  table_t found, found_negative;
  count_t pass, next;
  logic ordered;

  always_comb begin
    {present[0], words[0]} = {u_dut.serving_q, u_dut.word_q};
    {present[1], words[1]} = {u_dut.head_valid, u_dut.head};
    for (int i = 0; i < Words - 4; i++) begin
      present[2+i] = AddrBits'(i) < stored;
      words[2+i]   = u_dut.u_fifo.u_ram.memory[u_dut.u_fifo.read_addr_q+AddrBits'(i)];
    end
    {present[Words-2], words[Words-2]}  = {u_dut.staged_q, u_dut.stage_q};
    {present[Words-1], words[Words-1]}  = {u_dut.beat_flips_q || u_dut.beat.last, u_dut.beat};

    {found, found_negative, pass, next} = '0;
    ordered                             = 1'b1;
    for (int i = 0; i < Words; i++) begin
      if (present[i]) begin
        ordered &= int'(words[i].group) < Groups && place(pass, words[i].group) >= next;
        ordered &= words[i].last || words[i].flipped != '0;
        ordered &= int'(words[i].count) == $countones(
            words[i].flipped
        ) || (i == 0 && words[i].flipped == '0 && words[i].count == 1);
        found |= placed(words[i].flipped, place(pass, words[i].group));
        found_negative |= placed(words[i].flipped & words[i].negative, place(pass, words[i].group));
        next = place(pass, words[i].group) + 1'b1;
        pass += count_t'(words[i].last);
      end
    end

    if (live_o) begin
      assert (ordered && found == owed_q && found_negative == negative_q && pass == passes_q);
      assert (int'(group_i) < Groups && next <= place(passes_q, group_i));
      assert (passes_q <= count_t'(Slots) && place(passes_q, group_i) <= count_t'(Depth));
      assert (u_dut.head_valid || stored <= 1);
      assert (!present[0] ||
              u_dut.several_q == ((words[0].flipped & words[0].flipped - 1'b1) != '0));
      assert (!present[Words-1] || u_dut.beat_flips_q == (words[Words-1].flipped != '0));
    end
  end

endmodule
