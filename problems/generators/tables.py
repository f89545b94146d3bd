"""Drawing the scopes and tables of random CSPs."""

import math
from collections.abc import Container, Iterable

import numpy as np
from numpy.typing import NDArray

from problems import Csp, Table
from problems.base import MAX_EXPANSION
from problems.generators.sizes import MAX_CONSTRAINTS, MAX_DRAWS, MAX_VALUES, within_limit
from problems.generators.stream import Stream, without_repeats

# A tuple's code is its position among all d^k tuples, in order.
Codes = NDArray[np.intp]


def check_table_size(m: int, d: int, k: int, tightness: float, advice: str = "") -> None:
    within_limit(m, MAX_CONSTRAINTS, "constraints")
    within_limit(d**k * k, MAX_EXPANSION, "values in the tuples of one constraint", advice)
    within_limit(m * d**k, MAX_DRAWS, "tuples to choose from", advice)
    within_limit(int(m * d**k * k * tightness), MAX_VALUES, "values in tables", advice)


def scopes(stream: Stream, n: int, k: int, m: int) -> NDArray[np.int32]:
    """Each of different variables, in rising order. Two scopes may be equal."""
    return np.sort(stream.samples(n, k, m), axis=1)


def different_scopes(stream: Stream, n: int, k: int, m: int) -> NDArray[np.int32]:
    return without_repeats(lambda count: scopes(stream, n, k, count), m)


def forbid(stream: Stream, eligible: Codes, t: int | None, chance: float) -> Codes:
    """Exactly `t` of the tuples or, without `t`, each with the given chance."""
    if t is None:
        return eligible[stream.chances(chance, len(eligible))]
    return stream.subset(eligible, t)


def csp_of(n: int, d: int, where: NDArray[np.int32], forbidden: Iterable[Codes]) -> Csp:
    """The CSP whose constraints forbid these tuples on these scopes."""
    shape = (d,) * where.shape[1]
    tables = (
        Table(scope, np.array(np.unravel_index(codes, shape), np.int32).T)
        for scope, codes in zip(where.tolist(), forbidden, strict=True)
    )
    return Csp(np.full(n, d, np.int32), tables)


def first_moment_thresholds(
    n: int, d: int, k: int, m: float, share: float, wanted: Container[str]
) -> dict[str, float]:
    """Where one solution is expected, if m constraints each forbid a share of their tuples."""
    found: dict[str, float] = {}
    if 0 < share < 1:
        count = n * math.log(d) / -math.log1p(-share)
        found |= {"m": count, "ratio": count / n, "p1": count * (1 / math.comb(n, k))}
    if m:
        tightness = -math.expm1(-n * math.log(d) / m)
        found |= {"p2": tightness, "t": tightness * d**k}
    return {name: at for name, at in found.items() if name in wanted and math.isfinite(at)}
