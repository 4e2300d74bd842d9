"""Generated graphs at the limits of `sparse20k`, step for step."""

import random

import numpy as np
import pytest

from spinfork.machine.configs import get_config
from spinfork.machine.lists import list_words
from tb.support.graphs import awkward, flipping, graph, program_on
from tb.support.runner import SEED

CONFIG = get_config("sparse20k")


@pytest.fixture(autouse=True)
def seeded():
    random.seed(SEED)


def test_a_hub_and_awkward_graphs(compare):
    ends = np.random.default_rng(SEED).integers(1500, size=(2, 3000))
    ends[0, :600], ends[1, :600] = 7, np.arange(600) * 2
    graphs = graph(1500, *ends, 8), *awkward(700, CONFIG.lanes, 8).values()
    programs = [program_on(j, CONFIG) for j in graphs]
    compare(CONFIG, programs + [flipping(program) for program in programs])


def test_every_spin_of_a_full_memory_flips(compare):
    """Each spin's list has 5 words in four fifths of the ring, and 4 in the rest."""
    spins, split = CONFIG.spins, CONFIG.spins * 4 // 5
    ring, rest = np.arange(split), np.arange(spins - split)
    ends = [(ring, np.roll(ring, step)) for step in (*range(1, 8), split // 2)]
    ends += [(split + rest, split + np.roll(rest, step)) for step in range(1, 7)]
    j = graph(spins, *np.hstack(ends), 8)
    assert j.nnz == 3 * list_words(j).sum() == CONFIG.entries
    compare(CONFIG, [flipping(program_on(j, CONFIG, steps=1))])
