"""Inequalities that every packing of a knapsack meets, and that fractions of items may not.

They are the greatest count of items, and mixed-integer roundings of the capacity (Nemhauser and
Wolsey's) in units of a doubtful item's weight or a part of it.
"""

from __future__ import annotations

import numpy as np

from spinfork.problems.numbers import Reals

DIVISORS, PARTS = 32, (1, 2, 3, 4)  # the most doubtful items, and the parts of each one's weight
LEAST_DEPTH = 0.25  # in standard deviations
LEEWAY = 1e-9  # on the capacity, so that no float error cuts a packing off


def deepest_cut(rows: Reals, chances: Reals) -> Reals | None:
    """The cut that items packed with these chances break most surely, if any does.

    The first row is the capacity. Each row's bound is 1, and so is the cut's.
    """
    doubts = chances * (1 - chances) + 1e-9
    cuts = valid_cuts(rows[0], chances)
    # Only what the known rows leave open counts as a cut's spread.
    spans, known = cuts * np.sqrt(doubts), rows * np.sqrt(doubts)
    rest = spans - np.linalg.lstsq(known.T, spans.T, rcond=None)[0].T @ known
    spreads = np.linalg.norm(rest, axis=1) + 0.02 * np.linalg.norm(spans, axis=1) + LEEWAY
    depths = (cuts @ chances - 1) / spreads
    return cuts[depths.argmax()] if depths.max() > LEAST_DEPTH else None


def count_cut(weights: Reals) -> Reals:
    """No packing has more items than the lightest that fit together."""
    count = np.searchsorted(np.cumsum(np.sort(weights)), 1 + LEEWAY, side="right")
    return np.full(len(weights), 1 / count)


def valid_cuts(weights: Reals, chances: Reals) -> Reals:
    """Rows with a bound of 1, for a capacity of 1. The chances only choose among valid ones."""
    room = 1 + LEEWAY
    doubtful = np.argsort(np.abs(chances - 0.5), kind="stable")[:DIVISORS]
    units = np.outer(np.unique(weights[doubtful]), 1 / np.array(PARTS)).reshape(-1, 1)
    cuts = [count_cut(weights)[None]]
    for packed in np.zeros(len(weights), dtype=np.bool_), chances > 0.5:
        # For a packed item the variable is whether it comes out.
        signs = np.where(packed, -1, 1)
        bounds, share = np.divmod((room - weights @ packed) / units, 1)
        whole, part = np.divmod(signs * weights / units, 1)
        a = signs * (whole + np.maximum(part - share, 0) / np.maximum(1 - share, 1e-3))
        b = bounds[:, 0] + a @ packed
        cuts.append(a[b > 0.5] / b[b > 0.5, None])
    return np.vstack(cuts)
