"""The default length and number of runs. They depend on neither the backend nor the clock."""

from __future__ import annotations

from spinfork.machine.configs import Config
from spinfork.prepare.traits import Traits

STEPS_PER_SPIN = 10
MIN_STEPS, MAX_STEPS = 200, 10_000
MIN_RUNS, MAX_RUNS = 32, 256
#: Where each spin has a few couplings of unequal size, more runs help more than longer ones.
RUGGED_FACTOR = 8
#: Spins times steps times runs, with a coupling counting as a small share of a spin.
WORK, COUPLING_SHARE = 6e8, 1 / 200
HUGE_WORK, HUGE_STEPS = 4e9, 1000  # the most work, and the least steps that it may leave
#: With a hardware configuration, little enough to simulate the RTL.
HARDWARE_STEPS, HARDWARE_RUNS = 1000, 16
UNIT_STEPS, UNIT_RUNS, UNIT_CYCLES = 4000, 64, 1e6  # with a constraint unit, at most
ROW_WORK, ROW_RUNS, ROW_ENTRY_SHARE = 4e8, 8, 1 / 3


def default_effort(spins: int, couplings: int, traits: Traits, hardware: bool) -> tuple[int, int]:
    """Steps and runs: about a second of one core, less for small problems, more for huge ones."""
    steps = min(max(STEPS_PER_SPIN * spins, MIN_STEPS), MAX_STEPS)
    steps = -(-steps // 100) * 100
    if hardware:
        return min(steps, HARDWARE_STEPS), HARDWARE_RUNS
    step_work = spins + COUPLING_SHARE * couplings
    rugged = traits.degree < 5 and traits.spread > 0.4
    most = min(4 * spins, MAX_RUNS) * (RUGGED_FACTOR if rugged else 1)
    runs = min(int(WORK / (steps * step_work)), most)
    # A huge problem gets shorter runs rather than fewer, since polish gains by merging them.
    affordable = int(HUGE_WORK / (MIN_RUNS * step_work)) // 1000 * 1000
    return min(steps, max(affordable, HUGE_STEPS)), max(runs // MIN_RUNS, 1) * MIN_RUNS


def row_step_work(spins: int, couplings: int, entries: int) -> float:
    """The work of a step with rows, in spins. Few spins flip, but each entry of a row is dear."""
    return spins + COUPLING_SHARE * couplings / 4 + ROW_ENTRY_SHARE * entries


def row_effort(spins: int, step_work: float) -> tuple[int, int]:
    """Steps and runs with rows, for which no kernel gains from many runs at once."""
    steps = min(STEPS_PER_SPIN * spins, MAX_STEPS, int(ROW_WORK / ROW_RUNS / step_work))
    steps = -(-max(steps, MIN_STEPS) // 100) * 100
    runs = min(int(ROW_WORK / (steps * step_work)), 4 * spins, MAX_RUNS)
    return steps, max(runs // ROW_RUNS, 1) * ROW_RUNS


def unit_effort(spins: int, depth: int, config: Config) -> tuple[int, int]:
    """Steps and runs on a constraint unit, where a spin is in `depth` rows at most."""
    step_cycles = -(-spins // config.lanes) * max(-(-depth // config.ways), 1)
    affordable = UNIT_CYCLES / step_cycles / config.slots  # steps of a full batch
    steps = max(min(STEPS_PER_SPIN * spins, UNIT_STEPS, int(affordable)), MIN_STEPS)
    steps = -(-steps // 100) * 100
    runs = min(int(affordable / steps) * config.slots, 4 * spins, UNIT_RUNS)
    return steps, max(runs // config.slots, 1) * config.slots
