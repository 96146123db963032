"""Density evolution for protographs and other ensembles with several kinds of edge."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import validate
from .codes import Code
from .kernels.evolution import DECODES, STALLS, UNDECIDED, Side, evolve
from .progress import progress_bar

_PRECISION = 5e-6
_MOST_EFFORT = 15 * 10**7  # sockets times iterations, for one eps
_MOST_SOCKETS = 30_000


def _classes(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _refine(own: np.ndarray, neighbours: sparse.sparray, theirs: np.ndarray) -> np.ndarray:
    """Split classes of nodes by the classes of their neighbours, told apart by a sum of hashes."""
    hashes = np.random.PCG64(0).random_raw((2, max(own.max(), theirs.max()) + 1))
    return _classes(hashes[0, own] + neighbours @ hashes[1, theirs])


def _side(node_types: np.ndarray, nodes: np.ndarray, kinds: np.ndarray) -> Side:
    """From each edge's node and kind. The first node of a type stands for all."""
    _, first, copies = np.unique(node_types, return_index=True, return_counts=True)
    chosen = np.flatnonzero(np.isin(nodes, first))
    chosen = chosen[np.argsort(node_types[nodes[chosen]], kind="stable")]
    types, kind = node_types[nodes[chosen]], kinds[chosen]
    start = np.searchsorted(types, np.arange(len(first) + 1))
    return Side(start, kind, copies[types] / np.bincount(kinds)[kind])


