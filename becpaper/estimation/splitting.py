"""Multilevel splitting: follow a population of failing patterns down a ladder of eps.

Keeping each erasure with probability eps'/eps turns a pattern at eps into one at eps'. A pattern
that fails then failed before, so the fraction that still fails estimates FER(eps') / FER(eps).
The survivors are copied back to full strength, and moved apart by redrawing a few bits; a move is
kept if decoding still fails, which leaves the law of failing patterns as it is.

To show that SWML fails takes a solve of every window. So its population follows a decoder that
skips most windows, which fails whenever SWML does, and a sample tells how often the converse holds.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._algebra import gf2
from ..decoders import Decoder
from ..distance import Support
from ..kernels.lanes import LANES
from ..simulation.batches import Series
from .known import KnownSets
from .patterns import Trials, lane_mask, take_lanes
from .search import REVISION

SURVIVAL = 0.35  # what each step down the ladder aims at
MOVES = 4
_ACCEPTANCE = 0.2
_NEGLIGIBLE = 0.02
_WINDOWS_PER_SPAN = 10


def step_down(eps: float, slope: float, factor: float) -> float:
    """A round eps at which an FER of this log-log slope has fallen by about the factor."""
    step = eps * min(-math.expm1(math.log(factor) / slope), 0.6)
    return round(eps - step, 1 - math.floor(math.log10(step / 3)))


class Population:
    """Failing patterns at one eps. `fer` is an unbiased estimate of the FER there."""

    def __init__(self, trials: Trials, size: int, eps: float, frames: int, slope: float) -> None:
        self.trials = trials
        self.size = size
        self.eps = eps
        self.redrawn = min(2 / slope, 1)
        failing = []
        for start in range(0, frames, LANES):
            erased = trials.draw(eps)
            lanes = np.flatnonzero(trials.fail(erased, min(LANES, frames - start)))
            failing.append(take_lanes(erased, lanes))
        survivors = np.hstack(failing)
        self.fer = survivors.shape[1] / frames
        self._refill(survivors)

    def _refill(self, survivors: np.ndarray) -> None:
        picks = (np.arange(self.size) + self.trials.uniform(1)) * survivors.shape[1] / self.size
        self.erased = gf2.pack_rows(survivors[:, picks.astype(int)], LANES) if self.fer else None

    def descend(self, eps: float) -> float:
        """Move to a smaller eps; return the fraction of the patterns that survive."""
        if self.erased is None:
            return 0
        thinned = self.erased & self.trials.draw(eps / self.eps)
        lanes = np.flatnonzero(self.trials.fail(thinned, self.size))
        self.eps = eps
        self.fer = self.fer * len(lanes) / self.size
        self._refill(take_lanes(thinned, lanes))
        if self.erased is None:
            return 0
        for _ in range(MOVES):
            change = (self.erased ^ self.trials.draw(eps)) & self.trials.draw(self.redrawn)
            kept = self.trials.fail(self.erased ^ change, self.size)
            self.erased ^= change & lane_mask(kept)
            self.redrawn = min(self.redrawn * (1 + kept.mean() - _ACCEPTANCE), 1)
        return len(lanes) / self.size

    def unexplained(self, known: KnownSets, orbits: int, judge: Trials | None = None) -> float:
        """The part of `fer` in which none of the first known orbits is erased and `judge` fails."""
        if self.erased is None:
            return 0
        lanes = np.flatnonzero(known.erased_in(self.erased, orbits)[: self.size] == 0)
        part = self.fer * len(lanes) / self.size
        if judge is None or len(lanes) == 0:
            return part
        count = min(len(lanes), self.size // 10 + 6)
        sample = lanes[((np.arange(count) + judge.uniform(1)) * len(lanes) / count).astype(int)]
        return part * float(
            judge.fail(gf2.pack_rows(take_lanes(self.erased, sample), LANES), count).mean()
        )


@dataclass(frozen=True)
class Splitting:
    """The units of work of one estimate. Each returns plain numbers, which a store can keep."""

    series: Series
    met: Counter[Support]
    start: float  # the top of the ladder
    start_fer: float
    slope: float  # of log FER against log eps, at the top

    @cached_property
    def key(self) -> str:
        return f"splitting {self.series.key} {self.start} {self.start_fer} r{REVISION}"

    def _trials(
        self, purpose: str, halt: np.ndarray | None, decoder: Decoder | None = None
    ) -> Trials:
        series = self.series
        return Trials(series.code, decoder or series.decoder, series.seed, purpose, halt)

    @cached_property
    def known(self) -> KnownSets:
        # A window that skips or hurries may tell a set's rotations apart. Codewords are safe.
        decoder = self.series.decoder
        uneven = decoder.name == "swml" and (decoder.shift > 1 or (decoder.passes or 15) < 15)
        trials = self._trials("sets", None, Decoder("ml") if uneven else None)
        return KnownSets(self.series.code, self.met, trials)

    def _population(
        self, purpose: str, size: int, halt: np.ndarray | None
    ) -> tuple[Population, Trials | None]:
        """A population at the top, and the true decoder if it follows a weaker one."""
        decoder = self.series.decoder
        found = self.series.code.structure
        judge = None
        if decoder.name == "swml" and found:
            skip = ((decoder.window or 0) - found.memory) // (_WINDOWS_PER_SPAN * decoder.shift)
            if skip > 1:
                decoder = replace(decoder, shift=skip * decoder.shift)
                judge = self._trials(f"judge {purpose}", halt)
        trials = self._trials(purpose, halt, decoder)
        frames = math.ceil(0.6 * size / self.start_fer)
        return Population(trials, size, self.start, frames, self.slope), judge

    def sets(self, halt: np.ndarray | None = None) -> list[tuple[int, int]]:
        """The sizes and numbers of the known sets."""
        return list(self.known.by_size().items())

    def pilot(
        self,
        size: int,
        goal: float,
        stops: list[float],
        patience: int,
        halt: np.ndarray | None = None,
    ) -> list[tuple[float, float]]:
        """Lay the ladder, as pairs of eps and a rough FER, through the stops or down to the goal.

        It ends early once the known sets have explained nearly every failure `patience` times.
        """
        group, _ = self._population("pilot", size, halt)
        slope = self.slope
        ladder: list[tuple[float, float]] = []
        while group.fer and len(ladder) < 1000:
            above = group.eps
            before = (group.fer, group.erased)
            eps = max([step_down(above, slope, SURVIVAL), *(e for e in stops if e < above)])
            survival = group.descend(eps)
            if survival == 0 and slope < 10**8:
                group.eps = above
                group.fer, group.erased = before
                slope = 2 * slope
                continue
            # A mean of the old slope and the measured one, which counts more after a longer step.
            slope = max((1 - math.log(survival or 1)) / (1 / slope + math.log(above / eps)), 1)
            floor = self.known.union(eps, _NEGLIGIBLE * group.fer, group.trials, 1)
            rest = group.unexplained(self.known, floor.orbits)
            ladder.append((eps, floor.value + rest))
            # A pattern more than was seen may be unexplained.
            patience -= rest + min(group.fer, floor.value) / size < 2 * _NEGLIGIBLE * floor.value
            if patience == 0 or (eps <= min(stops) if stops else floor.value + rest <= goal):
                break
        return ladder

    def union(
        self, eps: float, rough_fer: float, rounds: int, halt: np.ndarray | None = None
    ) -> tuple[int, float, float, float]:
        """`KnownSets.union`, unless the sets are negligible."""
        trials = self._trials(f"union {eps}", halt)
        return self.known.union(eps, _NEGLIGIBLE * rough_fer / 10, trials, rounds)

    def run(
        self,
        number: int,
        size: int,
        ladder: list[tuple[float, int]],
        halt: np.ndarray | None = None,
    ) -> list[tuple[float, float, float]]:
        """One independent descent through pairs of eps and the number of orbits known there.

        For each, return the survival, the FER and the unexplained part of it.
        """
        group, judge = self._population(f"run {number}", size, halt)
        return [
            (group.descend(eps), group.fer, group.unexplained(self.known, orbits, judge))
            for eps, orbits in ladder
        ]
