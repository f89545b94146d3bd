"""The complete solvers `mac` and `dpll`: their verdicts, their speed and their search trees."""

import random
import statistics
import warnings
from collections import Counter
from collections.abc import Iterator

from pysat.solvers import Cadical195

from benchmarks.bench import Bench, Figure, run_solver
from encoders.bridge import Bridge
from problems import Cnf, InputWarning, Problem
from problems.formats import read
from problems.generators import FAMILIES, generate

# Small instances near each family's threshold.
_SMALL: dict[str, list[dict[str, object]]] = {
    "rb": [{"n": 8, "r": 1.5}, {"n": 6, "k": 3, "r": 1.5}],
    "rd": [{"n": 8, "r": 1.5}, {"n": 6, "k": 3, "r": 1.5}],
    "rd-int": [{"n": 8, "r": 1.5}, {"n": 7, "k": 4, "alpha": 0.6, "r": 1}],
    "model-a": [{"n": 10, "d": 4, "p1": 0.6, "p2": 0.35}],
    "model-b": [{"n": 10, "d": 4, "m": 26, "t": 6}],
    "model-c": [{"n": 10, "d": 4, "p1": 0.6, "t": 6}],
    "model-d": [{"n": 10, "d": 4, "m": 26, "p2": 0.35}],
    "model-e": [{"n": 8, "d": 4, "p": 0.33}],
    "flawless": [{"n": 10, "d": 4, "m": 28, "t": 6}],
    "generalized-flawless": [{"n": 10, "d": 4, "m": 29, "t": 6, "core": "wc"}],
    "ksat": [{"n": 30, "ratio": 4.4}, {"n": 12, "k": 4, "ratio": 10}],
    "q-hidden": [{"n": 30, "ratio": 4.5}],
    "tight-3cnf": [{"n": 30, "ratio": 2.9, "a": 0.5}],
    "spin-glass": [{"L": 4}, {"L": 5}, {"L": 6}],
    "xorsat": [{"n": 24}],
}

# Median branches in Table 1 of Jia, Moore and Selman, "From Spin Glasses to Hard Satisfiable
# Formulas".
_SATZ = [
    ("spin-glass", {"L": 8}, 50),
    ("spin-glass", {"L": 16}, 32_219),
    ("xorsat", {"n": 64}, 3),
    ("xorsat", {"n": 256}, 198),
]


def bench_frb35(bench: Bench) -> Iterator[Figure]:
    for number in range(1, 6):
        graph = read(bench.bhoslib(f"frb35-17-{number}"))
        encoded = Bridge(graph).to(["csp"])
        runs = [run_solver("mac", encoded.problem, turn) for turn in range(bench.rounds)]
        answer = runs[0][1]
        assert answer.solution and graph.check(encoded.decode(answer.solution), 35)
        seconds = [spent for spent, _ in runs]
        yield Figure(f"mac on frb35-17-{number}", seconds, "s", f"{answer.steps:,} decisions")


def bench_satz_branches(bench: Bench) -> Iterator[Figure]:
    for family, params, published in _SATZ:
        formulas = [generate(family, params, seed).problem for seed in range(9)]
        median = statistics.median(run_solver("dpll", cnf, 0)[1].steps or 0 for cnf in formulas)
        shown = " ".join(f"{name}={value}" for name, value in params.items())
        what = f"dpll's branches over Satz's, {family} {shown}"
        yield Figure(what, [median / published], "x", f"{median:,} / {published:,}")


def bench_agreement(bench: Bench) -> Iterator[Figure]:
    for family in FAMILIES:
        verdicts = agreed_verdicts(family, 200)
        note = f"{verdicts['sat']} SAT, {verdicts['unsat']} UNSAT, {verdicts['disputed']} disputed"
        agreed = verdicts["sat"] + verdicts["unsat"]
        yield Figure(f"mac, dpll and CaDiCaL agree on {family}", [agreed], "instances", note)


def agreed_verdicts(family: str, count: int) -> Counter[str]:
    """How many small instances all three solvers call "sat" or "unsat", or else are "disputed"."""
    verdicts: Counter[str] = Counter()
    for seed in range(count):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            made = generate(family, _SMALL[family][seed % len(_SMALL[family])], seed)
        problem = made.problem
        if isinstance(problem, Cnf) and made.planted is not None and seed % 2:
            problem = _with_two_variables_fixed(problem, seed)
        verdicts[_verdict(problem)] += 1
    return verdicts


def _with_two_variables_fixed(cnf: Cnf, seed: int) -> Cnf:
    """Planted formulas are all satisfiable; this makes many of them unsatisfiable."""
    rng = random.Random(seed)
    units = [[rng.choice((-1, 1)) * v] for v in rng.sample(range(1, cnf.num_variables + 1), 2)]
    return Cnf.from_clauses(cnf.clauses() + units, cnf.num_variables)


def _verdict(problem: Problem) -> str:
    bridge = Bridge(problem)
    csp, cnf = bridge.to(["csp"]), bridge.to(["cnf"])
    assert isinstance(cnf.problem, Cnf)
    with Cadical195(bootstrap_with=cnf.problem.clauses()) as cadical:
        verdict = "sat" if cadical.solve() else "unsat"
    for name, encoded in (("mac", csp), ("dpll", cnf)):
        _, answer = run_solver(name, encoded.problem, 0)
        if answer.verdict != verdict:
            return "disputed"
        if verdict == "sat" and not problem.check(encoded.decode(answer.solution or [])):
            return "disputed"
    return verdict