class Evolution:
    """Edges join `checks` to `bits`. An edge's kind is the pair of the groups of its two ends.

    `unsent` and `sent` hold, for each bit, the chances that it is punctured and that it is sent.
    """

    def __init__(
        self,
        ends: tuple[np.ndarray, np.ndarray],
        groups: tuple[np.ndarray, np.ndarray],
        check_types: np.ndarray,
        unsent: np.ndarray,
        sent: np.ndarray,
    ) -> None:
        (checks, bits), (check_groups, bit_types) = ends, groups
        kinds = _classes(check_groups[checks].astype(np.int64) * len(bit_types) + bit_types[bits])
        self.bits, self.checks = _side(bit_types, bits, kinds), _side(check_types, checks, kinds)
        copies = np.bincount(bit_types)
        self.unsent, self.sent = (np.bincount(bit_types, each) / copies for each in (unsent, sent))
        self.sockets = len(self.bits.kind) + len(self.checks.kind)
        self.erased, self.messages = np.zeros(len(copies)), np.ones((3, self.sockets + 1))

    @classmethod
    def _of_base(cls, base: sparse.coo_array, unsent: np.ndarray, sent: np.ndarray) -> "Evolution":
        rows, columns = map(np.arange, base.shape)
        ends = np.repeat(base.row, base.data), np.repeat(base.col, base.data)
        return cls(ends, (rows, columns), rows, unsent, sent)

    @classmethod
    def of_protograph(cls, base: ArrayLike, punctured: ArrayLike) -> "Evolution":
        edges = base.toarray() if isinstance(base, sparse.sparray) else np.asarray(base)
        if edges.ndim != 2 or edges.size == 0 or edges.dtype.kind not in "biu" or edges.min() < 0:
            raise ValueError("base must be a 2-D matrix of non-negative integers")
        unsent = np.zeros(edges.shape[1])
        unsent[validate.bits("punctured", punctured, len(unsent))] = 1
        return cls._of_base(sparse.coo_array(edges.astype(int)), unsent, 1 - unsent)

    @classmethod
    def of_code(cls, code: Code) -> tuple["Evolution", str]:
        """The most specific ensemble that the code shows, and its name."""
        sent, unsent = code.is_sent.astype(float), np.zeros(code.n)
        unsent[code.punctured] = 1
        found, suffix = code.structure, ", as sent" * (code.sent < code.n)
        if found and len(found.terms) <= _MOST_SOCKETS:
            base, shares = (
                found.protograph.tocoo(),
                (x[found.bits].mean(axis=1) for x in (unsent, sent)),
            )
            name = "lifts of its {} x {} protograph".format(*base.shape) + suffix
            return cls._of_base(base, next(shares), next(shares)), name
        H, ends = code.H.astype(np.uint64), code.H.nonzero()
        # Refining the classes of nodes until they settle uncovers a protograph, however shuffled.
        bit_types, check_types = _classes(sent - unsent), np.zeros(code.checks, int)
        while (count := bit_types.max() + 1) <= min(code.n / 4, 2000):
            check_types = _refine(check_types, H, bit_types)
            bit_types = _refine(bit_types, H.T, check_types)
            if bit_types.max() + 1 == count:
                if count == 1:
                    break  # a regular code
                name = f"lifts of its {check_types.max() + 1} x {count} protograph{suffix}"
                return cls(ends, (check_types, bit_types), check_types, unsent, sent), name
        degrees = code.column_weights
        ends_of_stairs = (degrees == 1) & (np.mean(degrees == 1) < 0.01)
        if ends_of_stairs.any():  # too few to matter to a waterfall, so they count as known
            sent[ends_of_stairs] = unsent[ends_of_stairs] = 0
        # A check with a bit of degree 1 is never sure of its other bits, so its edges differ.
        groups = (H @ ((degrees == 1) & ~ends_of_stairs).astype(np.uint64) > 0).astype(int)
        bit_types = _refine(_classes(sent - unsent), H.T, groups)
        check_types = _refine(groups, H, bit_types)
        evolution = cls(ends, (groups, bit_types), check_types, unsent, sent)
        return evolution, f"random codes whose checks hold bits of the same degrees{suffix}"

    def outcome(self, eps: float) -> int:
        """DECODES, STALLS, or UNDECIDED if the iterations that we can afford show neither."""
        self.messages[:], channel = 1, self.unsent + eps * self.sent
        iterations = max(min(_MOST_EFFORT // (self.sockets + 1), 10**7), 300)
        for _ in range(10):  # in parts, between which Ctrl-C is heard
            state = self.bits, self.checks, channel, self.messages, self.erased
            if (result := evolve(*state, iterations // 10)) != UNDECIDED:
                return result
        return UNDECIDED

    def has_floor(self) -> bool:
        """Whether some bits stay erased at any eps, because bits of degree 1 never grow surer."""
        unsure, noisy = np.zeros(self.sockets + 1, bool), self.unsent + self.sent > 0
        bit, check = (
            np.repeat(np.arange(len(s.start) - 1), np.diff(s.start))
            for s in (self.bits, self.checks)
        )
        while True:
            sure = np.bincount(bit, ~unsure[self.bits.kind], len(noisy))
            to_check, before = np.zeros_like(unsure), unsure.sum()
            to_check[self.bits.kind[noisy[bit] & (sure[bit] == ~unsure[self.bits.kind])]] = True
            own = to_check[self.checks.kind]
            unsure[self.checks.kind[np.bincount(check, own)[check] > own]] = True
            if unsure.sum() == before:
                return bool((noisy & (sure == 0)).any())

    def decodes(self, eps: float) -> bool:
        return self.outcome(eps) == DECODES

    def bp_threshold(self) -> tuple[float, float]:
        """The threshold, and the most by which it can be off."""
        return _boundary(self.outcome)

    def maxwell_threshold(self) -> float:
        """For a protograph, the eps above which BP leaves more unknowns than equations."""

        def outcome(eps: float) -> int:
            if self.outcome(eps) == DECODES:
                return DECODES
            known, equations = 1 - self.messages[1][self.checks.kind], 0.0
            for others in np.split(known, self.checks.start[1:-1]):
                single = sum((1 - p) * np.delete(others, i).prod() for i, p in enumerate(others))
                equations += 1 - others.prod() - single
            return DECODES if self.erased.sum() <= equations else STALLS

        return _boundary(outcome)[0]


def _boundary(outcome: Callable[[float], int]) -> tuple[float, float]:
    """Bisect. An undecided eps is near the boundary, so step out until both sides show."""
    low, high = 0.0, 1.0
    with progress_bar(True, desc="threshold", delay=1) as bar:
        while high - low > _PRECISION:
            middle = (low + high) / 2
            bar.update()
            if (result := outcome(middle)) == UNDECIDED:
                gap = 4 * _PRECISION
                while middle - gap > low or middle + gap < high:
                    for eps in middle - gap, middle + gap:
                        result = outcome(eps) if low < eps < high else UNDECIDED
                        low, high = (
                            (eps if result == DECODES else low),
                            (eps if result == STALLS else high),
                        )
                    gap *= 4
                break
            low, high = (middle, high) if result == DECODES else (low, middle)
    return (low + high) / 2, (high - low) / 2
