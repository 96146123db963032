"""FER = P(a known small set is erased) + P(decoding fails and none is).

The first term gives floors, and the second, by splitting, waterfalls. The sets are fixed before the
splitting starts, so the sum is right whichever were found: a missed set only adds to the noise.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from .. import validate
from ..codes import Code, require_code
from ..decoders import Decoder
from ..kernels.lanes import LANES
from ..simulation import Counts, Simulator
from ..simulation.batches import Series
from .known import Union
from .result import Estimate, Point
from .search import find_sets
from .splitting import Splitting, step_down

_COUNTED_DOWN_TO = 0.08
_FEWEST_RUNS, _MORE_RUNS, _MOST_RUNS = 6, 2, 48
_SKEW = 1.25  # the mean of a few runs falls short more often than it overshoots
_UNSEEN = 3  # Chao's estimate is a low one
Run = list[list[float]]


def _unexplained(
    runs: list[Run], level: int, size: int, floor: float
) -> tuple[float, float, float]:
    """The mean of the runs that reach a level, and Student's interval on a log scale."""
    table = np.array([run[: level + 1] for run in runs if len(run) > level])
    survival, (fer, rest) = table[:, :, 0].mean(axis=0), table[:, level, 1:].T
    mean, patterns = rest.mean(), size * len(table)
    if mean == 0:
        alive = table[:, :, 1].mean(axis=0)
        return 0, 0, float(np.r_[1, alive[alive > 0]][-1] * 4 / patterns)
    # A few runs may agree by luck, but not better than independent patterns would.
    ideal = (1.4 + np.sum((1 - survival) / survival) + fer.mean() / mean - 1) / patterns
    variance = np.var(rest / mean, ddof=1)
    if mean > floor and np.count_nonzero(rest) > 1:
        # In a waterfall the runs are about log-normal, with a tail that a few of them do not show.
        variance = max(variance, math.expm1(min(np.var(np.log(rest[rest > 0]), ddof=1), 5)))
    error = math.sqrt(max(variance / len(rest), 1.5 * ideal))
    margin = min(float(stdtrit(len(rest) - 1, 0.975)) * error, 10)
    # The second form rules where the mean rests on one or two lucky runs, like a Poisson count.
    upwards = min(math.exp(_SKEW * margin), 1 + 2.5 * margin)
    return float(mean), float(mean * math.exp(-margin)), float(mean * upwards)


def _point(floor: Union, rest: tuple[float, float, float], spread: float) -> tuple[Point, bool]:
    """The sum of the two terms, and whether more runs would help it."""
    # Sets of middle size escape both the search and the splitting, so the top gets an allowance.
    top = (floor.value + 2 * floor.error) * (1 + min(0.1, (spread - 1) / 4))
    low = max(floor.value - 2 * floor.error, 0) + rest[1]
    noisy = top + rest[2] > spread * low
    high, doubt = min(top + max(rest[2], _UNSEEN * floor.unseen), 1), ""
    if _UNSEEN * floor.unseen > rest[2] and high > spread * low:
        doubt = "the search keeps meeting new small sets, so take this as a lower bound"
    elif noisy:
        doubt = "the independent runs disagree, so the interval is wide and may itself be wrong"
    fer = min(floor.value + max(rest[0], floor.unseen), 1) or high
    return Point(fer, low, high, min(floor.value, fer), doubt), noisy


def _counted(counts: Counts) -> Point:
    low, high = counts.fer_interval()
    return Point(counts.fer or high, low, high, 0, "" if counts.failures else "only an upper limit")


