"""Brouwer and Zimmermann's proof of the minimum distance. It suits short, dense codes.

Try all sums of up to w rows of several systematic generators, on disjoint positions. A word not
yet met has over w ones on each information set, which adds up to a bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._algebra import gf2
from .._util.threads import side_by_side
from ..kernels.codewords import lightest_sum
from .inquiry import Inquiry, Method

_SUMS_PER_SECOND = 10**9
_MOST_GENERATORS = 32
_MOST_OVERLAP = 12


@dataclass
class _Generator:
    rows: np.ndarray
    parity: np.ndarray  # packed: the sent positions outside the information set
    overlap: int  # the positions of its information set that are unsent or an earlier one's
    tried: int = 0  # all sums of up to so many rows

    @property
    def least_ones(self) -> int:
        """Of a word not yet met, on the positions that are this generator's alone."""
        return max(self.tried + 1 - self.overlap, 0)


def _systematic_generators(G: np.ndarray, is_sent: np.ndarray) -> list[_Generator]:
    k = len(G)
    unused = is_sent.copy()
    generators: list[_Generator] = []
    while len(generators) < _MOST_GENERATORS:
        # Unused positions go first, and those that are not sent last.
        order = np.argsort(-(unused.astype(int) + is_sent), kind="stable")
        rows, pivots = gf2.reduce_rows(G[:, order])
        information_set = order[pivots]
        overlap = k - int(unused[information_set].sum())
        if overlap == k or (generators and overlap > _MOST_OVERLAP):
            break
        unused[information_set] = False
        others = np.setdiff1d(np.arange(is_sent.sum()), pivots)
        parity = gf2.pack_rows(np.c_[rows[:, others], np.zeros(k)])  # never of width 0
        generators.append(_Generator(rows[:, np.argsort(order)], parity, overlap))
    return generators


def _lightest_rows(inquiry: Inquiry, packed: np.ndarray, count: int) -> np.ndarray:
    """The indices of those `count` rows whose sum is lightest."""
    if count == 1:
        return np.bitwise_count(packed).sum(axis=1).argmin(keepdims=True)
    halt = inquiry.next_halt()

    def starting_at(first: int) -> tuple[int, list[int]]:
        weight, best = lightest_sum(packed, first=first, count=count, halt=halt)
        return weight, best.tolist()

    firsts = range(len(packed) - count + 1)
    _, best = min(side_by_side(starting_at, firsts, inquiry.workers, halt))
    return np.array(best)


def brouwer_zimmermann(inquiry: Inquiry) -> Method:
    n = inquiry.code.n
    k = inquiry.code.k
    yield 2e-10 * n * n * (50 + k / 64)  # n / k eliminations of k by n
    G = inquiry.code.generator_matrix().astype(np.uint8)
    all_even = not (G[:, inquiry.is_sent].sum(axis=1) % 2).any()
    generators = _systematic_generators(G, inquiry.is_sent)
    for most_rows in range(1, k + 1):
        for generator in generators:
            # Below its overlap, a generator would add nothing to the bound.
            while generator.overlap <= most_rows and generator.tried < most_rows:
                count = generator.tried + 1
                words = math.comb(k, count) * generator.parity.shape[1]
                yield words / _SUMS_PER_SECOND / inquiry.workers
                picks = _lightest_rows(inquiry, generator.parity, count)
                inquiry.offer(np.flatnonzero(np.bitwise_xor.reduce(generator.rows[picks])))
                generator.tried = count
            low = sum(each.least_ones for each in generators)
            if generators[0].tried == k:  # every word has been met
                low = n
            elif all_even:
                low += low % 2
            inquiry.prove(inquiry.found.minimum, low)
