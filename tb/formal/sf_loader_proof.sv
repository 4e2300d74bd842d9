// SPDX-License-Identifier: Apache-2.0
//
// Whatever arrives, the input stream never stalls, no write leaves the memories, and the beat after a
// TLAST is a header. Data counts as loaded only after a packet of exactly the right length.

module sf_loader_proof
  import sf_regs_pkg::*;
#(
    parameter int Spins       = 6,
    parameter int BeatColumns = 2,
    parameter int Rows        = 0,
    parameter int Ways        = 2
) (
    input logic         clk_i,
    input logic         rst_ni,
    input logic [127:0] tdata_i,
    input logic         tlast_i,
    input logic         tvalid_i,
    input logic         start_i,
    input logic         abort_i,
    input logic         busy_i
);

  localparam int Pieces = Spins / BeatColumns;

  logic live_o, tready_o, loading_o;
  logic [PacketKinds-1:0][31:0] loaded_o, loaded_q;
  errors_t errors_o;
  logic [PacketKinds-1:0] write_o, wrote_q;
  logic [sf_pkg::index_bits(Spins)-1:0] spin_o;
  logic [sf_pkg::index_bits(Pieces)-1:0] piece_o;
  logic [127:0] data_o;
  logic [Ways-1:0] row_write_o;
  logic [sf_pkg::index_bits(Rows/Ways)-1:0] place_o;
  sf_pkg::pricing_t pricing_o;
  logic first_o, word_o;

  sf_first_reset u_reset (.*);
  sf_loader #(
      .Spins(Spins),
      .BeatColumns(BeatColumns),
      .Rows(Rows),
      .Ways(Ways)
  ) u_dut (
      .*
  );

  logic was_reset_q, beat_q, last_q, between_q, closed_q;
  logic [7:0] writes_q;  // of this packet

  always_ff @(posedge clk_i) begin
    was_reset_q <= !rst_ni;
    beat_q      <= rst_ni && tvalid_i && tready_o;
    last_q      <= tlast_i;
    between_q   <= !rst_ni || abort_i || (beat_q ? last_q : between_q);
    closed_q    <= beat_q && last_q;
    writes_q    <= between_q ? '0 : writes_q + 8'(write_o != '0);
    wrote_q     <= write_o;
    loaded_q    <= loaded_o;
  end

  logic [7:0] ranks, layers;

  assign ranks  = 8'(pricing_o.last_rank) + 8'd1;
  assign layers = 8'(pricing_o.last_layer) + 8'd1;

  // Beats for each spin, and in a whole body.
  function automatic logic [7:0] row_beats(logic [PacketKinds-1:0] kind, logic [7:0] spins);
    if (kind[PacketCouplings]) return (spins + 8'(BeatColumns - 1)) / 8'(BeatColumns);
    return kind[PacketRows] ? layers : 8'd1;
  endfunction

  function automatic logic [7:0] body_beats(logic [PacketKinds-1:0] kind, logic [7:0] spins);
    return kind[PacketPrices] ? 8'd2 + ranks * 8'(Ways) : spins * row_beats(kind, spins);
  endfunction

  for (genvar kind = 0; kind < (Rows > 0 ? PacketKinds : PacketRows); kind++) begin : g_kind
    logic [7:0] spins;

    assign spins = 8'(loaded_o[kind]);

    always_comb begin
      if (live_o && loaded_o[kind] != 0 && loaded_o[kind] != loaded_q[kind]) begin
        loaded_by_a_tlast : assert (closed_q && wrote_q[kind]);
        loaded_whole : assert (writes_q == body_beats(PacketKinds'(1 << kind), spins));
        a_packet_of_three_spins : cover (spins == 3);
      end
      if (live_o && write_o[kind]) not_loaded_while_written : assert (loaded_o[kind] == 0);
    end
  end

  // What the induction needs to know of the loader's own state.
  logic in_body;
  logic [7:0] size, row;

  assign in_body = u_dut.state_q == 2'd1;
  assign size    = 8'(u_dut.spins_q);
  assign row     = row_beats(u_dut.kind_q, size);

  always_comb begin
    if (live_o) begin
      never_stalls : assert (tready_o || was_reset_q);
      a_header_follows_tlast :
      assert (loading_o == (beat_q || !between_q || errors_o.packet_entry));
      only_a_body_is_written : assert (write_o == '0 || (beat_q && !between_q));
      if (write_o != '0) in_bounds : assert (int'(spin_o) < Spins);
      if (write_o[PacketCouplings]) piece_in_bounds : assert (int'(piece_o) < Pieces);
      if (write_o[PacketRows] || row_write_o != '0)
        place_in_bounds : assert (int'(place_o) < Rows / Ways);

      assert (between_q == (u_dut.state_q == 2'd0));
      if (in_body) begin
        assert ($onehot(u_dut.kind_q) && (Rows > 0 || u_dut.kind_q >> PacketRows == 0));
        for (int kind = 0; kind < PacketKinds; kind++) begin
          assert (!u_dut.kind_q[kind] || loaded_o[kind] == 0);
        end
        assert (size inside {[1 : 8'(Spins)]} && 8'(u_dut.last_spin_q) == size - 8'd1);
        assert (8'(spin_o) < size && u_dut.at_last_q == (spin_o == u_dut.last_spin_q));
        assert (u_dut.before_last_q == u_dut.last_spin_q - 1'b1);
        if (u_dut.kind_q[PacketRows]) begin
          assert (int'(layers) <= Rows / Ways && 8'(place_o) < layers);
          assert (writes_q == 8'(spin_o) * layers + 8'(place_o));
        end else if (!u_dut.kind_q[PacketPrices]) begin
          assert (8'(u_dut.columns_q) + 8'(piece_o) * 8'(BeatColumns) == size - 8'd1);
          assert (8'(piece_o) < row && writes_q == 8'(spin_o) * row + 8'(piece_o));
        end
      end

      a_short_packet : cover (errors_o.packet_short && in_body);
      a_long_packet : cover (errors_o.packet_long);
      a_bad_header : cover (errors_o.packet_header);
      a_packet_while_busy : cover (errors_o.packet_busy);
    end
  end

  if (Rows > 0) begin : g_rows
    logic [Ways+1:0] turn;  // whose the next beat of prices is

    assign turn = {u_dut.g_rows.u_rows.way_q, u_dut.g_rows.u_rows.head_q};

    always_comb begin
      if (live_o) begin
        unsound_rows_are_not_loaded :
        assert (!u_dut.spoilt_q || loaded_o[PacketRows] == 0);
        assert (int'(ranks) <= Rows / Ways);
        if (in_body && u_dut.kind_q[PacketPrices]) begin
          assert ($onehot(turn) && 8'(place_o) < ranks && (turn[1:0] == '0 || place_o == '0));
          for (int i = 0; i < Ways + 2; i++)
          assert (!turn[i] || writes_q == 8'(place_o) * 8'(Ways) + 8'(i));
        end
        an_unsound_entry : cover (errors_o.packet_entry);
      end
    end
  end

endmodule
