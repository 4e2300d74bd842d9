// SPDX-License-Identifier: Apache-2.0
//
// However the core and the receiver behave, the result stream keeps the handshake rules, and every
// job, even an aborted one, ends with exactly one TLAST.

module sf_packer_proof #(
    parameter int Lanes = 48
) (
    input logic                    clk_i,
    input logic                    rst_ni,
    input logic                    start_i,
    input logic                    abort_i,
    input logic                    finish_i,         // the core ends its job
    input logic        [     63:0] cycles_i,
    input logic                    result_valid_i,
    input logic                    result_last_i,
    input logic        [Lanes-1:0] result_up_i,
    input logic signed [     29:0] result_energy_i,
    input logic        [     31:0] result_violation_i,
    input logic                    tready_i
);

  logic live_o, running_i, open_o, result_ready_o, tlast_o, tvalid_o;
  logic [127:0] tdata_o;

  sf_first_reset u_reset (.*);
  sf_packer #(.Lanes(Lanes)) u_dut (.*);
  sf_channel_check #(
      .Width(129)
  ) u_stream (
      .clk_i,
      .rst_ni,
      .valid_i(tvalid_o),
      .ready_i(tready_i),
      .payload_i({tlast_o, tdata_o})
  );

  logic ended, owes_q, over_q, trailer_due_q, result_due_q;

  assign ended = tvalid_o && tready_i && tlast_o;

  always_ff @(posedge clk_i) begin
    running_i     <= rst_ni && !abort_i && (start_i || (running_i && !finish_i));
    owes_q        <= rst_ni && (start_i || (owes_q && !ended));
    over_q        <= rst_ni && owes_q && !running_i && !ended;
    trailer_due_q <= rst_ni && over_q && tready_i && !ended;
    result_due_q  <= rst_ni && result_valid_i && tready_i && !result_ready_o;
  end

  always_comb begin
    assume (!(start_i && open_o));
    assume (running_i || !result_valid_i);

    if (live_o) begin
      open_until_the_trailer : assert (open_o == owes_q);
      no_beat_outside_a_job : assert (owes_q || !(tvalid_o || running_i));
      no_trailer_before_the_end : assert (!tlast_o || (tvalid_o && !running_i));
      the_trailer_waits_one_cycle : assert (!trailer_due_q || (tvalid_o && tlast_o));
      a_ready_receiver_frees_the_core : assert (!(result_due_q && tready_i) || result_ready_o);

      a_job_with_a_run : cover (ended && tdata_o[96:64] == 1);
      an_aborted_job : cover (ended && tdata_o[96]);
      abort_while_stalled : cover (abort_i && running_i && tvalid_o && !tready_i);
    end
  end

endmodule
