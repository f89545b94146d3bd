import math
from itertools import product

import numpy as np
import pytest

from problems import InputError, theory
from problems.generators import generate
from tests.oracles import csp_solutions


def test_rb_thresholds():
    assert theory.rb_critical_r(0.8, 0.25) == pytest.approx(0.8 / math.log(4 / 3))
    published = {(0.8, 3): 0.23, (1, 1): 0.63, (0.6, 1): 0.45, (0.8, 1.5): 0.41}
    assert {key: round(theory.rb_critical_p(*key), 2) for key in published} == published


@pytest.mark.parametrize("forced", [False, True])
def test_expected_solutions_by_distance_match_counting(forced):
    counts = np.zeros((400, 5))
    for seed, row in enumerate(counts):
        generated = generate("rd", {"n": 4, "r": 0.7, "p": 0.3, "forced": forced}, seed)
        for solution in csp_solutions(generated.problem):
            row[np.not_equal(solution, generated.planted or [0] * 4).sum()] += 1
    sizes = [generated.params[name] for name in ("n", "k", "d", "m", "p")]
    expected = np.power(10, theory.log10_solutions_by_distance(*sizes, forced))
    assert (abs(counts.mean(axis=0) - expected) <= 4 * counts.std(axis=0) / 20 + 1e-9).all()


def test_balanced_q():
    assert theory.balanced_q() == pytest.approx((math.sqrt(5) - 1) / 2, abs=1e-15)
    for k in (3, 4, 7):
        q = theory.balanced_q(k)
        assert (1 - q) * (1 + q) ** (k - 1) == pytest.approx(1) and q > 0.5
        above, below = (theory.solution_density(0.5 + step, 6, q, k) for step in (1e-4, -1e-4))
        assert above == pytest.approx(below, abs=1e-10)  # no slope towards the solution


@pytest.mark.parametrize(("alpha", "q", "k"), [(0.3, 0.5, 3), (0.8, 1, 3), (0.5, 0.2, 4)])
def test_solution_density_matches_a_sum_over_clauses(alpha, q, k):
    patterns = [pattern for pattern in product((0, 1), repeat=k) if any(pattern)]
    broken = sum(
        q ** sum(pattern) * math.prod(1 - alpha if true else alpha for true in pattern)
        for pattern in patterns
    ) / sum(q ** sum(pattern) for pattern in patterns)
    expected = (1 - broken) ** 6 / (alpha**alpha * (1 - alpha) ** (1 - alpha))
    assert theory.solution_density(alpha, 6, q, k) == pytest.approx(expected)
    assert theory.solution_density(1, 6, q, k) == 1


def test_the_bound_on_the_critical_ratio():
    bounds = {0.618: 5.19, 0.5: 5.56, 0.4: 6.33, 0.3: 7.84}
    assert {q: round(theory.critical_ratio_bound(q), 2) for q in bounds} == bounds
    ratio = theory.critical_ratio_bound(0.4)
    highest = max(theory.solution_density(i / 2000, ratio, 0.4) for i in range(1001))
    assert highest == pytest.approx(1, abs=1e-5)


def test_the_bound_finds_the_narrow_peak_of_a_small_q():
    ratio = theory.critical_ratio_bound(1e-4)
    highest = max(theory.solution_density(i * 1e-7, ratio, 1e-4) for i in range(1, 3000))
    assert highest == pytest.approx(1, abs=1e-8)
    assert theory.critical_ratio_bound(1e-30, 64) == math.inf


def test_ksat_thresholds_lie_just_under_the_first_moment_bound():
    for k in range(3, 12):
        assert 0 < math.log(2) / -math.log(1 - 2**-k) - theory.ksat_threshold(k) < 1


def test_spin_glass_nullity():
    known = dict.fromkeys((4, 5, 8, 10, 11, 13, 16), 0) | {3: 2, 6: 4, 7: 6, 15: 14, 73: 18}
    assert {side: theory.spin_glass_nullity(side) for side in known} == known


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (theory.rb_critical_p, (0.8, 0)),
        (theory.rb_critical_r, (0.8, 1)),
        (theory.log10_solutions_by_distance, (3, 4, 2, 1, 0.5)),
        (theory.balanced_q, (2,)),
        (theory.solution_density, (1.5, 4, 0.5)),
        (theory.critical_ratio_bound, (0,)),
        (theory.ksat_threshold, (1,)),
        (theory.spin_glass_nullity, (1,)),
    ],
)
def test_arguments_out_of_range_are_refused(function, arguments):
    with pytest.raises(InputError):
        function(*arguments)
