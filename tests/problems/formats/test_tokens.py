from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems import InputError
from problems.formats import tokens
from problems.formats.base import Source
from problems.formats.spelling import spell_rows
from problems.formats.tokens import Syntax, Tokens

SYNTAX = Syntax("a number", marks=b"()", comment=rb"#", dtype=np.int64)
NUMBERS = st.integers(0, 18).flatmap(lambda digits: st.integers(1 - 10**digits, 10**digits - 1))
GAPS = st.sampled_from([" ", "\n", "\t ", " " * 70, "#1 2\n", " # " + "7 " * 50 + "\n", "\n\n"])


@given(st.lists(st.tuples(NUMBERS | st.sampled_from("()"), GAPS), max_size=30), st.integers(24, 99))
def test_values_and_lines_are_right_wherever_the_pieces_are_cut(items, piece):
    text, lines = "", []
    for token, gap in items:
        lines.append(text.count("\n") + 1)
        text += f"{token}{gap}"
    with mock.patch.object(tokens, "_PIECE", piece):
        found = Tokens(Source("x", text.encode()), SYNTAX)
        assert [found.line(index) for index in range(len(items))] == lines
    assert found.values.tolist() == [SYNTAX.mark(t) if t in ("(", ")") else t for t, _ in items]


def test_typeset_signs_and_spaces_read_as_typed_ones():
    text = "+7\N{NO-BREAK SPACE}\N{MINUS SIGN}8 009(-1)"
    values = Tokens(Source("x", text.encode()), SYNTAX).values.tolist()
    assert values == [7, -8, 9, SYNTAX.mark("("), -1, SYNTAX.mark(")")]


@pytest.mark.parametrize("word", ["1-2", "-", "--1", "1-", "+-1", "1.0", "1,2", "1e3", "0x1", "٣"])
def test_a_malformed_number_is_quoted_with_its_line(word):
    with pytest.raises(InputError) as caught:
        Tokens(Source("x", f"1 # x\n2 {word} 3".encode()), SYNTAX)
    assert str(caught.value) == f"x:2: expected a number, not {word!r}"


@pytest.mark.parametrize(
    "number", [2**31, 2**32 + 1, 2**64 + 1, -(2**31), "9" * 200_000], ids="abcde"
)
def test_a_large_number_never_wraps_around(number):
    with pytest.raises(InputError, match=r"x:2: the number .* is too large"):
        Tokens(Source("x", f"1\n{number} 0".encode()), Syntax("a number"))


@given(st.lists(st.tuples(*[NUMBERS | st.sampled_from([-(2**63), 10**4, 10**8])] * 2)))
def test_numbers_are_spelled_as_python_spells_them(rows):
    spelled = b"".join(spell_rows(np.array(rows, np.int64).reshape(-1, 2), "(", ",", ") "))
    assert spelled.decode() == "".join(f"({a},{b}) " for a, b in rows)
