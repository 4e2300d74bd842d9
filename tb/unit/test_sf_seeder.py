import itertools
import random

import cocotb
import numpy as np

from spinfork.machine.generator import start_values
from spinfork.machine.rows import WIDEN_SHIFT
from tb.support.bench import Bench, chance, pick, word
from tb.support.programs import widths_of
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench(
    "sf_seeder",
    odd=dict(Spins=9, Lanes=3, Slots=3, FracBits=10, WordBits=13),
    four=dict(Spins=16, Lanes=8, Slots=2, FracBits=4, WordBits=6, Seeds=4),
)

LATENCY = 20  # from start_i to the first write


def batch(tb, spins, ancilla, keep, widen=0):
    widths, lanes = widths_of(tb.parameters), tb.p.Lanes
    slots, seed = random.randint(1, tb.p.Slots), random.getrandbits(64)
    turns = -(-spins // (seeds := tb.parameters.get("Seeds", 1)))
    run = pick(0, 2**32 - slots)
    steady = dict(seed=seed, run=run, last_slot=slots - 1, last_spin=spins - 1, ancilla=ancilla)
    bias = pick(-widths.one // 2, widths.one // 2)
    steady |= dict(widen=widen, bias=bias)
    line = Timeline(steady | dict(keep=keep, start=0, host_write=0), dict(write=0, done=0))
    line.drive(0, start=1)
    for slot in range(slots):
        x, y = start_values(seed, run + slot, turns * seeds, widths)
        if widen:
            x = (x << WIDEN_SHIFT) + bias
        if ancilla:
            x[spins - 1], y[spins - 1] = widths.one, 0
        for turn, made in enumerate(np.arange(turns * seeds).reshape(-1, seeds)):
            if own := [i for i in made if slot > 0 or not keep or (ancilla and i == spins - 1)]:
                addr = slot * -(-spins // lanes) + made[0] // lanes
                write = sum(1 << int(i) % lanes for i in own)
                line.expect(
                    LATENCY + slot * turns + turn, write=write, addr=addr, x=x[made], y=y[made]
                )
    line.expect(LATENCY + slots * turns - 1, done=1)
    line.expect(LATENCY + slots * turns + 2)
    return line


@cocotb.test()
async def every_run_of_a_batch_gets_its_values(dut):
    tb = await Bench.start(dut)
    await tb.wait(2)
    for spins, *options in itertools.product(range(1, tb.p.Spins + 1), *[(0, 1)] * 3):
        await batch(tb, spins, *options).play(tb)


@cocotb.test()
async def reset_ends_a_batch_at_any_cycle(dut):
    tb = await Bench.start(dut)
    await tb.wait(2)
    line = batch(tb, 2, 0, 0)
    for cycles in range(1, max(line.outputs)):
        await line.play(tb, cycles)
        await tb.tick(reset=True, start=0)
        await tb.tick()  # one write may be on its way, to a memory that no job reads yet
        tb.check(done=0)
    await line.play(tb)


@cocotb.test()
async def the_hosts_values_go_to_the_first_slot(dut):
    tb = await Bench.start(dut)
    await tb.wait(2)
    line, lanes = Timeline(dict(start=0, host_write=0), dict(write=0, done=0)), tb.p.Lanes
    seeds = tb.parameters.get("Seeds", 1)
    for cycle in range(100):
        if chance(0.7):
            spin, x, y = random.randrange(tb.p.Spins), word(tb.p.FracBits + 2), word(tb.p.WordBits)
            line.drive(cycle, host_write=1, host_group=spin // lanes, host_lane=spin % lanes)
            line.drive(cycle, host_x=x, host_y=y)
            line.expect(cycle + 1, write=1 << spin % lanes, addr=spin // lanes)
            line.expect(cycle + 1, x=[x] * seeds, y=[y] * seeds)
    await line.play(tb)
