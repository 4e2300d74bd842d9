"""The settings of a model with rows: profiles to start from, and the axes along which to race.

Each profile came from a numerical search on generated problems of its kind.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

import numpy as np

from spinfork.prepare.quantise import row_sums
from spinfork.prepare.settings import Tuning
from spinfork.problems.numbers import Reals
from spinfork.problems.rows import Rows


@dataclass(frozen=True)
class RowSettings:
    """The fields are Tuning's. c0 is per unit of cost, and the others for rows of size 1."""

    dt: float
    c0: float
    gamma: float
    k: float
    r: float
    b: float
    a_start: float
    a_end: float
    c_start: float
    stiffness_start: float
    stiffness_end: float
    eta: float


# fmt: off
#                        dt    c0  gamma      k     r     b  a_start a_end c_start stiffness  eta
ONE_HOT  = RowSettings(0.25, 1.80, -0.10,  0.22, 0.99, 0.70,  0.25, 2.75, 0.06, 1.35, 4.50, 0.060)
SOFTENED = RowSettings(0.42, 1.50, -0.14, -0.03, 0.95, 0.10,  0.60, 2.10, 0.10, 1.20, 0.22, 0.026)
COUNTS   = RowSettings(0.60, 2.50, -0.08,  0.15, 0.85, 0.30,  0.20, 1.80, 0.20, 0.30, 0.41, 0.020)
WEIGHTS  = RowSettings(0.12, 1.34, -0.50,  1.00, 0.99, 1.80,  2.00, 3.00, 0.12, 0.28, 0.45, 0.013)
PACKING  = RowSettings(0.45, 1.25,  0.16,  1.70, 0.92, 0.75,  1.25, 0.00, 0.70, 0.04, 0.08, .0015)
# fmt: on
PROFILES = ONE_HOT, SOFTENED, COUNTS, WEIGHTS  # PACKING needs the gains of packing.py

ROW_AXES = tuple(field.name for field in fields(RowSettings))
#: A bold step along each axis that is raced by factors, and along each of the others.
_FACTORS = {"dt": 0.3, "c0": 0.5, "c_start": 0.6, "stiffness_start": 0.5, "stiffness_end": 0.7}
_FACTORS |= {"eta": 0.7}
_STEPS = {"gamma": 0.1, "k": 0.15, "r": 0.15, "b": 0.25, "a_start": 0.35, "a_end": 0.35}


def given_settings(tuning: Tuning) -> dict[str, float]:
    """The user's own."""
    return {name: value for name in ROW_AXES if (value := getattr(tuning, name)) is not None}


def row_profile(rows: Rows, doubts: Reals) -> RowSettings:
    """The likeliest. `rows` are of size 1, and `doubts` counts the variables in doubt in each."""
    uneven = row_sums(rows.a, np.abs(np.abs(rows.a.data) - 1)).sum() / max(rows.a.nnz, 1)
    if uneven > 0.15:
        return WEIGHTS
    return COUNTS if len(doubts) and doubts.mean() > 2 else ONE_HOT


def moved_row_settings(base: RowSettings, offsets: dict[str, float]) -> dict[str, float]:
    """The values at these offsets, within what the registers hold."""
    values = {name: getattr(base, name) + step * offsets[name] for name, step in _STEPS.items()}
    for name, step in _FACTORS.items():
        values[name] = getattr(base, name) * math.exp(step * min(max(offsets[name], -12), 12))
    dt = values["dt"] = min(values["dt"], 1.2) if offsets["dt"] else base.dt
    bounds = {"r": (0.0, 0.99), "b": (0.0, 3 / dt), "c_start": (0.0, 1.0), "eta": (0.0, 0.4 / dt)}
    bounds |= {"dt": (0, math.inf), "c0": (0, math.inf), "gamma": (-0.4 / dt, 0.4 / dt)}
    return {
        name: float(np.clip(value, *bounds.get(name, (-3 / dt, 3 / dt))))
        for name, value in values.items()
    }
