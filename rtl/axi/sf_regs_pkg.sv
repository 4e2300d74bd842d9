// SPDX-License-Identifier: Apache-2.0
//
// The register map. `make regmap` writes this file from ../registers.toml.

// The bits keep the map's names, though `abort` is also a function of C++.
// verilator lint_off SYMRSVDWORD
package sf_regs_pkg;

  localparam int AddrBits = 16;
  localparam int JobWords = 15;
  localparam int BuildWords = 18;
  localparam int PacketKinds = 5;
  localparam int CoreId = 'h5346524B;
  localparam int MapVersion = 'h1;
  localparam int PacketMagic = 'h5346;
  localparam int PacketVersion = 'h1;
  localparam int PacketCouplings = 'h0;
  localparam int PacketFields = 'h1;
  localparam int PacketState = 'h2;
  localparam int PacketRows = 'h3;
  localparam int PacketPrices = 'h4;
  localparam int PacketLists = 'h5;

  typedef logic [AddrBits-1:0] addr_t;

  localparam addr_t RegId = 'h00;
  localparam addr_t RegVersion = 'h04;
  localparam addr_t RegControl = 'h08;
  localparam addr_t RegStatus = 'h0C;
  localparam addr_t RegErrors = 'h10;
  localparam addr_t RegIrqEnable = 'h14;
  localparam addr_t RegCyclesLo = 'h18;
  localparam addr_t RegCyclesHi = 'h1C;
  localparam addr_t RegSpins = 'h40;
  localparam addr_t RegSteps = 'h44;
  localparam addr_t RegRuns = 'h48;
  localparam addr_t RegFirstRun = 'h4C;
  localparam addr_t RegSeedLo = 'h50;
  localparam addr_t RegSeedHi = 'h54;
  localparam addr_t RegMode = 'h58;
  localparam addr_t RegAStart = 'h5C;
  localparam addr_t RegDa = 'h60;
  localparam addr_t RegA0 = 'h64;
  localparam addr_t RegGamma = 'h68;
  localparam addr_t RegK = 'h6C;
  localparam addr_t RegB = 'h70;
  localparam addr_t RegR = 'h74;
  localparam addr_t RegU = 'h78;
  localparam addr_t RegBuildEngine = 'h80;

  typedef struct packed {
    logic ack;
    logic abort;
    logic start;
  } control_t;

  typedef struct packed {
    logic has_prices;
    logic has_rows;
    logic takes_rows;
    logic has_state;
    logic has_fields;
    logic has_couplings;
    logic loading;
    logic done;
    logic busy;
  } status_t;

  typedef struct packed {
    logic packet_entry;
    logic packet_long;
    logic packet_short;
    logic packet_header;
    logic packet_busy;
    logic write_busy;
    logic start_unloaded;
    logic start_count;
    logic start_size;
    logic start_busy;
  } errors_t;

  typedef struct packed {
    logic error;
    logic done;
  } irq_enable_t;

  typedef struct packed {
    logic rows;
    logic loaded_start;
    logic ancilla;
  } mode_t;

endpackage
// verilator lint_on SYMRSVDWORD
