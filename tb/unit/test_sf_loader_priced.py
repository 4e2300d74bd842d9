"""The packets of rows and of prices, sound and faulty, in any order."""

import random

import cocotb

from spinfork.backends.hardware import packets
from spinfork.backends.hardware.registers import CONSTANTS, REGISTERS
from tb.support.bench import Bench, chance, pack, pick, record
from tb.support.rows import SHARED
from tb.support.runner import bench
from tb.support.timeline import Timeline

test = bench(
    "sf_loader",
    odd=dict(Spins=4, BeatColumns=2, Rows=9, Ways=3),
    one_way=dict(Spins=3, BeatColumns=1, Rows=4, Ways=1),
)

ROWS, PRICES = CONSTANTS["PACKET_ROWS"], CONSTANTS["PACKET_PRICES"]
FAULTS = "BUSY", "HEADER", "SHORT", "LONG", "ENTRY", "abort", *[None] * 6


class Stream:
    """Packets on a Timeline, and what the loader must make of them."""

    def __init__(self, p):
        self.p, self.cycle, self.loaded, self.errors = p, 0, {}, {}
        idle = dict(tvalid=0, start=0, abort=0, busy=0)
        self.line = Timeline(idle, dict(write=0, row_write=0, errors=0))
        self.sizes = dict(last_rank=0)

    def rows(self, spins, fault):
        most = self.p.Rows // self.p.Ways
        layers = pick(1, ranks := pick(1, most))
        body = []
        for spin in range(spins):
            ways = [sorted(random.sample(range(ranks), layers)) for _ in range(self.p.Ways)]
            for layer, own in enumerate(zip(*ways, strict=True)):
                data = pack([record("entry_t", dict(rank=rank)) for rank in own], 32)
                body.append((data, dict(spin=spin, place=layer)))
        unsound = sorted(random.choices(range(len(body)), k=2)) if fault == "ENTRY" else []
        for beat in unsound:
            body[beat] = body[beat][0] | 1 << 31, body[beat][1]
        sizes = random.choice([(0, 1), (1, most + 1)]) if fault == "HEADER" else (ranks, layers)
        if self._send(packets.header("ROWS", spins, *sizes), ROWS, spins, body, fault, unsound):
            self.sizes = dict(last_rank=ranks - 1, last_layer=layers - 1)

    def prices(self, spins, fault):
        shared = [random.getrandbits(32) for _ in SHARED]
        body = [(pack(shared[:4], 32), {}), (pack(shared[4:], 32), {})]
        for at in range((self.sizes["last_rank"] + 1) * self.p.Ways):
            rank, way = divmod(at, self.p.Ways)
            body.append((random.getrandbits(128), dict(row_write=1 << way, place=rank)))
        header = packets.header("PRICES", spins * (fault != "HEADER"), random.randrange(9))
        self._send(header, PRICES, spins, body, fault := None if fault == "ENTRY" else fault)
        if fault is None and "last_layer" in self.sizes:
            values = self.sizes | dict(zip(SHARED, shared, strict=True), on=0)
            self.line.expect(self.cycle + 2, pricing=record("pricing_t", values))

    def _send(self, header, kind, spins, body, fault, unsound=()):
        """True if the header is accepted."""
        line, refused, cut = self.line, fault in ("BUSY", "HEADER"), random.randrange(len(body))
        length = {"SHORT": cut, "abort": cut, "LONG": len(body) + 2}.get(fault, len(body))
        seen_at = -1 if refused else min(length, len(body)) - 1
        beats = [(int.from_bytes(header, "little"), None), *body, (None, None), (None, None)]
        for beat, (data, written) in enumerate(beats[: length + 1], -1):
            cycle = self.cycle = self.cycle + 1 + chance(0.2)
            line.drive(cycle, tvalid=1, tdata=data, tlast=beat == length - 1 and fault != "abort")
            line.drive(cycle + 1, busy=fault == "BUSY")
            if written is not None and not refused:
                line.expect(cycle + 1, write=1 << kind, data=data, **written)
            if beat in unsound[:1]:
                self._error(cycle + 2, "ENTRY")
            elif beat == seen_at and fault not in (None, "ENTRY", "abort"):
                self._error(cycle + 1, fault)
        if not refused:
            self.loaded |= {PRICES: 0, kind: 0 if fault else spins}
        if fault == "abort" or chance(0.5):
            line.drive(self.cycle + 2, abort=fault == "abort")
            self.cycle += 2
            line.expect(self.cycle + 1, loading=0, loaded=[self.loaded.get(k, 0) for k in range(5)])
        return not refused

    def _error(self, cycle, fault):
        self.errors[cycle] = self.errors.get(cycle, 0) | REGISTERS["ERRORS"].mask(f"PACKET_{fault}")
        self.line.expect(cycle, errors=self.errors[cycle], loading=1)


def stream_of(p, count):
    stream = Stream(p)
    for _ in range(count):
        random.choice((stream.rows, stream.prices))(pick(1, p.Spins), random.choice(FAULTS))
    return stream.line


@cocotb.test()
async def packets_are_loaded_or_dropped_whole_and_new_rows_need_new_prices(dut):
    tb = await Bench.start(dut)
    await stream_of(tb.p, 500).play(tb)


@cocotb.test()
async def reset_forgets_the_rows(dut):
    tb = await Bench.start(dut)
    for cycles in list(range(2, 30)) * 6:
        await stream_of(tb.p, 12).play(tb, cycles)
        await tb.tick(reset=True, tvalid=0)
