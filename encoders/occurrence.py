"""A formula as an independent set: a vertex for each occurrence of a literal.

Each clause is a clique and opposite literals are adjacent, so a set with a vertex for each
clause picks a true literal in every one.
"""

from functools import partial

import numpy as np

from encoders.answers import chosen_vertices, in_variable_order
from encoders.arrays import Ints, count_pairs, offsets_of, pairs_within
from encoders.base import Encoding, Step, within_limit
from problems import Cnf, Graph, InputError, Solution


def _translate(cnf: Cnf, _target: int | None) -> Step:
    literals, lengths = cnf.literals, np.diff(cnf.offsets)
    order = np.argsort(literals, kind="stable").astype(np.int32)
    ordered = literals[order]
    positive = order[ordered > 0]
    firsts = np.searchsorted(ordered, -ordered[ordered > 0], "left")
    counts = np.searchsorted(ordered, -ordered[ordered > 0], "right") - firsts
    within_limit(count_pairs(lengths) + counts.sum(), "edges")
    negative = order[np.repeat(firsts - offsets_of(counts)[:-1], counts) + np.arange(counts.sum())]
    opposed = np.column_stack((np.repeat(positive, counts), negative))
    return Step(
        Graph(len(literals), np.concatenate((pairs_within(lengths), opposed))),
        partial(_decode, literals),
        ("vertex v is the formula's literal number v, counting through the clauses from 1",),
        cnf.num_clauses,
    )


def _decode(literals: Ints, vertices: Solution) -> Solution:
    true = np.unique(literals[chosen_vertices(vertices, len(literals))])
    if (both := np.intersect1d(true, -true)).size:
        raise InputError(f"the set makes variable {both[-1]} both true and false")
    return in_variable_order(true)


ENCODING = Encoding(
    "occurrence",
    ("cnf",),
    "graph",
    "independent set: a vertex for each literal of each clause",
    _translate,
)
