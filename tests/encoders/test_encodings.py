"""Each encoding's exact output and decoder, on cases small enough to work out by hand."""

import pytest
from pysat.solvers import Minisat22

from encoders import encode
from problems import Cnf, Csp, Graph, InputError, Table
from problems.formats import read
from tests.encoders.reference import models
from tests.oracles import csp_solutions, random_csp

TINY = Csp([3, 2], [Table((0, 1), [[0, 0], [0, 1], [2, 1]])], values=[[10, 20, 30], [-1, 1]])
DOMAINS = [[1, 2, 3], [4, 5]]
PAIRS = [[-1, -2], [-1, -3], [-2, -3], [-4, -5]]
NOGOODS = [[-1, -4], [-1, -5], [-3, -5]]


def clause_set(clauses):
    return set(map(frozenset, clauses))


@pytest.mark.parametrize(
    ("name", "clauses"),
    [
        ("direct", DOMAINS + NOGOODS),
        ("direct-amo", DOMAINS + PAIRS + NOGOODS),
        ("support", [*DOMAINS, *PAIRS, [-1], [-3, 4], [-4, 2, 3], [-5, 2]]),
        ("order", [[-1, 2], [-1], [2, 3]]),
        ("log", [[-1, -2], [1, 2, 3], [1, 2, -3], [1, -2, -3]]),
    ],
)
def test_the_clauses(name, clauses):
    assert clause_set(encode(TINY, name).problem.clauses()) == clause_set(clauses)


def test_the_published_formula_is_direct_amo_of_the_published_csp(data):
    csp, published = read(data("frb30-15-1.csp")), read(data("frb30-15-1.cnf"))
    ours = encode(csp, "direct-amo").problem
    assert clause_set(ours.clauses()) == clause_set(published.clauses())
    assert (ours.num_variables, ours.num_clauses) == (450, 17_930)
    assert encode(csp, "direct").problem.num_clauses == 14_780


@pytest.mark.parametrize("name", ["direct-amo", "support", "order", "log"])
def test_models_and_solutions_are_one_to_one(name):
    for seed in range(30):
        csp = random_csp(seed, max_variables=3, max_domain=7, max_arity=2 + (name != "support"))
        encoded = encode(csp, name)
        every = models(encoded.problem.clauses(), encoded.problem.num_variables, 0, 10**6)
        assert sorted(map(encoded.decode, every)) == sorted(csp_solutions(csp))


def test_the_sequential_counter_allows_one_value_only():
    cnf = encode(Csp([6, 4, 6], []), "direct-seq").problem
    with Minisat22(bootstrap_with=cnf.clauses()) as solver:
        for first, second in ((a, b) for a in range(1, 17) for b in range(1, a)):
            same_domain = (first > 6) + (first > 10) == (second > 6) + (second > 10)
            assert solver.solve([first, second]) != same_domain


def test_unit_propagation_on_support_removes_unsupported_values():
    csp = Csp([2, 3, 3], [Table((0, 1, 2), [[0, 0, 1], [0, 1, 1], [1, 2, 2]], allowed=True)])
    with Minisat22(bootstrap_with=encode(csp, "support").problem.clauses()) as solver:
        assert {-5, 7} <= set(solver.propagate([1])[1])


@pytest.mark.parametrize(
    ("problem", "name", "answer", "decoded"),
    [
        (TINY, "direct", [-1, 2, 3, 4, -5], [20, -1]),  # several values
        (TINY, "direct", [3, 5], [30, 1]),  # wrong, and not repaired
        (TINY, "mis", [2], [20, None]),
        (TINY, "mis", [1, 4], [10, -1]),  # wrong, and not repaired
        (TINY, "cover", [1, 3, 4], [20, 1]),
        (Graph(4, [(0, 1), (2, 3), (0, 2)]), "csp", [0, 0], [1, 3]),  # a state with a conflict
        (Graph(4, [(0, 1), (2, 3)], "cover"), "csp", [None, 1], [1, 2, 3]),
        (Cnf.from_clauses([[-1, 2], [3, 5]]), "csp", [0, None], [-1, -2, -4]),
        (Cnf.from_clauses([[-1, 2], [1, 2]]), "boolean", [None, 1], [2]),
        (Cnf.from_clauses([[-1, 2], [1, 2]]), "occurrence", [1], [-1]),
    ],
)
def test_decoding_only_translates(problem, name, answer, decoded):
    assert encode(problem, name).decode(answer) == decoded


@pytest.mark.parametrize(
    ("problem", "name", "answer", "cause"),
    [
        (TINY, "direct", [2, -4, -5], "gives x1 no value"),
        (TINY, "direct", [2, 4, -2], "variable 2 is both true and false"),
        (TINY, "direct", [2, 4, 6], "6 is not a literal of the 5 variables"),
        (TINY, "order", [1, -2, 3], "gives x0 no value"),
        (TINY, "log", [1, 2, 3], "gives x0 no value"),
        (TINY, "mis", [1, 2], "gives x0 several values"),
        (TINY, "clique", [2, 2], "vertex 2 is listed twice"),
        (TINY, "cover", [0], "0 is not a vertex from 1 to 5"),
        (Graph(2, [(0, 1)]), "csp", [2], "2 is not in the domain of x0"),
        (Cnf.from_clauses([[1], [-1]]), "occurrence", [1, 2], "variable 1 both true and false"),
    ],
)
def test_an_answer_that_stands_for_nothing_is_refused(problem, name, answer, cause):
    with pytest.raises(InputError, match=cause):
        encode(problem, name).decode(answer)
