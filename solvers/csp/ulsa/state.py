"""An assignment with its conflicts, and the move that changes one variable."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.jit import helper
from solvers.csp.ulsa.layouts import BANK_BITS, BANK_GROUPS
from solvers.csp.ulsa.network import SPARE_BYTES, Network, Offsets
from solvers.vectors import aligned_zeros, either, lowest_bit

UNSET = -1


class State(NamedTuple):
    value: NDArray[np.int32]
    changed: NDArray[np.int64]  # the step at which each variable last did
    row: Offsets  # of each variable's value
    blockers: NDArray[np.uint8]  # the banks: which neighbours forbid each value just now
    conflicts: Offsets  # the broken edges first; the last place takes idle writes
    place: Offsets  # of each broken edge in `conflicts`; likewise
    ties: NDArray[np.int64]  # scratch, by block: its best values


def new_state(network: Network) -> State:
    banks = int(network.first_bank[-1])
    return State(
        value=np.full(network.variables, UNSET, np.int32),
        changed=np.zeros(network.variables, np.int64),
        row=np.zeros(network.variables, np.int32),
        blockers=aligned_zeros(banks * BANK_GROUPS * network.layout.width() + SPARE_BYTES),
        conflicts=np.zeros(network.edges + 1, np.int32),
        place=np.zeros(network.edges + 1, np.int32),
        ties=np.zeros(banks, np.int64),
    )


def clear(state: State, steps: int) -> None:
    state.value.fill(UNSET)
    state.changed.fill(steps)
    state.row.fill(0)
    state.blockers.fill(0)


@helper
def locate(network: Network, variable: int, value: int) -> tuple[int, int]:
    """The first bank of a value's block, and the value's lane."""
    first = np.int64(network.first_bank[variable])
    if network.layout.one_block():
        return first, value
    width = network.layout.width()
    return first + value // width * network.banks[variable], value % width


# A move breaks and mends few edges, but how few is a coin toss. So the first few turns of the two
# loops below always run, on a dummy edge if need be, which is cheaper than a mispredicted branch.
_SURE_TURNS = 3


@helper
def _drop(network: Network, state: State, bank: int, slots: int, count: int) -> int:
    real = slots != 0
    edge = network.edge_at[bank * BANK_BITS + lowest_bit(slots)]
    place = either(real, state.place[edge], network.edges)
    count -= real
    last = either(real, state.conflicts[count], network.edges)
    state.conflicts[place], state.place[last] = last, place
    return count


@helper
def _add(network: Network, state: State, bank: int, slots: int, count: int) -> int:
    real = slots != 0
    edge = either(real, network.edge_at[bank * BANK_BITS + lowest_bit(slots)], network.edges)
    state.conflicts[count], state.place[edge] = edge, count
    return count + real


@helper
def release(network: Network, state: State, variable: int, count: int) -> int:
    """Take a variable's conflicts off the list of `count`; return how many remain."""
    home, lane = locate(network, variable, np.int64(state.value[variable]))
    extra = 0
    while True:
        slots = network.layout.slots(state.blockers, home + extra, lane)
        bank = network.first_bank[variable] + extra
        for _ in range(_SURE_TURNS):
            count, slots = _drop(network, state, bank, slots, count), slots & slots - 1
        while slots:
            count, slots = _drop(network, state, bank, slots, count), slots & slots - 1
        extra += 1
        if extra == network.banks[variable]:
            return count


@helper
def assign(network: Network, state: State, variable: int, value: int, count: int) -> int:
    """Give a value to a variable that is unset or released; return the number of conflicts."""
    layout, width, groups = network.layout, network.layout.width(), network.groups[variable]
    old, new = state.row[variable], network.first_row[variable] + value * groups * width
    state.value[variable], state.row[variable] = value, new
    first = network.first_group[variable]
    for group in range(groups):
        at = group * width
        layout.send(
            state.blockers, network.targets, first + group, network.rows, old + at, new + at
        )
    home, lane = locate(network, variable, value)
    extra = 0
    while True:
        slots = layout.slots(state.blockers, home + extra, lane)
        bank = network.first_bank[variable] + extra
        for _ in range(_SURE_TURNS):
            count, slots = _add(network, state, bank, slots, count), slots & slots - 1
        while slots:
            count, slots = _add(network, state, bank, slots, count), slots & slots - 1
        extra += 1
        if extra == network.banks[variable]:
            return count
