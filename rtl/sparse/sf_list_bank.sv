// SPDX-License-Identifier: Apache-2.0
//
// The adjacency lists of one bank's spins. It takes a flip, looks up where that spin's list lies, and
// reads it a word a cycle. Each neighbour in a word becomes an update of that neighbour's sum.

module sf_list_bank
  import sf_pkg::*;
#(
    parameter  int Lists     = 2560,               // spins of this bank
    parameter  int Words     = 12288,
    parameter  int PlaceBits = 15,                 // say where a neighbour's sum is
    parameter  int JBits     = 8,
    parameter  bit Ultra     = 0,                  // ask for UltraRAM in place of block RAM
    localparam int RowBits   = index_bits(Lists),
    localparam int WordBits  = index_bits(Words),
    localparam int DeltaBits = JBits + 2
) (
    input logic clk_i,
    input logic rst_ni,
    input logic fresh_i, // the spins come from nothing, so their signs move by one and not by two

    // A word of a list. A coupling of zero is no neighbour.
    input logic                                     write_i,
    input logic                                     write_first_i,  // it is the list's first
    input logic [ RowBits-1:0]                      write_row_i,    // whose list
    input logic [WordBits-1:0]                      write_more_i,   // words after it
    input logic [WordBits-1:0]                      write_addr_i,
    input logic [ListWays-1:0][PlaceBits+JBits-1:0] write_data_i,   // place above coupling

    input  logic               flip_i,
    input  logic [RowBits-1:0] row_i,
    input  logic               negative_i,  // its new sign
    output logic               ready_o,     // the flip is taken

    input logic room_i,  // a word may be read; its updates come WalkCycles later
    output logic [ListWays-1:0] update_o,
    output logic [ListWays-1:0][PlaceBits-1:0] place_o,
    output logic [ListWays-1:0][DeltaBits-1:0] delta_o,
    output logic busy_o  // a flip that was taken has yet to give all its updates
);

  typedef struct packed {
    logic [WordBits-1:0] addr;
    logic [WordBits-1:0] more;
  } pointer_t;

  // Flips on their way to a pointer. They move only together, when the walk can take the next.
  logic [BankCycles:0] waiting_q, negative_q;
  logic [RowBits-1:0] row_q;
  pointer_t read_pointer;
  pointer_t [BankCycles-2:0] pointers_q;

  sf_ram #(
      .Width($bits(pointer_t)),
      .AddrBits(RowBits),
      .Depth(Lists),
      .Style(Ultra ? "ultra" : "block")
  ) u_pointers (
      .clk_i,
      .write_i(write_i && write_first_i),
      .write_addr_i(write_row_i),
      .write_data_i({write_addr_i, write_more_i}),
      .read_i(ready_o),
      .read_addr_i(row_q),
      .read_data_o(read_pointer)
  );

  always_ff @(posedge clk_i) begin
    if (!rst_ni) waiting_q <= '0;
    else if (ready_o) waiting_q <= {waiting_q[BankCycles-1:0], flip_i};

    if (ready_o) begin
      negative_q <= {negative_q[BankCycles-1:0], negative_i};
      row_q      <= row_i;
      pointers_q <= $bits(pointers_q)'({pointers_q, read_pointer});
    end
  end

  // The walk along a list.
  pointer_t at_q;
  logic walking_q, last_q, down_q;

  assign ready_o = !walking_q || (last_q && room_i);

  always_ff @(posedge clk_i) begin
    if (!rst_ni) walking_q <= 1'b0;
    else if (ready_o) walking_q <= waiting_q[BankCycles];

    if (ready_o) begin
      at_q   <= pointers_q[BankCycles-2];
      last_q <= pointers_q[BankCycles-2].more == '0;
      down_q <= negative_q[BankCycles];
    end else if (room_i) begin
      at_q   <= '{at_q.addr + 1'b1, at_q.more - 1'b1};
      last_q <= at_q.more == WordBits'(1);
    end
  end

  // The lists are several RAMs deep, so a read has one more register than elsewhere.
  logic [ListWays-1:0][PlaceBits+JBits-1:0] read_word, word;
  logic [WalkCycles-1:0] reading_q;
  logic down;

  sf_ram #(
      .Width($bits(word)),
      .AddrBits(WordBits),
      .Depth(Words),
      .Style(Ultra ? "ultra" : "block")
  ) u_lists (
      .clk_i,
      .write_i,
      .write_addr_i,
      .write_data_i,
      .read_i(1'b1),
      .read_addr_i(at_q.addr),
      .read_data_o(read_word)
  );
  sf_delay #(
      .Width($bits(word)),
      .Cycles(WalkCycles - 2)
  ) u_word (
      .clk_i,
      .data_i(read_word),
      .data_o(word)
  );
  sf_delay #(
      .Width(1),
      .Cycles(WalkCycles - 1)
  ) u_down (
      .clk_i,
      .data_i(down_q),
      .data_o(down)
  );

  always_ff @(posedge clk_i)
    reading_q <= rst_ni ? {reading_q[WalkCycles-2:0], walking_q && room_i} : '0;

  assign busy_o = waiting_q != '0 || walking_q || reading_q != '0;

  for (genvar way = 0; way < ListWays; way++) begin : g_way
    logic signed [JBits-1:0] coupling;
    logic [DeltaBits-1:0] size;

    assign coupling = word[way][JBits-1:0];
    assign size     = DeltaBits'(coupling) <<< !fresh_i;

    always_ff @(posedge clk_i) begin
      update_o[way] <= rst_ni && reading_q[WalkCycles-2] && coupling != '0;
      place_o[way]  <= word[way][JBits+:PlaceBits];
      delta_o[way]  <= (size ^ {DeltaBits{down}}) + DeltaBits'(down);
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (busy_o) no_load_while_reading : assert (!write_i);
      if (walking_q) inside_the_lists : assert (int'(at_q.addr) < Words);
      known_updates : assert (^{ready_o, busy_o, update_o} !== 1'bx);
    end
  end
`endif

endmodule
