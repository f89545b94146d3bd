"""How often `harness compare` raises the alarm, on real runs and in simulation.

The slowdown is real: one entrant is a script that solves its instance twice, and on the slow
nights three times. The simulation draws its noise from the unchanged nights.
"""

import math
import random
import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations, product
from statistics import fmean, pstdev

import harness
from benchmarks.bench import Bench, Figure, Skip
from harness.compare import compare
from harness.store.results import Results

_TRIALS = 400
_LIMIT = 1.0
# About as many runs for each entrant as the nightly suite has.
_SUITE = f"""
limits: {{time: {_LIMIT}}}
seeds: 12
instances:
  - {{generate: ksat, params: {{n: 175, ratio: 5.0}}, count: 3}}
solvers:
  - {{name: script, command: [sh, solver.sh, "{{instance}}"]}}
  - cadical195
"""


def bench_compare(bench: Bench) -> Iterator[Figure]:
    if not shutil.which("cadical"):
        raise Skip("needs cadical on PATH")
    (bench.scratch / "nightly.yaml").write_text(_SUITE)
    # Slow nights fall between the others, so that a drift of the machine cannot pass for them.
    repeats = [2, 3, 2, 2, 3] * max(min(bench.rounds, 4), 1)
    nights = [(count, _night(bench, number, count)) for number, count in enumerate(repeats)]
    usual, slow = ([night for count, night in nights if count == wanted] for wanted in (2, 3))
    slowdown = math.exp(fmean(map(_log_script_time, slow)) - fmean(map(_log_script_time, usual)))
    yield _share("Real unchanged pairs of nights flagged", permutations(usual, 2))
    yield _share(f"Real slowdowns ({slowdown:.2f}x) flagged", product(usual, slow))

    noise = _Noise(usual)
    yield Figure("Noise of one run within a night (SD)", [100 * pstdev(noise.runs)], "%")
    yield Figure("Noise of a whole night (SD)", [100 * pstdev(noise.nights)], "%")
    yield _share("Simulated unchanged pairs flagged", noise.pairs(usual[0], 1.0))
    yield _share("Simulated 1.5x slowdowns flagged", noise.pairs(usual[0], 1.5))


def _night(bench: Bench, number: int, repeats: int) -> Results:
    script = 'cadical -q "$1" >/dev/null\n' * (repeats - 1) + 'exec cadical -q "$1"\n'
    (bench.scratch / "solver.sh").write_text(script)
    results = harness.run_suite(
        bench.scratch / "nightly.yaml", out=bench.scratch / f"night-{number}", jobs=1
    )
    assert all(record.solved for record in results.records)
    return results


def _log_script_time(night: Results) -> float:
    return fmean(math.log(r.cpu_seconds) for r in night.records if r.entrant == "script")


def _share(what: str, pairs: Iterable[tuple[Results, Results]]) -> Figure:
    flags = [compare(old, new).regressed for old, new in pairs]
    return Figure(what, [100 * fmean(flags)], "%", f"{sum(flags)} of {len(flags)}")


class _Noise:
    """Log times, split into what a whole night shares and what is left for each run."""

    def __init__(self, nights: Sequence[Results]) -> None:
        logs = [{r.key: math.log(r.cpu_seconds) for r in night.records} for night in nights]
        typical = {key: fmean(night[key] for night in logs) for key in logs[0]}
        offsets = [[night[key] - typical[key] for key in typical] for night in logs]
        widen = math.sqrt(len(logs) / (len(logs) - 1))  # offsets from their own mean run small
        self.nights = [widen * fmean(night) for night in offsets]
        self.runs = [widen * (offset - fmean(night)) for night in offsets for offset in night]
        self._rng = random.Random(0)

    def pairs(self, plan: Results, slowdown: float) -> Iterator[tuple[Results, Results]]:
        """The plan's runs with exponential run times, a tenth of them beyond the limit."""
        for _ in range(_TRIALS):
            costs = [_LIMIT * self._rng.expovariate(math.log(10)) for _ in plan.records]
            yield self._night(plan, costs, 1.0), self._night(plan, costs, slowdown)

    def _night(self, plan: Results, costs: Sequence[float], slowdown: float) -> Results:
        shared = self._rng.choice(self.nights)
        records = []
        for record, cost in zip(plan.records, costs, strict=True):
            seconds = cost * math.exp(shared + self._rng.choice(self.runs))
            seconds *= slowdown if record.entrant == "script" else 1
            late = {"status": "timeout", "steps": None} if seconds > _LIMIT else {}
            records.append(replace(record, cpu_seconds=min(seconds, _LIMIT), **late))
        return replace(plan, records=tuple(records))
