"""Importance sampling: send frames through a worse channel, and weigh each failure back.

In a waterfall a frame fails because some stretch of it, or all of it, lost too many bits. A tilted
channel erases more on one arc of the ring, so that failures are common. A failure then counts as
P(its pattern at eps) / P(its pattern under the mixture of all tilts), which is exact at every eps.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtri

from .._algebra import gf2
from ..codes import Code
from ..decoders import Decoder
from ..kernels.lanes import LANES
from .known import sum_of_chances
from .patterns import Trials, take_lanes
from .splitting import Splitting, step_down

MOST_FLOOR = 0.5  # the share of the known sets in the FER, up to which a curve is a waterfall
NEGLIGIBLE = 0.1  # beside a floor
_DROP_PER_STAGE = 0.04
_MOST_STAGES = 50
_PILOT_FAILURES = 40
_PILOT_BATCH = 64
_MOST_PILOT_BATCHES = 40
_FITTED = 100  # the weightiest failures, to which the next tilts are fitted
_SCOUT_FER = 0.12
_SCOUT_TRIES = 4
_SHORTEST_SCOUT = 300  # in bits; what fails within less is a small set
# One erasure fewer can halve the chance of a failure, and multiplies its weight by the tilt's odds.
# The weights then have a Pareto tail of shape log2(odds). Past 0.7, the failures that matter most
# are too rare to turn up, and the sample does not show it.
_MOST_ODDS = 2**0.7


class Tilt(NamedTuple):
    """A channel that erases with probability `high` on an arc, and with `eps` elsewhere."""

    eps: float
    high: float
    blocks: int

    @property
    def odds(self) -> float:
        """Those of an erasure on the arc, over those on the true channel."""
        return self.high * (1 - self.eps) / (self.eps * (1 - self.high))


class Failures(NamedTuple):
    erasures: np.ndarray  # [failures, lift]: how many bits were erased at each time
    left: np.ndarray  # [failures]: the bits that the decoder left

    @classmethod
    def joined(cls, parts: list["Failures"]) -> "Failures":
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))


class _Sample(NamedTuple):
    tilt: Tilt
    frames: int
    failures: Failures


def _arc_sums(counts: np.ndarray, blocks: int) -> np.ndarray:
    """Along the last axis, which is a ring: the sum of so many entries from each place on."""
    lift = counts.shape[-1]
    running = np.cumsum(np.concatenate([counts, counts[..., :blocks]], axis=-1), axis=-1)
    return running[..., blocks:] - running[..., :lift]


class Ring:
    """A code's bits by time. Without circulants there is one time, and an arc is the frame."""

    def __init__(self, code: Code) -> None:
        found = code.structure
        self.bits = found.recounted.bits if found else np.arange(code.n)[:, None]
        self.lift = self.bits.shape[1]
        self._is_sent = code.is_sent[self.bits]
        self._sent = self._is_sent.sum(axis=0)

    def draw(self, tilt: Tilt, trials: Trials) -> np.ndarray:
        """Patterns whose arcs start at random times."""
        starts = (trials.uniform(LANES) * self.lift).astype(int)
        on_arc = (np.arange(self.lift)[:, None] - starts) % self.lift < tilt.blocks
        mask = gf2.pack_rows(on_arc, LANES)
        erased = trials.draw(tilt.eps)
        erased[self.bits] = erased[self.bits] & ~mask | trials.draw(tilt.high)[self.bits] & mask
        return erased

    def erasures(self, erased: np.ndarray, lanes: np.ndarray) -> np.ndarray:
        patterns = take_lanes(erased, lanes)[self.bits] * self._is_sent[..., None]
        return patterns.sum(axis=0, dtype=np.int64).T

    def log_plain(self, eps: float, erasures: np.ndarray) -> np.ndarray:
        """The log of each pattern's probability on the true channel."""
        total = erasures.sum(axis=1)
        return total * math.log(eps) + (self._sent.sum() - total) * math.log1p(-eps)

    def log_tilted(self, tilt: Tilt, erasures: np.ndarray) -> np.ndarray:
        """The same on a tilted channel, averaged over the places of the arc."""
        lost = _arc_sums(erasures, tilt.blocks)
        kept = _arc_sums(self._sent, tilt.blocks) - lost
        gains = lost * math.log(tilt.high / tilt.eps)
        gains += kept * math.log((1 - tilt.high) / (1 - tilt.eps))
        top = gains.max(axis=1)
        mean = np.exp(gains - top[:, None]).mean(axis=1)
        return self.log_plain(tilt.eps, erasures) + top + np.log(mean)

    def log_sent(self, frames: list[tuple[Tilt, int]], erasures: np.ndarray) -> np.ndarray:
        """The log of how often each pattern was to be expected in so many frames of each tilt."""
        logs = [math.log(count) + self.log_tilted(tilt, erasures) for tilt, count in frames]
        return logsumexp(logs, axis=0)

    def _deviation(self, blocks: int) -> float:
        """Of the share of erasures on an arc."""
        return 0.5 / math.sqrt(self._sent.mean() * blocks)

    def scouts(self, eps: float) -> list[Tilt]:
        """A mild tilt for each halving of the ring."""
        lengths = {math.ceil(self.lift / 2**halvings) for halvings in range(1, 8)}
        return [
            Tilt(eps, min(eps + 2 * self._deviation(blocks), (1 + eps) / 2), blocks)
            for blocks in sorted(lengths - {self.lift})
            if self._sent.mean() * blocks >= _SHORTEST_SCOUT
        ]

    def aimed(self, sample: _Sample) -> Tilt:
        """The sample's tilt, moved towards that at which a scout fails often enough."""
        eps, high, blocks = sample.tilt
        fer = (len(sample.failures.left) + 0.5) / (sample.frames + 1)
        high += 1.3 * self._deviation(blocks) * float(ndtri(_SCOUT_FER) - ndtri(fer))
        return Tilt(eps, round(min(max(high, eps), (1 + eps) / 2), 5), blocks)

    def fit(self, eps: float, erasures: np.ndarray, weights: np.ndarray) -> list[Tilt]:
        """The tilt most like these failures, and those with the next shorter and longer arcs."""
        lengths = np.unique(np.ceil(self.lift * 0.7 ** np.arange(15)).astype(int))
        tilts = []
        for blocks in lengths.tolist():
            sent = np.maximum(_arc_sums(self._sent, blocks), 1)
            worst = (_arc_sums(erasures, blocks) / sent).max(axis=1)
            high = np.clip(np.average(worst, weights=weights), eps, (1 + eps) / 2)
            tilts.append(Tilt(eps, round(float(high), 5), blocks))
        best = int(np.argmax([weights @ self.log_tilted(tilt, erasures) for tilt in tilts]))
        return [tilts[best], *tilts[max(best - 1, 0) : best], *tilts[best + 1 : best + 2]]


