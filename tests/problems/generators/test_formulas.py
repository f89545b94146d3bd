from itertools import combinations, groupby, permutations, product

import numpy as np
import pytest

from problems.generators import generate
from tests.oracles import cnf_models
from tests.problems.generators.distributions import fits, uniform

PATTERNS = list(product((False, True), repeat=3))


def _agreement(generated):
    """For each literal of each clause, whether the planted solution makes it true."""
    literals = generated.problem.literals.reshape(generated.problem.num_clauses, -1)
    return np.array(generated.planted)[np.abs(literals) - 1] == literals


def test_every_clause_is_equally_likely_without_a_hidden_solution():
    clauses = generate("ksat", {"n": 4, "m": 20_000}).problem.clauses()
    signed = (product(*((v, -v) for v in scope)) for scope in permutations(range(1, 5), 3))
    assert uniform(map(tuple, clauses), [clause for group in signed for clause in group])


@pytest.mark.parametrize(
    ("family", "params", "share"),
    [
        ("q-hidden", {}, 1 / 2),
        ("q-hidden", {"k": 5}, 1 / 2),
        ("q-hidden", {"q": 1}, 4 / 7),
        ("q-hidden", {"q": 0.5}, 9 / 19),
        ("ksat", {"hidden": 1}, 4 / 7),
        ("ksat", {"hidden": 2}, 1 / 2),
        ("xorsat", {"m": 25_000}, 1 / 2),
    ],
)
def test_how_often_literals_agree_with_the_planted_solution(family, params, share):
    agreement = _agreement(generate(family, {"n": 1000, "m": 100_000} | params))
    assert agreement.mean() == pytest.approx(share, abs=0.003)
    assert agreement.mean(axis=0) == pytest.approx(share, abs=0.007)  # no position is special


@pytest.mark.parametrize(
    ("family", "params", "weights"),
    [
        ("ksat", {"hidden": 1}, {1: 1, 2: 1, 3: 1}),
        ("ksat", {"hidden": 2}, {1: 1, 2: 1}),
        ("q-hidden", {"q": 0.3}, {1: 0.3, 2: 0.3**2, 3: 0.3**3}),
    ],
)
def test_each_pattern_of_true_literals_has_its_weight(family, params, weights):
    generated = generate(family, {"n": 2000, "m": 20_000} | params)
    odds = {pattern: weights[sum(pattern)] for pattern in PATTERNS if sum(pattern) in weights}
    assert fits(map(tuple, _agreement(generated).tolist()), odds)
    assert uniform([literal > 0 for literal in generated.planted], (False, True))


def test_two_hidden_formulas_hide_the_complement_too():
    generated = generate("ksat", {"n": 50, "ratio": 10, "hidden": 2})
    assert generated.problem.check([-literal for literal in generated.planted])


def test_q_hidden_marks_the_bound_only_where_it_is_conjectured():
    assert round(generate("q-hidden", {"n": 9, "q": 0.5}).thresholds["ratio"], 2) == 5.56
    assert generate("q-hidden", {"n": 9, "q": 1}).thresholds == {}


def test_tight_3cnf_adds_a_different_clause_with_chance_a():
    clauses = generate("tight-3cnf", {"n": 500, "m": 6000, "a": 0.3}).problem.clauses()
    groups = [list(group) for _, group in groupby(clauses, lambda c: tuple(map(abs, c)))]
    assert len(groups) == 6000 and fits(map(len, groups), {1: 7, 2: 3})
    flips = [tuple(np.not_equal(*group).tolist()) for group in groups if len(group) == 2]
    assert uniform(flips, PATTERNS[1:])
    assert uniform([tuple(literal > 0 for literal in group[0]) for group in groups], PATTERNS)


def test_tight_3cnf_draws_without_replacement():
    clauses = generate("tight-3cnf", {"n": 4, "m": 32, "a": 0}).problem.clauses()
    assert len(set(map(frozenset, clauses))) == len(clauses) == 32


@pytest.mark.parametrize("side", [2, 3])
def test_the_spin_glass_has_the_solutions_that_its_rank_says(side):
    generated = generate("spin-glass", {"L": side})
    assert len(cnf_models(generated.problem)) == generated.params["solutions"]


def test_the_spin_glass_lies_on_the_lattice():
    cnf = generate("spin-glass", {"L": 16}).problem
    assert (cnf.num_variables, cnf.num_clauses, len(cnf.literals)) == (256, 1024, 3072)
    assert {tuple(map(abs, clause)) for clause in cnf.clauses()} == {
        (16 * i + j + 1, 16 * i + (j + 1) % 16 + 1, 16 * ((i + 1) % 16) + j + 1)
        for i, j in product(range(16), repeat=2)
    }


def test_a_parity_formula_does_not_tell_which_solution_was_planted():
    planted = {}
    for seed in range(400):
        generated = generate("xorsat", {"n": 3, "m": 1}, seed)
        planted.setdefault(generated.problem.content_hash, []).append(tuple(generated.planted))
    assert len(planted) == 2
    assert all(len(set(seen)) == 4 and uniform(seen, set(seen)) for seen in planted.values())


def test_xorsat_draws_different_triples_uniformly():
    def triples(seed, m):
        clauses = generate("xorsat", {"n": 5, "m": m}, seed).problem.clauses()
        return [tuple(map(abs, clause)) for clause in clauses[::4]]

    possible = list(combinations(range(1, 6), 3))
    assert sorted(triples(0, 10)) == possible
    assert uniform([triple for seed in range(200) for triple in triples(seed, 3)], possible)
