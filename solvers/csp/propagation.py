"""Domains that can be narrowed and restored, and the filtering that narrows them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.jit import helper
from solvers.csp.bitsets import (
    ALL,
    NONE,
    Words,
    bit,
    lowest,
    members,
    next_member,
    without_lowest,
)
from solvers.csp.store import ALLOWED, Ints, Store, permitted, starts
from solvers.csp.uncounted import uncounted_kernel

TRAIL, QUEUED, CLOCK = range(3)
CONSISTENT = -1
_QUEUE_WINDOW = 32  # how far into the queue to look for a small domain


class Domains(NamedTuple):
    words: Words
    size: Ints
    counters: Ints  # indexed by TRAIL, QUEUED and CLOCK
    trail: Ints  # rows of a variable, one of its words, and the values that it lost
    queue: Ints
    is_queued: NDArray[np.bool_]
    changed_at: Ints  # by variable
    filtered_at: Ints  # by constraint
    probe: Ints  # by variable: the tuple being tried
    # By occurrence, for a tabulated binary constraint on domains of one word: the other variable
    # and the start of its rows. Otherwise -1.
    arcs: Ints


class Supports(NamedTuple):
    """For allowed tuples that are not tabulated: those that hold each value of each slot."""

    slot_start: Ints  # -1 for the slots of other constraints
    spans: Ints  # rows of a start and an end in `holders`, and the last support found
    holders: Ints  # each tuple's first cell


def full_domains(store: Store) -> Domains:
    """Every value of every variable, with all variables waiting to be propagated."""
    count = len(store.sizes)
    words = np.full(store.word_start[-1], ALL)
    words[store.word_start[1:] - 1] >>= (-store.sizes % 64).astype(np.uint64)
    return Domains(
        words=words,
        size=store.sizes.copy(),
        counters=np.array([0, count, 1]),
        trail=np.empty((store.value_start[-1] + 1, 3), np.int64),
        queue=np.arange(count),
        is_queued=np.ones(count, np.bool_),
        changed_at=np.ones(count, np.int64),
        filtered_at=np.zeros(len(store.relation), np.int64),
        probe=np.zeros(count, np.int64),
        arcs=_arcs(store),
    )


def _arcs(store: Store) -> Ints:
    slot = store.occurrences
    first, end = (store.slot_start[store.constraint[slot] + step] for step in (0, 1))
    other = first + end - 1 - slot
    narrow = store.sizes[store.variable] <= 64
    simple = (end - first == 2) & (store.row_start[slot] >= 0) & narrow[slot] & narrow[other]
    return np.column_stack((np.where(simple, store.variable[other], -1), store.row_start[other]))


def index_supports(store: Store) -> Supports:
    listed = (store.row_start < 0) & (store.relation[store.constraint, 0] == ALLOWED)
    spans, holders = [np.zeros((0, 3), np.int64)], [np.zeros(0, np.int64)]
    indexed: dict[tuple[int, ...], Ints] = {}
    held = 0
    for slot in np.flatnonzero(listed).tolist():
        constraint, size = store.constraint[slot], store.sizes[store.variable[slot]]
        first, end = store.slot_start[constraint : constraint + 2]
        _, source, count = store.relation[constraint]
        if (column := (source, count, slot - first, size)) not in indexed:
            tuples = source + (end - first) * np.arange(count)
            values = store.cells[tuples + slot - first]
            bounds = held + starts(np.bincount(values, minlength=size))
            indexed[column] = np.column_stack((bounds[:-1], bounds[1:], bounds[:-1]))
            holders.append(tuples[np.argsort(values, kind="stable")])
            held += count
        spans.append(indexed[column])
    slot_start = np.where(listed, starts(store.sizes[store.variable] * listed)[:-1], -1)
    return Supports(slot_start, np.concatenate(spans), np.concatenate(holders))


def arc_consistent_values(store: Store) -> NDArray[np.bool_] | None:
    """A flag for each value that generalized arc consistency keeps; None if a domain empties."""
    domains = full_domains(store)
    if propagate(store, index_supports(store), domains, np.zeros(0, np.bool_)) != CONSISTENT:
        return None
    flags = np.unpackbits(domains.words.astype("<u8").view(np.uint8), bitorder="little")
    padding = 64 * store.word_start[:-1] - store.value_start[:-1]
    return flags[np.arange(store.value_start[-1]) + padding.repeat(store.sizes)].astype(np.bool_)


@helper
def remove(domains: Domains, variable: int, index: int, lost: np.uint64) -> None:
    """Take values, all of them present, out of the variable's word `words[index]`."""
    top = domains.counters[TRAIL]
    domains.trail[top, 0], domains.trail[top, 1] = variable, index
    domains.trail[top, 2] = np.int64(lost)
    domains.counters[TRAIL] = top + 1
    domains.words[index] ^= lost
    domains.size[variable] -= members(lost)
    domains.counters[CLOCK] += 1
    domains.changed_at[variable] = domains.counters[CLOCK]
    enqueue(domains, variable)


