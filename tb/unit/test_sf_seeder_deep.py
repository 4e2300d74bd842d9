"""The greatest capacity and the most slots: the counts of spins and runs have all their bits."""

import random

import cocotb

from spinfork.machine.generator import start_values
from tb.support.bench import Bench
from tb.support.counts import landmarks, run_to
from tb.support.programs import widths_of
from tb.support.runner import bench

test = bench("sf_seeder", greatest=dict(Spins=65536, Lanes=2, Slots=64, FracBits=14, WordBits=18))

PATIENCE = 64  # more cycles than the first value takes


@cocotb.test()
@cocotb.parametrize((("spins", "slots"), [(65536, 2), (3, 64)]), run=[2**31 - 1, 2**32 - 64])
async def far_spins_and_late_runs_get_their_own_values(dut, spins, slots, run):
    seed, widths = random.getrandbits(64), widths_of(Bench(dut).parameters)
    tb = await Bench.start(dut, seed=seed, run=run, last_slot=slots - 1, last_spin=spins - 1)
    await tb.wait(PATIENCE)
    await tb.tick(start=1)
    for _ in range(PATIENCE):
        await tb.tick(start=0)
        if tb["write"]:
            break
    first, lanes = tb.cycle, tb.p.Lanes
    for slot in range(slots):
        x, y = start_values(seed, run + slot, spins, widths)
        for i in landmarks(spins):
            await run_to(tb, first + slot * spins + i)
            tb.check(write=1 << i % lanes, addr=slot * -(-spins // lanes) + i // lanes)
            tb.check(x=[x[i]], y=[y[i]], done=(slot, i) == (slots - 1, spins - 1))
