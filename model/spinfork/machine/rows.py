"""Linear rows inside the dynamics: their formats, and the specification of their multipliers.

docs/arithmetic.md has the same for the reader of the RTL. Every `>>` is an arithmetic shift.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from spinfork.errors import InputError
from spinfork.machine.arithmetic import (
    SHIFT_BITS,
    Ints,
    Widths,
    check_range,
    limits,
    saturate,
    split_gains,
)

ENTRY_BITS = 16  # a row's coefficient
RESIDUAL_BITS = 27  # a q - b, in every state
PRICE_BITS = 24  # a multiplier, a price, and a residual once it is scaled
GAIN_LIFT = 8  # a row's gain is its mantissa times 2^(GAIN_LIFT - shift)
EPOCH_SHIFT = 4  # multipliers and ramps move once in 16 steps
EPOCH = 1 << EPOCH_SHIFT
FORCE_HEADROOM = 3  # c f has this many more bits than a word when it meets the prices
WIDEN_SHIFT = 2  # generated start positions are this much wider, before the bias


class RowMatrix:
    """a q = b over bits q = (1 + s) / 2, or a q <= b where `at_most`. It never changes."""

    def __init__(self, a: Any, b: ArrayLike, at_most: ArrayLike) -> None:
        csr = sparse.csr_array(a)
        self.b: Ints = np.asarray(b)
        self.at_most = np.asarray(at_most, dtype=np.bool_)
        if csr.dtype.kind not in "iu" or self.b.dtype != np.int64:
            raise InputError("rows must be integers, with int64 bounds")
        if not self.b.shape == self.at_most.shape == csr.shape[:1]:
            raise InputError(f"each of the {csr.shape[0]} rows needs one bound and one sense")
        self.a: sparse.csr_array = csr.astype(np.int64)
        self.a.sum_duplicates()
        self.a.eliminate_zeros()
        check_range("a row's coefficient", self.a.data, *limits(ENTRY_BITS))
        reach = abs(self.a) @ np.ones(csr.shape[1], np.int64) + np.abs(self.b)
        check_range("a row's reach", reach, *limits(RESIDUAL_BITS))


@dataclass(frozen=True, eq=False)
class Pricing:
    """A Program's rows, and the integers that price them. dt is folded in, as elsewhere."""

    rows: RowMatrix
    gains: Ints  # of each row: from its residual to a price
    start: Ints  # each multiplier before the first step
    drift: Ints  # added to it in each epoch, to follow the cost's weight
    weight: int  # of the cost, from 0 to 1, in pump format
    d_weight: int  # in each epoch
    stiffness: int  # lambda, in pump format
    d_stiffness: int
    eta: int  # a word: the multipliers' gain over one epoch
    shift: int  # how many more fractional bits a price has than a word
    bias: int  # a word, added to generated start positions

    def check(self, spins: int, widths: Widths) -> None:
        """Raise an InputError unless every value fits its register."""
        count, columns = self.rows.a.shape
        if columns != spins:
            raise InputError(f"the rows have {columns} columns for {spins} spins")
        for name, values, bounds in (
            ("a row's gain", self.gains, (0, (1 << widths.gain_bits + SHIFT_BITS) - 1)),
            ("a multiplier", self.start, limits(PRICE_BITS)),
            ("a multiplier's drift", self.drift, limits(PRICE_BITS)),
        ):
            if values.shape != (count,) or values.dtype != np.int64:
                raise InputError(f"{name} must come as int64 ({count},)")
            check_range(name, values, *bounds)
        check_range("the weight", self.weight, 0, widths.one << widths.pump_shift)
        ramps = self.d_weight, self.stiffness, self.d_stiffness
        check_range("a ramp", ramps, *limits(widths.pump_bits))
        check_range("eta", self.eta, *limits(widths.word_bits))
        check_range("the prices' shift", self.shift, 0, PRICE_BITS - 1)
        check_range("the start's bias", self.bias, -widths.one // 2, widths.one // 2)


class Multipliers:
    """One run's multipliers, and the ramps that go with them."""

    def __init__(self, pricing: Pricing, widths: Widths) -> None:
        self._pricing, self._widths = pricing, widths
        self.mu = pricing.start
        self._weight, self._stiffness = pricing.weight, pricing.stiffness
        self._owed, self._steps = np.zeros_like(self.mu), 0

    def residuals(self, s: Ints) -> Ints:
        """a q - b."""
        rows = self._pricing.rows
        return rows.a @ (s > 0).astype(np.int64) - rows.b

    def violation(self, r: Ints) -> int:
        """0 exactly if every row is met."""
        return int(np.abs(self._one_sided(r)).sum())

    @property
    def weight(self) -> int:
        """The cost's, as a word."""
        return self._weight >> self._widths.pump_shift

    @property
    def stiffness(self) -> int:
        """lambda, as a word."""
        return self._stiffness >> self._widths.pump_shift

    def prices(self, r: Ints) -> Ints:
        """What these residuals cost now."""
        return self._price(self.mu + (self.stiffness * self._scaled(r) >> self._widths.frac_bits))

    def step(self, f: Ints, mantissas: Ints, shifts: Ints, r: Ints) -> Ints:
        """The force on each spin, in place of c f. Time passes: the next call is the next step."""
        pricing, widths = self._pricing, self._widths
        frac, pump_shift = widths.frac_bits, widths.pump_shift
        weighted = self.weight * mantissas >> frac
        cost = saturate(f * weighted >> shifts, widths.word_bits + FORCE_HEADROOM)
        force = cost - (pricing.rows.a.T @ self.prices(r) >> pricing.shift)
        self._owed, self._steps = self._owed + self._scaled(r), self._steps + 1
        if self._steps % EPOCH == 0:
            owed, self._owed = self._owed >> EPOCH_SHIFT, np.zeros_like(r)
            self.mu = self._price(self.mu + pricing.drift + (pricing.eta * owed >> frac))
            self._weight = min(max(self._weight + pricing.d_weight, 0), widths.one << pump_shift)
            self._stiffness = int(saturate(self._stiffness + pricing.d_stiffness, widths.pump_bits))
        return force

    def _scaled(self, r: Ints) -> Ints:
        mantissa, shift = split_gains(self._pricing.gains, self._widths)
        return saturate(r * mantissa << GAIN_LIFT >> shift, PRICE_BITS)

    def _price(self, values: Ints) -> Ints:
        return self._one_sided(saturate(values, PRICE_BITS))

    def _one_sided(self, values: Ints) -> Ints:
        return np.where(self._pricing.rows.at_most, np.maximum(values, 0), values)
