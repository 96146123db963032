"""Which bits are likely to share a light codeword with a given one."""

import numpy as np

from .jit import lean, signed
from .peeling import Graph

_CERTAIN = 2**24


@lean
def min_sum(graph: Graph, costs: np.ndarray, messages: np.ndarray, iterations: int) -> None:
    """Turn each bit's own cost of being 1 into the cost that min-sum decoding gives it.

    The checks take turns, and use each other's news at once. Integers make every machine agree.

    costs: int64[n], changed in place
    messages: int64[ones], zero on entry
    """
    row_start = graph.row_start
    row_bits = graph.row_bits
    for _ in range(iterations):
        for check in range(len(row_start) - 1):
            least = second = _CERTAIN
            odd = False
            for edge in range(row_start[check], row_start[check + 1]):
                messages[edge] = incoming = costs[row_bits[edge]] - messages[edge]
                odd ^= incoming < 0
                second = min(second, max(least, abs(incoming)))
                least = min(least, abs(incoming))
            for edge in range(row_start[check], row_start[check + 1]):
                incoming = signed(messages[edge])
                size = second if abs(incoming) == least else least
                messages[edge] = -size if odd ^ (incoming < 0) else size
                costs[row_bits[edge]] = incoming + messages[edge]
