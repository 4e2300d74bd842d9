// SPDX-License-Identifier: Apache-2.0
//
// Drives the lanes, wherever an engine has them: their writes, their beats, the pump and the u term.
// It also collects their signs. Spin i lives in lane i % Lanes, group i / Lanes.
//
// A prime beat only shows its signs, a step beat moves its spins, and a score beat only measures
// them. Only the last group of a pass can hold the ancilla, or lanes with no spin.

module sf_evolver
  import sf_pkg::*;
#(
    parameter  int Spins     = 256,
    parameter  int Lanes     = 16,
    parameter  int Slots     = 1,
    parameter  int JBits     = 8,
    parameter  int HBits     = 20,
    parameter  int FracBits  = 12,
    parameter  int WordBits  = 16,
    parameter  int GainBits  = 10,
    parameter  int PumpBits  = 32,
    parameter  int Seeds     = 1,
    localparam int XBits     = FracBits + 2,
    localparam int LaneBits  = index_bits(Lanes),
    localparam int GroupBits = index_bits(Spins / Lanes),
    localparam int SlotBits  = index_bits(Slots),
    localparam int AddrBits  = index_bits(Slots * Spins / Lanes)
) (
    input logic                clk_i,
    input logic                rst_ni,
    input job_t                job_i,       // steady from before the first beat
    input logic [LaneBits-1:0] last_lane_i, // that of the last spin; as steady

    // Writes of h and c.
    input logic                                 field_write_i,
    input logic        [         GroupBits-1:0] field_group_i,
    input logic        [          LaneBits-1:0] field_lane_i,
    input logic signed [             HBits-1:0] h_i,
    input logic        [ShiftBits+GainBits-1:0] gain_i,

    // Start values, from sf_seeder.
    input logic [   Lanes-1:0]               seed_write_i,
    input logic [AddrBits-1:0]               seed_addr_i,
    input logic [   Seeds-1:0][   XBits-1:0] seed_x_i,
    input logic [   Seeds-1:0][WordBits-1:0] seed_y_i,

    // Beats, from sf_ctrl and sf_sequencer.
    input logic                 prime_i,
    input logic                 step_i,
    input logic                 pass_last_i,
    input logic                 round_last_i,
    input logic [GroupBits-1:0] group_i,
    input logic [ SlotBits-1:0] slot_i,
    input logic [ AddrBits-1:0] addr_i,

    // To and from the lanes, as for sf_lanes.
    output lane_bus_t             lanes_o,
    output logic      [Lanes-1:0] field_write_o,
    output logic      [Lanes-1:0] state_write_o,
    input  logic      [Lanes-1:0] found_i,        // TSum: x is negative
    input  logic      [Lanes-1:0] moved_i,        // TSign: and after the step

    // The signs that the beat found, at TSum. A lane with no spin is neither up nor down.
    output logic [Lanes-1:0] up_o,
    output logic [Lanes-1:0] down_o,

    // The signs that a prime or step beat leaves.
    output logic                 notice_o,       // TNotice
    output logic                 notice_last_o,  // with notice_o: the pass ends
    output logic                 signs_o,        // TSign, as are the rest
    output logic                 signs_last_o,   // with signs_o: the pass ends
    output logic [GroupBits-1:0] signs_group_o,
    output logic [    Lanes-1:0] negative_o,     // low in lanes without a free spin
    output logic [    Lanes-1:0] flipped_o       // on a prime beat, every spin
);

  localparam int CountBits = $clog2(Spins + 1);

  // The lanes of the last group that hold a spin, and those whose spin is free to move.
  logic [Lanes-1:0] tail_used_q, tail_free_q;
  logic [CountBits-1:0] free_q;

  always_ff @(posedge clk_i) begin
    tail_used_q <= ~({Lanes{1'b1}} << 1 << last_lane_i);
    tail_free_q <= tail_used_q >> job_i.ancilla;
    free_q      <= CountBits'(job_i.spins) - CountBits'(job_i.ancilla);
  end

  // The beat's description, at each cycle that needs it.
  logic restart, advance, found_last, primed, write, write_last;
  logic [SlotBits-1:0] read_slot, signs_slot;
  logic [AddrBits-1:0] write_addr;

  sf_delay #(
      .Width(2 + SlotBits),
      .Cycles(TState - 1)
  ) u_before_state (
      .clk_i,
      .data_i({prime_i, step_i && round_last_i, slot_i}),
      .data_o({restart, advance, read_slot})
  );
  sf_delay #(
      .Width(1),
      .Cycles(TSum)
  ) u_at_sum (
      .clk_i,
      .data_i(pass_last_i),
      .data_o(found_last)
  );
  sf_strobe_delay #(
      .Width(2),
      .Cycles(TNotice)
  ) u_at_notice (
      .clk_i,
      .rst_ni,
      .strobe_i({prime_i || step_i, pass_last_i}),
      .strobe_o({notice_o, notice_last_o})
  );
  sf_strobe_delay #(
      .Width(2),
      .Cycles(TSign - TNotice)
  ) u_at_sign (
      .clk_i,
      .rst_ni,
      .strobe_i({notice_o, notice_last_o}),
      .strobe_o({signs_o, signs_last_o})
  );
  sf_delay #(
      .Width(1 + GroupBits + SlotBits),
      .Cycles(TSign)
  ) u_sign_place (
      .clk_i,
      .data_i({prime_i, group_i, slot_i}),
      .data_o({primed, signs_group_o, signs_slot})
  );
  sf_strobe_delay #(
      .Width(2),
      .Cycles(TWrite - TRead - TSign)
  ) u_before_write (
      .clk_i,
      .rst_ni,
      .strobe_i({signs_o && !primed, signs_last_o}),
      .strobe_o({write, write_last})
  );
  sf_delay #(
      .Width(AddrBits),
      .Cycles(TWrite - TRead)
  ) u_write_place (
      .clk_i,
      .data_i(addr_i),
      .data_o(write_addr)
  );

  // Signs, before and after the step.
  logic [Lanes-1:0] old_negative, found_used, signs_used, signs_free;

  sf_delay #(
      .Width(Lanes),
      .Cycles(TSign - TSum)
  ) u_old_signs (
      .clk_i,
      .data_i(found_i),
      .data_o(old_negative)
  );

  assign found_used = found_last ? tail_used_q : '1;
  assign signs_used = signs_last_o ? tail_used_q : '1;
  assign signs_free = signs_last_o ? tail_free_q : '1;
  assign up_o       = found_used & ~found_i;
  assign down_o     = found_used & found_i;
  assign negative_o = signs_free & (primed ? old_negative : moved_i);
  assign flipped_o  = primed ? signs_used : signs_free & (old_negative ^ moved_i);

  // What all lanes share.
  logic signed [WordBits:0] drag;
  logic signed [bias_bits(sum_bits(JBits, Spins))-1:0] bias_up, bias_down;

  sf_pump #(
      .WordBits(WordBits),
      .PumpBits(PumpBits)
  ) u_updater (
      .clk_i,
      .a_start_i(PumpBits'(job_i.a_start)),
      .da_i(PumpBits'(job_i.da)),
      .a0_i(WordBits'(job_i.a0)),
      .restart_i(restart),
      .advance_i(advance),
      .drag_o(drag)
  );

  sf_bias #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Slots(Slots),
      .JBits(JBits)
  ) u_bias (
      .clk_i,
      .u_i((JBits + UFrac)'(job_i.u)),
      .free_i(free_q),
      .signs_i(signs_o),
      .signs_first_i(signs_group_o == '0),
      .signs_last_i(signs_last_o),
      .signs_slot_i(signs_slot),
      .negative_i(negative_o),
      .slot_i(read_slot),
      .up_o(bias_up),
      .down_o(bias_down)
  );

  // A write's data waits here while its address passes the lanes' relays.
  logic [HBits-1:0] h_q;
  logic [ShiftBits+GainBits-1:0] gain_q;
  logic [Seeds*XBits-1:0] seed_x_q;
  logic [Seeds*WordBits-1:0] seed_y_q;

  always_ff @(posedge clk_i) begin
    field_write_o                     <= field_write_i ? Lanes'(1) << field_lane_i : '0;
    state_write_o                     <= write ? (write_last ? tail_free_q : '1) : seed_write_i;
    {h_q, gain_q, seed_x_q, seed_y_q} <= {h_i, gain_i, seed_x_i, seed_y_i};
  end

  assign lanes_o = '{
          a0: $bits(lanes_o.a0)'(job_i.a0),
          gamma: $bits(lanes_o.gamma)'(job_i.gamma),
          k: $bits(lanes_o.k)'(job_i.k),
          b: $bits(lanes_o.b)'(job_i.b),
          r: $bits(lanes_o.r)'(job_i.r),
          field_group: $bits(lanes_o.field_group)'(field_group_i),
          h: $bits(lanes_o.h)'(h_q),
          gain: $bits(lanes_o.gain)'(gain_q),
          write_addr: $bits(lanes_o.write_addr)'(write ? write_addr : seed_addr_i),
          seed: !write,
          seed_x: $bits(lanes_o.seed_x)'(seed_x_q),
          seed_y: $bits(lanes_o.seed_y)'(seed_y_q),
          group: $bits(lanes_o.group)'(group_i),
          addr: $bits(lanes_o.addr)'(addr_i),
          drag: $bits(lanes_o.drag)'(drag),
          bias_up: $bits(lanes_o.bias_up)'(bias_up),
          bias_down: $bits(lanes_o.bias_down)'(bias_down)
      };

  // The job's counts and seed are for others, and its registers are wider than the formats.
  logic unused_job;
  assign unused_job = ^job_i;

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      prime_or_step : assert (!(prime_i && step_i));
      if (write) one_writer : assert (seed_write_i == '0);
      if (signs_o)
        known_signs : assert (^{signs_last_o, signs_group_o, negative_o, flipped_o} !== 1'bx);
    end
  end
`endif

endmodule
