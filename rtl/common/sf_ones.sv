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

  // In gates, by fours: at this size an adder's carry chain would only add a level.
  function automatic logic [3:0] plus(logic [3:0] a, logic [3:0] b);
    logic carry = 1'b0;
    for (int i = 0; i < 4; i++) begin
      plus[i] = a[i] ^ b[i] ^ carry;
      carry   = a[i] != b[i] ? carry : a[i];
    end
  endfunction

  function automatic logic [3:0] ones(logic [7:0] bits);
    logic [1:0][3:0] halves = '0;
    for (int i = 0; i < 8; i++) halves[i/4] = plus(halves[i/4], 4'(bits[i]));
    return plus(halves[0], halves[1]);
  endfunction

  logic [Bytes-1:0][7:0] bytes;
  logic [Bytes-1:0][3:0] counts_q;

  assign bytes = (8 * Bytes)'(bits_i);

  always_ff @(posedge clk_i) for (int i = 0; i < Bytes; i++) counts_q[i] <= ones(bytes[i]);

  always_comb begin
    logic [$clog2(Width+1)-1:0] count;

    count = '0;
    for (int i = 0; i < Bytes; i++) count += $bits(count)'(counts_q[i]);
    count_o = CountBits'(count);
  end

endmodule
