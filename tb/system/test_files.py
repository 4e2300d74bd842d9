"""Problem files, through the real readers and preparation, step for step on the named cores."""

import pytest

from scripts import ROOT
from spinfork.machine.configs import get_config

EXAMPLES = ROOT / "examples"
ENCODINGS = ("slack", "lagrangian")  # h in J through the ancilla, and h in words of its own


@pytest.mark.parametrize("config", ["paper", "flip256"])
def test_generated_instances(compare, programs_of, config):
    programs = programs_of(EXAMPLES / "maxcut250.txt", config, 40)
    programs += programs_of(EXAMPLES / "maxcut60.txt", config, 60, runs=3)
    for encoding in ENCODINGS:
        programs += programs_of(EXAMPLES / "knapsack20.txt", config, 60, runs=2, encoding=encoding)
    assert any(program.ancilla for program in programs)
    assert any(abs(program.fields).max() >> program.widths.j_bits for program in programs)
    assert any(program.coefficients.u for program in programs)
    compare(get_config(config), programs)


@pytest.mark.parametrize("graph", ["G7", "G11"])
def test_gset_on_the_dense_engine(compare, programs_of, data, graph):
    compare(get_config("dense1k"), programs_of(data(f"gset/{graph}.txt"), "dense1k", 40))


def test_a_whole_gset_run_on_the_flip_engine(compare, programs_of, data):
    path = data("gset/G1.txt")
    programs = programs_of(path, "flip1k", 25, runs=2, tunings=["HdSB"])
    programs += programs_of(path, "flip1k", 1000, tunings=["automatic"])
    assert (programs[-1].spins, programs[-1].steps) == (800, 1000)
    compare(get_config("flip1k"), programs)


def test_gset_on_the_largest_flip_engine(compare, programs_of, data):
    path = data("gset/G22.txt")
    programs = programs_of(path, "flip2k", 25, runs=2, tunings=["HdSB", "automatic"])
    compare(get_config("flip2k"), programs)


@pytest.mark.parametrize("config", ["paper", "flip256"])
def test_knapsacks(compare, programs_of, data, config):
    large = data("knapsack/knapPI_1_100_1000_1")
    small = sorted(large.parent.glob("f*"))
    assert len(small) == 10
    programs = []
    for encoding in ENCODINGS:
        programs += programs_of(large, config, 50, encoding=encoding)
        for path in small:
            programs += programs_of(path, config, 20, encoding=encoding)
    compare(get_config(config), programs)


def test_assignments_with_rows(compare, programs_of, data):
    programs = []
    for name, steps, runs in ("nug12", 300, 5), ("esc32a", 40, 1), ("nug30", 100, 4):
        path = data(f"qaplib/{name}.txt")
        programs += programs_of(path, "rows1k", steps, runs=runs, tunings=["automatic"])
    assert (programs[1].spins, len(programs[1].pricing.gains)) == (1024, 64)
    compare(get_config("rows1k"), programs)


@pytest.mark.filterwarnings("ignore:.*holds 30 problems")
def test_knapsacks_with_rows(compare, programs_of, data):
    large = data("knapsack/knapPI_3_200_1000_1")
    automatic = dict(config="rows256", steps=50, runs=2, tunings=["automatic"])
    programs = []
    for path in large, *sorted(large.parent.glob("f*")):
        programs += programs_of(path, encoding="rows", **automatic)
    for name in "mknapcb5", "mknapcb7":
        programs += programs_of(data(f"orlib_mkp/{name}.txt"), **automatic)
    assert all(program.pricing for program in programs)
    compare(get_config("rows256"), programs)


def test_generated_instances_with_rows(compare, programs_of):
    automatic = dict(config="rows256", steps=70, runs=3, tunings=["automatic"])
    programs = programs_of(EXAMPLES / "roster.lp", **automatic)
    programs += programs_of(EXAMPLES / "maxcut60.txt", **automatic)
    programs += programs_of(EXAMPLES / "cities12.tsp", **automatic)
    assert [program.pricing is not None for program in programs] == [True, False, True]
    compare(get_config("rows256"), programs)


def test_gset_on_the_sparse_engine(compare, programs_of, data):
    programs = []
    for graph, steps in ("G55", 30), ("G63", 20), ("G81", 10):
        path = data(f"gset/{graph}.txt")
        programs += programs_of(path, "sparse20k", steps, tunings=["automatic"])
    programs += programs_of(EXAMPLES / "maxcut250.txt", "sparse20k", 10, runs=2)
    compare(get_config("sparse20k"), programs)
