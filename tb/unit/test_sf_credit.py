import cocotb

from tb.support.bench import Bench, chance
from tb.support.runner import bench

test = bench("sf_credit", one=dict(Most=1), five=dict(Most=5))


@cocotb.test()
async def all_that_is_given_can_be_taken_and_no_more(dut):
    tb = await Bench.start(dut)
    waiting, seen = 0, set()
    for _ in range(2000):
        take = waiting > 0 and chance(0.4)
        give, reset = waiting - take < tb.p.Most and chance(0.5), chance(0.02)
        await tb.tick(reset, give=give, take=take)
        tb.check(any=waiting > 0)
        waiting = 0 if reset else waiting + give - take
        seen.add(waiting)
    assert seen == set(range(tb.p.Most + 1))
