"""Graphs that are awkward for the sparse engine, as J."""

import random
from dataclasses import replace

import numpy as np
from scipy import sparse

from spinfork.backends.hardware.samples import sample
from spinfork.machine.arithmetic import Coefficients, limits
from spinfork.machine.program import Couplings


def graph(spins, first, second, bits):
    """These pairs, each once, with any couplings but zero."""
    pairs = np.unique(np.sort(np.c_[first, second].astype(int)), axis=0)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    low, high = limits(bits)
    values = np.array([random.randint(low, high) or low for _ in pairs], int)
    upper = sparse.csr_array((values, tuple(pairs.T)), (spins, spins))
    return upper + upper.T


def awkward(spins, lanes, bits):
    """By name."""
    every, lane = np.arange(spins), np.arange(0, spins, lanes)
    few = random.sample(range(spins), 2 * (spins // 6))
    pairs = {
        "no couplings": ([], []),
        "isolated spins": (few[::2], few[1::2]),
        "a star": (every, 0 * every + random.randrange(spins)),
        "a ring": (every, np.roll(every, 1)),
        "all in one lane": (
            np.repeat(lane[:40], len(lane[:40])),
            np.tile(lane[:40], len(lane[:40])),
        ),
        "all on two sums": (np.tile(every, 2), np.repeat([0, lanes], spins)),
    }
    return {name: graph(spins, *ends, bits) for name, ends in pairs.items()}


def program_on(j, config, steps=3, runs=1):
    """With every term on."""
    rng = np.random.default_rng(random.getrandbits(32))
    return replace(sample(config, j.shape[0], runs, steps, rng), couplings=Couplings(j))


def flipping(program):
    """The same, but every spin is thrown from wall to wall in every step."""
    one = program.widths.one
    return replace(program, gains=0 * program.gains, coefficients=Coefficients(a0=one, k=3 * one))
