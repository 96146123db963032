"""The Tanner graph, the state of one frame, and peeling (the paper's Algorithm 1).

A *range* of checks is `count` consecutive checks from `first`, wrapping around after the last.
"""

from typing import NamedTuple

import numpy as np

from .jit import inline, kernel

ERASED = -1


class Graph(NamedTuple):
    """H by rows and by columns. Unsigned indices spare numba its test for negative ones."""

    row_start: np.ndarray
    row_bits: np.ndarray
    column_start: np.ndarray
    column_checks: np.ndarray


class Frame(NamedTuple):
    """A received word, and what each check knows about it."""

    word: np.ndarray
    degree: np.ndarray  # erased bits in each check
    link: np.ndarray  # XOR of their indices: the bit itself once only one is left
    parity: np.ndarray  # XOR of the known values
    stack: np.ndarray  # checks that wait to be peeled


@kernel
def new_frame(graph: Graph) -> Frame:
    n, m = len(graph.column_start) - 1, len(graph.row_start) - 1
    return Frame(
        np.zeros(n, np.int8),
        np.zeros(m, np.int32),
        np.zeros(m, np.uint32),
        np.zeros(m, np.uint8),
        np.zeros(m + 1, np.uint32),
    )


@inline
def wrap(index: int, size: int) -> int:
    """index % size for an index below 2 * size, without a division."""
    return index - size if index >= size else index


@kernel
def read_word(graph: Graph, frame: Frame) -> int:
    """Bring the checks up to date with frame.word; return the number of erasures."""
    row_start, row_bits, word = graph.row_start, graph.row_bits, frame.word
    for check in range(len(frame.degree)):
        degree = link = values = 0
        edge, end = np.int64(row_start[check]), np.int64(row_start[check + 1])
        while edge < end:
            bit = np.int64(row_bits[np.uint64(edge)])
            value = np.int64(word[bit])
            degree -= value >> 1
            link ^= bit & (value >> 1)
            values ^= value
            edge += 1
        frame.degree[check] = degree
        frame.link[check] = link
        frame.parity[check] = (values ^ degree) & 1  # each ERASED flipped the low bit once
    erasures = 0
    for bit in range(len(word)):
        erasures += word[bit] == ERASED
    return erasures


@kernel
def peel(graph: Graph, frame: Frame, first: int, count: int, fresh: int) -> int:
    """Peel within a range of checks; return the number of bits recovered.

    Only the last `fresh` checks of the range may have a single erasure on entry.
    """
    word, degree, link, parity, stack = frame
    column_start, column_checks = graph.column_start, graph.column_checks
    m = len(degree)
    top = recovered = 0
    for offset in range(count - fresh, count):
        check = wrap(first + offset, m)
        stack[top] = check
        top += degree[check] == 1
    # First in, first out: successive steps are then independent and overlap in the processor.
    head = 0
    while head < top:
        check = np.int64(stack[head])
        head += 1
        if degree[check] != 1:
            continue
        bit, value = np.int64(link[check]), parity[check]
        word[bit] = value
        recovered += 1
        for edge in range(column_start[bit], column_start[bit + 1]):
            other = np.int64(column_checks[edge])
            degree[other] -= 1
            link[other] ^= bit
            parity[other] ^= value
            stack[top] = other
            top += (degree[other] == 1) & (wrap(other - first + m, m) < count)
    return recovered


@kernel
def violates_a_check(frame: Frame) -> bool:
    """Whether some check without erasures has odd parity."""
    violated = False
    for check in range(len(frame.degree)):
        violated |= (frame.degree[check] == 0) & (frame.parity[check] == 1)
    return violated
