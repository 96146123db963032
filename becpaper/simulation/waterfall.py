"""Choosing the erasure probabilities that trace a waterfall. The choice depends on counts alone."""

import math
from collections.abc import Callable

from scipy.special import ndtri

from .counts import Counts
from .stopping import FEWEST_FAILURES, Until

Measure = Callable[[float, Until], Counts]


def _probit(counts: Counts) -> float:
    """The FER on the scale on which a waterfall is nearly straight."""
    return float(ndtri((counts.failures + 0.5) / (counts.frames + 1)))


def _step_down(points: dict[float, Counts], goal: float, last_step: float) -> float:
    """The step that should cut the FER by three, or bring it just below the goal."""
    *earlier, (eps, counts) = points.items()
    here = _probit(counts)
    drop = min(0.5, here - float(ndtri(max(counts.fer / 3, 0.7 * goal))))
    # A secant over a long enough stretch keeps the noise of a few failures out of the slope.
    for position, (earlier_eps, earlier_counts) in reversed(list(enumerate(earlier))):
        rise = _probit(earlier_counts) - here
        if rise >= (0.8 if position else 0.2):
            return min(drop * (earlier_eps - eps) / rise, 2 * last_step)
    return 2 * last_step if earlier else last_step


def trace(
    measure: Measure,
    pilot: Callable[[float], Counts],
    n: int,
    eps_range: tuple[float, float],
    depth: float,
    failures: int,
    by_ber: bool,
    up_to: float,
) -> dict[float, Counts]:
    """Find the middle of the waterfall, then walk down to the depth, and up to the range's end."""
    lowest, highest = eps_range
    widest = (highest - lowest) / 10
    first_step = min(0.2 / math.sqrt(n), widest)
    digits = -math.floor(math.log10(first_step / 6))
    unit = 10.0**-digits

    def snap(eps: float) -> float:
        return min(max(round(eps, digits), lowest), highest)

    below, above = eps_range
    while above - below > first_step:
        middle = snap((below + above) / 2)
        if pilot(middle).fer < 0.5:
            below = middle
        else:
            above = middle

    points: dict[float, Counts] = {}
    eps = above
    step = first_step
    goal = depth
    while True:
        points[eps] = counts = measure(eps, Until.for_depth(goal, failures))
        if by_ber and counts.failures:
            goal = min(depth * counts.fer / counts.ber(n), 1)
        if counts.fer <= goal or counts.failures < min(FEWEST_FAILURES, failures) or eps == lowest:
            break
        step = max(min(_step_down(points, goal, step), widest, eps / 2), unit)
        eps = snap(eps - step)

    eps = above
    step = first_step
    while eps < highest and points[eps].fer <= up_to:
        previous = points[eps]
        eps = snap(eps + step) if eps + 1.4 * step < highest else highest
        points[eps] = counts = measure(eps, Until.for_depth(depth, failures))
        if counts.fer > 0.9 or _probit(counts) - _probit(previous) < 0.25:
            step *= 2.5 if counts.fer > 0.9 else 1.5
    return points
