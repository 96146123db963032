"""A waterfall by tilting: laying its ladder, and running until the weights can be trusted."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..kernels.lanes import LANES
from .descent import Descent, Goal, Level
from .intervals import Band, estimated_point, weighted_band
from .tilting import MOST_FLOOR, NEGLIGIBLE, Tilt, Tilting

_POINTS_PER_STAGE = 3
_FRAMES = 600  # in one run, roughly
_RUNS_AT_ONCE = 2
_MOST_RUNS = 120
_LEAST_WORTH = 20  # a trusted point rests on the worth of so many equal failures


class Stage(NamedTuple):
    eps: float
    rough_fer: float
    tilts: list[Tilt]


class Weighed(NamedTuple):
    """One eps: the bands of the three `Losses`."""

    frames: Band
    first_bits: Band
    further_bits: Band


def _stages(descent: Descent, job: Tilting, depth: float, lowest: float) -> list[Stage]:
    (stages,) = descent.ask([("pilot", depth, lowest)], job)
    return [Stage(eps, fer, [Tilt(*tilt) for tilt in tilts]) for eps, fer, tilts in stages]


def _ladder(stages: list[Stage]) -> list[float]:
    """Round values of eps, evenly spread from each stage down to the next."""
    ladder = []
    for upper, lower in itertools.pairwise(stages):
        digits = 1 - math.floor(math.log10((upper.eps - lower.eps) / _POINTS_PER_STAGE))
        between = np.linspace(upper.eps, lower.eps, _POINTS_PER_STAGE + 1)[1:]
        ladder += between.round(digits).tolist()
    return ladder


def _tilts_from(stages: list[Stage], eps: float) -> list[Tilt]:
    """Those of the stages below eps, and of the one next above."""
    top = min((stage.eps for stage in stages if stage.eps > eps), default=1)
    return [tilt for stage in stages if stage.eps <= top for tilt in stage.tilts]


def _shortfall(band: Band, worth: float, floor: Band, goal: Goal) -> float:
    """By which factor the runs must still grow, roughly; at most 1 if the band can be trusted.

    What is only a small part of the sum with a floor needs less care.
    """
    share = band.mean / (band.mean + floor.mean) if band.mean else 1
    needed = max(_LEAST_WORTH * goal.effort * share, _LEAST_WORTH / 4)
    total = band.plus(floor)
    is_narrow = total.high < goal.spread * total.low
    return max(needed / max(worth, 0.5), 0 if is_narrow else 1.01)


def _guessed_floors(descent: Descent, job: Tilting, ladder: list[float]) -> list[Band]:
    """What will be added to the weighed failures, and about how sure it will be."""
    floors = [0.0] * len(ladder)
    if job.large_only or job.beyond_ml:
        floors = descent.ask([("beside", eps) for eps in ladder], job)
    return [Band(floor, low=floor, high=2 * floor) for floor in floors]


def _weigh(
    descent: Descent,
    job: Tilting,
    stages: list[Stage],
    ladder: list[float],
    depth: float,
    floor_at: Callable[[float], Band] | None = None,
) -> dict[float, Weighed]:
    """Down the ladder to the depth, or as far as the failures' weights are even enough.

    Further runs leave out the levels that are already trusted.
    """
    most_runs = _MOST_RUNS * descent.goal.effort
    judged = -1 if job.large_only else 0
    floors = list(map(floor_at, ladder)) if floor_at else _guessed_floors(descent, job, ladder)
    sums: dict[float, list[list[list[float]]]] = {eps: [] for eps in ladder}
    trusted: dict[float, Weighed] = {}
    runs = 0
    for level, (eps, floor) in enumerate(zip(ladder, floors, strict=True)):
        while True:
            if runs:
                bands, worths = zip(*map(weighted_band, np.swapaxes(sums[eps], 0, 1)), strict=True)
                shortfall = _shortfall(bands[judged], worths[judged], floor, descent.goal)
                if shortfall <= 1:
                    break
                # One weighty failure can cut the worth for a while, so the forecast has slack.
                if runs >= most_runs or runs * shortfall > 3 * most_runs:
                    return trusted
            rest = ladder[level:]
            tilts = _tilts_from(stages, eps)
            frames = LANES if descent.lanes_are_free else min(_FRAMES // len(tilts) + 16, LANES)
            calls = [("run", runs + more, tilts, frames, rest) for more in range(_RUNS_AT_ONCE)]
            for run in descent.ask(calls, job):
                for lower, row in zip(rest, run, strict=True):
                    sums[lower].append(row)
            runs += _RUNS_AT_ONCE
        trusted[eps] = Weighed(*bands)
        if bands[judged].mean <= max(depth, NEGLIGIBLE * floor.mean):
            break
    return trusted


def tilted_levels(descent: Descent) -> dict[float, Level] | None:
    """All the levels of the goal, or None if it lies beyond what tilting can vouch for.

    Tilted frames seldom hit a small set that is not known, so a floor rules tilting out.
    """
    goal = descent.goal
    job = Tilting(descent.job)
    depth = 0 if goal.stops else goal.depth
    stages = _stages(descent, job, depth=depth / 5, lowest=min(goal.stops, default=0))
    if len(stages) < 2:
        return None
    last = stages[-1]
    if last.eps > min(goal.stops) if goal.stops else last.rough_fer > depth:
        return None
    floor = descent.sum_of_sets(last.eps)
    if floor > MOST_FLOOR * max(last.rough_fer, depth):
        return None
    ladder = goal.stops[::-1] or _ladder(stages)
    # The failures that the known sets cause are left to their union, which is far less noisy.
    job = replace(job, orbits=sum(descent.sets.values()))
    rests = _weigh(descent, job, stages, ladder, depth=depth - min(floor, depth / 2))
    unions = descent.unions([(eps, rest.frames.mean) for eps, rest in rests.items()])
    levels = {}
    for (eps, rest), union in zip(rests.items(), unions, strict=True):
        point, _ = estimated_point(union, rest.frames, goal.spread)
        levels[eps] = Level(point, union, *rest)
    if not descent.reaches_the_goal(levels):
        return None
    return None if any(level.point.doubt for level in levels.values()) else levels


def window_failures(
    descent: Descent, floor_at: Callable[[float], Band] | None = None
) -> dict[float, Weighed]:
    """Those on which ML succeeds and no known set is erased, as far down as they matter.

    `floor_at` gives the band of all other failures, once that is known.
    """
    goal = descent.goal
    job = Tilting(descent.job, orbits=sum(descent.sets.values()), beyond_ml=True)
    depth = 0 if goal.stops else goal.depth / 5
    stages = _stages(descent, job, depth, lowest=min(goal.stops, default=0))
    if len(stages) < 2:
        return {}
    stops = {eps for eps in goal.stops if eps >= stages[-1].eps}
    ladder = sorted({*_ladder(stages), *stops}, reverse=True)
    return _weigh(descent, job, stages, ladder, depth, floor_at)


def large_failures(descent: Descent, orbits: int, lowest: float) -> dict[float, Band]:
    """The further bits that they lose, on a ladder of their own, while they matter."""
    job = Tilting(descent.job, large_only=True, orbits=orbits)
    stages = _stages(descent, job, depth=0, lowest=lowest)
    if len(stages) < 2:
        return {}
    weighed = _weigh(descent, job, stages, _ladder(stages), depth=0)
    return {eps: bands.further_bits for eps, bands in weighed.items()}


def continued(descent: Descent, bands: dict[float, Band], eps: float) -> Band:
    """Under their last level, tilted failures keep their slope, or fall as fast as the floor."""
    last, *higher = sorted(bands)
    band = bands[last]
    fall = descent.sum_of_sets(eps) / descent.sum_of_sets(last)
    slope = 0.0
    if higher:
        slope = math.log(bands[higher[0]].mean / band.mean) / math.log(higher[0] / last)
    return Band(band.mean * min((eps / last) ** max(slope, 0), fall), 0, band.high * fall)
