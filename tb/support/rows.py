"""Random rows that reach the corners of their arithmetic, and the words that carry them."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spinfork.backends.hardware import packets
from spinfork.backends.hardware.ways import deal
from spinfork.machine.arithmetic import limits
from spinfork.machine.rows import ENTRY_BITS, GAIN_LIFT, PRICE_BITS, Multipliers, Pricing, RowMatrix
from tb.support.bench import chance, pick, record, word
from tb.support.programs import random_program, wild_gains, words

SHARED = "weight", "d_weight", "stiffness", "d_stiffness", "eta", "shift", "bias"


def random_rows(spins, count, bits):
    """Empty, sparse and full rows. Some state meets most of them."""
    shares = [random.choice((0, 0.15, 0.5, 0.5, 1)) for _ in range(count)]
    present = np.reshape([chance(share) for share in shares for _ in range(spins)], (count, spins))
    a = (words(bits, count, spins) * present).astype(np.int64)
    b = a @ [chance(0.5) for _ in range(spins)] + words(2, count).astype(np.int64) // 2
    return RowMatrix(a, b, [chance(0.5) for _ in range(count)])


def wild_pricing(widths, rows):
    """Any values that the words hold."""
    count = len(rows.b)
    own = wild_gains(widths, count), words(PRICE_BITS, count), words(PRICE_BITS, count)
    return Pricing(
        rows,
        *(values.astype(np.int64) for values in own),
        pick(0, widths.one << widths.pump_shift),
        *(word(widths.pump_bits) for _ in range(3)),
        eta=word(widths.word_bits),
        shift=pick(0, PRICE_BITS - 1),
        bias=pick(-widths.one // 2, widths.one // 2),
    )


def working_pricing(widths, rows, bits):
    """Pushes of about the size of the cost's force, so that a wrong bit of either shows."""
    count, shift = len(rows.b), min(bits + 4, PRICE_BITS - 2 - widths.frac_bits)
    price = widths.frac_bits + shift - bits + 1  # the bits of one that matters
    gain_shift = min(max(bits + widths.gain_bits + GAIN_LIFT - price + 1, 0), 31)
    mantissas = [random.randrange(1 << widths.gain_bits) for _ in range(count)]
    one = widths.one << widths.pump_shift
    return Pricing(
        rows,
        gain_shift << widths.gain_bits | np.array(mantissas, np.int64),
        *(words(size, count).astype(np.int64) for size in (price, price - 2)),
        random.randint(one // 4, one),
        *(round(one * random.uniform(*span)) for span in ((-0.3, 0.3), (0.2, 1), (-0.2, 0.2))),
        eta=random.randrange(widths.one),
        shift=shift,
        bias=pick(-widths.one // 2, widths.one // 2),
    )


def priced_program(config, spins, count=None, *, steps=35, wild=False, **options):
    """`random_program` with `count` rows, or any number. By default it spans three epochs."""
    widths, bits = config.widths, random.choice((2, 6, ENTRY_BITS))
    rows = random_rows(spins, pick(1, config.rows) if count is None else count, bits)
    pricing = wild_pricing(widths, rows) if wild else working_pricing(widths, rows, bits)
    wild = wild and chance(0.5)
    program = random_program(widths, spins, steps=steps, wild=wild, ancilla=False, **options)
    return replace(program, pricing=pricing)


class Step(NamedTuple):
    """What the unit makes of one state. Values of rows are (ranks, ways)."""

    residuals: np.ndarray
    mu: np.ndarray
    prices: np.ndarray
    violation: int
    weight: int
    stiffness: int
    pushes: np.ndarray


def steps_of(pricing, config, run):
    """The reference's Step for each of a run's signs."""
    rows, placed = Multipliers(pricing, config.widths), deal(pricing.rows, config).placed
    for s in run:
        r = rows.residuals(s)
        own = placed(r), placed(rows.mu), placed(rows.prices(r))
        yield Step(*own, rows.violation(r), rows.weight, rows.stiffness, -rows.step(0 * s, 0, 0, r))


def any_pricing(config, spins, count=None, repeats=1):
    """Working or wild, with `count` rows or any number, and their columns `repeats` times."""
    pricing = priced_program(config, spins, count, wild=chance(0.4)).pricing
    rows = pricing.rows
    a = np.tile(rows.a.toarray(), repeats)
    return replace(pricing, rows=RowMatrix(a, rows.b * repeats, rows.at_most))


def load(line, pricing, config):
    """Write the rows through the ports of sf_prices or sf_rows. Returns the first free cycle."""
    cycle = 0
    for write in row_writes(pricing, config):
        names = dict(entry="entry_write", row="row_write", numbers="row")
        line.drive(cycle, **{names.get(name, name): value for name, value in write.items()})
        cycle += 1 + chance(0.2)
    return cycle + 10


def narrowed(value, bits):
    """What two values of sf_shifter's form share if they mean the same."""
    low, high = limits(bits - 1)
    return min(max(int(value), low - 1), high + 1)


def body(packet):
    """The beats after the header, as numbers."""
    starts = range(packets.BEAT_BYTES, len(packet), packets.BEAT_BYTES)
    return [int.from_bytes(packet[at : at + packets.BEAT_BYTES], "little") for at in starts]


def row_writes(pricing, config):
    """The writes of sf_machine's load port."""
    layers = deal(pricing.rows, config).layers
    for at, entries in enumerate(body(packets.rows_packet(pricing.rows, config))):
        yield dict(entry=1, spin=at // layers, place=at % layers, entries=entries)
    for at, numbers in enumerate(body(packets.prices_packet(pricing, config))[2:]):
        yield dict(row=1 << at % config.ways, place=at // config.ways, numbers=numbers)


def pricing_of(pricing, config):
    """sf_pkg's pricing_t. Without rows it is off, and otherwise noise."""
    if pricing is None:
        return record("pricing_t", dict(on=0))
    dealt = deal(pricing.rows, config)
    sizes = dict(on=1, last_rank=dealt.ranks - 1, last_layer=dealt.layers - 1)
    return record("pricing_t", sizes | {name: getattr(pricing, name) for name in SHARED})
