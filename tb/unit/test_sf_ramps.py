import random

import cocotb
import numpy as np

from spinfork.machine.arithmetic import limits
from spinfork.machine.rows import EPOCH, Multipliers
from tb.support.bench import Bench, chance
from tb.support.programs import widths_of
from tb.support.rows import random_rows, wild_pricing
from tb.support.runner import bench
from tb.support.timeline import T_SCALED, Timeline

test = bench(
    "sf_ramps",
    standard=dict(FracBits=12, WordBits=16, PumpBits=32),
    least=dict(FracBits=4, WordBits=6, PumpBits=6),
)


@cocotb.test()
async def the_ramps_move_after_every_epoch_and_stop_at_their_ends(dut):
    tb = await Bench.start(dut)
    widths, weights, stiffnesses = widths_of(tb.parameters), set(), set()
    for _ in range(60):
        pricing = wild_pricing(widths, random_rows(1, 1, 2))
        names = "weight", "d_weight", "stiffness", "d_stiffness"
        line = Timeline({name: getattr(pricing, name) for name in names} | dict(restart=0, round=0))
        line.drive(0, restart=1)
        rows, cycle, zero = Multipliers(pricing, widths), 0, np.zeros(1, int)
        for step in range(random.randint(1, 4 * EPOCH)):
            for last in [0] * chance(0.3) + [1]:
                line.drive(cycle := cycle + 1, round=last)
                line.expect(cycle, fresh=step == 0, epoch=step % EPOCH == EPOCH - 1)
                line.expect(cycle + T_SCALED, weight=rows.weight, stiffness=rows.stiffness)
            if step >= EPOCH:
                weights.add(rows.weight)
                stiffnesses.add(rows.stiffness)
            rows.step(zero, 0, 0, zero)
        await line.play(tb)
    assert weights >= {0, widths.one} and stiffnesses >= set(limits(widths.word_bits))
