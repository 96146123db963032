"""The BP threshold of long codes that are built like a given one."""

from typing import NamedTuple

import numpy as np

from ..codes import Code, require_code
from .evolution import Evolution
from .identify import identify
from .irregular import bp_threshold


class Threshold(NamedTuple):
    """A BP threshold, or None where none makes sense, and in words the ensemble that it is of."""

    value: float | None
    ensemble: str


def _edge_shares(weights: np.ndarray) -> dict[int, float]:
    edges = np.bincount(weights, weights)
    return {degree: float(count / edges.sum()) for degree, count in enumerate(edges) if count}


def degree_distributions(code: Code) -> tuple[dict[int, float], dict[int, float]]:
    """A code's lam and rho, from the edge perspective."""
    require_code(code)
    return _edge_shares(code.column_weights), _edge_shares(code.row_weights)


def _by_degrees(code: Code) -> float:
    lam, rho = degree_distributions(code)
    if 0 < np.mean(code.column_weights == 1) < 0.01:  # the ends of staircases
        lam[2] = lam.get(2, 0) + lam.pop(1)
    return bp_threshold(lam, rho)


def _floor_and_waterfall(evolution: Evolution, ensemble: str) -> str:
    text = "none: bits of degree 1 leave a floor at every eps and every length"
    eps = evolution.waterfall()
    if eps is None:
        return text
    below = round(0.9 * eps, 2)
    return (
        f"{text} (BER {evolution.left(below):.1e} at eps={below:g}). "
        f"Above it, {ensemble} have their waterfall at eps={eps:.4f}"
    )


def describe_threshold(code: Code) -> Threshold:
    """The BP threshold of long codes built like this one, with its punctured and shortened bits.

    "Like this one" means with the same protograph, if H has one. Otherwise it means with the same
    degrees, and with bits of the same degrees in each check wherever that makes a difference.

    >>> describe_threshold(Code([[1, 1, 1]])).value is None
    True
    """
    require_code(code)
    if code.H.nnz == 0 or not np.delete(code.column_weights, code.shortened).all():
        return Threshold(None, "none: some bit lies in no check")
    if code.row_weights.max() == 1:
        return Threshold(1.0, "every bit has a check to itself")
    evolution, ensemble, is_protograph = identify(code)
    if len(code.punctured) and not evolution.decodes(0):
        return Threshold(None, "none: BP cannot recover the punctured bits, even without erasures")
    if evolution.has_floor():
        return Threshold(None, _floor_and_waterfall(evolution, ensemble))
    value, margin = evolution.bp_threshold()
    if not is_protograph and code.sent == code.n:
        by_degrees = _by_degrees(code)
        if abs(by_degrees - value) < 0.004:
            return Threshold(by_degrees, "random codes with the same degrees")
    if margin > 5e-5:
        ensemble += f", to within {margin:.0e}"
    return Threshold(value, ensemble)


def code_threshold(code: Code) -> float:
    """The value of `describe_threshold`, or NaN where it has none."""
    value = describe_threshold(code).value
    return np.nan if value is None else value


def code_waterfall(code: Code) -> float:
    """The eps of BP's waterfall in long codes built like this one, or NaN if they have none.

    That is `code_threshold`, except where bits of degree 1 leave a floor, as in 802.11ad. There is
    then no threshold, but the fraction of bits left erased may still jump.
    """
    threshold = code_threshold(code)
    if not np.isnan(threshold) or code.H.nnz == 0:
        return threshold
    eps = identify(code).evolution.waterfall()
    return np.nan if eps is None else eps
