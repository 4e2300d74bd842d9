"""`spinfork selftest`: compare the simulated RTL or a board with the reference, and time a step."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from spinfork.backends import HARDWARE_BACKENDS, open_backend
from spinfork.backends.hardware.driver import Driver
from spinfork.backends.hardware.overlay import CLOCK_MHZ, stem
from spinfork.backends.hardware.samples import random_graph, sample, with_rows
from spinfork.backends.hardware.sharing import BoardBackend
from spinfork.backends.reference import ReferenceBackend
from spinfork.errors import InputError
from spinfork.machine.arithmetic import limits
from spinfork.machine.configs import Config, all_configs, get_config
from spinfork.machine.program import Outcome, Program
from spinfork.prepare import prepare
from spinfork.problems import Ising

CHECK_STEPS = 24
TIMED_STEPS = {"rtl": 200, "kv260": 50_000}  # on a board, enough to dwarf the driver's own time


@dataclass(frozen=True)
class SelftestReport:
    """What a self-test found. `str()` gives the text that the command prints."""

    backend: str
    config: str
    checks: dict[str, str | None]  # each check, and how it failed
    cycles_per_step: float  # from the core's counter
    clock_mhz: float | None  # as the board reports it
    seconds_per_step: float | None  # by the host's clock; only from a board

    @property
    def passed(self) -> bool:
        """Whether every check gave the reference's bits."""
        return not any(self.checks.values())

    def __str__(self) -> str:
        lines = [f"configuration {self.config} on {self.backend}"]
        for name, fault in self.checks.items():
            lines.append(f"FAILED  {name}: {fault}" if fault else f"ok      {name}")
        mhz = self.clock_mhz or CLOCK_MHZ
        clock = "the board's" if self.clock_mhz else "an assumed"
        lines.append(
            f"{self.cycles_per_step:.1f} cycles a step on a full-size spin glass: "
            f"{1e3 * self.cycles_per_step / mhz:.1f} ns at {clock} {mhz:.4g} MHz"
        )
        if self.seconds_per_step is not None:
            lines.append(f"{1e9 * self.seconds_per_step:.1f} ns a step, measured by the host")
        return "\n".join([*lines, "passed" if self.passed else "FAILED"])


def _checks(config: Config, rng: np.random.Generator) -> Iterator[tuple[str, Program]]:
    widths, spins = config.widths, config.spins
    yield f"all {spins} spins", sample(config, spins, config.slots + 1, CHECK_STEPS, rng)
    ragged = sample(config, max(min(spins - 1, 101), 2), 2, CHECK_STEPS, rng)
    yield f"{ragged.spins} spins, the last an ancilla", replace(ragged, ancilla=True)
    shape = ragged.runs, ragged.spins
    start = rng.integers(*limits(widths.frac_bits), shape), rng.integers(-9, 9, shape)
    yield "start values from the host", replace(ragged, start=start)
    wide = rng.integers(*limits(widths.h_bits), ragged.spins, endpoint=True)
    yield "fields that saturate", replace(ragged, fields=wide)
    yield "a single spin", sample(config, 1, 1, CHECK_STEPS, rng)
    if config.rows:
        yield "one row", with_rows(ragged, 1, rng)
        full = sample(config, spins, config.slots, CHECK_STEPS, rng)
        yield f"all {config.rows} rows", with_rows(full, config.rows, rng)


def _difference(found: Outcome, expected: Outcome) -> str | None:
    wrong = (found.spins != expected.spins).any(axis=1) | (found.energies != expected.energies)
    if found.violations is not None and (broken := found.violations != expected.violations).any():
        return f"{broken.sum()} of {len(broken)} runs differ in how far they break the rows"
    if not wrong.any():
        return None
    run = int(wrong.argmax())
    return (
        f"{wrong.sum()} of {len(wrong)} runs differ; run {run} has "
        f"{(found.spins[run] != expected.spins[run]).sum()} wrong spins and energy "
        f"{found.energies[run]} for {expected.energies[run]}"
    )


def _spin_glass(config: Config, steps: int, rng: np.random.Generator) -> Program:
    """Couplings of +1 and -1 with the automatic settings, so that it flips as users' do."""
    upper = random_graph(config, config.spins, rng).astype(np.float64)
    upper.data = rng.choice((-1.0, 1.0), upper.nnz)
    problem = Ising(sparse.csr_array(upper + upper.T), np.zeros(config.spins))
    return prepare(problem, config=config).program(steps, config.slots)


def selftest(
    backend_name: str, config: str | Config | None = None, bitstream: Path | None = None
) -> SelftestReport:
    """Test a hardware backend. The default configuration is the bitstream's, or else `paper`."""
    if backend_name not in HARDWARE_BACKENDS:
        raise InputError(f"a self-test is for {' or '.join(HARDWARE_BACKENDS)}, not {backend_name}")
    if bitstream is not None and backend_name != "kv260":
        raise InputError(f"a bitstream is for the kv260 backend, not for {backend_name}")
    if config is None:
        named = (name for name in all_configs() if bitstream and bitstream.stem == stem(name))
        config = next(named, "paper")
    if isinstance(config, str):
        config = get_config(config)

    rng, reference = np.random.default_rng(0), ReferenceBackend()
    with open_backend(backend_name, config, bitstream=bitstream) as driver:
        assert isinstance(driver, Driver | BoardBackend)
        checks = {
            name: _difference(driver.run(program), reference.run(program))
            for name, program in _checks(config, rng)
        }
        timed = _spin_glass(config, TIMED_STEPS[backend_name], rng)
        driver.run(replace(timed, steps=1))  # loads J
        began = time.perf_counter()
        outcome = driver.run(timed)
        seconds = time.perf_counter() - began
        clock_mhz = driver.transport.clock_mhz

    # The long job is too slow for the reference, but its energies must be those of its spins.
    spins = outcome.spins.astype(np.int64)
    energies = -(spins * (timed.couplings.matrix @ spins.T).T).sum(axis=1) // 2
    checks[f"energies after {timed.steps} steps"] = _difference(
        outcome, replace(outcome, energies=energies)
    )
    steps = timed.steps * timed.runs
    cycles = (outcome.cycles or 0) / steps
    measured = seconds / steps if clock_mhz else None
    return SelftestReport(backend_name, config.name, checks, cycles, clock_mhz, measured)
