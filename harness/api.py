"""The Python interface to solving and racing. docs/api.md has examples."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from harness.limits import Limits
from harness.quantities import parse_seconds
from harness.store.record import Record
from problems import Check, Goal, InputError, Problem, Solution

if TYPE_CHECKING:
    from harness.store.results import Results


def load(path: str | PathLike[str], *, goal: Goal | None = None, relaxed: bool = False) -> Problem:
    """Read an instance in any supported format. `goal` says what to find in a graph."""
    from problems.formats import read

    return read(path, goal=goal, relaxed=relaxed)


def check(problem: Problem, solution: Solution, *, target: int | None = None) -> Check:
    """True if the solution holds; if not, its `reason` names the first broken constraint."""
    return problem.check(solution, target)


def solve(
    problem: Problem,
    solver: str | None = None,
    *,
    encoding: str | None = None,
    params: Mapping[str, object] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    max_steps: int | None = None,
    target: int | None = None,
    threads: int = 1,
) -> Record:
    """Run a solver in a child process, as `harness solve` does, and return the checked record."""
    from harness.solving.automatic import solve_problem
    from harness.solving.session import Session, Settings

    if not isinstance(problem, Problem):
        raise InputError(f"expected a Csp, a Cnf or a Graph, as `load` gives, not {problem!r}")
    limits = Limits(None if time_limit is None else parse_seconds(time_limit), steps=max_steps)
    settings = Settings(encoding, params or {}, seed, limits, threads)
    return solve_problem(Session(problem, target, problem.kind), solver, settings)


def run_suite(
    suite: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    time_limit: float | None = None,
    seeds: int | None = None,
    only: str | None = None,
    solvers: Sequence[str] | None = None,
    profile: str | None = None,
    standins: bool = True,
    progress: bool = False,
    scheduler: str | None = None,
    cluster: str | PathLike[str] | None = None,
    tls_ca_file: str | PathLike[str] | None = None,
    tls_cert: str | PathLike[str] | None = None,
    tls_key: str | PathLike[str] | None = None,
) -> "Results":
    """Run or resume a suite, as `harness run` does, and save its tables in the results folder."""
    from harness.cluster.remote import choose_remote
    from harness.cluster.tls import Tls
    from harness.progress import Console, Silent
    from harness.race import Race
    from harness.suite.resolve import Overrides, Suite

    seconds = None if time_limit is None else parse_seconds(time_limit)
    names = [solvers] if isinstance(solvers, str) else solvers
    chosen = Suite(suite, Overrides(seconds, seeds, only, names, profile, standins))
    folder = None if out is None else Path(out)
    remote = choose_remote(scheduler, cluster, Tls(tls_ca_file, tls_cert, tls_key))
    return Race(chosen, folder, jobs, Console() if progress else Silent()).run(remote)
