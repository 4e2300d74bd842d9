"""How likely each item of a knapsack is to be packed, in a mean-field view of the good packings.

An item's log-odds are its value less the price of its weight, over a temperature. The price makes
the mean load meet the capacity. Cuts are priced likewise, where fractions of items would mislead.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spinfork.prepare.cuts import count_cut, deepest_cut
from spinfork.problems.numbers import Reals

CUTS = 6
ENTROPY = 8.0  # about the logarithm of the number of packings that a solve can visit
TIED_ENTROPY = 16.0  # the most that ties may leave
HOT_SHARE = 0.8  # of the entropy of all packings, for a knapsack that has fewer
COOLINGS, COOLING = 50, 0.75
GOLDEN = (math.sqrt(5) - 1) / 2
NEWTON_STEPS, HALVINGS = 20, 30


class Odds(NamedTuple):
    """Of items that have value and weight, fit alone, and do not all fit together."""

    logits: Reals
    ceiling: float  # no packing is worth more, but for the errors of floats

    @classmethod
    def of(cls, values: Reals, weights: Reals, capacity: float) -> Odds:
        """Each row is scaled to a bound of 1."""
        rows = weights[None] / capacity
        logits, prices, _ = _cooled(values, rows)
        # The count often gives a proof even where it hardly moves the odds.
        ceiling = _cooled(values, np.vstack([rows, count_cut(rows[0])]))[2]
        for _ in range(CUTS):
            if (cut := deepest_cut(rows, chances_of(logits))) is None:
                break
            rows = np.vstack([rows, cut])
            logits, prices, bound = _cooled(values, rows)
            ceiling = min(ceiling, bound)
        return cls(_untied(logits, rows, prices), ceiling)


def chances_of(logits: Reals) -> Reals:
    """From log-odds."""
    return (1 + np.tanh(logits / 2)) / 2


def _entropy(logits: Reals) -> float:
    return float((np.logaddexp(0, logits) - logits * chances_of(logits)).sum())


def _cooled(values: Reals, rows: Reals) -> tuple[Reals, Reals, float]:
    """The log-odds and their prices where the entropy meets its goal, and the best dual bound."""
    heat, prices = 2 * float(values.max()), np.zeros(len(rows))
    stages, ceiling = [], math.inf
    for _ in range(COOLINGS):
        prices = _balanced(values / heat, rows, prices / heat) * heat
        margins = values - prices @ rows
        stages.append((margins / heat, prices / heat))
        ceiling = min(ceiling, float(prices.sum() + np.maximum(margins, 0).sum()))
        heat *= COOLING
    entropies = [_entropy(logits) for logits, _ in stages]
    # Ties leave some entropy at any temperature, and cooling on would only freeze the other items.
    goal = max(min(ENTROPY, HOT_SHARE * entropies[0]), entropies[-1] + 1)
    return *stages[next(at for at, left in enumerate(entropies) if left <= goal)], ceiling


def _untied(logits: Reals, rows: Reals, prices: Reals) -> Reals:
    """Draw lots among a crowd of equal items, which would all swing together."""
    values, lots = logits + prices @ rows, np.arange(len(logits)) * GOLDEN % 1 - 0.5
    for spread in COOLING ** -np.arange(COOLINGS):
        if _entropy(logits) <= TIED_ENTROPY:
            break
        prices = _balanced(values + spread * lots, rows, prices)
        logits = values + spread * lots - prices @ rows
    return logits


def _balanced(values: Reals, rows: Reals, prices: Reals) -> Reals:
    """The prices at a temperature of 1, by Newton's method, as the rows may be nearly parallel."""

    def dual(prices: Reals) -> float:
        return float(prices.sum() + np.logaddexp(0, values - prices @ rows).sum())

    for _ in range(NEWTON_STEPS):
        chances = chances_of(values - prices @ rows)
        excess = rows @ chances - 1
        curvature = rows * (chances * (1 - chances) + 1e-9) @ rows.T
        step = _step(curvature, excess, prices)
        if step @ excess < 1e-4:
            break
        falling = step < 0
        step *= (prices[falling] / -step[falling]).min(initial=1)
        before = dual(prices)
        trials = (np.maximum(prices + step / 2**at, 0) for at in range(HALVINGS))
        if (better := next((each for each in trials if dual(each) < before), None)) is None:
            break
        prices = better * (better > 1e-12 * better.max())
    return prices


def _step(curvature: Reals, excess: Reals, prices: Reals) -> Reals:
    """A price that is 0 and would fall stays out of it."""
    free = (prices > 0) | (excess > 0)
    while True:
        step = (
            np.linalg.lstsq(curvature * np.outer(free, free), excess * free, rcond=None)[0] * free
        )
        if not (stuck := (prices == 0) & (step < 0)).any():
            return np.asarray(step, dtype=np.float64)
        free &= ~stuck
