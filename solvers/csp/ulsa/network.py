"""A binary CSP as the tables that the search reads and never changes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems import Table, Unsupported
from problems.jit import kernel
from solvers.csp.ulsa.arcs import Arcs, Numbers, assign_slots, reverse, starts
from solvers.csp.ulsa.layouts import (
    BANK_BITS,
    BANK_GROUPS,
    GROUP_SLOTS,
    VECTOR,
    Folded,
    Layout,
    layout_for,
)
from solvers.vectors import aligned_zeros

Offsets = NDArray[np.int32]

SPARE_BYTES = BANK_GROUPS * GROUP_SLOTS * VECTOR  # after the banks, for empty slots to write to
_MAX_BYTES = 2**31
_BATCH_TUPLES = 2**16


class Network(NamedTuple):
    """A variable has `banks` banks for each of its `blocks`, from `first_bank` on.

    Each of its values has a *row* of `groups` groups: the neighbours' values that it forbids.
    """

    layout: Layout
    variables: int
    edges: int
    ends: Offsets  # two variables for each edge, the lower first
    first_bank: Offsets
    banks: Offsets
    blocks: Offsets
    barred: NDArray[Any]  # `width` lanes a bank: the ceiling for absent and disallowed values
    edge_at: Offsets  # the edge behind each bit of `layout.slots`, for the banks of a first block
    first_group: Offsets
    groups: Offsets
    targets: Offsets  # for each slot of each group in a row, the vector that receives it
    first_row: Offsets
    rows: NDArray[np.uint8]  # begins with the empty row of a variable that has no value yet


def layout_of(arcs: Arcs) -> Layout:
    return layout_for(int(arcs.sizes.max(initial=1)), int(arcs.degree.max(initial=0)))


def build_network(arcs: Arcs, layout: Layout) -> Network:
    width, source, target = layout.width(), arcs.source, arcs.target
    group, slot = assign_slots(arcs)
    blocks = -(-arcs.sizes // width)
    banks = np.maximum(-(-arcs.degree // (BANK_GROUPS * GROUP_SLOTS)), 1)
    first_bank = starts(blocks * banks)
    sent, groups = _row_groups(arcs, group, blocks[target])
    first_group = starts(groups)
    first_row = width * (groups.max(initial=0) + starts(groups * arcs.sizes))
    _check_size(max(first_row[-1], first_bank[-1] * BANK_GROUPS * width + SPARE_BYTES))

    # Where an arc's bits lie within a group: in which vector, and at which bit of each byte.
    vector, bit = np.divmod(slot, GROUP_SLOTS * VECTOR // width)
    received = (first_bank[target] * BANK_GROUPS + reverse(group)) * width + vector * VECTOR
    edge_at = np.zeros(first_bank[-1] * BANK_BITS + 1, np.int32)
    bank, byte = np.divmod(received // VECTOR, BANK_GROUPS * width // VECTOR)
    edge_at[bank * BANK_BITS + 8 * byte + bit] = np.arange(len(source)) // 2

    # An empty slot gets a vector of its own: writes to a shared one would wait for each other.
    spare = np.arange(first_group[-1] * GROUP_SLOTS) * VECTOR % SPARE_BYTES
    targets = first_bank[-1] * BANK_GROUPS * width + spare
    arc, block = _each(blocks[target])
    slots = (first_group[source] + sent) * GROUP_SLOTS + slot
    stride = banks[target] * BANK_GROUPS * width
    targets[slots[arc] + block * GROUP_SLOTS] = received[arc] + block * stride[arc]

    rows = aligned_zeros(first_row[-1])
    places = np.column_stack(
        (first_row[source] + sent * width + vector * VECTOR, groups[source] * width, bit)
    )
    for batch in _nogoods(arcs):
        _forbid(rows, places, isinstance(layout, Folded), *batch)

    barred = aligned_zeros(first_bank[-1] * width, np.min_scalar_type(layout.ceiling()))
    barred[:] = layout.ceiling()
    barred[value_lanes(arcs, layout, first_bank, banks)[arcs.allowed]] = 0
    return Network(
        layout=layout,
        variables=len(blocks),
        edges=len(source) // 2,
        ends=source.astype(np.int32),
        first_bank=first_bank.astype(np.int32),
        banks=banks.astype(np.int32),
        blocks=blocks.astype(np.int32),
        barred=barred,
        edge_at=edge_at,
        first_group=first_group.astype(np.int32),
        groups=groups.astype(np.int32),
        targets=targets.astype(np.int32),
        first_row=first_row.astype(np.int32),
        rows=rows,
    )


def value_lanes(
    arcs: Arcs, layout: Layout, first_bank: NDArray[Any], banks: NDArray[Any]
) -> Numbers:
    """For all variables' values end to end, their places in an array laid out like `barred`."""
    variable, value = _each(arcs.sizes)
    block, lane = np.divmod(value, layout.width())
    return (first_bank[variable] + block * banks[variable]) * layout.width() + lane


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
    lengths = np.diff(begins[first])
    # Padding short rows to the usual length makes the loop over a row predictable.
    usual = np.sort(lengths)[len(lengths) * 3 // 4] if len(lengths) else 0
    return begins[index] - begins[first[arcs.source]], np.maximum(lengths, min(usual, BANK_GROUPS))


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
