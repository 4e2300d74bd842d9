// SPDX-License-Identifier: Apache-2.0
//
// The register file. It refuses a start that the core could not finish, and holds the job steady
// while the core works on it. A refusal sets a bit of ERRORS and changes nothing else.
//
// The job's registers lie among the lanes, far from the bus. So an access has one cycle for its
// address and another for its data, and a write a third to get there. sf_axil's accesses are far
// enough apart to hide that.

module sf_regs
  import sf_pkg::*;
  import sf_regs_pkg::*;
#(
    parameter int Spins     = 256,
    parameter bit TakesRows = 0
) (
    input logic                        clk_i,
    input logic                        rst_ni,
    input logic [BuildWords-1:0][31:0] build_i, // the BUILD registers

    // From sf_axil.
    input  logic         write_i,        // at most in every third cycle
    input  addr_t        write_addr_i,   // a cycle before write_i
    input  logic  [31:0] write_data_i,
    input  logic  [ 3:0] write_bytes_i,
    output logic         write_ok_o,     // with write_i: the address can be written
    input  addr_t        read_addr_i,
    output logic  [31:0] read_data_o,    // a cycle after read_addr_i
    output logic         read_ok_o,      // with read_data_o

    // The job.
    output job_t        job_o,     // steady while busy_o
    output logic        priced_o,  // likewise: the job has rows
    output logic        start_o,   // two cycles after the write
    output logic        abort_o,   // likewise
    input  logic        open_i,    // from the cycle after start_o until the job's packet is taken
    output logic        busy_o,
    input  logic [63:0] cycles_i,

    // From sf_loader.
    input logic                            loading_i,
    input logic    [PacketKinds-1:0][31:0] loaded_i,        // the spins loaded, or zero
    input errors_t                         packet_errors_i,

    output logic irq_o
);

  logic [JobWords-1:0][31:0] job_q;
  irq_enable_t irq_enable_q;
  errors_t errors_q, raised;
  status_t status;
  control_t control_q;
  mode_t mode;
  logic open_q, done_q, start;

  // Whether `addr` is among `words` registers from `first`, which is a multiple of 16 words.
  function automatic logic among(addr_t addr, addr_t first, int words);
    return addr >> 6 == first >> 6 && int'(addr[5:2]) < words;
  endfunction

  function automatic int job_index(addr_t addr);
    return (int'(addr) - int'(RegSpins)) / 4;
  endfunction

  assign mode = $bits(mode)'(job_q[job_index(RegMode)]);
  assign priced_o = mode.rows;
  assign job_o = '{
          spins: job_q[job_index(RegSpins)],
          steps: job_q[job_index(RegSteps)],
          runs: job_q[job_index(RegRuns)],
          first_run: job_q[job_index(RegFirstRun)],
          seed: {job_q[job_index(RegSeedHi)], job_q[job_index(RegSeedLo)]},
          ancilla: mode.ancilla,
          loaded_start: mode.loaded_start,
          a_start: job_q[job_index(RegAStart)],
          da: job_q[job_index(RegDa)],
          a0: job_q[job_index(RegA0)],
          gamma: job_q[job_index(RegGamma)],
          k: job_q[job_index(RegK)],
          b: job_q[job_index(RegB)],
          r: job_q[job_index(RegR)],
          u: job_q[job_index(RegU)]
      };

  // What a start would find. sf_axil's accesses are cycles apart, so these may lag by one.
  logic [PacketKinds-1:0] has_q;
  logic bad_size_q, bad_count_q, was_loading_q, supplied;

  always_ff @(posedge clk_i) begin
    for (int kind = 0; kind < PacketKinds; kind++) begin
      has_q[kind] <= loaded_i[kind] == job_o.spins && loaded_i[kind] != 0;
    end
    bad_size_q    <= !counts_to(job_o.spins, Spins);
    bad_count_q   <= job_o.steps == 0 || job_o.runs == 0;
    was_loading_q <= loading_i;
  end

  // BUSY lasts until DONE is set, and LOADING until has_q has caught up.
  assign busy_o = start_o || open_i || open_q;
  assign status = '{
          busy: busy_o,
          done: done_q && !start_o,
          loading: loading_i || was_loading_q,
          has_couplings: has_q[PacketCouplings],
          has_fields: has_q[PacketFields],
          has_state: has_q[PacketState],
          takes_rows: TakesRows,
          has_rows: has_q[PacketRows],
          has_prices: has_q[PacketPrices]
      };
  assign supplied = status.has_couplings && status.has_fields &&
      (status.has_state || !mode.loaded_start) &&
      ((status.has_rows && status.has_prices) || !mode.rows);

  // Writes: first where the address lies, then what is to change, then the change.
  logic [3:0] place_q;
  logic to_head_q, to_job_q, job_write, to_control, to_errors, to_irq_enable;
  logic [31:0] ones, data_q;
  logic [3:0] bytes_q;
  logic [JobWords-1:0] words_q;
  logic refused_q, enable_write_q;
  errors_t cleared_q;

  assign job_write     = to_job_q && int'(place_q) < JobWords;
  assign to_control    = to_head_q && place_q == RegControl[5:2];
  assign to_errors     = to_head_q && place_q == RegErrors[5:2];
  assign to_irq_enable = to_head_q && place_q == RegIrqEnable[5:2];
  assign write_ok_o    = job_write || to_control || to_errors || to_irq_enable;

  always_ff @(posedge clk_i) begin
    place_q   <= write_addr_i[5:2];
    to_head_q <= among(write_addr_i, RegId, 16);
    to_job_q  <= among(write_addr_i, RegSpins, 16);

    data_q    <= write_data_i;
    bytes_q   <= write_bytes_i;
    if (!rst_ni || !write_i) begin
      {words_q, refused_q, enable_write_q, control_q, cleared_q} <= '0;
    end else begin
      words_q        <= job_write && !busy_o ? JobWords'(1) << place_q : '0;
      refused_q      <= job_write && busy_o;
      enable_write_q <= to_irq_enable && write_bytes_i[0];
      control_q      <= to_control ? $bits(control_q)'(ones) : '0;
      cleared_q      <= to_errors ? $bits(cleared_q)'(ones) : '0;
    end
  end

  for (genvar i = 0; i < 4; i++) begin : g_byte
    assign ones[8*i+:8] = write_bytes_i[i] ? write_data_i[8*i+:8] : '0;

    for (genvar word = 0; word < JobWords; word++) begin : g_word
      always_ff @(posedge clk_i) begin
        if (!rst_ni) job_q[word][8*i+:8] <= '0;
        else if (words_q[word] && bytes_q[i]) job_q[word][8*i+:8] <= data_q[8*i+:8];
      end
    end
  end

  always_comb begin
    raised            = packet_errors_i;
    raised.write_busy = refused_q;
    start             = 1'b0;
    if (control_q.start && !control_q.abort) begin
      if (busy_o || status.loading) raised.start_busy = 1'b1;
      else if (bad_size_q) raised.start_size = 1'b1;
      else if (bad_count_q) raised.start_count = 1'b1;
      else if (supplied) start = 1'b1;
      else raised.start_unloaded = 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      start_o      <= 1'b0;
      abort_o      <= 1'b0;
      open_q       <= 1'b0;
      done_q       <= 1'b0;
      errors_q     <= '0;
      irq_enable_q <= '0;
      irq_o        <= 1'b0;
    end else begin
      start_o  <= start;
      abort_o  <= control_q.abort;
      open_q   <= open_i;
      done_q   <= (open_q && !open_i) || (status.done && !control_q.ack);
      errors_q <= raised | (errors_q & ~cleared_q);
      if (enable_write_q) irq_enable_q <= $bits(irq_enable_q)'(data_q);
      irq_o <= (irq_enable_q.done && status.done) || (irq_enable_q.error && errors_q != '0);
    end
  end

  // Reads: first the job's word and where the address lies, then the answer.
  logic [31:0] job_word_q;
  logic [4:0] index_q;
  logic in_head_q, in_job_q, in_build_q;

  always_ff @(posedge clk_i) begin
    job_word_q <= job_q[read_addr_i[5:2]];
    index_q    <= read_addr_i[6:2];
    in_head_q  <= among(read_addr_i, RegId, int'(RegCyclesHi) / 4 + 1);
    in_job_q   <= among(read_addr_i, RegSpins, JobWords);
    in_build_q <= read_addr_i >> 7 == RegBuildEngine >> 7 && int'(read_addr_i[6:2]) < BuildWords;
  end

  assign read_ok_o = in_head_q || in_job_q || in_build_q;

  always_comb begin
    read_data_o = '0;
    if (in_job_q) read_data_o = job_word_q;
    if (in_build_q) read_data_o = build_i[index_q];
    if (in_head_q) begin
      case (addr_t'({
        index_q[3:0], 2'b00
      }))
        RegId:        read_data_o = CoreId;
        RegVersion:   read_data_o = MapVersion;
        RegStatus:    read_data_o = 32'(status);
        RegErrors:    read_data_o = 32'(errors_q);
        RegIrqEnable: read_data_o = 32'(irq_enable_q);
        RegCyclesLo:  read_data_o = cycles_i[31:0];
        RegCyclesHi:  read_data_o = cycles_i[63:32];
        default:      ;
      endcase
    end
  end

  // No command or flag lies in the upper bytes.
  logic unused_ones;
  assign unused_ones = ^ones;

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (write_i)
        writes_are_apart : assert (!$past(rst_ni && write_i) && !$past(rst_ni && write_i, 2));
      if (busy_o && $past(rst_ni && busy_o)) steady_job : assert ($stable(job_o));
      known_commands : assert (^{start_o, abort_o, busy_o, irq_o} !== 1'bx);
    end
  end
`endif

endmodule
