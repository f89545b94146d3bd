"""Averages and shares with 95% intervals, honest about runs that did not finish."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from harness.report.settings import Cost
from harness.store.record import Record

Z = 1.959964
FEWEST_FOR_INTERVAL = 6  # below this, even the extremes do not hold the median 95% of the time


class Estimate(NamedTuple):
    value: float
    low: float | None = None
    high: float | None = None
    censored: bool = False  # unsolved runs make the value a lower bound


def spent(record: Record, cost: Cost) -> float | None:
    return record.cpu_seconds if cost == "time" else record.steps


def attempts(records: Sequence[Record], cost: Cost) -> list[Record]:
    """The runs whose cost means something, or none if the solver does not count this cost."""
    tried = [record for record in records if record.status != "unsupported"]
    if cost == "steps":
        counts = [record.steps for record in tried if record.solved]
        if None in counts or all(record.steps is None for record in tried):
            return []
    return tried


def mean_cost(records: Sequence[Record], cost: Cost) -> Estimate | None:
    """The interval is Student's, on the log scale since costs are positive and skewed."""
    runs = attempts(records, cost)
    if not runs:
        return None
    value = mean([spent(run, cost) or 0 for run in runs])
    censored = not all(run.solved for run in runs)
    if censored or len(runs) < FEWEST_FOR_INTERVAL or value <= 0:
        return Estimate(value, censored=censored)
    units = [mean([spent(run, cost) or 0 for run in unit]) for unit in _independent_units(runs)]
    if len(units) < FEWEST_FOR_INTERVAL:
        return Estimate(value)
    error = deviation(units) / math.sqrt(len(units))
    factor = math.exp(student_t(len(units) - 1) * error / mean(units))
    return Estimate(value, value / factor, value * factor)


def median_cost(records: Sequence[Record], cost: Cost) -> Estimate | None:
    """Unsolved runs rank after all solved ones. The interval comes from order statistics."""
    runs = attempts(records, cost)
    if not runs:
        return None
    solved = sorted(spent(run, cost) or 0 for run in runs if run.solved)
    slowest = solved[-1] if solved else 0
    costs = solved + sorted(max(spent(run, cost) or 0, slowest) for run in runs if not run.solved)
    middle = len(costs) // 2
    value = (costs[middle] + costs[-middle - 1]) / 2
    if middle >= len(solved) or len(runs) < FEWEST_FOR_INTERVAL:
        return Estimate(value, censored=middle >= len(solved))
    units = len(_independent_units(runs))
    if units < FEWEST_FOR_INTERVAL:
        return Estimate(value)
    outside = (int((units + 1 - Z * math.sqrt(units)) / 2) - 1) * len(costs) // units
    high = len(costs) - 1 - outside
    return Estimate(value, costs[outside], costs[high] if high < len(solved) else None)


def cost_per_success(records: Sequence[Record], cost: Cost) -> Estimate | None:
    """All that was spent over the number of successes: the fitted mean of an exponential."""
    runs = attempts(records, cost)
    successes = sum(run.solved for run in runs)
    if not successes:
        return None
    value = math.fsum(spent(run, cost) or 0 for run in runs) / successes
    if successes < FEWEST_FOR_INTERVAL:
        return Estimate(value)
    factor = math.exp(Z / math.sqrt(successes))
    return Estimate(value, value / factor, value * factor)


def success_rate(records: Sequence[Record]) -> Estimate:
    share = sum(record.solved for record in records) / len(records)
    units = len(_independent_units(records)) if len(records) >= FEWEST_FOR_INTERVAL else 0
    return (
        Estimate(share, *wilson(share, units)) if units >= FEWEST_FOR_INTERVAL else Estimate(share)
    )


def wilson(share: float, trials: int) -> tuple[float, float]:
    """Wilson's score interval."""
    pull = Z * Z / trials
    reach = math.sqrt(pull * share * (1 - share) + pull * pull / 4)
    low, high = ((share + pull / 2 + side * reach) / (1 + pull) for side in (-1, 1))
    return low if share > 0 else 0.0, high if share < 1 else 1.0


def geometric_mean(ratios: Sequence[float]) -> Estimate | None:
    if not ratios:
        return None
    logs = [math.log(ratio) for ratio in ratios]
    value = math.exp(mean(logs))
    if len(logs) < FEWEST_FOR_INTERVAL:
        return Estimate(value)
    factor = math.exp(student_t(len(logs) - 1) * deviation(logs) / math.sqrt(len(logs)))
    return Estimate(value, value / factor, value * factor)


def mean(values: Sequence[float]) -> float:
    """Exactly rounded, so the same in any order and on any machine."""
    return math.fsum(values) / len(values)


def deviation(values: Sequence[float]) -> float:
    centre = mean(values)
    return math.sqrt(math.fsum((v - centre) * (v - centre) for v in values) / (len(values) - 1))


def student_t(freedom: int) -> float:
    """The 97.5% point to three decimals, by Fisher's expansion: SciPy is slow to import."""
    if freedom <= 4:
        return (12.7062, 4.3027, 3.1824, 2.7764)[freedom - 1]
    return Z + (2.37227 + (2.8225 + (2.55585 + 1.58953 / freedom) / freedom) / freedom) / freedom


def _independent_units(runs: Sequence[Record]) -> list[list[Record]]:
    """The seeds of one instance are alike, so among several instances they count as one draw."""
    by_instance = defaultdict(list)
    for run in runs:
        by_instance[run.instance].append(run)
    return list(by_instance.values()) if len(by_instance) > 1 else [[run] for run in runs]
