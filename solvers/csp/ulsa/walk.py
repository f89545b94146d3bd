"""Figure 1 of Rosin's paper, for any rule that turns conflict counts into scores."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from problems.jit import helper
from solvers.csp.ulsa.network import Network
from solvers.csp.ulsa.state import State, assign, release
from solvers.rng import GAMMA, Rng, below, mix, next_word
from solvers.vectors import count_bits, either, lane, lanes_equal, least, nth_bit, only_lane

STEPS, CONFLICTS = range(2)  # places in `Course.counters`


class Rule(Protocol):
    """A named tuple with compiled methods. `at` indexes arrays laid out like `Network.barred`."""

    def scores(self, conflicts: Any, at: int, random: int) -> Any:
        """A score for each value of a block, lower being better; the ceiling where barred."""

    def leave(self, network: Network, state: State, variable: int) -> None:
        """Note that a variable is about to give up its value."""


class Course(NamedTuple):
    """How far a walk has come."""

    counters: NDArray[np.int64]
    rng: Rng
    trail: NDArray[np.int32]  # the variables changed by the latest steps, as a ring
    trail_mask: int


class Changes(NamedTuple):
    """A variable's best other values."""

    rise: int  # in score, from the current value
    stuck: bool  # there is no other value
    number: int
    block: int  # the first that holds any
    ties: int  # a bit for each in that block


@helper
def _best_changes(
    network: Network, state: State, rule: Rule, variable: int, random: int
) -> Changes:
    layout, banks = network.layout, network.banks[variable]
    best, now, number, first_block, first_ties = layout.ceiling(), 0, 0, 0, 0
    for block in range(1 if layout.one_block() else network.blocks[variable]):
        bank = network.first_bank[variable] + block * banks
        conflicts = layout.conflicts(state.blockers, bank)
        for extra in range(1, banks):
            conflicts = conflicts + layout.conflicts(state.blockers, bank + extra)
        scores = rule.scores(conflicts, bank * layout.width(), random)
        current = state.value[variable] - block * layout.width()
        if block == 0 or current >= 0:
            now = lane(scores, current)
        scores = scores | only_lane(scores, current)
        lowest = least(scores)
        ties = lanes_equal(scores, lowest)
        if block == 0 or lowest < best:
            best, number, first_block, first_ties = lowest, count_bits(ties), block, ties
        else:
            state.ties[bank] = ties = either(lowest == best, ties, 0)
            number += count_bits(ties)
    return Changes(best - now, best == layout.ceiling(), number, first_block, first_ties)


@helper
def _nth_value(network: Network, state: State, variable: int, block: int, ties: int, n: int) -> int:
    while not network.layout.one_block() and n >= count_bits(ties):
        n, block = n - count_bits(ties), block + 1
        ties = state.ties[network.first_bank[variable] + block * network.banks[variable]]
    return block * network.layout.width() + nth_bit(ties, n)


@helper
def _share(random: int, bound: int) -> int:
    """A number below `bound`, from the low half of a random word."""
    return (random & 0xFFFFFFFF) * bound >> 32


@helper
def start(network: Network, state: State, rule: Rule, course: Course, order: Any) -> None:
    """Give the variables of a cleared state their best values, one by one in a random order."""
    for place in range(network.variables):
        other = below(course.rng, place + 1)
        order[place] = order[other]
        order[other] = place
    count = np.int64(0)
    for place in range(network.variables):
        variable, random = np.int64(order[place]), np.int64(next_word(course.rng))
        best = _best_changes(network, state, rule, variable, random)
        n = _share(random, best.number)
        value = _nth_value(network, state, variable, best.block, best.ties, n)
        count = assign(network, state, variable, value, count)
    course.counters[CONFLICTS] = count


@helper
def walk(network: Network, state: State, rule: Rule, course: Course, until: int, low: int) -> None:
    """Take a step, and more until step `until` or until at most `low` conflicts remain."""
    steps, count, word = course.counters[STEPS], course.counters[CONFLICTS], course.rng[0]
    while True:
        word += GAMMA
        random = np.int64(mix(word))
        edge = state.conflicts[_share(random >> 32, count)]
        one, other = network.ends[2 * edge], network.ends[2 * edge + 1]
        older = state.changed[one] <= state.changed[other]
        i, j = either(older, one, other), either(older, other, one)

        # Both ends are always scored: half the steps need both, and none can tell in advance.
        at_i = _best_changes(network, state, rule, i, random)
        at_j = _best_changes(network, state, rule, j, random >> 8)
        both = (at_i.rise > 0) & ((state.changed[j] != steps) | at_i.stuck)
        from_i = either(both & (at_j.rise < at_i.rise), 0, at_i.number)
        from_j = either(both & (at_j.rise <= at_i.rise), at_j.number, 0)
        steps += 1

        if not (at_i.stuck and at_j.stuck):
            n = _share(random, from_i + from_j)
            take_i = n < from_i
            k, n = either(take_i, i, j), either(take_i, n, n - from_i)
            block, ties = (
                either(take_i, at_i.block, at_j.block),
                either(take_i, at_i.ties, at_j.ties),
            )
            value = _nth_value(network, state, k, block, ties, n)
            rule.leave(network, state, k)
            count = assign(network, state, k, value, release(network, state, k, count))
            state.changed[k] = steps
            course.trail[steps & course.trail_mask] = k
        if steps >= until or count <= low:
            break
    course.counters[STEPS], course.counters[CONFLICTS], course.rng[0] = steps, count, word
