"""A loader for the sparse engine. test_sf_top_listed.py sends it faulty lists too."""

import cocotb

from spinfork.backends.hardware import packets
from spinfork.backends.hardware.registers import CONSTANTS, REGISTERS
from tb.support.bench import Bench
from tb.support.programs import list_writes, random_couplings
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench("sf_loader", odd=dict(Spins=9, BeatColumns=1, Lists=1, Banks=3, Words=9))

COUPLINGS = CONSTANTS["PACKET_COUPLINGS"]


def header(kind, spins):
    return int.from_bytes(packets.header(kind, spins), "little")


@cocotb.test()
async def lists_count_as_the_couplings_and_rows_of_j_are_refused(dut):
    tb = await Bench.start(dut)
    line, cycle = Timeline(dict(tvalid=0, start=0, abort=0, busy=0), dict(write=0, errors=0)), 1
    for spins in range(tb.p.Spins, 0, -1):
        line.drive(cycle, tvalid=1, tdata=header("LISTS", spins), tlast=0)
        for write in list_writes(random_couplings(spins, 2), tb.p.Banks):
            line.drive(cycle := cycle + 1, tvalid=1, tdata=(data := write.pop("list")), tlast=0)
            line.expect(cycle + 1, write=1 << COUPLINGS, data=data, loaded=0, **write)
        line.drive(cycle, tlast=1)
        line.drive(cycle := cycle + 1, tvalid=1, tdata=header("COUPLINGS", spins), tlast=1)
        line.expect(cycle := cycle + 1, errors=REGISTERS["ERRORS"].mask("PACKET_HEADER"))
        line.expect(cycle + 1, loaded=spins)
    await line.play(tb)
