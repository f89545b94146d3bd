import math
import re
import warnings
from itertools import combinations, product

import numpy as np
import pytest

from problems import HashedRelation, InputWarning
from problems.generators import FAMILIES, generate
from tests.problems.generators.distributions import fits, uniform

RB = FAMILIES["rb"]
TINY = {"n": 4, "alpha": 0.55, "p": 0.5}  # two values a variable


def test_the_defaults_give_the_sizes_in_bhoslib_names():
    names = {30: 15, 35: 17, 40: 19, 45: 21, 50: 23, 53: 24, 56: 25, 59: 26, 100: 40}
    assert {n: RB.check({"n": n})["d"] for n in names} == names
    assert [RB.check({"n": n})["m"] for n in (30, 40, 50)] == [284, 410, 544]


@pytest.mark.parametrize("name", ["30-15", "35-17", "40-19", "45-21", "59-26"])
def test_the_defaults_match_the_published_files(data, name):
    lines = data(f"frb{name}-1.csp").read_text().strip().splitlines()
    csp = generate("rb", {"n": name[:2], "forced": True}).problem
    assert [len(c.tuples) for c in csp.constraints] == [line.count("(") for line in lines]
    assert csp.domain_sizes[0] - 1 == max(map(int, re.findall(r"\((\d+)", "".join(lines))))


@pytest.mark.parametrize(
    ("k", "alpha", "r", "p", "sizes"),
    [
        (2, 0.8, 3, 0.23, {20: (11, 180), 30: (15, 306), 40: (19, 443)}),
        (3, 1, 1, 0.63, {16: (16, 44), 20: (20, 60), 24: (24, 76)}),
        (6, 0.6, 1, 0.45, {10: (4, 23), 15: (5, 41)}),
        (2, 0.51, 1, 0.40, {34: (6, 120), 59: (8, 241), 91: (10, 410), 110: (11, 517)}),
    ],
)
def test_the_classes_of_xu_et_al(k, alpha, r, p, sizes):
    for n, size in sizes.items():
        values = FAMILIES["rd"].check({"n": n, "k": k, "alpha": alpha, "r": r})
        assert (values["d"], values["m"]) == size
        assert round(values["p"], 2) == p


def test_r_and_p_can_be_given_relative_to_their_thresholds():
    p_cr, r_cr = 1 - math.exp(-0.8 / 1.5), 0.8 / -math.log(0.6)
    for given, name, expected in [
        ({"r": 1.5, "p_offset": -0.01}, "p", p_cr - 0.01),
        ({"r": 1.5, "p_factor": 0.9}, "p", p_cr * 0.9),
        ({"p": 0.4, "r_offset": 0.2}, "r", r_cr + 0.2),
        ({"p": 0.4, "r_factor": 1.1}, "r", r_cr * 1.1),
        ({"p_offset": 0.02}, "p", 0.27),
        ({"r_factor": 0.5}, "p", 0.25),
    ]:
        assert RB.check({"n": 20, **given})[name] == pytest.approx(expected)
    thresholds = generate("rb", {"n": 10, "r": 1.5, "p": 0.4}).thresholds
    assert (thresholds["p"], thresholds["r"]) == pytest.approx((p_cr, r_cr))
    assert 1 - math.exp(-thresholds["alpha"] / 1.5) == pytest.approx(0.4)


@pytest.mark.parametrize("family", ["rb", "rd", "rd-int"])
def test_parameters_outside_the_theorems_warn(family):
    with pytest.warns(InputWarning, match="alpha = 0.5 is not above 1/2"):
        generate(family, {"n": 10, "alpha": 0.5})
    with pytest.warns(InputWarning, match="above 1/2"):
        FAMILIES[family].check({"n": 10, "p": 0.6})
    with warnings.catch_warnings(action="error"):
        FAMILIES[family].check({"n": 10, "p": 0.5})
        FAMILIES[family].check({"n": 10, "p": 0.6, "k": 3})
        FAMILIES[family].check({"n": 10, "p": 0.6, "r": 1.5})  # Theorem 2 still applies


def _forbidden(constraint):
    return tuple(map(tuple, constraint.forbidden((2, 2)).tolist()))


def test_rb_draws_scopes_and_relations_uniformly():
    constraints = generate("rb", TINY | {"r": 400}).problem.constraints
    relations = combinations(product((0, 1), repeat=2), 2)
    possible = product(combinations(range(4), 2), relations)
    assert uniform([(c.scope, _forbidden(c)) for c in constraints], possible)


@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("family", ["rb", "rd", "rd-int"])
def test_relations_are_the_models_own_given_the_solution(family, forced):
    generated = generate(family, TINY | {"p": 0.3, "r": 300, "forced": forced})
    origin = np.array(generated.planted or [0] * 4)
    # Relative to the planted values, the spared tuple is always (0, 0).
    seen = [
        frozenset(map(tuple, (c.forbidden((2, 2)) ^ origin[list(c.scope)]).tolist()))
        for c in generated.problem.constraints
    ]
    tuples = list(product((0, 1), repeat=2))[forced:]
    sizes = [1] if family == "rb" else range(5)
    odds = {frozenset(s): (3 / 7) ** size for size in sizes for s in combinations(tuples, size)}
    assert fits(seen, odds)


def test_planted_values_are_uniform():
    planted = generate(
        "rd-int", {"n": 3000, "alpha": 0.3, "k": 4, "r": 0.001, "p": 0.1, "forced": 1}
    )
    assert uniform(planted.planted, range(planted.params["d"]))


def test_rd_int_needs_no_tables_at_any_arity():
    generated = generate("rd-int", {"n": 40, "k": 20, "r": 1, "forced": True})
    assert all(isinstance(c, HashedRelation) for c in generated.problem.constraints)
    assert {len(c.scope) for c in generated.problem.constraints} == {20}
    assert generated.problem.check(generated.planted)
    assert not generated.problem.check([0] * 40)
