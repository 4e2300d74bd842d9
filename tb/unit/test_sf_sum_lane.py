import random

import cocotb
import numpy as np

from tb.support.bench import Bench, chance, word
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench("sf_sum_lane", small=dict(GroupBits=2, DeltaBits=6, SumBits=8))


@cocotb.test()
async def updates_of_one_sum_at_any_distance_add_up_while_the_other_side_is_read(dut):
    tb = await Bench.start(dut)
    groups, mask = 2**tb.p.GroupBits, 2**tb.p.SumBits - 1
    for _ in range(10):
        line, sides = Timeline(dict(update=0, clear=0)), np.zeros((2, groups), int)
        for group in range(groups):
            line.drive(group, clear=1, read_group=group, update=group == 0)
        cycle = groups + 1
        for side in [0, 1] * 6:
            busy, spread = random.choice((0.5, 1)), random.choice((1, 2, groups))
            for left in reversed(range(25)):
                group, other, fresh = random.randrange(groups), word(tb.p.SumBits), chance(0.3)
                line.drive(cycle, side=side, read_group=group)
                if left:
                    total = sides[1 - side, group]
                    line.drive(cycle + 1, other=other, fresh=fresh)
                    line.expect(cycle + 2, total=total & mask)
                    line.expect(cycle + 3, sum=total + other * (not fresh) & mask)
                if left >= 3 and chance(busy):
                    group, delta = random.randrange(spread), word(tb.p.DeltaBits)
                    line.drive(cycle, update=1, group=group, delta=delta)
                    sides[side, group] += delta
                cycle += 1
        await line.play(tb)
