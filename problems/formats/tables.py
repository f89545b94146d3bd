"""What the CSP formats share: limits on domains, and scopes that repeat a variable."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from problems import Table
from problems.formats import limits
from problems.formats.base import Source


def check_domains(
    source: Source, variables: int, largest: int, total: int, line: int | None
) -> None:
    for count, what, limit in (
        (variables, "variables", limits.MAX_CSP_VARIABLES),
        (largest, "values in one domain", limits.MAX_DOMAIN_SIZE),
        (total, "values in all domains", limits.MAX_DOMAIN_VALUES),
    ):
        if count > limit:
            raise source.error(f"{count:,} {what} are too many (the limit is {limit:,})", line)


def table_on(scope: Sequence[int], rows: NDArray[Any], *, allowed: bool) -> Table:
    """A variable that is named twice has one value, so only the rows that agree on it count."""
    first: dict[int, int] = {}
    for column, variable in enumerate(scope):
        if first.setdefault(variable, column) != column:
            rows = rows[rows[:, column] == rows[:, first[variable]]]
    if len(first) < len(scope):
        rows = rows[:, list(first.values())]
    return Table(list(first), rows, allowed=allowed)
