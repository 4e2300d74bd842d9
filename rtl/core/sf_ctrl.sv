// SPDX-License-Identifier: Apache-2.0
//
// The controller: one start command performs all of a job's runs, up to Slots at a time.
//
//   Idle > Batch > Seed > Prime > Step (steps times) > Score > Judge > Report > Flush > Idle
//            ^-------------------------- while runs remain ------------'
//
// Prime, Step, Score and Report each last whole rounds of beats. Prime shows the engine the start
// signs. From then on the engine makes the beats, as each pass of signs gives it a pass of sums.
// Score only measures the last state, and gives the engine no signs, so the engine comes to rest.

module sf_ctrl
  import sf_pkg::*;
#(
    parameter  int Slots    = 1,
    localparam int SlotBits = index_bits(Slots)
) (
    input logic clk_i,
    input logic rst_ni,

    // The job. Its counts are not zero, and are steady while busy_o.
    input  logic        start_i,      // ignored while busy_o
    input  logic [31:0] steps_i,
    input  logic [31:0] runs_i,
    input  logic [31:0] first_run_i,
    output logic        busy_o,

    // The batch.
    output logic                seed_o,         // a batch begins
    input  logic                seeded_i,       // its start values are written
    output logic [        31:0] run_o,          // the first slot's run
    output logic [SlotBits-1:0] last_slot_o,    // the last slot in use
    output logic                first_batch_o,  // of the job
    input  logic                judged_i,       // its best states are known

    // Beats.
    input  logic engine_beat_i,  // only in Step and Score
    input  logic pass_last_i,    // from sf_sequencer
    input  logic round_last_i,   // from sf_sequencer
    output logic beat_o,         // one of the four kinds below
    output logic prime_o,
    output logic step_o,
    output logic score_o,
    output logic report_o,
    output logic fresh_o,        // this round sees the start states

    output logic result_valid_o,  // a cycle after report_o, until taken
    output logic result_last_o,   // with result_valid_o: the run's last
    input  logic result_ready_i
);

  typedef enum logic [3:0] {
    Idle,
    Batch,
    Seed,
    Prime,
    Step,
    Score,
    Judge,
    Report,
    Flush
  } state_e;

  state_e state_d, state_q;
  logic [31:0] steps_left_q, runs_left_q;
  logic last_batch_q, last_step_q, reporting_q, result_free;

  assign result_free = !result_valid_o || result_ready_i;
  assign busy_o      = state_q != Idle;
  assign seed_o      = state_q == Batch;
  assign step_o      = state_q == Step && engine_beat_i;
  assign score_o     = state_q == Score && engine_beat_i;
  assign report_o    = reporting_q && result_free;
  assign beat_o      = prime_o || engine_beat_i || report_o;

  // Each state looks for the end of a round at its own kind of beat, which is sooner than beat_o.
  always_comb begin
    state_d = state_q;
    case (state_q)
      Idle:    if (start_i) state_d = Batch;
      Batch:   state_d = Seed;
      Seed:    if (seeded_i) state_d = Prime;
      Prime:   if (round_last_i) state_d = Step;
      Step:    if (engine_beat_i && round_last_i && last_step_q) state_d = Score;
      Score:   if (engine_beat_i && round_last_i) state_d = Judge;
      Judge:   if (judged_i) state_d = Report;
      Report:  if (result_free && round_last_i) state_d = last_batch_q ? Flush : Batch;
      default: if (result_free) state_d = Idle;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      state_q        <= Idle;
      result_valid_o <= 1'b0;
      prime_o        <= 1'b0;
      reporting_q    <= 1'b0;
    end else begin
      state_q     <= state_d;
      // These two start the longest paths, so they are decoded ahead.
      prime_o     <= state_d == Prime;
      reporting_q <= state_d == Report;
      if (result_free) result_valid_o <= report_o;
    end
    if (report_o) result_last_o <= pass_last_i;

    if (!busy_o) begin
      run_o         <= first_run_i;
      runs_left_q   <= runs_i;
      first_batch_o <= 1'b1;
    end else if (judged_i) begin
      run_o         <= run_o + 32'(Slots);
      runs_left_q   <= runs_left_q - 32'(Slots);
      first_batch_o <= 1'b0;
    end

    if (seed_o) begin
      last_batch_q <= runs_left_q <= 32'(Slots);
      last_slot_o  <= runs_left_q <= 32'(Slots) ? SlotBits'(runs_left_q - 1) : SlotBits'(Slots - 1);
      steps_left_q <= steps_i;
      last_step_q  <= steps_i == 1;
      fresh_o      <= 1'b1;
    end else if (step_o && round_last_i) begin
      steps_left_q <= steps_left_q - 1;
      last_step_q  <= steps_left_q == 2;
      fresh_o      <= 1'b0;
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (busy_o) counts_are_not_zero : assert (steps_i != 0 && runs_i != 0);
      if (busy_o && engine_beat_i) beats_only_when_due : assert (state_q inside {Step, Score});
      if (busy_o && judged_i) judged_only_when_due : assert (state_q == Judge);
      if (busy_o && seeded_i) seeded_only_when_due : assert (state_q == Seed);
    end
  end
`endif

endmodule