class _Descent:
    """Everything below the counted points."""

    def __init__(self, simulator: Simulator, job: Splitting, spread: float, bar: Any) -> None:
        self.simulator, self.job, self.spread, self.bar = simulator, job, spread, bar
        self.effort = (math.log(4) / math.log(min(spread, 4))) ** 2
        self.sets = dict(self._ask(("sets",))[0])

    def _ask(self, *calls: tuple[Any, ...]) -> list[Any]:
        self.bar.set_postfix_str(calls[0][0] if calls else "")
        return list(self.simulator.results(self.job, calls, self.bar))

    def _unions(self, levels: list[tuple[float, float]]) -> list[Union]:
        rounds = math.ceil(2 * math.sqrt(self.effort) + self.effort / 20)
        return [Union(*row) for row in self._ask(*(("union", *level, rounds) for level in levels))]

    def points(self, depth: float, stops: list[float], thorough: bool) -> dict[float, Point]:
        """The points at the stops, or without any, down to the depth if the pilot gets that far."""
        quick = self.job.series.decoder.name == "bp"  # BP decodes all lanes at once
        # The pilot's FER is rough, so it aims lower, and two runs then show how far to go.
        plan = (depth / 10**6, stops, 10) if thorough else (depth / 200, stops, 1)
        (ladder,) = self._ask(("pilot", LANES if quick else 48, *plan))
        if not ladder:
            return {}
        floors, last = self._unions(ladder), len(ladder) - 1
        levels = sum(bool(stops) or fer > depth for _, fer in ladder)
        size = LANES if quick else int(np.clip(7 * levels, 32, LANES))
        steps = [(eps, floor.orbits) for (eps, _), floor in zip(ladder, floors, strict=True)]
        runs, reach = list[Run](), len(ladder)
        while reach and len(runs) < _MOST_RUNS * self.effort:
            numbers = range(len(runs), len(runs) + _MORE_RUNS * (1 + len(runs) // 24))
            runs += self._ask(*(("run", number, size, steps[:reach]) for number in numbers))
            points, reach, floor_below = {}, 0, True
            for level, (eps, _) in enumerate(ladder):
                rest = _unexplained(runs, level, size, floors[level].value)
                points[eps], noisy = _point(floors[level], rest, self.spread)
                noisy |= sum(len(run) > level for run in runs) < _FEWEST_RUNS
                if noisy and (not stops or eps in stops or level == last):
                    reach = level + 3  # in case later runs lift this level above the depth
                if eps <= min(stops) if stops else points[eps].fer <= depth:
                    floor_below = False
                    break
            floor_below &= floors[last].value > 2 * rest[0]
            excess = rest[2] / floors[last].value if floor_below else 0
            reach = last + 1 if excess > (self.spread - 1) * 0.7 else reach
        return points | (self._floor(eps, excess, depth / 2, stops) if floor_below else {})

    def _floor(
        self, eps: float, excess: float, goal: float, stops: list[float]
    ) -> dict[float, Point]:
        """Below the ladder the known sets rule; the rest is at most the fraction it last was."""
        levels = [stop for stop in stops if stop < eps]
        while not stops and (total := sum(c * eps**w for w, c in self.sets.items())) > goal:
            slope = sum(w * c * eps**w for w, c in self.sets.items()) / total
            levels.append(eps := step_down(eps, slope, 0.25))
        floors = self._unions([(level, 0.0) for level in levels])
        return {
            level: _point(floor, (0, 0, excess * floor.value), self.spread)[0]
            for level, floor in zip(levels, floors, strict=True)
        }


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
    if not 1e-100 <= validate.probability("depth", depth) < 1:
        raise ValueError(f"depth must be at least 1e-100 and below 1, got {depth}")
    if not validate.number("spread", spread) >= 1.05:
        raise ValueError(f"spread must be at least 1.05, got {spread}")
    stops = [] if eps is None else np.unique(validate.probabilities("eps", eps)).tolist()
    if eps is not None and not stops:
        raise ValueError("eps must hold at least one probability")

    top = simulator.run(code, decoder, depth=_COUNTED_DOWN_TO, failures=15, seed=seed)
    usable = [e for e, counts in top.points.items() if counts.failures >= 10]
    start = min(usable, default=1.0)
    end = min((e for e in usable if top.points[e].fer > 0.9), default=1.0)
    counted = [e for e in stops or top.points if e >= start and (stops or e <= end)]
    failures = math.ceil(12 + (4.2 / math.log(spread)) ** 2)
    tight = {"failures": failures, "depth": 0.01 / failures, "seed": seed}
    counts = simulator.run(code, decoder, counted, **tight).points  # type: ignore[arg-type]
    points, sets = {e: _counted(c) for e, c in counts.items()}, {}
    lower = [e for e in stops if 0 < e < start]
    if usable and start > 0 and (lower or (not stops and points[start].fer > depth)):
        fer = top.points[start].fer
        higher = min((e for e in usable if top.points[e].fer > 2 * fer), default=1.0)
        slope = math.log(top.points[usable[-1] if higher == 1 else higher].fer / fer + 0.1)
        slope = max(slope / max(math.log(higher / start), 1e-9), 1)
        with simulator.progress_bar(desc=top.label, unit=" tasks") as bar:
            job = Splitting(series, find_sets(simulator, code, seed, bar), start, fer, slope)
            descent = _Descent(simulator, job, spread, bar)
            for thorough in False, True:
                found = descent.points(depth, lower, thorough)
                if found and (
                    min(found) <= min(lower) if stops else found[min(found)].fer <= depth
                ):
                    break
        points, sets = points | found, descent.sets
    if not stops:
        deep_enough = max((e for e, point in points.items() if point.fer <= depth), default=0)
        return Estimate(top.label, {e: p for e, p in points.items() if e >= deep_enough}, sets)
    for stop in sorted(set(stops) - set(points), reverse=True):
        high = min((p.high for e, p in points.items() if e > stop), default=1.0)
        points[stop] = Point(high, 0, high, 0, "no failing pattern got this far: an upper limit")
    if 0 in stops and start > 0:  # with nothing erased there is only one pattern
        certain = float(series.count(0, 0, 1).failures)
        points[0] = Point(certain, certain, certain)
    return Estimate(top.label, {stop: points[stop] for stop in stops}, sets)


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