@helper
def enqueue(domains: Domains, variable: int) -> None:
    if not domains.is_queued[variable]:
        domains.is_queued[variable] = True
        domains.queue[domains.counters[QUEUED]] = variable
        domains.counters[QUEUED] += 1


@helper
def restore(domains: Domains, height: int) -> None:
    """Put back what was removed since the trail had this height, and empty the queue."""
    for entry in range(height, domains.counters[TRAIL]):
        lost = np.uint64(domains.trail[entry, 2])
        domains.words[domains.trail[entry, 1]] |= lost
        domains.size[domains.trail[entry, 0]] += members(lost)
    for place in range(domains.counters[QUEUED]):
        domains.is_queued[domains.queue[place]] = False
    domains.counters[TRAIL], domains.counters[QUEUED] = height, 0


@helper
def first_value(store: Store, domains: Domains, variable: int, start: int) -> int:
    """The variable's smallest value from `start` on, or -1."""
    first, end = store.word_start[variable], store.word_start[variable + 1]
    return next_member(domains.words, first, end, start)


@uncounted_kernel
def propagate(
    store: Store, supports: Supports, domains: Domains, assigned: NDArray[np.bool_]
) -> int:
    """Filter from the queued variables; return the constraint that failed, or CONSISTENT.

    With no `assigned` flags this enforces generalized arc consistency. With them it checks
    forward: a constraint filters a variable only once all its others are assigned.
    """
    forward = len(assigned) > 0
    while domains.counters[QUEUED]:
        variable = _dequeue_smallest(domains)
        values = domains.words[store.word_start[variable]]
        for occurrence in range(
            store.occurrence_start[variable], store.occurrence_start[variable + 1]
        ):
            other = domains.arcs[occurrence, 0]
            if other < 0:
                constraint = store.constraint[store.occurrences[occurrence]]
                if not _filter(store, supports, domains, assigned, constraint):
                    return constraint
            elif not forward or assigned[variable]:
                index, rows = store.word_start[other], domains.arcs[occurrence, 1]
                lost, rest = domains.words[index], values
                while rest:
                    lost &= ~store.rows[np.uint64(rows + lowest(rest))]
                    rest = without_lowest(rest)
                if lost == domains.words[index]:
                    return store.constraint[store.occurrences[occurrence]]
                if lost:
                    remove(domains, other, index, lost)
    return CONSISTENT


@helper
def _dequeue_smallest(domains: Domains) -> int:
    """Small domains prune most, so taking them first reaches a failure sooner."""
    last = domains.counters[QUEUED] - 1
    best, least = last, domains.size[domains.queue[last]]
    for place in range(max(last - _QUEUE_WINDOW, 0), last):
        if domains.size[domains.queue[place]] < least:
            best, least = place, domains.size[domains.queue[place]]
    variable = domains.queue[best]
    domains.queue[best] = domains.queue[last]
    domains.counters[QUEUED] = last
    domains.is_queued[variable] = False
    return variable


