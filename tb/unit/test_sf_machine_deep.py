"""Cores with many groups and slots, so that every address inside them reaches its top bit."""

from dataclasses import replace

import cocotb

from spinfork.machine.reference import trajectory
from tb.support import configs
from tb.support.core import CoreBench
from tb.support.programs import random_program
from tb.support.runner import bench

test = bench("sf_machine", deep_dense=configs.DEEP_DENSE, deep_flip=configs.DEEP_FLIP)


@cocotb.test()
async def every_address_of_every_slot_is_written_and_read_back(dut):
    tb = await CoreBench.start(dut)
    config = tb.config
    program = random_program(config.widths, config.spins, steps=2, runs=config.slots, loaded=True)
    generated = replace(program, start=None)
    runs = [list(trajectory(generated if run else program, run)) for run in range(program.runs)]
    await tb.run(program, runs=runs)
    await tb.run(replace(generated, steps=1, runs=1, ancilla=not program.ancilla))
