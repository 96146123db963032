"""What a method hands back: a curve that can be read at any eps, and narrowed where it is wide."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from ..simulation import Simulator

Loss = Literal["fer", "ber"]
_POINTS = 40


@dataclass(frozen=True)
class Goal:
    """What the user asked for: the points at `stops`, or without any, a curve down to `depth`."""

    depth: float
    stops: list[float]
    spread: float


class Bands(NamedTuple):
    """For each eps: the estimate, its 95% limits, and the parts that `Point` describes."""

    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    floor: np.ndarray
    proved: np.ndarray
    unseen: np.ndarray  # the part of `high` that allows for sets which the search has missed


class Work(NamedTuple):
    """Where the calls of a job run."""

    simulator: Simulator
    bar: Any

    def ask(self, job: Any, calls: Iterable[tuple[Any, ...]]) -> list[Any]:
        return list(self.simulator.results(job, calls, self.bar))

    def one(self, method: Any, *arguments: Any) -> Any:
        """The result of one call of a job's method."""
        return self.ask(method.__self__, [(method, *arguments)])[0]


class Model(Protocol):
    sets: dict[int, int]  # the numbers of known failing sets, by size
    sightings: list[tuple[int, int]]  # each orbit's size, and how often the search met it

    def bands(self, eps: np.ndarray, loss: Loss) -> Bands: ...

    def narrow(self, work: Work, eps: np.ndarray, loss: Loss, spread: float) -> None: ...


def _crossing(model: Model, level: float, loss: Loss = "fer") -> float:
    """The largest eps at which the FER, or the share of the erasures that stay, is at most this."""
    eps = np.r_[0, np.geomspace(1e-100, 0.01, 25), np.linspace(0.05, 1, 20)]
    for _ in range(5):
        rate = model.bands(eps, loss).mean / (np.maximum(eps, 1e-300) if loss == "ber" else 1)
        above = int(np.argmax(np.r_[rate[:-1] > level, True]))
        eps = np.linspace(eps[max(above - 1, 0)], eps[above], 12)
    return float(eps[0])


def _rounded_down(eps: np.ndarray) -> np.ndarray:
    """Each to as few digits as keep it well apart from its neighbours."""
    gaps = np.minimum(np.diff(eps, prepend=0), np.diff(eps, append=2))
    digits = np.ceil(-np.log10(np.maximum(gaps, 1e-300) / 4)).astype(int).clip(2)
    pairs = zip(eps, digits.tolist(), strict=True)
    return np.unique([round(each - 0.4999 * 10.0**-places, places) + 0.0 for each, places in pairs])


def _evenly(model: Model, low: float, high: float, loss: Loss) -> np.ndarray:
    """Round values of eps that lie evenly along the curve's picture."""
    fine = np.union1d(np.linspace(low, high, 100), np.geomspace(low or high / 100, high, 100))
    rise = np.log(np.maximum.accumulate(model.bands(fine, loss).mean).clip(1e-300))
    way = (fine - low) / (high - low) + (rise - rise[0]) / max(rise[-1] - rise[0], 1)
    return _rounded_down(np.interp(np.linspace(0, way[-1], _POINTS), way, fine))


def grid(model: Model, goal: Goal) -> np.ndarray:
    """The stops, or else values of eps from the depth to the top of the waterfall."""
    if goal.stops:
        return np.array(goal.stops)
    low = _crossing(model, 0.9 * min(goal.depth, 0.5))
    # The flat top is too noisy to find, so a curve ends as far past 90% as that is past 50%.
    high = min(2 * _crossing(model, 0.9) - _crossing(model, 0.5), 1)
    if high <= low:  # decoding always fails, or never
        return np.linspace(0, 1, 11).round(1)
    return _evenly(model, low, high, "fer")


def bit_grid(model: Model, eps: np.ndarray) -> np.ndarray:
    """The FER's grid, and more for the BER, which bends elsewhere and rises for longer."""
    half_stay = _crossing(model, 0.5, "ber")
    more = _evenly(model, eps[0], max(half_stay, eps[-1]), "ber")
    return np.union1d(eps, more[more > eps[0]])
