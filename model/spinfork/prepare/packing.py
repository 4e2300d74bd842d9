"""A knapsack without pair values as one row, prepared so that runs wander among its good packings.

The machine keeps the best packing of every state, by h. So h is the values, but the forces need not
be: each spin's gain makes its force, net of the row's price, follow the item's odds.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from spinfork.machine.arithmetic import limits
from spinfork.machine.configs import Config
from spinfork.machine.program import Couplings
from spinfork.machine.rows import ENTRY_BITS, RowMatrix
from spinfork.prepare.odds import Odds, chances_of
from spinfork.prepare.priced import PricedPrepared
from spinfork.prepare.quantise import Quantised
from spinfork.prepare.relaxation import Relaxation
from spinfork.prepare.row_settings import PACKING, given_settings
from spinfork.prepare.settings import Tuning
from spinfork.prepare.whole_rows import WholeRows
from spinfork.problems.numbers import Reals

NOISE = 1e-9  # the relative error allowed for in a bound
STEPS = 300
RUNS_PER_ITEM, RUN_UNIT, MOST_RUNS = 8, 16, 224
#: Forces, in units of the root of the log-odds.
SURE = 12.0  # that holds an item still
LEAST_PRICE = 2.3  # of a typical doubtful item's weight
MOST_PRICE = 100.0  # of any doubtful item's, or its force would saturate and lose its digits


def prepare_packing(
    values: Reals, weights: Reals, capacity: float, tuning: Tuning, config: Config
) -> tuple[PricedPrepared, float]:
    """The prepared knapsack, and a value that no packing exceeds."""
    wanted = (values > 0) & (weights <= capacity)
    contested = wanted & (weights > 0) & (weights[wanted].sum() > capacity)
    forces, ceiling = np.where(wanted, SURE, -SURE), float(values[wanted & ~contested].sum())
    chances = wanted.astype(np.float64)
    if contested.any():
        odds = Odds.of(values[contested], weights[contested], capacity)
        # A spin stops flipping past a certain force, and the root keeps unlikely items below it.
        forces[contested] = np.sign(odds.logits) * np.sqrt(np.abs(odds.logits))
        chances[contested], ceiling = chances_of(odds.logits), ceiling + odds.ceiling
    matrix, rounded = _row(weights * contested, capacity)
    loads = matrix.a.toarray()[0]
    doubts = chances * (1 - chances) + 1e-9
    size = max(math.sqrt(np.square(loads) @ doubts / doubts.sum()), 1)
    loads = loads / size
    price = _price(forces[contested], loads[contested])
    cost = _cost(values, wanted, config)
    prepared = PricedPrepared(
        replace(PACKING, **given_settings(tuning)),
        STEPS,
        min(math.ceil(RUNS_PER_ITEM * len(values) / RUN_UNIT) * RUN_UNIT, MOST_RUNS),
        cost,
        WholeRows(matrix, np.array([size]), int(rounded)),
        Couplings(cost.j.astype(np.int32)),
        Relaxation(chances, np.array([price]), 1.0),
        _shares=np.ones(1),
        _emphasis=np.maximum((forces + price * loads) / cost.h, 0) * cost.scale / 2,
    )
    return prepared, ceiling * (1 + NOISE)


def _row(weights: Reals, capacity: float) -> tuple[RowMatrix, bool]:
    """Weights that do not fit are rounded up, so that what the machine packs fits in truth."""
    top, heaviest = limits(ENTRY_BITS)[1], weights.max()
    capacity = min(capacity, weights.sum())
    if 0 < heaviest < 2**53 and not (weights % 1).any():
        unit = np.gcd.reduce(weights.astype(np.int64))
        weights, heaviest, capacity = weights / unit, heaviest / unit, capacity // unit
    rounded = bool(heaviest > top or (weights % 1).any())
    if rounded:
        weights, capacity = np.ceil(weights / heaviest * top), capacity / heaviest * top
    a, b = weights.astype(np.int64)[None], np.array([math.floor(capacity)], dtype=np.int64)
    return RowMatrix(a, b, [True]), rounded


def _price(forces: Reals, loads: Reals) -> float:
    """A gain cannot be negative, so only the price can keep an item out."""
    needed = (np.minimum(-forces, SURE) / loads).max(initial=LEAST_PRICE)
    return float(min(needed, MOST_PRICE / loads[forces > -SURE].max(initial=1)))


def _cost(values: Reals, wanted: NDArray[np.bool_], config: Config) -> Quantised:
    """No h is 0, so that a gain has something to work on."""
    top, size = limits(config.widths.h_bits)[1], len(values)
    room = top / (values[wanted].max(initial=0) or 1)
    scale = math.floor(room) if room >= 1 and not (values[wanted] % 1).any() else room
    h = np.where(wanted, np.maximum(np.rint(values * wanted * scale), 1), -top).astype(np.int64)
    j = sparse.csr_array((size, size))
    return Quantised(j, h, 2.0 * scale, config.widths, 32, False, 0, 0, np.zeros(size))
