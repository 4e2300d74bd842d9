import random

import cocotb
import numpy as np

from spinfork.backends.hardware.packets import prices_packet
from spinfork.backends.hardware.ways import deal
from spinfork.machine.arithmetic import limits
from spinfork.machine.configs import FLIP, Config
from spinfork.machine.rows import EPOCH, PRICE_BITS
from tb.support.bench import Bench, chance
from tb.support.passes import random_signs
from tb.support.programs import widths_of
from tb.support.rows import any_pricing, body, steps_of
from tb.support.runner import bench
from tb.support.timeline import T_PRICE, T_RESIDUAL, T_SCALED, T_SUM, Timeline

test = bench(
    "sf_pricer",
    standard=dict(Ranks=3, Slots=3, SumBits=27, FracBits=12, WordBits=16, GainBits=10),
    narrow=dict(Ranks=4, Slots=1, SumBits=27, FracBits=4, WordBits=6, GainBits=2),
)

SPINS = 1000  # enough for the greatest residuals


def job(tb):
    p, widths = tb.p, widths_of(tb.parameters)
    config = Config("bench", FLIP, SPINS, 1, widths, rows=p.Ranks, ways=1)
    spins = random.choice((3, 20))
    pricing = any_pricing(config, spins, p.Ranks, repeats=random.choice((1, SPINS // spins // 2)))
    dealt, line = deal(pricing.rows, config), Timeline(dict(eta=pricing.eta, write=0, beat=0))
    for rank, row in enumerate(body(prices_packet(pricing, config))[2:]):
        line.drive(rank, write=1, write_rank=rank, row=row)
    signs = random_signs(p.Slots, 2 * EPOCH + 2, spins)
    signs = np.tile(signs, pricing.rows.a.shape[1] // spins)
    runs, cycle = [list(steps_of(pricing, config, run)) for run in signs], p.Ranks
    at_most = dealt.placed(pricing.rows.at_most)[:, 0]
    for state in range(signs.shape[1]):
        begun = cycle
        for slot, rank in np.ndindex(p.Slots, p.Ranks):
            step, sums = runs[slot][state], dealt.placed(pricing.rows.a @ signs[slot, state])
            r = step.residuals[rank, 0]
            line.drive(cycle, beat=1, rank=rank, addr=slot * p.Ranks + rank, fresh=state == 0)
            line.drive(cycle, epoch=state % EPOCH == EPOCH - 1)
            line.drive(cycle + T_SUM, sum=sums[rank, 0])
            line.expect(cycle + T_RESIDUAL + 1, excess=max(r, 0) if at_most[rank] else abs(r))
            line.drive(cycle + T_SCALED, stiffness=step.stiffness)
            line.expect(cycle + T_SCALED, residual=r, mu=step.mu[rank, 0])
            line.expect(cycle + T_PRICE, price=step.prices[rank, 0])
            cycle += 1
        cycle = max(cycle, begun + T_PRICE + 2) + chance(0.2)
    return line, {mu for run in runs for mu in run[-1].mu.flat}


@cocotb.test()
async def residuals_prices_and_multipliers_match_the_reference(dut):
    tb, seen = await Bench.start(dut), set()
    for _ in range(30):
        line, multipliers = job(tb)
        await line.play(tb)
        seen |= multipliers
    assert seen >= {0, *limits(PRICE_BITS)}, "some end of a multiplier's range was never met"
