import random

import cocotb
import numpy as np

from spinfork.machine.arithmetic import Coefficients, limits, saturate
from spinfork.machine.reference import evolve
from spinfork.machine.rows import FORCE_HEADROOM
from tb.support.bench import Bench, pick
from tb.support.programs import widths_of, wild_coefficients, wild_gains, words
from tb.support.runner import bench
from tb.support.timeline import T_FIELD, T_PUSH, T_SIGN, T_STATE, T_WRITE, Timeline

test = bench(
    "sf_te",
    standard=dict(FracBits=12, WordBits=16, GainBits=10, FieldBits=26),
    narrow=dict(FracBits=4, WordBits=6, GainBits=2, FieldBits=9),
    wide=dict(FracBits=12, WordBits=16, GainBits=10, FieldBits=28),
    priced=dict(FracBits=12, WordBits=16, GainBits=10, FieldBits=26, Priced=1),
    narrow_priced=dict(FracBits=4, WordBits=6, GainBits=2, FieldBits=12, Priced=1),
)


async def compare(tb, co, x, y, p, f, gains, a, weights=None, pushes=None):
    """Send spins in one after another, and hold what comes out to the reference."""
    line = Timeline({name: getattr(co, name) for name in ("a0", "gamma", "k", "b", "r")})
    widths, priced = widths_of(tb.parameters), "Priced" in tb.parameters
    if weights is None:
        weights, pushes = np.full(len(x), widths.one), np.zeros_like(x)

    def force(f, mantissas, shifts):
        cost = f * (weights * mantissas >> widths.frac_bits) >> shifts
        return saturate(cost, widths.word_bits + FORCE_HEADROOM) - pushes

    new = evolve(x, y, p, f, gains, a, co, widths, *[force] * priced)
    for i, (new_x, new_y, new_p) in enumerate(zip(*new, strict=True)):
        line.drive(i + T_STATE, x=x[i], y=y[i], p=p[i], gain=gains[i], drag=co.a0 - a[i])
        line.drive(i + T_FIELD, f=f[i])
        if priced:
            line.drive(i + T_STATE, weight=weights[i])
            line.drive(i + T_PUSH, push=pushes[i])
        line.expect(i + T_SIGN, negative=new_x < 0)
        line.expect(i + T_WRITE, x=new_x, y=new_y, p=new_p)
    await line.play(tb)
    return new


@cocotb.test()
async def any_values_match_the_reference(dut):
    tb = await Bench.start(dut)
    widths, count, seen = widths_of(tb.parameters), 40, set()
    for _ in range(60):
        x = np.array([pick(-widths.one, widths.one) for _ in range(count)])
        y, p, a = words(widths.word_bits, 3, count)
        f, gains = words(tb.p.FieldBits, count), wild_gains(widths, count)
        weights = np.array([pick(0, widths.one) for _ in range(count)])
        pushes = words(len(tb.inputs["push"]), count) >> random.choice((0, 2, 5))
        co = wild_coefficients(widths)
        _, new_y, _ = await compare(tb, co, x, y, p, f, gains, a, weights, pushes)
        seen |= set(new_y)
    assert seen >= set(limits(widths.word_bits)), "y never saturated"


@cocotb.test()
async def the_wall_is_just_past_one_and_zero_counts_as_up(dut):
    tb = await Bench.start(dut)
    one = widths_of(tb.parameters).one
    # With these, x moves to x + y - k s exactly. b and r show whether it met the wall.
    co = Coefficients(a0=one, k=2, b=one, r=-one // 2)
    moved = np.array([one - 1, one, one + 1, 1 - one, -one, -one - 1, -1, 0, 1] * 3)
    x = np.repeat([0, -1, random.randint(1, one // 2)], 9)
    y = moved - x + co.k * np.where(x >= 0, 1, -1)
    zero = np.zeros_like(x)
    new_x, _, new_p = await compare(tb, co, x, y, zero, zero, zero, zero + one)
    assert (new_x == np.clip(moved, -one, one)).all()
    assert ((new_p > 0) == (abs(moved) > one)).all()
