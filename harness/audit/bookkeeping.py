"""The checks that need no instance: records against the plan, and tables against the records."""

from collections.abc import Iterator

from harness.audit.findings import Audit, run_name
from harness.report import saved_tables
from harness.store.manifest import Entrant, Instance, ResolvedSuite
from harness.store.record import Record, RunKey
from harness.store.results import MANIFEST, RUNS, Results, checksum, read_lines

# Its text is the same in every release. The other tables' layout may improve.
_LASTING_TABLE = "ranking.csv"


def check_records(results: Results, audit: Audit) -> None:
    manifest, suite = results.manifest, results.manifest.suite
    faults = []
    if suite.plan_hash() != manifest.plan_hash:
        faults.append(f"{MANIFEST}: the suite was edited: it no longer gives the plan's hash")
    if any(instance.standin for instance in suite.instances) and not manifest.standin_notice:
        faults.append(f"{MANIFEST}: the notice that there are stand-ins was removed")
    instances = {instance.name: instance for instance in suite.instances}
    entrants = {entrant.name: entrant for entrant in suite.entrants}
    seeds, first_line = set(suite.seeds), dict[RunKey, int]()
    for line, stored, record in read_lines(results.folder):
        found = []
        if stored.get("checksum") != checksum(stored, manifest.plan_hash):
            found.append("the record was edited, or belongs to another plan")
        if first_line.setdefault(record.key, line) != line:
            found.append(f"the same run is on line {first_line[record.key]}")
        if record.instance in instances and record.entrant in entrants and record.seed in seeds:
            found += _misfits(record, instances[record.instance], entrants[record.entrant], suite)
        else:
            found.append("the plan has no such run")
        faults += [f"{RUNS}:{line}: {run_name(record.key)}: {fault}" for fault in found]
    faults += [f"missing run: {run_name(key)}" for key in results.missing()]
    audit.add(faults, f"{len(results.records):,} records are unedited and match the plan")


def _misfits(
    record: Record, instance: Instance, entrant: Entrant, suite: ResolvedSuite
) -> Iterator[str]:
    planned = {
        "instance_hash": instance.hash,
        "goal": instance.goal,
        "target": instance.target,
        "solver": entrant.solver,
        "params": entrant.params,
    }
    for key, value in planned.items():
        if getattr(record, key) != value:
            yield f"its {key} is {getattr(record, key)!r}, but the plan says {value!r}"
    limits = suite.limits
    if record.solved and limits.time is not None and record.cpu_seconds > limits.time:
        yield "it counts as solved, but took longer than the limit"
    if record.status == "sat" and not (record.verified and record.solution is not None):
        yield "it counts as solved, but has no checked solution"
    if record.status == "unsat" and (instance.planted or instance.expect == "sat"):
        yield "it counts as UNSAT, but the instance is satisfiable"
    if record.status == "unsat" and record.verified and record.proof != "checked":
        yield "it counts as verified, but has no checked proof"


def check_tables(results: Results, audit: Audit, same_release: bool) -> None:
    faults, matching = [], 0
    for name, text in saved_tables(results).items():
        path = results.folder / name
        if not path.is_file():
            audit.notes.append(f"{name} is not in the folder")
        elif path.read_bytes().replace(b"\r\n", b"\n") == text.encode().replace(b"\r\n", b"\n"):
            matching += 1
        elif same_release or name == _LASTING_TABLE:
            faults.append(f"{name}: the saved table is not the one that the records give")
        else:
            audit.notes.append(f"{name} differs from this release's; another release wrote it")
    audit.add(faults, f"{matching} saved tables match the records")
