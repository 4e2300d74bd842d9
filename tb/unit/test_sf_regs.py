import itertools
import random

import cocotb

from spinfork.backends.hardware.registers import ADDRESS_BITS, CONSTANTS, REGISTERS
from tb.support.bench import Bench, chance
from tb.support.programs import job_word
from tb.support.runner import bench

test = bench("sf_regs", twenty=dict(Spins=20, TakesRows=0))

BUILD = [name for name, register in REGISTERS.items() if register.parameter]
JOB = [name for name, r in REGISTERS.items() if r.access == "rw" and name != "IRQ_ENABLE"]
KINDS = CONSTANTS["PACKET_PRICES"] + 1
ERRORS, STATUS = REGISTERS["ERRORS"], REGISTERS["STATUS"]


class RegsBench(Bench):
    async def write(self, name, value, strobes=0xF):
        """Write a register; say whether that started or aborted a job."""
        await self.tick(write_addr=REGISTERS[name].offset)
        await self.tick(write=1, write_addr=None, write_data=value, write_bytes=strobes)
        await self.tick(write=0, write_data=None, write_bytes=None)
        self.check(start=0, abort=0)
        await self.tick()
        pulses = self["start"], self["abort"]
        await self.tick()
        self.check(start=0, abort=0)
        return pulses

    async def command(self, *names):
        return await self.write("CONTROL", REGISTERS["CONTROL"].mask(*names))

    async def read(self, name):
        await self.tick(read_addr=REGISTERS[name].offset)
        await self.tick(read_addr=None)
        return self["read_data"]

    async def flags(self, name):
        return REGISTERS[name].names(await self.read(name))

    async def watch(self, **inputs):
        """STATUS in the next cycle, if its address has been waiting."""
        await self.tick(**inputs)
        return STATUS.names(self["read_data"])

    async def set_job(self, spins=5, steps=1, runs=1, mode=0, loaded=(5, 5, 0)):
        self.set(loaded=[*loaded, 0, 0][:KINDS])
        for name, value in dict(SPINS=spins, STEPS=steps, RUNS=runs, MODE=mode).items():
            await self.write(name, value)


@cocotb.test()
async def the_map_is_that_of_the_table(dut):
    tb = await RegsBench.start(dut)
    build = [random.getrandbits(32) for _ in BUILD]
    tb.set(build=build, cycles=0x0123456789ABCDEF)
    values = dict(zip(BUILD, build, strict=True), CYCLES_LO=0x89ABCDEF, CYCLES_HI=0x01234567)
    values |= dict(ID=CONSTANTS["CORE_ID"], VERSION=CONSTANTS["MAP_VERSION"])
    names = {register.offset: name for name, register in REGISTERS.items()}
    aliases = [offset | 1 << bit for offset in names for bit in range(8, ADDRESS_BITS)]
    for address in (*range(0, 0x100, 4), *aliases):
        name = names.get(address)
        harmless = name is None or REGISTERS[name].access == "r"
        await tb.tick(read_addr=address, write_addr=address)
        await tb.tick(
            read_addr=None, write_addr=None, write=harmless, write_data=-1, write_bytes=-1
        )
        tb.check(write_ok=not harmless, read_ok=name is not None, read_data=values.get(name, 0))
        await tb.tick(write=0)
        await tb.tick()
        tb.check(start=0, abort=0, irq=0, job=0)


@cocotb.test()
async def job_registers_take_bytes_and_are_locked_while_busy(dut):
    tb = await RegsBench.start(dut)
    job = dict.fromkeys(JOB, 0)
    for _ in range(150):
        name, value, strobes = random.choice(JOB), random.getrandbits(32), random.getrandbits(4)
        busy = chance(0.2)
        await tb.tick(open=busy)
        await tb.tick()
        await tb.write(name, value, strobes)
        mask = sum(0xFF << 8 * i for i in range(4) if strobes >> i & 1 and not busy)
        job[name] = job[name] & ~mask | value & mask
        assert await tb.read(name) == job[name]
        tb.check(job=job_word(job), priced="ROWS" in REGISTERS["MODE"].names(job["MODE"]))
        assert await tb.flags("ERRORS") == ["WRITE_BUSY"] * busy
        await tb.write("ERRORS", -1)
    await tb.tick(reset=True)
    await tb.tick()
    tb.check(job=0)


