// SPDX-License-Identifier: Apache-2.0
//
// The core on AXI: registers on AXI4-Lite, a stream in for the problem, a stream out for the results,
// and an interrupt. The ports keep bare AXI names, from which design tools infer the interfaces.
// docs/integration.md has the parameters, the registers and the packets.

module sf_top
  import sf_pkg::*;
  import sf_regs_pkg::*;
#(
    parameter int Engine     = EngineDense,
    parameter int Spins      = 256,          // capacity
    parameter int Lanes      = 16,           // spins evolved in a cycle
    parameter int Pr         = 16,           // dense: MACs in an MM unit
    parameter int Pc         = 16,           // dense: couplings that a MAC takes in a cycle
    parameter int Pb         = 4,            // dense: MMTE blocks
    parameter int Banks      = 4,            // flip, sparse: flips served in a cycle
    parameter int UltraBanks = 0,            // flip, sparse: how many of the banks are UltraRAM
    parameter int Slots      = 1,            // flip: runs in flight
    parameter int JBits      = 8,
    parameter int HBits      = 20,
    parameter int FracBits   = 12,
    parameter int WordBits   = 16,
    parameter int GainBits   = 10,
    parameter int PumpBits   = 32,
    parameter int Rows       = 0,            // flip: constraints that a job may have
    parameter int Ways       = 2,            // rows priced in a cycle
    parameter int Entries    = 49152         // sparse: places in the lists of J
) (
    input logic aclk,
    input logic aresetn, // synchronous

    input  logic [AddrBits-1:0] s_axi_awaddr,
    input  logic                s_axi_awvalid,
    output logic                s_axi_awready,
    input  logic [        31:0] s_axi_wdata,
    input  logic [         3:0] s_axi_wstrb,
    input  logic                s_axi_wvalid,
    output logic                s_axi_wready,
    output logic [         1:0] s_axi_bresp,
    output logic                s_axi_bvalid,
    input  logic                s_axi_bready,
    input  logic [AddrBits-1:0] s_axi_araddr,
    input  logic                s_axi_arvalid,
    output logic                s_axi_arready,
    output logic [        31:0] s_axi_rdata,
    output logic [         1:0] s_axi_rresp,
    output logic                s_axi_rvalid,
    input  logic                s_axi_rready,

    input  logic [StreamBits-1:0] s_axis_tdata,
    input  logic                  s_axis_tlast,
    input  logic                  s_axis_tvalid,
    output logic                  s_axis_tready,

    output logic [  StreamBits-1:0] m_axis_tdata,
    output logic [StreamBits/8-1:0] m_axis_tkeep,   // all ones
    output logic                    m_axis_tlast,
    output logic                    m_axis_tvalid,
    input  logic                    m_axis_tready,

    output logic irq  // level, active high
);

  localparam int BeatColumns = beat_columns(Engine == EngineDense ? Pc : Spins, JBits);
  localparam int EnergyBits = energy_bits(sum_bits(JBits, Spins), HBits, Spins);
  localparam logic [BuildWords-1:0][31:0] Build = {
    Entries,
    Ways,
    Rows,
    PumpBits,
    GainBits,
    WordBits,
    FracBits,
    HBits,
    JBits,
    Slots,
    UltraBanks,
    Banks,
    Pb,
    Pc,
    Pr,
    Lanes,
    Spins,
    Engine
  };

  logic clk_i, rst_ni;

  assign clk_i        = aclk;
  assign rst_ni       = aresetn;
  assign m_axis_tkeep = '1;

  // Registers.
  logic write, write_ok, read_ok;
  addr_t write_addr, read_addr;
  logic [31:0] write_data, read_data;
  logic [3:0] write_bytes;
  job_t job;
  logic priced, start, abort, open, busy, running, loading;
  logic [63:0] cycles;
  logic [PacketKinds-1:0][31:0] loaded;
  errors_t packet_errors;

  sf_axil #(
      .AddrBits(AddrBits)
  ) u_axil (
      .clk_i,
      .rst_ni,
      .awaddr_i(s_axi_awaddr),
      .awvalid_i(s_axi_awvalid),
      .awready_o(s_axi_awready),
      .wdata_i(s_axi_wdata),
      .wstrb_i(s_axi_wstrb),
      .wvalid_i(s_axi_wvalid),
      .wready_o(s_axi_wready),
      .bresp_o(s_axi_bresp),
      .bvalid_o(s_axi_bvalid),
      .bready_i(s_axi_bready),
      .araddr_i(s_axi_araddr),
      .arvalid_i(s_axi_arvalid),
      .arready_o(s_axi_arready),
      .rdata_o(s_axi_rdata),
      .rresp_o(s_axi_rresp),
      .rvalid_o(s_axi_rvalid),
      .rready_i(s_axi_rready),
      .write_o(write),
      .write_addr_o(write_addr),
      .write_data_o(write_data),
      .write_bytes_o(write_bytes),
      .write_ok_i(write_ok),
      .read_addr_o(read_addr),
      .read_data_i(read_data),
      .read_ok_i(read_ok)
  );

  sf_regs #(
      .Spins(Spins),
      .TakesRows(Rows > 0)
  ) u_regs (
      .clk_i,
      .rst_ni,
      .build_i(Build),
      .write_i(write),
      .write_addr_i(write_addr),
      .write_data_i(write_data),
      .write_bytes_i(write_bytes),
      .write_ok_o(write_ok),
      .read_addr_i(read_addr),
      .read_data_o(read_data),
      .read_ok_o(read_ok),
      .job_o(job),
      .priced_o(priced),
      .start_o(start),
      .abort_o(abort),
      .open_i(open),
      .busy_o(busy),
      .cycles_i(cycles),
      .loading_i(loading),
      .loaded_i(loaded),
      .packet_errors_i(packet_errors),
      .irq_o(irq)
  );

  // The problem in, the core, and the results out.
  logic [PacketKinds-1:0] load;
  logic [index_bits(Spins)-1:0] load_spin;
  logic [index_bits(Spins/BeatColumns)-1:0] load_piece;
  logic [StreamBits-1:0] load_data;
  logic result_valid, result_ready, result_last;
  logic [Lanes-1:0] result_up;
  logic signed [EnergyBits-1:0] result_energy;
  logic [violation_bits(Rows)-1:0] result_violation;
  logic [Ways-1:0] load_row;
  logic [index_bits(Rows/greater(Ways, 1))-1:0] load_place;
  logic load_first;
  logic [index_bits(list_words(Entries, Banks))-1:0] load_word;
  pricing_t loaded_pricing, pricing;

  always_comb begin
    pricing    = loaded_pricing;
    pricing.on = priced;
  end

  sf_loader #(
      .Spins(Spins),
      .BeatColumns(BeatColumns),
      .Rows(Rows),
      .Ways(Ways),
      .Lists(Engine == EngineSparse),
      .Banks(Banks),
      .Words(list_words(Entries, Banks))
  ) u_loader (
      .clk_i,
      .rst_ni,
      .tdata_i(s_axis_tdata),
      .tlast_i(s_axis_tlast),
      .tvalid_i(s_axis_tvalid),
      .tready_o(s_axis_tready),
      .start_i(start),
      .abort_i(abort),
      .busy_i(busy),
      .loading_o(loading),
      .loaded_o(loaded),
      .errors_o(packet_errors),
      .write_o(load),
      .spin_o(load_spin),
      .piece_o(load_piece),
      .data_o(load_data),
      .row_write_o(load_row),
      .place_o(load_place),
      .pricing_o(loaded_pricing),
      .first_o(load_first),
      .word_o(load_word)
  );

  // The trace is for benches and logic analysers, so it stays open here.
  // verilator lint_off PINCONNECTEMPTY
  sf_machine #(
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
  ) u_core (
      .clk_i,
      .rst_ni,
      .j_write_i(load[PacketCouplings]),
      .field_write_i(load[PacketFields]),
      .state_write_i(load[PacketState]),
      .load_spin_i(load_spin),
      .load_piece_i(load_piece),
      .load_j_i(load_data[0+:BeatColumns*JBits]),
      .load_h_i(load_data[0+:HBits]),
      .load_gain_i(load_data[32+:ShiftBits+GainBits]),
      .load_x_i(load_data[0+:FracBits+2]),
      .load_y_i(load_data[32+:WordBits]),
      .job_i(job),
      .start_i(start),
      .abort_i(abort),
      .busy_o(running),
      .cycles_o(cycles),
      .result_valid_o(result_valid),
      .result_ready_i(result_ready),
      .result_last_o(result_last),
      .result_up_o(result_up),
      .result_energy_o(result_energy),
      .trace_valid_o(),
      .trace_x_o(),
      .trace_y_o(),
      .trace_p_o(),
      .trace_f_o(),
      .trace_energy_valid_o(),
      .trace_energy_o(),
      .entry_write_i(load[PacketRows]),
      .row_write_i(load_row),
      .load_place_i(load_place),
      .load_entries_i((Ways * $bits(entry_t))'(load_data)),
      .load_row_i(load_data),
      .pricing_i(pricing),
      .result_violation_o(result_violation),
      .trace_violation_o(),
      .trace_rows_valid_o(),
      .trace_r_o(),
      .trace_mu_o(),
      .load_first_i(load_first),
      .load_word_i(load_word),
      .load_list_i(load_data)
  );
  // verilator lint_on PINCONNECTEMPTY

  sf_packer #(
      .Lanes(Lanes),
      .EnergyBits(EnergyBits),
      .ViolationBits(violation_bits(Rows))
  ) u_packer (
      .clk_i,
      .rst_ni,
      .start_i(start),
      .abort_i(abort),
      .running_i(running),
      .cycles_i(cycles),
      .open_o(open),
      .result_valid_i(result_valid),
      .result_ready_o(result_ready),
      .result_last_i(result_last),
      .result_up_i(result_up),
      .result_energy_i(result_energy),
      .result_violation_i(result_violation),
      .tdata_o(m_axis_tdata),
      .tlast_o(m_axis_tlast),
      .tvalid_o(m_axis_tvalid),
      .tready_i(m_axis_tready)
  );

  // The writes of prices come by way.
  logic unused_load;
  assign unused_load = load[PacketPrices];

endmodule
