// SPDX-License-Identifier: Apache-2.0
//
// The sparse engine's J s, and the beats that bring it to the lanes.
//
// A pass reads one side of each sf_sum_lane. The other side is moving by then, so what the last pass
// read of it is kept, in one memory as wide as all the lanes.

module sf_sums
  import sf_pkg::*;
#(
    parameter int Lanes = 64,
    parameter int Groups = 320,
    parameter int DeltaBits = 10,
    parameter int SumBits = 23,
    parameter bit Ultra = 0,  // ask for UltraRAM in place of block RAM for that memory
    localparam int GroupBits = index_bits(Groups)
) (
    input logic clk_i,
    input logic rst_ni,
    input logic [GroupBits-1:0] last_group_i,  // steady during a job
    input logic clear_i,  // before a run, for a cycle more than it has groups at least

    input logic [Lanes-1:0]                          update_i,
    input logic [Lanes-1:0][GroupBits+DeltaBits-1:0] data_i,    // group above delta

    input logic finish_i,  // the pass's last update comes three cycles later at the latest
    output logic beat_o,  // from SumsCycles later, one for each group
    input logic fresh_i,  // with beat_o: it is a run's first pass
    output logic signed [SumBits-1:0] sums_o[Lanes]  // TSum
);

  localparam int TileLanes = 4;

  // The memories are read a cycle ahead of the beats.
  logic turn, reading, side_q, keep, unused_ready;
  logic [GroupBits-1:0] group_q, kept_group_q, keep_group;
  logic [Lanes-1:0][SumBits-1:0] totals, others;

  sf_strobe_delay #(
      .Width(1),
      .Cycles(SumsCycles - 2)
  ) u_turn (
      .clk_i,
      .rst_ni,
      .strobe_i(finish_i),
      .strobe_o(turn)
  );
  sf_pacer #(
      .BeatBits(GroupBits),
      .Latency(SumsCycles - 1)
  ) u_pacer (
      .clk_i,
      .rst_ni,
      .span_i(last_group_i),
      .ready_o(unused_ready),
      .finish_i,
      .beat_o(reading),
      .beat_last_i(1'b0)
  );
  sf_delay #(
      .Width(1 + GroupBits),
      .Cycles(2)
  ) u_keep (
      .clk_i,
      .data_i({beat_o, kept_group_q}),
      .data_o({keep, keep_group})
  );
  sf_ram #(
      .Width(Lanes * SumBits),
      .AddrBits(GroupBits),
      .Style(Ultra ? "ultra" : "block")
  ) u_others (
      .clk_i,
      .write_i(keep),
      .write_addr_i(keep_group),
      .write_data_i(totals),
      .read_i(1'b1),
      .read_addr_i(kept_group_q),
      .read_data_o(others)
  );

  always_ff @(posedge clk_i) begin
    beat_o       <= rst_ni && reading;
    side_q       <= !clear_i && side_q != turn;
    group_q      <= rst_ni && (reading || clear_i) ? group_q + 1'b1 : '0;
    kept_group_q <= group_q;
  end

  for (genvar first = 0; first < Lanes; first += TileLanes) begin : g_tile
    logic side, clear, fresh;
    logic [GroupBits-1:0] group;

    sf_relay #(
        .Width(3 + GroupBits)
    ) u_relay (
        .clk_i,
        .data_i({side_q, clear_i, fresh_i, group_q}),
        .data_o({side, clear, fresh, group})
    );

    for (genvar lane = first; lane < first + TileLanes && lane < Lanes; lane++) begin : g_lane
      logic [SumBits-1:0] sum;

      sf_sum_lane #(
          .GroupBits(GroupBits),
          .DeltaBits(DeltaBits),
          .SumBits(SumBits)
      ) u_lane (
          .clk_i,
          .side_i(side),
          .update_i(update_i[lane]),
          .group_i(data_i[lane][DeltaBits+:GroupBits]),
          .delta_i(data_i[lane][DeltaBits-1:0]),
          .clear_i(clear),
          .read_group_i(group),
          .total_o(totals[lane]),
          .fresh_i(fresh),
          .other_i(others[lane]),
          .sum_o(sum)
      );
      sf_delay #(
          .Width(SumBits),
          .Cycles(TSum - 3)
      ) u_sum (
          .clk_i,
          .data_i(sum),
          .data_o(sums_o[lane])
      );
    end
  end

endmodule
