"""Morris's breakout method: descend, and at a local minimum raise the weight of what is broken."""

from problems.jit import kernel
from solvers.base import Solver
from solvers.csp.local_search import (
    BROKEN,
    CONFLICTED,
    STEPS,
    LocalSearch,
    Walk,
    best_move,
    raise_broken_weights,
    rescore,
    restart_param,
)
from solvers.csp.store import Store
from solvers.search import drive


@kernel
def _moves(store: Store, walk: Walk, until: int) -> None:
    conflicted = walk.conflicted[0]
    while walk.counters[BROKEN] and walk.counters[STEPS] < until:
        variable, value, change = best_move(store, walk, conflicted, walk.counters[CONFLICTED])
        walk.counters[STEPS] += 1
        if change < 0:
            walk.values[variable] = value
            rescore(store, walk, variable)
        else:
            raise_broken_weights(store, walk)


SOLVER = Solver(
    name="breakout",
    takes=("csp",),
    summary="steepest descent that raises the weights of broken constraints at local minima",
    solve=lambda csp, request: drive(LocalSearch(csp, request, _moves), request),
    step="move, or raising of the weights",
    params=(restart_param(0),),
)
