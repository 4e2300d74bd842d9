"""Problems with rows, in the configurations that have a constraint unit."""

from __future__ import annotations

from typing import Any

import numpy as np

from scripts.bench.estimates import rounded
from scripts.bench.hardware import CYCLES_PER_MS, checked_cycles
from scripts.bench.instances import Instance, matching, recorded
from scripts.bench.sampling import SEED, Sample
from scripts.tables import markdown_table
from spinfork import Result, solve
from spinfork.backends import open_backend
from spinfork.machine.configs import get_config
from spinfork.search.choice import batch_search
from spinfork.search.request import Request

CONFIG = "rows1k"
GOALS = {"nug30": 0.5, "tai20a": 1.0}  # percent above the optimum
LENGTHS = 250, 500, 1000, 2000, 4000
SAMPLE_STEPS = 1e6
SEEDS = 5


def assignments(effort: float) -> str:
    """QAPLIB on the RTL: cycles a step, and the time to a solution at 200 MHz."""
    rows = [_assignment(recorded(f"qaplib/{name}.txt"), GOALS[name], effort) for name in GOALS]
    speed = f"cycles a step, runs of {LENGTHS[-1]}"
    solution = "within, %", "run length", "cycles a step", "successes", "time to solution, ms"
    return markdown_table(["file", speed, *solution, "gap of 4 runs, %"], rows)


def unit_quality(_: float) -> str:
    """The default effort with a constraint unit's configuration, and with none."""
    cases = [(recorded(f"qaplib/{name}.txt"), CONFIG) for name in (*GOALS, "bur26a", "kra30a")]
    cases += [(recorded(f"orlib_mkp/mknapcb{at}.txt", 1), "rows256") for at in (1, 5, 7)]
    cases += [(instance, "rows256") for instance in matching("qkp/*")]
    rows = []
    for instance, config in cases:
        row = [instance.name + "-1" * (instance.number is not None), f"`{config}`"]
        for each in config, None:
            results = [_solve(instance, config=each, seed=seed) for seed in range(SEEDS)]
            gaps = [_gap(instance, result) for result in results]
            row += [_range(gaps), rounded(sum(each.total_steps for each in results) / SEEDS)]
        rows.append(row)
    header = "file", "configuration", "gap, %", "steps", "without `--config`: gap, %", "steps"
    return markdown_table(header, rows)


def _assignment(instance: Instance, goal: float, effort: float) -> list[object]:
    def sample(length: int, steps: float, seed: int) -> Sample:
        runs = max(round(steps * effort / length), 1)
        result = _solve(instance, config=CONFIG, steps=length, runs=runs, seed=seed)
        near = instance.percent(result.objectives) <= 100 + goal
        return Sample(length, runs, int(np.count_nonzero(near & result.feasibility)))

    samples = [sample(length, SAMPLE_STEPS, SEED) for length in LENGTHS]
    length = min(samples, key=lambda each: each.steps_needed.high).length
    # New runs, so that choosing the best length does not flatter the rate.
    best = sample(length, 2 * SAMPLE_STEPS, SEED + 1)
    config, per_step = get_config(CONFIG), {}
    with open_backend("rtl", config) as rtl:
        for steps in {length, LENGTHS[-1]}:
            search = batch_search(instance.problem, Request(config=CONFIG, steps=steps, seed=SEED))
            cycles = checked_cycles(rtl, search.batch(0, config.slots).program)
            per_step[steps] = cycles / (config.slots * steps)
    milliseconds = best.steps_needed * (per_step[length] / CYCLES_PER_MS)
    few = [_solve(instance, config=CONFIG, steps=4000, runs=4, seed=seed) for seed in range(SEEDS)]
    worst = max(_gap(instance, result) for result in few)
    solution = goal, length, f"{per_step[length]:.1f}", best, milliseconds
    return [instance.name, f"{per_step[LENGTHS[-1]]:.1f}", *solution, _range([worst])]


def _solve(instance: Instance, **options: Any) -> Result:
    return solve(instance.problem, polish=False, threads=1, **options)


def _gap(instance: Instance, result: Result) -> float:
    return abs(float(instance.percent(result.objective)) - 100) if result.feasible else np.inf


def _range(gaps: list[float]) -> str:
    low, high = ("infeasible" if np.isinf(gap) else f"{gap:.2f}" for gap in (min(gaps), max(gaps)))
    return low if low == high else f"{low} to {high}"
