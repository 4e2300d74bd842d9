"""Every parameter and port reaches sf_machine, whose benches do the rest."""

import cocotb

from tb.support import configs
from tb.support.core import CoreBench
from tb.support.programs import random_program
from tb.support.runner import bench

test = bench("sf_core", odd_dense=configs.ODD_DENSE, odd_flip=configs.ODD_FLIP)


@cocotb.test()
async def jobs_follow_the_reference_after_an_abort_or_a_reset(dut):
    tb = await CoreBench.start(dut)
    for abort in True, False:
        program = random_program(
            tb.config.widths, tb.config.spins, runs=1 + 3 * abort, loaded=not abort
        )
        await tb.launch(program)
        await tb.tick(reset=not abort, abort=abort)
        await tb.tick(abort=0)
        tb.check(busy=0)
        await tb.run(program)
