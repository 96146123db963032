"""Density evolution with one erasure probability for each kind of edge."""

from typing import NamedTuple

import numpy as np

from .jit import lean

DECODES, STALLS, UNDECIDED = range(3)


class Side(NamedTuple):
    """The types of bit, or of check. Type t has the sockets start[t] to start[t + 1] - 1."""

    start: np.ndarray  # int64[types + 1]
    kind: np.ndarray  # int64[sockets]: of each socket's edge
    share: np.ndarray  # float64[sockets]: the fraction of that kind's edges that end here


@lean
def evolve(
    bits: Side,
    checks: Side,
    channel: np.ndarray,
    messages: np.ndarray,
    erased: np.ndarray,
    iterations: int,
) -> int:
    """Iterate from the messages to the bits, messages[0]; those to the checks are messages[1].

    messages[2] is scratch space for one node. erased gets each type of bit's chance to stay erased.

    channel, erased: float64[types of bit]
    messages: float64[3, more than the kinds of edge]
    """
    to_bit = messages[0]
    to_check = messages[1]
    before = messages[2]
    previous = np.inf
    for _ in range(iterations):
        for kind in range(len(to_check)):
            to_check[kind] = 0
        left = 0.0
        for node in range(len(channel)):
            begin = bits.start[node]
            end = bits.start[node + 1]
            product = channel[node]
            for socket in range(begin, end):
                before[socket - begin] = product
                product *= to_bit[bits.kind[socket]]
            erased[node] = product
            left = left + product
            product = 1.0
            for socket in range(end - 1, begin - 1, -1):
                kind = bits.kind[socket]
                to_check[kind] += bits.share[socket] * before[socket - begin] * product
                product *= to_bit[kind]
        if left < 1e-13:
            return DECODES
        if left > previous * (1 - 1e-10):
            return STALLS
        previous = left
        for kind in range(len(to_bit)):
            to_bit[kind] = 1e-30  # keeps the products clear of slow subnormal numbers
        # a + b - ab in place of 1 - (1 - a)(1 - b) keeps tiny probabilities exact.
        for node in range(len(checks.start) - 1):
            begin = checks.start[node]
            end = checks.start[node + 1]
            some = 0.0
            for socket in range(begin, end):
                before[socket - begin] = some
                some += to_check[checks.kind[socket]] * (1 - some)
            some = 0.0
            for socket in range(end - 1, begin - 1, -1):
                kind = checks.kind[socket]
                to_bit[kind] += checks.share[socket] * (some + before[socket - begin] * (1 - some))
                some += to_check[kind] * (1 - some)
    return UNDECIDED
