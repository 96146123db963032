"""A panel that more than one notebook draws."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .. import bounds
from ..plotting import Panel


def gallager_bounds(
    n: int,
    degrees: Sequence[tuple[int, int]],
    d0: int,
    eps: np.ndarray,
    xlim: tuple[float, float],
    bottom: float,
) -> Panel:
    """S- and R-bounds for several (J, K) of one rate, beside the limits for all linear codes."""
    rates = {1 - Fraction(J, K) for J, K in degrees}
    if len(rates) != 1:
        raise ValueError("degrees must all give the same rate")
    rate = rates.pop()
    k, panel = int(n * rate), Panel(f"Rate {rate}, n={n}", xlim, (bottom, 1))
    for color, (J, K) in enumerate(degrees):
        spectral, rank = (
            bounds.s_bound_gallager(n, J, K, eps),
            bounds.r_bound_gallager(n, J, K, eps),
        )
        panel.line(f"S-bound ({J},{K})", eps, spectral, color, 0, color, markevery=0.12)
        hollow = {"markevery": (0.06, 0.12), "markerfacecolor": "white"}
        panel.line(f"R-bound ({J},{K})*", eps, rank, color, 4, color, **hollow)
    panel.line("random coding", eps, bounds.random_coding(n, k, eps), "black", 2)
    lower = bounds.tightened_sphere_packing(n, k, d0, eps)
    return panel.line(f"tightened, d₀={d0}", eps, lower, "0.5", 0)
