import random

import cocotb

from spinfork.machine.arithmetic import SHIFT_BITS, limits
from tb.support.bench import Bench, pick, word
from tb.support.runner import bench
from tb.support.timeline import PRODUCT_CYCLES

test = bench(
    "sf_gain",
    widest=dict(InBits=38, GainBits=17, OutBits=12, Lift=0),
    split=dict(InBits=29, GainBits=10, OutBits=21, Lift=0, Split=1),
    always_fits=dict(InBits=4, GainBits=2, OutBits=9, Lift=0),
    lifted=dict(InBits=9, GainBits=4, OutBits=12, Lift=8),
)


@cocotb.test()
async def a_result_is_exact_or_plainly_too_large(dut):
    tb, results = await Bench.start(dut), []
    low, high = limits(tb.p.OutBits - 1)
    for _ in range(3000):
        value = word(tb.p.InBits) >> random.choice((0, random.randrange(tb.p.InBits)))
        mantissa, shift = pick(0, 2**tb.p.GainBits - 1), random.randrange(2**SHIFT_BITS)
        results.append(value * mantissa << tb.p.Lift >> shift)
        await tb.tick(value=value, gain=shift << tb.p.GainBits | mantissa)
        if len(results) > PRODUCT_CYCLES + tb.parameters.get("Split", 0) + 1:
            exact, found = results.pop(0), tb["value"]
            assert min(max(found, low - 1), high + 1) == min(max(exact, low - 1), high + 1)
