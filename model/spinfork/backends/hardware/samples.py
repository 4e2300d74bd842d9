"""Random Programs with every term of the equations on, to hold a core to the reference."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from spinfork.machine.arithmetic import FIELD_FRAC, Coefficients, encode_gains, limits
from spinfork.machine.configs import SPARSE, Config
from spinfork.machine.lists import LIST_WAYS
from spinfork.machine.program import Couplings, Program
from spinfork.machine.rows import ENTRY_BITS, GAIN_LIFT, PRICE_BITS, Pricing, RowMatrix


def random_graph(config: Config, spins: int, rng: np.random.Generator) -> sparse.csr_array:
    """Ones above the diagonal: everywhere, or in as many places as fill about half of the lists."""
    pairs = (config.entries - LIST_WAYS * spins) // 4
    if config.engine != SPARSE or spins * (spins - 1) <= 2 * pairs:
        return sparse.csr_array(np.triu(np.ones((spins, spins), np.int64), 1))
    ends = np.unique(np.sort(rng.integers(spins, size=(pairs, 2))), axis=0)
    ends = ends[ends[:, 0] != ends[:, 1]]
    return sparse.csr_array((np.ones(len(ends), np.int64), tuple(ends.T)), (spins, spins))


def sample(config: Config, spins: int, runs: int, steps: int, rng: np.random.Generator) -> Program:
    """Couplings of every value."""
    widths = config.widths
    low, high = config.coupling_range
    upper = random_graph(config, spins, rng)
    upper.data = rng.integers(low, high, upper.nnz, endpoint=True)
    degree = 1 + 2 * upper.nnz / spins
    strengths = rng.uniform(0.3, 1.5, spins) / (-low * degree**0.5)
    # u cancels the mean of the couplings, or in a narrow J all spins would move as one.
    terms = {"gamma": -0.1, "k": 0.13, "b": 0.35, "r": 0.3, "u": 0.5 * degree / spins}
    return Program(
        widths,
        Couplings(upper + upper.T),
        rng.integers(*limits(min(widths.j_bits + 2, widths.h_bits)), spins),
        encode_gains(strengths, widths),
        Coefficients.fold(widths, steps, dt=0.9, a_start=0.1, **terms),
        steps,
        runs,
        seed=int(rng.integers(2**64, dtype=np.uint64)),
        first_run=int(rng.integers(2**31)),
    )


def with_rows(program: Program, count: int, rng: np.random.Generator) -> Program:
    """With rows of both senses, from full to empty, which push about as hard as the cost."""
    widths, shape = program.widths, (count, program.spins)
    present = rng.random(shape) < np.linspace(1, 0, count)[:, None]
    bits = min(ENTRY_BITS, 26 - program.spins.bit_length())  # so that no row can pass its reach
    a = rng.integers(*limits(bits), shape) * present
    rows = RowMatrix(a, a @ rng.integers(2, size=program.spins), rng.random(count) < 0.5)
    shift = min(bits + 6, PRICE_BITS - 1)
    price = (
        2.0 ** (widths.frac_bits + shift - bits + 1) / max(count, 1) ** 0.5
    )  # for a push of about 1
    gain = price / (2 ** (bits - 1) * program.spins**0.5)
    lifted = 2.0 ** (GAIN_LIFT + widths.frac_bits - FIELD_FRAC)
    start, drift = np.rint(rng.uniform(-price, price, (2, count)) / 2).astype(np.int64)
    one = widths.one << widths.pump_shift
    pricing = Pricing(
        rows,
        encode_gains(rng.uniform(0.5, 1, count) * gain / lifted, widths),
        start,
        drift,
        weight=one // 3,
        d_weight=one // 5,
        stiffness=one // 2,
        d_stiffness=-one // 7,
        eta=widths.one // 3,
        shift=shift,
        bias=-widths.one // 5,
    )
    return replace(program, pricing=pricing)
