"""The state that the methods of `distances` share.

A *method* is a generator. Before each step it yields the seconds that the step should take, and
after it, it tells the inquiry what it has found or proved.
"""

from collections.abc import Iterator

import numpy as np

from .._util.threads import new_halt
from ..codes import Code
from .results import Bounds, Distances
from .sets import is_codeword

Method = Iterator[float]


class Inquiry:
    def __init__(self, code: Code, workers: int) -> None:
        self.code = code
        self.workers = workers
        self.is_sent = code.is_sent
        self.found = Distances()
        self.halted = False
        self._halt = new_halt()

    def next_halt(self) -> np.ndarray:
        """A flag for the next step, which may set it itself once it has found what it sought."""
        self._halt = new_halt()
        self._halt[0] |= self.halted
        return self._halt

    def halt(self) -> None:
        """From any thread, end the running step and all later ones."""
        self.halted = True
        self._halt[0] = 1

    def offer(self, bits: np.ndarray) -> None:
        """Take note of a stopping set, which may be a codeword."""
        weight = int(self.is_sent[bits].sum())
        support = tuple(sorted(bits.tolist()))
        for bounds in self.found.stopping, self.found.minimum:
            lighter = bounds.high is None or weight < bounds.high
            if lighter and (bounds is self.found.stopping or is_codeword(self.code, support)):
                bounds.high = weight
                bounds.witness = support

    def prove(self, bounds: Bounds, low: int) -> None:
        """Take note that no set which is still to be found weighs less than `low`."""
        if self.halted:  # the step was cut short, and proves nothing
            return
        for each in bounds, self.found.minimum:  # a codeword is a stopping set
            if each.high is not None:
                each.low = max(each.low, min(low, each.high))
            else:
                each.low = max(each.low, low)
                each.exists = each.low <= self.code.sent and each.exists
