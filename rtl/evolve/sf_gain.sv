// SPDX-License-Identifier: Apache-2.0
//
// Multiplies by a gain word: (value * mantissa) << Lift >> shift, narrowed as by sf_shifter.

module sf_gain
  import sf_pkg::*;
#(
    parameter int InBits = 26,
    parameter int GainBits = 10,
    parameter int OutBits = 21,  // 3 or more
    parameter int Lift = 0,
    parameter bit Split = 0  // a value too wide for one multiplier takes two, and one more cycle
) (
    input  logic                                 clk_i,
    input  logic signed [            InBits-1:0] value_i,
    input  logic        [ShiftBits+GainBits-1:0] gain_i,   // shift above mantissa
    output logic signed [           OutBits-1:0] value_o   // ProductCycles + Split + 1 later
);

  localparam int ProductBits = greater(InBits + GainBits, OutBits);

  logic signed [ProductBits-1:0] product;
  logic [ShiftBits-1:0] shift;

  if (Split) begin : g_split
    localparam int LowBits = InBits / 2;

    logic signed [InBits-LowBits+GainBits-1:0] high;
    logic [LowBits+GainBits-1:0] low;

    sf_multiplier #(
        .ABits(InBits - LowBits),
        .BBits(GainBits + 1),
        .Drop(0),
        .OutBits($bits(high))
    ) u_high (
        .clk_i,
        .a_i(value_i[InBits-1:LowBits]),
        .b_i({1'b0, gain_i[GainBits-1:0]}),
        .product_o(high)
    );
    sf_multiplier #(
        .ABits(LowBits + 1),
        .BBits(GainBits + 1),
        .Drop(0),
        .OutBits($bits(low))
    ) u_low (
        .clk_i,
        .a_i({1'b0, value_i[LowBits-1:0]}),
        .b_i({1'b0, gain_i[GainBits-1:0]}),
        .product_o(low)
    );

    always_ff @(posedge clk_i)
      product <= (ProductBits'(high) <<< LowBits) + signed'(ProductBits'(low));
  end else begin : g_whole
    sf_multiplier #(
        .ABits(InBits),
        .BBits(GainBits + 1),
        .Drop(0),
        .OutBits(ProductBits)
    ) u_product (
        .clk_i,
        .a_i(value_i),
        .b_i({1'b0, gain_i[GainBits-1:0]}),
        .product_o(product)
    );
  end

  sf_delay #(
      .Width(ShiftBits),
      .Cycles(ProductCycles + int'(Split))
  ) u_shift (
      .clk_i,
      .data_i(gain_i[GainBits+:ShiftBits]),
      .data_o(shift)
  );
  sf_shifter #(
      .InBits(ProductBits + Lift),
      .OutBits(OutBits)
  ) u_shifter (
      .clk_i,
      .value_i((ProductBits + Lift)'(product) <<< Lift),
      .shift_i(shift),
      .value_o
  );

endmodule
