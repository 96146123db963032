"""Walking through the codewords that packed generator rows span."""

import numpy as np

from .draws import shuffle_strips
from .jit import kernel
from .lanes import lowest_bit, popcount


@kernel
def count_weights(rows: np.ndarray, offset: np.ndarray, counts: np.ndarray) -> None:
    """Add the weight of offset plus each sum of rows to counts, in Gray-code order."""
    dimension, width = rows.shape
    if width == 1:  # the word then stays in a register, which is several times faster
        single = offset[0]
        for step in range(1, 2**dimension + 1):
            single ^= rows[np.uint64(min(lowest_bit(step), dimension - 1)), 0]
            counts[np.uint64(popcount(single))] += 1
        return
    word = offset.copy()
    for step in range(1, 2**dimension + 1):
        row, weight = min(lowest_bit(step), dimension - 1), 0
        for index in range(width):
            word[index] ^= rows[np.uint64(row), index]
            weight += popcount(word[index])
        counts[np.uint64(weight)] += 1


@kernel
def lightest_in_information_set(rows: np.ndarray, n: int, key: np.uint64, trial: int) -> np.ndarray:
    """Make rows systematic on random positions; return the lightest sum of one or two of them."""
    k, width = rows.shape
    columns = np.arange(n).astype(np.uint32)
    shuffle_strips(key, trial, columns, n)
    used = np.zeros(k, np.bool_)
    for column in columns:
        word, mask = column >> 6, np.uint64(1) << np.uint64(column & 63)
        pivot = 0
        while pivot < k and (used[pivot] or not rows[pivot, word] & mask):
            pivot += 1
        if pivot < k:
            used[pivot] = True
            source = rows[pivot].copy()
            for row in range(k):
                if row != pivot and rows[row, word] & mask:
                    for index in range(width):
                        rows[row, index] ^= source[index]
    least, best = n + 1, (0, 0)
    for first in range(k):
        for second in range(first + 1):  # second == first stands for the row alone
            keep, weight = np.uint64(0) if second == first else ~np.uint64(0), 0
            for index in range(width):
                weight += popcount(rows[first, index] ^ rows[second, index] & keep)
            if weight < least:
                least, best = weight, (first, second)
    lightest = rows[best[0]].copy()
    for index in range(width if best[0] != best[1] else 0):
        lightest[index] ^= rows[best[1], index]
    return lightest
