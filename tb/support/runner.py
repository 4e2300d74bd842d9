"""Builds a module with Verilator and runs a file's cocotb tests on it, from pytest.

The environment chooses how: SEED, WAVES=1, RTL_COVERAGE=1, and RTL_DIR for a copy of the sources.
"""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

import cocotb_tools.config
import pytest
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import Verilator

from scripts import ROOT
from scripts.rtl_package import RTL
from spinfork.backends.hardware import verilator
from spinfork.machine.sources import sources_of

OUTPUT = Path(os.environ.get("BENCH_DIR") or ROOT / "build" / "tb")
MAIN = cocotb_tools.config.share_dir / "lib" / "verilator" / "verilator.cpp"
SEED = int(os.environ.get("SEED") or 1)
WAVES = os.environ.get("WAVES") == "1"
COVERAGE = os.environ.get("RTL_COVERAGE") == "1"


class Simulator(Verilator):
    """cocotb's runner without its own search for Verilator: it runs what `build` made."""

    def _simulator_in_path(self):
        pass


def build(top, parameters, folder):
    # Only the top level's signals are visible, which leaves Verilator free to optimise the rest.
    visible = folder / "visible.vlt"
    rules = ["`verilator_config", f'public_flat_rw -module "{top}" -var "*"']
    if top == "sf_top":  # its benches read the core's trace, and give the counter a head start
        rules.append('public_flat_rd -module "sf_machine" -var "trace_*"')
        rules.append('public_flat_rw -module "sf_machine" -var "cycles_o"')
    visible.write_text("\n".join([*rules, ""]))
    libraries = shlex.quote(str(cocotb_tools.config.libs_dir))
    options = [
        *("--assert", "--vpi", "--timescale", "1ns/1ps"),
        *("--x-initial", "unique", "--x-assign", "unique"),
        # Benches are built side by side, and one C++ file takes half the work of many.
        *("--output-split", "0", "--output-split-cfuncs", "20000"),
        *("-Wno-fatal", "-LDFLAGS", f"-Wl,-rpath,{libraries} -L{libraries} -lcocotbvpi_verilator"),
        *(["--trace", "--trace-structs"] if WAVES else []),
        *(["--coverage-line", "--coverage-toggle"] if COVERAGE else []),
    ]
    sources = [visible, *sources_of(top, RTL)]
    optimise = (
        "-Og" if top in ("sf_machine", "sf_core", "sf_top") else "-O0"
    )  # the least time to build and run
    return verilator.build(top, parameters, sources, MAIN, options=options, optimise=optimise)


def simulate(request, top, parameters, module, **arguments):
    """Run the cocotb tests of a Python module. They find `arguments` in `Bench.arguments`."""
    __tracebackhide__ = True
    folder = OUTPUT / re.sub(r"\W+", "_", f"{request.path.stem}_{request.node.name}").strip("_")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    results = Simulator().test(
        module,
        top,
        hdl_toplevel_lang="verilog",
        build_dir=build(top, parameters, folder).parent,
        test_dir=folder,
        seed=SEED,
        # Every register and memory starts at a random value, so a missing reset shows.
        plusargs=["+verilator+rand+reset+2", f"+verilator+seed+{SEED % 2**30 + 1}"],
        extra_env={
            "BENCH": json.dumps([parameters, arguments], default=str),
            "COCOTB_REWRITE_ASSERTION_FILES": "tb/*/*.py",
            "OPENBLAS_NUM_THREADS": "1",
        },
    )
    assert get_results(results)[0] > 0, "the file has no cocotb test"


def bench(top, **cases):
    """A pytest test that runs the calling file's cocotb tests once for each set of parameters."""

    @pytest.mark.parametrize("case", cases)
    def test(request, case):
        simulate(request, top, cases[case], request.module.__name__)

    return test
