import random
import struct

import cocotb

from spinfork.backends.hardware.registers import CONSTANTS, REGISTERS
from tb.support.bench import Bench, chance, pick
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench("sf_loader", odd=dict(Spins=6, BeatColumns=2))

COUPLINGS, STATE = CONSTANTS["PACKET_COUPLINGS"], CONSTANTS["PACKET_STATE"]
KINDS = CONSTANTS["PACKET_PRICES"] + 1
FAULTS = ("BUSY", "HEADER", "SHORT", "LONG", "abort", None, None, None)


def header(p, kind, spins, damaged):
    fields = [CONSTANTS["PACKET_MAGIC"], CONSTANTS["PACKET_VERSION"], kind, spins]
    if damaged:
        wrong = [
            (0, fields[0] ^ 1 << random.randrange(16)),
            (1, 0),
            (1, 2),
            (2, random.choice((3, 4, 5, 6))),  # this core takes no rows or lists
            (2, 128 + kind),
        ]
        place, fields[place] = random.choice([*wrong, (3, 0), (3, p.Spins + 1), (3, 2**31 + 1)])
    return int.from_bytes(struct.pack("<HBBI", *fields) + random.randbytes(8), "little")


def packets(p, count):
    """Sound and faulty packets, some with no gap between them."""
    line = Timeline(dict(tvalid=0, start=0, abort=0, busy=0), dict(tready=1, write=0, errors=0))
    line.expect(0, tready=0, loading=0)
    cycle, loaded, changes = 0, [0] * KINDS, {}
    for _ in range(count):
        kind, spins, fault = random.randrange(3), pick(1, p.Spins), random.choice(FAULTS)
        pieces = -(-spins // p.BeatColumns) if kind == COUPLINGS else 1
        body = spins * pieces
        cut = random.randrange(body)
        length = {"SHORT": cut, "abort": cut, "LONG": body + random.randint(1, 3)}.get(fault, body)
        refused = fault in ("BUSY", "HEADER")
        for beat in range(-1, length):
            cycle += 1 + chance(0.2)
            data = (
                header(p, kind, spins, fault == "HEADER") if beat < 0 else random.getrandbits(128)
            )
            line.drive(cycle, tvalid=1, tdata=data, tlast=beat == length - 1 and fault != "abort")
            line.expect(cycle + 1, loading=1)
            if beat < length - 1:
                line.expect(cycle + 2, loading=1)
            if beat < 0:
                line.drive(cycle + 1, busy=fault == "BUSY")
            if fault != "abort" and fault and beat == (-1 if refused else min(length, body) - 1):
                line.expect(cycle + 1, errors=REGISTERS["ERRORS"].mask(f"PACKET_{fault}"))
            if not refused and beat < body:
                loaded[kind] = spins if fault is None and beat == body - 1 else 0
                changes[cycle + 2] = list(loaded)
                if beat >= 0:
                    spin, piece = divmod(beat, pieces)
                    line.expect(cycle + 1, write=1 << kind, spin=spin, piece=piece, data=data)
        if fault == "abort" or chance(0.5):
            cycle += 2
            start = chance(0.3)
            line.drive(cycle, abort=fault == "abort", start=start)
            line.expect(cycle + 1, loading=0)
            loaded[STATE] *= not start
            changes[cycle + 1] = list(loaded)
    loaded = [0] * KINDS
    for at in range(cycle + 3):
        loaded = changes.get(at, loaded)
        line.expect(at, loaded=loaded)
    return line


@cocotb.test()
async def packets_are_loaded_or_dropped_whole(dut):
    tb = await Bench.start(dut)
    await packets(tb.p, 400).play(tb)


@cocotb.test()
async def reset_forgets_everything(dut):
    tb = await Bench.start(dut)
    for cycles in range(2, 50):
        line = packets(tb.p, 8)
        line.drive(0, tvalid=1)  # not taken: the loader is not ready yet
        await line.play(tb, cycles)
        await tb.tick(reset=True, tvalid=1)