@cocotb.test()
async def a_start_is_refused_with_its_reason(dut):
    tb = await RegsBench.start(dut)
    most, loaded_start = tb.p.Spins, REGISTERS["MODE"].mask("LOADED_START")
    rows = REGISTERS["MODE"].mask("ROWS")
    cases = [
        (None, {}, {}),
        (None, dict(spins=1, loaded=(1, 1, 0), steps=2**31, runs=2**31), {}),
        (None, dict(spins=most, mode=loaded_start, loaded=[most] * 3), {}),
        (None, dict(mode=rows, loaded=(5, 5, 0, 5, 5)), {}),
        ("START_BUSY", {}, dict(open=1)),
        ("START_BUSY", {}, dict(loading=1)),
        ("START_SIZE", dict(spins=0, loaded=(0, 0, 0)), {}),
        ("START_SIZE", dict(spins=most + 1), {}),
        ("START_SIZE", dict(spins=2**31 + 5), {}),
        ("START_COUNT", dict(steps=0), {}),
        ("START_COUNT", dict(runs=0), {}),
        ("START_UNLOADED", dict(loaded=(4, 5, 5)), {}),
        ("START_UNLOADED", dict(loaded=(5, 6, 5)), {}),
        ("START_UNLOADED", dict(mode=loaded_start), {}),
        ("START_UNLOADED", dict(mode=rows, loaded=(5, 5, 5, 4, 5)), {}),
        ("START_UNLOADED", dict(mode=rows, loaded=(5, 5, 5, 5, 0)), {}),
    ]
    for error, job, inputs in cases:
        await tb.tick(reset=True, open=0, loading=0)
        await tb.set_job(**job)
        tb.set(**inputs)
        assert await tb.command("START", "ABORT") == (0, 1)
        assert await tb.flags("ERRORS") == []
        assert await tb.command("START") == (error is None, 0)
        assert await tb.flags("ERRORS") == [error] * bool(error)


@cocotb.test()
async def status_has_no_gap_between_busy_and_done(dut):
    tb = await RegsBench.start(dut)
    assert await tb.flags("STATUS") == []
    await tb.set_job(loaded=(5, 5, 5))
    loaded = ["HAS_COUPLINGS", "HAS_FIELDS", "HAS_STATE"]
    for _ in range(2):
        await tb.tick(write_addr=REGISTERS["CONTROL"].offset)
        await tb.tick(write=1, write_data=1, write_bytes=1)
        await tb.tick(write=0, read_addr=STATUS.offset)
        for is_open in (0, 1, 1, 0):
            assert await tb.watch(open=is_open) == ["BUSY", *loaded]
            tb.check(busy=1)
        for _ in range(2):
            assert await tb.watch() == ["DONE", *loaded]
    await tb.command("ACK")
    for loading in (1, 0):
        assert await tb.watch(loading=loading) == ["LOADING", *loaded]
    for kind, name in enumerate([*loaded, "HAS_ROWS", "HAS_PRICES"]):
        await tb.tick(loaded=[5 * (other == kind) for other in range(KINDS)])
        assert await tb.flags("STATUS") == [name]


@cocotb.test()
async def errors_stay_until_cleared_and_raise_the_interrupt(dut):
    tb = await RegsBench.start(dut)
    packet_bits = [name for name in ERRORS.bits if name.startswith("PACKET")]
    for enable, done, error in itertools.product(range(4), (0, 1), (None, *packet_bits)):
        await tb.write("IRQ_ENABLE", enable | 0xFFFFFFFC)
        await tb.write("IRQ_ENABLE", ~enable, strobes=0xE)
        assert await tb.read("IRQ_ENABLE") == enable
        mask = ERRORS.mask(error) if error else 0
        await tb.tick(open=done, packet_errors=mask)
        tb.set(open=0, packet_errors=0)
        await tb.write("ERRORS", ~mask)
        await tb.write("ERRORS", mask, strobes=0)
        await tb.write("U", mask)
        assert await tb.read("ERRORS") == mask
        tb.check(irq=bool(enable & 1 and done) or bool(enable & 2 and error))
        if chance(0.5):
            await tb.write("ERRORS", mask)
            await tb.command("ACK")
        else:
            await tb.tick(reset=True, open=1)
            tb.set(open=0)
            assert await tb.read("IRQ_ENABLE") == 0
            tb.check(irq=0, busy=0)
        assert await tb.read("ERRORS") == await tb.read("STATUS") == 0
        tb.check(irq=0)


@cocotb.test()
async def a_reset_drops_a_write_on_its_way(dut):
    tb = await RegsBench.start(dut)
    for name in ("U", "IRQ_ENABLE", "CONTROL"):
        await tb.tick(write_addr=REGISTERS[name].offset)
        await tb.tick(reset=True, write=1, write_data=-1, write_bytes=-1)
        await tb.tick(write=0)
        await tb.tick()
        tb.check(abort=0)
        assert await tb.read(name) == 0
