"""Erasure patterns side by side: an array of n vectors, with one pattern in each lane."""

import itertools
from collections.abc import Sequence

import numpy as np

from .. import gf2
from ..codes import Code
from ..decoders import Decoder
from ..kernels import frames
from ..kernels.draws import draw_erasures
from ..kernels.lanes import LANES, WORDS
from ..simulation import Cancelled
from ..streams import stream_key


def lane_mask(flags: np.ndarray) -> np.ndarray:
    """The vector that has the flagged lanes set."""
    return gf2.pack_rows(flags[None], LANES)[0]


def take_lanes(erased: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    """The patterns of some lanes, as the columns of a 0/1 matrix."""
    return erased.view(np.uint8)[:, lanes >> 3] >> (lanes & 7).astype(np.uint8) & 1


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
        self.n, self._unsent = code.n, (code.punctured, code.shortened)
        self._key, self._blocks = stream_key(seed, purpose), itertools.count()
        self._numbers = np.random.PCG64(int(self._key))
        self._arguments = decoder.kernel_arguments(code, halt)

    def draw(self, probability: float) -> np.ndarray:
        erased = np.empty((self.n, WORDS), np.uint64)
        draw_erasures(self._key, next(self._blocks), float(probability), erased)
        return erased

    def uniform(self, size: int) -> np.ndarray:
        # NumPy keeps a raw stream fixed across versions, unlike Generator's methods.
        return (self._numbers.random_raw(size) >> np.uint64(11)) * 2.0**-53

    def fail(self, erased: np.ndarray, lanes: int) -> np.ndarray:
        """For each of the first lanes, whether the decoder fails on it."""
        if erased.shape != (self.n, WORDS) or erased.dtype != np.uint64 or not 0 <= lanes <= LANES:
            raise ValueError(f"there must be at most {LANES} patterns, each of {self.n} bits")
        left = np.zeros(lanes, np.int32)
        given = *self._unsent, erased.copy(), np.uint64(0), frames.GIVEN, 0, left
        frames.simulate_code(*self._arguments + given)
        if self._arguments[2].watch[0]:
            raise Cancelled
        return left > 0
