"""Random codes and words for the property tests."""

import numpy as np
from hypothesis import strategies as st

import becpaper as bp

HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
TANNER = [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]

generators = st.integers(0, 2**32).map(np.random.default_rng)


def random_matrix(rng, longest=40):
    """Any density, so empty rows, empty columns and repeats all occur."""
    n = rng.integers(1, longest + 1)
    return (rng.random((rng.integers(1, n + 3), n)) < rng.choice([0.08, 0.2, 0.35, 0.5])).astype(
        int
    )


def random_qc(rng, longest_lift=24):
    rows, memory = rng.integers(2, 5), rng.integers(1, 5)
    degrees = rng.integers(0, memory + 1, (rows, rows + rng.integers(1, 4)))
    degrees[rng.random(degrees.shape) < 0.1] = -1
    return bp.QCCode(degrees, rng.integers(2 * memory + 1, longest_lift + 1))


def transmit(rng, code, eps):
    word = code.encode(rng.integers(0, 2, code.k))
    return np.where(rng.random(code.n) < eps, bp.ERASED, word)
