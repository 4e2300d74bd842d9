"""A model with rows as the machine will run it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from spinfork.errors import InputError
from spinfork.machine.configs import Config
from spinfork.machine.program import Outcome
from spinfork.machine.rows import ENTRY_BITS
from spinfork.prepare import Tuning
from spinfork.prepare.effort import row_step_work
from spinfork.prepare.priced import PricedPrepared, prepare_priced
from spinfork.prepare.row_settings import PROFILES, ROW_AXES, given_settings, moved_row_settings
from spinfork.prepare.settings import PLAIN_ONLY
from spinfork.prepare.whole_rows import MOST_SIZE
from spinfork.problems import Ising
from spinfork.problems.numbers import Reals
from spinfork.problems.rows import RowModel, Rows
from spinfork.search.cores import config_for_rows
from spinfork.search.forms import FEW_RUNS, BaseForm
from spinfork.search.request import Request

if TYPE_CHECKING:
    from spinfork.polish.contraction import Part
    from spinfork.polish.pool import Pool


def objection_to_rows(request: Request) -> str | None:
    """Why the dynamics that are asked for cannot take rows, if they cannot."""
    if request.algorithm != "auto":
        return f"{request.algorithm} takes no constraints: leave --algorithm out"
    if unsuited := [name for name in PLAIN_ONLY if getattr(request.tuning, name)]:
        return f"--{unsuited[0]} is not a setting of the dynamics with constraints"
    return None


def priced_settings(prepared: PricedPrepared) -> dict[str, Any]:
    """Every choice of preparation, as plain values."""
    cost, rows = prepared.cost, len(prepared.rows.sizes)
    shape = {"scale": cost.scale, "j_bits": cost.widths.j_bits, "rows": rows}
    return asdict(prepared.settings) | shape


@dataclass(frozen=True, eq=False)
class PricedForm(BaseForm):
    """The source of the Programs of a model with rows."""

    axes = ROW_AXES

    ising: Ising
    model: RowModel
    prepared: PricedPrepared
    request: Request
    config: Config | None

    @classmethod
    def of(cls, model: RowModel, request: Request, config: Config | None = None) -> PricedForm:
        """Prepare the model, for `config` if the solve has one already."""
        if objection := objection_to_rows(request):
            raise InputError(objection)
        config = config or config_for_rows(model.cost.size, len(model.rows), request)
        prepared = prepare_priced(model, request.tuning, config)
        return cls(model.cost, model, prepared, request, config)

    @property
    def settings(self) -> dict[str, Any]:
        return priced_settings(self.prepared)

    @property
    def rounded_to_zero(self) -> int:
        return self.prepared.cost.couplings_lost

    @property
    def unit(self) -> int:
        return FEW_RUNS if self.config is None else max(self.config.slots, FEW_RUNS)

    @property
    def step_size(self) -> float:
        return row_step_work(self.ising.size, self.prepared.cost.j.nnz, self.model.rows.a.nnz)

    @property
    def doubt(self) -> float:
        return 0.7

    def warnings(self) -> list[str]:
        if not (rounded := self.prepared.rows.rounded):
            return []
        return [
            f"the machine saw {rounded} of the rows rounded (feasibility is judged on your own "
            f"numbers): every backend holds a row in {ENTRY_BITS} bits, which keep whole "
            f"coefficients below about {MOST_SIZE:.0f} exact, so use a coarser unit if you can"
        ]

    def retuned(self, **changes: float) -> PricedForm:
        return replace(self, prepared=self.prepared.retuned(**changes))

    def new_pool(self) -> Pool:
        from spinfork.polish.row_pool import RowPool

        return RowPool(self.model)

    def of_part(self, part: Part) -> PricedForm:
        rows, free = self.model.rows, part.groups >= 0
        a, b = rows.a[:, free], rows.b - rows.a @ (~free & (part.signs > 0))
        used = np.diff(a.indptr) > 0
        model = RowModel(part.ising, Rows(a[used], b[used], rows.at_most[used]))
        return PricedForm.of(model, replace(self.request, tuning=Tuning()), self.config)

    def rivals(self) -> list[BaseForm]:
        given = given_settings(self.request.tuning)
        others = (replace(profile, **given) for profile in PROFILES)
        return [self.retuned(**asdict(each)) for each in others if each != self.prepared.settings]

    def costs(self, outcome: Outcome) -> Reals:
        assert outcome.violations is not None
        cost = self.prepared.cost
        beyond = cost.reach.sum() + 2 * np.abs(cost.h).sum() + 1  # any difference of two energies
        return outcome.energies + beyond * outcome.violations

    def _moved(self, offsets: dict[str, float]) -> dict[str, float]:
        return moved_row_settings(self.prepared.settings, offsets)
