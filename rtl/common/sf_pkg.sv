// SPDX-License-Identifier: Apache-2.0
//
// Number formats, pipeline timing and the records that the modules of the core share.

package sf_pkg;

  localparam int EngineDense = 0;
  localparam int EngineFlip = 1;
  localparam int EngineSparse = 2;

  // Formats that the host relies on (docs/arithmetic.md).
  localparam int UFrac = 16;  // fractional bits of u
  localparam int FieldFrac = 4;  // fractional bits of f
  localparam int ShiftBits = 5;  // bits of a gain word's shift
  localparam int PShift = 4;  // p closes 1/16 of the gap to its target in a step
  localparam int StartShift = 3;  // generated start values lie in [-1/8, 1/8)
  localparam int StreamBits = 128;  // a beat of either stream

  localparam int MultiplierBits = 27;  // the wider factor of one DSP slice
  localparam int ListWays = 3;  // neighbours in a word of the sparse engine's lists

  // And those of rows.
  localparam int EntryBits = 16;  // a coefficient
  localparam int ResidualBits = 27;  // a q - b
  localparam int PriceBits = 24;  // a multiplier, a price, and a residual once it is scaled
  localparam int GainLift = 8;  // a row's gain is its mantissa times 2^(GainLift - shift)
  localparam int EpochShift = 4;  // multipliers and ramps move once in 16 steps
  localparam int ForceHeadroom = 3;  // c f has this many more bits than a word beside a push
  localparam int WidenShift = 2;  // generated start positions are this much wider
  localparam int MaxWays = 4;  // entries in a beat of the stream

  // The pipeline's lengths. To add a stage, raise one: all other cycles follow from them, here and
  // in the benches and the cycle model, which read this file.
  localparam int StateCycles = 1;  // a read of a lane's memories; 2 registers a block RAM's output
  localparam int ProductCycles = 1;  // a multiplication
  localparam int BankCycles = 2;  // a read of J, with the RAM's output register; 2 or more

  // From choosing a word of J to having it. Its address takes a relay, and in the flip engine, where
  // a word spans the chip, a register before that.
  localparam int DenseReadCycles = 1 + BankCycles;
  localparam int FlipReadCycles = 2 + BankCycles;
  // The sparse engine: from reading a word of a list to its updates, how many of those may wait in each
  // way, and from the end of a pass's updates to its first beat.
  localparam int WalkCycles = 2 + BankCycles;
  localparam int UpdateDepth = 32;
  localparam int SumsCycles = 7;
  localparam int MaxSeeds = 4;  // start values made in a cycle
  // From a pass's last signs until the u term that they give can be read.
  localparam int BiasCycles = 5 + ProductCycles;

  // A beat is one group of Lanes spins on its way through time evolution. These are the cycles,
  // counted from the beat, in which things happen to it (docs/architecture.md).
  localparam int TRead = 1;  // its address has reached the lanes
  localparam int TState = TRead + StateCycles;  // x, y, p, h and c have been read
  localparam int TSum = TState + 1;  // the engine has J s
  localparam int TField = TSum + 1;  // f is complete
  localparam int TKick = TField + ProductCycles + 1;  // c f has been scaled
  localparam int TPush = TKick - 1;  // with rows: the prices' push is known
  localparam int TKicked = TKick + 2;  // and added to y
  localparam int TSign = TKicked + ProductCycles + 1;  // the new signs go to the engine
  localparam int TNotice = TSign + 1 - DenseReadCycles;  // the dense engine hears of them
  localparam int TWrite = TSign + ProductCycles + 2;  // the new x, y and p are written
  // The earliest beat of the same run's next pass, which needs the u term and the new state.
  localparam int TNext = TSign + BiasCycles + 1 - TState;

  // The constraint unit has beats of its own, each with one row for every way. Its sums come at TSum.
  localparam int TResidual = TSum + 1;  // r is known
  localparam int TScaled = TResidual + ProductCycles + 2;  // and e
  localparam int TPrice = TScaled + ProductCycles + 2;  // and the price
  // From choosing a layer of the spins' entries to having it.
  localparam int ListCycles = 1 + BankCycles;

  // What a start command is to do. Each field is one register; docs/integration.md has the formats.
  typedef struct packed {
    logic [31:0] spins;
    logic [31:0] steps;
    logic [31:0] runs;
    logic [31:0] first_run;
    logic [63:0] seed;
    logic        ancilla;       // the last spin is pinned at +1
    logic        loaded_start;  // the first run starts from the host's x and y
    logic [31:0] a_start;
    logic [31:0] da;
    logic [31:0] a0;
    logic [31:0] gamma;
    logic [31:0] k;
    logic [31:0] b;
    logic [31:0] r;
    logic [31:0] u;
  } job_t;

  // What a job with rows needs besides, in the formats of the prices packet.
  typedef struct packed {
    logic        on;           // the job has rows
    logic [15:0] last_rank;    // a rank is one row of each way
    logic [15:0] last_layer;   // a layer is one entry of each way, for every spin
    logic [31:0] weight;
    logic [31:0] d_weight;
    logic [31:0] stiffness;
    logic [31:0] d_stiffness;
    logic [31:0] eta;
    logic [31:0] shift;
    logic [31:0] bias;
  } pricing_t;

  // A spin's coefficient in one row of a way.
  typedef struct packed {
    logic [15:0]          rank;
    logic [EntryBits-1:0] coefficient;
  } entry_t;

  // A row's own numbers.
  typedef struct packed {
    logic [31:0] drift;
    logic [31:0] start;    // of its multiplier
    logic        at_most;  // it is an inequality
    logic [30:0] gain;
    logic [31:0] bound;    // on a s, which is 2 b - sum(a)
  } row_t;

  // A word of a spin's adjacency list. A coupling of zero is no neighbour.
  typedef struct packed {
    logic [15:0] spin;
    logic [15:0] coupling;
  } neighbour_t;

  typedef struct packed {
    logic [31:0] more;  // words of the list after this one
    neighbour_t [ListWays-1:0] neighbours;
  } list_t;

  // What sf_evolver tells every lane. Each field has room for the widest format, and a lane takes
  // the bits that it needs. An address comes TRead cycles before its data, to pass through a relay.
  typedef struct packed {
    // Steady during a job.
    logic [17:0]            a0;
    logic [17:0]            gamma;
    logic [17:0]            k;
    logic [17:0]            b;
    logic [17:0]            r;
    // A write of h and c.
    logic [19:0]            field_group;
    logic [31:0]            h;
    logic [21:0]            gain;
    // A write of the state: start values, or else the lane's own result at TWrite.
    logic [21:0]            write_addr;
    logic                   seed;
    logic [MaxSeeds*18-1:0] seed_x;       // for lanes in turn, side by side
    logic [MaxSeeds*18-1:0] seed_y;
    // A beat, and what it needs at TState.
    logic [19:0]            group;
    logic [21:0]            addr;
    logic [18:0]            drag;
    logic [36:0]            bias_up;
    logic [36:0]            bias_down;
  } lane_bus_t;

  function automatic int greater(int a, int b);
    return a > b ? a : b;
  endfunction

  // Whether a count is from 1 to `most`. In gates, which are shallower here than carry chains.
  function automatic logic counts_to(logic [31:0] count, int most);
    logic fits = 1'b1;  // in the bits so far
    for (int i = 0; i < 32; i++) fits = most[i] ? !count[i] || fits : !count[i] && fits;
    return fits && count != '0;
  endfunction

  // Bits of an index into `count` things; never zero.
  function automatic int index_bits(int count);
    return greater($clog2(count), 1);
  endfunction

  // Bits of J s. The diagonal is zero, so a row has at most spins - 1 terms.
  function automatic int sum_bits(int j_bits, int spins);
    return j_bits + $clog2(spins);
  endfunction

  // Bits of the u term. It has one more than J s, for the ancilla: u times -Spins can be positive.
  function automatic int bias_bits(int js_bits);
    return js_bits + 1 + FieldFrac;
  endfunction

  // Bits of J s + 2 h, and of its negative.
  function automatic int local_bits(int js_bits, int h_bits);
    return greater(js_bits, h_bits + 1) + 2;
  endfunction

  // Bits of f, the sum of three terms: J s, h, and a u term with the range of J s.
  function automatic int field_bits(int js_bits, int h_bits);
    return greater(js_bits, h_bits) + 2 + FieldFrac;
  endfunction

  // Bits of an energy, which is half the sum of s (J s + 2 h) over the spins.
  function automatic int energy_bits(int js_bits, int h_bits, int spins);
    return local_bits(js_bits, h_bits) + $clog2(spins) - 1;
  endfunction

  // Bits of a row's a s.
  function automatic int row_sum_bits(int spins);
    return EntryBits + $clog2(spins + 1);
  endfunction

  // Bits of a violation, the sum of |r| over the broken rows.
  function automatic int violation_bits(int rows);
    return ResidualBits - 1 + index_bits(rows);
  endfunction

  // Bits of a push, in the form of sf_shifter: no other terms of y can make up for a larger one.
  function automatic int push_bits(int word_bits);
    return word_bits + ForceHeadroom + 2;
  endfunction

  // Couplings in one write of J: the most that fit a stream beat and divide a read of J.
  function automatic int beat_columns(int read_columns, int j_bits);
    int columns = 1;
    for (int c = 1; c <= StreamBits; c++) begin
      if (c * j_bits <= StreamBits && read_columns % c == 0) columns = c;
    end
    return columns;
  endfunction

  // Words in each bank of the sparse engine's lists.
  function automatic int list_words(int entries, int banks);
    return greater(entries / greater(ListWays * banks, 1), 1);
  endfunction

  // Start values made in a cycle. Only the sparse engine's steps are short beside a cycle for each spin.
  function automatic int seeds(int engine, int lanes);
    if (engine != EngineSparse || lanes % 2 != 0) return 1;
    return lanes % MaxSeeds == 0 ? MaxSeeds : 2;
  endfunction

  // Cycles that sf_divider needs for a value below `count`: one for each bit of the quotient, and
  // none for a power of two.
  function automatic int divider_cycles(int count, int divisor);
    return (divisor & (divisor - 1)) == 0 ? 0 : $clog2(count / divisor);
  endfunction

  // A multiplexer of more than four inputs takes more than one LUT, so sf_mm gives it a stage.
  function automatic int mux_stages(int inputs);
    return inputs > 4 ? 1 : 0;
  endfunction

  // Levels of the dense engine's adder trees. A narrow tree is padded, or a step would come round
  // before TNext.
  function automatic int dense_levels(int columns);
    return greater($clog2(columns), TNext + TSum - (TNotice + 1 + DenseReadCycles + 2));
  endfunction

  // Cycles from the address of a layer in sf_push_lane to the sum of its terms.
  function automatic int push_latency(int ways);
    return 2 * BankCycles + ProductCycles + index_bits(ways);
  endfunction

  // Cycles from sf_mm's last_i to its first sums.
  function automatic int mm_latency(int levels, int beats);
    return levels + 2 + mux_stages(beats);
  endfunction

endpackage
