// SPDX-License-Identifier: Apache-2.0
//
// Shifts a number down and narrows it. A result that fits OutBits - 1 bits is exact. A larger one
// only keeps its sign, and is known to lie outside that range, which is all that a sum that
// saturates needs. So the shifter and the adder after it are narrow.

module sf_shifter
  import sf_pkg::*;
#(
    parameter int InBits  = 36,  // OutBits or more
    parameter int OutBits = 21   // 3 or more
) (
    input  logic                        clk_i,
    input  logic signed [   InBits-1:0] value_i,
    input  logic        [ShiftBits-1:0] shift_i,
    output logic signed [  OutBits-1:0] value_o   // a cycle later
);

  localparam int LowBits = OutBits - 2;
  localparam int HighBits = InBits - 1 - LowBits;

  if (OutBits < 3 || OutBits > InBits) begin : g_rule
    $fatal(1, "%m: OutBits must be from 3 to InBits");
  end

  logic negative, beyond;

  assign negative = value_i[InBits-1];
  // Whether a bit that differs from the sign is still above the low bits after the shift.
  assign beyond   = (value_i[LowBits+:HighBits] ^ {HighBits{negative}}) >> shift_i != '0;

  always_ff @(posedge clk_i)
    value_o <= {
      negative, negative ^ beyond, LowBits'(value_i >>> shift_i)
    };

endmodule
