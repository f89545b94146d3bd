"""Generating and writing random 3-SAT, against CNFgen."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench import Bench, Figure, run_program
from problems import Cnf
from problems.formats import read

VARIABLES, CLAUSES = 250_000, 1_000_000


def bench_million_clauses(bench: Bench) -> Iterator[Figure]:
    """Whole commands, start-up included. CNFgen is slow, so it gets at most three rounds."""
    path = bench.scratch / "random.cnf"
    cnfgen = bench.peer("cnfgen")

    def theirs(seed: int) -> float:
        options = ("--seed", seed + 1, "--output", path)
        return _seconds_to_write(path, cnfgen, *options, "randkcnf", 3, VARIABLES, CLAUSES)

    def ours(seed: int) -> float:
        family = ("ksat", f"n={VARIABLES}", f"m={CLAUSES}", "--seed", seed + 1, "-o", path)
        return _seconds_to_write(path, sys.executable, "-m", "harness", "generate", *family)

    brief = Bench(bench.peers, min(bench.rounds, 3), bench.scratch)
    yield brief.ratio("a million 3-SAT clauses: CNFgen's time over ours", theirs, ours, "s")


def _seconds_to_write(path: Path, *command: object) -> float:
    path.unlink(missing_ok=True)
    seconds, _ = run_program(*command)
    formula = read(path)
    assert isinstance(formula, Cnf) and len(formula.literals) == 3 * CLAUSES
    return seconds
