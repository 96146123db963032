"""FER = P(a known small set is erased) + P(decoding fails and none is).

The first term gives floors, and the second, by splitting or tilting, waterfalls. The sets are fixed
beforehand, so the sum is right whichever were found: a missed set only adds to the noise.
"""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util import validate
from ..codes import Code, require_code
from ..decoders import Decoder
from ..simulation import Counts, Simulator
from ..simulation.batches import Series
from .beside_ml import levels_beside_ml
from .bits import BitRates, Lower, SimulatorSource
from .descent import Descent, Goal, Level
from .intervals import Band, counted_point
from .known import LONG
from .result import Estimate, Point
from .ring import repeated, shorter_ring
from .search import find_sets
from .splitting import Splitting
from .tilted_descent import tilted_levels
from .tilting import MOST_FLOOR

_COUNTED_DOWN_TO = 0.08
_TOP = 0.9  # a curve ends at its first FER above this


def _checked_goal(eps: ArrayLike | None, depth: float, spread: float) -> Goal:
    if not 1e-100 <= validate.probability("depth", depth) < 1:
        raise ValueError(f"depth must be at least 1e-100 and below 1, got {depth}")
    if not validate.number("spread", spread) >= 1.05:
        raise ValueError(f"spread must be at least 1.05, got {spread}")
    stops = [] if eps is None else np.unique(validate.probabilities("eps", eps)).tolist()
    if eps is not None and not stops:
        raise ValueError("eps must hold at least one probability")
    return Goal(depth, stops, spread)


def _count(
    simulator: Simulator, series: Series, levels: list[float], spread: float
) -> dict[float, Counts]:
    """With enough failures for the spread."""
    failures = math.ceil(12 + (4.2 / math.log(spread)) ** 2)
    return simulator.run(
        series.code,
        series.decoder,
        levels,
        failures=failures,
        depth=0.01 / failures,
        seed=series.seed,
    ).points


def _counted_ber(counts: Counts, n: int) -> Band:
    low, high = counts.ber_interval(n)
    return Band(counts.ber(n) or high, low, high)


@dataclass(frozen=True)
class _Joined:
    """The BER of one estimate's counts, and below them that of a shorter ring's estimate."""

    counted: dict[float, Band]
    ring: Estimate
    below: float

    def __call__(self) -> dict[float, Band]:
        curve = self.ring.ber()
        rows = np.column_stack([curve.x, curve.y, curve.low, curve.high]).tolist()  # type: ignore[list-item]
        return {eps: Band(*band) for eps, *band in rows if eps < self.below} | self.counted


@dataclass(frozen=True)
class _Cut:
    """The BER at the points that were asked for, or else down to the last of them."""

    rates: Callable[[], dict[float, Band]]
    points: dict[float, Point]
    exactly: bool

    def __call__(self) -> dict[float, Band]:
        rates = self.rates()
        if not self.exactly:
            return {eps: band for eps, band in rates.items() if eps >= min(self.points)}
        # Where only the FER is limited, so is the BER: at worst a failure loses every bit.
        return {e: rates.get(e, Band(p.high, 0, p.high)) for e, p in self.points.items()}


def _slope(top: dict[float, float]) -> float:
    """Roughly, that of log FER against log eps at the lowest of some counted rates."""
    start = min(top)
    higher = min((eps for eps, fer in top.items() if fer > 2 * top[start]), default=1.0)
    rise = math.log(top.get(higher, top[max(top)]) / top[start] + 0.1)
    return max(rise / max(math.log(higher / start), 1e-9), 1)


def _at_stops(series: Series, points: dict[float, Point], stops: list[float]) -> dict[float, Point]:
    """Just these points. One that was not reached gets the upper limit of those above it."""
    chosen = {}
    for stop in stops:
        if stop in points:
            chosen[stop] = points[stop]
        elif stop == 0:  # with nothing erased there is only one pattern
            certain = float(series.count(0, start=0, stop=1).failures)
            chosen[stop] = Point(certain, certain, certain)
        else:
            high = min((point.high for eps, point in points.items() if eps > stop), default=1.0)
            doubt = "no failing pattern got this far: an upper limit"
            chosen[stop] = Point(high, 0, high, doubt=doubt)
    return chosen


def _levels(descent: Descent, estimate_ml: Callable[[], Estimate]) -> dict[float, Level]:
    """By the cheapest method that can vouch for them. Splitting serves for any curve."""
    series = descent.job.series
    if descent.lanes_are_free:
        return descent.levels()
    # A long frame is too dear to tilt just to try, if a floor may then rule tilting out.
    may_have_a_floor = descent.sum_of_sets(descent.job.start) > MOST_FLOOR * descent.goal.depth
    if series.code.n > LONG and may_have_a_floor:
        return descent.levels()
    levels = tilted_levels(descent)
    if not levels and series.decoder.name == "swml":
        levels = levels_beside_ml(descent, estimate_ml)
    return levels or descent.levels()


