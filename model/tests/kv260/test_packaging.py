"""The Verilog wrapper and the FuseSoC core file, held to the RTL that they describe."""

import re
from pathlib import Path

import pytest
import yaml

import spinfork
from scripts import ROOT
from scripts.vivado.folder import FILES, WRAPPER, write_folder
from spinfork.backends.hardware import simulator, verilator
from spinfork.cli.selftest import selftest
from spinfork.machine.configs import Config
from spinfork.machine.sources import RTL_DIR, rtl_files

TOP = (RTL_DIR / "axi" / "sf_top.sv").read_text()
PARAMETERS = re.findall(r"parameter int (\w+)", TOP)
# No value is a default, so the driver's check of the build registers shows that each gets through.
WIDTHS = {"JBits": 5, "HBits": 9, "FracBits": 10, "WordBits": 14, "GainBits": 8, "PumpBits": 24}
TINY = {"Engine": 1, "Spins": 12, "Lanes": 4, "Banks": 2, "UltraBanks": 1, "Slots": 3} | WIDTHS
TINY |= {"Rows": 6, "Ways": 3}


@pytest.fixture(scope="module")
def core():
    heading, text = (ROOT / "spinfork.core").read_text().split("\n", 1)
    assert heading == "CAPI=2:"
    return yaml.safe_load(text)


def test_the_core_file_lists_the_sources_in_order(core):
    assert [ROOT / name for name in core["filesets"]["rtl"]["files"]] == rtl_files()
    assert [ROOT / name for name in core["filesets"]["wrapper"]["files"]] == [FILES / WRAPPER]


def test_the_core_file_has_the_parameters_and_the_version(core):
    assert list(core["parameters"]) == core["targets"]["lint"]["parameters"] == PARAMETERS
    assert core["name"].endswith(f":{spinfork.__version__}")


def test_the_wrapper_passes_on_every_parameter_and_port_under_its_own_name():
    ports = re.findall(r"(?:input|output) +logic +(?:\[.*\] )?(\w+)", TOP)
    connections = re.findall(r"\.(\w+)\((\w+)\)", (FILES / WRAPPER).read_text())
    assert connections == [(name, name) for name in PARAMETERS + ports]


def test_jobs_run_through_the_wrapper_as_plain_verilog(tmp_path, monkeypatch):
    config = Config.from_parameters("tiny", TINY)
    write_folder(tmp_path, config)
    sources = [tmp_path / "rtl" / path.relative_to(RTL_DIR) for path in rtl_files()]
    harness = Path(simulator.__file__).with_name("harness.cpp")
    options = ["-Wall", "+1364-2001ext+v"]
    built = verilator.build(
        "sf_wrapper", {}, [*sources, tmp_path / WRAPPER], harness, options=options
    )
    monkeypatch.setattr(simulator, "build_simulator", lambda _: built)
    report = selftest("rtl", config)
    assert report.passed and "all 6 rows" in report.checks, str(report)
