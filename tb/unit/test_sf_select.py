import random

import cocotb

from tb.support.bench import Bench
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench("sf_select", ragged=dict(Inputs=21, Width=5), three=dict(Inputs=3, Width=8))


@cocotb.test()
async def the_chosen_input_comes_two_cycles_later(dut):
    tb, line = await Bench.start(dut), Timeline()
    for cycle in range(400):
        data = [random.getrandbits(tb.p.Width) for _ in range(tb.p.Inputs)]
        line.drive(cycle, data=data, index=(index := random.randrange(tb.p.Inputs)))
        line.expect(cycle + 2, data=data[index])
    await line.play(tb)
