"""The bit erasure rate of an estimate.

The patterns that give the FER also give the bits that a failure leaves. That is enough in a
waterfall and on a floor, but not at the knee between them. There one failure in a thousand, which
no population holds, may lose most of the bits. So the large failures are sampled by tilting.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple

from ..simulation import Simulator
from .descent import Descent, Goal, Level
from .intervals import Band, interpolated
from .known import LONG, small_failure
from .splitting import Splitting
from .tilted_descent import continued, large_failures

_KNEE = 0.3  # the share of the known sets in the FER, from which on large failures are too rare

SimulatorSource = Callable[[], AbstractContextManager[Simulator]]


def _small_failures(level: Level, loss: tuple[float, float], small: int) -> Band:
    """The bits that the known sets lose, and the first bits of every other failure."""
    mean, error = loss
    point = level.point
    # The point's limits hold the error of the union, and the allowance for sets not found.
    of_sets = Band(
        mean=max(point.fer - level.rest.mean, 0) * mean,
        low=max(point.low - level.rest.low, 0) * max(mean - 2 * error, 0),
        high=max(point.high - level.rest.high, 0) * (mean + 2 * error),
    )
    unseen_loss = min(2 * mean, small) if mean else small
    return of_sets.plus(level.first_bits or Band(0, 0, level.rest.high * unseen_loss))


class Lower(NamedTuple):
    """The part of an estimate that was not counted."""

    job: Splitting
    goal: Goal
    levels: dict[float, Level]


@dataclass(frozen=True)
class BitRates:
    """Called, it gives the BER at each eps of the estimate, and at more of them round a knee."""

    counted: dict[float, Band]
    lower: Lower | None
    simulator: SimulatorSource

    def __call__(self) -> dict[float, Band]:
        if self.lower is None or not self.lower.levels:
            return self.counted
        job, goal, levels = self.lower
        with (
            self.simulator() as simulator,
            simulator.progress_bar(desc=f"{job.series.label}, BER", unit=" tasks") as bar,
        ):
            bits = _bits_lost(Descent(simulator, job, goal, bar), levels)
        n = job.series.code.n
        return self.counted | {eps: band.scaled(1 / n) for eps, band in bits.items()}


def _bits_lost(descent: Descent, levels: dict[float, Level]) -> dict[float, Band]:
    """Per frame sent."""
    n = descent.job.series.code.n
    with_sets = [eps for eps, level in levels.items() if level.floor.orbits]
    calls = [("bits_with_a_set", eps, levels[eps].floor.orbits) for eps in with_sets]
    losses = dict(zip(with_sets, descent.ask(calls), strict=True))
    small = small_failure(descent.sets, n)
    first = {
        eps: _small_failures(level, losses.get(eps, (0, 0)), small) for eps, level in levels.items()
    }
    past_knee = [
        eps for eps, level in levels.items() if level.floor.value > _KNEE * level.point.fer
    ]
    knee = max(past_knee, default=0)
    # Tilting a long frame is dear, and is spared if the populations held large failures throughout.
    spared = n > LONG and all(level.further_bits for level in levels.values())
    large = {}
    if past_knee and small < n and not spared:
        large = large_failures(descent, orbits=levels[knee].floor.orbits, lowest=min(levels))

    def further(eps: float) -> Band:
        if not large:  # none was common enough to follow
            seen = levels[eps].further_bits
            return seen or Band(0, 0, levels[eps].rest.high * min(n - small, small))
        if eps >= min(large):
            seen = levels[eps].further_bits
            return seen if seen and eps > max(knee, *large) else interpolated(large, eps)
        return continued(descent, large, eps)

    bits = {eps: first[eps].plus(further(eps)) for eps in levels}
    if large and not descent.goal.stops:
        # The knee is sharper than the FER's, so the finer ladder takes over there.
        finer = [eps for eps in large if min(levels) <= eps <= max(levels)]
        bits = {
            eps: band
            for eps, band in bits.items()
            if not min(large) <= eps <= max(finer, default=0)
        }
        bits |= {eps: interpolated(first, eps).plus(large[eps]) for eps in finer}
    return bits
