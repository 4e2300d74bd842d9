"""A stage is added by one change to sf_pkg: the RTL, the benches and the cycle model all follow."""

import re

import pytest

from tb.support.copies import edited_rtl, run_benches

LENGTHS = "StateCycles", "ProductCycles", "BankCycles"


def longer(text, names):
    for name in names:
        text, found = re.subn(rf"(?<=int {name} = )\d+", lambda old: str(int(old[0]) + 1), text)
        assert found == 1
    return text


@pytest.mark.parametrize(
    ("names", "core"),
    [
        (LENGTHS[:1], "machine.py::test[odd_flip]"),
        (LENGTHS[1:2], "machine.py::test[least_dense]"),
        (LENGTHS, "machine.py::test[odd_dense]"),
        (LENGTHS, "machine.py::test[widest_sparse]"),
        (LENGTHS, "machine_priced.py::test[widest]"),
    ],
    ids=[
        "block RAM state",
        "slower multipliers",
        "all three",
        "all three, sparse",
        "all three, with rows",
    ],
)
def test_a_core_with_more_stages_has_the_references_bits_and_the_models_cycles(
    tmp_path, names, core
):
    rtl = edited_rtl(tmp_path, "common/sf_pkg.sv", lambda text: longer(text, names))
    result = run_benches(rtl, f"tb/unit/test_sf_{core}", "every_size|back_to_back")
    assert result.returncode == 0, result.stdout
