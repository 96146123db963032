"""Gathering the small sets that make floors. The search knows the code, but not the decoder."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import sparse

from ..codes import Code
from ..distance import Support
from ..distance.random_search import WIDTHS, SetSearch
from ..simulation import Simulator

REVISION = 4  # raise it whenever a change alters any estimate
_FEWEST_ROUNDS = 2
_MOST_ROUNDS = 6
_PARTS_PER_ROUND = 2
_BEAMS_PER_ROUND = 4
_PARTS_IF_DENSE = 6  # one alone misses a word of weight 14 among 900 bits one time in four
_MISSED_SHARE = 0.03  # of a floor, at which the search may end
_FLOOR_JUDGED_AT = 1e-6
_HARMLESS = 0.01  # of the lowest FER sought


def likely_missed(sizes: np.ndarray, sightings: np.ndarray) -> np.ndarray:
    """Chao's estimate for each size: many sets met once and few met twice mean many unmet."""
    once = np.bincount(sizes, sightings == 1)
    twice = np.bincount(sizes, sightings == 2)
    return once * (once - 1) / (2 * (twice + 1))


def _sum_to_zero(columns: sparse.csc_array, places: Support) -> bool:
    start = columns.indptr
    checks = np.concatenate([columns.indices[start[p] : start[p + 1]] for p in places])
    _, times = np.unique(checks, return_counts=True)
    return not np.any(times % 2)


class _Catch:
    """The sets met so far, one of each orbit, and how often each was met."""

    def __init__(self, code: Code) -> None:
        self.code = code
        self.met: Counter[Support] = Counter()
        # With punctured bits a word's sent bits may leave odd checks, which those bits then close.
        judging = code.constraints[:, code.punctured].sum(axis=1) == 0
        columns = code.constraints[judging][:, code.orbits.ravel()].tocsc()
        self._is_word = cache(partial(_sum_to_zero, columns))

    def add(self, results: Iterable[list[list[int]]]) -> None:
        for sets in results:
            self.met.update(map(tuple, sets))

    @property
    def words(self) -> list[Support]:
        return [places for places in self.met if self._is_word(places)]

    def hints(self, turn: int) -> list[int]:
        """A place in each of the lightest sets, beginning further on at each turn."""
        lightest = sorted(self.met, key=lambda places: (len(places), places))[:200]
        hints = [places[turn % len(places)] for places in lightest]
        return np.roll(hints, -10 * turn).tolist()

    def _by_size(self, sets: list[Support]) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of these orbits, and of those like them that were probably missed."""
        sizes = np.array([len(places) for places in sets], np.int64)
        sightings = np.array([self.met[places] for places in sets])
        return np.bincount(sizes), likely_missed(sizes, sightings)

    def floor(self, eps: float) -> float:
        """What all the sets add to the FER at most, with those that were probably missed."""
        found, missed = self._by_size(list(self.met))
        return float(self.code.symmetry * (found + missed) @ eps ** np.arange(len(found)))

    def settled(self, sets: list[Support]) -> bool:
        """Whether these sets, where they make a low floor, are nearly all that there are."""
        if not sets:
            return True
        found, missed = self._by_size(sets)
        eps = max(1 - self.code.design_k / self.code.sent, 0.1)
        while self.code.symmetry * (found @ eps ** np.arange(len(found))) > _FLOOR_JUDGED_AT:
            eps *= 0.95
        chances = eps ** np.arange(len(found))
        return bool(missed @ chances <= _MISSED_SHARE * (found @ chances))


def _round(search: SetSearch, catch: _Catch, number: int) -> list[tuple[Any, ...]]:
    """Impulses find the sets with long cycles, and wide beams those with many short ones.

    Both look a little beyond the smallest sets so far, where a floor is made.
    """
    largest = search.max_size
    smallest_set = min(map(len, catch.met), default=largest)
    word_size = beam_size = largest
    if len(search.code.punctured) == 0:
        word_size = min(largest, min(map(len, catch.words), default=largest) + 10)
        beam_size = min(largest, smallest_set + 6)
    beams = range(number * _BEAMS_PER_ROUND, (number + 1) * _BEAMS_PER_ROUND)
    calls: list[tuple[Any, ...]] = [("wide_beam", part, beam_size) for part in beams]
    for part in range(number * _PARTS_PER_ROUND, (number + 1) * _PARTS_PER_ROUND):
        stopping_size = min(largest, smallest_set + (3, 6)[part % 2])
        calls.append(("impulses", part, catch.hints(part), word_size, stopping_size))
    return calls


def find_sets(
    simulator: Simulator, code: Code, seed: int, bar: object, start: float = 1, depth: float = 0
) -> Counter[Support]:
    """Stopping sets and codewords, one of each orbit, and how often each was met.

    The search is short if they cannot matter to a curve that goes from eps `start` down to `depth`.
    """
    search = SetSearch(code, seed)
    catch = _Catch(code)
    if not search.sparse and code.n <= 10**4 and code.k:
        calls = [("information_sets", part) for part in range(_PARTS_IF_DENSE)]
        catch.add(simulator.results(search, calls, bar))
    for width in WIDTHS:
        beams = [("beam", codewords, width, catch.hints(width)) for codewords in (False, True)]
        catch.add(simulator.results(search, beams, bar))
    if search.sparse:
        for number in range(_MOST_ROUNDS):
            catch.add(simulator.results(search, _round(search, catch, number), bar))
            settled = catch.settled(catch.words) and catch.settled(list(catch.met))
            harmless = catch.floor(start) < _HARMLESS * depth
            if harmless or (settled and number + 1 >= _FEWEST_ROUNDS):
                break
    return catch.met
