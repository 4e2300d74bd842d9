import random
from dataclasses import replace

import cocotb
import numpy as np

from spinfork.machine.arithmetic import limits
from spinfork.machine.program import Couplings
from spinfork.machine.reference import trajectory
from tb.support import configs
from tb.support.bench import chance
from tb.support.core import CoreBench
from tb.support.programs import random_program
from tb.support.runner import bench

test = bench(
    "sf_machine",
    odd_dense=configs.ODD_DENSE,
    odd_flip=configs.ODD_FLIP,
    least_dense=configs.LEAST_DENSE,
    widest_flip=configs.WIDEST_FLIP,
    odd_sparse=configs.ODD_SPARSE,
    least_sparse=configs.LEAST_SPARSE,
    widest_sparse=configs.WIDEST_SPARSE,
)


@cocotb.test()
async def every_size_from_the_largest_down(dut):
    tb = await CoreBench.start(dut)
    for spins in range(tb.config.spins, 0, -1):
        options = dict(steps=random.randint(1, 6), runs=random.randint(1, 2), wild=chance(0.4))
        await tb.run(random_program(tb.config.widths, spins, **options), random.choice((0, 0, 0.5)))


@cocotb.test()
async def runs_back_to_back_fill_the_slots_or_not(dut):
    tb = await CoreBench.start(dut)
    program = random_program(tb.config.widths, tb.config.spins, steps=3)
    for runs in range(1, 2 * tb.config.slots + 2):
        await tb.run(replace(program, runs=runs, first_run=2**32 - runs))


@cocotb.test()
async def the_first_run_starts_from_loaded_values(dut):
    tb = await CoreBench.start(dut)
    for ancilla in (False, True):
        program = random_program(
            tb.config.widths,
            tb.config.spins,
            runs=tb.config.slots + 2,
            ancilla=ancilla,
            loaded=True,
        )
        generated = replace(program, start=None)
        runs = [list(trajectory(generated if run else program, run)) for run in range(program.runs)]
        await tb.run(program, runs=runs)


@cocotb.test()
async def fields_and_energies_reach_their_extremes(dut):
    tb = await CoreBench.start(dut)
    widths, spins = tb.config.widths, tb.config.spins
    program = random_program(widths, spins, steps=1, ancilla=False)
    for end, sign in ((0, 1), (0, -1), (1, 1), (1, -1)):
        j = Couplings(limits(widths.j_bits)[end] * (1 - np.eye(spins, dtype=int)))
        h = np.full(spins, limits(widths.h_bits)[end if sign > 0 else 1 - end])
        coefficients = replace(program.coefficients, u=limits(widths.u_bits)[end])
        x = np.full((1, spins), sign * widths.one)
        await tb.run(
            replace(program, couplings=j, fields=h, coefficients=coefficients, start=(x, x))
        )


@cocotb.test()
async def reset_or_abort_in_mid_run_leaves_no_trace(dut):
    tb = await CoreBench.start(dut)
    program = random_program(tb.config.widths, min(tb.config.spins, 7), steps=2, runs=2)
    cycles = await tb.run(program, stalls=0)
    for cycle in range(random.randrange(3), cycles, 3):
        await tb.launch(program)
        await tb.tick(start=1)  # ignored while busy
        tb.set(start=0)
        await tb.wait(cycle)
        abort = chance(0.5)
        await tb.tick(reset=not abort, abort=abort)
        await tb.tick(abort=0)
        tb.check(busy=0, result_valid=0, cycles=(cycle + 3) * abort)
        tb.check(trace_valid=0, trace_energy_valid=0)
        await tb.run(replace(program, runs=1, steps=1))
