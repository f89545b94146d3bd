"""Chooses runs to repeat, and says whether each came out as recorded."""

import itertools
import random
from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec

from harness.execution.job import Job
from harness.store.record import Record
from solvers import SOLVERS

# The auditor's machine may be much slower than the one that made the runs.
_PATIENCE, _EXTRA_SECONDS = 20, 30


def is_exact(record: Record, same_build: bool) -> bool:
    """Other people's solvers repeat their steps only with the same packages on the same system."""
    return record.solver in SOLVERS and (same_build or SOLVERS[record.solver].reproducible)


def replayable(record: Record, is_command: bool) -> bool:
    finished = record.solved or record.status == "unknown"
    if is_command or record.solver not in SOLVERS:
        return is_command and finished
    solver = SOLVERS[record.solver]
    if solver.requires and not find_spec(solver.requires):
        return False
    # A search that ran out of time is repeated up to the step at which it was stopped.
    return finished or (record.status == "timeout" and solver.reproducible and bool(record.steps))


def sample(records: Iterable[Record], size: int) -> list[Record]:
    """Evenly over the entrants, and differently each time, so that no run is safe from a replay."""
    shuffled = list(records)
    random.SystemRandom().shuffle(shuffled)
    by_entrant: dict[str, list[Record]] = {}
    for record in shuffled:
        by_entrant.setdefault(record.entrant, []).append(record)
    by_turns = itertools.chain.from_iterable(itertools.zip_longest(*by_entrant.values()))
    return list(itertools.islice(filter(None, by_turns), size))


def replay_job(job: Job, record: Record, exact: bool, allow_commands: bool) -> Job:
    patience = _PATIENCE * record.cpu_seconds + _EXTRA_SECONDS
    limits = replace(job.limits, time=patience, wall=None)
    if record.status == "timeout" and record.steps:
        limits = replace(limits, steps=record.steps)
    elif record.solved and not exact:
        limits = replace(limits, steps=None)
    proofs = job.proofs
    if proofs and not allow_commands:
        proofs = proofs.model_copy(update={"checker": None})
    # The audit reports a program that has changed, and still runs it.
    entrant = job.entrant.model_copy(update={"binary_hash": None})
    return replace(job, entrant=entrant, limits=limits, proofs=proofs)


def mismatch(recorded: Record, replayed: Record, exact: bool) -> str | None:
    # A timeout's last step may be the one that found the answer, too late.
    expected: tuple[str, ...] = (
        ("unknown", "sat", "unsat") if recorded.status == "timeout" else (recorded.status,)
    )
    if not exact and recorded.status == "unknown":  # it may get further this time
        expected = ("unknown", "timeout", "sat", "unsat")
    if replayed.status not in expected:
        reason = f" ({replayed.message})" if replayed.message else ""
        return f"recorded as {recorded.status}, but the replay ends as {replayed.status}{reason}"
    if recorded.proof == "checked" and replayed.proof == "missing":
        return "recorded with a checked proof, but the replay gives none"
    if not exact:
        return None
    if replayed.steps != recorded.steps:
        return f"recorded with {recorded.steps} steps, but the replay takes {replayed.steps}"
    if recorded.solution is not None and replayed.solution != recorded.solution:
        return "the replay finds another solution"
    if recorded.conflicts is not None and replayed.conflicts != recorded.conflicts:
        return f"recorded with {recorded.conflicts} conflicts; the replay has {replayed.conflicts}"
    return None
