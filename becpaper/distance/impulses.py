"""The impulse method: force one bit to 1, and search the bits that decoding then suspects most.

It finds the sets whose cycles are too long for a beam. The idea is that of Berrou and Vaton, and of
Hu, Fossorier and Eleftheriou.
"""

import numpy as np
from scipy import sparse

from .._algebra import gf2
from ..codes import Code
from ..kernels.codewords import light_pairs
from ..kernels.impulse import min_sum
from ..kernels.stopping_sets import LIST_STOPPING_SETS
from .sweep import Sweep

_SUSPECTS = 1600
_WORDS_KEPT = 30  # of one trial
_STEPS = 12_000  # of one trial's exhaustive search
_COST, _NOISE, _IMPULSE = 1000, 300, -(10**6)


class Impulses:
    """Trials on one code, with one stream of random numbers."""

    def __init__(self, code: Code, key: np.uint64) -> None:
        self.is_sent = code.is_sent
        self.graph = gf2.tanner_graph(code.constraints)
        self.columns = code.constraints.tocsc()
        self.raw = np.random.PCG64(int(key))
        self.breadth = 0  # the number of suspects that an exhaustive search can afford

    def trial(
        self, root: int, word_size: int, stopping_size: int, halt: np.ndarray
    ) -> list[np.ndarray]:
        """The codewords and stopping sets near a bit, up to these sizes."""
        suspects = self._suspects(root)
        found = self._codewords(suspects, word_size)
        if stopping_size:
            found += self._stopping_sets(suspects, stopping_size, halt)
        return found

    def _suspects(self, root: int) -> np.ndarray:
        """Bits in the order of suspicion, the root first."""
        noise = (self.raw.random_raw(len(self.is_sent)) % _NOISE).astype(np.int64)
        costs = _COST * self.is_sent + noise
        costs[root] = _IMPULSE
        messages = np.zeros(len(self.graph.row_bits), np.int64)
        iterations = 2 + int(self.raw.random_raw()) % 10
        min_sum(self.graph, costs=costs, messages=messages, iterations=iterations)
        costs[root] = costs.min() - 1
        ranks = costs * len(costs) + np.arange(len(costs))  # no ties, so any sort gives one order
        first = np.argpartition(ranks, min(_SUSPECTS, len(ranks)) - 1)[:_SUSPECTS]
        return first[np.argsort(ranks[first])]

    def _checks_on(self, bits: np.ndarray) -> sparse.csr_array:
        local = self.columns[:, bits].tocsr()
        return local[np.diff(local.indptr) > 0]

    def _codewords(self, suspects: np.ndarray, max_size: int) -> list[np.ndarray]:
        """The lightest of those with one or two ones outside the first independent suspects."""
        rows, pivots = gf2.reduce_rows(self._checks_on(suspects).toarray())
        free = np.setdiff1d(np.arange(len(suspects)), pivots)
        # Each free bit needs some pivots. A last, empty row lets a pair stand for one bit alone.
        needs = np.vstack([rows.T[free], np.zeros(len(pivots), np.uint8)])
        pairs = np.zeros((20_000, 3), np.int64)
        count = light_pairs(gf2.pack_rows(needs), limit=max_size - 1, pairs=pairs)
        words = []
        for first, second, _ in pairs[np.argsort(pairs[:count, 2], kind="stable")[:_WORDS_KEPT]]:
            own = [free[row] for row in (first, second) if row < len(free)]
            words.append(suspects[np.r_[pivots[needs[first] != needs[second]], own]])
        return [word for word in words if len(word) <= max_size]

    def _stopping_sets(
        self, suspects: np.ndarray, max_size: int, halt: np.ndarray
    ) -> list[np.ndarray]:
        """The minimal ones that hold the root, among as many suspects as a short search allows."""
        self.breadth = min(self.breadth or 12 * max_size, len(suspects))
        bits = suspects[: self.breadth]
        sweep = Sweep(
            self._checks_on(bits),
            orbits=np.arange(len(bits))[:, None],
            sent=self.is_sent[bits],
            max_size=max_size,
            goal=LIST_STOPPING_SETS,
            roots=1,
        )
        found = sweep.explore(list(range(sweep.tasks)), halt, most_steps=_STEPS)
        if found.steps == _STEPS:
            self.breadth -= self.breadth // 8
        elif found.steps < _STEPS // 3:
            self.breadth += self.breadth // 16 + 1
        return [bits[places] for places in sorted(found.sets, key=len)[: 4 * _WORDS_KEPT]]
