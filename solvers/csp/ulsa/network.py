"""A binary CSP as the tables that the search reads and never changes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems import Table, Unsupported
from problems.jit import kernel
from solvers.csp.ulsa.arcs import Arcs, Numbers, assign_slots, reverse, starts
from solvers.csp.ulsa.layouts import (
    BANK_SLOTS,
    MASKS,
    BANK_GROUPS,
    GROUP_SLOTS,
    VECTOR,
    Folded,
    Layout,
    layout_for,
)
from solvers.vectors import aligned_zeros

Offsets = NDArray[np.int32]

SPARE_BYTES = BANK_SLOTS * VECTOR  # after the banks, for empty slots to write to
SLOT_STRIDE = BANK_SLOTS + 1  # "no slot" has an entry too
_MAX_BYTES = 2**31
_BATCH_TUPLES = 2**16


class Network(NamedTuple):
    """Block `b` has bank `b` for its first 32 neighbours, and a chain of banks for any more.

    Each value has a *row* of groups: the neighbours' values that it forbids.
    """

    layout: Layout
    variables: int
    ends: Offsets  # the source of each arc
    first_block: Offsets  # of each variable; its own number if all have one block
    barred: NDArray[Any]  # by block: the ceiling for absent and disallowed values, else 0
    next_bank: Offsets  # or 0 at the end of a chain
    arc_at: Offsets  # by bank: the arc that each slot receives
    neighbour_at: NDArray[Any]  # and its source
    first_row: Offsets
    row_bytes: Offsets
    rows: NDArray[np.uint8]  # begins with the empty row of a variable that has no value yet
    first_target: Offsets
    targets: Offsets  # for each slot of each group in a row, the vector that receives it
    masks: NDArray[np.uint8]


def layout_of(arcs: Arcs) -> Layout:
    return layout_for(
        len(arcs.sizes), int(arcs.sizes.max(initial=1)), int(arcs.degree.max(initial=0))
    )


def build_network(arcs: Arcs, layout: Layout) -> Network:
    width, source, target = layout.width(), arcs.source, arcs.target
    group, slot = assign_slots(arcs)
    blocks = -(-arcs.sizes // width)
    first_block = starts(blocks)
    extra_banks = np.repeat(np.maximum(arcs.degree - 1, 0) // BANK_SLOTS, blocks)
    first_extra = first_block[-1] + starts(extra_banks)
    banks = first_extra[-1]
    sent, groups = _row_groups(arcs, group, blocks[target])
    first_row = width * (groups.max(initial=0) + starts(groups * arcs.sizes))
    _check_size(max(first_row[-1], banks * BANK_GROUPS * width + SPARE_BYTES))

    next_bank = np.arange(1, banks + 1)
    next_bank[: first_block[-1]] = np.where(extra_banks, first_extra[:-1], 0)
    next_bank[first_extra[1:][extra_banks > 0] - 1] = 0

    # An arc is received by every block of its target.
    arc, block = _each(blocks[target])
    link, received = np.divmod(reverse(group)[arc], BANK_GROUPS)
    home = first_block[target[arc]] + block
    bank = np.where(link, first_extra[home] + link - 1, home)
    arc_at = np.zeros(banks * SLOT_STRIDE, np.int32)
    neighbour_at = np.zeros(len(arc_at), layout.VARIABLE)
    at = bank * SLOT_STRIDE + received * GROUP_SLOTS + slot[arc]
    arc_at[at], neighbour_at[at] = arc, source[arc]

    # An empty slot gets a vector of its own: writes to a shared one would wait for each other.
    first_target = starts(groups * GROUP_SLOTS)
    targets = banks * BANK_GROUPS * width + np.arange(first_target[-1]) * VECTOR % SPARE_BYTES
    half, bit = np.divmod(slot, GROUP_SLOTS * VECTOR // width)
    sender = first_target[source] + sent * GROUP_SLOTS + slot
    vector = half[arc] * BANK_GROUPS + received
    targets[sender[arc] + block * GROUP_SLOTS] = bank * BANK_GROUPS * width + vector * VECTOR

    rows = aligned_zeros(first_row[-1])
    places = np.column_stack(
        (first_row[source] + sent * width + half * VECTOR, groups[source] * width, bit)
    )
    for batch in _nogoods(arcs):
        _forbid(rows, places, isinstance(layout, Folded), *batch)

    barred = aligned_zeros(first_block[-1] * width, np.min_scalar_type(layout.ceiling()))
    barred[:] = layout.ceiling()
    barred[value_lanes(arcs, width)[arcs.allowed]] = 0
    return Network(
        layout=layout,
        variables=len(blocks),
        ends=source.astype(np.int32),
        first_block=first_block.astype(np.int32),
        barred=barred,
        next_bank=next_bank.astype(np.int32),
        arc_at=arc_at,
        neighbour_at=neighbour_at,
        first_row=first_row.astype(np.int32),
        row_bytes=(groups * width).astype(np.int32),
        rows=rows,
        first_target=first_target.astype(np.int32),
        targets=targets.astype(np.int32),
        masks=MASKS,
    )


def value_lanes(arcs: Arcs, width: int) -> Numbers:
    """For all variables' values end to end, their places in an array laid out like `barred`."""
    variable, value = _each(arcs.sizes)
    return starts(-(-arcs.sizes // width))[variable] * width + value


def _each(counts: Numbers) -> tuple[Numbers, Numbers]:
    """Every pair (i, k) with k below `counts[i]`, in order."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - starts(counts)[owner]


def _row_groups(arcs: Arcs, group: Numbers, blocks: Numbers) -> tuple[Numbers, Numbers]:
    """Where in its source's row each arc begins, and each variable's row length, in groups."""
    first = starts(-(-arcs.degree // GROUP_SLOTS))
    index = first[arcs.source] + group
    repeats = np.zeros(first[-1], np.int64)  # once for each block of the widest neighbour
    np.maximum.at(repeats, index, blocks)
    begins = starts(repeats)
    return begins[index] - begins[first[arcs.source]], np.diff(begins[first])


def _check_size(size: int) -> None:
    if size >= _MAX_BYTES:
        raise Unsupported(
            f"ULSA's tables would take {size / 2**30:,.1f} GiB (the limit is {_MAX_BYTES >> 30} GiB)"
        )


def _nogoods(arcs: Arcs) -> Iterator[tuple[Numbers, Numbers, NDArray[np.int32]]]:
    """Batches of constraints: their arcs, their numbers of forbidden pairs, and those pairs."""
    tables, waiting = [], 0
    for done, constraint in enumerate(arcs.constraints, 1):
        if isinstance(constraint, Table) and not constraint.allowed:
            tables.append(constraint.tuples)
        else:
            tables.append(constraint.forbidden(arcs.sizes[list(constraint.scope)].tolist()))
        waiting += len(tables[-1])
        if waiting >= _BATCH_TUPLES or done == len(arcs.constraints):
            counts = np.fromiter(map(len, tables), np.int64)
            yield arcs.constraint_arc[done - len(tables) : done], counts, np.concatenate(tables)
            tables, waiting = [], 0


@kernel
def _forbid(
    rows: NDArray[np.uint8],
    places: Numbers,
    folded: bool,
    arcs: Numbers,
    counts: Numbers,
    pairs: NDArray[np.int32],
) -> None:
    first = 0
    for constraint in range(len(arcs)):
        for side in range(2):
            arc = arcs[constraint] ^ side
            start, stride, bit = places[arc, 0], places[arc, 1], places[arc, 2]
            for pair in range(first, first + counts[constraint]):
                own, other = pairs[np.uint64(pair), side], pairs[np.uint64(pair), 1 - side]
                high = (other >> 5) * folded
                rows[np.uint64(start + own * stride + other - 32 * high)] |= 1 << bit + 4 * high
        first += counts[constraint]
