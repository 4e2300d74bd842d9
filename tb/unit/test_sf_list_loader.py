import random

import cocotb

from tb.support.bench import Bench, chance, pack, pick
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench(
    "sf_list_loader", odd=dict(Spins=12, Banks=3, Words=10), one=dict(Spins=6, Banks=1, Words=16)
)


def packet(p):
    """Up to its first unsound word, if it has one. Returns that word's fault too."""
    spins, filled, cycle = pick(1, p.Spins), [0] * p.Banks, 1
    line = Timeline(dict(header=0, write=0, last_spin=spins - 1))
    line.drive(0, header=1)
    for spin in range(spins):
        length = pick(1, random.choice((4, p.Words)))
        for more in reversed(range(length)):
            neighbours, first = [pick(0, spins - 1) for _ in range(3)], more == length - 1
            fault = random.choice(("spin", "huge", "count")) if chance(0.05) else None
            if fault == "spin":
                neighbours[random.randrange(3)] = random.choice(
                    (spins, 1 << random.randrange(4, 16))
                )
            elif fault == "huge":
                more |= 1 << random.randrange(4, 32)
            elif fault == "count":
                more, fault = (more, None) if first else (more ^ 1 << random.randrange(4), fault)
            fault = "full" if filled[spin % p.Banks] == p.Words else fault
            beat = pack([*(each << 16 | random.getrandbits(16) for each in neighbours), more], 32)
            line.drive(cycle := cycle + chance(0.2), write=1, list=beat)
            line.drive(cycle - 1, next=beat)
            line.expect(cycle, unsound=bool(fault), first=first, last=more == 0)
            if fault:
                return line, fault
            line.expect(cycle, word=filled[spin % p.Banks])
            filled[spin % p.Banks] += 1
            cycle += 1
    return line, None


@cocotb.test()
async def words_fill_their_banks_in_turn_and_each_fault_is_seen(dut):
    tb, seen = await Bench.start(dut), set()
    for _ in range(400):
        line, fault = packet(tb.p)
        await line.play(tb)
        seen.add(fault)
    assert seen == {None, "spin", "huge", "count", "full"}
