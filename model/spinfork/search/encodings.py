"""Whether a knapsack's capacity goes into a constraint unit, and into which."""

from __future__ import annotations

from spinfork.machine.configs import Config, configs_holding, get_config
from spinfork.prepare.row_settings import ROW_AXES
from spinfork.prepare.settings import ROWS_ONLY, given_among
from spinfork.problems import Knapsack
from spinfork.search.cores import at_hand, config_for_rows
from spinfork.search.lagrangian import CORE_ITEMS
from spinfork.search.priced_form import objection_to_rows
from spinfork.search.request import Request


def has_pairs(problem: Knapsack) -> bool:
    """Whether any pair of items has a value."""
    return problem.pair_values is not None and problem.pair_values.nnz > 0


def unit_for(problem: Knapsack, request: Request) -> Config | None:
    """The configuration that is to hold the capacity as a row, if one is."""
    if request.encoding not in (None, "rows") or objection_to_rows(request):
        return None
    named = None if request.config is None else get_config(request.config)
    if named is None and not request.hardware:
        return None
    spins = problem.size
    if not has_pairs(problem) and (named is None or request.decompose):
        spins = min(spins, CORE_ITEMS if named is None else named.spins)
    if request.encoding == "rows" or given_among(request.tuning, ROWS_ONLY):
        return config_for_rows(spins, 1, request)
    if named is not None:
        return named if named.takes(spins, 1) else None
    if given_among(request.tuning, (*ROW_AXES, "trim", "gain", "jitter")):
        return None  # nothing says that they are meant for a row, whose units differ
    holding = (config for config in configs_holding(spins) if config.takes(spins, 1))
    return next((config for config in holding if at_hand(config, request)), None)
