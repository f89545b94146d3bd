"""`mac` and `dpll` against CaDiCaL. The benchmark runs many more instances of each family."""

import pytest

from benchmarks.complete import agreed_verdicts
from problems.generators import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_verdicts_agree_and_both_occur(family):
    assert set(agreed_verdicts(family, 40)) == {"sat", "unsat"}