@helper
def _filter(
    store: Store, supports: Supports, domains: Domains, assigned: NDArray[np.bool_], constraint: int
) -> bool:
    """Remove the values that have no support in a constraint; False if it has no tuple left."""
    first, end = store.slot_start[constraint], store.slot_start[constraint + 1]
    since = domains.filtered_at[constraint]
    changed = unassigned = 0
    for slot in range(first, end):
        changed += domains.changed_at[store.variable[slot]] > since
        unassigned += len(assigned) > 0 and not assigned[store.variable[slot]]
    if len(assigned) and unassigned > 1:
        return True
    has_tuple = False
    for slot in range(first, end):
        variable = store.variable[slot]
        if len(assigned):
            if unassigned == 0 or assigned[variable]:
                continue
        elif since and changed == (domains.changed_at[variable] > since):
            continue  # a variable's own losses cost its other values no support
        if has_tuple and domains.size[variable] == 1:
            continue
        for index in range(store.word_start[variable], store.word_start[variable + 1]):
            word, values = index - store.word_start[variable], domains.words[index]
            if supports.slot_start[slot] < 0:
                lost = _unsupported_by_trial(store, domains, slot, word, values)
            else:
                lost = _unsupported_in_list(store, supports, domains, slot, word, values)
            if lost:
                remove(domains, variable, index, lost)
        if domains.size[variable] == 0:
            return False
        has_tuple = True
    domains.filtered_at[constraint] = domains.counters[CLOCK]
    return True


@helper
def _unsupported_by_trial(
    store: Store, domains: Domains, slot: int, word: int, wanted: np.uint64
) -> np.uint64:
    """Try the settings of the other variables in turn, until every value has a support."""
    constraint = store.constraint[slot]
    first, end = store.slot_start[constraint], store.slot_start[constraint + 1]
    for other in range(first, end):
        if other != slot:
            variable = store.variable[other]
            domains.probe[variable] = first_value(store, domains, variable, 0)
    other = first
    while wanted and other >= first:
        wanted ^= permitted(store, slot, domains.probe, word, wanted)
        other = end - 1
        while wanted and other >= first:
            variable = store.variable[other]
            if other != slot and domains.size[variable] > 1:
                following = first_value(store, domains, variable, domains.probe[variable] + 1)
                if following >= 0:
                    domains.probe[variable] = following
                    break
                domains.probe[variable] = first_value(store, domains, variable, 0)
            other -= 1
    return wanted


@helper
def _unsupported_in_list(
    store: Store, supports: Supports, domains: Domains, slot: int, word: int, wanted: np.uint64
) -> np.uint64:
    """Go round each value's allowed tuples, starting from the one that supported it last."""
    lost = NONE
    while wanted:
        value = 64 * word + lowest(wanted)
        wanted = without_lowest(wanted)
        span = supports.slot_start[slot] + value
        start, end = supports.spans[span, 0], supports.spans[span, 1]
        holder, untried = supports.spans[span, 2], end - start
        while untried and not _is_valid(store, domains, slot, supports.holders[holder]):
            holder = holder + 1 if holder + 1 < end else start
            untried -= 1
        supports.spans[span, 2] = holder
        lost |= NONE if untried else bit(value)
    return lost


@helper
def _is_valid(store: Store, domains: Domains, slot: int, cell: int) -> bool:
    """Whether every value of a tuple of the slot's constraint is still in its domain."""
    constraint = store.constraint[slot]
    for other in range(store.slot_start[constraint], store.slot_start[constraint + 1]):
        value = np.int64(store.cells[cell])
        if not domains.words[store.word_start[store.variable[other]] + (value >> 6)] & bit(value):
            return False
        cell += 1
    return True
