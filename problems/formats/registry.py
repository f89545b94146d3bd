"""The formats. The first one of each kind is what standard output gets."""

from problems.formats.base import Format
from problems.registry import Registry

FORMATS: Registry[Format] = Registry(
    "format",
    {
        "cnf": "problems.formats.dimacs_cnf:FORMAT",
        "dimacs": "problems.formats.dimacs_graph:FORMAT",
        "csp": "problems.formats.xu_csp:FORMAT",
    },
)
