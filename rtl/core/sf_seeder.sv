// SPDX-License-Identifier: Apache-2.0
//
// Writes start values into the lanes, one spin a cycle: the generator's for every run of a batch, or
// the host's, which go to the first slot.

module sf_seeder
  import sf_pkg::*;
#(
    parameter  int Spins     = 256,
    parameter  int Lanes     = 16,
    parameter  int Slots     = 1,
    parameter  int FracBits  = 12,
    parameter  int WordBits  = 16,
    localparam int XBits     = FracBits + 2,
    localparam int SpinBits  = index_bits(Spins),
    localparam int LaneBits  = index_bits(Lanes),
    localparam int GroupBits = index_bits(Spins / Lanes),
    localparam int SlotBits  = index_bits(Slots),
    localparam int AddrBits  = index_bits(Slots * Spins / Lanes)
) (
    input logic clk_i,
    input logic rst_ni,

    // A batch. All but start_i are steady from the cycle after it until done_o.
    input logic start_i,
    input logic [63:0] seed_i,
    input logic [31:0] run_i,  // the number of the first slot's run
    input logic [SlotBits-1:0] last_slot_i,
    input logic [SpinBits-1:0] last_spin_i,
    input logic ancilla_i,  // the last spin gets x = 1 and y = 0
    input logic keep_i,  // the first slot keeps the host's values
    input logic widen_i,  // the generator's x is widened, and moved by bias_i
    input logic signed [XBits-1:0] bias_i,
    output logic done_o,  // with the last write

    // The host's values; never during a batch.
    input logic                        host_write_i,
    input logic        [GroupBits-1:0] host_group_i,
    input logic        [ LaneBits-1:0] host_lane_i,
    input logic signed [    XBits-1:0] host_x_i,
    input logic signed [ WordBits-1:0] host_y_i,

    // A write of x and y: to which lane, if any, and where.
    output logic        [   Lanes-1:0] write_o,
    output logic        [AddrBits-1:0] addr_o,
    output logic signed [   XBits-1:0] x_o,
    output logic signed [WordBits-1:0] y_o
);

  localparam int Drop = 32 - (FracBits - StartShift + 1);

  typedef struct packed {
    logic valid;
    logic write;
    logic run_end;
    logic batch_end;
  } tag_t;

  // Counting the spins into the generator.
  logic active_q;
  logic [SpinBits-1:0] spin_q;
  logic [SlotBits-1:0] slot_q;
  logic [63:0] counter_q, random;
  tag_t asked_d, asked_q, given;

  always_comb begin
    asked_d.valid     = active_q;
    asked_d.run_end   = active_q && spin_q == last_spin_i;
    asked_d.batch_end = asked_d.run_end && slot_q == last_slot_i;
    asked_d.write     = active_q && (!keep_i || slot_q != '0 || (ancilla_i && asked_d.run_end));
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      active_q <= 1'b0;
      asked_q  <= '0;
    end else begin
      active_q <= start_i || (active_q && !asked_d.batch_end);
      asked_q  <= asked_d;
    end
    spin_q <= start_i || asked_d.run_end ? '0 : spin_q + 1'b1;
    if (start_i) slot_q <= '0;
    else if (asked_d.run_end) slot_q <= slot_q + 1'b1;
    counter_q <= {run_i + 32'(slot_q), 32'(spin_q)};
  end

  sf_generator #(
      .TagBits($bits(tag_t))
  ) u_generator (
      .clk_i,
      .rst_ni,
      .key_i(seed_i),
      .counter_i(counter_q),
      .tag_i(asked_q),
      .random_o(random),
      .tag_o(given)
  );

  // Dealing them to the lanes. Every run begins a new address.
  logic [LaneBits-1:0] lane_q;
  logic [AddrBits-1:0] addr_q;
  logic signed [XBits-1:0] narrow, x;

  assign narrow = XBits'(signed'(random[31:0]) >>> Drop);
  assign x      = widen_i ? (narrow <<< WidenShift) + bias_i : narrow;

  always_ff @(posedge clk_i) begin
    if (!given.valid) begin
      lane_q <= '0;
      addr_q <= '0;
    end else if (given.run_end || lane_q == LaneBits'(Lanes - 1)) begin
      lane_q <= '0;
      addr_q <= addr_q + 1'b1;
    end else begin
      lane_q <= lane_q + 1'b1;
    end

    done_o <= rst_ni && given.batch_end;

    if (host_write_i) begin
      write_o <= Lanes'(1) << host_lane_i;
      addr_o  <= AddrBits'(host_group_i);
      x_o     <= host_x_i;
      y_o     <= host_y_i;
    end else begin
      write_o <= given.write ? Lanes'(1) << lane_q : '0;
      addr_o  <= addr_q;
      x_o     <= ancilla_i && given.run_end ? XBits'(1 << FracBits) : x;
      y_o     <= ancilla_i && given.run_end ? '0 : WordBits'(signed'(random[63:32]) >>> Drop);
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (start_i) one_batch_at_a_time : assert (!active_q);
      if (host_write_i) no_host_write_in_a_batch : assert (!given.valid);
      if (given.write) known_values : assert (^{random, lane_q, addr_q} !== 1'bx);
    end
  end
`endif

endmodule
