"""Turning a set of bits round the ring of a quasi-cyclic code.

`orbits` is a table of bits with a row for each block and a column for each time, as in
`Code.orbits`. A *place* is a position in it: place p holds the bit orbits.flat[p].
"""

import numpy as np
from numpy.typing import ArrayLike


def places_of_bits(orbits: np.ndarray) -> np.ndarray:
    """For each bit, its place."""
    return np.argsort(orbits, axis=None)


def turned(places: ArrayLike, lift: int, turns: ArrayLike) -> np.ndarray:
    """A row for each turn: the places so many steps later in time.

    >>> turned([0, 5], lift=3, turns=[0, 1]).tolist()
    [[0, 5], [1, 3]]
    """
    block, time = np.divmod(places, lift)
    return block * lift + (time + np.reshape(turns, (-1, 1))) % lift


def rotations(orbits: np.ndarray, bits: ArrayLike) -> np.ndarray:
    """The bits after each of the turns 0, 1, ..., lift - 1, a row for each."""
    lift = orbits.shape[1]
    places = places_of_bits(orbits)[np.asarray(bits)]
    return orbits.ravel()[turned(places, lift, turns=np.arange(lift))]


def _anchored(places: ArrayLike, lift: int) -> list[list[int]]:
    """Sorted, those rotations that have a place at time 0 of the set's first block."""
    block, time = np.divmod(places, lift)
    return np.sort(turned(places, lift, turns=-time[block == block.min()])).tolist()


def least_rotation(places: ArrayLike, lift: int) -> list[int]:
    """The one rotation that stands for all."""
    if lift == 1:
        return np.sort(places).tolist()
    return min(_anchored(places, lift))


def distinct_rotations(places: ArrayLike, lift: int) -> int:
    """How many different sets the turns give.

    >>> distinct_rotations([0, 1], lift=4), distinct_rotations([0, 2], lift=4)
    (4, 2)
    """
    if lift == 1:
        return 1
    candidates = _anchored(places, lift)
    return lift // candidates.count(candidates[0])
