// SPDX-License-Identifier: Apache-2.0
//
// Finds the lowest set bit. Combinational, and written as a tree, since synthesis keeps a chain a chain.

module sf_lowest
  import sf_pkg::*;
#(
    parameter  int Width     = 16,
    localparam int PlaceBits = index_bits(Width)
) (
    input  logic [    Width-1:0] bits_i,
    input  logic [    Width-1:0] marks_i,
    output logic                 any_o,
    output logic [PlaceBits-1:0] place_o,  // only with any_o
    output logic                 mark_o,   // the mark in that place; low without any_o
    output logic [    Width-1:0] rest_o    // the other bits
);

  typedef struct packed {
    logic                 any;
    logic [PlaceBits-1:0] place;
    logic                 mark;
  } node_t;

  // In each level, node i takes in the one after the bits that it already stands for.
  always_comb begin
    node_t nodes[Width];
    logic [Width-1:0] below;  // a lower bit is set

    below = '0;
    for (int i = 0; i < Width; i++) nodes[i] = '{bits_i[i], PlaceBits'(i), bits_i[i] && marks_i[i]};
    for (int span = 1; span < Width; span *= 2) begin
      for (int i = 0; i + span < Width; i += 2 * span) begin
        for (int k = i + span; k < i + 2 * span && k < Width; k++) below[k] |= nodes[i].any;
        nodes[i] = nodes[i].any ? nodes[i] : nodes[i+span];
      end
    end
    {any_o, place_o, mark_o} = nodes[0];
    rest_o                   = bits_i & below;
  end

endmodule
