"""A knapsack's capacity in the constraint unit. The cpu backend has the hardware's bits."""

import numpy as np
import pytest

from spinfork.formats import read
from spinfork.machine.configs import get_config
from spinfork.prepare import Tuning
from spinfork.prepare.cuts import valid_cuts
from spinfork.prepare.packing import prepare_packing
from spinfork.problems import Knapsack
from spinfork.search.choice import batch_search
from spinfork.search.request import Request
from spinfork.solver import Options, plan, solve_problem


def unpolished(problem, config="rows256", **options):
    return solve_problem(problem, Options(config=config, polish=False, threads=1, **options))


def small_knapsacks(count):
    """Of every sort: with ties, lumps, free and worthless items, and weights with no unit."""
    rng = np.random.default_rng(0)
    for at in range(count):
        size = rng.integers(1, 11)
        weights = [
            rng.integers(0, 6, size),
            rng.integers(1, 1000, size),
            100 * rng.integers(1, 4, size) + rng.integers(-3, 4, size),
            rng.random(size),
            10 ** rng.integers(0, 12, size),
        ][at % 5]
        values = [weights, weights + 7, rng.integers(-3, 30, size), rng.random(size)][at % 4]
        yield Knapsack(values, weights, weights @ rng.integers(2, size=size) + at % 3)


def test_no_cut_excludes_a_packing(make):
    rng, tight = np.random.default_rng(1), 0
    for _ in range(100):
        weights = rng.integers(1, rng.choice([5, 1000]), 9)
        capacity = max(weights @ rng.integers(2, size=9), weights.max())
        packings = (rows := make.all_rows(9))[rows @ weights <= capacity]
        loads = packings @ valid_cuts(weights / capacity, rng.random(9)).T
        assert loads.max() <= 1 + 1e-12
        tight += (loads.max(axis=0) > 1 - 1e-12).mean()
    assert tight > 50  # most cuts touch a packing


@pytest.mark.filterwarnings("error")
def test_the_ceiling_holds_and_the_row_admits_only_true_packings(make):
    for problem in small_knapsacks(120):
        numbers = problem.values * 1.0, problem.weights * 1.0, float(problem.capacity)
        prepared, ceiling = prepare_packing(*numbers, Tuning(), get_config("rows256"))
        assert ceiling >= make.optimum(problem)
        rows, row = make.all_rows(problem.size), prepared.rows.matrix
        rows = rows[~rows[:, prepared.cost.h < 0].any(axis=1)]  # h keeps those out
        admitted, fitting = rows @ row.a.toarray()[0] <= row.b[0], problem.feasible(rows)
        assert fitting[admitted].all()
        assert prepared.rows.rounded or admitted[fitting].all()


def test_small_knapsacks_get_their_optimum_unless_a_warning_says_why(make):
    for problem in small_knapsacks(60):
        result, best = unpolished(problem), make.optimum(problem)
        assert result.feasible
        if result.optimal or not result.warnings:
            assert result.objective == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("share", [0.02, 0.5])
@pytest.mark.parametrize("family", ["uncorrelated", "weak", "strong"])
def test_generated_knapsacks_get_their_optimum(make, family, share):
    problem = make.knapsack(family, 120, share, seed=7)
    assert unpolished(problem).objective == make.optimum(problem)


@pytest.mark.parametrize(
    ("name", "optimum"), [("f8_l-d_kp_23_10000", 9767), ("knapPI_2_200_1000_1", 1634)]
)
def test_benchmarks_that_one_price_cannot_find_in_any_order(data, name, optimum):
    problem = read(data(f"knapsack/{name}"))
    for seed in range(5):
        order = np.random.default_rng(seed).permutation(problem.size)
        shuffled = Knapsack(problem.values[order], problem.weights[order], problem.capacity)
        assert unpolished(shuffled, seed=seed).objective == optimum


def test_a_crowd_of_equal_items_fills_the_capacity():
    weights = np.random.default_rng(2).integers(1, 5000, 250)
    result = unpolished(Knapsack(weights, weights, weights.sum() // 2))
    assert (result.objective, result.optimal) == (weights.sum() // 2, True)


def test_a_count_of_items_proves_the_optimum_early(make):
    problem = make.knapsack("strong", 100, 0.1)
    result = unpolished(problem)
    assert (result.objective, result.stopped) == (make.optimum(problem), "optimal")
    assert result.runs < plan(problem, Options(config="rows256")).runs


def test_no_answer_changes_a_later_program(make):
    problem, request = make.knapsack("weak", 40), Request(config="rows256")
    taught, fresh = batch_search(problem, request), batch_search(problem, request)
    taught.observe(np.array([unpolished(problem).solution], dtype=np.uint8))
    one, other = taught.batch(16, 16).program, fresh.batch(160, 16).program
    assert np.array_equal(one.fields, other.fields) and np.array_equal(one.gains, other.gains)
    assert one.coefficients == other.coefficients and one.pricing.start == other.pricing.start


def test_given_runs_are_alike_and_the_tuning_repeats_them(make, same_runs):
    problem = make.knapsack("weak", 40)
    first = unpolished(problem, runs=20, tuning=Tuning(k=1.5))
    assert first.total_steps == 20 * first.tuning["steps"] and first.settings["k"] == 1.5
    *settings, (_, steps) = first.tuning.items()
    same_runs(first, unpolished(problem, runs=20, steps=steps, tuning=Tuning(**dict(settings))))


def test_runs_start_from_the_initial_states(make):
    best = unpolished(problem := make.knapsack("weak", 60))
    again = unpolished(problem, initial_states=[best.solution], steps=1, runs=1)
    assert again.objective == best.objective


def test_wide_weights_are_rounded_with_a_warning_unless_they_have_a_unit(make):
    narrow = make.knapsack("weak", 40)
    even = Knapsack(narrow.values, narrow.weights * 10**6, narrow.capacity * 10**6 + 5)
    result = unpolished(even)
    assert result.objective == make.optimum(narrow) and not result.warnings
    wide = unpolished(Knapsack(even.values, even.weights + np.arange(40), even.capacity))
    assert all(wide.feasibility) and wide.objective >= 0.999 * result.objective
    assert "rounded up to 16 bits" in wide.warnings[0] and "up to 32767" in wide.warnings[0]


def test_a_large_knapsack_is_cut_to_a_core(make):
    problem = make.knapsack("uncorrelated", 1000, share=0.05)
    result = solve_problem(problem, Options(config="rows256", decompose=True))
    assert result.machine.objective == make.optimum(problem)
    assert "fixed 744 of the 1000 items" in result.notes[0] and result.settings["rows"] == 1


def test_pair_values_do_as_well_in_the_unit_as_with_the_host_s_steering(make):
    problem = make.knapsack("quadratic", 60)
    result = unpolished(problem)
    assert result.feasible and result.settings["rows"] == 1
    assert result.objective >= unpolished(problem, config="flip256").objective


def test_the_rtl_solves_a_knapsack_as_the_cpu_does_in_few_cycles(make, same_runs):
    problem = make.knapsack("weak", 100, 0.02)
    result = unpolished(problem, config=None, backend="rtl")
    same_runs(result, unpolished(problem))
    assert (result.config, result.objective) == ("rows256", make.optimum(problem))
    assert result.cycles < 360_444  # a tenth of what `paper` takes for 100 items
