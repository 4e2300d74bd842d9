import random

import cocotb
import numpy as np

from spinfork.machine.rows import ENTRY_BITS
from tb.support.bench import Bench, chance, record
from tb.support.programs import words
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench("sf_column", odd=dict(Ranks=5, Ways=3))


@cocotb.test()
async def a_column_has_its_own_entries_and_none_of_the_last_spin_s(dut):
    tb = await Bench.start(dut)
    line, cycle, ways = Timeline(dict(write=0)), 0, range(tb.p.Ways)
    for _ in range(100):
        column, layers = np.zeros((tb.p.Ranks, tb.p.Ways), int), random.randint(1, tb.p.Ranks)
        places = np.transpose([sorted(random.sample(range(tb.p.Ranks), layers)) for _ in ways])
        for layer, ranks in enumerate(places):
            column[ranks, ways] = values = words(ENTRY_BITS, tb.p.Ways)
            entries = [record("entry_t", dict(rank=ranks[w], coefficient=values[w])) for w in ways]
            line.drive(cycle, write=1, first=layer == 0, entries=entries)
            for _ in range(1 + chance(0.3)):
                line.expect(cycle := cycle + 1, column=column.flatten())
    await line.play(tb)
