from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems import Cnf, Unsupported
from problems.generators import generate
from solvers.sat.clauses import model, prepare


def lists(items, starts):
    return [items[start:end].tolist() for start, end in pairwise(starts)]


def assert_prepared(cnf):
    tidy = [
        [2 * abs(literal) - 2 + (literal < 0) for literal in dict.fromkeys(clause)]
        for clause in cnf.clauses()
        if not any(-literal in clause for literal in clause)
    ]
    holders = [[] for _ in range(2 * cnf.num_variables)]
    for number, clause in enumerate(tidy):
        for literal in clause:
            holders[literal].append(number)
    clauses = prepare(cnf)
    assert lists(clauses.literals, clauses.starts) == tidy
    assert lists(clauses.occurrences, clauses.occurrence_starts) == holders
    assert (clauses.num_clauses, clauses.has_empty_clause) == (len(tidy), [] in tidy)


@given(st.lists(st.lists(st.integers(-4, 12).filter(bool), max_size=14), max_size=12))
def test_repeats_and_tautologies_go_and_the_rest_is_indexed(clauses):
    assert_prepared(Cnf.from_clauses(clauses, 13))


def test_long_clauses_are_tidied_like_short_ones():
    long = list(range(1, 12))
    assert_prepared(Cnf.from_clauses([[*long, 3], [*long, -3], long, [-1, *long[1:]], [2, 2]]))


@pytest.mark.parametrize("n", [255, 256, 257, 511, 512, 3000])
def test_occurrences_of_more_literals_than_groups(n):
    assert_prepared(generate("ksat", {"n": n, "ratio": 4}, n).problem)


def test_the_empty_formula():
    assert_prepared(Cnf.from_clauses([]))


def test_literals_beyond_32_bits_are_refused():
    with pytest.raises(Unsupported, match="more than"):
        prepare(Cnf.from_clauses([[1]], 2**30))


def test_a_model_is_numbered_from_one():
    assert model(np.array([1, 0, 1], np.uint8)) == [1, -2, 3]
