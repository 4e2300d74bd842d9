"""Deal a Program's rows to the constraint unit's ways.

Each way prices one row in a cycle, and takes one of a spin's entries in a cycle. So a step is
quickest when every spin's entries are spread evenly. The order of the rows changes no result.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spinfork.machine.arithmetic import Ints
from spinfork.machine.configs import Config
from spinfork.machine.rows import RowMatrix


class Deal(NamedTuple):
    """Rows as the unit holds them. A rank is one row of each way."""

    rows: Ints  # (ranks, ways): the Program's row in each place, or -1 for an empty one
    entry_ranks: Ints  # (spins, layers, ways), rising from layer to layer
    coefficients: Ints  # likewise; a spin with fewer entries is filled up with zeros

    @property
    def ranks(self) -> int:
        """The rows of the fullest way, and at least 1."""
        return len(self.rows)

    @property
    def layers(self) -> int:
        """The most entries that a spin has in one way, and at least 1."""
        return int(self.entry_ranks.shape[1])

    def placed(self, values: Ints) -> Ints:
        """A value for each row as (ranks, ways), with zero for an empty one."""
        return np.append(values, 0)[self.rows]


@lru_cache(maxsize=4)
def deal(matrix: RowMatrix, config: Config) -> Deal:
    """The rows, which `config` must have room for."""
    a = matrix.a.toarray()
    members = _members(a != 0, config.ways, config.rows // config.ways)
    rows = np.full((max(1, *map(len, members)), config.ways), -1)
    for way, own in enumerate(members):
        rows[: len(own), way] = own
    columns = np.pad(a, ((0, 1), (0, 0)))[rows].transpose(2, 0, 1)
    layers = max(np.count_nonzero(columns, axis=1).max(), 1)
    ranks = np.sort(np.argsort(columns == 0, axis=1, kind="stable")[:, :layers], axis=1)
    return Deal(rows, ranks, np.take_along_axis(columns, ranks, axis=1))


def _members(present: Ints, ways: int, room: int) -> list[list[int]]:
    """Greedily: the row that cares most goes to the way with which it shares the fewest spins."""
    shared = present.astype(np.float64) @ present.T
    clashes = np.zeros((len(present), ways))
    members: list[list[int]] = [[] for _ in range(ways)]
    left = list(range(len(present)))
    while left:
        row = left.pop(int(np.ptp(clashes[left], axis=1).argmax()))
        choices = [(clashes[row, way], len(own), way) for way, own in enumerate(members)]
        way = min(choice for choice in choices if choice[1] < room)[2]
        members[way].append(row)
        clashes[:, way] += shared[row]
    return members
