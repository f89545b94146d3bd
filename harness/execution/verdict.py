"""Turns what a solver claimed into a status. This is the only place where a run becomes solved."""

from dataclasses import replace

from harness.execution.case import Case
from harness.execution.child import Outcome
from harness.limits import Limits
from harness.store.record import Record
from problems import Cnf, Csp, Graph, InputError, Solution
from solvers.base import Answer

# A search notices its limit between slices, so its best set may be this much too late.
_LATE_SECONDS = 0.05


def judge(blank: Record, case: Case, outcome: Outcome, limits: Limits) -> Record:
    """Fill in a record that so far says only who ran on what."""
    record = replace(
        blank,
        status=outcome.failure or "unknown",
        message=outcome.message,
        output=outcome.output,
        compile_seconds=blank.compile_seconds + outcome.compile_seconds,
        encode_seconds=blank.encode_seconds + outcome.staging_seconds,
        **vars(outcome.usage),
    )
    answer: Answer | None = outcome.result
    if answer is None:
        return record
    searched = answer.search_seconds
    record = replace(
        record,
        steps=None if answer.steps is None else int(answer.steps),
        search_seconds=None if searched is None else min(searched, record.cpu_seconds),
        details={**record.details, **answer.details},
    )
    try:
        judged = _refuted(record, case) if answer.verdict == "unsat" else _set(record, case, answer)
    except InputError as flaw:
        return replace(record, status="wrong", message=flaw.cause)
    if outcome.failure is None or judged.status == "wrong":
        return judged
    in_time = limits.time is not None and record.cpu_seconds <= limits.time + _LATE_SECONDS
    return judged if judged.status == "timeout" and in_time else record


def _refuted(record: Record, case: Case) -> Record:
    original = case.original
    if isinstance(original.problem, Graph) and original.target is None:
        if original.bound is None:
            raise InputError("claimed UNSAT for a graph without a target")
        message = f"says that no set has size {original.bound}; give a target that is in reach"
        return replace(record, message=message, refuted_size=original.bound)
    if original.satisfiable_because:
        raise InputError(f"claimed UNSAT, but {original.satisfiable_because}")
    return replace(record, status="unsat")


def _set(record: Record, case: Case, answer: Answer) -> Record:
    """Check a solution, or the best effort of a solver that found none."""
    original, encoded = case.original, case.encoded
    claimed = answer.verdict == "sat"
    if answer.solution is None and claimed:
        return replace(record, status="error", message="claimed SAT without giving a solution")
    if answer.state is not None and isinstance(encoded.problem, Csp):
        state = None if isinstance(original.problem, Cnf) else _plain(encoded.decode(answer.state))
        record = replace(
            record, conflicts=encoded.problem.conflicts(answer.state), best_state=state
        )
    both_score_sets = not isinstance(original.problem, Cnf) and not isinstance(encoded.problem, Cnf)
    if answer.solution is None or not (claimed or both_score_sets):
        return record

    # A set that only falls short of its target still has an objective; a broken one has none.
    given = encoded.problem.check(answer.solution, encoded.target)
    if not given and (claimed or given.objective is None):
        raise InputError(f"wrong solution: {given.reason}")
    solution = _plain(encoded.decode(answer.solution))
    check = original.problem.check(solution, original.target) if encoded.chain else given
    if not check and (claimed or check.objective is None):
        raise InputError(f"the decoded solution fails on the original instance: {check.reason}")

    record = replace(record, verified=True, solution=solution, objective=check.objective)
    solved = bool(check)
    if isinstance(original.problem, Graph):
        record = replace(
            record, optimal=check.objective == original.tightest_bound or answer.optimal
        )
        solved = record.optimal if original.target is None else solved
    if not solved:
        return record
    message = "the suite expects UNSAT, but this solution checks" if original.expect_unsat else None
    return replace(record, status="sat", message=message, conflicts=None, best_state=None)


def _plain(solution: Solution) -> list[int | None]:
    return [None if value is None else int(value) for value in solution]
