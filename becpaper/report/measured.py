"""A curve that is counted as far as that is cheap, and estimated below."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..curves import Curve
from ..decoders import Decoder
from ..estimation import Estimate
from ..plotting import DECODER_STYLES, plot_curve
from ..simulation import Result

_OVERLAP = 20  # an estimate is drawn from so many times the lowest count's FER downwards
_HIGHEST_ESTIMATE = 0.06  # above it the estimator only counts


class Reach(NamedTuple):
    """An eps, or a difference of two, with the limits that follow from the curves' 95% bands."""

    eps: float
    low: float
    high: float

    def __str__(self) -> str:
        return "–" if np.isnan(self.eps) else f"{self.eps:.3f} ({self.low:.3f} to {self.high:.3f})"


@dataclass(frozen=True)
class Measured:
    decoder: Decoder
    counted: Result
    estimated: Estimate | None

    def _tail(self, rate: str, label: str) -> list[Curve]:
        if self.estimated is None:
            return []
        fer = self.estimated.fer()
        counted = self.counted.fer()
        top = min(_OVERLAP * counted.y[0], _HIGHEST_ESTIMATE)
        joins_the_counts = fer.x[fer.x >= counted.x[0]].min(initial=1)
        highest = fer.x[fer.y < top].max(initial=joins_the_counts)
        label = f"{label}, estimated"
        curves = self.estimated.curves(label) if rate == "fer" else [self.estimated.ber(label)]
        return [curve.where(curve.x <= highest) for curve in curves]

    def draw(self, ax: Axes, label: str = "", rate: str = "fer", **style: Any) -> None:
        """In the decoder's colour. `rate` is "fer" or "ber"; keywords go to the counts' line."""
        label = label or self.decoder.label
        style = DECODER_STYLES[self.decoder.name] | style
        plot_curve(getattr(self.counted, rate)(label), ax, **style)
        for curve in self._tail(rate, label):
            plot_curve(curve, ax, color=style["color"], label="_")

    def _columns(self) -> np.ndarray:
        """Rows of eps, FER, low and high: the counts, and the estimate below them."""
        counted = self.counted.fer()
        assert counted.failures is not None
        parts = [counted.where(counted.failures > 0)]
        if self.estimated is not None:
            estimated = self.estimated.fer()
            # The last counts rest on few failures, so the estimate is the surer one there.
            sure = counted.where(counted.x >= counted.x[counted.failures >= 30].min(initial=1))
            parts = [estimated.where(estimated.x < sure.x.min(initial=1)), sure]
        return np.hstack([[part.x, part.y, part.low, part.high] for part in parts])

    def fer(self, label: str = "") -> Curve:
        """Counts and estimate as one curve, with its band."""
        return Curve(label, *self._columns())

    def reach(self, fer: float) -> Reach:
        """The eps at which the FER is this, or NaN if the curve does not get there."""
        eps, middle, low, high = self._columns()
        limits = (Curve("", eps, y).crossing(fer) for y in (high, low))
        return Reach(Curve("", eps, middle).crossing(fer), *limits)

    def band(self, eps: float) -> tuple[float, float]:
        """The 95% limits of the FER, interpolated. Beyond the last point only one limit holds."""
        x, _, low, high = self._columns()
        log_low = np.interp(eps, x, np.log(low), left=-np.inf)
        log_high = np.interp(eps, x, np.log(high), right=0)
        return float(np.exp(log_low)), float(np.exp(log_high))


def gap(worse: Measured, better: Measured, fer: float) -> Reach:
    """How much more eps the better decoder bears. It is never negative, whatever the noise."""
    first = worse.reach(fer)
    second = better.reach(fer)
    differences = second.eps - first.eps, second.low - first.high, second.high - first.low
    return Reach(*np.maximum(differences, 0).tolist())
