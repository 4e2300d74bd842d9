// SPDX-License-Identifier: Apache-2.0
//
// Time evolution of one spin a cycle: the equations of docs/arithmetic.md as a pipeline.
//
// x, y, p, the gain and the drag enter at TState and f at TField. The sign leaves at TSign, ahead of
// x, y and p at TWrite, since only the sign is on the loop from step to step. A name that ends in
// _at_push is the value at TPush, and so on.

module sf_te
  import sf_pkg::*;
#(
    parameter  int FracBits  = 12,
    parameter  int WordBits  = 16,
    parameter  int GainBits  = 10,
    parameter  int FieldBits = 26,
    parameter  bit Priced    = 0,                   // the force has a weight and a push
    localparam int XBits     = FracBits + 2,
    localparam int PushBits  = push_bits(WordBits)
) (
    input logic clk_i,

    // Coefficients, with dt folded in; steady during a run.
    input logic signed [WordBits-1:0] a0_i,
    input logic signed [WordBits-1:0] gamma_i,
    input logic signed [WordBits-1:0] k_i,
    input logic signed [WordBits-1:0] b_i,
    input logic signed [WordBits-1:0] r_i,

    input logic signed [            WordBits:0] drag_i,    // TState: a0 - a
    input logic signed [             XBits-1:0] x_i,       // TState: from -1 to 1
    input logic signed [          WordBits-1:0] y_i,       // TState
    input logic signed [          WordBits-1:0] p_i,       // TState
    input logic        [ShiftBits+GainBits-1:0] gain_i,    // TState: shift above mantissa
    input logic signed [         FieldBits-1:0] f_i,       // TField
    input logic signed [             XBits-1:0] weight_i,  // TState: from 0 to 1
    input logic signed [          PushBits-1:0] push_i,    // TPush

    output logic                       negative_o,  // TSign
    output logic signed [   XBits-1:0] x_o,         // TWrite
    output logic signed [WordBits-1:0] y_o,         // TWrite
    output logic signed [WordBits-1:0] p_o          // TWrite
);

  localparam int TDrag = TState + 1;  // the drag includes p
  localparam int TPull = TDrag + ProductCycles;  // and has been multiplied by x
  localparam int TStride = TSign - 1;  // a0 y is known
  localparam int TBounce = TSign + ProductCycles;  // and so are r y and gamma y

  // An f that is wider than a multiplier comes a cycle late to the kick, whose sum then has no register.
  localparam int Late = int'(FieldBits > MultiplierBits);

  localparam int DragBits = WordBits + 2;
  localparam int RestBits = WordBits + 3;
  localparam int KickBits = RestBits + 2;
  localparam int ScaledBits = 2 * WordBits - FracBits;
  localparam logic signed [ScaledBits-1:0] One = 1 <<< FracBits;

  typedef logic signed [XBits-1:0] x_t;
  typedef logic signed [WordBits-1:0] word_t;
  typedef logic signed [ScaledBits-1:0] scaled_t;

  // The multipliers' own input registers keep long wires out of their cycle.
  word_t a0_q, gamma_q, r_q;
  x_t x_at_drag;

  sf_relay #(
      .Width(3 * WordBits + XBits)
  ) u_factors (
      .clk_i,
      .data_i({a0_i, gamma_i, r_i, x_i}),
      .data_o({a0_q, gamma_q, r_q, x_at_drag})
  );

  // Up to TPush, all that does not depend on f.   rest = y - k s - (a0 - a + p) x
  word_t y_at_drag;
  logic signed [DragBits-1:0] drag_q;
  logic up_q;
  logic signed [RestBits-1:0] pushed, pushed_at_pull, pull, rest_at_push;

  always_ff @(posedge clk_i) begin
    y_at_drag <= y_i;
    drag_q    <= DragBits'(drag_i) + DragBits'(p_i);
    up_q      <= !x_i[XBits-1];
  end

  assign pushed = RestBits'(y_at_drag) + (RestBits'(k_i) ^ {RestBits{up_q}}) + RestBits'(up_q);

  sf_multiplier #(
      .ABits(DragBits),
      .BBits(XBits),
      .Drop(FracBits),
      .OutBits(RestBits)
  ) u_pull (
      .clk_i,
      .a_i(drag_q),
      .b_i(x_at_drag),
      .product_o(pull)
  );
  sf_delay #(
      .Width(RestBits),
      .Cycles(TPull - TDrag)
  ) u_pushed (
      .clk_i,
      .data_i(pushed),
      .data_o(pushed_at_pull)
  );
  sf_delay #(
      .Width(RestBits),
      .Cycles(TPush - TPull)
  ) u_rest (
      .clk_i,
      .data_i(pushed_at_pull - pull),
      .data_o(rest_at_push)
  );

  // Up to TKicked, the kick.   kicked = saturate(rest + c f)
  logic [ShiftBits+GainBits-1:0] gain_at_field;
  logic signed [KickBits-1:0] kick;
  logic signed [KickBits:0] sum_d, sum;
  word_t kicked_d, kicked_q;

  if (Priced) begin : g_priced
    // The weight scales c while f is still on its way, and the push joins the rest. So neither
    // lengthens the loop.   kicked = saturate(rest - push + saturate((weight c) f))
    localparam int CostBits = WordBits + ForceHeadroom;

    logic signed [XBits-1:0] weight;
    logic [GainBits-1:0] mantissa;
    logic signed [CostBits-1:0] cost;
    logic signed [KickBits:0] rest;

    sf_delay #(
        .Width(XBits + GainBits),
        .Cycles(TField - TState - ProductCycles)
    ) u_weight (
        .clk_i,
        .data_i({weight_i, gain_i[GainBits-1:0]}),
        .data_o({weight, mantissa})
    );
    sf_multiplier #(
        .ABits(XBits),
        .BBits(GainBits + 1),
        .Drop(FracBits),
        .OutBits(GainBits)
    ) u_weighted (
        .clk_i,
        .a_i(weight),
        .b_i({1'b0, mantissa}),
        .product_o(gain_at_field[GainBits-1:0])
    );
    sf_delay #(
        .Width(ShiftBits),
        .Cycles(TField - TState)
    ) u_shift (
        .clk_i,
        .data_i(gain_i[GainBits+:ShiftBits]),
        .data_o(gain_at_field[GainBits+:ShiftBits])
    );
    sf_saturate #(
        .InBits(KickBits),
        .OutBits(CostBits)
    ) u_cost (
        .value_i(kick),
        .value_o(cost)
    );
    sf_delay #(
        .Width(KickBits + 1),
        .Cycles(1 + Late)
    ) u_pushed_rest (
        .clk_i,
        .data_i((KickBits + 1)'(rest_at_push) - (KickBits + 1)'(push_i)),
        .data_o(rest)
    );

    assign sum_d = rest + (KickBits + 1)'(cost);
  end else begin : g_plain
    logic signed [RestBits-1:0] rest;
    logic unused_prices;

    sf_delay #(
        .Width(ShiftBits + GainBits),
        .Cycles(TField - TState)
    ) u_gain (
        .clk_i,
        .data_i(gain_i),
        .data_o(gain_at_field)
    );
    sf_delay #(
        .Width(RestBits),
        .Cycles(1 + Late)
    ) u_plain_rest (
        .clk_i,
        .data_i(rest_at_push),
        .data_o(rest)
    );

    assign sum_d         = (KickBits + 1)'(rest) + (KickBits + 1)'(kick);
    assign unused_prices = ^{weight_i, push_i};
  end

  sf_gain #(
      .InBits(FieldBits),
      .GainBits(GainBits),
      .OutBits(KickBits),
      .Split(Late != 0)
  ) u_kick (
      .clk_i,
      .value_i(f_i),
      .gain_i(gain_at_field),
      .value_o(kick)
  );
  sf_saturate #(
      .InBits(KickBits + 1),
      .OutBits(WordBits)
  ) u_kicked (
      .value_i(sum),
      .value_o(kicked_d)
  );
  sf_delay #(
      .Width(KickBits + 1),
      .Cycles(1 - Late)
  ) u_sum (
      .clk_i,
      .data_i(sum_d),
      .data_o(sum)
  );

  always_ff @(posedge clk_i) kicked_q <= kicked_d;

  // Up to TSign, the move, and then the wall.   moved = x + a0 kicked
  x_t x_at_stride;
  scaled_t stride, moved_q;
  logic wall;

  sf_multiplier #(
      .ABits(WordBits),
      .BBits(WordBits),
      .Drop(FracBits)
  ) u_stride (
      .clk_i,
      .a_i(a0_q),
      .b_i(kicked_q),
      .product_o(stride)
  );
  sf_delay #(
      .Width(XBits),
      .Cycles(TStride - TState)
  ) u_old_x (
      .clk_i,
      .data_i(x_i),
      .data_o(x_at_stride)
  );
  sf_delay #(
      .Width(XBits),
      .Cycles(TWrite - TSign)
  ) u_new_x (
      .clk_i,
      .data_i(XBits'(wall ? (negative_o ? -One : One) : moved_q)),
      .data_o(x_o)
  );

  always_ff @(posedge clk_i) moved_q <= ScaledBits'(x_at_stride) + stride;

  assign negative_o = moved_q[ScaledBits-1];
  assign wall       = moved_q > One || moved_q < -One;

  // Up to TWrite, bounce, heating and p.   y = saturate((wall ? r kicked : kicked) + gamma y)
  word_t kicked_at_sign, kicked_at_bounce, y_at_sign, p_at_bounce, y_d, p_q;
  scaled_t bounced, heat;
  logic wall_at_bounce;
  logic signed [ScaledBits:0] heated_q;
  logic signed [WordBits:0] gap_q;

  sf_delay #(
      .Width(WordBits),
      .Cycles(TSign - TKicked)
  ) u_old_kicked (
      .clk_i,
      .data_i(kicked_q),
      .data_o(kicked_at_sign)
  );
  sf_delay #(
      .Width(WordBits),
      .Cycles(TSign - TDrag)
  ) u_old_y (
      .clk_i,
      .data_i(y_at_drag),
      .data_o(y_at_sign)
  );
  sf_delay #(
      .Width(WordBits),
      .Cycles(TBounce - TState)
  ) u_old_p (
      .clk_i,
      .data_i(p_i),
      .data_o(p_at_bounce)
  );
  sf_delay #(
      .Width(1 + WordBits),
      .Cycles(TBounce - TSign)
  ) u_wall (
      .clk_i,
      .data_i({wall, kicked_at_sign}),
      .data_o({wall_at_bounce, kicked_at_bounce})
  );
  sf_multiplier #(
      .ABits(WordBits),
      .BBits(WordBits),
      .Drop(FracBits)
  ) u_bounce (
      .clk_i,
      .a_i(r_q),
      .b_i(kicked_at_sign),
      .product_o(bounced)
  );
  sf_multiplier #(
      .ABits(WordBits),
      .BBits(WordBits),
      .Drop(FracBits)
  ) u_heat (
      .clk_i,
      .a_i(gamma_q),
      .b_i(y_at_sign),
      .product_o(heat)
  );
  sf_saturate #(
      .InBits(ScaledBits + 1),
      .OutBits(WordBits)
  ) u_y (
      .value_i(heated_q),
      .value_o(y_d)
  );

  always_ff @(posedge clk_i) begin
    heated_q <= (ScaledBits + 1)'(heat) +
        (wall_at_bounce ? (ScaledBits + 1)'(bounced) : (ScaledBits + 1)'(kicked_at_bounce));
    gap_q <= (wall_at_bounce ? (WordBits + 1)'(b_i) : (WordBits + 1)'(0)) -
        (WordBits + 1)'(p_at_bounce);
    p_q <= p_at_bounce;
    y_o <= y_d;
    p_o <= p_q + WordBits'(gap_q >>> PShift);
  end

endmodule
