"""Every named configuration at full capacity with all slots full, on generated problems."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from spinfork.backends.hardware.samples import random_graph, with_rows
from spinfork.machine.arithmetic import Coefficients, encode_gains, limits
from spinfork.machine.configs import SPARSE, all_configs
from spinfork.machine.program import Couplings, Program
from spinfork.machine.reference import trajectory
from spinfork.machine.rows import EPOCH
from tb.support.runner import SEED

STEPS = 4


def spin_glass(config, rng):
    """Random J and h, and a run for every slot."""
    widths, spins, top = config.widths, config.spins, config.coupling_range[1]
    upper = random_graph(config, spins, rng)
    upper.data = rng.integers(-top, top + 1, upper.nnz)
    degree = 1 + 2 * upper.nnz / spins
    return Program(
        widths,
        Couplings(upper + upper.T),
        rng.integers(-top, top + 1, spins),
        encode_gains(rng.uniform(0.8, 1.6, spins) / (top * degree**0.5), widths),
        Coefficients.fold(widths, STEPS, dt=1.0, gamma=0.1, k=0.1, b=0.3, r=0.3, u=-top / spins),
        STEPS,
        runs=config.slots,
        seed=int(rng.integers(2**63, 2**64, dtype=np.uint64)),
        first_run=2**32 - config.slots,
    )


def extreme(glass, config):
    """With the least J, h and u and all spins up, no field is lower and no energy is higher.
    Nothing moves, so that is also the energy of the result."""
    widths, spins = config.widths, config.spins
    j, h, u = (limits(bits)[0] for bits in (widths.j_bits, widths.h_bits, widths.u_bits))
    up = np.full((1, spins), widths.one)
    if config.engine == SPARSE:  # whose lowest field is a star's
        upper = sparse.csr_array(
            ([j] * (spins - 1), ([0] * (spins - 1), range(1, spins))), (spins, spins)
        )
    else:
        upper = sparse.csr_array(np.triu(np.full((spins, spins), j), 1))
    program = replace(
        glass,
        couplings=Couplings(upper + upper.T),
        fields=np.full(spins, h),
        coefficients=Coefficients(u=u),
        steps=1,
        runs=1,
        start=(up, 0 * up),
    )
    assert {state.energy for state in trajectory(program)} == {-j * upper.nnz - h * spins}
    return program


@pytest.mark.parametrize("name", all_configs())
def test_a_full_core_follows_the_reference(compare, name):
    config, rng = all_configs()[name], np.random.default_rng(SEED)
    glass, one = spin_glass(config, rng), config.widths.one
    x, y = rng.integers(-one, one + 1, (2, 1, config.spins))
    loaded = replace(glass, runs=1, ancilla=True, start=(x, y))
    programs = [glass, loaded, extreme(glass, config)]
    if config.rows:
        programs.append(with_rows(replace(glass, steps=EPOCH + 1), config.rows, rng))
    compare(config, programs)
