"""When the simulation of one point ends."""

import math
from dataclasses import dataclass

from .._util import validate
from .counts import Counts

FEWEST_FAILURES = 10


@dataclass(frozen=True)
class Until:
    """Stop at exactly `frames` frames, or after the batch that brings `failures` failures.

    Once `patience` frames have run, FEWEST_FAILURES failures are enough.
    """

    frames: int
    failures: int | None = None
    patience: int | None = None

    def __post_init__(self) -> None:
        for field in ("frames", "failures", "patience"):
            if (value := getattr(self, field)) is not None or field == "frames":
                object.__setattr__(self, field, validate.integer(field, value, 1, 2**48))

    @classmethod
    def for_depth(cls, depth: float, failures: int) -> "Until":
        """The rule for a curve that is to reach an FER of `depth`."""
        return cls(math.ceil(100 / depth), failures, math.ceil(3 / depth))

    def reached(self, counts: Counts) -> bool:
        impatient = self.patience is not None and counts.frames >= self.patience
        return (
            counts.frames >= self.frames
            or (self.failures is not None and counts.failures >= self.failures)
            or (impatient and counts.failures >= FEWEST_FAILURES)
        )

    def foreseen(self, counts: Counts, frames: int) -> bool:
        """Whether the end is reached at so many frames, if they go on failing at the same rate."""
        return self.reached(Counts(frames, counts.failures * frames // max(counts.frames, 1)))
