"""Random numbers by position in a SplitMix64 stream, so any frame can be drawn on its own.

Bit i of frame f owns a uniform number u in [0, 1). Its p-th binary digit is bit f % 64 of the
stream's word at position ((f // 64) * n + i) * 64 + p. The bit is erased when u < eps.
"""

from typing import NamedTuple

import numpy as np

from .jit import inline, lean, signed
from .lanes import WORDS, any_set, load, splat, store

DIGITS = 53
_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


class Channel(NamedTuple):
    key: np.uint64  # of the stream
    eps: float


@inline
def stream_word(key: np.uint64, position: int) -> np.uint64:
    """The word at a position of the stream that starts from key."""
    z = key + np.uint64(position) * _GAMMA
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


@lean
def draw_erasures(key: np.uint64, block: int, eps: float, erased: np.ndarray) -> None:
    """Fill erased (n by WORDS) with the patterns of the block-th group of LANES frames."""
    n = len(erased)
    if eps >= 1:
        for bit in range(n):
            store(erased, bit, splat(-1))
        return
    threshold = signed(np.ceil(eps * 2.0**DIGITS))
    for word in range(WORDS):
        erased[0, word] = key + np.uint64((block * WORDS + word) * n * 64) * _GAMMA
    origin = load(erased, 0)
    for bit in range(n):
        counter = origin + splat(np.uint64(bit * 64) * _GAMMA)
        below = splat(0)
        tied = splat(-1)
        # About nine digits settle all the comparisons, so the rest are never drawn.
        for place in range(DIGITS - 1, -1, -1):
            z = (counter ^ (counter >> splat(30))) * splat(_FIRST)
            z = (z ^ (z >> splat(27))) * splat(_SECOND)
            digit = splat(-((threshold >> place) & 1))
            differs = tied & (z ^ (z >> splat(31)) ^ digit)
            below |= differs & digit
            tied ^= differs
            counter += splat(_GAMMA)
            if place < DIGITS - 9 and not any_set(tied):
                break
        store(erased, bit, below)


@lean
def shuffle_strips(key: np.uint64, sample: int, items: np.ndarray, strip: int) -> None:
    """Shuffle each run of `strip` items in place (Fisher-Yates); `sample` numbers the shuffle.

    items: uint32[a multiple of strip]
    """
    for start in range(0, len(items), strip):
        for i in range(strip - 1, 0, -1):
            word = stream_word(key, sample * len(items) + start + i)
            j = int(signed(word >> np.uint64(11)) * 2.0**-53 * (i + 1))
            items[start + i], items[start + j] = items[start + j], items[start + i]
