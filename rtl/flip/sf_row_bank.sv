// SPDX-License-Identifier: Apache-2.0
//
// One of the flip engine's banks. It reads a whole row of J in a cycle, from as many as 128 RAMs
// across the chip. So it is cut into tiles, each with a relay for all that goes to its RAMs.

module sf_row_bank
  import sf_pkg::*;
#(
    parameter int Parts    = 16,   // of a row, each written on its own
    parameter int PartBits = 128,
    parameter int AddrBits = 6,
    parameter bit Ultra    = 0     // ask for UltraRAM in place of block RAM
) (
    input  logic                              clk_i,
    input  logic [   Parts-1:0]               write_i,       // one part or none
    input  logic [AddrBits-1:0]               write_addr_i,
    input  logic [PartBits-1:0]               write_data_i,
    input  logic                              read_i,        // low: zeros; never with a write
    input  logic [AddrBits-1:0]               read_addr_i,
    output logic [   Parts-1:0][PartBits-1:0] read_data_o    // BankCycles + 1 after read_i
);

  localparam int TileParts = 4;

  for (genvar first = 0; first < Parts; first += TileParts) begin : g_tile
    localparam int Count = Parts - first < TileParts ? Parts - first : TileParts;
    localparam int Twins = Ultra ? Count / 2 : 0;

    logic [Count-1:0] write;
    logic [AddrBits-1:0] write_addr, read_addr;
    logic [PartBits-1:0] write_data;
    logic read, read_q;
    logic [Count-1:0][PartBits-1:0] data;

    sf_relay #(
        .Width(Count + 2 * AddrBits + PartBits + 1)
    ) u_relay (
        .clk_i,
        .data_i({write_i[first+:Count], write_addr_i, write_data_i, read_i, read_addr_i}),
        .data_o({write, write_addr, write_data, read, read_addr})
    );

    for (genvar twin = 0; twin < Twins; twin++) begin : g_twin
      sf_twin_ram #(
          .Width(PartBits),
          .AddrBits(AddrBits)
      ) u_jmem (
          .clk_i,
          .write_i(write[2*twin+:2]),
          .write_addr_i(write_addr),
          .write_data_i(write_data),
          .read_addr_i(read_addr),
          .read_data_o(data[2*twin+:2])
      );
    end

    for (genvar part = 2 * Twins; part < Count; part++) begin : g_part
      sf_ram #(
          .Width(PartBits),
          .AddrBits(AddrBits),
          .Style(Ultra ? "ultra" : "block")
      ) u_jmem (
          .clk_i,
          .write_i(write[part]),
          .write_addr_i(write_addr),
          .write_data_i(write_data),
          .read_i(read),
          .read_addr_i(read_addr),
          .read_data_o(data[part])
      );
    end

    always_ff @(posedge clk_i) read_q <= read;

    sf_delay #(
        .Width(Count * PartBits),
        .Cycles(BankCycles - 1)
    ) u_output (
        .clk_i,
        .data_i(read_q ? data : $bits(data)'(1'b0)),
        .data_o(read_data_o[first+:Count])
    );
  end

endmodule
