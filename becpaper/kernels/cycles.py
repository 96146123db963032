"""The girth of a Tanner graph."""

import numpy as np

from .jit import kernel
from .peeling import Graph


@kernel
def shortest_cycle(graph: Graph, symmetry: int) -> int:
    """Search breadth first from every symmetry-th bit; return 0 if there is no cycle."""
    n, m = len(graph.column_start) - 1, len(graph.row_start) - 1
    # One adjacency list for both kinds of node: bits first, then checks.
    start, neighbours = np.empty(n + m + 1, np.int64), np.empty(2 * len(graph.row_bits), np.int64)
    ones = len(graph.row_bits)
    for node in range(n + m + 1):
        start[node] = graph.column_start[node] if node < n else ones + graph.row_start[node - n]
    for edge in range(ones):
        neighbours[edge] = n + graph.column_checks[edge]
        neighbours[ones + edge] = graph.row_bits[edge]
    depth, parent, queue = np.full(n + m, -1), np.empty(n + m, np.int64), np.empty(n + m, np.int64)
    in_a_tree = np.zeros(n + m, np.bool_)
    best = none = 2 * (n + m) + 2
    for root in range(0, n, symmetry):
        if in_a_tree[root]:
            continue
        queue[0], depth[root], parent[root] = root, 0, -1
        head, tail, before = 0, 1, best
        while head < tail and 2 * depth[queue[head]] + 2 < best:
            node = queue[head]
            head += 1
            for other in neighbours[start[node] : start[node + 1]]:
                if depth[other] < 0:
                    depth[other], parent[other], queue[tail] = depth[node] + 1, node, other
                    tail += 1
                elif other != parent[node]:
                    best = min(best, depth[node] + depth[other] + 1)
        for node in queue[:tail]:
            depth[node] = -1
            in_a_tree[node] = head == tail and best == before  # no cycle in the whole component
    return 0 if best == none else best
