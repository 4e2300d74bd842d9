"""The quality of answers, through `spinfork.solve` with no tuning option."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from scripts.bench.estimates import mean_with_error, rounded
from scripts.bench.instances import Instance, matching, named
from scripts.bench.sampling import SEED
from scripts.tables import markdown_table
from spinfork import Knapsack, Problem, Result, solve

SEEDS = 5


def gset(effort: float) -> str:
    """The mean cut of every G-set graph at 2000 steps."""
    rows, runs = [], max(round(128 * effort), 2)
    for instance in matching("gset/*"):
        result, _ = _solve(instance, steps=2000, runs=runs)
        percent = instance.percent(result.objectives)
        size = f"{instance.problem.size:,}", f"{instance.ising.j.nnz // 2:,}"
        cuts = f"{instance.listed:,.0f}", f"{result.objective:,}", mean_with_error(percent, 2)
        rows.append([instance.name, *size, *cuts])
    header = "graph", "nodes", "edges", "listed", f"best of {runs}", "mean, %"
    return markdown_table(header, rows)


def hard(effort: float) -> str:
    """Long runs on G14, G22 and K2000."""
    rows = []
    for name, steps, runs in ("G14", 100_000, 256), ("G22", 20_000, 256), ("K2000", 20_000, 128):
        instance = named(name)
        result, seconds = _solve(instance, steps=steps, runs=max(round(runs * effort), 2))
        hits = f"{result.objectives.count(result.objective)} / {result.runs}"
        cuts = f"{instance.listed:,.0f}", f"{result.objective:,}", hits
        rows.append(
            [name, f"{steps:,}", *cuts, mean_with_error(result.objectives, 1), rounded(seconds)]
        )
    header = "graph", "run length", "best known", "best found", "runs at it", "mean", "seconds"
    return markdown_table(header, rows)


def widths(_: float) -> str:
    """Short runs with the word lengths of the dense engine's configurations."""
    result = _solve(named("dense256"), config="paper", steps=128, runs=200)[0]
    mean = mean_with_error(result.objectives, 0)
    rows = [["dense256", "`paper`", "mean of 200 runs of 128 steps", mean]]
    for name in "G1", "G7":
        result = _solve(named(name), config="dense1k", steps=1000, runs=4 * 500)[0]
        cuts = np.reshape(result.objectives, (-1, 4)).max(axis=1)
        measure = f"best of 4 runs of 1000 steps; the worst of {len(cuts)} trials"
        rows.append([name, "`dense1k`", measure, f"{cuts.min():,}"])
    for row in rows:
        row.append(f"{named(row[0]).listed:,.0f}")
    return markdown_table(["graph", "configuration", "measure", "cut", "best known"], rows)


def biqmac(_: float) -> str:
    """The Biq Mac files at the default effort."""
    rows = []
    for instance in matching("biqmac_*"):
        solves = [_solve(instance, seed=seed) for seed in range(SEEDS)]
        reached = sum(_reaches(instance, result.objective) for result, _ in solves)
        hits = sum(_reaches(instance, each) for result, _ in solves for each in result.objectives)
        runs = sum(len(result.objectives) for result, _ in solves)
        median = sorted(seconds for _, seconds in solves)[SEEDS // 2]
        counts = f"{reached} / {SEEDS}", f"{hits:,} / {runs:,}"
        rows.append([instance.name, f"{instance.listed:,.0f}", *counts, rounded(median)])
    header = ("file", "best known", "seeds that reach it", "runs that do", "seconds")
    return markdown_table(header, rows)


def knapsack(_: float) -> str:
    """Knapsacks and quadratic knapsacks at the default effort."""
    groups = ("knapsack/f*", "paper"), ("knapsack/knapPI_?_[12]00_*", "paper"), ("qkp/*", None)
    rows = []
    for pattern, config in groups:
        for instance in matching(pattern):
            solves = [_solve(instance, config=config, seed=seed) for seed in range(SEEDS)]
            values = [result.objective * result.feasible for result, _ in solves]
            percent = instance.percent(values).round(4)  # one listed optimum is itself rounded
            seconds = rounded(max(seconds for _, seconds in solves))
            shares = f"{percent.min():.2f}", f"{percent.mean():.2f}", seconds
            listed = f"{instance.listed:,.10g}"
            rows.append([instance.name, config or "", listed, *shares])
    shares = f"worst of {SEEDS} seeds, %", "mean, %", "seconds"
    return markdown_table(["file", "configuration", "listed", *shares], rows)


def rtl_knapsack(_: float) -> str:
    """Knapsacks of up to 200 items, solved by the RTL with a constraint unit and without."""
    rows = []
    for instance in matching("knapsack/f*") + matching("knapsack/knapPI_?_[12]00_*"):
        row, cycles = [instance.name], []
        for config in "paper", "rows256":
            result = _solve(instance, backend="rtl", config=config, threads=None)[0]
            assert result.cycles is not None
            cycles.append(result.cycles)
            row += [f"{instance.percent(result.objective * result.feasible):.2f}"]
            row += [f"{result.cycles:,}" + " (proved)" * (result.stopped == "optimal")]
        worst = min(_shuffled_value(instance.problem, seed) for seed in range(SEEDS))
        rows.append([*row, rounded(cycles[0] / cycles[1]), f"{instance.percent(worst):.2f}"])
    sides = "`paper`, %", "cycles", "`rows256`, %", "cycles", "times fewer"
    return markdown_table(["file", *sides, f"`rows256`, worst of {SEEDS} shuffles, %"], rows)


def _shuffled_value(problem: Problem, seed: int) -> float:
    assert isinstance(problem, Knapsack)
    order = np.random.default_rng(seed).permutation(problem.size)
    shuffled = Knapsack(problem.values[order], problem.weights[order], problem.capacity)
    result = solve(shuffled, config="rows256", polish=False, seed=seed, threads=1)
    return result.objective * result.feasible


def polish(_: float) -> str:
    """What the host's polish adds on the large tori."""
    rows = []
    for instance in named("G32"), named("G81"):
        results = [
            _solve(instance, steps=2000, runs=64, seed=seed, polish=True)[0]
            for seed in range(SEEDS)
        ]
        own = instance.percent([result.machine.objective for result in results if result.machine])
        polished = instance.percent([result.objective for result in results])
        shares = mean_with_error(own, 2), mean_with_error(polished, 2), f"{polished.min():.2f}"
        rows.append([instance.name, *shares])
    header = "graph", "machine's best, %", "polished, %", f"worst of {SEEDS} seeds"
    return markdown_table(header, rows)


def _solve(instance: Instance, **options: Any) -> tuple[Result, float]:
    """A solve on one thread, and its CPU seconds."""
    problem, start = instance.problem, time.process_time()
    options = {"polish": False, "seed": SEED, "threads": 1} | options
    result = solve(problem, **options)
    return result, time.process_time() - start


def _reaches(instance: Instance, objective: float) -> bool:
    return (
        objective >= instance.listed if instance.problem.maximize else objective <= instance.listed
    )
