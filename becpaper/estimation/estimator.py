"""FER = P(a known small set is erased) + P(decoding fails and none is).

The first term gives floors, and the second, by splitting, waterfalls. The sets are fixed before the
splitting starts, so the sum is right whichever were found: a missed set only adds to the noise.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util import validate
from ..codes import Code, require_code
from ..decoders import Decoder
from ..simulation import Simulator
from ..simulation.batches import Series
from .descent import Descent, Goal
from .intervals import counted_point
from .result import Estimate, Point
from .search import find_sets
from .splitting import Splitting

_COUNTED_DOWN_TO = 0.08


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
) -> dict[float, Point]:
    """With enough failures for the spread."""
    failures = math.ceil(12 + (4.2 / math.log(spread)) ** 2)
    result = simulator.run(
        series.code,
        series.decoder,
        levels,
        failures=failures,
        depth=0.01 / failures,
        seed=series.seed,
    )
    return {eps: counted_point(counts) for eps, counts in result.points.items()}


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
    """`estimate`, on the workers and the store of a Simulator."""
    require_code(code)
    decoder = Decoder.of(decoder, code)
    series = Series(code, decoder, seed)
    if not decoder.monotone:
        raise ValueError("decoder must be bp, ml or swml: guessing can fail on fewer erasures")
    goal = _checked_goal(eps, depth, spread)

    traced = simulator.run(code, decoder, depth=_COUNTED_DOWN_TO, failures=15, seed=seed).points
    top = {e: counts.fer for e, counts in traced.items() if counts.failures >= 10}
    start = min(top, default=1.0)
    if goal.stops:
        points = _count(simulator, series, [e for e in goal.stops if e >= start], spread)
        lower = [e for e in goal.stops if 0 < e < start]
        goes_lower = bool(lower)
    else:
        end = min((e for e, fer in top.items() if fer > 0.9), default=1.0)
        points = _count(simulator, series, [e for e in traced if start <= e <= end], spread)
        lower = []
        goes_lower = bool(top) and start > 0 and points[start].fer > depth

    sets = {}
    if top and goes_lower:
        with simulator.progress_bar(desc=series.label, unit=" tasks") as bar:
            met = find_sets(simulator, code, seed, bar)
            job = Splitting(series, met, start=start, start_fer=top[start], slope=_slope(top))
            descent = Descent(simulator, job, replace(goal, stops=lower), bar)
            points |= descent.points()
            sets = descent.sets

    if goal.stops:
        return Estimate(series.label, _at_stops(series, points, goal.stops), sets)
    deep_enough = max((e for e, point in points.items() if point.fer <= depth), default=0)
    return Estimate(series.label, {e: p for e, p in points.items() if e >= deep_enough}, sets)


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

    Each 95% interval spans at most the factor `spread`, or else its point carries a doubt. The
    result depends on the seed alone. `Simulator` describes the other options.

    >>> repetition = Code(np.eye(9, 10) + np.eye(9, 10, 1))
    >>> point = estimate(repetition, "ml", 0.01, progress=False).points[0.01]
    >>> point.low <= 0.01**10 <= point.high
    True
    """
    with Simulator(store, workers, scheduler, progress) as simulator:
        return estimate_with(simulator, code, decoder, eps, depth, seed, spread=spread)
