"""Between words and lanes, by way of *planes*, in loops that the compiler can vectorise.

planes: uint8[PLANES, n]. Lane f of bit i is bit f % 8 of planes[f // 8, i]. So the planes are the
bytes of the n vectors, transposed.
"""

import numpy as np

from .jit import kernel, lean
from .lanes import LANES, WORDS
from .peeling import ERASED

PLANES = LANES // 8
_RIFFLES = 5  # so many perfect shuffles transpose a matrix of 2^5 = PLANES rows


@kernel
def planes_to_lanes(planes: np.ndarray) -> np.ndarray:
    """The n vectors, uint64[n, WORDS]."""
    cards = planes.reshape(-1)
    half = len(cards) // 2
    for _ in range(_RIFFLES):
        top = cards[:half]
        bottom = cards[half:]
        pairs = np.empty(half, np.uint16)
        for place in range(half):
            pairs[place] = top[place] | bottom[place] << 8
        cards = pairs.view(np.uint8)
    return cards.view(np.uint64).reshape(-1, WORDS)


@kernel
def lanes_to_planes(vectors: np.ndarray) -> np.ndarray:
    """The inverse of `planes_to_lanes`."""
    cards = vectors.reshape(-1).view(np.uint8)
    half = len(cards) // 2
    for _ in range(_RIFFLES):
        pairs = cards.view(np.uint16)
        cards = np.empty(2 * half, np.uint8)
        top = cards[:half]
        bottom = cards[half:]
        for place in range(half):
            top[place] = pairs[place] & 255
            bottom[place] = pairs[place] >> 8
    return cards.reshape(PLANES, -1)


@lean
def words_to_planes(words: np.ndarray, first: int, erased: np.ndarray, values: np.ndarray) -> None:
    """Put int8[any, n] into the lanes from `first` on, which must be empty."""
    for lane in range(first, first + len(words)):
        word = words[lane - first]
        flags = erased[lane // 8]
        ones = values[lane // 8]
        mask = np.uint8(1 << lane % 8)
        for bit in range(len(word)):
            flags[bit] |= mask if word[bit] == ERASED else np.uint8(0)
            ones[bit] |= mask if word[bit] == 1 else np.uint8(0)


@lean
def planes_to_words(erased: np.ndarray, values: np.ndarray, first: int, words: np.ndarray) -> None:
    """The inverse of `words_to_planes`. The value of an erased bit is ignored."""
    for lane in range(first, first + len(words)):
        word = words[lane - first]
        flags = erased[lane // 8]
        ones = values[lane // 8]
        mask = np.uint8(1 << lane % 8)
        for bit in range(len(word)):
            value = np.int8(np.uint8(ones[bit] & mask) != 0)
            word[bit] = np.int8(ERASED) if np.uint8(flags[bit] & mask) else value
