import random
from collections import deque

import cocotb

from tb.support.bench import Bench, chance, pack, word
from tb.support.runner import bench

test = bench(
    "sf_packer",
    three_places=dict(Lanes=40, EnergyBits=20, ViolationBits=27),
    widest=dict(Lanes=64, EnergyBits=50, ViolationBits=36),
)


def results(p):
    """What the core offers, and the beats of each run's record."""
    offers, records, places = deque(), [], 128 // p.Lanes
    count = random.randint(1, 7)
    for _ in range(random.randint(1, 3)):
        energy, groups = word(p.EnergyBits), [random.getrandbits(p.Lanes) for _ in range(count)]
        violation = random.getrandbits(p.ViolationBits)
        scores = dict(result_energy=energy, result_violation=violation)
        offers += [
            dict(result_up=up, result_last=index == count, **scores)
            for index, up in enumerate(groups, 1)
        ]
        spins = [pack(groups[at : at + places], p.Lanes) for at in range(0, count, places)]
        records.append([violation << 64 | energy % 2**64, *spins])
    return offers, records


async def job(tb, abort_at=None, reset_at=None, runs_before=0):
    offers, records = results(tb.p)
    cycles, noise = random.getrandbits(64), dict.fromkeys(offers[0])
    await tb.tick(start=1, abort=0, running=0, result_valid=0, cycles=cycles)
    tb.check(open=0, tvalid=0)
    beats, held, offered, whole, aborted = [], {}, False, 0, False
    for cycle in range(300):
        offered = bool(offers) and (offered or chance(0.7))
        running, ready, abort = bool(offers), chance(0.5), cycle == abort_at
        tb.set(start=0, abort=abort, running=running, tready=ready)
        await tb.tick(cycle == reset_at, result_valid=offered, **offers[0] if offered else noise)
        tb.check(open=1, **held)
        if cycle == 0 and runs_before:  # no run can have ended yet
            tb.dut.runs_q.value = runs_before
        if cycle == reset_at:
            return
        if offered and tb["result_ready"]:
            whole += offers.popleft()["result_last"]
            offered = False
        if abort and running:
            offers, aborted = (), True
        held = (
            {n: tb[n] for n in ("tvalid", "tdata", "tlast")} if tb["tvalid"] and not ready else {}
        )
        if tb["tvalid"] and ready:
            if tb["tlast"]:
                break
            beats.append(tb["tdata"])
    tb.check(tlast=1, tdata=aborted << 96 | runs_before + whole << 64 | cycles)
    expected = [beat for record in records for beat in record]
    assert beats == (expected[: len(beats)] if aborted else expected)
    assert len(beats) >= whole * len(records[0])
    for _ in range(random.randint(1, 2)):
        await tb.tick(abort=chance(0.5), tready=None)
        tb.check(open=0, tvalid=0)


@cocotb.test()
async def a_job_is_one_packet_under_back_pressure(dut):
    tb = await Bench.start(dut)
    for _ in range(40):
        await job(tb)


@cocotb.test()
async def an_aborted_job_still_gets_its_trailer(dut):
    tb = await Bench.start(dut)
    for cycle in list(range(20)) * 4:
        await job(tb, abort_at=cycle)


@cocotb.test()
async def reset_drops_the_packet(dut):
    tb = await Bench.start(dut)
    for cycle in list(range(20)) * 3:
        await job(tb, reset_at=cycle)
        await job(tb)


@cocotb.test()
async def the_count_of_runs_carries_into_every_bit(dut):
    tb = await Bench.start(dut)
    for runs in (*(2**bit - 1 for bit in range(1, 32)), 2**32 - 4):
        await job(tb, runs_before=runs)
