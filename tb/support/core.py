"""Runs Programs on sf_machine or sf_core, and compares every step with the reference."""

import numpy as np
from cocotb.triggers import RisingEdge, with_timeout
from cocotb_bus.drivers import BusDriver

from spinfork.backends.hardware.driver import cycle_limit
from spinfork.machine.configs import SPARSE, Config
from spinfork.machine.reference import trajectory
from tb.support.bench import PERIOD_NS, Bench, chance, write
from tb.support.programs import best_of, in_groups, j_writes, job_of, list_writes
from tb.support.rows import pricing_of, row_writes
from tb.support.trace import Follower


class Loader(BusDriver):
    """The load port. A transaction is a series of writes, each a dict of signals."""

    _signals = {  # noqa: RUF012 (cocotb-bus's own attribute)
        **{kind: f"{kind}_write_i" for kind in ("j", "field", "state", "entry", "row")},
        **{name: f"load_{name}_i" for name in ("spin", "piece", "h", "gain", "x", "y")},
        **{name: f"load_{name}_i" for name in ("place", "entries", "first", "word", "list")},
        "numbers": "load_row_i",
        "couplings": "load_j_i",
    }

    def __init__(self, dut):
        self._signals = {key: port for key, port in self._signals.items() if hasattr(dut, port)}
        super().__init__(dut, None, dut.clk_i)

    async def _driver_send(self, writes, sync=True):
        idle = {key: 0 for key, port in self._signals.items() if port.endswith("_write_i")}
        for signals in [*writes, {}]:
            for name, value in (idle | signals).items():
                write(getattr(self.bus, name), value)
            await RisingEdge(self.clock)


class CoreBench(Bench):
    def __init__(self, dut):
        super().__init__(dut)
        self.config = Config.from_parameters("bench", self.parameters)
        self.loader = Loader(dut)
        self.loaded = None
        self.follower = Follower(dut, dut.clk_i, self.config)

    async def load(self, program):
        """Write what the core does not hold yet."""
        j = program.couplings.matrix.toarray()
        if not np.array_equal(j, self.loaded):
            if self.config.engine == SPARSE:
                writes = (dict(j=1, **each) for each in list_writes(j, self.config.banks))
            else:
                pieces = j_writes(j, self.config)
                writes = (dict(j=1, spin=row, piece=at, couplings=data) for row, at, data in pieces)
            await self.loader.send(writes)
            self.loaded = j
        fields = enumerate(zip(program.fields, program.gains, strict=True))
        await self.loader.send(dict(field=1, spin=i, h=h, gain=gain) for i, (h, gain) in fields)
        if program.pricing is not None:
            await self.loader.send(row_writes(program.pricing, self.config))
        if program.start is not None:
            start = enumerate(zip(program.start[0][0], program.start[1][0], strict=True))
            await self.loader.send(dict(state=1, spin=i, x=x, y=y) for i, (x, y) in start)

    async def launch(self, program, runs=None):
        """Load and start. `runs` are the expected trajectories, if not the Program's own."""
        await self.load(program)
        runs = runs or [list(trajectory(program, run)) for run in range(program.runs)]
        self.follower.expect(program, runs)
        if "pricing" in self.inputs:
            self.set(pricing=pricing_of(program.pricing, self.config))
        await self.tick(job=job_of(program), start=1, result_ready=0)
        await self.tick(start=0)

    async def run(self, program, stalls=0.0, runs=None):
        """A whole job; returns its cycles. `stalls` is the chance that a result has to wait."""
        await self.launch(program, runs)
        limit = cycle_limit(program, self.config) * PERIOD_NS * 2
        await with_timeout(self._take_results(stalls), limit, "ns")
        self.follower.check_complete()
        await self.tick()
        self.check(busy=0, result_valid=0)
        if not stalls:
            self.check(cycles=self.follower.cycles())
        return self["cycles"]

    async def _take_results(self, stalls):
        lanes = self.config.lanes
        for run in self.follower.runs:
            best = best_of(run)
            await self.tick(result_ready=0)  # as sf_packer does, to send the energy
            if not self["result_valid"]:
                await RisingEdge(self.outputs["result_valid"])
                await self.tick()
            for at in range(0, len(best.s), lanes):
                while chance(stalls):
                    await self.tick(result_ready=0)
                await self.tick(result_ready=1)
                up = in_groups(best.s[at : at + lanes] > 0, lanes, 0)[0]
                self.check(result_valid=1, result_up=up, result_energy=best.energy)
                if "result_violation" in self.outputs:
                    self.check(result_violation=best.violation)
                self.check(result_last=at + lanes >= len(best.s), busy=1)
