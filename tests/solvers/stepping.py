"""Gets hold of a solver's search, to advance it by hand."""

import sys
from unittest.mock import patch

from solvers import SOLVERS
from tests.solvers.driving import answer_of


def search_of(name, problem, params=None, **settings):
    with patch.object(sys.modules[SOLVERS[name].solve.__module__], "drive", lambda found, _: found):
        return answer_of(name, problem, params, **settings)


def outcome(name, problem, params, steps, stride):
    """Where a search stands after `steps`, if it pauses every `stride`."""
    search = search_of(name, problem, params, seed=3)
    while not search.advance(min(search.steps + stride, steps)) and search.steps < steps:
        pass
    return search.steps, search.answer()
