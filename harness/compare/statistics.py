"""Estimates and one-sided tests on paired log ratios, where more than 0 is worse."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import TypeVar

from scipy.special import bdtrc, stdtr, stdtrit

ALPHA = 0.05
_PRIOR_RUNS = 4

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Ratio:
    """New over old: a geometric mean over `runs` pairs, with its 95% interval if it has one."""

    value: float
    low: float | None
    high: float | None
    runs: int

    def __str__(self) -> str:
        interval = "" if self.low is None else f" [{self.low:.2f}, {self.high:.2f}]"
        return f"{self.value:.2f}x{interval}"


def ratio(logs: Sequence[float]) -> Ratio | None:
    if len(logs) < 2:
        return Ratio(math.exp(logs[0]), None, None, 1) if logs else None
    mean, margin = fmean(logs), stdtrit(len(logs) - 1, 1 - ALPHA / 2) * _standard_error(logs)
    return Ratio(math.exp(mean), math.exp(mean - margin), math.exp(mean + margin), len(logs))


def p_beyond(logs: Sequence[float], factor: float) -> float:
    """Student's test, of two or more pairs, that the ratio is above `factor`."""
    return _tail(fmean(logs) - math.log(factor), _standard_error(logs), len(logs) - 1)


def p_for_each(
    groups: Mapping[Key, Sequence[float]], factor: float, expected_spread: float
) -> dict[Key, float]:
    """`p_beyond` for each group alone, even a group of one, with Bonferroni's correction.

    Chance helps as often as it hurts, so the runs that got faster show its size, unspoilt by the
    slowdowns being looked for. `expected_spread` stands in for them while they are few.
    """
    gains = [log**2 for logs in groups.values() for log in logs if log < 0]
    freedom = _PRIOR_RUNS + len(gains)
    spread = math.sqrt((_PRIOR_RUNS * expected_spread**2 + sum(gains)) / freedom)
    p_values = {}
    for key, logs in groups.items():
        error = max(spread / math.sqrt(len(logs)), _standard_error(logs))
        p_values[key] = len(groups) * _tail(fmean(logs) - math.log(factor), error, freedom)
    return p_values


def p_sign(worse: int, better: int) -> float:
    """The chance that a fair coin gives at least this many worse."""
    return float(bdtrc(worse - 1, worse + better, 0.5))


def holm_cutoff(p_values: Sequence[float]) -> float:
    """The p-values below this are significant, with a chance of ALPHA that any is by luck."""
    for rank, p_value in enumerate(sorted(p_values)):
        if p_value >= (cutoff := ALPHA / (len(p_values) - rank)):
            return cutoff
    return ALPHA


def _standard_error(logs: Sequence[float]) -> float:
    mean, count = fmean(logs), len(logs)
    return math.sqrt(sum((log - mean) ** 2 for log in logs) / max(count - 1, 1) / count)


def _tail(excess: float, error: float, freedom: int) -> float:
    return float(stdtr(freedom, -excess / max(error, 1e-9)))
