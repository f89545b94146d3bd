"""Which variables to leave out so that no conflict remains: a small vertex cover."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.jit import helper

EXACT_GAP = 8  # the search is exact for covers up to this size, and for forests of any size
_CAREFUL_SWEEPS = 64


class Cover(NamedTuple):
    left_out: NDArray[np.uint8]  # the result; only entries at the ends of conflicts are meaningful
    degree: NDArray[np.int32]


def new_cover(variables: int) -> Cover:
    return Cover(np.zeros(variables, np.uint8), np.zeros(variables, np.int32))


@helper
def find_cover(ends: Any, conflicts: Any, count: int, gap: int, cover: Cover) -> bool:
    """Whether leaving out `gap` variables ends all `count` conflicts."""
    if _disjoint(ends, conflicts, count, cover) > gap:
        return False
    guesses = forks = 0
    while guesses < 1 << min(forks, gap, EXACT_GAP):
        size, met = greedy_cover(ends, conflicts, count, guesses, cover)
        if size <= gap:
            return True
        guesses, forks = guesses + 1, max(forks, met)
    return False


@helper
def _reset(ends: Any, conflicts: Any, count: int, flags: Any) -> None:
    for place in range(count):
        flags[ends[2 * conflicts[place]]] = flags[ends[2 * conflicts[place] + 1]] = 0


@helper
def _disjoint(ends: Any, conflicts: Any, count: int, cover: Cover) -> int:
    """A number of conflicts that share no variable, which no cover can be smaller than."""
    _reset(ends, conflicts, count, cover.degree)
    found = 0
    for place in range(count):
        i, j = ends[2 * conflicts[place]], ends[2 * conflicts[place] + 1]
        free = 1 - (cover.degree[i] | cover.degree[j])
        cover.degree[i] |= free
        cover.degree[j] |= free
        found += free
    return found


@helper
def greedy_cover(ends: Any, conflicts: Any, count: int, guesses: int, cover: Cover) -> Any:
    """Cover the conflicts; return the cover's size and the number of forks on the way.

    Where one end of a conflict has no other, leaving out the other end is never wrong. With no
    such conflict there is a fork: the busier end goes, unless the next bit of `guesses` is set.
    """
    out, degree = cover
    _reset(ends, conflicts, count, out)
    size = forks = sweeps = 0
    stuck = False
    while _count_degrees(ends, conflicts, count, cover):
        before, sweeps = size, sweeps + 1
        hurried = sweeps > _CAREFUL_SWEEPS
        for place in range(count):
            i, j = ends[2 * conflicts[place]], ends[2 * conflicts[place] + 1]
            if not (out[i] or out[j]) and (min(degree[i], degree[j]) == 1 or stuck or hurried):
                out[i if (degree[i] >= degree[j]) != (stuck and guesses & 1 == 1) else j] = True
                size, forks, guesses, stuck = size + 1, forks + stuck, guesses >> stuck, False
        stuck = size == before
    return size, forks


@helper
def _count_degrees(ends: Any, conflicts: Any, count: int, cover: Cover) -> bool:
    """Count each variable's uncovered conflicts; return whether there are any."""
    _reset(ends, conflicts, count, cover.degree)
    remain = False
    for place in range(count):
        i, j = ends[2 * conflicts[place]], ends[2 * conflicts[place] + 1]
        if not (cover.left_out[i] or cover.left_out[j]):
            cover.degree[i] += 1
            cover.degree[j] += 1
            remain = True
    return remain
