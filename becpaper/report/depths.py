"""How far each profile counts and estimates a quasi-cyclic code. So notebooks share their work."""

from typing import Any

import numpy as np

from ..codes import Code
from ..curves import Curve
from ..decoders import Decoder

_LONG = 20_000  # bits


def is_long(code: Code) -> bool:
    return code.n > _LONG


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
        in_figure_10 = decoder.name == "swml" and decoder.window == code.window
        depths = {"quick": 5e-2, "standard": 1e-3, "deep": 1e-6 if in_figure_10 else 1e-5}
    failures = {"quick": 10, "standard": 50, "deep": 100}
    return {"eps_range": (0.3, 0.5), "depth": depths[profile], "failures": failures[profile]}


def estimating(code: Code, decoder: Decoder, depth: float | None) -> dict[str, Any]:
    """Options for `estimate`. BP is cheap enough for narrower bands."""
    if is_long(code):
        return {"depth": depth or 1e-4}
    return {"depth": depth or 1e-12, "spread": 2.5 if decoder.name == "bp" else 4}


def spread_out(estimated: Curve) -> tuple[list[float], list[float]]:
    """Where to count: through the waterfall, evenly on a log scale, and where all frames fail."""
    waterfall: list[float] = []
    last_fer = 0.0
    for eps, fer in zip(estimated.x.tolist(), estimated.y, strict=True):
        if fer > max(0.025, 1.6 * last_fer) or eps == estimated.x[-1]:
            waterfall.append(eps)
            last_fer = fer
    beyond = waterfall[-1] + np.array([0.003, 0.008, 0.016, 0.035, 0.07])
    return waterfall, [*beyond[beyond < 0.497].round(3).tolist(), 0.5]
