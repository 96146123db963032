"""From independent runs and the known sets to one point with its 95% interval."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, stdtrit

from ..simulation import Counts
from .known import Union
from .result import Point

_SKEW = 1.25  # the mean of a few runs falls short more often than it overshoots
_UNSEEN = 3  # Chao's estimate is a low one

# For each level that it reached: the survival, the FER, and the losses that no known set explains.
Run = list[list[float]]
FRAMES, FIRST_BITS, FURTHER_BITS = 2, 3, 4  # the places of those losses


class Band(NamedTuple):
    mean: float
    low: float
    high: float

    def scaled(self, factor: float) -> "Band":
        return Band(self.mean * factor, self.low * factor, self.high * factor)

    def plus(self, other: "Band") -> "Band":
        return Band(self.mean + other.mean, self.low + other.low, self.high + other.high)


def interpolated(bands: dict[float, Band], eps: float) -> Band:
    """On a log scale, and constant beyond the ends."""
    x = sorted(bands)
    logs = np.log(np.maximum([bands[each] for each in x], 1e-300))
    return Band(*(float(np.exp(np.interp(eps, x, column))) for column in logs.T))


def unexplained(runs: list[Run], level: int, size: int, floor: float, loss: int = FRAMES) -> Band:
    """The mean of the runs that reach a level, and Student's interval on a log scale."""
    table = np.array([run[: level + 1] for run in runs if len(run) > level])
    survival = table[:, :, 0].mean(axis=0)
    fer = table[:, :, 1].mean(axis=0)
    rest = table[:, level, loss]
    mean = rest.mean()
    frames = table[:, level, FRAMES].mean()
    patterns = size * len(table)
    if mean == 0:  # the limit is one on frames
        last_fer = np.r_[1, fer[fer > 0]][-1]
        return Band(0, 0, float(last_fer * 4 / patterns))
    # A few runs may agree by luck, but not better than independent patterns would.
    ideal = (1.4 + np.sum((1 - survival) / survival) + fer[level] / frames - 1) / patterns
    variance = np.var(rest / mean, ddof=1)
    if frames > floor and np.count_nonzero(rest) > 1:
        # In a waterfall the runs are about log-normal, with a tail that a few of them do not show.
        log_variance = np.var(np.log(rest[rest > 0]), ddof=1)
        variance = max(variance, math.expm1(min(log_variance, 5)))
    error = math.sqrt(max(variance / len(rest), 1.5 * ideal))
    margin = min(float(stdtrit(len(rest) - 1, 0.975)) * error, 10)
    # The second form rules where the mean rests on one or two lucky runs, like a Poisson count.
    upwards = min(math.exp(_SKEW * margin), 1 + 2.5 * margin)
    return Band(float(mean), float(mean * math.exp(-margin)), float(mean * upwards))


def estimated_point(floor: Union, rest: Band, spread: float) -> tuple[Point, bool]:
    """The sum of the two terms, and whether more runs would help it."""
    # Sets of middle size escape both the search and the splitting, so the top gets an allowance.
    allowance = 1 + min(0.1, (spread - 1) / 4)
    top_of_floor = (floor.value + 2 * floor.error) * allowance
    low = max(floor.value - 2 * floor.error, 0) + rest.low
    high = min(top_of_floor + max(rest.high, _UNSEEN * floor.unseen), 1)
    noisy = top_of_floor + rest.high > spread * low
    doubt = ""
    if _UNSEEN * floor.unseen > rest.high and high > spread * low:
        doubt = "the search keeps meeting new small sets, so take this as a lower bound"
    elif noisy:
        doubt = "the independent runs disagree, so the interval is wide and may itself be wrong"
    fer = min(floor.value + max(rest.mean, floor.unseen), 1) or high
    return Point(fer, low, high, floor=min(floor.value, fer), doubt=doubt), noisy


def counted_point(counts: Counts) -> Point:
    low, high = counts.fer_interval()
    if counts.failures == 0:
        return Point(high, low, high, doubt="only an upper limit")
    return Point(counts.fer, low, high)


def bits_lost(
    runs: list[Run], level: int, size: int, floor: float
) -> tuple[Band | None, Band | None]:
    """`unexplained` for the first and for the further bits of a failure, where any were seen."""
    first, further = (
        unexplained(runs, level, size, floor, loss) for loss in (FIRST_BITS, FURTHER_BITS)
    )
    return first if first.mean else None, further if further.mean else None


def weighted_band(runs: np.ndarray) -> tuple[Band, float]:
    """From each run's sum, sum of squares and largest weight: the band, and the worth of the
    weighted failures in equal ones.

    The interval is Fay and Feuer's for a weighted sum of Poisson counts. Its variance is doubled,
    since a sample seldom shows its largest weights.
    """
    mean = runs[:, 0].mean()
    if mean == 0:
        return Band(0, 0, 0), 0
    variance = (runs[:, 1] / mean / mean).sum() / len(runs) ** 2  # all three over the mean
    largest = runs[:, 2].max() / mean / len(runs)
    low_scale = 2 * variance
    high_scale = 2 * (variance + largest**2) / (1 + largest)
    low = low_scale * gammaincinv(1 / low_scale, 0.025)
    high = high_scale * gammaincinv((1 + largest) / high_scale, 0.975)
    return Band(float(mean), float(mean * low), float(mean * high)), float(1 / variance)
