// SPDX-License-Identifier: Apache-2.0
//
// Sends a job's results as one packet: for each run a beat with its energy and violation, then its
// spins, and at the end a trailer with TLAST. An aborted job gets its trailer too, so a waiting DMA
// always ends.

module sf_packer
  import sf_pkg::*;
#(
    parameter int Lanes         = 16,
    parameter int EnergyBits    = 30,
    parameter int ViolationBits = 32
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic        start_i,    // never while open_o
    input  logic        abort_i,    // marks the trailer
    input  logic        running_i,  // the core's busy_o
    input  logic [63:0] cycles_i,   // for the trailer
    output logic        open_o,     // the job's trailer has yet to be taken

    // From sf_machine.
    input  logic                            result_valid_i,     // only while running_i
    output logic                            result_ready_o,
    input  logic                            result_last_i,
    input  logic        [        Lanes-1:0] result_up_i,
    input  logic signed [   EnergyBits-1:0] result_energy_i,
    input  logic        [ViolationBits-1:0] result_violation_i,

    // AXI4-Stream.
    output logic [StreamBits-1:0] tdata_o,
    output logic                  tlast_o,
    output logic                  tvalid_o,
    input  logic                  tready_i
);

  localparam int Places = StreamBits / Lanes;  // groups of spins in a beat

  logic [Places-1:0] place_q;  // one-hot: where the next group goes
  logic [31:0] runs_q;
  logic [StreamBits-1:0] merged;
  logic in_run_q, run_done_q, ended_q, aborted_q, free, send_energy, take, beat_full, send_trailer;

  assign free           = !tvalid_o || tready_i;
  assign result_ready_o = free && in_run_q;
  assign send_energy    = free && !in_run_q && result_valid_i;
  assign take           = result_ready_o && result_valid_i;
  assign beat_full      = result_last_i || place_q[Places-1];
  assign send_trailer   = free && open_o && ended_q && !tlast_o;

  always_comb begin
    merged = place_q[0] ? '0 : tdata_o;
    for (int i = 0; i < Places; i++) if (place_q[i]) merged[i*Lanes+:Lanes] = result_up_i;
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      open_o   <= 1'b0;
      tvalid_o <= 1'b0;
      tlast_o  <= 1'b0;
    end else begin
      open_o <= start_i || (open_o && !(tlast_o && tready_i));
      if (free) begin
        tvalid_o <= send_energy || (take && beat_full) || send_trailer;
        tlast_o  <= send_trailer;
      end
    end

    // The 128 enables wait for nothing but the receiver. What is stored while the core offers
    // nothing is overwritten before it is sent.
    if (free) begin
      if (ended_q) tdata_o <= StreamBits'({aborted_q, runs_q, cycles_i});
      else if (in_run_q) tdata_o <= merged;
      else tdata_o <= {64'(result_violation_i), 64'(result_energy_i)};
    end

    if (send_energy || (take && beat_full)) place_q <= Places'(1);
    else if (take) place_q <= place_q << 1;

    // The count of runs lags by a cycle, and the trailer waits for it.
    run_done_q <= take && result_last_i;
    ended_q    <= open_o && !running_i;

    if (!open_o) begin
      in_run_q  <= 1'b0;
      aborted_q <= 1'b0;
      runs_q    <= '0;
    end else begin
      in_run_q <= send_energy || (in_run_q && !(take && result_last_i));
      if (abort_i && running_i) aborted_q <= 1'b1;
      if (run_done_q) runs_q <= runs_q + 1;
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (start_i) no_start_while_open : assert (!open_o);
      if (result_valid_i) results_only_while_running : assert (running_i);
      if ($past(rst_ni && tvalid_o && !tready_i))
        a_beat_holds : assert (tvalid_o && $stable({tdata_o, tlast_o}));
      if (tvalid_o) known_beat : assert (^{tdata_o, tlast_o} !== 1'bx);
    end
  end
`endif

endmodule
