"""Whole solves agree on every backend, and hardware gets a configuration that suits."""

import numpy as np
import pytest
from scipy import sparse

from spinfork.errors import InputError
from spinfork.problems import Knapsack, MaxCut, Qubo
from spinfork.solver import Options, plan, solve_problem


def ring(size, weights):
    nodes = np.arange(size)
    return MaxCut(sparse.coo_array((np.resize(weights, size), (nodes, np.roll(nodes, 1)))))


@pytest.mark.parametrize("case", ["maxcut", "qubo", "lagrangian", "slack", "warm", "tiny"])
def test_all_backends_give_the_same_runs(make, same_runs, case):
    problem, options = {
        "maxcut": (make.graph(30), {"runs": 3}),
        "qubo": (make.unconstrained("qubo", 25), {"runs": 3, "polish": False}),
        "lagrangian": (make.knapsack("quadratic", 24), {"runs": 20, "polish": False}),
        "slack": (make.knapsack("weak", 22, top=9), {"runs": 3, "encoding": "slack"}),
        "warm": (make.graph(30), {"runs": 3, "initial_states": np.eye(2, 30)}),
        "tiny": (make.graph(8), {}),
    }[case]
    reference, cpu, rtl = (
        solve_problem(
            problem, Options(backend=backend, config="paper", steps=25, seed=9, **options)
        )
        for backend in ("reference", "cpu", "rtl")
    )
    same_runs(reference, cpu)
    same_runs(reference, rtl)
    assert cpu.cycles is None and rtl.cycles > rtl.total_steps


@pytest.mark.parametrize("problem", [Qubo([]), Qubo([[-1]]), Knapsack([1, 2], [1, 1], 5)])
def test_the_hardware_runs_even_when_the_answer_is_obvious(problem):
    result = solve_problem(problem, Options(backend="rtl", config="paper", steps=50, runs=1))
    assert result.cycles > 50 and result.optimal and result.found_by == "machine"


@pytest.mark.parametrize(
    ("size", "weights", "config"),
    [
        (200, [1, -1], "flip256"),
        (200, [1, 0.123456], "flip256"),
        (800, [1, -1], "flip1k"),
        (800, [1, -5, 7], "sparse20k"),
        (800, [1, 0.123456], "sparse20k"),
        (2000, [1], "sparse20k"),
    ],
)
def test_hardware_gets_the_fastest_configuration_that_rounds_least(size, weights, config):
    chosen = plan(ring(size, weights), Options(backend="rtl"))
    assert chosen.config.name == config and not chosen.warnings


@pytest.mark.parametrize(("weights", "loss"), [([1, 1000], "to zero"), ([5, 7], "to 2 bits")])
def test_rounding_that_changes_the_problem_is_a_warning(weights, loss):
    (warning,) = plan(ring(2000, weights), Options(backend="rtl", config="flip2k")).warnings
    assert loss in warning and "cpu backend" in warning


@pytest.mark.parametrize(
    ("size", "config", "advice"),
    [(257, "paper", "--config flip1k"), (20_481, None, "--backend cpu")],
)
def test_too_large_a_problem_names_what_would_fit(size, config, advice):
    with pytest.raises(InputError, match=advice):
        solve_problem(ring(size, [1]), Options(backend="rtl", config=config))
