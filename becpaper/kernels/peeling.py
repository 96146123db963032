"""The Tanner graph, the state of one frame, and peeling (the paper's Algorithm 1).

A *range* of checks is `count` consecutive checks from `first`, wrapping around after the last.
"""

from typing import NamedTuple

import numpy as np

from .jit import inline, lean, signed
from .lanes import WORDS, prefetch

ERASED = -1
_CHECKS_IN_CACHE = 8192
_AHEAD = 256  # entries
LEAD = 32  # steps, which take about as long as a fetch from memory


class Graph(NamedTuple):
    """H by rows and by columns. Unsigned indices spare numba its test for negative ones."""

    row_start: np.ndarray  # uint32[m + 1]: check c holds row_bits[row_start[c] : row_start[c + 1]]
    row_bits: np.ndarray  # uint32[ones]
    column_start: np.ndarray  # uint32[n + 1], likewise
    column_checks: np.ndarray  # uint32[ones]


class Frame(NamedTuple):
    """A received word, and what each check knows about it.

    A check's tally is one integer. Its high half counts the erased bits. Its low half holds the
    XOR of their indices, which is the bit itself once one is left, and the known values' parity.
    """

    word: np.ndarray  # int8[n]: 0, 1 or ERASED
    tally: np.ndarray  # int64[m]
    queue: np.ndarray  # uint32[max(n, m) + 1]: checks that wait to be peeled


ONE_ERASURE = 1 << 32
ODD = 1 << 31
INDEX = ODD - 1


@inline
def degree(tally: int) -> int:
    return tally >> 32


@inline
def parity(tally: int) -> int:
    return (tally >> 31) & 1


@inline
def at(index: int) -> np.uint64:
    """An index known not to be negative, which spares numba its wrap-around test."""
    return np.uint64(index)


@inline
def wrap(index: int, size: int) -> np.uint64:
    """index % size for an index below 2 * size, without a division."""
    return at(index - size if index >= size else index)


@inline
def look_ahead(array: np.ndarray, index: int) -> None:
    """Fetch a later entry. Work drifts along a band too unevenly for the processor to foresee."""
    prefetch(array, (signed(index) + _AHEAD) // WORDS)


@inline
def fetch_columns(graph: Graph, soon: int, later: int) -> None:
    """Fetch the checks of a bit that comes soon, and where those of a later one start."""
    prefetch(graph.column_start, signed(later) // WORDS)
    prefetch(graph.column_checks, signed(graph.column_start[at(soon)]) // WORDS)


def new_frame(graph: Graph) -> Frame:
    n = len(graph.column_start) - 1
    m = len(graph.row_start) - 1
    return Frame(
        word=np.zeros(n, np.int8),
        tally=np.zeros(m, np.int64),
        queue=np.empty(max(n, m) + 1, np.uint32),
    )


@lean
def read_word(graph: Graph, frame: Frame) -> int:
    """Bring the tallies up to date with frame.word; return the number of erasures."""
    column_start = graph.column_start
    column_checks = graph.column_checks
    word, tally, nonzero = frame
    for check in range(len(tally)):
        tally[check] = 0
    count = erasures = 0
    for bit in range(len(word)):
        nonzero[at(count)] = bit
        count += word[bit] != 0
    for index in range(count):
        bit = signed(nonzero[index])
        erased = word[bit] == ERASED
        erasures += erased
        added, flipped = (ONE_ERASURE, bit) if erased else (0, ODD)
        for edge in range(column_start[bit], column_start[bit + 1]):
            check = column_checks[edge]
            tally[check] = (tally[check] + added) ^ flipped
    return erasures


@lean
def peel(graph: Graph, frame: Frame, first: int, count: int, fresh: int) -> int:
    """Peel within a range of checks; return the number of bits recovered.

    Only the last `fresh` checks of the range may have a single erasure on entry.
    """
    word, tally, queue = frame
    column_start = graph.column_start
    column_checks = graph.column_checks
    m = len(tally)
    head = tail = recovered = 0
    offset = count - fresh
    # First in, first out: successive steps are then independent and overlap in the processor.
    while head < tail or offset < count:
        if head == tail:
            head = tail = 0
            for _ in range(min(_CHECKS_IN_CACHE, count - offset)):
                queue[at(tail)] = check = wrap(first + offset, m)
                tail += degree(tally[check]) == 1
                offset += 1
            continue
        source = signed(queue[at(head)])
        head += 1
        single = tally[source]
        if degree(single) != 1 or signed(wrap(source - first + m, m)) >= count:
            continue
        bit = single & INDEX
        word[bit] = parity(single)
        recovered += 1
        if head + 2 * LEAD < tail:
            soon = tally[queue[at(head + LEAD)]] & INDEX
            fetch_columns(graph, soon, later=tally[queue[at(head + 2 * LEAD)]] & INDEX)
        look_ahead(word, bit)
        look_ahead(column_start, bit)
        look_ahead(column_checks, column_start[bit])
        for edge in range(column_start[bit], column_start[bit + 1]):
            queue[at(tail)] = other = column_checks[edge]
            tally[other] = left = (tally[other] - ONE_ERASURE) ^ (single & (ODD | INDEX))
            tail += degree(left) == 1
    return recovered


@inline
def violates_a_check(frame: Frame) -> bool:
    """Whether some check without erasures has odd parity."""
    tally = frame.tally
    violations = 0
    for check in range(len(tally)):
        violations += tally[check] == ODD
    return violations > 0
