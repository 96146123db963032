"""BP on LANES erasure patterns at once, one pattern per bit of a vector."""

import numpy as np

from .jit import kernel
from .lanes import any_set, load, splat, store
from .peeling import Graph


@kernel
def peel_lanes(graph: Graph, erased: np.ndarray, stop: np.ndarray) -> None:
    """Reduce every pattern in erased (n by WORDS) to its largest stopping set."""
    row_start, row_bits = graph.row_start, graph.row_bits
    m = len(row_start) - 1
    # A check that has no erasure left in any lane drops out of later sweeps.
    live = np.arange(m).astype(np.uint32)
    spare = np.empty(m + 1, np.uint32)
    count = m
    changed = True
    sweeps = 0
    while changed and not stop[0]:
        progress = splat(0)
        kept = 0
        for position in range(count):
            check = np.int64(live[position])
            begin, end = row_start[check], row_start[check + 1]
            some, several = splat(0), splat(0)
            for edge in range(begin, end):
                lanes = load(erased, row_bits[edge])
                several |= some & lanes
                some |= lanes
            single = some ^ several
            if any_set(single):
                progress |= single
                for edge in range(begin, end):
                    store(erased, row_bits[edge], load(erased, row_bits[edge]) & several)
            spare[kept] = check
            kept += any_set(several)
        count = kept
        sweeps += 1
        # In long banded codes decoding travels as a wave, which may need either direction.
        for position in range(count):
            live[position] = spare[count - 1 - position if sweeps % 4 == 0 else position]
        changed = any_set(progress)
