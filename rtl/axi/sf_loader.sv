// SPDX-License-Identifier: Apache-2.0
//
// Turns packets of the input stream into the core's load writes, a beat a cycle.
//
// It never stalls the stream. A packet that it cannot use is dropped up to its TLAST, and an error is
// raised. Data of a kind counts as loaded only once a whole packet of it has ended where it should.

module sf_loader
  import sf_pkg::*;
  import sf_regs_pkg::*;
#(
    parameter int Spins = 256,
    parameter int BeatColumns = 16,
    parameter int Rows = 0,
    parameter int Ways = 2,
    parameter bit Lists = 0,  // J comes as lists, for this many banks of this many words
    parameter int Banks = 1,
    parameter int Words = 1,
    localparam int RankBits = index_bits(Rows / greater(Ways, 1)),
    localparam int SpinBits = index_bits(Spins),
    localparam int PieceBits = index_bits(Spins / BeatColumns)
) (
    input logic clk_i,
    input logic rst_ni,

    // AXI4-Stream.
    input  logic [StreamBits-1:0] tdata_i,
    input  logic                  tlast_i,
    input  logic                  tvalid_i,
    output logic                  tready_o,

    input  logic                            start_i,    // a job starts, and overwrites x and y
    input  logic                            abort_i,    // the next beat is a header
    input  logic                            busy_i,     // a packet that begins now is dropped
    output logic                            loading_o,  // a packet is being received
    output logic    [PacketKinds-1:0][31:0] loaded_o,   // by kind: the spins loaded, or zero
    output errors_t                         errors_o,   // raised in this cycle

    // Writes, as for sf_machine.
    output logic     [      PacketKinds-1:0] write_o,      // by kind
    output logic     [         SpinBits-1:0] spin_o,
    output logic     [        PieceBits-1:0] piece_o,
    output logic     [       StreamBits-1:0] data_o,
    output logic     [             Ways-1:0] row_write_o,
    output logic     [         RankBits-1:0] place_o,
    output pricing_t                         pricing_o,    // `on` is low
    output logic                             first_o,
    output logic     [index_bits(Words)-1:0] word_o
);

  localparam int CountBits = $clog2(Spins + 1);
  localparam int Kinds = Rows > 0 ? PacketKinds : PacketRows;  // that this core takes
  localparam int JKind = Lists ? PacketLists : PacketCouplings;  // either counts as the couplings
  localparam int Checked = Lists ? PacketCouplings : PacketRows;  // whose entries can be unsound

  typedef enum logic [1:0] {
    Header,
    Body,
    Drop
  } state_e;

  typedef struct packed {
    logic [31:0] spins;
    logic [7:0]  kind;
    logic [7:0]  version;
    logic [15:0] magic;
  } header_t;

  state_e state_d, state_q;
  header_t incoming;
  logic valid_q, last_q, known_q, fits_q, accept, complete, row_end, body_end;
  logic [PacketKinds-1:0] header_kind_q, kind_q;  // one-hot
  logic [CountBits-1:0] spins, header_spins_q, spins_q;
  logic [SpinBits-1:0] header_last_q, last_spin_q, before_last_q;
  logic at_last_q;  // spin_o is the last
  logic [SpinBits-1:0] columns_q;  // that the row has left, less one

  // Every beat is registered, and read as a header in case it is one.
  logic [PacketKinds-1:0] incoming_kind;

  always_comb begin
    for (int kind = 0; kind < PacketKinds; kind++) begin
      incoming_kind[kind] = kind < Kinds &&
          int'(incoming.kind) == (kind == PacketCouplings ? JKind : kind);
    end
  end

  assign incoming = tdata_i[$bits(header_t)-1:0];
  assign spins    = incoming.spins[CountBits-1:0];

  always_ff @(posedge clk_i) begin
    tready_o <= rst_ni;
    valid_q <= rst_ni && tvalid_i && tready_o;
    last_q <= tlast_i;
    data_o <= tdata_i;
    known_q <= incoming.magic == 16'(PacketMagic) && incoming.version == 8'(PacketVersion) &&
        incoming_kind != '0;
    fits_q <= counts_to(incoming.spins, Spins);
    header_kind_q <= incoming_kind;
    header_spins_q <= spins;
    header_last_q <= SpinBits'(spins) - 1'b1;
  end

  // The packets of rows and of prices have sizes of their own.
  logic rows_fit, spin_end, prices_end, bad_layer;

  if (Rows > 0) begin : g_rows
    sf_row_loader #(
        .Ranks(Rows / Ways),
        .Ways(Ways)
    ) u_rows (
        .clk_i,
        .rst_ni,
        .next_i(tdata_i),
        .data_i(data_o),
        .header_i(state_q == Header),
        .fits_o(rows_fit),
        .accept_i(accept && header_kind_q[PacketRows]),
        .entries_i(write_o[PacketRows]),
        .spin_end_o(spin_end),
        .prices_i(write_o[PacketPrices]),
        .end_o(prices_end),
        .unsound_o(bad_layer),
        .row_write_o,
        .place_o,
        .pricing_o
    );
  end else begin : g_no_rows
    assign {rows_fit, spin_end, prices_end, bad_layer, row_write_o, place_o, pricing_o} = '0;
  end

  // And so has the packet of lists.
  logic list_end, bad_word;

  if (Lists) begin : g_lists
    sf_list_loader #(
        .Spins(Spins),
        .Banks(Banks),
        .Words(Words)
    ) u_lists (
        .clk_i,
        .next_i(tdata_i),
        .list_i(data_o),
        .header_i(state_q == Header),
        .write_i(write_o[PacketCouplings]),
        .last_spin_i(last_spin_q),
        .first_o,
        .last_o(list_end),
        .word_o,
        .unsound_o(bad_word)
    );
  end else begin : g_no_lists
    assign {list_end, bad_word, first_o, word_o} = '0;
  end

  // An unsound entry is known a cycle late, and spoils its packet. Only the first raises the error.
  logic unsound_q, spoilt_q, refuse, spoilt;

  assign refuse = unsound_q && !spoilt_q;
  assign spoilt = unsound_q || spoilt_q;

  always_ff @(posedge clk_i) begin
    unsound_q <= rst_ni && write_o[Checked] && (bad_layer || bad_word);
    spoilt_q  <= rst_ni && spoilt && !(accept && header_kind_q[Checked]) && (Lists || Rows > 0);
  end

  always_comb begin
    row_end = !kind_q[PacketPrices];
    if (kind_q[PacketCouplings]) row_end = Lists ? list_end : int'(columns_q) < BeatColumns;
    if (kind_q[PacketRows]) row_end = spin_end;
  end

  assign body_end  = kind_q[PacketPrices] ? prices_end : row_end && at_last_q;
  assign loading_o = valid_q || state_q != Header || refuse;
  assign write_o   = valid_q && state_q == Body ? kind_q : '0;

  always_comb begin
    state_d  = state_q;
    errors_o = '{packet_entry: refuse, default: 1'b0};
    accept   = 1'b0;
    complete = 1'b0;
    if (valid_q) begin
      if (state_q == Header) begin
        state_d = Drop;
        if (busy_i) errors_o.packet_busy = 1'b1;
        else if (!known_q || !fits_q || (header_kind_q[PacketRows] && !rows_fit))
          errors_o.packet_header = 1'b1;
        else begin
          state_d               = Body;
          accept                = 1'b1;
          errors_o.packet_short = last_q;
        end
      end else if (state_q == Body) begin
        if (body_end) state_d = Drop;
        complete              = body_end && last_q;
        errors_o.packet_short = !body_end && last_q;
        errors_o.packet_long  = body_end && !last_q;
      end
      if (last_q) state_d = Header;
    end
  end

  always_ff @(posedge clk_i) begin
    state_q <= !rst_ni || abort_i ? Header : state_d;

    if (state_q == Header) begin
      kind_q        <= header_kind_q;
      spins_q       <= header_spins_q;
      last_spin_q   <= header_last_q;
      columns_q     <= header_last_q;
      spin_o        <= '0;
      before_last_q <= header_last_q - 1'b1;
      at_last_q     <= header_last_q == '0;
      piece_o       <= '0;
    end else if (valid_q) begin
      spin_o <= spin_o + SpinBits'(row_end);
      if (row_end) at_last_q <= spin_o == before_last_q;
      piece_o   <= row_end ? '0 : piece_o + 1'b1;
      columns_q <= row_end ? last_spin_q : columns_q - SpinBits'(BeatColumns);
    end
  end

  // Besides its own header, a job ends the state, an unsound entry its packet, and new rows their prices.
  logic [PacketKinds-1:0] ended;

  always_comb begin
    ended = accept ? header_kind_q : '0;
    ended[PacketState] |= start_i;
    ended[Checked] |= spoilt;
    ended[PacketPrices] |= accept && header_kind_q[PacketRows];
  end

  for (genvar kind = 0; kind < PacketKinds; kind++) begin : g_kind
    always_ff @(posedge clk_i) begin
      if (!rst_ni || ended[kind] || kind >= Kinds) begin
        loaded_o[kind] <= '0;
      end else if (complete && kind_q[kind]) begin
        loaded_o[kind] <= 32'(spins_q);
      end
    end
  end

`ifndef SYNTHESIS
  always_ff @(posedge clk_i) begin : contract
    if (rst_ni) begin
      if (write_o != '0) one_kind_in_bounds : assert ($onehot(write_o) && int'(spin_o) < Spins);
      if (write_o[PacketCouplings] && !Lists)
        piece_in_bounds : assert (int'(piece_o) < Spins / BeatColumns);
      known_status : assert (^{tready_o, loading_o, loaded_o, errors_o, write_o} !== 1'bx);
    end
  end
`endif

endmodule
