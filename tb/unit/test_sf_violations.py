import random

import cocotb

from spinfork.machine.rows import RESIDUAL_BITS
from tb.support.bench import Bench, chance, pick
from tb.support.runner import bench
from tb.support.timeline import T_RESIDUAL, Timeline

test = bench("sf_violations", odd=dict(Rows=15, Ways=3, Slots=3), one=dict(Rows=4, Ways=1, Slots=2))

MOST = 2 ** (RESIDUAL_BITS - 1) - 1


def rounds(p, count):
    line, cycle, ranks = Timeline(dict(beat=0)), 1, p.Rows // p.Ways
    latency = T_RESIDUAL + max(p.Ways - 1, 1).bit_length() + 3
    for index in range(count):
        slot, total, least = index % p.Slots, 0, random.choice((0, 0, MOST))
        for left in reversed(range(pick(1, ranks))):
            excesses = [pick(least, MOST) for _ in range(p.Ways)]
            line.drive(cycle := cycle + 1 + chance(0.2), beat=1, last=left == 0, slot=slot)
            line.drive(cycle + T_RESIDUAL + 1, excesses=excesses)
            total += sum(excesses)
        line.drive(cycle + latency, read_slot=slot)
        line.expect(cycle + latency + 1, violation=total)
    return line


@cocotb.test()
async def each_slot_keeps_the_sum_of_its_last_pass(dut):
    tb = await Bench.start(dut)
    await rounds(tb.p, 300).play(tb)


@cocotb.test()
async def reset_drops_half_a_pass(dut):
    tb = await Bench.start(dut)
    for cycles in range(1, 30):
        await rounds(tb.p, 8).play(tb, cycles)
        await tb.tick(reset=True)
        await rounds(tb.p, 1).play(tb)
