"""Which configuration a problem with rows gets, and what it achieves there."""

import numpy as np
import pytest

from spinfork.errors import InputError
from spinfork.formats import read
from spinfork.prepare import Tuning
from spinfork.problems import ConstrainedProblem, MaxCut, Qubo
from spinfork.solver import Options, plan, solve_problem
from spinfork.solver.runner import Runner


def groups(size, rows):
    """Pick one of each group."""
    a = (np.arange(size) % rows == np.arange(rows)[:, None]).astype(int)
    return ConstrainedProblem(np.arange(size) % 7 + 1, a=a, senses="=", b=1)


def one_hot_qubo(count):
    """`count` groups of three, under a penalty."""
    costs = np.random.default_rng(0).integers(1, 9, 3 * count)
    penalty = 40 * (np.kron(np.eye(count), np.ones((3, 3))) - 2 * np.eye(3 * count))
    best = costs.reshape(-1, 3).min(axis=1).sum() - 40 * count
    return Qubo(penalty + np.diag(costs)), best


def chosen(problem, **options):
    """The configuration, and whether the Programs have rows."""
    made = plan(problem, Options(**options))
    return made.config and made.config.name, "rows" in made.settings


@pytest.mark.parametrize("backend", ["rtl", "kv260"])
@pytest.mark.parametrize(("size", "config"), [(256, "rows256"), (257, "rows1k")])
def test_rows_get_the_smallest_configuration_with_a_unit(backend, size, config):
    assert chosen(groups(size, 64), backend=backend) == (config, True)


@pytest.mark.parametrize(
    ("size", "rows", "options", "message"),
    [
        (200, 65, {"backend": "rtl"}, "65 rows and .* holds 64: use --backend cpu without"),
        (1025, 5, {"backend": "rtl"}, "1025 spins and .* 64 over 1024: use --backend cpu without"),
        (300, 5, {"config": "rows256"}, "300 spins and .*: use --config rows1k, or --backend cpu"),
        (20, 5, {"config": "paper"}, "no unit .*: use --config rows256 or --config rows1k, or"),
    ],
)
def test_a_refusal_names_what_would_hold_the_rows(size, rows, options, message):
    with pytest.raises(InputError, match=message):
        plan(groups(size, rows), Options(**options))


def test_a_row_that_is_too_wide_is_rounded_and_judged_on_its_own_numbers():
    weights = np.random.default_rng(0).integers(10**6, 10**7, 30)
    problem = ConstrainedProblem(-np.arange(1, 31), a=[weights], senses="<=", b=5 * 10**7)
    result = solve_problem(problem, Options(config="rows256", polish=False))
    assert "1 of the rows rounded" in result.warnings[0] and "below about" in result.warnings[0]
    assert result.feasibility == list(result.samples @ weights <= 5 * 10**7) and result.feasible


@pytest.mark.parametrize(
    ("family", "size", "options", "expected"),
    [
        ("weak", 50, {}, (None, False)),
        ("weak", 50, {"config": "paper"}, ("paper", False)),
        ("weak", 50, {"config": "rows1k"}, ("rows1k", True)),
        ("weak", 50, {"config": "rows256", "encoding": "lagrangian"}, ("rows256", False)),
        ("weak", 50, {"config": "rows256", "algorithm": "dsb"}, ("rows256", False)),
        ("weak", 50, {"backend": "rtl"}, ("rows256", True)),
        ("weak", 5000, {"backend": "rtl"}, ("rows256", True)),
        ("weak", 50, {"backend": "rtl", "encoding": "lagrangian"}, ("flip256", False)),
        ("weak", 50, {"backend": "rtl", "tuning": Tuning(c0=1)}, ("flip256", False)),
        ("weak", 50, {"backend": "rtl", "tuning": Tuning(c0=1, eta=0)}, ("rows256", True)),
        ("quadratic", 50, {"backend": "rtl"}, ("rows256", True)),
        ("quadratic", 300, {"backend": "rtl"}, ("rows1k", True)),
        ("quadratic", 1025, {"backend": "rtl"}, ("flip256", False)),
    ],
)
def test_a_knapsack_goes_into_a_unit_where_there_is_one(make, family, size, options, expected):
    assert chosen(make.knapsack(family, size), **options) == expected


