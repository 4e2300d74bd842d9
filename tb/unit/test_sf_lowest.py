import random

import cocotb

from tb.support.bench import Bench
from tb.support.runner import bench

test = bench("sf_lowest", one=dict(Width=1), odd=dict(Width=11), wide=dict(Width=32))


@cocotb.test()
async def the_lowest_bit_is_found_in_every_place(dut):
    tb = await Bench.start(dut)
    width = tb.p.Width
    await tb.tick(bits=0, marks=-1)
    tb.check(any=0, mark=0, rest=0)
    for place in list(range(width)) * 30:
        rest = (random.getrandbits(width) & random.getrandbits(width)) >> place + 1 << place + 1
        await tb.tick(bits=rest | 1 << place, marks=(marks := random.getrandbits(width)))
        tb.check(any=1, place=place, mark=marks >> place & 1, rest=rest)
