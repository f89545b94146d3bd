import json
import math
import random

import pytest

from problems import Cnf, Csp, Table
from problems.generators import generate
from problems.theory import facts, spin_glass_nullity
from tests.oracles import cnf_models, random_cnf, random_csp, random_graph
from tests.problems.generators.examples import EXAMPLES

SKIPPED = "skipped: too large"


def test_facts_are_json_for_any_problem():
    problems = [generate(*example).problem for example in EXAMPLES]
    problems += [
        make(seed) for make in (random_csp, random_cnf, random_graph) for seed in range(60)
    ]
    for problem in [*problems, Cnf.from_clauses([]), Cnf.from_clauses([[]]), Csp([], [])]:
        found = facts(problem)
        assert json.loads(json.dumps(found, allow_nan=False)) == found


def test_rb_parameters_are_recovered_from_the_instance():
    found = facts(generate("rb", {"n": 30}).problem)
    assert (found["rb_alpha"], found["rb_r"], found["rb_p"]) == pytest.approx(
        (0.8, 2.78, 0.25), abs=0.005
    )
    assert found["rb_theorems_apply"] and found["arc_consistent"]
    expected = math.log10(15**30 * (169 / 225) ** 284)
    assert found["log10_expected_solutions"] == pytest.approx(expected, abs=1e-4)
    assert found["log10_expected_solutions_by_distance_if_forced"]["0"] == 0


def test_only_what_applies_is_given():
    uneven = Csp([30, 30, 30], [Table((0, 1), [(0, 0)]), Table((1, 2), [(0, 0)], allowed=True)])
    assert not any(key.startswith("rb_") for key in facts(uneven))
    assert "forcers" not in facts(generate("rb", {"n": 6, "k": 3}).problem)
    assert facts(Cnf.from_clauses([[1, 2], [1, 2, 3]])) == {}
    found = facts(generate("ksat", {"n": 100, "ratio": 4.2}).problem)
    assert (found["ksat_ratio"], found["balanced_q"]) == (4.2, 0.618) and "xor_rank" not in found


def test_flawed_variables_are_counted():
    csp = Csp([2, 2, 2], [Table((0, 1), [(0, 0), (0, 1)]), Table((0, 2), [(1, 0), (1, 1)])])
    found = facts(csp)
    assert (found["flawed_values"], found["flawed_variables"]) == (2, 1)


def test_the_papers_own_sizes_are_checked_in_full():
    found = facts(
        generate("generalized-flawless", {"n": 500, "d": 4, "ratio": 3.1, "t": 8}).problem
    )
    assert (found["weakly_4_consistent"], found["strongly_3_consistent"]) == (True, False)


def test_checks_that_would_take_long_say_so():
    wide = generate("rd-int", {"n": 40, "k": 20, "r": 1}).problem
    assert facts(wide)["arc_consistent"] == SKIPPED
    assert facts(Csp([10**9, 10**9], [Table((0, 1), [(0, 0)])]))["forcers"] == SKIPPED
    assert facts(generate("xorsat", {"n": 5000}).problem)["xor_rank"] == SKIPPED


@pytest.mark.parametrize("side", range(2, 16))
def test_the_whole_lattices_rank_agrees_with_the_shortcut(side):
    found = facts(generate("spin-glass", {"L": side}).problem)
    assert found["log2_solutions"] == spin_glass_nullity(side)


def test_parity_formulas_are_counted_as_brute_force_does():
    outcomes = set()
    for seed in range(40):
        # Two planted systems together are sometimes contradictory.
        parts = [generate("xorsat", {"n": 7, "m": 3}, 2 * seed + i).problem for i in (0, 1)]
        rng = random.Random(seed)
        clauses = [rng.sample(clause, 3) for part in parts for clause in part.clauses()]
        cnf = Cnf.from_clauses(rng.sample(clauses, len(clauses)), 7)
        found = facts(cnf)
        counted = 2 ** found["log2_solutions"] if found["xor_satisfiable"] else 0
        assert counted == len(cnf_models(cnf))
        outcomes.add(found["xor_satisfiable"])
    assert outcomes == {False, True}


def test_an_incomplete_equation_is_not_taken_for_one():
    clauses = [[1, 2, 3], [-1, -2, -3], [1, 2, -3], [-1, -2, 3]]
    assert "xor_rank" not in facts(Cnf.from_clauses(clauses))