def test_the_rows_encoding_needs_a_unit(make):
    with pytest.raises(InputError, match="--config rows256"):
        plan(make.knapsack("weak", 50), Options(config="paper", encoding="rows"))


@pytest.mark.parametrize("way", ["here", "built", "folder", "file"])
def test_a_board_is_not_asked_for_a_unit_that_it_can_do_without(make, tmp_path, monkeypatch, way):
    monkeypatch.chdir(tmp_path)

    def board(name):
        places = {"here": ".", "built": f"build/vivado/{name}"}
        (folder := tmp_path / places.get(way, "bits")).mkdir(parents=True, exist_ok=True)
        (file := folder / f"spinfork_{name}.bit").touch()
        return {"backend": "kv260", "bitstream": {"folder": folder, "file": file}.get(way)}

    knapsack, graph = make.knapsack("weak", 50), MaxCut(np.diag(np.arange(299) % 7 + 1, 1))
    large = MaxCut(np.diag(np.arange(2999) % 100 + 1, 1))
    assert chosen(knapsack, **board("flip256")) == ("flip256", False)
    assert chosen(graph, **board("dense1k")) == ("dense1k", False)
    assert chosen(large, decompose=True, **board("paper")) == ("paper", False)
    assert chosen(knapsack, **board("rows1k")) == ("rows1k", True)
    assert chosen(groups(20, 5), **board("rows1k")) == ("rows1k", True)
    assert chosen(graph, **board("rows1k")) == ("rows1k", False)
    assert chosen(large, decompose=True, **board("rows1k")) == ("rows1k", False)
    assert chosen(knapsack, **board("rows256")) == ("rows256", True)


@pytest.mark.parametrize(
    ("count", "config", "raced"),
    [(10, "rows256", True), (10, "paper", False), (65, "rows256", False)],
)
def test_hidden_rows_are_raced_only_where_a_unit_holds_them(count, config, raced):
    problem, best = one_hot_qubo(count)
    assert plan(problem).notes
    result = solve_problem(problem, Options(config=config, threads=1))
    assert (result.objective, result.config) == (best, config)
    assert bool(plan(problem, Options(config=config)).notes) == raced


def test_every_program_of_a_solve_that_learns_suits_the_configuration(monkeypatch):
    programs, perform = [], Runner.perform

    def spy(self, given, *rest):
        programs.extend(given)
        return perform(self, given, *rest)

    monkeypatch.setattr(Runner, "perform", spy)
    rng = np.random.default_rng(0)
    a, pairs = rng.integers(1, 50, (3, 80)), np.triu(rng.integers(-9, 10, (80, 80)), 1)
    problem = ConstrainedProblem(np.zeros(80), pairs, a=a, senses="<=", b=600)
    assert solve_problem(problem, Options(config="rows256", threads=1)).feasible
    assert min(program.spins for program in programs) < 80  # a part
    assert {(each.widths.j_bits, each.widths.h_bits) for each in programs} == {(8, 20)}


@pytest.mark.parametrize(("name", "best"), [("nug30", 6124), ("tai20a", 703482)])
def test_assignments_come_within_3_percent_and_the_rtl_agrees(data, same_runs, name, best):
    problem = read(data(f"qaplib/{name}.txt"))
    effort = {"steps": 4000, "runs": 4, "polish": False}
    for seed in range(3):
        result = solve_problem(problem, Options(config="rows1k", seed=seed, **effort))
        assert result.feasible and result.objective <= 1.03 * best
    rtl = solve_problem(problem, Options(backend="rtl", seed=seed, **effort))
    same_runs(result, rtl)
    assert rtl.config == "rows1k" and rtl.cycles <= 40 * rtl.total_steps


def test_a_multidimensional_knapsack_comes_within_1_percent(data):
    problem = read(data("orlib_mkp/mknapcb1.txt"), problem=1)
    result = solve_problem(problem, Options(config="rows256", polish=False))
    assert result.feasible and result.objective >= 0.99 * 24381 and not result.warnings
