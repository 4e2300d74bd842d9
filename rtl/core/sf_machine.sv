// SPDX-License-Identifier: Apache-2.0
//
// The Ising machine behind a small interface: load J, h and c, start a job, read each run's best
// state. docs/architecture.md explains it; docs/integration.md has the parameters and the ports.

module sf_machine
  import sf_pkg::*;
#(
    parameter int Engine = EngineDense,
    parameter int Spins = 256,  // capacity
    parameter int Lanes = 16,  // spins evolved in a cycle
    parameter int Pr = 16,  // dense: MACs in an MM unit
    parameter int Pc = 16,  // dense: couplings that a MAC takes in a cycle
    parameter int Pb = 4,  // dense: MMTE blocks
    parameter int Banks = 4,  // flip, sparse: flips served in a cycle
    parameter int UltraBanks = 0,  // flip, sparse: how many of the banks are UltraRAM
    parameter int Slots = 1,  // flip: runs in flight
    parameter int JBits = 8,
    parameter int HBits = 20,
    parameter int FracBits = 12,
    parameter int WordBits = 16,
    parameter int GainBits = 10,
    parameter int PumpBits = 32,
    parameter int Rows = 0,  // flip: constraints that a job may have
    parameter int Ways = 2,  // rows priced in a cycle
    parameter int Entries = 49152,  // sparse: places in the lists of J
    localparam int XBits = FracBits + 2,
    localparam int SpinBits = index_bits(Spins),
    localparam int SumBits = sum_bits(JBits, Spins),
    localparam int FieldBits = field_bits(SumBits, HBits),
    localparam int EnergyBits = energy_bits(SumBits, HBits, Spins),
    localparam int BeatColumns = beat_columns(Engine == EngineDense ? Pc : Spins, JBits),
    localparam int PieceBits = index_bits(Spins / BeatColumns),
    localparam int RankBits = index_bits(Rows / greater(Ways, 1)),
    localparam int ListBits = index_bits(list_words(Entries, Banks)),
    localparam int ViolationBits = violation_bits(Rows)
) (
    input logic clk_i,
    input logic rst_ni, // synchronous; the memories keep their contents

    // Load, while not busy. Write a row of J from its first piece up, padded with zeros.
    input logic                                 j_write_i,      // takes load_j_i
    input logic                                 field_write_i,  // takes load_h_i and load_gain_i
    input logic                                 state_write_i,  // takes load_x_i and load_y_i
    input logic        [          SpinBits-1:0] load_spin_i,    // the spin, or the row of J
    input logic        [         PieceBits-1:0] load_piece_i,   // first column / BeatColumns
    input logic        [ BeatColumns*JBits-1:0] load_j_i,
    input logic signed [             HBits-1:0] load_h_i,
    input logic        [ShiftBits+GainBits-1:0] load_gain_i,
    input logic signed [             XBits-1:0] load_x_i,
    input logic signed [          WordBits-1:0] load_y_i,

    // Start. The job is steady from start_i until busy_o falls.
    input  job_t        job_i,
    input  logic        start_i,  // ignored while busy_o
    input  logic        abort_i,  // ends the job at once
    output logic        busy_o,
    output logic [63:0] cycles_o, // busy cycles since start_i

    // Read: each run's best state, Lanes spins at a time, and its energy.
    output logic                         result_valid_o,
    input  logic                         result_ready_i,
    output logic                         result_last_o,   // of the run
    output logic        [     Lanes-1:0] result_up_o,
    output logic signed [EnergyBits-1:0] result_energy_o,

    // Trace: every state of every run, in the order of sf_sequencer. Left open, it costs nothing.
    output logic                                        trace_valid_o,
    output logic        [     Lanes-1:0][    XBits-1:0] trace_x_o,
    output logic        [     Lanes-1:0][ WordBits-1:0] trace_y_o,
    output logic        [     Lanes-1:0][ WordBits-1:0] trace_p_o,
    output logic        [     Lanes-1:0][FieldBits-1:0] trace_f_o,
    output logic                                        trace_energy_valid_o,
    output logic signed [EnergyBits-1:0]                trace_energy_o,

    // Rows, which a machine with no unit ignores. Write a spin's layers from the first up.
    input logic entry_write_i,  // takes load_entries_i, for load_spin_i
    input logic [Ways-1:0] row_write_i,  // these ways take load_row_i
    input logic [RankBits-1:0] load_place_i,  // the entries' layer, or the row's rank
    input entry_t [Ways-1:0] load_entries_i,  // ranks rise from layer to layer
    input row_t load_row_i,
    input pricing_t pricing_i,  // as steady as the job
    output logic [ViolationBits-1:0] result_violation_o,  // 0: the state meets every row
    output logic [ViolationBits-1:0] trace_violation_o,  // with trace_energy_o
    output logic trace_rows_valid_o,  // a rank of a state, ahead of its spins
    output logic [Ways-1:0][ResidualBits-1:0] trace_r_o,
    output logic [Ways-1:0][PriceBits-1:0] trace_mu_o,

    // The sparse engine takes these with j_write_i, in place of load_piece_i and load_j_i. Every spin
    // needs a list, in consecutive words of bank load_spin_i % Banks. Other engines ignore them.
    input logic                 load_first_i,  // it is the list's first word
    input logic  [ListBits-1:0] load_word_i,   // its address in the bank
    input list_t                load_list_i
);

  sf_rules #(
      .Engine(Engine),
      .Spins(Spins),
      .Lanes(Lanes),
      .Pr(Pr),
      .Pc(Pc),
      .Pb(Pb),
      .Banks(Banks),
      .UltraBanks(UltraBanks),
      .Slots(Slots),
      .JBits(JBits),
      .HBits(HBits),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .PumpBits(PumpBits),
      .Rows(Rows),
      .Ways(Ways),
      .Entries(Entries)
  ) u_rules ();

  localparam int GroupBits = index_bits(Spins / Lanes);
  localparam int SlotBits = index_bits(Slots);
  localparam int AddrBits = index_bits(Slots * Spins / Lanes);
  localparam int LocalBits = local_bits(SumBits, HBits);
  localparam int LaneBits = index_bits(Lanes);
  localparam int Seeds = seeds(Engine, Lanes);

  // The controller stops at once, and all else a cycle later, by a reset that comes from a register.
  // It powers up low, so that no assertion sees the cycle before the first reset.
  // verilator lint_off PROCASSINIT
  logic core_rst_n = 1'b0;
  // verilator lint_on PROCASSINIT

  always_ff @(posedge clk_i) begin
    core_rst_n <= rst_ni && !abort_i;

    if (!rst_ni || (start_i && !busy_o)) cycles_o <= '0;
    else if (busy_o) cycles_o <= cycles_o + 1;
  end

  // Where the last spin is. This settles while the first start values are being made.
  logic [SpinBits-1:0] last_spin_q;
  logic [GroupBits-1:0] last_group;
  logic [LaneBits-1:0] last_lane;

  always_ff @(posedge clk_i) last_spin_q <= SpinBits'(job_i.spins) - 1'b1;

  sf_divider #(
      .Count(Spins),
      .Divisor(Lanes)
  ) u_last_place (
      .clk_i,
      .value_i(last_spin_q),
      .quotient_o(last_group),
      .remainder_o(last_lane)
  );

  // Where a loaded spin is.
  logic field_write, state_write;
  logic [GroupBits-1:0] load_group;
  logic [LaneBits-1:0] load_lane;
  logic signed [HBits-1:0] load_h;
  logic [ShiftBits+GainBits-1:0] load_gain;
  logic signed [XBits-1:0] load_x;
  logic signed [WordBits-1:0] load_y;

  sf_divider #(
      .Count(Spins),
      .Divisor(Lanes)
  ) u_load_place (
      .clk_i,
      .value_i(load_spin_i),
      .quotient_o(load_group),
      .remainder_o(load_lane)
  );

  sf_delay #(
      .Width(2 + HBits + ShiftBits + GainBits + XBits + WordBits),
      .Cycles(divider_cycles(Spins, Lanes))
  ) u_load (
      .clk_i,
      .data_i({field_write_i, state_write_i, load_h_i, load_gain_i, load_x_i, load_y_i}),
      .data_o({field_write, state_write, load_h, load_gain, load_x, load_y})
  );

  // Control.
  logic seed, seeded, first_batch, judged;
  logic engine_beat, beat, prime, step, score, report, fresh, pass_last, round_last;
  logic [31:0] run;
  logic [GroupBits-1:0] group;
  logic [SlotBits-1:0] slot, last_slot;
  logic [AddrBits-1:0] addr;

  sf_ctrl #(
      .Slots(Slots)
  ) u_ctrl (
      .clk_i,
      .rst_ni(rst_ni && !abort_i),
      .start_i,
      .steps_i(job_i.steps),
      .runs_i(job_i.runs),
      .first_run_i(job_i.first_run),
      .busy_o,
      .seed_o(seed),
      .seeded_i(seeded),
      .run_o(run),
      .last_slot_o(last_slot),
      .first_batch_o(first_batch),
      .judged_i(judged),
      .engine_beat_i(engine_beat),
      .pass_last_i(pass_last),
      .round_last_i(round_last),
      .beat_o(beat),
      .prime_o(prime),
      .step_o(step),
      .score_o(score),
      .report_o(report),
      .fresh_o(fresh),
      .result_valid_o,
      .result_last_o,
      .result_ready_i
  );

  sf_sequencer #(
      .GroupBits(GroupBits),
      .SlotBits(SlotBits),
      .AddrBits(AddrBits)
  ) u_sequencer (
      .clk_i,
      .rst_ni(core_rst_n),
      .last_group_i(last_group),
      .last_slot_i(last_slot),
      .beat_i(beat),
      .group_o(group),
      .slot_o(slot),
      .addr_o(addr),
      .pass_last_o(pass_last),
      .round_last_o(round_last)
  );

  // Start values.
  logic [Lanes-1:0] seed_write;
  logic [AddrBits-1:0] seed_addr;
  logic [Seeds-1:0][XBits-1:0] seed_x;
  logic [Seeds-1:0][WordBits-1:0] seed_y;

  sf_seeder #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Slots(Slots),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .Seeds(Seeds)
  ) u_seeder (
      .clk_i,
      .rst_ni(core_rst_n),
      .start_i(seed),
      .seed_i(job_i.seed),
      .run_i(run),
      .last_slot_i(last_slot),
      .last_spin_i(last_spin_q),
      .ancilla_i(job_i.ancilla),
      .keep_i(job_i.loaded_start && first_batch),
      .widen_i(Rows > 0 && pricing_i.on),
      .bias_i(XBits'(pricing_i.bias)),
      .done_o(seeded),
      .host_write_i(state_write),
      .host_group_i(load_group),
      .host_lane_i(load_lane),
      .host_x_i(load_x),
      .host_y_i(load_y),
      .write_o(seed_write),
      .addr_o(seed_addr),
      .x_o(seed_x),
      .y_o(seed_y)
  );

  // The loop: the engine turns signs into sums for its lanes, and the evolver brings their new signs
  // back to it.
  logic notice, notice_last, signs, signs_last;
  logic [GroupBits-1:0] signs_group;
  logic [Lanes-1:0] field_writes, state_writes, found, moved, negative, flipped, up, down;
  lane_bus_t lanes;
  logic [Lanes-1:0][LocalBits-1:0] locals;
  logic signed [LocalBits-1:0] terms[Lanes];

  for (genvar lane = 0; lane < Lanes; lane++) begin : g_lane
    assign terms[lane] = locals[lane];
  end

  sf_evolver #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Slots(Slots),
      .JBits(JBits),
      .HBits(HBits),
      .FracBits(FracBits),
      .WordBits(WordBits),
      .GainBits(GainBits),
      .PumpBits(PumpBits),
      .Seeds(Seeds)
  ) u_evolver (
      .clk_i,
      .rst_ni(core_rst_n),
      .job_i,
      .last_lane_i(last_lane),
      .field_write_i(field_write),
      .field_group_i(load_group),
      .field_lane_i(load_lane),
      .h_i(load_h),
      .gain_i(load_gain),
      .seed_write_i(seed_write),
      .seed_addr_i(seed_addr),
      .seed_x_i(seed_x),
      .seed_y_i(seed_y),
      .prime_i(prime),
      .step_i(step),
      .pass_last_i(pass_last),
      .round_last_i(round_last),
      .group_i(group),
      .slot_i(slot),
      .addr_i(addr),
      .lanes_o(lanes),
      .field_write_o(field_writes),
      .state_write_o(state_writes),
      .found_i(found),
      .moved_i(moved),
      .up_o(up),
      .down_o(down),
      .notice_o(notice),
      .notice_last_o(notice_last),
      .signs_o(signs),
      .signs_last_o(signs_last),
      .signs_group_o(signs_group),
      .negative_o(negative),
      .flipped_o(flipped)
  );

  // The constraint unit, beside the flip engine.
  logic unpriced, finish, rows_traced;
  logic [XBits-1:0] weight;
  logic [Lanes-1:0][push_bits(WordBits)-1:0] pushes;
  logic [ViolationBits-1:0] violation;

  if (Rows > 0) begin : g_rows
    sf_rows #(
        .Spins(Spins),
        .Lanes(Lanes),
        .Banks(Banks),
        .Slots(Slots),
        .Rows(Rows),
        .Ways(Ways),
        .FracBits(FracBits),
        .WordBits(WordBits),
        .GainBits(GainBits),
        .PumpBits(PumpBits)
    ) u_rows (
        .clk_i,
        .rst_ni(core_rst_n),
        .pricing_i,
        .last_group_i(last_group),
        .last_slot_i(last_slot),
        .restart_i(seed),
        .entry_write_i,
        .row_write_i,
        .spin_i(load_spin_i),
        .place_i(load_place_i),
        .entries_i(load_entries_i),
        .row_i(load_row_i),
        .signs_i(signs),
        .signs_last_i(signs_last),
        .signs_group_i(signs_group),
        .negative_i(negative),
        .flipped_i(flipped),
        .hold_o(unpriced),
        .finish_i(finish),
        .slot_i(slot),
        .addr_i(addr),
        .weight_o(weight),
        .violation_o(violation),
        .pushes_o(pushes),
        .trace_valid_o(rows_traced),
        .trace_r_o,
        .trace_mu_o
    );
  end else begin : g_no_rows
    logic unused_rows;

    assign {unpriced, weight, pushes, violation, rows_traced, trace_r_o, trace_mu_o} = '0;
    assign unused_rows =
        ^{entry_write_i, row_write_i, load_place_i, load_entries_i, load_row_i, pricing_i, finish};
  end

  if (Engine == EngineDense) begin : g_dense
    sf_dense #(
        .Spins(Spins),
        .Pr(Pr),
        .Pc(Pc),
        .Pb(Pb),
        .Lanes(Lanes),
        .JBits(JBits),
        .HBits(HBits),
        .FracBits(FracBits),
        .WordBits(WordBits),
        .GainBits(GainBits)
    ) u_engine (
        .clk_i,
        .rst_ni(core_rst_n),
        .last_spin_i(last_spin_q),
        .j_write_i,
        .j_row_i(load_spin_i),
        .j_piece_i(load_piece_i),
        .j_data_i(load_j_i),
        .notice_i(notice),
        .notice_last_i(notice_last),
        .signs_i(signs),
        .signs_last_i(signs_last),
        .signs_group_i(signs_group),
        .negative_i(negative),
        .beat_o(engine_beat),
        .beat_last_i(pass_last),
        .lanes_i(lanes),
        .field_write_i(field_writes),
        .state_write_i(state_writes),
        .x_o(trace_x_o),
        .y_o(trace_y_o),
        .p_o(trace_p_o),
        .f_o(trace_f_o),
        .locals_o(locals),
        .found_o(found),
        .moved_o(moved)
    );

    logic unused_flips;
    assign finish       = 1'b0;
    assign unused_flips = ^{flipped, unpriced, weight, pushes};
  end else if (Engine == EngineSparse) begin : g_sparse
    sf_sparse #(
        .Spins(Spins),
        .Lanes(Lanes),
        .Banks(Banks),
        .UltraBanks(UltraBanks),
        .Entries(Entries),
        .JBits(JBits),
        .HBits(HBits),
        .FracBits(FracBits),
        .WordBits(WordBits),
        .GainBits(GainBits)
    ) u_engine (
        .clk_i,
        .rst_ni(core_rst_n),
        .last_group_i(last_group),
        .restart_i(seed),
        .j_write_i,
        .j_first_i(load_first_i),
        .j_row_i(load_spin_i),
        .j_word_i(load_word_i),
        .j_list_i(load_list_i),
        .signs_i(signs),
        .signs_last_i(signs_last),
        .signs_group_i(signs_group),
        .negative_i(negative),
        .flipped_i(flipped),
        .beat_o(engine_beat),
        .fresh_i(fresh),
        .lanes_i(lanes),
        .field_write_i(field_writes),
        .state_write_i(state_writes),
        .x_o(trace_x_o),
        .y_o(trace_y_o),
        .p_o(trace_p_o),
        .f_o(trace_f_o),
        .locals_o(locals),
        .found_o(found),
        .moved_o(moved)
    );

    logic unused_others;
    assign finish = 1'b0;
    assign unused_others = ^{load_piece_i, load_j_i, notice, notice_last, unpriced, weight, pushes};
  end else begin : g_flip
    sf_flip #(
        .Spins(Spins),
        .Lanes(Lanes),
        .Banks(Banks),
        .UltraBanks(UltraBanks),
        .Slots(Slots),
        .JBits(JBits),
        .HBits(HBits),
        .FracBits(FracBits),
        .WordBits(WordBits),
        .GainBits(GainBits),
        .Priced(Rows > 0)
    ) u_engine (
        .clk_i,
        .rst_ni(core_rst_n),
        .last_group_i(last_group),
        .j_write_i,
        .j_row_i(load_spin_i),
        .j_piece_i(load_piece_i),
        .j_data_i(load_j_i),
        .signs_i(signs),
        .signs_last_i(signs_last),
        .signs_group_i(signs_group),
        .negative_i(negative),
        .flipped_i(flipped),
        .hold_i(prime || unpriced),
        .finish_o(finish),
        .beat_o(engine_beat),
        .beat_last_i(pass_last),
        .fresh_i(fresh),
        .weight_i(weight),
        .pushes_i(pushes),
        .lanes_i(lanes),
        .field_write_i(field_writes),
        .state_write_i(state_writes),
        .x_o(trace_x_o),
        .y_o(trace_y_o),
        .p_o(trace_p_o),
        .f_o(trace_f_o),
        .locals_o(locals),
        .found_o(found),
        .moved_o(moved)
    );

    logic unused_notice;
    assign unused_notice = notice ^ notice_last;
  end

  logic unused_lists;
  assign unused_lists = ^{load_first_i, load_word_i, load_list_i};

  // The best states.
  logic found_valid, found_last, found_fresh, found_final, energy_valid;
  logic [SlotBits-1:0] found_slot;
  logic [AddrBits-1:0] found_addr;

  sf_strobe_delay #(
      .Width(2),
      .Cycles(TSum)
  ) u_found (
      .clk_i,
      .rst_ni(core_rst_n),
      .strobe_i({step || score, score && round_last}),
      .strobe_o({found_valid, found_final})
  );

  sf_delay #(
      .Width(2 + SlotBits + AddrBits),
      .Cycles(TSum)
  ) u_found_place (
      .clk_i,
      .data_i({pass_last, fresh, slot, addr}),
      .data_o({found_last, found_fresh, found_slot, found_addr})
  );

  sf_tracker #(
      .Spins(Spins),
      .Lanes(Lanes),
      .Slots(Slots),
      .LocalBits(LocalBits),
      .Rows(Rows),
      .Ultra(Engine == EngineSparse && UltraBanks > 0)
  ) u_tracker (
      .clk_i,
      .rst_ni(core_rst_n),
      .valid_i(found_valid),
      .last_i(found_last),
      .fresh_i(found_fresh),
      .final_i(found_final),
      .slot_i(found_slot),
      .addr_i(found_addr),
      .up_i(up),
      .down_i(down),
      .locals_i(terms),
      .violation_i(violation),
      .energy_valid_o(energy_valid),
      .energy_o(trace_energy_o),
      .violation_o(trace_violation_o),
      .done_o(judged),
      .read_i(report),
      .read_slot_i(slot),
      .read_addr_i(addr),
      .best_up_o(result_up_o),
      .best_energy_o(result_energy_o),
      .best_violation_o(result_violation_o)
  );

  // The trace has a state at TField, and falls silent as soon as the controller stops.
  logic traced_q;

  always_ff @(posedge clk_i) traced_q <= found_valid && core_rst_n;

  assign trace_valid_o        = traced_q && core_rst_n;
  assign trace_energy_valid_o = energy_valid && core_rst_n;
  assign trace_rows_valid_o   = rows_traced && core_rst_n;

