"""The shortest cycle of a Tanner graph."""

import numpy as np

from .._util.threads import interruptible
from ..kernels import cycles
from ..kernels.peeling import Graph


def shortest_cycle(graph: Graph, roots: np.ndarray) -> int | None:
    """The girth, if some shortest cycle passes through one of the root bits. None for a forest."""
    bits = len(graph.column_start) - 1
    checks = len(graph.row_start) - 1
    scratch = np.zeros((4, bits + checks), np.int64)

    def search(halt: np.ndarray) -> int:
        return cycles.shortest_cycle(graph, roots=roots.copy(), scratch=scratch, halt=halt)

    return interruptible("girth", search, long=len(roots) > 2000) or None
