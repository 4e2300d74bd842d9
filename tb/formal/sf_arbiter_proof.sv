// SPDX-License-Identifier: Apache-2.0
//
// sf_arbiter never lets two updates through to one lane together, and always lets one through while any
// is trying. For any input and any value, as many updates win as were taken, but for those inside.

module sf_arbiter_proof #(
    parameter int Inputs = 4
) (
    input logic                   clk_i,
    input logic                   rst_ni,
    input logic [Inputs-1:0]      valid_i,
    input logic [Inputs-1:0][1:0] lane_i,
    input logic [Inputs-1:0][1:0] data_i,
    input logic [       3:0]      choice_i  // the value to follow, chosen at each reset
);

  logic live_o, busy_o, tried_q;
  logic [Inputs-1:0] ready_o, won_o;
  logic [Inputs-1:0][1:0] lane_o, data_o;
  logic [3:0] value_q;

  sf_first_reset u_reset (.*);
  sf_arbiter #(
      .Inputs(Inputs),
      .LaneBits(2),
      .DataBits(2)
  ) u_dut (
      .*
  );

  always_ff @(posedge clk_i) begin
    if (!rst_ni) value_q <= choice_i;
    tried_q <= rst_ni && u_dut.trying_q != '0;
  end

  always_comb if (live_o) one_always_wins : assert (tried_q == (won_o != '0));

  for (genvar i = 0; i < Inputs; i++) begin : g_input
    logic taken, trying, judged;
    logic [2:0] inside_q;

    assign taken  = valid_i[i] && ready_o[i] && {lane_i[i], data_i[i]} == value_q;
    assign trying = u_dut.trying_q[i] && {u_dut.lane_q[i], u_dut.data_q[i]} == value_q;
    assign judged = (won_o[i] || !ready_o[i]) && {lane_o[i], data_o[i]} == value_q;

    always_ff @(posedge clk_i)
      inside_q <= rst_ni ? inside_q + 3'(taken) - 3'(judged && won_o[i]) : '0;

    always_comb begin
      if (live_o) begin
        none_lost_or_doubled : assert (inside_q == 3'(trying) + 3'(judged));
        busy_until_it_wins : assert (busy_o || inside_q == 3'(judged && won_o[i]));
        for (int other = 0; other < i; other++)
        assert (!(won_o[i] && won_o[other] && lane_o[i] == lane_o[other]));
        assert (ready_o[i] || !won_o[i]);
        two_inside : cover (inside_q == 2 && (i == 0 || !ready_o[i]));
      end
    end
  end

endmodule