def _estimate(
    source: SimulatorSource, simulator: Simulator, series: Series, goal: Goal
) -> Estimate:
    """`source` gives a simulator later on, in case the BER is asked for."""
    code = series.code
    traced = simulator.run(
        code, series.decoder, depth=_COUNTED_DOWN_TO, up_to=_TOP, failures=15, seed=series.seed
    ).points
    top = {eps: counts.fer for eps, counts in traced.items() if counts.failures >= 10}
    start = min(top, default=1.0)
    end = min((eps for eps, fer in top.items() if fer > _TOP), default=1.0)
    to_count = [eps for eps in goal.stops if eps >= start]
    if not goal.stops:
        to_count = [eps for eps in traced if start <= eps <= end]
    counted = _count(simulator, series, to_count, goal.spread)
    points = {eps: counted_point(counts) for eps, counts in counted.items()}
    counted_rates = {eps: _counted_ber(counts, code.n) for eps, counts in counted.items()}
    rates: Callable[[], dict[float, Band]] = BitRates(counted_rates, lower=None, simulator=source)
    sets = {}

    below = replace(goal, stops=[eps for eps in goal.stops if 0 < eps < start])
    if top and (below.stops if goal.stops else start > 0 and points[start].fer > goal.depth):
        with simulator.progress_bar(desc=series.label, unit=" tasks") as bar:
            if ring := shorter_ring(simulator, series, start, top[start], bar):
                copies = code.n / ring.n
                ring_goal = replace(below, depth=goal.depth / copies)
                short = _estimate(source, simulator, replace(series, source=ring), ring_goal)
                points |= {e: repeated(p, copies) for e, p in short.points.items() if e < start}
                sets = {size: round(count * copies) for size, count in short.sets.items()}
                rates = _Joined(counted_rates, short, below=start)
            else:
                met = find_sets(simulator, code, series.seed, bar, start=start, depth=goal.depth)
                job = Splitting(series, met, start=start, start_fer=top[start], slope=_slope(top))
                descent = Descent(simulator, job, below, bar)
                ml_series = replace(series, decoder=Decoder("ml"))
                levels = _levels(descent, partial(_estimate, source, simulator, ml_series, below))
                points |= {eps: level.point for eps, level in levels.items()}
                sets = descent.sets
                rates = BitRates(counted_rates, Lower(job, below, levels), simulator=source)

    if goal.stops:
        points = _at_stops(series, points, goal.stops)
    else:
        deep_enough = max((e for e, point in points.items() if point.fer <= goal.depth), default=0)
        points = {eps: point for eps, point in points.items() if eps >= deep_enough}
    return Estimate(series.label, points, sets, _Cut(rates, points, exactly=bool(goal.stops)))


def _checked_series(code: Code, decoder: Decoder | str, seed: int) -> Series:
    require_code(code)
    series = Series(code, Decoder.of(decoder, code), seed)
    if not series.decoder.monotone:
        raise ValueError("decoder must be bp, ml or swml: guessing can fail on fewer erasures")
    return series


def estimate_with(
    simulator: Simulator,
    code: Code,
    decoder: Decoder | str,
    eps: ArrayLike | None = None,
    depth: float = 1e-12,
    seed: int = 0,
    *,
    spread: float = 4,
) -> Estimate:
    """`estimate`, on the workers and the store of a Simulator, which `ber` will use too."""
    series = _checked_series(code, decoder, seed)
    goal = _checked_goal(eps, depth, spread)
    return _estimate(lambda: nullcontext(simulator), simulator, series, goal)


def estimate(
    code: Code,
    decoder: Decoder | str,
    eps: ArrayLike | None = None,
    depth: float = 1e-12,
    seed: int = 0,
    *,
    spread: float = 4,
    store: str | Path | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Estimate:
    """Estimate the FER of BP, ML or SWML at the given eps, or else down to `depth`.

    The result's `ber` gives the bit erasure rate too.

    Each 95% interval spans at most the factor `spread`, or else its point carries a doubt. The
    result depends on the seed alone. `Simulator` describes the other options.

    >>> repetition = Code(np.eye(9, 10) + np.eye(9, 10, 1))
    >>> point = estimate(repetition, "ml", 0.01, progress=False).points[0.01]
    >>> point.low <= 0.01**10 <= point.high
    True
    """
    series = _checked_series(code, decoder, seed)
    goal = _checked_goal(eps, depth, spread)
    source = partial(Simulator, store, workers, scheduler, progress)
    with source() as simulator:
        return _estimate(source, simulator, series, goal)
