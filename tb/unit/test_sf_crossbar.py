import random

import cocotb

from tb.support.bench import Bench, chance
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench("sf_crossbar", two_tiles=dict(Inputs=6, Lanes=19, DataBits=5))


@cocotb.test()
async def every_input_reaches_every_lane_four_cycles_later(dut):
    tb, line = await Bench.start(dut), Timeline()
    for cycle in range(400):
        lanes = random.sample(range(tb.p.Lanes), tb.p.Inputs)
        valid, data = (
            [chance(0.7) for _ in lanes],
            [random.getrandbits(tb.p.DataBits) for _ in lanes],
        )
        sent = {lane: each for lane, each, on in zip(lanes, data, valid, strict=True) if on}
        idle = [lane if on else random.choice(lanes) for lane, on in zip(lanes, valid, strict=True)]
        line.drive(cycle, valid=valid, lane=idle, data=data)
        arrived = [sent.get(lane) for lane in range(tb.p.Lanes)]
        line.expect(cycle + 4, valid=[each is not None for each in arrived], data=arrived)
    await line.play(tb)
