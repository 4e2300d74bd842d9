"""Configurations and first jobs that leave lanes, columns, banks and slots unwritten."""

from __future__ import annotations

from scripts.vivado.vectors import folder_jobs, short_job
from spinfork.machine.arithmetic import Widths
from spinfork.machine.configs import DENSE, FLIP, SPARSE, Config
from spinfork.machine.lists import LIST_WAYS
from spinfork.machine.program import Program

_NARROW = Widths(j_bits=3, h_bits=4, frac_bits=7, word_bits=10, gain_bits=5, pump_bits=17)
_WIDE = Widths(j_bits=16, h_bits=20, frac_bits=12, word_bits=16, gain_bits=10, pump_bits=32)

SMALL = {
    config.name: config
    for config in (
        # A read of J is wider than the lanes, and is loaded in two pieces.
        Config("small_dense", DENSE, 30, 2, _WIDE, pr=3, pc=10, pb=2),
        # The lanes are wider than a read, and a block has more than four beats.
        Config("tall_dense", DENSE, 30, 3, _NARROW, pr=5, pc=2, pb=3),
        # A row of J is loaded in three pieces.
        Config("small_flip", FLIP, 18, 6, _WIDE, banks=3, ultra_banks=1, slots=3),
        # One bank and one slot, and a pass of more than four beats.
        Config("lone_flip", FLIP, 10, 2, _NARROW, banks=1),
        # A constraint unit, whose lists, prices and multipliers a first job fills only in part.
        Config("small_rows", FLIP, 9, 3, _WIDE, banks=1, slots=2, rows=9, ways=3),
        # Lists of several words, and a last group that the seeder fills past the last spin.
        Config("small_sparse", SPARSE, 12, 4, _WIDE, banks=2, ultra_banks=1, entries=432),
    )
}


def awkward_sizes(config: Config) -> list[int]:
    """The least sizes, and those beside each width at which the core cuts up a problem."""
    beside = [config.lanes, config.pc] if config.engine == DENSE else [config.lanes, config.banks]
    past = (
        [config.beat_columns, config.pr * config.pb] if config.engine != SPARSE else [LIST_WAYS + 1]
    )
    sizes = {1, 2, 20, *(width - 1 for width in beside), *(width + 1 for width in beside + past)}
    if config.name in SMALL:
        sizes |= {config.spins - 1, config.spins}
    return sorted(size for size in sizes if 1 <= size <= config.spins)


def first_jobs(config: Config) -> dict[str, list[Program]]:
    """By description, the jobs of each simulation."""
    jobs = {f"size {size}": [short_job(config, size)] for size in awkward_sizes(config)}
    size = min(config.lanes + 1, config.spins)
    for runs in sorted({config.slots - 1, config.slots + 1} - {0, 1}):
        jobs[f"size {size}, {runs} runs"] = [short_job(config, size, runs)]
    jobs[f"size {size}, ancilla"] = [short_job(config, size, ancilla=True)]
    jobs[f"size {size}, loaded start"] = [short_job(config, size, loaded=True)]
    for count in sorted({0, 1, config.ways + 1, config.rows}) if config.rows else ():
        for spins in 1, size:
            jobs[f"size {spins}, {count} rows"] = [short_job(config, spins, rows=count)]
    jobs["the Vivado folder's jobs"] = folder_jobs(config)
    return jobs
