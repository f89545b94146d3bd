"""A limit on a graph's optimum that follows from counting alone."""

import math

from problems.graph import Graph


def counting_bound(graph: Graph) -> int:
    """No set is larger (no cover smaller): k vertices need k(k - 1)/2 compatible pairs."""
    pairs = math.comb(graph.num_vertices, 2)
    compatible = graph.num_edges if graph.goal == "clique" else pairs - graph.num_edges
    largest = min((1 + math.isqrt(1 + 8 * compatible)) // 2, graph.num_vertices)
    return graph.independent_size(largest)
