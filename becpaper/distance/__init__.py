"""Small stopping sets and codewords: exhaustive counts, proved distances and random search."""

from .._util.threads import side_by_side
from .exhaustive import SmallSets, small_sets
from .proofs import distances
from .random_search import light_codeword, sets_near
from .results import Bounds, Distances
from .sets import Support, error_floor, is_codeword, orbit
from .sweep import MAX_WITNESSES, Sweep

__all__ = [
    "MAX_WITNESSES",
    "Bounds",
    "Distances",
    "SmallSets",
    "Support",
    "Sweep",
    "distances",
    "error_floor",
    "is_codeword",
    "light_codeword",
    "orbit",
    "sets_near",
    "side_by_side",
    "small_sets",
]
