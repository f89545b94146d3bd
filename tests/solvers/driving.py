"""Calls a solver in this process, without the harness around it."""

from problems.params import resolve
from solvers import SOLVERS
from solvers.base import Request


def answer_of(name, problem, params=None, **settings):
    solver = SOLVERS[name]
    request = Request(params=resolve(solver.params, params or {}, name), **settings)
    return solver.solve(solver.hand_over(problem, request), request)
