// SPDX-License-Identifier: Apache-2.0
//
// One lane's sums, on two sides. While the beats read one side, the updates that they give rise to are
// added to the other, one a cycle. Each side only ever adds, so J s is the sum of both.

module sf_sum_lane #(
    parameter int GroupBits = 9,
    parameter int DeltaBits = 10,
    parameter int SumBits   = 23
) (
    input logic clk_i,
    input logic side_i, // that takes updates; it may change three cycles after the last

    input logic                        update_i,  // readable four cycles later
    input logic        [GroupBits-1:0] group_i,
    input logic signed [DeltaBits-1:0] delta_i,

    input logic clear_i,  // both sides of read_group_i, in place of any update
    input logic [GroupBits-1:0] read_group_i,  // of the side that takes no updates
    output logic [SumBits-1:0] total_o,  // two cycles later
    input logic fresh_i,  // one cycle later: the other side counts as zero
    input logic [SumBits-1:0] other_i,  // likewise: the other side, as it was when last read
    output logic [SumBits-1:0] sum_o  // three cycles later
);

  // An update reads, waits, adds and writes. Stage n has the update of n cycles ago.
  logic [3:1] valid_q;
  logic [3:1][GroupBits-1:0] group_q;
  logic [3:1] same_q;  // in stage 1: the update n cycles before it is of the same sum
  logic follows_q;  // in stage 2: same_q[1]
  logic signed [DeltaBits-1:0] delta;
  logic [SumBits-1:0] old_q, new_q, written_q, other_q;
  logic [1:0][SumBits-1:0] read;

  for (genvar side = 0; side < 2; side++) begin : g_side
    logic own, write_q;

    assign own = side_i == 1'(side);

    always_ff @(posedge clk_i) write_q <= clear_i || (valid_q[2] && own);

    sf_ram #(
        .Width(SumBits),
        .AddrBits(GroupBits),
        .Style("block")
    ) u_sums (
        .clk_i,
        .write_i(write_q),
        .write_addr_i(group_q[3]),
        .write_data_i(new_q),
        .read_i(1'b1),
        .read_addr_i(own ? group_i : read_group_i),
        .read_data_o(read[side])
    );
  end

  sf_delay #(
      .Width(DeltaBits),
      .Cycles(2)
  ) u_delta (
      .clk_i,
      .data_i(delta_i),
      .data_o(delta)
  );

  // The three updates before this one are not in the memory yet, so it takes the newest from them.
  always_ff @(posedge clk_i) begin
    valid_q <= {valid_q[2:1], update_i};
    group_q <= {clear_i ? read_group_i : group_q[2], group_q[1], group_i};
    for (int n = 1; n <= 3; n++) same_q[n] <= valid_q[n] && group_q[n] == group_i;
    follows_q <= same_q[1];

    if (same_q[2]) old_q <= new_q;
    else old_q <= same_q[3] ? written_q : read[side_i];
    if (clear_i) new_q <= '0;
    else new_q <= (follows_q ? new_q : old_q) + SumBits'(delta);
    written_q <= new_q;

    total_o   <= read[!side_i];
    other_q   <= fresh_i ? '0 : other_i;
    sum_o     <= total_o + other_q;
  end

endmodule
