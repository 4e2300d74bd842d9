import random

import cocotb

from tb.support.bench import Bench
from tb.support.runner import bench

test = bench("sf_ones", one=dict(Width=1), ragged=dict(Width=19), wide=dict(Width=32))


@cocotb.test()
async def every_count_comes_a_cycle_later(dut):
    tb, last = await Bench.start(dut), 0
    for count in list(range(tb.p.Width + 1)) * 20:
        await tb.tick(bits=sum(1 << bit for bit in random.sample(range(tb.p.Width), count)))
        tb.check(count=last)
        last = count
