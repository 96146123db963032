"""Finding the most specific ensemble that a code shows itself to be drawn from."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..codes import Code
from .evolution import Channel, Evolution, classes

_MOST_TERMS = 30_000
_MOST_BIT_TYPES = 2000


class Identified(NamedTuple):
    evolution: Evolution
    name: str
    is_protograph: bool


def _refine(own: np.ndarray, neighbours: sparse.sparray, theirs: np.ndarray) -> np.ndarray:
    """Split classes of nodes by the classes of their neighbours, told apart by a sum of hashes."""
    hashes = np.random.PCG64(0).random_raw((2, max(own.max(), theirs.max()) + 1))
    return classes(hashes[0, own] + neighbours @ hashes[1, theirs])


def _roles(channel: Channel) -> np.ndarray:
    """Classes for the bits that are sent, punctured and shortened."""
    return classes(channel.sent - channel.punctured)


def _by_circulants(code: Code, channel: Channel) -> Identified | None:
    found = code.structure
    if found is None or len(found.terms) > _MOST_TERMS:
        return None
    by_block = Channel(
        punctured=channel.punctured[found.bits].mean(axis=1),
        sent=channel.sent[found.bits].mean(axis=1),
    )
    evolution = Evolution.of_base(found.protograph, by_block)
    name = f"lifts of its {len(found.checks)} x {len(found.bits)} protograph"
    return Identified(evolution, name, is_protograph=True)


def _by_hidden_protograph(code: Code, channel: Channel) -> Identified | None:
    """Refining the classes of nodes until they settle uncovers a protograph, however shuffled."""
    H = code.H.astype(np.uint64)
    bit_types = _roles(channel)
    check_types = np.zeros(code.checks, int)
    while True:
        count = bit_types.max() + 1
        if count > min(code.n / 4, _MOST_BIT_TYPES):
            return None
        check_types = _refine(check_types, H, bit_types)
        bit_types = _refine(bit_types, H.T, check_types)
        if bit_types.max() + 1 == count:
            break
    if count == 1:  # a regular code
        return None
    evolution = Evolution(code.H, channel, bit_types=bit_types, check_types=check_types)
    name = f"lifts of its {check_types.max() + 1} x {count} protograph"
    return Identified(evolution, name, is_protograph=True)


def _by_degrees_in_each_check(code: Code, channel: Channel) -> Identified:
    H = code.H.astype(np.uint64)
    lone = code.column_weights == 1
    if np.mean(lone) < 0.01:
        # The ends of staircases are too few to matter to a waterfall, so they count as known.
        channel = Channel(punctured=channel.punctured * ~lone, sent=channel.sent * ~lone)
        lone = np.zeros(code.n, bool)
    # A check with a bit of degree 1 is never sure of its other bits, so its edges differ.
    check_groups = (H @ lone.astype(np.uint64) > 0).astype(int)
    bit_types = _refine(_roles(channel), H.T, check_groups)
    check_types = _refine(check_groups, H, bit_types)
    evolution = Evolution(
        code.H, channel, bit_types=bit_types, check_types=check_types, check_groups=check_groups
    )
    name = "random codes whose checks hold bits of the same degrees"
    return Identified(evolution, name, is_protograph=False)


def identify(code: Code) -> Identified:
    """Density evolution for the code's protograph if it has one, and else for its degrees."""
    punctured = np.zeros(code.n)
    punctured[code.punctured] = 1
    channel = Channel(punctured=punctured, sent=code.is_sent.astype(float))
    found = (
        _by_circulants(code, channel)
        or _by_hidden_protograph(code, channel)
        or _by_degrees_in_each_check(code, channel)
    )
    if code.sent < code.n:
        return found._replace(name=f"{found.name}, as sent")
    return found
