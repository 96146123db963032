"""Everything below the counted points: laying a ladder of eps, and running down it."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..kernels.lanes import LANES
from ..simulation import Simulator
from .intervals import Band, Run, bits_lost, estimated_point, unexplained
from .known import Union, sum_of_chances
from .result import Point
from .splitting import Splitting, step_down

FEWEST_RUNS = 6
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


class Level(NamedTuple):
    """One eps, and what its point is made of. The bits are those that no known set explains."""

    point: Point
    floor: Union
    rest: Band
    first_bits: Band | None = None  # None where no run has seen such a failure
    further_bits: Band | None = None


class _Review(NamedTuple):
    """What the runs so far say."""

    levels: dict[float, Level]
    levels_to_run: int  # 0 if no further run is needed
    excess: float | None  # if a floor lies below the ladder: the most that the rest adds to it


class Descent:
    def __init__(self, simulator: Simulator, job: Splitting, goal: Goal, bar: Any) -> None:
        self.simulator = simulator
        self.job = job
        self.goal = goal
        self.bar = bar
        (sizes,) = self.ask([("sets",)])
        self.sets: dict[int, int] = dict(sizes)

    def sum_of_sets(self, eps: float) -> float:
        return sum_of_chances(self.sets, eps)

    def ask(self, calls: list[tuple[Any, ...]], job: Any = None) -> list[Any]:
        """Call methods of the splitting, or of another job, side by side."""
        self.bar.set_postfix_str(calls[0][0] if calls else "")
        return list(self.simulator.results(job or self.job, calls, self.bar))

    def unions(self, levels: list[tuple[float, float]]) -> list[Union]:
        """For pairs of eps and a rough FER."""
        rounds = math.ceil(2 * math.sqrt(self.goal.effort) + self.goal.effort / 20)
        calls = [("union", eps, rough_fer, rounds) for eps, rough_fer in levels]
        return [Union(*fields) for fields in self.ask(calls)]

    @property
    def lanes_are_free(self) -> bool:
        return self.job.series.decoder.name == "bp"  # BP decodes all of them at once

    @property
    def pilot_size(self) -> int:
        return LANES if self.lanes_are_free else 48

    def run_size(self, levels: int) -> int:
        return LANES if self.lanes_are_free else int(np.clip(7 * levels, 32, LANES))

    def levels(self) -> dict[float, Level]:
        """As far towards the goal as a population gets."""
        # The pilot's FER is rough, so it aims lower, and two runs then show how far to go.
        levels = self._attempt(pilot_depth=self.goal.depth / 200, patience=1, may_give_up=True)
        if self.reaches_the_goal(levels):
            return levels
        return self._attempt(pilot_depth=self.goal.depth / 10**6, patience=10, may_give_up=False)

    def reaches_the_goal(self, levels: dict[float, Level]) -> bool:
        return bool(levels) and self.goal.reached(min(levels), levels[min(levels)].point)

    def _attempt(self, pilot_depth: float, patience: int, may_give_up: bool) -> dict[float, Level]:
        goal = self.goal
        (ladder,) = self.ask([("pilot", self.pilot_size, pilot_depth, goal.stops, patience)])
        if not ladder:
            return {}
        floors = dict(zip([eps for eps, _ in ladder], self.unions(ladder), strict=True))
        steps = [(eps, floor.orbits) for eps, floor in floors.items()]
        levels = len(ladder) if goal.stops else sum(fer > goal.depth for _, fer in ladder)
        size = self.run_size(levels)

        runs: list[Run] = []
        review = _Review(levels={}, levels_to_run=len(ladder), excess=None)
        while review.levels_to_run and len(runs) < _MOST_RUNS * goal.effort:
            more = _MORE_RUNS * (1 + len(runs) // 24)
            numbers = range(len(runs), len(runs) + more)
            runs += self.ask([("run", i, size, steps[: review.levels_to_run]) for i in numbers])
            review = self._review(runs, floors, size)
            ends_short = review.excess is None and not self.reaches_the_goal(review.levels)
            if may_give_up and ends_short and len(runs) >= FEWEST_RUNS:
                return {}
        if review.excess is None:
            return review.levels
        return review.levels | self._floor(below=min(floors), excess=review.excess)

    def _review(self, runs: list[Run], floors: dict[float, Union], size: int) -> _Review:
        goal = self.goal
        levels = {}
        levels_to_run = 0
        for level, (eps, floor) in enumerate(floors.items()):
            rest = unexplained(runs, level, size, floor.value)
            point, noisy = estimated_point(floor, rest, goal.spread)
            levels[eps] = Level(point, floor, rest, *bits_lost(runs, level, size, floor.value))
            too_few = sum(len(run) > level for run in runs) < FEWEST_RUNS
            matters = not goal.stops or eps in goal.stops or level == len(floors) - 1
            if (noisy or too_few) and matters:
                levels_to_run = level + 3  # in case later runs lift this level above the depth
            if goal.reached(eps, point):
                return _Review(levels, levels_to_run, excess=None)
        if floor.value <= 2 * rest.mean:  # the ladder ended in a waterfall
            return _Review(levels, levels_to_run, excess=None)
        excess = rest.high / floor.value
        if excess > 0.7 * (goal.spread - 1):
            levels_to_run = len(floors)
        return _Review(levels, levels_to_run, excess)

    def _floor_levels(self, eps: float) -> list[float]:
        """Steps down from eps, each of which cuts the floor to about a quarter."""
        levels: list[float] = []
        while True:
            total = self.sum_of_sets(eps)
            if total <= self.goal.depth / 2:
                return levels
            slope = sum(size * count * eps**size for size, count in self.sets.items()) / total
            eps = step_down(eps, slope, factor=0.25)
            levels.append(eps)

    def _floor(self, below: float, excess: float) -> dict[float, Level]:
        """Below the ladder the known sets rule; the rest is at most the fraction it last was."""
        if self.goal.stops:
            ladder = [stop for stop in self.goal.stops if stop < below]
        else:
            ladder = self._floor_levels(below)
        levels = {}
        for eps, floor in zip(ladder, self.unions([(eps, 0.0) for eps in ladder]), strict=True):
            rest = Band(mean=0, low=0, high=excess * floor.value)
            point, _ = estimated_point(floor, rest, self.goal.spread)
            levels[eps] = Level(point, floor, rest)
        return levels
