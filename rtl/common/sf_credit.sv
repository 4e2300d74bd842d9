// SPDX-License-Identifier: Apache-2.0
//
// Counts what one stage has finished and the next has yet to take.

module sf_credit #(
    parameter int Most = 4  // that can be waiting
) (
    input  logic clk_i,
    input  logic rst_ni,
    input  logic give_i,
    input  logic take_i,  // only with any_o
    output logic any_o    // from the cycle after give_i
);

  // In unary, so that any_o is a register with one LUT before it: bit n says that more than n wait.
  logic [Most-1:0] more_q;

  always_ff @(posedge clk_i) begin
    if (!rst_ni) more_q <= '0;
    else if (give_i != take_i) more_q <= give_i ? Most'({more_q, 1'b1}) : more_q >> 1;
  end

  assign any_o = more_q[0];

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (take_i) nothing_owed : assert (any_o);
      if (give_i && !take_i) no_overflow : assert (!more_q[Most-1]);
    end
  end
`endif

endmodule
