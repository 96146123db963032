"""Gathering the small sets that make floors. The search knows the code, but not the decoder."""

from collections import Counter

from ..codes import Code
from ..distance import Support
from ..distance.random_search import WIDTHS, SetSearch
from ..simulation import Simulator

REVISION = 1  # raise it whenever a change alters any estimate
_MOST_PARTS = 24


def find_sets(simulator: Simulator, code: Code, seed: int, bar: object) -> Counter[Support]:
    """Stopping sets and codewords, one of each orbit, and how often each was met."""
    search = SetSearch(code, seed)
    met = Counter[Support]()
    if search.sparse:
        for first in range(0, _MOST_PARTS, 4):
            calls = [("neighbourhoods", part) for part in range(first, first + 4)]
            for sets in simulator.results(search, calls, bar):
                met.update(map(tuple, sets))
            least = min(map(len, met), default=0)
            sightings = [times for places, times in met.items() if len(places) <= least + 1]
            # Good and Turing: the share of sets met only once is the chance that the next is new.
            if 10 * sightings.count(1) <= sum(sightings) or least > 0.8 * search.max_size:
                break
    elif code.n <= 10**4 and code.k:
        met.update(map(tuple, *simulator.results(search, [("information_sets",)], bar)))
    for width in WIDTHS:
        lightest = sorted(met, key=lambda places: (len(places), places))[:200]
        hints = [places[width % len(places)] for places in lightest]
        beams = [("beam", codewords, width, hints) for codewords in (False, True)]
        for sets in simulator.results(search, beams, bar):
            met.update(map(tuple, sets))
    return met
