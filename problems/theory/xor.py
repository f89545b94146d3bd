"""Linear equations over GF(2), and the formulas that spell them out."""

from collections.abc import Iterable

from problems.errors import InputError


def gf2_rank(rows: Iterable[int]) -> int:
    """The rank of a matrix whose rows are given as bit masks."""
    return len(_echelon(rows))


def spin_glass_nullity(side: int) -> int:
    """z, where the L x L spin glass has 2^z solutions.

    Each lattice row is the one before it plus its own rotation, so the solutions are the first
    rows that L such steps bring back to themselves: the kernel of an L x L matrix.
    """
    if side < 2:
        raise InputError("the lattice needs a side of at least 2")

    def rotated(row: int, by: int) -> int:
        return (row << by | row >> side - by) & (1 << side) - 1

    row = 1
    for _ in range(side):
        row ^= rotated(row, 1)
    return side - gf2_rank(rotated(row ^ 1, by) for by in range(side))


def _echelon(rows: Iterable[int]) -> dict[int, int]:
    """A basis, by the length in bits of each of its rows."""
    basis: dict[int, int] = {}
    for row in rows:
        while pivot := basis.get(row.bit_length()):
            row ^= pivot
        if row:
            basis[row.bit_length()] = row
    return basis
