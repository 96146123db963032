"""Everything below the counted points: laying a ladder of eps, and running down it."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..kernels.lanes import LANES
from ..simulation import Simulator
from .intervals import Band, Run, estimated_point, unexplained
from .known import Union
from .result import Point
from .splitting import Splitting, step_down

_FEWEST_RUNS = 6
_MORE_RUNS = 2
_MOST_RUNS = 48


@dataclass(frozen=True)
class Goal:
    """What the user asked for: the points at `stops`, or without any, a curve down to `depth`."""

    depth: float
    stops: list[float]
    spread: float

    @property
    def effort(self) -> float:
        """How many times more runs than usual the spread needs."""
        return (math.log(4) / math.log(min(self.spread, 4))) ** 2

    def reached(self, eps: float, point: Point) -> bool:
        return eps <= min(self.stops) if self.stops else point.fer <= self.depth


class _Review(NamedTuple):
    """What the runs so far say."""

    points: dict[float, Point]
    levels_to_run: int  # 0 if no further run is needed
    excess: float | None  # if a floor lies below the ladder: the most that the rest adds to it


class Descent:
    def __init__(self, simulator: Simulator, job: Splitting, goal: Goal, bar: Any) -> None:
        self.simulator = simulator
        self.job = job
        self.goal = goal
        self.bar = bar
        (sizes,) = self._ask([("sets",)])
        self.sets: dict[int, int] = dict(sizes)

    def _ask(self, calls: list[tuple[Any, ...]]) -> list[Any]:
        """Call methods of the job, side by side."""
        self.bar.set_postfix_str(calls[0][0] if calls else "")
        return list(self.simulator.results(self.job, calls, self.bar))

    def _unions(self, levels: list[tuple[float, float]]) -> list[Union]:
        """For pairs of eps and a rough FER."""
        rounds = math.ceil(2 * math.sqrt(self.goal.effort) + self.goal.effort / 20)
        calls = [("union", eps, rough_fer, rounds) for eps, rough_fer in levels]
        return [Union(*fields) for fields in self._ask(calls)]

    def points(self) -> dict[float, Point]:
        """As far towards the goal as a population gets."""
        # The pilot's FER is rough, so it aims lower, and two runs then show how far to go.
        points = self._attempt(pilot_depth=self.goal.depth / 200, patience=1)
        if points and self.goal.reached(min(points), points[min(points)]):
            return points
        return self._attempt(pilot_depth=self.goal.depth / 10**6, patience=10)

    def _attempt(self, pilot_depth: float, patience: int) -> dict[float, Point]:
        goal = self.goal
        cheap = self.job.series.decoder.name == "bp"  # BP decodes all lanes at once
        pilot_size = LANES if cheap else 48
        (ladder,) = self._ask([("pilot", pilot_size, pilot_depth, goal.stops, patience)])
        if not ladder:
            return {}
        floors = dict(zip([eps for eps, _ in ladder], self._unions(ladder), strict=True))
        steps = [(eps, floor.orbits) for eps, floor in floors.items()]
        levels = len(ladder) if goal.stops else sum(fer > goal.depth for _, fer in ladder)
        size = LANES if cheap else int(np.clip(7 * levels, 32, LANES))

        runs: list[Run] = []
        review = _Review(points={}, levels_to_run=len(ladder), excess=None)
        while review.levels_to_run and len(runs) < _MOST_RUNS * goal.effort:
            more = _MORE_RUNS * (1 + len(runs) // 24)
            numbers = range(len(runs), len(runs) + more)
            runs += self._ask([("run", i, size, steps[: review.levels_to_run]) for i in numbers])
            review = self._review(runs, floors, size)
        if review.excess is None:
            return review.points
        return review.points | self._floor(below=min(floors), excess=review.excess)

    def _review(self, runs: list[Run], floors: dict[float, Union], size: int) -> _Review:
        goal = self.goal
        points = {}
        levels_to_run = 0
        for level, (eps, floor) in enumerate(floors.items()):
            rest = unexplained(runs, level, size, floor.value)
            points[eps], noisy = estimated_point(floor, rest, goal.spread)
            too_few = sum(len(run) > level for run in runs) < _FEWEST_RUNS
            matters = not goal.stops or eps in goal.stops or level == len(floors) - 1
            if (noisy or too_few) and matters:
                levels_to_run = level + 3  # in case later runs lift this level above the depth
            if goal.reached(eps, points[eps]):
                return _Review(points, levels_to_run, excess=None)
        if floor.value <= 2 * rest.mean:  # the ladder ended in a waterfall
            return _Review(points, levels_to_run, excess=None)
        excess = rest.high / floor.value
        if excess > 0.7 * (goal.spread - 1):
            levels_to_run = len(floors)
        return _Review(points, levels_to_run, excess)

    def _floor_levels(self, eps: float) -> list[float]:
        """Steps down from eps, each of which cuts the floor to about a quarter."""
        levels: list[float] = []
        while True:
            total = sum(count * eps**size for size, count in self.sets.items())
            if total <= self.goal.depth / 2:
                return levels
            slope = sum(size * count * eps**size for size, count in self.sets.items()) / total
            eps = step_down(eps, slope, factor=0.25)
            levels.append(eps)

    def _floor(self, below: float, excess: float) -> dict[float, Point]:
        """Below the ladder the known sets rule; the rest is at most the fraction it last was."""
        if self.goal.stops:
            levels = [stop for stop in self.goal.stops if stop < below]
        else:
            levels = self._floor_levels(below)
        points = {}
        for eps, floor in zip(levels, self._unions([(eps, 0.0) for eps in levels]), strict=True):
            rest = Band(mean=0, low=0, high=excess * floor.value)
            points[eps], _ = estimated_point(floor, rest, self.goal.spread)
        return points
