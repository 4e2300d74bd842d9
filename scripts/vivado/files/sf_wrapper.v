// SPDX-License-Identifier: Apache-2.0
//
// sf_top for a Vivado block design, which takes no SystemVerilog module as a reference. The ports'
// names and attributes make Vivado infer s_axi, s_axis, m_axis, the clock, the reset and the
// interrupt. `make vivado` writes a configuration's values in as the parameters' defaults.

module sf_wrapper #(
    parameter integer Engine     = 0,
    parameter integer Spins      = 256,
    parameter integer Lanes      = 16,
    parameter integer Pr         = 16,
    parameter integer Pc         = 16,
    parameter integer Pb         = 4,
    parameter integer Banks      = 4,
    parameter integer UltraBanks = 0,
    parameter integer Slots      = 1,
    parameter integer JBits      = 8,
    parameter integer HBits      = 20,
    parameter integer FracBits   = 12,
    parameter integer WordBits   = 16,
    parameter integer GainBits   = 10,
    parameter integer PumpBits   = 32,
    parameter integer Rows       = 0,
    parameter integer Ways       = 2,
    parameter integer Entries    = 49152
) (
    (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 aclk CLK" *)
    (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF s_axi:s_axis:m_axis, ASSOCIATED_RESET aresetn" *)
    input wire aclk,
    (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 aresetn RST" *)
    (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_LOW" *)
    input wire aresetn,

    input  wire [15:0] s_axi_awaddr,
    input  wire        s_axi_awvalid,
    output wire        s_axi_awready,
    input  wire [31:0] s_axi_wdata,
    input  wire [ 3:0] s_axi_wstrb,
    input  wire        s_axi_wvalid,
    output wire        s_axi_wready,
    output wire [ 1:0] s_axi_bresp,
    output wire        s_axi_bvalid,
    input  wire        s_axi_bready,
    input  wire [15:0] s_axi_araddr,
    input  wire        s_axi_arvalid,
    output wire        s_axi_arready,
    output wire [31:0] s_axi_rdata,
    output wire [ 1:0] s_axi_rresp,
    output wire        s_axi_rvalid,
    input  wire        s_axi_rready,

    input  wire [127:0] s_axis_tdata,
    input  wire         s_axis_tlast,
    input  wire         s_axis_tvalid,
    output wire         s_axis_tready,

    output wire [127:0] m_axis_tdata,
    output wire [ 15:0] m_axis_tkeep,
    output wire         m_axis_tlast,
    output wire         m_axis_tvalid,
    input  wire         m_axis_tready,

    (* X_INTERFACE_INFO = "xilinx.com:signal:interrupt:1.0 irq INTERRUPT" *)
    (* X_INTERFACE_PARAMETER = "SENSITIVITY LEVEL_HIGH" *)
    output wire irq
);

  sf_top #(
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
  ) u_top (
      .aclk(aclk),
      .aresetn(aresetn),
      .s_axi_awaddr(s_axi_awaddr),
      .s_axi_awvalid(s_axi_awvalid),
      .s_axi_awready(s_axi_awready),
      .s_axi_wdata(s_axi_wdata),
      .s_axi_wstrb(s_axi_wstrb),
      .s_axi_wvalid(s_axi_wvalid),
      .s_axi_wready(s_axi_wready),
      .s_axi_bresp(s_axi_bresp),
      .s_axi_bvalid(s_axi_bvalid),
      .s_axi_bready(s_axi_bready),
      .s_axi_araddr(s_axi_araddr),
      .s_axi_arvalid(s_axi_arvalid),
      .s_axi_arready(s_axi_arready),
      .s_axi_rdata(s_axi_rdata),
      .s_axi_rresp(s_axi_rresp),
      .s_axi_rvalid(s_axi_rvalid),
      .s_axi_rready(s_axi_rready),
      .s_axis_tdata(s_axis_tdata),
      .s_axis_tlast(s_axis_tlast),
      .s_axis_tvalid(s_axis_tvalid),
      .s_axis_tready(s_axis_tready),
      .m_axis_tdata(m_axis_tdata),
      .m_axis_tkeep(m_axis_tkeep),
      .m_axis_tlast(m_axis_tlast),
      .m_axis_tvalid(m_axis_tvalid),
      .m_axis_tready(m_axis_tready),
      .irq(irq)
  );

endmodule
