"""The greatest capacity, with a beat for every coupling: each count has all its bits."""

import cocotb

from spinfork.backends.hardware import packets
from spinfork.backends.hardware.registers import CONSTANTS, REGISTERS
from tb.support.bench import Bench
from tb.support.counts import landmarks, run_to
from tb.support.runner import bench

test = bench("sf_loader", greatest=dict(Spins=65536, BeatColumns=1))


async def begin(tb, kind, spins):
    """Send a header and one beat, and keep sending. Returns the cycle of the first write."""
    await tb.tick(tvalid=0, abort=0)
    await tb.tick(tvalid=1, tlast=0, tdata=int.from_bytes(packets.header(kind, spins), "little"))
    await tb.tick(tdata=None)
    return tb.cycle + 1


@cocotb.test()
@cocotb.parametrize(kind=["FIELDS", "STATE"])
async def a_long_packet_reaches_every_spin_and_ends_where_it_should(dut, kind):
    tb = await Bench.start(dut)
    index = CONSTANTS[f"PACKET_{kind}"]
    for spins in (tb.p.Spins, tb.p.Spins - 1):
        first = await begin(tb, kind, spins)
        for spin in landmarks(spins - 2):
            await run_to(tb, first + spin)
            tb.check(write=1 << index, spin=spin, piece=0, errors=0)
        await tb.tick(tlast=1)
        await tb.tick(tvalid=0)
        tb.check(write=1 << index, spin=spins - 1, errors=0)
        await tb.tick()
        tb.check(loading=0, loaded=[spins * (other == index) for other in range(5)])


@cocotb.test()
async def a_long_row_reaches_every_piece(dut):
    tb = await Bench.start(dut)
    first = await begin(tb, "COUPLINGS", tb.p.Spins)
    for beat in landmarks(2 * tb.p.Spins + 1):
        await run_to(tb, first + beat)
        spin, piece = divmod(beat, tb.p.Spins)
        tb.check(write=1 << CONSTANTS["PACKET_COUPLINGS"], spin=spin, piece=piece, errors=0)


@cocotb.test()
async def no_bit_of_too_great_a_size_is_overlooked(dut):
    tb = await Bench.start(dut)
    for bit in range(tb.p.Spins.bit_length() - 1, 32):
        await begin(tb, "FIELDS", (1 << bit) + 1)
        tb.check(errors=REGISTERS["ERRORS"].mask("PACKET_HEADER"))
        await tb.tick(tvalid=0, abort=1)
