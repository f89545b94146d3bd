import pytest

from problems import InputWarning
from tests.problems.formats.samples import assert_refused, parse


@pytest.mark.parametrize(
    ("body", "clauses"),
    [
        ("1 -2 0 2 3 0", [[1, -2], [2, 3]]),
        ("1\n-2\n0\n2\t3\n 0\n", [[1, -2], [2, 3]]),
        ("1 -2 0\n2 3 0\n%\n0\n\n", [[1, -2], [2, 3]]),
        ("1 -2 0\n2 3 0\n0\n", [[1, -2], [2, 3]]),
        ("1 c 7 0\n-2 0c end\n2 3 0\nc", [[1, -2], [2, 3]]),
        ("1 -1 0\n2 2 0\n", [[1, -1], [2, 2]]),
        ("1 0\n0\n", [[1], []]),
        ("0\n0\n", [[], []]),
    ],
)
def test_any_layout_of_clauses(body, clauses):
    cnf = parse("p   cnf \t3  2  \n" + body)
    assert (cnf.num_variables, cnf.clauses()) == (3, clauses)


@pytest.mark.parametrize(
    ("body", "line", "cause", "variables", "clauses"),
    [
        ("1 0\n", 2, "count is 2, but the file ends after 1", 3, [[1]]),
        ("1 0\n%\n0\n", 4, "ends after 1", 3, [[1]]),
        ("1 0\n2 0\nc\n3 0\n", 5, "count is 2, but the file has 3", 3, [[1], [2], [3]]),
        ("1 0\n2\n-5 0\n", 4, "literal -5 is beyond the 3 variables", 5, [[1], [2, -5]]),
    ],
)
def test_a_wrong_header_is_refused_unless_relaxed(body, line, cause, variables, clauses):
    assert_refused("p cnf 3 2\n" + body, line, cause)
    with pytest.warns(InputWarning, match=f"sample:{line}: .*{cause}"):
        cnf = parse("p cnf 3 2\n" + body, relaxed=True)
    assert (cnf.num_variables, cnf.clauses()) == (variables, clauses)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("p cnf 3 2\n1 0\n2 3\nc\n", 3, "ends inside clause 2 of 2"),
        ("p cnf 3\n1 0\n", 1, "expected the header"),
        ("c\np cnf -3 1\n1 0\n", 2, "expected the header"),
        ("p cnf 3 1\n1 two 0\n", 2, "expected a literal, not 'two'"),
        ("p cnf 3 1\n1 0\np cnf 3 1\n2 0\n", 3, "a second header"),
        ("p cnf 3 1\nx1 2 0\n", 2, "XOR clauses"),
        ("p cnf 3 1\ne 1 2 0\n1 0\n", 2, "QDIMACS"),
    ],
)
def test_what_relaxed_reading_refuses_too(text, line, cause):
    assert_refused(text, line, cause, relaxed=True)
