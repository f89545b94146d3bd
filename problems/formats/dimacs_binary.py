"""DIMACS graphs in binary: a line with the length of the text header, that header, and the lower
triangle of the adjacency matrix. Row `i` takes `i // 8 + 1` bytes, highest bit first.
"""

import re

import numpy as np
from numpy.typing import NDArray

from problems import Graph
from problems.base import MAX_EXPANSION
from problems.formats import dimacs_graph
from problems.formats.base import Format, Source
from problems.formats.graphs import build_graph, doubt_weights

_LENGTH = re.compile(rb" *(\d{1,7}) *\r?\n")


def _split(source: Source) -> tuple[Source, int] | None:
    """The text header, and where the matrix starts."""
    if not (found := _LENGTH.match(source.raw)):
        return None
    end = found.end() + int(found[1])
    return Source(source.name, b"\n" + source.raw[found.end() : end]), end


def recognises(source: Source) -> bool:
    parts = _split(source)
    return parts is not None and dimacs_graph.recognises(parts[0])


def read(source: Source) -> Graph:
    if not (parts := _split(source)):
        raise source.error("expected the length of a binary graph's header", 1)
    preamble, start = parts
    vertices, declared = dimacs_graph.read_header(preamble)
    matrix = np.frombuffer(memoryview(source.raw)[start:], np.uint8)
    if len(matrix) != (needed := _row_start(vertices)):
        raise source.error(
            f"{vertices} vertices need a matrix of {needed} bytes, but there are {len(matrix)}: "
            "the file is cut short, or was copied as text"
        )
    if re.search(rb"^[nN][ \t]", preamble.text, re.M):
        doubt_weights(source, None)
    pairs = _edges(source, matrix, vertices)
    if declared not in (len(pairs), 2 * len(pairs)):  # the colouring graphs count both directions
        cause = f"the header's edge count is {declared}, but the matrix has {len(pairs)}"
        source.doubt(cause, preamble.header_line, "takes the edges as they are")
    return build_graph(source, vertices, pairs, lambda _: None, "clique")


def _row_start(row: int) -> int:
    full, rest = divmod(row, 8)
    return (4 * full + rest) * (full + 1)


def _edges(source: Source, matrix: NDArray[np.uint8], vertices: int) -> NDArray[np.int32]:
    rows = [matrix[_row_start(row) : _row_start(row + 1)] for row in range(vertices)]
    bits = sum(int(np.bitwise_count(row).sum()) for row in rows)
    source.check_limit(bits, "edges", MAX_EXPANSION)
    pairs, count = np.empty((bits, 2), np.int32), 0
    for vertex, row in enumerate(rows, 1):
        neighbours = np.flatnonzero(np.unpackbits(row, count=vertex).view(np.bool_))
        pairs[count : count + len(neighbours), 0] = neighbours + 1
        pairs[count : count + len(neighbours), 1] = vertex
        count += len(neighbours)
    return pairs[:count]


FORMAT = Format("dimacs-binary", "DIMACS graph, binary", "graph", (".b",), recognises, read)
