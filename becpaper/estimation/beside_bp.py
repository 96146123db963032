"""The floor of ML or SWML from that of BP, with no frame decoded.

Such a decoder fails at most as often as BP, and at least when one of BP's known sets stops it too.
Where the floor is made of codewords, these two limits nearly meet.
"""

from typing import Any

from ..codes import Code
from ..decoders import Decoder
from ..simulation import Simulator
from .intervals import Band, interpolated
from .known import KnownSets, sum_of_chances
from .patterns import Trials
from .result import Estimate, Point
from .search import find_sets

_WIDEST = 2.5  # the factor between the limits, beyond which a point is left out


def failing_sets(
    simulator: Simulator, code: Code, decoder: Decoder, seed: int, bar: Any
) -> dict[int, int]:
    """The numbers, by size, of the minimal sets that the search finds for this decoder."""
    met = find_sets(simulator, code, seed, bar)
    return KnownSets(code, met, Trials(code, decoder, seed, "sets")).by_size()


def floor_beside_bp(peeling: Estimate, sets: dict[int, int], n: int, label: str) -> Estimate:
    """From BP's estimate and the decoder's `failing_sets`: the points that they fix closely."""
    ber = peeling.ber()
    rows = zip(ber.x.tolist(), ber.y, ber.low, ber.high, strict=True)  # type: ignore[arg-type]
    bits_of_bp = {eps: Band(*band) for eps, *band in rows}
    lowest = min(peeling.points)
    loss = interpolated(bits_of_bp, lowest).mean / peeling.points[lowest].fer  # BER over FER
    points = {}
    rates = {}
    for eps, point in peeling.points.items():
        if point.doubt or not point.floor:
            break
        of_bp = sum_of_chances(peeling.sets, eps)
        own = sum_of_chances(sets, eps)
        share = min(own / of_bp, 1)
        low = point.low * point.floor / point.fer - (1 - share) * of_bp
        if low <= 0:
            break
        lowest_ber = low * min(sets) / n
        highest_ber = interpolated(bits_of_bp, eps).high
        if point.high > _WIDEST * low or highest_ber > _WIDEST * lowest_ber:
            break
        fer = share * point.fer
        points[eps] = Point(fer, low, point.high, floor=share * point.floor)
        rates[eps] = Band(min(max(fer * loss, lowest_ber), highest_ber), lowest_ber, highest_ber)
    return Estimate(label, points, sets, lambda: rates)
