from itertools import combinations, product
from math import comb

import pytest

from problems.generators import generate
from tests.problems.generators.distributions import fits, uniform


def _binomial(trials, chance):
    return {
        hits: comb(trials, hits) * chance**hits * (1 - chance) ** (trials - hits)
        for hits in range(trials + 1)
    }


@pytest.mark.parametrize(
    ("letter", "scopes_by_chance", "tuples_by_chance"),
    [("a", True, True), ("b", False, False), ("c", True, False), ("d", False, True)],
)
def test_each_share_is_exact_or_a_chance(letter, scopes_by_chance, tuples_by_chance):
    params = {"n": 4, "d": 2, "p1": 0.5, "p2": 0.3}
    drawn = [generate(f"model-{letter}", params, seed).problem.constraints for seed in range(300)]
    assert all(len({c.scope for c in constraints}) == len(constraints) for constraints in drawn)
    every = [c for constraints in drawn for c in constraints]
    assert uniform([c.scope for c in every], combinations(range(4), 2))
    assert uniform([tuple(t) for c in every for t in c.tuples.tolist()], product((0, 1), repeat=2))
    counts, sizes = list(map(len, drawn)), [len(c.tuples) for c in every]
    assert fits(counts, _binomial(6, 0.5)) if scopes_by_chance else set(counts) == {3}
    assert fits(sizes, _binomial(4, 0.3)) if tuples_by_chance else set(sizes) == {1}


def test_model_b_can_be_complete_and_rounds_halves_up():
    csp = generate("model-b", {"n": 9, "k": 3, "d": 2, "p1": 1, "t": 8}).problem
    assert sorted(c.scope for c in csp.constraints) == list(combinations(range(9), 3))
    params = generate("model-b", {"n": 50, "d": 10, "ratio": 0.29, "p2": 0.285}).params
    assert (params["m"], params["t"]) == (15, 29)  # in floats, 14.499... and 28.499...


def test_model_e_chooses_each_nogood_independently():
    drawn = [generate("model-e", {"n": 3, "d": 2, "p": 0.5}, seed).problem for seed in range(300)]
    nogoods = [
        [(c.scope, tuple(t)) for c in p.constraints for t in c.tuples.tolist()] for p in drawn
    ]
    possible = product(combinations(range(3), 2), product((0, 1), repeat=2))
    assert uniform([nogood for listed in nogoods for nogood in listed], possible)
    odds = _binomial(12, 0.5)
    pooled = {3: sum(odds[i] for i in range(4)), 9: sum(odds[i] for i in range(9, 13))}
    pooled |= {i: odds[i] for i in range(4, 9)}
    assert fits([min(max(len(listed), 3), 9) for listed in nogoods], pooled)
    assert all(len({c.scope for c in p.constraints}) == len(p.constraints) for p in drawn)


def test_one_solution_is_expected_at_the_thresholds():
    at = generate("model-b", {"n": 20, "d": 5, "m": 60, "t": 10}).thresholds
    assert 5**20 * 0.6 ** at["m"] == pytest.approx(1)
    assert 5**20 * (1 - at["t"] / 25) ** 60 == pytest.approx(1)
    assert (at["p1"] * 190, at["ratio"] * 20) == pytest.approx((at["m"], at["m"]))
    at = generate("model-e", {"n": 20, "d": 5, "p": 0.01}).thresholds
    assert 5**20 * (1 - at["p"]) ** 190 == pytest.approx(1)
