"""Choosing a protograph's shifts so that few short cycles close."""

from collections.abc import Iterator

import numpy as np

_LONGEST = 4  # in bits; a cycle has twice as many edges
_LEAST_HARM = 2e-3


def _harm(weights: list[int]) -> float:
    """Of a cycle through columns of these weights. Each edge that leaves it is a way out."""
    return 0.55 ** (sum(weights) - 2 * len(weights)) * 8.0 ** (3 - len(weights)) / 0.55**3


def closed_walks(base: np.ndarray) -> Iterator[list[tuple[int, int]]]:
    """The short walks that are worth avoiding, as lists of (row, column) with alternating signs."""
    weights = base.sum(axis=0)
    columns_of = [np.flatnonzero(row).tolist() for row in base]
    rows_of = [np.flatnonzero(column).tolist() for column in base.T]

    def extend(walk: list[tuple[int, int]]) -> Iterator[list[tuple[int, int]]]:
        row, column = walk[-1]
        so_far = [weights[j] for _, j in walk[::2]]
        if len(so_far) > 2 and _harm(so_far) < _LEAST_HARM:
            return
        for next_row in rows_of[column]:
            if next_row == row:
                continue
            longer = [*walk, (next_row, column)]
            if next_row == walk[0][0] and column != walk[0][1]:
                yield longer
            if len(so_far) < _LONGEST:
                for next_column in columns_of[next_row]:
                    # A walk starts at its first column, so that it is not listed from every one.
                    if next_column != column and next_column >= walk[0][1]:
                        yield from extend([*longer, (next_row, next_column)])

    for row, column in np.argwhere(base).tolist():
        yield from extend([(row, column)])


class Cycles:
    """A protograph's short walks. One becomes a cycle if its shifts' alternating sum is zero."""

    def __init__(self, base: np.ndarray) -> None:
        self.base = base
        weights = base.sum(axis=0)
        number = np.cumsum(base).reshape(base.shape) - 1
        walks = list(closed_walks(base))
        self.signs = np.zeros((len(walks), base.sum()), np.int8, order="F")
        for signs, walk in zip(self.signs, walks, strict=True):
            for step, edge in enumerate(walk):
                signs[number[edge]] += (-1) ** step
        self.harm = np.array([_harm([weights[j] for _, j in walk[::2]]) for walk in walks])
        self.harm[[len(walk) == 4 for walk in walks]] += 1  # no cycle of length 4, however heavy
        self._through = [np.flatnonzero(signs) for signs in self.signs.T]

    def harm_by_shift(self, sums: np.ndarray, edge: int, shift: int, memory: int) -> np.ndarray:
        """The harm of the cycles through one edge, for each shift that it could have instead."""
        walks = self._through[edge]
        signs = self.signs[walks, edge]
        closing, remainder = np.divmod(signs * shift - sums[walks], signs)
        possible = (remainder == 0) & (closing >= 0) & (closing <= memory)
        return np.bincount(closing[possible], self.harm[walks][possible], minlength=memory + 1)

    def degrees(self, shifts: np.ndarray) -> np.ndarray:
        degrees = np.full(self.base.shape, -1)
        degrees[self.base == 1] = shifts
        return degrees


class Lifting:
    """Shifts from 0 to `memory` for a protograph's edges, and what a change to one would cost.

    Shifts near the two ends tie distant blocks together, which lets a good stretch of the frame
    help a bad one. `reach` holds the reward for that, for the light and for the heavy columns.
    """

    def __init__(
        self, cycles: Cycles, shifts: np.ndarray, memory: int, reach: tuple[float, float]
    ) -> None:
        self.base = cycles.base
        self.columns = np.nonzero(self.base)[1]
        self.shifts = shifts.copy()
        self._cycles = cycles
        self._memory = memory
        self._sums = cycles.signs.astype(np.int32) @ shifts
        is_heavy = self.base.sum(axis=0)[self.columns] > 4
        self._reward = np.outer(np.take(reach, is_heavy), np.linspace(-1, 1, memory + 1) ** 2)

    @property
    def degrees(self) -> np.ndarray:
        return self._cycles.degrees(self.shifts)

    def costs(self, edge: int) -> np.ndarray:
        """Of each shift that the edge could have."""
        harm = self._cycles.harm_by_shift(self._sums, edge, self.shifts[edge], self._memory)
        return harm - self._reward[edge]

    def change(self, edge: int, shift: int) -> None:
        self._sums += self._cycles.signs[:, edge] * np.int32(shift - self.shifts[edge])
        self.shifts[edge] = shift

    def descend(self, rng: np.random.Generator) -> None:
        """Give each edge in turn its cheapest shift, with noise that dies away."""
        for noise in np.geomspace(0.1, 0.001, 30):
            for edge in rng.permutation(len(self.shifts)):
                costs = self.costs(edge) - rng.gumbel(scale=noise, size=self._memory + 1)
                self.change(edge, int(np.argmin(costs)))
