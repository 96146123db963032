"""Finding an order of the checks in which H is banded."""

import numpy as np

from ..kernels.elimination import NO_BITS, Band
from ..kernels.lanes import LANES
from ..kernels.peeling import Graph

# These decide only which method runs, and so the time. They come from benchmarks/linear_ml.py.
_NARROW = 24  # the checks of a banded H, for each one in its front
_SYMBOLS_IN_A_BAND = 4  # for each check of the front, at which the methods take the same time
_SYMBOLS_WITHOUT = 8  # for each check of H, at which even a front of them all is narrow


def _mean_front(graph: Graph, order: np.ndarray) -> float:
    """How many checks, on average over the places of the order, share a bit with earlier ones."""
    m = len(order)
    place = np.empty(m, np.int64)
    place[order] = np.arange(m)
    checks = np.repeat(np.arange(m), np.diff(graph.row_start))
    first_use = np.full(len(graph.column_start) - 1, m)
    np.minimum.at(first_use, graph.row_bits, place[checks])
    opened = place.copy()
    np.minimum.at(opened, checks, first_use[graph.row_bits])
    return float(np.mean(place - opened))


def find_band(graph: Graph, orders: list[np.ndarray]) -> Band | None:
    """The band along the first order of the checks that has a narrow front; None if none pays."""
    m = len(graph.row_start) - 1
    band = Band(sweep=NO_BITS, least_symbols=max(_SYMBOLS_WITHOUT * m, LANES))
    for order in orders if m else []:
        front = _mean_front(graph, order)
        if _NARROW * front < m:
            least = int(_SYMBOLS_IN_A_BAND * front)
            band = Band(sweep=order.astype(np.uint32), least_symbols=max(least, LANES))
            break
    return band if band.least_symbols < len(graph.column_start) else None
