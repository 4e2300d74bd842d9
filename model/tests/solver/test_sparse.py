"""Which problems get the sparse engine, what its lists hold, and whole solves through it."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from spinfork.backends.hardware.packets import couplings_packet
from spinfork.errors import InputError
from spinfork.machine.configs import Config, get_config, holds_entries, spins_held
from spinfork.machine.lists import lists, order_for, room_needed
from spinfork.prepare import Tuning, prepare
from spinfork.problems import MaxCut
from spinfork.search import cores
from spinfork.solver import Options, plan, solve_problem
from tb.support.configs import ODD_SPARSE

CONFIG = get_config("sparse20k")


def graph(spins, edges, heaviest=1, hub=0, seed=0):
    """Random edges, and `hub` more from the first spin."""
    rng = np.random.default_rng(seed)
    first, second = rng.integers(spins, size=(2, edges))
    ends = np.sort(np.c_[np.r_[first, [0] * hub], np.r_[second, 1 : hub + 1]].astype(int))
    ends = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)
    weights = rng.integers(1, heaviest + 1, len(ends)) * rng.choice((-1, 1), len(ends))
    upper = sparse.csr_array((weights, tuple(ends.T)), (spins, spins))
    return MaxCut(upper + upper.T)


def chosen(problem, **options):
    return plan(problem, Options(**{"backend": "rtl"} | options)).config.name


@pytest.mark.parametrize(
    ("spins", "edges", "heaviest", "config"),
    [
        (60, 200, 1, "flip256"),
        (800, 1600, 1, "flip1k"),
        (800, 1600, 50, "sparse20k"),
        (800, 20_000, 50, "rows1k"),
        (2000, 20_000, 1, "flip2k"),
        (2000, 4000, 50, "sparse20k"),  # which alone does not round it to 2 bits
        (2000, 200_000, 50, "flip2k"),  # which alone holds it
        (2049, 4000, 1, "sparse20k"),
    ],
)
def test_the_fastest_of_those_that_round_least_is_chosen(spins, edges, heaviest, config):
    assert chosen(graph(spins, edges, heaviest)) == config


def test_a_board_is_asked_for_the_sparse_engine_only_if_it_has_or_needs_it(tmp_path):
    board = {"backend": "kv260", "bitstream": tmp_path}
    weighted, large = graph(2000, 4000, 50), graph(3000, 4000)
    assert (chosen(weighted, **board), chosen(large, **board)) == ("flip2k", "sparse20k")
    assert chosen(large, decompose=True, **board) == "flip2k"
    (tmp_path / "spinfork_sparse20k.bit").touch()
    assert chosen(weighted, **board) == chosen(large, decompose=True, **board) == "sparse20k"


@pytest.mark.parametrize("options", [{"backend": "rtl"}, {"config": "sparse20k"}])
def test_too_many_entries_are_refused_with_both_numbers(options):
    problem = graph(5000, 160_000)
    message = f"J has {problem.weights.nnz} entries and .* holds 294912: use --backend cpu"
    with pytest.raises(InputError, match=message):
        plan(problem, Options(**options))
    parts = plan(problem, Options(decompose=True, **options))
    assert parts.config == CONFIG and 2048 < parts.spins < 5000


def test_a_refusal_says_when_only_the_padding_is_too_much_and_what_else_would_do():
    with pytest.raises(InputError, match=r"J has 28\d+ entries, which take 30\d+ in lists, and"):
        plan(graph(20_000, 143_000), Options(backend="rtl"))
    with pytest.raises(InputError, match="use --config flip2k, or --backend cpu"):
        plan(graph(2000, 200_000), Options(config="sparse20k"))


@pytest.mark.parametrize(("edges", "hub"), [(100_000, 0), (0, 19_999), (80_000, 19_999)])
def test_20000_spins_with_200000_entries_are_held_and_never_made_dense(edges, hub):
    ising = graph(20_000, edges, 100, hub).ising()
    tracemalloc.start()
    packet = couplings_packet(prepare(ising, Tuning(), CONFIG).program(1), CONFIG)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(packet) <= 16 * (ising.j.nnz // 3 + 20_001) and peak < 100e6


@given(st.integers(1, 30), st.integers(0, 200), st.integers(0, 29), st.integers(0, 2**32))
def test_the_lists_are_j_and_any_part_of_the_promised_size_fits(spins, edges, hub, seed):
    j = graph(spins, edges, 3, min(hub, spins - 1), seed).weights
    starts, neighbours, couplings = lists(j)
    rebuilt = np.zeros(j.shape, int)
    np.add.at(
        rebuilt, (np.repeat(np.arange(spins), np.diff(starts))[:, None], neighbours), couplings
    )
    np.testing.assert_array_equal(rebuilt, j.toarray())
    config = Config.from_parameters("small", ODD_SPARSE | {"Entries": 180})
    if (order := order_for(j, config)) is not None:
        assert sorted(order) == list(range(spins)) and order[-1] == spins - 1
    assert room_needed(j, config) >= j.nnz
    part = np.random.default_rng(seed).permutation(spins)[: spins_held(config, j)]
    assert holds_entries(config, j[part][:, part])


def test_a_solve_that_learns_is_the_same_on_the_rtl(same_runs):
    problem = graph(150, 400, 20)
    results = [
        solve_problem(problem, Options(backend=name, config="sparse20k", runs=6, threads=1))
        for name in ("cpu", "rtl")
    ]
    same_runs(*results)
    assert results[1].cycles and not results[1].warnings


def test_a_board_uses_a_bitstream_that_it_has_unless_its_workers_are_remote(tmp_path):
    (tmp_path / "spinfork_rows256.bit").touch()
    board = {"backend": "kv260", "bitstream": tmp_path}
    assert chosen(graph(60, 200), **board) == "rows256"
    assert chosen(graph(60, 200), scheduler="tcp://localhost:8786", **board) == "flip256"


def test_a_knapsack_is_refused_or_cut_to_a_core_before_its_full_j_is_built(make):
    problem = make.knapsack("weak", 10_000)
    with pytest.raises(InputError, match="holds 541 with every pair coupled: use --backend cpu"):
        plan(problem, Options(config="sparse20k"))
    assert plan(problem, Options(config="sparse20k", decompose=True)).spins == 541
    assert not holds_entries(CONFIG, sparse.csr_array(1 - np.eye(542)))


def test_a_reduction_that_would_overfill_the_lists_is_not_made(monkeypatch):
    problem, options = graph(300, 450), Options(config="sparse20k", runs=4, threads=1)
    assert any("reduc" in note for note in solve_problem(problem, options).notes)
    monkeypatch.setattr(cores, "holds_entries", lambda *_: False)
    assert not any("reduc" in note for note in solve_problem(problem, options).notes)
