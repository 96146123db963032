"""On a long ring with a short memory, a frame fails in one short stretch.

Far-apart stretches fail independently. So a ring that is a few stretches long has the same BER, and
gives the FER for each unit of length, at a fraction of the cost.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..codes import Code, QCCode
from ..kernels.lanes import LANES
from ..simulation import Cancelled, Simulator
from ..simulation.batches import Series
from .patterns import Trials, take_lanes
from .result import Point
from .search import REVISION

_STRETCHES = 4  # the short ring holds so many of the longest
_LEAST_GAIN = 3
_FAILURES_LOOKED_AT = 12


@dataclass(frozen=True)
class _Stretches:
    series: Series

    @cached_property
    def key(self) -> str:
        return f"stretches {self.series.key} {self.series.code.symmetry_key} r{REVISION}"

    def _failures(self, eps: float, frames: int, halt: np.ndarray | None) -> Iterator[np.ndarray]:
        """What the decoder leaves of each frame that fails."""
        code = self.series.code
        trials = Trials(code, self.series.decoder, self.series.seed, "stretches", halt)
        for start in range(0, frames, LANES):
            erased = trials.draw(eps)
            for lane in range(min(LANES, frames - start)):
                word = -take_lanes(erased, np.array([lane]))[:, 0].astype(np.int8)
                word[code.punctured] = -1
                left = self.series.decoder.decode(code, word)
                if halt is not None and halt[0]:
                    raise Cancelled
                if left.any():
                    yield left

    def longest(self, eps: float, frames: int, most: int, halt: np.ndarray | None = None) -> int:
        """In blocks: the longest run of bits left in some frames, if short gaps are bridged.

        The first that is longer than `most` ends the search.
        """
        assert self.series.code.structure is not None
        found = self.series.code.structure.recounted
        longest = 0
        for left in self._failures(eps, frames, halt):
            times = np.flatnonzero(left[found.bits].any(axis=0))
            gaps = np.flatnonzero(np.diff(times, append=times[0] + found.lift) > found.memory)
            if len(gaps) == 0:
                return found.lift
            lengths = (times[gaps] - times[(np.roll(gaps, 1) + 1) % len(times)]) % found.lift
            longest = max(longest, int(lengths.max()) + 1)
            if longest > most:
                break
        return longest


def _with_lift(code: Code, lift: int) -> QCCode:
    assert code.structure is not None
    found = code.structure.recounted
    shifts: list[list[list[int]]] = [[[-1] for _ in found.bits] for _ in found.checks]
    for row, column, shift in found.terms.tolist():
        shifts[row][column].append(shift)
    first_bits = found.bits[:, 0]
    punctured, shortened = (
        np.flatnonzero(np.repeat(np.isin(first_bits, bits), lift))
        for bits in (code.punctured, code.shortened)
    )
    return QCCode(shifts, lift, punctured=punctured, shortened=shortened, name=code.name)


def shorter_ring(
    simulator: Simulator, series: Series, eps: float, fer: float, bar: Any
) -> QCCode | None:
    """The same circulants at a much smaller lift, if the failures at this eps are local enough."""
    code = series.code
    found = code.structure
    if found is None or code.symmetry != found.lift or series.decoder.shift > 1:
        return None
    least = _STRETCHES * max(2 * found.least_window, series.decoder.window or 0)
    if _LEAST_GAIN * least > found.lift:
        return None
    most = found.lift // (_LEAST_GAIN * _STRETCHES)
    calls = [("longest", eps, math.ceil(_FAILURES_LOOKED_AT / fer), most)]
    (longest,) = simulator.results(_Stretches(series), calls, bar)
    return _with_lift(code, max(least, _STRETCHES * longest)) if 0 < longest <= most else None


def repeated(point: Point, copies: float) -> Point:
    """The point of a ring that is so many times as long."""

    def any_fails(fer: float) -> float:
        return -math.expm1(copies * math.log1p(-fer)) if fer < 1 else 1.0

    rates = {name: any_fails(getattr(point, name)) for name in ("fer", "low", "high", "floor")}
    return replace(point, **rates)  # type: ignore[arg-type]
