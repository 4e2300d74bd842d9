"""Turn a Program with rows into the arguments of its kernel."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from spinfork.backends.cpu import flip, flip_operands, priced
from spinfork.backends.cpu.layout import aligned_zeros, padded
from spinfork.backends.cpu.loaded import LoadedCouplings
from spinfork.backends.cpu.operands import Array
from spinfork.machine.arithmetic import Ints, split_gains
from spinfork.machine.program import Program
from spinfork.machine.rows import PRICE_BITS, RowMatrix

DENSE_SHARE = 1 / 6  # a row with this share of the spins is quicker to add as a vector


class _Loaded(NamedTuple):
    """All that depends on the rows alone."""

    lists: tuple[Array, ...]  # the first six of Terms
    dense: Array
    dense_at: Ints
    up_residuals: Ints


def arguments(
    program: Program, loaded: LoadedCouplings
) -> tuple[flip.Tables, priced.Terms, flip.Scratch, priced.Books]:
    """For one thread."""
    pricing, lanes = program.pricing, _lane_type(program, loaded)
    assert pricing is not None
    rows, count = _load(pricing.rows, np.dtype(lanes)), len(pricing.gains)
    constants = np.empty((count, priced.ROW_CONSTANTS), np.int64)
    gains = split_gains(pricing.gains, program.widths)
    constants[:, priced.MANTISSA], constants[:, priced.SHIFT] = gains
    constants[:, priced.FLOOR] = np.where(pricing.rows.at_most, 0, ~priced.PRICE_MAX)
    constants[:, priced.START], constants[:, priced.DRIFT] = pricing.start, pricing.drift
    constants[:, priced.UP_RESIDUAL] = rows.up_residuals
    constants[:, priced.DENSE_AT] = rows.dense_at
    scalars = {name: np.int64(getattr(pricing, name)) for name in priced.Terms._fields[-7:]}
    terms = priced.Terms(*rows.lists, rows.dense, constants.ravel(), np.int64(count), **scalars)  # type: ignore
    books = priced.Books(
        aligned_zeros(padded(program.spins), lanes),
        aligned_zeros(padded(program.spins), lanes),
        aligned_zeros(count * priced.ACCOUNT, np.int64),
        aligned_zeros(count + 1, np.uint32),
        aligned_zeros(priced.RUN, np.int64),
    )
    tables = flip_operands.tables(program, loaded, lanes)
    return tables, terms, flip_operands.scratch(program, lanes), books


def _lane_type(program: Program, loaded: LoadedCouplings) -> DTypeLike:
    """int32 if neither a weighted mantissa nor a push can overflow it."""
    assert program.pricing is not None
    widths = program.widths
    push = _column_reach(program.pricing.rows) << PRICE_BITS - 1
    weighed = 1 << widths.gain_bits + widths.frac_bits
    if push > 2**30 or weighed > 2**30 or widths.word_bits > 24:
        return np.int64
    return flip_operands.lane_type(program, loaded)


@lru_cache(maxsize=4)
def _column_reach(rows: RowMatrix) -> int:
    return int(abs(rows.a).sum(axis=0).max(initial=0))


@lru_cache(maxsize=4)
def _load(rows: RowMatrix, lanes: DTypeLike) -> _Loaded:
    a, spins = rows.a, rows.a.shape[1]
    lists = tuple(
        array
        for matrix in (a.tocsc(), a)
        for array in (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.uint32),
            matrix.data.astype(np.int32),
        )
    )
    filled = np.diff(a.indptr) >= max(DENSE_SHARE * spins, flip.LANES)
    width = -(-spins // flip.LANES) * flip.LANES
    dense = aligned_zeros(np.count_nonzero(filled) * width, lanes)
    dense.reshape(-1, width)[:, :spins] = a[filled].toarray()
    dense_at = np.where(filled, (np.cumsum(filled) - 1) * width, -1)
    return _Loaded(lists, dense, dense_at, a @ np.ones(spins, np.int64) - rows.b)
