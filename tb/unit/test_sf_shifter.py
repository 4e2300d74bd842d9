import random

import cocotb

from spinfork.machine.arithmetic import SHIFT_BITS
from tb.support.bench import Bench, word
from tb.support.rows import narrowed
from tb.support.runner import bench

test = bench("sf_shifter", wide=dict(InBits=46, OutBits=21), least=dict(InBits=3, OutBits=3))


@cocotb.test()
async def a_result_is_exact_or_plainly_too_large(dut):
    tb, exact = await Bench.start(dut), 0
    for _ in range(3000):
        value = word(tb.p.InBits) >> random.choice((0, random.randrange(tb.p.InBits)))
        shift = random.randrange(random.choice((2, 2**SHIFT_BITS)))
        await tb.tick(value=value, shift=shift)
        assert narrowed(tb["value"], tb.p.OutBits) == narrowed(exact, tb.p.OutBits)
        exact = value >> shift
