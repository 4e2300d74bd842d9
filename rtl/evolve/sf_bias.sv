// SPDX-License-Identifier: Apache-2.0
//
// The shared coupling's term of f: u (sum(s) - s). It takes two values in a step, one for spins that
// are up and one for spins that are down, so one multiplier serves all lanes.
//
// A pass of signs gives the slot's next two values, readable BiasCycles after its end.

module sf_bias
  import sf_pkg::*;
#(
    parameter  int Spins     = 256,
    parameter  int Lanes     = 16,
    parameter  int Slots     = 1,
    parameter  int JBits     = 8,
    localparam int CountBits = $clog2(Spins + 1),
    localparam int SlotBits  = index_bits(Slots),
    localparam int BiasBits  = bias_bits(sum_bits(JBits, Spins))
) (
    input logic                          clk_i,
    input logic signed [JBits+UFrac-1:0] u_i,    // steady
    input logic        [  CountBits-1:0] free_i, // spins in sum(s): all but the ancilla

    // A pass of signs, a group at a time.
    input logic                signs_i,
    input logic                signs_first_i,
    input logic                signs_last_i,
    input logic [SlotBits-1:0] signs_slot_i,
    input logic [   Lanes-1:0] negative_i,     // low in lanes without a free spin

    input  logic        [SlotBits-1:0] slot_i,  // whose values to read
    output logic signed [BiasBits-1:0] up_o,    // one cycle after slot_i
    output logic signed [BiasBits-1:0] down_o   // with up_o
);

  localparam int PartLanes = 32;
  localparam int Parts = (Lanes + PartLanes - 1) / PartLanes;
  localparam int TotalBits = CountBits + 1;
  localparam int ProductBits = BiasBits + UFrac - FieldFrac;

  logic add, first, write;
  logic [SlotBits-1:0] write_slot;
  logic [CountBits-1:0] counts_q[Parts];
  logic signed [TotalBits-1:0] total_d, total_q, total_factor;
  logic signed [JBits+UFrac-1:0] u_factor;
  logic signed [ProductBits-1:0] product;
  logic signed [BiasBits-1:0] up_q, down_q;

  sf_delay #(
      .Width(2),
      .Cycles(2)
  ) u_add (
      .clk_i,
      .data_i({signs_i, signs_first_i}),
      .data_o({add, first})
  );

  sf_delay #(
      .Width(1 + SlotBits),
      .Cycles(BiasCycles - 1)
  ) u_write (
      .clk_i,
      .data_i({signs_i && signs_last_i, signs_slot_i}),
      .data_o({write, write_slot})
  );

  // The multiplier has its own copies of its factors, so that they can sit beside it.
  sf_relay #(
      .Width(JBits + UFrac + TotalBits)
  ) u_factors (
      .clk_i,
      .data_i({u_i, total_d}),
      .data_o({u_factor, total_factor})
  );

  sf_multiplier #(
      .ABits(JBits + UFrac),
      .BBits(TotalBits),
      .Drop(0),
      .OutBits(ProductBits)
  ) u_product (
      .clk_i,
      .a_i(u_factor),
      .b_i(total_factor),
      .product_o(product)
  );

  // More than PartLanes signs cannot be counted in one cycle, so the last additions join the total's.
  for (genvar part = 0; part < Parts; part++) begin : g_part
    localparam int Width = part < Parts - 1 ? PartLanes : Lanes - part * PartLanes;

    logic [CountBits-1:0] count_d;

    sf_ones #(
        .Width(Width),
        .CountBits(CountBits)
    ) u_count (
        .clk_i,
        .bits_i(negative_i[part*PartLanes+:Width]),
        .count_o(count_d)
    );

    always_ff @(posedge clk_i) counts_q[part] <= count_d;
  end

  always_comb begin
    total_d = first ? signed'({1'b0, free_i}) : total_q;
    for (int part = 0; part < Parts; part++) total_d -= signed'({counts_q[part], 1'b0});
  end

  always_ff @(posedge clk_i) begin
    if (add) total_q <= total_d;
    up_q   <= BiasBits'((product - ProductBits'(u_i)) >>> (UFrac - FieldFrac));
    down_q <= BiasBits'((product + ProductBits'(u_i)) >>> (UFrac - FieldFrac));
  end

  sf_ram #(
      .Width(2 * BiasBits),
      .AddrBits(SlotBits),
      .Style("distributed")
  ) u_values (
      .clk_i,
      .write_i(write),
      .write_addr_i(write_slot),
      .write_data_i({up_q, down_q}),
      .read_i(1'b1),
      .read_addr_i(slot_i),
      .read_data_o({up_o, down_o})
  );

endmodule
