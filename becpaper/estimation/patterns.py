"""Erasure patterns side by side: an array of n vectors, with one pattern in each lane."""

import itertools
from collections.abc import Sequence

import numpy as np

from .._algebra import gf2
from .._algebra.frames import Unsent
from .._util.streams import stream_key
from ..codes import Code
from ..decoders import Decoder
from ..kernels.draws import draw_erasures
from ..kernels.lanes import LANES, WORDS
from ..simulation import Cancelled


def lane_mask(flags: np.ndarray) -> np.ndarray:
    """The vector that has the flagged lanes set."""
    return gf2.pack_rows(flags[None], LANES)[0]


def take_lanes(erased: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """The patterns of some lanes, as the columns of a 0/1 matrix."""
    return erased.view(np.uint8).take(lanes >> 3, axis=1) >> (lanes & 7).astype(np.uint8) & 1


def from_sets(n: int, sets: Sequence[Sequence[int] | np.ndarray]) -> np.ndarray:
    """Up to LANES patterns that erase exactly these sets."""
    erased = np.zeros((n, WORDS), np.uint64)
    for lane, bits in enumerate(sets):
        erased[list(bits), lane >> 6] |= np.uint64(1 << lane % 64)
    return erased


class Trials:
    """One seeded stream of random patterns, and a decoder to try patterns on."""

    def __init__(
        self, code: Code, decoder: Decoder, seed: int, purpose: str, halt: np.ndarray | None = None
    ) -> None:
        self.n = code.n
        self.halt = halt
        self._unsent = Unsent(code.punctured, code.shortened)
        self._key = stream_key(seed, purpose)
        self._blocks = itertools.count()
        self._numbers = np.random.PCG64(int(self._key))
        self._decoder = decoder.kernel_arguments(code, halt)

    def draw(self, probability: float) -> np.ndarray:
        erased = np.empty((self.n, WORDS), np.uint64)
        draw_erasures(self._key, block=next(self._blocks), eps=float(probability), erased=erased)
        return erased

    def uniform(self, size: int) -> np.ndarray:
        # NumPy keeps a raw stream fixed across versions, unlike Generator's methods.
        return (self._numbers.random_raw(size) >> np.uint64(11)) * 2.0**-53

    def left(self, erased: np.ndarray, lanes: int) -> np.ndarray:
        """For each of the first lanes, the bits that the decoder leaves erased."""
        left = self._decoder.left_in_given(self._unsent, erased, lanes)
        if self._decoder.halted:
            raise Cancelled
        return left

    def fail(self, erased: np.ndarray, lanes: int) -> np.ndarray:
        """For each of the first lanes, whether the decoder fails on it."""
        return self.left(erased, lanes) > 0
