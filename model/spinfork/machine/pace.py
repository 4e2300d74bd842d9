"""The cycle model in closed form: what a step is expected to take, before any run has been made.

It stands in a falling share of flips for a run's own. A test holds it to the exact model.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import sparse

from spinfork.machine.configs import DENSE, FLIP, Config
from spinfork.machine.lists import list_words

SHARES = np.linspace(0.14, 0.01, 14)  # of the spins that flip in a step, as a run cools
RUNS, STEPS = 4, 1000  # of the job that is judged
#: From a pass's last beat to the next one's first, when nothing queues.
DENSE_LATENCY, FLIP_LATENCY, SPARSE_LATENCY = 16, 21, 36
LOSERS = 0.15  # the share of the sparse engine's updates that meet another, and wait


def expected_cycles(config: Config, j: sparse.csr_array) -> float:
    """Of one step of one run."""
    spins = j.shape[0]
    groups, seeding = math.ceil(spins / config.lanes), spins / config.seeds / STEPS
    if config.engine == DENSE:
        rows = config.pr * config.pb
        reads = math.ceil(spins / rows) * max(math.ceil(spins / config.pc), rows / config.lanes)
        return max(reads, groups + DENSE_LATENCY) + seeding
    flips = SHARES * spins / config.banks
    busiest = flips + np.sqrt(flips * math.log(config.banks))
    if config.engine == FLIP:
        work = np.maximum(busiest, groups)
        turns = min(config.slots, RUNS)
        return float(np.maximum(work, (work + FLIP_LATENCY) / turns).mean()) + seeding
    work = np.maximum(busiest * list_words(j).mean() * (1 + LOSERS), groups)
    return float(work.mean()) + SPARSE_LATENCY + seeding
