import cocotb
import numpy as np

from tb.support.engine import EngineBench, engine_contract  # noqa: F401 (a cocotb test)
from tb.support.graphs import awkward
from tb.support.programs import random_couplings
from tb.support.runner import bench

test = bench("sf_sparse", odd=dict(Spins=20, Lanes=5, Banks=5, UltraBanks=2, Entries=420, JBits=9))


@cocotb.test()
async def awkward_graphs_with_no_flips_some_and_all(dut):
    engine = await EngineBench.start(dut)
    config, bits = engine.config, engine.config.widths.j_bits
    graphs = [j.toarray() for j in awkward(config.spins, config.lanes, bits).values()]
    for j in *graphs, random_couplings(config.spins, bits):
        await engine.load(j)
        for share in 0, 0.3, 1:
            await engine.run(engine.signs(3, share))


@cocotb.test()
async def a_full_memory_overloads_the_queues_of_updates(dut):
    engine = await EngineBench.start(dut)
    spins = engine.config.spins
    await engine.load(1 - np.eye(spins, dtype=int))
    await engine.run(engine.signs(3, 1))