@dataclass(frozen=True)
class Tilting:
    """The units of work, as in `Splitting`.

    A failure counts only if none of the first `orbits` known sets is erased, and with `large_only`,
    if it is larger than small sets make them. With `beyond_ml`, ML must succeed on it.
    """

    job: Splitting
    large_only: bool = False
    orbits: int = 0
    beyond_ml: bool = False

    @cached_property
    def key(self) -> str:
        return f"tilting {self.large_only} {self.orbits} {self.beyond_ml} {self.job.key}"

    @cached_property
    def _ring(self) -> Ring:
        return Ring(self.job.series.code)

    def _failures(self, tilt: Tilt, frames: int, trials: Trials) -> Failures:
        known = self.job.known
        erased = self._ring.draw(tilt, trials)
        left = trials.left(erased, frames)
        counts = left > (known.small if self.large_only else 0)
        if self.orbits and counts.any():
            counts &= known.erased_in(erased, self.orbits)[:frames] == 0
        if self.beyond_ml and counts.any():
            failing = np.flatnonzero(counts)
            ml = self.job.trials("ML", trials.halt, Decoder("ml"))
            patterns = gf2.pack_rows(take_lanes(erased, failing), LANES)
            counts[failing] = ~ml.fail(patterns, len(failing))
        lanes = np.flatnonzero(counts)
        return Failures(self._ring.erasures(erased, lanes), left[lanes])

    def _sample(self, tilt: Tilt, failures: int, most_batches: int, trials: Trials) -> _Sample:
        batch = LANES if self.job.series.decoder.name == "bp" else _PILOT_BATCH
        parts: list[Failures] = []
        for _ in range(most_batches):
            parts.append(self._failures(tilt, batch, trials))
            if sum(len(part.left) for part in parts) >= failures:
                break
        return _Sample(tilt, batch * len(parts), Failures.joined(parts))

    def _scout(self, tilt: Tilt, trials: Trials) -> list[_Sample]:
        """Tilt one length of arc further until it fails. A fit to past failures would never learn
        of a new way to fail, such as a short stretch that overtakes the whole frame.
        """
        tries = [self._sample(tilt, failures=3, most_batches=1, trials=trials)]
        while len(tries) < _SCOUT_TRIES and len(tries[-1].failures.left) < 3:
            tilt = self._ring.aimed(tries[-1])
            tries.append(self._sample(tilt, failures=3, most_batches=1, trials=trials))
        return tries

    def beside(self, eps: float, halt: np.ndarray | None = None) -> float:
        """The floor that these failures are added to: in bits if they are large, else in frames."""
        sets = self.job.known.by_size()
        if self.large_only:
            return sum(size * count * eps**size for size, count in sets.items())
        return sum_of_chances(sets, eps)

    def _outweighed(self, eps: float, fer: float, mean_left: float) -> bool:
        """Whether the floor has made these failures negligible, or else has begun to matter."""
        if self.large_only:
            return fer * mean_left < NEGLIGIBLE * self.beside(eps)
        return fer < (NEGLIGIBLE if self.beyond_ml else 1 / MOST_FLOOR) * self.beside(eps)

    def pilot(
        self, depth: float, lowest: float, halt: np.ndarray | None = None
    ) -> list[tuple[float, float, list[Tilt]]]:
        """Stages of eps, a rough FER and tilts, each fitted to the failures of those before it.

        They end at the depth, at the lowest eps, at a floor, where tilted frames hardly fail, or
        where the tilt grows too strong to trust.
        """
        ring = self._ring
        trials = self.job.trials(f"tilted pilot {self.large_only}", halt)
        # A pattern says little about an eps that is many standard deviations away.
        widest_step = 1.2 / math.sqrt(self.job.series.code.sent)
        eps = self.job.start
        slope = self.job.slope
        tilts = [Tilt(eps, eps, ring.lift)]
        scouts = ring.scouts(eps)
        samples: list[list[_Sample]] = []
        stages: list[tuple[float, float, list[Tilt]]] = []
        while len(stages) < _MOST_STAGES and tilts[0].odds <= _MOST_ODDS:
            fitted = self._sample(tilts[0], _PILOT_FAILURES, _MOST_PILOT_BATCHES, trials)
            if len(fitted.failures.left) < _PILOT_FAILURES / 4:
                break
            scouted = [self._scout(scout._replace(eps=eps), trials) for scout in scouts]
            scouts = [ring.aimed(tries[-1]) for tries in scouted]
            samples.append([fitted, *itertools.chain(*scouted)])
            recent = list(itertools.chain(*samples[-3:]))
            erasures, left = Failures.joined([sample.failures for sample in recent])
            log_sent = ring.log_sent([(each.tilt, each.frames) for each in recent], erasures)
            weights = np.exp(ring.log_plain(eps, erasures) - log_sent)
            fer = float(weights.sum())
            stages.append((eps, fer, tilts))
            mean_left = np.average(left, weights=weights)
            if fer <= depth or eps <= lowest or self._outweighed(eps, fer, mean_left):
                break
            if len(stages) > 1:
                higher, higher_fer, _ = stages[-2]
                measured = math.log(higher_fer / fer) / math.log(higher / eps)
                slope = max((slope + measured) / 2, slope / 2, 1)
            eps = max(step_down(eps, slope, _DROP_PER_STAGE), eps - widest_step, lowest)
            logs = ring.log_plain(eps, erasures) - log_sent
            chosen = np.argsort(-logs, kind="stable")[:_FITTED]
            # No single failure may rule the fit.
            weights = np.exp(np.minimum(logs[chosen] - logs[chosen[5]], 0))
            tilts = ring.fit(eps, erasures[chosen], weights)
        return stages

    def run(
        self,
        number: int,
        tilts: list[Tilt],
        frames: int,
        ladder: list[float],
        halt: np.ndarray | None = None,
    ) -> list[list[tuple[float, float, float]]]:
        """So many frames of each tilt. For each eps and each of `Losses`, the weighted failures'
        sum, sum of squares and largest.
        """
        ring = self._ring
        trials = self.job.trials(f"tilted {self.large_only} {number}", halt)
        erasures, left = Failures.joined([self._failures(tilt, frames, trials) for tilt in tilts])
        log_sent = ring.log_sent([(tilt, frames) for tilt in tilts], erasures)
        small = self.job.known.small
        losses = np.ones(len(left)), np.minimum(left, small), np.maximum(left - small, 0)
        levels = []
        for eps in ladder:
            weighted = np.exp(ring.log_plain(eps, erasures) - log_sent) * losses
            levels.append([(row.sum(), row @ row, row.max(initial=0)) for row in weighted])
        return levels
