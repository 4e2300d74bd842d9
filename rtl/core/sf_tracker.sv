// SPDX-License-Identifier: Apache-2.0
//
// Adds up the energy of every state as it passes, and keeps each run's best state.
//
// The energy is -sum(s (J s + 2 h)) / 2. A slot has two buffers of signs: its best state is in one,
// and every pass is written to the other. A better energy swaps their roles, so nothing is copied.
// The swap is over well before the slot's next pass, which cannot come before TNext.
// With rows, a state that breaks them less is better, whatever its energy.

module sf_tracker
  import sf_pkg::*;
#(
    parameter int Spins = 256,
    parameter int Lanes = 16,
    parameter int Slots = 1,
    parameter int LocalBits = 23,
    parameter int Rows = 0,
    parameter bit Ultra = 0,  // the signs ask for UltraRAM in place of distributed RAM
    localparam int ViolationBits = violation_bits(Rows),
    localparam int SlotBits = index_bits(Slots),
    localparam int AddrBits = index_bits(Slots * Spins / Lanes),
    localparam int EnergyBits = LocalBits + $clog2(Spins) - 1
) (
    input logic clk_i,
    input logic rst_ni,

    // A beat's state. A lane with no spin is neither up nor down.
    input logic valid_i,
    input logic last_i,  // of the pass
    input logic fresh_i,  // the run's first state
    input logic final_i,  // the batch's last beat; only with valid_i
    input logic [SlotBits-1:0] slot_i,
    input logic [AddrBits-1:0] addr_i,
    input logic [Lanes-1:0] up_i,
    input logic [Lanes-1:0] down_i,
    input logic signed [LocalBits-1:0] locals_i[Lanes],  // J s + 2 h
    input logic [ViolationBits-1:0] violation_i,  // with last_i

    output logic                            energy_valid_o,  // a pass has been added up
    output logic signed [   EnergyBits-1:0] energy_o,
    output logic        [ViolationBits-1:0] violation_o,
    output logic                            done_o,          // the final beat has been judged

    // The best states, one cycle after read_i.
    input  logic                            read_i,
    input  logic        [     SlotBits-1:0] read_slot_i,
    input  logic        [     AddrBits-1:0] read_addr_i,
    output logic        [        Lanes-1:0] best_up_o,
    output logic signed [   EnergyBits-1:0] best_energy_o,
    output logic        [ViolationBits-1:0] best_violation_o
);

  localparam int Levels = index_bits(Lanes);
  localparam int TreeBits = LocalBits + $clog2(Lanes);

  // Adding up.
  logic signed [LocalBits-1:0] terms_q[Lanes];
  logic signed [TreeBits-1:0] partial;
  logic signed [EnergyBits:0] doubled;
  logic [Lanes-1:0] up_q, subtract;
  logic add, last, closing;

  for (genvar lane = 0; lane < Lanes; lane++) begin : g_term
    always_ff @(posedge clk_i) terms_q[lane] <= up_i[lane] || down_i[lane] ? locals_i[lane] : '0;
  end

  always_ff @(posedge clk_i) up_q <= up_i;

  sf_tree_signs #(
      .Count(Lanes),
      .Levels(Levels)
  ) u_term_signs (
      .clk_i,
      .negative_i(up_q),
      .subtract_o(subtract)
  );

  sf_adder_tree #(
      .Count(Lanes),
      .Width(LocalBits),
      .Levels(Levels)
  ) u_tree (
      .clk_i,
      .terms_i(terms_q),
      .subtract_i(subtract),
      .sum_o(partial)
  );

  sf_strobe_delay #(
      .Width(3),
      .Cycles(1 + Levels)
  ) u_strobes (
      .clk_i,
      .rst_ni,
      .strobe_i({valid_i, valid_i && last_i, final_i}),
      .strobe_o({add, last, closing})
  );

  sf_accumulator #(
      .TermBits(TreeBits),
      .SumBits(EnergyBits + 1)
  ) u_accumulator (
      .clk_i,
      .add_i(add),
      .last_i(last),
      .clear_i(last || !rst_ni),
      .term_i(partial),
      .subtract_i(subtract[0]),
      .total_o(doubled)
  );

  assign energy_o = EnergyBits'(doubled >>> 1);

  // Judging. A tie keeps the earlier state.
  logic early_fresh, fresh, nearer, level, better_q;
  logic [SlotBits-1:0] early_slot, slot, slot_q;
  logic signed [EnergyBits-1:0] energy_q, rival_q;
  logic [Slots-1:0][EnergyBits-1:0] best_q;
  logic [2**SlotBits-1:0] best_side_q;

  sf_delay #(
      .Width(1 + SlotBits),
      .Cycles(1 + Levels)
  ) u_pass (
      .clk_i,
      .data_i({fresh_i, slot_i}),
      .data_o({early_fresh, early_slot})
  );

  sf_strobe_delay #(
      .Width(1),
      .Cycles(2)
  ) u_done (
      .clk_i,
      .rst_ni,
      .strobe_i(closing),
      .strobe_o(done_o)
  );

  always_ff @(posedge clk_i) begin
    energy_valid_o <= rst_ni && last;
    fresh          <= early_fresh;
    slot           <= early_slot;
    rival_q        <= best_q[early_slot];
    better_q       <= energy_valid_o && (fresh || nearer || (level && energy_o < rival_q));
    slot_q         <= slot;
    energy_q       <= energy_o;
    if (better_q) best_q[slot_q] <= energy_q;

    if (!rst_ni) best_side_q <= '0;
    else if (better_q) best_side_q[slot_q] <= !best_side_q[slot_q];

    if (read_i) best_energy_o <= best_q[read_slot_i];
  end

  if (Rows > 0) begin : g_rows
    logic [ViolationBits-1:0] early, violation_q, rival_violation_q;
    logic [Slots-1:0][ViolationBits-1:0] least_q;

    sf_delay #(
        .Width(ViolationBits),
        .Cycles(1 + Levels)
    ) u_violation (
        .clk_i,
        .data_i(violation_i),
        .data_o(early)
    );

    assign nearer = violation_o < rival_violation_q;
    assign level  = violation_o == rival_violation_q;

    always_ff @(posedge clk_i) begin
      violation_o       <= early;
      rival_violation_q <= least_q[early_slot];
      violation_q       <= violation_o;
      if (better_q) least_q[slot_q] <= violation_q;
      if (read_i) best_violation_o <= least_q[read_slot_i];
    end
  end else begin : g_no_rows
    logic unused_violation;

    assign {nearer, level}                 = 2'b01;
    assign {violation_o, best_violation_o} = '0;
    assign unused_violation                = ^violation_i;
  end

  logic [AddrBits:0] write_addr, read_addr;

  assign write_addr = {addr_i, !best_side_q[slot_i]};
  assign read_addr  = {read_addr_i, best_side_q[read_slot_i]};

  if (Ultra) begin : g_ultra
    sf_ram #(
        .Width(Lanes),
        .AddrBits(AddrBits + 1),
        .Style("ultra")
    ) u_signs (
        .clk_i,
        .write_i(valid_i),
        .write_addr_i(write_addr),
        .write_data_i(up_i),
        .read_i,
        .read_addr_i(read_addr),
        .read_data_o(best_up_o)
    );
  end else begin : g_shallow
    sf_ram #(
        .Width(Lanes),
        .AddrBits(AddrBits + 1),
        .Style("distributed")
    ) u_signs (
        .clk_i,
        .write_i(valid_i),
        .write_addr_i(write_addr),
        .write_data_i(up_i),
        .read_i,
        .read_addr_i(read_addr),
        .read_data_o(best_up_o)
    );
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (valid_i) up_or_down : assert ((up_i & down_i) == '0);
      if (final_i) final_ends_a_pass : assert (valid_i && last_i);
      if (energy_valid_o) known_energy : assert (^energy_o !== 1'bx);
    end
  end
`endif

endmodule
