from importlib.util import find_spec

import pytest

import solvers
from problems import Cnf
from problems.drat import check_proof
from solvers.base import Request
from solvers.pysat_adapter import SOLVERS
from tests.oracles import cnf_models, random_cnf
from tests.problems.refutations import pigeonhole, random_3cnf
from tests.solvers.driving import answer_of

INSTALLED = [name for name, s in SOLVERS.items() if not s.requires or find_spec(s.requires)]


def handed(cnf, **settings):
    request = Request(params={"shuffle": settings.pop("shuffle", True)}, **settings)
    return SOLVERS["minisat22"].hand_over(cnf, request).clauses


def test_the_registry_and_the_adapter_cover_what_pysat_has():
    from pysat.solvers import SolverNames

    assert set(SOLVERS) == {name for name in vars(SolverNames) if not name.startswith("_")}
    assert all(solvers.SOLVERS[name] is solver for name, solver in SOLVERS.items())


@pytest.mark.parametrize("name", INSTALLED)
def test_answers_agree_with_brute_force_in_the_original_numbering(name):
    for seed in range(25):
        cnf = random_cnf(seed)
        models = cnf_models(cnf)
        answer = answer_of(name, cnf, seed=seed)
        assert answer.verdict == ("sat" if models else "unsat")
        assert not models or answer.solution in models


@pytest.mark.parametrize("name", INSTALLED)
def test_degenerate_formulas(name):
    assert answer_of(name, Cnf.from_clauses([])).solution == []
    assert answer_of(name, Cnf.from_clauses([], 2)).solution == [-1, -2]
    assert answer_of(name, Cnf.from_clauses([[]])).verdict == "unsat"
    assert answer_of(name, Cnf.from_clauses([[1], []])).verdict == "unsat"
    assert len(answer_of(name, Cnf.from_clauses([[2, -2]], 5)).solution) == 5


@pytest.mark.parametrize("name", [name for name in INSTALLED if SOLVERS[name].step_limit])
@pytest.mark.parametrize("limit", [0, 20])
def test_a_conflict_budget_stops_the_search(name, limit):
    answer = answer_of(name, pigeonhole(8), max_steps=limit)
    assert answer.verdict == "unknown"
    assert answer.steps == (limit if SOLVERS[name].step else None)


def test_an_answer_found_past_the_budget_does_not_count():
    needed = answer_of("glucose3", pigeonhole(4)).steps
    late = answer_of("glucose3", pigeonhole(4), max_steps=needed - 5)
    assert (late.verdict, late.steps, late.details["conflicts"]) == ("unknown", needed - 5, needed)
    assert answer_of("glucose3", pigeonhole(4), max_steps=needed).verdict == "unsat"


@pytest.mark.parametrize("name", ["cadical195", "kissat404"])
def test_a_budget_beyond_32_bits_is_not_cut_down(name):
    assert answer_of(name, pigeonhole(6), max_steps=2**32 + 5).verdict == "unsat"


@pytest.mark.parametrize("name", ["cadical195", "glucose42", "lingeling"])
@pytest.mark.parametrize("with_proof", [False, True])
def test_the_seed_fixes_the_search_and_changes_it(name, with_proof, tmp_path):
    proof = tmp_path / "proof" if with_proof else None
    steps = [answer_of(name, pigeonhole(6), seed=s, proof=proof).steps for s in (0, 0, 1, 2)]
    assert steps[0] == steps[1]
    assert len(set(steps)) > 1


def test_the_shuffle_is_pinned_and_can_be_turned_off(tmp_path):
    cnf = Cnf.from_clauses([[1, -2], [3], [-4, 2, 1], [4, -3]])
    assert handed(cnf, seed=1) == [[-2, 4, 3], [3, -4], [1], [2, -1]]
    assert handed(cnf, seed=1, shuffle=False) == cnf.clauses()
    reordered = handed(cnf, seed=1, proof=tmp_path / "proof")
    assert reordered != cnf.clauses()
    assert sorted(reordered) == sorted(cnf.clauses())


@pytest.mark.parametrize("name", [name for name in INSTALLED if SOLVERS[name].proofs])
def test_declared_proofs_check_against_the_original(name, tmp_path):
    proof = tmp_path / "proof"
    small = [cnf for cnf in map(random_cnf, range(30)) if not cnf_models(cnf)]
    for seed, cnf in enumerate([pigeonhole(7), random_3cnf(1, 150, 700), *small]):
        assert answer_of(name, cnf, seed=seed, proof=proof).verdict == "unsat"
        assert check_proof(cnf, proof).reason is None
        proof.unlink()
