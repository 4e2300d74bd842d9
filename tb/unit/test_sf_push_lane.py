import random

import cocotb
import numpy as np

from spinfork.machine.arithmetic import limits
from spinfork.machine.rows import ENTRY_BITS, PRICE_BITS
from tb.support.bench import Bench, chance, pick
from tb.support.programs import words
from tb.support.rows import narrowed
from tb.support.runner import bench
from tb.support.timeline import BANK_CYCLES, PRODUCT_CYCLES, Timeline

RANKS, RANK_BITS, WAYS, GROUPS, SLOTS = 4, 2, 4, 2, 2
SIZES = dict(Ranks=RANKS, Ways=WAYS, GroupBits=1, SlotBits=1, AddrBits=2)
test = bench("sf_push_lane", full=SIZES | dict(PushBits=24))

LATENCY = 2 * BANK_CYCLES + PRODUCT_CYCLES + 2


async def sweep(tb, ranks, coefficients, prices, shift, on=True):
    """Lists are (groups, layers, ways), and prices (slots, ranks, ways)."""
    idle = dict.fromkeys(("list_write", "price_write", "add", "last", "clear", "keep"), 0)
    line, layers = Timeline(idle | dict(on=on, shift=shift)), ranks.shape[1]
    for cycle, (group, layer) in enumerate(np.ndindex(GROUPS, layers)):
        entries = ranks[group, layer] << ENTRY_BITS | coefficients[group, layer] % 2**ENTRY_BITS
        line.drive(cycle, list_write=1, list_write_addr=group << RANK_BITS | layer, entries=entries)
    for cycle, row in enumerate(prices.reshape(-1, WAYS)):
        line.drive(cycle, price_write=1, price_write_addr=cycle, prices=row, clear=1)
    exact = []
    for addr, (slot, group) in enumerate(np.ndindex(SLOTS, GROUPS)):
        for layer in range(layers):
            line.drive(cycle := cycle + 1 + chance(0.2), list_addr=group << RANK_BITS | layer)
            line.drive(cycle + BANK_CYCLES, slot=slot)
            line.drive(cycle + LATENCY, add=1, last=layer == layers - 1, clear=layer == layers - 1)
        line.drive(cycle + LATENCY + 2, keep=1, keep_addr=addr)
        exact.append((coefficients[group] * prices[slot, ranks[group], range(WAYS)]).sum() >> shift)
    line.expect(cycle + LATENCY + 2)
    await line.play(tb)
    for addr, push in enumerate(exact):
        for value in addr, None, None:
            await tb.tick(addr=value, keep=0)
        assert narrowed(tb["push"], tb.p.PushBits) == narrowed(push * on, tb.p.PushBits)


@cocotb.test()
async def a_push_is_the_sum_of_a_spin_s_entries_at_its_run_s_prices(dut):
    tb = await Bench.start(dut)
    for _ in range(150):
        shape = GROUPS, random.randint(1, RANKS), WAYS
        ranks = words(RANK_BITS, *shape) % RANKS
        coefficients = words(random.choice((2, ENTRY_BITS)), *shape)
        prices = words(PRICE_BITS, SLOTS, RANKS, WAYS)
        await sweep(tb, ranks, coefficients, prices, pick(0, PRICE_BITS - 1), chance(0.9))


@cocotb.test()
async def the_greatest_sums_do_not_wrap(dut):
    tb, shape = await Bench.start(dut), (GROUPS, RANKS, WAYS)
    prices = np.full(shape, np.reshape(limits(PRICE_BITS), (SLOTS, 1, 1)))
    coefficients = np.full(shape, np.reshape(limits(ENTRY_BITS), (GROUPS, 1, 1)))
    for shift in 0, PRICE_BITS - 1:
        await sweep(tb, np.zeros(shape, int), coefficients, prices, shift)
