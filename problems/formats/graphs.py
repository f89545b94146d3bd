"""What the graph formats share: checking edges against the header, and stating the goal."""

import re
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from problems import Goal, Graph
from problems.formats.base import Source
from problems.formats.tokens import Tokens

GOAL_ENDINGS: dict[str, Goal] = {".mis": "mis", ".clq": "clique", ".vc": "cover"}

_GOAL_COMMENT = re.compile(rb"^[ \t]*[c%][ \t]+goal:[ \t]*(mis|clique|cover)[ \t]*$", re.I | re.M)


def goal_comment(graph: Graph) -> str:
    return f"goal: {graph.goal}"


def commented_goal(source: Source) -> Goal | None:
    found = _GOAL_COMMENT.search(source.text, 0, source.header.start)
    return cast(Goal, found[1].lower().decode()) if found else None


def build_graph(
    source: Source,
    vertices: int,
    pairs: NDArray[Any],
    line_of: Callable[[int], int | None],
    goal: Goal,
) -> Graph:
    """The graph with these edges, numbered from 1. `line_of` finds an edge by its row."""
    source.check_size(vertices, "vertices", source.header_line)
    lowest, highest = int(pairs.min(initial=1)), int(pairs.max(initial=0))
    if lowest < 1:
        line = line_of(int(np.argmin(pairs)) // 2)
        cause = f"there is no vertex {lowest}: vertices are numbered from 1"
        if lowest < 0 or highest >= vertices:
            raise source.error(cause, line)
        source.doubt(cause, line, "adds 1 to every vertex, in answers too")
        pairs = pairs + 1
    if highest > vertices:
        row, column = divmod(int(np.argmax(pairs > vertices)), 2)
        cause = f"vertex {pairs[row, column]} is beyond the {vertices} that are declared"
        source.doubt(cause, line_of(row), "adds vertices")
        source.check_size(vertices := highest, "vertices", line_of(row))
    if (loops := pairs[:, 0] == pairs[:, 1]).any():
        row = int(np.argmax(loops))
        source.doubt(f"an edge joins vertex {pairs[row, 0]} to itself", line_of(row), "drops loops")
        pairs = pairs[~loops]
    return Graph(vertices, pairs - 1, goal)


def check_edge_count(source: Source, declared: int, listed: int, graph: Graph) -> None:
    """Where edges are listed in both directions, a header may count them once or twice."""
    if declared not in (listed, graph.num_edges):
        cause = f"the header's edge count is {declared}, but the file lists {listed}"
        source.doubt(cause, source.last_line, "takes the edges as they are")


def rows_after_header(
    source: Source, tokens: Tokens, width: int, form: str
) -> tuple[NDArray[Any], Callable[[int], int]]:
    """The lines that are not blank, each of `width` numbers, and a way to find a row's line."""
    values, counts = tokens.by_line()
    first_line = source.header_line + 1
    if (wrong := (counts != 0) & (counts != width)).any():
        raise source.error(f"expected {form}", first_line + int(np.argmax(wrong)))
    return values.reshape(-1, width), lambda row: first_line + int(np.flatnonzero(counts)[row])


def doubt_weights(source: Source, line: int | None) -> None:
    source.doubt("vertex weights are not supported", line, "ignores them")
