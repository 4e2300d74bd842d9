"""Print cycles a step over the design space around a configuration, from real runs and no RTL.

python -m scripts.sizing FILE... [--config flip256]
"""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from scripts.cycle_model import Flips, flip_traces, job_cycles, layout_of
from scripts.sparse_model import Lists
from scripts.tables import markdown_table
from spinfork.formats import read
from spinfork.machine.configs import DENSE, FLIP, Config, get_config
from spinfork.machine.program import Program
from spinfork.search.choice import batch_search
from spinfork.search.request import Request

SLOTS = 1, 2, 4, 8, 16
LANES = 16, 32, 64, 128


def flip_table(program: Program, flips: Flips, config: Config) -> str:
    """Against banks, lanes and runs in flight."""
    layout, steps, rows = layout_of(program, config), program.steps * program.runs, []
    for banks, lanes in itertools.product((1, 2, 4, 8), LANES):
        designs = (replace(config, banks=banks, lanes=lanes, slots=count) for count in SLOTS)
        rows.append(
            [banks, lanes, *(f"{job_cycles(flips, d, layout) / steps:.1f}" for d in designs)]
        )
    return markdown_table(["banks", "lanes", *(f"{count} in flight" for count in SLOTS)], rows)


def sparse_table(traces: Mapping[str, tuple[Program, Flips]], config: Config) -> str:
    """Against lanes, banks and the neighbours in a word, with a bound for more slots."""
    rows = []
    for lanes, banks, ways in itertools.product(LANES[1:], (4, 8, 16), (2, 3, 4)):
        design, cells = replace(config, lanes=lanes, banks=banks), []
        for program, flips in traces.values():
            j = Lists.of(program.couplings.matrix, lanes, ways)
            cycles = job_cycles(flips, design, j) / (program.steps * program.runs)
            # With other runs to fill every gap, the lanes or the busiest bank would set the pace.
            words = flips.sum(axis=(0, 1)) * np.diff(j.starts) / (program.steps * program.runs)
            busiest = np.bincount(np.arange(program.spins) % banks, words).max()
            cells.append(f"{cycles:.0f} ({max(busiest, -(-program.spins // lanes)):.0f})")
        rows.append([lanes, banks, ways, *cells])
    return markdown_table(["lanes", "banks", "neighbours in a word", *traces], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--config", default="flip256")
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--runs", type=int, help="by default 16, or 1 for the sparse engine")
    options = parser.parse_args()
    config = get_config(options.config)
    if config.engine == DENSE:
        parser.error(f"{config.name} has the dense engine, whose steps all take the same time")
    runs, traces = options.runs or (max(SLOTS) if config.engine == FLIP else 1), {}
    for path in options.files:
        search = batch_search(read(path), Request(config=config.name, steps=options.steps))
        program = search.batch(0, runs).program
        traces[path.stem] = program, (flips := flip_traces(program))
        print(f"{path.stem}: {flips[:, 1:].sum(axis=2).mean():.1f} flips a step")
        if config.engine == FLIP:
            print(f"\n{flip_table(program, flips, config)}\n")
    if config.engine != FLIP:
        print("\nCycles a step, and in brackets a bound for any number of runs in flight:\n")
        print(sparse_table(traces, config))


if __name__ == "__main__":
    main()
