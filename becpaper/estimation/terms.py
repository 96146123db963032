"""From chances at fixed numbers of erasures to rates at any eps, with their errors.

The FER is the sum over e of Binomial(e; n, eps) times the chance of failing on e erasures. So each
run serves every eps, the curve is smooth, and independent runs give its standard error.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import stdtrit, xlog1py, xlogy

from ..bounds import log_binomial
from .model import Work
from .sampling import Losses

_DEVIATIONS = 25  # of the number of erasures, beyond which its chance is nothing


class Rate(NamedTuple):
    """A loss, and the wider one whose course it is taken to follow between two levels."""

    columns: tuple[str, ...]
    course: str


FRAMES = Rate(("frames",), course="all_frames")
BITS = Rate(("small_bits", "large_bits"), course="all_bits")
SMALL_BITS = Rate(("small_bits",), course="all_bits")
LARGE_BITS = Rate(("large_bits",), course="all_bits")


class Term:
    """Independent runs at the same levels, which together measure one kind of failure.

    - bits: how many the erasures fall among.
    - erasures, lanes: for each level, from the top down, its count and the patterns in one run.
    - trend: the log of a known function of the count that the chances roughly follow, also below
      the last level. Without one, the levels are so close that none is needed, and end the term.
    - call: the method of `job` that makes a run, and its arguments after the run's number.
    - tail: a pilot run, which continues runs that are shorter.
    """

    def __init__(
        self,
        job: Any,
        call: tuple[Any, ...],
        bits: int,
        erasures: list[int],
        lanes: list[int],
        trend: Callable[[np.ndarray], np.ndarray] | None = None,
        tail: np.ndarray | None = None,
    ) -> None:
        self.job = job
        self.call = call
        self.bits = bits
        self.erasures = np.array(erasures)
        self.lanes = np.array(lanes)
        self.trend = trend
        self.tail = tail
        self.runs: list[np.ndarray] = []

    def keep_levels(self, indices: list[int]) -> None:
        assert self.tail is not None
        self.erasures = self.erasures[indices]
        self.tail = self.tail[indices]

    def add(self, run: list[list[float]]) -> None:
        rows = np.array(run)
        if self.tail is not None and len(rows) < len(self.tail):
            scale = rows[-1, 0] / self.tail[len(rows) - 1, 0]
            rows = np.vstack([rows, scale * self.tail[len(rows) :]])
        self.runs.append(rows)

    def add_runs(self, work: Work, more: int) -> None:
        method, *arguments = self.call
        numbers = range(len(self.runs), len(self.runs) + more)
        for run in work.ask(self.job, ((method, number, *arguments) for number in numbers)):
            self.add(run)

    def _column(self, name: str) -> np.ndarray:
        """For each run and level."""
        return np.array(self.runs)[:, :, Losses._fields.index(name)]

    def weights(self, eps: np.ndarray, rate: Rate) -> np.ndarray:
        """For each eps and level, by what a measurement there is multiplied."""
        course = self._column(rate.course).mean(axis=0)
        weights = np.zeros((len(eps), len(course)))
        seen = np.flatnonzero(course > 0)[::-1]
        if len(seen) == 0:
            return weights
        levels = self.erasures[seen]
        counts = np.arange(0 if self.trend else levels[0], levels[-1] + 1)
        trend = self.trend or np.zeros_like
        heights = np.log(course[seen]) - trend(levels)
        between = heights[0]
        if len(levels) > 1:
            between = PchipInterpolator(levels, heights)(counts.clip(levels[0]))
        logs = between + trend(counts) + log_binomial(self.bits, counts)
        below, fraction = np.divmod(np.interp(counts, levels, np.arange(len(levels))), 1)
        for row, each in zip(weights, eps, strict=True):
            reach = _DEVIATIONS * np.sqrt(self.bits * each) + 200
            near = slice(*np.searchsorted(counts, self.bits * each + np.array([-reach, reach])))
            e = counts[near]
            mass = np.exp(logs[near] + xlogy(e, each) + xlog1py(self.bits - e, -each))
            lower = below[near].astype(int)
            shares = np.bincount(lower, mass * (1 - fraction[near]), len(levels) + 1)
            shares += np.bincount(lower + 1, mass * fraction[near], len(levels) + 1)
            row[seen] = shares[:-1] / course[seen]
        return weights

    def values(self, rate: Rate) -> np.ndarray:
        return np.sum([self._column(name) for name in rate.columns], axis=0)

    def one_pattern(self, rate: Rate) -> np.ndarray:
        """At each level, what a single pattern of all the runs stands for."""
        return self._column(rate.course).mean(axis=0) / (self.lanes * len(self.runs))

    def measure(self, eps: np.ndarray, rate: Rate) -> tuple[np.ndarray, np.ndarray]:
        """The mean of the runs at each eps, and the margin of Student's 95% interval."""
        weights = self.weights(eps, rate)
        by_run = self.values(rate) @ weights.T
        mean = by_run.mean(axis=0)
        runs = len(by_run)
        if runs == 1:
            return mean, mean
        error = np.hypot.reduce(by_run - mean) / np.sqrt(runs * (runs - 1))
        # Runs that all agree, or all see nothing, do not rule out what one more pattern would show.
        error = np.hypot(error, weights @ self.one_pattern(rate))
        return mean, stdtrit(runs - 1, 0.975) * error
