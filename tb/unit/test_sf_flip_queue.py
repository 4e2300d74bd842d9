import random
from collections import deque

import cocotb

from tb.support.bench import Bench, chance
from tb.support.runner import bench

test = bench(
    "sf_flip_queue", odd=dict(Width=5, Groups=2, Slots=2), wide=dict(Width=16, Groups=4, Slots=4)
)


def new_pass(p):
    """The beats of a pass, and the (row, sign) of each flip in it."""
    share, groups = random.choice((0, 0.05, 0.3, 1)), random.randint(1, p.Groups)
    beats, flips = deque(), deque()
    for group in range(groups):
        flipped = [chance(share) for _ in range(p.Width)]
        negative = [chance(0.5) for _ in range(p.Width)]
        beats.append(
            dict(last=group == groups - 1, group=group, flipped=flipped, negative=negative)
        )
        flips += [(group * p.Width + i, negative[i]) for i in range(p.Width) if flipped[i]]
    return beats, flips


async def serve(tb, cycles, patience, stalls=0.0):
    """Keep Slots passes inside. `patience` is how long a drained pass waits to be finished."""
    noise = dict.fromkeys(("last", "group", "flipped", "negative"))
    beats, passes, finished, drained, serving = deque(), deque(), 0, False, False
    for _ in range(cycles):
        if not beats and len(passes) < tb.p.Slots:
            beats, flips = new_pass(tb.p)
            passes.append(flips)
        send, finish = bool(beats) and chance(0.9), drained and chance(1 / patience)
        ready = not chance(stalls)
        await tb.tick(signs=send, finish=finish, ready=ready, **beats.popleft() if send else noise)
        if tb["flip"]:
            row, negative = passes[0][0]
            tb.check(row=row, negative=negative, drained=len(passes[0]) == 1)
            if ready:
                passes[0].popleft()
        elif tb["drained"]:
            assert not passes[0], "a pass was drained with flips left"
        else:
            assert not drained, "a drained pass went on without finish_i"
        serving = serving or tb["flip"]
        drained = tb["drained"] and not finish and not passes[0]
        if finish:
            passes.popleft()
            finished += 1
    return finished, serving


@cocotb.test()
async def flips_leave_in_order_however_full_the_queue(dut):
    tb = await Bench.start(dut)
    for patience, stalls in (1, 0), (30, 0), (1, 0.4):
        finished, served = await serve(tb, 1500, patience, stalls)
        assert finished > 20 and served
        await tb.tick(reset=True)


@cocotb.test()
async def reset_empties_the_queue(dut):
    tb = await Bench.start(dut)
    for cycles in range(1, 60):
        await serve(tb, cycles, 3)
        await tb.tick(reset=True, signs=1, last=1, flipped=-1, finish=0)
        for _ in range(8):
            await tb.tick(signs=0)
            tb.check(flip=0, drained=0)
