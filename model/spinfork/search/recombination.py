"""Solve again, as a smaller Program, only what some good states disagree about."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from spinfork.machine.program import Outcome
from spinfork.polish.contraction import Part, agreeing, singly
from spinfork.polish.pool import Member, Pool
from spinfork.search.base import Findings, Round
from spinfork.search.cores import holds_whole
from spinfork.search.forms import BaseForm
from spinfork.search.reheating import Reheating, choose_parent
from spinfork.search.track import DENSE_FEED, Track

STEPS = 500
RUNS = 8  # at least
KEPT_RUNS = 8  # the best, which are merged into the base
MOST_OTHERS = 16
SHARES = 0.12, 0.4  # of the spins, that a part should have at least and at most
CONTRACT_PASSES, PREPARE_WORK = 8, 4e6


def absorb(pool: Pool, base: Member, part: Part, form: BaseForm, outcome: Outcome) -> Member:
    """`base` with whatever the part's best runs gain."""
    order = np.argsort(form.costs(outcome), kind="stable")[
        : DENSE_FEED if pool.dense else KEPT_RUNS
    ]
    return pool.merged(base, pool.settled(part.lift(outcome.spins[order])))


class Recombination:
    """The states are members of the pool or, given `reheating`, one of its families.

    With `tie`, neighbours that keep their relative sign become one spin, so a whole region can
    turn over. Otherwise the spins that all agree on are held, which suits dense problems.
    """

    def __init__(self, track: Track, pool: Pool, tie: bool, reheating: Reheating | None) -> None:
        self._track, self._pool, self._tie, self._reheating = track, pool, tie, reheating
        self._others = 3  # moved until parts have a useful size
        self._last_work = track.host_price(CONTRACT_PASSES + KEPT_RUNS)

    def price(self) -> float | None:
        states = self._pool.members if self._reheating is None else self._reheating.kin
        return self._last_work if len(states) > 2 else None

    def begin(self) -> Round:
        track, pool, before = self._track, self._pool, self._track.work
        base, others = self._choose()
        part = self._part(base, others)
        size = part.ising.size if part else 0
        low, high = (share * pool.ising.size for share in SHARES)
        self._others = min(max(len(others) + (size < low) - (size > high), 1), MOST_OTHERS)
        track.work += track.host_price(CONTRACT_PASSES) + 1
        if part is None:
            return Round([], lambda _: Findings())
        form = track.form.of_part(part)
        steps = min(STEPS, form.prepared.default_steps, track.form.request.steps or STEPS)
        program = track.program(form, steps, max(form.unit, RUNS))
        track.work += track.host_price(KEPT_RUNS) + PREPARE_WORK * (form.config is None)
        self._last_work = track.work - before

        def conclude(outcomes: list[Outcome]) -> Findings:
            pool.add(absorb(pool, base, part, form, outcomes[0]), base)
            return Findings()

        return Round([program], conclude, passing=True)

    def _choose(self) -> tuple[Member, Sequence[Member]]:
        rng = self._track.rng
        if self._reheating is None:
            base = choose_parent(self._pool, rng)
            rest = [member for member in self._pool.members if member is not base]
        else:
            (base, *rest), self._reheating.kin = self._reheating.kin, []
        return base, [rest[at] for at in rng.permutation(len(rest))[: self._others]]

    def _part(self, base: Member, others: Sequence[Member]) -> Part | None:
        ising, config = self._pool.ising, self._track.form.config
        states = np.array([self._pool.aligned(other.spins, base.spins) for other in others])
        disputed = (states != base.spins).any(axis=0)
        if not disputed.any():
            return None
        if self._tie:
            part = Part.of(ising, base.spins, agreeing(ising, base.spins, states))
            if config is None or holds_whole(part.ising, config):  # sums of couplings may not fit
                return part
        return Part.of(ising, base.spins, singly(disputed))
