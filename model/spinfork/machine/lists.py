"""J as the sparse engine stores it: a list of neighbours for each spin, in that spin's bank."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from spinfork.machine.arithmetic import Ints

if TYPE_CHECKING:
    from spinfork.machine.configs import Config

LIST_WAYS = 3  # neighbours in a word of a list


def list_words(j: sparse.csr_array, ways: int = LIST_WAYS) -> Ints:
    """The words that each spin's list takes: one at least."""
    return np.maximum(-(-np.diff(j.indptr).astype(np.int64) // ways), 1)


def lists(j: sparse.csr_array, ways: int = LIST_WAYS) -> tuple[Ints, Ints, Ints]:
    """Each list's first word, and then the end of the last; each word's spins; their couplings.

    A list's last word is filled up with couplings of zero.
    """
    starts = np.r_[0, np.cumsum(list_words(j, ways))]
    places = np.arange(j.nnz) + np.repeat(starts[:-1] * ways - j.indptr[:-1], np.diff(j.indptr))
    spins, couplings = np.zeros((2, starts[-1] * ways), np.int64)
    spins[places], couplings[places] = j.indices, j.data
    return starts, spins.reshape(-1, ways), couplings.reshape(-1, ways)


def fullest_bank(words: Ints, config: Config) -> int:
    """The most entries that lists of these lengths, in this order, take in one bank."""
    return LIST_WAYS * int(np.bincount(np.arange(len(words)) % config.banks, words).max())


def order_for(j: sparse.csr_array, config: Config) -> Ints | None:
    """None if every bank holds its lists as they are; else a spin for each place.

    The longest lists go first, each to the emptiest bank. The last spin stays, as an ancilla must.
    """
    words, banks = list_words(j), config.banks
    if fullest_bank(words, config) * banks <= config.entries:
        return None
    last, order = len(words) - 1, np.arange(len(words))
    free = [(int(words[last]) * (bank == last % banks), bank) for bank in range(min(banks, last))]
    heapq.heapify(free)
    for spin in np.argsort(-words[:last], kind="stable"):
        filled, place = heapq.heappop(free)
        order[place] = spin
        if place + banks < last:
            heapq.heappush(free, (filled + int(words[spin]), place + banks))
    return order


def room_needed(j: sparse.csr_array, config: Config) -> int:
    """The least `entries` with which this sparse engine would hold J."""
    words, order = list_words(j), order_for(j, config)
    return config.banks * fullest_bank(words if order is None else words[order], config)
