"""Every table, by name. One that does not apply to a folder has no rows."""

from collections.abc import Callable
from functools import partial

from harness.report.analysis import Analysis
from harness.report.table import Table
from harness.report.tables import costs, curves, differences, ranking

TABLES: dict[str, Callable[[Analysis], Table]] = {
    "ranking": ranking.ranking,
    "ranking-sat": partial(ranking.ranking_where, answer="sat"),
    "ranking-unsat": partial(ranking.ranking_where, answer="unsat"),
    "solved-by-family": partial(ranking.by_family, score="solved"),
    "par-by-family": partial(ranking.by_family, score="par"),
    "intervals": differences.intervals,
    "tests": differences.tests,
    "encodings": differences.encodings,
    "outcomes": ranking.outcomes,
    "reasons": ranking.reasons,
    "published": costs.published,
    "transitions": curves.transitions,
    "growth": curves.growth,
    "distributions": curves.distributions,
    "best": curves.best,
    "sweeps": curves.sweeps,
    "families": costs.families,
    "instances": costs.instances,
}


def all_tables(analysis: Analysis) -> dict[str, Table]:
    """The tables that have something to say."""
    tables = {name: build(analysis) for name, build in TABLES.items()}
    if set(analysis.answers.values()) in ({"sat"}, {"unsat"}):  # they would repeat the ranking
        del tables["ranking-sat"], tables["ranking-unsat"]
    return {name: table for name, table in tables.items() if table.rows}
