"""SWML's curve with a floor, as P(ML fails) + P(ML succeeds and SWML fails).

To show that SWML fails takes a solve of every window, which makes splitting slow. But its floor is
nearly always ML's, which is cheap to estimate, and what the window adds is a waterfall.
"""

from collections.abc import Callable

from .descent import Descent, Level
from .intervals import Band, interpolated
from .result import Estimate, Point
from .tilted_descent import continued, window_failures

_MOST_OWN_SETS = 0.2  # of ML's FER: the most that the sets which stop only the window may add


def levels_beside_ml(
    descent: Descent, estimate_ml: Callable[[], Estimate]
) -> dict[float, Level] | None:
    """All the levels of the goal, or None if this way cannot vouch for them."""
    goal = descent.goal
    if not descent.sets or len(weighed := window_failures(descent)) < 2:
        return None
    lowest = min(weighed)
    reaches_the_stops = goal.stops and lowest <= min(goal.stops)
    if weighed[lowest].frames.mean > descent.sum_of_sets(lowest) and not reaches_the_stops:
        return None
    ml = estimate_ml()
    if ml.doubts:
        return None
    ml_bands = {eps: Band(point.fer, point.low, point.high) for eps, point in ml.points.items()}
    ladder = goal.stops or [*weighed, *(eps for eps in ml.points if eps < lowest)]
    ladder = sorted((eps for eps in ladder if eps >= min(ml.points)), reverse=True)

    levels = {}
    for eps, floor in zip(ladder, descent.unions([(eps, 0.0) for eps in ladder]), strict=True):
        of_ml = interpolated(ml_bands, eps)
        of_words = sum(count * eps**size for size, count in ml.sets.items())
        own_sets = max(descent.sum_of_sets(eps) - of_words, 0)
        if eps in weighed:
            rest, *bits = weighed[eps]
        else:
            rest = continued(descent, {e: bands.frames for e, bands in weighed.items()}, eps)
            bits = []
        if own_sets > _MOST_OWN_SETS * (of_ml.mean + rest.mean):
            return None
        total = of_ml.plus(rest).plus(Band(own_sets, 0, 2 * own_sets))
        if total.high > goal.spread * total.low:
            return None
        point = Point(*total, floor=min(floor.value, total.mean))
        levels[eps] = Level(point, floor, rest, *bits)
    return levels if levels and goal.reached(min(levels), levels[min(levels)].point) else None
