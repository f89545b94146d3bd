"""Unsatisfiable formulas for the tests of proofs."""

from itertools import combinations

from problems import Cnf


def pigeonhole(holes):
    """One pigeon more than there are holes."""
    places = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    apart = [[-a[hole], -b[hole]] for hole in range(holes) for a, b in combinations(places, 2)]
    return Cnf.from_clauses(places + apart)
