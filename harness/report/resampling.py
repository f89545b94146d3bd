"""Bootstrap intervals and paired tests that give the same digits on every machine.

Random numbers are PCG64's raw output, which NumPy keeps stable. Scores are rounded to whole
numbers small enough for their sums to be exact, whatever order a matrix product adds them in.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from harness.report.scores import SCORES, Floats, Scores

RESAMPLES = 1000
EXACT_UP_TO = 14  # pairs; with more, as many random sign patterns as this many pairs have
_BATCH_CELLS = 1 << 20


def bootstrap(scores: Scores) -> dict[str, Floats]:
    """Each score and the rank, by resample and entrant: instances are drawn, then their seeds."""
    instances, seeds, entrants = scores.by_run["par"].shape
    rounds = instances * seeds
    whole, units = zip(
        *(_whole(scores.by_run[score].reshape(rounds, entrants)) for score in SCORES), strict=True
    )
    values = np.hstack(whole)
    sums = np.vstack([weights @ values for weights in _resample_weights(instances, seeds)])
    parts = zip(SCORES, np.hsplit(sums, len(SCORES)), units, strict=True)
    totals = {score: part * unit / seeds for score, part, unit in parts}
    totals["par"] /= instances
    return {**totals, "rank": scores.ranks(totals).astype(float)}


def central_95(samples: Floats) -> tuple[Floats, Floats]:
    ordered, outside = np.sort(samples, axis=0), len(samples) // 40
    return ordered[outside - 1], ordered[-outside]


def paired_p_values(values: Floats, pairs: Sequence[tuple[int, int]]) -> list[float]:
    """Fisher's two-sided randomisation test that two columns of `values` have the same mean."""
    whole, _ = _whole(values)
    sums = np.vstack([signs @ whole for signs in _sign_patterns(len(whole))])
    observed = whole.sum(axis=0)
    itself = int(len(whole) > EXACT_UP_TO)  # a sample of patterns must include the observed one
    slack = len(whole)  # rounding must not turn an equal sum into a smaller one
    as_large = (
        np.count_nonzero(np.abs(sums[:, a] - sums[:, b]) >= abs(observed[a] - observed[b]) - slack)
        for a, b in pairs
    )
    return [(int(count) + itself) / (len(sums) + itself) for count in as_large]


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction, which holds the chance of any false finding to the level tested at."""
    adjusted, floor = [0.0] * len(p_values), 0.0
    for done, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        floor = adjusted[index] = max(floor, min(1.0, (len(p_values) - done) * p_values[index]))
    return adjusted


def _whole(values: Floats) -> tuple[Floats, float]:
    """The values as multiples of a power of two, and that unit."""
    _, exponent = math.frexp(float(values.max()))
    unit = math.ldexp(1, exponent + len(values).bit_length() - 51)
    return np.rint(values / unit), unit


def _resample_weights(instances: int, seeds: int) -> Iterator[Floats]:
    """How often each resample draws each (instance, seed), a batch of resamples at a time."""
    instance_stream, seed_stream = np.random.PCG64(1), np.random.PCG64(2)
    rounds = instances * seeds
    for count in _batches(RESAMPLES, rounds):
        drawn = _below(instance_stream, instances, (count, instances, 1)) * seeds
        drawn += np.arange(count)[:, None, None] * rounds
        if seeds > 1:
            drawn = drawn + _below(seed_stream, seeds, (count, instances, seeds))
        weights = np.bincount(drawn.ravel(), minlength=count * rounds)
        yield weights.reshape(count, rounds).astype(float)


def _sign_patterns(length: int) -> Iterator[Floats]:
    if length <= EXACT_UP_TO:
        yield 1.0 - 2 * (np.arange(1 << length)[:, None] >> np.arange(length) & 1)
        return
    stream = np.random.PCG64(3)
    for count in _batches(1 << EXACT_UP_TO, length):
        words = stream.random_raw((count, -(-length // 64))).astype("<u8")
        bits = np.unpackbits(words.view(np.uint8), axis=1, count=length).view(np.int8)
        yield (1 - 2 * bits).astype(float)


def _below(stream: np.random.PCG64, bound: int, shape: tuple[int, ...]) -> NDArray[np.int64]:
    return ((stream.random_raw(shape) >> 32) * bound >> 32).view(np.int64)


def _batches(total: int, width: int) -> Iterator[int]:
    size = max(1, _BATCH_CELLS // width)
    return (min(size, total - start) for start in range(0, total, size))
