"""Cycle counts, from the hardware's counter, of runs that are also checked step for step."""

from dataclasses import replace

import pytest

from scripts.cycle_model import flip_traces, job_cycles, rows_of
from spinfork.machine.configs import get_config
from tb.support.programs import random_program


@pytest.mark.parametrize(
    ("pr", "pc", "pb", "cycles"), [(64, 4, 4, 79), (8, 16, 4, 128), (4, 64, 4, 77), (16, 16, 4, 66)]
)
def test_the_rows_of_the_papers_table(compare, pr, pc, pb, cycles):
    config = replace(get_config("paper"), pr=pr, pc=pc, pb=pb)
    program = random_program(config.widths, 256, steps=5)
    short, long = compare(config, [program, replace(program, steps=15)])
    assert (long - short) / 10 == cycles


def test_flip256_with_every_slot_in_use(compare, programs_of, data):
    path = data("generated/dense256.txt")
    programs = programs_of(path, "flip256", 250, runs=8, tunings=["automatic"])
    assert compare(get_config("flip256"), programs)[0] / (8 * 250) <= 10


def test_rows1k_with_every_slot_in_use(programs_of, data):
    config = get_config("rows1k")
    path = data("qaplib/nug30.txt")
    [program] = programs_of(path, "rows1k", 1000, runs=config.slots, tunings=["automatic"])
    cycles = job_cycles(flip_traces(program), config, rows_of(program, config))
    assert cycles / (config.slots * 1000) <= 40


@pytest.mark.parametrize(
    ("config", "file", "most"),
    [("flip256", "generated/dense256", 10), ("flip1k", "gset/G1", 40), ("flip2k", "gset/G22", 200)],
)
def test_flip_targets_by_the_model_that_every_bench_holds_to_the_counter(
    programs_of, data, config, file, most
):
    [program] = programs_of(data(f"{file}.txt"), config, 1000, runs=16, tunings=["automatic"])
    assert job_cycles(flip_traces(program), get_config(config)) / 16_000 <= most
