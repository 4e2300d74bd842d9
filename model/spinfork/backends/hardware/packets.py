"""A Program as register values and stream packets, and the result packet as an Outcome.

docs/integration.md describes the formats. Beats are little-endian.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spinfork.backends.hardware.registers import CONSTANTS, REGISTERS
from spinfork.backends.hardware.ways import deal
from spinfork.errors import BackendError
from spinfork.machine.arithmetic import Ints
from spinfork.machine.configs import SPARSE, STREAM_BITS, Config
from spinfork.machine.lists import lists
from spinfork.machine.program import Outcome, Program
from spinfork.machine.rows import ENTRY_BITS, Pricing, RowMatrix

BEAT_BYTES = STREAM_BITS // 8


class Trailer(NamedTuple):
    """The last beat of a result packet."""

    cycles: int
    runs: int  # whole records in the packet
    aborted: int


def job_registers(program: Program) -> dict[str, int]:
    """The job registers by name, as unsigned words."""
    mode = {"ANCILLA": program.ancilla, "LOADED_START": program.start is not None}
    mode["ROWS"] = program.pricing is not None
    values = {
        "SPINS": program.spins,
        "STEPS": program.steps,
        "RUNS": program.runs,
        "FIRST_RUN": program.first_run,
        "SEED_LO": program.seed,
        "SEED_HI": program.seed >> 32,
        "MODE": REGISTERS["MODE"].mask(*(name for name, on in mode.items() if on)),
        **{name.upper(): value for name, value in vars(program.coefficients).items()},
    }
    return {name: int(value) & 0xFFFFFFFF for name, value in values.items()}


def header(kind: str, spins: int, ranks: int = 0, layers: int = 0) -> bytes:
    """The first beat of a packet. Only that of ROWS has the last two sizes."""
    magic, version = CONSTANTS["PACKET_MAGIC"], CONSTANTS["PACKET_VERSION"]
    return struct.pack("<HBBIII", magic, version, CONSTANTS[f"PACKET_{kind}"], spins, ranks, layers)


def couplings_packet(program: Program, config: Config) -> bytes:
    """J row by row, each row padded with zeros to whole beats; or its lists."""
    if config.engine == SPARSE:
        return _lists_packet(program)
    spins, columns, j_bits = program.spins, config.beat_columns, config.widths.j_bits
    rows = np.zeros((spins, -(-spins // columns) * columns), dtype="<i2")
    rows[:, :spins] = program.couplings.matrix.toarray()
    bits = np.unpackbits(rows.view(np.uint8).reshape(-1, 2), 1, j_bits, "little")
    beats = np.pad(
        bits.reshape(-1, columns * j_bits), ((0, 0), (0, STREAM_BITS - columns * j_bits))
    )
    return header("COUPLINGS", spins) + np.packbits(beats, bitorder="little").tobytes()


def _beats(words: ArrayLike) -> bytes:
    """A beat for each row of up to four 32-bit words."""
    array = np.asarray(words)
    return np.pad(array, ((0, 0), (0, BEAT_BYTES // 4 - array.shape[1]))).astype("<i4").tobytes()


def _lists_packet(program: Program) -> bytes:
    starts, spins, couplings = lists(program.couplings.matrix)
    more = np.repeat(starts[1:], np.diff(starts)) - np.arange(1, len(spins) + 1)
    return header("LISTS", program.spins) + _beats(np.c_[spins << 16 | couplings & 0xFFFF, more])


def fields_packet(program: Program) -> bytes:
    """h and the gain word, a spin a beat."""
    return header("FIELDS", program.spins) + _beats(np.c_[program.fields, program.gains])


def state_packet(x: Ints, y: Ints) -> bytes:
    """One run's start values, a spin a beat."""
    return header("STATE", len(x)) + _beats(np.c_[x, y])


def rows_packet(matrix: RowMatrix, config: Config) -> bytes:
    """Each spin's entries, a layer a beat."""
    dealt = deal(matrix, config)
    entries = dealt.entry_ranks << ENTRY_BITS | dealt.coefficients & (1 << ENTRY_BITS) - 1
    first = header("ROWS", len(entries), dealt.ranks, dealt.layers)
    return first + _beats(entries.reshape(-1, config.ways))


def prices_packet(pricing: Pricing, config: Config) -> bytes:
    """Two beats that all rows share, and then a row a beat."""
    matrix, dealt = pricing.rows, deal(pricing.rows, config)
    spins = matrix.a.shape[1]
    ramps = pricing.weight, pricing.d_weight, pricing.stiffness, pricing.d_stiffness
    shared = _beats([ramps, (pricing.eta, pricing.shift, pricing.bias, 0)])
    bounds = 2 * matrix.b - matrix.a @ np.ones(spins, np.int64)  # on a s
    own = bounds, pricing.gains | matrix.at_most * 2**31, pricing.start, pricing.drift
    rows = np.column_stack([dealt.placed(values).ravel() for values in own])
    return header("PRICES", spins) + shared + _beats(rows)


def record_beats(spins: int, config: Config) -> int:
    """Beats in one run's record: the energy and the violation, then the spins."""
    return 1 + -(-spins // config.beat_spins)


def result_bytes(spins: int, runs: int, config: Config) -> int:
    """The length of a finished job's result packet."""
    return (runs * record_beats(spins, config) + 1) * BEAT_BYTES


def read_trailer(packet: bytes) -> Trailer:
    """The trailer of a result packet."""
    return Trailer(*struct.unpack("<QII", packet[-BEAT_BYTES:]))


def read_result(
    packet: bytes, spins: int, runs: int, config: Config, rows: bool = False
) -> Outcome:
    """The Outcome in the result packet of a finished job, which had `rows` or not."""
    expected = result_bytes(spins, runs, config)
    if len(packet) != expected:
        raise BackendError(f"the core sent {len(packet)} bytes of results, not {expected}")
    trailer = read_trailer(packet)
    if trailer.aborted or trailer.runs != runs:
        raise BackendError(f"the job was aborted after {trailer.runs} of {runs} runs")
    records = np.frombuffer(packet[:-BEAT_BYTES], np.uint8).reshape(runs, -1, BEAT_BYTES)
    bits = np.unpackbits(records[:, 1:], 2, config.beat_spins, "little").reshape(runs, -1)
    up: NDArray[np.int8] = bits[:, :spins].astype(np.int8)
    energies, violations = records[:, 0].copy().view("<i8").T
    return Outcome(2 * up - np.int8(1), energies, trailer.cycles, violations if rows else None)
