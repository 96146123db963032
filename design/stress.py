"""A forecast of the four targets in about a second, from channels bad enough to count failures.

A frame fails in three ways: the window never gets started, the window stalls on a bad stretch, or
BP does. Each gets a channel of its own. The constants that turn the counts into rates at the
targets were fitted to estimates for a few codes, so a forecast serves only to rank codes.
"""

import numpy as np
from scipy.stats import norm

import becpaper as bp

from .floors import Searched
from .goal import COLUMNS, LIFT, TARGETS, WINDOW

SWML = bp.Decoder("swml", WINDOW)
_BATCH = 256


def _safety(
    code: bp.QCCode, decoder: bp.Decoder, by_time: np.ndarray, batches: int, seed: int
) -> float:
    """The FER as so many standard deviations, if block t is erased with probability by_time[t]."""
    rng = np.random.default_rng(seed)
    failures = 0
    for _ in range(batches):
        erased = rng.random((_BATCH, code.n), np.float32) < np.tile(by_time, COLUMNS)
        failures += decoder.decode(code, bp.ERASED * erased.astype(np.int8)).any(axis=1).sum()
    return float(norm.isf((failures + 0.5) / (batches * _BATCH + 1)))


def _bad_stretch(blocks: int, inside: float, outside: float) -> np.ndarray:
    return np.where(np.arange(LIFT) < blocks, inside, outside)


def waterfalls(code: bp.QCCode, effort: int, seed: int) -> list[float]:
    """For each target, the FER that does not come from small sets."""
    start = _safety(code, SWML, np.full(LIFT, 0.475), 2 * effort, seed)
    window = _safety(code, SWML, _bad_stretch(55, inside=0.52, outside=0.41), effort, seed)
    peeling = _safety(
        code, bp.Decoder("bp"), _bad_stretch(45, inside=0.46, outside=0.37), 30 * effort, seed
    )
    return [
        10 ** (-0.2 - 2.3 * peeling),
        10 ** (-5 - 2.3 * peeling),
        float(norm.sf(start + 4.15)) + 10 ** (-6 - 3 * window),
        float(norm.sf(start + 6.2)) + 10 ** (-8.8 - 3 * window),
    ]


def floors(known: Searched) -> list[float]:
    """For each target, the FER that comes from the known sets."""
    failing = {"bp": known.words + known.stopping_sets, "swml": known.words}
    return [
        sum(LIFT * eps ** len(bits) for bits in failing[decoder]) for decoder, eps, _ in TARGETS
    ]


def shortfall(fers: list[float]) -> float:
    """0 if every target is met with room to spare. One wide miss beats several narrow ones."""
    decades = np.log10(np.divide(fers, [target.fer for target in TARGETS]))
    return float(np.sqrt(np.maximum(decades + 0.2, 0)).sum())
