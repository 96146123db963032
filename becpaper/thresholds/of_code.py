"""The BP threshold of long codes that are built like a given one, checked on the code itself."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..codes import Code, require_code
from .evolution import USUAL_MARGIN, Evolution, first_jump
from .identify import Identified, identify
from .irregular import bp_threshold
from .trial import Trial


class Threshold(NamedTuple):
    """A BP threshold, or None where none makes sense, and in words the ensemble that it is of."""

    value: float | None
    ensemble: str


class Assessment(NamedTuple):
    """A `Threshold`, and the eps of BP's waterfall if there is one."""

    threshold: float | None
    words: str
    waterfall: float | None = None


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


def _above_a_floor(evolution: Evolution, ensemble: str) -> Assessment:
    text = "none: bits of degree 1 leave a floor at every eps and every length"
    eps = first_jump(evolution.left)
    if eps is not None:
        below = round(0.9 * eps, 2)
        text += (
            f" (BER {evolution.left(below):.1e} at eps={below:g}). "
            f"Above it, {ensemble} have their waterfall at eps={eps:.4f}"
        )
    return Assessment(None, text, waterfall=eps)


def _predict(code: Code, ensemble: Identified) -> Assessment:
    """What density evolution says of the code's ensemble."""
    evolution, words, is_protograph = ensemble
    if not np.delete(code.column_weights, code.shortened).all():
        return Assessment(None, "none: some bit lies in no check", first_jump(evolution.left))
    if len(code.punctured) and not evolution.decodes(0):
        words = "none: BP cannot recover the punctured bits, even without erasures"
        return Assessment(None, words, first_jump(evolution.left))
    if evolution.has_floor():
        return _above_a_floor(evolution, words)
    value, margin = evolution.bp_threshold()
    if not is_protograph and code.sent == code.n and abs(_by_degrees(code) - value) < 0.004:
        value = _by_degrees(code)
        words = "random codes with the same degrees"
    elif margin > USUAL_MARGIN:
        words += f", to within {margin:.0e}"
    return Assessment(value, words, waterfall=value)


def _without_odd_checks(code: Code) -> Iterator[tuple[Code, Identified]]:
    """The code without its much heavier checks, as of a CRC, or without a few of rare weights."""
    weights, counts = np.unique(code.row_weights, return_counts=True)
    is_last_before_gap = (weights[1:] >= 2 * weights[:-1]) & (weights[:-1] > 1)
    choices = [weights <= last for last in weights[:-1][is_last_before_gap][:3]]
    is_common = counts > 0.02 * code.checks
    for kept in *choices, is_common:
        rows = np.flatnonzero(np.isin(code.row_weights, weights[kept]))
        if 0 < len(rows) < code.checks:
            rest = Code(code.H[rows], punctured=code.punctured, shortened=code.shortened)
            ensemble = identify(rest)
            is_regular = np.ptp(rest.column_weights) == np.ptp(rest.row_weights) == 0
            # A random irregular code has rare weights too, which are no additions.
            if kept is not is_common or is_regular or ensemble.is_protograph:
                yield rest, ensemble


def _best_prediction(code: Code) -> tuple[Assessment, Identified]:
    """An added check never hurts BP, but it may spoil the ensemble. So try without it too."""
    ensemble = identify(code)
    best = _predict(code, ensemble)
    if ensemble.is_protograph:
        return best, ensemble
    for rest, its_ensemble in _without_odd_checks(code):
        other = _predict(rest, its_ensemble)
        if (other.waterfall or 0) > (best.waterfall or 0):
            left_out = f"leaving out {code.checks - rest.checks} of the checks, which can only help"
            best = other._replace(words=f"{other.words}, {left_out}")
            ensemble = its_ensemble
    return best, ensemble


def _contradicted(prediction: Assessment, ensemble: Identified, trial: Trial) -> Assessment:
    threshold, words, predicted = prediction
    measured = trial.waterfall()
    seen = f"{trial.frames} simulated frames put this code's waterfall at eps={measured:.3f}"
    if ensemble.is_protograph:
        cause = (
            "density evolution assumes a long, random lift, and this one is too short or orderly"
        )
        return Assessment(threshold, f"{words}. But {seen}: {cause}", measured)
    return Assessment(
        None,
        f"none known: {seen}. Density evolution gives {predicted:.3f}, which does not apply, "
        "because the code has a structure that its degrees and blocks do not show",
        measured,
    )


def assess(code: Code) -> Assessment:
    """`describe_threshold` and `code_waterfall` in one go."""
    require_code(code)
    if code.H.nnz == 0:
        return Assessment(None, "none: some bit lies in no check")
    if code.row_weights.max() == 1 and np.delete(code.column_weights, code.shortened).all():
        return Assessment(1.0, "every bit has a check to itself", waterfall=1.0)
    found, ensemble = _best_prediction(code)
    if found.waterfall is None:
        return found
    trial = Trial(code)
    if not trial.confirms(ensemble.evolution, found.waterfall):
        return _contradicted(found, ensemble, trial)
    if found.threshold is not None and trial.left(found.threshold - trial.tolerance) > 0:
        floor = f"most frames of this code keep a few erasures from eps={trial.half_fail_at():.3f}"
        return found._replace(words=f"{found.words}. But {floor} on, in small stopping sets")
    return found


def describe_threshold(code: Code) -> Threshold:
    """The BP threshold of long codes built like this one, with its punctured and shortened bits.

    "Like this one" means with the same protograph, if H has one. Otherwise it means with the same
    degrees, and with bits of the same degrees in each check wherever that makes a difference.
    A few frames of the code itself are decoded as a check. If they disagree, the words say so, and
    the value is None unless it is that of the code's protograph.

    >>> describe_threshold(Code([[1, 1, 1]])).value is None
    True
    """
    found = assess(code)
    return Threshold(found.threshold, found.words)


def code_threshold(code: Code) -> float:
    """The value of `describe_threshold`, or NaN where it has none."""
    value = describe_threshold(code).value
    return np.nan if value is None else value


def code_waterfall(code: Code) -> float:
    """The eps at which the fraction of bits that BP leaves erased jumps, or NaN if it does not.

    That is `code_threshold`, with two exceptions. Bits of degree 1, as in 802.11ad, leave a floor
    and no threshold, but there may be a jump. And where a quick simulation of the code contradicts
    density evolution, this is the simulated waterfall.
    """
    eps = assess(code).waterfall
    return np.nan if eps is None else eps
