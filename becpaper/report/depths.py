"""How far each profile counts and estimates a quasi-cyclic code. So notebooks share their work."""

from typing import Any

import numpy as np

from ..catalog import PAPER_CODES
from ..codes import Code
from ..curves import Curve
from ..decoders import Decoder
from ..estimation import Estimate
from ..estimation.known import LONG

_HIGH_FLOOR = 3e-3


def is_long(code: Code) -> bool:
    return code.n > LONG


def _is_swml_with_its_own_window(code: Code, decoder: Decoder) -> bool:
    return decoder.name == "swml" and decoder.window == code.window


def counting(profile: str, code: Code, decoder: Decoder) -> dict[str, Any]:
    """Options for `Simulator.run`. For long codes the standard profile uses `spread_out`."""
    if is_long(code) and profile == "quick":
        return {"eps": [0.36, 0.41, 0.44, 0.46, 0.49], "frames": 4}
    if is_long(code):
        depth = 1e-3 if decoder.name == "ml" else 1e-4
        return {"eps_range": (0.3, 0.5), "depth": depth, "failures": 30}
    if decoder.name == "bp":
        depths = {"quick": 1e-2, "standard": 1e-5, "deep": 1e-6}
    else:
        in_figure_10 = _is_swml_with_its_own_window(code, decoder)
        depths = {"quick": 5e-2, "standard": 1e-3, "deep": 1e-6 if in_figure_10 else 1e-5}
    failures = {"quick": 10, "standard": 50, "deep": 100}
    return {"eps_range": (0.3, 0.5), "depth": depths[profile], "failures": failures[profile]}


def spread(code: Code, decoder: Decoder, depth: float) -> float:
    """The factor that an estimate's band may span. The curves of Fig. 10 get narrower ones."""
    if decoder.name == "bp":
        return 2.5 if depth >= 1e-7 else 4  # far down, splitting would need too many runs
    return 2.5 if code.name in PAPER_CODES and _is_swml_with_its_own_window(code, decoder) else 4


def _thinned(curve: Curve, factor: float) -> list[float]:
    """The eps of the last point, and of others whose FERs differ by at least the factor."""
    kept: list[float] = []
    last_fer = 0.0
    for eps, fer in zip(curve.x.tolist(), curve.y, strict=True):
        if fer > factor * last_fer or eps == curve.x[-1]:
            kept.append(eps)
            last_fer = fer
    return kept


def spread_out(rough: Curve) -> list[float]:
    """Where to count a waterfall: evenly on a log scale of the FER."""
    below_the_top = np.r_[True, rough.y[:-1] <= 0.9]
    return _thinned(rough.where((rough.y > 0.025) & below_the_top), factor=1.6)


def beyond(top: float) -> list[float]:
    """Where to count past the top of a waterfall, where all frames fail."""
    points = top + np.array([0.003, 0.008, 0.016, 0.035, 0.07])
    return [*points[points < 0.497].round(3).tolist(), 0.5]


def has_a_high_floor(peeling: Estimate) -> bool:
    """Whether a better decoder's curve can be counted all the way down to BP's floor."""
    return any(point.floor > _HIGH_FLOOR for point in peeling.points.values())


def steps_up(code: Code, floor_top: float) -> list[float]:
    """From the top of a floor, in steps of which about five span a waterfall."""
    return np.arange(floor_top, 0.5, 0.6 / np.sqrt(code.n)).round(4).tolist()
