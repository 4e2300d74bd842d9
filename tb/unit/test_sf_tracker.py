import itertools
import random

import cocotb
import numpy as np

from tb.support.bench import Bench, chance, pick
from tb.support.programs import in_groups, words
from tb.support.runner import bench
from tb.support.timeline import T_NEXT, Timeline

ODD = dict(Spins=8, Lanes=4, Slots=3, LocalBits=7)

test = bench(
    "sf_tracker",
    odd=ODD,
    most_slots=dict(Spins=8, Lanes=1, Slots=64, LocalBits=9),
    widest=dict(Spins=65536, Lanes=128, Slots=1, LocalBits=35, Ultra=1),
    rows=ODD | dict(Rows=64),
)


def state(p, spins, extreme=None):
    """Signs and even local terms: at their extremes, any, or so small that energies tie."""
    s = np.array(random.choices((1, -1), k=spins))
    top = 2 ** (p.LocalBits - 1) - 2
    choices = (s * top, -s * top, np.clip(2 * words(p.LocalBits - 1, spins), -top, top))
    local = random.choice(choices) if chance(0.4) else 2 * words(1, spins)
    if extreme:
        local = extreme * s * top
    violation = random.choice((0, 0, 1, pick(0, 2**32 - 1))) if hasattr(p, "Rows") else 0
    return s, local, violation, -int(s @ local) // 2


def batch(p, spins, slots, extremes=(None,) * 5):
    """`extremes` has a sign for each state whose local terms are all to pull one way."""
    groups, latency = -(-spins // p.Lanes), max(p.Lanes - 1, 1).bit_length() + 2
    line = Timeline(dict(valid=0, final=0, read=0), dict(energy_valid=0, done=0))
    runs, cycle = [[state(p, spins, sign) for sign in extremes] for _ in range(slots)], 0
    for step in range(len(extremes)):
        for slot, group in itertools.product(range(slots), range(groups)):
            s, local, violation, energy = runs[slot][step]
            cycle += 1 + chance(0.2)
            s, local = (v[group * p.Lanes :][: p.Lanes] for v in (s, local))
            up, down, terms = (in_groups(v, p.Lanes, 0)[0] for v in (s > 0, s < 0, local))
            terms = [t if u or d else 21 for t, u, d in zip(terms, up, down, strict=True)]
            line.drive(cycle, valid=1, last=group == groups - 1, fresh=step == 0, slot=slot)
            line.drive(cycle, addr=slot * groups + group, up=up, down=down, locals=terms)
            if group == groups - 1:
                line.drive(cycle, violation=violation if hasattr(p, "Rows") else None)
                line.expect(cycle + latency, energy_valid=1, energy=energy, violation=violation)
        last, cycle = cycle, cycle + T_NEXT - 1
    line.drive(last, final=1)
    cycle = last + latency + 1
    line.expect(cycle, done=1)
    for slot, group in itertools.product(range(slots), range(groups)):
        s, _, violation, energy = min(runs[slot], key=lambda state: state[2:])
        cycle += 1
        line.drive(cycle, read=1, read_slot=slot, read_addr=slot * groups + group)
        [up] = in_groups(s[group * p.Lanes :][: p.Lanes] > 0, p.Lanes, 0)
        for held in (1, 2):
            line.expect(cycle + held, best_up=up, best_energy=energy, best_violation=violation)
        cycle += chance(0.5)
    return line


@cocotb.test()
async def each_slot_keeps_its_earliest_best_state(dut):
    tb = await Bench.start(dut)

    def small_batch():
        return batch(tb.p, random.randint(1, 8), random.randint(1, min(tb.p.Slots, 3)))

    for cycles in range(1, 80, 1 if tb.p.Slots == 3 else 40):
        await small_batch().play(tb, cycles)
        await tb.tick(reset=True)
        await small_batch().play(tb)


@cocotb.test()
async def every_slot_and_address_holds_the_greatest_and_the_least_energy(dut):
    tb = await Bench.start(dut)
    for extremes in ([-1], [None, 1]):
        await batch(tb.p, tb.p.Spins, tb.p.Slots, extremes).play(tb)
