// SPDX-License-Identifier: Apache-2.0
//
// Counts set bits: by bytes up to a register, and the rest after it.

module sf_ones #(
    parameter int Width     = 16,
    parameter int CountBits = $clog2(Width + 1)  // or more
) (
    input  logic                 clk_i,
    input  logic [    Width-1:0] bits_i,
    output logic [CountBits-1:0] count_o  // late in the next cycle; register it
);

  localparam int Bytes = (Width + 7) / 8;

  function automatic logic [3:0] ones(logic [7:0] bits);
    ones = '0;
    for (int i = 0; i < 8; i++) ones += 4'(bits[i]);
  endfunction

  logic [Bytes-1:0][7:0] bytes;
  logic [Bytes-1:0][3:0] counts_q;

  assign bytes = (8 * Bytes)'(bits_i);

  always_ff @(posedge clk_i) for (int i = 0; i < Bytes; i++) counts_q[i] <= ones(bytes[i]);

  always_comb begin
    count_o = '0;
    for (int i = 0; i < Bytes; i++) count_o += CountBits'(counts_q[i]);
  end

endmodule
