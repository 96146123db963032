"""A waterfall by tilting: laying its ladder, and running until the weights can be trusted."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..kernels.lanes import LANES
from .descent import Descent, Level
from .intervals import Band, estimated_point, weighted_band
from .known import Union
from .tilting import Tilt, Tilting

_POINTS_PER_STAGE = 3
_FRAMES_PER_TILT = 40
_FEWEST_RUNS = 4
_MOST_RUNS = 30
_LEAST_WORTH = 20  # a trusted point rests on the worth of so many equal failures
_NEGLIGIBLE = 0.02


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


def _weigh(
    descent: Descent, job: Tilting, stages: list[Stage], ladder: list[float], depth: float
) -> dict[float, Weighed]:
    """Down the ladder to the depth, or as far as the failures' weights are even enough."""
    tilts = [tilt for stage in stages for tilt in stage.tilts]
    frames = LANES if descent.lanes_are_free else _FRAMES_PER_TILT
    needed = _LEAST_WORTH * descent.goal.effort
    most_runs = _MOST_RUNS * descent.goal.effort
    runs: list[list[list[list[float]]]] = []
    while True:
        numbers = range(len(runs), max(len(runs) + 2, _FEWEST_RUNS))
        runs += descent.ask([("run", number, tilts, frames, ladder) for number in numbers], job)
        trusted = {}
        for eps, sums in zip(ladder, np.swapaxes(runs, 0, 1), strict=True):
            bands, worths = zip(*map(weighted_band, np.swapaxes(sums, 0, 1)), strict=True)
            worth = worths[-1 if job.large_only else 0]
            if worth < needed:
                break
            trusted[eps] = Weighed(*bands)
            if bands[0].mean <= depth:
                return trusted
        else:
            return trusted
        # One weighty failure can cut the worth for a while, so the forecast gets some slack.
        if len(runs) >= most_runs or (worth + 1) * 2 * most_runs < needed * len(runs):
            return trusted


def tilted_levels(descent: Descent) -> dict[float, Level] | None:
    """All the levels of the goal, or None if it lies beyond what tilting can vouch for.

    Tilted frames do not show the failures that small sets cause, so a floor rules tilting out.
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
    (floor,) = descent.unions([(last.eps, 0.0)])
    if floor.value + floor.unseen > _NEGLIGIBLE * max(last.rough_fer, depth):
        return None
    ladder = goal.stops[::-1] or _ladder(stages)
    levels = {}
    for eps, (frames, first_bits, further_bits) in _weigh(
        descent, job, stages, ladder, depth
    ).items():
        point, _ = estimated_point(Union(), frames, goal.spread)
        levels[eps] = Level(point, Union(), frames, first_bits, further_bits)
    if not levels or not goal.reached(min(levels), levels[min(levels)].point):
        return None
    return None if any(level.point.doubt for level in levels.values()) else levels


def large_failures(descent: Descent, orbits: int, lowest: float) -> dict[float, Band]:
    """The further bits that they lose, on a ladder of their own, while they matter."""
    job = Tilting(descent.job, large_only=True, orbits=orbits)
    stages = _stages(descent, job, depth=0, lowest=lowest)
    if len(stages) < 2:
        return {}
    weighed = _weigh(descent, job, stages, _ladder(stages), depth=0)
    return {eps: bands.further_bits for eps, bands in weighed.items()}
