"""Multilevel splitting: follow a population of failing patterns down a ladder of eps.

Keeping each erasure with probability eps'/eps turns a pattern at eps into one at eps'. A pattern
that fails then failed before, so the fraction that still fails estimates FER(eps') / FER(eps).
The survivors are copied back to full strength, and moved apart by redrawing a few bits; a move is
kept if decoding still fails, which leaves the law of failing patterns as it is.

To show that SWML fails takes a solve of every window. So its population follows a decoder that
skips most windows, which fails whenever SWML does, and a sample tells how often the converse holds.
"""

import copy
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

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
_MOST_STEPS = 1000


def step_down(eps: float, slope: float, factor: float) -> float:
    """A round eps at which an FER of this log-log slope has fallen by about the factor."""
    step = eps * min(-math.expm1(math.log(factor) / slope), 0.6)
    return round(eps - step, 1 - math.floor(math.log10(step / 3)))


class Losses(NamedTuple):
    """Per frame sent. A failure's first bits are those up to `known.small_failure`."""

    frames: float = 0
    first_bits: float = 0
    further_bits: float = 0


class Population:
    """Failing patterns at one eps. `fer` is an unbiased estimate of the FER there."""

    def __init__(self, trials: Trials, size: int, eps: float, frames: int, slope: float) -> None:
        self.trials = trials
        self.size = size
        self.eps = eps
        self.redrawn = min(2 / slope, 1)
        failing = []
        losses = []
        for start in range(0, frames, LANES):
            erased = trials.draw(eps)
            left = trials.left(erased, min(LANES, frames - start))
            failing.append(take_lanes(erased, np.flatnonzero(left)))
            losses.append(left[left > 0])
        survivors = np.hstack(failing)
        self.fer = survivors.shape[1] / frames
        self._refill(survivors, np.concatenate(losses))

    def _refill(self, survivors: np.ndarray, left: np.ndarray) -> None:
        picks = (np.arange(self.size) + self.trials.uniform(1)) * len(left) / self.size
        self.erased = None
        if self.fer:
            self.erased = gf2.pack_rows(survivors.take(picks.astype(int), axis=1), LANES)
            self.left = left[picks.astype(int)]

    def descend(self, eps: float) -> float:
        """Move to a smaller eps; return the fraction of the patterns that survive."""
        if self.erased is None:
            return 0
        thinned = self.erased & self.trials.draw(eps / self.eps)
        left = self.trials.left(thinned, self.size)
        lanes = np.flatnonzero(left)
        self.eps = eps
        self.fer = self.fer * len(lanes) / self.size
        self._refill(take_lanes(thinned, lanes), left[lanes])
        if self.erased is None:
            return 0
        for _ in range(MOVES):
            change = (self.erased ^ self.trials.draw(eps)) & self.trials.draw(self.redrawn)
            left = self.trials.left(self.erased ^ change, self.size)
            kept = left > 0
            self.erased ^= change & lane_mask(kept)
            self.left = np.where(kept, left, self.left)
            self.redrawn = min(self.redrawn * (1 + kept.mean() - _ACCEPTANCE), 1)
        return len(lanes) / self.size

    def unexplained(self, known: KnownSets, orbits: int, judge: Trials | None = None) -> float:
        """The part of `fer` in which none of the first known orbits is erased and `judge` fails."""
        return self.unexplained_losses(known, orbits, judge).frames

    def unexplained_losses(self, known: KnownSets, orbits: int, judge: Trials | None) -> Losses:
        """That part, with the bits that it loses."""
        if self.erased is None:
            return Losses()
        lanes = np.flatnonzero(known.erased_in(self.erased, orbits)[: self.size] == 0)
        if len(lanes) == 0:
            return Losses()
        part = self.fer * len(lanes) / self.size
        left = self.left[lanes]
        if judge is not None:
            count = min(len(lanes), self.size // 10 + 6)
            sample = lanes[((np.arange(count) + judge.uniform(1)) * len(lanes) / count).astype(int)]
            left = judge.left(gf2.pack_rows(take_lanes(self.erased, sample), LANES), count)
        return Losses(
            frames=part * float(np.mean(left > 0)),
            first_bits=part * float(np.minimum(left, known.small).mean()),
            further_bits=part * float(np.maximum(left - known.small, 0).mean()),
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
        # The sets are lists of places, which mean nothing without the code's symmetry.
        inputs = (
            self.series.key,
            self.series.code.symmetry_key,
            self.met.total(),  # a longer search meets more
            self.start,
            self.start_fer,
            self.slope,
        )
        return f"splitting {' '.join(map(str, inputs))} r{REVISION}"

    def trials(
        self, purpose: str, halt: np.ndarray | None, decoder: Decoder | None = None
    ) -> Trials:
        series = self.series
        return Trials(series.code, decoder or series.decoder, series.seed, purpose, halt)

    @cached_property
    def known(self) -> KnownSets:
        # A window that skips or hurries may tell a set's rotations apart. Codewords are safe.
        decoder = self.series.decoder
        uneven = decoder.name == "swml" and (decoder.shift > 1 or (decoder.passes or 15) < 15)
        trials = self.trials("sets", None, Decoder("ml") if uneven else None)
        return KnownSets(self.series.code, self.met, trials)

    def _population(
        self, purpose: str, size: int, halt: np.ndarray | None
    ) -> tuple[Population, Trials | None]:
        """A population at the top, and the true decoder if it follows a weaker one."""
        decoder = self.series.decoder
        found = self.series.code.structure
        judge = None
        if decoder.name == "swml" and found:
            skip = ((decoder.window or 0) - found.recounted.memory) // (
                _WINDOWS_PER_SPAN * decoder.shift
            )
            if skip > 1:
                decoder = replace(decoder, shift=skip * decoder.shift)
                judge = self.trials(f"judge {purpose}", halt)
        trials = self.trials(purpose, halt, decoder)
        frames = math.ceil(0.6 * size / self.start_fer)
        return Population(trials, size, self.start, frames, self.slope), judge

    def sets(self, halt: np.ndarray | None = None) -> list[tuple[int, int]]:
        """The sizes and numbers of the known sets."""
        return list(self.known.by_size().items())

    def _steps(self, group: Population, stops: list[float]) -> Iterator[Population]:
        """Yield the population at each level of a ladder that it lays itself."""
        slope = self.slope
        for _ in range(_MOST_STEPS):
            if not group.fer:
                return
            above = group.eps
            eps = max([step_down(above, slope, SURVIVAL), *(e for e in stops if e < above)])
            lower = copy.copy(group)
            survival = lower.descend(eps)
            if survival == 0 and slope < 10**8:  # try half the step
                slope *= 2
                continue
            # A mean of the old slope and the measured one, which counts more after a longer step.
            slope = max((1 - math.log(survival or 1)) / (1 / slope + math.log(above / eps)), 1)
            group = lower
            yield group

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
        top, _ = self._population("pilot", size, halt)
        ladder = []
        for group in self._steps(top, stops):
            floor = self.known.union(group.eps, _NEGLIGIBLE * group.fer, group.trials, rounds=1)
            rest = group.unexplained(self.known, floor.orbits)
            ladder.append((group.eps, floor.value + rest))
            # A pattern more than was seen may be unexplained.
            if rest + min(group.fer, floor.value) / size < 2 * _NEGLIGIBLE * floor.value:
                patience -= 1
            if patience == 0 or (group.eps <= min(stops) if stops else floor.value + rest <= goal):
                break
        return ladder

    def union(
        self, eps: float, rough_fer: float, rounds: int, halt: np.ndarray | None = None
    ) -> tuple[int, float, float, float]:
        """`KnownSets.union`, unless the sets are negligible."""
        trials = self.trials(f"union {eps}", halt)
        return self.known.union(eps, _NEGLIGIBLE * rough_fer / 10, trials, rounds)

    def run(
        self,
        number: int,
        size: int,
        ladder: list[tuple[float, int]],
        halt: np.ndarray | None = None,
    ) -> list[tuple[float, ...]]:
        """One independent descent through pairs of eps and the number of orbits known there.

        For each, return the survival, the FER and the unexplained `Losses`.
        """
        group, judge = self._population(f"run {number}", size, halt)
        return [
            (group.descend(eps), group.fer, *group.unexplained_losses(self.known, orbits, judge))
            for eps, orbits in ladder
        ]

    def bits_with_a_set(
        self, eps: float, orbits: int, halt: np.ndarray | None = None
    ) -> tuple[float, float]:
        """`KnownSets.mean_loss`."""
        return self.known.mean_loss(eps, orbits, self.trials(f"loss {eps}", halt))
