"""ULSA that leans towards the values that belief propagation favours.

A value's score is its conflicts plus a bias, which is the sum of:

- its surprise, -ln(marginal), at a strength that goes round a cycle;
- its heat, which each visit raises and time lowers, so that a wrong prior wears off;
- a penalty if it is the value that the variable has just left.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems import Csp
from problems.jit import helper, kernel
from solvers.base import Request, Solver
from solvers.csp.ulsa.beliefs import marginals
from solvers.csp.ulsa.layouts import VECTOR, Layout
from solvers.csp.ulsa.methods import compiled_methods
from solvers.csp.ulsa.network import Network, value_lanes
from solvers.csp.ulsa.search import PARAMS, Ulsa
from solvers.csp.ulsa.walk import STEPS
from solvers.csp.ulsa.watch import Run, advance
from solvers.search import drive
from solvers.vectors import aligned_zeros, at_most, least, load, load_like, pointers, store, widen

# Scores count eighths of a conflict. The two caps keep them within a byte.
CONFLICT = 8
MOST_CONFLICTS = 23
MOST_BIAS = 56
JUST_LEFT = 4
STANDING = 5  # the bias of every current value, whatever it would have as a candidate

# Biases are worked out afresh once an epoch, in finer units.
FINE_BITS = 8
EPOCH_MOVES = 16  # steps in an epoch, for each variable
STRENGTHS = (5, 2, 0)  # sixteenths of a conflict for each nat of surprise
PHASE_EPOCHS = 32
COOLING = 4  # an epoch takes away one part in 2**COOLING of the heat
TOLL = 16  # the heat of one visit to a value of average marginal; rarer ones get more

EPOCHS, DUE = range(2)  # places in `Leaning.clock`: how many have begun, and the step of the next

_LN_2 = 0.6931471805599453
_RAREST = 0.02  # a marginal below this share of the average pays no higher toll


@compiled_methods
class Leaning(NamedTuple):
    """The scoring rule. Arrays by value are laid out like `Network.barred`."""

    bias: NDArray[Any]  # with a spare entry at the end, for variables that have not yet changed
    left: NDArray[np.int32]  # by variable: where in `bias` its previous value is
    heat: NDArray[np.uint32]
    toll: NDArray[np.uint32]
    surprise: NDArray[np.uint32]  # in fine units, at a strength of 1
    clock: NDArray[np.int64]

    def scores(self, conflicts: Any, at: int) -> Any:
        return at_most(conflicts, MOST_CONFLICTS) * CONFLICT + load_like(self.bias, at, conflicts)

    def standing(self, conflicts: int) -> int:
        return min(conflicts, MOST_CONFLICTS) * CONFLICT + STANDING

    def leave(self, variable: int, at: int) -> None:
        self.bias[self.left[variable]] -= JUST_LEFT
        self.bias[at] += JUST_LEFT
        self.left[variable] = at
        self.heat[at] += self.toll[at]


@helper
def _begin_epoch(network: Network, rule: Leaning) -> None:
    """Set each value's bias to its excess over the best value of the same variable."""
    strength = STRENGTHS[rule.clock[EPOCHS] // PHASE_EPOCHS % len(STRENGTHS)]
    width = network.layout.width()
    for variable in range(network.variables):
        first, end = network.first_block[variable], network.first_block[variable + 1]
        lowest = 2**32
        for at in range(first * width, end * width, VECTOR):
            cost = load(rule.heat, at) + load(rule.surprise, at) * strength
            out_of_reach = widen(load(network.barred, at)) << 24
            lowest = min(lowest, least(cost | out_of_reach))
        for at in range(first * width, end * width, VECTOR):
            heat = load(rule.heat, at)
            excess = heat + load(rule.surprise, at) * strength - lowest
            store(rule.bias, at, at_most((excess + 2 ** (FINE_BITS - 1)) >> FINE_BITS, MOST_BIAS))
            store(rule.heat, at, heat - (heat >> COOLING))
        rule.bias[rule.left[variable]] += JUST_LEFT
    rule.clock[EPOCHS] += 1
    rule.clock[DUE] += EPOCH_MOVES * network.variables


@kernel
def _advance(run: Run, rule: Leaning, until: int) -> bool:
    counters = run.course.counters
    while True:
        if rule.clock[DUE] <= counters[STEPS] < until:
            _begin_epoch(pointers(run.network), pointers(rule))
        met = advance(run, rule, min(until, rule.clock[DUE]))
        if met or counters[STEPS] >= until:
            return met


class UlsaPrior(Ulsa):
    def __init__(self, csp: Csp, request: Request, layout: Layout | None = None) -> None:
        super().__init__(csp, request, layout)
        # The prior waits until the search has cost a good part of what the prior will.
        sizes = self.arcs.sizes
        work = sizes[self.arcs.source] @ -(-sizes[self.arcs.target] // VECTOR)
        self.patience, self._informed = int(work) // 2, False
        barred = self.run.network.barred
        self.rule = Leaning(
            bias=aligned_zeros(len(barred) + 1, barred.dtype),
            left=np.full(csp.num_variables, len(barred), np.int32),
            heat=np.zeros(len(barred), np.uint32),
            toll=np.zeros(len(barred), np.uint32),
            surprise=np.zeros(len(barred), np.uint32),
            clock=np.array([0, self.patience]),
        )

    def walk(self, until: int) -> bool:
        if not self._informed and until > self.patience:
            if _advance(self.run, self.rule, self.patience):
                return True
            self._learn_prior()
        return bool(_advance(self.run, self.rule, until))

    def _learn_prior(self) -> None:
        arcs, network = self.arcs, self.run.network
        shares = marginals(arcs, network)
        # A straight line between powers of two is a logarithm that every CPU rounds alike.
        mantissa, exponent = np.frexp(shares)
        nats = (2 - exponent - 2 * mantissa) * _LN_2
        lanes, unit = value_lanes(arcs, network.layout.width()), (CONFLICT << FINE_BITS) // 16
        self.rule.surprise[lanes] = nats * unit
        odds = shares * np.repeat(arcs.sizes, arcs.sizes)
        self.rule.toll[lanes] = TOLL / np.sqrt(np.maximum(odds, _RAREST)) + 0.5
        self._informed = True


SOLVER = Solver(
    name="ulsa-prior",
    takes=("csp",),
    summary="ULSA steered by belief-propagation marginals and by ageing",
    solve=lambda csp, request: drive(UlsaPrior(csp, request), request),
    step="value changes",
    params=PARAMS,
    partial_targets=True,
    warm_up=UlsaPrior.warm_up,
)
