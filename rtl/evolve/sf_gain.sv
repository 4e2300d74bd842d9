// SPDX-License-Identifier: Apache-2.0
//
// Multiplies by a gain word: (value * mantissa) << Lift >> shift, narrowed as by sf_shifter.

module sf_gain
  import sf_pkg::*;
#(
    parameter int InBits   = 26,
    parameter int GainBits = 10,
    parameter int OutBits  = 21,  // 3 or more
    parameter int Lift     = 0
) (
    input  logic                                 clk_i,
    input  logic signed [            InBits-1:0] value_i,
    input  logic        [ShiftBits+GainBits-1:0] gain_i,   // shift above mantissa
    output logic signed [           OutBits-1:0] value_o   // ProductCycles + 1 later
);

  localparam int ProductBits = greater(InBits + GainBits, OutBits);

  logic signed [ProductBits-1:0] product;
  logic [ShiftBits-1:0] shift;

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
  sf_delay #(
      .Width(ShiftBits),
      .Cycles(ProductCycles)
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
