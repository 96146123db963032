"""Sets of bits: their rotations, whether they are codewords, and the floor that they make."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .._util import validate
from ..codes import Code
from ..codes.symmetry import rotations

Support = tuple[int, ...]


def orbit(code: Code, support: ArrayLike) -> set[Support]:
    """The distinct rotations of a set of bits under the code's cyclic symmetry."""
    return {tuple(row) for row in np.sort(rotations(code.orbits, support)).tolist()}


def is_codeword(code: Code, support: ArrayLike) -> bool:
    """Whether every check meets the bits an even number of times."""
    return not np.any(code.constraints[:, np.asarray(support)].sum(axis=1) % 2)


def error_floor(counts: Mapping[int, int], eps: ArrayLike) -> np.ndarray:
    """Estimate the FER at small eps as the sum of counts[w] eps^w, capped at 1.

    BP fails exactly when a stopping set is erased and ML when a codeword is, so pass
    `SmallSets.stopping_sets` for BP and `SmallSets.codewords` for ML. The estimate is exact as eps
    tends to 0. It is no bound: it omits larger sets and counts overlapping ones twice. `estimate`
    has neither fault.

    >>> float(error_floor({3: 7, 4: 7}, 0.01).round(10))
    7.07e-06
    """
    eps = validate.probabilities("eps", eps)
    if not any(counts.values()):
        raise ValueError("counts must hold at least one set: search to a larger size")
    return np.minimum(sum(count * eps**size for size, count in counts.items()), 1)
