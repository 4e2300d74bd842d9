// SPDX-License-Identifier: Apache-2.0
//
// One lane: the memories of every Lanes-th spin, the adders that complete f, and the paper's
// datapath DP. The memories ask for distributed RAM and leave the block RAM to J, but for a deep state.

module sf_lane
  import sf_pkg::*;
#(
    parameter  int GroupBits  = 4,
    parameter  int AddrBits   = 4,
    parameter  int SumBits    = 16,
    parameter  int HBits      = 20,
    parameter  int FracBits   = 12,
    parameter  int WordBits   = 16,
    parameter  int GainBits   = 10,
    parameter  bit Priced     = 0,
    parameter  int Groups     = 2 ** GroupBits,              // or fewer
    parameter  bit BlockState = 0,                           // x, y and p ask for block RAM
    localparam int XBits      = FracBits + 2,
    localparam int PushBits   = push_bits(WordBits),
    localparam int BiasBits   = bias_bits(SumBits),
    localparam int FieldBits  = field_bits(SumBits, HBits),
    localparam int LocalBits  = local_bits(SumBits, HBits)
) (
    input logic clk_i,

    // Coefficients, as for sf_te.
    input logic signed [WordBits-1:0] a0_i,
    input logic signed [WordBits-1:0] gamma_i,
    input logic signed [WordBits-1:0] k_i,
    input logic signed [WordBits-1:0] b_i,
    input logic signed [WordBits-1:0] r_i,

    // Writes of h and c.
    input logic                                 field_write_i,
    input logic        [         GroupBits-1:0] field_group_i,
    input logic signed [             HBits-1:0] h_i,
    input logic        [ShiftBits+GainBits-1:0] gain_i,

    // Writes of the state: start values, with p = 0, or else the datapath's result at TWrite.
    input logic                       write_i,
    input logic        [AddrBits-1:0] write_addr_i,
    input logic                       seed_i,
    input logic signed [   XBits-1:0] seed_x_i,
    input logic signed [WordBits-1:0] seed_y_i,

    // A beat, and what follows it.
    input  logic        [GroupBits-1:0] group_i,      // TRead
    input  logic        [ AddrBits-1:0] addr_i,       // TRead
    input  logic signed [   WordBits:0] drag_i,       // TState
    input  logic signed [ BiasBits-1:0] bias_up_i,    // TState
    input  logic signed [ BiasBits-1:0] bias_down_i,  // TState
    input  logic signed [    XBits-1:0] weight_i,     // TState, if Priced
    output logic signed [    XBits-1:0] x_o,          // TState
    output logic signed [ WordBits-1:0] y_o,          // TState
    output logic signed [ WordBits-1:0] p_o,          // TState
    input  logic signed [  SumBits-1:0] sum_i,        // TSum: J s
    output logic signed [FieldBits-1:0] f_o,          // TField
    output logic signed [LocalBits-1:0] local_o,      // TSum: J s + 2 h
    input  logic signed [ PushBits-1:0] push_i,       // TPush, if Priced
    output logic                        negative_o    // TSign
);

  logic signed [HBits-1:0] h, h_q;
  logic [ShiftBits+GainBits-1:0] gain;
  logic signed [FieldBits-1:0] offset_q;
  logic signed [XBits-1:0] read_x, next_x, write_x;
  logic signed [WordBits-1:0] next_y, next_p;
  logic [2*WordBits-1:0] read_y_p, write_y_p;
  logic [HBits+ShiftBits+GainBits-1:0] read_h_c;

  assign write_x   = seed_i ? seed_x_i : next_x;
  assign write_y_p = seed_i ? {seed_y_i, WordBits'(0)} : {next_y, next_p};

  if (BlockState) begin : g_block
    sf_ram #(
        .Width(XBits + 2 * WordBits),
        .AddrBits(AddrBits),
        .Style("block")
    ) u_xymem (
        .clk_i,
        .write_i,
        .write_addr_i,
        .write_data_i({write_x, write_y_p}),
        .read_i(1'b1),
        .read_addr_i(addr_i),
        .read_data_o({read_x, read_y_p})
    );
  end else begin : g_shallow
    sf_ram #(
        .Width(XBits),
        .AddrBits(AddrBits),
        .Style("distributed")
    ) u_xmem (
        .clk_i,
        .write_i,
        .write_addr_i,
        .write_data_i(write_x),
        .read_i(1'b1),
        .read_addr_i(addr_i),
        .read_data_o(read_x)
    );

    // The paper has no p. It shares y's word, which takes fewer LUTs than a memory of its own.
    sf_ram #(
        .Width(2 * WordBits),
        .AddrBits(AddrBits),
        .Style("distributed")
    ) u_ymem (
        .clk_i,
        .write_i,
        .write_addr_i,
        .write_data_i(write_y_p),
        .read_i(1'b1),
        .read_addr_i(addr_i),
        .read_data_o(read_y_p)
    );
  end

  sf_ram #(
      .Width($bits(read_h_c)),
      .AddrBits(GroupBits),
      .Depth(Groups),
      .Style("distributed")
  ) u_hmem (
      .clk_i,
      .write_i(field_write_i),
      .write_addr_i(field_group_i),
      .write_data_i({h_i, gain_i}),
      .read_i(1'b1),
      .read_addr_i(group_i),
      .read_data_o(read_h_c)
  );

  sf_delay #(
      .Width($bits({read_x, read_y_p, read_h_c})),
      .Cycles(StateCycles - 1)
  ) u_read (
      .clk_i,
      .data_i({read_x, read_y_p, read_h_c}),
      .data_o({x_o, y_o, p_o, h, gain})
  );

  always_ff @(posedge clk_i) begin
    h_q      <= h;
    offset_q <= (FieldBits'(h) <<< FieldFrac) + FieldBits'(x_o[XBits-1] ? bias_down_i : bias_up_i);
    f_o      <= (FieldBits'(sum_i) <<< FieldFrac) + offset_q;
  end

  assign local_o = LocalBits'(sum_i) + (LocalBits'(h_q) <<< 1);

  sf_te #(
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .FieldBits(FieldBits),
      .Priced(Priced)
  ) u_dp (
      .clk_i,
      .a0_i,
      .gamma_i,
      .k_i,
      .b_i,
      .r_i,
      .drag_i,
      .x_i(x_o),
      .y_i(y_o),
      .p_i(p_o),
      .gain_i(gain),
      .f_i(f_o),
      .weight_i,
      .push_i,
      .negative_o,
      .x_o(next_x),
      .y_o(next_y),
      .p_o(next_p)
  );

endmodule
