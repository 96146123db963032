"""A quick simulation of BP on a code itself, to hold against density evolution."""

import bisect

import numpy as np

from .._algebra.solver import Solver
from ..codes import Code
from .evolution import LEAST_JUMP, Evolution, first_jump


class Trial:
    """A few frames. Each has the same erasures at every eps, and more as eps grows."""

    def __init__(self, code: Code) -> None:
        self._code = code
        self.frames = int(np.clip(400_000 // code.n, 3, 101)) | 1
        self._erased_from = np.random.PCG64(0).random_raw((self.frames, code.n)) / 2**64
        self._erased_from[:, code.punctured] = -np.inf
        self._erased_from[:, code.shortened] = np.inf
        # A finite code's waterfall lies below its threshold, by about 0.6 n^(-2/3) for (3,6).
        self.tolerance = 0.01 + 0.6 / np.sqrt(code.sent)

    def left(self, eps: float) -> float:
        """The fraction of the bits that BP leaves erased in the median frame."""
        words = -(self._erased_from < eps).astype(np.int8)
        # A first run of `decode_bp` would compile all the decoders.
        left = [Solver(self._code.graph, word).peel() for word in words]
        return float(np.median(np.divide(left, self._code.n)))

    def confirms(self, evolution: Evolution, eps: float) -> bool:
        """Whether the code does what its ensemble does, a little below and above eps."""
        below = max(eps - self.tolerance, 0)
        above = min(eps + self.tolerance, 1)
        floor = evolution.left(below)
        halfway_up = (floor + evolution.left(above)) / 2
        decodes_below = self.left(below) <= 1.5 * floor + LEAST_JUMP
        return decodes_below and self.left(above) >= halfway_up - LEAST_JUMP

    def half_fail_at(self) -> float:
        """The eps from which most frames keep some erasure."""
        grid = np.arange(1, 2**14) / 2**14
        last_clean = bisect.bisect(grid, 0.0, key=self.left)
        return round((last_clean + 1) / 2**14, 3)

    def waterfall(self) -> float:
        """Where the bits left jump or, if they never do, where half the frames fail."""
        jump = first_jump(self.left)
        return self.half_fail_at() if jump is None else round(jump, 3)
