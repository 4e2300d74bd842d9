"""Cores with a constraint unit: every spin and row of every step, and each job's cycles."""

import random
from dataclasses import replace

import cocotb
import numpy as np

from spinfork.machine.arithmetic import limits
from spinfork.machine.reference import trajectory
from spinfork.machine.rows import ENTRY_BITS, EPOCH, PRICE_BITS, RESIDUAL_BITS, RowMatrix
from tb.support import configs
from tb.support.bench import chance
from tb.support.core import CoreBench
from tb.support.programs import best_of, random_program
from tb.support.rows import priced_program
from tb.support.runner import bench

test = bench(
    "sf_machine", odd=configs.ODD_ROWS, least=configs.LEAST_ROWS, widest=configs.WIDEST_ROWS
)


def with_pricing(program, **changes):
    return replace(program, pricing=replace(program.pricing, **changes))


@cocotb.test()
async def every_size_from_the_largest_down(dut):
    tb = await CoreBench.start(dut)
    for spins in range(tb.config.spins, 0, -1):
        options = dict(runs=random.randint(1, 2), wild=chance(0.3))
        await tb.run(priced_program(tb.config, spins, **options), random.choice((0, 0, 0.5)))


@cocotb.test()
async def every_number_of_rows_from_all_down_to_none(dut):
    tb = await CoreBench.start(dut)
    for count in range(tb.config.rows, -1, -1):
        await tb.run(priced_program(tb.config, tb.config.spins, count, steps=EPOCH + 2))


@cocotb.test()
async def runs_back_to_back_have_their_own_multipliers(dut):
    tb = await CoreBench.start(dut)
    for spins, count in (tb.config.spins, tb.config.rows), (1, 1):
        await tb.run(priced_program(tb.config, spins, count, runs=2 * tb.config.slots + 1))


@cocotb.test()
async def a_job_without_rows_has_the_flip_engine_s_bits_and_cycles(dut):
    tb = await CoreBench.start(dut)
    config = tb.config
    for wild in False, True, True:
        await tb.run(random_program(config.widths, config.spins, runs=config.slots + 1, wild=wild))
        await tb.run(priced_program(config, config.spins, steps=2, loaded=True))


@cocotb.test()
async def rows_that_cannot_be_met_saturate_their_multipliers_and_the_pushes(dut):
    """Every coefficient and residual is as large as can be, and so is the violation."""
    tb = await CoreBench.start(dut)
    config = tb.config
    widths, spins, count = config.widths, config.spins, config.rows
    program = priced_program(config, spins, count, steps=2 * EPOCH + 1)
    for entry, end in (0, 0), (0, 1), (1, 0), (1, 1):
        a = np.full((count, spins), limits(ENTRY_BITS)[entry])
        b = (limits(RESIDUAL_BITS)[1] - np.abs(a).sum(axis=1)) * (1 - 2 * end)
        extreme = with_pricing(
            program,
            rows=RowMatrix(a, b, [False] * count),
            gains=np.full(count, 2**widths.gain_bits - 1),
            eta=limits(widths.word_bits)[1],
            shift=random.choice((0, PRICE_BITS - 1)),
        )
        run = list(trajectory(extreme))
        assert run[-1].multipliers.tolist() == [limits(PRICE_BITS)[end]] * count
        assert best_of(run).violation > count << RESIDUAL_BITS - 2
        await tb.run(extreme)


@cocotb.test()
async def a_state_that_breaks_the_rows_less_beats_one_of_less_energy(dut):
    tb = await CoreBench.start(dut)
    spins, decided = tb.config.spins, 0
    while decided < 3:
        program = priced_program(tb.config, spins, 1, steps=12)
        rows = RowMatrix(np.ones((1, spins), int), np.array([spins // 2]), [chance(0.5)])
        run = list(trajectory(program := with_pricing(program, rows=rows)))
        if best_of(run).energy > min(state.energy for state in run):
            decided += 1
            await tb.run(program)


@cocotb.test()
async def reset_or_abort_in_mid_run_leaves_no_trace(dut):
    tb = await CoreBench.start(dut)
    program = priced_program(tb.config, min(tb.config.spins, 7), steps=1, runs=2)
    cycles = await tb.run(program)
    for cycle in range(random.randrange(3), cycles, 3):
        await tb.launch(program)
        await tb.wait(cycle)
        abort = chance(0.5)
        await tb.tick(reset=not abort, abort=abort)
        await tb.tick(abort=0)
        tb.check(busy=0, result_valid=0, trace_rows_valid=0)
        await tb.run(replace(program, runs=1))
