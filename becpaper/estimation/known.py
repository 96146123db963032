"""The chance that one of the known sets is erased, by Karp and Luby's estimator for a union."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..codes import Code
from ..codes.symmetry import distinct_rotations
from ..distance import Support
from ..kernels.beam import count_erased_sets
from ..kernels.lanes import LANES, WORDS
from .patterns import Trials, from_sets
from .search import likely_missed

_MOST_ORBITS = 20_000
_MOST_SETS = 10**6
LONG = 20_000  # bits, beyond which decoding is dear
_LEAST_FRACTION = 0.05  # sets that overlap more than this allows would make the estimate noisy


def sum_of_chances(sets: dict[int, int], eps: float) -> float:
    """Of sets counted by size, with no correction for overlaps, so it can exceed 1."""
    return sum(count * eps**size for size, count in sets.items())


def small_failure(sizes: Iterable[int], n: int) -> int:
    """A failure that leaves up to so many bits is of the kind that sets of these sizes cause."""
    return min(20 + 3 * min(sizes, default=n), n)


class Union(NamedTuple):
    """The chance that one of the first `orbits` orbits is erased."""

    orbits: int = 0
    value: float = 0
    error: float = 0  # one standard error
    unseen: float = 0  # what the sets that the search has missed may add


class KnownSets:
    """Minimal sets on which a decoder fails, smallest first; one stands for all its rotations."""

    def __init__(self, code: Code, met: Counter[Support], trials: Trials) -> None:
        self._orbits = code.orbits
        self._n = code.n
        sets = sorted(met, key=lambda places: (len(places), places))
        self._keep(sets[: min(_MOST_ORBITS, _MOST_SETS // code.symmetry + 200)], met)
        fails = [flag for part, lanes in self._parts() for flag in trials.fail(part, lanes)]
        self._keep([places for places, flag in zip(self._sets, fails, strict=True) if flag], met)
        hits = [count for part, lanes in self._parts() for count in self.erased_in(part)[:lanes]]
        self._keep([places for places, hit in zip(self._sets, hits, strict=True) if hit == 1], met)

    def _keep(self, sets: list[Support], met: Counter[Support]) -> None:
        lift = self._orbits.shape[1]
        self._sets = sets
        self.sizes = np.array([len(places) for places in sets], np.int64)
        self._sightings = np.array([met[places] for places in sets], np.int64)
        self._table = np.full((len(sets), 2 * self.sizes.max(initial=0) + 1), -1, np.int32)
        self.rotations = np.ones(len(sets), np.int64)
        for number, places in enumerate(sets):
            block, time = np.divmod(places, lift)
            self._table[number, : 2 * len(places)] = np.column_stack([block, time]).ravel()
            self.rotations[number] = distinct_rotations(places, lift)

    def _patterns(self, numbers: np.ndarray) -> np.ndarray:
        return from_sets(self._n, [self._orbits.flat[list(self._sets[i])] for i in numbers])

    def _parts(self) -> list[tuple[np.ndarray, int]]:
        parts = np.split(np.arange(len(self._sets)), range(LANES, len(self._sets), LANES))
        return [(self._patterns(part), len(part)) for part in parts if len(part)]

    def erased_in(self, erased: np.ndarray, orbits: int | None = None) -> np.ndarray:
        """For each lane, the number of erased sets among the first orbits."""
        hits = np.zeros(LANES + WORDS, np.uint64)
        count_erased_sets(
            erased,
            orbits=self._orbits,
            sets=self._table[:orbits],
            periods=self.rotations,
            hits=hits,
        )
        return hits[:LANES].astype(np.int64)

    def by_size(self, orbits: int | None = None) -> dict[int, int]:
        counts = np.bincount(self.sizes[:orbits], self.rotations[:orbits])
        return {size: int(count) for size, count in enumerate(counts) if count}

    def _unseen(self, eps: float) -> float:
        missed = likely_missed(self.sizes, self._sightings) * self._orbits.shape[1]
        return float(missed @ eps ** np.arange(len(missed)))

    @property
    def small(self) -> int:
        return small_failure(self.sizes.tolist(), self._n)

    def _planted(self, eps: float, sums: np.ndarray, trials: Trials) -> np.ndarray:
        """Random patterns, each with one set that the cumulative chances `sums` choose."""
        chosen = np.searchsorted(sums, sums[-1] * trials.uniform(LANES))
        return trials.draw(eps) | self._patterns(chosen)

    def mean_loss(self, eps: float, orbits: int, trials: Trials) -> tuple[float, float]:
        """The mean of the bits left, given that one of the first orbits is erased; its error."""
        sums = np.cumsum(self.rotations * eps**self.sizes)[:orbits]
        erased = self._planted(eps, sums, trials)
        lanes = LANES if self._n <= LONG else LANES // 4
        weights = 1 / self.erased_in(erased, orbits)[:lanes]
        left = trials.left(erased, lanes)
        mean = np.average(left, weights=weights)
        # A loss too rare to show in the sample may still be there.
        squares = np.sum((weights * (left - mean)) ** 2) + (weights.mean() * mean) ** 2
        return float(mean), float(np.sqrt(squares) / weights.sum())

    def union(self, eps: float, negligible: float, trials: Trials, rounds: int) -> Union:
        """Plant a set, chosen in proportion to its chance, in a random pattern. If c known sets are
        then erased, the mean of 1/c turns the sum of their chances into the chance of their union.
        """
        sums = np.cumsum(self.rotations * eps**self.sizes)
        if len(sums) == 0 or sums[-1] <= negligible:
            return Union(unseen=self._unseen(eps))
        orbits = int(np.searchsorted(sums, 0.999 * sums[-1])) + 1
        while orbits:
            total = sums[orbits - 1]
            fractions = np.zeros(0)
            while len(fractions) < rounds * LANES:
                erased = self._planted(eps, sums[:orbits], trials)
                fractions = np.r_[fractions, 1 / self.erased_in(erased, orbits)]
                if fractions.mean() < _LEAST_FRACTION:
                    break
            else:
                mean = fractions.mean()
                # An overlap too rare to show in the sample may still be there.
                error = np.sqrt((fractions.var() + 1 / len(fractions)) / len(fractions))
                unseen = (self._unseen(eps) + sums[-1] - total) * mean * (total > 0.99 * sums[-1])
                return Union(orbits, float(total * mean), float(total * error), float(unseen))
            orbits //= 2
        return Union()
