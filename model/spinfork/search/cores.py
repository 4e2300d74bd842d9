"""Which hardware configuration runs a model."""

from __future__ import annotations

from spinfork.backends.hardware.overlay import has_bitstream
from spinfork.machine.configs import (
    Config,
    all_configs,
    check_capacity,
    check_rows,
    configs_holding,
    get_config,
)
from spinfork.prepare import holds_exactly
from spinfork.problems import Ising
from spinfork.search.request import Request


def at_hand(config: Config, request: Request) -> bool:
    """Whether a solve that needs no constraint unit may choose this configuration by itself.

    A board whose bitstreams have no unit must not be asked for one that it can do without.
    """
    on_board = request.backend == "kv260"
    return not (config.rows and on_board) or has_bitstream(config.name, request.bitstream)


def config_for(ising: Ising, request: Request) -> Config | None:
    """The one asked for; else, for hardware, the fastest of those that round the least."""
    if request.config is not None:
        return get_config(request.config)
    if not request.hardware:
        return None
    ancilla = request.tuning.ancilla
    check_capacity(max(all_configs().values(), key=lambda c: c.spins), ising.size + ancilla)
    holding = [c for c in configs_holding(ising.size + ancilla) if at_hand(c, request)]
    exact = (config for config in holding if holds_exactly(ising, config, ancilla=ancilla))
    return next(exact, max(holding, key=lambda config: config.widths.j_bits))


def config_for_rows(spins: int, rows: int, request: Request) -> Config | None:
    """The one asked for; else, for hardware, the fastest with a unit that holds them."""
    if request.config is not None:
        config = get_config(request.config)
    elif request.hardware:
        holding = [c for c in configs_holding(spins) if c.takes(spins, rows)]
        largest = max(all_configs().values(), key=lambda c: (c.rows, c.spins))
        config = min(holding, key=lambda c: not at_hand(c, request), default=largest)
    else:
        return None
    check_rows(config, spins, rows)
    return config


def core_for(ising: Ising, request: Request) -> Config:
    """For the parts of a model: the one asked for; else the largest of those that round least."""
    if request.config is not None:
        return get_config(request.config)

    def merit(config: Config) -> tuple[float, int]:
        return float("inf") if holds_exactly(ising, config) else config.widths.j_bits, config.spins

    return max((c for c in all_configs().values() if at_hand(c, request)), key=merit)
