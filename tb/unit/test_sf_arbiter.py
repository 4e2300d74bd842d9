import random

import cocotb

from tb.support.bench import Bench, chance
from tb.support.runner import bench

test = bench("sf_arbiter", odd=dict(Inputs=8, LaneBits=3, DataBits=6))


@cocotb.test()
async def the_lowest_of_those_that_meet_wins_and_the_others_try_again(dut):
    tb = await Bench.start(dut)
    inputs = range(tb.p.Inputs)
    for lanes, load in [(1, 1), (2, 0.5), (8, 1), (8, 0.1)] * 10:
        trying = lost = won = [None] * tb.p.Inputs
        for _ in range(random.randint(1, 60)):
            offers = [(random.randrange(lanes), random.getrandbits(tb.p.DataBits)) for _ in inputs]
            valid, (lane, data) = [chance(load) for _ in inputs], zip(*offers, strict=True)
            await tb.tick(valid=valid, lane=lane, data=data)
            tb.check(ready=[not each for each in lost], busy=any(trying + lost))
            tb.check(won=[bool(each) for each in won])
            tb.check(
                lane=[each and each[0] for each in won], data=[each and each[1] for each in won]
            )
            wanted = [each and each[0] for each in trying]
            won = [trying[i] if wanted.index(wanted[i]) == i else None for i in inputs]
            losers = [None if won[i] else trying[i] for i in inputs]
            trying, lost = [lost[i] or (offers[i] if valid[i] else None) for i in inputs], losers
        await tb.tick(reset=True, valid=-1)
