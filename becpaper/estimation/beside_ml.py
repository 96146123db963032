"""SWML's curve with a floor, as P(ML fails) + P(ML succeeds and SWML fails).

To show that SWML fails takes a solve of every window, which makes splitting slow. But its floor is
nearly always ML's, which is cheap to estimate, and what the window adds is a waterfall.
"""

from collections.abc import Callable
from functools import partial

from .descent import Descent, Level
from .intervals import Band, interpolated
from .known import sum_of_chances
from .result import Estimate, Point
from .tilted_descent import Weighed, continued, window_failures

_MOST_OWN_SETS = 0.2  # of ML's FER: the most that the sets which stop only the window may add


def _ml_band(ml: Estimate, eps: float) -> Band:
    bands = {each: Band(point.fer, point.low, point.high) for each, point in ml.points.items()}
    return interpolated(bands, eps)


def _own_sets(descent: Descent, ml: Estimate, eps: float) -> Band:
    """The chance of the known sets that stop the window and not ML."""
    of_words = sum_of_chances(ml.sets, eps)
    chance = max(descent.sum_of_sets(eps) - of_words, 0)
    return Band(chance, low=0, high=2 * chance)


def _other_failures(descent: Descent, ml: Estimate, eps: float) -> Band:
    return _ml_band(ml, eps).plus(_own_sets(descent, ml, eps))


def _reaches_the_floor(descent: Descent, weighed: dict[float, Weighed]) -> bool:
    if len(weighed) < 2:
        return False
    lowest = min(weighed)
    reaches_the_stops = bool(descent.goal.stops) and lowest <= min(descent.goal.stops)
    return reaches_the_stops or weighed[lowest].frames.mean <= descent.sum_of_sets(lowest)


def _sums(
    descent: Descent, ml: Estimate, weighed: dict[float, Weighed]
) -> dict[float, Level] | None:
    """None if the window's own sets matter too much."""
    ladder = descent.goal.stops or [*weighed, *(eps for eps in ml.points if eps < min(weighed))]
    ladder = sorted((eps for eps in ladder if eps >= min(ml.points)), reverse=True)
    levels = {}
    for eps, floor in zip(ladder, descent.unions([(eps, 0.0) for eps in ladder]), strict=True):
        of_ml = _ml_band(ml, eps)
        own_sets = _own_sets(descent, ml, eps)
        if eps in weighed:
            rest, *bits = weighed[eps]
        else:
            rest = continued(descent, {e: bands.frames for e, bands in weighed.items()}, eps)
            bits = []
        if own_sets.mean > _MOST_OWN_SETS * (of_ml.mean + rest.mean):
            return None
        total = of_ml.plus(rest).plus(own_sets)
        point = Point(*total, floor=min(floor.value, total.mean))
        levels[eps] = Level(point, floor, rest, *bits)
    return levels


def _too_wide(levels: dict[float, Level], spread: float) -> bool:
    return any(level.point.high > spread * level.point.low for level in levels.values())


def levels_beside_ml(
    descent: Descent, estimate_ml: Callable[[], Estimate]
) -> dict[float, Level] | None:
    """All the levels of the goal, or None if this way cannot vouch for them."""
    goal = descent.goal
    if not descent.sets:
        return None
    weighed = window_failures(descent)
    if not _reaches_the_floor(descent, weighed):
        return None
    ml = estimate_ml()
    if ml.doubts:
        return None
    levels = _sums(descent, ml, weighed)
    if levels and _too_wide(levels, goal.spread):
        # The runs stopped on a guess at ML's band. A few more are far cheaper than splitting.
        weighed = window_failures(descent, floor_at=partial(_other_failures, descent, ml))
        levels = _sums(descent, ml, weighed) if _reaches_the_floor(descent, weighed) else None
    if not levels or _too_wide(levels, goal.spread):
        return None
    return levels if descent.reaches_the_goal(levels) else None