`ifndef SYNTHESIS
  // Cycles since each slot's last beat that was not a report, up to TNext.
  logic [2**SlotBits-1:0][7:0] rested_q;

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 2 ** SlotBits; i++) begin
      if ((prime || engine_beat) && int'(slot) == i) rested_q[i] <= 1;
      else if (int'(rested_q[i]) < TNext) rested_q[i] <= rested_q[i] + 1;
    end
  end

  always_ff @(posedge clk_i) begin : contract
    if (rst_ni && core_rst_n) begin
      known_status :
      assert (^{busy_o, cycles_o, result_valid_o, trace_valid_o, trace_energy_valid_o} !== 1'bx);
      if (busy_o) begin
        steady_job : assert ($stable(job_i));
        spins_fit : assert (job_i.spins != 0 && job_i.spins <= Spins);
        no_load_while_busy : assert (!(j_write_i || field_write_i || state_write_i));
      end
      if (busy_o && Rows > 0) begin
        steady_pricing : assert ($stable(pricing_i.on) && (!pricing_i.on || $stable(pricing_i)));
        no_rows_while_busy : assert (!entry_write_i && row_write_i == '0);
      end
      if (prime) no_beat_while_priming : assert (!engine_beat);
      if (engine_beat && group == '0)
        no_pass_before_t_next : assert (int'(rested_q[slot]) == TNext);
      if (result_valid_o)
        known_result :
        assert (^{result_last_o, result_up_o, result_energy_o, result_violation_o} !== 1'bx);
    end
  end

  for (genvar lane = 0; lane < Lanes; lane++) begin : g_contract
    always_ff @(posedge clk_i) begin
      if (trace_valid_o && $past(up[lane] || down[lane])) begin
        known_state :
        assert (^{trace_x_o[lane], trace_y_o[lane], trace_p_o[lane], trace_f_o[lane]} !== 1'bx);
      end
    end
  end
`endif

endmodule
