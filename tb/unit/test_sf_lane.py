import cocotb
import numpy as np

from spinfork.machine.arithmetic import FIELD_FRAC
from spinfork.machine.reference import evolve
from tb.support.bench import Bench, pick
from tb.support.programs import widths_of, wild_coefficients, wild_gains, words
from tb.support.runner import bench
from tb.support.timeline import T_FIELD, T_NEXT, T_READ, T_SIGN, T_STATE, T_SUM, T_WRITE, Timeline

COMMON = dict(GroupBits=1, AddrBits=2, FracBits=8, WordBits=11, GainBits=6)
test = bench(
    "sf_lane",
    wide_h=COMMON | dict(SumBits=7, HBits=10),
    block=COMMON | dict(SumBits=9, HBits=4, BlockState=1),
)


@cocotb.test()
async def spins_are_stored_stepped_and_stored_again(dut):
    tb = await Bench.start(dut)
    widths, count, groups = widths_of(tb.parameters), 2**tb.p.AddrBits, 2**tb.p.GroupBits
    for _ in range(30):
        co = wild_coefficients(widths)
        steady = {name: getattr(co, name) for name in ("a0", "gamma", "k", "b", "r")}
        line = Timeline(steady | dict(write=0, field_write=0))
        h = np.resize(words(widths.h_bits, groups), count)
        gains = np.resize(wild_gains(widths, groups), count)
        x = np.array([pick(-widths.one, widths.one) for _ in range(count)])
        y, p = words(widths.word_bits, count), np.zeros(count, int)
        for i in range(count):
            line.drive(i, field_write=1, field_group=i % groups, h=h[i], gain=gains[i])
            line.drive(i, write=1, write_addr=i, seed=1, seed_x=x[i], seed_y=y[i])
        for first in range(count, 3 * T_NEXT, T_NEXT):
            js, a = words(tb.p.SumBits, count), words(widths.word_bits, count)
            up, down = words(tb.p.SumBits + 1 + FIELD_FRAC, 2, count)
            f = (js + h << FIELD_FRAC) + np.where(x >= 0, up, down)
            new = evolve(x, y, p, f, gains, a, co, widths)
            for i, beat in enumerate(range(first, first + count)):
                line.drive(beat + T_READ, group=i % groups, addr=i)
                line.drive(beat + T_STATE, drag=co.a0 - a[i], bias_up=up[i], bias_down=down[i])
                line.expect(beat + T_STATE, x=x[i], y=y[i], p=p[i])
                line.drive(beat + T_SUM, sum=js[i])
                line.expect(beat + T_SUM, local=js[i] + 2 * h[i])
                line.expect(beat + T_FIELD, f=f[i])
                line.expect(beat + T_SIGN, negative=new[0][i] < 0)
                line.drive(beat + T_WRITE, write=1, write_addr=i, seed=0)
            x, y, p = new
        await line.play(tb)
