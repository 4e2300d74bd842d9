"""An Ising model as the chosen algorithm and configuration will run it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from spinfork.machine.configs import Config
from spinfork.machine.program import Program
from spinfork.prepare import Prepared, Tuning, prepare
from spinfork.prepare.effort import COUPLING_SHARE
from spinfork.prepare.profiles import ramp, strong_fields
from spinfork.prepare.variation import AXES, moved_settings
from spinfork.problems import Ising
from spinfork.problems.numbers import Bits, Reals
from spinfork.search.forms import FEW_RUNS, BaseForm
from spinfork.search.request import Request

if TYPE_CHECKING:
    from spinfork.polish.contraction import Part
    from spinfork.polish.pool import Pool

#: Each of the paper's variants: its gamma, and its dt as a share of dSB's stable one.
VARIANTS = {
    "dsb": (0.0, 1.0),
    "hdsb": (0.06, 1.0),
    "bsb": (0.0, 1.0),
    "hbsb": (0.5, 1.0),
    "asb": (0.0, 0.4),
}
LANES = 32  # runs that the cpu backend advances together, where J is sparse and small
LANES_REACH = 64  # the greatest mean sum of a row of |J| at which it does
COARSE_BITS = 8  # rounding to a narrower J than this changes the problem noticeably


def variant_tuning(request: Request) -> Tuning:
    """The request's tuning, with what a choice of one of the paper's variants implies."""
    tuning = request.tuning
    if request.algorithm == "auto":
        return tuning
    gamma = VARIANTS[request.algorithm][0] if tuning.gamma is None else tuning.gamma
    return replace(tuning, plain=True, gamma=gamma)


@dataclass(frozen=True, eq=False)
class Form(BaseForm):
    """The source of the Programs of a model without rows."""

    axes = AXES

    ising: Ising
    prepared: Prepared
    request: Request
    config: Config | None

    @classmethod
    def of(cls, ising: Ising, request: Request, config: Config | None) -> Form:
        """Prepare the model."""
        form = cls(ising, prepare(ising, variant_tuning(request), config), request, config)
        return form if request.algorithm == "auto" else form.with_dt(form.prepared.settings.dt)

    @property
    def settings(self) -> dict[str, Any]:
        return asdict(self.prepared.settings) | {"j_bits": self.prepared.widths.j_bits}

    @property
    def rounded_to_zero(self) -> int:
        return 0 if self.request.floating else self.prepared.rounded_to_zero

    @property
    def unit(self) -> int:
        if self.config is not None:
            return max(self.config.slots, FEW_RUNS)
        return LANES if self.prepared.mean_reach <= LANES_REACH else FEW_RUNS

    @property
    def step_size(self) -> float:
        return self.ising.size + COUPLING_SHARE * self.ising.j.nnz

    @property
    def doubt(self) -> float:
        return strong_fields(self.prepared.traits)

    @property
    def lattice(self) -> float:
        traits = self.prepared.traits
        return ramp(traits.degree, 6.5, 4.5) * ramp(traits.spread, 0.9, 0.5)

    def new_pool(self) -> Pool:
        from spinfork.polish.pool import SpinPool

        return SpinPool(self.ising, pairs=self.prepared.gap > 0)

    def of_part(self, part: Part) -> Form:
        return Form.of(part.ising, replace(self.request, tuning=Tuning()), self.config)

    def warnings(self) -> list[str]:
        prepared = self.prepared
        bits = prepared.widths.j_bits
        if self.rounded_to_zero:
            loss = (
                f"{self.rounded_to_zero} of the coefficients were rounded to zero for the machine, "
                "being too small beside the largest (the objective still counts them)"
            )
        elif bits < COARSE_BITS and not (prepared.exact or self.request.floating):
            loss = f"the machine saw the couplings rounded to {bits} bits (the objective is exact)"
        else:
            return []
        advice = "" if self.config is None else "; the cpu backend without --config has a wider J"
        return [loss + advice]

    def retuned(self, **changes: float) -> Form:
        return replace(self, prepared=self.prepared.retuned(**changes))

    def with_dt(self, dt: float) -> Form:
        """With the variant's share of this time step, unless the request sets its own."""
        if self.request.tuning.dt is not None:
            return self
        share = VARIANTS.get(self.request.algorithm, (0.0, 1.0))[1]
        settings = replace(self.prepared.settings, dt=dt * share)
        return replace(self, prepared=replace(self.prepared, settings=settings))

    def with_fields(self, h: Reals) -> Form:
        """The same J and settings with another h."""
        return replace(self, ising=replace(self.ising, h=h), prepared=self.prepared.with_fields(h))

    def program(self, steps: int, first_run: int, runs: int, states: Bits | None = None) -> Program:
        program = super().program(steps, first_run, runs, states)
        if not self.request.floating:
            return program
        from spinfork.backends.variants import RealProgram

        return RealProgram(**vars(program), unrounded=self._scaled)

    def _moved(self, offsets: dict[str, float]) -> dict[str, float]:
        return moved_settings(self.prepared, offsets, self.request.tuning.dt)

    @cached_property
    def _scaled(self) -> Ising:
        ising, scale = self.ising, self.prepared.settings.scale
        if not self.prepared.settings.ancilla:
            return Ising(ising.j * scale, ising.h * scale)
        column = sparse.csr_array(ising.h[:, None])
        j = sparse.csr_array(sparse.bmat([[ising.j, column], [column.T, None]]))
        return Ising(j * scale, np.zeros(ising.size + 1))
