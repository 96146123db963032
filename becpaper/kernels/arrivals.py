"""How many of the bits, arriving in a given order, a decoder needs."""

import numpy as np

from .elimination import NULLITY, Band, Work, accept
from .frontal import determine_all
from .jit import kernel, signed
from .peeling import ERASED, Frame, Graph, peel, read_word


@kernel
def arrivals_needed(
    graph: Graph, frame: Frame, work: Work, band: Band | None, order: np.ndarray, arrived: int
) -> int:
    """frame.word lacks the bits from order[arrived] on. Return how many must arrive in all, or -1.

    For BP this is one run of peeling. For ML, a system with d free dimensions needs at
    least d more of its undetermined bits, so it is solved again only once those have come.

    order: uint32[bits sent]
    """
    m = len(frame.tally)
    first = signed(0)
    left = read_word(graph, frame)
    left -= peel(graph, frame, first, m, m)
    while left and not work.halt[0]:
        wanted = 1
        if work.limit:
            found = determine_all(graph, frame, work, band)
            accept(graph, frame, work, found)
            left -= found
            wanted = max(work.meter[NULLITY], 1)  # the nullity omits unchecked bits
        while wanted and left:
            if arrived >= len(order):
                return -1
            bit = signed(order[arrived])
            arrived = arrived + 1
            if frame.word[bit] == ERASED:
                work.bits[0] = bit
                work.values[0] = 0
                accept(graph, frame, work, signed(1))
                left = left - 1
                wanted = wanted - 1
                for edge in range(graph.column_start[bit], graph.column_start[bit + 1]):
                    after = (signed(graph.column_checks[edge]) + 1) % m  # so it ends the range
                    left -= peel(graph, frame, after, m, signed(1))
    return arrived
