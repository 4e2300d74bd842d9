"""Jobs with rows over the bus, and each way of misusing it. The next job must be right."""

import random
from dataclasses import replace

import cocotb

from spinfork.backends.hardware import packets
from spinfork.backends.hardware.packets import BEAT_BYTES
from spinfork.backends.hardware.registers import REGISTERS
from tb.support import configs
from tb.support.programs import random_program
from tb.support.rows import priced_program
from tb.support.runner import bench
from tb.support.shell import Shell

test = bench("sf_top", widest=configs.WIDEST_ROWS | dict(Slots=2))


async def start(dut, pauses=0.0, **options):
    shell = await Shell.start(dut, pauses)
    return shell, priced_program(shell.config, 7, shell.config.rows, **options)


async def loaded(shell):
    return [name for name in await shell.flags("STATUS") if name in ("HAS_ROWS", "HAS_PRICES")]


@cocotb.test()
async def every_bit_of_both_packets_reaches_the_core(dut):
    shell = await Shell.start(dut)
    config = shell.config
    programs = [priced_program(config, config.spins, wild=at % 2) for at in range(10)]
    programs.insert(5, random_program(config.widths, config.spins))
    await shell.follow(programs)


@cocotb.test()
async def the_driver_solves_through_gaps_and_back_pressure(dut):
    shell, program = await start(dut, 0.6, steps=18, runs=3)
    retuned = replace(program, pricing=replace(program.pricing, eta=-program.pricing.eta))
    await shell.solve(program, retuned, priced_program(shell.config, 3, 0, steps=2, loaded=True))


@cocotb.test()
async def a_job_with_rows_needs_both_packets_for_its_own_size(dut):
    shell, program = await start(dut)
    assert await shell.flags("STATUS") == ["TAKES_ROWS"]
    other = priced_program(shell.config, 6, shell.config.rows).pricing
    for packet, left in [
        (packets.rows_packet(program.pricing.rows, shell.config), ["HAS_ROWS"]),
        (packets.prices_packet(other, shell.config), ["HAS_ROWS"]),
        (packets.rows_packet(other.rows, shell.config), []),
    ]:
        await shell.load(program)
        assert await loaded(shell) == ["HAS_ROWS", "HAS_PRICES"]
        await shell.send(packet)
        await shell.command("START")
        assert await shell.take_errors() == ["START_UNLOADED"]
        assert await loaded(shell) == left
    await shell.next_job_is_right(program)


@cocotb.test()
async def a_bad_packet_is_dropped(dut):
    shell, program = await start(dut, 0.3)
    config, both = shell.config, ["HAS_ROWS", "HAS_PRICES"]
    rows = packets.rows_packet(program.pricing.rows, config)
    prices = packets.prices_packet(program.pricing, config)
    too_many = packets.header("ROWS", 7, config.rows // config.ways + 1, 1) + rows[BEAT_BYTES:]
    await shell.load(program)
    for error, bad, left in [
        ("PACKET_HEADER", too_many, both),
        ("PACKET_SHORT", rows[:-BEAT_BYTES], []),
        ("PACKET_LONG", rows + rows, []),
        ("PACKET_ENTRY", rows[:-2] + b"\2\0", []),
        ("PACKET_SHORT", prices[:-BEAT_BYTES], ["HAS_ROWS"]),
        ("PACKET_LONG", prices + prices, ["HAS_ROWS"]),
    ]:
        await shell.send(bad)
        assert await shell.take_errors() == [error]
        assert await loaded(shell) == left
        await shell.next_job_is_right(program)


@cocotb.test()
async def a_running_job_keeps_its_rows(dut):
    shell, program = await start(dut)
    other = priced_program(shell.config, 7, 1).pricing
    await shell.load(program)
    await shell.command("START")
    await shell.send(packets.rows_packet(other.rows, shell.config))
    await shell.send(packets.prices_packet(other, shell.config))
    await shell.write(MODE=REGISTERS["MODE"].mask())
    assert await shell.take_errors() == ["WRITE_BUSY", "PACKET_BUSY"]
    await shell.finish(program)


@cocotb.test()
async def abort_keeps_the_rows_and_reset_forgets_them(dut):
    shell, program = await start(dut, steps=18, runs=2)
    await shell.load(program)
    for cycles in random.sample(range(1, 500), 4):
        await shell.command("START")
        await shell.wait(cycles)
        await shell.command("ABORT")
        assert packets.read_trailer(await shell.receive(0)).aborted
        await shell.wait(2)
        await shell.command("START")
        await shell.finish(program)
    await shell.command("START")
    await shell.wait(100)
    await shell.reset()
    assert await shell.flags("STATUS") == ["TAKES_ROWS"]
    await shell.next_job_is_right(program)
