// SPDX-License-Identifier: Apache-2.0
//
// Refuses illegal parameters of sf_machine at elaboration, naming the rule. It makes no logic.

module sf_rules
  import sf_pkg::*;
#(
    parameter int Engine     = EngineDense,
    parameter int Spins      = 256,
    parameter int Lanes      = 16,
    parameter int Pr         = 16,
    parameter int Pc         = 16,
    parameter int Pb         = 4,
    parameter int Banks      = 4,
    parameter int UltraBanks = 0,
    parameter int Slots      = 1,
    parameter int JBits      = 8,
    parameter int HBits      = 20,
    parameter int FracBits   = 12,
    parameter int WordBits   = 16,
    parameter int GainBits   = 10,
    parameter int PumpBits   = 32,
    parameter int Rows       = 0,
    parameter int Ways       = 2,
    parameter int Entries    = 49152
);

  function automatic bit in_range(int value, int low, int high);
    return value >= low && value <= high;
  endfunction

  function automatic bit divides(int divisor, int value);
    return divisor > 0 && value % greater(divisor, 1) == 0;
  endfunction

  localparam bit Dense = Engine == EngineDense;
  localparam bit Flip = Engine == EngineFlip;
  localparam bit Sparse = Engine == EngineSparse;

  if (!Dense && !Flip && !Sparse) begin : g_engine
    $fatal(1, "Engine must be 0 (dense), 1 (flip) or 2 (sparse)");
  end
  if (!in_range(Spins, 2, 65536)) begin : g_spins
    $fatal(1, "Spins must be from 2 to 65536");
  end
  if (!in_range(Lanes, 1, StreamBits)) begin : g_lanes
    $fatal(1, "Lanes must be from 1 to 128");
  end
  if (!divides(Lanes, Spins)) begin : g_groups
    $fatal(1, "Lanes must divide Spins");
  end
  if (Dense && !divides(Pc, Spins)) begin : g_columns
    $fatal(1, "Pc must divide Spins");
  end
  if (Dense && !divides(Pb, Lanes)) begin : g_units
    $fatal(1, "Pb must divide Lanes");
  end
  if (Dense && !divides(Pr * Pb, Spins)) begin : g_rows
    $fatal(1, "Pr * Pb must divide Spins");
  end
  if (Dense && !divides(Lanes, Pr * Pb)) begin : g_beats
    $fatal(1, "Lanes must divide Pr * Pb");
  end
  if (!Flip && Slots != 1) begin : g_one_slot
    $fatal(1, "Slots must be 1, but for the flip engine");
  end
  if (!Dense && !divides(Banks, Lanes)) begin : g_banks
    $fatal(1, "Banks must divide Lanes");
  end
  if (!Dense && !in_range(UltraBanks, 0, Banks)) begin : g_ultra_banks
    $fatal(1, "UltraBanks must be from 0 to Banks");
  end
  if (!in_range(Slots, 1, 64)) begin : g_slots
    $fatal(1, "Slots must be from 1 to 64");
  end
  if (!in_range(JBits, 2, 16)) begin : g_j_bits
    $fatal(1, "JBits must be from 2 to 16");
  end
  if (!in_range(HBits, 2, 32)) begin : g_h_bits
    $fatal(1, "HBits must be from 2 to 32");
  end
  if (FracBits < 4) begin : g_frac_bits
    $fatal(1, "FracBits must be at least 4");
  end
  if (!in_range(WordBits, FracBits + 2, 18)) begin : g_word_bits
    $fatal(1, "WordBits must be from FracBits + 2 to 18");
  end
  if (!in_range(GainBits, 2, 17)) begin : g_gain_bits
    $fatal(1, "GainBits must be from 2 to 17");
  end
  if (!in_range(PumpBits, WordBits, 32)) begin : g_pump_bits
    $fatal(1, "PumpBits must be from WordBits to 32");
  end
  if (!in_range(Rows, 0, 1024)) begin : g_row_count
    $fatal(1, "Rows must be from 0 to 1024");
  end
  if (!Flip && Rows != 0) begin : g_no_rows
    $fatal(1, "Rows must be 0, but for the flip engine");
  end
  if (!in_range(Ways, 1, MaxWays)) begin : g_ways
    $fatal(1, "Ways must be from 1 to 4");
  end
  if (!divides(Ways, Rows)) begin : g_ranks
    $fatal(1, "Ways must divide Rows");
  end
  if (Sparse && !divides(ListWays * Banks, Entries)) begin : g_words
    $fatal(1, "3 * Banks must divide Entries");
  end
  if (Sparse && !in_range(Entries, ListWays * Spins, 1 << 24)) begin : g_entries
    $fatal(1, "Entries must be from 3 * Spins to 2^24");
  end

  // Vivado can take a module with no net for a black box.
  logic unused_net;
  assign unused_net = 1'b0;

endmodule
