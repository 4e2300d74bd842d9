"""The checks of sizes and entries, bit by bit. test_sf_loader_priced.py sends whole packets."""

import itertools

import cocotb

from tb.support.bench import Bench, record
from tb.support.runner import bench

test = bench("sf_row_loader", odd=dict(Ranks=5, Ways=2), most=dict(Ranks=1024, Ways=1))


def sizes(ranks, layers):
    return layers << 96 | ranks << 64


@cocotb.test()
async def both_sizes_must_be_from_one_to_the_capacity(dut):
    tb = await Bench.start(dut)
    most = tb.p.Ranks
    for size in 0, 1, most, most + 1, *(1 << bit | 1 for bit in range(32)):
        for header in sizes(size, 1), sizes(1, size):
            await tb.tick(next=header)
            await tb.tick(next=None)
            tb.check(fits=1 <= size <= most)


@cocotb.test()
async def a_rank_must_exist_and_follow_the_one_before(dut):
    tb = await Bench.start(dut)
    count = tb.p.Ranks - 1
    ranks = {0, 1, 2, count - 1, count, *(1 << bit | 2 for bit in range(16))}
    for way, before, rank in itertools.product(range(tb.p.Ways), (0, 1, count - 2), ranks):
        await tb.tick(header=1, accept=1, entries=0, data=sizes(count, 2))
        for layer, own in enumerate((before, rank)):
            each = [own if other == way else layer for other in range(tb.p.Ways)]
            beat = [record("entry_t", dict(rank=k)) for k in each] + [0] * (4 - tb.p.Ways)
            await tb.tick(header=0, accept=0, entries=1, data=beat)
            tb.check(unsound=layer and not before < rank < count, place=layer, spin_end=layer)
            await tb.tick(entries=0, data=None)
