"""Rows inside the dynamics: the reference against the equations, and the cpu kernel against it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.tests.test_cpu import SEEDED, wild_programs, words, working_program
from spinfork.backends.cpu import CpuBackend, priced_operands
from spinfork.backends.cpu.loaded import LoadedCouplings
from spinfork.backends.cpu.trace import positions
from spinfork.errors import InputError
from spinfork.machine.arithmetic import SHIFT_BITS, Widths, limits
from spinfork.machine.reference import perform, trajectory
from spinfork.machine.rows import PRICE_BITS, Multipliers, Pricing, RowMatrix


def wild_pricing(rng, spins, widths):
    """Empty, full and unmeetable rows, and prices that saturate."""
    count = rng.choice([0, 1, 3, 9]).item()
    present = rng.random((count, spins)) < rng.choice([0, 0.1, 0.5, 1], (count, 1))
    a = words(rng, *limits(rng.choice([2, 3, 16]).item()), (count, spins)) * present
    b = a @ rng.integers(2, size=spins) + rng.choice([0, 0, 1, 10**6], count)
    pumps = [int(words(rng, *limits(widths.pump_bits))) for _ in range(3)]
    return Pricing(
        RowMatrix(a, b, rng.random(count) < 0.5),
        rng.integers(0, 1 << widths.gain_bits + SHIFT_BITS, count),
        *(words(rng, *limits(PRICE_BITS), count) for _ in range(2)),
        int(words(rng, 0, widths.one << widths.pump_shift)),
        *pumps,
        eta=int(words(rng, *limits(widths.word_bits))),
        shift=int(rng.integers(PRICE_BITS)),
        bias=int(words(rng, -widths.one // 2, widths.one // 2)),
    )


def check(program):
    expected = perform(program)
    with CpuBackend(2) as backend:
        found = backend.run(program)
    for name in "spins", "energies", "violations":
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    states = list(trajectory(program))
    *every, (best, _) = positions(program, 1)
    np.testing.assert_array_equal([x for _, x in every], [state.x for state in states])
    np.testing.assert_array_equal(states[best].s, expected.spins[0])


@SEEDED
@given(wild_programs(), st.integers(0, 2**32), st.integers(1, 50))
def test_any_program_with_rows_gives_the_reference_s_bits(program, seed, steps):
    pricing = wild_pricing(np.random.default_rng(seed), program.spins, program.widths)
    check(replace(program, pricing=pricing, ancilla=False, steps=steps))


@pytest.mark.parametrize(("size", "lanes"), [(1, np.int32), (900, np.int64)])
@pytest.mark.parametrize("seed", range(3))
def test_long_runs_at_working_settings(seed, size, lanes):
    rng = np.random.default_rng(seed)
    a = rng.integers(1, size + 1, (12, 70)) * (
        rng.random((12, 70)) < np.linspace(0.05, 1, 12)[:, None]
    )
    rows = RowMatrix(a, a @ (rng.random(70) < 0.3), np.arange(12) % 2)
    gains = np.full(12, (4 if size == 1 else 14) << 10 | 900)
    ramps = 2**25, 2**23, 2**26, -(2**21)
    pricing = Pricing(rows, gains, np.arange(12), np.arange(12), *ramps, 300, size // 75 + 2, -800)
    program = replace(working_program(steps=300, seed=seed), pricing=pricing)
    assert priced_operands._lane_type(program, LoadedCouplings(program.couplings)) is lanes
    assert len({state.violation for state in trajectory(program)}) > 5
    check(program)


def one_row(at_most, **changes):
    values = {"weight": 2**27, "d_weight": 2**26, "stiffness": 2**28, "d_stiffness": -(2**27)}
    values |= {"eta": 2048, "shift": 0, "bias": 0, "start": np.array([100]), "drift": np.array([7])}
    rows = RowMatrix([[1, 2]], np.array([1]), [at_most])
    return Pricing(rows, np.array([6 << 10 | 256]), **values | changes)


def test_a_multiplier_moves_once_an_epoch_by_the_mean_residual():
    rows = Multipliers(one_row(False), Widths())
    cost, r = (np.array([1000, -1000]), 512, 7), rows.residuals(np.array([1, 1]))
    assert r.tolist() == [2] and rows.violation(-r) == 2
    # The gain is 1024, so the price is 100 + 2048, and c f, which is 4000, weighs a half.
    assert [rows.step(*cost, r).tolist() for _ in range(8)] == [[2000 - 2148, -2000 - 4296]] * 8
    assert [rows.step(*cost, 0 * r).tolist() for _ in range(8)] == [[1900, -2200]] * 8
    assert rows.mu.tolist() == [100 + 7 + 512]
    assert rows.step(*cost, r).tolist() == [3000 - (619 + 1024), -3000 - 2 * (619 + 1024)]


def test_an_inequality_never_pays_for_room():
    rows, spare = Multipliers(one_row(True), Widths()), np.array([-1])
    assert rows.violation(spare) == 0
    assert not any(rows.step(np.zeros(2, int), 512, 7, spare).any() for _ in range(40))
    assert rows.mu.tolist() == [0]


def test_a_run_s_answer_meets_the_rows_if_any_state_did():
    def counting(ones):
        """With no price at all, so that the row does not change the run."""
        rows = RowMatrix(np.ones((1, 70), int), np.array([ones]), [False])
        free = dict.fromkeys(["gains", "start", "drift"], np.zeros(1, int))
        return replace(
            working_program(steps=200), pricing=replace(one_row(False), rows=rows, **free)
        )

    counts = [(state.s > 0).sum() for state in trajectory(counting(0))]
    assert perform(counting(0)).violations[0] == min(counts) > 0
    program = counting(max(counts))
    states, answer = list(trajectory(program)), perform(program)
    assert answer.violations[0] == 0 and (answer.spins[0] > 0).sum() == max(counts)
    assert answer.energies[0] == min(state.energy for state in states if not state.violation)
    assert answer.energies[0] > min(state.energy for state in states)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"weight": 2**28 + 1}, "the weight"),
        ({"start": np.array([2**23])}, "a multiplier"),
        ({"drift": np.zeros(2, int)}, "drift must come"),
        ({"bias": 3000}, "bias"),
    ],
)
def test_what_no_register_holds_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(working_program(2), pricing=one_row(False, **changes))
    with pytest.raises(InputError, match="a row's coefficient"):
        RowMatrix([[2**15]], np.array([0]), [False])
