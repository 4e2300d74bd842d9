// SPDX-License-Identifier: Apache-2.0
//
// Simple dual-port RAM with a registered read, in the form that synthesis tools infer.
// No user reads an address in the cycle that it is written and relies on the result.

module sf_ram #(
    parameter int Width    = 16,
    parameter int AddrBits = 4,
    parameter int Depth    = 2 ** AddrBits,  // or fewer; an address past it has no word
    // "block", "distributed" or "ultra". Only an attribute uses it, and that needs it untyped.
    // verilator lint_off UNUSEDPARAM
    // verilog_lint: waive explicit-parameter-storage-type
    parameter     Style    = "block"
    // verilator lint_on UNUSEDPARAM
) (
    input  logic                clk_i,
    input  logic                write_i,
    input  logic [AddrBits-1:0] write_addr_i,
    input  logic [   Width-1:0] write_data_i,
    input  logic                read_i,        // low: read_data_o holds
    input  logic [AddrBits-1:0] read_addr_i,
    output logic [   Width-1:0] read_data_o    // one cycle after read_addr_i
);

  (* ram_style = Style, no_rw_check *)
  logic [Width-1:0] memory[Depth];

  always_ff @(posedge clk_i) begin
    if (write_i) memory[write_addr_i] <= write_data_i;
    if (read_i) read_data_o <= memory[read_addr_i];
  end

endmodule
